//! The paper's own figures: lengths, genera, and a cost of O(n log n).

use agcfft::{Family, Params, Size};

use crate::reference::{Field, polynomial};
use crate::support::codes::{self, from_spec};

fn length_and_genus(curve: &str) -> (u64, u64) {
    let code = from_spec(&format!("{curve} k=1"));
    (code.length() as u64, code.genus())
}

#[test]
fn example_5_1_hermitian_curves() {
    for kappa in [2u64, 3, 4, 5, 7, 8, 9, 11, 16, 17, 25, 27, 31, 32] {
        let q = kappa * kappa;
        let genus = kappa * (kappa - 1) / 2;
        for (choices, n) in [
            ("form=artin-schreier", q * kappa),
            ("form=artin-schreier points=split", q * kappa),
            ("form=kummer", q * kappa),
            ("form=kummer points=split", q * kappa - kappa),
        ] {
            assert_eq!(length_and_genus(&format!("hermitian q={q} {choices}")), (n, genus));
        }
    }
}

const TRACES: [(u64, u32); 8] = [(2, 3), (2, 4), (2, 6), (3, 3), (3, 4), (4, 3), (5, 3), (8, 2)];

#[test]
fn example_5_2_curve_x() {
    for (kappa, r) in TRACES {
        let q = kappa.pow(r);
        let field = Field::of(kappa.pow(r));
        let norm = (q - 1) / (kappa - 1);
        let trace = |y| (0..r).fold(0, |sum, i| field.add(sum, field.pow(y, kappa.pow(i))));
        let w: Vec<_> = (0..q as u32).filter(|&y| trace(y) == 0).collect();
        let mut params = Params::new(Family::Plane, q, Size::Dimension(1));
        params.a = polynomial::with_roots(&field, &w);
        params.u = [vec![0; norm as usize], vec![1]].concat();
        let code = codes::build(&params, Default::default());
        let v = w.len() as u64;
        assert_eq!((code.length() as u64, code.genus()), (q * v, (norm - 1) * (v - 1) / 2));
    }
}

#[test]
fn example_5_2_curve_y() {
    for (kappa, r) in TRACES {
        let q = kappa.pow(r);
        let w = kappa.pow(r - 1);
        for e in (2..q).filter(|e| ((q - 1) / (kappa - 1)) % e == 0) {
            let curve = format!("norm-trace q={q} kappa={kappa} e={e}");
            let genus = (w - 1) * (e - 1) / 2;
            for (choices, n) in [
                ("form=artin-schreier", (q - w) * e + w),
                ("form=kummer", (q - w) * e + w),
                ("form=kummer points=split", (q - w) * e),
            ] {
                assert_eq!(length_and_genus(&format!("{curve} {choices}")), (n, genus), "{curve}");
            }
        }
    }
}

#[test]
fn section_6_towers() {
    for (kappa, most) in [(2u64, 10), (3, 6), (4, 5), (5, 4), (8, 4), (9, 3), (16, 3)] {
        for levels in 1..=most {
            let sum: u64 =
                (1..levels).map(|i| kappa.pow(levels - i + 1) * (kappa + 1).pow(i - 1)).sum();
            let genus = (sum + 1 - (kappa + 1).pow(levels - 1)) / 2;
            for form in ["artin-schreier", "kummer"] {
                let curve = format!("tower q={} levels={levels} form={form}", kappa * kappa);
                assert_eq!(length_and_genus(&curve), (kappa.pow(levels + 1), genus), "{curve}");
            }
        }
    }
}

/// Each series has a fixed characteristic or a smooth q - 1, and spans a hundredfold range of n.
#[test]
fn multiplications_over_n_log_n_stay_flat() {
    let series: [(&str, &[u64]); 10] = [
        ("reed-solomon q=2^@", &[8, 12, 16, 18]),
        ("reed-solomon q=3^10 domain=3^@", &[4, 6, 9]),
        ("reed-solomon q=2013265921 domain=2^@", &[8, 12, 18]),
        ("hermitian q=2^@", &[6, 8, 10, 12]),
        ("hermitian q=3^@ form=artin-schreier", &[2, 4, 6, 8]),
        ("hermitian q=@^2 form=kummer", &[7, 17, 31, 71]),
        ("norm-trace q=2^@ kappa=2 form=artin-schreier", &[5, 7, 9]),
        ("plane q=2013265921 a=y^2 u=x^3+7 domain=2^@", &[8, 12, 16]),
        ("plane q=2^@ a=y^2+y u=x^3", &[8, 12, 16]),
        ("tower q=16 levels=@", &[3, 5, 7]),
    ];
    for (curve, values) in series {
        let measure = |value: &u64| {
            let curve = curve.replace('@', &value.to_string());
            let n = length_and_genus(&curve).0;
            let count = from_spec(&format!("{curve} k={}", n / 2)).multiplications();
            (n, count as f64 / (n as f64 * (n as f64).log2()))
        };
        let measured: Vec<_> = values.iter().map(measure).collect();
        let (n, ratio) = measured[0];
        assert!(measured[measured.len() - 1].0 >= 100 * n, "{curve}: {measured:?}");
        let flat = |&(_, other): &(u64, f64)| other > ratio / 2.0 && other < (ratio * 2.0).min(4.0);
        assert!(measured.iter().all(flat), "{curve}: {measured:?}");
    }
}
