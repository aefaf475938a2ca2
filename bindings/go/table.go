package agcfft

// #include <stdint.h>
// #include <stdlib.h>
import "C"

import (
	"runtime"
	"sync"
	"unsafe"
)

// A table is the array of shard pointers for one call, with the pins that let C follow them.
//
// Thousands of pins cost a good part of an encoding, so a shard that lies within the capacity of
// the last one pinned shares its pin: both are in one allocation.
type table struct {
	// In C memory, which spares the call a second walk over every pointer.
	pointers []*C.uint8_t
	pinners  []runtime.Pinner
	pins     int
	// The addresses that the last pin is known to hold.
	from, to uintptr
}

// A Pinner with more pins than this allocates, and does so again after every Unpin.
const pinsPerPinner = 5

var tables = sync.Pool{New: func() any { return new(table) }}

// withTable lends a table of count null pointers to call.
func withTable(count int, call func(*table) error) error {
	memory := C.calloc(C.size_t(count), C.size_t(unsafe.Sizeof(uintptr(0))))
	if memory == nil {
		return ErrMemory
	}
	t := tables.Get().(*table)
	t.pointers = unsafe.Slice((**C.uint8_t)(memory), count)
	defer t.release()
	return call(t)
}

// set points entry i at a shard, which is not empty.
func (t *table) set(i int, shard []byte) {
	start := &shard[0]
	if address := uintptr(unsafe.Pointer(start)); address < t.from || address >= t.to {
		if t.pins == len(t.pinners)*pinsPerPinner {
			t.pinners = append(t.pinners, runtime.Pinner{})
		}
		t.pinners[t.pins/pinsPerPinner].Pin(start)
		t.pins++
		t.from = address
		t.to = address + uintptr(cap(shard))
	}
	t.pointers[i] = (*C.uint8_t)(start)
}

func (t *table) release() {
	C.free(unsafe.Pointer(&t.pointers[0]))
	for i := 0; i*pinsPerPinner < t.pins; i++ {
		t.pinners[i].Unpin()
	}
	*t = table{pinners: t.pinners}
	tables.Put(t)
}
