//! How far each attempt to find errors goes, and the limit on that.
//!
//! An attempt takes the pairs of a function and a check down to some *span* of levels below the
//! highest. Few errors need few monomials, so each attempt has twice as many as the one before.

use super::budget::{Budget, FIRST_MONOMIALS};
use super::frame::Frame;
use super::sheet::Counts;
use super::syndromes::Wanted;
use crate::field::Field;
use crate::support::limits;

/// The powers of x in a probe beyond twice its reach, and the fewest checks that it must spare.
const PROBE_MARGIN: usize = 16;
const PROBE_CHECKS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// The level of its last pairs.
    pub lowest: i64,
    pub counts: Counts,
    /// The powers of x.
    pub rows: usize,
}

impl Attempt {
    fn new(frame: &Frame, highest: i64, span: i64) -> Self {
        let lowest = highest - span;
        let counts = Counts {
            functions: frame.columns.functions_to(span),
            checks: frame.columns.checks_from(lowest),
        };
        Self { lowest, counts, rows: span as usize / frame.slots() + 1 }
    }

    /// The multiplications in the sums over one word. Each vote takes them again.
    pub fn table_work(&self, frame: &Frame) -> u64 {
        Wanted { counts: self.counts, rows: self.rows, module: None }.work(frame)
    }

    /// The pairs of a function and a check, if each may meet every other.
    fn pairs(&self) -> u64 {
        let Counts { functions, checks } = self.counts;
        (functions as u64 * checks as u64).saturating_mul(self.rows as u64)
    }

    /// The most multiplications in its locators, which are half their final length on average.
    pub fn trial_work(&self) -> u64 {
        let length = (self.counts.functions as u64).saturating_mul(self.rows as u64);
        self.pairs().saturating_mul(length) / 2
    }

    fn fits(&self, frame: &Frame, budget: Budget) -> bool {
        let Counts { functions, checks } = self.counts;
        let planes = functions.max(checks) as u64 * checks as u64;
        let memory = planes.saturating_mul(frame.fibres() as u64).max(self.pairs());
        self.trial_work() <= budget.trials
            && self.table_work(frame) <= budget.sums
            && memory <= limits::DECODING_MEMORY
    }
}

/// The last of `range` that `holds`, where those that do come first.
fn last_that(range: std::ops::RangeInclusive<i64>, holds: impl Fn(i64) -> bool) -> Option<i64> {
    let mut low = *range.start() - 1;
    let mut high = *range.end();
    while low < high {
        let middle = low + (high - low + 1) / 2;
        if holds(middle) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    range.contains(&low).then_some(low)
}

/// A quick way to learn that a word has more errors than any attempt can find. One function and one
/// check see only the sum over each fibre, but with many powers of x they count the wrong fibres.
pub(super) struct Probe {
    pub attempt: Attempt,
    /// The most errors that the attempts can find.
    pub reach: usize,
}

/// The span at which every pattern of `radius` errors is found.
fn needed_span(frame: &Frame, has_erasures: bool, radius: usize) -> i64 {
    let columns = &frame.columns;
    // Functions of pole order up to `apart` take any values at t points: by Riemann-Roch, or as
    // products of t - 1 coordinates less constants.
    let others = radius as i64 - 1;
    let by_genus = others + 2 * columns.genus();
    let apart = by_genus.min(others.saturating_mul(columns.heaviest()));
    // So do the checks, as multiples of one that vanishes nowhere.
    let checks_apart = match columns.checks.iter().find(|check| check.column == 0) {
        Some(constant) if !has_erasures => {
            by_genus.min(columns.checks[0].level - constant.level + apart)
        }
        _ => by_genus,
    };
    // A locator is at most one coordinate past those functions.
    apart + columns.heaviest() + checks_apart
}

/// The attempts that are within a budget, in order.
#[derive(Clone)]
pub(super) struct Schedule<'a> {
    frame: &'a Frame,
    pub budget: Budget,
    highest: i64,
    /// The span at which every pattern within the radius is found, and that of the last attempt.
    needed: i64,
    reached: i64,
    monomials: usize,
}

