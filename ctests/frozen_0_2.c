// What version 0.2 added to the promises of frozen.c. Later versions must pass it unchanged: add to
// it, but never edit a line. Like that file, it shares nothing with the other tests.

#include <agcfft.h>
#include <stdio.h>
#include <string.h>

// A declaration that disagrees with the header's does not compile.
agc_status agc_correct(const agc_curve *, void *, size_t, const uint8_t *, size_t, uint8_t *,
                       size_t *);
agc_status agc_decode(const agc_curve *, const void *, size_t, const uint8_t *, size_t, void *,
                      size_t, size_t *);
agc_status agc_correct_batch(const agc_curve *, size_t, void *, size_t, const uint8_t *, size_t,
                             size_t *);
agc_status agc_shards_correct(const agc_shards *, uint8_t *const *, const uint8_t *, size_t,
                              uint8_t *);
agc_status agc_shards_update(const agc_shards *, size_t, const uint8_t *, const uint8_t *,
                             uint8_t *const *, size_t);

static int broken;

#define KEEP(promise) (void)((promise) || (broken = fprintf(stderr, "broken: %s\n", #promise)))
#define FIELD(type, name, offset, size)                                                            \
    KEEP(offsetof(type, name) == (offset) && sizeof((type *)0)->name == (size))
#define SAME(a, b) (sizeof(a) == sizeof(b) && memcmp(a, b, sizeof(a)) == 0)

static void numbers_and_layouts(void) {
    KEEP(AGC_ANY_ERRORS == SIZE_MAX);
    KEEP(AGC_LAYOUT_PLAIN == 1);
    KEEP(AGC_LAYOUT_SYSTEMATIC == 2);
    FIELD(agc_params, n, 192 + 4 * sizeof(void *), 8);
    FIELD(agc_params, layout, 200 + 4 * sizeof(void *), 4);
}

// The values of 1 + w y + x on the Hermitian curve over GF(4), as in frozen.c. The distance is 5.
static const char spec[] = "hermitian q=4 k=3 form=artin-schreier";
static const uint8_t message[3] = {1, 2, 1};
static const uint8_t codeword[8] = {1, 3, 3, 1, 0, 2, 1, 3};

// With x^2 as a fourth function, point 3 depends on those before it, so point 4 takes its place.
static void systematic_word(void) {
    const agc_params params = {.family = AGC_FAMILY_HERMITIAN,
                               .q = 4,
                               .k = 4,
                               .form = AGC_FORM_ARTIN_SCHREIER,
                               .n = 7,
                               .layout = AGC_LAYOUT_SYSTEMATIC};
    const uint8_t expected[7] = {1, 3, 3, 0, 1, 2, 1};
    const uint32_t order[14] = {0, 0, 0, 1, 1, 2, 2, 2, 1, 3, 2, 3, 3, 2};
    uint8_t word[7] = {0};
    uint32_t points[14] = {0};
    agc_curve *curve;
    KEEP(agc_curve_new(&params, &curve, NULL) == AGC_OK);
    KEEP(strcmp(agc_curve_spec(curve), "hermitian q=4 k=4 modulus=7 basis=fft form=artin-schreier "
                                       "points=all domain=4 n=7 layout=systematic") == 0);
    KEEP(agc_encode(curve, expected, 4, word, 7) == AGC_OK && SAME(word, expected));
    KEEP(agc_curve_points(curve, points, 14) == AGC_OK && SAME(points, order));
    agc_free(curve);
}

