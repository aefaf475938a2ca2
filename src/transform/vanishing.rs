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
use crate::kernel::{Buffer, Threads};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};

/// Linear factors are multiplied directly on the first subgroup of at least this order.
const FIRST: usize = 32;
/// The largest radix that is quicker to climb than to replace by convolutions, in a prime field.
/// In an extension field those are dearer by the square of its degree.
const LONGEST_CLIMB: usize = 128;

/// For each point x of `domain`, the product of x - a over the `roots` a other than x. That is
/// Z(x), or Z'(x) at a root. Roots are given by their positions, and must not be the whole domain.
pub(crate) fn vanishing(setup: Setup, domain: &Domain, roots: &[u32]) -> Result<Vec<u32>> {
    if roots.is_empty() {
        return filled(1, domain.size());
    }
    let setup = Setup { wide: false, ..setup };
    let Setup { field, ops, .. } = setup;
    let element = setup.ops.element_bytes();
    let points = domain.elements(field)?;
    let group = &domain.group;
    // The degree of each factor, and after the first round their coefficients, end to end.
    let mut degrees = filled(1, roots.len())?;
    let mut coefficients = None::<Buffer>;
    let mut rounds = group.levels.len().max(1);
    let radix = group.levels.first().map_or(1, |level| level.radix);
    if !group.additive && radix > LONGEST_CLIMB * field.degree().pow(2) as usize {
        coefficients = Some(with_roots(setup, roots.iter().map(|&at| points[at as usize]))?);
        degrees = collect([roots.len()])?;
        rounds = 1;
    }
    for top in (0..rounds).rev() {
        let group = group.subgroup_at(top)?;
        let part = Domain { group, with_zero: domain.with_zero && top == 0 };
        let size = part.size();
        let bytes = part.size() * element;
        if top > 0 && size < FIRST {
            continue;
        }
        let line = Line::new(setup, &part, &[], 1)?;
        let derivative = if top == 0 { Some(Derivative::new(setup, domain, 1)?) } else { None };
        let mut temp = Buffer::zeroed(
            line.temp_bytes().max(derivative.as_ref().map_or(0, |d| d.temp_bytes(ops))),
        )?;
        let cx = &mut Context { ops, lanes: 1, threads: Threads::ONE, temp: &mut temp };
        let ones = Buffer::of_elements(ops, size, std::iter::repeat(1))?;
        let xs = Buffer::of_elements(ops, size, part.elements(field)?)?;
        let mut work = Buffer::zeroed(line.work_bytes(ops, 1))?;
        let mut factor = Buffer::zeroed(line.work_bytes(ops, 1))?;
        let mut product = Buffer::zeroed(bytes)?;
        let mut products = Buffer::zeroed(2 * roots.len() * element)?;

        let mut merged = Vec::new();
        let mut next = 0;
        let mut read = 0;
        let mut written = 0;
        while next < degrees.len() {
            product.copy_from_slice(&ones);
            let mut degree = 0;
            while next < degrees.len() && degree + degrees[next] < size {
                if let Some(coefficients) = &coefficients {
                    let live = (degrees[next] + 1) * element;
                    work[..live].copy_from_slice(&coefficients[read..read + live]);
                    line.forward(cx, &mut work, live, &mut factor);
                    ops.multiply(&mut product, &factor);
                    read += live;
                } else {
                    ops.multiply_shifted(
                        &mut product,
                        &xs,
                        ops.element(field.neg(points[roots[next] as usize])),
                    );
                }
                degree += degrees[next];
                next += 1;
            }
            let live = (degree + 1) * element;
            line.inverse(cx, &product, &mut work, live);
            products[written..written + live].copy_from_slice(&work[..live]);
            written += live;
            push(&mut merged, degree)?;
        }
        if let Some(derivative) = derivative {
            derivative.apply(cx, &work, &mut factor);
            line.forward(cx, &mut factor, bytes, &mut work);
            let mut values = ops.symbols(&product)?;
            let slopes = ops.symbols(&work[..bytes])?;
            for &root in roots {
                values[root as usize] = slopes[root as usize];
            }
            return Ok(values);
        }
        degrees = merged;
        coefficients = Some(products);
    }
    unreachable!("the last round is on the whole domain")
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
