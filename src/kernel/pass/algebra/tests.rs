//! Inner products and sums of rows, against the field's own arithmetic.

use super::sums::{Sum, Update};
use crate::field::Field;
use crate::kernel::testing::{back_ends, buffer, random};

/// A field for each arithmetic. Those of 127² and 101³ have room for the fewest unreduced terms.
const ORDERS: [u64; 13] =
    [256, 128, 4096, 1 << 17, 3, 2147483647, 9, 16129, 1042441, 1030301, 3125, 2187, 19683];

#[test]
fn inner_products_are_sums_of_products() {
    for order in ORDERS {
        let field = &Field::new(order, None).unwrap();
        for ops in back_ends(field) {
            for vectors in [0, 1, 40] {
                let count = vectors * ops.vector_elements();
                // Every digit of these is as large as can be.
                let largest = vec![field.order() - 1; count];
                let any = [random(field, 1, count), random(field, 2, count)];
                for [a, b] in [any, [largest.clone(), largest]] {
                    let products = a.iter().zip(&b).map(|(&a, &b)| field.mul(a, b));
                    let expected = products.fold(0, |sum, product| field.add(sum, product));
                    let found = ops.dot(&buffer(&*ops, count, &a), &buffer(&*ops, count, &b));
                    assert_eq!(found, expected, "{vectors} vectors over GF({order})");
                }
            }
        }
    }
}

#[test]
fn an_update_does_its_sums_in_order() {
    /// The rows are cut into parts of every size.
    const VECTORS: usize = 15;
    const ROWS: usize = 8;
    const STRIDE: usize = 3;
    let steps: [(usize, &[usize]); 4] =
        [(0, &[1, 2, 3, 4, 5, 6, 7]), (0, &[0]), (1, &[]), (2, &[0, 1])];
    for order in [256, 128, 4096, 65537, 81] {
        let field = &Field::new(order, None).unwrap();
        let symbols = &random(field, 1, ROWS * STRIDE);
        for ops in back_ends(field) {
            let count = VECTORS * ops.vector_elements();
            let len = VECTORS * ops.vector_bytes();
            let mut expected = random(field, 2, ROWS * count);
            let mut rows = buffer(&*ops, expected.len(), &expected);
            let mut sums = Vec::new();
            let mut sources = Vec::new();
            for (first_symbol, (target, terms)) in steps.into_iter().enumerate() {
                let first_source = sources.len();
                sums.push(Sum {
                    target: target * len,
                    count: terms.len(),
                    first_source,
                    first_symbol,
                });
                for (j, source) in terms.iter().enumerate() {
                    sources.push(source * len);
                    let symbol = symbols[first_symbol + j * STRIDE];
                    for i in 0..count {
                        let term = field.mul(symbol, expected[source * count + i]);
                        expected[target * count + i] =
                            field.add(expected[target * count + i], term);
                    }
                }
            }
            let job = Update { sums: &sums, sources: &sources, symbols, stride: STRIDE, len };
            ops.update(&mut rows, &job);
            assert_eq!(ops.symbols(&rows).unwrap(), expected, "GF({order})");
        }
    }
}
