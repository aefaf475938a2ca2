//! Quick seeded runs of the fuzz targets' bodies.

use crate::properties::fuzz;
use crate::support::{Rng, pinned};

fn run(body: fn(&[u8]), runs: u64) {
    for seed in 0..runs {
        body(&Vec::from_iter(Rng::new(seed).symbols(256, 48).iter().map(|&byte| byte as u8)));
    }
}

#[test]
fn spec() {
    let pieces =
        [" ", "=", "+", "-", "*", "^", "x", "y", "0", "1", "2", "9", "0x", "\u{a0}", "\0", "é"];
    let fields = [" k=3", " lambda=7", " domain=4", " form=kummer", " points=split", " modulus=19"];
    let (pieces, rng) = ([&pieces[..], &fields].concat(), &mut Rng::new(80));
    for _ in 0..5000 {
        let mut bytes = rng.pick(pinned::CODES).0.as_bytes().to_vec();
        for _ in 0..rng.between(1, 2) {
            let start = rng.between(0, bytes.len());
            let end = bytes.len().min(start + rng.between(0, 1));
            bytes.splice(start..end, rng.pick(&pieces).bytes());
        }
        fuzz::spec(&bytes);
    }
}

#[test]
fn params() {
    run(fuzz::params, 1000);
}

#[test]
fn code() {
    run(fuzz::code, 200);
}

#[test]
fn decode() {
    run(fuzz::decode, 200);
}

#[test]
fn shards() {
    run(fuzz::shards, 100);
}
