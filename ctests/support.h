// Checks, seeded data and fixtures for the C tests. Include it first.

#ifndef SUPPORT_H
#define SUPPORT_H

#define _GNU_SOURCE

#include <agcfft.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef _WIN32
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

// What outputs are filled with before a call.
#define GARBAGE 0xA5

// The case in hand, for the report of a failure.
static __thread char context[200];
#define CONTEXT(...) snprintf(context, sizeof context, __VA_ARGS__)

static inline void check(bool holds, const char *file, int line, const char *what,
                         const char *got) {
    if (!holds) {
        fprintf(stderr, "%s:%d: failed: %s\n  got: %s\n  case: %s\n", file, line, what, got,
                context);
        _exit(1);
    }
}

#define CHECK(condition) check(condition, __FILE__, __LINE__, #condition, "false")

#define GIVES(expected, call)                                                                      \
    do {                                                                                           \
        agc_status got = (call);                                                                   \
        check(got == (expected), __FILE__, __LINE__, #call " gives " #expected,                    \
              agc_status_text(got));                                                               \
    } while (0)

#define OK(call) GIVES(AGC_OK, call)

#define SAYS(why, words)                                                                           \
    check(strstr((why).message, words) != NULL, __FILE__, __LINE__, words, (why).message)

static inline uint32_t random_below(uint64_t bound) {
    static __thread uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 32) % bound);
}

// Exactly `bytes` of garbage, so that a memory checker sees any overrun.
static inline void *garbage(size_t bytes) {
    void *buffer = malloc(bytes);
    CHECK(buffer != NULL);
    return memset(buffer, GARBAGE, bytes);
}

static inline bool untouched(const void *buffer, size_t bytes) {
    const uint8_t *start = buffer;
    return bytes == 0 || (start[0] == GARBAGE && memcmp(start, start + 1, bytes - 1) == 0);
}

static inline bool same(const void *a, const void *b, size_t bytes) {
    return memcmp(a, b, bytes) == 0;
}

static inline void set_symbol(uint8_t *symbols, size_t width, size_t index, uint32_t value) {
    uint8_t narrow = (uint8_t)value;
    uint16_t middle = (uint16_t)value;
    const void *source = width == 1 ? (void *)&narrow : width == 2 ? (void *)&middle : &value;
    memcpy(symbols + index * width, source, width);
}

// One code for each kind of field arithmetic and each kind of step.
static inline const char *sample_spec(size_t index) {
    static const char *const specs[] = {
        "hermitian q=256 k=2048",
        "hermitian q=16 k=37 basis=monomial",
        "hermitian q=16 k=20 form=kummer",
        "reed-solomon q=256 k=1 domain=2",
        "reed-solomon q=256 k=100 domain=128",
        "reed-solomon q=65536 k=75 domain=128",
        "reed-solomon q=1048576 k=21 domain=32",
        "reed-solomon q=107 k=50",
        "reed-solomon q=2013265921 k=77 domain=120",
        "norm-trace q=64 kappa=4 e=7 k=50",
        "hermitian q=25 k=61",
        "reed-solomon q=961 k=31 domain=60",
        "plane q=257 a=y^2 u=x^3+7 k=99 basis=monomial",
        "tower q=9 levels=3 k=40",
    };
    return index < COUNT(specs) ? specs[index] : NULL;
}

static inline agc_curve *open_curve(const char *spec, int32_t kernel, uint32_t threads) {
    agc_options options = {.kernel = kernel, .threads = threads};
    agc_curve *curve;
    agc_error why;
    agc_status status = agc_curve_from_spec_with(spec, &options, &curve, &why);
    check(status == AGC_OK, __FILE__, __LINE__, spec, why.message);
    return curve;
}

// Random messages, with garbage where their codewords go.
typedef struct {
    size_t lanes;
    size_t message_bytes;
    size_t codeword_bytes;
    uint8_t *message;
    uint8_t *codeword;
} batch;

static inline batch new_batch(const agc_curve *curve, size_t lanes) {
    size_t width = agc_curve_symbol_bytes(curve);
    size_t symbols = agc_curve_dimension(curve) * lanes;
    batch b = {.lanes = lanes,
               .message_bytes = symbols * width,
               .codeword_bytes = agc_curve_length(curve) * lanes * width};
    b.message = garbage(b.message_bytes);
    b.codeword = garbage(b.codeword_bytes);
    uint64_t q = agc_curve_field_order(curve);
    for (size_t i = 0; i < symbols; i++) {
        set_symbol(b.message, width, i, random_below(q));
    }
    return b;
}

