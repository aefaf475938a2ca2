//! Seeded property tests: random curves of each kind, over each kind of field.

use agcfft::{Basis, Options, Params, Size};

use crate::properties::compare;
use crate::properties::generate::{self, KINDS, Kind, SMALL_FIELDS};
use crate::reference::Reference;
use crate::support::decoding::{self, Received};
use crate::support::{Rng, codes, each_kernel};

const BASES: [Basis; 2] = [Basis::Fft, Basis::Monomial];

/// Decoding is dear, so it takes one curve in so many. This number lets the kinds take turns.
const DECODED_ONE_IN: usize = 3;
/// Past this field order a curve is dear to set up as well, so fewer are decoded.
const LARGE_FIELD: u64 = 1 << 12;
const LARGE_DECODED_ONE_IN: usize = 9;
/// A norm-trace curve has fibres of up to q / kappa points, and a genus to match. Past this, every
/// vote is dear, so it gets one word at the radius, on the fastest kernel.
const WIDE_TRACE: u64 = 32;

fn decode_on(mut params: Params, mut reference: Reference, rng: &mut Rng) {
    params.basis = rng.pick(&BASES);
    if rng.one_in(2) {
        (params, reference) = generate::reshaped(&params, &reference, rng);
    }
    if params.kappa.is_none_or(|kappa| params.q / kappa <= WIDE_TRACE) {
        return compare::decoded(&params, &reference, rng);
    }
    let word = compare::random_codeword(&params, &reference, rng);
    let code = codes::build(&params, Options::default());
    let received = Received::random(&code, &word, decoding::radius(&code, 0), 0, rng);
    decoding::check(&code, &word, &received);
}

/// A curve of each kind over each field, `rounds` times.
struct Sweep<'a> {
    fields: &'a [u64],
    kinds: &'a [Kind],
    rounds: usize,
    /// The most points on a curve.
    length: u64,
    /// The fewest curves to reach, since a field need not have short ones of every kind.
    least: usize,
}

impl Sweep<'_> {
    /// Compares a random code in each basis on each curve. On some it decodes a code, often with
    /// `n` or the systematic layout.
    fn run(self, name: &str) {
        let Self { fields, kinds, rounds, length, least } = self;
        let seed = name.bytes().map(u64::from).sum();
        let rng = &mut Rng::new(seed);
        let mut curves: usize = 0;
        for &q in fields {
            for &kind in kinds.iter().cycle().take(kinds.len() * rounds) {
                let Some((mut params, reference)) = generate::curve(kind, q, length, rng) else {
                    assert_ne!(kind, Kind::Line, "no line over GF({q})");
                    continue;
                };
                for basis in BASES {
                    params.size = generate::size(&reference, rng);
                    params.basis = basis;
                    compare::fully(&params, &reference, rng);
                }
                let one_in = if q > LARGE_FIELD { LARGE_DECODED_ONE_IN } else { DECODED_ONE_IN };
                if curves.is_multiple_of(one_in) {
                    decode_on(params, reference, &mut Rng::new(seed << 16 | curves as u64));
                }
                curves += 1;
            }
        }
        assert!(curves >= least, "only {curves} curves");
    }
}

const OTHER_EXTENSIONS: [u64; 18] = [
    625, 3125, 15625, 78125, 390625, 343, 2401, 16807, 117649, 823543, 1331, 161051, 371293, 289,
    83521, 961, 923521, 1030301,
];
const LARGER_SQUARES: [u64; 6] =
    [127 * 127, 181 * 181, 191 * 191, 251 * 251, 257 * 257, 1021 * 1021];
const PRIMES: [u64; 18] = [
    127, 131, 251, 263, 769, 10007, 12289, 32749, 32771, 40961, 65521, 65537, 786433, 998244353,
    1073741827, 2013265921, 2130706433, 2147483647,
];

