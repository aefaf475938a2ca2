//! The field itself: its construction, and arithmetic by logarithms or modulo a prime.

use super::conway::Ring;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, with_capacity};

pub(crate) struct Field {
    ring: Ring,
    q: u32,
    generator: u32,
    /// Powers of the generator, twice over, so that a sum of logarithms needs no reduction. This
    /// and `log` are empty for an odd prime field.
    exp: Vec<u32>,
    log: Vec<u32>,
    /// Empty, or the subfield if this is [`Self::of_byte_pairs`]. Unlike a box, a vector can be
    /// allocated fallibly here.
    bytes: Vec<Self>,
}

impl Field {
    pub fn new(q: u64, modulus: Option<u64>) -> Result<Self> {
        let ring = Ring::of_field(q, modulus)?;
        let generator = ring.generator();
        let field = Self::untabulated(ring, generator);
        let is_odd_prime = ring.e == 1 && ring.p > 2;
        if is_odd_prime { Ok(field) } else { field.tabulated(|a| ring.mul(a, generator)) }
    }

    /// The field of a known odd prime and its least generator, with nothing checked or sought.
    pub fn of_prime(p: u32, generator: u32) -> Self {
        Self::untabulated(Ring { p, e: 1, modulus: 0 }, generator)
    }

    /// GF(2^16) as GF(256)(θ), with a + bθ written a + 256 b. An element of the subfield then
    /// multiplies each byte by itself, which is half the work. It has no modulus over F_2.
    pub fn of_byte_pairs() -> Result<Self> {
        /// θ² = θ + ν, and this is the least ν for which θ is a generator.
        const NU: u32 = 34;
        const THETA: u32 = 256;
        let bytes = Self::new(256, None)?;
        let ring = Ring { p: 2, e: 16, modulus: 0 };
        // (a + bθ) θ = bν + (a + b) θ.
        let times_theta = |pair: u32| {
            let a = pair & 0xff;
            let b = pair >> 8;
            bytes.mul(NU, b) | (a ^ b) << 8
        };
        let field = Self::untabulated(ring, THETA).tabulated(times_theta)?;
        Ok(Self { bytes: collect([bytes])?, ..field })
    }

    fn untabulated(ring: Ring, generator: u32) -> Self {
        let q = ring.p.pow(ring.e);
        Self { ring, q, generator, exp: Vec::new(), log: Vec::new(), bytes: Vec::new() }
    }

    fn tabulated(self, times_generator: impl Fn(u32) -> u32) -> Result<Self> {
        let mut exp = with_capacity(2 * self.q as usize)?;
        let mut log = filled(0, self.q as usize)?;
        let mut power = 1;
        for i in 0..self.q - 1 {
            exp.push(power);
            log[power as usize] = i;
            power = times_generator(power);
        }
        exp.extend_from_within(..);
        Ok(Self { exp, log, ..self })
    }

    /// GF(256), if its elements act on each byte of this field's.
    pub fn bytes(&self) -> Option<&Self> {
        self.bytes.first()
    }

    pub fn order(&self) -> u32 {
        self.q
    }

    pub fn characteristic(&self) -> u32 {
        self.ring.p
    }

    pub fn degree(&self) -> u32 {
        self.ring.e
    }

    /// The modulus as base-p digits, and 0 for a prime field.
    pub fn modulus(&self) -> u32 {
        self.ring.modulus
    }

    /// The least generator of the multiplicative group. In byte pairs, that is θ.
    pub fn generator(&self) -> u32 {
        self.generator
    }

    pub fn symbol_bytes(&self) -> usize {
        match self.q {
            ..=0x100 => 1,
            0x101..=0x10000 => 2,
            _ => 4,
        }
    }

    /// The logarithm of `a` to the generator, and 0 for 0. Not for odd prime fields.
    #[inline]
    pub fn log(&self, a: u32) -> u32 {
        self.log[a as usize]
    }

