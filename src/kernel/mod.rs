//! Vector arithmetic and the loops built on it, for each field and instruction set.
//!
//! An instruction set implements `Simd`. A field is an `Arith` over any `Simd`. Each loop is
//! written once over `Arith`, and the rest of the crate reaches them through the safe traits of
//! [`ops`].
#![allow(unsafe_code)]
// Indexed loops with constant bounds are what the optimiser unrolls most surely, and soonest.
#![allow(clippy::needless_range_loop)]

mod arith;
mod buffer;
mod host;
mod isa;
mod ops;
mod pass;
mod program;
mod strips;
#[cfg(test)]
pub(crate) mod testing;

use std::fmt;

pub(crate) use buffer::{Buffer, Columns, Pool, adopt};
pub(crate) use host::{Claim, Lazy, Shared, Team, Threads, boxed, lazily, quiet};
pub(crate) use ops::{Elements, Layers, Ops, Rows, TailRun, Words};
pub(crate) use pass::algebra::dots::Pair;
pub(crate) use pass::algebra::planes::Matrix;
pub(crate) use pass::algebra::sums::{Column, Combination, Sum, Update};
pub(crate) use pass::direction::Direction;
pub(crate) use pass::head::Head;
pub(crate) use pass::layer::{BINARY_TAIL_LAYERS, Layer, Pass, Plain, Table, even_pass};
pub(crate) use pass::masks::Marks;
pub(crate) use pass::moves::{Action, Move, Moves};
pub(crate) use pass::short::Short;
pub(crate) use pass::tail::tables::{Tail, TailLayer};
pub(crate) use pass::transpose::Shape;
pub(crate) use program::assemble::{Assembler, Slot};
pub(crate) use program::cauchy::{Cauchy, TileLayers};
pub(crate) use program::format::Program;
pub(crate) use program::record::{Builder, Row};

use crate::field::Field;
use crate::support::error::Result;
use crate::support::refuse;
use arith::binary::Binary;
use arith::extension::Extension;
use arith::prime::Prime;
use isa::bytewise::Bytewise;
#[cfg(target_arch = "aarch64")]
use isa::neon;
use isa::portable;
use isa::simd::Simd;
#[cfg(target_arch = "x86_64")]
use isa::x86;

#[cfg(target_endian = "big")]
compile_error!("agcfft supports little-endian targets only");

/// The instructions that a handle computes with. All give the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Plain code, for any CPU.
    Portable,
    /// AVX2 on x86-64.
    Avx2,
    /// AVX2 with GFNI.
    Avx2Gfni,
    /// AVX-512 (F, BW, DQ, VL, VBMI and VBMI2) with GFNI.
    Avx512Gfni,
    /// NEON on AArch64.
    Neon,
}

/// Evaluates `$body` with the kernel's instructions as `$binary`, and as `$odd` for odd fields,
/// which have no use for GFNI. Gives `None` if the CPU lacks them.
macro_rules! with_simd {
    ($kernel:expr, |$binary:pat_param, $odd:pat_param| $body:expr) => {
        match $kernel {
            Kernel::Portable => {
                Some((portable::Portable64, portable::Portable32)).map(|($binary, $odd)| $body)
            }
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => {
                x86::Avx2::<false>::detect().map(|s| (s, s)).map(|($binary, $odd)| $body)
            }
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2Gfni => x86::Avx2::<true>::detect()
                .zip(x86::Avx2::<false>::detect())
                .map(|($binary, $odd)| $body),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512Gfni => {
                x86::Avx512::detect().map(|s| (s, s)).map(|($binary, $odd)| $body)
            }
            #[cfg(target_arch = "aarch64")]
            Kernel::Neon => neon::Neon::detect().map(|s| (s, s)).map(|($binary, $odd)| $body),
            _ => None,
        }
    };
}

impl Kernel {
    /// Every kernel. Of those that one CPU has, the later is the faster.
    pub const ALL: &[Self] =
        &[Self::Portable, Self::Avx2, Self::Avx2Gfni, Self::Avx512Gfni, Self::Neon];

    /// The fastest kernel that this CPU has.
    pub fn best() -> Self {
        Self::ALL.iter().copied().rfind(|kernel| kernel.is_available()).unwrap_or(Self::Portable)
    }

    /// Whether this CPU has the kernel's instructions.
    pub fn is_available(self) -> bool {
        with_simd!(self, |_, _| ()).is_some()
    }

    /// `portable`, `avx2`, `avx2-gfni`, `avx512-gfni` or `neon`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx2Gfni => "avx2-gfni",
            Self::Avx512Gfni => "avx512-gfni",
            Self::Neon => "neon",
        }
    }

    pub(crate) fn ops(self, field: &Field) -> Result<Box<dyn Ops>> {
        let even = field.characteristic() == 2;
        match with_simd!(self, |a, b| if even { binary(a, field) } else { odd(b, field) }) {
            Some(ops) => ops,
            None => refuse!(Kernel, "this CPU lacks the instructions of the {self} kernel"),
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A vector has a plane for each byte of an element. A product needs one carrier point in a
/// subfield of the carrier, and otherwise at least two, and one for each 8 of its 2e - 1 bits.
fn binary<S: Bytewise>(simd: S, field: &Field) -> Result<Box<dyn Ops>> {
    Ok(match field.degree() {
        1 | 2 | 4 | 8 => boxed(Binary::<S, 1, 1>::new(simd, field)?)?,
        3 | 5..=7 => boxed(Binary::<S, 1, 2>::new(simd, field)?)?,
        9..=16 => boxed(Binary::<S, 2, 4>::new(simd, field)?)?,
        _ => boxed(Binary::<S, 4, 5>::new(simd, field)?)?,
    })
}

/// A vector of an extension field has a plane for each two digits.
fn odd<S: Simd>(simd: S, field: &Field) -> Result<Box<dyn Ops>> {
    Ok(match field.degree() {
        1 => boxed(Prime::new(simd, field.order()))?,
        2 => boxed(Extension::<S, 1>::new(simd, field))?,
        3 | 4 => boxed(Extension::<S, 2>::new(simd, field))?,
        5 | 6 => boxed(Extension::<S, 3>::new(simd, field))?,
        7 | 8 => boxed(Extension::<S, 4>::new(simd, field))?,
        _ => boxed(Extension::<S, 6>::new(simd, field))?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shards, the only user of this field, multiply by constants alone.
    #[test]
    fn byte_pairs_multiply_element_by_element() {
        let field = Field::of_byte_pairs().unwrap();
        let [a, b] = [40503, 12347].map(|step| Vec::from_iter((0..999).map(|i| i * step % 65536)));
        let products = Vec::from_iter(a.iter().zip(&b).map(|(&a, &b)| field.mul(a, b)));
        for kernel in Kernel::ALL.iter().filter(|kernel| kernel.is_available()) {
            let ops = kernel.ops(&field).unwrap();
            let [mut a, b] =
                [&a, &b].map(|list| Buffer::of_elements(&*ops, 999, list.iter().copied()).unwrap());
            ops.multiply(&mut a, &b);
            assert_eq!(ops.symbols(&a).unwrap(), products, "{kernel}");
        }
    }
}
