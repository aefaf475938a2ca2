package agcfft_test

import (
	"bytes"
	"math"
	"regexp"
	"testing"

	"agcfft"
)

func TestConstructorsSayWhatSpecsSay(t *testing.T) {
	says := func(spec string) func(*agcfft.Code, error) {
		return func(code *agcfft.Code, err error) {
			t.Helper()
			if got, want := owned(t, code, err).Spec(), fromSpec(t, spec).Spec(); got != want {
				t.Errorf("built %q, want %q", got, want)
			}
		}
	}
	five := agcfft.Dimension(5)
	says("reed-solomon q=256 k=5 modulus=283 domain=16")(
		agcfft.ReedSolomon(256, five, agcfft.WithModulus(283), agcfft.WithDomain(16)))
	says("hermitian q=16 lambda=20 basis=monomial form=kummer")(
		agcfft.Hermitian(16, agcfft.Lambda(20),
			agcfft.WithBasis(agcfft.BasisMonomial), agcfft.WithForm(agcfft.FormKummer)))
	says("hermitian q=9 lambda=0 basis=fft form=artin-schreier points=all")(
		agcfft.Hermitian(9, agcfft.Lambda(0), agcfft.WithBasis(agcfft.BasisFFT),
			agcfft.WithForm(agcfft.FormArtinSchreier), agcfft.WithPoints(agcfft.PointsAll)))
	says("norm-trace q=64 kappa=4 e=7 k=5")(agcfft.NormTrace(64, 4, five, agcfft.WithExponent(7)))
	says("tower q=16 levels=3 k=5")(agcfft.Tower(16, 3, five, agcfft.WithThreads(2)))
	says("plane q=97 a=y^2 u=x^3+7 k=5 points=split")(
		agcfft.Plane(97, []uint32{0, 0, 1}, []uint32{7, 0, 0, 1}, five,
			agcfft.WithPoints(agcfft.PointsSplit)))
}

func TestAccessors(t *testing.T) {
	c := fromSpec(t, "hermitian q=256 k=2048", agcfft.WithThreads(3))
	sizes := [...]int{c.Length(), c.Dimension(), c.SymbolBytes(), c.Variables(), c.Threads()}
	facts := [...]uint64{c.Genus(), c.Lambda(), c.DistanceBound(), c.FieldOrder(), c.Modulus()}
	if sizes != [...]int{4096, 2048, 1, 2, 3} || facts != [...]uint64{120, 2167, 1929, 256, 0x11d} {
		t.Error(sizes, facts)
	}
	if m := c.Multiplications(); m < 4096 || m > 4096*12*4 {
		t.Errorf("%d multiplications is not of the order n log n", m)
	}
	if !regexp.MustCompile(`^\d+\.\d+\.\d+$`).MatchString(agcfft.Version()) {
		t.Error(agcfft.Version())
	}
}

func TestKernelsRunOrAreRefused(t *testing.T) {
	const spec = "hermitian q=16 k=20"
	for kernel, name := range map[agcfft.Kernel]string{
		agcfft.KernelPortable:   "portable",
		agcfft.KernelAVX2:       "avx2",
		agcfft.KernelAVX2GFNI:   "avx2-gfni",
		agcfft.KernelAVX512GFNI: "avx512-gfni",
		agcfft.KernelNEON:       "neon",
	} {
		option := agcfft.WithKernel(kernel)
		if kernel.String() != name {
			t.Errorf("%s is called %s", name, kernel)
		}
		if !kernel.Available() {
			refused(t, failure(agcfft.FromSpec(spec, option)), agcfft.ErrKernel, name)
		} else if fromSpec(t, spec, option).Kernel() != kernel ||
			newShards(t, agcfft.ShardsMDS, 2, 2, option).Kernel() != kernel {
			t.Errorf("%s was not used", name)
		}
	}
	if unknown := agcfft.Kernel(99); unknown.Available() || unknown.String() != "Kernel(99)" {
		t.Error(unknown)
	}
}

func TestConstructorsNameTheCause(t *testing.T) {
	one := agcfft.Dimension(1)
	refused(t, failure(agcfft.FromSpec("hermitian q=16 k=1 colour=red")), agcfft.ErrSpec, "colour")
	refused(t, failure(agcfft.FromSpec("hermitian q=16 k=1\x00 k=2")), agcfft.ErrSpec, "NUL")
	refused(t, failure(agcfft.FromSpec("")), agcfft.ErrSpec, "")
	refused(t, failure(agcfft.Hermitian(32, one)), agcfft.ErrParameter, "square")
	refused(t, failure(agcfft.Hermitian(16, agcfft.Size{})), agcfft.ErrParameter, "lambda")
	refused(t, failure(agcfft.Hermitian(16, one, agcfft.WithThreads(-1))),
		agcfft.ErrParameter, "negative")
	refused(t, failure(agcfft.Hermitian(16, one, agcfft.WithThreads(math.MaxInt))),
		agcfft.ErrLimit, "threads")
	refused(t, failure(agcfft.Plane(97, nil, nil, one)), agcfft.ErrSpec, "'a'")
}

func TestCallsRefuseBadBuffers(t *testing.T) {
	code := fromSpec(t, "hermitian q=16 k=20")
	message, codeword := make([]byte, 20), bytes.Repeat([]byte{9}, 64)
	refused(t, code.Encode(nil, codeword), agcfft.ErrLength, "message has 0 bytes")
	refused(t, code.Unencode(codeword[1:], message), agcfft.ErrLength, "codeword has 63 bytes")
	for _, lanes := range []int{math.MinInt, -1, 0, 2, math.MaxInt} {
		refused(t, code.EncodeBatch(lanes, message, codeword), agcfft.ErrLength, "")
	}
	refused(t, code.Encode(codeword[:20], codeword), agcfft.ErrOverlap, "")
	refused(t, code.Encode(bytes.Repeat([]byte{16}, 20), codeword), agcfft.ErrSymbol, "")
	refused(t, agcfft.EncodeSymbols(code, 1, make([]uint16, 10), make([]uint16, 32)),
		agcfft.ErrSymbol, "uint8")
	if !bytes.Equal(codeword, bytes.Repeat([]byte{9}, 64)) {
		t.Error("a refused call wrote its output")
	}
	codeword[5] ^= 1
	refused(t, code.Unencode(codeword, message), agcfft.ErrNotACodeword, "")
}

// cgo panics on these unless it can see that only the array is passed.
func TestBuffersInsideAStructWithPointers(t *testing.T) {
	packet := &struct {
		next     *int
		message  [2]byte
		codeword [4]byte
	}{next: new(int), message: [2]byte{3, 0}}
	ok(t, fromSpec(t, "reed-solomon q=4 k=2").Encode(packet.message[:], packet.codeword[:]))
	if packet.codeword != [4]byte{3, 3, 3, 3} {
		t.Error("a constant encoded as", packet.codeword)
	}
	packet.codeword = [4]byte{}
	code := newShards(t, agcfft.ShardsMDS, 1, 1)
	stripe := [][]byte{packet.message[:], packet.codeword[:2]}
	ok(t, code.Encode(stripe))
	stripe[0] = nil
	ok(t, code.Reconstruct(stripe))
	sameStripe(t, stripe, [][]byte{{3, 0}})
}
