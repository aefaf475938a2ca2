//! Executes a [`Program`] on one strip of columns.
//!
//! A strip can be a few vectors wide, and an operation over in a couple of hundred cycles. That is
//! why nothing here checks a bound: the compiler of programs vouches for slots and multipliers.

use super::format::{Kind, Op, Program};
use crate::kernel::arith::Arith;
use crate::kernel::isa::simd::{Simd, unrolled};
use crate::kernel::pass::network::{Uniform, each_node, for_tile, network};
use crate::kernel::pass::rows::{each_vector, matrix};
use crate::support::memory::ALIGN;

/// The columns of a program's rows that one execution covers.
#[derive(Clone, Copy)]
pub(crate) struct Strip<'a> {
    /// Where it starts in each slot.
    pub(in crate::kernel) rows: &'a [*mut u8],
    pub(in crate::kernel) len: usize,
    /// Whether final results go past the caches. It then starts on a cache line in every output.
    pub(in crate::kernel) streams: bool,
}

/// A run of operations of one kind and size. Each function on one has the safety terms of
/// [`execute`].
#[derive(Clone, Copy)]
struct Run<'a> {
    ops: &'a [Op],
    slots: *const u32,
    multipliers: *const u16,
    strip: Strip<'a>,
    /// Slots below this are the caller's rows, which are plain.
    scratch: u32,
}

impl Run<'_> {
    /// The row of operand `i` of `op`, its inputs coming first.
    #[inline(always)]
    unsafe fn row(&self, op: &Op, i: usize) -> *mut u8 {
        // SAFETY: the caller names an operand of `op`, and the strip has every slot.
        unsafe { *self.strip.rows.get_unchecked(*self.slots.add(op.slots as usize + i) as usize) }
    }

    /// `R` operands from number `first` on.
    #[inline(always)]
    unsafe fn group<const R: usize>(&self, op: &Op, first: usize) -> Group<R> {
        let mut group = Group { at: [std::ptr::null_mut(); R], plain: 0 };
        for i in 0..R {
            // SAFETY: the caller names operands of `op`.
            unsafe {
                group.at[i] = self.row(op, first + i);
                group.plain |=
                    u32::from(*self.slots.add(op.slots as usize + first + i) < self.scratch) << i;
            }
        }
        group
    }

    /// The first `R` rows of the operation after `op`, if they are worth fetching early.
    #[inline(always)]
    unsafe fn ahead<A: Arith, const R: usize>(&self, op: &Op) -> Option<Group<R>> {
        // Where one instruction multiplies a whole line, the loads already keep the memory busy.
        if A::ELEMENT == 1 && A::BYTES == ALIGN {
            return None;
        }
        let slots = op.ahead?.get();
        // SAFETY: the compiler points only to an operation with as many inputs as `op` has outputs.
        Some(unsafe { self.group(&Op { slots, ..*op }, 0) })
    }

    #[inline(always)]
    unsafe fn multiplier(&self, op: &Op, i: usize) -> u32 {
        // SAFETY: the caller names a multiplier of `op`.
        unsafe { (*self.multipliers.add(op.multipliers as usize + i)).into() }
    }
}

/// The addresses of `R` rows of a strip, and a bit for each that is plain.
struct Group<const R: usize> {
    at: [*mut u8; R],
    plain: u32,
}

impl<const R: usize> Group<R> {
    /// Asks for the cache lines at `column`, once for each line.
    #[inline(always)]
    fn prefetch<A: Arith>(&self, arith: &A, column: usize) {
        if A::BYTES >= ALIGN || column.is_multiple_of(ALIGN) {
            for i in 0..R * A::BYTES.div_ceil(ALIGN) {
                arith.simd().prefetch(self.at[i % R].wrapping_add(column + i / R * ALIGN));
            }
        }
    }

    /// # Safety
    /// The strip has a vector at `column`.
    #[inline(always)]
    unsafe fn load<A: Arith>(&self, arith: &A, column: usize) -> [A::Vector; R] {
        let mut v = [arith.zero(); R];
        for i in 0..R {
            // SAFETY: the caller's promise.
            v[i] = unsafe { arith.load(self.at[i].add(column)) };
        }
        if const { A::ELEMENT > 1 } && self.plain != 0 {
            unrolled!(0..R, |i| if self.plain >> i & 1 == 1 {
                v[i] = arith.pack(v[i]);
            });
        }
        v
    }

    /// # Safety
    /// The strip has a vector at `column`, and the rows are writable.
    #[inline(always)]
    unsafe fn store<A: Arith>(&self, arith: &A, column: usize, v: [A::Vector; R]) {
        // SAFETY: the caller's promise.
        unsafe { self.write::<A, false>(arith, column, v) }
    }

