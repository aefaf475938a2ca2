//! Random curves of each kind.

use std::collections::BTreeSet;

use agcfft::{Family, Form, Layout, Params, Points, Size};

use crate::reference::{Field, Reference, polynomial, prime_power};
use crate::support::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Line,
    Kummer,
    ArtinSchreier,
    Mixed,
    Hermitian,
    NormTrace,
    Tower,
}

pub const KINDS: [Kind; 7] = {
    use Kind::*;
    [Line, Kummer, ArtinSchreier, Mixed, Hermitian, NormTrace, Tower]
};

/// Fields small enough for their whole curves to be checked.
pub const SMALL_FIELDS: [u64; 26] = [
    2, 3, 4, 5, 7, 8, 9, 13, 16, 25, 27, 31, 32, 43, 49, 64, 81, 97, 107, 121, 125, 128, 169, 243,
    256, 257,
];

/// A curve of the kind with at most `length` points, unless the attempts find none over GF(q).
pub fn curve(kind: Kind, q: u64, length: u64, rng: &mut Rng) -> Option<(Params, Reference)> {
    let modulus = if rng.one_in(4) && q < 1 << 17 { other_modulus(q, rng) } else { None };
    let field = Field::get(q, modulus).unwrap();
    (0..12).find_map(|_| {
        let mut params = attempt(kind, &field, length, rng)?;
        params.modulus = modulus;
        let reference = Reference::new(&params).ok()?;
        (reference.points.len() as u64 <= length).then_some((params, reference))
    })
}

/// A random irreducible polynomial, which need not be primitive.
pub fn other_modulus(q: u64, rng: &mut Rng) -> Option<u64> {
    prime_power(q).filter(|&(_, e)| e > 1)?;
    let start = rng.below(q);
    (0..q).map(|t| q + (start + t) % q).find(|&modulus| Field::get(q, Some(modulus)).is_ok())
}

fn pick_among(choices: impl Iterator<Item = u64>, rng: &mut Rng) -> Option<u64> {
    let choices: Vec<_> = choices.collect();
    (!choices.is_empty()).then(|| rng.pick(&choices))
}

/// Parameters that are likely, but not sure, to make a curve.
fn attempt(kind: Kind, field: &Field, length: u64, rng: &mut Rng) -> Option<Params> {
    let q = u64::from(field.q);
    let mut params = Params::new(Family::Plane, q, Size::Dimension(1));
    let root = q.isqrt();
    // The usual number of points over a value of the base coordinate.
    let mut fibre = 1;
    match kind {
        Kind::Line => params.family = Family::ReedSolomon,
        Kind::Kummer | Kind::ArtinSchreier | Kind::Mixed => plane(kind, field, &mut params, rng)?,
        Kind::Hermitian | Kind::Tower if root * root != q => return None,
        Kind::Hermitian => {
            params.family = Family::Hermitian;
            fibre = root;
        }
        Kind::Tower => {
            let levels = if rng.one_in(8) { rng.between(1, 2) } else { rng.between(3, 6) };
            params.family = Family::Tower;
            params.levels = Some(levels as u64);
            fibre = root.pow(levels as u32 - 1);
        }
        Kind::NormTrace => {
            let kappa = pick_among((2..=root).filter(|&kappa| kappa.pow(q.ilog(kappa)) == q), rng)?;
            let norm = (q - 1) / (kappa - 1);
            let e = pick_among((1..=norm.min(length)).filter(|&e| norm.is_multiple_of(e)), rng)?;
            params.family = Family::NormTrace;
            params.kappa = Some(kappa);
            params.e = Some(e).filter(|&e| e != norm);
            fibre = e;
        }
    }
    if matches!(kind, Kind::Hermitian | Kind::NormTrace | Kind::Tower) {
        params.form = rng.pick(&[None, Some(Form::ArtinSchreier), Some(Form::Kummer)]);
        if kind == Kind::NormTrace && q / params.kappa? > length {
            params.form = Some(Form::Kummer);
        }
    }
    if !matches!(kind, Kind::Line | Kind::Tower) && rng.one_in(3) {
        params.points = Points::Split;
    }
    if q.saturating_mul(fibre) > length || rng.one_in(4) {
        let subgroups =
            (2..=length / fibre).filter(|&n| q.is_multiple_of(n) || (q - 1).is_multiple_of(n));
        // The larger of two, as tiny domains are many and exercise little.
        let choices = [pick_among(subgroups.clone(), rng)?, pick_among(subgroups, rng)?];
        params.domain = choices.into_iter().max();
    }
    Some(params)
}

