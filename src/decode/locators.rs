//! Functions that vanish at the errors, by Kötter's form of the Berlekamp-Massey-Sakata algorithm.
//!
//! It keeps a function Λ for each class of pole orders modulo m. A function *passes* the check h
//! if Σ e(P) Λ(P) h(P) = 0, and that sum is its *discrepancy*. The pair has the level of h less
//! the pole order of Λ. Level by level downwards, each function stays the least of its class that
//! passes every check so far. The pole orders that they have left behind are the *footprint*, and
//! there are at least as many errors as those.

use super::calculator::Calculator;
use super::frame::Frame;
use super::syndromes::Syndromes;
use crate::kernel::Buffer;
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{collect, reserve, with_capacity};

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
    rows: usize,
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
    /// The inverse of its discrepancy there.
    inverse: u32,
}

/// A function's discrepancy at the current level.
#[derive(Clone, Copy)]
struct Trial {
    locator: usize,
    check: Check,
    discrepancy: u32,
}

pub(super) struct Locators<'a> {
    calc: Calculator<'a>,
    /// m.
    rise: i64,
    /// By falling level.
    checks: Vec<Check>,
    store: Buffer,
    locators: Vec<Locator>,
    witnesses: Vec<Witness>,
    trials: Vec<Trial>,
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
    let below = |class: usize| highest - levels[class];
    let mut classes =
        collect((0..levels.len()).map(|class| (below(class) % rise, below(class) / rise, class)))?;
    classes.sort_unstable();
    let mut checks = Vec::new();
    let runs = (highest - lowest) / rise + 1;
    reserve(&mut checks, runs as usize * levels.len())?;
    for run in 0..runs {
        for &(offset, first_run, class) in &classes {
            let level = highest - run * rise - offset;
            if run >= first_run && level >= lowest {
                checks.push(Check { level, class: class as u32, power: (run - first_run) as u32 });
            }
        }
    }
    Ok(checks)
}

impl<'a> Locators<'a> {
    /// The first `count` monomials, before any check. The module's rows have `levels`, and no pair
    /// below `lowest` will be tried. No function gets more than `rows` rows before its last check.
    pub fn new(
        calc: Calculator<'a>,
        frame: &Frame,
        count: usize,
        levels: &[i64],
        lowest: i64,
        rows: usize,
    ) -> Result<Self> {
        let rise = frame.slots() as i64;
        let checks = list_checks(levels, lowest, rise)?;
        let pitch = calc.padded((rows + 1) * count) + 2 * calc.vector;
        let mut store = Buffer::zeroed((count + levels.len()) * pitch)?;
        let at = |number: usize| number * pitch + calc.vector;
        let first = checks.first().map_or(i64::MIN / 2, |check| check.level);
        let mut locators = with_capacity(count)?;
        for (rank, function) in frame.columns.functions[..count].iter().enumerate() {
            calc.set_raw(&mut store[at(rank)..], rank, 1);
            let rows = (function.order / rise) as usize + 1;
            let coefficients = Coefficients { start: at(rank), rows };
            let order = function.order;
            locators.push(Locator { coefficients, order, passed: 0, due: first - order });
        }
        let witnesses = collect((0..levels.len()).map(|class| Witness {
            coefficients: Coefficients { start: at(count + class), rows: 0 },
            failed: 0,
            inverse: 0,
        }))?;
        let trials = with_capacity(count)?;
        Ok(Self {
            calc,
            rise,
            checks,
            store,
            locators,
            witnesses,
            trials,
            footprint: 0,
            reach: 0,
            changes: 0,
        })
    }

    /// The highest level at which a function has a check to come.
    pub fn next_level(&self) -> i64 {
        self.locators.iter().map(|locator| locator.due).fold(i64::MIN, i64::max)
    }

    /// The elements in a row of coefficients.
    pub fn width(&self) -> usize {
        self.locators.len()
    }

    #[inline]
    fn discrepancy(&self, locator: usize, check: Check, syndromes: &Syndromes) -> u32 {
        let Coefficients { start, rows } = self.locators[locator].coefficients;
        let function = &self.store[start..][..self.calc.padded(rows * self.width())];
        let shift = check.power as usize * self.width() * self.calc.element;
        self.calc
            .ops
            .dot(function, &syndromes.bytes[check.class as usize * syndromes.pitch + shift..])
    }

    /// Takes the discrepancies at `level`.
    pub fn measure(&mut self, level: i64, syndromes: &Syndromes) {
        self.trials.clear();
        for locator in 0..self.locators.len() {
            if self.locators[locator].due == level {
                let check = self.checks[self.locators[locator].passed];
                let discrepancy = self.discrepancy(locator, check, syndromes);
                self.trials.push(Trial { locator, check, discrepancy });
            }
        }
    }

