//! Additive transforms in characteristic 2, recorded as programs on long rows.
//!
//! A transform of many layers is split near the middle into columns and blocks, again and again, so
//! the program is local at every size of cache.

use super::context::Setup;
use super::group::Cosets;
use super::tables::{Nodes, Split};
use super::view::View;
use crate::field::Field;
use crate::kernel::{Builder, Cauchy, Direction, Layers, Row, TileLayers};
use crate::support::error::Result;
use crate::support::memory::{ALIGN, COLD, PAGE, collect, filled, push, with_capacity};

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

/// Lagrange's formula beats a truncated transform on so many layers, for so many missing values,
/// where a register holds a cache line.
const LAGRANGE_LAYERS: usize = 4;
const LAGRANGE_OUTPUTS: usize = 4;

/// Where the caller's rows are likely to lie when a program reads them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    Near,
    /// In memory, and so long that the hardware prefetches them. A tile must then have no more rows
    /// than a cache set has ways, as the rows often share one.
    Far,
}

impl Reach {
    /// For a transform of so many `rows`, of `len` bytes.
    pub fn of(ops: &dyn Layers, rows: usize, len: usize) -> Self {
        /// With fewer rows, the pass that narrow tiles add costs more than they save.
        const LEAST_ROWS: usize = 256;
        let is_far = rows >= LEAST_ROWS && len >= (COLD / rows).max(PAGE / 2);
        if is_far && ops.fused_narrow() < ops.fused_on_strided_rows() {
            Self::Far
        } else {
            Self::Near
        }
    }
}

pub(crate) struct Network {
    /// For each layer from the top, the twiddle of each block.
    twiddles: Vec<Vec<u16>>,
    /// The most layers for Lagrange's formula. Only the first stage's basis goes by degree.
    lagrange_layers: usize,
    fused: usize,
}