    /// The inverse of [`Self::log`], for logarithms below 2(q - 1).
    #[inline]
    pub fn exp(&self, log: u32) -> u32 {
        self.exp[log as usize]
    }

    #[inline]
    pub fn add(&self, a: u32, b: u32) -> u32 {
        let Ring { p, e, .. } = self.ring;
        if p == 2 {
            a ^ b
        } else if e == 1 {
            (a + b).min((a + b).wrapping_sub(p))
        } else if a == 0 {
            b
        } else {
            // a (1 + b/a): adding one touches only the lowest digit.
            let ratio = self.div(b, a);
            self.mul(a, if ratio % p == p - 1 { ratio + 1 - p } else { ratio + 1 })
        }
    }

    #[inline]
    pub fn neg(&self, a: u32) -> u32 {
        let Ring { p, e, .. } = self.ring;
        if p == 2 || a == 0 {
            a
        } else if e == 1 {
            p - a
        } else {
            self.mul(a, p - 1)
        }
    }

    #[inline]
    pub fn sub(&self, a: u32, b: u32) -> u32 {
        self.add(a, self.neg(b))
    }

    #[inline]
    pub fn mul(&self, a: u32, b: u32) -> u32 {
        if self.log.is_empty() {
            (u64::from(a) * u64::from(b) % u64::from(self.q)) as u32
        } else if a == 0 || b == 0 {
            0
        } else {
            self.exp(self.log(a) + self.log(b))
        }
    }

    /// 1 / a, and 0 for 0.
    #[inline]
    pub fn inv(&self, a: u32) -> u32 {
        if a <= 1 {
            a
        } else if self.log.is_empty() {
            self.pow(a, u64::from(self.q) - 2)
        } else {
            self.exp(self.q - 1 - self.log(a))
        }
    }

    /// Inverts each of `symbols`, and leaves zeros as they are.
    pub fn invert_all(&self, symbols: &mut [u32]) -> Result<()> {
        if self.degree() > 1 {
            for symbol in symbols {
                *symbol = self.inv(*symbol);
            }
            return Ok(());
        }
        // A prime field has no tables, so the product of them all is inverted, once.
        let mut prefixes = with_capacity(symbols.len())?;
        let mut product = 1;
        for &symbol in &*symbols {
            prefixes.push(product);
            product = self.mul(product, symbol.max(1));
        }
        let mut inverse = self.inv(product);
        for (symbol, prefix) in symbols.iter_mut().zip(prefixes).rev() {
            if *symbol != 0 {
                let own = self.mul(inverse, prefix);
                inverse = self.mul(inverse, *symbol);
                *symbol = own;
            }
        }
        Ok(())
    }

    /// The powers of `z`, from 1 on.
    pub fn powers(&self, z: u32) -> impl Iterator<Item = u32> + Clone {
        let q = u64::from(self.q);
        let quotient = (u64::from(z) << u32::BITS) / q;
        std::iter::successors(Some(1), move |&power| {
            if !self.log.is_empty() {
                return Some(self.mul(power, z));
            }
            // Shoup's product, as each power would otherwise wait for a division.
            let power = u64::from(power);
            let product = power * u64::from(z) - ((power * quotient) >> u32::BITS) * q;
            Some(product.min(product.wrapping_sub(q)) as u32)
        })
    }

    pub fn div(&self, a: u32, b: u32) -> u32 {
        self.mul(a, self.inv(b))
    }

    /// a^exponent, for an exponent below 2^32.
    pub fn pow(&self, a: u32, exponent: u64) -> u32 {
        if exponent == 0 {
            1
        } else if exponent == 1 || a == 0 {
            a
        } else if self.log.is_empty() {
            self.ring.pow(a, exponent)
        } else {
            self.exp((u64::from(self.log(a)) * exponent % u64::from(self.q - 1)) as u32)
        }
    }

    /// The image of an integer in the prime field.
    pub fn integer(&self, n: usize) -> u32 {
        (n % self.ring.p as usize) as u32
    }
}
