// Every constructor with bad arguments: a status, a message that names the cause, and no handle.

#include "support.h"

static agc_curve *curve;
static agc_shards *shards;
static agc_repair *repair;
static agc_error why;

#define REFUSES(expected, words, handle, call)                                                     \
    do {                                                                                           \
        handle = (void *)&why;                                                                     \
        memset(&why, GARBAGE, sizeof why);                                                         \
        GIVES(expected, call);                                                                     \
        CHECK(handle == NULL && memchr(why.message, 0, sizeof why.message) != NULL);               \
        SAYS(why, words);                                                                          \
    } while (0)

#define BAD_SPEC(expected, words, spec)                                                            \
    REFUSES(expected, words, curve, agc_curve_from_spec(spec, &curve, &why))

static const char good_spec[] = "hermitian q=16 k=9";
static const agc_params good = {.family = AGC_FAMILY_HERMITIAN, .q = 16, .k = 9};
static const int32_t out_of_range[] = {-1, 6, 256, INT32_MAX, INT32_MIN};

// `good`, after `change` to the variable p.
#define BAD_PARAMS(expected, words, change)                                                        \
    do {                                                                                           \
        agc_params p = good;                                                                       \
        change;                                                                                    \
        REFUSES(expected, words, curve, agc_curve_new(&p, &curve, &why));                          \
    } while (0)

static void null_pointers(void) {
    BAD_SPEC(AGC_ERR_NULL, "spec", NULL);
    REFUSES(AGC_ERR_NULL, "spec", curve, agc_curve_from_spec_with(NULL, NULL, &curve, &why));
    REFUSES(AGC_ERR_NULL, "params", curve, agc_curve_new(NULL, &curve, &why));
    REFUSES(AGC_ERR_NULL, "params", curve, agc_curve_new_with(NULL, NULL, &curve, &why));
    BAD_PARAMS(AGC_ERR_NULL, "params.a", p.a_count = 3);
    BAD_PARAMS(AGC_ERR_NULL, "params.u", p.u_count = 3);

    GIVES(AGC_ERR_NULL, agc_curve_from_spec(good_spec, NULL, &why));
    SAYS(why, "out");
    GIVES(AGC_ERR_NULL, agc_curve_from_spec_with(good_spec, NULL, NULL, NULL));
    GIVES(AGC_ERR_NULL, agc_curve_new(&good, NULL, NULL));
    GIVES(AGC_ERR_NULL, agc_curve_new_with(&good, NULL, NULL, NULL));
    GIVES(AGC_ERR_NULL, agc_shards_new(AGC_SHARDS_MDS, 2, 1, NULL, NULL));
    GIVES(AGC_ERR_NULL, agc_shards_new_with(AGC_SHARDS_MDS, 2, 1, NULL, NULL, NULL));
    GIVES(AGC_ERR_SPEC, agc_curve_from_spec("", &curve, NULL));
}

static bool whole_characters(const char *text) {
    int owed = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (((*at & 0xC0) == 0x80) != (owed > 0)) {
            return false;
        }
        owed = owed > 0 ? owed - 1 : (*at >= 0xC0) + (*at >= 0xE0) + (*at >= 0xF0);
    }
    return owed == 0;
}

static void specs(void) {
    BAD_SPEC(AGC_ERR_SPEC, "colour", "hermitian q=16 k=9 colour=red");
    BAD_SPEC(AGC_ERR_SPEC, "UTF-8", "hermitian q=16 k=9\xff");
    BAD_SPEC(AGC_ERR_SPEC, "UTF-8", "hermitian q=16 k=9 \xe2\x82");
    BAD_SPEC(AGC_ERR_PARAMETER, "square", "hermitian q=32 k=9");

    // A message that quotes a long key is cut, wherever the characters fall.
    for (size_t shift = 0; shift < 3; shift++) {
        char spec[1000] = "hermitian q=16 k=9 ";
        strcat(spec, &"zz"[shift]);
        for (int i = 0; i < 200; i++) {
            strcat(spec, "\xe8\xaa\x9e");
        }
        BAD_SPEC(AGC_ERR_SPEC, "\xe8\xaa\x9e", strcat(spec, "=1"));
        CHECK(whole_characters(why.message));
    }

    // The longest spec, then one byte more with no NUL: a memory checker sees any further reading.
    size_t limit = 1 << 18;
    char *spec = memcpy(memset(garbage(limit + 1), ' ', limit), good_spec, strlen(good_spec));
    spec[limit] = '\0';
    OK(agc_curve_from_spec(spec, &curve, &why));
    agc_free(curve);
    spec[limit] = ' ';
    BAD_SPEC(AGC_ERR_LIMIT, "262144", spec);
    free(spec);
}

