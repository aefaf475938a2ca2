// Every call that allocates, as a job to starve of memory. A starved job must give AGC_ERR_MEMORY
// and leave its output untouched, and then work on the same handle once memory is back. The program
// that includes this defines the three functions declared first.

#ifndef STARVATION_H
#define STARVATION_H

#include "damage.h"

// The exit codes of a child, which no failed check gives.
enum { SUCCEEDED = 40, REFUSED };

typedef enum {
    BUILD, ENCODE, UNENCODE, POINTS, VERIFY, RECOVER, PLAN, RUN, CORRECT, DECODE, UPDATE
} job;

// Makes memory scarce, and plentiful again.
static void squeeze(void);
static void relieve(void);
// Repeats `attempt`, each time in a new child process and squeezed in a new way. An attempt returns
// whether it ran out of memory.
static void sweep(const char *subject, bool (*attempt)(job), job what);

// Ends the squeeze, and says whether the job ran out of memory.
static bool starved(agc_status status) {
    relieve();
    if (status != AGC_ERR_MEMORY) {
        OK(status);
    }
    return status == AGC_ERR_MEMORY;
}

static bool constructor_starved(agc_status status, const void *handle, const agc_error *why) {
    bool refused = starved(status);
    CHECK((handle == NULL) == refused);
    SAYS(*why, refused ? "memory" : "");
    return refused;
}

// What the children work on. The handles are unused, so their first calls must allocate.
static agc_curve *curve;
static agc_shards *shards;
static agc_repair *repair;
static batch words;
static damage damaged;
static stripe set;
static layout counts;

static bool curve_job(job what) {
    batch b = words;
    uint8_t *output = garbage(4 * words.codeword_bytes * agc_curve_variables(curve) + 1);
    size_t integers = agc_curve_length(curve) * agc_curve_variables(curve);
    if (what == UNENCODE) {
        b.message = output;
    } else {
        b.codeword = output;
    }
    squeeze();
    if (what == BUILD) {
        agc_error why;
        agc_status status = agc_curve_from_spec(agc_curve_spec(curve), &curve, &why);
        return constructor_starved(status, curve, &why);
    }
    // The points go to an unaligned buffer, which takes a copy.
    bool refused =
        starved(what == ENCODE     ? encode(curve, b)
                : what == UNENCODE ? unencode(curve, b)
                                   : agc_curve_points(curve, (void *)(output + 1), integers));
    if (refused) {
        CHECK(untouched(output, words.codeword_bytes));
        reproduce(curve, words);
    } else if (what != POINTS) {
        CHECK(same(b.message, words.message, b.message_bytes));
        CHECK(same(b.codeword, words.codeword, b.codeword_bytes));
    }
    return refused;
}

static bool decoding_job(job what) {
    decoding_call call = what == DECODE ? CALL_DECODE : first_call(damaged);
    desk on = new_desk(damaged);
    squeeze();
    if (!starved(make_call(curve, call, damaged, on, AGC_ANY_ERRORS))) {
        check_outputs(call, damaged, on);
        return false;
    }
    CHECK(outputs_untouched(damaged, on));
    // Only a batch may have got part of the way, by whole lanes.
    for (size_t lane = 0; lane < damaged.sent.lanes; lane++) {
        CHECK(same_lane(damaged, on.words, damaged.received, lane) ||
              (call == CALL_BATCH && same_lane(damaged, on.words, damaged.sent.codeword, lane)));
    }
    OK(make_call(curve, call, damaged, lay_out(damaged, on), AGC_ANY_ERRORS));
    check_outputs(call, damaged, on);
    return true;
}

static bool shards_job(job what) {
    agc_error why;
    agc_status status;
    if (what == VERIFY) {
        restore(set);
    } else if (what == ENCODE) {
        lose_parity(set);
    }
    squeeze();
    switch (what) {
    case BUILD:
        status = agc_shards_new(counts.kind, counts.data, counts.parity, &shards, &why);
        return constructor_starved(status, shards, &why);
    case PLAN:
        status = agc_repair_new(shards, set.present, NULL, &repair, &why);
        return constructor_starved(status, repair, &why);
    case ENCODE:
        status = encode_stripe(shards, set);
        break;
    case VERIFY:
        status = agc_shards_verify(shards, inputs(set), set.bytes);
        break;
    case RECOVER:
        status = recover_stripe(shards, set);
        break;
    default:
        status = agc_repair_run(repair, set.all, set.bytes);
    }
    bool refused = starved(status);
    if (refused) {
        CHECK(as_lost(set));
        OK(what == RUN ? agc_repair_run(repair, set.all, set.bytes) : recover_stripe(shards, set));
    }
    CHECK(intact(set));
    return refused;
}

