// What version 0.1 promised to compiled programs. Later versions must pass it unchanged: add to it,
// but never edit a line. It shares nothing with the other tests, so that it cannot drift with them.

#include <agcfft.h>
#include <stdio.h>
#include <string.h>

// A declaration that disagrees with the header's does not compile.
const char *agc_status_text(agc_status);
const char *agc_version(void);
agc_status agc_curve_from_spec(const char *, agc_curve **, agc_error *);
void agc_free(agc_curve *);
agc_status agc_encode(const agc_curve *, const void *, size_t, void *, size_t);
agc_status agc_unencode(const agc_curve *, const void *, size_t, void *, size_t);
agc_status agc_encode_batch(const agc_curve *, size_t, const void *, size_t, void *, size_t);
agc_status agc_unencode_batch(const agc_curve *, size_t, const void *, size_t, void *, size_t);
size_t agc_curve_length(const agc_curve *);
size_t agc_curve_dimension(const agc_curve *);
size_t agc_curve_symbol_bytes(const agc_curve *);
uint64_t agc_curve_field_order(const agc_curve *);
uint64_t agc_curve_modulus(const agc_curve *);
uint64_t agc_curve_genus(const agc_curve *);
uint64_t agc_curve_lambda(const agc_curve *);
uint64_t agc_curve_distance_bound(const agc_curve *);
uint64_t agc_curve_multiplications(const agc_curve *);
const char *agc_curve_spec(const agc_curve *);
size_t agc_curve_variables(const agc_curve *);
agc_status agc_curve_points(const agc_curve *, uint32_t *, size_t);
agc_status agc_curve_exponents(const agc_curve *, uint32_t *, size_t);
agc_status agc_shards_new(int32_t, size_t, size_t, agc_shards **, agc_error *);
void agc_shards_free(agc_shards *);
agc_status agc_shards_encode(const agc_shards *, const uint8_t *const *, uint8_t *const *, size_t);
agc_status agc_shards_recover(const agc_shards *, uint8_t *const *, const uint8_t *, size_t);
agc_status agc_shards_verify(const agc_shards *, const uint8_t *const *, size_t);
size_t agc_shards_guaranteed_losses(const agc_shards *);
size_t agc_shards_data_count(const agc_shards *);
size_t agc_shards_parity_count(const agc_shards *);
size_t agc_shards_symbol_bytes(const agc_shards *);
uint64_t agc_shards_genus(const agc_shards *);
agc_status agc_repair_new(const agc_shards *, const uint8_t *, const uint8_t *, agc_repair **,
                          agc_error *);
agc_status agc_repair_run(const agc_repair *, uint8_t *const *, size_t);
void agc_repair_free(agc_repair *);
agc_status agc_curve_new(const agc_params *, agc_curve **, agc_error *);
agc_status agc_curve_from_spec_with(const char *, const agc_options *, agc_curve **, agc_error *);
agc_status agc_curve_new_with(const agc_params *, const agc_options *, agc_curve **, agc_error *);
agc_status agc_shards_new_with(int32_t, size_t, size_t, const agc_options *, agc_shards **,
                               agc_error *);
int32_t agc_curve_kernel(const agc_curve *);
uint32_t agc_curve_threads(const agc_curve *);
int32_t agc_shards_kernel(const agc_shards *);
uint32_t agc_shards_threads(const agc_shards *);
const char *agc_kernel_name(int32_t);
int32_t agc_kernel_available(int32_t);

static int broken;

#define KEEP(promise) (void)((promise) || (broken = fprintf(stderr, "broken: %s\n", #promise)))
#define FIELD(type, name, offset, size)                                                            \
    KEEP(offsetof(type, name) == (offset) && sizeof((type *)0)->name == (size))

static void numbers(void) {
    KEEP(AGC_OK == 0);
    KEEP(AGC_ERR_NULL == 1);
    KEEP(AGC_ERR_LENGTH == 2);
    KEEP(AGC_ERR_OVERLAP == 3);
    KEEP(AGC_ERR_SYMBOL == 4);
    KEEP(AGC_ERR_MEMORY == 5);
    KEEP(AGC_ERR_SPEC == 6);
    KEEP(AGC_ERR_PARAMETER == 7);
    KEEP(AGC_ERR_LIMIT == 8);
    KEEP(AGC_ERR_KERNEL == 9);
    KEEP(AGC_ERR_NOT_A_CODEWORD == 10);
    KEEP(AGC_ERR_UNRECOVERABLE == 11);
    KEEP(AGC_ERR_INTERNAL == 12);
    KEEP(AGC_SHARDS_MDS == 1);
    KEEP(AGC_SHARDS_CURVE == 2);
    KEEP(AGC_FAMILY_REED_SOLOMON == 1);
    KEEP(AGC_FAMILY_HERMITIAN == 2);
    KEEP(AGC_FAMILY_NORM_TRACE == 3);
    KEEP(AGC_FAMILY_PLANE == 4);
    KEEP(AGC_FAMILY_TOWER == 5);
    KEEP(AGC_BASIS_FFT == 1);
    KEEP(AGC_BASIS_MONOMIAL == 2);
    KEEP(AGC_FORM_ARTIN_SCHREIER == 1);
    KEEP(AGC_FORM_KUMMER == 2);
    KEEP(AGC_POINTS_ALL == 1);
    KEEP(AGC_POINTS_SPLIT == 2);
    KEEP(AGC_KERNEL_AUTO == 0);
    KEEP(AGC_KERNEL_PORTABLE == 1);
    KEEP(AGC_KERNEL_AVX2 == 2);
    KEEP(AGC_KERNEL_AVX2_GFNI == 3);
    KEEP(AGC_KERNEL_AVX512_GFNI == 4);
    KEEP(AGC_KERNEL_NEON == 5);
}

