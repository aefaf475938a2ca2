//! Functions that vanish at the errors, by Kötter's form of the Berlekamp-Massey-Sakata algorithm.
//!
//! It keeps a function Λ for each class of pole orders modulo m. A function *passes* the check h
//! if Σ e(P) Λ(P) h(P) = 0, and that sum is its *discrepancy*. The pair has the level of h less
//! the pole order of Λ. Level by level downwards, each function stays the least of its class that
//! passes every check so far. The pole orders that they have left behind are the *footprint*, and
//! there are at least as many errors as those.

use super::calculator::Calculator;
use super::frame::Frame;
use super::schedule::Attempt;
use super::squares::{Squares, classes};
use super::syndromes::Syndromes;
use crate::kernel::{Buffer, Pair};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, reserve, round_up, with_capacity};

/// Squares pay from so many pairs in each, and so many of them. Past so many bytes of
/// discrepancies in a row, they cost more than measuring does.
const FEWEST_PAIRS: usize = 16;
const FEWEST_SQUARES: usize = 10;
const MOST_DISCREPANCIES: usize = 4096;

/// The check x^`power` times row `class` of the module.
#[derive(Clone, Copy)]
struct Check {
    level: i64,
    class: u32,
    power: u32,
}

/// Coefficients: a row for each power of x, with an element for each monomial.
#[derive(Clone, Copy)]
struct Coefficients {
    /// Where they start in the store. A vector of zeros comes before, and zeros follow.
    start: usize,
    bytes: usize,
}

#[derive(Clone, Copy)]
struct Locator {
    coefficients: Coefficients,
    order: i64,
    /// The checks that it has passed.
    passed: usize,
    /// The level of its pair with the next check.
    due: i64,
}

/// The last function that had to grow for a check of one class.
#[derive(Clone, Copy)]
struct Witness {
    coefficients: Coefficients,
    /// One more than the power of x in the check that it failed, or 0 if there is none yet.
    failed: u32,
    /// Minus the inverse of its discrepancy there.
    cancels: u32,
}

pub(super) struct Locators<'a> {
    calc: Calculator<'a>,
    /// m, and the bytes of a row of coefficients.
    rise: i64,
    row: usize,
    /// By falling level.
    checks: Vec<Check>,
    store: Buffer,
    locators: Vec<Locator>,
    witnesses: Vec<Witness>,
    /// The level of the next pairs, and the most checks that a function has passed.
    pub level: i64,
    most_passed: usize,
    /// The functions that have a check at that level, and for each a row operation.
    due: Vec<usize>,
    pairs: Vec<Pair>,
    pub footprint: usize,
    /// The checks down to the lowest that made a function grow. Once the footprint is complete they
    /// tell the errors apart, so a function that passes them all vanishes at the errors.
    reach: usize,
    /// Counts the changes to the functions.
    pub changes: u64,
}

/// The checks from the given levels down to `lowest`, by falling level.
fn list_checks(levels: &[i64], lowest: i64, rise: i64) -> Result<Vec<Check>> {
    let highest = levels.iter().copied().fold(lowest, i64::max);
    // Within each run of m levels from the top, the classes come in one order.
    let classes = classes(levels, rise as usize)?;
    let mut checks = Vec::new();
    let runs = ((highest - lowest) / rise + 1) as usize;
    reserve(&mut checks, runs * levels.len())?;
    for run in 0..runs {
        for class in classes.iter().filter(|class| class.first_run <= run) {
            let power = run - class.first_run;
            let level = levels[class.number] - power as i64 * rise;
            if level >= lowest {
                checks.push(Check { level, class: class.number as u32, power: power as u32 });
            }
        }
    }
    Ok(checks)
}

/// The operation that adds `symbol` times `from`, moved up by `offset` bytes, to `to`.
#[inline]
fn shifted(
    vector: usize,
    to: Coefficients,
    from: Coefficients,
    offset: usize,
    symbol: u32,
) -> Pair {
    // The stores are kept aligned, and the loads start in the zeros before `from`.
    let lead = offset & (vector - 1);
    let len = round_up(from.bytes + lead, vector);
    Pair { first: to.start + offset - lead, second: from.start - lead, len, symbol }
}

