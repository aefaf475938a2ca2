//! Gaussian elimination.

use super::Field;

pub fn dot(field: &Field, a: &[u32], b: &[u32]) -> u32 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).fold(0, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}

/// Brings the rows to echelon form. Returns the columns that are no combination of earlier ones.
pub fn pivots(field: &Field, rows: &mut [Vec<u32>]) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let rest = &mut rows[pivots.len()..];
        let Some(found) = rest.iter().position(|row| row[column] != 0) else { continue };
        rest.swap(0, found);
        let (pivot, below) = rest.split_first_mut().unwrap();
        let inverse = field.div(1, pivot[column]);
        for row in below {
            let factor = field.sub(0, field.mul(row[column], inverse));
            for (a, &b) in row[column..].iter_mut().zip(&pivot[column..]) {
                *a = field.add(*a, field.mul(factor, b));
            }
        }
        pivots.push(column);
    }
    pivots
}

/// Solves A x = b for each b, given the rows of (A | b | b | …) with A square and invertible.
pub fn solve(field: &Field, mut rows: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
    let n = rows.len();
    assert!(pivots(field, &mut rows).into_iter().eq(0..n), "the system is singular");
    let solution = |column: usize| {
        let mut x = vec![0; n];
        for (i, row) in rows.iter().enumerate().rev() {
            x[i] = field.div(field.sub(row[column], dot(field, &row[..n], &x)), row[i]);
        }
        x
    };
    (n..rows[0].len()).map(solution).collect()
}
