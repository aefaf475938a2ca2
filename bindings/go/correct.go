package agcfft

// #include <agcfft.h>
import "C"

import (
	"errors"
	"math"
	"unsafe"
)

// AnyErrors, as maxErrors, allows as many errors as the code can correct.
const AnyErrors = math.MaxInt

// FailedLane is the count of errors of a lane that [Code.CorrectBatch] could not correct.
const FailedLane = -1

// Correct repairs a word in place, and returns in order the positions that were wrong.
//
// erased is nil or has Length marks, and what the word holds at a marked position is ignored. With
// e erasures, every word with at most (DistanceBound - 1 - e) / 2 errors, and at most maxErrors, is
// corrected. So is a word without errors whose other symbols determine a codeword. Any other word
// gives [ErrUnrecoverable], or [ErrLimit] past the limit on work, and is left as it was.
func (c *Code) Correct(word []byte, erased []bool, maxErrors int) (wrong []int, err error) {
	err = c.decoding(1, word, erased, maxErrors, func(curve *C.agc_curve, d damage) error {
		changed := make([]C.uint8_t, c.length)
		var count C.size_t
		result := C.agc_correct(curve, unsafe.Pointer(&word[0]), C.size_t(len(word)),
			d.erased, d.maxErrors, &changed[0], &count)
		for at := 0; len(wrong) < int(count); at++ {
			if changed[at] != 0 {
				wrong = append(wrong, at)
			}
		}
		return check(result)
	})
	return wrong, err
}

// Decode is as [Code.Correct], but it leaves the word alone, writes the message, and returns the
// number of errors.
func (c *Code) Decode(word, message []byte, erased []bool, maxErrors int) (int, error) {
	var count C.size_t
	err := c.decoding(1, word, erased, maxErrors, func(curve *C.agc_curve, d damage) error {
		if err := c.holds("message", message, c.dimension, 1); err != nil {
			return err
		}
		return check(C.agc_decode(curve, unsafe.Pointer(&word[0]), C.size_t(len(word)),
			d.erased, d.maxErrors, unsafe.Pointer(&message[0]), C.size_t(len(message)), &count))
	})
	return int(count), err
}

// CorrectBatch repairs interleaved words in place, and returns each lane's number of errors. The
// lanes share erased.
//
// A lane that fails is left as it was and gets [FailedLane]. The others are still corrected, and
// the counts come with [ErrUnrecoverable] or [ErrLimit]. With any other error they are nil.
func (c *Code) CorrectBatch(lanes int, words []byte, erased []bool, maxErrors int) ([]int, error) {
	var counts []int
	err := c.decoding(lanes, words, erased, maxErrors, func(curve *C.agc_curve, d damage) error {
		// An int is as wide as a size_t, and SIZE_MAX reads as FailedLane.
		counts = make([]int, lanes)
		return check(C.agc_correct_batch(curve, C.size_t(lanes),
			unsafe.Pointer(&words[0]), C.size_t(len(words)),
			d.erased, d.maxErrors, (*C.size_t)(unsafe.Pointer(&counts[0]))))
	})
	if err != nil && !errors.Is(err, ErrUnrecoverable) && !errors.Is(err, ErrLimit) {
		return nil, err
	}
	return counts, err
}

// CorrectSymbols is [Code.CorrectBatch] on integers, whose width must be the code's.
func CorrectSymbols[S Symbol](
	c *Code, lanes int, words []S, erased []bool, maxErrors int,
) ([]int, error) {
	if err := checkWidth[S](c); err != nil {
		return nil, err
	}
	return c.CorrectBatch(lanes, asBytes(words), erased, maxErrors)
}

// damage is what the caller says about the damage, as C takes it.
type damage struct {
	erased    *C.uint8_t
	maxErrors C.size_t
}

// decoding makes a call once the arguments that all three share are right.
func (c *Code) decoding(
	lanes int, words []byte, erased []bool, maxErrors int, call func(*C.agc_curve, damage) error,
) error {
	return c.handle.use(func(curve *C.agc_curve) error {
		if err := c.holds("word", words, c.length, lanes); err != nil {
			return err
		}
		if maxErrors < 0 {
			return refuse(ErrParameter, "maxErrors is %d, which is negative", maxErrors)
		}
		d := damage{maxErrors: C.size_t(maxErrors)}
		if maxErrors == AnyErrors {
			d.maxErrors = C.AGC_ANY_ERRORS
		}
		if erased != nil {
			if len(erased) != c.length {
				return refuse(ErrLength, "erased has %d marks, not %d", len(erased), c.length)
			}
			d.erased = marks(erased)
		}
		return call(curve, d)
	})
}
