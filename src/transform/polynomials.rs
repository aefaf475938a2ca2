//! Between a polynomial's values on a domain and its coefficients in plain powers of x.

use super::basis::Expansion;
use super::context::{Context, Setup};
use super::derivative::Derivative;
use super::diagonal::Scales;
use super::group::Domain;
use super::line::Line;
use crate::kernel::Elements;
use crate::support::error::Result;

pub(crate) struct Polynomials {
    line: Line,
    expansion: Expansion,
    derivative: Derivative,
    /// To the transform's normalised basis and back, unless that is the monic one.
    scales: Option<Scales>,
}

impl Polynomials {
    pub fn new(setup: Setup, domain: &Domain) -> Result<Self> {
        let scales = match domain.group.scales(setup.field)? {
            Some(factors) => Some(Scales::new(setup, &factors)?),
            None => None,
        };
        Ok(Self {
            line: Line::new(setup, domain, &[], 1)?,
            expansion: Expansion::of_group(setup, &domain.group, 1)?,
            derivative: Derivative::new(setup, domain, 1)?,
            scales,
        })
    }

    /// What the buffers of coefficients and of values must each hold.
    pub fn buffer_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.line.work_bytes(ops, lanes)
    }

    pub fn temp_bytes(&self, ops: &dyn Elements) -> usize {
        let changes = self.expansion.temp_bytes(ops).max(self.derivative.temp_bytes(ops));
        self.line.temp_bytes().max(changes)
    }

    /// Evaluates the first `count` of `coefficients`, which it destroys.
    pub fn evaluate(
        &self,
        cx: &mut Context,
        coefficients: &mut [u8],
        count: usize,
        values: &mut [u8],
    ) {
        let live = cx.bytes(count);
        self.expansion.expand(cx, &mut coefficients[..live]);
        if let Some(scales) = &self.scales {
            scales.forward.apply(cx, coefficients);
        }
        self.line.forward(cx, coefficients, live, values);
    }

    pub fn interpolate(&self, cx: &mut Context, values: &[u8], coefficients: &mut [u8]) {
        let len = cx.bytes(self.line.len());
        self.line.inverse(cx, values, coefficients, len);
        if let Some(scales) = &self.scales {
            scales.inverse.apply(cx, coefficients);
        }
        self.expansion.collapse(cx, &mut coefficients[..len]);
    }

    /// Replaces the `values` of f by those of f' plus some multiple of f.
    pub fn differentiate(&self, cx: &mut Context, spare: &mut [u8], values: &mut [u8]) {
        let len = cx.bytes(self.line.len());
        self.line.inverse(cx, values, spare, len);
        self.derivative.apply(cx, spare, values);
        self.line.forward(cx, values, len, spare);
        values[..len].copy_from_slice(&spare[..len]);
    }
}
