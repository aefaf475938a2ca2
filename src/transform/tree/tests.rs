//! Trees against the value of each basis polynomial at each point.

use super::*;
use crate::field::Field;
use crate::kernel::testing::back_ends;
use crate::kernel::{Buffer, Threads};
use crate::transform::group::Group;
use crate::transform::testing::{horner, value};

/// The points that are checked in each word, at most.
const SAMPLES: usize = 40;

fn group(field: &Field, order: u32) -> Group {
    let p = field.characteristic();
    if order.is_multiple_of(p) {
        Group::additive(field, field.order() as usize, |i| i as u32, order.ilog(p)).unwrap()
    } else {
        Group::multiplicative(field, order).unwrap()
    }
}

/// Symbols that are the largest at every third place, where sums are likeliest to overflow.
fn symbols(field: &Field, count: usize) -> Vec<u32> {
    let q = u64::from(field.order());
    let symbol = |i: u64| if i.is_multiple_of(3) { q - 1 } else { i * i % q * 2_654_435_761 % q };
    Vec::from_iter((0..count as u64).map(|i| symbol(i) as u32))
}

/// A tree on the cosets of one group.
#[derive(Clone, Copy, Debug)]
struct Case<'a> {
    q: u64,
    order: u32,
    /// Empty for the group itself.
    offsets: &'a [u32],
    width: usize,
    /// The rows of coefficients that may not be zero, if not all.
    live_rows: Option<usize>,
    wide: bool,
    /// Whether to convolve the one layer, whatever it costs.
    convolved: bool,
}

impl Case<'_> {
    fn new(q: u64, order: u32) -> Self {
        Self { q, order, offsets: &[], width: 1, live_rows: None, wide: false, convolved: false }
    }

    /// Checks both directions on every kernel, and returns whether any took a convolution.
    fn check(self) -> bool {
        let field = &Field::new(self.q, None).unwrap();
        let group = &group(field, self.order);
        let offsets = if self.offsets.is_empty() { group.identity() } else { self.offsets };
        let places = group.elements(field).unwrap();
        let live = self.live_rows.unwrap_or(offsets.len() * places.len()) * self.width;
        let mut convolves = false;
        for ops in back_ends(field) {
            let setup = Setup { field, ops: &*ops, wide: self.wide };
            let cosets = Cosets { group, offsets };
            let mut tree = Tree::new(setup, &[cosets], self.width).unwrap();
            if self.convolved {
                let large = Large::new(setup, Split { cosets, index: 0 }, self.width).unwrap();
                tree.sections = vec![Section::Large(large)];
            }
            convolves |= tree.sections.iter().any(|section| matches!(section, Section::Large(_)));
            let lanes = setup.least_lanes();
            let mut temp = Buffer::zeroed(tree.temp_bytes()).unwrap();
            let cx = &mut Context { ops: &*ops, lanes, threads: Threads::ONE, temp: &mut temp };
            let row = self.width * lanes;
            let len = cx.bytes(tree.len());
            let mut coefficients = symbols(field, live * lanes);
            let room = tree.work_bytes(&*ops, lanes) / ops.element_bytes();
            // What lies past the live rows must not be read.
            let given = coefficients.iter().copied().chain(std::iter::repeat(1));
            let mut work = Buffer::of_elements(&*ops, room, given).unwrap();
            let mut values = Buffer::zeroed(len).unwrap();
            tree.forward(cx, &mut work, cx.bytes(live), &mut values);

            coefficients.resize(tree.len() * lanes, 0);
            let got = ops.symbols(&values).unwrap();
            for at in (0..got.len()).rev().step_by((got.len() / SAMPLES) | 1) {
                let coset = at / row / places.len();
                let x = group.compose(field, offsets[coset], places[at / row % places.len()]);
                let column = coefficients[coset * places.len() * row + at % row..].iter();
                let column = Vec::from_iter(column.step_by(row).take(places.len()).copied());
                assert_eq!(got[at], value(field, group, &column, x), "{self:?}");
            }
            tree.inverse(cx, &values, &mut work, len);
            assert!(ops.symbols(&work[..len]).unwrap() == coefficients, "{self:?}");
        }
        convolves
    }
}

