//! The constants of a layer: the values of its level's polynomial on each block's sub-cosets.
//!
//! That polynomial is a homomorphism, so a value is a coarse part, from the coset's offset,
//! composed with a fine part, from the place within the coset.

use super::context::Setup;
use super::group::{Cosets, Group};
use crate::field::Field;
use crate::kernel::{Buffer, Layer, Layers, Shape, Table};
use crate::support::error::Result;
use crate::support::memory::{collect, push, with_capacity};

/// The most twiddles in a layer that are not worth splitting into their two parts.
const SMALL: usize = 4096;

/// One layer of a transform: level `index` of the group, on each of `cosets`.
#[derive(Clone, Copy)]
pub(super) struct Split<'a> {
    pub cosets: Cosets<'a>,
    pub index: usize,
}

impl Split<'_> {
    pub fn radix(self) -> usize {
        self.cosets.group.levels[self.index].radix
    }

    pub fn is_additive(self) -> bool {
        self.cosets.group.additive
    }

    /// The blocks that it splits.
    pub fn blocks(self) -> usize {
        let above = &self.cosets.group.levels[..self.index];
        self.cosets.offsets.len() * above.iter().map(|level| level.radix).product::<usize>()
    }
}

/// The powers of a generator of the prime subfield's units.
pub(super) fn prime_units(field: &Field) -> Result<Vec<u32>> {
    let count = field.characteristic() - 1;
    let generator = field.pow(field.generator(), ((field.order() - 1) / count).into());
    collect(field.powers(generator).take(count as usize))
}

/// The first point of each block's coset.
pub(super) struct Nodes<'a> {
    field: &'a Field,
    group: &'a Group,
    radix: usize,
    /// From each point of a block's coset to the next.
    pub step: u32,
    coarse: Vec<u32>,
    /// What spans the fine parts, each with its radix.
    generators: Vec<(usize, u32)>,
}

impl<'a> Nodes<'a> {
    /// Those of one layer.
    pub fn new(field: &'a Field, split: Split<'a>) -> Result<Self> {
        let Split { cosets: Cosets { group, offsets }, index } = split;
        let level = &group.levels[index];
        let project = |z: u32| level.value(field, z);
        let mut generators = with_capacity(index)?;
        let mut step = project(group.levels[0].generator);
        for (above, below) in group.levels[..index].iter().zip(&group.levels[1..]) {
            generators.push((above.radix, step));
            step = if group.additive {
                project(below.generator)
            } else {
                field.pow(step, above.radix as u64)
            };
        }
        let coarse = collect(offsets.iter().map(|&z| project(z)))?;
        Ok(Self { field, group, radix: level.radix, step, coarse, generators })
    }

    /// Their inverses in the group, which an inverse transform takes.
    pub fn inverted(mut self) -> Self {
        let Self { field, group, .. } = self;
        let invert = |z: u32| if group.additive { field.neg(z) } else { field.inv(z) };
        for z in &mut self.coarse {
            *z = invert(*z);
        }
        // In a multiplicative group each is a power of the one before, which saves a division.
        let mut power = None;
        for (radix, generator) in &mut self.generators {
            *generator = power.unwrap_or_else(|| invert(*generator));
            power = (!group.additive).then(|| field.pow(*generator, *radix as u64));
        }
        self.step = power.unwrap_or_else(|| invert(self.step));
        self
    }

    fn fine(&self) -> Result<Vec<u32>> {
        self.group.span(self.field, self.generators.iter().copied())
    }

    fn len(&self) -> usize {
        self.coarse.len() * self.generators.iter().map(|&(radix, _)| radix).product::<usize>()
    }

    /// Every node in order, through `convert`.
    pub fn list<T>(&self, convert: impl Fn(u32) -> T) -> Result<Vec<T>> {
        let fine = self.fine()?;
        let mut list = with_capacity(self.len())?;
        for &coarse in &self.coarse {
            let node = |&fine: &u32| self.group.compose(self.field, coarse, fine);
            list.extend(fine.iter().map(node).map(&convert));
        }
        Ok(list)
    }

