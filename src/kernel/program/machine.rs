//! Executes a [`Program`] on one strip of columns.

use super::cauchy;
use super::format::{Kind, MOST_TERMS, Op, Program};
use super::matrix;
use super::operands::{Group, Run, Strip};
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::Simd;
use crate::kernel::pass::network::{for_tile, network, twiddles};
use crate::kernel::pass::rows::each_vector;
use crate::support::memory::ALIGN;

/// A large program on a strip this thin waits for its scratch as much as for the caller's rows.
/// Where a register is shorter than a line, asking for either costs more than the wait.
const THIN: usize = 2 * ALIGN;

/// Returns whether all that the program expects to be zero is.
///
/// # Safety
/// The strip has a row for each slot of `program`, of `len` bytes: one or more vectors. The
/// outputs and the scratch are the caller's to write, and the first scratch row holds zeros. If the
/// strip streams, it is aligned as it says.
pub(in crate::kernel) unsafe fn execute<A: Arith>(
    arith: &A,
    program: &Program,
    strip: Strip,
) -> bool {
    let mut run = Run {
        ops: &[],
        slots: &program.slots,
        multipliers: program.multipliers.as_ptr(),
        strip,
        scratch: (program.inputs + program.outputs) as u32,
    };
    let mut rest = &program.ops[..];
    let mut zero = true;
    while let Some(first) = rest.first() {
        (run.ops, rest) = rest.split_at(first.run.into());
        let bytes = if A::ELEMENT > 1 && first.bytewise { arith.bytes() } else { None };
        // SAFETY: the caller's promise.
        zero &= unsafe {
            match bytes {
                Some(bytes) => execute_run(bytes, program, &run),
                None => execute_run(arith, program, &run),
            }
        };
    }
    if strip.streams {
        arith.simd().fence();
    }
    zero
}

/// As [`execute`], for one run of the program.
#[inline(always)]
unsafe fn execute_run<A: Arith>(arith: &A, program: &Program, run: &Run) -> bool {
    let Op { kind, inputs, outputs, .. } = run.ops[0];
    // SAFETY: the caller's promise, and a program writes no input.
    unsafe {
        match kind {
            Kind::Forward | Kind::Inverse => {
                for_tile!(A, outputs.ilog2(), kind == Kind::Inverse, butterflies(arith, run))
            }
            Kind::Cauchy => {
                let plan = program.cauchy.as_deref().expect("the program has Cauchy sums");
                for op in run.ops {
                    let rows = &run.strip.rows[..=run.slot(op, 0) as usize];
                    cauchy::run(arith, plan, rows, run.strip.len);
                }
            }
            Kind::Sum if inputs == 2 => sum::<A, 2>(arith, run),
            Kind::Sum => sum::<A, MOST_TERMS>(arith, run),
            Kind::MulAdd => mul_add(arith, run),
            Kind::Matrix | Kind::AddMatrix => product(arith, run),
            Kind::ExpectZero => return is_zero(arith.simd(), run),
        }
    }
    true
}

/// Runs `$body` on each operation, with the instructions enabled and `$run` in registers.
macro_rules! each_op {
    ($simd:expr, $run:ident, |$op:ident| $body:expr) => {
        $simd.enter(
            #[inline(always)]
            || {
                let $run = *$run;
                for $op in $run.ops {
                    // SAFETY: bodies name the operands and multipliers that their kind has, and
                    // columns of the strip.
                    unsafe { $body }
                }
            },
        )
    };
}

