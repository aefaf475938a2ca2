//! The keys `n` and `layout=systematic`, and the order bound.

use agcfft::{Basis, Code, ErrorKind, Layout, Params, Size};

use crate::properties::compare;
use crate::properties::generate::{self, KINDS, SMALL_FIELDS};
use crate::reference::Reference;
use crate::support::{Rng, assert_same, codes, each_kernel};

/// Small curves with every kind of fibre: full, missing, ramified, mixed and stacked.
const SMALL_CURVES: [&str; 12] = [
    "reed-solomon q=16",
    "reed-solomon q=13",
    "hermitian q=16 domain=8",
    "hermitian q=9 form=kummer",
    "hermitian q=9 form=artin-schreier",
    "norm-trace q=8 kappa=2 form=kummer",
    "norm-trace q=8 kappa=2 form=artin-schreier",
    "plane q=19 a=y^3 u=x^4-x",
    "plane q=32 a=y^2+y u=x^5+x+3",
    "plane q=27 a=y^6+y^4+y^2 u=x^5+26x^4+20x^3+2x^2+14x+1",
    "tower q=4 levels=4 form=artin-schreier",
    "tower q=4 levels=4 form=kummer",
];

fn parse(spec: &str) -> Params {
    spec.parse().unwrap()
}

#[test]
fn random_codes_match_the_reference() {
    let rng = &mut Rng::new(40);
    let mut compared = 0;
    for q in SMALL_FIELDS.into_iter().chain([4, 9, 16, 1 << 12, 1 << 17, 961, 65537, 2013265921]) {
        for kind in KINDS {
            let Some((mut params, whole)) = generate::curve(kind, q, 130, rng) else { continue };
            for basis in [Basis::Fft, Basis::Monomial] {
                params.basis = basis;
                let (params, reference) = generate::reshaped(&params, &whole, rng);
                compare::fully(&params, &reference, rng);
                compared += 1;
            }
        }
    }
    assert!(compared > 250, "only {compared} codes");
}

#[test]
fn every_dimension_is_systematic() {
    let rng = &mut Rng::new(41);
    for curve in SMALL_CURVES {
        let mut params = parse(&format!("{curve} k=1 layout=systematic"));
        let reference = Reference::new(&params).unwrap();
        for k in 1..=reference.points.len() as u64 {
            params.size = Size::Dimension(k);
            compare::fully(&params, &reference, rng);
        }
    }
}

#[test]
fn every_length() {
    let rng = &mut Rng::new(42);
    for curve in SMALL_CURVES {
        let mut params = parse(&format!("{curve} k=1"));
        let whole = Reference::new(&params).unwrap();
        let all = whole.points.len() as u64;
        for n in 1..=all {
            params.n = Some(n);
            params.layout = rng.pick(&[Layout::Plain, Layout::Systematic]);
            let reference = Reference::new(&params).unwrap();
            params.size = generate::size(&reference, rng);
            compare::fully(&params, &reference, rng);
        }
    }
}

/// Too long for the reference. A systematic word must be its message, then the rest of a plain
/// codeword.
#[test]
fn long_systematic_words_are_plain_codewords() {
    let rng = &mut Rng::new(43);
    for spec in [
        "hermitian q=256 k=3072",
        "hermitian q=256 n=3001 k=2000",
        "hermitian q=289 k=4700",
        "hermitian q=4096 k=200000",
        "norm-trace q=256 kappa=2 k=16000",
        "tower q=64 levels=3 k=2000",
        "tower q=25 levels=4 k=1500 form=kummer",
        "plane q=65537 a=y^16 u=x^5+3 k=30000",
        "plane q=65537 a=y^256 u=x^3+5 k=3000 domain=4096",
        "reed-solomon q=2013265921 n=100000 k=60000",
    ] {
        let plain = codes::from_spec(spec);
        let params = parse(&format!("{spec} layout=systematic"));
        let plain_word = codes::encode(&plain, &rng.symbols(params.q, plain.dimension()));
        let plain_points = codes::points(&plain);
        let symbol_at: std::collections::HashMap<_, _> =
            plain_points.chunks(plain.variables()).zip(plain_word).collect();
        for options in each_kernel(2) {
            let code = codes::build(&params, options);
            let word: Vec<u32> = codes::points(&code)
                .chunks(code.variables())
                .map(|point| symbol_at[point])
                .collect();
            let message = word[..code.dimension()].to_vec();
            codes::check_word(&code, &message, &word);
            if code.length() < 5000 {
                codes::check_batch(&code, &[message], &[word], 70, rng);
            }
        }
    }
}

