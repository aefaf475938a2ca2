//! One sparse polynomial on a whole domain, for finding a curve's points.

use super::basis::Expansion;
use super::context::{Context, Setup};
use super::diagonal::Diagonal;
use super::group::Domain;
use super::line::Line;
use super::tree::transform_multiplications;
use crate::field::Polynomial;
use crate::kernel::{Buffer, Threads};
use crate::support::error::Result;

/// A transform costs as much as Horner's rule on this many terms, for its tables, and on one more
/// for each `PRODUCTS_PER_TERM` of its multiplications for each symbol.
const SETUP_TERMS: u64 = 4;
const PRODUCTS_PER_TERM: u64 = 4;

/// The values of `polynomial` on `domain`, in order: by a transform if that beats Horner's rule.
pub(crate) fn evaluate(setup: Setup, domain: &Domain, polynomial: &Polynomial) -> Result<Vec<u32>> {
    let Setup { field, ops, .. } = setup;
    let count = polynomial.degree() + 1;
    let transformed = transform_multiplications(field, domain.group.order() as u32);
    let break_even = SETUP_TERMS + transformed / domain.size() as u64 / PRODUCTS_PER_TERM;
    if count > domain.size() || polynomial.terms().len() as u64 <= break_even {
        let mut values = domain.elements(field)?;
        for x in &mut values {
            *x = polynomial.evaluate(field, *x);
        }
        return Ok(values);
    }
    let line = Line::new(setup, domain, &[], 1)?;
    let basis = Expansion::of_group(setup, &domain.group, 1)?;
    let mut temp = Buffer::zeroed(line.temp_bytes().max(basis.temp_bytes(ops)))?;
    let cx = &mut Context { ops, lanes: 1, threads: Threads::ONE, temp: &mut temp };
    let room = line.work_bytes(ops, 1) / cx.bytes(1);
    let mut work = Buffer::of_elements(ops, room, polynomial.to_dense()?)?;
    let mut values = Buffer::zeroed(cx.bytes(line.len()))?;
    let live = cx.bytes(count);
    basis.expand(cx, &mut work[..live]);
    if let Some(scales) = domain.group.scales(field)? {
        Diagonal::new(setup, count, scales.into_iter())?.apply(cx, &mut work);
    }
    line.forward(cx, &mut work, live, &mut values);
    ops.symbols(&values)
}
