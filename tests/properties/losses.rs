//! Patterns of lost shards, and recovery against the rank test.

use agcfft::{ShardKind, Shards};

use crate::reference::ShardLayout;
use crate::support::{Rng, shards};

#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    Random,
    /// Consecutive shard numbers.
    Burst,
    /// Every 16th shard, then those next to them, and so on.
    Strided,
    /// Whole fibres over x, which carry words of least weight.
    Fibres,
    /// Whole fibres over y, which carry light words too.
    Rows,
}

pub const PATTERNS: [Pattern; 5] =
    [Pattern::Random, Pattern::Burst, Pattern::Strided, Pattern::Fibres, Pattern::Rows];

pub fn lose(layout: &ShardLayout, pattern: Pattern, count: usize, rng: &mut Rng) -> Vec<usize> {
    let total = layout.positions.len();
    let start = rng.between(0, total - 1);
    let mut lost = rng.fork().subset(total, total);
    let point = |shard: usize| &layout.points[layout.positions[shard]];
    // Groups come in a random order, but those that the shortening leaves whole come first.
    let mut by_group = |lost: &mut [usize], group: &dyn Fn(usize) -> usize| {
        let groups = layout.points.len().max(256);
        let order = rng.fork().subset(groups, groups);
        let mut sizes = vec![0; groups];
        for &shard in lost.iter() {
            sizes[group(shard) % groups] -= 1;
        }
        lost.sort_by_key(|&shard| (sizes[group(shard) % groups], order[group(shard) % groups]));
    };
    match pattern {
        Pattern::Random => {}
        Pattern::Burst => lost.sort_by_key(|shard| (shard + start) % total),
        Pattern::Strided => lost.sort_by_key(|shard| ((shard + start) % 16, *shard)),
        Pattern::Fibres => by_group(&mut lost, &|shard| layout.positions[shard] / layout.fibre),
        Pattern::Rows => by_group(&mut lost, &|shard| *point(shard).last().unwrap() as usize),
    }
    lost.truncate(count);
    lost
}

/// A layout with a few of its words, computed by the reference.
pub fn known_words(
    kind: ShardKind,
    data: usize,
    parity: usize,
    rng: &mut Rng,
) -> (ShardLayout, Vec<Vec<u32>>) {
    let layout = ShardLayout::new(kind, data, parity);
    let words = layout.encode(&rng.fork().words(layout.curve.params.q, data, 4));
    (layout, words)
}

/// Checks that `recover` and a plan succeed exactly as the rank test says, for all the lost shards
/// and for some of them. Returns the rank test's answer.
pub fn check_against_rank(
    coder: &Shards,
    layout: &ShardLayout,
    set: &[Vec<u8>],
    lost: &[usize],
    rng: &mut Rng,
) -> bool {
    let recoverable = layout.is_recoverable(lost);
    let what = format!("{}, losing {lost:?}", shards::describe(coder));
    assert!(recoverable || lost.len() > coder.guaranteed_losses(), "guarantee of {what}");
    assert_eq!(
        shards::repairs(set, lost, lost, &what, |all| coder.recover(all)),
        recoverable,
        "{what}"
    );
    if !lost.is_empty() {
        let wanted = &lost[rng.between(0, lost.len() - 1)..];
        let present = shards::present(set.len(), lost);
        let flags = shards::flags(set.len(), wanted);
        let planned = rng.one_in(2);
        let rebuilt = shards::repairs(set, lost, wanted, &what, |all| {
            if planned { coder.plan(&present, Some(&flags))?.run(all) } else { coder.recover(all) }
        });
        assert_eq!(rebuilt, recoverable, "{} wanted, {what}", wanted.len());
    }
    recoverable
}
