// Each job under a rising cap on the address space, from no room at all until it succeeds: on the
// main thread, and on another that the C library has no room to give a heap.
//
// The caps are a page apart for a few jobs, and grow apart for the rest. With any argument, every
// job has them a page apart on both threads, which takes some minutes.

#include "process.h"
#include "starvation.h"

#include <malloc.h>
#include <pthread.h>

enum {
    PAGE = 4096,
    // Past the stack of a thread that the library starts, and what comes with it.
    THREAD_BYTES = (1 << 20) + 32 * PAGE,
    // Less than the 64 MiB that glibc reserves for the heap of a new thread.
    SHORT_OF_A_HEAP = 48 << 20,
};

static bool is_page_by_page;
static bool is_on_main_thread;
// How far a sweep goes past its first success. A job can succeed with no room for its threads.
static size_t beyond;
static size_t room;

// Leaves malloc `room` bytes: it takes up what is free inside the heap, and caps further growth.
static void squeeze(void) {
    static void *volatile ballast;
    size_t used = address_space();
    cap_memory(used);
    for (size_t bytes = 1 << 20; bytes >= 16; bytes -= bytes > 1024 ? bytes / 2 : 16) {
        while ((ballast = malloc(bytes)) != NULL) {
        }
    }
    cap_memory(used + room);
}

static void relieve(void) { cap_memory(RLIM_INFINITY); }

typedef struct {
    bool (*attempt)(job);
    job what;
} task;

static void *attempt_and_exit(void *argument) {
    const task *given = argument;
    _exit(given->attempt(given->what) ? REFUSED : SUCCEEDED);
}

static int outcome_in_child(task given) {
    pid_t child = fork();
    if (child == 0 && is_on_main_thread) {
        attempt_and_exit(&given);
    } else if (child == 0) {
        pthread_t thread;
        cap_memory(address_space() + SHORT_OF_A_HEAP);
        CHECK(pthread_create(&thread, NULL, attempt_and_exit, &given) == 0);
        pthread_join(thread, NULL);
        _exit(1);
    }
    return exit_code(child);
}

static void sweep(const char *subject, bool (*attempt)(job), job what) {
    // Success with no room at all would mean that the cap had no effect, except for one word's
    // transform, whose scratch may fit on the stack.
    bool is_transform = attempt == curve_job && (what == ENCODE || what == UNENCODE);
    bool may_need_nothing = is_transform && words.lanes == 1;
    size_t last = SIZE_MAX;
    for (room = 0; room <= last; room += PAGE + (is_page_by_page ? 0 : room / 8)) {
        CONTEXT("%s, job %d, %zu bytes of room, main thread %d", subject, (int)what, room,
                is_on_main_thread);
        CHECK(room < 1 << 30);
        int outcome = outcome_in_child((task){attempt, what});
        CHECK(outcome == REFUSED || (outcome == SUCCEEDED && (room > 0 || may_need_nothing)));
        if (outcome == SUCCEEDED && last == SIZE_MAX) {
            last = room + beyond;
        }
    }
}

// A job with little scratch, so that nearly all of the caps fall where its thread is started.
static void sweep_threads_start(void) {
    counts = (layout){AGC_SHARDS_MDS, 30, 30};
    agc_shards *used = open_shards(counts, AGC_KERNEL_AUTO, 0);
    set = new_stripe(used, 16 << 10);
    agc_shards_free(used);
    shards = open_shards(counts, AGC_KERNEL_AUTO, 2);
    sweep("shards on two threads", shards_job, ENCODE);
    OK(encode_stripe(shards, set));
    CHECK(count_threads() == 2);
    agc_shards_free(shards);
    free_stripe(set);
}

// A refusal has a message to write, and no memory to write it with.
static void refusals_need_no_memory(void) {
    static const char *const specs[] = {"hermitian q=16 k=9 colour=red", "hermitian q=32 k=9",
                                        "hermitian q=1048576 k=9"};
    static const uint8_t none[2];
    CONTEXT("refusals with no room");
    agc_shards *pair = open_shards((layout){AGC_SHARDS_MDS, 1, 1}, AGC_KERNEL_AUTO, 0);
    agc_shards *wide = open_shards((layout){AGC_SHARDS_MDS, 200, 57}, AGC_KERNEL_AUTO, 0);
    agc_curve *small = open_curve("reed-solomon q=5 k=2", AGC_KERNEL_AUTO, 0);
    set = new_stripe(wide, 2);
    uint8_t message[2] = {0, 5};
    uint8_t codeword[5] = {1};
    agc_params params = {.family = AGC_FAMILY_TOWER, .q = 16, .k = 1, .kappa = 4};
    agc_error why;
    room = 0;
    squeeze();
    for (size_t i = 0; i < COUNT(specs); i++) {
        CHECK(agc_curve_from_spec(specs[i], &curve, &why) != AGC_OK && why.message[0]);
    }
    CHECK(agc_curve_new(&params, &curve, &why) != AGC_OK && why.message[0]);
    CHECK(agc_shards_new(AGC_SHARDS_CURVE, 4096, 1, &shards, &why) != AGC_OK && why.message[0]);
    CHECK(agc_repair_new(pair, none, NULL, &repair, &why) != AGC_OK && why.message[0]);
    CHECK(agc_encode(small, message, 2, codeword, 5) != AGC_OK);
    CHECK(agc_encode_batch(small, 0, message, 0, codeword, 0) != AGC_OK);
    CHECK(agc_unencode(small, codeword, 5, message, 2) != AGC_OK);
    CHECK(agc_correct(small, codeword, 4, NULL, AGC_ANY_ERRORS, NULL, NULL) != AGC_OK);
    CHECK(agc_decode(small, codeword, 5, NULL, 0, message, 2, NULL) != AGC_OK);
    CHECK(agc_shards_verify(wide, inputs(set), 1) != AGC_OK);
}

int main(int count, char **arguments) {
    (void)arguments;
    // The heap then grows by what is asked for, so that each allocation in turn meets the cap.
    CHECK(mallopt(M_TOP_PAD, 0) == 1 && mallopt(M_MMAP_THRESHOLD, 128 << 10) == 1);
    bool is_thorough = count > 1;
    for (int on_main = 1; on_main >= 0; on_main--) {
        is_on_main_thread = on_main;
        is_page_by_page = true;
        beyond = THREAD_BYTES;
        if (is_thorough) {
            sweep_with_threads();
        }
        sweep_threads_start();
        beyond = 0;
        sweep_curve("hermitian q=16 k=37 basis=monomial", 1, 0);
        sweep_shards((layout){AGC_SHARDS_MDS, 10, 4}, 4);
        sweep_refusals();
        is_page_by_page = is_thorough;
        if (on_main || is_thorough) {
            sweep_every_route();
        }
    }
    refusals_need_no_memory();
    return 0;
}
