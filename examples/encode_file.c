// Encodes a file with the [4096, 2048] Hermitian code, overwrites a fifth of the bytes at random,
// decodes it and compares the result with the file.
//
//     encode_file FILE

#define _POSIX_C_SOURCE 200809L

#include <agcfft.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// Over GF(256) any bytes are symbols, so the file needs no conversion.
#define SPEC "hermitian q=256 k=2048"
#define LENGTH 4096
#define DIMENSION 2048
// The bytes overwritten in each word: a fifth, rounded up. The code corrects any 964.
#define OVERWRITTEN ((LENGTH + 4) / 5)
// The words that are in memory at one time.
#define WORDS 64
// The first piece is repeated for so long, or a small file would be timed on a single cold call.
#define LEAST_SECONDS 0.1

static void fail(const char *what, const char *cause) {
    fprintf(stderr, "encode_file: %s: %s\n", what, cause);
    exit(1);
}

static void require(agc_status status, const char *what) {
    if (status != AGC_OK) {
        fail(what, agc_status_text(status));
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static size_t random_below(size_t bound) { return (size_t)rand() % bound; }

// A piece of the file, cut into the messages of `count` words.
typedef struct {
    size_t count;
    uint8_t messages[WORDS][DIMENSION];
    uint8_t words[WORDS][LENGTH];
    uint8_t decoded[WORDS][DIMENSION];
    size_t errors[WORDS];
} piece;

// The time that a step has taken, and the bytes of message that it has handled.
typedef struct {
    double seconds;
    double bytes;
} meter;

static void record(meter *spent, double start, const piece *p) {
    spent->seconds += now() - start;
    spent->bytes += (double)(DIMENSION * p->count);
}

static void encode(const agc_curve *curve, piece *p, meter *spent) {
    double start = now();
    for (size_t i = 0; i < p->count; i++) {
        require(agc_encode(curve, p->messages[i], DIMENSION, p->words[i], LENGTH), "encoding");
    }
    record(spent, start, p);
}

// Gives other values to OVERWRITTEN different bytes of a word.
static void overwrite(uint8_t *word) {
    size_t left = OVERWRITTEN;
    for (size_t i = 0; left > 0; i++) {
        if (random_below(LENGTH - i) < left) {
            word[i] ^= (uint8_t)(1 + random_below(255));
            left--;
        }
    }
}

static void decode(const agc_curve *curve, piece *p, meter *spent) {
    double start = now();
    for (size_t i = 0; i < p->count; i++) {
        require(agc_decode(curve, p->words[i], LENGTH, NULL, AGC_ANY_ERRORS, p->decoded[i],
                           DIMENSION, &p->errors[i]),
                "decoding");
    }
    record(spent, start, p);
}

// Takes a piece there and back. Each step runs again until it has had LEAST_SECONDS in all.
static void round_trip(const agc_curve *curve, piece *p, meter *encoding, meter *decoding) {
    do {
        encode(curve, p, encoding);
    } while (encoding->seconds < LEAST_SECONDS);
    for (size_t i = 0; i < p->count; i++) {
        overwrite(p->words[i]);
    }
    do {
        decode(curve, p, decoding);
    } while (decoding->seconds < LEAST_SECONDS);
    if (memcmp(p->messages, p->decoded, DIMENSION * p->count) != 0) {
        fail("round trip", "the bytes differ");
    }
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: encode_file FILE\n");
        return 2;
    }
    FILE *file = fopen(argv[1], "rb");
    if (!file) {
        fail(argv[1], strerror(errno));
    }
    agc_curve *curve;
    agc_error why;
    if (agc_curve_from_spec(SPEC, &curve, &why) != AGC_OK) {
        fail("building the code", why.message);
    }
    static piece p;
    srand((unsigned)time(NULL));

    meter encoding = {0, 0};
    meter decoding = {0, 0};
    uint64_t bytes = 0;
    uint64_t words = 0;
    uint64_t corrected = 0;
    for (size_t got; (got = fread(p.messages, 1, sizeof p.messages, file)) > 0;) {
        p.count = (got + DIMENSION - 1) / DIMENSION;
        memset((uint8_t *)p.messages + got, 0, p.count * DIMENSION - got);
        round_trip(curve, &p, &encoding, &decoding);
        bytes += got;
        words += p.count;
        for (size_t i = 0; i < p.count; i++) {
            corrected += p.errors[i];
        }
    }
    if (ferror(file)) {
        fail(argv[1], strerror(errno));
    }

    printf("code       %s\n", agc_curve_spec(curve));
    printf("           n = %zu, k = %zu, distance >= %" PRIu64 ", genus %" PRIu64 "\n",
           agc_curve_length(curve), agc_curve_dimension(curve), agc_curve_distance_bound(curve),
           agc_curve_genus(curve));
    printf("kernel     %s (agcfft %s)\n", agc_kernel_name(agc_curve_kernel(curve)), agc_version());
    printf("file       %" PRIu64 " bytes in %" PRIu64 " words\n", bytes, words);
    printf("damage     %" PRIu64 " of %" PRIu64 " encoded bytes overwritten at random\n",
           words * OVERWRITTEN, words * LENGTH);
    printf("corrected  %" PRIu64 " errors\n", corrected);
    if (bytes > 0) {
        printf("encode     %.0f MB/s of message\n", 1e-6 * encoding.bytes / encoding.seconds);
        printf("decode     %.2f MB/s of message\n", 1e-6 * decoding.bytes / decoding.seconds);
    }
    printf("round trip identical\n");

    agc_free(curve);
    fclose(file);
    return 0;
}
