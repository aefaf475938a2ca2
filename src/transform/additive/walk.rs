//! Walks the layers depth first, so that all but the top ones run in the cache.

use super::tables::{Additive, words};
use crate::kernel::{Direction, Head, Layers, Marks, Pass, Plain, Short, TailRun, Threads, Words};
use crate::support::error::Result;
use crate::transform::context::Context;
use crate::transform::parts::{CACHED, Values, is_balanced, units_per_part};

/// Whole pairs of vectors of a transform, from byte `at`. The values may stop short in the last.
pub(super) struct Part<'a> {
    pub at: usize,
    pub work: &'a mut [u8],
    /// Without them the tail is left out, so they stay in the work buffer.
    pub values: Option<Values<'a>>,
}

impl Part<'_> {
    /// Takes up to `len` bytes off the front.
    fn take(&mut self, len: usize) -> Option<Self> {
        if self.work.is_empty() {
            return None;
        }
        let len = len.min(self.work.len());
        let values = self.values.as_mut().map(|values| values.take(len));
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

pub(super) type Forward<'a> = Walk<'a, false>;
pub(super) type Inverse<'a> = Walk<'a, true>;

impl<const INVERSE: bool> Walk<'_, INVERSE> {
    const DIRECTION: Direction = Direction::of::<INVERSE>();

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
        let each = units_per_part(len / unit, threads) * unit;
        let count = len.div_ceil(each);
        if count > 1 && (is_balanced(count, threads) || unit == CACHED) {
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
        let with_tiles = fused > 0 && layers.len() >= fused && values.is_some();
        let skipped = if with_tiles { fused } else { 0 };
        let head = &Head { layers, skipped, at, is_plain: layer == self.top };
        if !INVERSE && layers.len() > skipped {
            words.run_head(head, Self::DIRECTION, work);
        }
        if let Some(values) = values {
            self.tail(words, TailRun { direction: Self::DIRECTION, with_tiles, at }, work, values);
        }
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
            inputs: Pass::ALL_INPUTS,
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
        }
    }
}

impl Additive {
    /// The threads that are worth having for this many bytes of the word.
    fn threads<'a>(&self, cx: &Context<'a>, bytes: usize) -> Threads<'a> {
        cx.threads.worthwhile(cx.ops.work((self.layers * bytes / 2) as u64))
    }

    /// The bytes that count, if only `live` are not zero. A layer that sees zeros in the upper half
    /// of its block only copies.
    #[inline]
    pub fn reach(&self, live: usize) -> usize {
        live.next_power_of_two().max(2 * self.vector).min(self.work_bytes())
    }

    /// Evaluates the coefficients in `work`, which it destroys. Only the first `live` bytes are
    /// read: the rest count as zeros, which needs a single root.
    #[inline]
    pub fn forward(&self, cx: &mut Context, work: &mut [u8], live: usize, values: &mut [u8]) {
        let work = &mut work[..self.work_bytes()];
        let filled = self.reach(live);
        if live < filled {
            work[live..filled].fill(0);
        }
        // The layers above `top` would only make these copies.
        let mut top = 0;
        while filled << top < work.len() {
            work.copy_within(..filled << top, filled << top);
            top += 1;
        }
        let values = Some(Values::Write(&mut values[..self.len * self.element]));
        Forward::run(self, cx, top, Part { at: 0, work, values });
    }

    /// The tables for [`Self::forward_short`], if it serves coefficients at these `cells`.
    pub fn short(&self, ops: &dyn Layers, cells: &Marks) -> Result<Option<Short>> {
        words(ops).short(&self.head, cells)
    }

    /// Evaluates a short word's coefficients where they lie.
    #[inline]
    pub fn forward_short(&self, ops: &dyn Layers, short: &Short, message: &[u8], word: &mut [u8]) {
        words(ops).run_short(short, &self.tail, message, word);
    }

    /// Interpolates `values` into `work`.
    #[inline]
    pub fn inverse(&self, cx: &mut Context, values: &[u8], work: &mut [u8]) {
        let work = &mut work[..self.work_bytes()];
        let values = Some(Values::Read(&values[..self.len * self.element]));
        Inverse::run(self, cx, 0, Part { at: 0, work, values });
    }
}
