//! The formal derivative of a polynomial f in a domain's transform basis, up to a multiple of f:
//! it is wanted only where f vanishes.
//!
//! An additive basis polynomial is Π l_i^(t_i) with each l_i' a constant, so its derivative has
//! one term for each digit of t.

use super::basis::{Blocks, Coefficients};
use super::context::{Context, Setup};
use super::diagonal::Diagonal;
use super::group::Domain;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::{collect, push};

/// Levels whose rows are shorter than this many elements are done block by block.
const SHORT: usize = 128;

pub(super) struct Derivative {
    width: usize,
    size: usize,
    basis: Basis,
}

enum Basis {
    /// The exponents from 1 on.
    Monomial(Diagonal),
    Additive {
        long: Vec<Level>,
        short: Vec<Level>,
        blocks: Blocks,
    },
}

struct Level {
    stride: usize,
    /// The multipliers of t l' for t from 1 to p - 1.
    slopes: Vec<u32>,
}

/// Adds the derivative in place. Going up, a row is read before anything is added to it.
fn add_in_place(levels: &[Level], rows: &mut Coefficients, start: usize) {
    let Some((Level { stride, slopes }, lower)) = levels.split_first() else { return };
    for digit in 0..=slopes.len() {
        let at = start + digit * stride;
        add_in_place(lower, rows, at);
        if let Some(&slope) = slopes.get(digit) {
            rows.add(at, at + stride, *stride, slope);
        }
    }
}

impl Derivative {
    pub fn new(setup: Setup, domain: &Domain, width: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let size = domain.size();
        if !domain.group.additive {
            let exponents = (1..size).flat_map(|i| std::iter::repeat_n(field.integer(i), width));
            let basis = Basis::Monomial(Diagonal::new(setup, (size - 1) * width, exponents)?);
            return Ok(Self { width, size, basis });
        }
        let mut long = Vec::new();
        let mut short = Vec::new();
        let mut rows = 1;
        for level in &domain.group.levels {
            let stride = level.polynomial.degree();
            let slope = field.mul(level.polynomial.coefficient(1), level.normaliser);
            let multiple = |t: usize| ops.multiplier(field.mul(field.integer(t), slope));
            let slopes = collect((1..level.radix).map(multiple))?;
            if stride * width < SHORT {
                rows *= level.radix;
                push(&mut short, Level { stride, slopes })?;
            } else {
                push(&mut long, Level { stride, slopes })?;
            }
        }
        let blocks = Blocks::new(setup, rows, width, 1);
        Ok(Self { width, size, basis: Basis::Additive { long, short, blocks } })
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        match self.basis {
            Basis::Monomial(_) => 0,
            Basis::Additive { blocks, .. } => blocks.temp_bytes(ops),
        }
    }

    pub fn apply(&self, cx: &mut Context, from: &[u8], to: &mut [u8]) {
        let row = cx.bytes(self.width);
        let from = &from[..self.size * row];
        let to = &mut to[..self.size * row];
        match &self.basis {
            Basis::Monomial(exponents) => {
                let (low, top) = to.split_at_mut(from.len() - row);
                low.copy_from_slice(&from[row..]);
                top.fill(0);
                exponents.apply(cx, low);
            }
            Basis::Additive { long, short, blocks } => {
                to.copy_from_slice(from);
                if !short.is_empty() {
                    blocks.each(cx, to, |rows| add_in_place(short, rows, 0));
                }
                for Level { stride, slopes } in long {
                    let run = stride * row;
                    let block = run * (slopes.len() + 1);
                    for (to, from) in to.chunks_mut(block).zip(from.chunks(block)) {
                        for (digit, &slope) in slopes.iter().enumerate() {
                            let above = &from[(digit + 1) * run..];
                            cx.ops.add_scaled(&mut to[digit * run..][..run], above, slope);
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::basis::Expansion;
    use crate::transform::testing::{each_domain, elements, horner, symbols, value};

    #[test]
    fn the_slope_at_a_root_is_the_cofactor() {
        each_domain(|setup, cx, domain| {
            let field = setup.field;
            let size = domain.size();
            // f = (x - root) g, so f'(root) = g(root).
            let root = domain.elements(field).unwrap()[7];
            let g = random(field, 4, size - 1);
            let mut f = [&[0], &g[..]].concat();
            for (c, &above) in f.iter_mut().zip(&g) {
                *c = field.sub(*c, field.mul(root, above));
            }
            let mut from = elements(setup, &f);
            let len = cx.bytes(size);
            Expansion::of_group(setup, &domain.group, 1).unwrap().expand(cx, &mut from[..len]);
            if let Some(scales) = domain.group.scales(field).unwrap() {
                Diagonal::new(setup, size, scales.into_iter()).unwrap().apply(cx, &mut from);
            }
            let mut to = elements(setup, &[]);
            Derivative::new(setup, domain, 1).unwrap().apply(cx, &from, &mut to);
            let slope = value(field, &domain.group, &symbols(setup, &to, size), root);
            assert_eq!(slope, horner(field, &g, root));
        });
    }
}
