//go:build cgo

package agcfft

import "io"

// Split cuts data into a stripe that is ready for [Shards.Encode], and pads it with zeros. Keep
// len(data) for [Shards.Join].
//
// Shards that data fills share its memory. The rest are allocated, so its spare capacity is left
// alone.
func (s *Shards) Split(data []byte) ([][]byte, error) {
	if s.handle == nil {
		return nil, ErrClosed
	}
	if len(data) == 0 {
		return nil, refuse(ErrLength, "there is no data to split")
	}
	symbols := (len(data)-1)/(s.data*s.symbolBytes) + 1 // in a shard, rounded up
	size := symbols * s.symbolBytes
	filled := len(data) / size
	shards := make([][]byte, s.TotalCount())
	rest := make([]byte, (len(shards)-filled)*size)
	copy(rest, data[filled*size:])
	for i := range shards {
		if i < filled {
			shards[i] = piece(data, i, size)
		} else {
			shards[i] = piece(rest, i-filled, size)
		}
	}
	return shards, nil
}

// Join writes the first size bytes of the data shards to dst. Parity shards may be left off.
// It writes nothing if the data is too short, or if a shard that it needs is lost.
func (s *Shards) Join(dst io.Writer, shards [][]byte, size int) error {
	if len(shards) < s.data {
		return refuse(ErrLength, "got %d shards, fewer than the %d of data", len(shards), s.data)
	}
	needed := 0 // shards
	held := 0   // bytes
	for ; needed < s.data && held < size; needed++ {
		if len(shards[needed]) == 0 {
			return refuse(ErrReconstructRequired, "data shard %d is lost: reconstruct it first",
				needed)
		}
		held += len(shards[needed])
	}
	if size < 0 || held < size {
		return refuse(ErrLength, "the data shards do not hold %d bytes", size)
	}
	if needed > 0 {
		// One short shard would shift all the data after it.
		if _, err := commonSize(shards[:needed], nil, s.symbolBytes); err != nil {
			return err
		}
	}
	for _, shard := range shards[:needed] {
		written, err := dst.Write(shard[:min(len(shard), size)])
		if err != nil {
			return err
		}
		size -= written
	}
	return nil
}

// piece returns shard i of a buffer, with no spare capacity, so that an append to it cannot run
// into the next.
func piece(buffer []byte, i, size int) []byte { return buffer[i*size : (i+1)*size : (i+1)*size] }
