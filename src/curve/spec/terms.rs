//! Polynomials in x and y, multiplied out within the limits.

use super::reader::Place;
use super::scalars::Scalars;
use crate::support::error::Result;
use crate::support::limits::{DEGREE, SPEC_PRODUCTS};
use crate::support::memory::{collect, with_capacity};
use crate::support::refuse;

/// The degrees in y and in x.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial {
    pub y: u32,
    pub x: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub monomial: Monomial,
    pub coefficient: u32,
}

impl Term {
    pub fn constant(coefficient: u32) -> Self {
        Self { monomial: Monomial::default(), coefficient }
    }
}

/// The arithmetic of one spec. Its results are lists of terms by rising monomial, with no monomial
/// twice and no coefficient zero.
pub(super) struct Algebra {
    pub scalars: Scalars,
    /// The products of two terms that have been spent so far.
    products: u64,
}

/// A degree, unless it is past the limit.
fn degree(place: Place, degree: u128) -> Result<u32> {
    if degree > DEGREE.into() {
        refuse!(Limit, "{place}: degree {degree} is past the limit of {DEGREE}");
    }
    Ok(degree as u32)
}

impl Algebra {
    pub fn new(q: u64, modulus: Option<u64>) -> Result<Self> {
        Ok(Self { scalars: Scalars::new(q, modulus)?, products: 0 })
    }

    /// The sum of any terms.
    pub fn sum(&self, mut terms: Vec<Term>) -> Vec<Term> {
        terms.sort_unstable_by_key(|term| term.monomial);
        terms.dedup_by(|next, kept| {
            let is_like = next.monomial == kept.monomial;
            if is_like {
                kept.coefficient = self.scalars.add(kept.coefficient, next.coefficient);
            }
            is_like
        });
        terms.retain(|term| term.coefficient != 0);
        terms
    }

    pub fn negate(&self, terms: &mut [Term]) {
        for term in terms {
            term.coefficient = self.scalars.neg(term.coefficient);
        }
    }

    fn spend(&mut self, place: Place, products: u64) -> Result<()> {
        self.products += products;
        if self.products > SPEC_PRODUCTS {
            refuse!(
                Limit,
                "{place}: multiplying out brackets is past the limit of {SPEC_PRODUCTS} products"
            );
        }
        Ok(())
    }

    pub fn product(&mut self, place: Place, left: &[Term], right: &[Term]) -> Result<Vec<Term>> {
        self.spend(place, left.len() as u64 * right.len() as u64)?;
        let mut terms = with_capacity(left.len() * right.len())?;
        for a in left {
            for b in right {
                let y = degree(place, (a.monomial.y + b.monomial.y).into())?;
                let x = degree(place, (a.monomial.x + b.monomial.x).into())?;
                let coefficient = self.scalars.mul(a.coefficient, b.coefficient)?;
                terms.push(Term { monomial: Monomial { y, x }, coefficient });
            }
        }
        Ok(self.sum(terms))
    }

    pub fn power(&mut self, place: Place, base: &[Term], exponent: u64) -> Result<Vec<Term>> {
        let highest = base.iter().map(|term| term.monomial.x.max(term.monomial.y)).max();
        degree(place, u128::from(highest.unwrap_or(0)) * u128::from(exponent))?;
        if let [Term { monomial, coefficient }] = *base {
            let y = (u64::from(monomial.y) * exponent) as u32;
            let x = (u64::from(monomial.x) * exponent) as u32;
            let coefficient = self.scalars.pow(coefficient, exponent)?;
            return collect([Term { monomial: Monomial { y, x }, coefficient }]);
        }
        let mut power = collect([Term::constant(1)])?;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.product(place, &power, &power)?;
            if exponent >> bit & 1 == 1 {
                power = self.product(place, &power, base)?;
            }
        }
        Ok(power)
    }
}
