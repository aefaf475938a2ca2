//! Cyclic products of polynomials over any field, by transforms over a few primes.
//!
//! A coefficient is a polynomial in α with integer digits. Each digit's polynomial is transformed
//! modulo each prime, which gives its *spectrum*. Spectra multiply point by point, and the primes
//! are enough to recover each integer of the product. Several products go side by side, as columns.

use super::residues::{Dimensions, PRIMES};
use super::smooth::Smooth;
use crate::field::Field;
use crate::kernel::{Buffer, Layers, Threads};
use crate::support::copy::with_length;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, carve, collect, push};
use crate::transform::context::{Context, Setup};
use crate::transform::group::{Cosets, Group};
use crate::transform::tables::Split;

/// The bytes of a residue.
const RESIDUE: usize = size_of::<u32>();
/// The residues that short products gather side by side: about the first cache.
const BATCH: usize = 4096;
/// The empty columns of a last batch may add one part in this many to the work.
const WASTE: usize = 8;

/// One of the primes.
struct Modulus {
    order: u32,
    ops: Box<dyn Layers>,
    transform: Smooth,
    /// The multipliers of 1, of -1 and of the reciprocal of each earlier prime.
    one: u32,
    minus_one: u32,
    reciprocals: Vec<u32>,
    /// The product of the earlier primes, modulo the field's characteristic.
    place_value: u64,
}

impl Modulus {
    fn new(setup: Setup, index: usize, len: usize, columns: usize) -> Result<Self> {
        let order = PRIMES[index].order;
        let field = &Field::of_prime(order, PRIMES[index].generator);
        let ops = setup.ops.prime_field(order)?;
        let group = &Group::multiplicative(field, len as u32)?;
        let cosets = Cosets { group, offsets: group.identity() };
        let splits = collect((0..group.levels.len()).map(|index| Split { cosets, index }))?;
        let transform = Smooth::new(Setup { field, ops: &*ops, wide: false }, &splits, 1, columns)?;
        let mut reciprocals = Vec::new();
        let mut place_value = 1;
        for earlier in &PRIMES[..index] {
            push(&mut reciprocals, ops.multiplier(field.inv(earlier.order % order)))?;
            place_value *= u64::from(earlier.order);
        }
        Ok(Self {
            order,
            transform,
            one: ops.multiplier(1),
            minus_one: ops.multiplier(order - 1),
            reciprocals,
            place_value: place_value % u64::from(setup.field.characteristic()),
            ops,
        })
    }

    fn context<'a>(&'a self, temp: &'a mut [u8]) -> Context<'a> {
        Context { ops: &*self.ops, lanes: 1, threads: Threads::ONE, temp }
    }
}

/// The parts of a convolution's temporaries.
struct Scratch<'a> {
    temp: &'a mut [u8],
    work: &'a mut [u8],
    /// Each as long as a spectrum, and `residues` that for each prime.
    sum: &'a mut [u8],
    residues: &'a mut [u8],
}

pub(super) struct Convolver {
    pub dimensions: Dimensions,
    /// The products that go side by side.
    pub columns: usize,
    characteristic: u32,
    moduli: Vec<Modulus>,
    /// The multiplier of α^i for each digit of a product.
    digit_values: Vec<u32>,
    /// The bytes of one spectrum, and of the first two parts of the scratch.
    spectrum: usize,
    temp: usize,
    work: usize,
}

fn integers(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&integer| u32::from_ne_bytes(integer))
}

fn write_integers(bytes: &mut [u8], integers: impl Iterator<Item = u32>) {
    for (slot, integer) in bytes.as_chunks_mut().0.iter_mut().zip(integers) {
        *slot = integer.to_ne_bytes();
    }
}

