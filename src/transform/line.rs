//! The transform on a base domain, and on any steps that follow it with no point left out.
//!
//! Where the domain is F_q* and 0, a polynomial of degree below q is reduced modulo x^(q-1) - 1 for
//! the group, and its constant term is the value at 0.

use super::basis::Expansion;
use super::context::{Context, Setup};
use super::diagonal::Diagonal;
use super::fft::Fft;
use super::group::{Cosets, Domain};
use super::tree::transform_multiplications;
use crate::field::Polynomial;
use crate::kernel::{Buffer, Elements, Threads};
use crate::support::error::Result;
use crate::support::memory::collect;

/// A transform costs as much as Horner's rule on this many terms, for its tables, and on one more
/// for each `PRODUCTS_PER_TERM` of its multiplications for each symbol.
const SETUP_TERMS: u64 = 4;
const PRODUCTS_PER_TERM: u64 = 4;

pub(crate) struct Line {
    tree: Fft,
    /// The columns of the row at 0, if there is one.
    zero: usize,
    /// The multipliers of 1 and -1.
    one: u32,
    minus_one: u32,
}

impl Line {
    /// There can be no `steps` after a domain with 0.
    pub fn new(setup: Setup, domain: &Domain, steps: &[Cosets], width: usize) -> Result<Self> {
        assert!(!domain.with_zero || steps.is_empty());
        let stages = collect([domain.cosets()].into_iter().chain(steps.iter().copied()))?;
        Ok(Self {
            tree: Fft::new(setup, &stages, width)?,
            zero: if domain.with_zero { width } else { 0 },
            one: setup.ops.multiplier(1),
            minus_one: setup.ops.multiplier(setup.field.neg(1)),
        })
    }

    pub fn len(&self) -> usize {
        self.tree.len() + self.zero
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.tree.work_bytes(ops, lanes) + self.zero * lanes * ops.element_bytes()
    }

    pub fn temp_bytes(&self) -> usize {
        self.tree.temp_bytes()
    }

    pub fn multiplications(&self, live: usize) -> u64 {
        self.tree.multiplications(live)
    }

    /// As [`Fft::forward`], with `live` a whole number of rows.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let len = cx.bytes(self.tree.len());
        let row = cx.bytes(self.zero);
        if row > 0 {
            values[len..len + row].copy_from_slice(&work[..row]);
        }
        if live > len {
            let (low, top) = work.split_at_mut(len);
            cx.ops.add_scaled(&mut low[..row], top, self.one);
        }
        self.tree.forward(cx, work, live.min(len), values);
    }

    /// As [`Fft::inverse`].
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let len = cx.bytes(self.tree.len());
        let row = cx.bytes(self.zero);
        self.tree.inverse(cx, values, work, live.min(len));
        if row > 0 {
            work.copy_within(..row, len);
            cx.ops.add_scaled(&mut work[len..len + row], &values[len..], self.minus_one);
            work[..row].copy_from_slice(&values[len..len + row]);
        }
    }
}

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
    let mut work =
        Buffer::of_elements(ops, line.work_bytes(ops, 1) / cx.bytes(1), polynomial.to_dense()?)?;
    let mut values = Buffer::zeroed(cx.bytes(line.len()))?;
    let live = cx.bytes(count);
    basis.expand(cx, &mut work[..live]);
    if let Some(scales) = domain.group.scales(field)? {
        Diagonal::new(setup, count, scales.into_iter())?.apply(cx, &mut work);
    }
    line.forward(cx, &mut work, live, &mut values);
    ops.symbols(&values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::testing::{each_domain, elements, symbols, values};

    #[test]
    fn the_tree_evaluates_and_interpolates() {
        each_domain(|setup, cx, domain| {
            let line = Line::new(setup, domain, &[], 1).unwrap();
            for count in [1, 5, domain.size() / 2, domain.size()] {
                let coefficients = random(setup.field, 2, count);
                let live = cx.bytes(count);
                let mut work = elements(setup, &coefficients);
                let mut word = elements(setup, &[]);
                line.forward(cx, &mut work, live, &mut word);
                assert_eq!(
                    symbols(setup, &word, line.len()),
                    values(setup.field, domain, &coefficients)
                );
                line.inverse(cx, &word, &mut work, live);
                assert_eq!(symbols(setup, &work, count), coefficients);
            }
        });
    }
}
