//! Statuses and version

use std::ffi::{CStr, c_char};

/// What a call returns: AGC_OK or one of the AGC_ERR_ values. The numbers never change, and a later
/// version may add more.
pub type agc_status = i32;

/// Success.
pub const AGC_OK: agc_status = 0;
/// A pointer that the call needs is NULL.
pub const AGC_ERR_NULL: agc_status = 1;
/// A buffer or shard has the wrong length, or the number of lanes is zero or too large.
pub const AGC_ERR_LENGTH: agc_status = 2;
/// An output overlaps an input or another output.
pub const AGC_ERR_OVERLAP: agc_status = 3;
/// An input symbol is not below the field's order.
pub const AGC_ERR_SYMBOL: agc_status = 4;
/// An allocation failed. The handle is still good, and the call may be repeated.
pub const AGC_ERR_MEMORY: agc_status = 5;
/// A spec does not follow the grammar, or has an unknown, repeated or missing key. It is also
/// given for a field of agc_params that the family needs and lacks, or has no use for.
pub const AGC_ERR_SPEC: agc_status = 6;
/// A parameter is out of range, or the curve lies outside the theory.
pub const AGC_ERR_PARAMETER: agc_status = 7;
/// The request is past one of the documented limits.
pub const AGC_ERR_LIMIT: agc_status = 8;
/// The kernel asked for does not run on this CPU.
pub const AGC_ERR_KERNEL: agc_status = 9;
/// The word is not in the code, or the parity shards do not match the data.
pub const AGC_ERR_NOT_A_CODEWORD: agc_status = 10;
/// Too much is lost or wrong: what is left does not determine the data.
pub const AGC_ERR_UNRECOVERABLE: agc_status = 11;
/// A bug in the library. The output is unspecified.
pub const AGC_ERR_INTERNAL: agc_status = 12;

/// Why a constructor failed. Pass NULL for `why` if the status is enough.
#[repr(C)]
pub struct agc_error {
    /// The cause in words: UTF-8, ending in NUL, and empty after a success.
    pub message: [c_char; 256],
}

/// A short description of any status.
#[unsafe(no_mangle)]
pub extern "C" fn agc_status_text(status: agc_status) -> *const c_char {
    describe(status).as_ptr()
}

pub(super) fn describe(status: agc_status) -> &'static CStr {
    match status {
        AGC_OK => c"success",
        AGC_ERR_NULL => c"a required pointer is NULL",
        AGC_ERR_LENGTH => c"wrong length (past 256 MDS shards, a shard's must be even)",
        AGC_ERR_OVERLAP => c"buffers overlap",
        AGC_ERR_SYMBOL => c"a symbol is not below the field's order",
        AGC_ERR_MEMORY => c"out of memory",
        AGC_ERR_SPEC => c"malformed spec",
        AGC_ERR_PARAMETER => c"invalid parameter",
        AGC_ERR_LIMIT => c"past a limit",
        AGC_ERR_KERNEL => c"the kernel does not run on this CPU",
        AGC_ERR_NOT_A_CODEWORD => c"not a codeword",
        AGC_ERR_UNRECOVERABLE => c"too much is lost or wrong to determine the data",
        AGC_ERR_INTERNAL => c"internal error",
        _ => c"unknown status",
    }
}

/// The version of the library in use, as "major.minor.patch".
#[unsafe(no_mangle)]
pub extern "C" fn agc_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
