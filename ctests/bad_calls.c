// Every other call with bad arguments: its own status, and the output untouched.

#include "support.h"

static const size_t impossible[] = {0, SIZE_MAX / 2, SIZE_MAX / 2 + 1, SIZE_MAX - 1, SIZE_MAX};

static void null_handles(void) {
    agc_free(NULL);
    agc_shards_free(NULL);
    agc_repair_free(NULL);
    CHECK(!agc_curve_length(NULL) && !agc_curve_dimension(NULL) && !agc_curve_symbol_bytes(NULL));
    CHECK(!agc_curve_variables(NULL) && !agc_curve_genus(NULL) && !agc_curve_lambda(NULL));
    CHECK(!agc_curve_distance_bound(NULL) && !agc_curve_multiplications(NULL));
    CHECK(!agc_curve_field_order(NULL) && !agc_curve_modulus(NULL));
    CHECK(!agc_curve_kernel(NULL) && !agc_curve_threads(NULL) && *agc_curve_spec(NULL) == '\0');
    CHECK(!agc_shards_data_count(NULL) && !agc_shards_parity_count(NULL));
    CHECK(!agc_shards_guaranteed_losses(NULL) && !agc_shards_symbol_bytes(NULL));
    CHECK(!agc_shards_genus(NULL) && !agc_shards_kernel(NULL) && !agc_shards_threads(NULL));
}

static void every_status_has_its_own_text(void) {
    for (agc_status a = AGC_OK; a <= AGC_ERR_INTERNAL; a++) {
        for (agc_status b = -1; b < a; b++) {
            CHECK(strcmp(agc_status_text(a), agc_status_text(b)) != 0);
        }
    }
    CHECK(strcmp(agc_status_text(INT32_MIN), "unknown status") == 0);
    CHECK(strcmp(agc_status_text(INT32_MAX), "unknown status") == 0);
}

// `b`, after `change` to the variable bad, is refused in both directions.
#define BAD_BATCH(expected, change)                                                                \
    do {                                                                                           \
        batch bad = b;                                                                             \
        change;                                                                                    \
        GIVES(expected, encode(curve, bad));                                                       \
        GIVES(expected, unencode(curve, bad));                                                     \
    } while (0)

static void buffers(const agc_curve *curve, size_t lanes) {
    batch known = new_batch(curve, lanes);
    batch b = known;
    size_t bytes = b.message_bytes + b.codeword_bytes;
    b.message = garbage(bytes);
    b.codeword = b.message + b.message_bytes;

    GIVES(AGC_ERR_NULL, encode(NULL, b));
    GIVES(AGC_ERR_NULL, unencode(NULL, b));
    BAD_BATCH(AGC_ERR_NULL, bad.message = NULL);
    BAD_BATCH(AGC_ERR_NULL, bad.codeword = NULL);
    BAD_BATCH(AGC_ERR_NULL, (bad.codeword = NULL, bad.codeword_bytes = 0));
    for (size_t i = 0; i < COUNT(impossible); i++) {
        size_t n = impossible[i];
        BAD_BATCH(AGC_ERR_LENGTH, bad.message_bytes = n);
        BAD_BATCH(AGC_ERR_LENGTH, bad.codeword_bytes = n);
        BAD_BATCH(AGC_ERR_LENGTH, bad.lanes = n);
        // Lengths that agree with the lanes, but only after wrapping round.
        BAD_BATCH(AGC_ERR_LENGTH,
                  (bad.lanes *= n, bad.message_bytes *= n, bad.codeword_bytes *= n));
    }
    BAD_BATCH(AGC_ERR_LENGTH, bad.message_bytes--);
    BAD_BATCH(AGC_ERR_LENGTH, bad.message_bytes++);
    BAD_BATCH(AGC_ERR_LENGTH, bad.codeword_bytes--);
    BAD_BATCH(AGC_ERR_LENGTH, bad.codeword_bytes++);
    BAD_BATCH(AGC_ERR_LENGTH, bad.codeword = (uint8_t *)UINTPTR_MAX);
    BAD_BATCH(AGC_ERR_OVERLAP, bad.codeword = b.message);
    BAD_BATCH(AGC_ERR_OVERLAP, bad.codeword--);
    BAD_BATCH(AGC_ERR_OVERLAP, bad.message = b.codeword + b.codeword_bytes - 1);
    CHECK(untouched(b.message, bytes));

    // Buffers that only touch are fine, in either order.
    OK(encode(curve, known));
    reproduce_in(curve, known, b.message, b.codeword);
    reproduce_in(curve, known, b.message + b.codeword_bytes, b.message);
    free(b.message);
    free_batch(known);
}