// Takes the first data shard out of the parity.
static bool update_job(job what) {
    CHECK(what == UPDATE);
    restore(set);
    uint8_t **parity = set.all + set.data;
    squeeze();
    bool refused = starved(agc_shards_update(shards, 0, NULL, set.all[0], parity, set.bytes));
    if (refused) {
        CHECK(intact(set));
        OK(agc_shards_update(shards, 0, NULL, set.all[0], parity, set.bytes));
    }
    memset(set.all[0], 0, set.bytes);
    OK(agc_shards_verify(shards, inputs(set), set.bytes));
    return refused;
}

// How many shards correction_job spoils.
static size_t spoilt;

static bool correction_job(job what) {
    CHECK(what == CORRECT);
    restore(set);
    lose(set, set.count - 1);
    for (size_t i = 0; i < spoilt; i++) {
        spoil(set, i);
    }
    uint8_t *before = garbage(set.count * set.bytes);
    for (size_t i = 0; i < set.count; i++) {
        memcpy(before + i * set.bytes, set.all[i], set.bytes);
    }
    uint8_t *flags = garbage(set.count);
    squeeze();
    bool refused = starved(agc_shards_correct(shards, set.all, set.present, set.bytes, flags));
    if (refused) {
        CHECK(untouched(flags, set.count));
        for (size_t at = 0; at < set.count * set.bytes; at++) {
            uint8_t now = set.all[at / set.bytes][at % set.bytes];
            CHECK(now == before[at] || now == set.copy[at]);
        }
        correct_stripe(shards, set, flags);
    }
    CHECK(intact(set));
    return refused;
}

static void sweep_curve(const char *spec, size_t lanes, uint32_t threads) {
    agc_curve *used = open_curve(spec, AGC_KERNEL_AUTO, 0);
    words = new_batch(used, lanes);
    OK(encode(used, words));
    agc_free(used);
    curve = open_curve(spec, AGC_KERNEL_AUTO, threads);
    // Building and listing the points do not depend on the lanes.
    job first = lanes == 1 ? BUILD : ENCODE;
    job last = lanes == 1 ? POINTS : UNENCODE;
    for (job what = first; what <= last; what++) {
        sweep(spec, curve_job, what);
    }
    agc_free(curve);
    free_batch(words);
}

static void sweep_decoding(const char *spec, size_t lanes, bool with_erasures, uint32_t threads) {
    agc_curve *used = open_curve(spec, AGC_KERNEL_AUTO, 0);
    damaged = new_damage(used, lanes, with_erasures, lanes == 1 ? SIZE_MAX : 3);
    agc_free(used);
    curve = open_curve(spec, AGC_KERNEL_AUTO, threads);
    sweep(spec, decoding_job, lanes == 1 && !with_erasures ? DECODE : CORRECT);
    agc_free(curve);
    free_damage(damaged);
}

static void sweep_shards(layout l, size_t losses) {
    static const job jobs[] = {BUILD, ENCODE, VERIFY, RECOVER, PLAN, RUN};
    counts = l;
    agc_shards *used = open_shards(l, AGC_KERNEL_AUTO, 0);
    set = new_stripe(used, 200);
    agc_shards_free(used);
    used = open_shards(l, AGC_KERNEL_AUTO, 0);
    lose_at_random(set, losses);
    OK(agc_repair_new(used, set.present, NULL, &repair, NULL));
    agc_shards_free(used);
    shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    for (size_t i = 0; i < COUNT(jobs); i++) {
        sweep(l.kind == AGC_SHARDS_MDS ? "MDS shards" : "curve shards", shards_job, jobs[i]);
    }
    sweep("updating shards", update_job, UPDATE);
    agc_repair_free(repair);
    agc_shards_free(shards);
    free_stripe(set);
}