    /// The multiple of a codeword to take out of the word, where that is what the discrepancies
    /// still lack. `codeword` has its sums, and its pole order is the level just measured.
    ///
    /// A function that would have to grow votes for the multiple that lets it pass, once for each
    /// pole order that it would leave behind. Each wrong vote so adds to the footprint, which is
    /// why the majority is right within half the order bound. `None` if there is no vote.
    pub fn vote(&self, codeword: &Syndromes) -> Result<Option<u32>> {
        let mut votes = with_capacity(self.trials.len())?;
        for &Trial { locator, check, discrepancy } in &self.trials {
            let weight =
                (check.power + 1).saturating_sub(self.witnesses[check.class as usize].failed);
            if weight > 0 {
                let unit = self.discrepancy(locator, check, codeword);
                votes.push((self.calc.field.div(discrepancy, unit), u64::from(weight)));
            }
        }
        votes.sort_unstable();
        let total = |same: &&[(u32, u64)]| same.iter().map(|vote| vote.1).sum::<u64>();
        Ok(votes.chunk_by(|a, b| a.0 == b.0).max_by_key(total).map(|same| same[0].0))
    }

    /// Adds `factor` times x^`shift` times one function to another.
    #[inline]
    fn add_shifted(&mut self, to: Coefficients, from: Coefficients, shift: usize, factor: u32) {
        let calc = self.calc;
        let offset = shift * self.width() * calc.element;
        // The stores are kept aligned, and the loads start in the zeros before `from`.
        let lead = offset & (calc.vector - 1);
        let len = calc.padded(from.rows * self.width() + (lead >> calc.element.ilog2()));
        let target = to.start + offset - lead;
        let source = from.start - lead;
        let (to, from) = if target < source {
            let (low, high) = self.store.split_at_mut(source);
            (&mut low[target..], &*high)
        } else {
            let (low, high) = self.store.split_at_mut(target);
            (high, &low[source..])
        };
        calc.ops.add_multiple(&mut to[..len], from, factor);
    }

    /// Makes each function pass the check that was just measured.
    pub fn update(&mut self) {
        let field = self.calc.field;
        for number in 0..self.trials.len() {
            let Trial { locator, check, discrepancy } = self.trials[number];
            let mut function = self.locators[locator];
            let witness = self.witnesses[check.class as usize];
            function.passed += 1;
            if discrepancy != 0 {
                self.changes += 1;
                let ratio = field.neg(field.mul(discrepancy, witness.inverse));
                if check.power < witness.failed {
                    let shift = (witness.failed - 1 - check.power) as usize;
                    self.add_shifted(function.coefficients, witness.coefficients, shift, ratio);
                } else {
                    function = self.grow(function, check, discrepancy, ratio);
                }
            }
            let next = self.checks.get(function.passed);
            function.due = next.map_or(i64::MIN, |check| check.level - function.order);
            self.locators[locator] = function;
        }
    }

    /// No lower function can cancel the discrepancy. So the witness gains a multiple of the
    /// function times a power of x, and the two change places.
    fn grow(&mut self, function: Locator, check: Check, discrepancy: u32, ratio: u32) -> Locator {
        let field = self.calc.field;
        let witness = self.witnesses[check.class as usize];
        let growth = (check.power + 1 - witness.failed) as usize;
        let factor = if witness.failed == 0 { 1 } else { field.inv(ratio) };
        self.add_shifted(witness.coefficients, function.coefficients, growth, factor);
        self.witnesses[check.class as usize] = Witness {
            coefficients: function.coefficients,
            failed: check.power + 1,
            inverse: field.inv(discrepancy),
        };
        self.footprint += growth;
        self.reach = self.reach.max(function.passed);

        let rise = growth as i64 * self.rise;
        let rows = function.coefficients.rows + growth;
        let earlier = &self.checks[..function.passed];
        Locator {
            coefficients: Coefficients { start: witness.coefficients.start, rows },
            order: function.order + rise,
            passed: earlier.partition_point(|other| other.level >= check.level + rise),
            due: 0,
        }
    }

    /// How many functions have passed `margin` more checks than they could be made to.
    pub fn trusted(&self, margin: usize) -> usize {
        self.locators.iter().filter(|locator| locator.passed >= self.reach + margin).count()
    }

    /// The `count` least functions, as a grid with a column for each monomial of each.
    pub fn least(&self, count: usize) -> Result<Buffer> {
        let mut least = collect(self.locators.iter().copied())?;
        least.sort_unstable_by_key(|locator| locator.order);
        let row = self.width() * self.calc.element;
        let mut grid = Buffer::zeroed(least[count - 1].coefficients.rows * count * row)?;
        for (number, locator) in least[..count].iter().enumerate() {
            let Coefficients { start, rows } = locator.coefficients;
            let moves = (0..rows).map(|u| ((u * count + number) * row, start + u * row));
            copy_rows(&mut grid, &self.store, row, moves);
        }
        Ok(grid)
    }
}
