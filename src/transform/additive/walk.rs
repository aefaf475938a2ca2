//! Walks the layers depth first, so that all but the top ones run in the cache.

use super::{Additive, CACHED, words};
use crate::kernel::{Direction, Head, Layers, Pass, Plain, TailRun, Threads, Words};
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
    const DIRECTION: Direction = if INVERSE { Direction::Inverse } else { Direction::Forward };

    /// Runs every layer from `top` down, or back up, on a part made of that layer's blocks.
    #[inline(always)]
    pub fn run(fft: &Additive, cx: &mut Context, top: usize, part: Part) {
        let walk = Walk::<INVERSE> { fft, ops: cx.ops, top };
        if part.work.len() <= CACHED {
            walk.sweep(top, part);
        } else {
            let threads = fft.threads(cx, part.work.len());
            walk.descend(top, part, cx.temp, threads);
        }
    }

    fn descend(&self, layer: usize, mut part: Part, temp: &mut [u8], threads: Threads) {
        let fft = self.fft;
        let len = part.work.len();
        if len <= CACHED {
            return self.sweep(layer, part);
        }
        let unit = fft.block(layer).max(CACHED);
        let each = (len / unit / (PARTS_PER_THREAD * threads.count())).max(1) * unit;
        let count = len.div_ceil(each);
        let is_even = count.is_multiple_of(threads.count()) || count >= 4 * threads.count();
        if count > 1 && (is_even || unit == CACHED) {
            let parts = std::iter::from_fn(move || part.take(each));
            let descend = |part, _: &mut usize| self.descend(layer, part, &mut [], Threads::ONE);
            return threads.share(parts, 0..count, descend);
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

    /// The same, on a part that stays cached.
    #[inline(always)]
    fn sweep(&self, layer: usize, part: Part) {
        let Part { at, work, values } = part;
        let words = words(self.ops);
        let layers = &self.fft.head[layer..];
        let fused = self.fft.tail.head_layers();
        let with_tiles = fused > 0 && layers.len() >= fused && !matches!(values, Values::Neither);
        let skipped = if with_tiles { fused } else { 0 };
        let head = &Head { layers, skipped, at, is_plain: layer == self.top };
        if !INVERSE && layers.len() > skipped {
            words.run_head(head, Self::DIRECTION, work);
        }
        self.tail(words, TailRun { direction: Self::DIRECTION, with_tiles, at }, work, values);
        if INVERSE && layers.len() > skipped {
            words.run_head(head, Self::DIRECTION, work);
        }
    }

    /// Runs the pass that starts at `layer`, which leaves some of the head below it.
    fn pass(&self, layer: usize, at: usize, work: &mut [u8], temp: &mut [u8], threads: Threads) {
        let fft = self.fft;
        let next = fft.pass_ends[layer];
        let above = layer == self.top;
        let block_bits = fft.block(layer).trailing_zeros();
        let pass = Pass {
            layers: &fft.uncached[layer..next],
            direction: Self::DIRECTION,
            first: at >> block_bits,
            blocks: work.len() >> block_bits,
            row: fft.block(next),
            inputs: usize::MAX,
            copies: false,
            plain: Plain::around(Self::DIRECTION, above, false),
        };
        self.ops.pass(&pass, work, temp, threads);
    }

    /// Takes `work` through the tail, to the values or from them.
    #[inline(always)]
    fn tail(&self, words: &dyn Words, run: TailRun, work: &mut [u8], values: Values) {
        let tail = &self.fft.tail;
        let whole_pairs = |len: usize| len & !(2 * self.fft.vector - 1);
        match values {
            Values::Write(values) => {
                let (whole, rest) = values.split_at_mut(whole_pairs(values.len()));
                if !whole.is_empty() {
                    words.run_tail(tail, run, Some(work), whole);
                }
                if !rest.is_empty() {
                    let last = &mut work[whole.len()..];
                    words.run_tail(tail, TailRun { at: run.at + whole.len(), ..run }, None, last);
                    rest.copy_from_slice(&last[..rest.len()]);
                }
            }
            Values::Read(values) => {
                let (whole, last) = work.split_at_mut(whole_pairs(values.len()));
                if !whole.is_empty() {
                    words.run_tail(tail, run, Some(values), whole);
                }
                if !last.is_empty() {
                    let rest = &values[whole.len()..];
                    last[..rest.len()].copy_from_slice(rest);
                    last[rest.len()..].fill(0);
                    words.run_tail(tail, TailRun { at: run.at + whole.len(), ..run }, None, last);
                }
            }
            Values::Neither => {}
        }
    }
}
