package agcfft

// #include <agcfft.h>
import "C"

import (
	"slices"
	"unsafe"
)

// Reconstruct rebuilds every lost shard. It writes into a lost shard's capacity where that is
// enough, and allocates otherwise. It trusts the surviving shards: if any may be damaged, use
// [Shards.Correct].
//
// If they do not determine the data it returns [ErrUnrecoverable], and changes nothing.
func (s *Shards) Reconstruct(shards [][]byte) error {
	return s.reconstruct(shards, func(int) bool { return true })
}

// ReconstructData is [Shards.Reconstruct] for the data shards alone.
func (s *Shards) ReconstructData(shards [][]byte) error {
	return s.reconstruct(shards, func(i int) bool { return i < s.data })
}

// ReconstructSome is [Shards.Reconstruct] for the shards marked in required, which has TotalCount
// or DataCount entries. If none of them is lost it succeeds, however many others are.
func (s *Shards) ReconstructSome(shards [][]byte, required []bool) error {
	if len(required) != s.data {
		if err := counted("marks in required", len(required), s.TotalCount()); err != nil {
			return err
		}
	}
	return s.reconstruct(shards, func(i int) bool { return i < len(required) && required[i] })
}

func (s *Shards) reconstruct(shards [][]byte, wanted func(int) bool) error {
	return s.handle.use(func(code *C.agc_shards) error {
		l, err := s.lossesOf(shards, wanted)
		if err != nil {
			return err
		}
		// With nothing to rebuild, only the lengths of the present shards are checked.
		if len(l.targets) == 0 && !slices.Contains(l.present, true) {
			return nil
		}
		return l.rebuild(shards, func(all **C.uint8_t, size C.size_t) C.agc_status {
			if len(l.targets) == 0 {
				return C.AGC_OK
			}
			return C.agc_shards_recover(code, all, marks(l.present), size)
		})
	})
}

// Correct finds damaged shards without checksums, repairs them in place, and returns them in
// order. It also rebuilds the lost shards, as [Shards.Reconstruct] does.
//
// With e shards lost, it always succeeds if at each offset t symbols are wrong, with
// 2t + e <= GuaranteedLosses. But for a negligible chance it also finds up to ParityCount - e - 1
// shards of unrelated garbage (ParityCount - e - 4 on a curve), if a shard has at least
// 2*ParityCount + 16 bytes. When it returns [ErrUnrecoverable] it has changed nothing.
func (s *Shards) Correct(shards [][]byte) (damaged []int, err error) {
	changed := make([]bool, len(shards))
	err = s.handle.use(func(code *C.agc_shards) error {
		l, err := s.lossesOf(shards, func(int) bool { return true })
		if err != nil {
			return err
		}
		return l.rebuild(shards, func(all **C.uint8_t, size C.size_t) C.agc_status {
			return C.agc_shards_correct(code, all, marks(l.present), size, marks(changed))
		})
	})
	for i, mark := range changed {
		if mark {
			damaged = append(damaged, i)
		}
	}
	return damaged, err
}

// lossesOf takes the empty shards of a stripe for lost.
func (s *Shards) lossesOf(shards [][]byte, wanted func(int) bool) (losses, error) {
	if err := counted("shards", len(shards), s.TotalCount()); err != nil {
		return losses{}, err
	}
	present := make([]bool, len(shards))
	for i, shard := range shards {
		present[i] = len(shard) != 0
	}
	return newLosses(present, wanted, s.symbolBytes), nil
}

// A Repair is the work for one pattern of losses, done once for many stripes.
type Repair struct {
	handle *handle[*C.agc_repair]
	losses losses
}

// Plan prepares to rebuild the shards that are wanted and not present. Each list has TotalCount
// entries, and a nil wanted stands for all. If the present shards do not determine the data it
// returns [ErrUnrecoverable].
func (s *Shards) Plan(present, wanted []bool) (*Repair, error) {
	var plan *C.agc_repair
	err := s.handle.use(func(code *C.agc_shards) error {
		if err := counted("marks in present", len(present), s.TotalCount()); err != nil {
			return err
		}
		if wanted != nil {
			if err := counted("marks in wanted", len(wanted), s.TotalCount()); err != nil {
				return err
			}
		}
		var why C.agc_error
		return explain(C.agc_repair_new(code, marks(present), marks(wanted), &plan, &why), &why)
	})
	if err != nil {
		return nil, err
	}
	isWanted := func(i int) bool { return wanted == nil || wanted[i] }
	return &Repair{
		handle: newHandle(plan, func(plan *C.agc_repair) { C.agc_repair_free(plan) }),
		losses: newLosses(slices.Clone(present), isWanted, s.symbolBytes),
	}, nil
}

// Run rebuilds the planned shards of one stripe, as [Shards.Reconstruct] does. The plan says which
// are lost, so they need not be empty: a stripe's buffers can be used again as they are.
func (r *Repair) Run(shards [][]byte) error {
	return r.handle.use(func(plan *C.agc_repair) error {
		if err := counted("shards", len(shards), len(r.losses.present)); err != nil {
			return err
		}
		return r.losses.rebuild(shards, func(all **C.uint8_t, size C.size_t) C.agc_status {
			return C.agc_repair_run(plan, all, size)
		})
	})
}

// Close frees the plan, as [Code.Close] does.
func (r *Repair) Close() error { return r.handle.close() }

// marks views booleans as the bytes 0 and 1 that they are.
func marks(list []bool) *C.uint8_t { return (*C.uint8_t)(unsafe.Pointer(unsafe.SliceData(list))) }

// losses says which shards of a stripe to read, and which to rebuild.
type losses struct {
	present     []bool
	targets     []int
	symbolBytes int
}

func newLosses(present []bool, wanted func(int) bool, symbolBytes int) losses {
	l := losses{present: present, symbolBytes: symbolBytes}
	for i, here := range present {
		if !here && wanted(i) {
			l.targets = append(l.targets, i)
		}
	}
	return l
}

// rebuild finds room for the targets and makes the call. Only then does it touch the stripe, since
// after a failure a lost shard must still look lost.
func (l losses) rebuild(shards [][]byte, call func(**C.uint8_t, C.size_t) C.agc_status) error {
	size, err := commonSize(shards, l.present, l.symbolBytes)
	if err != nil {
		return err
	}
	return withTable(len(shards), func(t *table) error {
		for i, here := range l.present {
			if here {
				t.set(i, shards[i])
			}
		}
		var homeless []int // the targets whose own capacity is too small
		for _, i := range l.targets {
			if cap(shards[i]) >= size {
				t.set(i, shards[i][:size])
			} else {
				homeless = append(homeless, i)
			}
		}
		room := make([]byte, len(homeless)*size)
		for n, i := range homeless {
			t.set(i, room[n*size:])
		}
		if err := check(call(&t.pointers[0], C.size_t(size))); err != nil {
			return err
		}
		for n, i := range homeless {
			shards[i] = piece(room, n, size)
		}
		for _, i := range l.targets {
			shards[i] = shards[i][:size]
		}
		return nil
	})
}
