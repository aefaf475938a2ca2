//! Which way a transform goes.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    /// From coefficients to values.
    Forward,
    /// From values to coefficients.
    Inverse,
}

impl Direction {
    /// That of a loop which is compiled once for each.
    pub const fn of<const INVERSE: bool>() -> Self {
        if INVERSE { Self::Inverse } else { Self::Forward }
    }

    /// Whether it is from values to coefficients.
    #[inline(always)]
    pub fn is_inverse(self) -> bool {
        self == Self::Inverse
    }
}
