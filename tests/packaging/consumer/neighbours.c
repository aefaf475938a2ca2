// A program in which agcfft has neighbours: the C library's mathematics, and another Rust library.
// With PANIC, it is for a copy of agcfft that add_panic in common.sh has changed.
#include <agcfft.h>

#include <errno.h>
#include <math.h>
#include <stdio.h>

int other_library_catches_its_panic(void);

static int fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    return 1;
}

int main(void) {
    agc_curve *curve;
    if (agc_curve_from_spec("hermitian q=16 k=20", &curve, NULL) != AGC_OK) return fail("no code");
    agc_free(curve);

#ifdef __GLIBC__
    // Rust's sqrt leaves errno alone, as musl's does.
    volatile double negative = -1;
    errno = 0;
    if (!isnan(sqrt(negative)) || errno != EDOM) return fail("sqrt is not the C library's");
#endif

    // Twice, since a panic must leave nothing behind.
    for (int round = 0; round < 2; round++) {
        if (!other_library_catches_its_panic()) return fail("the other library's panic was lost");
#ifdef PANIC
        if (agc_test_panic() != AGC_ERR_INTERNAL) return fail("our panic gave no status");
#endif
    }
    return 0;
}
