//! From a message's basis to the one that the transforms work in, axis by axis.
//!
//! That is the `fft` basis with each additive polynomial normalised, except that a dense base
//! transform takes monomials.

use crate::curve::{Basis, Curve};
use crate::field::Field;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::{collect, push, with_capacity};
use crate::transform::{Context, Expansion, Scales, Setup};

pub(super) struct Coefficients {
    /// Undone first: the `fft` basis of a dense base.
    collapse: Expansion,
    expansions: Vec<Expansion>,
    scales: Option<Scales>,
}

/// The normalising factor of each of the first `extent` cells, unless all are 1.
pub(super) fn scales(field: &Field, curve: &Curve, extent: usize) -> Result<Option<Vec<u32>>> {
    let width = curve.width(0);
    let base = if curve.dense { None } else { curve.domain.group.scales(field)? };
    let mut axes = collect([(extent / width, base)])?;
    for step in &curve.steps {
        push(&mut axes, (step.group.order(), step.group.scales(field)?))?;
    }
    if axes.iter().all(|(_, scales)| scales.is_none()) {
        return Ok(None);
    }
    let mut products = collect([1])?;
    for (len, scales) in axes {
        let mut longer = with_capacity(products.len() * len)?;
        for &product in &products {
            match &scales {
                Some(scales) => longer.extend(scales[..len].iter().map(|&s| field.mul(product, s))),
                None => longer.resize(longer.len() + len, product),
            }
        }
        products = longer;
    }
    Ok(Some(products))
}

impl Coefficients {
    pub fn new(setup: Setup, curve: &Curve, extent: usize, basis: Basis) -> Result<Self> {
        let base = || Expansion::of_group(setup, &curve.domain.group, curve.width(0));
        let collapse =
            if curve.dense && basis == Basis::Fft { base()? } else { Expansion::default() };
        let mut expansions = Vec::new();
        if basis == Basis::Monomial {
            if !curve.dense {
                push(&mut expansions, base()?)?;
            }
            for (i, step) in curve.steps.iter().enumerate() {
                let expansion = match &step.axis.polynomial {
                    Some(z) => Expansion::in_powers(setup, z, step.group.order(), 1)?,
                    None => Expansion::of_group(setup, &step.group, curve.width(i + 1))?,
                };
                push(&mut expansions, expansion)?;
            }
        }
        let scales = match scales(setup.field, curve, extent)? {
            Some(factors) => Some(Scales::new(setup, &factors)?),
            None => None,
        };
        Ok(Self { collapse, expansions, scales })
    }

    fn changes(&self) -> impl Iterator<Item = &Expansion> {
        self.expansions.iter().chain([&self.collapse])
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        self.changes().map(|change| change.temp_bytes(ops)).max().unwrap_or(0)
    }

    pub fn multiplications(&self, extent: usize) -> u64 {
        let scaled = if self.scales.is_some() { extent as u64 } else { 0 };
        scaled + self.changes().map(|change| change.multiplications(extent)).sum::<u64>()
    }

    pub fn forward(&self, cx: &mut Context, grid: &mut [u8]) {
        self.collapse.collapse(cx, grid);
        for expansion in &self.expansions {
            expansion.expand(cx, grid);
        }
        if let Some(scales) = &self.scales {
            scales.forward.apply(cx, grid);
        }
    }

    pub fn inverse(&self, cx: &mut Context, grid: &mut [u8]) {
        if let Some(scales) = &self.scales {
            scales.inverse.apply(cx, grid);
        }
        for expansion in self.expansions.iter().rev() {
            expansion.collapse(cx, grid);
        }
        self.collapse.expand(cx, grid);
    }
}
