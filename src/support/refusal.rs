//! Errors whose cause is formatted, which takes memory that may not be there.

/// Returns an error of the given kind, with a formatted cause.
macro_rules! refuse {
    ($kind:ident, $($cause:tt)+) => {
        return Err(match $crate::support::memory::headroom() {
            Ok(()) => $crate::support::error::Error::new(
                $crate::support::error::ErrorKind::$kind,
                format!($($cause)+),
            ),
            Err(exhausted) => exhausted,
        })
    };
}
pub(crate) use refuse;
