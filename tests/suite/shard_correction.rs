//! Damage that nobody points out, updates of one data shard, and sets without parity.

use agcfft::ShardKind::{self, Curve, Mds};
use agcfft::{ErrorKind, Options, Shards};

use crate::support::shards::{self, borrowed, build, describe, present};
use crate::support::{GARBAGE, Rng, each_kernel, failure};

const SHAPES: [(ShardKind, usize, usize); 9] = [
    (Mds, 1, 2),
    (Mds, 8, 6),
    (Mds, 10, 4),
    (Mds, 200, 56),
    (Mds, 300, 41),
    (Curve, 300, 60),
    (Curve, 60, 300),
    (Curve, 768, 256),
    (Curve, 3900, 150),
];

fn noise(len: usize, rng: &mut Rng) -> Vec<u8> {
    rng.symbols(256, len).into_iter().map(|byte| byte as u8).collect()
}

fn random_set(coder: &Shards, len: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    shards::encode(coder, (0..coder.data_count()).map(|_| noise(len, rng)).collect())
}

/// Corrects `damaged`, and says whether that worked. Either it gives `set` back and names just the
/// shards that differed, or it refuses and writes nothing. Every other lost shard has no buffer.
fn corrects(coder: &Shards, set: &[Vec<u8>], mut damaged: Vec<Vec<u8>>, lost: &[usize]) -> bool {
    let what = format!("{} lost, {} bytes, {}", lost.len(), set[0].len(), describe(coder));
    let mut expected = set.to_vec();
    for (i, &shard) in lost.iter().enumerate() {
        damaged[shard].fill(GARBAGE);
        if i % 2 == 1 {
            damaged[shard].clear();
            expected[shard].clear();
        }
    }
    let flags = present(set.len(), lost);
    let differing = Vec::from_iter((0..set.len()).filter(|&i| flags[i] && damaged[i] != set[i]));
    let before = damaged.clone();
    let mut all = Vec::from_iter(damaged.iter_mut().map(Vec::as_mut_slice));
    let result = coder.correct(&mut all, (!lost.is_empty()).then_some(&flags));
    if let Ok(changed) = &result {
        assert!(damaged == expected, "a wrong repair: {what}");
        assert_eq!(*changed, differing, "{what}");
        return true;
    }
    assert_eq!(failure(result), Some(ErrorKind::Unrecoverable), "{what}");
    assert!(damaged == before, "a refusal wrote: {what}");
    false
}

#[test]
fn rot_within_the_radius_is_repaired_in_any_shards() {
    let rng = &mut Rng::new(1);
    for (kind, data, parity) in SHAPES {
        let coder = build(kind, data, parity, Options::default());
        let total = data + parity;
        let width = coder.symbol_bytes();
        let guaranteed = coder.guaranteed_losses();
        for (len, words) in [(2, 1), (700, 0), (700, 3), (700, 90)] {
            let set = random_set(&coder, len, rng);
            for losses in [0, rng.between(0, guaranteed)] {
                let lost = rng.subset(total, losses);
                let radius = (guaranteed - losses) / 2;
                let mut damaged = set.clone();
                for word in rng.subset(len / width, words) {
                    let any = rng.between(0, radius);
                    let errors = rng.pick(&[radius.min(1), any, radius]);
                    for shard in rng.subset(total, errors) {
                        damaged[shard][word * width + rng.between(0, width - 1)] ^=
                            1 << rng.below(8);
                    }
                }
                assert!(corrects(&coder, &set, damaged, &lost), "{}", describe(&coder));
            }
        }
    }
}

/// More shards are spoilt than one guess can hold, and more symbols than are remembered.
#[test]
fn damage_that_moves_from_shard_to_shard_is_repaired() {
    let rng = &mut Rng::new(2);
    for options in each_kernel(1) {
        let coder = build(Mds, 10, 4, options);
        let set = random_set(&coder, 70_001, rng);
        let mut moving = set.clone();
        for (i, shard) in moving.iter_mut().enumerate() {
            shard[5000 * i..][..5000].fill(i as u8);
        }
        assert!(corrects(&coder, &set, moving.clone(), &[]));
        assert!(corrects(&coder, &set, moving.clone(), &[3, 12]));
        // The very last word has too many errors, and three shards are not all the garbage.
        for shard in &mut moving[..3] {
            shard[70_000] ^= 1;
        }
        assert!(!corrects(&coder, &set, moving, &[]));
    }
    let coder = build(Mds, 10, 4, Options::default());
    let set = random_set(&coder, 5000, rng);
    let mut scattered = set.clone();
    for (at, shard) in std::iter::repeat_with(|| rng.between(0, 13)).take(5000).enumerate() {
        scattered[shard][at] ^= 0x55;
    }
    assert!(corrects(&coder, &set, scattered, &[7]));
}