static void symbols(const agc_curve *curve, size_t lanes) {
    size_t width = agc_curve_symbol_bytes(curve);
    uint64_t q = agc_curve_field_order(curve);
    uint64_t top = ((uint64_t)1 << 8 * width) - 1;
    // The least and the greatest bad symbol, each in the first place and then in the last.
    for (size_t i = 0; q <= top && i < 4; i++) {
        uint32_t symbol = (uint32_t)(i % 2 ? top : q);
        batch b = new_batch(curve, lanes);
        set_symbol(b.message, width, i / 2 * (b.message_bytes / width - 1), symbol);
        GIVES(AGC_ERR_SYMBOL, encode(curve, b));
        CHECK(untouched(b.codeword, b.codeword_bytes));

        memset(b.message, GARBAGE, b.message_bytes);
        memset(b.codeword, 0, b.codeword_bytes);
        set_symbol(b.codeword, width, i / 2 * (b.codeword_bytes / width - 1), symbol);
        GIVES(AGC_ERR_SYMBOL, unencode(curve, b));
        CHECK(untouched(b.message, b.message_bytes));
        free_batch(b);
    }
}

// Each sample code has a distance above 1, so a word of weight 1 is outside it.
static void outside_the_code(const agc_curve *curve, size_t lanes) {
    size_t width = agc_curve_symbol_bytes(curve);
    batch b = new_batch(curve, lanes);
    memset(b.message, GARBAGE, b.message_bytes);
    memset(b.codeword, 0, b.codeword_bytes);
    set_symbol(b.codeword, width, b.codeword_bytes / width - 1, 1);
    GIVES(AGC_ERR_NOT_A_CODEWORD, unencode(curve, b));
    CHECK(lanes > 1 || untouched(b.message, b.message_bytes));
    free_batch(b);
}

static void table(const agc_curve *curve, size_t rows,
                  agc_status (*write)(const agc_curve *, uint32_t *, size_t)) {
    size_t count = rows * agc_curve_variables(curve);
    uint32_t *out = garbage(count * sizeof *out);
    GIVES(AGC_ERR_NULL, write(NULL, out, count));
    GIVES(AGC_ERR_NULL, write(curve, NULL, count));
    GIVES(AGC_ERR_LENGTH, write(curve, out, count - 1));
    GIVES(AGC_ERR_LENGTH, write(curve, out, count + 1));
    GIVES(AGC_ERR_LENGTH, write(curve, out, count + SIZE_MAX / 4 + 1));
    for (size_t i = 0; i < COUNT(impossible); i++) {
        GIVES(AGC_ERR_LENGTH, write(curve, out, impossible[i]));
    }
    CHECK(untouched(out, count * sizeof *out));
    free(out);
}

// The parity is lost, so these calls all have the same inputs and outputs.
static void writers_give(agc_status expected, const agc_shards *shards, const agc_repair *repair,
                         stripe s) {
    GIVES(expected, encode_stripe(shards, s));
    GIVES(expected, recover_stripe(shards, s));
    GIVES(expected, agc_repair_run(repair, s.all, s.bytes));
    GIVES(expected, agc_shards_correct(shards, s.all, s.present, s.bytes, NULL));
}

// Points shard `i` at `start` for the length of one check.
static void moved(agc_status expected, const agc_shards *shards, const agc_repair *repair, stripe s,
                  size_t i, uintptr_t start) {
    uint8_t *own = s.all[i];
    s.all[i] = (uint8_t *)start;
    writers_give(expected, shards, repair, s);
    if (expected != AGC_ERR_OVERLAP) {
        GIVES(expected, agc_shards_verify(shards, inputs(s), s.bytes));
    }
    s.all[i] = own;
}