impl<'a> Locators<'a> {
    /// The monomials of `attempt`, before any check. The module's rows have `levels`.
    pub fn new(
        calc: Calculator<'a>,
        frame: &Frame,
        attempt: Attempt,
        levels: &[i64],
    ) -> Result<Self> {
        let rise = frame.slots() as i64;
        let count = attempt.counts.functions;
        let row = count * calc.element;
        let checks = list_checks(levels, attempt.lowest, rise)?;
        // A function may grow one row past the attempt's, at its last check.
        let pitch = calc.padded((attempt.rows + 1) * count) + 2 * calc.vector;
        let mut store = Buffer::zeroed((count + levels.len()) * pitch)?;
        let at = |number: usize| number * pitch + calc.vector;
        let level = checks.first().map_or(i64::MIN / 2, |check| check.level);
        let mut locators = with_capacity(count)?;
        for (rank, function) in frame.columns.functions[..count].iter().enumerate() {
            calc.set_raw(&mut store[at(rank)..], rank, 1);
            let bytes = ((function.order / rise) as usize + 1) * row;
            let coefficients = Coefficients { start: at(rank), bytes };
            let order = function.order;
            locators.push(Locator { coefficients, order, passed: 0, due: level - order });
        }
        let witnesses = collect((0..levels.len()).map(|class| Witness {
            coefficients: Coefficients { start: at(count + class), bytes: 0 },
            failed: 0,
            cancels: 0,
        }))?;
        Ok(Self {
            calc,
            rise,
            row,
            checks,
            store,
            locators,
            witnesses,
            level,
            most_passed: 0,
            due: with_capacity(count)?,
            pairs: with_capacity(count)?,
            footprint: 0,
            reach: 0,
            changes: 0,
        })
    }

    /// The checks that lie at most `depth` levels below the highest.
    fn checks_within(&self, depth: i64) -> usize {
        self.checks.partition_point(|check| self.checks[0].level - check.level <= depth)
    }

    /// The checks that a function of `degree` has passed after the squares that are done.
    fn passed(&self, squares: &Squares, degree: usize) -> usize {
        self.checks_within((squares.done as i64 - degree as i64) * self.rise - 1)
    }

    /// Takes the first levels by [`Squares`], if that pays. It stops short of the level `floor`,
    /// and as soon as a function has passed `margin` spare checks. `levels` is as for `new`.
    /// Returns the squares that it took.
    pub fn leap(
        &mut self,
        frame: &Frame,
        levels: &[i64],
        syndromes: &Syndromes,
        floor: i64,
        margin: usize,
    ) -> Result<usize> {
        let m = self.rise as usize;
        // A square spans two runs of levels.
        let above_floor = ((self.level - floor) / self.rise - 1).max(0) as usize;
        let horizon = above_floor.min(MOST_DISCREPANCIES / (levels.len() * self.calc.element));
        if self.width() * levels.len() < FEWEST_PAIRS || horizon < FEWEST_SQUARES {
            return Ok(0);
        }
        let functions = &frame.columns.functions[..self.width()];
        let classes = classes(levels, m)?;
        let mut squares = Squares::new(self.calc, m, functions, classes, syndromes, horizon)?;
        while squares.done < horizon {
            squares.step()?;
            if squares.footprint > 0 {
                self.reach = self.checks_within(squares.deepest as i64);
                let degrees = squares.candidates.iter().map(|candidate| candidate.degree);
                let least = degrees.fold(usize::MAX, usize::min);
                if self.passed(&squares, least) >= self.reach + margin {
                    break;
                }
            }
        }
        self.resume(&squares);
        Ok(squares.done)
    }

    /// Takes over the functions and the witnesses of `squares`.
    fn resume(&mut self, squares: &Squares) {
        for candidate in &squares.candidates {
            let passed = self.passed(squares, candidate.degree);
            let locator = &mut self.locators[candidate.rank];
            let to = &mut self.store[locator.coefficients.start..];
            squares.read(candidate.row, candidate.degree, candidate.degree, to);
            locator.coefficients.bytes = (candidate.degree + 1) * self.row;
            locator.order = locator.order % self.rise + candidate.degree as i64 * self.rise;
            locator.passed = passed;
        }
        for class in squares.classes.iter().filter(|class| class.failed > 0) {
            let witness = &mut self.witnesses[class.number];
            let to = &mut self.store[witness.coefficients.start..];
            squares.read(class.row, squares.top_of_witness(class), class.degree, to);
            witness.coefficients.bytes = (class.degree + 1) * self.row;
            witness.failed = class.failed as u32;
            witness.cancels = 1;
        }
        self.footprint = squares.footprint;
        self.advance();
    }

    /// The elements in a row of coefficients.
    pub fn width(&self) -> usize {
        self.locators.len()
    }

    /// Takes the discrepancies at the current level.
    pub fn measure(&mut self, syndromes: &Syndromes) {
        self.due.clear();
        self.pairs.clear();
        for (number, locator) in self.locators.iter().enumerate() {
            if locator.due == self.level {
                let check = self.checks[locator.passed];
                self.due.push(number);
                self.pairs.push(Pair {
                    first: locator.coefficients.start,
                    second: check.class as usize * syndromes.pitch
                        + check.power as usize * self.row,
                    len: round_up(locator.coefficients.bytes, self.calc.vector),
                    symbol: 0,
                });
            }
        }
        self.calc.ops.dots(&self.store, &syndromes.bytes, &mut self.pairs);
    }

