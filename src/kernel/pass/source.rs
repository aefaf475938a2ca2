//! Where a pass gets its twiddles: from a table of multipliers, or from one of vectors.

use super::layer::{Layer, Table};
use super::network::{PerElement, Twiddle, Uniform};
use crate::kernel::arith::Arith;

/// A layer's twiddles of one kind, and the form that their multiplication wants the data in.
pub(super) trait Source<A: Arith>: Copy {
    type Twiddle: Twiddle<A>;
    const MAY_BE_TRIVIAL: bool;

    /// Checks that `layer` is of this kind, with `count` twiddles or more.
    fn open(layer: &Layer, count: usize) -> Self;
    /// # Safety
    /// `index` is below that count, and the layer is still borrowed.
    unsafe fn fetch(self, arith: &A, index: usize) -> Self::Twiddle;
    fn enter(arith: &A, plain: A::Vector) -> A::Vector;
    fn leave(arith: &A, a: A::Vector) -> A::Vector;
}

#[derive(Clone, Copy)]
pub(super) struct Multipliers(*const u32);

impl<A: Arith> Source<A> for Multipliers {
    type Twiddle = Uniform<A>;
    const MAY_BE_TRIVIAL: bool = true;

    #[inline(always)]
    fn open(layer: &Layer, count: usize) -> Self {
        let Table::Uniform { multipliers, .. } = &layer.table else { unreachable!("a mixed pass") };
        Self(multipliers[..count].as_ptr())
    }

    #[inline(always)]
    unsafe fn fetch(self, arith: &A, index: usize) -> Uniform<A> {
        // SAFETY: the caller's promise.
        Uniform(arith.constant(unsafe { *self.0.add(index) }))
    }

    #[inline(always)]
    fn enter(arith: &A, plain: A::Vector) -> A::Vector {
        arith.pack(plain)
    }

    #[inline(always)]
    fn leave(arith: &A, a: A::Vector) -> A::Vector {
        arith.unpack(a)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vectors {
    coarse: *const u8,
    fine: *const u8,
    shift: u32,
}

impl<A: Arith> Source<A> for Vectors {
    type Twiddle = PerElement<A>;
    const MAY_BE_TRIVIAL: bool = false;

    #[inline(always)]
    fn open(layer: &Layer, count: usize) -> Self {
        let Table::PerElement { coarse, fine, shift } = &layer.table else {
            unreachable!("a mixed pass")
        };
        assert!(count <= (coarse.len() / A::BYTES) << shift);
        assert!(*shift == 0 || A::BINARY && fine.len() == A::BYTES << shift);
        Self { coarse: coarse.as_ptr(), fine: fine.as_ptr(), shift: *shift }
    }

    #[inline(always)]
    unsafe fn fetch(self, arith: &A, index: usize) -> PerElement<A> {
        // SAFETY: the caller's promise, and what `open` checked.
        PerElement(arith.factors(unsafe {
            if A::BINARY && self.shift > 0 {
                let fine = arith.load(self.fine.add((index & ((1 << self.shift) - 1)) * A::BYTES));
                arith.add(arith.load(self.coarse.add((index >> self.shift) * A::BYTES)), fine)
            } else {
                arith.load(self.coarse.add(index * A::BYTES))
            }
        }))
    }

    #[inline(always)]
    fn enter(arith: &A, plain: A::Vector) -> A::Vector {
        arith.lift(arith.pack(plain))
    }

    #[inline(always)]
    fn leave(arith: &A, a: A::Vector) -> A::Vector {
        arith.unpack(arith.lower(a))
    }
}
