//! What can go wrong, as a kind to match on and a cause to read.

use std::borrow::Cow;
use std::fmt;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A spec does not follow the grammar, or has an unknown, repeated or missing key.
    Spec,
    /// A parameter is out of range, or the curve lies outside the theory.
    Parameter,
    /// The request is past one of the documented limits.
    Limit,
    /// A buffer, a lane count or a list of shards has the wrong length.
    Length,
    /// An input symbol is not below the field's order.
    Symbol,
    /// An allocation failed.
    Memory,
    /// The kernel asked for does not run on this CPU.
    Kernel,
    /// The word is not in the code.
    NotACodeword,
    /// Too much is lost or wrong: what is left does not determine the data.
    Unrecoverable,
}

/// A refusal, with its cause in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Allocates nothing when `message` is a literal, so it can report a failed allocation.
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
