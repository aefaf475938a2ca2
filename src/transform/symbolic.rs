//! Additive transforms in characteristic 2, recorded as programs on long rows.
//!
//! A transform of many layers is split near the middle into columns and blocks, again and again, so
//! the program is local at every size of cache.

use std::ops::Range;

use super::context::Setup;
use super::group::Cosets;
use super::tables::Nodes;
use crate::kernel::{Builder, Cauchy, Row, TileLayers};
use crate::support::error::Result;
use crate::support::memory::push;

/// Runs `$body` with `$size` as the rows of a view of one tile. A recovery records thousands of
/// tiles on each call, several times as fast for knowing their size.
macro_rules! with_tile {
    ($view:expr, |$size:ident| $body:expr) => {
        with_tile!(@ $view, $size, $body, 1 2 3 4)
    };
    (@ $view:expr, $size:ident, $body:expr, $($layers:literal)+) => {
        match $view.layers.len() {
            0 => {}
            $($layers => {
                const $size: usize = 1 << $layers;
                $body
            })+
            _ => unreachable!("a tile larger than any kernel fuses"),
        }
    };
}

/// A top layer mostly copies if fewer than one in this many of its high inputs are not zero.
const SPARSE: usize = 8;

pub(crate) struct Network {
    /// For each layer from the top, the twiddle of each block.
    twiddles: Vec<Vec<u16>>,
    fused: usize,
}

/// The evenly spaced rows that some layers act on within one block.
#[derive(Clone)]
pub(crate) struct View {
    layers: Range<usize>,
    block: usize,
    start: usize,
    stride: usize,
}

impl View {
    fn rows(&self) -> impl Iterator<Item = usize> + use<> {
        let Self { start, stride, .. } = *self;
        (0..1 << self.layers.len()).map(move |i| start + i * stride)
    }

    /// What the `top` highest layers act on, one view for each column.
    fn columns(&self, top: usize) -> impl Iterator<Item = Self> + use<> {
        let Self { ref layers, block, start, stride } = *self;
        let first = layers.start;
        let below = layers.len() - top;
        (0..1 << below).map(move |i| Self {
            layers: first..first + top,
            block,
            start: start + i * stride,
            stride: stride << below,
        })
    }

    /// What the layers below those act on.
    fn blocks(&self, top: usize) -> impl Iterator<Item = Self> + use<> {
        let Self { ref layers, block, start, stride } = *self;
        let first = layers.start + top;
        let end = layers.end;
        let step = stride << (end - first);
        (0..1 << top).map(move |i| Self {
            layers: first..end,
            block: (block << top) + i,
            start: start + i * step,
            stride,
        })
    }

    /// A tile's entries of `list`.
    #[inline(always)]
    fn get<T: Copy, const R: usize>(&self, list: &[T]) -> [T; R] {
        let mut tile = [list[self.start]; R];
        for (i, entry) in tile.iter_mut().enumerate() {
            *entry = list[self.start + i * self.stride];
        }
        tile
    }

    #[inline(always)]
    fn set<const R: usize>(&self, tile: [Row; R], rows: &mut [Row]) {
        for (i, row) in tile.into_iter().enumerate() {
            rows[self.start + i * self.stride] = row;
        }
    }
}

