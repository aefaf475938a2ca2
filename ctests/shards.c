// What the shard and repair calls do with good arguments.

#include "support.h"

static void damage_fails_verification(const agc_shards *shards, stripe s) {
    restore(s);
    s.all[random_below(s.count)][s.bytes - 1] ^= 1;
    GIVES(AGC_ERR_NOT_A_CODEWORD, agc_shards_verify(shards, inputs(s), s.bytes));
}

static void too_many_losses_write_nothing(const agc_shards *shards, stripe s) {
    lose_at_random(s, agc_shards_parity_count(shards) + 1);
    GIVES(AGC_ERR_UNRECOVERABLE, recover_stripe(shards, s));
    GIVES(AGC_ERR_UNRECOVERABLE, agc_shards_correct(shards, s.all, s.present, s.bytes, NULL));
    CHECK(as_lost(s));
}

// Any nonzero byte is "yes", and a lost shard whose pointer is NULL is passed over.
static void only_what_is_asked_for_is_rebuilt(const agc_shards *shards, stripe s) {
    uint8_t **some = garbage(s.count * sizeof *some);
    uint8_t *wanted = garbage(s.count);
    for (int planned = 0; planned < 2; planned++) {
        lose_at_random(s, agc_shards_guaranteed_losses(shards));
        for (size_t i = 0; i < s.count; i++) {
            s.present[i] = (uint8_t)(s.present[i] * (1 + random_below(255)));
            some[i] = s.present[i] || random_below(2) ? s.all[i] : NULL;
            wanted[i] = planned ? (uint8_t)(random_below(3) * 0x40) : 1;
        }
        if (planned) {
            agc_repair *repair;
            OK(agc_repair_new(shards, s.present, wanted, &repair, NULL));
            OK(agc_repair_run(repair, some, s.bytes));
            agc_repair_free(repair);
        } else {
            OK(agc_shards_recover(shards, some, s.present, s.bytes));
        }
        for (size_t i = 0; i < s.count; i++) {
            bool whole = s.present[i] || (some[i] && wanted[i]);
            CHECK(whole ? shard_intact(s, i) : untouched(s.all[i], s.bytes));
        }
    }
    free(some);
    free(wanted);
}

// Shards may touch, lie in any order, and share memory if they are only read.
static void any_arrangement_will_do(const agc_shards *shards, stripe s) {
    stripe slab = s;
    uint8_t *bytes = garbage(s.count * s.bytes);
    slab.all = garbage(s.count * sizeof *slab.all);
    for (int backwards = 0; backwards < 2; backwards++) {
        for (size_t i = 0; i < s.count; i++) {
            slab.all[i] = bytes + (backwards ? s.count - 1 - i : i) * s.bytes;
        }
        exercise(shards, slab);
    }
    for (size_t i = 0; i < s.data; i++) {
        slab.all[i] = s.all[0];
    }
    OK(encode_stripe(shards, slab));
    OK(agc_shards_verify(shards, inputs(slab), s.bytes));
    free(slab.all);
    free(bytes);
}

static void updates_from_zero_are_an_encoding(const agc_shards *shards, stripe s) {
    restore(s);
    for (size_t i = s.data; i < s.count; i++) {
        memset(s.all[i], 0, s.bytes);
    }
    for (size_t i = s.data; i-- > 0;) {
        OK(agc_shards_update(shards, i, NULL, s.all[i], s.all + s.data, s.bytes));
    }
    CHECK(intact(s));
}

// `most` shards of garbage are found, and `parity` of them are refused with nothing written.
static void garbage_is_found_or_left(layout l, size_t most) {
    CONTEXT("garbage in %zu + %zu shards", l.data, l.parity);
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(shards, 2 * l.parity + 16);
    uint8_t *damaged = garbage(s.count);
    for (size_t i = 0; i < most; i++) {
        spoil(s, i * s.count / most);
    }
    correct_stripe(shards, s, damaged);

    // Both arrays of flags are optional, and so is a lost shard's buffer.
    spoil(s, 1);
    OK(agc_shards_correct(shards, s.all, NULL, s.bytes, NULL));
    CHECK(intact(s));
    uint8_t *first = s.all[0];
    s.all[0] = NULL;
    s.present[0] = 0;
    spoil(s, 1);
    OK(agc_shards_correct(shards, s.all, s.present, s.bytes, NULL));
    s.all[0] = first;
    CHECK(intact(s));

    lose(s, 0);
    for (size_t i = 1; i < l.parity; i++) {
        spoil(s, i);
        memcpy(s.copy + i * s.bytes, s.all[i], s.bytes);
    }
    memset(damaged, GARBAGE, s.count);
    GIVES(AGC_ERR_UNRECOVERABLE, agc_shards_correct(shards, s.all, s.present, s.bytes, damaged));
    CHECK(as_lost(s) && untouched(damaged, s.count));
    free(damaged);
    free_stripe(s);
    agc_shards_free(shards);
}