// One error, one flagged erasure, and one symbol that is not in the field.
static void one_word(void) {
    const uint8_t received[8] = {0, 3, 9, 1, 0, 2, 0, 3};
    const uint8_t erased[8] = {1, 0, 0, 0, 0, 0, 0, 0};
    const uint8_t changed[8] = {0, 0, 0, 0, 0, 0, 1, 0};
    uint8_t word[8];
    uint8_t wrong[8] = {0};
    uint8_t back[3] = {0};
    size_t errors = 0;
    agc_curve *curve;
    KEEP(agc_curve_from_spec(spec, &curve, NULL) == AGC_OK);
    KEEP(agc_decode(curve, received, 8, erased, AGC_ANY_ERRORS, back, 3, &errors) == AGC_OK);
    KEEP(SAME(back, message) && errors == 1);

    memcpy(word, received, 8);
    KEEP(agc_correct(curve, word, 8, erased, 0, NULL, NULL) == AGC_ERR_UNRECOVERABLE);
    KEEP(SAME(word, received));
    errors = 0;
    KEEP(agc_correct(curve, word, 8, erased, AGC_ANY_ERRORS, wrong, &errors) == AGC_OK);
    KEEP(SAME(word, codeword) && SAME(wrong, changed) && errors == 1);
    agc_free(curve);
}

// The first lane has two errors, which is past `max_errors`, and the second has one.
static void batch(void) {
    uint8_t words[8][2];
    uint8_t expected[8][2];
    size_t errors[2] = {0};
    agc_curve *curve;
    for (size_t i = 0; i < 8; i++) {
        expected[i][0] = words[i][0] = (uint8_t)(codeword[i] ^ (i < 2));
        expected[i][1] = words[i][1] = codeword[i];
    }
    words[5][1] ^= 1;
    KEEP(agc_curve_from_spec(spec, &curve, NULL) == AGC_OK);
    KEEP(agc_correct_batch(curve, 2, words, 16, NULL, 1, errors) == AGC_ERR_UNRECOVERABLE);
    KEEP(SAME(words, expected) && errors[0] == SIZE_MAX && errors[1] == 1);
    agc_free(curve);
}

// Two data and two parity shards are the values of a line at 0, 1, 0xD6 and 0xD7.
static void shards(void) {
    const uint8_t expected[4][2] = {{0, 7}, {1, 7}, {0xD6, 7}, {0xD7, 7}};
    const uint8_t earlier[2] = {5, 6};
    const uint8_t changed[4] = {1, 0, 0, 1};
    uint8_t bytes[4][2] = {{0, 7}, {1, 7}, {0, 0}, {0, 0}};
    uint8_t *all[4] = {bytes[0], bytes[1], bytes[2], bytes[3]};
    uint8_t damaged[4] = {0};
    agc_shards *code;
    KEEP(agc_shards_new(AGC_SHARDS_MDS, 2, 2, &code, NULL) == AGC_OK);
    KEEP(agc_shards_update(code, 1, NULL, earlier, all + 2, 2) == AGC_OK);
    KEEP(agc_shards_update(code, 0, NULL, bytes[0], all + 2, 2) == AGC_OK);
    KEEP(agc_shards_update(code, 1, earlier, bytes[1], all + 2, 2) == AGC_OK);
    KEEP(SAME(bytes, expected));
    bytes[0][1] = bytes[3][0] = 0xFF;
    KEEP(agc_shards_correct(code, all, NULL, 2, damaged) == AGC_OK);
    KEEP(SAME(bytes, expected) && SAME(damaged, changed));
    agc_shards_free(code);
}

static void no_parity(int32_t kind) {
    const uint8_t byte = 1;
    const uint8_t *data[2] = {&byte, &byte};
    agc_shards *code;
    KEEP(agc_shards_new(kind, 2, 0, &code, NULL) == AGC_OK);
    KEEP(agc_shards_encode(code, data, NULL, 1) == AGC_OK);
    KEEP(agc_shards_verify(code, data, 1) == AGC_OK && agc_shards_guaranteed_losses(code) == 0);
    agc_shards_free(code);
}

int main(void) {
    numbers_and_layouts();
    systematic_word();
    one_word();
    batch();
    shards();
    no_parity(AGC_SHARDS_MDS);
    no_parity(AGC_SHARDS_CURVE);
    return broken != 0;
}
