//! Which way a transform goes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From coefficients to values.
    Forward,
    /// From values to coefficients.
    Inverse,
}

impl Direction {
    #[inline(always)]
    pub fn is_inverse(self) -> bool {
        self == Self::Inverse
    }
}