static void sweep_correction(layout l, size_t garbage_shards) {
    agc_shards *used = open_shards(l, AGC_KERNEL_AUTO, 0);
    set = new_stripe(used, 200);
    agc_shards_free(used);
    shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    spoilt = garbage_shards;
    sweep("correcting shards", correction_job, CORRECT);
    agc_shards_free(shards);
    free_stripe(set);
}

// A spec that is refused for some other cause, which takes memory to put into words.
static const char *bad_spec;

static bool refusal_job(job what) {
    CHECK(what == BUILD);
    agc_error why;
    squeeze();
    agc_status status = agc_curve_from_spec(bad_spec, &curve, &why);
    relieve();
    CHECK(status != AGC_OK && status != AGC_ERR_INTERNAL && curve == NULL && why.message[0]);
    return status == AGC_ERR_MEMORY;
}

static void sweep_refusals(void) {
    static const char *const specs[] = {
        "hermitian q=16 k=9 colour=red", "hermitian q=16 k=9 basis=red", "hermitian q=32 k=9",
        "plane q=7 a=x^2 u=x^3+1 k=3",   "plane q=7 a=y^5 u=x^3+1 k=3",  "hermitian q=16 k=999",
        "plane q=16 modulus=x^4+x+1 k=3 y(y + z4)^2 = (x + a)^3 + xy",
    };
    for (size_t i = 0; i < COUNT(specs); i++) {
        bad_spec = specs[i];
        sweep(bad_spec, refusal_job, BUILD);
    }
}

static void sweep_every_route(void) {
    static const char *const larger[] = {"hermitian q=1024 k=20000 basis=monomial",
                                         "tower q=81 levels=3 k=3000 form=kummer",
                                         "plane q=65537 a=y^2 u=x^3+7 k=1000",
                                         "plane q=81 a=y^6+y^4+y^2 u=x^5+x k=20 domain=27",
                                         "plane q=GF(31) k=9 y^2 = x(x - 1)(x - 2)",
                                         "reed-solomon q=2039 k=1000"};
    for (size_t i = 0; sample_spec(i); i++) {
        sweep_curve(sample_spec(i), 1, 0);
        sweep_curve(sample_spec(i), 70, 0);
    }
    for (size_t i = 0; i < COUNT(larger); i++) {
        sweep_curve(larger[i], 1, 0);
    }
    for (size_t i = 0; reshaped_spec(i); i++) {
        sweep_curve(reshaped_spec(i), 1, 0);
        sweep_curve(reshaped_spec(i), 70, 0);
    }
    sweep_curve("hermitian q=25 n=100 k=50", 70, 0);
    for (size_t i = 0; decoding_spec(i); i++) {
        sweep_decoding(decoding_spec(i), 1, false, 0);
        sweep_decoding(decoding_spec(i), 1, true, 0);
    }
    sweep_decoding("reed-solomon q=256 n=255 k=223 layout=systematic", 300, true, 0);
    sweep_decoding("hermitian q=16 k=30", 70, true, 0);
    sweep_shards((layout){AGC_SHARDS_MDS, 10, 4}, 4);
    sweep_shards((layout){AGC_SHARDS_MDS, 3000, 1000}, 1000);
    sweep_shards((layout){AGC_SHARDS_CURVE, 3072, 1024}, 3);
    sweep_shards((layout){AGC_SHARDS_CURVE, 3072, 1024}, 1000);
    // Within the radius, and past it.
    sweep_correction((layout){AGC_SHARDS_MDS, 10, 4}, 1);
    sweep_correction((layout){AGC_SHARDS_MDS, 300, 40}, 30);
    sweep_correction((layout){AGC_SHARDS_CURVE, 300, 40}, 5);
    sweep_correction((layout){AGC_SHARDS_CURVE, 300, 40}, 30);
    sweep_refusals();
}

// Jobs that are large enough for the handle to start a thread.
static void sweep_with_threads(void) {
    sweep_curve("hermitian q=256 k=2048", 256, 2);
    sweep_decoding("reed-solomon q=256 n=255 k=223 layout=systematic", 300, true, 2);
}

#endif