static inline void free_batch(batch b) {
    free(b.message);
    free(b.codeword);
}

// These two make the single-word call when there is one lane.
static inline agc_status encode(const agc_curve *curve, batch b) {
    return b.lanes == 1
               ? agc_encode(curve, b.message, b.message_bytes, b.codeword, b.codeword_bytes)
               : agc_encode_batch(curve, b.lanes, b.message, b.message_bytes, b.codeword,
                                  b.codeword_bytes);
}

static inline agc_status unencode(const agc_curve *curve, batch b) {
    return b.lanes == 1
               ? agc_unencode(curve, b.codeword, b.codeword_bytes, b.message, b.message_bytes)
               : agc_unencode_batch(curve, b.lanes, b.codeword, b.codeword_bytes, b.message,
                                    b.message_bytes);
}

// Checks that `curve` takes the message of `known` to its codeword and back, in the given buffers.
static inline void reproduce_in(const agc_curve *curve, batch known, uint8_t *message,
                                uint8_t *codeword) {
    batch b = known;
    b.message = memcpy(message, known.message, b.message_bytes);
    b.codeword = memset(codeword, GARBAGE, b.codeword_bytes);
    OK(encode(curve, b));
    CHECK(same(message, known.message, b.message_bytes));
    memset(message, GARBAGE, b.message_bytes);
    OK(unencode(curve, b));
    CHECK(same(message, known.message, b.message_bytes));
    CHECK(same(codeword, known.codeword, b.codeword_bytes));
}

static inline void reproduce(const agc_curve *curve, batch known) {
    uint8_t *message = garbage(known.message_bytes);
    uint8_t *codeword = garbage(known.codeword_bytes);
    reproduce_in(curve, known, message, codeword);
    free(message);
    free(codeword);
}

typedef struct {
    int32_t kind;
    size_t data;
    size_t parity;
} layout;

static inline agc_shards *open_shards(layout l, int32_t kernel, uint32_t threads) {
    agc_options options = {.kernel = kernel, .threads = threads};
    agc_shards *shards;
    agc_error why;
    agc_status status = agc_shards_new_with(l.kind, l.data, l.parity, &options, &shards, &why);
    check(status == AGC_OK, __FILE__, __LINE__, "agc_shards_new_with", why.message);
    return shards;
}

// An encoded stripe, each shard in an allocation of its own, and a copy of it in one slab.
typedef struct {
    size_t data;
    size_t count;
    size_t bytes;
    uint8_t **all;
    uint8_t *present;
    uint8_t *copy;
} stripe;

static inline const uint8_t *const *inputs(stripe s) { return (const uint8_t *const *)s.all; }

static inline agc_status encode_stripe(const agc_shards *shards, stripe s) {
    return agc_shards_encode(shards, inputs(s), s.all + s.data, s.bytes);
}

static inline agc_status recover_stripe(const agc_shards *shards, stripe s) {
    return agc_shards_recover(shards, s.all, s.present, s.bytes);
}

static inline stripe new_stripe(const agc_shards *shards, size_t bytes) {
    size_t data = agc_shards_data_count(shards);
    size_t count = data + agc_shards_parity_count(shards);
    stripe s = {.data = data, .count = count, .bytes = bytes};
    s.present = memset(garbage(count), 1, count);
    s.copy = garbage(count * bytes);
    s.all = garbage(count * sizeof *s.all);
    for (size_t i = 0; i < count; i++) {
        s.all[i] = garbage(bytes);
        for (size_t j = 0; i < data && j < bytes; j++) {
            s.all[i][j] = (uint8_t)random_below(256);
        }
    }
    OK(encode_stripe(shards, s));
    for (size_t i = 0; i < count; i++) {
        memcpy(s.copy + i * bytes, s.all[i], bytes);
    }
    return s;
}

static inline void free_stripe(stripe s) {
    for (size_t i = 0; i < s.count; i++) {
        free(s.all[i]);
    }
    free(s.all);
    free(s.present);
    free(s.copy);
}

static inline bool shard_intact(stripe s, size_t i) {
    return same(s.all[i], s.copy + i * s.bytes, s.bytes);
}

static inline bool intact(stripe s) {
    size_t i = 0;
    while (i < s.count && shard_intact(s, i)) {
        i++;
    }
    return i == s.count;
}

// True if nothing has been written since the losses.
static inline bool as_lost(stripe s) {
    size_t i = 0;
    while (i < s.count && (s.present[i] ? shard_intact(s, i) : untouched(s.all[i], s.bytes))) {
        i++;
    }
    return i == s.count;
}