#[test]
fn small_odd_radices_evaluate_and_interpolate() {
    let additive = [(729, 243), (625, 125), (343, 49), (2187, 27), (19683, 27), (2809, 53)];
    let multiplicative = [(211, 210), (729, 91), (16129, 63), (17161, 65), (29791, 45), (64, 63)];
    for (q, order) in additive.into_iter().chain(multiplicative) {
        let case = Case::new(q, order);
        Case { wide: true, ..case }.check();
        Case { offsets: &[1, 7, 38], ..case }.check();
        for rows in [1, order as usize / 3 + 1] {
            Case { width: 2, live_rows: Some(rows), ..case }.check();
        }
    }
}

#[test]
fn large_radices_evaluate_and_interpolate() {
    // One, two and three primes; odd and binary extensions; and additive groups.
    let primes = [(107, 53), (65539, 331), (2147483647, 31)];
    let extensions = [(6561, 41), (32, 31), (2048, 23)];
    for (q, order) in primes.into_iter().chain(extensions).chain([(841, 29), (101, 101)]) {
        let case = Case { convolved: true, ..Case::new(q, order) };
        let identity = u32::from(!q.is_multiple_of(order.into()));
        Case { offsets: &[identity, 30, 5], width: 2, ..case }.check();
        Case { live_rows: Some(4), ..case }.check();
        Case { live_rows: Some(order as usize - 1), ..case }.check();
    }
    for (q, order) in [(107, 53), (841, 29)] {
        Case { convolved: true, wide: true, offsets: &[1, 30], ..Case::new(q, order) }.check();
    }
}

#[test]
fn a_large_radix_is_convolved_above_small_ones() {
    assert!(Case::new(563, 562).check());
    assert!(!Case::new(211, 210).check());
}

#[test]
fn a_large_radix_can_follow_small_ones() {
    let field = &Field::new(2147483647, None).unwrap();
    let base = &group(field, 6);
    let fibre = &group(field, 331);
    let xs = base.elements(field).unwrap();
    let ys = fibre.elements(field).unwrap();
    let offsets = [2, 3, 5, 7, 11, 13];
    let stages =
        [Cosets { group: base, offsets: &[1] }, Cosets { group: fibre, offsets: &offsets }];
    let coefficients = symbols(field, 6 * 331);
    let mut expected = Vec::new();
    for (&x, offset) in xs.iter().zip(offsets) {
        for &y in &ys {
            let rows = coefficients.chunks(331).map(|row| horner(field, row, field.mul(offset, y)));
            expected.push(horner(field, &Vec::from_iter(rows), x));
        }
    }
    for ops in back_ends(field) {
        let tree = Tree::new(Setup { field, ops: &*ops, wide: false }, &stages, 1).unwrap();
        assert!(matches!(tree.sections[..], [Section::Smooth(_), Section::Large(_)]));
        let mut temp = Buffer::zeroed(tree.temp_bytes()).unwrap();
        let cx = &mut Context { ops: &*ops, lanes: 1, threads: Threads::ONE, temp: &mut temp };
        let len = cx.bytes(tree.len());
        let room = tree.work_bytes(&*ops, 1) / ops.element_bytes();
        let mut work = Buffer::of_elements(&*ops, room, coefficients.iter().copied()).unwrap();
        let mut values = Buffer::zeroed(len).unwrap();
        tree.forward(cx, &mut work, len, &mut values);
        assert!(ops.symbols(&values).unwrap() == expected);
        tree.inverse(cx, &values, &mut work, len);
        assert!(ops.symbols(&work[..len]).unwrap() == coefficients);
    }
}

#[test]
fn roots_multiply_out() {
    for q in [10007, 2147483647, 243, 512] {
        let field = &Field::new(q, None).unwrap();
        for count in [1, 2, 37] {
            let roots = symbols(field, count);
            let mut expected = vec![1];
            for &root in &roots {
                expected.insert(0, 0);
                for i in 0..expected.len() - 1 {
                    expected[i] = field.sub(expected[i], field.mul(root, expected[i + 1]));
                }
            }
            for ops in back_ends(field) {
                let setup = Setup { field, ops: &*ops, wide: false };
                let product = with_roots(setup, roots.iter().copied()).unwrap();
                assert_eq!(ops.symbols(&product).unwrap()[..=count], expected);
            }
        }
    }
}
