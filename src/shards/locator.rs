//! A function Λ that vanishes at the lost points, with its values and its derivative.

use super::layout::{BYTE_VALUES, NORM};
use crate::encode::{Direction, Engine};
use crate::kernel::Buffer;
use crate::support::error::Result;
use crate::support::memory::{collect, filled, round_up, with_capacity};

pub(super) struct Locator {
    /// Λ at each surviving position, and dΛ/dx at each lost one.
    pub values: Vec<u16>,
    pub pole_order: usize,
}

/// What locators on one curve share.
pub(super) enum Tables {
    /// The Walsh transform of the points' logarithms, divided by n.
    Line(Vec<i32>),
    /// x at each position, and a row of n for each power of y.
    Curve { xs: Vec<u8>, powers: Vec<u8> },
}

/// The Walsh-Hadamard transform. Entries below 2^15 in size keep within 32 bits.
fn walsh(values: &mut [i32]) {
    // Short runs do not vectorise, so the first three layers are done eight entries at a time.
    fn layers(values: &mut [i32], halves: impl Iterator<Item = usize>) {
        for half in halves {
            for block in values.chunks_exact_mut(2 * half) {
                let (low, high) = block.split_at_mut(half);
                low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
            }
        }
    }
    let n = values.len();
    values.as_chunks_mut::<8>().0.iter_mut().for_each(|eight| layers(eight, [1, 2, 4].into_iter()));
    layers(values, (if n < 8 { 0 } else { 3 }..n.ilog2()).map(|layer| 1 << layer));
}

/// `value` modulo 2^bits - 1, from 0 up to that inclusive.
fn fold(value: i32, bits: u32) -> i32 {
    let units = (1 << bits) - 1;
    let fold = |value: u32| (value & units) + (value >> bits);
    // A negative number as unsigned is 2^32 too high, which is 1 too high modulo the units.
    let value = value as u32 - u32::from(value < 0);
    (0..32 / bits).fold(value, |value, _| fold(value)) as i32
}

fn centred(value: i32, bits: u32) -> i32 {
    let value = fold(value, bits);
    if value >> (bits - 1) == 0 { value } else { value + 1 - (1 << bits) }
}

impl Tables {
    pub fn new(engine: &Engine) -> Result<Self> {
        let (field, n, variables) = (&engine.field, engine.curve.len(), engine.curve.variables());
        let mut points = filled(0, n * variables)?;
        engine.curve.points(field, &mut points)?;
        if variables == 1 {
            // 2 has order e modulo q - 1, so dividing by n is a shift.
            let bits = field.degree();
            let mut logs = collect(points.iter().map(|&x| {
                centred(centred(field.log(x) as i32, bits) << (bits - n.ilog2()), bits)
            }))?;
            walsh(&mut logs);
            logs.iter_mut().for_each(|log| *log = centred(*log, bits));
            return Ok(Self::Line(logs));
        }
        let powers = (0..n / BYTE_VALUES * n)
            .map(|i| field.pow(points[i % n * 2 + 1], (i / n) as u64) as u8);
        Ok(Self::Curve {
            powers: collect(powers)?,
            xs: collect(points.iter().step_by(2).map(|&x| x as u8))?,
        })
    }

    pub fn locate(&self, engine: &Engine, lost: &[u32]) -> Result<Locator> {
        match self {
            Self::Line(logs) => on_line(engine, logs, lost),
            Self::Curve { xs, powers } => on_curve(engine, xs, powers, lost),
        }
    }
}

/// log Π (x - a) over the lost a other than x is a convolution over the additive group.
fn on_line(engine: &Engine, logs: &[i32], lost: &[u32]) -> Result<Locator> {
    let (field, mut sums) = (&engine.field, filled(0, logs.len())?);
    lost.iter().for_each(|&position| sums[position as usize] = 1);
    walsh(&mut sums);
    sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum = centred(*sum * log, field.degree()));
    walsh(&mut sums);
    let values =
        collect(sums.iter().map(|&sum| field.exp(fold(sum, field.degree()) as u32) as u16))?;
    Ok(Locator { values, pole_order: lost.len() })
}

/// One step of Kötter's iteration: each generator gains a multiple of the pivot, so as to vanish at
/// the point, and the pivot is multiplied by x less the point's x.
struct Step {
    pivot: usize,
    /// The multiples, with the point's x in the pivot's place.
    factors: [u16; NORM - 1],
}

