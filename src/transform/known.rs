//! The part of a domain that an interpolation starts from.

/// Where the columns of a matrix of values are known, by position in the domain.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    /// All `width` columns.
    pub whole: &'a [u32],
    pub width: usize,
    /// Only the first `narrow` columns.
    pub partly: &'a [u32],
    pub narrow: usize,
}
