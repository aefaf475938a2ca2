//! How far each attempt to find errors goes, and the limit on that.
//!
//! An attempt takes the pairs of a function and a check down to some *span* of levels below the
//! highest. Few errors need few monomials, so each attempt has twice as many as the one before.

use super::frame::Frame;
use super::sheet::Counts;
use super::syndromes::Wanted;
use crate::support::limits;

/// The monomials of the first attempt. On a plane curve they find a dozen errors or more.
const FIRST_MONOMIALS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Attempt {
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

    fn is_within_limits(&self, frame: &Frame) -> bool {
        let functions = self.counts.functions as u64;
        let checks = self.counts.checks as u64;
        let rows = self.rows as u64;
        // Every function may meet every check, and is then half its final length on average.
        let pairs = functions.saturating_mul(checks).saturating_mul(rows);
        let trials = pairs.saturating_mul(functions.saturating_mul(rows)) / 2;
        let tables = (functions.max(checks) * checks).saturating_mul(frame.fibres() as u64);
        trials <= limits::DECODING_WORK
            && self.table_work(frame) <= limits::DECODING_WORK
            && tables.max(pairs) <= limits::DECODING_MEMORY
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

/// The attempts that are within the limits, in order.
pub(super) struct Schedule<'a> {
    frame: &'a Frame,
    highest: i64,
    /// The span at which every pattern within the radius is found, and that of the last attempt.
    needed: i64,
    reached: i64,
    monomials: usize,
}

impl<'a> Schedule<'a> {
    /// For up to `radius` errors. `highest` is the top level of the checks that are left, if some
    /// points are erased.
    pub fn new(frame: &'a Frame, highest: Option<i64>, radius: usize) -> Self {
        // Functions of pole order up to `apart` take any values at t points: by Riemann-Roch, or as
        // products of t - 1 coordinates less constants.
        let heaviest = frame.columns.heaviest();
        let others = radius as i64 - 1;
        let by_genus = others + 2 * frame.genus;
        let apart = by_genus.min(others.saturating_mul(heaviest));
        // So do the checks, as multiples of one that vanishes nowhere.
        let first = frame.columns.checks[0].level;
        let constant = frame.columns.checks.iter().find(|check| check.column == 0);
        let checks_apart = match (highest, constant) {
            (None, Some(constant)) => by_genus.min(first - constant.level + apart),
            _ => by_genus,
        };
        let needed = apart + heaviest + checks_apart;
        let highest = highest.unwrap_or(first);
        Self { frame, highest, needed, reached: -1, monomials: FIRST_MONOMIALS }
    }

    /// Whether the attempts so far find every pattern within the radius.
    pub fn is_complete(&self) -> bool {
        self.reached == self.needed
    }

    /// The largest radius at which no word without erasures meets the limits.
    pub fn safe_radius(frame: &Frame) -> usize {
        let is_safe = |radius: i64| {
            let highest = (!frame.dropped.is_empty())
                .then(|| frame.columns.checks[0].level - frame.dropped.len() as i64);
            let mut schedule = Schedule::new(frame, highest, radius as usize);
            let mut work = 0u64;
            for attempt in &mut schedule {
                let votes = (frame.top + 1 - attempt.lowest.max(0)).max(0) as u64;
                work = work.saturating_add(attempt.table_work(frame).saturating_mul(1 + votes));
            }
            schedule.is_complete() && work <= limits::DECODING_WORK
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
        let fits = |span: i64| Attempt::new(frame, self.highest, span).is_within_limits(frame);
        if !fits(span) {
            // A longer attempt on no more monomials is cheap to start.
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
