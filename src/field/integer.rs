//! Factoring and digits of the small integers that name fields and groups.

use crate::support::error::Result;
use crate::support::limits;
use crate::support::refuse;

/// The prime factors of `n`, ascending, with multiplicity.
pub(crate) fn prime_factors(mut n: u32) -> impl Iterator<Item = u32> {
    let mut trial = 2;
    std::iter::from_fn(move || {
        if n <= 1 {
            return None;
        }
        while !n.is_multiple_of(trial) {
            trial = if trial > n / trial { n } else { trial + 1 };
        }
        n /= trial;
        Some(trial)
    })
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The j with base^j = n, if there is one.
pub(crate) fn exact_log(n: u64, base: u64) -> Option<u32> {
    n.checked_ilog(base).filter(|&j| base.pow(j) == n)
}

/// A base below 2^10 for the digits of integers below 2^24, found without dividing.
#[derive(Clone, Copy)]
pub(super) struct Base {
    base: u32,
    reciprocal: u64,
}

impl Base {
    /// The reciprocal's bits after the point. An integer times the base must have no more.
    const PRECISION: u32 = 36;

    pub fn new(base: u32) -> Self {
        Self { base, reciprocal: (1 << Self::PRECISION) / u64::from(base) + 1 }
    }

    fn quotient(self, n: u32) -> u32 {
        ((u64::from(n) * self.reciprocal) >> Self::PRECISION) as u32
    }

    pub fn last_digit(self, n: u32) -> u32 {
        n - self.quotient(n) * self.base
    }

    /// The digits of `n` from the lowest, and then zeros without end.
    pub fn digits(self, mut n: u32) -> impl Iterator<Item = u32> {
        std::iter::repeat_with(move || {
            let digit = self.last_digit(n);
            n = self.quotient(n);
            digit
        })
    }
}

/// Splits q into (p, e), or says why there is no such field here.
pub(crate) fn split_order(q: u64) -> Result<(u32, u32)> {
    if q >= limits::PRIME_ORDER {
        refuse!(
            Limit,
            "q={q} is past the field size limit: primes below 2^31, prime powers up to 2^20"
        );
    }
    let least = prime_factors(q as u32).next();
    let exponent = least.and_then(|p| exact_log(q, p.into()));
    let (Some(p), Some(e)) = (least, exponent) else {
        refuse!(Parameter, "q={q} is not a prime power");
    };
    if e > 1 && q > limits::EXTENSION_ORDER {
        refuse!(Limit, "q={q} is past the field size limit of 2^20 for a field that is not prime");
    }
    Ok((p, e))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_those_of_division() {
        const END: u32 = 1 << 24;
        for base in 2..1 << 10 {
            for n in (0..base).chain(END - base..END) {
                let digits = Vec::from_iter(Base::new(base).digits(n).take(2));
                assert_eq!(digits, [n % base, n / base % base], "{n} in base {base}");
            }
        }
    }
}
