//! The values that are polynomials: `a` and `u`, an equation in their place, and a modulus.
//!
//! Each comes out constant coefficient first. Zero is `[0]`, as empty means absent.

use super::expression::{Parser, Variables};
use super::fields::Sides;
use super::number;
use super::reader::{Place, Reader, plain};
use super::terms::{Algebra, Monomial, Term};
use crate::field::split_order;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};
use crate::support::refuse;

/// The coefficients of terms that have one variable between them, by rising degree.
fn dense(terms: &[Term]) -> Result<Vec<u32>> {
    let degree = |term: &Term| (term.monomial.x + term.monomial.y) as usize;
    let mut coefficients = filled(0, terms.last().map_or(0, degree) + 1)?;
    for term in terms {
        coefficients[degree(term)] = term.coefficient;
    }
    Ok(coefficients)
}

/// The value of a key.
pub(super) fn value(
    algebra: &mut Algebra,
    key: &'static str,
    variables: Variables,
    text: &str,
) -> Result<Vec<u32>> {
    dense(&Parser::read(algebra, Reader::new(Place::Key(key), text), variables)?)
}

/// A modulus of GF(q), as a number or as a polynomial over the prime field.
pub(super) fn modulus(q: u64, text: &str) -> Result<u64> {
    const KEY: &str = "modulus";
    let has_letter = text.contains(|c| plain(c).is_alphabetic() || c == '$');
    if !has_letter || Reader::new(Place::Key(KEY), text).is_at_hexadecimal() {
        return number::value(KEY, text);
    }
    let (p, e) = split_order(q)?;
    let digits = value(&mut Algebra::new(p.into(), None)?, KEY, Variables::Any(None), text)?;
    if e > 1 && (digits.len() != e as usize + 1 || digits.last() != Some(&1)) {
        refuse!(Parameter, "key '{KEY}': GF({q}) needs a monic polynomial of degree {e}");
    }
    // In a prime field any modulus is refused when the code is built, whatever it comes to here.
    let append = |sum: u64, &digit| sum.saturating_mul(p.into()).saturating_add(u64::from(digit));
    Ok(digits.iter().rev().fold(0, append))
}

/// The curve a(y) = u(x).
pub(super) struct Separated {
    pub a: Vec<u32>,
    pub u: Vec<u32>,
}

/// Gathers the terms in y on the left of an equation, and the others on the right.
pub(super) fn equation(algebra: &mut Algebra, sides: Sides) -> Result<Separated> {
    let mut read =
        |side| Parser::read(algebra, Reader::new(Place::Equation, side), Variables::Both);
    let mut left = read(sides.left)?;
    let mut right = read(sides.right)?;
    let has_x = |terms: &[Term]| terms.iter().any(|term| term.monomial.x > 0);
    let has_y = |terms: &[Term]| terms.iter().any(|term| term.monomial.y > 0);
    if !has_y(&left) {
        std::mem::swap(&mut left, &mut right);
    }
    let was_separated = !has_x(&left) && !has_y(&right);
    algebra.negate(&mut right);
    let mut terms = algebra.sum(collect(left.into_iter().chain(right))?);

    let mut monomials = terms.iter().map(|term| term.monomial);
    if let Some(Monomial { y, x }) = monomials.find(|monomial| monomial.x > 0 && monomial.y > 0) {
        let advice =
            if algebra.scalars.p > 2 && y == 1 { ". Try completing the square" } else { "" };
        refuse!(
            Parameter,
            "x and y do not separate: the equation has a term in x^{x}*y^{y}, and the curve must \
             be a(y) = u(x){advice}"
        );
    }
    if !has_x(&terms) || !has_y(&terms) {
        refuse!(Parameter, "the equation must have both x and y, in terms that do not cancel");
    }
    // Either sign gives the same code. Take the one that the writer most likely had in mind.
    let lead = terms[terms.len() - 1].coefficient;
    let opposite = algebra.scalars.neg(lead);
    if opposite == 1 || (!was_separated && opposite < lead) {
        algebra.negate(&mut terms);
    }
    let in_x = terms.partition_point(|term| term.monomial.y == 0);
    let (u, a) = terms.split_at_mut(in_x);
    algebra.negate(u);
    Ok(Separated { a: dense(a)?, u: dense(u)? })
}
