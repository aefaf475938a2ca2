//! Errors and erasures
//!
//! An erasure is a symbol known to be lost, and an error is one that is wrong without notice. These
//! rules hold for the three calls below:
//!
//! - `erased` is NULL or has n flags. What the word holds at a position whose flag is not zero is
//!   ignored. A symbol of q or more counts as erased in its word.
//! - With e erasures and d = agc_curve_distance_bound(curve), the radius is (d - 1 - e) / 2, or 0
//!   if that is negative, or `max_errors` if that is less. Every word within the radius of a
//!   codeword is corrected. So `max_errors` bounds both the work and the chance that a word with
//!   too many errors is taken for another codeword.
//! - At a radius of 0, a call succeeds whenever the other symbols determine a codeword.
//! - Otherwise it returns AGC_ERR_UNRECOVERABLE. A success is always a codeword.
//! - The work follows the errors that a word has, not the radius. Where it would pass the limit on
//!   decoding work, which takes a long code or a huge genus, the call returns AGC_ERR_LIMIT.

use std::ffi::c_void;

use super::curve::agc_curve;
use super::guard::call;
use super::raw::{self, Region};
use super::status::agc_status;
use crate::support::error::ErrorKind;
use crate::support::memory;

/// As `max_errors`: as many as the code can correct.
#[allow(dead_code, reason = "only C names it")]
pub const AGC_ANY_ERRORS: usize = SIZE_MAX;
// Under this name cbindgen copies it to the header, where it is that of <stdint.h>.
const SIZE_MAX: usize = usize::MAX;

/// Repairs `word`, which holds exactly n symbols, in place.
///
/// `wrong` is NULL or gets n flags: 1 where a symbol that was not erased has been changed. `errors`
/// is NULL or gets their number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_correct(
    curve: Option<&agc_curve>,
    word: *mut c_void,
    word_bytes: usize,
    erased: *const u8,
    max_errors: usize,
    wrong: *mut u8,
    errors: *mut usize,
) -> agc_status {
    call(|| {
        let curve = raw::required(curve, "curve")?;
        let code = &curve.code;
        let n = code.length();
        raw::not_null(word, "word")?;
        curve.check_words(1, word_bytes)?;
        raw::check_regions(&[
            Region::output(word, word_bytes),
            Region::input(erased, n),
            Region::output(wrong, n),
            Region::output(errors, size_of::<usize>()),
        ])?;
        // SAFETY: the C contract, and the regions are apart.
        unsafe {
            let erased = raw::optional_flags(erased, n)?;
            let word = raw::writable(word.cast(), word_bytes);
            let positions = code.correct(word, erased.as_deref(), Some(max_errors))?;
            raw::write_flags(wrong, n, &positions);
            raw::write_counts(errors, [positions.len()]);
        }
        Ok(())
    })
}

/// As agc_correct, but it leaves `word` alone and writes the k symbols of the message.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_decode(
    curve: Option<&agc_curve>,
    word: *const c_void,
    word_bytes: usize,
    erased: *const u8,
    max_errors: usize,
    message: *mut c_void,
    message_bytes: usize,
    errors: *mut usize,
) -> agc_status {
    call(|| {
        let curve = raw::required(curve, "curve")?;
        let code = &curve.code;
        let n = code.length();
        raw::not_null(word, "word")?;
        raw::not_null(message, "message")?;
        curve.check_words(1, word_bytes)?;
        curve.check_messages(1, message_bytes)?;
        raw::check_regions(&[
            Region::input(word, word_bytes),
            Region::input(erased, n),
            Region::output(message, message_bytes),
            Region::output(errors, size_of::<usize>()),
        ])?;
        // SAFETY: the C contract, and the regions are apart.
        unsafe {
            let erased = raw::optional_flags(erased, n)?;
            let word = raw::readable(word, word_bytes);
            let (found, count) = code.message_near(word, erased.as_deref(), Some(max_errors))?;
            message.cast::<u8>().copy_from_nonoverlapping(found.as_ptr(), found.len());
            raw::write_counts(errors, [count]);
        }
        Ok(())
    })
}

/// Repairs `lanes` words in place, interleaved as for agc_encode_batch. They share `erased`, and
/// each has its own errors. `errors` is NULL or gets their number for each lane.
///
/// A lane that fails is left as it was and gets SIZE_MAX. The others are still corrected, and the
/// status is AGC_ERR_UNRECOVERABLE, or AGC_ERR_LIMIT if some lane met the limit. After
/// AGC_ERR_MEMORY, each lane is either corrected or as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_correct_batch(
    curve: Option<&agc_curve>,
    lanes: usize,
    words: *mut c_void,
    words_bytes: usize,
    erased: *const u8,
    max_errors: usize,
    errors: *mut usize,
) -> agc_status {
    call(|| {
        let curve = raw::required(curve, "curve")?;
        let code = &curve.code;
        let n = code.length();
        raw::not_null(words, "words")?;
        curve.check_words(lanes, words_bytes)?;
        raw::check_regions(&[
            Region::output(words, words_bytes),
            Region::input(erased, n),
            Region::output(errors, lanes.saturating_mul(size_of::<usize>())),
        ])?;
        let mut counts = memory::filled(None, lanes)?;
        // SAFETY: the C contract, and the regions are apart.
        unsafe {
            let erased = raw::optional_flags(erased, n)?;
            let words = raw::writable(words.cast(), words_bytes);
            let result =
                code.correct_batch(lanes, words, erased.as_deref(), Some(max_errors), &mut counts);
            // Without memory, some lanes have not been tried.
            if !result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Memory) {
                raw::write_counts(errors, counts.iter().map(|count| count.unwrap_or(SIZE_MAX)));
            }
            Ok(result?)
        }
    })
}
