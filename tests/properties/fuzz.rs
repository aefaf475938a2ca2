//! The bodies of the fuzz targets. Each takes any bytes, and panics on a fault.

use agcfft::{Basis, Code, Params, ShardKind};

use super::generate::{self, KINDS, SMALL_FIELDS};
use super::judge::judge;
pub use super::typed::params;
use super::{compare, losses};
use crate::reference::Reference;
use crate::support::decoding::{self, Received};
use crate::support::{Rng, codes, each_kernel, shards};

/// Any text is refused with a short message, or means parameters that are written and read back.
pub fn spec(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    match text.parse::<Params>() {
        Err(error) => assert!((1..=255).contains(&error.to_string().len()), "{error}"),
        Ok(params) => {
            assert_eq!(params.to_string().parse().as_ref(), Ok(&params));
            assert_eq!(text.to_ascii_uppercase().parse().as_ref(), Ok(&params));
            if let Some(Ok(code)) = judge(&params, &mut Rng::new(0)) {
                assert_eq!(Code::from_spec(code.spec()).unwrap().spec(), code.spec());
            }
        }
    }
}

/// A short code on a curve of any kind, over a field of any kind.
fn any_code(rng: &mut Rng) -> Option<(Params, Reference)> {
    const LARGE_FIELDS: [u64; 10] =
        [512, 625, 729, 961, 2187, 4096, 36481, 65521, 65537, 2013265921];
    let q = rng.pick(&[&SMALL_FIELDS[..], &LARGE_FIELDS].concat());
    let kind = rng.pick(&KINDS);
    // A line of a few hundred points is long enough to be decoded as the curves are.
    let length = if kind == generate::Kind::Line && rng.one_in(4) { 512 } else { 100 };
    let (mut params, reference) = generate::curve(kind, q, length, rng)?;
    params.size = generate::size(&reference, rng);
    params.basis = rng.pick(&[Basis::Fft, Basis::Monomial]);
    Some((params, reference))
}

/// Encoding and unencoding on a curve that the bytes choose.
pub fn code(bytes: &[u8]) {
    let rng = &mut Rng::scripted(bytes);
    if let Some((params, reference)) = any_code(rng) {
        compare::fully(&params, &reference, rng);
        if rng.one_in(2) {
            let (params, reference) = generate::reshaped(&params, &reference, rng);
            compare::fully(&params, &reference, rng);
        }
    }
}

/// `word` with damage near the radius. Neighbours share a fibre, so short steps between the damaged
/// positions make the patterns that need votes.
fn damaged(code: &Code, word: &[u32], rng: &mut Rng) -> Received {
    let n = code.length();
    let erasures = if rng.one_in(2) { rng.between(0, n - code.dimension()) } else { 0 };
    let radius = decoding::radius(code, erasures);
    let any = rng.between(0, n);
    let errors = rng.pick(&[radius, radius, radius + 1, any % (radius + 1), any]).min(n - erasures);
    let longest_step = rng.pick(&[0, 1, 3, n]);
    let mut left = Vec::from_iter(0..n);
    let mut at = rng.between(0, n - 1);
    let mut positions = Vec::new();
    for _ in 0..errors + erasures {
        at = (at + rng.between(0, longest_step)) % left.len();
        positions.push(left.remove(at));
    }
    Received::new(code, word, &positions[..errors], &positions[errors..], rng)
}

/// Decoding, with a code and damage that the bytes choose.
pub fn decode(bytes: &[u8]) {
    let rng = &mut Rng::scripted(bytes);
    let Some((mut params, mut reference)) = any_code(rng) else { return };
    if rng.one_in(2) {
        (params, reference) = generate::reshaped(&params, &reference, rng);
    }
    let word = compare::random_codeword(&params, &reference, &mut rng.fork());
    // Only on a line are many lanes decoded side by side.
    let is_wide = rng.one_in(if params.family == agcfft::Family::ReedSolomon { 2 } else { 8 });
    let lanes = if is_wide { rng.between(1, 70) } else { 2 };
    let max_errors = rng.one_in(3).then(|| rng.between(0, word.len() / 4));
    let codes = Vec::from_iter(each_kernel(1).map(|options| codes::build(&params, options)));
    let received = damaged(&codes[0], &word, rng);
    for code in &codes {
        decoding::check(code, &word, &received);
    }

    let code = &codes[rng.between(0, codes.len() - 1)];
    let errors = received.differences(code, &word).len();
    let narrowed = decoding::correct(code, &received, Some(errors));
    if 2 * errors + received.erasures(code) < code.distance_bound() as usize {
        assert_eq!(narrowed.as_ref(), Some(&word), "at most {errors} errors, {params}");
    }
    let batch = decoding::random_batch(code, &[word], lanes, &mut rng.fork());
    decoding::check_batch(code, &batch, max_errors);
}

/// Encoding, verifying and recovering with counts and losses that the bytes choose.
pub fn shards(bytes: &[u8]) {
    let rng = &mut Rng::scripted(bytes);
    let kind = rng.pick(&[ShardKind::Curve, ShardKind::Curve, ShardKind::Mds]);
    let most = rng.pick(&[8, 64, 256, 512, 512, 1024, 2048, 4096]);
    let total = rng.between(most / 2, most);
    let parity = rng.between(1, (total - 1).min(if total <= 300 { 300 } else { 160 }));
    let (layout, words) = losses::known_words(kind, total - parity, parity, rng);
    // How far the losses fall short of one past the parity count.
    let short = if rng.one_in(2) { rng.between(0, parity) } else { rng.between(0, parity / 8 + 1) };
    let mut lost = losses::lose(&layout, rng.pick(&losses::PATTERNS), parity + 1 - short, rng);
    for _ in 0..rng.between(0, lost.len().min(4)) {
        let at = rng.between(0, lost.len() - 1);
        let shard = rng.between(0, total - 1);
        if !lost.contains(&shard) {
            lost[at] = shard;
        }
    }
    let length = rng.between(1, 140);
    for options in each_kernel(1) {
        let coder = shards::build(kind, total - parity, parity, options);
        let set = shards::check_encode(&coder, &words, length, &mut rng.fork());
        losses::check_against_rank(&coder, &layout, &set, &lost, rng);
    }
}
