//! AVX2 and AVX-512, and the GFNI instructions at both widths.

mod avx2;
mod avx512;
mod entries;
mod widths;

pub(in crate::kernel) use avx2::Avx2;
pub(in crate::kernel) use avx512::Avx512;
