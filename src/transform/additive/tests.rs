use super::*;
use crate::field::Field;
use crate::kernel::testing::{back_ends, buffer, random};
use crate::kernel::{Buffer, Ops, Threads};
use crate::support::memory::{ALIGN, push_to_runs};
use crate::transform::context::{Context, Setup};
use crate::transform::group::{Cosets, Group};
use crate::transform::testing::value;

/// Runs `test` on every kernel, in a field of each width, on a group of each of `ranks` that fits.
fn each_group(ranks: &[u32], test: impl Fn(Setup, &mut Context, &dyn Ops, &Group)) {
    for q in [16, 64, 256, 2048, 1 << 17] {
        let field = &Field::new(q, None).unwrap();
        for ops in back_ends(field) {
            let mut temp = [0; ALIGN];
            let mut cx = Context { ops: &*ops, lanes: 1, threads: Threads::ONE, temp: &mut temp };
            for &rank in ranks.iter().filter(|&&rank| 1 << rank <= q) {
                let group = Group::additive(field, q as usize, |i| i as u32, rank).unwrap();
                test(Setup { field, ops: &*ops, wide: false }, &mut cx, &*ops, &group);
            }
        }
    }
}

/// The offsets are arbitrary, so the twiddles are linear only within a coset. The longer words have
/// split tables, and outgrow the cache.
#[test]
fn every_column_is_evaluated_on_every_coset() {
    each_group(&[1, 3, 8], |setup, cx, ops, group| {
        let field = setup.field;
        let points = group.elements(field).unwrap();
        for (symbols, width) in [(1, 1), (700, 4), (20_000, 1)] {
            let offsets = random(field, 1, (symbols / width / points.len()) | 1);
            let fft = Additive::new(setup, &[Cosets { group, offsets: &offsets }], width).unwrap();
            let coefficients = random(field, 2, fft.len());
            let live = cx.bytes(fft.len());
            let mut work = buffer(ops, fft.work_bytes() / cx.bytes(1), &coefficients);
            let mut word = Buffer::zeroed(live).unwrap();
            fft.forward(cx, &mut work, live, &mut word);
            let values = ops.symbols(&word).unwrap();
            for at in (0..fft.len()).step_by(1 + symbols / 300 * 2) {
                let coset = at / width / points.len();
                let column = coefficients[coset * points.len() * width + at % width..].iter();
                let column = Vec::from_iter(column.copied().step_by(width).take(points.len()));
                let point = offsets[coset] ^ points[at / width % points.len()];
                assert_eq!(values[at], value(field, group, &column, point));
            }
            fft.inverse(cx, &word, &mut work);
            assert_eq!(ops.symbols(&work[..live]).unwrap(), coefficients);
        }
    });
}

/// The given positions are those whose bits weigh little, as in a staircase.
#[test]
fn the_solver_finds_the_values_that_are_not_given() {
    each_group(&[2, 6, 9], |setup, cx, ops, group| {
        let field = setup.field;
        let points = group.elements(field).unwrap();
        let len = points.len();
        let fft = Additive::new(setup, &[Cosets { group, offsets: &[0] }], 1).unwrap();
        for (slope, bound) in [(0, 1), (0, len - 1), (0, len), (7, len / 2), (7, len)] {
            let is_given = |at: usize| at + slope * (at % 16) < bound;
            let mut given = Vec::new();
            let mut coefficients = random(field, 3, len);
            for (at, coefficient) in coefficients.iter_mut().enumerate() {
                if is_given(at) {
                    push_to_runs(&mut given, at as u32).unwrap();
                } else {
                    *coefficient = 0;
                }
            }
            let word =
                Vec::from_iter(points.iter().map(|&x| value(field, group, &coefficients, x)));
            let damaged =
                Vec::from_iter((0..len).map(|at| if is_given(at) { word[at] } else { 1 }));
            let solver = Solver::new(setup, &fft, &given).unwrap().unwrap();
            let mut work = buffer(ops, solver.buffer_bytes(&fft) / cx.bytes(1), &damaged);
            let solid = work[..solver.ragged().start].to_vec();
            solver.solve(cx, &fft, &solid, &mut work);
            let found = ops.symbols(&work).unwrap();
            for at in (0..len).filter(|&at| !is_given(at)) {
                assert_eq!(found[at], word[at]);
            }
        }
    });
}
