//go:build !cgo

package agcfft

// Without cgo the package would be empty. This stops the build with an error that quotes the cause.
const _ int = "agcfft needs cgo: set CGO_ENABLED=1 and install a C compiler"