static void bad_updates(const agc_shards *shards, stripe s) {
    const uint8_t *before = s.all[0];
    const uint8_t *after = s.all[1];
    uint8_t **parity = s.all + s.data;
    GIVES(AGC_ERR_NULL, agc_shards_update(NULL, 0, before, after, parity, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_update(shards, 0, before, NULL, parity, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_update(shards, 0, before, after, NULL, s.bytes));
    GIVES(AGC_ERR_PARAMETER, agc_shards_update(shards, s.data, before, after, parity, s.bytes));
    GIVES(AGC_ERR_PARAMETER, agc_shards_update(shards, SIZE_MAX, before, after, parity, s.bytes));
    GIVES(AGC_ERR_OVERLAP, agc_shards_update(shards, 0, parity[1], after, parity, s.bytes));
    GIVES(AGC_ERR_OVERLAP, agc_shards_update(shards, 0, NULL, parity[0] + 9, parity, s.bytes));
    uint8_t *own = parity[1];
    parity[1] = NULL;
    GIVES(AGC_ERR_NULL, agc_shards_update(shards, 0, before, after, parity, s.bytes));
    parity[1] = parity[0];
    GIVES(AGC_ERR_OVERLAP, agc_shards_update(shards, 0, before, after, parity, s.bytes));
    parity[1] = own;
}

static void bad_corrections(const agc_shards *shards, stripe s) {
    GIVES(AGC_ERR_NULL, agc_shards_correct(shards, NULL, s.present, s.bytes, NULL));
    GIVES(AGC_ERR_OVERLAP, agc_shards_correct(shards, s.all, s.present, s.bytes, s.present));
    GIVES(AGC_ERR_OVERLAP, agc_shards_correct(shards, s.all, s.present, s.bytes, s.all[0]));
    // Any shard may be written, so not even two present ones may share memory.
    uint8_t *own = s.all[1];
    s.all[1] = s.all[0];
    GIVES(AGC_ERR_OVERLAP, agc_shards_correct(shards, s.all, s.present, s.bytes, NULL));
    s.all[1] = NULL;
    GIVES(AGC_ERR_NULL, agc_shards_correct(shards, s.all, NULL, s.bytes, NULL));
    s.all[1] = own;
}

static void stripes(layout l) {
    CONTEXT("%zu + %zu shards", l.data, l.parity);
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(shards, 10);
    agc_repair *repair;
    lose_parity(s);
    OK(agc_repair_new(shards, s.present, NULL, &repair, NULL));

    writers_give(AGC_ERR_NULL, NULL, NULL, s);
    GIVES(AGC_ERR_NULL, agc_shards_verify(NULL, inputs(s), s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_verify(shards, NULL, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_encode(shards, NULL, s.all + s.data, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_encode(shards, inputs(s), NULL, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_recover(shards, NULL, s.present, s.bytes));
    GIVES(AGC_ERR_NULL, agc_shards_recover(shards, s.all, NULL, s.bytes));
    GIVES(AGC_ERR_NULL, agc_repair_run(repair, NULL, s.bytes));
    moved(AGC_ERR_NULL, shards, repair, s, s.data - 1, 0);
    uint8_t *last = s.all[s.count - 1];
    s.all[s.count - 1] = NULL;
    GIVES(AGC_ERR_NULL, encode_stripe(shards, s));
    s.all[s.count - 1] = last;

    // The impossible lengths, and an odd one where symbols have two bytes.
    stripe bad = s;
    for (size_t i = 0; i < COUNT(impossible) + (agc_shards_symbol_bytes(shards) == 2); i++) {
        bad.bytes = i < COUNT(impossible) ? impossible[i] : s.bytes - 1;
        writers_give(AGC_ERR_LENGTH, shards, repair, bad);
        GIVES(AGC_ERR_LENGTH, agc_shards_verify(shards, inputs(s), bad.bytes));
        GIVES(AGC_ERR_LENGTH,
              agc_shards_update(shards, 0, NULL, s.all[0], s.all + s.data, bad.bytes));
    }
    moved(AGC_ERR_LENGTH, shards, repair, s, 0, UINTPTR_MAX - 1);

    // An output on an input, an input on an output, and an output on an output.
    const size_t pairs[][2] = {{s.data, 0}, {s.data - 1, s.count - 1}, {s.count - 1, s.data}};
    for (size_t i = 0; i < COUNT(pairs); i++) {
        for (int shift = -9; shift <= 9; shift += 9) {
            uintptr_t start = (uintptr_t)s.all[pairs[i][1]] + (uintptr_t)shift;
            moved(AGC_ERR_OVERLAP, shards, repair, s, pairs[i][0], start);
        }
    }
    bad_updates(shards, s);
    bad_corrections(shards, s);
    CHECK(as_lost(s));
    agc_repair_free(repair);
    free_stripe(s);
    agc_shards_free(shards);
}

int main(void) {
    null_handles();
    every_status_has_its_own_text();
    for (size_t i = 0; sample_spec(i); i++) {
        agc_curve *curve = open_curve(sample_spec(i), AGC_KERNEL_AUTO, 0);
        for (size_t lanes = 1; lanes <= 35; lanes += 34) {
            CONTEXT("%s, %zu lanes", sample_spec(i), lanes);
            buffers(curve, lanes);
            symbols(curve, lanes);
            outside_the_code(curve, lanes);
        }
        table(curve, agc_curve_length(curve), agc_curve_points);
        table(curve, agc_curve_dimension(curve), agc_curve_exponents);
        agc_free(curve);
    }
    stripes((layout){AGC_SHARDS_MDS, 3, 2});
    stripes((layout){AGC_SHARDS_MDS, 300, 20});
    stripes((layout){AGC_SHARDS_CURVE, 3072, 1024});
    return 0;
}
