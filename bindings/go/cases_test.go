package agcfft_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"agcfft"
)

// digest is FNV-1a, taking a whole number at each step.
type digest uint64

const emptyDigest digest = 0xcbf29ce484222325

func absorb[N agcfft.Symbol | uint64 | int](d *digest, numbers ...N) {
	for _, number := range numbers {
		*d = (*d ^ digest(number)) * 0x100000001b3
	}
}

func codeDigest[S agcfft.Symbol](t *testing.T, code *agcfft.Code, lanes int) digest {
	var g generator
	message := symbols[S](&g, code.Dimension()*lanes, code.FieldOrder())
	codeword, back := make([]S, code.Length()*lanes), make([]S, len(message))
	ok(t, agcfft.EncodeSymbols(code, lanes, message, codeword))
	ok(t, agcfft.UnencodeSymbols(code, lanes, codeword, back))
	if !slices.Equal(back, message) {
		t.Error("the message did not come back")
	}
	points, err := code.Points()
	ok(t, err)
	exponents, err := code.Exponents()
	ok(t, err)

	d := emptyDigest
	absorb(&d, code.Genus(), code.Lambda(), code.Modulus())
	absorb(&d, points...)
	absorb(&d, exponents...)
	absorb(&d, codeword...)
	return d
}

func runCase(t *testing.T, description string) digest {
	var kind agcfft.ShardKind
	var data, parity, size, lanes int
	if n, _ := fmt.Sscanf(description, "shards %d %d %d %d", &kind, &data, &parity, &size); n == 4 {
		code := newShards(t, kind, data, parity)
		d := emptyDigest
		absorb(&d, code.Genus(), uint64(code.SymbolBytes()))
		absorb(&d, slices.Concat(encoded(t, code, size)...)...)
		return d
	}
	ok(t, failure(fmt.Sscanf(description, "code %d", &lanes)))
	code := fromSpec(t, strings.SplitN(description, " ", 3)[2])
	switch code.SymbolBytes() {
	case 1:
		return codeDigest[uint8](t, code, lanes)
	case 2:
		return codeDigest[uint16](t, code, lanes)
	default:
		return codeDigest[uint32](t, code, lanes)
	}
}

func TestSameBytesAsC(t *testing.T) {
	file, err := os.ReadFile("testdata/cases.txt")
	ok(t, err)
	cases := 0
	for line := range strings.Lines(string(file)) {
		if want, description, _ := strings.Cut(strings.TrimSpace(line), " "); want != "#" {
			cases++
			t.Run(description, func(t *testing.T) {
				if got := fmt.Sprintf("%016x", runCase(t, description)); got != want {
					t.Errorf("digest %s, want %s", got, want)
				}
			})
		}
	}
	if cases == 0 {
		t.Error("there are no cases")
	}
}
