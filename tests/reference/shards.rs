//! Shards: their code, their positions in it, and parity and recoverability by linear algebra.
//!
//! Every shard code has full fibres over a whole additive group. So its dual is spanned by the r
//! monomials of least pole order, and those are the checks used here.

use agcfft::{Params, ShardKind};

use super::{Curve, Field, linear};
use crate::support::Rng;

pub struct ShardLayout {
    pub curve: Curve,
    pub points: Vec<Vec<u32>>,
    /// The position in the codeword of each shard, data first.
    pub positions: Vec<usize>,
    pub data: usize,
    pub parity: usize,
    /// deg a, or 1 on the line.
    pub fibre: usize,
    checks: Vec<Vec<u32>>,
}

impl ShardLayout {
    pub fn new(kind: ShardKind, data: usize, parity: usize) -> Self {
        let n = (data + parity).next_power_of_two();
        let (curve, fibre) = match (kind, n) {
            (_, ..=256) => (format!("reed-solomon q=256 domain={n}"), 1),
            (ShardKind::Mds, _) => (format!("reed-solomon q=65536 domain={n}"), 1),
            (_, 512) => ("plane q=256 a=y^2+y u=x^17".into(), 2),
            (_, 1024) => ("plane q=256 a=y^4+y u=x^17".into(), 4),
            (_, 2048) => ("plane q=256 a=y^8+y^4+y^2+y u=x^17".into(), 8),
            _ => ("plane q=256 a=y^16+y u=x^17".into(), 16),
        };
        let params: Params = format!("{curve} k={}", n - parity).parse().unwrap();
        let field = if params.q == 256 { Field::of(256) } else { Field::of_pairs() };
        let curve = Curve::over(field, &params).unwrap();
        let points = curve.points();
        assert_eq!(points.len(), n);

        let mut by_rank: Vec<_> = (0..n).collect();
        by_rank.sort_by_key(|t| t / fibre * fibre + 17 * (t % fibre));
        let (others, parity_list) = by_rank.split_at_mut(n - parity);
        others.sort_unstable();
        parity_list.sort_unstable();
        let data_list = &mut others[n - parity - data..];
        if fibre > 1 {
            let mut generator = Rng::new(0);
            generator.shuffle(data_list);
            generator.shuffle(parity_list);
        }
        let positions = [&*data_list, &*parity_list].concat();
        let mut checks = curve.monomials(n / fibre);
        checks.truncate(parity);
        Self { curve, points, positions, data, parity, fibre, checks }
    }

    /// Row `check` of the parity-check matrix, at the given shards.
    pub fn check_row(&self, check: usize, shards: impl IntoIterator<Item = usize>) -> Vec<u32> {
        let field = &self.curve.field;
        let entry = |shard: usize| {
            let factors = self.points[self.positions[shard]].iter().zip(&self.checks[check]);
            factors.fold(1, |product, (&z, &t)| field.mul(product, field.pow(z, t.into())))
        };
        shards.into_iter().map(entry).collect()
    }

    /// Appends the parity symbols to each word of data symbols.
    pub fn encode(&self, data: &[Vec<u32>]) -> Vec<Vec<u32>> {
        let field = &self.curve.field;
        let equation = |check| {
            let known = self.check_row(check, 0..self.data);
            let mut row = self.check_row(check, self.data..self.data + self.parity);
            row.extend(data.iter().map(|word| field.sub(0, linear::dot(field, &known, word))));
            row
        };
        let parity = linear::solve(field, (0..self.parity).map(equation).collect());
        data.iter().zip(parity).map(|(data, parity)| [&data[..], &parity].concat()).collect()
    }

    /// The rank test: whether the columns of the lost shards are independent.
    pub fn is_recoverable(&self, lost: &[usize]) -> bool {
        let row = |check| self.check_row(check, lost.iter().copied());
        let mut rows: Vec<_> = (0..self.parity).map(row).collect();
        linear::pivots(&self.curve.field, &mut rows).len() == lost.len()
    }
}
