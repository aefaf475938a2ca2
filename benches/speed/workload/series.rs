//! Each family at about half rate, over at least a hundredfold range of lengths.

/// Codes of one family, by increasing length.
pub struct Series {
    /// The family, and the kind of field or curve.
    pub name: &'static str,
    /// The codes.
    pub specs: Vec<String>,
}

/// Every series.
pub fn all() -> Vec<Series> {
    fn series(name: &'static str, sizes: &[u64], spec: fn(u64) -> (String, u64)) -> Series {
        let specs = sizes.iter().map(|&size| spec(size)).map(|(s, n)| format!("{s} k={}", n / 2));
        Series { name, specs: specs.collect() }
    }
    let hermitian = |kappa: u64| (format!("hermitian q={}", kappa * kappa), kappa.pow(3));
    vec![
        series("reed-solomon binary", &[1 << 8, 1 << 10, 1 << 12, 1 << 14, 1 << 16], |n| {
            (format!("reed-solomon q=65536 domain={n}"), n)
        }),
        series("reed-solomon prime", &[1 << 10, 1 << 13, 1 << 16, 1 << 19, 1 << 22], |n| {
            (format!("reed-solomon q=2013265921 domain={n}"), n)
        }),
        series("hermitian binary", &[8, 16, 32, 64, 128, 256], hermitian),
        series("hermitian odd", &[7, 17, 31, 127], hermitian),
        series("norm-trace", &[64, 256, 1024, 4096], |q| {
            (format!("norm-trace q={q} kappa=4"), q * q / 4)
        }),
        series("plane kummer", &[1 << 10, 1 << 13, 1 << 16, 1 << 19], |n| {
            (format!("plane q=2013265921 a=y^2 u=x^3+7 domain={n}"), n)
        }),
        series("plane artin-schreier", &[16, 32, 64, 256], |kappa| {
            (format!("plane q={} a=y^2+y u=x^{}", kappa * kappa, kappa + 1), 2 * kappa * kappa)
        }),
        series("tower", &[2, 3, 4], |levels| {
            (format!("tower q=256 levels={levels}"), 16 << (4 * levels))
        }),
    ]
}
