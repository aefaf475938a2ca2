// The caller's threads, and the library's own.

#include "damage.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>

#define THREADS 12
#define STACK_BYTES (128 << 10)

static const layout layouts[] = {
    {AGC_SHARDS_MDS, 10, 4}, {AGC_SHARDS_MDS, 300, 100}, {AGC_SHARDS_CURVE, 3584, 512}};

static int threads_started;
static bool refuse_threads;

// The dynamic linker binds the library to this definition, so every start is counted.
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *),
                   void *argument) {
    int (*real)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    void *symbol = dlsym(RTLD_NEXT, "pthread_create");
    memcpy(&real, &symbol, sizeof real);
    __atomic_add_fetch(&threads_started, 1, __ATOMIC_RELAXED);
    return refuse_threads ? EAGAIN : real(thread, attributes, body, argument);
}

static pthread_barrier_t together;

// Runs `body` on `count` threads, each with a small stack and its own index.
static void on_threads(unsigned count, void *(*body)(void *)) {
    pthread_t threads[THREADS];
    pthread_attr_t small;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK_BYTES) == 0);
    CHECK(pthread_barrier_init(&together, NULL, count) == 0);
    for (uintptr_t i = 0; i < count; i++) {
        CHECK(pthread_create(&threads[i], &small, body, (void *)i) == 0);
    }
    for (unsigned i = 0; i < count; i++) {
        CHECK(pthread_join(threads[i], NULL) == 0);
    }
    CHECK(pthread_barrier_destroy(&together) == 0 && pthread_attr_destroy(&small) == 0);
}

// The seed is the same on every thread, so equal calls must give equal bytes.
static const char *raced_spec;
static batch raced_words[THREADS];
static stripe raced_stripes[THREADS];

static void *build_first_handles(void *index) {
    pthread_barrier_wait(&together);
    agc_curve *curve = open_curve(raced_spec, AGC_KERNEL_AUTO, 0);
    agc_shards *shards = open_shards(layouts[1], AGC_KERNEL_AUTO, 0);
    raced_words[(uintptr_t)index] = new_batch(curve, 5);
    OK(encode(curve, raced_words[(uintptr_t)index]));
    raced_stripes[(uintptr_t)index] = new_stripe(shards, 70);
    agc_shards_free(shards);
    agc_free(curve);
    return NULL;
}

static void race_in_a_fresh_process(const char *spec) {
    CONTEXT("racing to build %s", spec);
    pid_t child = fork();
    if (child == 0) {
        raced_spec = spec;
        on_threads(THREADS, build_first_handles);
        agc_curve *curve = open_curve(spec, AGC_KERNEL_PORTABLE, 0);
        agc_shards *shards = open_shards(layouts[1], AGC_KERNEL_PORTABLE, 0);
        for (size_t i = 0; i < THREADS; i++) {
            reproduce(curve, raced_words[i]);
            exercise(shards, raced_stripes[i]);
        }
        _exit(0);
    }
    CHECK(exit_code(child) == 0);
}

static agc_curve *shared_curve;
static agc_shards *shared_shards;
static agc_repair *shared_repair;

// Each thread has sizes of its own, and all meet the handle's first call together.
static void *use_shared_curve(void *index) {
    agc_curve *own = open_curve(agc_curve_spec(shared_curve), AGC_KERNEL_AUTO, 0);
    batch known = new_batch(own, 1 + (uintptr_t)index / 2 * 13);
    OK(encode(own, known));
    pthread_barrier_wait(&together);
    for (int round = 0; round < 20; round++) {
        reproduce(shared_curve, known);
    }
    free_batch(known);
    agc_free(own);
    return NULL;
}

// The first call that meets an error builds the handle's tables for decoding.
static void *decode_on_shared_curve(void *index) {
    uintptr_t number = (uintptr_t)index;
    agc_curve *own = open_curve(agc_curve_spec(shared_curve), AGC_KERNEL_AUTO, 0);
    size_t lanes = number % 3 == 2 && agc_curve_length(own) <= 256 ? 4 * number : 1;
    damage d = new_damage(own, lanes, number % 2, number == 0 ? SIZE_MAX : number);
    pthread_barrier_wait(&together);
    for (int round = 0; round < 2; round++) {
        undo(shared_curve, d);
    }
    free_damage(d);
    agc_free(own);
    return NULL;
}

