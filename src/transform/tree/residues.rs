//! The primes that products of polynomials are taken modulo, and the size of such a product.

use crate::field::Field;

/// A prime, and the least generator of its units.
pub(super) struct Prime {
    pub order: u32,
    pub generator: u32,
}

/// Each is 1 modulo 3 × 2^25, and more than half of any symbol.
pub(super) const PRIMES: [Prime; 3] = [
    Prime { order: 2_113_929_217, generator: 5 },
    Prime { order: 2_013_265_921, generator: 31 },
    Prime { order: 1_811_939_329, generator: 13 },
];
/// The longest transform of a power of two that all the primes have.
const LONGEST_POWER: usize = 1 << 25;

/// The sizes in a product of two polynomials over a field, each seen as polynomials over the
/// integers: one for each digit of its coefficients.
#[derive(Clone, Copy)]
pub(super) struct Dimensions {
    /// The coefficients of the shorter factor.
    pub terms: usize,
    /// The length of the transforms, at least `2 terms - 1`.
    pub len: usize,
    /// How many primes it takes to tell the integer sums apart.
    pub primes: usize,
    /// The digits of the first factor, and of the second.
    pub digits: usize,
    pub second_digits: usize,
}

impl Dimensions {
    pub fn new(field: &Field, terms: usize, second_digits: usize) -> Self {
        let least = 2 * terms - 1;
        let power = least.next_power_of_two();
        let triple = 3 * least.div_ceil(3).next_power_of_two();
        let len = if power <= LONGEST_POWER { power.min(triple) } else { triple };
        let largest_digit = u128::from(field.characteristic() - 1);
        let mut quotient = (terms * second_digits) as u128 * largest_digit * largest_digit;
        let mut primes = 0;
        while quotient > 0 {
            quotient /= u128::from(PRIMES[primes].order);
            primes += 1;
        }
        Self { terms, len, primes, digits: field.degree() as usize, second_digits }
    }

    /// The digits of the product, before the field's modulus reduces it.
    pub fn product_digits(self) -> usize {
        self.digits + self.second_digits - 1
    }

    /// The transforms in one product, given those of the second factor.
    pub fn transforms(self) -> usize {
        self.primes * (self.digits + self.product_digits())
    }

    /// The multiplications in that product.
    pub fn multiplications(self) -> u64 {
        // A layer of radix 3 is as dear as two of radix 2.
        let layers = u64::from(self.len.next_power_of_two().ilog2());
        let pointwise = (self.primes * self.digits * self.second_digits) as u64;
        let recombined = (self.primes * self.primes * self.product_digits() * self.terms) as u64;
        self.len as u64 * (self.transforms() as u64 * layers / 2 + pointwise) + recombined
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::limits;

    #[test]
    fn the_primes_have_every_transform_within_the_limits() {
        let largest = Field::new(limits::PRIME_ORDER - 1, None).unwrap();
        let longest = Dimensions::new(&largest, limits::RADIX as usize, 1);
        assert_eq!((longest.len, longest.primes), (3 * LONGEST_POWER, 3));
        for prime in PRIMES {
            let field = Field::new(prime.order.into(), None).unwrap();
            assert_eq!(field.generator(), prime.generator);
            assert_eq!(prime.order as usize % longest.len, 1);
        }
    }
}