/// Runs a tile of butterflies on each vector of the strip, and fetches the rows `ahead`. Each
/// instance finds its own operands, or all would pay for what only one needs.
///
/// # Safety
/// As for [`execute`], and `op` is such a tile. With `STREAM`, the strip streams.
#[inline(always)]
unsafe fn tile<A: Arith, const R: usize, const INVERSE: bool, const STREAM: bool>(
    arith: &A,
    run: &Run,
    op: &Op,
    ahead: Option<Group<R>>,
    trivial: u32,
) {
    // SAFETY: the caller's promise. A tile has a multiplier for each node, and a strip a vector.
    unsafe {
        std::hint::assert_unchecked(run.strip.len > 0);
        let from = run.group::<R>(op, 0);
        let to = run.group::<R>(op, R);
        let twiddles = twiddles::<A, R>(arith, run.multipliers(op));
        each_vector!(A, 0..run.strip.len, |column| {
            if let Some(ahead) = &ahead {
                ahead.prefetch(arith, column);
            }
            let mut v = from.load(arith, column);
            network::<A, _, R, INVERSE>(arith, &mut v, &twiddles, trivial);
            to.write::<A, STREAM>(arith, column, v);
        });
    }
}

unsafe fn butterflies<A: Arith, const R: usize, const INVERSE: bool>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let trivial = u32::from(op.trivial);
        let ahead = if const { R <= 2 } {
            None
        } else if run.strip.prefetches && run.strip.len <= THIN {
            if const { A::Simd::BYTES >= ALIGN } {
                run.prefetch_following::<_, R>(arith.simd(), op);
            }
            None
        } else {
            run.ahead::<R>(op)
        };
        // Each call is a loop of its own, and a literal takes the branches out of it. A trivial
        // node may always be multiplied all the same.
        if const { A::Simd::STREAMS && R > 2 } && op.is_final && run.strip.streams {
            tile::<A, R, INVERSE, true>(arith, &run, op, ahead, 0)
        } else if const { A::BYTES < ALIGN && R > 2 } && ahead.is_none() && trivial == 0 {
            tile::<A, R, INVERSE, false>(arith, &run, op, None, 0)
        } else if const { A::BYTES < ALIGN && R > 2 } && ahead.is_none() {
            tile::<A, R, INVERSE, false>(arith, &run, op, None, trivial)
        } else if trivial == 0 {
            tile::<A, R, INVERSE, false>(arith, &run, op, ahead, 0)
        } else {
            tile::<A, R, INVERSE, false>(arith, &run, op, ahead, trivial)
        }
    });
}

unsafe fn sum<A: Arith, const TERMS: usize>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let from = run.group::<TERMS>(op, 0);
        let to = run.group::<1>(op, TERMS);
        // A systematic word's message is copied by sums with zero.
        let streams = const { A::Simd::STREAMS } && op.is_final && run.strip.streams;
        each_vector!(A, 0..run.strip.len, |column| {
            let terms = from.load(arith, column);
            let mut sum = terms[0];
            for i in 1..TERMS {
                sum = arith.add(sum, terms[i]);
            }
            if streams {
                to.write::<A, true>(arith, column, [sum]);
            } else {
                to.store(arith, column, [sum]);
            }
        })
    });
}

unsafe fn mul_add<A: Arith>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let from = run.group::<2>(op, 0);
        let to = run.group::<1>(op, 2);
        let factor = arith.constant(run.multipliers::<1>(op)[0].into());
        let ahead = run.ahead::<2>(op);
        each_vector!(A, 0..run.strip.len, |column| {
            if let Some(ahead) = &ahead {
                ahead.prefetch(arith, column);
            }
            let [a, b] = from.load(arith, column);
            to.store(arith, column, [arith.add(a, arith.scale(b, &factor))]);
        })
    });
}

unsafe fn product<A: Arith>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| matrix::apply(arith, &run, op));
}

unsafe fn is_zero<S: Simd>(simd: S, run: &Run) -> bool {
    let mut zero = true;
    each_op!(simd, run, |op| {
        let mut any = simd.splat32(0);
        for input in 0..op.inputs as usize {
            let row = run.row(op, input);
            each_vector!(S, 0..run.strip.len, |column| {
                any = simd.or(any, simd.load(row.add(column)))
            });
        }
        zero &= simd.is_zero(any)
    });
    zero
}