impl Convolver {
    /// For about `count` products at a time.
    pub fn new(setup: Setup, dimensions: Dimensions, count: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let mut columns = 1 << count.min(BATCH / dimensions.len).max(1).ilog2();
        while count.next_multiple_of(columns) - count > count / WASTE {
            columns /= 2;
        }
        let mut moduli = Vec::new();
        for index in 0..dimensions.primes {
            push(&mut moduli, Modulus::new(setup, index, dimensions.len, columns)?)?;
        }
        let characteristic = field.characteristic();
        // As a symbol, α is p. A prime field has only its zeroth power.
        let alpha = characteristic % field.order();
        let digit_values = field.powers(alpha).take(dimensions.product_digits());
        let Modulus { transform, ops: residue_ops, .. } = &moduli[0];
        Ok(Self {
            dimensions,
            columns,
            characteristic,
            digit_values: collect(digit_values.map(|value| ops.multiplier(value)))?,
            spectrum: (dimensions.len * columns * RESIDUE).next_multiple_of(ALIGN),
            temp: transform.temp_bytes(),
            work: transform.work_bytes(&**residue_ops, 1).next_multiple_of(ALIGN),
            moduli,
        })
    }

    /// The bytes of the spectra of a factor with this many digits.
    pub fn spectra_bytes(&self, digits: usize) -> usize {
        digits * self.moduli.len() * self.spectrum
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp + self.work + (1 + self.moduli.len()) * self.spectrum
    }

