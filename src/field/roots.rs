//! m-th roots in a field, for m dividing q - 1.
//!
//! Write q - 1 = M c, where M holds the primes of m. With a m = 1 modulo c, v^a is an m-th root of
//! v up to an error in the subgroup of order M, where logarithms are easy (Pohlig-Hellman).

use super::element::Field;
use super::integer::prime_factors;
use crate::support::error::Result;
use crate::support::memory::{collect, push};

/// The largest table of logarithms, unless one prime needs more.
const TABLE: u32 = 1 << 12;

pub(crate) struct Roots {
    m: u64,
    /// The inverse of m modulo c.
    a: u64,
    /// M, and the inverse of a generator h of the subgroup of that order.
    order: u64,
    inverse: u32,
    /// M as a product of table sizes: each lists (g^i, i) for a g of that order, sorted.
    tables: Vec<Vec<(u32, u32)>>,
}

impl Roots {
    pub fn new(field: &Field, m: u32) -> Result<Self> {
        let units = field.order() - 1;
        let mut sizes: Vec<u32> = Vec::new();
        for prime in prime_factors(units).filter(|&prime| m.is_multiple_of(prime)) {
            match sizes.last_mut() {
                Some(size) if *size <= TABLE / prime => *size *= prime,
                _ => push(&mut sizes, prime)?,
            }
        }
        let order: u32 = sizes.iter().product();
        let m = u64::from(m);
        let rest = u64::from(units / order);
        let multiple = (0..m).map(|i| i * rest + 1).find(|multiple| multiple % m == 0);
        let mut tables = Vec::new();
        for size in sizes {
            let g = field.pow(field.generator(), (units / size).into());
            let mut table = collect(field.powers(g).zip(0..size))?;
            table.sort_unstable();
            push(&mut tables, table)?;
        }
        Ok(Self {
            m,
            a: multiple.expect("m is prime to c") / m,
            order: order.into(),
            inverse: field.inv(field.pow(field.generator(), rest)),
            tables,
        })
    }

    /// Some m-th root of `v`, which is not zero.
    pub fn of(&self, field: &Field, v: u32) -> Option<u32> {
        if field.pow(v, u64::from(field.order() - 1) / self.m) != 1 {
            return None;
        }
        let near = field.pow(v, self.a);
        let error = field.div(field.pow(near, self.m), v);
        // The error's logarithm, modulo `known`.
        let mut log = 0;
        let mut known = 1;
        for table in &self.tables {
            let size = table.len() as u64;
            let left = field.mul(error, field.pow(self.inverse, log));
            let digit = field.pow(left, self.order / known / size);
            let found = table.partition_point(|&(power, _)| power < digit);
            let (_, exponent) = table[found];
            log += known * u64::from(exponent);
            known *= size;
        }
        Some(field.mul(near, field.pow(self.inverse, log / self.m)))
    }
}
