//! Schoolbook polynomials, constant coefficient first.

use super::Field;

pub fn trimmed(f: &[u32]) -> &[u32] {
    &f[..f.iter().rposition(|&c| c != 0).map_or(0, |degree| degree + 1)]
}

pub fn product(field: &Field, f: &[u32], g: &[u32]) -> Vec<u32> {
    let mut product = vec![0; f.len() + g.len() - 1];
    for (i, &a) in f.iter().enumerate().filter(|(_, a)| **a != 0) {
        for (j, &b) in g.iter().enumerate() {
            product[i + j] = field.add(product[i + j], field.mul(a, b));
        }
    }
    product
}

pub fn power(field: &Field, f: &[u32], exponent: usize) -> Vec<u32> {
    (0..exponent).fold(vec![1], |power, _| product(field, &power, f))
}

/// Π (y - w) over the given roots.
pub fn with_roots(field: &Field, roots: &[u32]) -> Vec<u32> {
    roots.iter().fold(vec![1], |f, &w| product(field, &f, &[field.sub(0, w), 1]))
}

/// Whether Euclid's algorithm finds no factor common to `f` and its derivative.
pub fn is_square_free(field: &Field, f: &[u32]) -> bool {
    let derivative: Vec<_> =
        f[1..].iter().zip(1..).map(|(&c, i)| field.mul(c, i % field.p)).collect();
    let mut f = trimmed(f).to_vec();
    let mut g = trimmed(&derivative).to_vec();
    while let Some(&lead) = g.last() {
        while f.len() >= g.len() {
            let shift = f.len() - g.len();
            let quotient = field.div(f[f.len() - 1], lead);
            for (c, &d) in f[shift..].iter_mut().zip(&g) {
                *c = field.sub(*c, field.mul(quotient, d));
            }
            f.truncate(trimmed(&f).len());
        }
        std::mem::swap(&mut f, &mut g);
    }
    f.len() == 1
}