/// One test for each sweep, which its name seeds.
macro_rules! sweeps {
    ($($name:ident $fields:tt)+) => {$(
        #[test]
        fn $name() {
            Sweep $fields.run(stringify!($name));
        }
    )+};
}

sweeps! {
    lines { fields: &SMALL_FIELDS, kinds: &[Kind::Line], rounds: 2, length: 260, least: 52 }
    kummer_curves {
        fields: &SMALL_FIELDS, kinds: &[Kind::Kummer], rounds: 4, length: 200, least: 80
    }
    artin_schreier_curves {
        fields: &SMALL_FIELDS, kinds: &[Kind::ArtinSchreier], rounds: 4, length: 200, least: 70
    }
    mixed_curves { fields: &SMALL_FIELDS, kinds: &[Kind::Mixed], rounds: 6, length: 200, least: 60 }
    hermitian_curves {
        fields: &SMALL_FIELDS, kinds: &[Kind::Hermitian], rounds: 6, length: 200, least: 50
    }
    norm_trace_curves {
        fields: &SMALL_FIELDS, kinds: &[Kind::NormTrace], rounds: 5, length: 200, least: 60
    }
    towers { fields: &[4, 9, 16, 25], kinds: &[Kind::Tower], rounds: 14, length: 256, least: 45 }
    binary_fields {
        fields: &Vec::from_iter((1..=20).map(|e| 1 << e)),
        kinds: &KINDS[..5], rounds: 1, length: 130, least: 40
    }
    ternary_fields {
        fields: &Vec::from_iter((2..=12).map(|e| 3u64.pow(e))),
        kinds: &KINDS[..4], rounds: 1, length: 100, least: 30
    }
    other_extension_fields {
        fields: &OTHER_EXTENSIONS, kinds: &KINDS[..4], rounds: 1, length: 100, least: 45
    }
    squares_of_larger_primes {
        fields: &LARGER_SQUARES, kinds: &KINDS[..2], rounds: 2, length: 130, least: 20
    }
    prime_fields { fields: &PRIMES, kinds: &KINDS[..2], rounds: 2, length: 200, least: 60 }
}

#[test]
fn every_dimension() {
    let rng = &mut Rng::new(30);
    for curve in [
        "reed-solomon q=32",
        "reed-solomon q=37",
        "reed-solomon q=81 domain=27",
        "hermitian q=16",
        "hermitian q=16 form=kummer",
        "hermitian q=9 form=artin-schreier",
        "hermitian q=9 form=kummer points=split",
        "norm-trace q=8 kappa=2 form=kummer",
        "plane q=43 a=y^3 u=x^4-x",
        "plane q=32 a=y^2+y u=x^5+x+3",
        "plane q=27 a=y^6+y^4+y^2 u=x^5+26x^4+20x^3+2x^2+14x+1",
        "tower q=4 levels=4 form=artin-schreier",
        "tower q=4 levels=4 form=kummer",
        "tower q=9 levels=3 form=kummer",
    ] {
        let mut params: Params = format!("{curve} k=1").parse().unwrap();
        let reference = Reference::new(&params).unwrap();
        for k in 1..=reference.points.len() as u64 {
            for basis in BASES {
                params.size = Size::Dimension(k);
                params.basis = basis;
                compare::fully(&params, &reference, rng);
            }
        }
    }
}

/// Checks one handle at each of the widths.
fn compare_batches(spec: &str, threads: usize, widths: impl Iterator<Item = usize> + Clone) {
    let params: Params = spec.parse().unwrap();
    let rng = &mut Rng::new(31);
    let reference = Reference::new(&params).unwrap();
    let exponents = reference.exponents(params.size).unwrap();
    let messages = rng.words(params.q, exponents.len(), 7);
    let words = reference.encode(params.basis, &exponents, &messages);
    let mut bad = words[0].clone();
    bad[0] = u32::from(bad[0] == 0);
    for options in each_kernel(threads) {
        let code = codes::build(&params, options);
        for lanes in widths.clone() {
            codes::check_batch(&code, &messages, &words, lanes, rng);
        }
        let lanes = widths.clone().max().unwrap();
        let kind = agcfft::ErrorKind::NotACodeword;
        codes::check_bad_word(&code, &words[0], &bad, kind, lanes, rng);
        codes::check_bad_symbol(&code, &messages[0], &words[0], lanes, rng);
    }
}