impl Network {
    /// The stages must be additive, over GF(2^e) with e at most 16.
    pub fn new<'a>(
        setup: Setup,
        stages: impl Iterator<Item = Cosets<'a>>,
        reach: Reach,
    ) -> Result<Self> {
        let mut twiddles = Vec::new();
        let fused = match reach {
            Reach::Near => setup.ops.fused_on_strided_rows(),
            Reach::Far => setup.ops.fused_narrow(),
        };
        let mut first_stage = None;
        for stage in stages {
            first_stage.get_or_insert(stage.group.levels.len());
            for index in 0..stage.group.levels.len() {
                let nodes = Nodes::new(setup.field, Split { cosets: stage, index })?;
                push(&mut twiddles, nodes.list(|node| node as u16)?)?;
            }
        }
        let pays = setup.ops.register_bytes() >= ALIGN;
        let lagrange_layers = if pays { first_stage.unwrap_or(0).min(LAGRANGE_LAYERS) } else { 0 };
        Ok(Self { twiddles, lagrange_layers, fused })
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
        direction: Direction,
    ) -> Result<()> {
        let layers = view.layers.len();
        if layers <= self.fused {
            with_tile!(view, |R| {
                let tile = view.get::<_, R>(rows);
                view.set(program.butterflies(direction, tile, || self.twiddles(view))?, rows)
            });
            return Ok(());
        }
        let top = self.upper(layers);
        if direction.is_inverse() {
            for part in view.blocks(top).chain(view.columns(top)) {
                self.transform(program, rows, &part, direction)?;
            }
        } else {
            for part in view.columns(top).chain(view.blocks(top)) {
                self.transform(program, rows, &part, direction)?;
            }
        }
        Ok(())
    }

    /// The forward transform of one stage: each coset's `width` columns, for all its cosets.
    pub fn evaluate_cosets(
        &self,
        program: &mut Builder,
        rows: &mut [Row],
        width: usize,
    ) -> Result<()> {
        for (block, first) in (0..rows.len()).step_by(width << self.layers()).enumerate() {
            for start in first..first + width {
                let view = View { block, start, stride: width, ..self.whole() };
                self.transform(program, rows, &view, Direction::Forward)?;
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
        direction: Direction,
        mut finished: impl FnMut(&mut Builder, usize, Row) -> Result<()>,
    ) -> Result<()> {
        // A top layer that mostly copies goes by itself. The halves then take turns in one scratch.
        let high = &rows[rows.len() / 2..];
        let nonzero = || high.iter().filter(|&&row| row != Row::ZERO).count();
        let copies = direction == Direction::Forward && SPARSE * nonzero() < high.len();
        let whole = self.whole();
        let top = self.upper(self.twiddles.len());
        let top = if copies { top.min(1) } else { top };
        let mut finish = |program: &mut Builder, rows: &mut [Row], part: View| -> Result<()> {
            self.transform(program, rows, &part, direction)?;
            for at in part.rows() {
                finished(program, at, rows[at])?;
            }
            Ok(())
        };
        if direction.is_inverse() {
            for block in whole.blocks(top) {
                self.transform(program, rows, &block, direction)?;
            }
            for column in whole.columns(top) {
                finish(program, rows, column)?;
            }
        } else {
            for column in whole.columns(top) {
                self.transform(program, rows, &column, direction)?;
            }
            for block in whole.blocks(top) {
                finish(program, rows, block)?;
            }
        }
        Ok(())
    }

    /// Completes a word: each row that `is_check` comes in as zero, and goes out as its value. The
    /// others come in as values, and are used up. `is_check` is as `given` for [`Self::solve`].
    pub fn complete(
        &self,
        field: &Field,
        program: &mut Builder,
        rows: &mut [Row],
        is_check: &[bool],
    ) -> Result<()> {
        self.solve_view(program, rows, &self.whole(), is_check, Some(field))
    }

    /// A truncated transform. Each row comes in as a coefficient where `given`, and else as a
    /// value, and goes out as the other. Setting a bit of a given index must give another.
    pub fn solve(&self, program: &mut Builder, rows: &mut [Row], given: &[bool]) -> Result<()> {
        self.solve_view(program, rows, &self.whole(), given, None)
    }

    /// Lagrange's formula on a tile of the top layers, whose last `missing` coefficients are zero.
    /// It reads each value once, where a transform would go over them two or three times.
    fn extrapolate(
        &self,
        field: &Field,
        program: &mut Builder,
        rows: &mut [Row],
        view: &View,
        missing: usize,
    ) -> Result<()> {
        let places = collect(view.rows())?;
        let known = places.len() - missing;
        // The points of the tile: each twiddle of its last layer, and that plus 1.
        let twiddles = &self.twiddles[view.layers.end - 1];
        let point = |i: usize| u32::from(twiddles[i / 2]) ^ (i as u32 & 1);
        let vanishing = |at: usize| {
            let others = (0..known).filter(|&other| other != at);
            others.fold(1, |product, other| field.mul(product, point(at) ^ point(other)))
        };
        let at_missing = collect((known..places.len()).map(vanishing))?;
        let mut values = with_capacity(known)?;
        let mut entries = with_capacity(known * missing)?;
        for from in (0..known).filter(|&from| rows[places[from]] != Row::ZERO) {
            values.push(rows[places[from]]);
            let slope = vanishing(from);
            for (to, &product) in (known..).zip(&at_missing) {
                entries.push(field.div(product, field.mul(slope, point(to) ^ point(from))) as u16);
            }
        }
        let mut found = filled(Row::ZERO, missing)?;
        if !values.is_empty() {
            program.matrix(&entries, &mut values, &mut found)?;
        }
        for (&place, row) in places[known..].iter().zip(found) {
            rows[place] = row;
        }
        Ok(())
    }

    /// With a field for `completing`, the view starts at the top layer, its given rows are zero,
    /// and its other coefficients are not wanted.
    ///
    /// Blocks are solved in order. As soon as all the blocks that a column has values from are
    /// solved, that column is, which gives the coefficients that the later blocks need.
    fn solve_view(
        &self,
        program: &mut Builder,
        rows: &mut [Row],
        view: &View,
        given: &[bool],
        completing: Option<&Field>,
    ) -> Result<()> {
        let layers = view.layers.len();
        let first = view.start;
        let last = view.start + ((1 << layers) - 1) * view.stride;
        if given[first] == given[last] {
            let direction = if given[first] { Direction::Forward } else { Direction::Inverse };
            return self.transform(program, rows, view, direction);
        }
        if let Some(field) = completing
            && (2..=self.lagrange_layers).contains(&layers)
        {
            let missing = view.rows().filter(|&at| given[at]).count();
            if missing <= LAGRANGE_OUTPUTS {
                return self.extrapolate(field, program, rows, view, missing);
            }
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
                    self.solve_view(program, rows, &column, given, completing)?;
                }
            }
            if let Some(block) = blocks.next() {
                self.solve_view(program, rows, &block, given, None)?;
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

    /// At `position`, the value of the polynomial that vanishes on the first 2^`bit` points.
    pub fn level(&self, bit: usize, position: u32) -> u32 {
        self.inverse_factor(bit, position) ^ 1
    }

    /// The Cauchy sums on the domain of its top `layers`, which must have a Cantor basis.
    pub fn cauchy(&self, layers: usize, tiles: TileLayers) -> Result<Cauchy> {
        Cauchy::new(&self.twiddles[..layers], tiles)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::testing::{back_ends, random, run};
    use crate::transform::group::{Domain, Group};
    use crate::transform::testing::values;

    /// Few missing values go by Lagrange's formula, and many by a truncated transform.
    #[test]
    fn completing_gives_the_missing_values() {
        const SIZE: usize = 256;
        let field = &Field::new(256, None).unwrap();
        let group = Group::additive(field, 256, |i| i as u32, SIZE.ilog2()).unwrap();
        let domain = Domain { group, with_zero: false };
        for ops in back_ends(field) {
            let setup = Setup { field, ops: &*ops, wide: true };
            let network = Network::new(setup, [domain.cosets()].into_iter(), Reach::Near).unwrap();
            for known in [250, 201, 100] {
                let mut coefficients = random(field, 7, SIZE);
                coefficients[known..].fill(0);
                let word = values(field, &domain, &coefficients).into_iter();
                let word = Vec::from_iter(word.map(|symbol| vec![symbol]));
                let positions = Vec::from_iter(0..known as u32);
                let (mut program, mut rows) = Builder::on_word(&positions, SIZE).unwrap();
                let is_check = Vec::from_iter((0..SIZE).map(|at| at >= known));
                network.complete(field, &mut program, &mut rows, &is_check).unwrap();
                for &row in &rows[known..] {
                    program.output(row).unwrap();
                }
                let outputs = run(&*ops, &program.finish().unwrap(), &word[..known], SIZE - known);
                assert_eq!(outputs.as_deref(), Some(&word[known..]));
            }
        }
    }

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
            let network = Network::new(setup, [domain.cosets()].into_iter(), Reach::Near).unwrap();
            for first_given in [0, 1, 23, 48, SIZE] {
                let given = Vec::from_iter((0..SIZE).map(|at| at >= first_given));
                let mut program = Builder::new(SIZE, 0).unwrap();
                let mut rows = Vec::from_iter((0..SIZE).map(|at| program.input(at)));
                network.solve(&mut program, &mut rows, &given).unwrap();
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
