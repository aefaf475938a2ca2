//! Finds the errors in one word.
//!
//! The locators go down the levels until some have passed more checks than chance explains. Their
//! common zeros are then solved as erasures, and the result is tested. Below the code's own checks
//! the word's sums hold the message too, and majority voting takes it out, a coefficient at a time.

use super::budget::Budget;
use super::calculator::Calculator;
use super::erasures::Erasures;
use super::frame::{Frame, Point};
use super::koetter::Scope;
use super::locators::Locators;
use super::module::Module;
use super::planes::Planes;
use super::schedule::{Attempt, Probe, Schedule};
use super::syndromes::{Syndromes, Wanted};
use super::zeros::{Basis, common_zeros};
use crate::support::error::Result;
use crate::support::memory::reserve;
use crate::support::refuse;

/// A wrong function passes the margin of checks with a chance of about one in 2^this.
const MARGIN_BITS: u32 = 14;
/// The zeros beyond the footprint that are worth solving for: while waiting would bring more
/// functions at little cost, and when it would not.
const FEW_EXTRA_ZEROS: usize = 64;
const MANY_EXTRA_ZEROS: usize = 4096;
/// Where some functions have too many common zeros, so many times more of them are taken.
const MORE_FUNCTIONS: usize = 4;

/// Takes the error at each of some points, and says whether the word less those is a codeword.
pub(super) type Test<'a> = &'a mut dyn FnMut(&[Point], &[u32]) -> Result<bool>;

/// Counts of the steps that not every word needs, for the tests to see that some word did.
#[derive(Clone, Copy, Default)]
pub(crate) struct Steps {
    pub votes: u64,
    pub squares: usize,
}

pub(super) struct Search<'a> {
    pub calc: Calculator<'a>,
    pub frame: &'a Frame,
    pub word: &'a Planes,
    pub erasures: &'a Erasures,
    pub radius: usize,
    pub test: Test<'a>,
    pub steps: Steps,
}

/// How an attempt ends.
#[derive(PartialEq)]
enum Ending {
    Corrected,
    /// No codeword lies within the radius.
    TooManyErrors,
    /// It found nothing, and a longer attempt might.
    OutOfLevels,
    OutOfWork,
}

/// The functions that a try was made with, so that it is not made again.
#[derive(PartialEq)]
struct Tried {
    changes: u64,
    trusted: usize,
    extra_zeros: usize,
}