impl Network {
    /// The stages must be additive, over GF(2^e) with e at most 16. `narrow` keeps tiles to eight
    /// rows: see `Layers::wants_narrow`.
    pub fn new<'a>(
        setup: Setup,
        stages: impl Iterator<Item = Cosets<'a>>,
        narrow: bool,
    ) -> Result<Self> {
        let mut twiddles = Vec::new();
        let fused = setup.ops.fused_if(narrow);
        for stage in stages {
            for index in 0..stage.group.levels.len() {
                push(
                    &mut twiddles,
                    Nodes::new(setup.field, stage, index, false)?.list(|node| node as u16)?,
                )?;
            }
        }
        Ok(Self { twiddles, fused })
    }

    pub fn whole(&self) -> View {
        View { layers: 0..self.twiddles.len(), block: 0, start: 0, stride: 1 }
    }

    /// How many of `layers` go in the upper half, when each half is whole tiles.
    fn upper(&self, layers: usize) -> usize {
        let tiles = layers.div_ceil(self.fused).max(1);
        layers - (layers * tiles.div_ceil(2)).div_ceil(tiles)
    }

    /// Those of a tile, indexed by node.
    #[inline(always)]
    fn twiddles<const R: usize>(&self, view: &View) -> [u16; R] {
        let mut twiddles = [0; R];
        let layers = &self.twiddles[view.layers.start..][..R.ilog2() as usize];
        for (depth, layer) in layers.iter().enumerate() {
            twiddles[1 << depth..2 << depth]
                .copy_from_slice(&layer[view.block << depth..][..1 << depth]);
        }
        twiddles
    }

    /// From coefficients to values, or back.
    pub fn transform(
        &self,
        program: &mut Builder,
        rows: &mut [Row],
        view: &View,
        inverse: bool,
    ) -> Result<()> {
        let layers = view.layers.len();
        if layers <= self.fused {
            with_tile!(view, |R| view.set(
                program.butterflies::<R>(inverse, view.get(rows), || self.twiddles(view))?,
                rows
            ));
            return Ok(());
        }
        let top = self.upper(layers);
        if inverse {
            for part in view.blocks(top).chain(view.columns(top)) {
                self.transform(program, rows, &part, inverse)?;
            }
        } else {
            for part in view.columns(top).chain(view.blocks(top)) {
                self.transform(program, rows, &part, inverse)?;
            }
        }
        Ok(())
    }

    /// The whole transform, calling `finished` with each index as soon as its row is final. What
    /// that records then finds the row still in the cache.
    pub fn transform_each(
        &self,
        program: &mut Builder,
        rows: &mut [Row],
        inverse: bool,
        mut finished: impl FnMut(&mut Builder, usize, Row) -> Result<()>,
    ) -> Result<()> {
        // A top layer that mostly copies goes by itself. The halves then take turns in one scratch.
        let high = &rows[rows.len() / 2..];
        let copies =
            !inverse && SPARSE * high.iter().filter(|&&row| row != Row::ZERO).count() < high.len();
        let whole = self.whole();
        let top = self.upper(self.twiddles.len());
        let top = if copies { top.min(1) } else { top };
        let mut finish = |program: &mut Builder, rows: &mut [Row], part: View| -> Result<()> {
            self.transform(program, rows, &part, inverse)?;
            for at in part.rows() {
                finished(program, at, rows[at])?;
            }
            Ok(())
        };
        if inverse {
            for block in whole.blocks(top) {
                self.transform(program, rows, &block, inverse)?;
            }
            for column in whole.columns(top) {
                finish(program, rows, column)?;
            }
        } else {
            for column in whole.columns(top) {
                self.transform(program, rows, &column, inverse)?;
            }
            for block in whole.blocks(top) {
                finish(program, rows, block)?;
            }
        }
        Ok(())
    }

    /// A truncated transform. Each row comes in as a coefficient where `given`, and else as a
    /// value, and goes out as the other. Setting a bit of a given index must give another.
    ///
    /// Blocks are solved in order. As soon as all the blocks that a column has values from are
    /// solved, that column is, which gives the coefficients that the later blocks need.
    pub fn solve(
        &self,
        program: &mut Builder,
        rows: &mut [Row],
        view: &View,
        given: &[bool],
    ) -> Result<()> {
        let layers = view.layers.len();
        let first = view.start;
        let last = view.start + ((1 << layers) - 1) * view.stride;
        if given[first] == given[last] {
            return self.transform(program, rows, view, !given[first]);
        }
        if layers == 1 {
            let value = rows[first];
            let slope = rows[last];
            rows[first] =
                program.mul_add(value, self.twiddles[view.layers.start][view.block], slope)?;
            rows[last] = program.sum(value, slope)?;
            return Ok(());
        }
        // Each column must have its values first. Layers of two stages together may not give that.
        let in_order = |column: View| column.rows().map(|at| given[at]).is_sorted();
        let top = (2..=self.upper(layers))
            .rev()
            .find(|&top| view.columns(top).all(in_order))
            .unwrap_or(1);
        let mut blocks = view.blocks(top);
        for solved in 0..=1 << top {
            for column in view.columns(top) {
                let is_given = |i: usize| i == 1 << top || given[column.start + i * column.stride];
                if is_given(solved) && (solved == 0 || !is_given(solved - 1)) {
                    self.solve(program, rows, &column, given)?;
                }
            }
            if let Some(block) = blocks.next() {
                self.solve(program, rows, &block, given)?;
            }
        }
        Ok(())
    }

    /// Its layers: the bits of a position.
    pub fn layers(&self) -> usize {
        self.twiddles.len()
    }

    /// The rows that a whole transform computes, tile after tile.
    pub fn rows_computed(&self) -> usize {
        self.layers().div_ceil(self.fused) << self.layers()
    }

    /// The inverse transform takes the value at `position` to each coefficient times a product,
    /// with this factor for each `bit` that the coefficient's index lacks.
    #[inline]
    pub fn inverse_factor(&self, bit: usize, position: u32) -> u32 {
        let twiddle = self.twiddles[self.layers() - 1 - bit][position as usize >> (bit + 1)];
        u32::from(twiddle) ^ (!position >> bit & 1)
    }

    /// The Cauchy sums on the domain of its top `layers`, which must have a Cantor basis.
    pub fn cauchy(&self, layers: usize, tiles: TileLayers) -> Result<Cauchy> {
        Cauchy::new(&self.twiddles[..layers], tiles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::kernel::testing::{back_ends, random, run};
    use crate::transform::group::{Domain, Group};
    use crate::transform::testing::values;

    /// With all rows given, or none, this is the forward transform or the inverse.
    #[test]
    fn solving_gives_the_other_side_of_each_row() {
        const SIZE: usize = 64;
        let field = &Field::new(1 << 16, None).unwrap();
        let group = Group::additive(field, 1 << 16, |i| i as u32, SIZE.ilog2()).unwrap();
        let domain = Domain { group, with_zero: false };
        let coefficients = random(field, 6, SIZE);
        let values = values(field, &domain, &coefficients);
        for ops in back_ends(field) {
            let setup = Setup { field, ops: &*ops, wide: true };
            let network = Network::new(setup, [domain.cosets()].into_iter(), false).unwrap();
            for first_given in [0, 1, 23, 48, SIZE] {
                let given = Vec::from_iter((0..SIZE).map(|at| at >= first_given));
                let mut program = Builder::new(SIZE, 0).unwrap();
                let mut rows = Vec::from_iter((0..SIZE).map(|at| program.input(at)));
                network.solve(&mut program, &mut rows, &network.whole(), &given).unwrap();
                for row in rows {
                    program.output(row).unwrap();
                }
                let joined = |low: &[u32], high: &[u32]| {
                    let symbols = low[..first_given].iter().chain(&high[first_given..]);
                    Vec::from_iter(symbols.map(|&symbol| vec![symbol]))
                };
                let outputs =
                    run(&*ops, &program.finish().unwrap(), &joined(&values, &coefficients), SIZE);
                assert_eq!(outputs, Some(joined(&coefficients, &values)));
            }
        }
    }
}
