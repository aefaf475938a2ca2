//! Runs a [`Program`] over long rows, one strip of columns at a time, so that its scratch stays in
//! the cache and does not grow with the rows.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Ops;
use super::arith::Arith;
use super::network::{Uniform, for_tile, network};
use super::program::{Kind, Op, Program};
use super::rows::matrix;
use super::simd::Simd;
use crate::error::Result;
use crate::memory::{ALIGN, Pool, with_capacity};
use crate::threads::{share, worthwhile};

pub(crate) fn knob(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}
static STRIP: std::sync::LazyLock<usize> = std::sync::LazyLock::new(|| knob("STRIP", 256));

/// The scratch that strips are sized for, and the bounds on their width. Narrow strips pay for each
/// operation's set-up and waste the memory's bandwidth.
const SCRATCH: usize = 256 << 10;
const WIDEST: usize = 2048;

/// The columns of a program's rows that one execution covers.
pub(crate) struct Strip<'a> {
    /// The start of each of the caller's rows, and last, of the scratch.
    starts: &'a [*mut u8],
    offset: usize,
    len: usize,
    pitch: usize,
}

/// The starts of the caller's rows.
struct Starts(Vec<*mut u8>);

// SAFETY: threads write disjoint columns of the output rows, and only read the input rows.
unsafe impl Send for Starts {}

impl Program {
    /// Runs on rows of `len` bytes, and returns whether all that it expects to be zero is.
    pub fn run<'a>(
        &self,
        ops: &dyn Ops,
        inputs: impl Iterator<Item = &'a [u8]>,
        outputs: impl Iterator<Item = &'a mut [u8]>,
        len: usize,
        threads: usize,
        pool: &Pool,
    ) -> Result<bool> {
        let (vector, rows) = (ops.vector_bytes(), self.inputs + self.outputs);
        let mut starts = with_capacity(rows + 1)?;
        starts.extend(inputs.take(self.inputs).map(|row| row[..len].as_ptr().cast_mut()));
        assert_eq!(starts.len(), self.inputs);
        starts.extend(outputs.take(self.outputs).map(|row| row[..len].as_mut_ptr()));
        assert_eq!(starts.len(), rows);

        let unit = vector.max(ALIGN);
        let width = (SCRATCH / self.scratch).clamp(*STRIP, WIDEST).min(len).next_multiple_of(unit);
        // An odd number of cache lines, or rows a power of two apart would share a cache set.
        let pitch = width | ALIGN;
        let scratch = self.scratch * pitch;
        if len < vector {
            return pool.lend(scratch + rows * vector, |space| {
                // SAFETY: the rows have `len` bytes and are borrowed as `inputs` and `outputs` allow.
                unsafe { self.run_short(ops, &starts, len, pitch, space) }
            });
        }
        let work = (self.slots.len() + self.words.len()) as u64 * len as u64 / 2;
        let threads = worthwhile(threads, work).min(len / unit).max(1);
        let mut workers = with_capacity(threads)?;
        for _ in 1..threads {
            let mut own = with_capacity(rows + 1)?;
            own.extend_from_slice(&starts);
            workers.push(Starts(own));
        }
        workers.push(Starts(starts));
        // Jobs are short enough to even out the threads. The last takes the part vector too.
        let job = if threads == 1 {
            len
        } else {
            (len / threads / unit * unit).min(width * (len / width / threads / 8).max(1))
        };
        let count = if len % job < vector { len / job } else { len.div_ceil(job) };
        let jobs = (0..count).map(|i| i * job..if i + 1 == count { len } else { (i + 1) * job });
        pool.lend(threads * scratch, |space| {
            let zero = AtomicBool::new(true);
            let workers =
                workers.iter_mut().zip(space.chunks_exact_mut(scratch)).map(|(starts, space)| {
                    space[..pitch].fill(0);
                    starts.0.push(space.as_mut_ptr());
                    starts
                });
            share(jobs, workers, |columns, starts| {
                for Range { start, end } in strips(columns, width, vector) {
                    let strip = Strip { starts: &starts.0, offset: start, len: end - start, pitch };
                    // SAFETY: the rows have `len` bytes and are borrowed as `inputs` and `outputs`
                    // allow. The columns and the scratch are this thread's alone.
                    zero.fetch_and(unsafe { ops.execute(self, &strip) }, Relaxed);
                }
            });
            Ok(zero.into_inner())
        })
    }

    /// Rows shorter than a vector go through padded copies, which follow the scratch in `space`.
    ///
    /// # Safety
    /// Each of `rows` has `len` bytes, writable for the outputs.
    unsafe fn run_short(
        &self,
        ops: &dyn Ops,
        rows: &[*mut u8],
        len: usize,
        pitch: usize,
        space: &mut [u8],
    ) -> Result<bool> {
        let vector = ops.vector_bytes();
        let (scratch, copies) = space.split_at_mut(self.scratch * pitch);
        scratch[..pitch].fill(0);
        copies.fill(0);
        let mut starts = with_capacity(rows.len() + 1)?;
        starts.extend(copies.chunks_exact_mut(vector).map(<[u8]>::as_mut_ptr));
        starts.push(scratch.as_mut_ptr());
        // SAFETY: the caller's promise, and each copy has a vector's bytes.
        unsafe {
            rows[..self.inputs]
                .iter()
                .zip(&starts)
                .for_each(|(&row, &copy)| copy.copy_from(row, len));
            let zero = ops.execute(self, &Strip { starts: &starts, offset: 0, len: vector, pitch });
            rows.iter()
                .zip(&starts)
                .skip(self.inputs)
                .for_each(|(&row, &copy)| row.copy_from(copy, len));
            Ok(zero)
        }
    }
}

