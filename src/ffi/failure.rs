//! A refusal on its way to C. Neither making one nor reporting it allocates.

use std::any::Any;
use std::ffi::c_char;
use std::fmt::{self, Write};

use super::status::*;
use crate::{Error, ErrorKind};

pub(super) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(super) enum Failure {
    /// The named argument is NULL.
    Null(&'static str),
    Length,
    Overlap,
    NotUtf8,
    /// A value that only C can express, such as an unknown enum constant.
    Parameter(&'static str),
    /// An input too long to read.
    Limit {
        what: &'static str,
        limit: usize,
    },
    NotACodeword,
    Core(Error),
    Panic(Box<dyn Any + Send>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

impl Failure {
    pub(super) fn status(&self) -> agc_status {
        match self {
            Self::Null(_) => AGC_ERR_NULL,
            Self::Length => AGC_ERR_LENGTH,
            Self::Overlap => AGC_ERR_OVERLAP,
            Self::NotUtf8 => AGC_ERR_SPEC,
            Self::Parameter(_) => AGC_ERR_PARAMETER,
            Self::Limit { .. } => AGC_ERR_LIMIT,
            Self::NotACodeword => AGC_ERR_NOT_A_CODEWORD,
            Self::Panic(_) => AGC_ERR_INTERNAL,
            Self::Core(error) => match error.kind() {
                ErrorKind::Spec => AGC_ERR_SPEC,
                ErrorKind::Parameter => AGC_ERR_PARAMETER,
                ErrorKind::Limit => AGC_ERR_LIMIT,
                ErrorKind::Length => AGC_ERR_LENGTH,
                ErrorKind::Symbol => AGC_ERR_SYMBOL,
                ErrorKind::Memory => AGC_ERR_MEMORY,
                ErrorKind::Kernel => AGC_ERR_KERNEL,
                ErrorKind::NotACodeword => AGC_ERR_NOT_A_CODEWORD,
                ErrorKind::Unrecoverable => AGC_ERR_UNRECOVERABLE,
            },
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null(name) => write!(f, "{name} is NULL"),
            Self::NotUtf8 => f.write_str("the spec is not UTF-8"),
            Self::Parameter(cause) => f.write_str(cause),
            Self::Limit { what, limit } => write!(f, "{what} is past the limit of {limit}"),
            Self::Core(error) => error.fmt(f),
            Self::Panic(payload) => {
                let literal = payload.downcast_ref::<&str>().copied();
                let cause = literal.or_else(|| Some(payload.downcast_ref::<String>()?));
                write!(f, "internal error: {}", cause.unwrap_or("a panic"))
            }
            Self::Length | Self::Overlap | Self::NotACodeword => {
                f.write_str(&describe(self.status()).to_string_lossy())
            }
        }
    }
}

impl agc_error {
    /// As many whole characters of `cause` as fit before the final NUL.
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        let mut writer = Truncating { error: Self { message: [0; _] }, used: 0 };
        // The only error is a full buffer, and then what fits has been written.
        let _ = write!(writer, "{cause}");
        writer.error
    }
}

/// Fills a message until the next character would leave no room for the NUL.
struct Truncating {
    error: agc_error,
    used: usize,
}

impl Write for Truncating {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if self.used + character.len_utf8() >= self.error.message.len() {
                return Err(fmt::Error);
            }
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                self.error.message[self.used] = byte as c_char;
                self.used += 1;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_cut_between_characters() {
        for wide in ["x", "κ", "≥", "𝔽"] {
            for lead in 0..4 {
                let cause = "a".repeat(lead) + &wide.repeat(300);
                let bytes = agc_error::new(format_args!("{cause}{lead}")).message;
                let bytes = bytes.map(|byte| byte.to_ne_bytes()[0]);
                let kept = std::ffi::CStr::from_bytes_until_nul(&bytes).unwrap().to_str().unwrap();
                assert!(cause.starts_with(kept));
                assert!(kept.len() + wide.len() > 255, "room was left after {} bytes", kept.len());
            }
        }
    }
}
