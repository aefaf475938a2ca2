//! Refuses a code that is past the limits, before the work is done.

use super::equation::{Equation, Left};
use super::families::Equations;
use super::params::{Basis, Family, Params};
use crate::field::{Field, prime_factors};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::refuse;
use crate::transform::{transform_multiplications, weight};

/// The most base points that a dense base transform takes.
const DENSE_POINTS: u64 = 1024;
/// What a row operation of the dense transform costs to start, in multiplications.
const DENSE_OVERHEAD: u64 = 64;

/// The size of a code, as far as it is known.
pub(super) struct Extent {
    pub length: u64,
    /// The base points that have a point of the curve over them.
    pub used: u64,
}

/// How the base domain is transformed.
#[derive(PartialEq)]
pub(super) enum BaseRoute {
    Transform,
    /// By a matrix, on just the points that are used.
    Dense,
}

fn degree(step: &Equation) -> u64 {
    step.left.degree() as u64
}

/// The length to judge by before any point is counted: the true one if theory gives it, or that
/// with full fibres if counting would be slow.
pub(super) fn length_without_counting(field: &Field, equations: &Equations) -> Option<u64> {
    let size = equations.domain.size() as u64;
    let terms = equations.steps.first().map_or(0, |step| step.right.terms().len() as u64);
    let transformed = transform_multiplications(field, equations.domain.group.order() as u32);
    let slow =
        size > limits::COUNTED_DOMAIN || transformed.min(size * terms) > limits::COUNTING_WORK;
    equations.length().or(slow.then_some(size.saturating_mul(equations.width())))
}

/// The length, given the points after the first step: every later additive step splits.
pub(super) fn counted_length(equations: &Equations, first_points: usize) -> u64 {
    let mut length = first_points as u64;
    for step in &equations.steps[1..] {
        if matches!(step.left, Left::Additive(_)) {
            length *= degree(step);
        }
    }
    length
}

/// The multiplications that the steps take on a word of `length` symbols.
fn step_work(field: &Field, equations: &Equations, basis: Basis, length: u64) -> u64 {
    let mut total = 0;
    for step in &equations.steps {
        total += length / degree(step) * transform_multiplications(field, degree(step) as u32);
        // Shifting y in the monomial basis costs up to a row of the step's degree for each symbol.
        let shifted = step.axis.polynomial.as_ref().is_some_and(|z| z.terms().len() > 1);
        if shifted && basis == Basis::Monomial {
            total += length * degree(step) / 2;
        }
    }
    total
}

/// Refuses a code past the limits. Otherwise it gives the cheaper route for the base.
pub(super) fn judge(
    field: &Field,
    equations: &Equations,
    params: &Params,
    extent: Extent,
) -> Result<BaseRoute> {
    let Extent { length, used } = extent;
    let advice = if equations.steps.len() > 1 && params.family == Family::Tower {
        "use fewer `levels` or a smaller `domain`"
    } else {
        "shorten it with `domain`"
    };
    if length > limits::LENGTH {
        refuse!(
            Limit,
            "a code of up to {length} symbols is past the length limit of 2^{}: {advice}",
            limits::LENGTH.ilog2()
        );
    }
    let size = equations.domain.size() as u64;
    let width = equations.width();
    let grid = size.saturating_mul(width);
    let order = equations.domain.group.order() as u32;
    // The weight overstates a large radix, and so stands for the tables that it would take too.
    let rival = grid.saturating_mul(weight(order)) / 2;
    let dense =
        used < size && used <= DENSE_POINTS && used * used * (width + DENSE_OVERHEAD) < rival;
    if !dense && grid > limits::GRID {
        refuse!(
            Limit,
            "the base transform on {grid} symbols is past the planned work limit of 2^{} symbols: \
             {advice}",
            limits::GRID.ilog2()
        );
    }
    if let Some(radix) = prime_factors(order).find(|&radix| u64::from(radix) > limits::RADIX) {
        refuse!(
            Limit,
            "the domain's prime factor {radix} is past the limit of {}: choose another `domain`",
            limits::RADIX
        );
    }
    let column_work = if dense { used * used } else { transform_multiplications(field, order) };
    let work = column_work * width + step_work(field, equations, params.basis, length);
    if work > limits::WORK {
        refuse!(
            Limit,
            "{work} multiplications are past the planned work limit of 2^{}: \
             choose a smaller `domain`, or one with small prime factors",
            limits::WORK.ilog2()
        );
    }
    Ok(if dense { BaseRoute::Dense } else { BaseRoute::Transform })
}
