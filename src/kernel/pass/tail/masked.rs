//! A layer's twiddles as a sum of a few constants, each masked to the elements that have it.
//!
//! Twiddles are linear in the point. So two vectors need a constant for each of their cosets, and
//! one for each bit of the place within a coset. Without GFNI, a few products by constants take
//! less time than one product element by element at several carrier points.

use super::tables::{Form, TailLayer};
use crate::kernel::arith::Arith;
use crate::kernel::arith::binary::Binary;
use crate::kernel::buffer::Buffer;
use crate::kernel::isa::bytewise::Bytewise;
use crate::support::error::Result;
use crate::support::memory::{collect, filled};

/// More constants than this take longer than the product element by element.
const MOST_TERMS: usize = 7;

/// Gives what [`constants`] does, for one arithmetic.
pub(in crate::kernel) type Constants<'a> = &'a dyn Fn(&[u32]) -> Result<Buffer>;

/// The constant of each of `multipliers`, as it lies in registers.
pub(in crate::kernel) fn constants<A: Arith>(arith: &A, multipliers: &[u32]) -> Result<Buffer> {
    let size = size_of::<A::Constant>();
    let mut constants = Buffer::zeroed(multipliers.len() * size)?;
    for (bytes, &multiplier) in constants.chunks_exact_mut(size).zip(multipliers) {
        let place = bytes.as_mut_ptr().cast::<A::Constant>();
        // SAFETY: those are as many bytes as it has, and it is registers with no padding.
        unsafe { place.write_unaligned(arith.constant(multiplier)) };
    }
    Ok(constants)
}

pub(super) struct Masked {
    /// For each pair of vectors, the multiplier of its first coset, and then what each of its other
    /// `cosets` adds to that.
    coarse: Vec<u32>,
    cosets: usize,
    /// The constants that the bits of a place add.
    fine: Buffer,
    /// A register for each term but the first, which all the elements have.
    masks: Buffer,
}

impl Masked {
    /// `None` unless it gains.
    pub fn new(
        form: Form,
        constants: Constants,
        layer: &TailLayer,
        pairs: usize,
    ) -> Result<Option<Self>> {
        if !form.takes_masks {
            return Ok(None);
        }
        let coset_bits = layer.fine.len().ilog2();
        let cosets = (2 * form.register) >> coset_bits;
        let bits = collect((0..coset_bits).filter(|&bit| layer.fine[1 << bit] != 0))?;
        let terms = cosets + bits.len();
        if terms > MOST_TERMS {
            return Ok(None);
        }
        let mut coarse = filled(0, pairs * cosets)?;
        for (index, &twiddle) in layer.coarse.iter().enumerate() {
            let first = index - index % cosets;
            coarse[index] = if index == first { twiddle } else { twiddle ^ layer.coarse[first] };
        }
        let mut masks = Buffer::zeroed((terms - 1) * form.register)?;
        for (place, position) in form.positions(layer.bit)?.into_iter().enumerate() {
            let of_cosets = (1..cosets).map(|coset| position >> coset_bits == coset);
            let of_bits = bits.iter().map(|&bit| position >> bit & 1 == 1);
            for (term, has_it) in of_cosets.chain(of_bits).enumerate() {
                masks[term * form.register + place] = if has_it { u8::MAX } else { 0 };
            }
        }
        let fine = constants(&collect(bits.iter().map(|&bit| layer.fine[1 << bit]))?)?;
        Ok(Some(Self { coarse, cosets, fine, masks }))
    }

    /// `b` times the twiddles of pair number `pair`.
    ///
    /// # Safety
    /// The table was made with the form and the constants of this arithmetic.
    #[inline(always)]
    pub unsafe fn product<S: Bytewise, const P: usize, const N: usize>(
        &self,
        arith: &Binary<S, P, N>,
        pair: usize,
        b: [S::Reg; P],
    ) -> [S::Reg; P] {
        let simd = arith.simd();
        let coarse = &self.coarse[pair * self.cosets..][..self.cosets];
        let mut sum = arith.scale_shared(b, &arith.constant(coarse[0]));
        let mut masks = self.masks.start();
        let mut add_term = {
            #[inline(always)]
            |constant: &[[S::Map; P]; P]| {
                let term = arith.scale_shared(b, constant);
                // SAFETY: there is a mask for each of these terms, of the size of a register.
                let mask = unsafe { simd.load(masks) };
                masks = masks.wrapping_add(S::BYTES);
                for plane in 0..P {
                    sum[plane] = simd.xor(sum[plane], simd.and(term[plane], mask));
                }
            }
        };
        for &multiplier in &coarse[1..] {
            add_term(&arith.constant(multiplier));
        }
        for constant in self.fine.chunks_exact(size_of::<[[S::Map; P]; P]>()) {
            // SAFETY: these are the bytes of such a constant, in an aligned buffer of them.
            add_term(unsafe { &*constant.as_ptr().cast() });
        }
        sum
    }
}
