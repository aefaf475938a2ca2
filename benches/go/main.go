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

// A row is one job on one shape of shards.
type row struct {
	kind                agcfft.ShardKind
	data, parity, width int
	job                 string
	// The shards to recover. With none, the job is encoding.
	lost int
	// Whether every call loses the same shards, so that a library may remember the pattern.
	repeated bool
}

func (r row) String() string {
	kind := "curve"
	if r.kind == agcfft.ShardsMDS {
		kind = "mds"
	}
	return fmt.Sprintf("%s %d+%d %s, %dKiB", kind, r.data, r.parity, r.job, r.width>>10)
}

func (r row) matches(filter string) bool {
	title := strings.ToLower("shards " + r.String())
	missing := func(word string) bool { return !strings.Contains(title, word) }
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(filter)), missing)
}

// The shard lengths at which 4,096 shards fit the last cache, and do not.
const (
	narrow = 1 << 10
	wide   = 1 << 14
)

// counts are the numbers of shards in a set.
type counts struct{ data, parity int }

// encoding returns the row that encodes the shards of r.
func (r row) encoding() row {
	r.job = "encode"
	return r
}

// recovery returns the row that rebuilds lost shards of r. The label describes their number.
func (r row) recovery(label string, lost int) row {
	r.job = "recover " + label
	r.lost = lost
	return r
}

func allRows() []row {
	var rows []row
	for _, c := range []counts{{768, 256}, {2048, 2048}, {3072, 1024}, {3584, 512}} {
		onePercent := (c.data + c.parity + 50) / 100
		for _, width := range []int{narrow, wide} {
			shape := row{kind: agcfft.ShardsCurve, data: c.data, parity: c.parity, width: width}
			rows = append(rows,
				shape.encoding(),
				shape.recovery("1%", onePercent),
				shape.recovery("parity/3", c.parity/3),
				shape.recovery("parity-4", c.parity-4))
		}
	}
	for _, c := range []counts{{200, 56}, {3072, 1024}, {32768, 32768}} {
		shape := row{kind: agcfft.ShardsMDS, data: c.data, parity: c.parity, width: narrow}
		rows = append(rows, shape.encoding(), shape.recovery("parity", c.parity))
	}
	for _, c := range []counts{{4, 2}, {10, 4}, {17, 3}, {29, 51}, {50, 20}, {200, 56}} {
		rows = append(rows, everydayRows(c, 64<<10)...)
		rows = append(rows, everydayRows(c, 1<<20)...)
	}
	return append(rows, everydayRows(counts{10, 4}, 4<<10)...)
}

// everydayRows returns the rows for a small code, where one failed disk repeats its pattern.
func everydayRows(c counts, width int) []row {
	shape := row{kind: agcfft.ShardsMDS, data: c.data, parity: c.parity, width: width}
	shape.repeated = true
	return []row{
		shape.encoding(),
		shape.recovery("one, repeated", 1),
		shape.recovery("parity, repeated", c.parity),
	}
}

// measure prints the row's line.
func (r row) measure(p pace) {
	code, err := agcfft.NewShards(r.kind, r.data, r.parity)
	must(err)
	defer func() { must(code.Close()) }()
	ours := newSet(r, code).entrant("agcfft", r.width)
	field := arrangements(r)
	// Neither side should pay for the garbage of the checks.
	runtime.GC()
	peer := race(ours, field, p)
	ratio := peer.median() / ours.median()
	fmt.Printf("| %v | %s | %s | %.2f (%.2f) | %.2f | %v | %s |\n",
		r, ours.times(), peer.times(), ratio, peer.best()/ours.best(),
		float64(r.data*r.width)/ours.median()/1e9, code.Kernel(), peer.label)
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
	fmt.Println("| Work | Ours | Rival | Ratio | GB/s | Kernel | Against |")
	fmt.Println(strings.Repeat("| --- ", 7) + "|")
	for _, r := range rows {
		r.measure(p)
	}
}
