package agcfft

// #include <agcfft.h>
import "C"

import (
	"runtime"
	"strings"
	"unsafe"
)

// A Size says how many of the curve's functions a code takes.
type Size struct{ k, lambda uint64 }

// Dimension is the size of the code with k message symbols, from 1 to its length.
func Dimension(k uint64) Size { return Size{k: k} }

// Lambda is the size of the code of all functions with pole order at most lambda.
func Lambda(lambda uint64) Size {
	if lambda == 0 {
		// In C a zero means "not given". These functions are the constants.
		return Dimension(1)
	}
	return Size{lambda: lambda}
}

// FromSpec builds the code that a spec names, such as "hermitian q=256 k=2048".
func FromSpec(spec string, options ...Option) (*Code, error) {
	if strings.ContainsRune(spec, 0) {
		return nil, refuse(ErrSpec, "the spec holds a NUL byte")
	}
	_, how, err := gather(C.agc_params{}, options)
	if err != nil {
		return nil, err
	}
	text := (*C.char)(unsafe.Pointer(unsafe.StringData(spec + "\x00")))
	var curve *C.agc_curve
	var why C.agc_error
	if err := explain(C.agc_curve_from_spec_with(text, &how, &curve, &why), &why); err != nil {
		return nil, err
	}
	return adopt(curve), nil
}

// ReedSolomon builds a code on the line over GF(q).
func ReedSolomon(q uint64, size Size, options ...CodeOption) (*Code, error) {
	return build(C.agc_params{family: C.AGC_FAMILY_REED_SOLOMON}, q, size, options)
}

// Hermitian builds a code on y^κ + y = x^(κ+1) over GF(q), where q = κ².
func Hermitian(q uint64, size Size, options ...CodeOption) (*Code, error) {
	return build(C.agc_params{family: C.AGC_FAMILY_HERMITIAN}, q, size, options)
}

// NormTrace builds a code on y + y^κ + … + y^(κ^(r-1)) = x^e over GF(q), where q = κ^r.
func NormTrace(q, kappa uint64, size Size, options ...CodeOption) (*Code, error) {
	params := C.agc_params{family: C.AGC_FAMILY_NORM_TRACE, kappa: C.uint64_t(kappa)}
	return build(params, q, size, options)
}

// Tower builds a code on x_(i+1)^κ + x_(i+1) = x_i^(κ+1) over GF(q), where q = κ², with levels
// coordinates.
func Tower(q, levels uint64, size Size, options ...CodeOption) (*Code, error) {
	params := C.agc_params{family: C.AGC_FAMILY_TOWER, levels: C.uint64_t(levels)}
	return build(params, q, size, options)
}

// Plane builds a code on a(y) = u(x) over GF(q). Each polynomial starts at its constant
// coefficient.
func Plane(q uint64, a, u []uint32, size Size, options ...CodeOption) (*Code, error) {
	var pinner runtime.Pinner
	defer pinner.Unpin()
	pinned := func(coefficients []uint32) (*C.uint32_t, C.size_t) {
		if len(coefficients) == 0 {
			return nil, 0
		}
		pinner.Pin(&coefficients[0])
		return (*C.uint32_t)(&coefficients[0]), C.size_t(len(coefficients))
	}
	params := C.agc_params{family: C.AGC_FAMILY_PLANE}
	params.a, params.a_count = pinned(a)
	params.u, params.u_count = pinned(u)
	return build(params, q, size, options)
}

// build completes the parameters that a family has begun, and builds their code.
func build(family C.agc_params, q uint64, size Size, options []CodeOption) (*Code, error) {
	family.q = C.uint64_t(q)
	family.k = C.uint64_t(size.k)
	family.lambda = C.uint64_t(size.lambda)
	params, how, err := gather(family, options)
	if err != nil {
		return nil, err
	}
	var curve *C.agc_curve
	var why C.agc_error
	if err := explain(C.agc_curve_new_with(&params, &how, &curve, &why), &why); err != nil {
		return nil, err
	}
	return adopt(curve), nil
}