    /// The multiple of a codeword to take out of the word, where that is what the discrepancies
    /// still lack. `codeword` has its sums, and its pole order is the level just measured.
    ///
    /// A function that would have to grow votes for the multiple that lets it pass, once for each
    /// pole order that it would leave behind. Each wrong vote so adds to the footprint, which is
    /// why the majority is right within half the order bound. `None` if there is no vote.
    pub fn vote(&self, codeword: &Syndromes) -> Result<Option<u32>> {
        let mut units = collect(self.pairs.iter().copied())?;
        self.calc.ops.dots(&self.store, &codeword.bytes, &mut units);
        let mut votes = with_capacity(self.due.len())?;
        for (i, &number) in self.due.iter().enumerate() {
            let check = self.checks[self.locators[number].passed];
            let failed = self.witnesses[check.class as usize].failed;
            if check.power >= failed {
                let multiple = self.calc.field.div(self.pairs[i].symbol, units[i].symbol);
                votes.push((multiple, u64::from(check.power + 1 - failed)));
            }
        }
        votes.sort_unstable();
        let total = |same: &&[(u32, u64)]| same.iter().map(|vote| vote.1).sum::<u64>();
        Ok(votes.chunk_by(|a, b| a.0 == b.0).max_by_key(total).map(|same| same[0].0))
    }

    /// Makes each function pass the check that was just measured, and goes on to the next level.
    pub fn update(&mut self) {
        let Calculator { field, vector, .. } = self.calc;
        let mut changed = 0;
        for i in 0..self.due.len() {
            let discrepancy = self.pairs[i].symbol;
            let number = self.due[i];
            let locator = &mut self.locators[number];
            let check = self.checks[locator.passed];
            locator.passed += 1;
            if discrepancy != 0 {
                let witness = &self.witnesses[check.class as usize];
                let ratio = field.mul(discrepancy, witness.cancels);
                self.pairs[changed] = if check.power < witness.failed {
                    let offset = (witness.failed - 1 - check.power) as usize * self.row;
                    shifted(vector, locator.coefficients, witness.coefficients, offset, ratio)
                } else {
                    self.grow(number, check, discrepancy, ratio)
                };
                changed += 1;
            }
        }
        if changed > 0 {
            self.calc.ops.add_multiples(&mut self.store, &self.pairs[..changed]);
            self.changes += 1;
        }
        self.advance();
    }

    /// Finds the level of each function's next pair, and the highest of those.
    fn advance(&mut self) {
        let mut level = i64::MIN;
        let mut most_passed = 0;
        for locator in &mut self.locators {
            let next = self.checks.get(locator.passed);
            locator.due = next.map_or(i64::MIN, |check| check.level - locator.order);
            level = level.max(locator.due);
            most_passed = most_passed.max(locator.passed);
        }
        self.level = level;
        self.most_passed = most_passed;
    }

    /// No lower function can cancel the discrepancy. So the witness is to gain a multiple of the
    /// function times a power of x, and the two change places.
    fn grow(&mut self, number: usize, check: Check, discrepancy: u32, ratio: u32) -> Pair {
        let field = self.calc.field;
        let locator = self.locators[number];
        let witness = self.witnesses[check.class as usize];
        let growth = (check.power + 1 - witness.failed) as usize;
        self.footprint += growth;
        self.reach = self.reach.max(locator.passed);
        self.witnesses[check.class as usize] = Witness {
            coefficients: locator.coefficients,
            failed: check.power + 1,
            cancels: field.neg(field.inv(discrepancy)),
        };

        let offset = growth * self.row;
        let rise = growth as i64 * self.rise;
        // Each run of m levels has at most one check of each class.
        let first = locator.passed.saturating_sub(growth * self.witnesses.len() + 1);
        let recent = &self.checks[first..locator.passed];
        let grown = &mut self.locators[number];
        grown.coefficients.start = witness.coefficients.start;
        grown.coefficients.bytes += offset;
        grown.order += rise;
        grown.passed = first + recent.partition_point(|other| other.level >= check.level + rise);
        let factor = if witness.failed == 0 { 1 } else { field.inv(ratio) };
        shifted(self.calc.vector, witness.coefficients, locator.coefficients, offset, factor)
    }

    /// Whether [`Self::trusted`] has any.
    pub fn has_trusted(&self, margin: usize) -> bool {
        self.most_passed >= self.reach + margin
    }

    /// How many functions have passed `margin` more checks than they could be made to.
    pub fn trusted(&self, margin: usize) -> usize {
        self.locators.iter().filter(|locator| locator.passed >= self.reach + margin).count()
    }

    /// The `count` least functions, as a grid with a column for each monomial of each.
    pub fn least(&self, count: usize) -> Result<Buffer> {
        let mut least = collect(self.locators.iter().copied())?;
        least.sort_unstable_by_key(|locator| locator.order);
        let row = self.row;
        let mut grid = Buffer::zeroed(least[count - 1].coefficients.bytes * count)?;
        for (number, locator) in least[..count].iter().enumerate() {
            let Coefficients { start, bytes } = locator.coefficients;
            let moves = (0..bytes / row).map(|u| ((u * count + number) * row, start + u * row));
            copy_rows(&mut grid, &self.store, row, moves);
        }
        Ok(grid)
    }
}
