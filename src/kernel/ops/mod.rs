//! The safe face of one field on one instruction set, as a few narrow traits.
//!
//! Buffers are bytes that hold plain elements, and a *multiplier* is a constant as
//! [`Elements::multiplier`] gives it. Every `Arith` implements every trait. A client asks for the
//! narrowest one that serves it, and a `&dyn Ops` coerces to any of them.

/// Runs `$body` with the arithmetic's instructions enabled.
macro_rules! entered {
    ($arith:expr, $body:expr) => {
        $crate::kernel::isa::simd::Simd::enter(
            $arith.simd(),
            #[inline(always)]
            move || $body,
        )
    };
}

/// Compiles `$body` only for the arithmetics `A` whose multipliers fit 16 bits.
macro_rules! short_binary {
    ($body:expr) => {
        if const { A::BINARY && A::ELEMENT <= 2 } {
            $body
        } else {
            unreachable!("only for GF(2^e) up to 2^16")
        }
    };
}

mod algebra;
mod elements;
mod layers;
mod machine;
mod rows;
mod words;

pub(crate) use algebra::Algebra;
pub(crate) use elements::Elements;
pub(crate) use layers::Layers;
pub(crate) use machine::Machine;
pub(crate) use rows::Rows;
use words::MaybeWords;
pub(crate) use words::{TailRun, Words};

use crate::kernel::arith::Arith;

/// All that a back end can do. Only its owner needs this much.
pub(crate) trait Ops: Algebra + Layers + Machine {}

impl<A: Arith + MaybeWords> Ops for A {}
