//! Solves one equation over each point so far.

use super::equation::Left;
use crate::field::{Field, Polynomial, Roots};
use crate::support::error::Result;
use crate::support::memory::{collect, filled, push};
use crate::transform::Group;

/// In a table of solutions: there is none.
const NONE: u32 = u32::MAX;

/// What lies over one point.
pub(super) enum Fibre {
    /// A coset of the step's group, by one of its elements.
    Split(u32),
    /// The single point z = 0.
    Ramified,
    Empty,
}

pub(super) struct Solver {
    pub group: Group,
    method: Method,
}

enum Method {
    /// The left side has degree 1.
    Identity,
    /// The least solution for each right side.
    Table(Vec<u32>),
    /// With the m-th roots of unity.
    Roots { roots: Roots, unity: Vec<u32> },
}

impl Solver {
    pub fn new(field: &Field, left: &Left) -> Result<Self> {
        if left.degree() == 1 {
            return Ok(Self {
                group: Group::additive(field, 1, |_| 0, 0)?,
                method: Method::Identity,
            });
        }
        match left {
            Left::Additive(polynomial) => Self::additive(field, polynomial),
            &Left::Power(m) => {
                let group = Group::multiplicative(field, m)?;
                let roots = Roots::new(field, m)?;
                let method = Method::Roots { roots, unity: group.elements(field)? };
                Ok(Self { group, method })
            }
        }
    }

    fn additive(field: &Field, polynomial: &Polynomial) -> Result<Self> {
        let q = field.order() as usize;
        let p = field.characteristic() as usize;
        // The values at all elements, by linearity in their digits.
        let mut values = filled(0, q)?;
        for unit in (0..field.degree()).map(|i| p.pow(i)) {
            let step = polynomial.evaluate(field, unit as u32);
            for z in unit..unit * p {
                values[z] = field.add(values[z - unit], step);
            }
        }
        let mut least = filled(NONE, q)?;
        let mut kernel = Vec::new();
        for (z, &value) in values.iter().enumerate() {
            least[value as usize] = least[value as usize].min(z as u32);
            if value == 0 {
                push(&mut kernel, z as u32)?;
            }
        }
        let group = Group::additive(field, kernel.len(), |i| kernel[i], kernel.len().ilog(p))?;
        Ok(Self { group, method: Method::Table(least) })
    }

    pub fn solve(&self, field: &Field, right: u32) -> Fibre {
        match &self.method {
            Method::Identity => Fibre::Split(right),
            Method::Table(least) => match least[right as usize] {
                NONE => Fibre::Empty,
                z => Fibre::Split(z),
            },
            Method::Roots { roots, .. } => {
                if right == 0 {
                    return Fibre::Ramified;
                }
                roots.of(field, right).map_or(Fibre::Empty, Fibre::Split)
            }
        }
    }

    /// The least element of the fibre through `z`, which `solve` gave. This walks the whole fibre,
    /// so it waits until the code is known to be within the limits.
    pub fn least(&self, field: &Field, z: u32) -> u32 {
        match &self.method {
            Method::Roots { unity, .. } => unity.iter().map(|&w| field.mul(z, w)).fold(z, u32::min),
            Method::Identity | Method::Table(_) => z,
        }
    }
}

/// The points below a step that have something over them, by position.
#[derive(Default)]
pub(crate) struct Selection {
    pub split: Vec<u32>,
    pub ramified: Vec<u32>,
}

impl Selection {
    /// The first `split` positions, and `ramified` more.
    pub fn in_order(split: usize, ramified: usize) -> Result<Self> {
        let end = (split + ramified) as u32;
        let split = split as u32;
        Ok(Self { split: collect(0..split)?, ramified: collect(split..end)? })
    }
}
