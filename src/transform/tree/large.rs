//! A layer of large prime radix r, by convolutions, in place.
//!
//! A block's coset is first moved to the group itself. For f(z y), coefficient k is scaled by z^k.
//! For f(z + y), that is followed by the shift y → y + 1, which is a convolution with 1 / k!, and
//! by the scaling's inverse.
//!
//! The values on the group are then sums of a_k ω^(j k), where ω is a root of unity of order r,
//! or generates F_r. As j k = C(j + k, 2) - C(j, 2) - C(k, 2), they are one convolution
//! (Bluestein's).

use std::iter::repeat_n;

use super::convolution::Convolver;
use super::cost::Butterfly;
use super::hankel::{Hankel, Order, Target};
use crate::kernel::{Direction, Layer, Pass, Plain, Table, Threads};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, carve, collect, push, round_up, with_capacity};
use crate::transform::context::{Context, Setup};
use crate::transform::diagonal::Diagonal;
use crate::transform::tables::{Nodes, Split, prime_units};

/// Rows of this many vectors are scaled one at a time, and shorter ones element by element.
const LONG_ROW: usize = 2;

/// The factors z^k of row k in each block.
struct Scaling {
    diagonal: Diagonal,
    /// The columns that share an entry of the diagonal.
    columns: usize,
}

impl Scaling {
    fn new(setup: Setup, nodes: &[u32], radix: usize, columns: usize) -> Result<Self> {
        let wide = setup.wide || columns >= LONG_ROW * setup.ops.vector_elements();
        let copies = if wide { 1 } else { columns };
        let factors = nodes.iter().flat_map(|&z| setup.field.powers(z).take(radix));
        let factors = factors.flat_map(|factor| repeat_n(factor, copies));
        let count = nodes.len() * radix * copies;
        let diagonal = Diagonal::new(Setup { wide, ..setup }, count, factors)?;
        Ok(Self { diagonal, columns: columns / copies })
    }

    fn apply(&self, cx: &Context, data: &mut [u8]) {
        let lanes = cx.lanes * self.columns;
        let cx = &Context { ops: cx.ops, lanes, threads: Threads::ONE, temp: &mut [] };
        self.diagonal.apply(cx, data);
    }
}

/// What moves each block's coset to the group, and back.
struct Translation {
    by_powers: Scaling,
    by_reciprocals: Scaling,
    /// If additive, the shifts by 1 and by -1, and the blocks whose z is not 0.
    shifts: Option<Shifts>,
    moved: Vec<u32>,
}

struct Shifts {
    by_one: Hankel,
    by_minus_one: Hankel,
}

/// The shift y → y + `step` in characteristic p, with its results from the last to the first.
fn shift(setup: Setup, convolver: &Convolver, step: u32) -> Result<Hankel> {
    let field = setup.field;
    let p = field.characteristic() as usize;
    let mut factorials = with_capacity(p)?;
    factorials.push(1);
    for k in 1..p {
        factorials.push(field.mul(factorials[k - 1], k as u32));
    }
    let reciprocals = collect(factorials.iter().rev().map(|&factorial| field.inv(factorial)))?;
    let kernel = |i: usize| match i.checked_sub(p - 1) {
        Some(k) => field.mul(reciprocals[p - 1 - k], if k % 2 == 0 { 1 } else { step }),
        None => 0,
    };
    Hankel::new(setup.ops, convolver, &factorials, kernel, &reciprocals)
}

/// The map to the sums of x_k ω^(j k), where `roots` are all the powers of ω.
fn fourier(setup: Setup, convolver: &Convolver, roots: &[u32]) -> Result<Hankel> {
    let order = roots.len();
    let rows = convolver.dimensions.terms;
    let reduced = |sum: usize| sum.min(sum.wrapping_sub(order));
    // C(i, 2) modulo the order.
    let mut logs = with_capacity::<u32>(2 * rows - 1)?;
    let mut log = 0;
    let mut step = 0;
    for _ in 0..2 * rows - 1 {
        logs.push(log as u32);
        log = reduced(log + step);
        step = reduced(step + 1);
    }
    let chirp = collect(logs[..rows].iter().map(|&log| roots[reduced(order - log as usize)]))?;
    Hankel::new(setup.ops, convolver, &chirp, |i| roots[logs[i] as usize], &chirp)
}

