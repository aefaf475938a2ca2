//! The frozen format: the reference reproduces the stored digests, and defaults are as documented.

use agcfft::{Basis, Params, ShardKind};

use crate::reference::{Field, Reference, ShardLayout, conway, linear, prime_power};
use crate::support::{Rng, codes, pinned};

#[test]
fn the_reference_gives_the_stored_code_digests() {
    for &(spec, stored) in pinned::CODES {
        let params: Params = spec.parse().unwrap();
        let reference = Reference::from_spec(spec);
        let exponents = reference.exponents(params.size).unwrap();
        let digests = [Basis::Fft, Basis::Monomial].map(|basis| {
            let canonical = reference.canonical(params.size, basis, &exponents).0.to_string();
            let words =
                reference.words(basis, &exponents, &pinned::input(params.q, exponents.len()));
            pinned::code_digest(
                &canonical,
                reference.ordered_points(&exponents),
                exponents.concat(),
                &words,
            )
        });
        assert_eq!(digests, stored, "{spec} gives {digests:#x?}");
    }
}

#[test]
fn the_reference_gives_the_stored_shard_digests() {
    for &(kind, data, parity, stored) in pinned::SHARDS {
        let layout = ShardLayout::new(kind, data, parity);
        let digest = pinned::digest(&layout.encode(&pinned::input(layout.curve.params.q, data)));
        assert_eq!(digest, stored, "{kind:?} {data}+{parity} gives {digest:#x}");
    }
}

/// The format defines shards by a code's basis functions; the reference uses parity checks.
#[test]
fn the_reference_checks_hold_on_the_shard_codes() {
    use ShardKind::{Curve, Mds};
    let rng = &mut Rng::new(20);
    for (kind, n, parity) in [
        (Mds, 64, 9),
        (Mds, 512, 99),
        (Curve, 512, 3),
        (Curve, 1024, 50),
        (Curve, 2048, 99),
        (Curve, 4096, 40),
    ] {
        let layout = ShardLayout::new(kind, n - parity, parity);
        let curve = &layout.curve;
        let monomials = curve.monomials(n / layout.fibre);
        let message = rng.symbols(curve.params.q, n - parity);
        let symbol = |&at: &usize| {
            let first = monomials[..n - parity].iter().map(Vec::as_slice);
            linear::dot(
                &curve.field,
                &message,
                &curve.values(Basis::Fft, &layout.points[at], first),
            )
        };
        let word: Vec<_> = layout.positions.iter().map(symbol).collect();
        assert_eq!(layout.encode(&[word[..n - parity].to_vec()]), [word]);
    }
}

#[test]
fn the_generator_is_splitmix64() {
    assert_eq!(Rng::new(0).below(u64::MAX), 0xE220_A839_7B1D_CDAF);
}

#[test]
fn the_default_modulus_is_the_conway_polynomial() {
    for (q, modulus) in [(256, 0x11d), (65536, 0x1002d), (1 << 20, 0x1006f3)] {
        assert_eq!(Field::of(q).modulus, Some(modulus));
    }
    let primes = (2..=257).chain([509, 1021]).filter(|&p| prime_power(p) == Some((p as u32, 1)));
    for (p, e) in primes.flat_map(|p| (2..=(1u64 << 20).ilog(p)).map(move |e| (p, e))) {
        let q = p.pow(e);
        let code = codes::from_spec(&format!("reed-solomon q={q} k=1 domain={}", (p - 1).max(2)));
        assert_eq!(code.modulus(), u64::from(conway(p as u32, e)), "q = {p}^{e}");
    }
}

#[test]
fn canonical_specs_write_out_every_default() {
    for (spec, canonical) in [
        (
            "\u{feff}Hermitian K = 2048\tq = 2^8\r\n",
            "hermitian q=256 k=2048 modulus=285 basis=fft form=artin-schreier \
             points=all domain=256",
        ),
        (
            "hermitian q=961 lambda=0",
            "hermitian q=961 k=1 modulus=1863 basis=fft form=kummer points=all domain=961",
        ),
        (
            "hermitian q=16 lambda=11 points=split",
            "hermitian q=16 lambda=11 modulus=19 basis=fft form=artin-schreier \
             points=split domain=16",
        ),
        (
            "norm-trace kappa=2 q=8 lambda=7 basis=MONOMIAL",
            "norm-trace q=8 kappa=2 e=7 k=3 modulus=11 basis=monomial form=artin-schreier \
             points=all domain=8",
        ),
        (
            "plane u = 1 - x + 3x^3 a=y^2 q=101 k=9",
            "plane q=101 a=y^2 u=3*x^3+100*x+1 k=9 basis=fft points=all domain=101",
        ),
        (
            "reed-solomon q=256 modulus=0x11b lambda=2^63",
            "reed-solomon q=256 lambda=9223372036854775808 modulus=283 basis=fft \
             points=all domain=256",
        ),
        (
            "tower q=16 levels=3 k=9 domain=4",
            "tower q=16 levels=3 k=9 modulus=19 basis=fft form=artin-schreier points=all domain=4",
        ),
        (
            "reed-solomon layout=systematic n=204 q=GF(2^8) k=188",
            "reed-solomon q=256 k=188 modulus=285 basis=fft points=all domain=256 n=204 layout=systematic",
        ),
        (
            "reed-solomon q=256 k=188 n=256 layout=plain modulus=x^8+x^4+x^3+x+1",
            "reed-solomon q=256 k=188 modulus=283 basis=fft points=all domain=256",
        ),
        (
            "plane x³ − y² + 102x + 1 = 0 q=101 k=10",
            "plane q=101 a=y^2 u=x^3+x+1 k=10 basis=fft points=all domain=101",
        ),
        (
            "plane x^3 + 1 - 2y^2 = 0 q=101 k=10",
            "plane q=101 a=2*y^2 u=x^3+1 k=10 basis=fft points=all domain=101",
        ),
        (
            "plane q=16 k=10 y^2 + y = x^3 + (a^2+1)*x + Z(4)",
            "plane q=16 a=y^2+y u=x^3+5*x+6 k=10 modulus=19 basis=fft points=all domain=16",
        ),
    ] {
        assert_eq!(codes::from_spec(spec).spec(), canonical);
        assert_eq!(codes::from_spec(canonical).spec(), canonical);
    }
}

#[test]
fn the_default_form_follows_the_documented_rule() {
    let roots = (2..=64u64).filter(|&kappa| prime_power(kappa).is_some());
    let hermitian = roots.map(|kappa| format!("hermitian q={} k=1", kappa * kappa));
    let norm_trace =
        [(8, 2, 7), (16, 2, 3), (27, 3, 13), (64, 4, 3), (81, 3, 8), (81, 3, 40), (125, 5, 31)]
            .map(|(q, kappa, e)| format!("norm-trace q={q} kappa={kappa} e={e} k=1"));
    for spec in hermitian.chain(norm_trace) {
        let expected = crate::reference::Curve::new(&spec.parse().unwrap()).unwrap().params;
        assert_eq!(codes::from_spec(&spec).spec(), expected.to_string());
    }
}
