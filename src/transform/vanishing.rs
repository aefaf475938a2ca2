//! The polynomial Z = Π (x - a) over some points a of a domain, in quasi-linear time.
//!
//! A product tree climbs the domain's chain of subgroups. On each it multiplies, value by value, as
//! many factors as keep the degree below the subgroup's order. That costs a layer's radix for
//! each root, so past a large one the factors are multiplied as polynomials.

use super::context::{Context, Setup};
use super::derivative::Derivative;
use super::group::Domain;
use super::line::Line;
use super::tree::with_roots;
use crate::kernel::{Buffer, Layers, Threads};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};

/// Linear factors are multiplied directly on the first subgroup of at least this order.
const FIRST: usize = 32;
/// The largest radix that is quicker to climb than to replace by convolutions, in a prime field.
/// In an extension field those are dearer by the square of its degree.
const LONGEST_CLIMB: usize = 128;

/// The factors of Z that one round of the tree multiplies.
struct Factors {
    degrees: Vec<usize>,
    /// End to end. Without them, the factors are still the x - a.
    coefficients: Option<Buffer>,
}

/// One round of the tree, on one subgroup.
struct Round<'a> {
    ops: &'a dyn Layers,
    line: Line,
    temp: Buffer,
    /// The subgroup's points, and a 1 for each.
    xs: Buffer,
    ones: Buffer,
    /// The values of the last product, its coefficients, and room for those of a factor.
    product: Buffer,
    work: Buffer,
    factor: Buffer,
}

impl<'a> Round<'a> {
    /// It has at least `temp` bytes of temporaries.
    fn new(setup: Setup<'a>, subgroup: &Domain, temp: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let size = subgroup.size();
        let line = Line::new(setup, subgroup, &[], 1)?;
        Ok(Self {
            ops,
            temp: Buffer::zeroed(line.temp_bytes().max(temp))?,
            xs: Buffer::of_elements(ops, size, subgroup.elements(field)?)?,
            ones: Buffer::of_elements(ops, size, std::iter::repeat(1))?,
            product: Buffer::zeroed(size * ops.element_bytes())?,
            work: Buffer::zeroed(line.work_bytes(ops, 1))?,
            factor: Buffer::zeroed(line.work_bytes(ops, 1))?,
            line,
        })
    }

    /// Multiplies runs of `factors`, each as long as keeps its degree below the subgroup's order.
    /// `shift(i)` is the element -a for linear factor i.
    fn multiply(&mut self, factors: &Factors, shift: impl Fn(usize) -> u32) -> Result<Factors> {
        let Self { ops, ref line, .. } = *self;
        let cx = &mut Context { ops, lanes: 1, threads: Threads::ONE, temp: &mut self.temp };
        let degrees = &factors.degrees;
        let most_terms = degrees.iter().sum::<usize>() + degrees.len();
        let mut products = Buffer::zeroed(cx.bytes(most_terms))?;
        let mut merged = Vec::new();
        let mut next = 0;
        let mut read = 0;
        let mut written = 0;
        while next < degrees.len() {
            self.product.copy_from_slice(&self.ones);
            let mut degree = 0;
            while next < degrees.len() && degree + degrees[next] < line.len() {
                if let Some(coefficients) = &factors.coefficients {
                    let live = cx.bytes(degrees[next] + 1);
                    self.work[..live].copy_from_slice(&coefficients[read..read + live]);
                    line.forward(cx, &mut self.work, live, &mut self.factor);
                    ops.multiply(&mut self.product, &self.factor);
                    read += live;
                } else {
                    ops.multiply_shifted(&mut self.product, &self.xs, shift(next));
                }
                degree += degrees[next];
                next += 1;
            }
            let live = cx.bytes(degree + 1);
            line.inverse(cx, &self.product, &mut self.work, live);
            products[written..written + live].copy_from_slice(&self.work[..live]);
            written += live;
            push(&mut merged, degree)?;
        }
        Ok(Factors { degrees: merged, coefficients: Some(products) })
    }

    /// The values of the last product's derivative, which are right at its roots.
    fn slopes(&mut self, derivative: &Derivative) -> Result<Vec<u32>> {
        let ops = self.ops;
        let cx = &mut Context { ops, lanes: 1, threads: Threads::ONE, temp: &mut self.temp };
        let bytes = self.product.len();
        derivative.apply(cx, &self.work, &mut self.factor);
        self.line.forward(cx, &mut self.factor, bytes, &mut self.work);
        ops.symbols(&self.work[..bytes])
    }
}

/// For each point x of `domain`, the product of x - a over the `roots` a other than x. That is
/// Z(x), or Z'(x) at a root. Roots are given by their positions, and must not be the whole domain.
pub(crate) fn vanishing(setup: Setup, domain: &Domain, roots: &[u32]) -> Result<Vec<u32>> {
    if roots.is_empty() {
        return filled(1, domain.size());
    }
    let setup = Setup { wide: false, ..setup };
    let Setup { field, ops, .. } = setup;
    let points = domain.elements(field)?;
    let root = |i: usize| points[roots[i] as usize];
    let shift = |i: usize| ops.element(field.neg(root(i)));
    let group = &domain.group;

    let mut factors = Factors { degrees: filled(1, roots.len())?, coefficients: None };
    let radix = group.levels.first().map_or(1, |level| level.radix);
    if !group.additive && radix > LONGEST_CLIMB * field.degree().pow(2) as usize {
        factors.coefficients = Some(with_roots(setup, (0..roots.len()).map(root))?);
        factors.degrees = collect([roots.len()])?;
    } else {
        for top in (1..group.levels.len()).rev() {
            let subgroup = Domain { group: group.subgroup_at(top)?, with_zero: false };
            if subgroup.size() >= FIRST {
                factors = Round::new(setup, &subgroup, 0)?.multiply(&factors, shift)?;
            }
        }
    }

    // On the whole domain there is one product left, which is Z.
    let derivative = Derivative::new(setup, domain, 1)?;
    let mut last = Round::new(setup, domain, derivative.temp_bytes(ops))?;
    last.multiply(&factors, shift)?;
    let mut values = ops.symbols(&last.product)?;
    let slopes = last.slopes(&derivative)?;
    for &root in roots {
        values[root as usize] = slopes[root as usize];
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transform::testing::each_domain;

    #[test]
    fn the_tree_gives_the_plain_product() {
        each_domain(|setup, _, domain| {
            let field = setup.field;
            let points = domain.elements(field).unwrap();
            let roots = Vec::from_iter((0..domain.size() as u32).filter(|at| at % 5 != 2));
            let product = |&x: &u32| {
                let factors = roots.iter().map(|&at| field.sub(x, points[at as usize]));
                factors.filter(|&factor| factor != 0).fold(1, |all, factor| field.mul(all, factor))
            };
            let expected = Vec::from_iter(points.iter().map(product));
            assert_eq!(vanishing(setup, domain, &roots).unwrap(), expected);
        });
    }
}
