//! A matrix times some rows. A patch of sums stays in registers while each input is read once.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::format::{Kind, Op};
use super::operands::Run;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::rows::stay_a_loop;
use crate::support::memory::ALIGN;

/// The most registers of sums down a patch, and the most vectors across it.
const HEIGHT: usize = 4;
const WIDTH: usize = 4;
/// The most inputs that a patch takes before its sums are stored.
const GROUP: usize = 32;
/// The bytes of each input that all the patches read before the next, so that they stay cached.
const STRETCH: usize = 512;
/// How far along a row that no cache holds the requests for it run ahead.
const LEAD: usize = 1024;

/// The vectors across a patch: its sums take half the registers.
const fn width<A: Arith>() -> usize {
    A::Simd::REGISTERS.div_ceil(2 * HEIGHT)
}

/// Asks for the bytes from `first` on.
#[inline(always)]
fn prefetch<A: Arith>(arith: &A, first: *const u8, len: usize) {
    for line in 0..len.div_ceil(ALIGN) {
        arith.simd().prefetch(first.wrapping_add(line * ALIGN));
    }
}

/// Some inputs of one operation, at one stretch of columns.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    run: &'a Run<'a>,
    op: &'a Op,
    /// The rows of the inputs, and the multipliers of the first. Those of the others follow.
    inputs: &'a [*const u8],
    entries: *const u16,
    /// Its bytes within the strip. In the inputs they are whole widths of a patch.
    start: usize,
    end: usize,
    /// The vectors across a patch that lie in the strip.
    vectors: usize,
    plain_inputs: bool,
    plain_outputs: bool,
    /// Whether the outputs hold sums already.
    adds: bool,
}

impl Stretch<'_> {
    /// Asks for this stretch of the next of the slots `ahead`. Spread over the patches like this,
    /// the requests do not wait for each other.
    #[inline(always)]
    unsafe fn prefetch_next<A: Arith>(&self, arith: &A, ahead: &mut Range<usize>) {
        if let Some(index) = ahead.next() {
            // SAFETY: the caller names slots of the program.
            let row = unsafe { self.run.row(&Op { slots: 0, ..*self.op }, index) };
            prefetch(arith, row.wrapping_add(self.start), STRETCH);
        }
    }

    /// Vector `k` from byte `at` of an input.
    #[inline(always)]
    unsafe fn load<A: Arith>(&self, arith: &A, input: usize, at: usize, k: usize) -> A::Vector {
        // SAFETY: the caller names an input, and a vector of a patch in the stretch.
        unsafe { arith.load(self.inputs.get_unchecked(input).wrapping_add(at + k * A::BYTES)) }
    }

    /// The entry for an output and an input, ready to multiply by.
    #[inline(always)]
    unsafe fn entry<A: Arith>(&self, arith: &A, output: usize, input: usize) -> A::Constant {
        let index = input * self.op.outputs as usize + output;
        // SAFETY: a matrix has a multiplier for each input and output.
        arith.constant(unsafe { *self.entries.add(index) }.into())
    }

    /// Adds the terms of one input to the sums of the outputs from `top` on.
    #[inline(always)]
    unsafe fn add_one<A: Arith, const H: usize>(
        &self,
        arith: &A,
        sums: &mut [[A::Vector; WIDTH]; H],
        top: usize,
        input: usize,
        at: usize,
    ) {
        let mut v = [arith.zero(); WIDTH];
        // SAFETY: the caller names an input and outputs.
        unsafe {
            for k in 0..width::<A>() {
                v[k] = self.load(arith, input, at, k);
            }
            if const { A::ELEMENT > 1 } && self.plain_inputs {
                for k in 0..width::<A>() {
                    v[k] = arith.pack(v[k]);
                }
            }
            for i in 0..H {
                let entry = self.entry(arith, top + i, input);
                for k in 0..width::<A>() {
                    sums[i][k] = arith.add(sums[i][k], arith.scale_shared(v[k], &entry));
                }
            }
        }
    }

    /// The same for that input and the next, in a field of bytes. The inputs stay in registers and
    /// the entries pass through, since both would not fit.
    #[inline(always)]
    unsafe fn add_two<A: Arith, const H: usize>(
        &self,
        arith: &A,
        sums: &mut [[A::Vector; WIDTH]; H],
        top: usize,
        input: usize,
        at: usize,
    ) {
        let mut v = [[arith.zero(); 2]; WIDTH];
        // SAFETY: the caller names inputs and outputs.
        unsafe {
            for k in 0..width::<A>() {
                v[k] = [self.load(arith, input, at, k), self.load(arith, input + 1, at, k)];
            }
            for i in 0..H {
                let first = self.entry(arith, top + i, input);
                let second = self.entry(arith, top + i, input + 1);
                for k in 0..width::<A>() {
                    let terms =
                        arith.add(arith.scale(v[k][0], &first), arith.scale(v[k][1], &second));
                    sums[i][k] = arith.add(sums[i][k], terms);
                }
            }
        }
    }

    /// Computes the patch at byte `at` of the rows `to`, which are the outputs from `top` on.
    #[inline(always)]
    unsafe fn patch<A: Arith, const H: usize>(
        &self,
        arith: &A,
        to: [*mut u8; H],
        top: usize,
        at: usize,
        ahead: &mut Range<usize>,
    ) {
        let inputs = self.inputs.len();
        let is_plain = const { A::ELEMENT > 1 } && self.plain_outputs;
        let mut sums = [[arith.zero(); WIDTH]; H];
        // SAFETY: the outputs are writable, and only the vectors that lie in the strip are touched.
        unsafe {
            if self.adds {
                for i in 0..H {
                    for k in 0..width::<A>() {
                        let sum = arith.load(to[i].add(at + k.min(self.vectors - 1) * A::BYTES));
                        sums[i][k] = if is_plain { arith.pack(sum) } else { sum };
                    }
                }
            }
            let mut done = 0;
            // The widest vectors add three terms in one instruction.
            if const { A::BYTES == ALIGN && A::ELEMENT == 1 && size_of::<A::Constant>() <= ALIGN } {
                while done + 2 <= inputs {
                    self.prefetch_next(arith, ahead);
                    self.add_two(arith, &mut sums, top, done, at);
                    done += 2;
                }
            }
            while done < inputs {
                self.prefetch_next(arith, ahead);
                self.add_one(arith, &mut sums, top, done, at);
                done += 1;
            }
            for i in 0..H {
                for k in 0..width::<A>() {
                    let sum = if is_plain { arith.unpack(sums[i][k]) } else { sums[i][k] };
                    if k < self.vectors {
                        arith.store(to[i].add(at + k * A::BYTES), sum);
                    }
                }
            }
        }
    }

    /// Computes `H` outputs from `top` on.
    #[inline(always)]
    unsafe fn band<A: Arith, const H: usize>(
        &self,
        arith: &A,
        top: usize,
        ahead: &mut Range<usize>,
    ) {
        let step = width::<A>() * A::BYTES;
        let mut to = [std::ptr::null_mut(); H];
        for i in 0..H {
            // SAFETY: the caller names outputs.
            to[i] = unsafe { self.run.row(self.op, self.op.inputs as usize + top + i) };
        }
        let is_cold = self.run.strip.is_cold && self.op.ahead.is_none();
        let mut at = self.start;
        while at < self.end {
            if is_cold {
                for row in to {
                    prefetch(arith, row.wrapping_add(at + LEAD), step);
                }
                for row in if top == 0 { self.inputs } else { &[] } {
                    prefetch(arith, row.wrapping_add(at + LEAD), step);
                }
            }
            // SAFETY: the caller's promise, and the patch lies in the stretch.
            unsafe { self.patch(arith, to, top, at, ahead) };
            at += step;
        }
    }

    /// Computes every output.
    #[inline(always)]
    unsafe fn bands<A: Arith>(&self, arith: &A) {
        let Op { inputs, outputs, .. } = *self.op;
        let mut ahead = 0..0;
        if let Some(first) = self.op.ahead {
            ahead = first.get() as usize..(first.get() + inputs + outputs) as usize;
        }
        let mut top = 0;
        while top < outputs as usize {
            let rows = (HEIGHT / A::ELEMENT).min(outputs as usize - top);
            // SAFETY: the caller's promise, and these are outputs.
            unsafe {
                match rows {
                    4 if const { A::ELEMENT == 1 } => self.band::<A, 4>(arith, top, &mut ahead),
                    3 if const { A::ELEMENT == 1 } => self.band::<A, 3>(arith, top, &mut ahead),
                    2 => self.band::<A, 2>(arith, top, &mut ahead),
                    _ => self.band::<A, 1>(arith, top, &mut ahead),
                }
            }
            top += rows;
        }
    }
}

