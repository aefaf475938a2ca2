//! Interpolation from part of a domain, as in Reed-Solomon erasure decoding.
//!
//! Let Z vanish where f is unknown. Then g = Z f is known everywhere and has low enough degree to
//! be interpolated, and f = g' / Z' wherever Z = 0.

use std::iter::repeat_n;

use super::context::{Context, Setup};
use super::derivative::Derivative;
use super::diagonal::Diagonal;
use super::group::Domain;
use super::known::Known;
use super::line::Line;
use super::vanishing::vanishing;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// Which columns are known at a point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Columns {
    None,
    Narrow,
    All,
}

/// Where a diagonal has its table's entries. It has zeros elsewhere.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    Known,
    Unknown,
}

pub(crate) struct Subset {
    /// Z, and 1 / Z' at the roots of Z and 0 elsewhere.
    before: Diagonal,
    after: Diagonal,
    derivative: Derivative,
    one: u32,
}

impl Subset {
    pub fn new(setup: Setup, domain: &Domain, known: Known) -> Result<Self> {
        let field = setup.field;
        let size = domain.size();
        let mut kinds = filled(Columns::None, size)?;
        for &at in known.partly {
            kinds[at as usize] = Columns::Narrow;
        }
        for &at in known.whole {
            kinds[at as usize] = Columns::All;
        }
        let missing = collect((0..size as u32).filter(|&at| kinds[at as usize] == Columns::None))?;
        // Z for the first columns, and for the others, which are known at fewer points.
        let mut narrow = vanishing(setup, domain, &missing)?;
        // With no whole point the other columns are zero, and any Z will do.
        let more_roots = if known.whole.is_empty() { &[] } else { known.partly };
        let mut wide = vanishing(setup, domain, more_roots)?;
        for (z, &other) in wide.iter_mut().zip(&narrow) {
            *z = field.mul(*z, other);
        }

        let diagonal = |narrow: &[u32], wide: &[u32], support: Support| {
            let factors = kinds.iter().enumerate().flat_map(|(at, &kind)| {
                let factor = |table: &[u32], needed: Columns| {
                    let here = if kind >= needed { Support::Known } else { Support::Unknown };
                    if here == support { table[at] } else { 0 }
                };
                let left = repeat_n(factor(narrow, Columns::Narrow), known.narrow);
                left.chain(repeat_n(factor(wide, Columns::All), known.width - known.narrow))
            });
            Diagonal::new(setup, size * known.width, factors)
        };
        let before = diagonal(&narrow, &wide, Support::Known)?;
        field.invert_all(&mut narrow)?;
        field.invert_all(&mut wide)?;
        let after = diagonal(&narrow, &wide, Support::Unknown)?;
        let derivative = Derivative::new(setup, domain, known.width)?;
        Ok(Self { before, after, derivative, one: setup.ops.multiplier(1) })
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.derivative.temp_bytes(ops)
    }

    /// Fills in the unknown `values`, which come in as zeros. `a` and `b` are buffers for the line.
    pub fn complete(
        &self,
        cx: &mut Context,
        line: &Line,
        values: &mut [u8],
        [a, b]: [&mut [u8]; 2],
    ) {
        let len = cx.bytes(line.len());
        a[..len].copy_from_slice(&values[..len]);
        self.before.apply(cx, a);
        line.inverse(cx, a, b, len);
        self.derivative.apply(cx, b, a);
        line.forward(cx, a, len, b);
        self.after.apply(cx, b);
        cx.ops.add_scaled(&mut values[..len], b, self.one);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::random;
    use crate::transform::testing::{each_domain, elements, symbols, values};

    #[test]
    fn the_unknown_values_are_filled_in() {
        each_domain(|setup, cx, domain| {
            let size = domain.size();
            let whole = Vec::from_iter((0..size as u32).filter(|at| at % 3 != 1));
            let expected = values(setup.field, domain, &random(setup.field, 5, whole.len()));
            let mut given = vec![0; size];
            for &at in &whole {
                given[at as usize] = expected[at as usize];
            }
            let known = Known { whole: &whole, width: 1, partly: &[], narrow: 0 };
            let line = Line::new(setup, domain, &[], 1).unwrap();
            let mut word = elements(setup, &given);
            let [mut a, mut b] = [(); 2].map(|()| elements(setup, &[]));
            Subset::new(setup, domain, known).unwrap().complete(
                cx,
                &line,
                &mut word,
                [&mut a, &mut b],
            );
            assert_eq!(symbols(setup, &word, size), expected);
        });
    }
}
