//! Bad parameters and bad buffers are refused, with the condition that they fail.

use agcfft::ErrorKind::{Kernel as NoKernel, Length, Limit, Parameter, Spec};
use agcfft::{Code, Error, ErrorKind, Family, Kernel, Options, Params, ShardKind, Shards, Size};

use crate::support::codes::from_spec;
use crate::support::{GARBAGE, failure};

/// Checks every case before it fails, and lists those that differ.
fn assert_refused<T>(
    cases: impl IntoIterator<Item = (String, Result<T, Error>, ErrorKind, &'static str)>,
) {
    let fault = |(case, result, kind, cause): (_, Result<T, Error>, _, _)| match result {
        Ok(_) => Some(format!("{case}: accepted")),
        Err(error) if error.kind() == kind && error.to_string().contains(cause) => None,
        Err(error) => Some(format!("{case}: expected {kind:?} with '{cause}', got {error:?}")),
    };
    let faults: Vec<_> = cases.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn assert_specs_refused(kind: ErrorKind, cases: &[(&str, &'static str)]) {
    assert_refused(
        cases.iter().map(|&(spec, cause)| (spec.into(), Code::from_spec(spec), kind, cause)),
    );
}

#[test]
fn fields_outside_the_theory() {
    assert_specs_refused(
        Parameter,
        &[
            ("reed-solomon q=0 k=1", "prime power"),
            ("reed-solomon q=1 k=1", "prime power"),
            ("reed-solomon q=100 k=1", "prime power"),
            ("plane q=6 a=y^2 u=x^3-1 k=1", "prime power"),
            ("reed-solomon q=256 k=1 modulus=0x101", "irreducible"),
            ("reed-solomon q=9 k=1 modulus=11", "irreducible"),
            ("reed-solomon q=256 k=1 modulus=0x1b", "degree"),
            ("reed-solomon q=256 k=1 modulus=0", "modulus"),
            ("reed-solomon q=9 k=1 modulus=20", "monic"),
            ("reed-solomon q=7 k=1 modulus=8", "modulus"),
        ],
    );
}

#[test]
fn curves_outside_the_theory() {
    assert_specs_refused(
        Parameter,
        &[
            ("hermitian q=128 k=1", "square"),
            ("tower q=27 levels=2 k=1", "square"),
            ("tower q=16 levels=0 k=1", "levels"),
            ("norm-trace q=64 kappa=16 k=1", "kappa"),
            ("norm-trace q=64 kappa=0 k=1", "kappa"),
            ("norm-trace q=64 kappa=1 k=1", "kappa"),
            ("norm-trace q=64 kappa=4 e=5 k=1", "divide"),
            ("norm-trace q=64 kappa=4 e=0 k=1", "divide"),
            ("plane q=101 a=y^3 u=x^2+1 k=1", "divide"),
            ("plane q=101 a=y^2 u=x^3+2x^2+x k=1", "square-free"),
            ("plane q=101 a=y^2+1 u=x^3+1 k=1", "square-free"),
            ("plane q=101 a=y^2 u=x^4+1 k=1", "coprime"),
            ("plane q=16 a=y^2+y u=x^6+x k=1", "coprime"),
            ("plane q=97 a=y^3+y u=x^2+1 k=1", "symmetr"),
            ("plane q=8 a=y^4+y u=x^3 k=1", "symmetr"),
            ("plane q=16 a=y^2 u=x^3+x k=1", "characteristic 2"),
            ("plane q=256 k=10 a=y^2 u=x^3+x+1", "characteristic 2"),
            ("plane q=81 k=10 y^6 + y^3 = x^5 + 1", "characteristic 3"),
            ("plane q=256 k=10 y^2 + x*y = x^3 + 1", "do not separate"),
            ("plane q=101 a=5 u=x k=1", "degree"),
            ("plane q=101 a=y^2 u=0 k=1", "degree"),
            ("plane q=2 a=y^2+y u=x^3+x+1 k=1", "no "),
            ("plane q=3 a=y^2 u=x^3-x points=split k=1", "no "),
        ],
    );
}

#[test]
fn sizes_and_domains_out_of_range() {
    assert_specs_refused(
        Parameter,
        &[
            ("hermitian q=16 k=0", "k"),
            ("hermitian q=16 k=65", "64"),
            ("hermitian q=16 k=18446744073709551615", "64"),
            ("reed-solomon q=256 k=1 domain=0", "domain"),
            ("reed-solomon q=256 k=1 domain=1", "domain"),
            ("reed-solomon q=256 k=1 domain=100", "domain"),
            ("reed-solomon q=256 k=1 domain=512", "domain"),
            ("tower q=16 levels=3 form=kummer domain=4 k=1", "domain"),
            ("tower q=16 levels=3 points=split k=1", "split"),
            ("reed-solomon q=16 points=split k=1", "split"),
        ],
    );
}

#[test]
fn limits_are_named_with_the_way_round_them() {
    assert_specs_refused(
        Limit,
        &[
            ("reed-solomon q=2^21 k=1", "limit"),
            ("reed-solomon q=1031^2 k=1", "limit"),
            ("reed-solomon q=2147483659 k=1 domain=2", "limit"),
            ("reed-solomon q=2013265921 k=1", "domain"),
            ("reed-solomon q=2013265921 k=1 domain=2^27", "domain"),
            ("plane q=2147483647 a=y^2 u=x^3+7 k=1", "domain"),
            ("hermitian q=2^20 k=1", "domain"),
            // These have 2^30 and 2^39 points, which must not be walked before the refusal.
            ("hermitian q=1021^2 k=1", "domain"),
            ("norm-trace q=2^20 kappa=2 k=1 form=kummer", "domain"),
            ("plane q=2013265921 a=y^512 u=x^3+7 k=1 domain=2^20", "domain"),
            ("tower q=256 levels=7 k=1", "limit"),
            ("tower q=4 levels=26 k=1", "limit"),
            ("tower q=4 levels=2^63 k=1", "limit"),
            ("reed-solomon q=120000719 k=1 domain=60000359", "prime factor"),
        ],
    );
}

#[test]
fn typed_parameters_are_checked_like_specs() {
    type Change = fn(&mut Params);
    let cases: [(Change, _, _); 5] = [
        (|params| params.u.clear(), Spec, "'u'"),
        (|params| params.levels = Some(2), Spec, "'levels'"),
        (|params| params.family = Family::Hermitian, Spec, "'a'"),
        (|params| params.u[0] = 49, Parameter, "coefficient"),
        (|params| params.u.resize(4098, 1), Limit, "degree"),
    ];
    let mut good = Params::new(Family::Plane, 49, Size::Dimension(3));
    good.a = vec![0, 0, 1, 0];
    good.u = vec![1, 0, 0, 1, 0, 0];
    assert_eq!(Code::new(&good).unwrap().spec(), from_spec("plane q=49 a=y^2 u=x^3+1 k=3").spec());
    assert_refused(cases.map(|(change, kind, cause)| {
        let mut params = good.clone();
        change(&mut params);
        (cause.into(), Code::new(&params), kind, cause)
    }));
}

#[test]
fn kernels_that_the_cpu_lacks_and_too_many_threads() {
    let params = "hermitian q=16 k=9".parse().unwrap();
    let outcomes = |options| {
        let shards = Shards::with_options(ShardKind::Mds, 3, 2, options);
        [failure(Code::with_options(&params, options)), failure(shards)]
    };
    assert!(Kernel::ALL.iter().any(|kernel| !kernel.is_available()), "no CPU is both x86 and ARM");
    for &kernel in Kernel::ALL {
        let expected = (!kernel.is_available()).then_some(NoKernel);
        assert_eq!(outcomes(Options::default().with_kernel(kernel)), [expected; 2], "{kernel}");
    }
    assert_eq!(outcomes(Options::default().with_threads(257)), [Some(Limit); 2]);
    let code = Code::new(&params).unwrap();
    assert_eq!((code.kernel(), code.threads()), (Kernel::best(), 1));
}

#[test]
fn buffers_of_the_wrong_length() {
    let code = from_spec("reed-solomon q=257 k=10 domain=16");
    let input = [0; 200];
    let mut output = [GARBAGE; 200];
    for (lanes, message, word) in [
        (1, 0, 32),
        (1, 19, 32),
        (1, 22, 32),
        (1, 20, 0),
        (1, 20, 33),
        (1, 10, 16),
        (0, 0, 0),
        (3, 60, 64),
        (3, 20, 32),
        (usize::MAX, 20, 32),
        // The byte counts wrap round to those of one lane.
        (usize::MAX / 4 + 2, 20, 32),
    ] {
        let mut results = vec![
            code.encode_batch(lanes, &input[..message], &mut output[..word]),
            code.unencode_batch(lanes, &input[..word], &mut output[..message]),
        ];
        if lanes == 1 {
            results.push(code.encode(&input[..message], &mut output[..word]));
            results.push(code.unencode(&input[..word], &mut output[..message]));
        }
        assert!(
            results.into_iter().all(|result| failure(result) == Some(Length)),
            "{lanes} {message} {word}"
        );
    }
    assert_eq!(output, [GARBAGE; 200]);
    for count in [0, 9, 15, 17] {
        assert_eq!(failure(code.points(&mut vec![0; count])), Some(Length));
        assert_eq!(failure(code.exponents(&mut vec![0; count])), Some(Length));
    }
}

#[test]
fn shard_counts_out_of_range() {
    use ShardKind::{Curve, Mds};
    assert_refused(
        [
            (Mds, 0, 4, Parameter, "data"),
            (Curve, 4000, 97, Limit, "4096"),
            (Curve, 1, 4096, Limit, "4096"),
            (Mds, 50000, 15537, Limit, "65536"),
            (Mds, usize::MAX, 2, Limit, "65536"),
        ]
        .map(|(kind, data, parity, error, cause)| {
            (format!("{kind:?} {data}+{parity}"), Shards::new(kind, data, parity), error, cause)
        }),
    );
}
