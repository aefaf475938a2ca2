//! GF(p^e) as polynomials modulo a modulus, each written as the integer of its base-p digits.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, OnceLock};

use super::{Checked, require};

/// The prime factors of `n`, rising, with multiplicity.
pub fn factors(mut n: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    let mut r = 2;
    while r * r <= n {
        if n.is_multiple_of(r) {
            primes.push(r);
            n /= r;
        } else {
            r += 1;
        }
    }
    primes.extend((n > 1).then_some(n));
    primes
}

/// The p and e with q = p^e, if q is the order of a supported field.
pub fn prime_power(q: u64) -> Option<(u32, u32)> {
    let primes = if q < 1 << 31 { factors(q) } else { return None };
    let p = *primes.first()?;
    let supported = primes.iter().all(|&r| r == p) && (p == q || q <= 1 << 20);
    supported.then_some((p as u32, primes.len() as u32))
}

/// F_p[x] modulo a monic polynomial of degree e, with schoolbook arithmetic.
#[derive(Clone, Copy)]
struct Ring {
    p: u32,
    q: u32,
    modulus: u32,
    /// Instead, the field of shards: a + 256 b is a + bθ over F_p[x], with θ² = θ + 34.
    pairs: bool,
}

impl Ring {
    /// a + c b, for c in F_p.
    fn add_multiple(self, mut a: u32, c: u32, mut b: u32) -> u32 {
        if self.p == 2 {
            return a ^ (c * b);
        }
        let p = self.p;
        let mut sum = 0;
        let mut place = 1;
        while b > 0 {
            sum += place * ((u64::from(a % p) + u64::from(c) * u64::from(b % p)) % u64::from(p));
            a /= p;
            b /= p;
            place *= u64::from(p);
        }
        (sum + place * u64::from(a)) as u32
    }

    fn times_x(self, a: u32) -> u32 {
        let top_place = self.q / self.p;
        let minus_top = (self.p - a / top_place) % self.p;
        self.add_multiple(a % top_place * self.p, minus_top, self.modulus - self.q)
    }

    /// Horner's rule on the digits of b.
    fn mul(self, a: u32, b: u32) -> u32 {
        if self.pairs {
            let mul = |a, b| Self { q: 256, pairs: false, ..self }.mul(a, b);
            let [a0, a1] = [a % 256, a / 256];
            let [b0, b1] = [b % 256, b / 256];
            let squared = mul(a1, b1);
            return (mul(a0, b0) ^ mul(squared, 34)) + 256 * (mul(a0, b1) ^ mul(a1, b0) ^ squared);
        }
        let high = if b < self.p { 0 } else { self.times_x(self.mul(a, b / self.p)) };
        self.add_multiple(high, b % self.p, a)
    }

    fn pow(self, a: u32, exponent: u64) -> u32 {
        if exponent == 0 {
            return 1;
        }
        let half = self.pow(a, exponent / 2);
        let square = self.mul(half, half);
        if exponent % 2 == 1 { self.mul(square, a) } else { square }
    }

    fn is_unit(self, a: u32) -> bool {
        self.pow(a, u64::from(self.q) - 1) == 1
    }

    fn is_generator(self, a: u32) -> bool {
        let order = u64::from(self.q) - 1;
        self.is_unit(a) && factors(order).iter().all(|r| self.pow(a, order / r) != 1)
    }

    /// The value at `a` of the polynomial over F_p with the given digits.
    fn evaluate(self, digits: u32, a: u32) -> u32 {
        let high = if digits < self.p { 0 } else { self.mul(self.evaluate(digits / self.p, a), a) };
        self.add_multiple(high, 1, digits % self.p)
    }
}

/// By definition: the first primitive Σ (-1)^(e-i) a_i x^i, by the digits a_i, whose root's norm
/// to each subfield is a root of that subfield's Conway polynomial.
pub fn conway(p: u32, e: u32) -> u32 {
    let q = p.pow(e);
    let subfields: Vec<_> =
        (1..e).filter(|&d| e.is_multiple_of(d)).map(|d| (p.pow(d), conway(p, d))).collect();
    let signed = |a: u32, i: u32| if (e - i) % 2 == 1 { (p - a) % p } else { a };
    let modulus = |t: u32| q + (0..e).map(|i| signed(t / p.pow(i) % p, i) * p.pow(i)).sum::<u32>();
    let fits = |&modulus: &u32| {
        let ring = Ring { p, q, modulus, pairs: false };
        let x = ring.times_x(1);
        subfields.iter().all(|&(order, below)| {
            ring.evaluate(below, ring.pow(x, u64::from((q - 1) / (order - 1)))) == 0
        }) && ring.is_generator(x)
    };
    (0..q).map(modulus).find(fits).expect("every field has a Conway polynomial")
}

