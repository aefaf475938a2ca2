// Memory grows neither with the number of loss patterns seen nor with the length of the shards.

#include "support.h"

#include <malloc.h>

// Freed blocks in malloc's own cache count as live. Keeping 100 bytes a pattern would exceed this.
#define SLACK (256 << 10)

static size_t live_bytes(void) {
    struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void repair_patterns(const agc_shards *shards, stripe s, int patterns) {
    for (int i = 0; i < patterns; i++) {
        lose_at_random(s, 1 + random_below(agc_shards_guaranteed_losses(shards)));
        if (i % 2) {
            OK(recover_stripe(shards, s));
        } else {
            agc_repair *repair;
            OK(agc_repair_new(shards, s.present, NULL, &repair, NULL));
            OK(agc_repair_run(repair, s.all, s.bytes));
            agc_repair_free(repair);
        }
        CHECK(intact(s));
    }
}

// Damage that correction cannot remember symbol by symbol, and then damage past the radius.
static void correct_heavy_damage(const agc_shards *shards, stripe s) {
    uint8_t *damaged = garbage(s.count);
    restore(s);
    for (size_t at = 0; at < s.bytes; at += 8) {
        s.all[random_below(s.count)][at] ^= 1;
    }
    correct_stripe(shards, s, damaged);
    for (size_t i = 0; i <= agc_shards_parity_count(shards) / 2; i++) {
        spoil(s, i);
    }
    correct_stripe(shards, s, damaged);
    free(damaged);
}

static void stays_flat(layout l) {
    CONTEXT("kind %d, %zu + %zu shards", (int)l.kind, l.data, l.parity);
    agc_shards *shards = open_shards(l, AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(shards, 64);
    repair_patterns(shards, s, 300);
    size_t settled = live_bytes();
    repair_patterns(shards, s, 4000);
    CHECK(live_bytes() <= settled + SLACK);
    free_stripe(s);

    // The scratch stops growing at shards of a page.
    s = new_stripe(shards, 4096);
    exercise(shards, s);
    correct_heavy_damage(shards, s);
    free_stripe(s);

    // With 2 MiB to spare, a copy of even the parity would not fit.
    agc_shards *other = open_shards(l, AGC_KERNEL_AUTO, 0);
    s = new_stripe(other, (8 << 20) / l.parity * 2);
    agc_shards_free(other);
    cap_memory(address_space() + (2 << 20));
    exercise(shards, s);
    correct_heavy_damage(shards, s);
    cap_memory(RLIM_INFINITY);
    free_stripe(s);
    agc_shards_free(shards);
}

int main(void) {
    static const layout layouts[] = {
        {AGC_SHARDS_MDS, 100, 56}, {AGC_SHARDS_MDS, 300, 200}, {AGC_SHARDS_CURVE, 700, 324}};
    for (size_t i = 0; i < COUNT(layouts); i++) {
        // In a process of its own, where no memory freed earlier can hide growth.
        pid_t child = fork();
        if (child == 0) {
            stays_flat(layouts[i]);
            _exit(0);
        }
        CHECK(exit_code(child) == 0);
    }
    return 0;
}
