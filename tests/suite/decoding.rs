//! The decoder against brute force and the rank test, and on the patterns that are hardest for it.

use agcfft::{Basis, Code, ErrorKind, Params};

use crate::reference::{Reference, linear};
use crate::support::decoding::{self, Received};
use crate::support::{Rng, codes, failure};

/// Every family, with additive, Kummer, mixed and ramified fibres, a sparse base, left-out points,
/// and a u(x) whose degree is past the length.
const TINY_CURVES: &[&str] = &[
    "reed-solomon q=4",
    "reed-solomon q=5",
    "reed-solomon q=8 domain=7",
    "reed-solomon q=9 n=7",
    "hermitian q=4",
    "hermitian q=4 form=kummer",
    "hermitian q=4 n=7 layout=systematic",
    "hermitian q=9 domain=3",
    "hermitian q=9 form=kummer domain=4",
    "norm-trace q=8 kappa=2 domain=2",
    "plane q=5 a=y^2 u=x^3+x+1",
    "plane q=5 a=y^2 u=x^3-x",
    "plane q=7 a=y^3 u=x^2+6",
    "plane q=7 a=y^2+y u=x^5+x points=split",
    "plane q=5 a=y^2 u=x^11+x+1",
    "plane q=4 a=y^2+y u=x^9",
    "tower q=4 levels=3 form=artin-schreier",
    "tower q=4 levels=3 form=kummer",
    "tower q=4 levels=3 form=kummer n=13 layout=systematic",
];

/// Curves on which the order bound and voting matter.
const SMALL_CURVES: &[&str] = &[
    "hermitian q=16",
    "hermitian q=16 n=50",
    "hermitian q=9 form=kummer",
    "hermitian q=25 layout=systematic",
    "norm-trace q=8 kappa=2",
    "norm-trace q=27 kappa=3 domain=9",
    "plane q=16 a=y^12+y^9+y^6+y^3 u=x^5+9x^4+10x^3+14x+15",
    "plane q=31 a=y^3 u=x^5-x^4+x basis=monomial",
    "plane q=16 a=y^12+y^9+y^6+y^3 u=x^211+x^196+x^5+9x^4+10x^3+14x+15",
    "plane q=31 a=y^3 u=x^100-x^70+x^5-x^4+x",
    "plane q=256 a=y^17 u=x^2+x+7",
    "tower q=4 levels=5",
    "tower q=9 levels=3 form=kummer",
    "tower q=9 levels=3 form=kummer n=70",
];

/// The codes of every dimension on a curve. A spec with `n` has no more than its points allow.
fn every_code(curve: &str) -> Vec<Code> {
    let build = |k: usize| Code::from_spec(&format!("{curve} k={k}")).ok();
    let codes = Vec::from_iter((1..).map_while(build));
    assert!(codes.len() > 2, "{curve}");
    codes
}

/// The codes of the lowest and highest dimensions, where the order bound passes the designed
/// distance, and a few of those between.
fn spread_of_codes(curve: &str) -> Vec<Code> {
    const AT_EACH_END: usize = 12;
    const BETWEEN: usize = 16;
    let codes = every_code(curve);
    let count = codes.len();
    let is_kept = |i: usize| {
        i < AT_EACH_END || count - i <= AT_EACH_END || i.is_multiple_of(count.div_ceil(BETWEEN))
    };
    codes.into_iter().enumerate().filter(|&(i, _)| is_kept(i)).map(|(_, code)| code).collect()
}

/// A generator matrix that owes nothing to the library's transforms: monomials at its points.
fn generator(code: &Code) -> (Reference, Vec<Vec<u32>>) {
    let params: Params = code.spec().parse().unwrap();
    let reference = Reference::new(&params).unwrap();
    let exponents = codes::exponents(code);
    let points = codes::points(code);
    let column = |point: &[u32]| {
        reference.curve.values(Basis::Monomial, point, exponents.chunks(code.variables()))
    };
    let columns = points.chunks(code.variables()).map(column).collect();
    (reference, columns)
}

