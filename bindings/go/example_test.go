package agcfft_test

import (
	"errors"
	"fmt"
	"log"
	"os"

	"agcfft"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleHermitian() {
	code, err := agcfft.Hermitian(256, agcfft.Dimension(2048))
	must(err)
	defer code.Close()

	message, codeword := make([]byte, code.Dimension()), make([]byte, code.Length())
	copy(message, "on the curve")
	must(code.Encode(message, codeword))
	fmt.Println(code.Length(), code.Genus(), code.DistanceBound())

	codeword[0] ^= 1
	fmt.Println(errors.Is(code.Unencode(codeword, message), agcfft.ErrNotACodeword))
	// Output:
	// 4096 120 1929
	// true
}

func ExampleCode_Correct() {
	code, err := agcfft.FromSpec("reed-solomon q=256 n=16 k=12 layout=systematic")
	must(err)
	defer code.Close()

	word := make([]byte, code.Length())
	must(code.Encode([]byte("on the curve"), word))
	copy(word, "in the carve")
	wrong, err := code.Correct(word, nil, agcfft.AnyErrors)
	must(err)
	fmt.Println(string(word[:12]), wrong)
	// Output: on the curve [0 8]
}

func ExampleEncodeSymbols() {
	code, err := agcfft.FromSpec("reed-solomon q=257 k=2 domain=4 basis=monomial")
	must(err)
	defer code.Close()

	// The polynomial 100 + x, at the fourth roots of unity.
	codeword := make([]uint16, code.Length())
	must(agcfft.EncodeSymbols(code, 1, []uint16{100, 1}, codeword))
	points, err := code.Points()
	must(err)
	fmt.Println(points, codeword)
	// Output: [1 256 241 16] [101 99 84 116]
}

func ExampleShards() {
	code, err := agcfft.NewShards(agcfft.ShardsMDS, 4, 2)
	must(err)
	defer code.Close()

	data := []byte("any two shards may go")
	shards, err := code.Split(data)
	must(err)
	must(code.Encode(shards))

	shards[0], shards[3] = nil, nil
	must(code.ReconstructData(shards))
	must(code.Join(os.Stdout, shards, len(data)))
	// Output: any two shards may go
}

func ExampleShards_Plan() {
	code, err := agcfft.NewShards(agcfft.ShardsMDS, 2, 1)
	must(err)
	defer code.Close()

	// The first disk has failed, so every stripe has lost its first shard.
	repair, err := code.Plan([]bool{false, true, true}, nil)
	must(err)
	defer repair.Close()

	for _, data := range []string{"one stripe", "then another"} {
		shards, err := code.Split([]byte(data))
		must(err)
		must(code.Encode(shards))
		shards[0] = nil
		must(repair.Run(shards))
		fmt.Printf("%s%s\n", shards[0], shards[1])
	}
	// Output:
	// one stripe
	// then another
}
