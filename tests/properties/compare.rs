//! The library against the reference.

use agcfft::{Basis, Code, ErrorKind, Options, Params, Size};

use crate::reference::{Curve, Reference, linear};
use crate::support::{Rng, assert_same, codes, decoding, each_kernel};

/// Compares everything about the code of `params`, which lies on the curve of `reference`, on every
/// kernel: its description, words, batches, and the refusal of words outside it.
pub fn fully(params: &Params, reference: &Reference, rng: &mut Rng) {
    let exponents = reference.exponents(params.size).unwrap();
    let widest = if rng.one_in(8) { 200 } else { 12 };
    let threads = rng.between(1, 2);
    let lanes = rng.between(1, widest);
    let rng = &mut rng.fork();
    let mut messages = rng.words(params.q, exponents.len(), 5);
    // The largest symbol is the likeliest to overflow a lazy reduction.
    messages[1].fill(params.q as u32 - 1);
    let words = reference.words(params.basis, &exponents, &messages);
    let outsiders = just_outside(reference, params.basis, &exponents, &words[0], rng);
    let points = reference.ordered_points(&exponents);
    let distance = reference.order_bound(exponents.len());
    for options in each_kernel(threads) {
        let code = codes::build(params, options);
        description(&code, params, reference, &exponents);
        assert_same(&codes::points(&code), &points, &format!("points of {params}"));
        if reference.is_tall_kummer() && params.n.is_some() {
            // There the library counts each point left out as costing 1.
            assert!(code.distance_bound() <= distance, "distance of {params}");
        } else {
            assert_eq!(code.distance_bound(), distance, "distance of {params}");
        }
        codes::check_word(&code, &messages[0], &words[0]);
        // A handle's scratch is reused at another width, and after refusals.
        codes::check_batch(&code, &messages, &words, lanes, rng);
        for bad in &outsiders {
            let lanes = rng.between(1, lanes.min(40));
            codes::check_bad_word(&code, &words[0], bad, ErrorKind::NotACodeword, lanes, rng);
        }
        codes::check_bad_symbol(&code, &messages[0], &words[0], lanes, rng);
        codes::check_batch(&code, &messages, &words, rng.between(1, 4), rng);
        codes::check_word(&code, &messages[1], &words[1]);
    }
}

/// A codeword that the reference has encoded.
pub fn random_codeword(params: &Params, reference: &Reference, rng: &mut Rng) -> Vec<u32> {
    let exponents = reference.exponents(params.size).unwrap();
    let messages = rng.words(params.q, exponents.len(), 1);
    reference.words(params.basis, &exponents, &messages).swap_remove(0)
}

/// Decodes damaged codewords of the reference, alone and in a batch, on a kernel picked at random.
pub fn decoded(params: &Params, reference: &Reference, rng: &mut Rng) {
    let word = random_codeword(params, reference, rng);
    let code = codes::build(params, rng.pick(&Vec::from_iter(each_kernel(1))));
    decoding::check_around_the_radius(&code, &word, rng);
    let lanes = if rng.one_in(16) { rng.between(16, 70) } else { rng.between(1, 3) };
    let batch = decoding::random_batch(&code, &[word], lanes, rng);
    decoding::check_batch(&code, &batch, None);
}

/// `word` plus one basis function from outside the code: the next, the last and a random one.
fn just_outside(
    reference: &Reference,
    basis: Basis,
    exponents: &[Vec<u32>],
    word: &[u32],
    rng: &mut Rng,
) -> Vec<Vec<u32>> {
    let outside = &reference.kept()[exponents.len()..];
    let order = reference.order(exponents);
    let Some(last) = outside.len().checked_sub(1) else { return Vec::new() };
    let spoilt = |i: usize| {
        let extra = reference.encode(basis, &outside[i..=i], &[vec![1]]).concat();
        word.iter().zip(&order).map(|(&a, &at)| reference.curve.field.add(a, extra[at])).collect()
    };
    [0, last, rng.between(0, last)].map(spoilt).into()
}

/// Compares what the handle says about itself.
fn description(code: &Code, params: &Params, reference: &Reference, exponents: &[Vec<u32>]) {
    let curve = &reference.curve;
    let n = reference.points.len();
    let k = exponents.len();
    let (canonical, lambda) = reference.canonical(params.size, params.basis, exponents);
    assert_eq!(code.spec(), canonical.to_string(), "{params}");
    assert_eq!(code.spec().parse().as_ref(), Ok(&canonical));
    assert_eq!(
        (code.length(), code.dimension(), code.variables()),
        (n, k, curve.variables()),
        "{params}"
    );
    assert_eq!((code.genus(), code.lambda()), (curve.genus(), lambda), "{params}");
    assert_eq!((code.field_order(), code.modulus()), (params.q, curve.field.modulus.unwrap_or(0)));
    let bytes = [1, 2, 4].into_iter().find(|bytes| params.q <= 1 << (8 * bytes));
    assert_eq!(Some(code.symbol_bytes()), bytes, "{params}");
    assert_same(&codes::exponents(code), &exponents.concat(), &format!("exponents of {params}"));
    let designed_to_singleton = (n as u64).saturating_sub(lambda).max(1)..=(n - k + 1) as u64;
    assert!(designed_to_singleton.contains(&code.distance_bound()), "distance of {params}");
}

/// For codes too long to compare fully. Takes the handle's points and exponents, checks that they
/// are plausible, round-trips a word and evaluates it directly at a few points.
pub fn by_samples(params: &Params, options: Options, samples: usize, rng: &mut Rng) -> Code {
    let code = codes::build(params, options);
    let curve = Curve::new(params).unwrap();
    let n = code.length();
    let k = code.dimension();
    let variables = code.variables();
    let points = codes::points(&code);
    let exponents = codes::exponents(&code);
    let monomials = || exponents.chunks(variables);
    assert_eq!(code.genus(), curve.genus(), "{params}");
    assert!(monomials().all(|row| curve.pole_order(row) <= code.lambda()), "{params}");
    if let Size::Dimension(dimension) = params.size {
        assert_eq!(k as u64, dimension);
    }
    if (2 * code.genus()..n as u64).contains(&code.lambda()) {
        assert_eq!(k as u64, code.lambda() + 1 - code.genus(), "Riemann-Roch for {params}");
    }

    let message = rng.symbols(params.q, k);
    let mut word = codes::encode(&code, &message);
    for at in [0, n - 1].into_iter().chain((2..samples).map(|_| rng.between(0, n - 1))) {
        let point = points[at * variables..][..variables].to_vec();
        let base = curve.reordered(point.clone())[0];
        assert!(curve.points_over(&[base]).contains(&point), "point {at} of {params}");
        let values = curve.values(params.basis, &point, monomials());
        let value = linear::dot(&curve.field, &message, &values);
        assert_eq!(word[at], value, "symbol {at} of {}", codes::describe(&code));
    }
    codes::check_unencode(&code, &word, &message);
    if code.distance_bound() > 1 {
        let at = rng.between(0, n - 1);
        word[at] = u32::from(word[at] == 0);
        let refusal = codes::unencode(&code, &word).err().map(|error| error.kind());
        assert_eq!(refusal, Some(ErrorKind::NotACodeword), "{}", codes::describe(&code));
    }
    code
}
