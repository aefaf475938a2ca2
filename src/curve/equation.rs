//! One equation, which adds one coordinate to a curve.

use crate::field::Polynomial;
use crate::support::error::Result;

/// The side of an equation that holds its new coordinate z.
#[derive(PartialEq)]
pub(super) enum Left {
    /// A monic additive polynomial with all its roots in the field.
    Additive(Polynomial),
    /// z^m, with m dividing q - 1.
    Power(u32),
}

impl Left {
    pub fn degree(&self) -> usize {
        match self {
            Self::Additive(polynomial) => polynomial.degree(),
            Self::Power(m) => *m as usize,
        }
    }
}

/// How a coordinate of the transform appears to users.
#[derive(Default)]
pub(crate) struct Axis {
    /// The user's coordinate that it is a polynomial in, and that polynomial's degree.
    pub variable: usize,
    pub power: u32,
    /// The polynomial, unless it is the coordinate itself.
    pub polynomial: Option<Polynomial>,
    /// Its pole order.
    pub weight: u64,
}

impl Axis {
    pub(super) fn new(variable: usize, weight: u64) -> Self {
        Self { variable, power: 1, polynomial: None, weight }
    }

    pub(super) fn try_clone(&self) -> Result<Self> {
        let polynomial = self.polynomial.as_ref().map(Polynomial::try_clone).transpose()?;
        Ok(Self { polynomial, ..*self })
    }
}

pub(super) struct Equation {
    pub left: Left,
    /// A polynomial in the coordinate before.
    pub right: Polynomial,
    pub axis: Axis,
}
