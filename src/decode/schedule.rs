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
/// The powers of x in a probe beyond twice its reach, and the fewest checks that it must spare.
const PROBE_MARGIN: usize = 16;
const PROBE_CHECKS: usize = 8;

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

/// A quick way to learn that a word has more errors than any attempt can find. One function and one
/// check see only the sum over each fibre, but with many powers of x they count the wrong fibres.
pub(super) struct Probe {
    pub attempt: Attempt,
    /// The most errors that the attempts can find.
    pub reach: usize,
}

/// The attempts that are within the limits, in order.
#[derive(Clone)]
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

    /// `None` unless the limits cut the attempts short, and a probe is cheaper than the last one.
    pub fn probe(&self) -> Option<Probe> {
        let mut rest = self.clone();
        let last = rest.by_ref().last()?;
        if rest.is_complete() {
            return None;
        }
        // The footprint lies among the attempt's monomials, of which each has a row to spare.
        let reach = last.counts.functions * (last.rows + 1);
        let rows = 2 * reach + PROBE_MARGIN;
        let lowest = self.highest - ((rows - 1) * self.frame.slots()) as i64;
        let attempt = Attempt { lowest, counts: Counts { functions: 1, checks: 1 }, rows };
        let pays = last.counts.checks >= PROBE_CHECKS && attempt.is_within_limits(self.frame);
        // Below the code's own checks, the sums would hold the message too.
        (pays && lowest > self.frame.top).then_some(Probe { attempt, reach })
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