/// Sets a(y) = c L_W(y + t)^m + b, and a u(x) that often takes the value b, so that fibres ramify.
fn plane(kind: Kind, field: &Field, params: &mut Params, rng: &mut Rng) -> Option<()> {
    const MAX_DEGREE: u64 = 48;
    let p = u64::from(field.p);
    let q = params.q;
    let orders = if kind == Kind::ArtinSchreier { 1..=1 } else { 2..=18 };
    let m = pick_among(orders.filter(|&m| (q - 1).is_multiple_of(m)), rng)?;
    let omega = field.root_of_unity(m);
    let mut w = BTreeSet::from([0]);
    for _ in 0..if kind == Kind::Kummer { 0 } else { rng.between(1, 3) } {
        let mut beta = if rng.one_in(3) { 1 } else { rng.below(q) as u32 };
        while !w.contains(&beta) {
            if w.len() as u64 * p * m > MAX_DEGREE {
                return None;
            }
            let multiples = (0..field.p).map(|digit| field.mul(digit, beta));
            w = multiples.flat_map(|v| w.iter().map(move |&w| field.add(w, v))).collect();
            beta = field.mul(beta, omega);
        }
    }
    let [t, b, c] = [0; 3].map(|_| if rng.one_in(2) { 0 } else { rng.below(q) as u32 });
    let roots: Vec<_> = w.iter().map(|&w| field.sub(w, t)).collect();
    let power = polynomial::power(field, &polynomial::with_roots(field, &roots), m as usize);
    params.a = polynomial::product(field, &[c.max(1)], &power);
    params.a[0] = field.add(params.a[0], b);

    let degree = params.a.len() as u64 - 1;
    let coprime = |d: &u64| (2..=*d).all(|r| !d.is_multiple_of(r) || !degree.is_multiple_of(r));
    let u_degree = pick_among((1..=9).filter(coprime), rng)? as usize;
    // 0 and ±1 lie in most domains.
    let roots = &[1, 0, field.p - 1][..rng.between(0, u_degree.min(3))];
    let mut rest = rng.symbols(q, u_degree - roots.len());
    rest.push(1 + rng.below(q - 1) as u32);
    params.u = polynomial::product(field, &rest, &polynomial::with_roots(field, roots));
    params.u[0] = field.add(params.u[0], b);
    Some(())
}

/// A code on the curve of `whole`, with the systematic layout, or only its first points, or both.
pub fn reshaped(params: &Params, whole: &Reference, rng: &mut Rng) -> (Params, Reference) {
    let mut params = params.clone();
    let all = whole.points.len() as u64;
    if !rng.one_in(3) {
        params.n = Some(all - if rng.one_in(3) { rng.below(all.min(6)) } else { rng.below(all) });
    }
    if params.n.is_none() || rng.one_in(2) {
        params.layout = Layout::Systematic;
    }
    let reference = Reference::new(&params).unwrap();
    params.size = size(&reference, rng);
    (params, reference)
}

/// A size for a code of length n, often at an edge.
pub fn size(reference: &Reference, rng: &mut Rng) -> Size {
    let n = reference.points.len() as u64;
    let genus = reference.curve.genus();
    if reference.curve.params.n.is_some() {
        let is_below_n = |row: &&Vec<u32>| reference.curve.pole_order(row) < n;
        let most = reference.kept().iter().filter(is_below_n).count() as u64;
        return match rng.below(4) {
            0 => Size::Dimension(most),
            1 => Size::Lambda(rng.below(n)),
            _ => Size::Dimension(1 + rng.below(most)),
        };
    }
    match rng.below(8) {
        0 => Size::Dimension(n - rng.below(n.min(3))),
        1 => Size::Dimension(1 + rng.below(n.min(3))),
        2 | 3 => Size::Lambda(rng.below(n + 2 * genus + 2)),
        _ => Size::Dimension(1 + rng.below(n)),
    }
}