/// Horner's rule on a single block, which is quicker while it has at most `inputs` coefficients.
struct Horner {
    layer: Layer,
    inputs: usize,
    /// The bytes of one thread's temporaries.
    temp: usize,
}

impl Horner {
    /// For rows of `columns` elements, on the group whose ω has the powers `roots`.
    fn new(setup: Setup, butterfly: Butterfly, roots: Vec<u32>, columns: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let Butterfly { radix, additive, .. } = butterfly;
        let vectors = columns.div_ceil(ops.vector_elements());
        let term_time = (radix * vectors * ops.product_cost()) as u64;
        let terms = butterfly.convolved_time(ops, columns) / term_time;
        let inputs = radix.min(terms as usize + 1);

        // The group's elements in order.
        let mut multipliers = if additive { collect(0..field.characteristic())? } else { roots };
        ops.to_multipliers(&mut multipliers);
        let table = Table::Uniform { trivial: multipliers[0], multipliers };
        let layer = Layer { radix, additive, table, shared: Vec::new(), points: Vec::new() };

        // Rows that are not whole vectors are copied to some that are.
        let padded = if columns.is_multiple_of(ops.vector_elements()) { 0 } else { vectors };
        let bytes = (radix * padded + inputs) * ops.vector_bytes() + ALIGN;
        Ok(Self { layer, inputs, temp: bytes.next_multiple_of(ALIGN) })
    }
}

pub(super) struct Large {
    radix: usize,
    additive: bool,
    /// The number of each block, and the columns of their rows.
    blocks: Vec<u32>,
    columns: usize,
    convolver: Convolver,
    fourier: Hankel,
    /// If additive, the powers of ω as integers.
    units: Vec<u32>,
    /// `None` if every coset is the group.
    translation: Option<Translation>,
    horner: Option<Horner>,
    /// The multipliers of 1, and of what the inverse's sums are scaled by: 1 / r, or -1.
    one: u32,
    rescale: u32,
    temp: usize,
}

impl Large {
    pub fn new(setup: Setup, split: Split, columns: usize) -> Result<Self> {
        let Setup { field, ops, .. } = setup;
        let butterfly = Butterfly::of(field, split);
        let Butterfly { radix, additive, .. } = butterfly;
        let all_columns = columns * setup.least_lanes();
        let dimensions = butterfly.dimensions.expect("the radix is large");
        let convolver = Convolver::new(setup, dimensions, split.blocks() * all_columns)?;
        let nodes = Nodes::new(field, split)?;
        let mut units = Vec::new();
        let roots = if additive {
            units = prime_units(field)?;
            collect(units.iter().copied())?
        } else {
            collect(field.powers(nodes.step).take(radix))?
        };
        let fourier = fourier(setup, &convolver, &roots)?;
        let translation = Self::translation(setup, split, &convolver, nodes.list(|z| z)?, columns)?;

        let mut temp = Hankel::temp_bytes(&convolver, ops);
        let mut horner = None;
        if split.blocks() == 1 && translation.is_none() {
            let rule = Horner::new(setup, butterfly, roots, all_columns)?;
            temp = temp.max(rule.temp);
            horner = Some(rule);
        }
        let rescale = if additive { field.neg(1) } else { field.inv(field.integer(radix)) };
        Ok(Self {
            radix,
            additive,
            blocks: collect(0..split.blocks() as u32)?,
            columns,
            convolver,
            fourier,
            units,
            translation,
            horner,
            one: ops.multiplier(1),
            rescale: ops.multiplier(rescale),
            temp,
        })
    }

    fn translation(
        setup: Setup,
        split: Split,
        convolver: &Convolver,
        mut nodes: Vec<u32>,
        columns: usize,
    ) -> Result<Option<Translation>> {
        let field = setup.field;
        let identity = split.cosets.group.identity()[0];
        let mut moved = Vec::new();
        for (block, node) in nodes.iter_mut().enumerate() {
            if *node == identity {
                // So that the scalings leave its block alone.
                *node = 1;
            } else {
                push(&mut moved, block as u32)?;
            }
        }
        if moved.is_empty() {
            return Ok(None);
        }
        let reciprocals = collect(nodes.iter().map(|&z| field.inv(z)))?;
        let mut shifts = None;
        if split.is_additive() {
            shifts = Some(Shifts {
                by_one: shift(setup, convolver, 1)?,
                by_minus_one: shift(setup, convolver, field.neg(1))?,
            });
        }
        Ok(Some(Translation {
            by_powers: Scaling::new(setup, &nodes, split.radix(), columns)?,
            by_reciprocals: Scaling::new(setup, &reciprocals, split.radix(), columns)?,
            shifts,
            moved,
        }))
    }