/// A finite field, with the powers of its least generator tabulated.
pub struct Field {
    pub p: u32,
    pub q: u32,
    /// `None` for a prime field, and for pairs.
    pub modulus: Option<u64>,
    pub generator: u32,
    ring: Ring,
    /// Twice round the group, so that a sum of two logarithms is an index. Empty if q is prime.
    powers: Vec<u32>,
    logs: Vec<u32>,
    baby_steps: OnceLock<HashMap<u32, u32>>,
}

impl Field {
    /// Fields are kept, since the tests ask for the same few over and over.
    pub fn get(q: u64, modulus: Option<u64>) -> Checked<Arc<Self>> {
        /// A fuzzer asks for ever more moduli.
        const MOST_KEPT: usize = 200;
        type Kept = BTreeMap<(u64, Option<u64>), Arc<Field>>;
        static KEPT: Mutex<Kept> = Mutex::new(BTreeMap::new());
        if let Some(field) = KEPT.lock().unwrap().get(&(q, modulus)) {
            return Ok(field.clone());
        }
        let field = Arc::new(Self::new(q, modulus)?);
        let mut kept = KEPT.lock().unwrap();
        if kept.len() == MOST_KEPT {
            kept.clear();
        }
        kept.insert((q, modulus), field.clone());
        Ok(field)
    }

    /// The field with the default modulus.
    pub fn of(q: u64) -> Arc<Self> {
        Self::get(q, None).unwrap()
    }

    fn new(q: u64, modulus: Option<u64>) -> Checked<Self> {
        let (p, e) = prime_power(q).ok_or("q is a prime power within the limits")?;
        require(modulus.is_none_or(|m| e > 1 && m / q == 1), "the modulus is monic of degree e")?;
        let modulus = (e > 1).then(|| modulus.unwrap_or_else(|| conway(p, e).into()));
        let ring = Ring { p, q: q as u32, modulus: modulus.unwrap_or(q) as u32, pairs: false };
        Self::tabulate(ring, modulus)
    }

    /// GF(2^16) as shards write it.
    pub fn of_pairs() -> Arc<Self> {
        static KEPT: OnceLock<Arc<Field>> = OnceLock::new();
        let ring = Ring { p: 2, q: 1 << 16, modulus: conway(2, 8), pairs: true };
        KEPT.get_or_init(|| Arc::new(Self::tabulate(ring, None).unwrap())).clone()
    }

    fn tabulate(ring: Ring, modulus: Option<u64>) -> Checked<Self> {
        let Ring { p, q, .. } = ring;
        let generator = (1..ring.q).find(|&a| !ring.is_unit(a) || ring.is_generator(a));
        let generator = generator.filter(|&a| ring.is_unit(a)).ok_or("an irreducible modulus")?;
        let mut powers = Vec::new();
        let mut logs = Vec::new();
        if p != q {
            logs.resize(q as usize, 0);
            let mut power = 1;
            for log in 0..ring.q - 1 {
                powers.push(power);
                logs[power as usize] = log;
                power = ring.mul(power, generator);
            }
            powers.extend_from_within(..);
        }
        let baby_steps = OnceLock::new();
        Ok(Self { p, q: ring.q, modulus, generator, ring, powers, logs, baby_steps })
    }

    pub fn add(&self, a: u32, b: u32) -> u32 {
        self.ring.add_multiple(a, 1, b)
    }

    pub fn sub(&self, a: u32, b: u32) -> u32 {
        self.ring.add_multiple(a, self.p - 1, b)
    }

    pub fn mul(&self, a: u32, b: u32) -> u32 {
        if self.p == self.q || a == 0 || b == 0 {
            return (u64::from(a) * u64::from(b) % u64::from(self.q)) as u32;
        }
        self.powers[(self.logs[a as usize] + self.logs[b as usize]) as usize]
    }

    pub fn pow(&self, a: u32, exponent: u64) -> u32 {
        if self.p == self.q || a == 0 {
            return self.ring.pow(a, exponent);
        }
        self.powers[(self.log(a) * exponent % u64::from(self.q - 1)) as usize]
    }

    pub fn div(&self, a: u32, b: u32) -> u32 {
        assert_ne!(b, 0);
        self.mul(a, self.pow(b, u64::from(self.q) - 2))
    }

    /// The logarithm to the least generator; in a prime field, by baby steps and giant steps.
    pub fn log(&self, a: u32) -> u64 {
        assert_ne!(a, 0);
        if self.p != self.q {
            return self.logs[a as usize].into();
        }
        let stride = (self.q - 1).min(1 << 18);
        let walk = |from, by| std::iter::successors(Some(from), move |&x| Some(self.mul(x, by)));
        let baby = self.baby_steps.get_or_init(|| walk(1, self.generator).zip(0..stride).collect());
        let giant = self.div(1, self.pow(self.generator, stride.into()));
        let log = walk(a, giant).zip(0..).find_map(|(x, i)| Some(i * stride + baby.get(&x)?));
        log.unwrap().into()
    }

    /// The ω that generates the subgroup of the given order.
    pub fn root_of_unity(&self, order: u64) -> u32 {
        self.pow(self.generator, u64::from(self.q - 1) / order)
    }
}