    /// # Safety
    /// As for `store`. With `STREAM`, the plain rows meet the terms of [`Simd::stream`].
    #[inline(always)]
    unsafe fn write<A: Arith, const STREAM: bool>(
        &self,
        arith: &A,
        column: usize,
        mut v: [A::Vector; R],
    ) {
        if const { A::ELEMENT > 1 } && self.plain != 0 {
            unrolled!(0..R, |i| if self.plain >> i & 1 == 1 {
                v[i] = arith.unpack(v[i]);
            });
        }
        for i in 0..R {
            // SAFETY: the caller's promise.
            unsafe {
                if STREAM && self.plain >> i & 1 == 1 {
                    arith.stream(self.at[i].add(column), v[i]);
                } else {
                    arith.store(self.at[i].add(column), v[i]);
                }
            }
        }
    }
}

/// Runs `ops`, which are among the program's. Returns whether all that they expect to be zero is.
///
/// # Safety
/// The strip has a row for each slot of `program`, of `len` bytes: a whole number of vectors. The
/// outputs and the scratch are the caller's to write, and the first scratch row holds zeros. If the
/// strip streams, it is aligned as it says.
pub(in crate::kernel) unsafe fn execute<A: Arith>(
    arith: &A,
    program: &Program,
    ops: &[Op],
    strip: Strip,
) -> bool {
    let slots = program.slots.as_ptr();
    let multipliers = program.multipliers.as_ptr();
    let scratch = (program.inputs + program.outputs) as u32;
    let mut zero = true;
    let bytes = |op: &Op| if op.bytewise && A::ELEMENT > 1 { arith.bytes() } else { None };
    let key = |op: &Op| (op.kind, op.outputs, op.bytewise && A::ELEMENT > 1);
    for ops in ops.chunk_by(|a, b| key(a) == key(b)) {
        let run = Run { ops, slots, multipliers, strip, scratch };
        let Op { kind, outputs, .. } = ops[0];
        // SAFETY: the caller's promise, and a program writes no input.
        unsafe {
            if let Some(bytes) = bytes(&ops[0]) {
                zero &= execute(bytes, program, ops, strip);
                continue;
            }
            match kind {
                Kind::Forward | Kind::Inverse => {
                    for_tile!(A, outputs.ilog2(), kind == Kind::Inverse, butterflies(arith, &run))
                }
                Kind::ScaledInverse => for_tile!(A, outputs.ilog2(), scaled_inverse(arith, &run)),
                Kind::Derive | Kind::DeriveForward => {
                    for_tile!(A, outputs.ilog2(), kind == Kind::DeriveForward, derive(arith, &run))
                }
                Kind::Sum => sum(arith, &run),
                Kind::MulAdd => mul_add(arith, &run),
                Kind::Matrix => product(arith, &run),
                Kind::ExpectZero => zero &= is_zero(arith.simd(), &run),
            }
        }
    }
    if strip.streams {
        arith.simd().fence();
    }
    zero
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

#[inline(always)]
unsafe fn twiddles<A: Arith, const R: usize>(arith: &A, run: &Run, op: &Op) -> [Uniform<A>; R] {
    // SAFETY: a tile has a multiplier for each node.
    unsafe {
        let mut twiddles = [Uniform(arith.constant(run.multiplier(op, 1))); R];
        each_node!(R, |node| twiddles[node] = Uniform(arith.constant(run.multiplier(op, node))));
        twiddles
    }
}

/// The operands of one tile of butterflies.
struct Tile<A: Arith, const R: usize> {
    from: Group<R>,
    to: Group<R>,
    twiddles: [Uniform<A>; R],
}

impl<A: Arith, const R: usize> Tile<A, R> {
    /// Runs the tile on each vector of `len` bytes, and prefetches the rows `ahead`.
    ///
    /// # Safety
    /// As for [`Group::write`], at each of those columns.
    #[inline(always)]
    unsafe fn sweep<const INVERSE: bool, const STREAM: bool>(
        &self,
        arith: &A,
        len: usize,
        trivial: u32,
        ahead: Option<&Group<R>>,
    ) {
        each_vector!(A, 0..len, |column| {
            if let Some(ahead) = ahead {
                ahead.prefetch(arith, column);
            }
            // SAFETY: the caller's promise.
            unsafe {
                let mut v = self.from.load(arith, column);
                network::<A, _, R, INVERSE>(arith, &mut v, &self.twiddles, trivial);
                self.to.write::<A, STREAM>(arith, column, v);
            }
        });
    }
}

unsafe fn butterflies<A: Arith, const R: usize, const INVERSE: bool>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let (from, to, twiddles) =
            (run.group::<R>(op, 0), run.group::<R>(op, R), twiddles::<A, R>(arith, &run, op));
        let tile = Tile { from, to, twiddles };
        let len = run.strip.len;
        // Each arm is a loop of its own, and a literal 0 takes the branches out of it.
        match (op.trivial, run.ahead::<A, R>(op)) {
            (trivial, _)
                if const { A::Simd::STREAMS && R > 2 } && op.is_final && run.strip.streams =>
            {
                tile.sweep::<INVERSE, true>(arith, len, trivial.into(), None)
            }
            (0, Some(ahead)) if const { R > 2 } => {
                tile.sweep::<INVERSE, false>(arith, len, 0, Some(&ahead))
            }
            (0, _) => tile.sweep::<INVERSE, false>(arith, len, 0, None),
            (trivial, _) => tile.sweep::<INVERSE, false>(arith, len, trivial.into(), None),
        }
    });
}

