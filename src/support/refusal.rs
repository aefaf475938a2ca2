//! Errors whose cause is formatted, which takes memory that may not be there.

use std::fmt::{self, Write};

use super::error::{Error, ErrorKind};
use super::memory::exhausted;

/// Text that fails to grow, where a `String` would abort.
struct Text(String);

impl Write for Text {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.0.try_reserve(more.len()).map_err(|_| fmt::Error)?;
        self.0.push_str(more);
        Ok(())
    }
}

/// `format!`, but a failed allocation is an error.
pub(crate) fn formatted(text: fmt::Arguments) -> Result<String, Error> {
    let mut written = Text(String::new());
    written.write_fmt(text).map_err(|_| exhausted())?;
    Ok(written.0)
}

/// An error of `kind`, or else of memory.
#[cold]
pub(crate) fn refusal(kind: ErrorKind, cause: fmt::Arguments) -> Error {
    formatted(cause).map_or_else(|exhausted| exhausted, |cause| Error::new(kind, cause))
}

/// Returns an error of the given kind, with a formatted cause.
macro_rules! refuse {
    ($kind:ident, $($cause:tt)+) => {
        return Err($crate::support::refusal(
            $crate::support::error::ErrorKind::$kind,
            format_args!($($cause)+),
        ))
    };
}
pub(crate) use refuse;
