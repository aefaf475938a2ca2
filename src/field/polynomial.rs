//! Sparse polynomials over a field: the equations of curves and of subgroups.

use super::element::Field;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// Terms (degree, coefficient) by falling degree, with no zero coefficient.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(Vec<(usize, u32)>);

impl Polynomial {
    /// The sum of `terms`, in any order.
    pub fn sum(field: &Field, terms: impl IntoIterator<Item = (usize, u32)>) -> Result<Self> {
        let mut terms = collect(terms)?;
        terms.sort_unstable_by(|a, b| b.cmp(a));
        terms.dedup_by(|&mut (degree, coefficient), (kept_degree, sum)| {
            if degree == *kept_degree {
                *sum = field.add(*sum, coefficient);
            }
            degree == *kept_degree
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        Ok(Self(terms))
    }

    pub fn from_dense(field: &Field, coefficients: &[u32]) -> Result<Self> {
        Self::sum(field, coefficients.iter().copied().enumerate())
    }

    pub fn try_clone(&self) -> Result<Self> {
        collect(self.terms()).map(Self)
    }

    /// The coefficients, constant first.
    pub fn to_dense(&self) -> Result<Vec<u32>> {
        let mut dense = filled(0, self.degree() + 1)?;
        for (degree, c) in self.terms() {
            dense[degree] = c;
        }
        Ok(dense)
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, u32)> + Clone {
        self.0.iter().copied()
    }

    /// The degree, taking that of zero as 0.
    pub fn degree(&self) -> usize {
        self.0.first().map_or(0, |&(degree, _)| degree)
    }

    pub fn coefficient(&self, degree: usize) -> u32 {
        self.terms().find(|&(d, _)| d == degree).map_or(0, |(_, c)| c)
    }

    pub fn evaluate(&self, field: &Field, x: u32) -> u32 {
        // Horner's rule, with a power of x for each gap between terms.
        let mut terms = self.terms();
        let Some((mut above, mut value)) = terms.next() else { return 0 };
        for (degree, c) in terms {
            let shifted = field.mul(value, field.pow(x, (above - degree) as u64));
            value = field.add(shifted, c);
            above = degree;
        }
        field.mul(value, field.pow(x, above as u64))
    }

    /// (self + shift) × factor.
    pub fn affine(&self, field: &Field, shift: u32, factor: u32) -> Result<Self> {
        Self::sum(field, self.terms().chain([(0, shift)]).map(|(d, c)| (d, field.mul(c, factor))))
    }

    /// The p-th power, which is as sparse as `self`.
    pub fn frobenius(&self, field: &Field) -> Result<Self> {
        let p = field.characteristic();
        Self::sum(field, self.terms().map(|(d, c)| (d * p as usize, field.pow(c, p.into()))))
    }

    /// The coefficients of self^exponent, constant first.
    pub fn dense_power(&self, field: &Field, exponent: usize) -> Result<Vec<u32>> {
        let mut power = filled(0, self.degree() * exponent + 1)?;
        power[0] = 1;
        for done in 0..exponent {
            for i in (0..=self.degree() * done).rev() {
                let factor = std::mem::take(&mut power[i]);
                if factor == 0 {
                    continue;
                }
                for (degree, c) in self.terms() {
                    power[i + degree] = field.add(power[i + degree], field.mul(factor, c));
                }
            }
        }
        Ok(power)
    }

    pub fn derivative(&self, field: &Field) -> Result<Self> {
        let slopes = self.terms().filter(|&(d, _)| d > 0);
        Self::sum(field, slopes.map(|(d, c)| (d - 1, field.mul(c, field.integer(d)))))
    }

    /// Whether it is prime to its derivative.
    pub fn is_square_free(&self, field: &Field) -> Result<bool> {
        // Euclid's algorithm.
        let mut a = self.to_dense()?;
        let mut b = self.derivative(field)?.to_dense()?;
        loop {
            while b.last() == Some(&0) {
                b.pop();
            }
            let Some(&lead) = b.last() else { return Ok(a.len() == 1) };
            let cancel = field.neg(field.inv(lead));
            while a.len() >= b.len() {
                let start = a.len() - b.len();
                let factor = field.mul(a[a.len() - 1], cancel);
                for (a, &b) in a[start..].iter_mut().zip(&b) {
                    *a = field.add(*a, field.mul(factor, b));
                }
                a.pop();
            }
            std::mem::swap(&mut a, &mut b);
        }
    }
}
