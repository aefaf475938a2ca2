package agcfft

// #include <agcfft.h>
import "C"

import (
	"errors"
	"unsafe"
)

// A ShardKind chooses the code behind [Shards].
type ShardKind int32

const (
	// ShardsMDS is Reed-Solomon. It survives the loss of any ParityCount shards, and takes up to
	// 65,536 in all. Past 256 their length must be even.
	ShardsMDS ShardKind = C.AGC_SHARDS_MDS
	// ShardsCurve stays in GF(256) up to 4,096 shards. Past 256 it is not MDS: it survives any
	// GuaranteedLosses, and most larger sets. It is a sound choice from 16 parity shards, where
	// about one random set of ParityCount losses in 250 fails. With 8, one in ten can fail, and two
	// losses can be too many: choose ShardsMDS there.
	ShardsCurve ShardKind = C.AGC_SHARDS_CURVE
)

// Shards is a systematic erasure code: data stays as it is, and parity is added.
//
// Its methods take a stripe: TotalCount slices of one length, data first. A nil or empty slice
// is a lost shard.
//
// Each allocation in a stripe is pinned for the call. With thousands of short shards it is faster
// to cut them from one buffer, in order, as buffer[i*size : (i+1)*size].
type Shards struct {
	handle *handle[*C.agc_shards]

	// Read once, so that the accessors cannot fail.
	data             int
	parity           int
	guaranteedLosses int
	symbolBytes      int
	threads          int
	genus            uint64
	kernel           Kernel
}

// NewShards builds the code of a kind for the given numbers of data and parity shards. There may
// be no parity.
func NewShards(kind ShardKind, data, parity int, options ...Option) (*Shards, error) {
	if data < 0 || parity < 0 {
		return nil, refuse(ErrParameter, "%d data and %d parity shards: a count is negative",
			data, parity)
	}
	_, how, err := gather(C.agc_params{}, options)
	if err != nil {
		return nil, err
	}
	var code *C.agc_shards
	var why C.agc_error
	result := C.agc_shards_new_with(C.int32_t(kind), C.size_t(data), C.size_t(parity),
		&how, &code, &why)
	if err := explain(result, &why); err != nil {
		return nil, err
	}
	s := &Shards{
		data:             int(C.agc_shards_data_count(code)),
		parity:           int(C.agc_shards_parity_count(code)),
		guaranteedLosses: int(C.agc_shards_guaranteed_losses(code)),
		symbolBytes:      int(C.agc_shards_symbol_bytes(code)),
		threads:          int(C.agc_shards_threads(code)),
		genus:            uint64(C.agc_shards_genus(code)),
		kernel:           Kernel(C.agc_shards_kernel(code)),
	}
	s.handle = newHandle(code, func(code *C.agc_shards) { C.agc_shards_free(code) })
	return s, nil
}

// Close frees the code, as [Code.Close] does. Its repair plans stay usable.
func (s *Shards) Close() error { return s.handle.close() }

// DataCount returns the number of data shards.
func (s *Shards) DataCount() int { return s.data }

// ParityCount returns the number of parity shards.
func (s *Shards) ParityCount() int { return s.parity }

// TotalCount returns the number of shards in a stripe.
func (s *Shards) TotalCount() int { return s.data + s.parity }

// GuaranteedLosses returns a proved bound: the loss of any this many shards can be repaired.
func (s *Shards) GuaranteedLosses() int { return s.guaranteedLosses }

// SymbolBytes returns 1 or 2. A shard's length must be a multiple of it.
func (s *Shards) SymbolBytes() int { return s.symbolBytes }

// Genus returns the genus of the curve, which is 0 where the code is MDS.
func (s *Shards) Genus() uint64 { return s.genus }

// Kernel returns the kernel in use.
func (s *Shards) Kernel() Kernel { return s.kernel }

// Threads returns the most threads that one call uses.
func (s *Shards) Threads() int { return s.threads }