static inline void restore(stripe s) {
    for (size_t i = 0; i < s.count; i++) {
        memcpy(s.all[i], s.copy + i * s.bytes, s.bytes);
        s.present[i] = 1;
    }
}

static inline void lose(stripe s, size_t i) {
    s.present[i] = 0;
    memset(s.all[i], GARBAGE, s.bytes);
}

static inline void lose_parity(stripe s) {
    restore(s);
    for (size_t i = s.data; i < s.count; i++) {
        lose(s, i);
    }
}

static inline void lose_at_random(stripe s, size_t losses) {
    restore(s);
    while (losses > 0) {
        size_t i = random_below(s.count);
        losses -= s.present[i];
        lose(s, i);
    }
}

// Fills shard `i` with unrelated bytes, and leaves it marked as present.
static inline void spoil(stripe s, size_t i) {
    for (size_t j = 0; j < s.bytes; j++) {
        s.all[i][j] = (uint8_t)random_below(256);
    }
}

// Corrects the stripe, and checks that just the damaged shards are flagged in `damaged`.
static inline void correct_stripe(const agc_shards *shards, stripe s, uint8_t *damaged) {
    uint8_t *expected = garbage(s.count);
    for (size_t i = 0; i < s.count; i++) {
        expected[i] = s.present[i] && !shard_intact(s, i);
    }
    OK(agc_shards_correct(shards, s.all, s.present, s.bytes, damaged));
    CHECK(intact(s) && same(damaged, expected, s.count));
    free(expected);
}

// Some losses, then a spoilt shard and a flipped bit, as far as the guarantee allows.
static inline void exercise_correction(const agc_shards *shards, stripe s, uint8_t *damaged) {
    size_t guaranteed = agc_shards_guaranteed_losses(shards);
    size_t losses = guaranteed / 3;
    size_t radius = (guaranteed - losses) / 2;
    lose_at_random(s, losses);
    if (radius >= 1) {
        s.all[random_below(s.count)][s.bytes - 1] ^= 1;
    }
    if (radius >= 2) {
        spoil(s, random_below(s.count));
    }
    correct_stripe(shards, s, damaged);
}

// Changes a data shard to zeros and back. To add a shard is also to take it away.
static inline void exercise_update(const agc_shards *shards, stripe s) {
    size_t i = random_below(s.data);
    const uint8_t *original = s.copy + i * s.bytes;
    restore(s);
    OK(agc_shards_update(shards, i, NULL, s.all[i], s.all + s.data, s.bytes));
    memset(s.all[i], 0, s.bytes);
    OK(agc_shards_verify(shards, inputs(s), s.bytes));
    OK(agc_shards_update(shards, i, s.all[i], original, s.all + s.data, s.bytes));
    memcpy(s.all[i], original, s.bytes);
    CHECK(intact(s));
}

// Checks that every shard call on `shards` agrees with the stripe's copy.
static inline void exercise(const agc_shards *shards, stripe s) {
    lose_parity(s);
    OK(encode_stripe(shards, s));
    CHECK(intact(s));
    OK(agc_shards_verify(shards, inputs(s), s.bytes));

    // Few losses and many take different routes.
    lose_at_random(s, 1);
    OK(recover_stripe(shards, s));
    CHECK(intact(s));

    agc_repair *repair;
    lose_at_random(s, agc_shards_guaranteed_losses(shards));
    OK(agc_repair_new(shards, s.present, NULL, &repair, NULL));
    OK(agc_repair_run(repair, s.all, s.bytes));
    CHECK(intact(s));
    agc_repair_free(repair);

    exercise_update(shards, s);
    uint8_t *damaged = garbage(s.count);
    exercise_correction(shards, s, damaged);
    free(damaged);
}

#ifndef _WIN32

// The exit code of a child process. To end by a signal, as an abort does, is a failure.
static inline int exit_code(pid_t child) {
    int status;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    check(WIFEXITED(status), __FILE__, __LINE__, "the child exits", strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status);
}

// Sets the soft limit on the address space. RLIM_INFINITY lifts it as far as is allowed.
static inline void cap_memory(rlim_t bytes) {
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
}

// The bytes of address space in use.
static inline size_t address_space(void) {
    size_t pages;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm != NULL && fscanf(statm, "%zu", &pages) == 1 && fclose(statm) == 0);
    return pages * (size_t)sysconf(_SC_PAGESIZE);
}

#endif
#endif