    fn scratch<'a>(&self, mut space: &'a mut [u8]) -> Scratch<'a> {
        Scratch {
            temp: carve(&mut space, self.temp),
            work: carve(&mut space, self.work),
            sum: carve(&mut space, self.spectrum),
            residues: carve(&mut space, self.moduli.len() * self.spectrum),
        }
    }

    /// Fills `spectra`, digit by digit, from a factor's first rows of coefficients.
    pub fn transform(&self, ops: &dyn Layers, factor: &[u8], spectra: &mut [u8], temp: &mut [u8]) {
        let Scratch { temp, work, sum, .. } = self.scratch(temp);
        let width = ops.element_bytes();
        let symbols = &mut sum[..factor.len() / width * RESIDUE];
        match width {
            1 => write_integers(symbols, factor.iter().map(|&byte| byte.into())),
            2 => {
                let pairs = factor.as_chunks().0.iter();
                write_integers(symbols, pairs.map(|&pair| u16::from_ne_bytes(pair).into()));
            }
            _ => ops.export(factor, symbols, RESIDUE),
        }
        let p = self.characteristic;
        // Exact in an extension field, where a symbol times p is below 2^32.
        let reciprocal = u64::from(u32::MAX / p + 1);
        let quotient = |symbol: u32| ((u64::from(symbol) * reciprocal) >> u32::BITS) as u32;
        let is_prime = self.dimensions.digits == 1;
        for spectra in spectra.chunks_exact_mut(self.spectra_bytes(1)) {
            for (modulus, spectrum) in self.moduli.iter().zip(spectra.chunks_mut(self.spectrum)) {
                if is_prime {
                    let residue = |symbol: u32| symbol.min(symbol.wrapping_sub(modulus.order));
                    write_integers(work, integers(symbols).map(residue));
                } else {
                    let digit = |symbol: u32| symbol - quotient(symbol) * p;
                    write_integers(work, integers(symbols).map(digit));
                }
                let cx = &mut modulus.context(temp);
                modulus.transform.forward(cx, work, symbols.len(), spectrum);
            }
            if !is_prime {
                for symbol in symbols.as_chunks_mut().0 {
                    *symbol = quotient(u32::from_ne_bytes(*symbol)).to_ne_bytes();
                }
            }
        }
    }

    /// The spectra of a second factor that is the same in every column.
    pub fn spectra_of(&self, ops: &dyn Layers, factor: &[u32]) -> Result<Buffer> {
        let mut spectra = Buffer::zeroed(self.spectra_bytes(self.dimensions.second_digits))?;
        let mut temp = Buffer::zeroed(self.temp_bytes())?;
        self.transform(ops, &self.in_every_column(ops, factor)?, &mut spectra, &mut temp);
        Ok(spectra)
    }

    /// A row of elements for each symbol.
    pub fn in_every_column(&self, ops: &dyn Layers, symbols: &[u32]) -> Result<Buffer> {
        let shift = self.columns.ilog2();
        let count = symbols.len() << shift;
        if shift > 0 {
            return Buffer::of_elements(ops, count, (0..count).map(|i| symbols[i >> shift]));
        }
        let mut elements = Buffer::zeroed(count * ops.element_bytes())?;
        ops.write(symbols, &mut elements);
        Ok(elements)
    }

    /// Fills `product` with the rows from `first_row` on, given the spectra of the two factors.
    pub fn multiply(
        &self,
        ops: &dyn Layers,
        factors: [&[u8]; 2],
        first_row: usize,
        product: &mut [u8],
        temp: &mut [u8],
    ) {
        let scratch = &mut self.scratch(temp);
        let width = ops.element_bytes();
        let start = first_row * self.columns * RESIDUE;
        let len = product.len() / width * RESIDUE;
        for (digit, &value) in self.digit_values.iter().enumerate() {
            for (index, modulus) in self.moduli.iter().enumerate() {
                self.sum_of_products(factors, digit, index, scratch);
                let cx = &mut modulus.context(scratch.temp);
                modulus.transform.inverse(cx, scratch.sum, scratch.work, start + len);
                // Garner's rule: the integer's digits, where the primes are the radices.
                let (earlier, rest) = scratch.residues.split_at_mut(index * len);
                let residues = &mut rest[..len];
                residues.copy_from_slice(&scratch.work[start..start + len]);
                for (earlier, &reciprocal) in earlier.chunks(len).zip(&modulus.reciprocals) {
                    modulus.ops.add_scaled(residues, earlier, modulus.minus_one);
                    modulus.ops.scale(residues, len, &[reciprocal]);
                }
            }
            let residues = &scratch.residues[..self.moduli.len() * len];
            if digit == 0 {
                self.reduce(residues, product, width);
            } else {
                let elements = &mut scratch.sum[..product.len()];
                self.reduce(residues, elements, width);
                ops.add_scaled(product, elements, value);
            }
        }
    }

    /// Leaves in `sum` the spectrum of one digit of the product, modulo prime number `index`.
    fn sum_of_products(
        &self,
        [first, second]: [&[u8]; 2],
        digit: usize,
        index: usize,
        scratch: &mut Scratch,
    ) {
        let Dimensions { digits, second_digits, len, .. } = self.dimensions;
        let modulus = &self.moduli[index];
        let bytes = len * self.columns * RESIDUE;
        let start = |digit: usize| (digit * self.moduli.len() + index) * self.spectrum;
        let lowest = (digit + 1).saturating_sub(second_digits);
        for i in lowest..digits.min(digit + 1) {
            let term = if i == lowest { &mut *scratch.sum } else { &mut *scratch.work };
            term[..bytes].copy_from_slice(&first[start(i)..][..bytes]);
            modulus.ops.multiply(&mut term[..bytes], &second[start(digit - i)..]);
            if i > lowest {
                modulus.ops.add_scaled(&mut scratch.sum[..bytes], scratch.work, modulus.one);
            }
        }
    }

    /// From integers in Garner's digits, a run for each prime, to elements of the prime subfield.
    fn reduce(&self, residues: &[u8], elements: &mut [u8], width: usize) {
        let p = u64::from(self.characteristic);
        let reciprocal = u128::from(u64::MAX / p);
        let residues = residues.as_chunks::<RESIDUE>().0;
        let count = elements.len() / width;
        // A prime that is not in use repeats the first, with a place value of zero.
        let mut runs = [&residues[..count]; PRIMES.len()];
        let mut place_values = [0; PRIMES.len()];
        for (i, modulus) in self.moduli.iter().enumerate() {
            runs[i] = &residues[i * count..][..count];
            place_values[i] = modulus.place_value;
        }
        with_length!(width, |width| {
            for (i, element) in elements.chunks_exact_mut(width).enumerate().take(count) {
                let mut sum = 0;
                for (run, place_value) in runs.iter().zip(place_values) {
                    sum += u64::from(u32::from_ne_bytes(run[i])) * place_value;
                }
                let rest = sum - ((u128::from(sum) * reciprocal) >> u64::BITS) as u64 * p;
                element.copy_from_slice(&rest.min(rest.wrapping_sub(p)).to_le_bytes()[..width]);
            }
        });
    }
}
