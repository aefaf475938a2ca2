//! From plain elements to symbols, and to the two sides of a product.

use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::rows::MAX_VECTOR;

/// The symbol of an element.
#[inline(always)]
pub(in crate::kernel) fn symbol<A: Arith>(arith: &A, element: u32) -> u32 {
    if const { !A::RECODED } {
        return element;
    }
    let mut bytes = [0; MAX_VECTOR];
    let decoded = arith.decode(arith.simd().splat32(element));
    // SAFETY: no register is longer than `MAX_VECTOR`.
    unsafe { arith.simd().store(bytes.as_mut_ptr(), decoded) };
    u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])
}

/// The plain vector at `at`, as the left side of a product.
///
/// # Safety
/// As for `Arith::load`.
#[inline(always)]
pub(super) unsafe fn lifted<A: Arith>(arith: &A, at: *const u8) -> A::Vector {
    // SAFETY: the caller's promise.
    arith.lift(arith.pack(unsafe { arith.load(at) }))
}

/// The plain vector at `at`, as the right side of a product.
///
/// # Safety
/// As for `Arith::load`.
#[inline(always)]
pub(super) unsafe fn factors<A: Arith>(arith: &A, at: *const u8) -> A::Factors {
    // SAFETY: the caller's promise.
    arith.factors(arith.prepare(arith.pack(unsafe { arith.load(at) })))
}