impl Search<'_> {
    /// Whether a codeword lies within the radius. If so, `test` has just accepted it.
    pub fn run(&mut self) -> Result<bool> {
        let Self { calc, frame, .. } = *self;
        let highest = self.erasures.highest_level();
        let mut schedule = Schedule::new(calc.field, frame, highest, self.radius);
        let mut budget = schedule.budget;
        let mut ending = Ending::OutOfLevels;
        if let Some(probe) = schedule.probe() {
            ending = self.probe(probe, budget)?;
        }
        while ending == Ending::OutOfLevels {
            let Some(attempt) = schedule.next() else { break };
            ending = self.attempt(attempt, &mut budget)?;
        }
        if ending == Ending::OutOfWork || ending == Ending::OutOfLevels && !schedule.is_complete() {
            refuse!(
                Limit,
                "finding this word's errors is past the limit on decoding work: without erasures, \
                 a max_errors of {} keeps within it",
                Schedule::safe_radius(calc.field, frame)
            );
        }
        Ok(ending == Ending::Corrected)
    }

    /// The levels of an attempt's checks that vanish at the erasures. If there are erasures, also
    /// how those combine the frame's checks.
    fn checks(&self, attempt: Attempt) -> Result<(Vec<i64>, Option<Planes>)> {
        let checks = attempt.counts.checks;
        let erased = &self.erasures.points[..];
        if erased.is_empty() {
            return Ok((self.frame.columns.levels(checks)?, None));
        }
        let scope = Scope { checks, floor: attempt.lowest - 1, keep_pivots: false };
        let module = Module::new(self.calc, self.frame, erased, scope, false)?;
        Ok((module.levels, Some(module.matrix)))
    }

    /// Whether [`Self::checks`] is within the budget.
    fn can_start(&self, attempt: Attempt, budget: Budget) -> bool {
        let erased = self.erasures.points.len();
        Module::work(self.frame, attempt.counts.checks, erased) <= budget.trials
    }

    /// Ends as an attempt would, but never corrects.
    fn probe(&self, probe: Probe, budget: Budget) -> Result<Ending> {
        let Self { calc, frame, .. } = *self;
        let Attempt { lowest, counts, rows } = probe.attempt;
        if !self.can_start(probe.attempt, budget) {
            return Ok(Ending::OutOfWork);
        }
        let (levels, module) = self.checks(probe.attempt)?;
        let wanted = Wanted { counts, rows, module: module.as_ref() };
        let syndromes = Syndromes::new(calc, frame, self.word, wanted)?;
        let mut locators = Locators::new(calc, frame, probe.attempt, &levels)?;
        while locators.level >= lowest {
            locators.measure(&syndromes);
            locators.update();
        }
        Ok(match locators.footprint {
            errors if errors > self.radius => Ending::TooManyErrors,
            errors if errors > probe.reach => Ending::OutOfWork,
            _ => Ending::OutOfLevels,
        })
    }

    fn attempt(&mut self, attempt: Attempt, budget: &mut Budget) -> Result<Ending> {
        let Self { calc, frame, .. } = *self;
        let Attempt { lowest, counts, rows } = attempt;
        if !self.can_start(attempt, *budget) || !budget.spend_on_sums(attempt.table_work(frame)) {
            return Ok(Ending::OutOfWork);
        }
        let (levels, module) = self.checks(attempt)?;
        let wanted = Wanted { counts, rows, module: module.as_ref() };
        let mut syndromes = Syndromes::new(calc, frame, self.word, wanted)?;
        let mut locators = Locators::new(calc, frame, attempt, &levels)?;

        let mut margin = MARGIN_BITS.div_ceil(calc.field.order().ilog2()) as usize;
        let floor = frame.top.max(lowest);
        self.steps.squares += locators.leap(frame, &levels, &syndromes, floor, margin)?;
        let mut tried = None;
        let mut votes = 0u64;
        loop {
            let level = locators.level;
            if level < lowest {
                let is_corrected = self.try_zeros(&locators, 0, MANY_EXTRA_ZEROS, &mut tried)?;
                return Ok(if is_corrected { Ending::Corrected } else { Ending::OutOfLevels });
            }
            locators.measure(&syndromes);
            let unknown = if level <= frame.top { frame.columns.monomial(level) } else { None };
            if let Some((column, power)) = unknown {
                // A vote costs as much as a try, so tries come after 0, 1, 2, 4, … of them.
                let is_due = votes == 0 || votes.is_power_of_two();
                if is_due && self.try_zeros(&locators, 0, MANY_EXTRA_ZEROS, &mut tried)? {
                    return Ok(Ending::Corrected);
                }
                if !budget.spend_on_sums(attempt.table_work(frame)) {
                    return Ok(Ending::OutOfWork);
                }
                let codeword = frame.monomial(calc, column, power)?;
                let codeword = Syndromes::new(calc, frame, &codeword, wanted)?;
                let Some(multiple) = locators.vote(&codeword)? else {
                    return Ok(Ending::TooManyErrors);
                };
                let factor = calc.field.neg(multiple);
                calc.ops.add_multiple(&mut syndromes.bytes, &codeword.bytes, factor);
                locators.measure(&syndromes);
                votes += 1;
                self.steps.votes += 1;
            }
            locators.update();
            if locators.footprint > self.radius {
                return Ok(Ending::TooManyErrors);
            }
            if locators.footprint > 0 && locators.has_trusted(margin) {
                if self.try_zeros(&locators, margin, FEW_EXTRA_ZEROS, &mut tried)? {
                    return Ok(Ending::Corrected);
                }
                margin *= 2;
            }
        }
    }

    /// Solves the common zeros of the functions that have passed `margin` spare checks, if there
    /// are few enough of them, and tests the result.
    fn try_zeros(
        &mut self,
        locators: &Locators,
        margin: usize,
        extra_zeros: usize,
        tried: &mut Option<Tried>,
    ) -> Result<bool> {
        let trusted = locators.trusted(margin);
        let now = Some(Tried { changes: locators.changes, trusted, extra_zeros });
        if trusted == 0 || locators.footprint == 0 || *tried == now {
            return Ok(false);
        }
        *tried = now;
        let mut count = 1;
        loop {
            let is_last = count == trusted;
            let most = locators.footprint + if is_last { extra_zeros } else { FEW_EXTRA_ZEROS };
            if let Some(zeros) = self.zeros(locators, count, most)? {
                // There are at least as many errors as the footprint.
                if zeros.len() < locators.footprint {
                    return Ok(false);
                }
                if self.solve(zeros)? {
                    return Ok(true);
                }
                // The zeros may have been too many to tell apart.
                if is_last {
                    return Ok(false);
                }
                count = trusted;
            } else if is_last {
                return Ok(false);
            } else {
                count = trusted.min(MORE_FUNCTIONS * count);
            }
        }
    }

    /// The points of the word at which the `count` least functions vanish, unless there are more
    /// than `most`.
    fn zeros(&self, locators: &Locators, count: usize, most: usize) -> Result<Option<Vec<Point>>> {
        let Self { calc, frame, .. } = *self;
        let mut columns = frame.planes(calc, count, locators.width())?;
        frame.base.evaluate(calc, &mut locators.least(count)?, &mut columns)?;
        common_zeros(calc, frame, Basis::Functions, &columns, most)
    }

    /// Tests the word with `suspects` solved as further erasures.
    fn solve(&mut self, mut suspects: Vec<Point>) -> Result<bool> {
        let erased = &self.erasures.points;
        reserve(&mut suspects, erased.len())?;
        suspects.extend_from_slice(erased);
        let Some(plan) = Erasures::new(self.calc, self.frame, suspects, 1)? else {
            return Ok(false);
        };
        let errors = plan.errors(self.calc, self.frame, self.word)?;
        let is_wrong =
            |(point, &error): (&Point, &u32)| error != 0 && erased.binary_search(point).is_err();
        let wrong = plan.points.iter().zip(&errors).filter(|&entry| is_wrong(entry)).count();
        Ok(wrong <= self.radius && (self.test)(&plan.points, &errors)?)
    }
}
