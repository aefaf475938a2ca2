package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

const (
	// A turn repeats its job for about this many seconds.
	turnSeconds = 0.004
	// A job quicker than this gets an untimed call first, to win the cache back from its rival.
	cachedSeconds = 0.02
)

// A pace says how long to measure.
type pace struct {
	// Rounds spent on choosing among the peer's arrangements, and how many of them go on to race.
	heats, finalists int
	// A race lasts at least this many rounds, and at least this long.
	rounds   int
	duration time.Duration
}

var (
	fullPace  = pace{heats: 2, finalists: 2, rounds: 5, duration: time.Second}
	quickPace = pace{heats: 1, finalists: 2, rounds: 3, duration: 400 * time.Millisecond}
)

// An entrant is a job that is ready to run, and its seconds a call in each turn so far, sorted.
type entrant struct {
	label string
	job   func()
	turns []float64
}

func (e *entrant) best() float64   { return e.turns[0] }
func (e *entrant) median() float64 { return e.turns[len(e.turns)/2] }

func (e *entrant) times() string {
	if e.median() < 1e-3 {
		return fmt.Sprintf("%.1f (%.1f) µs", e.median()*1e6, e.best()*1e6)
	}
	return fmt.Sprintf("%.2f (%.2f) ms", e.median()*1e3, e.best()*1e3)
}

func (e *entrant) repeat(calls int) float64 {
	start := time.Now()
	for range calls {
		e.job()
	}
	return time.Since(start).Seconds() / float64(calls)
}

func (e *entrant) takeTurn() {
	each := e.repeat(1)
	if each < cachedSeconds {
		each = e.repeat(int(math.Ceil(turnSeconds / max(each, 1e-6))))
	}
	e.turns = append(e.turns, each)
	slices.Sort(e.turns)
}

// run gives every entrant a turn, round after round.
func run(field []*entrant, rounds int, duration time.Duration) {
	for _, e := range field {
		e.turns = nil
	}
	for start := time.Now(); len(field[0].turns) < rounds || time.Since(start) < duration; {
		for _, e := range field {
			e.takeTurn()
		}
	}
}

// race times ours against the peer's arrangements, and returns the best of those.
func race(ours *entrant, peer []*entrant, p pace) *entrant {
	run(peer, p.heats, p.duration/3)
	slices.SortFunc(peer, func(a, b *entrant) int { return cmp.Compare(a.best(), b.best()) })
	peer = peer[:min(p.finalists, len(peer))]
	run(append([]*entrant{ours}, peer...), p.rounds, p.duration)
	byMedian := func(a, b *entrant) int { return cmp.Compare(a.median(), b.median()) }
	return slices.MinFunc(peer, byMedian)
}
