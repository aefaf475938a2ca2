//! Kernels and threads
//!
//! By default a handle uses the fastest kernel that the CPU has, on the calling thread alone.
//! Neither choice ever changes a result, and neither is part of a spec.
//!
//! A handle that may use more threads starts them at its first large job, and keeps them until it
//! and its repair plans are freed. They serve one call at a time: a call that finds them busy, or
//! cannot start them, does all its work itself. They sleep between jobs, take no signal but their
//! own faults, and keep the library loaded. On Windows, do not free such a handle from DllMain,
//! where no thread can be joined.

use std::ffi::{CStr, c_char};

use super::curve::agc_curve;
use super::failure::{Failure, Outcome};
use super::guard::construct;
use super::params::agc_params;
use super::raw;
use super::shards::agc_shards;
use super::status::{agc_error, agc_status};
use crate::{Kernel, Options};

/// The fastest kernel that runs on this CPU.
pub const AGC_KERNEL_AUTO: i32 = 0;
/// Any CPU.
pub const AGC_KERNEL_PORTABLE: i32 = 1;
/// x86-64 with AVX2.
pub const AGC_KERNEL_AVX2: i32 = 2;
/// x86-64 with AVX2 and GFNI.
pub const AGC_KERNEL_AVX2_GFNI: i32 = 3;
/// x86-64 with AVX-512, VBMI2 and GFNI.
pub const AGC_KERNEL_AVX512_GFNI: i32 = 4;
/// 64-bit ARM.
pub const AGC_KERNEL_NEON: i32 = 5;

/// How a handle does its work. NULL, or all zero, means the defaults.
#[repr(C)]
pub struct agc_options {
    /// An AGC_KERNEL_ value. One that the CPU lacks gives AGC_ERR_KERNEL.
    pub kernel: i32,
    /// The most threads that one call may use, the caller's included. 0 means 1.
    pub threads: u32,
    /// Room for later versions. Must be zero.
    pub reserved: [u64; 7],
}

/// What each AGC_KERNEL_ value selects, and its name as a C string.
fn kernel_of(number: i32) -> Option<(Option<Kernel>, &'static CStr)> {
    Some(match number {
        AGC_KERNEL_AUTO => (None, c"auto"),
        AGC_KERNEL_PORTABLE => (Some(Kernel::Portable), c"portable"),
        AGC_KERNEL_AVX2 => (Some(Kernel::Avx2), c"avx2"),
        AGC_KERNEL_AVX2_GFNI => (Some(Kernel::Avx2Gfni), c"avx2-gfni"),
        AGC_KERNEL_AVX512_GFNI => (Some(Kernel::Avx512Gfni), c"avx512-gfni"),
        AGC_KERNEL_NEON => (Some(Kernel::Neon), c"neon"),
        _ => return None,
    })
}

fn number_of(kernel: Kernel) -> i32 {
    match kernel {
        Kernel::Portable => AGC_KERNEL_PORTABLE,
        Kernel::Avx2 => AGC_KERNEL_AVX2,
        Kernel::Avx2Gfni => AGC_KERNEL_AVX2_GFNI,
        Kernel::Avx512Gfni => AGC_KERNEL_AVX512_GFNI,
        Kernel::Neon => AGC_KERNEL_NEON,
    }
}

fn read(options: Option<&agc_options>) -> Outcome<Options> {
    let Some(options) = options else { return Ok(Options::default()) };
    if options.reserved != [0; _] {
        return Err(Failure::Parameter("options.reserved is not zero"));
    }
    let (kernel, _) = kernel_of(options.kernel)
        .ok_or(Failure::Parameter("options.kernel is not one of the AGC_KERNEL_ values"))?;
    Ok(Options { kernel, threads: options.threads as usize })
}

/// agc_curve_from_spec, with options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_from_spec_with(
    spec: *const c_char,
    options: Option<&agc_options>,
    out: *mut *mut agc_curve,
    why: *mut agc_error,
) -> agc_status {
    // SAFETY: the C contract.
    unsafe { construct(out, why, || agc_curve::new(&raw::spec(spec)?.parse()?, read(options)?)) }
}

/// agc_curve_new, with options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_new_with(
    params: Option<&agc_params>,
    options: Option<&agc_options>,
    out: *mut *mut agc_curve,
    why: *mut agc_error,
) -> agc_status {
    let build = || {
        // SAFETY: the C contract.
        let params = unsafe { raw::required(params, "params")?.read() }?;
        agc_curve::new(&params, read(options)?)
    };
    // SAFETY: the C contract.
    unsafe { construct(out, why, build) }
}

/// agc_shards_new, with options. Its repair plans take them over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_shards_new_with(
    kind: i32,
    data_count: usize,
    parity_count: usize,
    options: Option<&agc_options>,
    out: *mut *mut agc_shards,
    why: *mut agc_error,
) -> agc_status {
    let build = || agc_shards::new(kind, data_count, parity_count, read(options)?);
    // SAFETY: the C contract.
    unsafe { construct(out, why, build) }
}

/// The kernel that a curve uses. It is never AGC_KERNEL_AUTO.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_kernel(curve: Option<&agc_curve>) -> i32 {
    curve.map_or(0, |curve| number_of(curve.code.kernel()))
}

/// The most threads that one call on a curve uses.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_threads(curve: Option<&agc_curve>) -> u32 {
    curve.map_or(0, |curve| curve.code.threads() as u32)
}

/// The kernel that an erasure code uses. It is never AGC_KERNEL_AUTO.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_kernel(shards: Option<&agc_shards>) -> i32 {
    shards.map_or(0, |shards| number_of(shards.code.kernel()))
}

/// The most threads that one call on an erasure code uses.
#[unsafe(no_mangle)]
pub extern "C" fn agc_shards_threads(shards: Option<&agc_shards>) -> u32 {
    shards.map_or(0, |shards| shards.code.threads() as u32)
}

/// The name of an AGC_KERNEL_ value, such as "avx2", or "" for any other number.
#[unsafe(no_mangle)]
pub extern "C" fn agc_kernel_name(kernel: i32) -> *const c_char {
    kernel_of(kernel).map_or(c"", |(_, name)| name).as_ptr()
}

/// 1 if `kernel` is an AGC_KERNEL_ value that runs on this CPU, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn agc_kernel_available(kernel: i32) -> i32 {
    kernel_of(kernel).is_some_and(|(kernel, _)| kernel.is_none_or(|k| k.is_available())).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn c_and_rust_agree_on_every_kernel() {
        for &kernel in Kernel::ALL {
            let (selected, name) = kernel_of(number_of(kernel)).unwrap();
            assert_eq!((selected, name.to_str()), (Some(kernel), Ok(kernel.name())));
        }
    }
}
