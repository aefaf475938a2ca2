use super::*;
use crate::support::error::ErrorKind;
use crate::support::limits::{DEGREE, NESTING};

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
    meant.a = vec![0, 0, 1];
    meant.u = vec![0, 2, 15, 1];
    meant.modulus = Some(34);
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
    for k in ["1,024", "1 024", "1.024", "1_024", "1e3", "2k", "-1", "0x", "2^", "2^2^2", "3 # k"]
        .into_iter()
        .chain(["10-1", "2*8", "2^3-9", "GF(16)", "2^{3", "2^3+"])
    {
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
        ("x^3+2*", ErrorKind::Spec, "a term"),
        ("x^3+", ErrorKind::Spec, "a term"),
        ("x^3+-1", ErrorKind::Spec, "a term"),
        ("(x+1", ErrorKind::Spec, "')'"),
        ("x+1)", ErrorKind::Spec, "+ or -"),
        ("()", ErrorKind::Spec, "a term"),
        ("x^3+z", ErrorKind::Spec, "the variable x"),
        ("x^3 1", ErrorKind::Spec, "+ or -"),
        ("x3", ErrorKind::Spec, "+ or -"),
        ("x³^2", ErrorKind::Spec, "+ or -"),
        ("x^-1", ErrorKind::Spec, "a whole number"),
        ("x^3+a", ErrorKind::Parameter, "prime field"),
        ("x^3+Z(7)", ErrorKind::Parameter, "no such subfield"),
        ("x^3+z0", ErrorKind::Parameter, "no such subfield"),
        ("x^4096*x", ErrorKind::Limit, "degree 4097"),
        ("(x^2+1)^2049", ErrorKind::Limit, "degree 4098"),
        (&format!("x{}", "⁹".repeat(20)), ErrorKind::Limit, "too large"),
        ("x^4097", ErrorKind::Limit, "degree 4097"),
        ("x^99999999999", ErrorKind::Limit, "limit of 4096"),
    ] {
        assert_refused(&format!("plane q=101 a=y^2 u={u} k=1"), kind, cause);
    }
}

fn assert_same(pasted: &str, clean: &str) {
    assert_eq!(parse(pasted), parse(clean), "{pasted}");
}

#[test]
fn an_equation_is_its_curve_wherever_its_terms_stand() {
    for equation in [
        "y^2 = x^3 + x + 1",
        "y^2=x^3+x+1",
        "y^2 == x^3 + x + 1",
        "x^3 + x + 1 = y^2",
        "y^2 - x^3 - x - 1 = 0",
        "0 = y^2 - x^3 - x - 1",
        "x^3 + x + 1 - y^2 = 0",
        "-x^3 + y^2 - x - 1 = 0",
        "- x^3 + y^2 = x + 1",
        "y^2 - 1 = x^3 + x",
        "y^2 - x = x^3 + 1",
        "-y^2 = -x^3 - x - 1",
        "100*x^3 + y^2 + 100*x + 100 = 0",
        "y² − x³ − x = 1",
        "𝑦^{2} = 𝑥 \\cdot (𝑥^{2} + 1) + 1",
        "(y - 1)(y + 1) = x(x^2 + 1)",
        "y(y + x) = x^3 + xy + x + 1",
        "y^2 = x^3 + x + 1.",
        "y^2 = x^3 + x + 1;",
        "y^2 = x^3 + x + 1 ,",
        "$y^2 = x^3 + x + 1$,",
        "$$ y^2 = x^3 + x + 1. $$",
        "y^{2} &= x \\, \\left(x^{2} + 1\\right) + 1",
        "\\left(y - 1\\right)\\left(y + 1\\right) = x^3 + x",
        "yˆ2 = xˆ3 + x + 1",
        "y^2\u{200b} = x\u{2062}x^2 + x + 1",
    ] {
        for spec in [
            "plane q=101 k=10 @",
            "plane @ q=101 k=10",
            "plane q=101 @ k=10",
            "plane k = 10 q = GF ( 101 )\n@\n",
            "plane k=10 q=10^2 + 1 basis=fft @",
        ] {
            assert_same(&spec.replace('@', equation), "plane q=101 k=10 a=y^2 u=x^3+x+1");
        }
    }
    for (pasted, clean) in [
        ("q=2^7 - 27 k=9 60y^2 = x^3", "q=101 k=9 a=60y^2 u=x^3"),
        ("k=9 q=2^7 - 27 x^3 - 2y^2 = 0", "q=101 k=9 a=2y^2 u=x^3"),
        ("q=101 k=2^3 -1 + y^2 = x^3", "q=101 k=8 a=y^2 u=x^3+1"),
        ("q=16 k=9 y^2 + y + a = x^3", "q=16 k=9 a=y^2+y u=x^3+2"),
        ("q=16 k=9 y^2+y+a=x^3", "q=16 k=9 a=y^2+y u=x^3+2"),
        ("q=16 k=9 y^2 + ay = x^3 + a n=12", "q=16 k=9 a=y^2+2y u=x^3+2 n=12"),
        ("q=16 k=9 $.1*y + y^2 = x^3 + $.1", "q=16 k=9 a=y^2+2y u=x^3+2"),
        ("q=16 k=9 y = x", "q=16 k=9 a=y u=x"),
        ("q=16 k=9 u=x^3 + a a=y^2 + y", "q=16 k=9 a=y^2+y u=x^3+2"),
        ("q=16 k=9 modulus=x^4 + x^3 + 1 y^2 + y = a^4 x", "q=16 k=9 modulus=25 a=y^2+y u=9x"),
    ] {
        assert_same(&format!("plane {pasted}"), &format!("plane {clean}"));
    }
}