static void params(void) {
    for (size_t i = 0; i < COUNT(out_of_range); i++) {
        BAD_PARAMS(AGC_ERR_PARAMETER, "family", p.family = out_of_range[i]);
        BAD_PARAMS(AGC_ERR_PARAMETER, "basis", p.basis = out_of_range[i]);
        BAD_PARAMS(AGC_ERR_PARAMETER, "form", p.form = out_of_range[i]);
        BAD_PARAMS(AGC_ERR_PARAMETER, "points", p.points = out_of_range[i]);
        BAD_PARAMS(AGC_ERR_PARAMETER, "layout", p.layout = out_of_range[i]);
    }
    for (size_t i = 0; i < COUNT(good.reserved); i++) {
        BAD_PARAMS(AGC_ERR_PARAMETER, "reserved", p.reserved[i] = 1);
    }
    BAD_PARAMS(AGC_ERR_PARAMETER, "reserved", p.reserved_tail = 1);
    BAD_PARAMS(AGC_ERR_PARAMETER, "out of range", p.n = UINT64_MAX);
    BAD_PARAMS(AGC_ERR_PARAMETER, "family", p.family = 0);
    BAD_PARAMS(AGC_ERR_PARAMETER, "prime power", p.q = 0);
    BAD_PARAMS(AGC_ERR_PARAMETER, "k or lambda", p.k = 0);
    BAD_PARAMS(AGC_ERR_PARAMETER, "not both", p.lambda = 9);
    BAD_PARAMS(AGC_ERR_PARAMETER, "64", p.k = UINT64_MAX);
    BAD_PARAMS(AGC_ERR_PARAMETER, "modulus", p.modulus = UINT64_MAX);
    BAD_PARAMS(AGC_ERR_PARAMETER, "domain", p.domain = UINT64_MAX);
    BAD_PARAMS(AGC_ERR_SPEC, "levels", p.levels = 3);
    BAD_PARAMS(AGC_ERR_PARAMETER, "kappa",
               (p.family = AGC_FAMILY_NORM_TRACE, p.kappa = UINT64_MAX));
    BAD_PARAMS(AGC_ERR_LIMIT, "levels", (p.family = AGC_FAMILY_TOWER, p.levels = UINT64_MAX));
    BAD_PARAMS(AGC_ERR_LIMIT, "limit", p.q = UINT64_MAX);

    // Such counts must be refused before the one coefficient that exists is passed.
    uint32_t *one = garbage(sizeof *one);
    const size_t huge[] = {4098, SIZE_MAX / 4 + 2, SIZE_MAX};
    for (size_t i = 0; i < COUNT(huge); i++) {
        BAD_PARAMS(AGC_ERR_LIMIT, "degree of a", (p.a = one, p.a_count = huge[i]));
        BAD_PARAMS(AGC_ERR_LIMIT, "degree of u", (p.u = one, p.u_count = huge[i]));
    }
    free(one);
}

static void bad_options(agc_status expected, const char *words, agc_options o) {
    REFUSES(expected, words, curve, agc_curve_from_spec_with(good_spec, &o, &curve, &why));
    REFUSES(expected, words, curve, agc_curve_new_with(&good, &o, &curve, &why));
    REFUSES(expected, words, shards, agc_shards_new_with(AGC_SHARDS_MDS, 2, 1, &o, &shards, &why));
}

static void options(void) {
    for (size_t i = 0; i < COUNT(out_of_range); i++) {
        bad_options(AGC_ERR_PARAMETER, "kernel", (agc_options){.kernel = out_of_range[i]});
        CHECK(*agc_kernel_name(out_of_range[i]) == '\0' && !agc_kernel_available(out_of_range[i]));
    }
    for (size_t i = 0; i < COUNT((agc_options){0}.reserved); i++) {
        agc_options o = {0};
        o.reserved[i] = UINT64_MAX;
        bad_options(AGC_ERR_PARAMETER, "reserved", o);
    }
    bad_options(AGC_ERR_LIMIT, "threads", (agc_options){.threads = UINT32_MAX});

    // No CPU has both AVX2 and NEON.
    int lacking = 0;
    for (int32_t kernel = AGC_KERNEL_AUTO; *agc_kernel_name(kernel); kernel++) {
        if (!agc_kernel_available(kernel)) {
            bad_options(AGC_ERR_KERNEL, agc_kernel_name(kernel), (agc_options){.kernel = kernel});
            lacking++;
        }
    }
    CHECK(lacking > 0);
}

#define BAD_SHARDS(expected, words, kind, data, parity)                                            \
    REFUSES(expected, words, shards, agc_shards_new(kind, data, parity, &shards, &why))

static void shards_and_repairs(void) {
    BAD_SHARDS(AGC_ERR_PARAMETER, "kind", 0, 2, 1);
    for (size_t i = 0; i < COUNT(out_of_range); i++) {
        BAD_SHARDS(AGC_ERR_PARAMETER, "kind", out_of_range[i], 2, 1);
    }
    for (int32_t kind = AGC_SHARDS_MDS; kind <= AGC_SHARDS_CURVE; kind++) {
        BAD_SHARDS(AGC_ERR_PARAMETER, "data", kind, 0, 1);
        BAD_SHARDS(AGC_ERR_PARAMETER, "data", kind, 0, 0);
        BAD_SHARDS(AGC_ERR_LIMIT, "limit", kind, SIZE_MAX, 3);
        BAD_SHARDS(AGC_ERR_LIMIT, "limit", kind, 3, SIZE_MAX);
    }

    const uint8_t two_left[] = {1, 0, 1};
    const uint8_t one_left[] = {0, 0, 1};
    OK(agc_shards_new(AGC_SHARDS_MDS, 2, 1, &shards, NULL));
    REFUSES(AGC_ERR_NULL, "shards", repair, agc_repair_new(NULL, two_left, NULL, &repair, &why));
    REFUSES(AGC_ERR_NULL, "present", repair, agc_repair_new(shards, NULL, NULL, &repair, &why));
    REFUSES(AGC_ERR_UNRECOVERABLE, "shards", repair,
            agc_repair_new(shards, one_left, NULL, &repair, &why));
    GIVES(AGC_ERR_NULL, agc_repair_new(shards, two_left, NULL, NULL, NULL));
    agc_shards_free(shards);
}

int main(void) {
    null_pointers();
    specs();
    params();
    options();
    shards_and_repairs();
    return 0;
}
