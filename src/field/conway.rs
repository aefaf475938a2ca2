//! Arithmetic modulo a polynomial over F_p, and the search for Conway polynomials.
//!
//! The Conway polynomial of degree e is the first, in a signed lexicographic order, whose root α
//! generates GF(p^e)* and has α^((p^e - 1)/(p^d - 1)) a root of that of degree d, for each d | e.

use super::integer::{Base, prime_factors, split_order};
use crate::support::error::Result;
use crate::support::{limits, refuse};

/// The highest degree of a field within the limits.
const MAX_DEGREE: usize = limits::EXTENSION_ORDER.ilog2() as usize;

/// Polynomials over F_p, modulo a monic one of degree e. Elements are integers, as in a field.
#[derive(Clone, Copy)]
pub(crate) struct Ring {
    pub p: u32,
    pub e: u32,
    pub modulus: u32,
}

impl Ring {
    /// GF(q), by the Conway polynomial unless a modulus is given.
    pub fn of_field(q: u64, modulus: Option<u64>) -> Result<Self> {
        let (p, e) = split_order(q)?;
        if e == 1 && modulus.is_some() {
            refuse!(Parameter, "`modulus` has no use in the prime field of order {q}");
        }
        if let Some(given) = modulus.filter(|given| !(q..2 * q).contains(given)) {
            refuse!(
                Parameter,
                "modulus={given} is not a monic polynomial of degree {e} in base-{p} digits"
            );
        }
        let modulus = if e == 1 {
            0
        } else if let Some(given) = modulus {
            given as u32
        } else {
            conway(p, e)
        };
        let ring = Self { p, e, modulus };
        if !ring.is_field() {
            refuse!(Parameter, "modulus={modulus} is not irreducible over GF({p})");
        }
        Ok(ring)
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        let p = self.p;
        let e = self.e as usize;
        if e == 1 {
            return (u64::from(a) * u64::from(b) % u64::from(p)) as u32;
        }
        if p == 2 {
            let mut sum = 0;
            for bit in (0..u32::BITS - b.leading_zeros()).rev() {
                let doubled = (sum << 1) ^ ((sum >> (e - 1)) * self.modulus);
                sum = doubled ^ ((b >> bit & 1) * a);
            }
            return sum;
        }
        // p < 2^10 here, so the unreduced sums stay below 2^24.
        let base = Base::new(p);
        let mut product = [0; 2 * MAX_DEGREE];
        let add_multiple = |product: &mut [u32], factor: u32, of: u32| {
            if factor != 0 {
                for (sum, digit) in product[..e].iter_mut().zip(base.digits(of)) {
                    *sum += factor * digit;
                }
            }
        };
        for (i, digit) in base.digits(b).take(e).enumerate() {
            add_multiple(&mut product[i..], digit, a);
        }
        for i in (0..e - 1).rev() {
            let top = base.last_digit(product[i + e]);
            add_multiple(&mut product[i..], base.last_digit(p - top), self.modulus);
        }
        product[..e].iter().rev().fold(0, |sum, &c| sum * p + base.last_digit(c))
    }

    pub fn pow(self, base: u32, exponent: u64) -> u32 {
        let mut power = 1;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.mul(power, power);
            if exponent >> bit & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }

    /// The value at `x` of the polynomial over F_p whose digits are `polynomial`.
    fn evaluate(self, polynomial: u32, x: u32) -> u32 {
        let p = self.p;
        let higher = if polynomial < p { 0 } else { self.mul(self.evaluate(polynomial / p, x), x) };
        // Adding a constant touches only the lowest digit.
        higher - higher % p + (higher + polynomial % p) % p
    }

    fn generates(self, x: u32) -> bool {
        let units = self.p.pow(self.e) - 1;
        self.pow(x, units.into()) == 1
            && prime_factors(units).all(|r| self.pow(x, (units / r).into()) != 1)
    }

    /// The least generator of the units. The ring must be a field.
    pub fn generator(self) -> u32 {
        // The symbols below p are the prime subfield.
        let first = if self.e > 1 { self.p } else { 1 };
        (first..).find(|&x| self.generates(x)).expect("a finite field has a generator")
    }

    /// Whether the modulus has no monic factor of degree 1 to e / 2.
    fn is_field(self) -> bool {
        let p = self.p;
        for e in 1..=self.e / 2 {
            for modulus in p.pow(e)..2 * p.pow(e) {
                // A factor's root, x, is a root of the modulus too.
                let x = if e == 1 { (p - modulus % p) % p } else { p };
                if (Self { p, e, modulus }).evaluate(self.modulus, x) == 0 {
                    return false;
                }
            }
        }
        true
    }
}

/// The Conway polynomial of GF(p^e), e > 1, as its base-p digits.
fn conway(p: u32, e: u32) -> u32 {
    let q = p.pow(e);
    let norm = Ring { p, e: 1, modulus: 0 }.generator();
    // For each subfield, the power of α that must be a root of its polynomial.
    let mut subfields = [None; MAX_DEGREE];
    for (subfield, d) in subfields.iter_mut().zip((2..e).rev().filter(|&d| e.is_multiple_of(d))) {
        *subfield = Some(((q - 1) / (p.pow(d) - 1), conway(p, d)));
    }
    // As a symbol, α is p.
    let alpha = p;
    for rank in 0..q / p {
        // The last digit is the norm of α, which the case d = 1 fixes.
        let mut modulus = q;
        for (digit, i) in Base::new(p).digits(rank * p + norm).zip(0..e) {
            let signed = if (e - i) % 2 == 1 { (p - digit) % p } else { digit };
            modulus += signed * p.pow(i);
        }
        let ring = Ring { p, e, modulus };
        let fits =
            |&(power, lower): &(u32, u32)| ring.evaluate(lower, ring.pow(alpha, power.into())) == 0;
        if subfields.iter().map_while(Option::as_ref).all(fits) && ring.generates(alpha) {
            return modulus;
        }
    }
    unreachable!("every finite field has a Conway polynomial")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_published_polynomials() {
        for (e, modulus) in [(2, 7), (8, 0x11d), (10, 0x46f), (16, 0x1002d), (20, 0x1006f3)] {
            assert_eq!(conway(2, e), modulus, "2^{e}");
        }
        // x^4 + 2x^3 + 2, and x^2 + 6x + 3.
        assert_eq!(conway(3, 4), 81 + 54 + 2);
        assert_eq!(conway(7, 2), 49 + 42 + 3);
    }

    #[test]
    fn counts_the_irreducible_polynomials() {
        for (p, e, count) in [(2, 8, 30), (3, 4, 18), (5, 3, 40), (7, 2, 21)] {
            let q = u32::pow(p, e);
            let fields = (q..2 * q).filter(|&modulus| Ring { p, e, modulus }.is_field());
            assert_eq!(fields.count(), count, "{p}^{e}");
        }
    }
}
