//! The monomials in the coordinates of the steps, as functions and as checks.
//!
//! With m points in a full fibre there are m such monomials b, and the functions x^u b have every
//! pole order once. Each b also gives a check v = μ b, where μ depends on the fibre alone. The
//! *level* of x^u v is the least pole order of a function f with Σ f(P) x^u v(P) ≠ 0. It falls
//! by m with each power of x, and the checks of a code are those whose level is above its pole
//! orders.
//!
//! The pole orders are the curve's own, unless [`lighten`] finds lower ones that serve as well.

use crate::curve::{Curve, Staircase};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push, with_capacity};

/// A step with more than one point in a fibre.
#[derive(Clone, Copy)]
pub(super) struct Digit {
    /// Its number among the curve's steps.
    pub step: usize,
    pub radix: usize,
    /// What its exponent counts for in a column's number, and in a pole order.
    pub stride: usize,
    pub weight: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub order: i64,
    pub column: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Check {
    pub level: i64,
    pub column: u32,
}

pub(super) struct Columns {
    pub digits: Vec<Digit>,
    /// By rising pole order, and by falling level.
    pub functions: Vec<Function>,
    pub checks: Vec<Check>,
    /// The place of each column among the functions.
    pub ranks: Vec<u32>,
    /// The columns from this one on hold a coordinate that can ramify.
    pub narrow: usize,
    /// The fibres, and the full ones among them.
    fibres: usize,
    split: usize,
}

/// Lowers the weights of a plane curve a(y) = u(x) on which the degree of u dwarfs the fibres.
///
/// The weights are multiples of that degree. Once it passes m (`fibres` - 1), the monomials that
/// are independent on the points are in lexicographic order, so the code and its order bound no
/// longer depend on it. And some u of the least such degree has the same values at the fibres. The
/// search's work grows with the genus, so it takes the points to lie on that curve.
fn lighten(digits: &mut [Digit], m: usize, fibres: usize) {
    let Some(degree) = digits.iter().map(|digit| digit.weight).min() else { return };
    let least = (m * (fibres - 1) + 1) as i64;
    let is_plane = digits.iter().all(|digit| digit.weight == degree * digit.stride as i64);
    if is_plane && degree > least {
        for digit in digits {
            digit.weight = least * digit.stride as i64;
        }
    }
}

impl Columns {
    /// For `fibres` fibres, of which `split` are full.
    pub fn new(curve: &Curve, fibres: usize, split: usize) -> Result<Self> {
        let m = curve.width(0);
        let mut digits = Vec::new();
        for (number, step) in curve.steps.iter().enumerate() {
            let digit = Digit {
                step: number,
                radix: step.group.order(),
                stride: curve.width(number + 1),
                weight: step.axis.weight as i64,
            };
            if digit.radix > 1 {
                push(&mut digits, digit)?;
            }
        }
        lighten(&mut digits, m, fibres);
        let is_kummer = curve.steps.first().is_some_and(|step| !step.group.is_additive());
        let narrow = if is_kummer { curve.width(1) } else { m };

        let mut functions = with_capacity(m)?;
        let mut checks = with_capacity(m)?;
        for column in 0..m {
            let depth = if column < narrow { fibres } else { split };
            let mut order = 0;
            let mut level = m as i64 * (depth as i64 - 1);
            for digit in &digits {
                let exponent = column / digit.stride % digit.radix;
                // Summed over a fibre, this power picks out the coefficient of that one.
                let partner = if is_kummer && digit.step == 0 {
                    (digit.radix - exponent) % digit.radix
                } else {
                    digit.radix - 1 - exponent
                };
                order += exponent as i64 * digit.weight;
                level += partner as i64 * digit.weight;
            }
            functions.push(Function { order, column: column as u32 });
            checks.push(Check { level, column: column as u32 });
        }
        functions.sort_unstable_by_key(|function| function.order);
        checks.sort_unstable_by_key(|check| -check.level);
        let mut ranks = filled(0, m)?;
        for (rank, function) in functions.iter().enumerate() {
            ranks[function.column as usize] = rank as u32;
        }
        Ok(Self { digits, functions, checks, ranks, narrow, fibres, split })
    }

    /// m.
    pub fn count(&self) -> usize {
        self.functions.len()
    }

    /// The powers of x whose products with the monomial of `column` are independent on the points.
    fn depth(&self, column: u32) -> usize {
        if (column as usize) < self.narrow { self.fibres } else { self.split }
    }

    /// The genus of the curve that has these pole orders.
    pub fn genus(&self) -> i64 {
        let m = self.count();
        (self.functions[m - 1].order + 1 - m as i64) / 2
    }

    /// The highest pole order in the code of `staircase`.
    pub fn top(&self, staircase: &Staircase) -> i64 {
        let mut top = 0;
        for function in &self.functions {
            if let Some(power) = staircase.heights[function.column as usize].checked_sub(1) {
                top = top.max(function.order + i64::from(power) * self.count() as i64);
            }
        }
        top
    }

    /// How many x^u b are independent on the points, and have a pole order of at most `order`.
    pub fn independent_to(&self, order: i64) -> usize {
        let powers = |function: &Function| {
            self.depth(function.column).min((order - function.order) as usize / self.count() + 1)
        };
        self.functions[..self.functions_to(order)].iter().map(powers).sum()
    }

    /// How many have a pole order of at most `order`.
    pub fn functions_to(&self, order: i64) -> usize {
        self.functions.partition_point(|function| function.order <= order)
    }

    /// How many have a level of at least `level`.
    pub fn checks_from(&self, level: i64) -> usize {
        self.checks.partition_point(|check| check.level >= level)
    }

    pub fn levels(&self, count: usize) -> Result<Vec<i64>> {
        collect(self.checks[..count].iter().map(|check| check.level))
    }

    /// The highest pole order of a coordinate.
    pub fn heaviest(&self) -> i64 {
        self.digits.iter().map(|digit| digit.weight).fold(self.count() as i64, i64::max)
    }

    /// The function x^u b of pole order `order`, as b's column and u. `None` if there is none, or
    /// if lower ones have the same values at the points.
    pub fn monomial(&self, order: i64) -> Option<(usize, u64)> {
        let m = self.count() as i64;
        let below = &self.functions[..self.functions_to(order)];
        let function = below.iter().find(|function| (order - function.order) % m == 0)?;
        let power = ((order - function.order) / m) as u64;
        (power < self.depth(function.column) as u64).then_some((function.column as usize, power))
    }
}
