package agcfft_test

import (
	"bytes"
	"slices"
	"testing"

	"agcfft"
)

// The distance of this code is 29: it corrects 14 errors, or 13 beside 2 erasures.
const decodedSpec = "hermitian q=16 k=30"

func encodedWords(t *testing.T, code *agcfft.Code, lanes int) (messages, words []byte) {
	t.Helper()
	var g generator
	messages = symbols[byte](&g, lanes*code.Dimension(), code.FieldOrder())
	words = make([]byte, lanes*code.Length())
	ok(t, code.EncodeBatch(lanes, messages, words))
	return messages, words
}

func same[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestErrorsAndErasuresAtTheRadius(t *testing.T) {
	code := fromSpec(t, decodedSpec)
	message, codeword := encodedWords(t, code, 1)
	word := bytes.Clone(codeword)
	var places []int
	for i := range 13 {
		places = append(places, 3+5*i)
		word[3+5*i] ^= 1
	}
	// cgo must accept an array that lies beside a pointer.
	holder := &struct {
		code   *agcfft.Code
		erased [64]bool
	}{code: code}
	erased := holder.erased[:]
	for _, at := range []int{0, 1} {
		erased[at] = true
		word[at] ^= 2
	}
	received := bytes.Clone(word)

	back := make([]byte, len(message))
	refused(t, failure(code.Correct(word, erased, 12)), agcfft.ErrUnrecoverable, "")
	refused(t, failure(code.Decode(word, back, nil, agcfft.AnyErrors)), agcfft.ErrUnrecoverable, "")
	same(t, "the message after a refusal", back, make([]byte, len(message)))

	count, err := code.Decode(word, back, erased, agcfft.AnyErrors)
	ok(t, err)
	same(t, "the count", []int{count}, []int{len(places)})
	same(t, "the message", back, message)
	same(t, "the word so far", word, received)

	wrong, err := code.Correct(word, erased, agcfft.AnyErrors)
	ok(t, err)
	same(t, "the positions", wrong, places)
	same(t, "the word", word, codeword)
}

func TestAFailedLaneIsLeftAndTheOthersAreCorrected(t *testing.T) {
	const lanes = 3
	code := fromSpec(t, decodedSpec)
	_, words := encodedWords(t, code, lanes)
	for i := range 5 {
		words[i*lanes+1] ^= 1
	}
	want := bytes.Clone(words)
	words[7*lanes+2] ^= 1
	counts, err := code.CorrectBatch(lanes, words, nil, 4)
	refused(t, err, agcfft.ErrUnrecoverable, "")
	same(t, "the counts", counts, []int{0, agcfft.FailedLane, 1})
	same(t, "the words", words, want)

	counts, err = code.CorrectBatch(lanes, words, nil, agcfft.AnyErrors)
	ok(t, err)
	same(t, "the counts", counts, []int{0, 5, 0})
}

func TestWideSymbolsInAShortenedSystematicCode(t *testing.T) {
	code, err := agcfft.ReedSolomon(257, agcfft.Dimension(2),
		agcfft.WithLength(6), agcfft.WithLayout(agcfft.LayoutSystematic))
	code = owned(t, code, err)
	if code.Spec() != fromSpec(t, "reed-solomon q=257 k=2 n=6 layout=systematic").Spec() {
		t.Error(code.Spec())
	}
	message := []uint16{256, 7}
	codeword := make([]uint16, 6)
	ok(t, agcfft.EncodeSymbols(code, 1, message, codeword))
	same(t, "the start of the codeword", codeword[:2], message)

	word := slices.Clone(codeword)
	word[0] = 0
	word[1] = 999 // No symbol, and so an erasure.
	counts, err := agcfft.CorrectSymbols(code, 1, word, nil, agcfft.AnyErrors)
	ok(t, err)
	same(t, "the counts", counts, []int{1})
	same(t, "the word", word, codeword)
	narrow := make([]uint8, 12)
	refused(t, failure(agcfft.CorrectSymbols(code, 1, narrow, nil, 1)), agcfft.ErrSymbol, "uint16")
}

func TestDecodingChecksItsArguments(t *testing.T) {
	code := fromSpec(t, decodedSpec)
	message, word := encodedWords(t, code, 1)
	refused(t, failure(code.Correct(nil, nil, 1)), agcfft.ErrLength, "0 bytes")
	refused(t, failure(code.Correct(word, []bool{}, 1)), agcfft.ErrLength, "0 marks")
	refused(t, failure(code.Correct(word, nil, -1)), agcfft.ErrParameter, "negative")
	refused(t, failure(code.Decode(word, message[1:], nil, 1)), agcfft.ErrLength, "message")
	refused(t, failure(code.Decode(word, word[:30], nil, 1)), agcfft.ErrOverlap, "")
	refused(t, failure(code.CorrectBatch(-1, word, nil, 1)), agcfft.ErrLength, "lanes")
	refused(t, failure(code.CorrectBatch(2, word, nil, 1)), agcfft.ErrLength, "64 bytes")
	ok(t, code.Close())
	refused(t, failure(code.Correct(word, nil, 1)), agcfft.ErrClosed, "")
	refused(t, failure(code.Decode(word, message, nil, 1)), agcfft.ErrClosed, "")
	refused(t, failure(code.CorrectBatch(1, word, nil, 1)), agcfft.ErrClosed, "")
}
