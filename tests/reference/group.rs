//! The order in which a group's elements are taken, and its basis polynomials.

use super::Field;
use super::field::factors;

/// The weight c(N).
pub fn weight(order: u64) -> u64 {
    factors(order).iter().map(|&r| if r == 2 { 1 } else { 2 * (r - 1) }).sum()
}

/// The first `count` elements of the additive subgroup that has the given members, which rise.
pub fn additive(field: &Field, members: impl Iterator<Item = u32> + Clone, count: u64) -> Vec<u32> {
    let mut cantor = members.clone().find(|&w| field.p == 2 && w == 1);
    let mut span = vec![0];
    while (span.len() as u64) < count {
        let mut sorted = span.clone();
        sorted.sort_unstable();
        let outside = || members.clone().find(|w| sorted.binary_search(w).is_err());
        let beta = cantor.or_else(outside).unwrap();
        cantor = cantor.and_then(|_| members.clone().find(|&w| field.mul(w, w) ^ w == beta));
        let coset = |digit| span.iter().map(move |&w| field.add(w, field.mul(digit, beta)));
        span = (0..field.p).flat_map(coset).collect();
    }
    span
}

/// The multiplicative subgroup of the given order.
pub fn multiplicative(field: &Field, order: u64) -> Vec<u32> {
    let omega = field.root_of_unity(order);
    let rising = factors(order);
    let element = |mut t: u64| {
        let mut exponent = 0;
        for r in &rising {
            exponent = exponent * r + t % r;
            t /= r;
        }
        field.pow(omega, exponent)
    };
    (0..order).map(element).collect()
}

/// Π (z - w) over the given elements.
fn vanishing(field: &Field, elements: &[u32], z: u32) -> u32 {
    elements.iter().fold(1, |product, &w| field.mul(product, field.sub(z, w)))
}

/// (L(z) + s)^i B_j(z) for each i |W| + j below `count`. For W = {0} and s = 0 these are the z^i.
pub fn basis_values(field: &Field, w: &[u32], s: u32, z: u32, count: usize) -> Vec<u32> {
    let mut values = vec![1];
    let mut degree = 0;
    let mut factor = 0;
    for t in 1..count {
        // The factor is l_i(z) for the top digit i of t, and L(z) + s from |W| on.
        if t <= w.len() && (t == 1 || t == degree * field.p as usize) {
            degree = t;
            factor = field.add(vanishing(field, &w[..t], z), if t == w.len() { s } else { 0 });
        }
        values.push(field.mul(values[t - degree], factor));
    }
    values
}
