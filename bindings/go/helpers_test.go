package agcfft_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"agcfft"
)

// generator gives the inputs of testdata/cases.txt, and of the other tests.
type generator uint64

func (g *generator) below(bound uint64) uint64 {
	*g = *g*6364136223846793005 + 1442695040888963407
	return uint64(*g>>32) % bound
}

func symbols[S agcfft.Symbol](g *generator, count int, q uint64) []S {
	out := make([]S, count)
	for i := range out {
		out[i] = S(g.below(q))
	}
	return out
}

func ok(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// refused asserts an error's sentinel, and that its text holds the words.
func refused(t testing.TB, err, sentinel error, words string) {
	t.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q with %q", err, sentinel, words)
	}
}

func failure[T any](_ T, err error) error { return err }

func owned[T io.Closer](t testing.TB, value T, err error) T {
	t.Helper()
	ok(t, err)
	t.Cleanup(func() { ok(t, value.Close()) })
	return value
}

func fromSpec(t testing.TB, spec string, options ...agcfft.Option) *agcfft.Code {
	t.Helper()
	code, err := agcfft.FromSpec(spec, options...)
	return owned(t, code, err)
}

func newShards(
	t testing.TB, kind agcfft.ShardKind, data, parity int, options ...agcfft.Option,
) *agcfft.Shards {
	t.Helper()
	code, err := agcfft.NewShards(kind, data, parity, options...)
	return owned(t, code, err)
}

// encoded returns a stripe of separate allocations, whose parity held garbage before.
func encoded(t testing.TB, code *agcfft.Shards, size int) [][]byte {
	t.Helper()
	var g generator
	stripe := make([][]byte, code.TotalCount())
	for i := range stripe {
		stripe[i] = symbols[byte](&g, size, 256)
	}
	ok(t, code.Encode(stripe))
	return stripe
}

// without returns a deep copy of a stripe that has lost some shards.
func without(stripe [][]byte, lost ...int) [][]byte {
	out := make([][]byte, len(stripe))
	for i, shard := range stripe {
		out[i] = bytes.Clone(shard)
	}
	for _, i := range lost {
		out[i] = nil
	}
	return out
}

func sameStripe(t testing.TB, got, want [][]byte) {
	t.Helper()
	for i := range want {
		if !bytes.Equal(got[i], want[i]) {
			t.Errorf("shard %d is %x, want %x", i, got[i], want[i])
			return
		}
	}
}

// allBut returns count marks, of which those listed are false.
func allBut(count int, lost ...int) []bool {
	marks := make([]bool, count)
	for i := range marks {
		marks[i] = true
	}
	for _, i := range lost {
		marks[i] = false
	}
	return marks
}
