//! One word, or one strip of interleaved words, through the transforms.

use std::ops::Range;

use super::completion::Completion;
use super::plan::Plan;
use super::stages::Buffers;
use crate::curve::Staircase;
use crate::field::Field;
use crate::kernel::{Layers, Threads};
use crate::support::memory::{ALIGN, carve};
use crate::transform::Context;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Encode,
    Unencode,
}

/// What a job does, with the tables that it takes.
#[derive(Clone, Copy)]
pub(super) enum Task<'a> {
    Encode(&'a Plan),
    Unencode(&'a Plan),
    /// Unencodes a plain word that lacks the curve's last points, by completing it first.
    UnencodeCut(&'a Completion, &'a Plan),
    /// With the position of each of the word's symbols.
    EncodeSystematic(&'a Completion, &'a [Range<u32>]),
    UnencodeSystematic(&'a Completion, &'a [Range<u32>]),
}

impl<'a> Task<'a> {
    fn plan(self) -> Option<&'a Plan> {
        match self {
            Self::Encode(plan) | Self::Unencode(plan) | Self::UnencodeCut(_, plan) => Some(plan),
            Self::EncodeSystematic(..) | Self::UnencodeSystematic(..) => None,
        }
    }

    fn completion(self) -> Option<&'a Completion> {
        match self {
            Self::Encode(_) | Self::Unencode(_) => None,
            Self::UnencodeCut(completion, _)
            | Self::EncodeSystematic(completion, _)
            | Self::UnencodeSystematic(completion, _) => Some(completion),
        }
    }

    /// Field multiplications for one word.
    pub fn multiplications(self) -> u64 {
        self.plan().map_or(0, Plan::multiplications)
            + self.completion().map_or(0, Completion::multiplications)
    }
}

/// A task, at some number of lanes and threads.
#[derive(Clone, Copy)]
pub(super) struct Job<'a> {
    pub field: &'a Field,
    pub ops: &'a dyn Layers,
    pub staircase: &'a Staircase,
    /// The points of the curve, and those that the caller's words have.
    pub points: usize,
    pub length: usize,
    pub task: Task<'a>,
    pub lanes: usize,
    pub threads: Threads<'a>,
}

/// The bytes of a job's scratch, part by part.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// The temporaries of all the threads.
    temp: usize,
    /// Each of the [`Buffers`], and how many are used.
    pub buffer: usize,
    buffers: usize,
    /// An element for each point, unless the caller's word serves as it stands.
    word: usize,
    /// The same again, if there is a word to complete.
    given: usize,
}

impl Sizes {
    pub fn total(self) -> usize {
        self.temp
            + self.buffers * self.buffer
            + self.word.next_multiple_of(ALIGN)
            + self.given.next_multiple_of(ALIGN)
    }
}

/// The bytes of `run`, where each index has `each`.
fn bytes_of(run: &Range<u32>, each: usize) -> Range<usize> {
    run.start as usize * each..run.end as usize * each
}

