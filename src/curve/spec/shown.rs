//! How the parts of a spec are written, in specs and in messages.

use std::fmt::{self, Write};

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
