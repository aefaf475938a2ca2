//! What the search for one word's errors may spend.
//!
//! A word with too many errors spends it all before it is refused, so it is set by time: the limit
//! is in products of bytes, and a dearer product counts for several. The prices are the same on
//! every kernel, so that a word's fate is.

use super::frame::Frame;
use super::sheet::Counts;
use super::syndromes::Wanted;
use crate::field::Field;
use crate::support::limits;

/// The monomials of the first attempt. On a plane curve they find a dozen errors or more.
pub(super) const FIRST_MONOMIALS: usize = 8;
/// About the powers of x that cost as much as a transform.
const FIRST_POWERS: usize = 64;
/// The elements in the widest vector of a binary field, and of an odd one.
const BINARY_ELEMENTS: usize = 64;
const ODD_ELEMENTS: usize = 16;

/// Multiplications in the code's own field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Budget {
    /// For the locators of each attempt, and as many for its checks that vanish at the erasures.
    pub trials: u64,
    /// For the sums over words, in all the attempts and votes together.
    pub sums: u64,
}

/// The time of a product in the search, in products of bytes. Measured with AVX-512 and GFNI.
fn price(field: &Field) -> u64 {
    match (field.characteristic(), u64::from(field.degree())) {
        (2, ..=8) => 1,
        (2, ..=16) | (_, 1) => 4,
        (2, _) => 8,
        // Each digit meets every other.
        (_, digits) => 2 * digits * digits,
    }
}

impl Budget {
    /// With every product counted as one.
    pub const UNPRICED: Self = Self { trials: limits::DECODING_WORK, sums: limits::DECODING_WORK };

    pub fn priced(field: &Field, frame: &Frame) -> Self {
        let trials = limits::DECODING_WORK / price(field);
        // A vector of sums spans fibres, and costs the same if there are too few to fill it.
        let elements = if field.characteristic() == 2 { BINARY_ELEMENTS } else { ODD_ELEMENTS };
        let sums = trials / elements.div_ceil(frame.fibres()) as u64;
        // However long the word and dear its field, a few errors are looked for.
        let few = FIRST_MONOMIALS.min(frame.slots());
        let counts = Counts { functions: few, checks: few };
        let first = Wanted { counts, rows: FIRST_POWERS, module: None }.work(frame);
        Self { trials, sums: limits::DECODING_WORK.min(sums + first) }
    }

    /// Takes `work` out of what is left for sums, and says whether there was so much.
    pub fn spend_on_sums(&mut self, work: u64) -> bool {
        let suffices = work <= self.sums;
        self.sums = self.sums.saturating_sub(work);
        suffices
    }
}
