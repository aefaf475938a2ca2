//! The codes on a curve: which monomials they take, and encoding by direct evaluation.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use agcfft::{Basis, Params, Size};

use super::{Checked, Curve, linear, require};

/// A curve with its points. It stands for the codes of every size on it, in both bases.
pub struct Reference {
    pub curve: Curve,
    pub points: Vec<Vec<u32>>,
    /// By increasing pole order.
    candidates: Vec<Vec<u32>>,
    kept: OnceCell<Vec<Vec<u32>>>,
}

impl Reference {
    pub fn new(params: &Params) -> Checked<Self> {
        let mut curve = Curve::new(params)?;
        let mut points = curve.points();
        require(!points.is_empty(), "the curve has points")?;
        if let Some(n) = params.n {
            require((1..=points.len() as u64).contains(&n), "n is from 1 to the number of points")?;
            curve.params.n = Some(n).filter(|&n| n < points.len() as u64);
            points.truncate(n as usize);
        }
        // With s values of the base coordinate, its s-th power is a combination of lower ones.
        let base: BTreeSet<_> = points.iter().map(|at| curve.reordered(at.clone())[0]).collect();
        let candidates = curve.monomials(base.len());
        Ok(Self { curve, points, candidates, kept: OnceCell::new() })
    }

    pub fn from_spec(spec: &str) -> Self {
        Self::new(&spec.parse().unwrap()).unwrap_or_else(|needs| panic!("{spec} needs: {needs}"))
    }

    /// The n monomials whose values are no combination of those before them.
    pub fn kept(&self) -> &[Vec<u32>] {
        self.kept.get_or_init(|| {
            let row = |point: &Vec<u32>| self.values(Basis::Monomial, point, &self.candidates);
            let mut rows: Vec<_> = self.points.iter().map(row).collect();
            let pivots = linear::pivots(&self.curve.field, &mut rows);
            assert_eq!(pivots.len(), self.points.len());
            pivots.into_iter().map(|column| self.candidates[column].clone()).collect()
        })
    }

    /// The exponents of the code of the given size, in message order.
    pub fn exponents(&self, size: Size) -> Checked<Vec<Vec<u32>>> {
        let n = self.points.len() as u64;
        let take = |list: &[Vec<u32>]| match size {
            Size::Dimension(k) => Ok(list[..k as usize].to_vec()),
            Size::Lambda(lambda) => Ok(list
                .iter()
                .filter(|row| self.curve.pole_order(row) <= lambda)
                .cloned()
                .collect()),
            _ => Err("a known size"),
        };
        require(!matches!(size, Size::Dimension(k) if k == 0 || k > n), "k is from 1 to n")?;
        if self.curve.params.n.is_some() {
            let all = take(&self.curve.monomials(n as usize + 1))?;
            let highest = self.curve.pole_order(&all[all.len() - 1]);
            require(highest < n, "the highest pole order is below n")?;
        }
        // A function with fewer than n poles cannot vanish at n points: no need to eliminate.
        let mut rows: Vec<_> = take(&self.candidates)?;
        if self.curve.pole_order(&rows[rows.len() - 1]) >= n {
            rows = take(self.kept())?;
        }
        rows.sort_by_cached_key(|row| self.curve.reordered(row.clone()));
        Ok(rows)
    }

    /// The order bound of the code of dimension k, by a direct count.
    pub fn order_bound(&self, k: usize) -> u64 {
        let pole_order = |row: &Vec<u32>| self.curve.pole_order(row);
        let orders: BTreeSet<u64> = self.candidates.iter().map(pole_order).collect();
        let kept: Vec<u64> = self.kept().iter().map(pole_order).collect();
        let multiples =
            |&s: &u64| kept.iter().filter(|&&d| d >= s && orders.contains(&(d - s))).count();
        kept[..k].iter().map(multiples).min().unwrap() as u64
    }

    /// The distance of the code of this size, from all its words.
    pub fn least_weight(&self, size: Size) -> u64 {
        let exponents = self.exponents(size).unwrap();
        let q = self.curve.params.q;
        let k = exponents.len() as u32;
        let digits = |t: u64| (0..k).map(|i| (t / q.pow(i) % q) as u32).collect();
        let messages: Vec<_> = (1..q.pow(k)).map(digits).collect();
        let weight = |word: &Vec<u32>| word.iter().filter(|&&symbol| symbol != 0).count() as u64;
        self.encode(Basis::Fft, &exponents, &messages).iter().map(weight).min().unwrap()
    }

    pub(super) fn values(&self, basis: Basis, point: &[u32], exponents: &[Vec<u32>]) -> Vec<u32> {
        self.curve.values(basis, point, exponents.iter().map(Vec::as_slice))
    }

    /// The codeword of each message, in the plain layout.
    pub fn encode(
        &self,
        basis: Basis,
        exponents: &[Vec<u32>],
        messages: &[Vec<u32>],
    ) -> Vec<Vec<u32>> {
        let mut words = vec![Vec::new(); messages.len()];
        for point in &self.points {
            let values = self.values(basis, point, exponents);
            for (word, message) in words.iter_mut().zip(messages) {
                word.push(linear::dot(&self.curve.field, message, &values));
            }
        }
        words
    }

    /// The parameters that the canonical spec of a code spells out, and its λ.
    pub fn canonical(&self, size: Size, basis: Basis, exponents: &[Vec<u32>]) -> (Params, u64) {
        let highest = exponents.iter().map(|row| self.curve.pole_order(row)).max().unwrap();
        let mut params = self.curve.params.clone();
        let lambda = if let Size::Lambda(lambda) = size { lambda } else { highest };
        params.size = if lambda > highest { size } else { Size::Dimension(exponents.len() as u64) };
        params.basis = basis;
        (params, lambda)
    }
}
