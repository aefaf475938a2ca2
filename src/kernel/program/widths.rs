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

/// The stretches of each width in a trial. The quickest counts, as the first finds a cold scratch.
const RUNS: usize = 2;
/// What a trial weighs, against the one after it.
const MEMORY: f32 = 0.75;
/// A time over so many times the best was probably interrupted.
const WORST: f32 = 1.5;
/// Each doubling of the width must gain this much.
const DOUBLING: f32 = 1.02;
/// The columns between trials, which grow from the first to the longest.
const FIRST_REST: usize = 16 * PAGE;
const REST_GROWTH: usize = 2;
const LONGEST_REST: usize = 512 * PAGE;

/// Rows are classed by the power of two that holds them: from two strips to a few pages.
const SHORTEST_CLASS: u32 = (2 * NARROWEST).ilog2();
const LONGEST_CLASS: u32 = (4 * PAGE).ilog2();
const CLASSES: usize = (LONGEST_CLASS - SHORTEST_CLASS + 1) as usize;

/// The widths to choose from: `count` of them, each twice the one before.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Choices {
    pub narrowest: usize,
    pub count: usize,
}

/// What to run next: so many `columns` for each thread, in strips of `width`.
#[derive(Clone, Copy)]
pub(in crate::kernel) struct Stretch {
    pub width: usize,
    pub columns: usize,
}

/// The trials for one class of rows.
#[derive(Default)]
struct Search {
    best: usize,
    /// For each choice, the time of a column in this trial, and its weighted sum over past ones.
    times: [f32; MOST_CHOICES],
    scores: [f32; MOST_CHOICES],
    /// The stretches of this trial so far.
    runs: usize,
    /// The columns in the latest rest, and those that are left of it.
    rest: usize,
    resting: usize,
}

impl Search {
    fn next(&self, choices: Choices) -> Stretch {
        if self.resting > 0 {
            return Stretch { width: choices.narrowest << self.best, columns: self.resting };
        }
        // A single strip keeps a trial cheap. The narrowest has two, so that each later strip
        // starts at a multiple of its width.
        let width = choices.narrowest << (self.runs / RUNS);
        Stretch { width, columns: width.max(2 * choices.narrowest) }
    }

    fn record(&mut self, choices: Choices, done: Stretch, time: f32) {
        if self.resting > 0 {
            self.resting = self.resting.saturating_sub(done.columns.next_multiple_of(PAGE));
            return;
        }
        // Another call may have moved the trial on.
        if done.width != self.next(choices).width {
            return;
        }
        let least = &mut self.times[self.runs / RUNS];
        *least = if self.runs.is_multiple_of(RUNS) { time } else { least.min(time) };
        self.runs = (self.runs + 1) % (choices.count * RUNS);
        if self.runs == 0 {
            self.judge(choices);
        }
    }

    fn judge(&mut self, choices: Choices) {
        let times = &self.times[..choices.count];
        let least = times.iter().copied().fold(f32::MAX, f32::min);
        // The first trial is forgotten, as it often meets pages that nobody has touched.
        let memory = if self.rest > FIRST_REST { MEMORY } else { 0.0 };
        let mut handicap = 1.0;
        self.best = 0;
        for (choice, time) in times.iter().enumerate() {
            let score = handicap * (time / least).min(WORST);
            self.scores[choice] = memory * self.scores[choice] + score;
            if self.scores[choice] < self.scores[self.best] {
                self.best = choice;
            }
            handicap *= DOUBLING;
        }
        self.rest = (self.rest * REST_GROWTH).clamp(FIRST_REST, LONGEST_REST);
        self.resting = self.rest;
    }
}

/// What one program has learnt. Rows of one class must always have the same `choices`.
#[derive(Default)]
pub(in crate::kernel) struct Widths([Claim<Search>; CLASSES]);

impl Widths {
    fn class(&self, len: usize) -> &Claim<Search> {
        let class = len.next_power_of_two().ilog2().clamp(SHORTEST_CLASS, LONGEST_CLASS);
        &self.0[(class - SHORTEST_CLASS) as usize]
    }

    /// For rows of `len` bytes.
    pub fn next(&self, len: usize, choices: Choices) -> Stretch {
        match self.class(len).try_hold() {
            Some(search) => search.next(choices),
            None => Stretch { width: choices.narrowest, columns: PAGE },
        }
    }

    /// Notes the `time` that each column of a stretch took.
    pub fn record(&self, len: usize, choices: Choices, done: Stretch, time: f32) {
        if let Some(mut search) = self.class(len).try_hold() {
            search.record(choices, done, time);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEN: usize = 1 << 20;
    const CHOICES: Choices = Choices { narrowest: NARROWEST, count: MOST_CHOICES };

    /// So many stretches of up to a page, on a machine where `time` is that of a width.
    fn run(widths: &Widths, count: usize, time: impl Fn(usize) -> f32) -> Vec<Stretch> {
        let mut seen = Vec::new();
        for _ in 0..count {
            let next = widths.next(LEN, CHOICES);
            let done = Stretch { columns: next.columns.min(PAGE), ..next };
            widths.record(LEN, CHOICES, done, time(done.width));
            seen.push(done);
        }
        seen
    }

    /// A machine on which each halving or doubling of the `best` width costs a tenth.
    fn preferring(best: usize) -> impl Fn(usize) -> f32 {
        move |width| 1.0 + 0.1 * width.ilog2().abs_diff(best.ilog2()) as f32
    }

    fn settles_on(widths: &Widths, time: impl Fn(usize) -> f32, width: usize) -> bool {
        let seen = run(widths, 6000, time);
        seen[5000..].iter().filter(|each| each.width == width).count() > 980
    }

    #[test]
    fn strips_start_narrow_and_go_on_with_the_quickest() {
        let seen = run(&Widths::default(), 12, preferring(1024));
        let widths = Vec::from_iter(seen.iter().map(|each| each.width));
        assert_eq!(widths, [256, 256, 512, 512, 1024, 1024, 2048, 2048, 4096, 4096, 1024, 1024]);
    }

    #[test]
    fn every_strip_starts_at_a_multiple_of_its_width() {
        let mut start = 0usize;
        for stretch in run(&Widths::default(), 200, preferring(4096)) {
            assert!(start.is_multiple_of(stretch.width));
            start += stretch.columns;
        }
    }

    #[test]
    fn a_misleading_first_trial_is_forgotten() {
        let widths = Widths::default();
        let trial = MOST_CHOICES * RUNS;
        run(&widths, trial + FIRST_REST / PAGE, preferring(256));
        run(&widths, trial, |width| if width == 4096 { 1.0 } else { 1.15 });
        assert_eq!(widths.next(LEN, CHOICES).width, 4096);
    }

    #[test]
    fn the_width_follows_a_machine_that_changes() {
        let widths = Widths::default();
        for best in [4096, 256, 2048, 512] {
            assert!(settles_on(&widths, preferring(best), best), "{best}");
        }
    }

    #[test]
    fn the_narrowest_wins_a_tie_even_if_the_clock_stands_still() {
        for time in [1.0, 0.0] {
            assert!(settles_on(&Widths::default(), |_| time, NARROWEST));
        }
    }

    #[test]
    fn short_rows_learn_nothing_from_long_ones() {
        let widths = Widths::default();
        run(&widths, 12, preferring(1024));
        assert_eq!(widths.next(LEN, CHOICES).width, 1024);
        assert_eq!(widths.next(1000, Choices { count: 3, ..CHOICES }).width, NARROWEST);
    }
}
