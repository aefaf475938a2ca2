//! Walks the layers depth first, so that all but the top ones run in the cache.

use super::{Additive, CACHED, words};
use crate::kernel::{Layers, Pass, Plain};
use crate::support::threads::share;
use crate::transform::context::Context;

/// A thread takes about this many parts, so that a slow one does not hold the others up.
const PARTS_PER_THREAD: usize = 16;

/// The values' side of a transform.
pub(super) enum Values<'a> {
    Write(&'a mut [u8]),
    Read(&'a [u8]),
    /// The tail is left out, so they stay in the work buffer.
    Neither,
}

/// Whole pairs of vectors of a transform, from byte `at`. The values may stop short in the last.
pub(super) struct Part<'a> {
    pub at: usize,
    pub work: &'a mut [u8],
    pub values: Values<'a>,
}

impl Part<'_> {
    /// Takes up to `len` bytes off the front.
    fn take(&mut self, len: usize) -> Option<Self> {
        let len = Some(len.min(self.work.len())).filter(|&len| len > 0)?;
        let values = match &mut self.values {
            Values::Write(values) => Values::Write(values.split_off_mut(..len.min(values.len()))?),
            Values::Read(values) => Values::Read(values.split_off(..len.min(values.len()))?),
            Values::Neither => Values::Neither,
        };
        let at = self.at;
        self.at += len;
        Some(Self { at, work: self.work.split_off_mut(..len)?, values })
    }
}

/// One transform in progress.
pub(super) struct Walk<'a, const INVERSE: bool> {
    fft: &'a Additive,
    ops: &'a dyn Layers,
    /// The highest layer that runs.
    top: usize,
}

impl<const INVERSE: bool> Walk<'_, INVERSE> {
    /// Runs every layer from `top` down, or back up, on a part made of that layer's blocks.
    #[inline]
    pub fn run(fft: &Additive, cx: &mut Context, top: usize, part: Part) {
        let walk = Walk::<INVERSE> { fft, ops: cx.ops, top };
        if part.work.len() <= CACHED {
            walk.sweep(top, part);
        } else {
            let threads = fft.threads(cx, part.work.len());
            walk.descend(top, part, cx.temp, threads);
        }
    }

    fn descend(&self, layer: usize, mut part: Part, temp: &mut [u8], threads: usize) {
        let fft = self.fft;
        let len = part.work.len();
        if len <= CACHED {
            return self.sweep(layer, part);
        }
        let unit = fft.block(layer).max(CACHED);
        let each = (len / unit / (PARTS_PER_THREAD * threads)).max(1) * unit;
        let count = len.div_ceil(each);
        let is_even = count.is_multiple_of(threads) || count >= 4 * threads;
        if count > 1 && (is_even || layer == fft.head.len()) {
            let parts = std::iter::from_fn(move || part.take(each));
            let descend = |part, _: &mut usize| self.descend(layer, part, &mut [], 1);
            return share(parts, 0..threads.min(count), descend);
        }
        let Part { at, work, values } = part;
        if !INVERSE {
            self.pass(layer, at, work, temp, threads);
        }
        self.descend(fft.pass_ends[layer], Part { at, work: &mut *work, values }, temp, threads);
        if INVERSE {
            self.pass(layer, at, work, temp, threads);
        }
    }

    /// Takes a part that stays cached through one pass after another.
    #[inline]
    fn sweep(&self, mut layer: usize, part: Part) {
        let Part { at, work, values } = part;
        // A cached block has a bit for each pass's first layer, counted from the tail.
        let head = self.fft.head.len();
        let mut starts = 0u32;
        while layer < head {
            starts |= 1 << (head - layer);
            if !INVERSE {
                self.pass(layer, at, work, &mut [], 1);
            }
            layer = self.fft.pass_ends[layer];
        }
        self.tail(at, work, values);
        while INVERSE && starts != 0 {
            self.pass(head - starts.trailing_zeros() as usize, at, work, &mut [], 1);
            starts &= starts - 1;
        }
    }

    /// Runs the pass that starts at `layer`.
    #[inline(always)]
    fn pass(&self, layer: usize, at: usize, work: &mut [u8], temp: &mut [u8], threads: usize) {
        let fft = self.fft;
        let next = fft.pass_ends[layer];
        let above = layer == self.top;
        let below = next == fft.head.len();
        let block_bits = fft.block(layer).trailing_zeros();
        let pass = Pass {
            layers: &fft.head[layer..next],
            inverse: INVERSE,
            first: at >> block_bits,
            blocks: work.len() >> block_bits,
            row: fft.block(next),
            inputs: usize::MAX,
            copies: false,
            plain: Plain::around(INVERSE, above, below),
        };
        self.ops.pass(&pass, work, temp, threads);
    }

    /// Takes `work` through the tail, to the values or from them.
    #[inline(always)]
    fn tail(&self, at: usize, work: &mut [u8], values: Values) {
        let tail = &self.fft.tail;
        let words = words(self.ops);
        let whole_pairs = |len: usize| len & !(2 * self.fft.vector - 1);
        match values {
            Values::Write(values) => {
                let (whole, rest) = values.split_at_mut(whole_pairs(values.len()));
                if !whole.is_empty() {
                    words.run_tail(tail, INVERSE, at, Some(work), whole);
                }
                if !rest.is_empty() {
                    let last = &mut work[whole.len()..];
                    words.run_tail(tail, INVERSE, at + whole.len(), None, last);
                    rest.copy_from_slice(&last[..rest.len()]);
                }
            }
            Values::Read(values) => {
                let (whole, last) = work.split_at_mut(whole_pairs(values.len()));
                if !whole.is_empty() {
                    words.run_tail(tail, INVERSE, at, Some(values), whole);
                }
                if !last.is_empty() {
                    let rest = &values[whole.len()..];
                    last[..rest.len()].copy_from_slice(rest);
                    last[rest.len()..].fill(0);
                    words.run_tail(tail, INVERSE, at + whole.len(), None, last);
                }
            }
            Values::Neither => {}
        }
    }
}
