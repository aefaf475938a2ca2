// Copies the shared cases from standard input to standard output, with each digest worked out
// through the C API. It is C99, and runs against every way of linking the library.
#include <agcfft.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint64_t state, digest;

static uint64_t below(uint64_t bound) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 32) % bound;
}

// FNV-1a, taking a whole number at each step.
static void absorb(uint64_t number) { digest = (digest ^ number) * 0x100000001b3u; }

static void check(agc_status status) {
    if (status == AGC_OK) return;
    fprintf(stderr, "%s\n", agc_status_text(status));
    exit(1);
}

static void *allocate(size_t count, size_t width) {
    void *memory = calloc(count, width);
    check(memory ? AGC_OK : AGC_ERR_MEMORY);
    return memory;
}

static void fill(void *symbols, size_t count, size_t width, uint64_t q) {
    for (size_t i = 0; i < count; i++) {
        if (width == 1) ((uint8_t *)symbols)[i] = (uint8_t)below(q);
        if (width == 2) ((uint16_t *)symbols)[i] = (uint16_t)below(q);
        if (width == 4) ((uint32_t *)symbols)[i] = (uint32_t)below(q);
    }
}

static void absorb_all(const void *symbols, size_t count, size_t width) {
    for (size_t i = 0; i < count; i++) {
        if (width == 1) absorb(((const uint8_t *)symbols)[i]);
        if (width == 2) absorb(((const uint16_t *)symbols)[i]);
        if (width == 4) absorb(((const uint32_t *)symbols)[i]);
    }
}

static void code_case(size_t lanes, const char *spec) {
    agc_curve *curve;
    check(agc_curve_from_spec(spec, &curve, NULL));
    size_t n = agc_curve_length(curve);
    size_t k = agc_curve_dimension(curve);
    size_t width = agc_curve_symbol_bytes(curve);
    size_t variables = agc_curve_variables(curve);
    absorb(agc_curve_genus(curve));
    absorb(agc_curve_lambda(curve));
    absorb(agc_curve_modulus(curve));

    uint32_t *rows = allocate(n * variables, sizeof *rows);
    check(agc_curve_points(curve, rows, n * variables));
    absorb_all(rows, n * variables, sizeof *rows);
    check(agc_curve_exponents(curve, rows, k * variables));
    absorb_all(rows, k * variables, sizeof *rows);
    free(rows);

    void *message = allocate(k * lanes, width);
    void *codeword = allocate(n * lanes, width);
    fill(message, k * lanes, width, agc_curve_field_order(curve));
    check(agc_encode_batch(curve, lanes, message, k * lanes * width, codeword, n * lanes * width));
    absorb_all(codeword, n * lanes, width);
    free(message);
    free(codeword);
    agc_free(curve);
}

static void shards_case(int32_t kind, size_t data, size_t parity, size_t size) {
    agc_shards *shards;
    check(agc_shards_new(kind, data, parity, &shards, NULL));
    absorb(agc_shards_genus(shards));
    absorb(agc_shards_symbol_bytes(shards));

    size_t total = data + parity;
    uint8_t *bytes = allocate(total, size);
    uint8_t **all = allocate(total, sizeof *all);
    fill(bytes, total * size, 1, 256);
    for (size_t i = 0; i < total; i++) all[i] = bytes + i * size;
    check(agc_shards_encode(shards, (const uint8_t *const *)all, all + data, size));
    absorb_all(bytes, total * size, 1);
    free(all);
    free(bytes);
    agc_shards_free(shards);
}

int main(void) {
    char line[256], spec[256];
    while (fgets(line, sizeof line, stdin)) {
        int32_t kind;
        size_t lanes, data, parity, size;
        state = 0;
        digest = 0xcbf29ce484222325u;
        if (line[0] == '#') {
            fputs(line, stdout);
            continue;
        } else if (sscanf(line, "%*s code %zu %255[^\n]", &lanes, spec) == 2) {
            code_case(lanes, spec);
        } else if (sscanf(line, "%*s shards %" SCNd32 " %zu %zu %zu",
                          &kind, &data, &parity, &size) == 4) {
            shards_case(kind, data, parity, size);
        } else {
            fprintf(stderr, "not a case: %s", line);
            return 1;
        }
        printf("%016" PRIx64 "%s", digest, strchr(line, ' '));
    }
    return 0;
}
