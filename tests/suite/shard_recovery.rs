//! Shards against linear algebra: parity, recoverability and the guarantee.

use agcfft::ShardKind::{self, Curve, Mds};
use agcfft::{ErrorKind, Options};

use crate::properties::losses::{self, PATTERNS, Pattern};
use crate::reference::{ShardLayout, linear};
use crate::support::{Rng, each_kernel, failure, shards};

#[test]
fn every_pattern_of_small_codes() {
    let rng = &mut Rng::new(60);
    for (total, parity) in (2..=9).flat_map(|total| (1..total).map(move |parity| (total, parity))) {
        let kind = if total % 2 == 0 { Mds } else { Curve };
        let (layout, words) = losses::known_words(kind, total - parity, parity, rng);
        for options in each_kernel(1) {
            let coder = shards::build(kind, total - parity, parity, options);
            let set = shards::check_encode(&coder, &words, 3, rng);
            for mask in 0..1 << total {
                let lost: Vec<_> = (0..total).filter(|shard| mask >> shard & 1 == 1).collect();
                let recoverable = losses::check_against_rank(&coder, &layout, &set, &lost, rng);
                assert_eq!(recoverable, lost.len() <= parity);
            }
        }
    }
}

/// The smallest set on a curve: two shards can be rebuilt unless they share a fibre.
#[test]
fn every_pair_of_losses_on_a_curve() {
    let layout = ShardLayout::new(Curve, 255, 2);
    let coder = shards::build(Curve, 255, 2, Options::default());
    let mut refused = 0;
    for lost in (0..257).flat_map(|i| (0..i).map(move |j| [i, j])) {
        let refusal = failure(coder.plan(&shards::present(257, &lost), None));
        let expected = (!layout.is_recoverable(&lost)).then_some(ErrorKind::Unrecoverable);
        assert_eq!(refusal, expected, "{lost:?}");
        refused += usize::from(refusal.is_some());
    }
    assert!(refused > 100);
}

/// Tries each pattern from no losses up to one past the parity count. Returns how many sets within
/// that count are unrecoverable.
fn compare_with_rank(kind: ShardKind, data: usize, parity: usize) -> usize {
    let rng = &mut Rng::new((data * parity) as u64);
    let (layout, words) = losses::known_words(kind, data, parity, rng);
    let coders: Vec<_> =
        each_kernel(1).map(|options| shards::build(kind, data, parity, options)).collect();
    let sure = coders[0].guaranteed_losses();
    let mut unrecoverable = 0;
    for pattern in PATTERNS {
        let anywhere =
            [rng.between(0, parity.min(12)), rng.between(0, parity), rng.between(sure, parity)];
        for count in [sure, sure + 1, parity - 1, parity, parity + 1].into_iter().chain(anywhere) {
            let coder = &coders[rng.between(0, coders.len() - 1)];
            let set = shards::check_encode(coder, &words, rng.between(1, 70), rng);
            let lost = losses::lose(&layout, pattern, count, rng);
            let recoverable = losses::check_against_rank(coder, &layout, &set, &lost, rng);
            unrecoverable += usize::from(!recoverable && count <= parity);
        }
    }
    unrecoverable
}

#[test]
fn recovery_follows_the_rank_on_the_line() {
    for (data, parity) in
        [(200, 56), (17, 3), (40, 150), (128, 128), (200, 57), (900, 130), (20, 250)]
    {
        assert_eq!(compare_with_rank(Mds, data, parity), 0);
    }
}

#[test]
fn recovery_follows_the_rank_in_genus_8_and_24() {
    for (data, parity) in
        [(200, 57), (500, 12), (384, 128), (40, 260), (1000, 24), (520, 60), (768, 256)]
    {
        assert!(compare_with_rank(Curve, data, parity) > 0, "{data}+{parity}");
    }
}

#[test]
fn recovery_follows_the_rank_in_genus_56_and_120() {
    for (data, parity) in [(2040, 8), (1100, 100), (1800, 249), (4090, 6), (4000, 96), (3700, 300)]
    {
        assert!(compare_with_rank(Curve, data, parity) > 0, "{data}+{parity}");
    }
}

