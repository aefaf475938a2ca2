//! The order bound on the minimum distance, after Andersen and Geil.
//!
//! Let Δ hold the pole orders of the n monomials that are independent on the points. A function of
//! pole order s has at least ν(s) = #{δ in Δ : δ - s is a pole order} nonzero values, since its
//! multiples of those pole orders δ are independent and vanish wherever it does. The bound is the
//! least ν(s) in the code. Always ν(s) ≥ n - s.

use super::geometry::Curve;
use super::staircase::{Footprint, Staircase};
use crate::support::error::Result;
use crate::support::memory::{filled, with_capacity};

/// The most columns that the scan visits, over all the ν(s) that it counts. It keeps the scan to a
/// fraction of a second, and is fixed so that the bound is the same on every machine.
const SCAN_STEPS: usize = 1 << 26;

/// The columns by their pole orders' residue modulo m, the pole order of the base coordinate.
struct Residues {
    /// The least pole order with each residue, over m and rounded down.
    floors: Vec<u64>,
    /// The pole orders in Δ with each residue.
    depths: Vec<u32>,
}

impl Residues {
    fn new(footprint: &Footprint) -> Result<Self> {
        let mut floors = filled(0, footprint.weights.len())?;
        let mut depths = filled(0, footprint.weights.len())?;
        for (&weight, &depth) in footprint.weights.iter().zip(&footprint.depths) {
            let residue = (weight % footprint.rise) as usize;
            floors[residue] = weight / footprint.rise;
            depths[residue] = depth;
        }
        Ok(Self { floors, depths })
    }

    /// ν(s).
    fn multiples(&self, s: u64) -> u64 {
        let m = self.floors.len();
        let rows = s / m as u64;
        let shift = (s % m as u64) as usize;
        let mut count = 0;
        for (residue, &floor) in self.floors.iter().enumerate() {
            // s plus the pole orders with this residue: a column, from row `first` on.
            let carries = residue + shift >= m;
            let target = if carries { residue + shift - m } else { residue + shift };
            let first = floor + rows + u64::from(carries);
            let end = self.floors[target] + u64::from(self.depths[target]);
            count += end.saturating_sub(first);
        }
        count
    }
}

/// Cuts the footprint down to that of the first n points.
///
/// The first t points of a fibre are the zeros of products of polynomials in one coordinate each,
/// whose leading monomials divide every column from t on. So they keep the first t columns.
fn keep_first(footprint: &mut Footprint, curve: &Curve, n: usize) {
    let width = curve.width(0);
    let in_full = n.min(curve.full_fibres() * width);
    for (column, depth) in footprint.depths.iter_mut().enumerate() {
        *depth = (in_full / width + usize::from(column < in_full % width)) as u32;
    }
    let ramified = n - in_full;
    if ramified > 0 {
        let narrow = curve.width(1);
        for (column, depth) in footprint.depths[..narrow].iter_mut().enumerate() {
            *depth += (ramified / narrow + usize::from(column < ramified % narrow)) as u32;
        }
    }
}

/// The least ν(s) in the code, on n points with this footprint.
fn scan(footprint: &Footprint, staircase: &Staircase, n: u64) -> Result<u64> {
    // ν falls down a column, so only the last cell of each counts.
    let mut lasts = with_capacity(footprint.weights.len())?;
    lasts.extend(footprint.last_orders(&staircase.heights));
    lasts.sort_unstable();
    let residues = Residues::new(footprint)?;
    let affordable = SCAN_STEPS / footprint.weights.len();
    let mut least = n;
    for (counted, &s) in lasts.iter().rev().enumerate() {
        let designed = n.saturating_sub(s).max(1);
        if designed >= least {
            break;
        }
        if counted == affordable {
            return Ok(designed);
        }
        least = least.min(residues.multiples(s));
    }
    Ok(least)
}

/// A proved bound on the distance of the code on the first n points of `curve`. It is at least 1,
/// and at least n less the highest pole order.
pub(crate) fn order_bound(curve: &Curve, staircase: &Staircase, n: usize) -> Result<u64> {
    let mut footprint = Footprint::new(curve)?;
    let dropped = (curve.len() - n) as u64;
    if dropped > 0 && curve.ramifies_twice() {
        // The points kept have no simple footprint, but each one dropped costs at most 1.
        let whole = scan(&footprint, staircase, curve.len() as u64)?;
        return Ok(whole.saturating_sub(dropped).max(n as u64 - staircase.top));
    }
    if dropped > 0 {
        keep_first(&mut footprint, curve, n);
    }
    scan(&footprint, staircase, n as u64)
}