/// The digits of `number` in base `q`.
fn digits(mut number: u64, q: u64, count: usize) -> Vec<u32> {
    let mut digits = Vec::new();
    for _ in 0..count {
        digits.push((number % q) as u32);
        number /= q;
    }
    digits
}

fn every_codeword(code: &Code) -> Vec<Vec<u32>> {
    let (reference, columns) = generator(code);
    let q = code.field_order();
    let mut words = Vec::new();
    for number in 0..q.pow(code.dimension() as u32) {
        let message = digits(number, q, code.dimension());
        let symbol = |column: &Vec<u32>| linear::dot(&reference.curve.field, &message, column);
        words.push(columns.iter().map(symbol).collect());
    }
    words
}

/// The only codeword within the radius, if there is exactly one.
fn nearest(code: &Code, all: &[Vec<u32>], received: &Received) -> Option<Vec<u32>> {
    let radius = decoding::radius(code, received.erasures(code));
    let kept = Vec::from_iter((0..code.length()).filter(|&at| !received.is_erased(code, at)));
    let is_near = |word: &&Vec<u32>| {
        let mut differences = kept.iter().filter(|&&at| word[at] != received.symbols[at]);
        differences.nth(radius).is_none()
    };
    let mut near = all.iter().filter(is_near);
    let first = near.next()?;
    if near.next().is_some() {
        assert_eq!(radius, 0, "the distance bound is wrong: {}", code.spec());
        return None;
    }
    Some(first.clone())
}

fn random_codeword(code: &Code, rng: &mut Rng) -> Vec<u32> {
    codes::encode(code, &rng.symbols(code.field_order(), code.dimension()))
}

