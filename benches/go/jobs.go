package main

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/klauspost/reedsolomon"
)

// Enough loss patterns that neither a library nor the branch predictor sees one twice running.
const patterns = 32

// A coder is what the two libraries have in common.
type coder interface {
	Encode(shards [][]byte) error
	Verify(shards [][]byte) (bool, error)
	Reconstruct(shards [][]byte) error
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// losses returns the row's patterns, which are the same at every call.
func (r row) losses() [][]int {
	random := rand.New(rand.NewPCG(1, 2))
	list := make([][]int, patterns)
	for i := range list {
		list[i] = random.Perm(r.data + r.parity)[:r.lost]
	}
	if r.repeated {
		// One that loses data, since lost parity is only encoded again.
		losesData := func(lost []int) bool { return r.lost == 0 || slices.Min(lost) < r.data }
		return slices.Repeat([][]int{list[slices.IndexFunc(list, losesData)]}, patterns)
	}
	return list
}

// A set is complete shards of one code, end to end in an aligned buffer.
type set struct {
	row
	code   coder
	buffer []byte
}

func newSet(r row, code coder) set {
	buffer := reedsolomon.AllocAligned(1, (r.data+r.parity)*r.width)[0]
	s := set{row: r, code: code, buffer: buffer}
	_, err := rand.NewChaCha8([32]byte{}).Read(s.buffer[:r.data*r.width])
	must(err)
	must(code.Encode(s.stripes(r.width)[0]))
	sound, err := code.Verify(s.stripes(r.width)[0])
	must(err)
	if !sound {
		log.Fatalf("%v: the parity is wrong", r)
	}
	return s
}

// stripes cuts the shards into ranges of so many bytes.
func (s set) stripes(width int) [][][]byte {
	var stripes [][][]byte
	for at := 0; at < s.width; at += width {
		shards := make([][]byte, s.data+s.parity)
		for i := range shards {
			shards[i] = s.buffer[i*s.width+at:][:width]
		}
		stripes = append(stripes, shards)
	}
	return stripes
}

// entrant does the row's work stripe by stripe, with the next pattern at each call. Before that
// it checks that the job restores the shards it should write.
func (s set) entrant(label string, width int) *entrant {
	stripes := s.stripes(width)
	losses := s.losses()
	turn := 0
	job := func() {
		for _, shards := range stripes {
			if s.lost == 0 {
				must(s.code.Encode(shards))
				continue
			}
			// Both libraries rebuild into the capacity that an emptied shard keeps.
			for _, i := range losses[turn] {
				shards[i] = shards[i][:0]
			}
			must(s.code.Reconstruct(shards))
		}
		turn = (turn + 1) % patterns
	}

	intact := slices.Clone(s.buffer)
	if s.lost == 0 {
		clear(s.buffer[s.data*s.width:])
	}
	for _, i := range losses[0] {
		clear(s.buffer[i*s.width:][:s.width])
	}
	job()
	if !bytes.Equal(s.buffer, intact) {
		log.Fatalf("%v: %s gives wrong shards", s.row, label)
	}
	return &entrant{label: label, job: job}
}

// arrangements returns each of klauspost's codes for the row, on whole shards and on stripes.
func arrangements(r row) []*entrant {
	codes := map[string]reedsolomon.Option{"Leopard GF(2^16)": reedsolomon.WithLeopardGF16(true)}
	// Leopard over GF(2^8) fits no row: it rounds 200+56 up to 200+64.
	if r.data+r.parity <= 256 {
		codes["matrix"] = reedsolomon.WithCauchyMatrix()
	}
	var field []*entrant
	for name, option := range codes {
		// Unless the row repeats its pattern, each stands for a new one and may not be remembered.
		// Held to one goroutine, klauspost leaves GFNI unused above ten inputs: GOMAXPROCS keeps
		// two on one thread.
		code, err := reedsolomon.New(r.data, r.parity, option,
			reedsolomon.WithMaxGoroutines(2), reedsolomon.WithInversionCache(r.repeated))
		must(err)
		s := newSet(r, code)
		field = append(field, s.entrant(name+", whole shards", r.width))
		for width := 512; width < r.width && width <= 4096; width *= 2 {
			field = append(field, s.entrant(fmt.Sprintf("%s, %d B stripes", name, width), width))
		}
	}
	return field
}
