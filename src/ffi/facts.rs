//! Facts about a code

use std::ffi::c_char;

use super::curve::agc_curve;
use super::guard::call;
use super::raw;
use super::status::agc_status;

/// n, the number of symbols in a codeword.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_length(curve: Option<&agc_curve>) -> usize {
    curve.map_or(0, |curve| curve.code.length())
}

/// k, the number of symbols in a message.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_dimension(curve: Option<&agc_curve>) -> usize {
    curve.map_or(0, |curve| curve.code.dimension())
}

/// The bytes in a symbol: 1, 2 or 4.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_symbol_bytes(curve: Option<&agc_curve>) -> usize {
    curve.map_or(0, |curve| curve.code.symbol_bytes())
}

/// q, the order of the field.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_field_order(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.field_order())
}

/// The field's modulus as its base-p digits, or 0 for a prime field.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_modulus(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.modulus())
}

/// The genus of the curve.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_genus(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.genus())
}

/// The bound on the pole order of the code's functions.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_lambda(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.lambda())
}

/// A proved lower bound on the minimum distance: the order bound, which is at least
/// max(1, n - lambda).
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_distance_bound(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.distance_bound())
}

/// The number of field multiplications in the encoding of one word.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_multiplications(curve: Option<&agc_curve>) -> u64 {
    curve.map_or(0, |curve| curve.code.multiplications())
}

/// The canonical spec, with every default written out but those of `n` and `layout`. It lasts as
/// long as the handle.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_spec(curve: Option<&agc_curve>) -> *const c_char {
    curve.map_or(c"".as_ptr(), |curve| curve.spec.as_ptr().cast())
}

/// The number of coordinates of a point.
#[unsafe(no_mangle)]
pub extern "C" fn agc_curve_variables(curve: Option<&agc_curve>) -> usize {
    curve.map_or(0, |curve| curve.code.variables())
}

/// Writes n rows of coordinates, in codeword order: (x), (x, y) or (x_1, ..., x_levels).
/// `count` is the number of integers in `out`: exactly n * agc_curve_variables(curve).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_points(
    curve: Option<&agc_curve>,
    out: *mut u32,
    count: usize,
) -> agc_status {
    call(|| {
        let code = &raw::required(curve, "curve")?.code;
        let expected = code.length().saturating_mul(code.variables());
        // SAFETY: the C contract.
        unsafe { raw::fill_integers(out, count, expected, |out| code.points(out)) }
    })
}

/// Writes k rows of exponents, in message order: the leading monomial of each basis function.
/// `count` is the number of integers in `out`: exactly k * agc_curve_variables(curve).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn agc_curve_exponents(
    curve: Option<&agc_curve>,
    out: *mut u32,
    count: usize,
) -> agc_status {
    call(|| {
        let code = &raw::required(curve, "curve")?.code;
        let expected = code.dimension().saturating_mul(code.variables());
        // SAFETY: the C contract.
        unsafe { raw::fill_integers(out, count, expected, |out| code.exponents(out)) }
    })
}
