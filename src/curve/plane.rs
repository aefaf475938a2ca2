//! Recognises a(y) = u(x) as a Kummer, Artin-Schreier or mixed curve.
//!
//! A polynomial that is invariant under deg a maps y → αy + β over F_q has the shape
//! c (L(y) + s)^m + b. Here L is additive with its roots in F_q, L + s has a root there too, m
//! divides q - 1, and L commutes with the m-th roots of unity. The steps are z^m = (u - b) / c and
//! L(y) = z - s.

use std::fmt;

use super::equation::{Axis, Equation, Left};
use crate::field::{Field, Polynomial, gcd};
use crate::support::error::Result;
use crate::support::limits;
use crate::support::memory::push;
use crate::support::refuse;

fn polynomial(field: &Field, key: &str, coefficients: &[u32]) -> Result<Polynomial> {
    let degree = coefficients.iter().rposition(|&c| c != 0).unwrap_or(0);
    if degree as u64 > limits::DEGREE {
        refuse!(
            Limit,
            "`{key}` has degree {degree}, past the polynomial degree limit of {}",
            limits::DEGREE
        );
    }
    if let Some(c) = coefficients.iter().find(|&&c| c >= field.order()) {
        refuse!(Parameter, "coefficient {c} of `{key}` is not below q={}", field.order());
    }
    if degree == 0 {
        refuse!(Parameter, "`{key}` is constant: it needs degree 1 or more");
    }
    Polynomial::from_dense(field, &coefficients[..=degree])
}

/// The monic polynomial of degree `degree` whose m-th power agrees with the monic `a` in the most
/// leading terms, if it is additive but for its constant.
fn approximate_root(field: &Field, a: &Polynomial, degree: usize, m: usize) -> Result<Polynomial> {
    let p = field.characteristic() as usize;
    let mut root = Polynomial::sum(field, [(degree, 1)])?;
    // The lower powers of p, and then the constant.
    let mut term = degree;
    while term > 0 {
        term /= p;
        let place = degree * (m - 1) + term;
        let short = field.sub(a.coefficient(place), root.dense_power(field, m)?[place]);
        let coefficient = field.div(short, field.integer(m));
        root = Polynomial::sum(field, root.terms().chain([(term, coefficient)]))?;
    }
    Ok(root)
}

/// A monic a(y) as (L(y) + s)^m + b.
struct Shape {
    m: usize,
    /// L, and L + s. Where m is 1, s is 0.
    additive: Polynomial,
    inner: Polynomial,
    /// b.
    constant: u32,
}

impl Shape {
    /// Refuses an `a` that has no such shape.
    fn of(field: &Field, a: &Polynomial) -> Result<Self> {
        let q = field.order();
        let p = field.characteristic() as usize;
        let degree = a.degree();
        if a.terms().all(|(degree, _)| degree.is_multiple_of(p)) {
            refuse!(
                Parameter,
                "a(y) is a polynomial in y^{p}, so in characteristic {p} it is inseparable: its \
                 roots repeat, and no fibre splits. Use a field of another characteristic, or \
                 y^{p} - y"
            );
        }
        // deg a = w m, with w a power of p and m prime to p.
        let mut w = 1;
        while degree.is_multiple_of(w * p) {
            w *= p;
        }
        let m = degree / w;
        let too_few = |why: fmt::Arguments| -> Result<Self> {
            refuse!(Parameter, "a(y) has too few symmetries y -> αy + β over GF({q}): {why}")
        };
        if !(q as usize - 1).is_multiple_of(m) {
            return too_few(format_args!(
                "m={m}, the part of its degree prime to {p}, does not divide q - 1"
            ));
        }

        let mut inner = approximate_root(field, a, w, m)?;
        let additive = inner.affine(field, field.neg(inner.coefficient(0)), 1)?;
        if m == 1 {
            inner = additive.try_clone()?;
        }
        let power = inner.dense_power(field, m)?;
        if power[1..] != a.to_dense()?[1..] {
            return too_few(format_args!("it is not c (L(y) + s)^m + b with L additive"));
        }
        if w > 1 {
            let roots = (0..q).filter(|&y| inner.evaluate(field, y) == 0).count();
            if roots != w {
                return too_few(format_args!(
                    "only {roots} of the {w} roots of its additive part lie in the field"
                ));
            }
            if additive.terms().any(|(degree, _)| degree % m != 1 % m) {
                return too_few(format_args!(
                    "the roots of its additive part are not closed under \
                     the roots of unity of order {m}"
                ));
            }
        }
        Ok(Self { m, additive, inner, constant: field.sub(a.coefficient(0), power[0]) })
    }
}

/// The steps of the curve a(y) = u(x), whose coefficients come constant first.
pub(super) fn steps(field: &Field, a: &[u32], u: &[u32]) -> Result<Vec<Equation>> {
    let a = polynomial(field, "a", a)?;
    let u = polynomial(field, "u", u)?;
    let degree = a.degree();
    let d = u.degree();
    if gcd(degree as u64, d as u64) != 1 {
        refuse!(Parameter, "the degrees of a and u, {degree} and {d}, are not coprime");
    }
    let scale = field.inv(a.coefficient(degree));
    let Shape { m, additive, inner, constant } = Shape::of(field, &a.affine(field, 0, scale)?)?;
    let w = additive.degree();
    let right = u.affine(field, 0, scale)?.affine(field, field.neg(constant), 1)?;
    if m > 1 && !right.is_square_free(field)? {
        let less = if constant == 0 {
            ""
        } else {
            ", less the constant left by completing the power in a(y),"
        };
        refuse!(Parameter, "u(x){less} is not square-free, so the curve is singular");
    }

    let y = Axis::new(1, d as u64);
    let mut steps = Vec::new();
    if m == 1 {
        push(&mut steps, Equation { left: Left::Additive(additive), right, axis: y })?;
        return Ok(steps);
    }
    let shifted = Polynomial::sum(field, [(1, 1), (0, field.neg(inner.coefficient(0)))])?;
    let z = Axis { variable: 1, power: w as u32, polynomial: Some(inner), weight: (w * d) as u64 };
    push(&mut steps, Equation { left: Left::Power(m as u32), right, axis: z })?;
    if w > 1 {
        push(&mut steps, Equation { left: Left::Additive(additive), right: shifted, axis: y })?;
    }
    Ok(steps)
}
