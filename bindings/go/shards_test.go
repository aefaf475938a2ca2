package agcfft_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	"agcfft"
)

func verifies(t testing.TB, code *agcfft.Shards, stripe [][]byte) bool {
	t.Helper()
	good, err := code.Verify(stripe)
	ok(t, err)
	return good
}

// layouts are the ways that a stripe can lie in memory, which decide how it is pinned.
var layouts = map[string]func(stripe [][]byte) [][]byte{
	"separate": func(stripe [][]byte) [][]byte { return without(stripe) },
	"capped": func(stripe [][]byte) [][]byte {
		return slices.Collect(slices.Chunk(slices.Concat(stripe...), len(stripe[0])))
	},
	"one buffer": func(stripe [][]byte) [][]byte {
		buffer, size := slices.Concat(stripe...), len(stripe[0])
		out := make([][]byte, len(stripe))
		for i := range out {
			out[i] = buffer[i*size : (i+1)*size]
		}
		return out
	},
}

func TestRepairsTheGuaranteedLosses(t *testing.T) {
	for _, code := range []*agcfft.Shards{
		newShards(t, agcfft.ShardsMDS, 1, 1), newShards(t, agcfft.ShardsMDS, 200, 57),
		newShards(t, agcfft.ShardsCurve, 97, 301), newShards(t, agcfft.ShardsCurve, 3072, 1024),
	} {
		whole := encoded(t, code, 64)
		for name, layout := range layouts {
			t.Run(fmt.Sprint(code.TotalCount(), " ", name), func(t *testing.T) {
				stripe := layout(whole)
				for n := range code.GuaranteedLosses() {
					i := n * code.TotalCount() / code.GuaranteedLosses()
					clear(stripe[i])
					stripe[i] = [][]byte{nil, stripe[i][:0]}[n%2]
				}
				ok(t, code.Reconstruct(stripe))
				sameStripe(t, stripe, whole)
				good := verifies(t, code, stripe)
				stripe[len(stripe)-1][63] ^= 1
				if !good || verifies(t, code, stripe) {
					t.Error("Verify cannot tell a good stripe from a damaged one")
				}
			})
		}
	}
}

func TestShardAccessors(t *testing.T) {
	s := newShards(t, agcfft.ShardsMDS, 200, 57, agcfft.WithThreads(3))
	got := [...]int{s.DataCount(), s.ParityCount(), s.TotalCount(), s.GuaranteedLosses(),
		s.SymbolBytes(), s.Threads()}
	if got != [...]int{200, 57, 257, 57, 2, 3} {
		t.Error(got)
	}
}

func TestRebuildsOnlyWhatIsAsked(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 4, 3)
	whole := encoded(t, code, 5)

	stripe := without(whole, 0, 2, 5)
	ok(t, code.ReconstructSome(stripe, allBut(4, 0)))
	sameStripe(t, stripe, without(whole, 0, 5))
	ok(t, code.ReconstructSome(stripe, allBut(7, 0)))
	sameStripe(t, stripe, without(whole, 0))

	stripe = without(whole, 0, 2, 5)
	ok(t, code.ReconstructData(stripe))
	sameStripe(t, stripe, without(whole, 5))
	ok(t, code.ReconstructData(stripe))
	sameStripe(t, stripe, without(whole, 5))
}

func TestRebuildsIntoCapacity(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 4, 3)
	whole := encoded(t, code, 5)
	stripe, room := without(whole, 1), make([]byte, 9)
	stripe[0], stripe[2] = room[:0], make([]byte, 0, 4)
	ok(t, code.Reconstruct(stripe))
	if &stripe[0][0] != &room[0] {
		t.Error("the capacity was not used")
	}
	_ = append(stripe[1], ^whole[2][0])
	sameStripe(t, stripe, whole)
}

func TestTooManyLossesChangeNothing(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 4, 2)
	whole := encoded(t, code, 5)
	stripe := without(whole, 0, 1)
	stripe[5] = stripe[5][:0]
	refused(t, code.Reconstruct(stripe), agcfft.ErrUnrecoverable, "")
	sameStripe(t, stripe, without(whole, 0, 1, 5))
	refused(t, code.Reconstruct(make([][]byte, 6)), agcfft.ErrUnrecoverable, "every shard")
	refused(t, failure(code.Plan(allBut(6, 0, 1, 5), nil)), agcfft.ErrUnrecoverable, "")
}

func TestNothingAskedForIsNoError(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 4, 2)
	whole := encoded(t, code, 5)
	stripe := without(whole, 0, 1, 5)
	ok(t, code.ReconstructSome(stripe, allBut(4, 0, 1)))
	ok(t, code.ReconstructSome(make([][]byte, 6), make([]bool, 6)))
	refused(t, code.ReconstructSome(stripe, allBut(4, 0)), agcfft.ErrUnrecoverable, "")
	sameStripe(t, stripe, without(whole, 0, 1, 5))
}