impl<'a> Schedule<'a> {
    /// For up to `radius` errors. `highest` is the top level of the checks that are left, if some
    /// points are erased.
    pub fn new(field: &Field, frame: &'a Frame, highest: Option<i64>, radius: usize) -> Self {
        let unpriced = Self {
            frame,
            budget: Budget::UNPRICED,
            highest: highest.unwrap_or(frame.columns.checks[0].level),
            needed: needed_span(frame, highest.is_some(), radius),
            reached: -1,
            monomials: FIRST_MONOMIALS,
        };
        // On a short code, reaching the radius is worth a slower refusal.
        if frame.length() <= limits::UNPRICED_LENGTH && unpriced.finished().reach() >= radius {
            return unpriced;
        }
        Self { budget: Budget::priced(field, frame), ..unpriced }
    }

    /// As it will be after its last attempt.
    fn finished(&self) -> Self {
        let mut rest = self.clone();
        while rest.next().is_some() {}
        rest
    }

    /// The most errors that the attempts so far can find, as the footprint lies within their span.
    fn reach(&self) -> usize {
        self.frame.columns.independent_to(self.reached)
    }

    /// Whether the attempts so far find every pattern within the radius.
    pub fn is_complete(&self) -> bool {
        self.reached == self.needed
    }

    /// `None` unless the budget cuts the attempts short, and a probe is cheaper than the last one.
    pub fn probe(&self) -> Option<Probe> {
        let frame = self.frame;
        let finished = self.finished();
        if finished.is_complete() {
            return None;
        }
        let reach = finished.reach();
        let rows = 2 * reach + PROBE_MARGIN;
        let lowest = self.highest - ((rows - 1) * frame.slots()) as i64;
        let attempt = Attempt { lowest, counts: Counts { functions: 1, checks: 1 }, rows };
        let spared = frame.columns.checks_from(self.highest - finished.reached);
        let pays = reach > 0 && spared >= PROBE_CHECKS && attempt.fits(frame, self.budget);
        // Below the code's own checks, the sums would hold the message too.
        (pays && lowest > frame.top).then_some(Probe { attempt, reach })
    }

    /// The largest radius at which no word without erasures meets the limits.
    pub fn safe_radius(field: &Field, frame: &Frame) -> usize {
        let dropped = frame.dropped.len() as i64;
        let highest = (dropped > 0).then(|| frame.columns.checks[0].level - dropped);
        let is_safe = |radius: i64| {
            let mut schedule = Schedule::new(field, frame, highest, radius as usize);
            let mut budget = schedule.budget;
            for attempt in &mut schedule {
                let levels = (frame.top + 1 - attempt.lowest.max(0)).max(0) as u64;
                let votes = levels.min(frame.dimension as u64);
                if !budget.spend_on_sums(attempt.table_work(frame).saturating_mul(1 + votes)) {
                    return false;
                }
            }
            schedule.is_complete()
        };
        last_that(1..=frame.redundancy as i64 / 2, is_safe).unwrap_or(0) as usize
    }
}

impl Iterator for Schedule<'_> {
    type Item = Attempt;

    fn next(&mut self) -> Option<Attempt> {
        let frame = self.frame;
        let next = frame.columns.functions.get(self.monomials);
        let mut span = next.map_or(self.needed, |function| self.needed.min(function.order - 1));
        self.monomials = self.monomials.saturating_mul(2);
        let fits = |span: i64| Attempt::new(frame, self.highest, span).fits(frame, self.budget);
        if !fits(span) {
            // The longest that fits is worth its sums only if it has all the monomials wanted.
            let functions = frame.columns.functions_to(span);
            span = last_that(0..=span, fits)
                .filter(|&span| frame.columns.functions_to(span) == functions)?;
        }
        if span <= self.reached {
            return None;
        }
        self.reached = span;
        Some(Attempt::new(frame, self.highest, span))
    }
}
