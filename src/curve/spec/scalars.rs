//! The coefficients of a spec's polynomials: their arithmetic, and the elements that have names.

use super::reader::Place;
use crate::field::{Ring, exact_log, split_order};
use crate::support::error::Result;
use crate::support::refuse;

/// GF(q), without tables. Most specs multiply no coefficients, and never need its modulus found.
pub(super) struct Scalars {
    pub q: u64,
    pub p: u32,
    pub e: u32,
    modulus: Option<u64>,
    /// What the spec has called the root of the modulus so far.
    root_name: Option<&'static str>,
    /// These three are each found at their first use.
    ring: Option<Ring>,
    is_conway: Option<bool>,
    primitive_root: Option<u32>,
}

impl Scalars {
    pub fn new(q: u64, modulus: Option<u64>) -> Result<Self> {
        let (p, e) = split_order(q)?;
        let is_conway = modulus.is_none().then_some(true);
        Ok(Self { q, p, e, modulus, root_name: None, ring: None, is_conway, primitive_root: None })
    }

    fn ring(&mut self) -> Result<Ring> {
        match self.ring {
            Some(ring) => Ok(ring),
            None => Ok(*self.ring.insert(Ring::of_field(self.q, self.modulus)?)),
        }
    }

    /// A prime field takes an integer modulo p. In any other, its digits are the coefficients.
    pub fn integer(&self, place: Place, n: u64) -> Result<u32> {
        let q = self.q;
        if self.e > 1 && n >= q {
            refuse!(Parameter, "{place}: coefficient {n} is not below q = {q}");
        }
        Ok((n % q) as u32)
    }

    /// Adds digit by digit.
    pub fn add(&self, a: u32, b: u32) -> u32 {
        let p = self.p;
        if a == 0 || b == 0 { a + b } else { self.add(a / p, b / p) * p + (a % p + b % p) % p }
    }

    /// Negates digit by digit.
    pub fn neg(&self, a: u32) -> u32 {
        let p = self.p;
        if a == 0 { 0 } else { self.neg(a / p) * p + (p - a % p) % p }
    }

    /// A product with 0 or 1 needs no modulus.
    pub fn mul(&mut self, a: u32, b: u32) -> Result<u32> {
        Ok(if a <= 1 || b <= 1 { a * b } else { self.ring()?.mul(a, b) })
    }

    /// For `a` other than zero.
    pub fn pow(&mut self, a: u32, exponent: u64) -> Result<u32> {
        Ok(if a == 1 { 1 } else { self.ring()?.pow(a, exponent % (self.q - 1)) })
    }

    /// The root of the modulus, which the spec calls `name`.
    pub fn root(&mut self, place: Place, name: &'static str) -> Result<u32> {
        if self.e == 1 {
            refuse!(
                Parameter,
                "{place}: '{name}' would be the root of the modulus, and the prime field GF({}) \
                 has none: write a number",
                self.q
            );
        }
        if let Some(other) = self.root_name.replace(name).filter(|&other| other != name) {
            refuse!(Spec, "{place}: '{other}' and '{name}' cannot both be the root of the modulus");
        }
        Ok(self.p)
    }

    /// GAP's Z(order): the root of the Conway polynomial of the subfield of that order.
    pub fn conway_root(&mut self, place: Place, order: u64) -> Result<u32> {
        let Self { q, p, e, .. } = *self;
        let Some(degree) = exact_log(order, p.into()).filter(|&d| e.is_multiple_of(d)) else {
            refuse!(Parameter, "{place}: Z({order}) is not in GF({q}), which has no such subfield");
        };
        if degree == 1 {
            let least = || Ring { p, e: 1, modulus: 0 }.generator();
            return Ok(*self.primitive_root.get_or_insert_with(least));
        }
        if self.is_conway.is_none() {
            self.is_conway = Some(self.ring()?.modulus == Ring::of_field(q, None)?.modulus);
        }
        if self.is_conway == Some(false) {
            refuse!(
                Spec,
                "{place}: Z({order}), or z{degree}, is ambiguous beside a modulus that is not the \
                 Conway polynomial: drop the modulus, or write its root as 'a'"
            );
        }
        self.pow(p, (q - 1) / (order - 1))
    }
}
