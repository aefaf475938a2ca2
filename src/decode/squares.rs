//! The first steps of the search for locators, taken a *square* at a time.
//!
//! A square pairs each function with one check of each class. Taken in order of their residues
//! modulo m, its pairs give just what going level by level would. Each function carries its
//! discrepancies for all the squares to come, so none has to be measured. A square's own are
//! eliminated in a small block, and the long rows then gain many terms in one pass.

use super::calculator::Calculator;
use super::columns::Function;
use super::syndromes::Syndromes;
use crate::kernel::{Buffer, Column, Pair, Sum, Update};
use crate::support::copy::copy_rows;
use crate::support::error::Result;
use crate::support::memory::{ALIGN, collect, filled, round_up, with_capacity};

/// A class of checks.
#[derive(Clone, Copy)]
pub(super) struct Class {
    /// Its row in the module.
    pub number: usize,
    /// Its first check lies m × `first_run` + `residue` levels below the highest.
    pub first_run: usize,
    pub residue: usize,
    /// Its witness: where it is, its pole order over m, and `Witness::failed`.
    pub row: usize,
    pub degree: usize,
    pub failed: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// Its number among the monomials, where it is, and its pole order over m.
    pub rank: usize,
    pub row: usize,
    pub degree: usize,
}

/// A function had to grow for a class, so it changed places with the witness.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Growth {
    place: usize,
    column: usize,
    /// What makes its discrepancy -1, as every witness's is.
    scale: u32,
}

pub(super) struct Squares<'a> {
    calc: Calculator<'a>,
    m: usize,
    /// Each by its residue.
    pub classes: Vec<Class>,
    pub candidates: Vec<Candidate>,
    /// The squares taken, and those that the rows have discrepancies for.
    pub done: usize,
    horizon: usize,
    /// A row has an element for each class in each square. Then come its coefficients, from the
    /// highest power of x down. A witness moves up one place in both with each square.
    rows: Buffer,
    pitch: usize,
    /// For each row, the discrepancies of the present square.
    block: Buffer,
    /// For each class and each function: what that gains of the witness. After those, a symbol for
    /// each growth.
    factors: Vec<u32>,
    growths: Vec<Growth>,
    /// Where each function starts in the block.
    starts: Vec<usize>,
    /// The square's work on the long rows.
    sums: Vec<Sum>,
    sources: Vec<usize>,
    /// The highest degree of a function.
    degree: usize,
    pub footprint: usize,
    /// The levels from the highest check to the lowest that made a function grow.
    pub deepest: usize,
}

/// The classes whose first checks have `levels`, by their residues.
pub(super) fn classes(levels: &[i64], m: usize) -> Result<Vec<Class>> {
    let highest = levels.iter().copied().fold(i64::MIN, i64::max);
    let mut classes = collect(levels.iter().enumerate().map(|(number, &level)| {
        let depth = (highest - level) as usize;
        Class { number, first_run: depth / m, residue: depth % m, row: 0, degree: 0, failed: 0 }
    }))?;
    classes.sort_unstable_by_key(|class| class.residue);
    Ok(classes)
}

impl<'a> Squares<'a> {
    /// The monomials, ready for `horizon` squares. The syndromes must have as many powers of x.
    pub fn new(
        calc: Calculator<'a>,
        m: usize,
        functions: &[Function],
        mut classes: Vec<Class>,
        syndromes: &Syndromes,
        horizon: usize,
    ) -> Result<Self> {
        let count = functions.len();
        let mut candidates = collect(functions.iter().enumerate().map(|(rank, function)| {
            Candidate { rank, row: rank, degree: function.order as usize / m }
        }))?;
        let degree = candidates[count - 1].degree;
        let powers = degree.max(horizon) + 2;
        candidates.sort_unstable_by_key(|candidate| functions[candidate.rank].order as usize % m);
        for (row, class) in (count..).zip(&mut classes) {
            class.row = row;
        }

        let element = calc.element;
        let square = classes.len() * element;
        let pitch = round_up(horizon * square + powers * count * element, calc.vector.max(ALIGN));
        // An odd number of cache lines, or the rows would share cache sets.
        let pitch = pitch | ALIGN;
        let mut rows = Buffer::zeroed((count + classes.len()) * pitch)?;
        for &Candidate { rank, row, degree } in &candidates {
            let row = &mut rows[row * pitch..][..pitch];
            calc.set_raw(&mut row[horizon * square..], degree * count + rank, 1);
            for (column, class) in classes.iter().enumerate() {
                let first = class.first_run + degree;
                let from = &syndromes.bytes[class.number * syndromes.pitch + rank * element..];
                let place =
                    |at: usize| (at * square + column * element, (at - first) * count * element);
                copy_rows(row, from, element, (first..horizon).map(place));
            }
        }
        let block_row = calc.padded(classes.len());
        // Each pair may make its function grow.
        let pairs = classes.len() * count;
        Ok(Self {
            calc,
            m,
            done: 0,
            horizon,
            rows,
            pitch,
            block: Buffer::zeroed((count + classes.len()) * block_row)?,
            factors: filled(0, 2 * pairs)?,
            growths: with_capacity(pairs)?,
            sums: with_capacity(count + 2 * pairs)?,
            sources: with_capacity(2 * pairs)?,
            degree,
            starts: collect(candidates.iter().map(|candidate| candidate.row * block_row))?,
            footprint: 0,
            deepest: 0,
            classes,
            candidates,
        })
    }

    /// The bytes of a square's discrepancies, and of the coefficients of one power of x.
    fn units(&self) -> (usize, usize) {
        (self.classes.len() * self.calc.element, self.candidates.len() * self.calc.element)
    }