#[test]
fn faults_in_equations_are_named() {
    for (spec, kind, cause) in [
        ("plane q=16 k=3 y^2 + x*y = x^3 + 1", ErrorKind::Parameter, "do not separate"),
        ("plane q=17 k=3 y^2 + xy = x^3 + 1", ErrorKind::Parameter, "completing the square"),
        ("plane q=17 k=3 y^2 + x = x + 1", ErrorKind::Parameter, "both x and y"),
        ("plane q=17 k=3 y^2 z = x^3", ErrorKind::Spec, "unknown key 'z'"),
        ("plane q=17 k=3 y^2*z = x^3", ErrorKind::Spec, "the variable x or y"),
        ("plane q=16 k=3 y^2 = x^3 + ax + b", ErrorKind::Spec, "found 'b'"),
        ("plane q=17 k=3 y^2 =", ErrorKind::Spec, "the equation: expected a term"),
        ("plane q=17 k=3 y^2 = x^3 = 1", ErrorKind::Spec, "one equation"),
        ("plane q=17 y^2 = x^3 k=3 y = x", ErrorKind::Spec, "one equation"),
        ("plane q=17 k=3 y^2 = x^3 a=y^2", ErrorKind::Spec, "give it or them"),
        ("plane q=17 k=2^3 - 1 + y^2 = x^3", ErrorKind::Spec, "where the value ends"),
        ("plane q=17 k=3 y^2 = x^3 + x ...", ErrorKind::Spec, "found '..'"),
        ("plane q=17 k=3 y^2 = x^3 + 1\u{200b}2", ErrorKind::Spec, "found '2'"),
        ("plane q=17 k=3 -x^3 + y^2 - 1", ErrorKind::Spec, "add '= 0'"),
        ("plane y^2 - x^3 - 1 q=17 k=3", ErrorKind::Spec, "add '= 0'"),
        ("plane q=17 k=3 y^2*z = x^3 + z^3", ErrorKind::Spec, "set z to 1"),
        ("plane q=16 k=3 y^2 + y = x^3 + g*x", ErrorKind::Spec, "the modulus is 'a'"),
        ("plane q=16 k=3 y^2 + y = x^3 + x.1", ErrorKind::Spec, "found '.1'"),
        ("hermitian q=16 k=3 y^4 + y = x^5", ErrorKind::Spec, "only plane"),
    ] {
        assert_refused(spec, kind, cause);
    }
}

#[test]
fn typeset_text_reads_as_it_looks() {
    assert_same("Reed–Solomon q=2⁸ k=2^{4}", "reed-solomon q=256 k=16");
    assert_same("norm‑trace q=8 kappa=2 k=3", "norm-trace q=8 kappa=2 k=3");
    assert_same(
        "tower q=4 levels=3 k=3 form=Artin—Schreier",
        "tower q=4 levels=3 k=3 form=artin-schreier",
    );
    let clean = "plane q=7 k=3 a=y^2 u=x^17+5x^3+1";
    assert_same("plane q=7 k=3 a=y² u=x¹⁷ − 2·x^(3) + 1", clean);
}