/// Where elimination is too slow: parity meets sampled checks, and recovery restores the shards.
#[test]
fn counts_at_the_edges() {
    let rng = &mut Rng::new(61);
    let both =
        [(1, 1), (1, 255), (255, 1), (256, 1), (200, 57), (1800, 249), (4000, 96), (97, 3001)];
    let both =
        both.into_iter().chain([(1, 4095), (4095, 1), (2048, 2048), (3584, 512), (513, 512)]);
    let mds = [(50000, 15536), (32768, 32768), (1, 65535), (65535, 1)].map(|counts| (Mds, counts));
    for (kind, (data, parity)) in
        both.flat_map(|counts| [(Mds, counts), (Curve, counts)]).chain(mds)
    {
        let layout = ShardLayout::new(kind, data, parity);
        let total = data + parity;
        let field = &layout.curve.field;
        let coder = shards::build(kind, data, parity, Options::default());
        let what = shards::describe(&coder);
        assert_eq!((coder.data_count(), coder.parity_count()), (data, parity));
        assert_eq!(
            (coder.genus(), 1 << (8 * coder.symbol_bytes())),
            (layout.curve.genus(), field.q)
        );
        let words = shards::encode_words(&coder, &rng.words(field.q.into(), data, 2));
        for check in [0, parity - 1].into_iter().chain((0..10).map(|_| rng.between(0, parity - 1)))
        {
            let row = layout.check_row(check, 0..total);
            assert!(
                words.iter().all(|word| linear::dot(field, &row, word) == 0),
                "check {check} of {what}"
            );
        }
        let set = shards::check_encode(&coder, &words, 9, rng);
        let sure = coder.guaranteed_losses();
        for (pattern, count) in [
            (Pattern::Random, 1),
            (Pattern::Fibres, sure),
            (Pattern::Random, sure.max(parity.saturating_sub(5))),
        ] {
            let lost = losses::lose(&layout, pattern, count, rng);
            assert!(shards::recovers(&coder, &set, &lost), "{count} {pattern:?} losses of {what}");
        }
        // The data shards are an information set.
        assert!(
            shards::recovers(&coder, &set, &Vec::from_iter(data..total)),
            "all parity of {what}"
        );
        assert!(!shards::recovers(&coder, &set, &rng.subset(total, parity + 1)), "{what}");
    }
}

/// Recovery cuts the word into blocks of a power of two, by the losses and the parity count. These
/// are the counts on both sides of each change, and all within the guarantee.
#[test]
fn losses_at_the_edges_of_each_block_length() {
    let rng = &mut Rng::new(64);
    for (kind, n) in [(Mds, 256), (Mds, 2048), (Curve, 1024), (Curve, 2048), (Curve, 4096)] {
        let genus = shards::build(kind, n - 1, 1, Options::default()).genus() as usize;
        for (block, near) in [n / 16, n / 8, n / 4].into_iter().flat_map(|b| [(b, b), (b, b + 1)]) {
            let by_losses = near.checked_sub(3 * genus).map(|lost| (n / 2 - 3, lost));
            let by_parity = near.checked_sub(2 * genus).map(|lost| (lost + genus, lost));
            for (parity, count) in by_losses.into_iter().chain(by_parity).filter(|&(_, e)| e > 0) {
                let data = n - parity - rng.between(0, block / 2);
                let layout = ShardLayout::new(kind, data, parity);
                let coder = shards::build(kind, data, parity, Options::default());
                let words =
                    shards::encode_words(&coder, &rng.words(layout.curve.params.q, data, 9));
                let set = shards::check_encode(&coder, &words, 9, rng);
                for pattern in PATTERNS {
                    let lost = losses::lose(&layout, pattern, count, rng);
                    let what = shards::describe(&coder);
                    assert!(shards::recovers(&coder, &set, &lost), "{count} {pattern:?} of {what}");
                }
            }
        }
    }
}

/// The order bound: the distance is at least the number of ways to write a pole order, past those
/// of the checks, as a sum of two pole orders.
fn order_bound(fibre: usize, parity: usize) -> usize {
    let is_order = |order: usize| {
        (0..fibre).any(|j| order >= 17 * j && (order - 17 * j).is_multiple_of(fibre))
    };
    let ways =
        |order: usize| (0..=order).filter(|&part| is_order(part) && is_order(order - part)).count();
    (0..).filter(|&order| is_order(order)).skip(parity).take(34 * fibre).map(ways).min().unwrap()
}

#[test]
fn the_guarantee_is_at_least_the_proved_bounds_and_survives_the_worst_patterns() {
    let rng = &mut Rng::new(62);
    for (n, genus) in [(256, 0), (512, 8), (1024, 24), (2048, 56), (4096, 120)] {
        for parity in (1..=20).chain([33, 60, 96, 130, 250]) {
            let layout = ShardLayout::new(Curve, n - parity, parity);
            let sure =
                shards::build(Curve, n - parity, parity, Options::default()).guaranteed_losses();
            let least = parity.saturating_sub(genus).max(order_bound(layout.fibre, parity) - 1);
            assert!(
                (least..=parity).contains(&sure),
                "{sure} of {parity} at length {n}, not {least}"
            );
            for pattern in [Pattern::Fibres, Pattern::Rows] {
                assert!(
                    layout.is_recoverable(&losses::lose(&layout, pattern, sure, rng)),
                    "{parity} at {n}"
                );
            }
        }
    }
    assert_eq!(shards::build(Mds, 4000, 96, Options::default()).guaranteed_losses(), 96);
}

/// Without the shuffle these patterns would be whole fibres, and fail well short of the limit.
#[test]
fn bursts_and_strides_are_no_worse_than_random_losses() {
    let rng = &mut Rng::new(63);
    for (data, parity) in [(448, 64), (768, 256), (1800, 248), (4000, 96), (3584, 512)] {
        let layout = ShardLayout::new(Curve, data, parity);
        let coder = shards::build(Curve, data, parity, Options::default());
        for pattern in [Pattern::Burst, Pattern::Strided].repeat(10) {
            let lost = losses::lose(&layout, pattern, parity - 3, rng);
            let refusal = failure(coder.plan(&shards::present(data + parity, &lost), None));
            assert_eq!(refusal, None, "{pattern:?} of {data}+{parity} from {}", lost[0]);
        }
    }
}
