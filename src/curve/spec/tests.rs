use super::*;
use crate::support::error::ErrorKind;
use crate::support::limits::DEGREE;

fn parse(spec: &str) -> Params {
    spec.parse().unwrap_or_else(|error| panic!("{spec}: {error}"))
}

fn assert_refused(spec: &str, kind: ErrorKind, cause: &str) {
    let error = spec.parse::<Params>().expect_err(spec);
    assert_eq!(error.kind(), kind, "{spec}: {error}");
    assert!(error.to_string().contains(cause), "{spec}: {error}");
    assert!(error.to_string().len() <= 255, "{error}");
}

#[test]
fn canonical_specs_are_written_as_read() {
    for spec in [
        "reed-solomon q=257 lambda=0 basis=fft points=all domain=0",
        "hermitian q=256 k=2048 modulus=285 basis=monomial form=kummer points=split domain=256",
        "norm-trace q=64 kappa=4 e=7 k=50 basis=fft form=artin-schreier points=all",
        "plane q=101 a=y^2+y u=3*x^3+2*x+1 k=9 basis=fft points=all",
        "plane q=101 a=0 u=7 k=9 basis=fft points=all",
        "tower q=64 levels=3 k=2000 basis=fft points=all",
    ] {
        assert_eq!(parse(spec).to_string(), spec);
    }
}

#[test]
fn every_spelling_means_the_same() {
    let mut meant = Params::new(Family::Plane, 27, Size::Dimension(16));
    (meant.a, meant.u, meant.modulus) = (vec![0, 0, 1], vec![0, 2, 15, 1], Some(34));
    for spec in [
        "plane q=27 a=y^2 u=x^3+15*x^2+2*x k=16 modulus=34",
        "PLANE Q=27 A=Y^2 U=X^3+15X^2-X K=16 Modulus=0X22 Basis=FFT POINTS=All",
        "plane modulus=34 k=2^4 u=-x+x^3+0xfx^2 a=+1*y^2+0 q=3^3",
        "\u{feff} plane\tq = 3 ^ 3\u{a0}a =y ** 2  u= x^3 - 21 * x ^ 2 - x k=016 modulus=34\r\n",
        "plane\nq=27\r\na=y^2\nu=0x^4 + x^3 + 15 x^2 + 2x^1 - 0x^0\nk=0x10\nmodulus=34\n",
    ] {
        assert_eq!(parse(spec), meant, "{spec}");
    }
}

#[test]
fn minus_negates_in_the_field() {
    let u = |q: u64, u: &str| parse(&format!("plane q={q} a=y u={u} k=1")).u;
    assert_eq!(u(256, "-x-0x1b"), [27, 1]);
    assert_eq!(u(25, "-7x-5"), [20, 23]);
    assert_eq!(u(2147483647, "-x-2147483646"), [1, 2147483646]);
}

#[test]
fn faults_in_keys_are_named() {
    for (spec, cause) in [
        (" \r\n", "empty"),
        ("h\0e\0r\0", "UTF-16"),
        ("q=16 k=3", "missing family"),
        ("q = 16 k = 3", "missing family"),
        ("hermite q=16 k=3", "unknown family 'hermite'"),
        ("hermitian", "missing key 'q'"),
        ("hermitian 16", "found '16'"),
        ("hermitian q=16", "missing key 'k' or 'lambda'"),
        ("hermitian q=16 k=3 lambda=8", "'k' and 'lambda'"),
        ("hermitian q=16 k=3 K=3", "repeated key 'k'"),
        ("hermitian q=16 k=3 genus=6", "unknown key 'genus'"),
        ("hermitian tower q=16 k=3", "tower"),
        ("hermitian q= k=3", "'q' has no value"),
        ("hermitian q==16 k=3", "'q' has no value"),
        ("hermitian q=16 k=", "'k' has no value"),
        ("hermitian q=16,k=3", "blank"),
        ("hermitian q=16 k=3 basis=fast", "unknown basis 'fast'"),
        ("hermitian q=16 k=3 levels=2", "no use for the key 'levels'"),
        ("reed-solomon q=16 k=3 form=kummer", "no use for the key 'form'"),
        ("tower q=16 k=3", "missing key 'levels'"),
        ("norm-trace q=16 k=3", "missing key 'kappa'"),
        ("plane q=16 a=y^3 k=3", "missing key 'u'"),
    ] {
        assert_refused(spec, ErrorKind::Spec, cause);
    }
}

#[test]
fn ambiguous_numbers_are_refused() {
    for k in ["1,024", "1 024", "1.024", "1_024", "1e3", "2k", "-1", "0x", "2^", "2^2^2", "3 # k"] {
        assert_refused(&format!("hermitian q=256 k={k}"), ErrorKind::Spec, "key 'k'");
    }
    for q in ["18446744073709551616", "2^64", "2^4294967296", "0x10000000000000000"] {
        assert_refused(&format!("hermitian q={q} k=1"), ErrorKind::Limit, "key 'q'");
    }
}

#[test]
fn ambiguous_polynomials_are_refused() {
    for (u, kind, cause) in [
        ("x^3+x+x", ErrorKind::Spec, "repeated term of degree 1"),
        ("x^3+1+0", ErrorKind::Spec, "repeated term of degree 0"),
        ("y^3", ErrorKind::Spec, "the variable x"),
        ("x^3+2y", ErrorKind::Spec, "the variable x"),
        ("x^3+2*", ErrorKind::Spec, "the variable x"),
        ("x^3+", ErrorKind::Spec, "a term"),
        ("x^3+-1", ErrorKind::Spec, "a term"),
        ("(x+1)^3", ErrorKind::Spec, "a term"),
        ("x^3 1", ErrorKind::Spec, "+ or -"),
        ("x3", ErrorKind::Spec, "+ or -"),
        ("x³", ErrorKind::Spec, "+ or -"),
        ("2^3*x", ErrorKind::Spec, "+ or -"),
        ("x^-1", ErrorKind::Spec, "a whole number"),
        ("x^3-101", ErrorKind::Parameter, "coefficient 101"),
        ("x^4097", ErrorKind::Limit, "degree 4097"),
        ("x^99999999999", ErrorKind::Limit, "limit of 4096"),
    ] {
        assert_refused(&format!("plane q=101 a=y^2 u={u} k=1"), kind, cause);
    }
}

#[test]
fn long_input_is_cut_short_in_messages() {
    for junk in ["z", "é", "\u{10ffff}", "\u{1}"].map(|c| c.repeat(500)) {
        for spec in ["@ q=4", "plane @", "plane @=1", "plane q=@", "plane q=4 k=1 u=x@"] {
            assert_refused(&spec.replace('@', &junk), ErrorKind::Spec, "...'");
        }
    }
}

#[test]
fn the_longest_canonical_spec_is_within_the_limit() {
    let mut params = Params::new(Family::Plane, 2147483647, Size::Lambda(u64::MAX));
    params.a = vec![2147483646; DEGREE as usize + 1];
    params.u = params.a.clone();
    let spec = params.to_string();
    assert_eq!(parse(&spec), params);
    assert_refused(&(spec + &" ".repeat(SPEC_BYTES)), ErrorKind::Limit, "limit");
}