var kinds = []agcfft.ShardKind{agcfft.ShardsMDS, agcfft.ShardsCurve}

func TestUpdatesMatchAnEncoding(t *testing.T) {
	for _, kind := range kinds {
		code := newShards(t, kind, 300, 40)
		whole := encoded(t, code, 10)
		stripe := without(whole)
		parity := stripe[300:]
		for _, shard := range parity {
			clear(shard)
		}
		for i, shard := range slices.Backward(whole[:300]) {
			ok(t, code.Update(i, [][]byte{nil, shard[:0]}[i%2], shard, parity))
		}
		sameStripe(t, stripe, whole)
		stripe[7] = []byte("0123456789")
		ok(t, code.Update(7, whole[7], stripe[7], parity))
		if !verifies(t, code, stripe) {
			t.Error("the parity is out of date")
		}
	}
}

func TestUpdateRefusesBadInput(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 2, 1)
	shard := []byte{1}
	parity := [][]byte{{9}}
	refused(t, code.Update(-1, nil, shard, parity), agcfft.ErrParameter, "shard -1")
	refused(t, code.Update(2, nil, shard, parity), agcfft.ErrParameter, "shard 2")
	refused(t, code.Update(0, shard, nil, parity), agcfft.ErrLength, "new shard is empty")
	refused(t, code.Update(0, []byte{1, 2}, shard, parity), agcfft.ErrLength, "old shard")
	refused(t, code.Update(0, nil, shard, nil), agcfft.ErrLength, "got 0 parity shards")
	refused(t, code.Update(0, nil, []byte{1, 2}, parity), agcfft.ErrLength, "in a parity shard")
	refused(t, code.Update(0, parity[0], shard, parity), agcfft.ErrOverlap, "")
	sameStripe(t, parity, [][]byte{{9}})
	wide := newShards(t, agcfft.ShardsMDS, 300, 1)
	refused(t, wide.Update(0, nil, shard, parity), agcfft.ErrLength, "even")
}

func TestCorrectFindsDamagedShards(t *testing.T) {
	for _, kind := range kinds {
		code := newShards(t, kind, 300, 40)
		whole := encoded(t, code, 100)
		for _, lost := range [][]int{nil, {0, 320}} {
			stripe := without(whole, lost...)
			stripe[2][99] ^= 1
			clear(stripe[339])
			damaged, err := code.Correct(stripe)
			ok(t, err)
			sameStripe(t, stripe, whole)
			if !slices.Equal(damaged, []int{2, 339}) {
				t.Errorf("shards %v were found damaged", damaged)
			}
		}
	}
}

func TestTooMuchDamageChangesNothing(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 4, 2)
	stripe := without(encoded(t, code, 50), 0)
	stripe[1][0] ^= 1
	before := without(stripe)
	damaged, err := code.Correct(stripe)
	refused(t, err, agcfft.ErrUnrecoverable, "")
	sameStripe(t, stripe, before)
	if damaged != nil {
		t.Errorf("shards %v were found damaged", damaged)
	}
	refused(t, failure(code.Correct(nil)), agcfft.ErrLength, "got 0 shards")
}

func TestWorksWithoutParity(t *testing.T) {
	for _, kind := range kinds {
		code := newShards(t, kind, 3, 0)
		stripe, err := code.Split([]byte("abcdef"))
		ok(t, err)
		plan, err := code.Plan(allBut(3), nil)
		owned(t, plan, err)
		ok(t, errors.Join(code.Encode(stripe), code.Update(0, nil, stripe[0], nil),
			code.Reconstruct(stripe), code.ReconstructData(stripe), plan.Run(stripe),
			code.ReconstructSome(stripe, allBut(3)), failure(code.Correct(stripe))))
		var joined bytes.Buffer
		ok(t, code.Join(&joined, stripe, 6))
		if joined.String() != "abcdef" || !verifies(t, code, stripe) {
			t.Errorf("got %q", stripe)
		}
		refused(t, code.Reconstruct(without(stripe, 1)), agcfft.ErrUnrecoverable, "")
	}
}

func TestPlanServesManyStripesAndOutlivesItsCode(t *testing.T) {
	code := newShards(t, agcfft.ShardsCurve, 300, 40)
	stripes := [][][]byte{encoded(t, code, 1), encoded(t, code, 100)}
	present := allBut(340, 3, 7, 320)
	every, err := code.Plan(present, nil)
	owned(t, every, err)
	some, err := code.Plan(present, allBut(340, 7))
	owned(t, some, err)
	clear(present)
	ok(t, code.Close())

	for _, whole := range stripes {
		stripe := without(whole, 3, 7, 320)
		ok(t, some.Run(stripe))
		sameStripe(t, stripe, without(whole, 7))
		stripe[3][0] ^= 1
		ok(t, every.Run(stripe))
		sameStripe(t, stripe, whole)
		refused(t, every.Run(without(whole, 4)), agcfft.ErrLength, "shard 4 is empty")
		refused(t, every.Run(whole[1:]), agcfft.ErrLength, "339 shards")
	}
}