static void there_may_be_no_parity(layout l) {
    CONTEXT("kind %d, %zu shards and no parity", (int)l.kind, l.data);
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(shards, 10);
    CHECK(agc_shards_guaranteed_losses(shards) == 0);
    OK(agc_shards_encode(shards, inputs(s), NULL, s.bytes));
    OK(agc_shards_update(shards, 0, NULL, s.all[0], NULL, s.bytes));
    OK(agc_shards_verify(shards, inputs(s), s.bytes));
    OK(agc_shards_correct(shards, s.all, NULL, s.bytes, NULL));
    OK(recover_stripe(shards, s));
    CHECK(intact(s));
    too_many_losses_write_nothing(shards, s);
    free_stripe(s);
    agc_shards_free(shards);
}

static void a_plan_outlives_its_code(layout l) {
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe stripes[] = {new_stripe(shards, 2), new_stripe(shards, 200), new_stripe(shards, 66)};
    agc_repair *repair;
    lose_at_random(stripes[0], agc_shards_guaranteed_losses(shards));
    OK(agc_repair_new(shards, stripes[0].present, NULL, &repair, NULL));
    agc_shards_free(shards);
    for (size_t n = COUNT(stripes); n-- > 0;) {
        stripe s = stripes[n];
        for (size_t i = 0; i < s.count; i++) {
            if (!stripes[0].present[i]) {
                lose(s, i);
            }
        }
        OK(agc_repair_run(repair, s.all, s.bytes));
        CHECK(intact(s));
        free_stripe(s);
    }
    agc_repair_free(repair);
}

int main(void) {
    static const struct {
        layout l;
        size_t genus, symbol_bytes;
    } cases[] = {
        {{AGC_SHARDS_MDS, 1, 1}, 0, 1},        {{AGC_SHARDS_CURVE, 1, 255}, 0, 1},
        {{AGC_SHARDS_MDS, 200, 57}, 0, 2},     {{AGC_SHARDS_CURVE, 200, 57}, 8, 1},
        {{AGC_SHARDS_CURVE, 768, 256}, 24, 1}, {{AGC_SHARDS_CURVE, 1800, 249}, 120, 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        layout l = cases[i].l;
        CONTEXT("kind %d, %zu + %zu shards", (int)l.kind, l.data, l.parity);
        agc_shards *shards;
        OK(agc_shards_new(l.kind, l.data, l.parity, &shards, NULL));
        CHECK(agc_shards_data_count(shards) == l.data);
        CHECK(agc_shards_parity_count(shards) == l.parity);
        CHECK(agc_shards_genus(shards) == cases[i].genus);
        CHECK(agc_shards_symbol_bytes(shards) == cases[i].symbol_bytes);
        CHECK(agc_shards_guaranteed_losses(shards) + cases[i].genus >= l.parity);
        CHECK(agc_shards_guaranteed_losses(shards) <= l.parity);
        CHECK(agc_shards_threads(shards) == 1);

        stripe s = new_stripe(shards, 19 * cases[i].symbol_bytes);
        exercise(shards, s);
        damage_fails_verification(shards, s);
        too_many_losses_write_nothing(shards, s);
        only_what_is_asked_for_is_rebuilt(shards, s);
        updates_from_zero_are_an_encoding(shards, s);
        any_arrangement_will_do(shards, s);
        free_stripe(s);
        agc_shards_free(shards);
    }
    a_plan_outlives_its_code((layout){AGC_SHARDS_CURVE, 300, 100});
    a_plan_outlives_its_code((layout){AGC_SHARDS_MDS, 300, 100});
    garbage_is_found_or_left((layout){AGC_SHARDS_MDS, 8, 6}, 5);
    garbage_is_found_or_left((layout){AGC_SHARDS_MDS, 300, 40}, 39);
    garbage_is_found_or_left((layout){AGC_SHARDS_CURVE, 300, 40}, 36);
    for (int32_t kind = AGC_SHARDS_MDS; kind <= AGC_SHARDS_CURVE; kind++) {
        there_may_be_no_parity((layout){kind, 1, 0});
        there_may_be_no_parity((layout){kind, 256, 0});
        there_may_be_no_parity((layout){kind, 300, 0});
    }
    return 0;
}
