// Encodes a file with the [4096, 2048] Hermitian code, unencodes it and compares the bytes.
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

// Words in one call. Over GF(256) any bytes are symbols, so the file needs no conversion.
#define LANES 1024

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

typedef struct {
    double encoding, unencoding;
} seconds;

// `buffer` holds the messages, and after them has room for the codewords and for the way back.
static void round_trip(const agc_curve *curve, size_t lanes, uint8_t *buffer, seconds *spent) {
    size_t in = agc_curve_dimension(curve) * lanes, out = agc_curve_length(curve) * lanes;
    uint8_t *message = buffer, *codeword = message + in, *back = codeword + out;
    double start = now();
    require(agc_encode_batch(curve, lanes, message, in, codeword, out), "encoding");
    double middle = now();
    require(agc_unencode_batch(curve, lanes, codeword, out, back, in), "unencoding");
    spent->encoding += middle - start;
    spent->unencoding += now() - middle;
    if (memcmp(message, back, in) != 0) {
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
    if (agc_curve_from_spec("hermitian q=256 k=2048", &curve, &why) != AGC_OK) {
        fail("building the code", why.message);
    }
    size_t n = agc_curve_length(curve), k = agc_curve_dimension(curve);
    uint8_t *buffer = calloc(LANES, k + n + k);
    if (!buffer) {
        fail("buffers", strerror(errno));
    }

    // The first call builds tables and faults in pages, which is no part of the throughput.
    seconds warm_up = {0, 0}, spent = {0, 0};
    round_trip(curve, LANES, buffer, &warm_up);

    uint64_t bytes = 0, words = 0;
    for (size_t got; (got = fread(buffer, 1, k * LANES, file)) > 0;) {
        size_t lanes = (got + k - 1) / k;
        memset(buffer + got, 0, lanes * k - got);
        round_trip(curve, lanes, buffer, &spent);
        bytes += got;
        words += lanes;
    }
    if (ferror(file)) {
        fail(argv[1], strerror(errno));
    }

    printf("code       %s\n", agc_curve_spec(curve));
    printf("           n = %zu, k = %zu, distance >= %" PRIu64 ", genus %" PRIu64 "\n", n, k,
           agc_curve_distance_bound(curve), agc_curve_genus(curve));
    printf("kernel     %s (agcfft %s)\n", agc_kernel_name(agc_curve_kernel(curve)), agc_version());
    printf("file       %" PRIu64 " bytes in %" PRIu64 " words\n", bytes, words);
    if (bytes > 0) {
        printf("encode     %.0f MB/s\n", 1e-6 * (double)bytes / spent.encoding);
        printf("unencode   %.0f MB/s\n", 1e-6 * (double)bytes / spent.unencoding);
    }
    if (bytes > 0 && words < LANES) {
        printf("           (a file of %zu MiB or more fills a batch)\n", k * LANES >> 20);
    }
    printf("round trip identical\n");

    free(buffer);
    agc_free(curve);
    fclose(file);
    return 0;
}