    /// What [`Layer::table`] lists, as symbols.
    fn twiddles(&self) -> Result<Vec<u32>> {
        let field = self.field;
        let nodes = self.list(|node| node)?;
        if self.radix == 2 || self.group.additive {
            return Ok(nodes);
        }
        let lists_points = field.characteristic() == 2;
        let each = if lists_points { self.radix } else { self.radix - 1 };
        let mut twiddles = with_capacity(nodes.len() * each)?;
        for node in nodes {
            let ratio = if lists_points { self.step } else { node };
            let mut twiddle = node;
            twiddles.push(twiddle);
            for _ in 1..each {
                twiddle = field.mul(twiddle, ratio);
                twiddles.push(twiddle);
            }
        }
        Ok(twiddles)
    }

    /// The same as elements. The long tables of a plain FFT grow by whole vectors.
    fn twiddle_elements(&self, ops: &dyn Layers) -> Result<Buffer> {
        if self.group.additive || self.radix > 2 || self.coarse.len() > 1 {
            let twiddles = self.twiddles()?;
            return Buffer::of_elements(ops, twiddles.len(), twiddles);
        }
        let mut elements = Buffer::of_elements(ops, self.len(), [self.coarse[0]])?;
        let mut len = ops.element_bytes();
        for &(radix, mut generator) in self.generators.iter().rev() {
            let end = len * radix;
            while len < end {
                let more = len.min(end - len);
                elements.copy_within(..more, len);
                ops.scale(&mut elements[len..len + more], more, &[ops.multiplier(generator)]);
                generator = self.field.mul(generator, generator);
                len += more;
            }
        }
        Ok(elements)
    }

    fn layer(&self, ops: &dyn Layers, table: Table) -> Result<Layer> {
        let Self { field, radix, .. } = *self;
        let additive = self.group.additive;
        let mut shared = Vec::new();
        let mut points = Vec::new();
        if radix > 2 && additive {
            points = prime_units(field)?;
            shared = collect(points.iter().map(|&point| ops.multiplier(point)))?;
        } else if radix == 3 && field.characteristic() > 2 {
            push(&mut shared, ops.multiplier(self.step))?;
        } else if radix > 3 && field.characteristic() > 2 {
            // 1 / 2 in the prime subfield.
            let half = field.characteristic().div_ceil(2);
            let halves = collect(field.powers(self.step).take(radix).map(|z| field.mul(z, half)))?;
            for i in 1..radix {
                push(&mut shared, ops.multiplier(field.add(halves[i], halves[radix - i])))?;
                push(&mut shared, ops.multiplier(field.sub(halves[i], halves[radix - i])))?;
            }
        }
        Ok(Layer { radix, additive, table, shared, points })
    }

    pub fn uniform(&self, setup: Setup) -> Result<Layer> {
        let ops = setup.ops;
        let mut multipliers = self.twiddles()?;
        ops.to_multipliers(&mut multipliers);
        let trivial = ops.multiplier(self.group.identity()[0]);
        self.layer(ops, Table::Uniform { multipliers, trivial })
    }

    /// For a layer within each of `rows` rows, when a vector's elements are successive rows.
    pub fn per_element(&self, setup: Setup, rows: usize) -> Result<Layer> {
        let ops = setup.ops;
        let mut fine = Buffer::default();
        let mut shift = 0;
        // A small table is quicker to read whole than to add up.
        let twiddles = if self.group.additive && self.radix == 2 && self.len() > SMALL {
            let places = self.fine()?;
            shift = (self.len() / rows).min(places.len()).ilog2();
            if shift > 0 {
                let repeated = |&node: &u32| std::iter::repeat_n(node, ops.vector_elements());
                let count = ops.vector_elements() << shift;
                fine = Buffer::of_elements(ops, count, places.iter().flat_map(repeated))?;
                ops.prepare(&mut fine);
            }
            let nodes = self.coarse.iter().flat_map(|&coarse| {
                places.iter().step_by(1 << shift).map(move |&place| coarse ^ place)
            });
            Buffer::of_elements(ops, self.len() >> shift, nodes)?
        } else {
            self.twiddle_elements(ops)?
        };
        let pitch = twiddles.len() / rows;
        let columns = pitch / ops.element_bytes();
        let mut coarse = Buffer::zeroed(rows.next_multiple_of(ops.vector_elements()) * pitch)?;
        if columns == 1 {
            coarse[..twiddles.len()].copy_from_slice(&twiddles);
        } else {
            ops.to_panels(Shape { rows, columns, pitch }, &twiddles, &mut coarse);
        }
        ops.prepare(&mut coarse);
        self.layer(ops, Table::PerElement { coarse, fine, shift })
    }
}
