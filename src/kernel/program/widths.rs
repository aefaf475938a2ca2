//! The width of strip that suits a program on this machine, at this time.
//!
//! Narrow strips keep the scratch in a core's own cache. Wide ones take the caller's rows in longer
//! pieces, and are quicker if the last cache has room for their scratch. That depends on other
//! processes, so only a clock can tell. Now and then a program has a trial, in which it times each
//! width. No result depends on the width.

use crate::kernel::host::Claim;
use crate::support::memory::PAGE;

/// Narrower strips than this cost more than any cache saves.
pub(in crate::kernel) const NARROWEST: usize = 256;
const MOST_CHOICES: usize = (PAGE / NARROWEST).ilog2() as usize + 1;

/// The turns of each width in a trial. The quickest counts, as the first finds a cold scratch.
const RUNS: usize = 2;
/// What a trial weighs, against the one after it.
const MEMORY: f32 = 0.75;
/// A time over so many times the best was probably interrupted.
const WORST: f32 = 1.5;
/// Each doubling of the width must gain this much.
const DOUBLING: f32 = 1.02;
/// The turns between trials, which grow from the first to the longest.
const FIRST_REST: usize = 16;
const REST_GROWTH: usize = 2;
const LONGEST_REST: usize = 512;

/// Rows are classed by the power of two that holds them: from two strips to a few pages.
const SHORTEST_CLASS: u32 = (2 * NARROWEST).ilog2();
const LONGEST_CLASS: u32 = (4 * PAGE).ilog2();
const CLASSES: usize = (LONGEST_CLASS - SHORTEST_CLASS + 1) as usize;

/// What to run next. A turn is a page of columns for each thread, or all of a shorter row.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Stretch {
    /// How often the narrowest width is doubled.
    pub choice: usize,
    pub turns: usize,
}

/// The trials for one class of rows.
#[derive(Default)]
struct Search {
    best: usize,
    /// For each choice, the time of a column in this trial, and its weighted sum over past ones.
    times: [f32; MOST_CHOICES],
    scores: [f32; MOST_CHOICES],
    /// From the start of the trial, which `rest` more turns follow.
    turn: usize,
    rest: usize,
}

impl Search {
    fn next(&self, choices: usize) -> Stretch {
        match self.turn.checked_sub(choices * RUNS) {
            None => Stretch { choice: self.turn / RUNS, turns: 1 },
            Some(rested) => Stretch { choice: self.best, turns: self.rest - rested },
        }
    }

    fn record(&mut self, choices: usize, done: Stretch, time: f32) {
        let trial = choices * RUNS;
        if self.turn >= trial {
            let turn = self.turn + done.turns;
            self.turn = if turn < trial + self.rest { turn } else { 0 };
            return;
        }
        // Another call may have moved the trial on.
        if done.choice != self.turn / RUNS {
            return;
        }
        let least = &mut self.times[done.choice];
        *least = if self.turn.is_multiple_of(RUNS) { time } else { least.min(time) };
        self.turn += 1;
        if self.turn == trial {
            self.judge(choices);
        }
    }

    fn judge(&mut self, choices: usize) {
        let times = &self.times[..choices];
        let least = times.iter().copied().fold(f32::MAX, f32::min);
        let mut handicap = 1.0;
        self.best = 0;
        for (choice, time) in times.iter().enumerate() {
            let score = handicap * (time / least).min(WORST);
            self.scores[choice] = MEMORY * self.scores[choice] + score;
            if self.scores[choice] < self.scores[self.best] {
                self.best = choice;
            }
            handicap *= DOUBLING;
        }
        self.rest = (self.rest * REST_GROWTH).clamp(FIRST_REST, LONGEST_REST);
    }
}

/// What one program has learnt. Rows of one class must always have the same number of `choices`.
#[derive(Default)]
pub(in crate::kernel) struct Widths([Claim<Search>; CLASSES]);

impl Widths {
    fn class(&self, len: usize) -> &Claim<Search> {
        let class = len.next_power_of_two().ilog2().clamp(SHORTEST_CLASS, LONGEST_CLASS);
        &self.0[(class - SHORTEST_CLASS) as usize]
    }

    /// For rows of `len` bytes.
    pub fn next(&self, len: usize, choices: usize) -> Stretch {
        let search = self.class(len).try_hold();
        search.map_or(Stretch { choice: 0, turns: 1 }, |search| search.next(choices))
    }

    /// Notes the `time` that each column of a stretch took.
    pub fn record(&self, len: usize, choices: usize, done: Stretch, time: f32) {
        if let Some(mut search) = self.class(len).try_hold() {
            search.record(choices, done, time);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEN: usize = 1 << 20;

    /// The choice in each of so many turns, on a machine where `time` is that of a choice.
    fn turns(widths: &Widths, count: usize, time: impl Fn(usize) -> f32) -> Vec<usize> {
        let mut seen = Vec::new();
        for _ in 0..count {
            let choice = widths.next(LEN, MOST_CHOICES).choice;
            widths.record(LEN, MOST_CHOICES, Stretch { choice, turns: 1 }, time(choice));
            seen.push(choice);
        }
        seen
    }

    /// A machine on which each step away from the `best` choice costs a tenth.
    fn preferring(best: usize) -> impl Fn(usize) -> f32 {
        move |choice| 1.0 + 0.1 * choice.abs_diff(best) as f32
    }

    fn settles_on(widths: &Widths, time: impl Fn(usize) -> f32, choice: usize) -> bool {
        let seen = turns(widths, 6000, time);
        seen[5000..].iter().filter(|&&each| each == choice).count() > 980
    }

    #[test]
    fn strips_start_narrow_and_go_on_with_the_quickest() {
        let seen = turns(&Widths::default(), 13, preferring(2));
        assert_eq!(seen, [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 2, 2, 2]);
    }

    #[test]
    fn the_width_follows_a_machine_that_changes() {
        let widths = Widths::default();
        for best in [4, 0, 3, 1] {
            assert!(settles_on(&widths, preferring(best), best), "{best}");
        }
    }

    #[test]
    fn the_narrowest_wins_a_tie_even_if_the_clock_stands_still() {
        for time in [1.0, 0.0] {
            assert!(settles_on(&Widths::default(), |_| time, 0));
        }
    }

    #[test]
    fn short_rows_learn_nothing_from_long_ones() {
        let widths = Widths::default();
        turns(&widths, 12, preferring(2));
        assert_eq!(widths.next(LEN, MOST_CHOICES).choice, 2);
        assert_eq!(widths.next(1000, 3).choice, 0);
    }
}
