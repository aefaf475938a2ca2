//! The product of x - a over some points a of a binary additive domain, by Walsh transforms.
//!
//! Its logarithm is the convolution of the points' indicator with the logarithms of the domain.

use super::group::Domain;
use crate::field::Field;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// The Walsh transform of the domain's logarithms, divided by its size.
pub(crate) struct Walsh(Vec<i32>);

fn butterflies(values: &mut [i32], half: usize) {
    for block in values.chunks_exact_mut(2 * half) {
        let (low, high) = block.split_at_mut(half);
        for (a, b) in low.iter_mut().zip(high) {
            let sum = *a + *b;
            *b = *a - *b;
            *a = sum;
        }
    }
}

/// The Walsh-Hadamard transform. Entries below 2^15 in size keep within 32 bits.
fn transform(values: &mut [i32]) {
    /// Short runs do not vectorise, so the first layers are done so many entries at a time.
    const RUN: usize = 8;
    let mut half = 1;
    if values.len() >= RUN {
        for run in values.as_chunks_mut::<RUN>().0 {
            butterflies(run, 1);
            butterflies(run, 2);
            butterflies(run, 4);
        }
        half = RUN;
    }
    while half < values.len() {
        butterflies(values, half);
        half *= 2;
    }
}

/// `value` modulo 2^BITS - 1, from 0 up to that inclusive.
#[inline]
fn fold<const BITS: u32>(value: i32) -> i32 {
    // A negative number as unsigned is 2^32 too high, which is 1 too high modulo 2^BITS - 1.
    let mut value = value as u32 - u32::from(value < 0);
    for _ in 0..u32::BITS / BITS {
        value = (value & ((1 << BITS) - 1)) + (value >> BITS);
    }
    value as i32
}

/// The same, as near to zero as can be.
#[inline]
fn centred<const BITS: u32>(value: i32) -> i32 {
    let value = fold::<BITS>(value);
    if value >> (BITS - 1) == 0 { value } else { value + 1 - (1 << BITS) }
}

impl Walsh {
    /// Whether it serves `domain`. The reductions need a degree that divides 32.
    pub fn serves(field: &Field, domain: &Domain) -> bool {
        domain.group.is_additive() && matches!(field.order(), 0x100 | 0x10000)
    }

    pub fn new(field: &Field, domain: &Domain) -> Result<Self> {
        let centred = if field.degree() == 8 { centred::<8> } else { centred::<16> };
        // 2 has order e modulo q - 1, so dividing by the size is a shift.
        let shift = field.degree() - domain.size().ilog2();
        let points = domain.elements(field)?;
        let mut logs =
            collect(points.iter().map(|&x| centred(centred(field.log(x) as i32) << shift)))?;
        transform(&mut logs);
        for log in &mut logs {
            *log = centred(*log);
        }
        Ok(Self(logs))
    }

    fn products<const BITS: u32>(&self, field: &Field, mut sums: Vec<i32>) -> Result<Vec<u32>> {
        transform(&mut sums);
        for (sum, log) in sums.iter_mut().zip(&self.0) {
            *sum = centred::<BITS>(*sum * log);
        }
        transform(&mut sums);
        for sum in &mut sums {
            *sum = fold::<BITS>(*sum);
        }
        collect(sums.iter().map(|&log| field.exp(log as u32)))
    }

    /// As [`vanishing`](super::vanishing::vanishing).
    pub fn vanishing(&self, field: &Field, roots: &[u32]) -> Result<Vec<u32>> {
        let mut is_root = filled(0, self.0.len())?;
        for &root in roots {
            is_root[root as usize] = 1;
        }
        if field.degree() == 8 {
            self.products::<8>(field, is_root)
        } else {
            self.products::<16>(field, is_root)
        }
    }
}
