// What the calls on curves do with good arguments.

#include "support.h"

static void params_say_what_specs_do(void) {
    static const uint32_t square[] = {0, 0, 1};
    static const uint32_t cubic[] = {7, 0, 0, 1};
    static const struct {
        const char *spec;
        agc_params params;
    } cases[] = {
        {"reed-solomon q=256 k=20 modulus=0x11b domain=64",
         {.family = AGC_FAMILY_REED_SOLOMON, .q = 256, .k = 20, .modulus = 0x11b, .domain = 64}},
        {"hermitian q=16 k=9", {.family = AGC_FAMILY_HERMITIAN, .q = 16, .k = 9}},
        {"hermitian q=16 lambda=30 basis=monomial form=kummer points=split",
         {.family = AGC_FAMILY_HERMITIAN,
          .q = 16,
          .lambda = 30,
          .basis = AGC_BASIS_MONOMIAL,
          .form = AGC_FORM_KUMMER,
          .points = AGC_POINTS_SPLIT}},
        {"norm-trace q=64 kappa=4 e=7 k=50 form=artin-schreier",
         {.family = AGC_FAMILY_NORM_TRACE,
          .q = 64,
          .kappa = 4,
          .e = 7,
          .k = 50,
          .basis = AGC_BASIS_FFT,
          .form = AGC_FORM_ARTIN_SCHREIER,
          .points = AGC_POINTS_ALL}},
        {"plane q=257 a=y^2 u=x^3+7 k=99",
         {.family = AGC_FAMILY_PLANE,
          .q = 257,
          .k = 99,
          .a = square,
          .a_count = COUNT(square),
          .u = cubic,
          .u_count = COUNT(cubic)}},
        {"tower q=9 levels=3 k=40", {.family = AGC_FAMILY_TOWER, .q = 9, .levels = 3, .k = 40}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        CONTEXT("%s", cases[i].spec);
        agc_curve *spelled, *typed;
        agc_error why = {"stale"};
        OK(agc_curve_from_spec(cases[i].spec, &spelled, NULL));
        OK(agc_curve_new(&cases[i].params, &typed, &why));
        CHECK(why.message[0] == '\0');
        CHECK(strcmp(agc_curve_spec(typed), agc_curve_spec(spelled)) == 0);
        batch b = new_batch(spelled, 1);
        OK(encode(spelled, b));
        reproduce(typed, b);
        free_batch(b);
        agc_free(spelled);
        agc_free(typed);
    }
}

static void the_hermitian_code_has_its_known_figures(void) {
    agc_curve *curve = open_curve("Hermitian q = 2^8\tk=2048\n", AGC_KERNEL_AUTO, 0);
    CHECK(agc_curve_length(curve) == 4096 && agc_curve_dimension(curve) == 2048);
    CHECK(agc_curve_field_order(curve) == 256 && agc_curve_modulus(curve) == 0x11d);
    CHECK(agc_curve_symbol_bytes(curve) == 1 && agc_curve_variables(curve) == 2);
    CHECK(agc_curve_genus(curve) == 120 && agc_curve_lambda(curve) == 2048 + 120 - 1);
    CHECK(agc_curve_distance_bound(curve) >= 4096 - 2167);
    CHECK(agc_curve_distance_bound(curve) <= 4096 - 2048 + 1);
    CHECK(agc_curve_multiplications(curve) > 4096 && agc_curve_multiplications(curve) <= 4096 * 12);
    CHECK(agc_curve_threads(curve) == 1);
    CHECK(agc_curve_kernel(curve) != AGC_KERNEL_AUTO);
    CHECK(agc_kernel_available(agc_curve_kernel(curve)) == 1);
    agc_free(curve);
}

static uint64_t power(uint64_t base, uint32_t exponent, uint64_t p) {
    uint64_t result = 1;
    while (exponent-- > 0) {
        result = result * base % p;
    }
    return result;
}

// Over a prime field, C's own arithmetic can say what the codeword must be.
static void points_and_exponents_explain_the_codeword(void) {
    agc_curve *curve = open_curve("plane q=101 a=y^2 u=x^3+7 k=30 basis=monomial", 0, 0);
    size_t n = agc_curve_length(curve);
    size_t k = agc_curve_dimension(curve);
    CHECK(agc_curve_modulus(curve) == 0);
    uint32_t *points = garbage(2 * n * 4);
    uint32_t *exponents = garbage(2 * k * 4);
    OK(agc_curve_points(curve, points, 2 * n));
    OK(agc_curve_exponents(curve, exponents, 2 * k));
    batch b = new_batch(curve, 1);
    OK(encode(curve, b));
    for (size_t i = 0; i < n; i++) {
        uint64_t x = points[2 * i];
        uint64_t y = points[2 * i + 1];
        uint64_t sum = 0;
        CHECK(y * y % 101 == (x * x * x + 7) % 101);
        for (size_t t = 0; t < k; t++) {
            sum += b.message[t] * power(x, exponents[2 * t], 101) *
                   power(y, exponents[2 * t + 1], 101);
        }
        CHECK(b.codeword[i] == sum % 101);
    }

    uint8_t *unaligned = garbage(2 * n * 4 + 1);
    OK(agc_curve_points(curve, (void *)(unaligned + 1), 2 * n));
    CHECK(untouched(unaligned, 1) && same(unaligned + 1, points, 2 * n * 4));
    OK(agc_curve_exponents(curve, (void *)(unaligned + 1), 2 * k));
    CHECK(same(unaligned + 1, exponents, 2 * k * 4));
    free(unaligned);
    free(points);
    free(exponents);
    free_batch(b);
    agc_free(curve);
}

static void a_batch_is_its_words_interleaved(const agc_curve *curve, size_t lanes) {
    size_t width = agc_curve_symbol_bytes(curve);
    batch all = new_batch(curve, lanes);
    batch one = new_batch(curve, 1);
    OK(encode(curve, all));
    reproduce(curve, all);
    size_t lane = random_below(lanes);
    for (size_t at = 0; at < one.message_bytes; at += width) {
        memcpy(one.message + at, all.message + at * lanes + lane * width, width);
    }
    for (size_t at = 0; at < one.codeword_bytes; at += width) {
        memcpy(one.codeword + at, all.codeword + at * lanes + lane * width, width);
    }
    reproduce(curve, one);
    free_batch(all);
    free_batch(one);
}

int main(void) {
    params_say_what_specs_do();
    the_hermitian_code_has_its_known_figures();
    points_and_exponents_explain_the_codeword();
    for (size_t i = 0; sample_spec(i); i++) {
        CONTEXT("%s", sample_spec(i));
        agc_curve *curve = open_curve(sample_spec(i), AGC_KERNEL_AUTO, 0);
        // Up and down again, so that scratch is both outgrown and reused.
        a_batch_is_its_words_interleaved(curve, 3);
        a_batch_is_its_words_interleaved(curve, 131);
        a_batch_is_its_words_interleaved(curve, 2);
        agc_free(curve);
    }
    return 0;
}
