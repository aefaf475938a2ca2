// The child of a fork uses and frees the parent's handles, whatever its other threads were doing.

#include "process.h"

#include <pthread.h>

enum {
    FORKS = 200,
    // Most children make only a short call, to keep the test quick.
    HEAVY_EVERY = 5,
    SECONDS_TO_HANG = 120,
};

static const layout counts = {AGC_SHARDS_MDS, 100, 30};

static agc_curve *curve;
static agc_shards *shards;
static batch known;
static bool is_over;

// Short calls that borrow scratch, and one that is long enough for the handle's threads.
static void *keep_busy(void *unused) {
    batch own = new_batch(curve, known.lanes);
    stripe s = new_stripe(shards, 128);
    while (!__atomic_load_n(&is_over, __ATOMIC_RELAXED)) {
        OK(encode(curve, own));
        for (int i = 0; i < 30; i++) {
            OK(encode_stripe(shards, s));
        }
    }
    free_stripe(s);
    free_batch(own);
    return unused;
}

typedef enum { SHORT_CALL, ONLY_FREE, LONG_CALL, FORK_AGAIN, PLANS } plan;

static void fork_and_check(plan what, stripe s) {
    pid_t child = fork();
    if (child != 0) {
        CHECK(exit_code(child) == 0);
        return;
    }
    alarm(SECONDS_TO_HANG);
    if (what != ONLY_FREE) {
        lose_parity(s);
        OK(encode_stripe(shards, s));
        CHECK(intact(s));
    }
    if (what >= LONG_CALL) {
        reproduce(curve, known);
        // It has threads of its own, if the parent had.
        CHECK(count_threads() >= agc_curve_threads(curve));
    }
    if (what == FORK_AGAIN) {
        fork_and_check(LONG_CALL, s);
    }
    agc_free(curve);
    agc_shards_free(shards);
    CHECK(threads_come_to(1));
    _exit(0);
}

static void fork_while_busy(uint32_t threads) {
    curve = open_curve("hermitian q=256 k=2048", AGC_KERNEL_AUTO, threads);
    shards = open_shards(counts, AGC_KERNEL_AUTO, threads);
    known = new_batch(curve, 256);
    OK(encode(curve, known));
    stripe s = new_stripe(shards, 128);
    for (plan what = 0; what < PLANS; what++) {
        CONTEXT("%u threads, idle, plan %d", threads, (int)what);
        fork_and_check(what, s);
    }

    pthread_t other;
    is_over = false;
    CHECK(pthread_create(&other, NULL, keep_busy, NULL) == 0);
    for (int i = 0; i < FORKS; i++) {
        CONTEXT("%u threads, fork %d", threads, i);
        fork_and_check(i % HEAVY_EVERY ? SHORT_CALL : (plan)(i % PLANS), s);
    }
    __atomic_store_n(&is_over, true, __ATOMIC_RELAXED);
    CHECK(pthread_join(other, NULL) == 0);

    reproduce(curve, known);
    free_stripe(s);
    free_batch(known);
    agc_shards_free(shards);
    agc_free(curve);
}

int main(void) {
    fork_while_busy(1);
    fork_while_busy(2);
    return 0;
}
