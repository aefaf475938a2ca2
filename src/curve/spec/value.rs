//! The values in a spec: numbers and polynomials.

use std::fmt::{self, Write};

use crate::field::split_order;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::limits::DEGREE;
use crate::support::refuse;

/// Input shown in a message: escaped, and cut so that the message fits the C API's 255 bytes.
pub(super) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BYTES: usize = 40;
        f.write_char('\'')?;
        let mut written = 0;
        for c in self.0.chars() {
            written += c.escape_debug().map(char::len_utf8).sum::<usize>();
            if written > BYTES {
                return f.write_str("...'");
            }
            write!(f, "{}", c.escape_debug())?;
        }
        f.write_char('\'')
    }
}

/// Words with commas between them.
pub(super) struct Listed<I>(pub I);

impl<I: Iterator<Item = &'static str> + Clone> fmt::Display for Listed<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, word) in self.0.clone().enumerate() {
            write!(f, "{}{word}", if i == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

/// What is left to read of one key's value. Blanks may stand between any two tokens.
struct Reader<'a> {
    key: &'a str,
    rest: &'a str,
}

impl Reader<'_> {
    fn take(&mut self, token: &str) -> bool {
        let found =
            self.rest.get(..token.len()).is_some_and(|head| head.eq_ignore_ascii_case(token));
        if found {
            self.rest = self.rest[token.len()..].trim_start();
        }
        found
    }

    fn take_power_sign(&mut self) -> bool {
        self.take("^") || self.take("**")
    }

    fn expected<T>(&self, what: impl fmt::Display) -> Result<T> {
        if self.rest.is_empty() {
            refuse!(Spec, "key '{}': expected {what}, but the value ends", self.key);
        }
        refuse!(Spec, "key '{}': expected {what}, found {}", self.key, Quoted(self.rest))
    }

    fn too_large<T>(&self) -> Result<T> {
        refuse!(Limit, "key '{}': a number is too large, past the limit of 2^64 - 1", self.key)
    }

    /// `0x` starts a hexadecimal number only before a digit, since `0x^2` is a term.
    fn integer(&mut self) -> Result<u64> {
        let (text, radix) = match self.rest.as_bytes() {
            [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (&self.rest[2..], 16),
            _ => (self.rest, 10),
        };
        let (digits, rest) =
            text.split_at(text.find(|c: char| !c.is_digit(radix)).unwrap_or(text.len()));
        if digits.is_empty() {
            return self.expected("a whole number");
        }
        self.rest = rest.trim_start();
        u64::from_str_radix(digits, radix).or_else(|_| self.too_large())
    }

    /// One term without its sign, as its coefficient and degree.
    fn term(&mut self, variable: &str) -> Result<(u64, u64)> {
        let numbered = self.rest.starts_with(|c: char| c.is_ascii_digit());
        let coefficient = if numbered { self.integer()? } else { 1 };
        let times = numbered && self.take("*");
        if self.take(variable) {
            let degree = if self.take_power_sign() { self.integer()? } else { 1 };
            Ok((coefficient, degree))
        } else if times || self.rest.starts_with(char::is_alphabetic) {
            self.expected(format_args!("the variable {variable}"))
        } else if numbered {
            Ok((coefficient, 0))
        } else {
            self.expected("a term")
        }
    }
}

/// Reads `256`, `0x100` or `2^8`.
pub(super) fn number(key: &str, text: &str) -> Result<u64> {
    let mut reader = Reader { key, rest: text };
    let base = reader.integer()?;
    let exponent = if reader.take_power_sign() { reader.integer()? } else { 1 };
    if !reader.rest.is_empty() {
        refuse!(Spec, "key '{key}': {} is not a number such as 256, 0x100 or 2^8", Quoted(text));
    }
    let power = u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent));
    power.map_or_else(|| reader.too_large(), Ok)
}

/// Reads a polynomial over GF(q), constant coefficient first. Zero is `[0]`, as empty means absent.
pub(super) fn polynomial(key: &str, variable: char, q: u64, text: &str) -> Result<Vec<u32>> {
    const UNSEEN: u32 = u32::MAX;
    let (p, _) = split_order(q)?;
    let mut reader = Reader { key, rest: text };
    let mut coefficients = Vec::new();
    while !reader.rest.is_empty() {
        let negative = reader.take("-");
        if !negative && !reader.take("+") && !coefficients.is_empty() {
            return reader.expected("+ or -");
        }
        let (coefficient, degree) = reader.term(variable.encode_utf8(&mut [0; 4]))?;
        if degree > DEGREE {
            refuse!(Limit, "key '{key}': degree {degree} is past the limit of {DEGREE}");
        }
        if coefficient >= q {
            refuse!(Parameter, "key '{key}': coefficient {coefficient} is not below q = {q}");
        }
        let (coefficient, degree) = (coefficient as u32, degree as usize);
        if degree >= coefficients.len() {
            coefficients
                .try_reserve(degree + 1 - coefficients.len())
                .map_err(|_| Error::new(ErrorKind::Memory, "out of memory"))?;
            coefficients.resize(degree + 1, UNSEEN);
        }
        if coefficients[degree] != UNSEEN {
            refuse!(Spec, "key '{key}': repeated term of degree {degree}");
        }
        coefficients[degree] = if negative { negated(coefficient, p) } else { coefficient };
    }
    coefficients.iter_mut().filter(|c| **c == UNSEEN).for_each(|c| *c = 0);
    coefficients.truncate(coefficients.iter().rposition(|&c| c != 0).unwrap_or(0) + 1);
    Ok(coefficients)
}

/// Negates digit by digit, which needs no modulus.
fn negated(element: u32, p: u32) -> u32 {
    if element == 0 { 0 } else { negated(element / p, p) * p + (p - element % p) % p }
}

/// Coefficients and their variable, shown by falling degree as in `3*x^2+x+1`.
pub(super) struct Polynomial<'a>(pub &'a [u32], pub char);

impl fmt::Display for Polynomial<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(coefficients, variable) = *self;
        let mut sign = "";
        for (degree, &c) in coefficients.iter().enumerate().rev().filter(|(_, c)| **c != 0) {
            f.write_str(sign)?;
            sign = "+";
            match (c, degree) {
                (_, 0) => write!(f, "{c}")?,
                (1, _) => f.write_char(variable)?,
                _ => write!(f, "{c}*{variable}")?,
            }
            if degree > 1 {
                write!(f, "^{degree}")?;
            }
        }
        if sign.is_empty() { f.write_char('0') } else { Ok(()) }
    }
}
