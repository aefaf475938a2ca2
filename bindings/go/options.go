package agcfft

// #include <agcfft.h>
import "C"

import "math"

// An Option says how to compute. It never changes a result. Every constructor takes these.
type Option struct{ set func(*settings) }

// A CodeOption is an argument of the family constructors: an [Option], or one of the choices that
// a spec writes as an optional key.
type CodeOption interface{ apply(*settings) }

type settings struct {
	params  C.agc_params
	kernel  Kernel
	threads int
}

type choice func(*C.agc_params)

func (c choice) apply(s *settings) { c(&s.params) }

func (o Option) apply(s *settings) {
	if o.set != nil {
		o.set(s)
	}
}

// gather applies a list of options, and returns the parameters and the options as C takes them.
func gather[O CodeOption](params C.agc_params, list []O) (C.agc_params, C.agc_options, error) {
	s := settings{params: params}
	for _, option := range list {
		option.apply(&s)
	}
	if s.threads < 0 {
		return params, C.agc_options{}, refuse(ErrParameter, "%d threads is negative", s.threads)
	}
	// Saturating leaves the limit, and its message, to the library.
	threads := C.uint32_t(min(s.threads, math.MaxInt32))
	return s.params, C.agc_options{kernel: C.int32_t(s.kernel), threads: threads}, nil
}

// WithKernel forces a kernel. One that the CPU lacks is refused with [ErrKernel].
func WithKernel(kernel Kernel) Option { return Option{func(s *settings) { s.kernel = kernel }} }

// WithThreads lets one call use up to this many threads. The default is one.
func WithThreads(threads int) Option { return Option{func(s *settings) { s.threads = threads }} }

// A Basis is the set of functions that message symbols multiply.
type Basis int32

// The bases. BasisFFT is the default, and the faster.
const (
	BasisFFT      Basis = C.AGC_BASIS_FFT
	BasisMonomial Basis = C.AGC_BASIS_MONOMIAL
)

// A Form says which coordinate of a Hermitian, norm-trace or tower curve is the base.
type Form int32

// The forms. The default is the cheaper for the curve.
const (
	FormArtinSchreier Form = C.AGC_FORM_ARTIN_SCHREIER
	FormKummer        Form = C.AGC_FORM_KUMMER
)

// A PointSet says which points a code evaluates at.
type PointSet int32

// Every affine rational point, which is the default, or those of full fibres only.
const (
	PointsAll   PointSet = C.AGC_POINTS_ALL
	PointsSplit PointSet = C.AGC_POINTS_SPLIT
)

// A Layout is the order of the symbols in a codeword.
type Layout int32

// The order of the curve's points, which is the default, or the message followed by the parity.
const (
	LayoutPlain      Layout = C.AGC_LAYOUT_PLAIN
	LayoutSystematic Layout = C.AGC_LAYOUT_SYSTEMATIC
)

// WithBasis chooses the basis of the message.
func WithBasis(basis Basis) CodeOption {
	return choice(func(p *C.agc_params) { p.basis = C.int32_t(basis) })
}

// WithForm chooses the form of a Hermitian, norm-trace or tower curve.
func WithForm(form Form) CodeOption {
	return choice(func(p *C.agc_params) { p.form = C.int32_t(form) })
}

// WithPoints chooses the points of a Hermitian, norm-trace or plane curve.
func WithPoints(points PointSet) CodeOption {
	return choice(func(p *C.agc_params) { p.points = C.int32_t(points) })
}

// WithModulus replaces the Conway polynomial by another, given as its base-p digits.
func WithModulus(modulus uint64) CodeOption {
	return choice(func(p *C.agc_params) { p.modulus = C.uint64_t(modulus) })
}

// WithDomain has the base coordinate range over the subgroup of this order.
func WithDomain(order uint64) CodeOption {
	return choice(func(p *C.agc_params) { p.domain = C.uint64_t(order) })
}

// WithLength keeps the first n points. The highest pole order must be below n.
func WithLength(n uint64) CodeOption {
	return choice(func(p *C.agc_params) { p.n = C.uint64_t(n) })
}

// WithLayout chooses the order of the symbols in a codeword.
func WithLayout(layout Layout) CodeOption {
	return choice(func(p *C.agc_params) { p.layout = C.int32_t(layout) })
}

// WithExponent sets e of a norm-trace curve. The default is (q - 1) / (κ - 1).
func WithExponent(e uint64) CodeOption {
	return choice(func(p *C.agc_params) { p.e = C.uint64_t(e) })
}
