//! Whether the library accepts just the parameters that the reference does.

use agcfft::{Code, Error, ErrorKind, Family, Params, Size};

use super::compare;
use crate::reference::{Reference, prime_power};
use crate::support::Rng;

/// A bound on the symbols that setting up the code can touch.
fn cost(params: &Params) -> u64 {
    let q = params.q;
    let fibre = match params.family {
        Family::ReedSolomon => 1,
        Family::Plane => (params.a.len() * params.u.len().div_ceil(8)) as u64,
        Family::NormTrace => q,
        _ => (q.isqrt() + 1).saturating_pow(params.levels.unwrap_or(2).clamp(1, 99) as u32 - 1),
    };
    let tables = prime_power(q).map(|(_, e)| if e > 1 { q / 4 } else { 0 });
    tables.map_or(0, |tables| params.domain.unwrap_or(q).saturating_mul(fibre).max(tables))
}

/// Builds the code, unless it may be within the limits and yet too long for a quick test. For a
/// short one, the reference must agree on whether it exists, and on what it is.
pub(super) fn judge(params: &Params, rng: &mut Rng) -> Option<Result<Code, Error>> {
    const SHORT: u64 = 1 << 12;
    /// Above the cost of `tower q=4 levels=25`, which is within the limits and takes half a minute.
    const REFUSED: u64 = 1 << 41;
    let cost = cost(params);
    // With `n`, a code of any length may lie within the limits. In a small field, only a tower is
    // sure to be as long as its cost.
    let is_as_long = params.n.is_none() && (params.q > 1 << 20 || params.family == Family::Tower);
    let must_be_refused = cost >= REFUSED && is_as_long;
    if cost > SHORT && !must_be_refused {
        return None;
    }
    let built = Code::new(params);
    if let Err(error) = &built {
        let kinds = [ErrorKind::Spec, ErrorKind::Parameter, ErrorKind::Limit];
        assert!(
            kinds.contains(&error.kind()) && error.to_string().len() <= 255,
            "{params}: {error}"
        );
    }
    if cost <= SHORT && params.to_string().parse::<Params>().is_ok() {
        let reference = Reference::new(params).and_then(|reference| match params.size {
            Size::Dimension(k) if k == 0 || k > reference.points.len() as u64 => Err("k is 1 to n"),
            _ if params.n.is_some() => reference.exponents(params.size).map(|_| reference),
            _ => Ok(reference),
        });
        match (&built, reference) {
            (Ok(_), Err(condition)) => panic!("{params} is accepted, but needs: {condition}"),
            (Err(error), Ok(_)) => panic!("{params} is refused: {error}"),
            (Ok(code), Ok(reference)) if code.length() <= 64 => {
                compare::fully(params, &reference, rng)
            }
            _ => {}
        }
    }
    Some(built)
}