unsafe fn scaled_inverse<A: Arith, const R: usize>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let (from, to, twiddles) =
            (run.group::<R>(op, 0), run.group::<R>(op, R), twiddles::<A, R>(arith, &run, op));
        let mut factors = [arith.constant(run.multiplier(op, R)); R];
        each_node!(R, |i| factors[i] = arith.constant(run.multiplier(op, R + i)));
        let ahead = run.ahead::<A, R>(op);
        each_vector!(A, 0..run.strip.len, |column| {
            if let Some(ahead) = &ahead {
                ahead.prefetch(arith, column);
            }
            let mut v = from.load(arith, column);
            v[0] = arith.scale(v[0], &factors[0]);
            each_node!(R, |i| v[i] = arith.scale(v[i], &factors[i]));
            network::<A, _, R, true>(arith, &mut v, &twiddles, 0);
            to.store(arith, column, v);
        })
    });
}

unsafe fn derive<A: Arith, const R: usize, const FORWARD: bool>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let from = run.group::<R>(op, 0);
        let sums = run.group::<R>(op, R);
        let to = run.group::<R>(op, 2 * R);
        let scaled = run.multiplier(op, 0) != 1;
        let factor = arith.constant(run.multiplier(op, 0));
        let twiddles =
            if FORWARD { twiddles::<A, R>(arith, &run, op) } else { [Uniform(factor); R] };
        let ahead = run.ahead::<A, R>(op);
        each_vector!(A, 0..run.strip.len, |column| {
            if let Some(ahead) = &ahead {
                ahead.prefetch(arith, column);
            }
            let mut v = from.load(arith, column);
            // Going up, a coefficient is passed down before anything is added to it.
            each_node!(R, |i| {
                for layer in 0..R.ilog2() {
                    if i >> layer & 1 == 1 {
                        v[i ^ 1 << layer] = arith.add(v[i ^ 1 << layer], v[i]);
                    }
                }
                v[i] = arith.zero();
            });
            if scaled {
                each_node!(R, |i| v[i - 1] = arith.scale(v[i - 1], &factor));
            }
            let sums = sums.load(arith, column);
            for i in 0..R {
                v[i] = arith.add(v[i], sums[i]);
            }
            if const { FORWARD } {
                if op.trivial == 0 {
                    network::<A, _, R, false>(arith, &mut v, &twiddles, 0)
                } else {
                    network::<A, _, R, false>(arith, &mut v, &twiddles, op.trivial.into())
                }
            }
            to.store(arith, column, v);
        })
    });
}

unsafe fn sum<A: Arith>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let from = run.group::<2>(op, 0);
        let to = run.group::<1>(op, 2);
        each_vector!(A, 0..run.strip.len, |column| {
            let [a, b] = from.load(arith, column);
            to.store(arith, column, [arith.add(a, b)]);
        })
    });
}

unsafe fn mul_add<A: Arith>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let from = run.group::<2>(op, 0);
        let to = run.group::<1>(op, 2);
        let factor = arith.constant(run.multiplier(op, 0));
        each_vector!(A, 0..run.strip.len, |column| {
            let [a, b] = from.load(arith, column);
            to.store(arith, column, [arith.add(a, arith.scale(b, &factor))]);
        })
    });
}

/// The compiler keeps a matrix's rows in scratch, and its outputs apart from its inputs. Outputs
/// coincide only in the row that nobody reads.
unsafe fn product<A: Arith>(arith: &A, run: &Run) {
    each_op!(arith.simd(), run, |op| {
        let inputs = op.inputs as usize;
        let multipliers = std::slice::from_raw_parts(
            run.multipliers.add(op.multipliers as usize),
            inputs * op.outputs as usize,
        );
        let input = |j| run.row(op, j).cast_const();
        let output = |i| run.row(op, inputs + i);
        matrix(arith, multipliers, inputs, input, output, run.strip.len)
    });
}

unsafe fn is_zero<S: Simd>(simd: S, run: &Run) -> bool {
    let mut zero = true;
    each_op!(simd, run, |op| {
        let row = run.row(op, 0);
        let mut any = simd.splat32(0);
        each_vector!(S, 0..run.strip.len, |column| {
            any = simd.or(any, simd.load(row.add(column)))
        });
        zero &= simd.is_zero(any)
    });
    zero
}