/// Runs a [`Kind::Matrix`] or a [`Kind::AddMatrix`].
///
/// # Safety
/// As for `machine::execute`. Where elements are longer than a byte, the inputs are all the
/// caller's rows or all scratch, and so are the outputs.
#[inline(always)]
pub(super) unsafe fn apply<A: Arith>(arith: &A, run: &Run, op: &Op) {
    let len = run.strip.len;
    let inputs = op.inputs as usize;
    let outputs = op.outputs as usize;
    let whole = len - len % (width::<A>() * A::BYTES);
    let is_one_band = outputs <= HEIGHT / A::ELEMENT && op.ahead.is_none();
    let mut rows = MaybeUninit::<[*const u8; GROUP]>::uninit();
    let rows = rows.as_mut_ptr().cast::<*const u8>();
    let mut padded = MaybeUninit::<[[A::Vector; WIDTH]; GROUP]>::uninit();
    let padded = padded.as_mut_ptr().cast::<[A::Vector; WIDTH]>();
    for group in 0..inputs.div_ceil(GROUP).max(1) {
        let first = group * GROUP;
        let count = (inputs - first).min(GROUP);
        // SAFETY: the caller's promise, and a matrix has an output. The first `count` of `rows` and
        // of `padded` are written before they are read.
        unsafe {
            for input in 0..count {
                rows.add(input).write(run.row(op, first + input));
                stay_a_loop();
            }
            let mut start = 0;
            while start < len {
                let mut end = if is_one_band { whole } else { whole.min(start + STRETCH) };
                let mut vectors = width::<A>();
                // The vectors that are left over go through copies that have a patch's width.
                if start == whole {
                    end = len;
                    vectors = (len - start) / A::BYTES;
                    for input in 0..count {
                        let row = rows.add(input).read().add(start);
                        let copy = padded.add(input).cast::<u8>();
                        for k in 0..width::<A>() {
                            let v = arith.load(row.add(k.min(vectors - 1) * A::BYTES));
                            arith.store(copy.add(k * A::BYTES), v);
                        }
                        rows.add(input).write(copy.wrapping_sub(start));
                    }
                }
                let stretch = Stretch {
                    run,
                    op,
                    inputs: std::slice::from_raw_parts(rows, count),
                    entries: run.multipliers.add(op.multipliers as usize + first * outputs),
                    start,
                    end,
                    vectors,
                    plain_inputs: run.slot(op, 0) < run.scratch,
                    plain_outputs: run.slot(op, inputs) < run.scratch,
                    adds: group > 0 || op.kind == Kind::AddMatrix,
                };
                stretch.bands(arith);
                start = end;
            }
        }
    }
}