#[test]
fn tiny_codes_agree_with_the_nearest_codeword() {
    const MOST_CODEWORDS: u64 = 5000;
    let rng = &mut Rng::new(1);
    let mut outcomes = [0; 2];
    for code in TINY_CURVES.iter().flat_map(|curve| every_code(curve)) {
        if code.field_order().pow(code.dimension() as u32) > MOST_CODEWORDS {
            continue;
        }
        let all = every_codeword(&code);
        let n = code.length();
        for _ in 0..150 {
            let erasures = if rng.one_in(2) { 0 } else { rng.between(0, n) };
            let errors = rng.between(0, decoding::radius(&code, erasures) + 2).min(n - erasures);
            let word = &all[rng.between(0, all.len() - 1)];
            let received = Received::random(&code, word, errors, erasures, rng);
            let found = decoding::correct(&code, &received, None);
            assert_eq!(found, nearest(&code, &all, &received), "{}", code.spec());
            outcomes[usize::from(found.is_some())] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}

/// Every word there is, each symbol being a value or an erasure, up to adding a codeword.
#[test]
fn the_tiniest_codes_agree_on_every_word() {
    let curves =
        ["reed-solomon q=4", "reed-solomon q=5", "hermitian q=4", "hermitian q=4 form=kummer"];
    for code in curves.iter().flat_map(|curve| every_code(curve)) {
        let q = code.field_order();
        let n = code.length();
        if n == 8 && code.dimension() > 4 {
            continue;
        }
        let all = every_codeword(&code);
        // A symbol of q is an erasure. On the longer codes every pattern of errors is tried without.
        let base = if n < 8 { q + 1 } else { q };
        let free = if n < 8 { n } else { n - 1 };
        for number in 0..base.pow(free as u32) {
            let received = Received { symbols: digits(number, base, n), erased: vec![false; n] };
            let found = decoding::correct(&code, &received, None);
            assert_eq!(found, nearest(&code, &all, &received), "{number}, {}", code.spec());
        }
    }
}

#[test]
fn erasures_are_repaired_exactly_where_the_rank_is_full() {
    let rng = &mut Rng::new(2);
    let mut outcomes = [0; 2];
    for curve in TINY_CURVES.iter().chain(SMALL_CURVES) {
        let codes = every_code(curve);
        for _ in 0..12 {
            let code = &codes[rng.between(0, codes.len() - 1)];
            let (reference, columns) = generator(code);
            let word = random_codeword(code, rng);
            let most = code.length() - code.dimension();
            for short in [0, 0, 1, 2, rng.between(0, most)] {
                let erasures = most.saturating_sub(short);
                let received = if rng.one_in(3) {
                    let start = rng.between(0, code.length() - erasures);
                    Received::new(code, &word, &[], &Vec::from_iter(start..start + erasures), rng)
                } else {
                    Received::random(code, &word, 0, erasures, rng)
                };
                let kept = (0..code.length()).filter(|&at| !received.erased[at]);
                let mut rows = Vec::from_iter(kept.map(|at| columns[at].clone()));
                let rank = linear::pivots(&reference.curve.field, &mut rows).len();
                let expected = (rank == code.dimension()).then(|| word.clone());
                assert_eq!(
                    decoding::correct(code, &received, Some(0)),
                    expected,
                    "{}",
                    code.spec()
                );
                outcomes[usize::from(expected.is_some())] += 1;
                // Many lanes take the other route.
                if short == 1 {
                    decoding::check_batch(code, &vec![received; 40], Some(0));
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

/// A codeword that is zero on a random run of positions, as long as can be.
fn light_codeword(code: &Code, rng: &mut Rng) -> Vec<u32> {
    let (reference, columns) = generator(code);
    let field = &reference.curve.field;
    let k = code.dimension();
    let start = rng.between(0, code.length() - 1);
    let mut rows = Vec::from_iter((0..k).map(|i| {
        let rotated = columns[start..].iter().chain(&columns[..start]);
        Vec::from_iter(rotated.map(|column| column[i]))
    }));
    linear::pivots(field, &mut rows);
    let mut word = rows.swap_remove(k - 1);
    word.rotate_right(start);
    word
}

#[test]
fn whole_fibres_and_halves_of_light_codewords_are_corrected() {
    let rng = &mut Rng::new(3);
    for code in SMALL_CURVES.iter().flat_map(|curve| spread_of_codes(curve)) {
        let zero = vec![0; code.length()];
        let word = random_codeword(&code, rng);
        let light = light_codeword(&code, rng);
        let mut support = Vec::from_iter((0..light.len()).filter(|&at| light[at] != 0));
        rng.shuffle(&mut support);
        for erasures in [0, rng.between(0, code.distance_bound() as usize - 1)] {
            let radius = decoding::radius(&code, erasures);
            for errors in [radius, radius + 1] {
                let start = rng.between(0, code.length() - errors - erasures);
                let run = Vec::from_iter(start..start + errors + erasures);
                let burst = Received::new(&code, &word, &run[..errors], &run[errors..], rng);
                decoding::check(&code, &word, &burst);

                let mut half = Received::new(&code, &zero, &[], &support[..erasures], rng);
                for &at in &support[erasures..][..errors] {
                    half.symbols[at] = light[at];
                }
                decoding::check(&code, &zero, &half);
            }
        }
        decoding::check_around_the_radius(&code, &word, rng);
    }
}

#[test]
fn the_main_codes_reach_their_radius() {
    let rng = &mut Rng::new(4);
    for spec in [
        "hermitian q=256 k=2048",
        "hermitian q=256 k=3072 layout=systematic",
        "hermitian q=256 k=3950",
        "hermitian q=256 k=1000 n=3001",
        "hermitian q=121 k=1000",
        "tower q=64 levels=3 k=3000",
        "reed-solomon q=256 n=255 k=223 layout=systematic",
        "reed-solomon q=4096 k=2047 n=4095",
        "reed-solomon q=65537 k=2000 n=3000",
        "plane q=4099 a=y^2 u=x^3+x+1 k=2000",
    ] {
        let code = codes::from_spec(spec);
        let word = random_codeword(&code, rng);
        decoding::check_around_the_radius(&code, &word, rng);
        let most = code.length() - code.dimension() - 4;
        let received = Received::random(&code, &word, 0, most, rng);
        assert_eq!(decoding::correct(&code, &received, None), Some(word), "{spec}");
    }
}

/// Their genus is thousands of times their length, or their fibres are few and wide.
#[test]
fn short_norm_trace_codes_over_large_fields_reach_their_radius() {
    let rng = &mut Rng::new(7);
    for spec in [
        "norm-trace q=531441 kappa=3 form=kummer e=5 domain=16 k=5",
        "norm-trace q=1048576 kappa=2 form=kummer e=3 domain=32 k=10",
        "norm-trace q=6561 kappa=3 form=kummer e=10 domain=16 k=40",
        "norm-trace q=243 kappa=3 domain=2 k=60",
    ] {
        let code = codes::from_spec(spec);
        decoding::check_around_the_radius(&code, &random_codeword(&code, rng), rng);
    }
}

#[test]
fn max_errors_narrows_the_radius() {
    let rng = &mut Rng::new(5);
    for spec in ["hermitian q=64 k=200", "reed-solomon q=101 k=50", "hermitian q=49 k=100"] {
        let code = codes::from_spec(spec);
        let word = random_codeword(&code, rng);
        for errors in [1, 2, 7, 20] {
            let received = Received::random(&code, &word, errors, errors % 3, rng);
            assert_eq!(decoding::correct(&code, &received, Some(errors)).as_ref(), Some(&word));
            assert_eq!(decoding::correct(&code, &received, Some(errors - 1)), None, "{spec}");
        }
    }
}

#[test]
fn lanes_are_corrected_as_single_words_are() {
    let rng = &mut Rng::new(6);
    for (spec, lanes) in [
        ("reed-solomon q=256 n=255 k=223 layout=systematic", 300),
        ("reed-solomon q=256 n=20 k=19", 70),
        ("reed-solomon q=256 k=256", 20),
        ("reed-solomon q=4 k=1", 200),
        ("reed-solomon q=1024 n=544 k=514", 40),
        ("reed-solomon q=31 k=20", 300),
        ("reed-solomon q=81 k=60 domain=80", 50),
        ("hermitian q=16 k=30", 130),
        ("plane q=101 a=y^2 u=x^3+x+1 k=60", 70),
    ] {
        let code = codes::from_spec(spec);
        let words = Vec::from_iter((0..3).map(|_| random_codeword(&code, rng)));
        for max_errors in [None, None, None, Some(0), Some(2)] {
            let mut batch = decoding::random_batch(&code, &words, lanes, rng);
            decoding::check_batch(&code, &batch, max_errors);
            if !code.field_order().is_power_of_two() {
                batch[lanes - 1].symbols[1] = code.field_order() as u32;
                decoding::check_batch(&code, &batch, max_errors);
            }
        }
        let clean = Received::new(&code, &words[0], &[], &[], rng);
        decoding::check_batch(&code, &vec![clean; lanes], None);
    }
}

#[test]
fn wrong_lengths_are_refused() {
    let code = codes::from_spec("hermitian q=4 k=3");
    let length = Some(ErrorKind::Length);
    assert_eq!(failure(code.correct(&mut [0; 7], None, None)), length);
    assert_eq!(failure(code.correct(&mut [0; 8], Some(&[false; 9]), None)), length);
    assert_eq!(failure(code.decode(&[0; 8], None, None, &mut [0; 4])), length);
    assert_eq!(failure(code.correct_batch(0, &mut [], None, None, &mut [])), length);
    assert_eq!(failure(code.correct_batch(2, &mut [0; 16], None, None, &mut [None])), length);
}
