package agcfft

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
)

func TestCleanupFreesOnlyWhatCloseDidNot(t *testing.T) {
	var closed, dropped atomic.Int32
	count := func(frees *atomic.Int32) { frees.Add(1) }
	if err := newHandle(&closed, count).close(); err != nil {
		t.Fatal(err)
	}
	collect := func() {
		runtime.GC()
		time.Sleep(time.Millisecond)
	}
	err := newHandle(&dropped, count).use(func(frees *atomic.Int32) error {
		for range 5 {
			collect()
		}
		if frees.Load() != 0 {
			t.Error("freed during a call")
		}
		return nil
	})
	for tries := 0; dropped.Load() == 0 && tries < 10000; tries++ {
		collect()
	}
	if err != nil || closed.Load() != 1 || dropped.Load() != 1 {
		t.Errorf("error %v; freed %d times with Close and %d without",
			err, closed.Load(), dropped.Load())
	}
}