    pub fn temp_bytes(&self) -> usize {
        self.temp
    }

    fn translate(&self, cx: &mut Context, data: &mut [u8], direction: Direction) {
        let Some(Translation { by_powers, by_reciprocals, shifts, moved }) = &self.translation
        else {
            return;
        };
        let Some(shifts) = shifts else {
            let scaling = if direction.is_inverse() { by_reciprocals } else { by_powers };
            return scaling.apply(cx, data);
        };
        let shift = if direction.is_inverse() { &shifts.by_minus_one } else { &shifts.by_one };
        let outputs = Order::Down(self.radix);
        let target = Target { blocks: moved, columns: self.columns, inputs: Order::Up, outputs };
        by_powers.apply(cx, data);
        shift.apply(cx, &self.convolver, target, data);
        by_reciprocals.apply(cx, data);
    }

    fn sums(&self, cx: &mut Context, data: &mut [u8], inputs: Order, outputs: Order) {
        let target = Target { blocks: &self.blocks, columns: self.columns, inputs, outputs };
        self.fourier.apply(cx, &self.convolver, target, data);
    }

    /// Only the first `live` bytes of `data` are read, and the rest count as zeros.
    pub fn forward(&self, cx: &mut Context, data: &mut [u8], live: usize) {
        let row = cx.bytes(self.columns);
        let inputs = live.div_ceil(row).max(1);
        if let Some(horner) = self.horner.as_ref().filter(|horner| inputs <= horner.inputs) {
            data[live..inputs * row].fill(0);
            return self.by_horner(cx, &horner.layer, data, inputs);
        }
        data[live..].fill(0);
        self.translate(cx, data, Direction::Forward);
        // The value at 0 is the constant term, which stays.
        let outputs = if self.additive { Order::Listed(&self.units) } else { Order::Up };
        self.sums(cx, data, Order::Up, outputs);
    }

    fn by_horner(&self, cx: &mut Context, layer: &Layer, data: &mut [u8], inputs: usize) {
        let row = cx.bytes(self.columns);
        let pitch = round_up(row, cx.ops.vector_bytes());
        let threads = cx.threads.worthwhile((self.radix * inputs) as u64 * pitch as u64);
        let pass = Pass {
            layers: std::slice::from_ref(layer),
            direction: Direction::Forward,
            first: 0,
            blocks: 1,
            row: pitch,
            inputs,
            copies: false,
            plain: Plain { before: true, after: true },
        };
        let temp = &mut &mut cx.temp[..threads.count() * self.temp];
        if pitch == row {
            return cx.ops.pass(&pass, data, temp, threads);
        }
        let padded = carve(temp, self.radix * pitch);
        copy_rows(padded, data, row, (0..inputs).map(|i| (i * pitch, i * row)));
        cx.ops.pass(&pass, padded, temp, threads);
        copy_rows(data, padded, row, (0..self.radix).map(|i| (i * row, i * pitch)));
    }

    pub fn inverse(&self, cx: &mut Context, data: &mut [u8]) {
        if self.additive {
            // By Lagrange's formula, a_k is -Σ v_j / j^k over j ≠ 0, and a_(r-1) is v_0 less.
            self.sums(cx, data, Order::Listed(&self.units), Order::Down(self.radix - 1));
            let row = cx.bytes(self.columns);
            for block in data.chunks_exact_mut(self.radix * row) {
                let (first, rest) = block.split_at_mut(row);
                cx.ops.add_scaled(&mut rest[(self.radix - 2) * row..], first, self.one);
                cx.ops.scale(rest, rest.len(), &[self.rescale]);
            }
        } else {
            self.sums(cx, data, Order::Up, Order::Negated);
            cx.ops.scale(data, data.len(), &[self.rescale]);
        }
        self.translate(cx, data, Direction::Inverse);
    }
}
