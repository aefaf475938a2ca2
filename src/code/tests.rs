//! What only the inside of the decoder shows: that votes and squares are taken, and where its limit
//! lies.

use super::Code;
use crate::decode::testing::{safe_radius, work_of_attempts};
use crate::decode::{Corrected, Erasures, Received};
use crate::kernel::Kernel;
use crate::options::Options;

fn build(spec: &str) -> Code {
    let options = Options::default().with_kernel(Kernel::Portable);
    Code::with_options(&spec.parse().unwrap(), options).unwrap()
}

/// Corrects as many errors as the code allows, placed by `seed`.
fn at_the_radius(code: &Code, seed: u64) -> Corrected {
    let engine = &code.engine;
    let mut message = Vec::from_iter((0..code.dimension()).map(|i| (i * i % 3) as u8));
    let mut codeword = vec![0; code.length()];
    code.encode(&message, &mut codeword).unwrap();
    let radius = (code.distance_bound() as usize - 1) / 2;
    let mut word = codeword.clone();
    let mut state = seed;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let q = code.field_order() as usize;
    // Errors that crowd into a few fibres are the ones that need votes.
    let span = code.length().min(radius + below(radius + 1));
    let start = below(code.length() - span + 1);
    let mut positions = Vec::from_iter(start..start + span);
    for _ in 0..radius {
        let at = positions.swap_remove(below(positions.len()));
        word[at] = ((usize::from(word[at]) + 1 + below(q - 1)) % q) as u8;
    }
    let frame = engine.frame().unwrap();
    let erasures = &Erasures::new(engine.calculator(), frame, Vec::new(), 1).unwrap().unwrap();
    let received = Received { word: &mut word, erasures, radius, has_errors: true };
    let corrected = engine.correct(received, &mut message).unwrap().unwrap();
    assert_eq!(word, codeword, "{}", code.spec());
    corrected
}

/// Whether some pattern needs a vote on one of the codes of these dimensions.
fn needs_votes(curve: &str, mut dimensions: std::ops::Range<u64>) -> bool {
    const PATTERNS: u64 = 6;
    dimensions.any(|k| {
        let code = build(&format!("{curve} k={k}"));
        (0..PATTERNS).any(|pattern| at_the_radius(&code, 99 * k + pattern).steps.votes > 0)
    })
}

#[test]
fn some_patterns_on_curves_take_votes_and_none_on_a_line() {
    assert!(needs_votes("hermitian q=16", 33..60));
    assert!(needs_votes("norm-trace q=27 kappa=3 domain=9", 10..50));
    assert!(needs_votes("tower q=4 levels=5", 1..40));
    assert!(!needs_votes("reed-solomon q=16", 1..14));
}

#[test]
fn squares_find_the_errors_on_binary_odd_and_ramified_curves() {
    for spec in [
        "hermitian q=64 k=330",
        "hermitian q=25 k=30",
        "plane q=97 a=y^4 u=x^3+x k=20",
        "tower q=16 levels=2 k=10",
    ] {
        let code = build(spec);
        let squares = (0..3).map(|seed| at_the_radius(&code, seed).steps.squares);
        assert!(squares.sum::<usize>() > 0, "{spec}");
    }
}

/// What refusing a hopeless word takes, in codes whose radius is out of reach.
#[test]
fn a_dearer_field_is_refused_after_fewer_multiplications() {
    for (spec, most) in [
        ("tower q=256 levels=3 k=32768", 1u64 << 36),
        ("hermitian q=4096 k=131072", 1 << 34),
        ("reed-solomon q=262144 k=1", 1 << 33),
        ("reed-solomon q=2013265921 domain=262144 k=1", 1 << 34),
        ("reed-solomon q=78125 k=1", 1 << 30),
        ("norm-trace q=2187 kappa=3 form=kummer e=1093 domain=2 k=5", 1 << 30),
    ] {
        let code = Code::from_spec(spec).unwrap();
        let radius = (code.distance_bound() as usize - 1) / 2;
        let work = work_of_attempts(&code.engine.field, code.engine.frame().unwrap(), radius);
        assert!((most / 64..=most).contains(&work), "{work} multiplications, {spec}");
    }
}

#[test]
fn the_docs_give_the_max_errors_that_keeps_within_the_limit() {
    let page = include_str!("../../docs/decoding.md");
    let (_, table) = page.split_once("| Code | n | Radius | Safe `max_errors` |").unwrap();
    let rows = Vec::from_iter(table.lines().skip(2).take_while(|line| line.starts_with('|')));
    assert!(!rows.is_empty());
    let mut documented = Vec::new();
    let mut found = Vec::new();
    for row in rows {
        let spec = row.split('`').nth(1).unwrap();
        let code = Code::from_spec(spec).unwrap();
        let radius = (code.distance_bound() as usize - 1) / 2;
        let safe = safe_radius(&code.engine.field, code.engine.frame().unwrap()).min(radius);
        documented.push(row.replace(',', ""));
        found.push(format!("| `{spec}` | {} | {radius} | {safe} |", code.length()));
    }
    assert_eq!(documented, found);
}
