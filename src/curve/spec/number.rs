//! Whole numbers, as in `256`, `0x100`, `2^8` and `15*2^27+1`.

use super::reader::{Place, Reader};
use super::shown::Quoted;
use crate::support::error::Result;
use crate::support::refuse;

/// Reads as much as makes a number. Sums and products need a power in them: a person would have
/// worked out `10-1`, so that is more likely a slip or a range.
pub(super) fn read(reader: &mut Reader) -> Result<u64> {
    let start = *reader;
    let mut has_power = false;
    let mut factors = 0;
    let mut sum = 0i128;
    let mut term = 1i128;
    loop {
        let base = i128::from(reader.integer()?);
        let exponent = reader.exponent()?;
        has_power |= exponent.is_some();
        factors += 1;
        let power = u32::try_from(exponent.unwrap_or(1)).ok().and_then(|e| base.checked_pow(e));
        let product = power.and_then(|power| term.checked_mul(power));
        term = product.map_or_else(|| reader.too_large(), Ok)?;
        if reader.take_times() {
            continue;
        }
        sum = sum.checked_add(term).map_or_else(|| reader.too_large(), Ok)?;
        match reader.take_sign() {
            Some(is_minus) => term = if is_minus { -1 } else { 1 },
            None => break,
        }
    }
    if sum < 0 || factors > 1 && !has_power {
        return not_a_number(start);
    }
    u64::try_from(sum).or_else(|_| reader.too_large())
}

fn not_a_number<T>(Reader { place, rest }: Reader) -> Result<T> {
    refuse!(Spec, "{place}: {} is not a number such as 256, 0x100, 2^8 or 2^31-1", Quoted(rest))
}

/// Reads `256)`, `2^8)` or `2, 8)`: the order of a field, after its opening bracket.
pub(super) fn read_order(reader: &mut Reader) -> Result<u64> {
    let base = read(reader)?;
    let exponent = if reader.take(",") { reader.integer()? } else { 1 };
    reader.expect(")")?;
    let power = u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent));
    power.map_or_else(|| reader.too_large(), Ok)
}

/// The whole value of a key. That of `q` may be written as a field, such as `GF(2^8)`.
pub(super) fn value(key: &'static str, text: &str) -> Result<u64> {
    let start = Reader { place: Place::Key(key), rest: text };
    let reader = &mut { start };
    let number = if key == "q" && reader.take("gf") {
        reader.expect("(")?;
        read_order(reader)?
    } else {
        read(reader)?
    };
    if reader.rest.is_empty() { Ok(number) } else { not_a_number(start) }
}
