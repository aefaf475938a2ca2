//! Vectors of field elements: what the butterflies and the other loops are written over.
//!
//! An *element* is how one field element lies in a buffer: 1, 2 or 4 bytes, and the symbol itself
//! except in odd extension fields. A buffer of elements side by side is *plain*. Between passes a
//! vector may lie in whatever *packed* form suits its arithmetic, in the same bytes.

pub(super) mod binary;
mod carrier;
pub(super) mod extension;
pub(super) mod prime;

use crate::kernel::isa::simd::Simd;

pub(super) type Reg<A> = <<A as Arith>::Simd as Simd>::Reg;

pub(super) trait Arith: Send + Sync + 'static {
    type Simd: Simd;
    type Vector: Copy;
    /// A multiplier in registers, the same for every element.
    type Constant: Copy;
    /// A multiplier in registers for each element.
    type Factors: Copy;
    /// What [`Self::bytes`] gives, or `Self` if it never gives anything.
    type Subfield: Arith;

    /// Whether the characteristic is 2.
    const BINARY: bool;
    /// Whether elements differ from symbols by more than their width.
    const RECODED: bool = false;
    /// Bytes in an element.
    const ELEMENT: usize;
    /// Bytes of a vector in memory.
    const BYTES: usize;
    /// How many radix-2 layers fit the registers at once.
    const FUSED: usize;
    /// The time of a butterfly by `Factors`, in halves of one by a `Constant`.
    const FACTORS_COST: usize;

    fn simd(&self) -> Self::Simd;
    /// The arithmetic of `Field::bytes`.
    fn bytes(&self) -> Option<&Self::Subfield> {
        None
    }

    /// The element for a symbol.
    fn element(&self, symbol: u32) -> u32 {
        symbol
    }
    /// The multiplier of a symbol: what tables hold, to become a `Constant`.
    fn multiplier(&self, symbol: u32) -> u32 {
        self.element(symbol)
    }
    /// [`Self::element`] on 32-bit integers, where `RECODED`.
    #[inline(always)]
    fn recode(&self, symbols: Reg<Self>) -> Reg<Self> {
        symbols
    }
    /// The inverse of [`Self::recode`].
    #[inline(always)]
    fn decode(&self, elements: Reg<Self>) -> Reg<Self> {
        elements
    }

    /// # Safety
    /// `BYTES` bytes at `from` are readable.
    unsafe fn load(&self, from: *const u8) -> Self::Vector;
    /// # Safety
    /// `BYTES` bytes at `to` are writable.
    unsafe fn store(&self, to: *mut u8, a: Self::Vector);
    /// Stores a plain vector as [`Simd::stream`] does, if this arithmetic has a use for that.
    ///
    /// # Safety
    /// As for `store` and for `Simd::stream`.
    #[inline(always)]
    unsafe fn stream(&self, to: *mut u8, a: Self::Vector) {
        // SAFETY: the caller's promise.
        unsafe { self.store(to, a) }
    }
    /// Vector number `index` of a table.
    #[inline(always)]
    fn vector(&self, table: &[u8], index: usize) -> Self::Vector {
        // SAFETY: the slice has `BYTES` bytes.
        unsafe { self.load(table[index * Self::BYTES..][..Self::BYTES].as_ptr()) }
    }
    /// From a vector loaded plain to one fit for arithmetic.
    #[inline(always)]
    fn pack(&self, a: Self::Vector) -> Self::Vector {
        a
    }
    #[inline(always)]
    fn unpack(&self, a: Self::Vector) -> Self::Vector {
        a
    }

    fn zero(&self) -> Self::Vector;
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// a + b and a - b, reduced only so far that they can be multiplied.
    #[inline(always)]
    fn loose(&self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2] {
        [self.add(a, b), self.sub(a, b)]
    }

    fn constant(&self, multiplier: u32) -> Self::Constant;
    fn scale(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector;
    /// As `scale`, for one of several products of `a`. They share the work that is on it alone.
    #[inline(always)]
    fn scale_shared(&self, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        self.scale(a, by)
    }
    /// `sum` plus that product.
    #[inline(always)]
    fn scale_add(&self, sum: Self::Vector, a: Self::Vector, by: &Self::Constant) -> Self::Vector {
        self.add(sum, self.scale(a, by))
    }
    /// As `scale_add`, by a multiplier in the prime subfield. Up to p / 2 such terms may be added
    /// in a row, and the sum is fit for nothing else before [`Self::settle`].
    #[inline(always)]
    fn add_multiple(&self, sum: Self::Vector, a: Self::Vector, multiplier: u32) -> Self::Vector {
        self.scale_add(sum, a, &self.constant(multiplier))
    }
    #[inline(always)]
    fn settle(&self, sum: Self::Vector) -> Self::Vector {
        sum
    }

    /// Into the form that [`Self::mul`] takes and gives. It is linear.
    #[inline(always)]
    fn lift(&self, a: Self::Vector) -> Self::Vector {
        a
    }
    #[inline(always)]
    fn lower(&self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// What tables hold for a vector that is to become `Factors`. Linear in binary fields.
    #[inline(always)]
    fn prepare(&self, a: Self::Vector) -> Self::Vector {
        self.lift(a)
    }
    fn factors(&self, prepared: Self::Vector) -> Self::Factors;
    fn mul(&self, a: Self::Vector, by: &Self::Factors) -> Self::Vector;
    /// The factors as a `Constant`. Only an odd field's constant can differ between elements.
    fn constants(&self, _prepared: Self::Vector) -> Self::Constant {
        unreachable!("only for odd fields")
    }

    /// The plain vector that sums the products, element by element, of the whole plain vectors of
    /// two rows of one length. Whatever is linear in a product is done once, on the sum.
    fn dot(&self, a: &[u8], b: &[u8]) -> Self::Vector;

    /// The product element by element, for a loop that has only one.
    #[inline(always)]
    fn product(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.lower(self.mul(self.lift(a), &self.factors(self.prepare(b))))
    }
}
