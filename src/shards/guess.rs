//! The first guess at many lost symbols, from a function Λ that vanishes at them.
//!
//! Let R interpolate the word, with zeros for the lost symbols, and let Z(x) vanish on the whole
//! domain. At a lost point, the symbol is (Ω + h) / Λ', where Ω is the polynomial part of Λ R / Z, and
//! h has low pole order. On the line h is zero.
//!
//! Ω depends only on the top of R. So cut the word into *blocks*, the first being where s(x) vanishes,
//! and let S be the top block of R's coefficients. Then Λ S = Ω s + z, where z interpolates Λ S on the
//! first block. At a lost point, Ω is z / s outside that block, and Λ' S + z' inside it. With a single
//! block, S is R.

use super::Codec;
use super::layout::Layout;
use super::locator::Locator;
use crate::kernel::{Builder, Row};
use crate::support::error::Result;
use crate::support::memory::{collect, filled};
use crate::transform::View;

/// The length of a block, for a locator of this pole order.
pub(super) fn block_len(layout: &Layout, pole_order: usize) -> usize {
    let (n, reach) = (layout.len(), 2 * layout.genus());
    // What S leaves out of Λ R / Z has pole order below `pole_order + reach - block`. That must be
    // negative, or fit in h.
    let block = (pole_order + reach).min(n + reach - 1 - layout.lambda);
    let block = block.max(layout.fibre).max(2).next_power_of_two();
    // Two blocks would take five transforms of half the length, and one takes two of the whole.
    if 4 * block <= n { block } else { n }
}

pub(super) struct Guess<'a> {
    pub codec: &'a Codec,
    pub locator: &'a Locator,
    pub is_lost: &'a [bool],
}

impl Guess<'_> {
    /// Sets the lost symbols of `word`, to zero where Λ' is. The survivors outside the first block
    /// are taken out of it, and their coefficients returned. Shards have about so many `bytes`.
    pub fn run(&self, program: &mut Builder, word: &mut [Row], bytes: usize) -> Result<Vec<Row>> {
        let (codec, network, n) = (self.codec, &self.codec.staged, word.len());
        let len = block_len(&codec.layout, self.locator.pole_order);
        let first = network.whole().blocks((n / len).ilog2() as usize).next().expect("a block");
        let (mut outer, mut values) = (filled(Row::ZERO, n)?, filled(Row::ZERO, len)?);
        outer[len..].swap_with_slice(&mut word[len..]);
        if len < n {
            codec.interpolate(program, &mut outer, bytes)?;
            values.copy_from_slice(&outer[n - len..]);
            network.transform(program, &mut values, &first, false)?;
        }
        let mut z = filled(Row::ZERO, n)?;
        for (at, &value) in values.iter().enumerate() {
            if !self.is_lost[at] {
                z[at] = program.sum(word[at], value)?;
            } else if self.locator.values[at] != 0 {
                word[at] = value;
            }
        }
        self.inside(program, &mut z[..len], &first, word)?;
        if len < n {
            network.transform_each(program, &mut z, false, |program, at, value| {
                if at >= len && self.is_lost[at] {
                    let s = network.level(&first, at / len);
                    let divisor = codec.engine.field.mul(s.into(), self.locator.values[at].into());
                    word[at] = program.mul_add(Row::ZERO, codec.invert(divisor as u16), value)?;
                }
                Ok(())
            })?;
        }
        Ok(outer)
    }

    /// Takes `z` from the values of S on the `first` block to the coefficients of z, and adds z' / Λ'
    /// to the lost symbols of `word` there.
    ///
    /// A layer's term of the derivative commutes with the layers above it. So each group of layers
    /// adds its terms on the way down, from the coefficients that it left on the way up. The fibres
    /// need that, as their terms are scaled by dy/dx = x^16, and the others gain locality by it.
    fn inside(
        &self,
        program: &mut Builder,
        z: &mut [Row],
        first: &View,
        word: &mut [Row],
    ) -> Result<()> {
        let (codec, network, factors) = (self.codec, &self.codec.staged, &self.locator.values);
        let (layers, fibre) = (z.len().ilog2() as usize, codec.layout.fibre);
        let upper =
            if fibre == 1 { network.upper(layers) } else { layers - fibre.ilog2() as usize };
        let (mut parts, mut slopes) = (collect(z.iter().copied())?, filled(Row::ZERO, z.len())?);
        for part in first.blocks(upper) {
            network.scaled_inverse(program, &mut parts, factors, &part)?;
        }
        for column in first.columns(upper) {
            network.differentiate(program, &parts, z, &mut slopes, &column)?;
        }
        for part in first.blocks(upper) {
            network.derive(program, &parts, codec.slope(part.block()), &mut slopes, &part, true)?;
            for at in part.rows().filter(|&at| self.is_lost[at]) {
                word[at] = program.mul_add(word[at], codec.invert(factors[at]), slopes[at])?;
            }
        }
        Ok(())
    }
}
