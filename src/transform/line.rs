//! The transform on a base domain, and on any steps that follow it with no point left out.
//!
//! Where the domain is F_q* and 0, a polynomial of degree below q is reduced modulo x^(q-1) - 1 for
//! the group, and its constant term is the value at 0.

use super::context::{Context, Setup};
use super::fft::Fft;
use super::group::{Cosets, Domain};
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::collect;

pub(crate) struct Line {
    fft: Fft,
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
            fft: Fft::new(setup, &stages, width)?,
            zero: if domain.with_zero { width } else { 0 },
            one: setup.ops.multiplier(1),
            minus_one: setup.ops.multiplier(setup.field.neg(1)),
        })
    }

    pub fn len(&self) -> usize {
        self.fft.len() + self.zero
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.fft.work_bytes(ops, lanes) + self.zero * lanes * ops.element_bytes()
    }

    pub fn temp_bytes(&self) -> usize {
        self.fft.temp_bytes()
    }

    pub fn multiplications(&self, live: usize) -> u64 {
        self.fft.multiplications(live)
    }

    /// As [`Fft::forward`], with `live` a whole number of rows.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let len = cx.bytes(self.fft.len());
        let row = cx.bytes(self.zero);
        if row > 0 {
            values[len..len + row].copy_from_slice(&work[..row]);
        }
        if live > len {
            let (low, top) = work.split_at_mut(len);
            cx.ops.add_scaled(&mut low[..row], top, self.one);
        }
        self.fft.forward(cx, work, live.min(len), values);
    }

    /// As [`Fft::inverse`].
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let len = cx.bytes(self.fft.len());
        let row = cx.bytes(self.zero);
        self.fft.inverse(cx, values, work, live.min(len));
        if row > 0 {
            work.copy_within(..row, len);
            cx.ops.add_scaled(&mut work[len..len + row], &values[len..], self.minus_one);
            work[..row].copy_from_slice(&values[len..len + row]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::testing::{each_domain, elements, symbols, values};

    #[test]
    fn the_line_evaluates_and_interpolates() {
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
