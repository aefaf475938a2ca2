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
    let pasted = ["(", ")", "^{", "}", "³", "−", "a", "z2", "Z(", "GF(", "$.1", ",", " y^2 = x"];
    let equations = [
        "plane q=GF(2^4) k=5 y^2 + y = Z(2^4)^3*x^3 + (a^2+1)*x",
        "plane y² = x(x − 1)(x − 2) q=2^5-1 k=5",
        "plane q=9 modulus=x^2 + 1 k=5 x^{5} - y^2 + a = 0",
        "plane y^2 = x\\left(x^2-2\\right) q=31 k=5",
    ];
    for equation in equations {
        fuzz::spec(equation.as_bytes());
    }
    let pieces = [&pieces[..], &fields, &pasted].concat();
    let rng = &mut Rng::new(80);
    for _ in 0..7000 {
        let seed = if rng.one_in(4) { rng.pick(&equations) } else { rng.pick(pinned::CODES).0 };
        let mut bytes = seed.as_bytes().to_vec();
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