#[test]
fn systematic_encoding_is_quasi_linear() {
    for (curve, sizes) in [
        ("hermitian q=2^@", [6, 12]),
        ("norm-trace q=2^@ kappa=2", [5, 9]),
        ("tower q=16 levels=@", [3, 7]),
        ("plane q=2013265921 a=y^2 u=x^3+7 domain=2^@", [8, 15]),
    ] {
        for size in sizes {
            let curve = curve.replace('@', &size.to_string());
            let n = codes::from_spec(&format!("{curve} k=1")).length();
            let code = codes::from_spec(&format!("{curve} k={} layout=systematic", n / 2));
            let bound = 5 * n as u64 * u64::from(n.ilog2());
            assert!((n as u64..bound).contains(&code.multiplications()), "{code:?}");
        }
    }
}

#[test]
fn work_follows_n_in_a_large_field() {
    let rng = &mut Rng::new(44);
    for curve in ["reed-solomon q=2013265921", "plane q=2013265921 a=y^2 u=x^3+7"] {
        let code = codes::from_spec(&format!("{curve} n=1000 k=500"));
        assert!(code.spec().ends_with(" domain=2013265921 n=1000"), "{code:?}");
        let longer = Reference::from_spec(&format!("{curve} domain=2048 k=500"));
        let exponents = longer.exponents(Size::Dimension(500)).unwrap();
        let messages = rng.words(code.field_order(), 500, 1);
        codes::check_word(
            &code,
            &messages[0],
            &longer.encode(Basis::Fft, &exponents, &messages)[0][..1000],
        );
        assert_same(&codes::points(&code), &longer.points[..1000].concat(), curve);
    }
}

#[test]
fn canonical_specs_have_the_keys_only_where_they_are_not_the_default() {
    for (keys, canonical) in [
        ("k=9 n=64 layout=plain", ""),
        ("k=9 N=32", " n=32"),
        ("k=64 layout=Systematic n=64", " layout=systematic"),
        ("layout=systematic n=63 k=9", " n=63 layout=systematic"),
    ] {
        let code = codes::from_spec(&format!("hermitian q=16 {keys}"));
        assert!(code.spec().ends_with(&format!(" domain=16{canonical}")), "{code:?}");
        assert_eq!(codes::from_spec(code.spec()).spec(), code.spec());
    }
}

#[test]
fn refusals_name_the_cause() {
    for (spec, kind, cause) in [
        ("reed-solomon q=256 n=0 k=1", ErrorKind::Parameter, "n=0"),
        ("reed-solomon q=256 n=257 k=1", ErrorKind::Parameter, "has 256 points"),
        ("reed-solomon q=256 n=16 k=17", ErrorKind::Parameter, "from 1 to 16"),
        ("reed-solomon q=256 n=16 lambda=16", ErrorKind::Parameter, "below 16"),
        ("hermitian q=256 n=1000 k=881", ErrorKind::Parameter, "from 1 to 880"),
        ("hermitian q=256 n=10 lambda=16", ErrorKind::Parameter, "below 16"),
        ("reed-solomon q=2013265921 n=2^27 k=1", ErrorKind::Limit, "length limit"),
        ("reed-solomon q=256 k=1 layout=first", ErrorKind::Spec, "plain, systematic"),
    ] {
        let error = Code::from_spec(spec).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(cause), "{spec}: {error}");
    }
}

#[test]
fn the_order_bound_is_below_the_least_weight_with_n() {
    let rng = &mut Rng::new(46);
    let mut above_designed = 0;
    for round in 0..300 {
        let q = rng.pick(&[4, 5, 8, 9]);
        let Some((params, whole)) = generate::curve(KINDS[round % KINDS.len()], q, 32, rng) else {
            continue;
        };
        let (mut params, reference) = generate::reshaped(&params, &whole, rng);
        let k = reference.exponents(params.size).unwrap().len().min(1100u64.ilog(q) as usize);
        params.size = Size::Dimension(k as u64);
        let code = Code::new(&params).unwrap();
        assert!(code.distance_bound() <= reference.least_weight(params.size), "{params}");
        let designed = (code.length() as u64).saturating_sub(code.lambda()).max(1);
        above_designed += usize::from(code.distance_bound() > designed);
    }
    assert!(above_designed >= 10, "only {above_designed} bounds were above n - lambda");
}