    /// The power of x that comes first in the witness of `class`.
    pub fn top_of_witness(&self, class: &Class) -> usize {
        (self.done + 1).saturating_sub(class.first_run + class.failed)
    }

    /// Writes the coefficients of `row` up to x^`degree`, from the lowest. It starts at x^`top`.
    pub fn read(&self, row: usize, top: usize, degree: usize, to: &mut [u8]) {
        let (square, power) = self.units();
        let from = &self.rows[row * self.pitch + self.horizon * square..];
        copy_rows(to, from, power, (0..=degree).map(|u| (u * power, (top - u) * power)));
    }

    /// Makes each function pass its check of one class, within the block.
    fn eliminate(&mut self, column: usize) {
        let calc = self.calc;
        let count = self.candidates.len();
        let len = calc.padded(self.classes.len());
        let block = &mut *self.block;
        let class = &mut self.classes[column];
        let factors = &mut self.factors[column * count..][..count];
        // A function's check has this power of x, less its degree. Below 0 there is no check.
        let powers = (self.done + 1).saturating_sub(class.first_run);
        if self.degree >= powers {
            for (candidate, &start) in self.candidates.iter().zip(&self.starts) {
                if candidate.degree >= powers {
                    calc.set_raw(&mut block[start..], column, 0);
                }
            }
        }
        let mut first = 0;
        loop {
            let grows = |(candidate, &start): (&Candidate, &usize)| {
                candidate.degree + class.failed < powers && calc.raw(&block[start..], column) != 0
            };
            let next = self.candidates[first..].iter().zip(&self.starts[first..]).position(grows);
            let place = next.map_or(count, |next| first + next);
            let source = class.row * len;
            let job = Column { source, targets: &self.starts[first..place], len, column };
            calc.ops.clear_column(block, &job, &mut factors[first..]);
            let Some(candidate) = self.candidates.get_mut(place) else { return };
            first = place + 1;

            let own = std::mem::replace(&mut self.starts[place], source);
            let scale = calc.field.neg(calc.field.inv(calc.get(&block[own..], column)));
            let symbol = calc.field.neg(1);
            calc.scale(&mut block[own..][..len], scale);
            calc.ops.add_multiples(block, &[Pair { first: source, second: own, len, symbol }]);
            factors[place] = symbol;
            self.growths.push(Growth { place, column, scale });

            let power = powers - 1 - candidate.degree;
            let growth = power + 1 - class.failed;
            std::mem::swap(&mut candidate.row, &mut class.row);
            class.degree = candidate.degree;
            class.failed = power + 1;
            candidate.degree += growth;
            self.degree = self.degree.max(candidate.degree);
            self.footprint += growth;
            self.deepest = self.deepest.max(self.m * (class.first_run + power) + class.residue);
        }
    }

    /// Lists the sums that do to the long rows what the block did. `starts` has where each function
    /// and then each witness started, before that.
    fn list_sums(&mut self, starts: &mut [usize]) {
        let Self { calc, factors, growths, sums, sources, .. } = self;
        let (functions, witnesses) = starts.split_at_mut(self.candidates.len());
        let count = functions.len();
        sums.clear();
        sources.clear();
        let mut add = |target: usize, rows: &[usize], first_symbol: usize| {
            sums.push(Sum { target, count: rows.len(), first_source: sources.len(), first_symbol });
            sources.extend_from_slice(rows);
        };
        let mut spare_factor = count * witnesses.len();
        growths.sort_unstable();
        let mut growths = growths.drain(..).peekable();
        for (place, own) in functions.iter_mut().enumerate() {
            let mut first = 0;
            while let Some(Growth { column, scale, .. }) = growths.next_if(|at| at.place == place) {
                add(*own, &witnesses[first..column], first * count + place);
                // A row is scaled by gaining a multiple of itself.
                factors[spare_factor] = calc.field.sub(scale, 1);
                add(*own, &[*own], spare_factor);
                spare_factor += 1;
                std::mem::swap(own, &mut witnesses[column]);
                first = column;
            }
            add(*own, &witnesses[first..], first * count + place);
        }
    }

    /// Takes the next square, which must be short of the horizon.
    pub fn step(&mut self) -> Result<()> {
        let calc = self.calc;
        let (square, power) = self.units();
        let len = calc.padded(self.classes.len());
        let present = self.done * square;
        let rows = 0..self.candidates.len() + self.classes.len();
        let moves = rows.map(|row| (row * len, row * self.pitch + present));
        copy_rows(&mut self.block, &self.rows, square, moves);
        let functions = self.candidates.iter().map(|candidate| candidate.row);
        let rows = functions.chain(self.classes.iter().map(|class| class.row));
        let mut starts = collect(rows.map(|row| row * self.pitch))?;
        for column in 0..self.classes.len() {
            self.eliminate(column);
        }

        self.list_sums(&mut starts);

        let tops = self.classes.iter().map(|class| self.top_of_witness(class));
        let powers = tops.fold(self.degree, usize::max) + 1;
        let coefficients = self.horizon * square;
        let end = coefficients + powers * power;
        let start = present - present % calc.vector;
        let job = Update {
            sums: &self.sums,
            sources: &self.sources,
            symbols: &self.factors,
            stride: self.candidates.len(),
            len: round_up(end, calc.vector) - start,
        };
        calc.ops.update(&mut self.rows[start..], &job);
        for class in &self.classes {
            let row = &mut self.rows[class.row * self.pitch..][..self.pitch];
            row.copy_within(present..coefficients - square, present + square);
            row.copy_within(coefficients..end, coefficients + power);
            row[coefficients..][..power].fill(0);
        }
        self.done += 1;
        Ok(())
    }
}
