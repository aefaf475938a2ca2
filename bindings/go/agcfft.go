// Package agcfft encodes algebraic-geometry codes by an FFT on the curve, and protects data with
// erasure codes built on them.
//
// A [Code] maps messages to codewords and back, and corrects errors and erasures. [Shards] adds
// parity to data and rebuilds what is lost or damaged. Both work straight on the caller's slices,
// and any number of goroutines may share one.
//
// The package calls libagcfft, which it finds by pkg-config. The build tag agcfft_static links
// the static library in place of the shared one.
package agcfft

// #include <agcfft.h>
import "C"

import "fmt"

// Version returns the version of the library in use, such as "1.2.3".
func Version() string { return C.GoString(C.agc_version()) }

// A Kernel is the vector code that does the arithmetic. It never changes a result.
type Kernel int32

// The kernels. KernelAuto stands for the fastest that the CPU runs.
const (
	KernelAuto       Kernel = C.AGC_KERNEL_AUTO
	KernelPortable   Kernel = C.AGC_KERNEL_PORTABLE
	KernelAVX2       Kernel = C.AGC_KERNEL_AVX2
	KernelAVX2GFNI   Kernel = C.AGC_KERNEL_AVX2_GFNI
	KernelAVX512GFNI Kernel = C.AGC_KERNEL_AVX512_GFNI
	KernelNEON       Kernel = C.AGC_KERNEL_NEON
)

// Available reports whether this CPU runs the kernel.
func (k Kernel) Available() bool { return C.agc_kernel_available(C.int32_t(k)) != 0 }

// String returns the kernel's name, such as "avx2".
func (k Kernel) String() string {
	if name := C.GoString(C.agc_kernel_name(C.int32_t(k))); name != "" {
		return name
	}
	return fmt.Sprintf("Kernel(%d)", int32(k))
}