func TestShardsRefuseBadInput(t *testing.T) {
	refused(t, failure(agcfft.NewShards(0, 4, 2)), agcfft.ErrParameter, "kind")
	refused(t, failure(agcfft.NewShards(agcfft.ShardsMDS, 0, 2)), agcfft.ErrParameter, "")
	refused(t, failure(agcfft.NewShards(agcfft.ShardsMDS, 4, -2)), agcfft.ErrParameter, "negative")
	refused(t, failure(agcfft.NewShards(agcfft.ShardsCurve, 4000, 97)), agcfft.ErrLimit, "")

	code := newShards(t, agcfft.ShardsMDS, 2, 1)
	refused(t, code.Encode(nil), agcfft.ErrLength, "got 0 shards, not 3")
	refused(t, code.Encode([][]byte{{1}, {2}, nil}), agcfft.ErrLength, "shard 2 is empty")
	refused(t, failure(code.Verify([][]byte{{1}, {2, 3}, {4}})),
		agcfft.ErrLength, "shard 1 has 2 bytes")
	refused(t, code.Reconstruct([][]byte{nil, {2, 3}, {4}}),
		agcfft.ErrLength, "shard 2 has 1 bytes")
	refused(t, code.Reconstruct(make([][]byte, 4)), agcfft.ErrLength, "got 4 shards")
	refused(t, code.ReconstructSome([][]byte{{1}, {2}, nil}, nil), agcfft.ErrLength, "required")
	refused(t, failure(code.Plan(nil, nil)), agcfft.ErrLength, "present")
	refused(t, failure(code.Plan(allBut(3), []bool{})), agcfft.ErrLength, "wanted")
	shared := []byte{1}
	refused(t, code.Encode([][]byte{shared, {2}, shared}), agcfft.ErrOverlap, "")

	odd := slices.Collect(slices.Chunk(make([]byte, 257), 1))
	refused(t, newShards(t, agcfft.ShardsMDS, 200, 57).Encode(odd), agcfft.ErrLength, "even")
}

func TestSplitAndJoin(t *testing.T) {
	for _, code := range []*agcfft.Shards{
		newShards(t, agcfft.ShardsCurve, 5, 2),
		newShards(t, agcfft.ShardsMDS, 200, 57),
	} {
		for _, size := range []int{1, 4, 5, 6, 199, 200, 400, 401, 10007} {
			var g generator
			buffer := symbols[byte](&g, 2*size+1000, 256)
			before := bytes.Clone(buffer)
			stripe, err := code.Split(buffer[:size])
			ok(t, err)
			ok(t, code.Encode(stripe))
			_ = append(stripe[0], 0)
			if !bytes.Equal(buffer, before) {
				t.Errorf("%d bytes: the data or its spare capacity changed", size)
			}
			padding := slices.Concat(stripe[:code.DataCount()]...)[size:]
			if len(bytes.Trim(padding, "\x00")) != 0 ||
				len(padding) >= code.DataCount()*code.SymbolBytes() {
				t.Errorf("%d bytes: padded with %x", size, padding)
			}

			var joined bytes.Buffer
			stripe[0] = nil
			refused(t, code.Join(&joined, stripe, size), agcfft.ErrReconstructRequired, "shard 0")
			ok(t, code.ReconstructData(stripe))
			refused(t, code.Join(&joined, stripe, size+len(padding)+1), agcfft.ErrLength, "")
			ok(t, code.Join(&joined, stripe[:code.DataCount()], size))
			if !bytes.Equal(joined.Bytes(), before[:size]) {
				t.Errorf("%d bytes did not come back", size)
			}
		}
	}
}

func TestSplitAndJoinRefuseBadInput(t *testing.T) {
	code := newShards(t, agcfft.ShardsMDS, 2, 1)
	refused(t, failure(code.Split(nil)), agcfft.ErrLength, "no data")
	refused(t, code.Join(io.Discard, [][]byte{{1}}, 1), agcfft.ErrLength, "fewer")
	refused(t, code.Join(io.Discard, [][]byte{{1}, {2}}, -1), agcfft.ErrLength, "-1")
	refused(t, code.Join(io.Discard, [][]byte{{1}, {2, 3}}, 3), agcfft.ErrLength, "shard 1")
	full := errors.New("disk full")
	reader, writer := io.Pipe()
	ok(t, reader.CloseWithError(full))
	refused(t, code.Join(writer, [][]byte{{1}, {2}}, 2), full, "")
}

// BenchmarkLayouts shows what pinning costs.
func BenchmarkLayouts(b *testing.B) {
	code := newShards(b, agcfft.ShardsCurve, 2048, 2048)
	for name, layout := range layouts {
		stripe := layout(encoded(b, code, 1024))
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(2048 * 1024)
			for b.Loop() {
				ok(b, code.Encode(stripe))
			}
		})
	}
}