/// Finds the function of least pole order that vanishes at the lost points, as its coefficients of
/// each power of y, in rows of `pitch` powers of x. Returns its pole order too.
///
/// The iteration keeps only the generators' values at the points still to come. The one generator
/// that is wanted is rebuilt afterwards, by going back through the steps.
fn koetter(
    engine: &Engine,
    xs: &[u8],
    powers: &[u8],
    lost: &[u32],
    pitch: usize,
) -> Result<(Buffer, usize)> {
    let (field, ops, m) = (&engine.field, &*engine.ops, powers.len() / xs.len());
    let (vector, row) = (ops.vector_bytes(), lost.len().next_multiple_of(64) | 64);
    let (mut values, mut pivot_row, mut lost_xs) =
        (Buffer::zeroed(m * row)?, Buffer::zeroed(row.max(pitch))?, Buffer::zeroed(row)?);
    for (to, from) in
        values.chunks_mut(row).zip(powers.chunks(xs.len())).chain([(&mut lost_xs[..], xs)])
    {
        to.iter_mut().zip(lost).for_each(|(value, &position)| *value = from[position as usize]);
    }
    let (mut orders, mut steps) = (collect((0..m).map(|j| NORM * j))?, with_capacity(lost.len())?);
    for point in (0..lost.len()).rev() {
        let at = |j: usize| u32::from(values[j * row + point]);
        let pivot = (0..m)
            .filter(|&j| at(j) != 0)
            .min_by_key(|&j| orders[j])
            .expect("the points are distinct");
        let (mut factors, scale, len) =
            ([0; NORM - 1], field.inv(at(pivot)), round_up(point, vector));
        factors
            .iter_mut()
            .take(m)
            .enumerate()
            .for_each(|(j, factor)| *factor = field.mul(at(j), scale) as u16);
        factors[pivot] = 0;
        pivot_row[..len].copy_from_slice(&values[pivot * row..][..len]);
        ops.spread(&mut values, row, &factors[..m], &pivot_row[..len]);
        ops.multiply_shifted(&mut values[pivot * row..][..len], &lost_xs, lost_xs[point].into());
        factors[pivot] = lost_xs[point].into();
        orders[pivot] += m;
        steps.push(Step { pivot, factors });
    }

    let least = (0..m).min_by_key(|&j| orders[j]).expect("there are generators");
    let (mut function, pole_order) = (Buffer::zeroed(m * pitch)?, orders[least]);
    function[least * pitch] = 1;
    for Step { pivot, factors } in steps.into_iter().rev() {
        orders[pivot] -= m;
        // The pivot's coefficient cannot take the function past its pole order.
        if let Some(room) = pole_order.checked_sub(orders[pivot]) {
            let len = round_up((room >> m.ilog2()) + 1, vector);
            pivot_row[0] = 0;
            pivot_row[1..len].copy_from_slice(&function[pivot * pitch..][..len - 1]);
            ops.gather(&mut pivot_row[..len], pitch, &factors[..m], &function);
            function[pivot * pitch..][..len].copy_from_slice(&pivot_row[..len]);
        }
    }
    Ok((function, pole_order))
}

fn on_curve(engine: &Engine, xs: &[u8], powers: &[u8], lost: &[u32]) -> Result<Locator> {
    // x^256 - x vanishes everywhere, so the degree in x is at most 256.
    const PITCH: usize = BYTE_VALUES + 64;
    let (n, m) = (xs.len(), powers.len() / xs.len());
    let (function, pole_order) = koetter(engine, xs, powers, lost, PITCH)?;
    let mut buffer = Buffer::zeroed(4 * n)?;
    let (grids, words) = buffer.split_at_mut(2 * n);
    let mut add = |grid: usize, i: usize, j: usize, c: u8| {
        grids[grid * n + if i < BYTE_VALUES { i } else { i + 1 - BYTE_VALUES } * m + j] ^= c;
    };
    for (j, row) in function.chunks(PITCH).enumerate() {
        for (i, &c) in row[..=pole_order / m].iter().enumerate() {
            add(0, i, j, c);
            if i % 2 == 1 {
                add(1, i - 1, j, c);
            }
            // dy/dx = x^16.
            if j % 2 == 1 {
                add(1, i + NORM - 1, j - 1, c);
            }
        }
    }
    for (grid, word) in grids.chunks(n).zip(words.chunks_mut(n)) {
        engine.run(Direction::Encode, 1, grid, word)?;
    }
    let mut values = collect(words[..n].iter().map(|&value| u16::from(value)))?;
    lost.iter()
        .for_each(|&position| values[position as usize] = words[n + position as usize].into());
    Ok(Locator { values, pole_order })
}
