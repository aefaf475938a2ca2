//! The constants of a layer: the values of its level's polynomial on each block's sub-cosets.
//!
//! That polynomial is a homomorphism, so a value is a coarse part, from the coset's offset,
//! composed with a fine part, from the place within the coset.

use super::context::Setup;
use super::group::{Cosets, Group};
use crate::field::Field;
use crate::kernel::{Buffer, Layer, Table};
use crate::support::error::Result;
use crate::support::memory::{collect, with_capacity};

/// The most twiddles in a layer that are not worth splitting into their two parts.
const SMALL: usize = 4096;

pub(super) struct Nodes<'a> {
    field: &'a Field,
    group: &'a Group,
    pub radix: usize,
    coarse: Vec<u32>,
    fine: Vec<u32>,
}

impl<'a> Nodes<'a> {
    /// Those of layer `index` of `cosets`. A multiplicative inverse takes their reciprocals.
    pub fn new(field: &'a Field, cosets: Cosets<'a>, index: usize, inverse: bool) -> Result<Self> {
        let Cosets { group, offsets } = cosets;
        let level = &group.levels[index];
        let project = |z: u32| {
            let value = field.mul(level.polynomial.evaluate(field, z), level.normaliser);
            if inverse && !group.additive { field.inv(value) } else { value }
        };
        // At radix 2 a block needs its first node only.
        let levels = &group.levels[..index + usize::from(level.radix > 2)];
        let fine = group
            .span(field, levels.iter().map(|level| (level.radix, project(level.generator))))?;
        let coarse = collect(offsets.iter().map(|&z| project(z)))?;
        Ok(Self { field, group, radix: level.radix, coarse, fine })
    }

    fn len(&self) -> usize {
        self.coarse.len() * self.fine.len()
    }

    fn get(&self, index: usize) -> u32 {
        let coset = index as u32 / self.fine.len() as u32;
        let place = index as u32 % self.fine.len() as u32;
        self.group.compose(self.field, self.coarse[coset as usize], self.fine[place as usize])
    }

    /// Every node in order, through `convert`.
    pub fn list<T>(&self, convert: impl Fn(u32) -> T) -> Result<Vec<T>> {
        let mut list = with_capacity(self.len())?;
        for &coarse in &self.coarse {
            list.extend(
                self.fine.iter().map(|&fine| convert(self.group.compose(self.field, coarse, fine))),
            );
        }
        Ok(list)
    }

    fn layer(&self, table: Table) -> Layer {
        Layer { radix: self.radix, additive: self.group.additive, table }
    }

    pub fn uniform(&self, setup: Setup) -> Result<Layer> {
        let multipliers = self.list(|node| setup.ops.multiplier(node))?;
        Ok(self.layer(Table::Uniform {
            multipliers,
            trivial: setup.ops.multiplier(self.group.identity()[0]),
        }))
    }

    /// For a layer within each of `rows` rows, when a vector's elements are successive rows.
    pub fn per_element(&self, setup: Setup, rows: usize) -> Result<Layer> {
        let ops = setup.ops;
        let elements = setup.ops.vector_elements();
        let each = self.len() / rows;
        // A small table is quicker to read whole than to add up.
        let linear = self.group.additive && self.radix == 2 && self.len() > SMALL;
        let shift = if linear { each.min(self.fine.len()).ilog2() } else { 0 };
        let vectors = rows.div_ceil(elements) * (each >> shift);
        let coarse = (0..rows).step_by(elements).flat_map(|top| {
            (0..each).step_by(1 << shift).flat_map(move |place| {
                (top..top + elements)
                    .map(move |row| if row < rows { self.get(row * each + place) } else { 0 })
            })
        });
        let fine = self.fine[..if shift > 0 { 1 << shift } else { 0 }].iter();
        let fine_len = elements * fine.len();
        let fine = fine.flat_map(|&node| std::iter::repeat_n(node, elements));
        let mut coarse = Buffer::of_elements(ops, vectors * elements, coarse)?;
        let mut fine = Buffer::of_elements(ops, fine_len, fine)?;
        ops.prepare(&mut coarse);
        ops.prepare(&mut fine);
        Ok(self.layer(Table::PerElement { coarse, fine, shift }))
    }
}