#[test]
fn nearly_as_many_shards_of_garbage_as_parity_are_found() {
    let rng = &mut Rng::new(3);
    for (kind, data, parity) in SHAPES {
        let coder = build(kind, data, parity, Options::default());
        let len = 2 * parity + 16;
        let set = random_set(&coder, len, rng);
        let most = parity - if coder.genus() > 0 { 4 } else { 1 };
        for (losses, garbage) in [(0, 1), (0, most), (most / 3, most - most / 3), (0, parity)] {
            let chosen = rng.subset(set.len(), losses + garbage);
            let mut damaged = set.clone();
            for &shard in &chosen[losses..] {
                damaged[shard] = noise(len, rng);
            }
            let is_found = corrects(&coder, &set, damaged, &chosen[..losses]);
            assert_eq!(is_found, garbage < parity, "{garbage} of {}", describe(&coder));
        }
    }
}

#[test]
fn garbage_is_found_where_it_starts_late_or_beside_a_flipped_bit() {
    let rng = &mut Rng::new(4);
    for options in each_kernel(1) {
        let coder = build(Mds, 8, 6, options);
        let set = random_set(&coder, 40_000, rng);
        let mut damaged = set.clone();
        for (shard, start) in [(0, 0), (3, 0), (9, 20_000), (13, 30_000)] {
            damaged[shard][start..].copy_from_slice(&noise(40_000 - start, rng));
        }
        damaged[5][39_999] ^= 1;
        assert!(corrects(&coder, &set, damaged, &[]));
    }
}

#[test]
fn updates_in_any_order_are_an_encoding() {
    let rng = &mut Rng::new(5);
    for options in each_kernel(1) {
        for (kind, data, parity) in SHAPES {
            let coder = build(kind, data, parity, options);
            let len = if data < 20 { 20_002 } else { 6 };
            let mut set = random_set(&coder, len, rng);
            let mut sums = vec![vec![0; len]; parity];
            let mut rows = Vec::from_iter(sums.iter_mut().map(Vec::as_mut_slice));
            for index in rng.subset(data, data) {
                coder.update(index, None, &set[index], &mut rows).unwrap();
            }
            assert!(rows == set[data..], "{}", describe(&coder));

            let index = rng.between(0, data - 1);
            let after = noise(len, rng);
            coder.update(index, Some(&set[index]), &after, &mut rows).unwrap();
            set[index] = after;
            set.splice(data.., sums);
            assert_eq!(coder.verify(&borrowed(&set)), Ok(true), "{}", describe(&coder));
        }
    }
}

#[test]
fn bad_updates_and_corrections_are_refused() {
    let coder = build(Mds, 2, 1, Options::default());
    let length = Some(ErrorKind::Length);
    let parameter = Some(ErrorKind::Parameter);
    assert_eq!(failure(coder.update(2, None, &[1], &mut [&mut [0]])), parameter);
    assert_eq!(failure(coder.update(0, None, &[1], &mut [])), length);
    assert_eq!(failure(coder.update(0, Some(&[1, 2]), &[1], &mut [&mut [0]])), length);
    assert_eq!(failure(coder.correct(&mut [&mut [0], &mut [0]], None)), length);
    assert_eq!(failure(coder.correct(&mut [&mut [0], &mut [0], &mut []], None)), length);
    let two_lost = Some(&[true, false, false][..]);
    let result = coder.correct(&mut [&mut [0], &mut [0], &mut [0]], two_lost);
    assert_eq!(failure(result), Some(ErrorKind::Unrecoverable));
}

#[test]
fn a_set_without_parity_survives_nothing() {
    let rng = &mut Rng::new(6);
    for (kind, data) in [(Mds, 1), (Mds, 4), (Mds, 300), (Curve, 300), (Curve, 4096)] {
        let coder = build(kind, data, 0, Options::default());
        let set = random_set(&coder, 70, rng);
        assert_eq!((set.len(), coder.guaranteed_losses()), (data, 0));
        assert_eq!(coder.verify(&borrowed(&set)), Ok(true));
        assert_eq!(coder.update(0, None, &set[0], &mut []), Ok(()));
        assert!(shards::recovers(&coder, &set, &[]) && corrects(&coder, &set, set.clone(), &[]));
        assert!(
            !shards::recovers(&coder, &set, &[0]) && !corrects(&coder, &set, set.clone(), &[0])
        );
    }
}
