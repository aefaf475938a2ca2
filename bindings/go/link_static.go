//go:build agcfft_static

// A file of its own, because the build cache tells files apart but not pkg-config lines.

package agcfft

// #cgo pkg-config: agcfft-static
import "C"
