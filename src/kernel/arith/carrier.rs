//! Between a binary field's symbols and their values at a few points of the carrier field.

use std::array::from_fn;

use crate::field::Field;
use crate::kernel::isa::bytewise::Bytewise;

/// The most bits on either side of a linear map.
const BITS: usize = u64::BITS as usize;

/// One vector over F_2, and what a linear map makes of it.
#[derive(Clone, Copy, Default)]
struct Sample {
    from: u64,
    to: u64,
}

/// The image of each bit, under a linear map that agrees with `samples`.
fn linear_map(mut samples: [Sample; BITS]) -> [u64; BITS] {
    // After Gauss-Jordan elimination, each sample gives the image of its lowest bit.
    for i in 0..samples.len() {
        let pivot = samples[i];
        let lowest = pivot.from & pivot.from.wrapping_neg();
        for (j, sample) in samples.iter_mut().enumerate() {
            if j != i && sample.from & lowest != 0 {
                sample.from ^= pivot.from;
                sample.to ^= pivot.to;
            }
        }
    }
    let mut images = [0; BITS];
    for sample in samples.iter().filter(|sample| sample.from != 0) {
        images[sample.from.trailing_zeros() as usize] = sample.to;
    }
    images
}

fn is_root_of_modulus<S: Bytewise>(field: &Field, x: u8) -> bool {
    let mut value = 0;
    for i in (0..=field.degree()).rev() {
        value = S::carrier_product(value, x) ^ (field.modulus() >> i & 1) as u8;
    }
    value == 0
}

/// Whether `x` is the least of the eight roots of an irreducible polynomial over F_2.
fn is_least_of_eight_roots<S: Bytewise>(x: u8) -> bool {
    let mut conjugate = x;
    for _ in 1..u8::BITS {
        conjugate = S::carrier_product(conjugate, conjugate);
        if conjugate <= x {
            return false;
        }
    }
    true
}

/// `N` carrier points whose values determine a product in the field.
fn points<S: Bytewise, const N: usize>(field: &Field) -> [u8; N] {
    let mut points = (0..=u8::MAX).filter(|&x| match N {
        1 => is_root_of_modulus::<S>(field, x),
        _ => is_least_of_eight_roots::<S>(x),
    });
    from_fn(|_| points.next().expect("the carrier has such points"))
}

/// Two linear maps, each as the image of every bit. Values have a byte for each point.
pub(super) struct Maps {
    /// From a symbol to its values.
    pub evaluate: [u64; BITS],
    /// From the values of a product to its symbol.
    pub interpolate: [u64; BITS],
}

impl Maps {
    pub fn new<S: Bytewise, const N: usize>(field: &Field) -> Self {
        let degree = field.degree() as usize;
        // Symbols are polynomials in x. Byte pairs have no modulus, and their generator serves.
        let x = if field.bytes().is_some() { field.generator() } else { 0b10 };
        let points = points::<S, N>(field);
        let product_terms = if N == 1 { degree } else { 8 * N };

        // Both maps are known on the powers of x.
        let mut to_values = [Sample::default(); BITS];
        let mut to_symbols = [Sample::default(); BITS];
        let mut powers = [1; N];
        for i in 0..product_terms {
            let symbol = field.pow(x, i as u64).into();
            let mut values = 0;
            for j in 0..N {
                values |= u64::from(powers[j]) << (8 * j);
                powers[j] = S::carrier_product(powers[j], points[j]);
            }
            to_symbols[i] = Sample { from: values, to: symbol };
            if i < degree {
                to_values[i] = Sample { from: symbol, to: values };
            }
        }
        Self { evaluate: linear_map(to_values), interpolate: linear_map(to_symbols) }
    }
}