#[test]
fn fields_and_moduli_are_read_as_systems_print_them() {
    for (q, order) in [
        ("GF(2^8)", 256),
        ("gf(256)", 256),
        ("GF(2, 8)", 256),
        ("FiniteField(2, 8)", 256),
        ("GaloisField(256)", 256),
        ("F_256", 256),
        ("\\mathbb{F}_{2^{8}}", 256),
        ("2ˆ8", 256),
        ("2^31-1", 2147483647),
        ("GF(2^31 − 1)", 2147483647),
        ("15*2^27+1", 2013265921),
        ("2^31 - 2^27 + 1", 2013265921),
    ] {
        assert_eq!(parse(&format!("reed-solomon q={q} k=1")).q, order, "{q}");
    }
    for (q, modulus, digits) in [
        (256, "x^8+x^4+x^3+x^2+1", 285),
        (256, "1 + t + t³ + t⁴ + t⁸", 283),
        (256, "$.1^8 + $.1^4 + $.1^3 + $.1^2 + 1", 285),
        (256, "x_1^8+x_1^4+x_1^3+x_1^2+Z(2)^0", 285),
        (256, "2^8+27", 283),
        (256, "2ˆ8+27", 283),
        (16, "\\alpha^4 + \\alpha + 1", 19),
        (16, "alpha^4 + α^3 + 1", 25),
        (25, "a^2 - a + 7", 47),
    ] {
        let spec = format!("reed-solomon q={q} modulus={modulus} k=1");
        assert_eq!(parse(&spec).modulus, Some(digits), "{spec}");
    }
    for (modulus, kind, cause) in [
        ("x^3+x+1", ErrorKind::Parameter, "monic polynomial of degree 2"),
        ("2x^2+1", ErrorKind::Parameter, "monic"),
        ("x^2+y+2", ErrorKind::Spec, "the same variable"),
    ] {
        assert_refused(&format!("reed-solomon q=25 modulus={modulus} k=1"), kind, cause);
    }
}

/// GF(16) is modulo x^4 + x + 1, and GF(25) modulo x^2 + 4x + 2, unless a modulus is given.
#[test]
fn coefficients_are_read_as_systems_print_them() {
    for (field, pasted, clean) in [
        ("16", "a^3*x^3 + (a^2+1)*x + a^2 + a + 1", "8x^3+5x+7"),
        ("16", "z4^2*x + z4^4 + z2", "4x+5"),
        ("16", "Z(2^4)^3*x^2+Z(2^2)*x+Z(2)^0+0*Z(2)", "8x^2+6x+1"),
        ("16", "$.1^14*x + F.1^15", "9x+1"),
        ("16", "Fq.1^14*x + GF16.1", "9x+2"),
        ("16", "z_{4}^{2} x + z_2", "4x+6"),
        ("16", "w^4x + x", "2x"),
        ("16", "α²x + \\alpha^{18446744073709551615}", "4x+1"),
        ("16 modulus=19", "Z(16)^4*x", "3x"),
        ("16 modulus=25", "a^4*x + Z(2)", "9x+1"),
        ("25", "Z(5^2)^2*x + Z(5)^3", "8x+3"),
        ("25", "(2*a + 3)*x - a", "13x+20"),
        ("25", "x^3 + 7", "x^3+7"),
        ("7", "x^3+10", "x^3+3"),
        ("7", "7x^4 - 15x^3 + 2^3*3x + Z(7)^2", "6x^3+3x+2"),
        ("7", "(x+1)^7 - (x^7+1)", "0"),
        ("7", "x(x-1)(x-2)", "x^3+4x^2+2x"),
    ] {
        let u = |u: &str| parse(&format!("plane q={field} k=1 a=y u={u}")).u;
        assert_eq!(u(pasted), u(clean), "{pasted}");
    }
    assert_eq!(parse("plane q=25 k=1 a=y u=x+7").u, [7, 1]);
}

#[test]
fn ambiguous_coefficients_are_refused() {
    for (field, u, kind, cause) in [
        ("16 modulus=25", "Z(16)*x", ErrorKind::Spec, "not the Conway polynomial"),
        ("16 modulus=25", "z2*x", ErrorKind::Spec, "z2, is ambiguous"),
        ("16 modulus=17", "a^5*x", ErrorKind::Parameter, "not irreducible"),
        ("16", "Z(8)*x", ErrorKind::Parameter, "no such subfield"),
        ("16", "2^3*x", ErrorKind::Spec, "a power of integers"),
        ("16", "3*x*3", ErrorKind::Spec, "a product of integers"),
        ("16", "a*x + w", ErrorKind::Spec, "cannot both"),
        ("25", "x^3-25", ErrorKind::Parameter, "coefficient 25"),
    ] {
        assert_refused(&format!("plane q={field} k=1 a=y u={u}"), kind, cause);
    }
}

#[test]
fn brackets_have_limits() {
    let nested = |depth| format!("plane q=7 k=1 y = {}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(NESTING)).u, [0, 1]);
    assert_refused(&nested(NESTING + 1), ErrorKind::Limit, "nested past the limit of 32");
    assert_refused(&nested(100_000), ErrorKind::Limit, "nested");
    assert_refused("plane q=65537 k=1 y = (x+1)^4096", ErrorKind::Limit, "multiplying out");
    let many = format!("plane q=65537 k=1 y = x{}", "+(x+1)^100".repeat(1000));
    assert_refused(&many, ErrorKind::Limit, "multiplying out");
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
