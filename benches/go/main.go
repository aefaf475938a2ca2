// Command agcfft-bench times the Go binding against klauspost/reedsolomon, in turn on one thread,
// and prints the ratios as a Markdown table. scripts/bench builds and runs it.
//
//	agcfft-bench [--quick] [FILTER]...
//
// It runs the rows whose name holds every word of some FILTER.
package main

import (
	"flag"
	"fmt"
	"log"
	"runtime"
	"slices"
	"strings"

	"agcfft"
)

// A row is one job on one shape of shards, and the ratio it must reach.
type row struct {
	kind                agcfft.ShardKind
	data, parity, width int
	job                 string
	// The shards to recover. With none, the job is encoding.
	lost   int
	target float64
}

func (r row) String() string {
	kind := map[agcfft.ShardKind]string{agcfft.ShardsMDS: "mds", agcfft.ShardsCurve: "curve"}[r.kind]
	return fmt.Sprintf("%s %d+%d %s, %dKiB", kind, r.data, r.parity, r.job, r.width>>10)
}

func (r row) matches(filter string) bool {
	title := strings.ToLower("shards " + r.String())
	missing := func(word string) bool { return !strings.Contains(title, word) }
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(filter)), missing)
}

func allRows() []row {
	var rows []row
	for _, counts := range [][2]int{{768, 256}, {2048, 2048}, {3072, 1024}, {3584, 512}} {
		data, parity := counts[0], counts[1]
		for _, size := range []struct {
			width    int
			encoding float64
		}{{1 << 10, 2}, {1 << 14, 1.5}} {
			rows = append(rows,
				row{agcfft.ShardsCurve, data, parity, size.width, "encode", 0, size.encoding},
				row{agcfft.ShardsCurve, data, parity, size.width, "recover 1%", (data + parity + 50) / 100, 3},
				row{agcfft.ShardsCurve, data, parity, size.width, "recover parity-4", parity - 4, 1.5})
		}
	}
	for _, counts := range [][2]int{{200, 56}, {3072, 1024}, {32768, 32768}} {
		data, parity := counts[0], counts[1]
		rows = append(rows,
			row{agcfft.ShardsMDS, data, parity, 1 << 10, "encode", 0, 1.1},
			row{agcfft.ShardsMDS, data, parity, 1 << 10, "recover parity", parity, 1.1})
	}
	return rows
}

// measure prints the row's line, and reports whether its target is met.
func (r row) measure(p pace) bool {
	code, err := agcfft.NewShards(r.kind, r.data, r.parity)
	must(err)
	defer func() { must(code.Close()) }()
	ours, field := newSet(r, code).entrant("agcfft", r.width), arrangements(r)
	// Neither side should pay for the garbage of the checks.
	runtime.GC()
	peer := race(ours, field, p)
	ratio := peer.median() / ours.median()
	met := ratio >= r.target
	fmt.Printf("| %v | %s | %s | %.2f (%.2f) | ≥ %g | %s | %.2f | %v | %s |\n",
		r, ours.times(), peer.times(), ratio, peer.best()/ours.best(), r.target,
		map[bool]string{true: "met", false: "short"}[met],
		float64(r.data*r.width)/ours.median()/1e9, code.Kernel(), peer.label)
	return met
}

func main() {
	log.SetFlags(0)
	runtime.GOMAXPROCS(1)
	quick := flag.Bool("quick", false, "about a second a row")
	flag.Parse()
	p := fullPace
	if *quick {
		p = quickPace
	}
	rows := slices.DeleteFunc(allRows(), func(r row) bool {
		return flag.NArg() > 0 && !slices.ContainsFunc(flag.Args(), r.matches)
	})

	fmt.Print("\n## Go, against klauspost/reedsolomon\n\n")
	if len(rows) == 0 {
		fmt.Println("No row matches.")
		return
	}
	fmt.Println("| Work | Ours | Rival | Ratio | Target | Verdict | GB/s | Kernel | Against |")
	fmt.Println(strings.Repeat("| --- ", 9) + "|")
	met := 0
	for _, r := range rows {
		if r.measure(p) {
			met++
		}
	}
	fmt.Printf("\nTargets: %d met, %d short.\n", met, len(rows)-met)
}
