//go:build cgo

package agcfft

import (
	"runtime"
	"sync"
)

// handle owns a pointer to an object of the library. Calls hold its lock for reading, so that
// close waits for them, and the lock in turn keeps the cleanup from running under a call.
type handle[P any] struct {
	lock    sync.RWMutex
	pointer P
	free    func(P)
	cleanup runtime.Cleanup
}

func newHandle[P any](pointer P, free func(P)) *handle[P] {
	h := &handle[P]{pointer: pointer, free: free}
	h.cleanup = runtime.AddCleanup(h, free, pointer)
	return h
}

func (h *handle[P]) use(call func(P) error) error {
	if h == nil {
		return ErrClosed
	}
	h.lock.RLock()
	defer h.lock.RUnlock()
	if h.free == nil {
		return ErrClosed
	}
	return call(h.pointer)
}

func (h *handle[P]) close() error {
	if h == nil {
		return nil
	}
	h.lock.Lock()
	defer h.lock.Unlock()
	if h.free != nil {
		h.cleanup.Stop()
		h.free(h.pointer)
		h.free = nil
	}
	return nil
}
