//! The rows that run unless others are given.

use crate::series;
use crate::sizes::{CORRECTIONS, CURVE_COUNTS, Correction, HERMITIAN, MDS_COUNTS, NARROW, WIDE};

/// A batch that fills one vector, or a few.
const FEW: usize = 64;

/// Codes of every family over every kind of field. Each comes with the most lanes at which it is
/// timed, which keeps a batch within 128 MiB and a call within about a second.
const CODES: [(&str, usize); 22] = [
    (HERMITIAN, WIDE),
    ("hermitian q=256 k=2048 basis=monomial", NARROW),
    ("hermitian q=64 k=256", WIDE),
    ("hermitian q=1024 k=16384", NARROW),
    ("hermitian q=4096 k=131072", FEW),
    ("hermitian q=81 k=364", WIDE),
    ("hermitian q=625 k=7812", FEW),
    ("hermitian q=729 k=9841", FEW),
    ("hermitian q=961 k=15000", FEW),
    ("reed-solomon q=256 k=223", WIDE),
    ("reed-solomon q=65536 k=32768", NARROW),
    ("reed-solomon q=257 k=128", WIDE),
    ("reed-solomon q=6561 k=3280", FEW),
    ("reed-solomon q=10007 k=5000", 1),
    ("reed-solomon q=2013265921 domain=65536 k=32768", FEW),
    ("norm-trace q=64 kappa=4 k=512", WIDE),
    ("norm-trace q=27 kappa=3 k=121", NARROW),
    ("plane q=256 a=y^2+y u=x^3 k=112", WIDE),
    ("plane q=10007 a=y^2 u=x^3+x+1 k=5000", 1),
    ("plane q=65537 a=y^2 u=x^3+7 k=32768", FEW),
    ("tower q=256 levels=3 k=32768", NARROW),
    ("tower q=81 levels=3 k=3280", FEW),
];

/// The data and parity counts that storage systems commonly use.
const EVERYDAY_COUNTS: [(usize, usize); 6] =
    [(4, 2), (10, 4), (17, 3), (29, 51), (50, 20), (200, 56)];

/// Every default row.
pub fn all() -> Vec<String> {
    let mut rows = Vec::new();
    for (spec, most_lanes) in CODES {
        add_words(&mut rows, spec, most_lanes);
    }
    for Correction { spec, lanes, errors } in CORRECTIONS {
        let work = format!("correct {spec} lanes={lanes}");
        add(&mut rows, format!("{work} errors={errors} erasures=0"));
        add(&mut rows, format!("{work} errors={} erasures={errors}", errors / 2));
        add(&mut rows, format!("{work} errors=0 erasures={}", 2 * errors));
    }
    for (data, parity) in CURVE_COUNTS {
        let losses = ["1%".into(), (parity / 3).to_string(), (parity - 4).to_string()];
        add_shards(&mut rows, &format!("curve {data}+{parity}"), &["1K", "16K"], &losses);
    }
    for (data, parity) in MDS_COUNTS {
        let losses = ["1%".into(), parity.to_string()];
        add_shards(&mut rows, &format!("mds {data}+{parity}"), &["1K"], &losses);
    }
    for (data, parity) in EVERYDAY_COUNTS {
        let losses = ["1".into(), parity.to_string()];
        add_shards(&mut rows, &format!("mds {data}+{parity}"), &["4K", "64K"], &losses);
    }
    for series in series::all() {
        for spec in series.specs {
            add(&mut rows, format!("encode {spec} lanes=1"));
        }
    }
    rows
}

fn add(rows: &mut Vec<String>, row: String) {
    if !rows.contains(&row) {
        rows.push(row);
    }
}

fn add_words(rows: &mut Vec<String>, spec: &str, most_lanes: usize) {
    add(rows, format!("set-up {spec}"));
    for lanes in [1, FEW, NARROW, WIDE] {
        if lanes <= most_lanes {
            add(rows, format!("encode {spec} lanes={lanes}"));
            add(rows, format!("unencode {spec} lanes={lanes}"));
        }
    }
}

fn add_shards(rows: &mut Vec<String>, code: &str, widths: &[&str], losses: &[String]) {
    add(rows, format!("set-up {code}"));
    for width in widths {
        add(rows, format!("encode {code} bytes={width}"));
        add(rows, format!("verify {code} bytes={width}"));
        for lost in losses {
            add(rows, format!("recover {code} bytes={width} lost={lost}"));
            add(rows, format!("repair {code} bytes={width} lost={lost}"));
        }
    }
}