impl Job<'_> {
    #[inline]
    pub fn sizes(&self) -> Sizes {
        let Self { ops, lanes, .. } = *self;
        let word = self.points * lanes * ops.element_bytes();
        let mut sizes = Sizes { temp: 0, buffer: 0, buffers: 0, word, given: 0 };
        if let Some(plan) = self.task.plan() {
            sizes.temp = self.threads.count() * plan.temp_bytes();
            sizes.buffer = plan.buffer_bytes(ops, lanes);
            sizes.buffers = plan.buffer_count();
        }
        if let Some(completion) = self.task.completion() {
            sizes.temp = sizes.temp.max(self.threads.count() * completion.temp_bytes());
            sizes.buffer = sizes.buffer.max(completion.buffer_bytes(ops, lanes));
            sizes.buffers = Buffers::COUNT;
            sizes.given = word;
        } else if self.length == self.points && ops.is_direct(self.field.symbol_bytes()) {
            sizes.word = 0;
        }
        sizes
    }

    /// Returns false, with nothing written, for a word outside the code.
    pub fn run(&self, sizes: Sizes, from: &[u8], to: &mut [u8], mut space: &mut [u8]) -> bool {
        let Self { field, ops, lanes, threads, .. } = *self;
        let cx = &mut Context { ops, lanes, threads, temp: carve(&mut space, sizes.temp) };
        let [grid, below, above, spare] = std::array::from_fn(|i| {
            carve(&mut space, if i < sizes.buffers { sizes.buffer } else { 0 })
        });
        let mut buffers = Buffers { grid, below, above, spare };
        let word = carve(&mut space, sizes.word);
        let given = carve(&mut space, sizes.given);
        let width = field.symbol_bytes();
        let kept = cx.bytes(self.length);
        match self.task {
            Task::Encode(plan) => {
                self.encode(cx, plan, from, buffers, if word.is_empty() { to } else { word });
                if !word.is_empty() {
                    ops.export(&word[..kept], to, width);
                }
                true
            }
            Task::Unencode(plan) => {
                if !word.is_empty() {
                    ops.import(from, width, word);
                }
                self.unencode(cx, plan, if word.is_empty() { from } else { word }, buffers, to)
            }
            Task::UnencodeCut(completion, plan) => {
                ops.import(from, width, &mut given[..kept]);
                completion.complete(cx, field, given, buffers.lend(), word);
                word[..kept] == given[..kept] && self.unencode(cx, plan, word, buffers, to)
            }
            Task::EncodeSystematic(completion, order) => {
                self.scatter(cx, from, order, given);
                completion.complete(cx, field, given, buffers, word);
                self.gather(cx, word, order, to);
                true
            }
            Task::UnencodeSystematic(completion, order) => {
                self.scatter(cx, from, order, given);
                completion.complete(cx, field, given, buffers, word);
                let is_codeword = word[..kept] == given[..kept];
                if is_codeword {
                    to.copy_from_slice(&from[..to.len()]);
                }
                is_codeword
            }
        }
    }

    /// Puts `symbols` at the indices that `runs` lists, as far as they go. They end with a run.
    #[inline]
    fn scatter(&self, cx: &Context, mut symbols: &[u8], runs: &[Range<u32>], elements: &mut [u8]) {
        let width = self.field.symbol_bytes();
        let cell = cx.bytes(1);
        for run in runs {
            let Some(part) = symbols.split_off(..run.len() * self.lanes * width) else { return };
            cx.ops.import(part, width, &mut elements[bytes_of(run, cell)]);
        }
    }

    /// Fills `symbols` from the indices that `runs` lists.
    #[inline]
    fn gather(&self, cx: &Context, elements: &[u8], runs: &[Range<u32>], mut symbols: &mut [u8]) {
        let width = self.field.symbol_bytes();
        let cell = cx.bytes(1);
        for run in runs {
            let (part, rest) = symbols.split_at_mut(run.len() * self.lanes * width);
            cx.ops.export(&elements[bytes_of(run, cell)], part, width);
            symbols = rest;
        }
    }

    /// From a message to the elements at all the curve's points.
    fn encode(
        &self,
        cx: &mut Context,
        plan: &Plan,
        message: &[u8],
        buffers: Buffers,
        word: &mut [u8],
    ) {
        let Staircase { runs, extent, .. } = self.staircase;
        buffers.grid[cx.bytes(runs[0].len())..cx.bytes(*extent)].fill(0);
        self.scatter(cx, message, runs, buffers.grid);
        plan.forward(cx, buffers, word);
    }

    /// The way back, if the word is in the code.
    fn unencode(
        &self,
        cx: &mut Context,
        plan: &Plan,
        word: &[u8],
        mut buffers: Buffers,
        message: &mut [u8],
    ) -> bool {
        let Staircase { runs, extent, .. } = self.staircase;
        if !plan.inverse(cx, word, buffers.lend()) {
            return false;
        }
        let cell = cx.bytes(1);
        for (i, run) in runs.iter().enumerate() {
            let next = runs.get(i + 1).map_or(*extent as u32, |next| next.start);
            if !cx.ops.is_zero(&buffers.grid[bytes_of(&(run.end..next), cell)]) {
                return false;
            }
        }
        self.gather(cx, buffers.grid, runs, message);
        true
    }
}