/// Covers `columns`, at least a vector, with strips of whole vectors up to `width` bytes. A part
/// vector makes the last strip overlap the one before it, which only repeats some results.
fn strips(
    columns: Range<usize>,
    width: usize,
    vector: usize,
) -> impl Iterator<Item = Range<usize>> {
    let Range { mut start, end } = columns;
    let first = start;
    std::iter::from_fn(move || {
        let left = end.checked_sub(start).filter(|&left| left > 0)?;
        let len = left.next_multiple_of(vector).min(width).min((end - first) / vector * vector);
        let strip = start.min(end - len)..start.min(end - len) + len;
        start = strip.end;
        Some(strip)
    })
}

impl Strip<'_> {
    /// Whether `slot` is one of the caller's rows, which are plain.
    #[inline(always)]
    fn is_plain(&self, slot: u32) -> bool {
        (slot as usize) < self.starts.len() - 1
    }

    #[inline(always)]
    fn address(&self, slot: u32) -> *mut u8 {
        let (slot, scratch) = (slot as usize, self.starts.len() - 1);
        let skip = if slot < scratch { self.offset } else { (slot - scratch) * self.pitch };
        self.starts[slot.min(scratch)].wrapping_add(skip)
    }

    #[inline(always)]
    fn group<const R: usize>(&self, slots: &[u32]) -> Group<R> {
        let (slots, mut group) = (&slots[..R], Group { at: [std::ptr::null_mut(); R], plain: 0 });
        for i in 0..R {
            group.at[i] = self.address(slots[i]);
            group.plain |= u32::from(self.is_plain(slots[i])) << i;
        }
        group
    }
}

/// The addresses of `R` rows of a strip, and a bit for each that is plain.
struct Group<const R: usize> {
    at: [*mut u8; R],
    plain: u32,
}

impl<const R: usize> Group<R> {
    /// # Safety
    /// The strip has a vector at `column`.
    #[inline(always)]
    unsafe fn load<A: Arith>(&self, arith: &A, column: usize) -> [A::Vector; R] {
        let mut v = [arith.zero(); R];
        // SAFETY: the caller's promise.
        unsafe {
            for i in 0..R {
                v[i] = arith.load(self.at[i].add(column));
            }
        };
        if A::ELEMENT > 1 && self.plain != 0 {
            for i in 0..R {
                if self.plain >> i & 1 == 1 {
                    v[i] = arith.pack(v[i])
                }
            }
        }
        v
    }

    /// # Safety
    /// The strip has a vector at `column`, and the rows are writable.
    #[inline(always)]
    unsafe fn store<A: Arith>(&self, arith: &A, column: usize, mut v: [A::Vector; R]) {
        if A::ELEMENT > 1 && self.plain != 0 {
            for i in 0..R {
                if self.plain >> i & 1 == 1 {
                    v[i] = arith.unpack(v[i])
                }
            }
        }
        // SAFETY: the caller's promise.
        unsafe {
            for i in 0..R {
                arith.store(self.at[i].add(column), v[i]);
            }
        };
    }
}

/// # Safety
/// The strip's rows are those of `program`, with `len` bytes each: a whole number of vectors. The
/// outputs and the scratch are the caller's to write, and the first scratch row holds zeros.
pub(super) unsafe fn execute<A: Arith>(arith: &A, program: &Program, strip: &Strip) -> bool {
    let mut zero = true;
    for op in &program.ops {
        let (reads, writes) = program.slots[op.slots as usize..].split_at(op.inputs as usize);
        let step = Step { op, reads, writes, words: &program.words[op.words as usize..], strip };
        // SAFETY: the caller's promise, and a program writes no input.
        unsafe {
            match op.kind {
                Kind::Forward | Kind::Inverse => {
                    for_tile!(
                        A,
                        op.outputs.ilog2(),
                        op.kind == Kind::Inverse,
                        butterflies(arith, &step)
                    );
                }
                Kind::Derive => for_tile!(A, op.outputs.ilog2(), false, derive(arith, &step)),
                Kind::Sum => sum(arith, &step),
                Kind::MulAdd => mul_add(arith, &step),
                Kind::Matrix => product(arith, &step),
                Kind::ExpectZero => {
                    zero &= is_zero(arith.simd(), strip.address(reads[0]), strip.len)
                }
            }
        }
    }
    zero
}

/// An operation with its operands. Each function on one has the safety terms of [`execute`].
struct Step<'a> {
    op: &'a Op,
    reads: &'a [u32],
    writes: &'a [u32],
    words: &'a [u16],
    strip: &'a Strip<'a>,
}

