//! The compiler of programs, against scalar arithmetic.

use super::record::{Builder, Row};
use crate::field::Field;
use crate::kernel::Direction;
use crate::kernel::testing::{back_ends, random, run};

/// Several vectors of any kernel, and a part of one.
const LEN: usize = 203;

#[test]
fn a_random_program_matches_scalar_arithmetic() {
    const INPUTS: usize = 4;
    for field in [Field::new(256, None).unwrap(), Field::of_byte_pairs().unwrap()] {
        let inputs = Vec::from_iter((0..INPUTS).map(|i| random(&field, i as u64, LEN)));
        let mul_add = |a: &[u32], factor: u16, b: &[u32]| {
            Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| a ^ field.mul(factor.into(), b)))
        };
        let mut builder = Builder::new(INPUTS, 0).unwrap();
        let mut rows = Vec::from_iter((0..INPUTS).map(|i| (builder.input(i), inputs[i].clone())));
        rows.push((Row::ZERO, vec![0; LEN]));
        for &[choice, i, j, factor] in random(&field, 9, 800).as_chunks().0 {
            let (a, x) = rows[i as usize % rows.len()].clone();
            let (b, y) = rows[j as usize % rows.len()].clone();
            // Factors of every length, so that 0, 1 and single bytes all occur.
            let factor = (factor >> (choice % 16)) as u16;
            let low = mul_add(&x, factor, &y);
            match choice % 3 {
                0 => rows.push((builder.mul_add(a, factor, b).unwrap(), low)),
                1 => {
                    let pair =
                        builder.butterflies(Direction::Forward, [a, b], || [0, factor]).unwrap();
                    let high = mul_add(&low, 1, &y);
                    rows.extend(pair.into_iter().zip([low, high]));
                }
                _ => {
                    let mut product = [Row::ZERO];
                    builder.matrix(&[1, factor], &mut [a, b], &mut product).unwrap();
                    rows.push((product[0], low));
                }
            }
        }
        let mut expected = Vec::new();
        for (row, symbols) in rows.into_iter().step_by(4) {
            builder.output(row).unwrap();
            expected.push(symbols);
        }
        let program = builder.finish().unwrap();
        for ops in back_ends(&field) {
            assert_eq!(run(&*ops, &program, &inputs, expected.len()).unwrap(), expected);
        }
    }
}

#[test]
fn dead_rows_are_dropped_and_slots_are_reused() {
    const STEPS: usize = 100;
    let mut builder = Builder::new(1, 0).unwrap();
    let mut row = builder.input(0);
    for _ in 0..STEPS {
        builder.mul_add(row, 3, row).unwrap();
        row = builder.mul_add(row, 2, row).unwrap();
    }
    builder.output(row).unwrap();
    let program = builder.finish().unwrap();
    assert_eq!(program.ops.len(), STEPS);
    // The zeros, the row that nobody reads, and one for the whole chain.
    assert_eq!(program.scratch, 3);
}

#[test]
fn one_symbol_that_is_not_zero_fails_the_run() {
    let field = Field::new(256, None).unwrap();
    let mut builder = Builder::new(1, 0).unwrap();
    builder.expect_zero(builder.input(0)).unwrap();
    let program = builder.finish().unwrap();
    for ops in back_ends(&field) {
        let mut rows = [vec![0; LEN]];
        assert!(run(&*ops, &program, &rows, 0).is_some());
        rows[0][LEN - 1] = 1;
        assert!(run(&*ops, &program, &rows, 0).is_none());
    }
}