/// A short code for each symbol width and each way of holding a field in vectors.
const SHORT_CODES: [&str; 9] = [
    "hermitian q=16 k=40",
    "plane q=256 a=y^2+y u=x^3 k=30 domain=64 basis=monomial",
    "reed-solomon q=2^16 k=40 domain=64",
    "reed-solomon q=2^18 k=20 domain=63",
    "plane q=97 a=y^2 u=x^3-x k=50",
    "reed-solomon q=65521 k=33 domain=60",
    "plane q=2013265921 a=y^2 u=x^5+11 k=20 domain=64",
    "tower q=9 levels=3 k=30 form=kummer",
    "reed-solomon q=191^2 k=30 domain=48",
];

#[test]
fn every_width_up_to_200() {
    for spec in SHORT_CODES {
        compare_batches(spec, 1, 1..=200);
    }
}

#[test]
fn wide_batches() {
    for spec in SHORT_CODES {
        compare_batches(spec, 1, [1024, 4099, 257].into_iter());
    }
}

/// A long code takes some hundreds of lanes as one band, whose passes the threads share.
#[test]
fn thin_batches_of_a_long_code() {
    for threads in [1, 2] {
        let widths = [40, 64, 129, 321].into_iter();
        compare_batches("reed-solomon q=65536 domain=32768 k=256", threads, widths);
    }
}

/// From a few vectors of lanes on, these are encoded by a program that goes stage by stage.
#[test]
fn wide_batches_on_binary_curves_that_leave_points_out() {
    for spec in [
        "plane q=32 a=y^2+y u=x^5+x+3 k=9",
        "plane q=64 a=y^4+52y^2+53y u=x^3 k=60",
        "plane q=256 a=y^2+y u=x^3 k=112",
        "plane q=256 a=y^2+y u=x^3 k=40 n=101",
        "plane q=256 a=y^4+y u=x^3+x k=1",
        "plane q=1024 a=y^2+y u=x^3 k=70 domain=128",
    ] {
        compare_batches(spec, 1, [256, 301, 1100].into_iter());
    }
}

/// A handle tries each width of strip in turn, within a call and from one call to the next.
#[test]
fn every_width_of_strip_gives_the_same_words() {
    const TRIALS: usize = 12;
    for threads in [1, 2] {
        let widths = std::iter::repeat_n(3001, TRIALS).chain([50_001, 70_000]);
        compare_batches("hermitian q=16 k=40", threads, widths);
    }
}

#[test]
fn batches_of_megabytes_on_two_threads() {
    for spec in SHORT_CODES {
        compare_batches(spec, 2, [40_001].into_iter());
    }
    compare_batches("hermitian q=256 k=1000", 2, [2051].into_iter());
}

#[test]
fn distance_bounds_are_below_the_least_weight() {
    let rng = &mut Rng::new(32);
    let mut compared = 0;
    for round in 0..400 {
        let q = rng.pick(&[4, 5, 7, 8, 9, 16]);
        let Some((mut params, reference)) = generate::curve(KINDS[round % KINDS.len()], q, 40, rng)
        else {
            continue;
        };
        let k = rng.between(1, reference.points.len().min(5000u64.ilog(q) as usize));
        params.size = Size::Dimension(k as u64);
        let bound = codes::build(&params, Default::default()).distance_bound();
        assert!(bound <= reference.least_weight(params.size), "{params}");
        compared += 1;
    }
    assert!(compared > 250, "only {compared} codes");
}
