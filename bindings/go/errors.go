package agcfft

// #include <agcfft.h>
import "C"

import (
	"errors"
	"fmt"
)

// Every refusal matches one of these under [errors.Is].
var (
	// ErrLength: a buffer, a lane count or a list of shards has the wrong length.
	ErrLength error = status(C.AGC_ERR_LENGTH)
	// ErrOverlap: an output shares memory with another buffer of the call.
	ErrOverlap error = status(C.AGC_ERR_OVERLAP)
	// ErrSymbol: a symbol is not below the field's order, or its type has the wrong width.
	ErrSymbol error = status(C.AGC_ERR_SYMBOL)
	// ErrMemory: the library could not allocate.
	ErrMemory error = status(C.AGC_ERR_MEMORY)
	// ErrSpec: a spec breaks the grammar, or has an unknown, repeated or missing key.
	ErrSpec error = status(C.AGC_ERR_SPEC)
	// ErrParameter: a parameter is out of range, or the curve lies outside the theory.
	ErrParameter error = status(C.AGC_ERR_PARAMETER)
	// ErrLimit: the request is past one of the documented limits.
	ErrLimit error = status(C.AGC_ERR_LIMIT)
	// ErrKernel: the kernel asked for does not run on this CPU.
	ErrKernel error = status(C.AGC_ERR_KERNEL)
	// ErrNotACodeword: the word is not in the code.
	ErrNotACodeword error = status(C.AGC_ERR_NOT_A_CODEWORD)
	// ErrUnrecoverable: too much is lost or wrong, so what is left does not determine the data.
	ErrUnrecoverable error = status(C.AGC_ERR_UNRECOVERABLE)
	// ErrInternal: a fault in the library.
	ErrInternal error = status(C.AGC_ERR_INTERNAL)
	// ErrClosed: the value was closed, or did not come from a constructor.
	ErrClosed = errors.New("agcfft: use after Close")
	// ErrReconstructRequired: [Shards.Join] needs a data shard that is lost.
	ErrReconstructRequired = errors.New("agcfft: a lost data shard must be reconstructed first")
)

type status C.agc_status

func (s status) Error() string {
	return "agcfft: " + C.GoString(C.agc_status_text(C.agc_status(s)))
}

// refusal is a sentinel with its cause in words, which replaces the sentinel's general text.
type refusal struct {
	kind  error
	cause string
}

func (r *refusal) Error() string { return "agcfft: " + r.cause }
func (r *refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return &refusal{kind, fmt.Sprintf(format, args...)}
}

func check(result C.agc_status) error {
	if result == C.AGC_OK {
		return nil
	}
	return status(result)
}

// explain is check for the calls that give a cause.
func explain(result C.agc_status, why *C.agc_error) error {
	if result == C.AGC_OK {
		return nil
	}
	return &refusal{status(result), C.GoString(&why.message[0])}
}
