//! The sums Σ r(P) x^u b(P) h(P) over a word r, for functions b and checks h.
//!
//! Where the level of x^u h less the pole order of b is above the code's, a codeword adds nothing,
//! so the sum depends on the errors alone.

use super::calculator::Calculator;
use super::frame::Frame;
use super::planes::Planes;
use super::sheet::Counts;
use crate::kernel::Buffer;
use crate::support::copy::copy_rows;
use crate::support::error::Result;

/// For each check, a row for each u with an element for each function. A spare vector of zeros
/// follows each check's rows.
pub(super) struct Syndromes {
    pub bytes: Buffer,
    /// From one check to the next.
    pub pitch: usize,
}

/// Which sums to take.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub counts: Counts,
    /// The powers of x.
    pub rows: usize,
    /// Combinations of the frame's checks, to use in their place.
    pub module: Option<&'a Planes>,
}

impl Wanted<'_> {
    /// About the multiplications that they take.
    pub fn work(&self, frame: &Frame) -> u64 {
        let pairs = self.counts.functions * self.counts.checks;
        let points = frame.all_slots() as u64;
        points.saturating_mul(pairs as u64).saturating_add(frame.base.work(pairs, self.rows))
    }
}

impl Syndromes {
    pub fn new(calc: Calculator, frame: &Frame, word: &Planes, wanted: Wanted) -> Result<Self> {
        let Counts { functions, checks } = wanted.counts;
        // First the sums within each fibre.
        let mut sums = frame.planes(calc, checks, functions)?;
        frame.each_chunk(calc, wanted.counts, |chunk| {
            let transposed = chunk.checks.transposed();
            if functions == 1 {
                sums.add_product_at(calc, (0, 0), transposed, word.part(chunk.slots, 0..1));
                return Ok(());
            }
            let mut weighted = frame.planes(calc, functions, chunk.slots.len())?;
            for (row, slot) in chunk.slots.enumerate() {
                let values = chunk.functions.row(row).transposed();
                weighted.add_product_at(calc, (0, row), values, word.part(slot..slot + 1, 0..1));
            }
            sums.add_product_at(calc, (0, 0), transposed, weighted.all().transposed());
            Ok(())
        })?;
        if let Some(module) = wanted.module {
            sums = sums.product(calc, module.all(), sums.all())?;
        }

        let grid = frame.base.power_sums(calc, sums, wanted.rows)?;
        let row = functions * calc.element;
        let pitch = calc.padded(wanted.rows * functions) + calc.vector;
        let mut bytes = Buffer::zeroed(checks * pitch)?;
        for check in 0..checks {
            let moves = (0..wanted.rows).map(|u| (u * row, (u * checks + check) * row));
            copy_rows(&mut bytes[check * pitch..], &grid, row, moves);
        }
        Ok(Self { bytes, pitch })
    }
}