static void *use_shared_shards(void *index) {
    pthread_barrier_wait(&together);
    stripe s = new_stripe(shared_shards, 2 + (uintptr_t)index * 22);
    for (int round = 0; round < 5; round++) {
        exercise(shared_shards, s);
        lose(s, 0);
        OK(agc_repair_run(shared_repair, s.all, s.bytes));
        CHECK(intact(s));
    }
    free_stripe(s);
    return NULL;
}

static void share_handles(void) {
    for (size_t i = 0; sample_spec(i); i++) {
        shared_curve = open_curve(sample_spec(i), AGC_KERNEL_AUTO, 0);
        on_threads(THREADS, use_shared_curve);
        agc_free(shared_curve);
    }
    for (size_t i = 0; decoding_spec(i); i++) {
        shared_curve = open_curve(decoding_spec(i), AGC_KERNEL_AUTO, 0);
        on_threads(THREADS, decode_on_shared_curve);
        agc_free(shared_curve);
    }
    for (size_t i = 0; i < COUNT(layouts); i++) {
        uint8_t present[4096];
        memset(present, 1, sizeof present);
        present[0] = 0;
        shared_shards = open_shards(layouts[i], AGC_KERNEL_AUTO, 0);
        OK(agc_repair_new(shared_shards, present, NULL, &shared_repair, NULL));
        on_threads(THREADS, use_shared_shards);
        agc_repair_free(shared_repair);
        agc_shards_free(shared_shards);
    }
}

// Deep transforms and large radices, where recursion or a stack array would show.
static void *large_codes(void *unused) {
    static const char *const specs[] = {
        "hermitian q=4096 k=100000 basis=monomial",
        "tower q=4 levels=12 k=5000",
        "plane q=65537 a=y^2 u=x^3+7 k=30000",
        "hermitian q=961 k=15000",
        "reed-solomon q=2039 k=1000",
    };
    for (int32_t kernel = AGC_KERNEL_PORTABLE; *agc_kernel_name(kernel); kernel++) {
        if (!agc_kernel_available(kernel)) {
            continue;
        }
        for (size_t i = 0; i < COUNT(specs); i++) {
            CONTEXT("%s on %s", specs[i], agc_kernel_name(kernel));
            agc_curve *curve = open_curve(specs[i], kernel, 0);
            for (size_t lanes = 1; lanes <= 9; lanes += 8) {
                batch b = new_batch(curve, lanes);
                OK(encode(curve, b));
                reproduce(curve, b);
                free_batch(b);
            }
            agc_free(curve);
        }
        agc_shards *shards = open_shards((layout){AGC_SHARDS_MDS, 32768, 32768}, kernel, 0);
        stripe s = new_stripe(shards, 66);
        exercise(shards, s);
        free_stripe(s);
        agc_shards_free(shards);
    }
    return unused;
}

// Jobs large enough to be worth sharing: the same bytes with threads, without, and when none start.
static void threads_start_only_when_asked(void) {
    static const struct {
        const char *spec;
        size_t lanes;
    } jobs[] = {{"hermitian q=256 k=2048", 2048}, {"hermitian q=16384 k=1000000", 1}};
    for (size_t i = 0; i < COUNT(jobs); i++) {
        CONTEXT("%s", jobs[i].spec);
        threads_started = 0;
        agc_curve *alone = open_curve(jobs[i].spec, AGC_KERNEL_AUTO, (uint32_t)i);
        batch b = new_batch(alone, jobs[i].lanes);
        OK(encode(alone, b));
        reproduce(alone, b);
        CHECK(threads_started == 0);
        agc_curve *helped = open_curve(jobs[i].spec, AGC_KERNEL_AUTO, 2);
        CHECK(agc_curve_threads(helped) == 2);
        for (int refuse = 1; refuse >= 0; refuse--) {
            refuse_threads = refuse;
            threads_started = 0;
            reproduce(helped, b);
            CHECK(threads_started > 0);
        }
        reproduce(helped, b);
        CHECK(threads_started == 1);
        free_batch(b);
        agc_free(alone);
        agc_free(helped);
    }

    CONTEXT("shards");
    threads_started = 0;
    agc_shards *alone = open_shards(layouts[2], AGC_KERNEL_AUTO, 0);
    stripe s = new_stripe(alone, 4096);
    exercise(alone, s);
    CHECK(threads_started == 0);
    agc_shards *helped = open_shards(layouts[2], AGC_KERNEL_AUTO, 2);
    CHECK(agc_shards_threads(helped) == 2);
    for (int refuse = 1; refuse >= 0; refuse--) {
        refuse_threads = refuse;
        threads_started = 0;
        exercise(helped, s);
        CHECK(threads_started > 0);
    }
    CHECK(threads_started == 1);
    free_stripe(s);
    agc_shards_free(alone);
    agc_shards_free(helped);
}