unsafe fn butterflies<A: Arith, const R: usize, const INVERSE: bool>(arith: &A, step: &Step) {
    arith.simd().enter(
        #[inline(always)]
        || {
            let (from, to) =
                (step.strip.group::<R>(step.reads), step.strip.group::<R>(step.writes));
            let words = &step.words[..R];
            let mut twiddles = [Uniform(arith.constant(words[1].into())); R];
            for n in 0..R - 2 {
                twiddles[n + 2] = Uniform(arith.constant(words[n + 2].into()));
            }
            macro_rules! columns {
                ($trivial:expr) => {
                    for column in (0..step.strip.len).step_by(A::BYTES) {
                        // SAFETY: the column is in the strip.
                        unsafe {
                            let mut v = from.load(arith, column);
                            network::<A, _, R, INVERSE>(arith, &mut v, &twiddles, $trivial);
                            to.store(arith, column, v);
                        }
                    }
                };
            }
            if step.op.trivial == 0 { columns!(0) } else { columns!(step.op.trivial.into()) }
        },
    );
}

unsafe fn derive<A: Arith, const R: usize, const INVERSE: bool>(arith: &A, step: &Step) {
    arith.simd().enter(
        #[inline(always)]
        || {
            let [from, sums, to] = [step.reads, &step.reads[R..], step.writes]
                .map(|slots| step.strip.group::<R>(slots));
            let (scaled, factor) = (step.words[0] != 1, arith.constant(step.words[0].into()));
            for column in (0..step.strip.len).step_by(A::BYTES) {
                // SAFETY: the column is in the strip.
                unsafe {
                    let mut v = from.load(arith, column);
                    for i in 0..R {
                        v[i] = arith.zero();
                        for bit in [1, 2, 4, 8] {
                            if bit < R && i & bit == 0 {
                                v[i] = arith.add(v[i], v[i | bit]);
                            }
                        }
                    }
                    if scaled {
                        for i in 0..R {
                            v[i] = arith.scale(v[i], &factor);
                        }
                    }
                    let sums = sums.load(arith, column);
                    for i in 0..R {
                        v[i] = arith.add(v[i], sums[i]);
                    }
                    to.store(arith, column, v);
                }
            }
        },
    );
}

unsafe fn sum<A: Arith>(arith: &A, step: &Step) {
    /// Columns summed at once, so that a row's address is worked out less often.
    const WIDE: usize = 4;
    arith.simd().enter(
        #[inline(always)]
        || {
            let (len, to) = (step.strip.len, step.strip.group::<1>(step.writes));
            macro_rules! columns {
                ($range:expr, $count:expr) => {
                    for column in $range.step_by($count * A::BYTES) {
                        let mut sums = [arith.zero(); $count];
                        // SAFETY: these columns are in the strip.
                        unsafe {
                            for &slot in step.reads {
                                let from = step.strip.group::<1>(&[slot]);
                                for (k, sum) in sums.iter_mut().enumerate() {
                                    *sum =
                                        arith.add(*sum, from.load(arith, column + k * A::BYTES)[0]);
                                }
                            }
                            for (k, sum) in sums.into_iter().enumerate() {
                                to.store(arith, column + k * A::BYTES, [sum]);
                            }
                        }
                    }
                };
            }
            let whole = len - len % (WIDE * A::BYTES);
            columns!((0..whole), WIDE);
            columns!((whole..len), 1);
        },
    );
}

unsafe fn mul_add<A: Arith>(arith: &A, step: &Step) {
    arith.simd().enter(
        #[inline(always)]
        || {
            let (from, to) =
                (step.strip.group::<2>(step.reads), step.strip.group::<1>(step.writes));
            let factor = arith.constant(step.words[0].into());
            for column in (0..step.strip.len).step_by(A::BYTES) {
                // SAFETY: the column is in the strip.
                unsafe {
                    let [a, b] = from.load(arith, column);
                    to.store(arith, column, [arith.add(a, arith.scale(b, &factor))]);
                }
            }
        },
    );
}

unsafe fn product<A: Arith>(arith: &A, step: &Step) {
    let Step { op, reads, writes, strip, .. } = *step;
    let words = &step.words[..reads.len() * op.outputs as usize];
    let (input, output) =
        (|j: usize| strip.address(reads[j]).cast_const(), |i: usize| strip.address(writes[i]));
    // SAFETY: the compiler keeps a matrix's rows in scratch, and its outputs apart from its inputs.
    // Outputs coincide only in the row that nobody reads.
    arith.simd().enter(
        #[inline(always)]
        || unsafe { matrix::<A, false>(arith, words, reads.len(), input, output, strip.len) },
    );
}

/// # Safety
/// `row` has `len` bytes, a whole number of registers.
unsafe fn is_zero<S: Simd>(simd: S, row: *const u8, len: usize) -> bool {
    simd.enter(
        #[inline(always)]
        || {
            let mut any = simd.splat32(0);
            for column in (0..len).step_by(S::BYTES) {
                // SAFETY: the caller's promise.
                any = simd.or(any, unsafe { simd.load(row.add(column)) });
            }
            simd.is_zero(any)
        },
    )
}
