package agcfft_test

import (
	"bytes"
	"errors"
	"runtime"
	"sync"
	"testing"

	"agcfft"
)

func TestUseAfterCloseIsAnError(t *testing.T) {
	code, shards := fromSpec(t, "reed-solomon q=4 k=2"), newShards(t, agcfft.ShardsMDS, 1, 1)
	repair, err := shards.Plan(allBut(2, 0), nil)
	ok(t, errors.Join(err, code.Close(), shards.Close(), repair.Close()))
	ok(t, errors.Join(code.Close(), new(agcfft.Code).Close()))

	message, codeword, stripe := make([]byte, 2), make([]byte, 4), [][]byte{{1}, {1}}
	for _, err := range []error{
		code.Encode(message, codeword), code.Unencode(codeword, message),
		failure(code.Points()), failure(code.Exponents()),
		shards.Encode(stripe), failure(shards.Verify(stripe)), shards.Reconstruct(stripe),
		shards.Update(0, nil, stripe[0], stripe[1:]), failure(shards.Correct(stripe)),
		failure(shards.Plan(allBut(2), nil)), repair.Run(stripe),
		new(agcfft.Code).Encode(message, codeword),
		failure(new(agcfft.Shards).Split(message)),
		new(agcfft.Repair).Run(stripe),
	} {
		refused(t, err, agcfft.ErrClosed, "Close")
	}
	if code.Length() != 4 {
		t.Error("an accessor forgot its answer")
	}
}

func TestGoroutinesShareHandlesUntilClose(t *testing.T) {
	code, shards := fromSpec(t, "hermitian q=256 k=2048"), newShards(t, agcfft.ShardsCurve, 300, 40)
	var g generator
	message, want := symbols[byte](&g, 2048, 256), make([]byte, 4096)
	ok(t, code.Encode(message, want))
	whole := encoded(t, shards, 32)

	round := func(lost int) error {
		// The survivors are shared, so goroutines pin the same memory at once.
		codeword, stripe := make([]byte, 4096), append([][]byte(nil), whole...)
		stripe[lost] = nil
		err := errors.Join(code.Encode(message, codeword), shards.Reconstruct(stripe))
		if err == nil && !(bytes.Equal(codeword, want) && bytes.Equal(stripe[lost], whole[lost])) {
			return errors.New("wrong bytes")
		}
		return err
	}
	var busy, done sync.WaitGroup
	for worker := range 8 {
		busy.Add(1)
		done.Add(1)
		go func() {
			defer done.Done()
			var err error
			for i := 0; i < 20 && err == nil; i++ {
				err = round(worker + i)
			}
			if err != nil {
				t.Error("before Close:", err)
			}
			busy.Done()
			for err == nil {
				err = round(worker)
			}
			refused(t, err, agcfft.ErrClosed, "")
		}()
	}
	busy.Wait()
	runtime.GC()
	ok(t, errors.Join(code.Close(), shards.Close()))
	done.Wait()
}