static void *use_shared_threads(void *index) {
    agc_curve *own = open_curve(agc_curve_spec(shared_curve), AGC_KERNEL_AUTO, 0);
    size_t rows = agc_curve_length(own);
    damage d = new_damage(own, (100000 / rows) + 7 * (uintptr_t)index, (uintptr_t)index % 2, 3);
    batch known = new_batch(own, 2000000 / rows);
    OK(encode(own, known));
    pthread_barrier_wait(&together);
    for (int round = 0; round < 3; round++) {
        reproduce(shared_curve, known);
        undo(shared_curve, d);
    }
    free_batch(known);
    free_damage(d);
    agc_free(own);
    return NULL;
}

// One caller, who has the handle's threads to itself, and then several who compete for them.
static void share_a_handles_threads(void) {
    static const char *const specs[] = {"reed-solomon q=256 n=255 k=223 layout=systematic",
                                        "hermitian q=64 k=256", "reed-solomon q=257 k=100"};
    for (size_t i = 0; i < COUNT(specs); i++) {
        for (unsigned callers = 1; callers <= 4; callers += 3) {
            CONTEXT("%s, %u callers", specs[i], callers);
            threads_started = 0;
            shared_curve = open_curve(specs[i], AGC_KERNEL_AUTO, 2);
            on_threads(callers, use_shared_threads);
            CHECK(threads_started == (int)callers + 1);
            agc_free(shared_curve);
        }
    }
}

// Too few lanes for strips, so the threads take whole words. One spoilt word fails the batch.
static void threads_share_a_few_words(void) {
    static const char *const specs[] = {"reed-solomon q=65536 k=30000", "hermitian q=289 k=2456"};
    for (size_t i = 0; i < COUNT(specs); i++) {
        for (size_t lanes = 5; lanes <= 37; lanes += 32) {
            CONTEXT("%s, %zu lanes", specs[i], lanes);
            agc_curve *alone = open_curve(specs[i], AGC_KERNEL_AUTO, 0);
            agc_curve *helped = open_curve(specs[i], AGC_KERNEL_AUTO, 3);
            batch b = new_batch(alone, lanes);
            OK(encode(alone, b));
            reproduce(helped, b);
            damage clean = new_damage(alone, lanes, false, 0);
            undo(helped, clean);
            set_symbol(b.codeword, 2, lanes - 1, get_symbol(b.codeword, 2, lanes - 1) == 0);
            GIVES(AGC_ERR_NOT_A_CODEWORD, unencode(helped, b));
            free_damage(clean);
            free_batch(b);
            agc_free(alone);
            agc_free(helped);
        }
    }
}

// Lanes that cannot be corrected are left as they were, whichever thread meets them.
static void threads_leave_hopeless_lanes(void) {
    static const char *const specs[] = {"reed-solomon q=256 n=255 k=223", "hermitian q=64 k=400"};
    for (size_t i = 0; i < COUNT(specs); i++) {
        CONTEXT("hopeless lanes of %s", specs[i]);
        agc_curve *helped = open_curve(specs[i], AGC_KERNEL_AUTO, 2);
        damage d = new_damage(helped, 300, true, 2);
        for (size_t index = 0; index < d.sent.codeword_bytes; index += 100) {
            d.received[index] = (uint8_t)random_below(64);
        }
        desk on = new_desk(d);
        GIVES(AGC_ERR_UNRECOVERABLE, make_call(helped, CALL_BATCH, d, on, 2));
        for (size_t lane = 0; lane < d.sent.lanes; lane++) {
            bool is_hopeless = lane % 100 == 0;
            CHECK(count_of(on, lane) == (is_hopeless ? SIZE_MAX : d.errors));
            CHECK(same_lane(d, on.words, is_hopeless ? d.received : d.sent.codeword, lane));
        }
        free_desk(on);
        free_damage(d);
        agc_free(helped);
    }
}

int main(void) {
    // First, while this process has not yet called the library.
    for (size_t i = 0; sample_spec(i); i++) {
        race_in_a_fresh_process(sample_spec(i));
    }
    share_handles();
    on_threads(1, large_codes);
    threads_start_only_when_asked();
    share_a_handles_threads();
    threads_share_a_few_words();
    threads_leave_hopeless_lanes();
    return 0;
}
