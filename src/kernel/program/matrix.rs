//! A matrix times some rows. A patch of sums stays in registers while each input is read once.

use std::ops::Range;

use super::format::{Kind, Op};
use super::operands::Run;
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::support::memory::ALIGN;

/// The most registers of sums down a patch, and the most vectors across it.
const HEIGHT: usize = 4;
const WIDTH: usize = 4;

/// The vectors across a patch: its sums take half the registers.
const fn width<A: Arith>() -> usize {
    A::Simd::REGISTERS.div_ceil(2 * HEIGHT)
}

/// One operation at one stretch of columns.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    run: &'a Run<'a>,
    op: &'a Op,
    /// Where each vector starts. At the end of the strip the last one is repeated.
    at: [usize; WIDTH],
    plain_inputs: bool,
    plain_outputs: bool,
}

impl Stretch<'_> {
    /// Asks for this stretch of the next `N` of the slots `ahead`. Spread over a patch like this,
    /// the requests do not wait for each other.
    #[inline(always)]
    unsafe fn prefetch<A: Arith, const N: usize>(&self, arith: &A, ahead: &mut Range<usize>) {
        for _ in 0..N {
            let Some(index) = ahead.next() else { return };
            // SAFETY: the caller names slots of the program.
            let row = unsafe { self.run.row(&Op { slots: 0, ..*self.op }, index) };
            for line in 0..(width::<A>() * A::BYTES).div_ceil(ALIGN) {
                arith.simd().prefetch(row.wrapping_add(self.at[0] + line * ALIGN));
            }
        }
    }

    /// The vectors of operand `i`.
    #[inline(always)]
    unsafe fn load<A: Arith>(&self, arith: &A, i: usize, is_plain: bool) -> [A::Vector; WIDTH] {
        let mut v = [arith.zero(); WIDTH];
        for k in 0..width::<A>() {
            // SAFETY: the caller names an operand, and the vectors lie in the strip.
            v[k] = unsafe { arith.load(self.run.row(self.op, i).add(self.at[k])) };
        }
        if const { A::ELEMENT > 1 } && is_plain {
            for k in 0..width::<A>() {
                v[k] = arith.pack(v[k]);
            }
        }
        v
    }

    /// The entry for an output and an input, ready to multiply by.
    #[inline(always)]
    unsafe fn entry<A: Arith>(&self, arith: &A, output: usize, input: usize) -> A::Constant {
        let index = output * self.op.inputs as usize + input;
        // SAFETY: a matrix has a multiplier for each output and input.
        arith.constant(unsafe { self.run.multiplier(self.op, index) })
    }

    /// Adds the terms of one input to the sums of the outputs from `top` on.
    #[inline(always)]
    unsafe fn add_one<A: Arith, const H: usize>(
        &self,
        arith: &A,
        sums: &mut [[A::Vector; WIDTH]; H],
        top: usize,
        input: usize,
    ) {
        // SAFETY: the caller names an input and outputs.
        unsafe {
            let v = self.load(arith, input, self.plain_inputs);
            for i in 0..H {
                let entry = self.entry(arith, top + i, input);
                for k in 0..width::<A>() {
                    sums[i][k] = arith.add(sums[i][k], arith.scale(v[k], &entry));
                }
            }
        }
    }

    /// The same for that input and the next, in a field of bytes. The entries stay in registers and
    /// the inputs pass through, since both would not fit.
    #[inline(always)]
    unsafe fn add_two<A: Arith, const H: usize>(
        &self,
        arith: &A,
        sums: &mut [[A::Vector; WIDTH]; H],
        top: usize,
        input: usize,
    ) {
        // SAFETY: the caller names inputs and outputs, and the vectors lie in the strip.
        unsafe {
            let mut entries = [[self.entry(arith, top, input); 2]; H];
            for i in 0..H {
                entries[i][0] = self.entry(arith, top + i, input);
                entries[i][1] = self.entry(arith, top + i, input + 1);
            }
            let rows = [self.run.row(self.op, input), self.run.row(self.op, input + 1)];
            for k in 0..width::<A>() {
                let a = arith.load(rows[0].add(self.at[k]));
                let b = arith.load(rows[1].add(self.at[k]));
                for i in 0..H {
                    let sum = arith.add(sums[i][k], arith.scale(a, &entries[i][0]));
                    sums[i][k] = arith.add(sum, arith.scale(b, &entries[i][1]));
                }
            }
        }
    }

    /// Computes `H` outputs from `top` on.
    #[inline(always)]
    unsafe fn patch<A: Arith, const H: usize>(
        &self,
        arith: &A,
        top: usize,
        ahead: &mut Range<usize>,
    ) {
        let inputs = self.op.inputs as usize;
        let mut sums = [[arith.zero(); WIDTH]; H];
        // SAFETY: the caller names outputs, which are writable, and the vectors lie in the strip.
        unsafe {
            if self.op.kind == Kind::AddMatrix {
                for i in 0..H {
                    sums[i] = self.load(arith, inputs + top + i, self.plain_outputs);
                }
            }
            let mut done = 0;
            // The widest vectors add three terms in one instruction.
            if const { A::BYTES == ALIGN && A::ELEMENT == 1 && size_of::<A::Constant>() <= ALIGN } {
                while done + 2 <= inputs {
                    self.prefetch::<A, 2>(arith, ahead);
                    self.add_two(arith, &mut sums, top, done);
                    done += 2;
                }
            }
            while done < inputs {
                self.prefetch::<A, 2>(arith, ahead);
                self.add_one(arith, &mut sums, top, done);
                done += 1;
            }
            for i in 0..H {
                let to = self.run.row(self.op, inputs + top + i);
                for k in 0..width::<A>() {
                    let is_plain = const { A::ELEMENT > 1 } && self.plain_outputs;
                    let sum = if is_plain { arith.unpack(sums[i][k]) } else { sums[i][k] };
                    arith.store(to.add(self.at[k]), sum);
                }
            }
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
    let outputs = op.outputs as usize;
    let height = HEIGHT / A::ELEMENT;
    // SAFETY: the caller's promise, and a matrix has an output.
    unsafe {
        let plain_inputs = run.slot(op, 0) < run.scratch;
        let plain_outputs = run.slot(op, op.inputs as usize) < run.scratch;
        let mut start = 0;
        while start < len {
            let mut ahead = 0..0;
            if let Some(first) = op.ahead {
                ahead = first.get() as usize..(first.get() + op.inputs + op.outputs) as usize;
            }
            let mut at = [0; WIDTH];
            for k in 0..width::<A>() {
                at[k] = (start + k * A::BYTES).min(len - A::BYTES);
            }
            let stretch = Stretch { run, op, at, plain_inputs, plain_outputs };
            let mut top = 0;
            while top < outputs {
                let rows = height.min(outputs - top);
                match rows {
                    4 if const { A::ELEMENT == 1 } => stretch.patch::<A, 4>(arith, top, &mut ahead),
                    3 if const { A::ELEMENT == 1 } => stretch.patch::<A, 3>(arith, top, &mut ahead),
                    2 => stretch.patch::<A, 2>(arith, top, &mut ahead),
                    _ => stretch.patch::<A, 1>(arith, top, &mut ahead),
                }
                top += rows;
            }
            start += width::<A>() * A::BYTES;
        }
    }
}
