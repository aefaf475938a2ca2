//! Domains to test on, and polynomials in plain scalar arithmetic.

use super::context::{Context, Setup};
use super::group::{Domain, Group};
use crate::field::Field;
use crate::kernel::testing::back_ends;
use crate::kernel::{Buffer, Threads};

/// Elements, or bytes, that are ample for any buffer of these tests.
pub const ROOM: usize = 1 << 17;

/// Runs `test` on every kernel, with a domain of each kind: additive with a Cantor basis, without
/// one and of odd radix, and multiplicative with 0 and without.
pub fn each_domain(test: impl Fn(Setup, &mut Context, &Domain)) {
    enum Kind {
        Rank(u32),
        Order(u32),
        Whole,
    }
    use Kind::*;
    for (q, kind) in [
        (256, Rank(8)),
        (512, Rank(6)),
        (81, Rank(4)),
        (257, Order(128)),
        (64, Order(63)),
        (61, Whole),
    ] {
        let field = &Field::new(q, None).unwrap();
        let group = match kind {
            Rank(rank) => Group::additive(field, q as usize, |i| i as u32, rank),
            Order(order) => Group::multiplicative(field, order),
            Whole => Group::multiplicative(field, q as u32 - 1),
        };
        let domain = Domain { group: group.unwrap(), with_zero: matches!(kind, Whole) };
        for ops in back_ends(field) {
            let mut temp = Buffer::zeroed(ROOM).unwrap();
            let mut cx = Context { ops: &*ops, lanes: 1, threads: Threads::ONE, temp: &mut temp };
            test(Setup { field, ops: &*ops, wide: false }, &mut cx, &domain);
        }
    }
}

pub fn elements(setup: Setup, symbols: &[u32]) -> Buffer {
    Buffer::of_elements(setup.ops, ROOM, symbols.iter().copied()).unwrap()
}

pub fn symbols(setup: Setup, elements: &[u8], count: usize) -> Vec<u32> {
    setup.ops.symbols(&elements[..count * setup.ops.element_bytes()]).unwrap()
}

/// The value at `x` of a polynomial in monomials.
pub fn horner(field: &Field, coefficients: &[u32], x: u32) -> u32 {
    coefficients.iter().rev().fold(0, |value, &c| field.add(field.mul(value, x), c))
}

/// The value at `x` of a polynomial in the normalised basis of `group`.
pub fn value(field: &Field, group: &Group, coefficients: &[u32], x: u32) -> u32 {
    if !group.additive {
        return horner(field, coefficients, x);
    }
    let mut terms = coefficients.to_vec();
    for level in group.levels.iter().rev() {
        let y = field.mul(level.polynomial.evaluate(field, x), level.normaliser);
        terms = terms.chunks(level.radix).map(|digits| horner(field, digits, y)).collect();
    }
    terms[0]
}

/// Those on the whole domain, in order.
pub fn values(field: &Field, domain: &Domain, coefficients: &[u32]) -> Vec<u32> {
    let points = domain.elements(field).unwrap();
    points.into_iter().map(|x| value(field, &domain.group, coefficients, x)).collect()
}
