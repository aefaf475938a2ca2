//! Codes on curves
//!
//! A code maps a message of k symbols to a codeword of n. A symbol is an element of GF(q): the
//! integer whose base-p digits are its coefficients, in 1 byte for q <= 2^8, 2 for q <= 2^16 and
//! else 4, in native byte order. With `layout=systematic`, a codeword starts with its message.

use std::ffi::{c_char, c_void};

use super::failure::{Failure, Outcome};
use super::guard::{call, construct, destroy};
use super::raw;
use super::status::{agc_error, agc_status};
use crate::support::memory;
use crate::{Code, Options, Params};

/// A curve, with one code fixed on it.
pub struct agc_curve {
    pub(super) code: Code,
    /// The canonical spec, with a NUL after it.
    pub(super) spec: Vec<u8>,
}

impl agc_curve {
    pub(super) fn new(params: &Params, options: Options) -> Outcome<Self> {
        let code = Code::with_options(params, options)?;
        let text = code.spec().as_bytes();
        let mut spec = memory::filled(0, text.len() + 1)?;
        spec[..text.len()].copy_from_slice(text);
        Ok(Self { code, spec })
    }

    /// Requires `bytes` to be the size of `lanes` messages.
    pub(super) fn check_messages(&self, lanes: usize, bytes: usize) -> Outcome {
        self.check_bytes(self.code.dimension(), lanes, bytes)
    }

    /// Requires `bytes` to be the size of `lanes` words.
    pub(super) fn check_words(&self, lanes: usize, bytes: usize) -> Outcome {
        self.check_bytes(self.code.length(), lanes, bytes)
    }

    fn check_bytes(&self, symbols: usize, lanes: usize, bytes: usize) -> Outcome {
        let expected = lanes.checked_mul(symbols * self.code.symbol_bytes());
        if lanes > 0 && expected == Some(bytes) { Ok(()) } else { Err(Failure::Length) }
    }
}

/// Builds the code that a spec names. A spec names one code and one encoding map for good, so it
/// can be stored beside the data.
///
/// ```text
/// reed-solomon q=256 k=200                 the line
/// hermitian q=256 k=2048                   y^16 + y = x^17
/// norm-trace q=64 kappa=4 e=7 k=50         y^16 + y^4 + y = x^7
/// plane q=65537 a=y^2 u=x^3+7 k=1000       a(y) = u(x)
/// plane q=101 k=10 y^2 = x^3 + x + 1       the same family, as an equation
/// tower q=64 levels=3 k=2000               x_(i+1)^8 + x_(i+1) = x_i^9
/// ```
///
/// The other keys are `lambda` (in place of `k`), `modulus`, `basis`, `form`, `points`, `domain`,
/// `n` and `layout`. They mean what the fields of agc_params do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_from_spec(
    spec: *const c_char,
    out: *mut *mut agc_curve,
    why: *mut agc_error,
) -> agc_status {
    // SAFETY: the C contract.
    unsafe {
        construct(out, why, || agc_curve::new(&raw::spec(spec)?.parse()?, Options::default()))
    }
}

/// Frees a curve. NULL is fine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_free(curve: *mut agc_curve) {
    // SAFETY: the C contract.
    unsafe { destroy(curve) }
}

/// Encodes one word. The buffers hold exactly k and n symbols.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_encode(
    curve: Option<&agc_curve>,
    message: *const c_void,
    message_bytes: usize,
    codeword: *mut c_void,
    codeword_bytes: usize,
) -> agc_status {
    // SAFETY: the C contract.
    unsafe { agc_encode_batch(curve, 1, message, message_bytes, codeword, codeword_bytes) }
}

/// Finds the message of a codeword. A word outside the code gives AGC_ERR_NOT_A_CODEWORD: for one
/// that may be damaged, call agc_decode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_unencode(
    curve: Option<&agc_curve>,
    codeword: *const c_void,
    codeword_bytes: usize,
    message: *mut c_void,
    message_bytes: usize,
) -> agc_status {
    // SAFETY: the C contract.
    unsafe { agc_unencode_batch(curve, 1, codeword, codeword_bytes, message, message_bytes) }
}

/// Encodes `lanes` words at once, which is faster in binary fields. The words are interleaved:
/// symbol i of word j is at index i * lanes + j. The buffers hold exactly k * lanes and n * lanes
/// symbols, for any number of lanes from 1 up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_encode_batch(
    curve: Option<&agc_curve>,
    lanes: usize,
    message: *const c_void,
    message_bytes: usize,
    codeword: *mut c_void,
    codeword_bytes: usize,
) -> agc_status {
    call(|| {
        let curve = raw::required(curve, "curve")?;
        raw::not_null(message, "message")?;
        raw::not_null(codeword, "codeword")?;
        curve.check_messages(lanes, message_bytes)?;
        curve.check_words(lanes, codeword_bytes)?;
        // SAFETY: the C contract.
        let (message, codeword) =
            unsafe { raw::input_and_output(message, message_bytes, codeword, codeword_bytes) }?;
        Ok(curve.code.encode_batch(lanes, message, codeword)?)
    })
}

/// The inverse of agc_encode_batch. If any word is outside the code, it returns
/// AGC_ERR_NOT_A_CODEWORD and leaves `message` unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_unencode_batch(
    curve: Option<&agc_curve>,
    lanes: usize,
    codeword: *const c_void,
    codeword_bytes: usize,
    message: *mut c_void,
    message_bytes: usize,
) -> agc_status {
    call(|| {
        let curve = raw::required(curve, "curve")?;
        raw::not_null(codeword, "codeword")?;
        raw::not_null(message, "message")?;
        curve.check_words(lanes, codeword_bytes)?;
        curve.check_messages(lanes, message_bytes)?;
        // SAFETY: the C contract.
        let (codeword, message) =
            unsafe { raw::input_and_output(codeword, codeword_bytes, message, message_bytes) }?;
        Ok(curve.code.unencode_batch(lanes, codeword, message)?)
    })
}