// Encode overwrites the parity shards, which must already have the length of the data shards.
func (s *Shards) Encode(shards [][]byte) error {
	encode := func(code *C.agc_shards, all []*C.uint8_t, size C.size_t) C.agc_status {
		return C.agc_shards_encode(code, &all[0], unsafe.SliceData(all[s.data:]), size)
	}
	return s.complete(shards, encode)
}

// Update brings the ParityCount shards of parity up to date when data shard index changes from
// before to after. It costs one pass over the parity, not an encoding.
//
// An empty before stands for zeros. So updating zeroed parity with each data shard, in any order,
// is an encoding.
func (s *Shards) Update(index int, before, after []byte, parity [][]byte) error {
	return s.handle.use(func(code *C.agc_shards) error {
		if index < 0 || index >= s.data {
			return refuse(ErrParameter, "there is no data shard %d among %d", index, s.data)
		}
		size, err := s.updateSize(before, after, parity)
		if err != nil {
			return err
		}
		// One spare entry, since a table is never empty.
		return withTable(len(parity)+1, func(t *table) error {
			for i, shard := range parity {
				t.set(i, shard)
			}
			var old *C.uint8_t
			if len(before) != 0 {
				old = (*C.uint8_t)(&before[0])
			}
			return check(C.agc_shards_update(code, C.size_t(index), old, (*C.uint8_t)(&after[0]),
				&t.pointers[0], C.size_t(size)))
		})
	})
}

// updateSize returns the one length of the shards of an update.
func (s *Shards) updateSize(before, after []byte, parity [][]byte) (int, error) {
	if len(after) == 0 {
		return 0, refuse(ErrLength, "the new shard is empty")
	}
	if len(before) != 0 {
		if err := counted("bytes in the old shard", len(before), len(after)); err != nil {
			return 0, err
		}
	}
	if err := counted("parity shards", len(parity), s.parity); err != nil {
		return 0, err
	}
	for _, shard := range parity {
		if err := counted("bytes in a parity shard", len(shard), len(after)); err != nil {
			return 0, err
		}
	}
	return commonSize([][]byte{after}, nil, s.symbolBytes)
}

// Verify reports whether the parity of a complete stripe matches its data.
func (s *Shards) Verify(shards [][]byte) (bool, error) {
	verify := func(code *C.agc_shards, all []*C.uint8_t, size C.size_t) C.agc_status {
		return C.agc_shards_verify(code, &all[0], size)
	}
	err := s.complete(shards, verify)
	if errors.Is(err, ErrNotACodeword) {
		return false, nil
	}
	return err == nil, err
}

// complete makes a call on a stripe that has no losses.
func (s *Shards) complete(
	shards [][]byte, call func(*C.agc_shards, []*C.uint8_t, C.size_t) C.agc_status,
) error {
	return s.handle.use(func(code *C.agc_shards) error {
		if err := counted("shards", len(shards), s.TotalCount()); err != nil {
			return err
		}
		size, err := commonSize(shards, nil, s.symbolBytes)
		if err != nil {
			return err
		}
		return withTable(len(shards), func(t *table) error {
			for i, shard := range shards {
				t.set(i, shard)
			}
			return check(call(code, t.pointers, C.size_t(size)))
		})
	})
}

// counted refuses a wrong number of something.
func counted(what string, got, want int) error {
	if got != want {
		return refuse(ErrLength, "got %d %s, not %d", got, what, want)
	}
	return nil
}

// commonSize returns the one length of the present shards. A nil present stands for all.
func commonSize(shards [][]byte, present []bool, symbolBytes int) (int, error) {
	size := 0
	for i, shard := range shards {
		switch {
		case present != nil && !present[i]:
		case len(shard) == 0:
			return 0, refuse(ErrLength, "shard %d is empty", i)
		case size == 0:
			size = len(shard)
		case len(shard) != size:
			return 0, refuse(ErrLength, "shard %d has %d bytes, and those before it %d",
				i, len(shard), size)
		}
	}
	if size == 0 {
		return 0, refuse(ErrUnrecoverable, "every shard is lost")
	}
	if size%symbolBytes != 0 {
		return 0, refuse(ErrLength, "shards of %d bytes: this code needs an even length", size)
	}
	return size, nil
}
