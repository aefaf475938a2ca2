//go:build !agcfft_static

package agcfft

// #cgo pkg-config: agcfft
import "C"
