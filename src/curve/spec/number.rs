//! Whole numbers, as in `256`, `0x100`, `2^8` and `15*2^27+1`.

use super::reader::{Place, Reader, Sign};
use super::shown::Quoted;
use crate::support::error::Result;
use crate::support::refuse;

/// What stands before the bracketed order of a field, in SageMath, Magma and GAP.
const FIELD_FUNCTIONS: [&str; 3] = ["gf", "finitefield", "galoisfield"];
/// What stands before the order of a field that is written as a subscript.
const FIELD_LETTERS: [&str; 3] = ["f_", "𝔽_", "\\mathbb{f}_"];

/// `base` to the power `exponent`, if that fits.
pub(super) fn power(base: u64, exponent: u64) -> Option<u64> {
    base.checked_pow(u32::try_from(exponent).ok()?)
}

/// Reads as much as makes a number. Sums and products need a power in them: a person would have
/// worked out `10-1`, so that is more likely a slip or a range.
fn read(reader: &mut Reader) -> Result<u64> {
    let start = *reader;
    let mut has_power = false;
    let mut factors = 0;
    // Wider than the result, which may be 2^64-1.
    let mut sum = 0i128;
    let mut term = 1i128;
    loop {
        let base = i128::from(reader.integer()?);
        let exponent = reader.exponent()?;
        has_power |= exponent.is_some();
        factors += 1;
        let exponent = reader.fitting(u32::try_from(exponent.unwrap_or(1)).ok())?;
        let factor = reader.fitting(base.checked_pow(exponent))?;
        term = reader.fitting(term.checked_mul(factor))?;
        if reader.take_times() {
            continue;
        }
        sum = reader.fitting(sum.checked_add(term))?;
        term = match reader.take_sign() {
            Some(Sign::Plus) => 1,
            Some(Sign::Minus) => -1,
            None => break,
        };
    }
    if sum < 0 || (factors > 1 && !has_power) {
        return not_a_number(start);
    }
    reader.fitting(u64::try_from(sum).ok())
}

fn not_a_number<T>(Reader { place, rest }: Reader) -> Result<T> {
    refuse!(Spec, "{place}: {} is not a number such as 256, 0x100, 2^8 or 2^31-1", Quoted(rest))
}

/// Reads `256)`, `2^8)` or `2, 8)`: the order of a field, after its opening bracket.
pub(super) fn read_order(reader: &mut Reader) -> Result<u64> {
    let base = read(reader)?;
    let exponent = if reader.take(",") { reader.integer()? } else { 1 };
    reader.expect(")")?;
    reader.fitting(power(base, exponent))
}

/// Reads `4` or `{2^8}`: a subscript, after its underscore.
pub(super) fn read_subscript(reader: &mut Reader) -> Result<u64> {
    if !reader.take("{") {
        return reader.integer();
    }
    let number = read(reader)?;
    reader.expect("}")?;
    Ok(number)
}

/// Reads a number, or a field such as `GF(2^8)` or `F_{2^8}`, and gives its order.
fn read_field(reader: &mut Reader) -> Result<u64> {
    if FIELD_FUNCTIONS.iter().any(|name| reader.take(name)) {
        reader.expect("(")?;
        read_order(reader)
    } else if FIELD_LETTERS.iter().any(|name| reader.take(name)) {
        read_subscript(reader)
    } else {
        read(reader)
    }
}

/// The whole value of a key. That of `q` may be written as a field.
pub(super) fn value(key: &'static str, text: &str) -> Result<u64> {
    let start = Reader::new(Place::Key(key), text);
    let mut reader = start;
    let number = if key == "q" { read_field(&mut reader)? } else { read(&mut reader)? };
    if reader.rest.is_empty() { Ok(number) } else { not_a_number(start) }
}