static void layouts(void) {
    const size_t word = sizeof(void *);
    KEEP(sizeof(agc_status) == 4 && (agc_status)-1 < 0);
    KEEP(sizeof(agc_error) == 256);
    FIELD(agc_error, message, 0, 256);
    KEEP(sizeof(agc_options) == 64);
    FIELD(agc_options, kernel, 0, 4);
    FIELD(agc_options, threads, 4, 4);
    KEEP(sizeof(agc_params) == 208 + 4 * word);
    FIELD(agc_params, family, 0, 4);
    FIELD(agc_params, basis, 4, 4);
    FIELD(agc_params, form, 8, 4);
    FIELD(agc_params, points, 12, 4);
    FIELD(agc_params, q, 16, 8);
    FIELD(agc_params, k, 24, 8);
    FIELD(agc_params, lambda, 32, 8);
    FIELD(agc_params, modulus, 40, 8);
    FIELD(agc_params, domain, 48, 8);
    FIELD(agc_params, kappa, 56, 8);
    FIELD(agc_params, e, 64, 8);
    FIELD(agc_params, levels, 72, 8);
    FIELD(agc_params, a, 80, word);
    FIELD(agc_params, a_count, 80 + word, word);
    FIELD(agc_params, u, 80 + 2 * word, word);
    FIELD(agc_params, u_count, 80 + 3 * word, word);
}

// Both answers follow from docs/format.md. Over GF(4) = {0, 1, w, w + 1}, the Hermitian curve has
// the points (0, 0), (0, 1), and (x, w), (x, w + 1) for each other x. The message is 1 + w y + x.
static void codeword(void) {
    const agc_params params = {
        .family = AGC_FAMILY_HERMITIAN, .q = 4, .k = 3, .form = AGC_FORM_ARTIN_SCHREIER};
    const uint8_t message[3] = {1, 2, 1}, expected[8] = {1, 3, 3, 1, 0, 2, 1, 3};
    uint8_t word[8] = {0}, back[3] = {0};
    agc_curve *curve;
    KEEP(agc_curve_new(&params, &curve, NULL) == AGC_OK);
    KEEP(strcmp(agc_curve_spec(curve), "hermitian q=4 k=3 modulus=7 basis=fft "
                                       "form=artin-schreier points=all domain=4") == 0);
    KEEP(agc_encode(curve, message, 3, word, 8) == AGC_OK && memcmp(word, expected, 8) == 0);
    KEEP(agc_unencode(curve, expected, 8, back, 3) == AGC_OK && memcmp(back, message, 3) == 0);
    agc_free(curve);
}

// Two data and two parity shards are the values of a line at 0, 1, 0xD6 and 0xD7.
static void shards(void) {
    uint8_t bytes[4][2] = {{0, 7}, {1, 7}, {0, 0}, {0, 0}};
    const uint8_t expected[4][2] = {{0, 7}, {1, 7}, {0xD6, 7}, {0xD7, 7}},
                  present[4] = {0, 0, 1, 1};
    const uint8_t *data[2] = {bytes[0], bytes[1]};
    uint8_t *all[4] = {bytes[0], bytes[1], bytes[2], bytes[3]};
    agc_shards *code;
    KEEP(agc_shards_new(AGC_SHARDS_MDS, 2, 2, &code, NULL) == AGC_OK);
    KEEP(agc_shards_encode(code, data, all + 2, 2) == AGC_OK && memcmp(bytes, expected, 8) == 0);
    bytes[0][1] = bytes[1][0] = bytes[1][1] = 0xFF;
    KEEP(agc_shards_recover(code, all, present, 2) == AGC_OK && memcmp(bytes, expected, 8) == 0);
    agc_shards_free(code);
}

int main(void) {
    numbers();
    layouts();
    codeword();
    shards();
    return broken != 0;
}
