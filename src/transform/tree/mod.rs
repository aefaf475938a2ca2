//! The transform on a sequence of cosets, each refining the points of the one before.
//!
//! It has a layer for each level of each group. A layer of large prime radix is a section by
//! itself, and goes by convolutions. The runs of layers between those go by butterflies.

mod convolution;
mod cost;
mod hankel;
mod large;
mod layout;
mod residues;
mod roots;
mod run;
mod smooth;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use cost::{convolved_multiplications, transform_multiplications, transform_time};
pub(super) use roots::with_roots;

use super::context::{Context, Setup};
use super::group::Cosets;
use super::tables::Split;
use crate::kernel::Elements;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, push};
use cost::{Butterfly, forward_multiplications, span};
use large::Large;
use smooth::Smooth;

#[allow(clippy::large_enum_variant, reason = "a tree has few")]
enum Section {
    /// From the work buffer to the values.
    Smooth(Smooth),
    /// In place.
    Large(Large),
}

pub(crate) struct Tree {
    /// From the top down. There is at least one.
    sections: Vec<Section>,
    layers: Vec<Butterfly>,
    /// The blocks of the top layer.
    roots: usize,
    len: usize,
}

impl Tree {
    /// The transform of `width` columns on `stages`.
    pub fn new(setup: Setup, stages: &[Cosets], width: usize) -> Result<Self> {
        let mut splits = Vec::new();
        for &cosets in stages {
            for index in 0..cosets.group.levels.len() {
                push(&mut splits, Split { cosets, index })?;
            }
        }
        let layers = collect(splits.iter().map(|&split| Butterfly::of(setup.field, split)))?;
        let roots = stages[0].offsets.len();
        let len = roots * span(&layers) * width;
        let is_large = |number: usize| {
            let columns = span(&layers[number + 1..]) * width * setup.least_lanes();
            layers[number].is_large(setup.ops, splits[number].blocks(), columns)
        };

        let mut sections = Vec::new();
        let mut start = 0;
        while start < layers.len() || sections.is_empty() {
            let next_large = (start..layers.len()).find(|&number| is_large(number));
            let end = next_large.map_or(layers.len(), |number| number.max(start + 1));
            let columns = span(&layers[end..]) * width;
            let blocks = roots * span(&layers[..start]);
            let section = if next_large == Some(start) {
                Section::Large(Large::new(setup, splits[start], columns)?)
            } else {
                Section::Smooth(Smooth::new(setup, &splits[start..end], blocks, columns)?)
            };
            push(&mut sections, section)?;
            start = end;
        }
        Ok(Self { sections, layers, roots, len })
    }

    /// Coefficients, and so values, in one word.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Where a spare copy of the values starts in the work buffer, and its bytes. Only a smooth
    /// section that is not the last needs any.
    fn spare(&self, ops: &dyn Elements, lanes: usize) -> Range<usize> {
        let len = self.len * lanes * ops.element_bytes();
        let mut work = len;
        let mut is_needed = false;
        for (i, section) in self.sections.iter().enumerate() {
            if let Section::Smooth(smooth) = section {
                work = work.max(smooth.work_bytes(ops, lanes));
                is_needed |= i + 1 < self.sections.len();
            }
        }
        if !is_needed {
            return work..work;
        }
        let start = work.next_multiple_of(ALIGN);
        start..start + len
    }

    pub fn work_bytes(&self, ops: &dyn Elements, lanes: usize) -> usize {
        self.spare(ops, lanes).end
    }

    pub fn temp_bytes(&self) -> usize {
        let bytes = |section: &Section| match section {
            Section::Smooth(smooth) => smooth.temp_bytes(),
            Section::Large(large) => large.temp_bytes(),
        };
        self.sections.iter().map(bytes).max().unwrap_or(0)
    }

    /// Multiplications in a forward transform of one word that is zero past `live` coefficients.
    pub fn multiplications(&self, live: usize) -> u64 {
        forward_multiplications(self.layers.iter().copied(), self.len, self.len / self.roots, live)
    }

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are
    /// read: the rest count as zeros, which needs a single root.
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], mut live: usize, values: &mut [u8]) {
        let len = cx.bytes(self.len);
        for (i, section) in self.sections.iter().enumerate() {
            let is_last = i + 1 == self.sections.len();
            match section {
                Section::Smooth(smooth) => {
                    smooth.forward(cx, work, live, values);
                    if !is_last {
                        work[..len].copy_from_slice(&values[..len]);
                    }
                }
                Section::Large(large) => {
                    large.forward(cx, &mut work[..len], live);
                    if is_last {
                        values[..len].copy_from_slice(&work[..len]);
                    }
                }
            }
            live = len;
        }
    }

    /// Interpolates `values` into `work`. Past `live` bytes, the coefficients are right only up to
    /// a constant factor.
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8], live: usize) {
        let len = cx.bytes(self.len);
        for (i, section) in self.sections.iter().enumerate().rev() {
            let is_last = i + 1 == self.sections.len();
            let live = if i == 0 { live } else { len };
            match section {
                Section::Smooth(smooth) if is_last => smooth.inverse(cx, values, work, live),
                Section::Smooth(smooth) => {
                    let (work, spare) = work.split_at_mut(self.spare(cx.ops, cx.lanes).start);
                    spare[..len].copy_from_slice(&work[..len]);
                    smooth.inverse(cx, spare, work, live);
                }
                Section::Large(large) => {
                    if is_last {
                        work[..len].copy_from_slice(&values[..len]);
                    }
                    large.inverse(cx, &mut work[..len]);
                }
            }
        }
    }
}
