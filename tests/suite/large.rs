//! Long codes: round trips, and direct evaluation at sampled points.

use agcfft::{Basis, ErrorKind, Options, Params, Size};

use crate::properties::compare;
use crate::reference::{Curve, Field};
use crate::support::{Rng, assert_same, codes, each_kernel, failure};

/// Checks the code on the best kernel, once for each basis and thread count given.
fn round_trip(spec: &str, length: usize, runs: &[(Basis, usize)]) {
    let mut params: Params = spec.parse().unwrap();
    for &(basis, threads) in runs {
        params.basis = basis;
        let options = Options::default().with_threads(threads);
        assert_eq!(compare::by_samples(&params, options, 5, &mut Rng::new(40)).length(), length);
    }
}

const RUNS: [(Basis, usize); 3] = [(Basis::Fft, 1), (Basis::Fft, 2), (Basis::Monomial, 2)];

#[test]
fn hermitian_over_65536() {
    round_trip("hermitian q=65536 k=9000000", 1 << 24, &[(Basis::Fft, 2)]);
}

/// The work follows the errors, and a word with too many is refused at the limit on work.
#[test]
fn decoding_a_word_of_2_to_the_24() {
    let rng = &mut Rng::new(42);
    let code = codes::from_spec("tower q=256 levels=5 k=8388608");
    let n = code.length();
    assert_eq!(n, 1 << 24);
    let message = codes::to_bytes(&code, &rng.symbols(code.field_order(), code.dimension()));
    let mut codeword = vec![0; n * code.symbol_bytes()];
    code.encode(&message, &mut codeword).unwrap();

    let mut word = codeword.clone();
    let wrong = [0, rng.between(1, n - 2), n - 1];
    for at in wrong {
        let byte = &mut word[at * code.symbol_bytes()];
        *byte = u8::from(*byte == 0);
    }
    assert_eq!(code.correct(&mut word, None, None).unwrap(), wrong);
    assert!(word == codeword);

    let noise = codes::to_bytes(&code, &rng.symbols(code.field_order(), n));
    word.copy_from_slice(&noise);
    assert_eq!(failure(code.correct(&mut word, None, None)), Some(ErrorKind::Limit));
    assert!(word == noise);
}

/// Noise meets the limit on a line too, and not with the `max_errors` that the refusal names.
#[test]
fn the_limit_on_a_long_line() {
    let code = codes::from_spec("reed-solomon q=2013265921 domain=262144 k=65536");
    let noise = codes::to_bytes(&code, &Rng::new(43).symbols(code.field_order(), code.length()));
    let mut word = noise.clone();
    let refusal = code.correct(&mut word, None, None).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Limit);
    let safe = refusal.to_string().split(' ').find_map(|word| word.parse().ok());
    assert_eq!(failure(code.correct(&mut word, None, safe)), Some(ErrorKind::Unrecoverable));
    assert!(word == noise);
}

#[test]
fn hermitian_over_16129() {
    round_trip("hermitian q=16129 k=1000000", 127usize.pow(3), &RUNS[..2]);
}

#[test]
fn tower_of_four_levels_over_256() {
    round_trip("tower q=256 levels=4 k=600000", 1 << 20, &RUNS);
}

#[test]
fn tower_of_four_levels_over_81() {
    round_trip("tower q=81 levels=4 k=30000", 9usize.pow(5), &RUNS);
}

#[test]
fn kummer_tower_over_289() {
    round_trip("tower q=289 levels=3 form=kummer k=40000", 17usize.pow(4), &RUNS);
}

#[test]
fn kummer_curve_over_65537() {
    let spec = "plane q=65537 a=y^16 u=x^5+3 k=30000";
    round_trip(spec, length_of(spec), &RUNS);
}

#[test]
fn shortened_curve_over_a_31_bit_prime() {
    let spec = "plane q=2013265921 a=y^2 u=x^5+11 domain=262144 k=100000";
    // By Euler's criterion.
    let field = Field::of(2013265921);
    let omega = field.root_of_unity(262144);
    let fibre = |t: u64| match field.pow(field.add(field.pow(omega, 5 * t), 11), 2013265920 / 2) {
        0 => 1,
        1 => 2,
        _ => 0,
    };
    round_trip(spec, (0..262144).map(fibre).sum(), &RUNS[..2]);
}

fn length_of(spec: &str) -> usize {
    Curve::new(&spec.parse().unwrap()).unwrap().points().len()
}

#[test]
fn hermitian_over_1024_and_961() {
    round_trip("hermitian q=1024 k=20000", 1 << 15, &RUNS);
    round_trip("hermitian q=961 k=15000", 31usize.pow(3), &RUNS);
}

/// 10006 is 2 × 5003, so nearly all the work is one layer of convolutions.
#[test]
fn a_line_with_a_large_prime_radix() {
    round_trip("reed-solomon q=10007 k=6000", 10007, &RUNS[..1]);
}

#[test]
fn long_lines_on_two_threads() {
    round_trip("reed-solomon q=2^20 k=700000", 1 << 20, &RUNS[2..]);
    round_trip("reed-solomon q=2013265921 domain=1572864 k=1000000", 3 << 19, &RUNS[1..2]);
}

/// Codes of some thousands of symbols, where a single word fills many vectors at every layer.
#[test]
fn medium_codes_on_every_kernel() {
    let rng = &mut Rng::new(41);
    for curve in [
        "reed-solomon q=2^16 domain=16384",
        "reed-solomon q=2^12 domain=4095",
        "reed-solomon q=2^17 domain=8192",
        "reed-solomon q=1019",
        "reed-solomon q=3^6",
        "reed-solomon q=3^8 domain=2187",
        "reed-solomon q=2013265921 domain=15360",
        "hermitian q=256",
        "hermitian q=256 form=kummer",
        "hermitian q=1024 domain=256",
        "hermitian q=169 form=artin-schreier",
        "hermitian q=289",
        "hermitian q=121 points=split form=kummer",
        "norm-trace q=64 kappa=2",
        "norm-trace q=729 kappa=9 e=13",
        "plane q=12289 a=y^2 u=x^3-x",
        "plane q=12289 a=y^96 u=x^5+x",
        "plane q=4096 a=y^4+y u=x^5+x^3+7",
        "plane q=4096 a=y^12+y^9+y^6+y^3 u=x^5+x+1",
        "plane q=2401 a=y^7-y u=x^4+9x",
        "plane q=729 a=y^6+y^4+y^2 u=x^5+x",
        "tower q=64 levels=3",
        "tower q=16 levels=5 form=kummer",
        "tower q=25 levels=4 form=kummer",
        "tower q=4 levels=11",
    ] {
        let mut params: Params = format!("{curve} k=1").parse().unwrap();
        let points = Curve::new(&params).unwrap().points();
        let n = points.len();
        for (k, basis) in [
            (n, Basis::Fft),
            (rng.between(1, n / 8), Basis::Fft),
            (rng.between(1, n), Basis::Monomial),
        ] {
            params.size = Size::Dimension(k as u64);
            params.basis = basis;
            let sampled = compare::by_samples(&params, Options::default(), 5, rng);
            assert_same(&codes::points(&sampled), &points.concat(), curve);
            let messages = rng.words(params.q, k, 2);
            let words: Vec<_> =
                messages.iter().map(|message| codes::encode(&sampled, message)).collect();
            for options in each_kernel(1) {
                let code = codes::build(&params, options);
                codes::check_word(&code, &messages[0], &words[0]);
                codes::check_batch(&code, &messages, &words, 3, rng);
            }
        }
    }
}
