//! GF(p^e) one symbol at a time, for set-up and for single steps. A symbol is the integer whose
//! base-p digits are its coefficients in the polynomial basis.

mod conway;
mod element;
mod integer;
mod polynomial;
mod roots;

pub(crate) use conway::Ring;
pub(crate) use element::Field;
pub(crate) use integer::{exact_log, gcd, prime_factors, split_order};
pub(crate) use polynomial::Polynomial;
pub(crate) use roots::Roots;
