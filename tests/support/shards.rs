//! Calls on [`Shards`]. A word is one symbol of each shard, data first.

use agcfft::{Error, ErrorKind, Options, Shard, ShardKind, Shards};

use super::{GARBAGE, Rng, assert_same, failure};

pub fn build(kind: ShardKind, data: usize, parity: usize, options: Options) -> Shards {
    Shards::with_options(kind, data, parity, options)
        .unwrap_or_else(|error| panic!("{kind:?} {data}+{parity}: {error}"))
}

pub fn describe(shards: &Shards) -> String {
    let data = shards.data_count();
    let parity = shards.parity_count();
    let genus = shards.genus();
    format!(
        "{data}+{parity} of genus {genus} on {} with {} threads",
        shards.kernel(),
        shards.threads()
    )
}

pub fn borrowed(set: &[Vec<u8>]) -> Vec<&[u8]> {
    set.iter().map(Vec::as_slice).collect()
}

/// Shards whose symbol j comes from `words[picks[j]]`.
pub fn interleave(shards: &Shards, words: &[Vec<u32>], picks: &[u32]) -> Vec<Vec<u8>> {
    let width = shards.symbol_bytes();
    let shard = |i: usize| {
        let symbol = |&pick: &u32| words[pick as usize][i].to_le_bytes().into_iter().take(width);
        picks.iter().flat_map(symbol).collect()
    };
    (0..words[0].len()).map(shard).collect()
}

/// Appends the parity shards to the data shards.
pub fn encode(shards: &Shards, mut set: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    let mut parity = vec![vec![GARBAGE; set[0].len()]; shards.parity_count()];
    let mut outputs: Vec<_> = parity.iter_mut().map(Vec::as_mut_slice).collect();
    let result = shards.encode(&borrowed(&set), &mut outputs);
    result.unwrap_or_else(|error| panic!("encode {}: {error}", describe(shards)));
    set.append(&mut parity);
    set
}

/// Appends the parity symbols to each word of data symbols.
pub fn encode_words(shards: &Shards, data: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let picks: Vec<_> = (0..data.len() as u32).collect();
    let set = encode(shards, interleave(shards, data, &picks));
    let width = shards.symbol_bytes();
    let symbol = |bytes: &[u8]| bytes.iter().rev().fold(0, |high, &low| high << 8 | u32::from(low));
    let word = |j| set.iter().map(|shard| symbol(&shard[j * width..][..width])).collect();
    (0..data.len()).map(word).collect()
}

/// Checks `encode` and `verify` on shards of `length` symbols drawn from known words. Returns them.
pub fn check_encode(
    shards: &Shards,
    words: &[Vec<u32>],
    length: usize,
    rng: &mut Rng,
) -> Vec<Vec<u8>> {
    let what = format!("{length} symbols, {}", describe(shards));
    let set = interleave(shards, words, &rng.symbols(words.len() as u64, length));
    let mut encoded = encode(shards, set[..shards.data_count()].to_vec());
    assert_same(&encoded.concat(), &set.concat(), &format!("encode {what}"));
    assert_eq!(shards.verify(&borrowed(&encoded)), Ok(true), "verify {what}");
    let shard = rng.between(0, set.len() - 1);
    let byte = rng.between(0, set[0].len() - 1);
    encoded[shard][byte] ^= 1 << rng.below(8);
    assert_eq!(shards.verify(&borrowed(&encoded)), Ok(false), "shard {shard} byte {byte}, {what}");
    set
}

/// One flag a shard, set for those listed.
pub fn flags(count: usize, listed: &[usize]) -> Vec<bool> {
    let mut flags = vec![false; count];
    for &shard in listed {
        flags[shard] = true;
    }
    flags
}

/// One flag a shard, clear for those lost.
pub fn present(count: usize, lost: &[usize]) -> Vec<bool> {
    flags(count, lost).iter().map(|lost| !lost).collect()
}

/// Hands `call` the set without its `lost` shards, asking for the `wanted` among them. Checks that
/// it rebuilds them, or else refuses and writes nothing. Returns whether it rebuilt them.
pub fn repairs(
    set: &[Vec<u8>],
    lost: &[usize],
    wanted: &[usize],
    what: &str,
    call: impl FnOnce(&mut [Shard<'_>]) -> Result<(), Error>,
) -> bool {
    let mut buffers = vec![vec![GARBAGE; set[0].len()]; wanted.len()];
    let mut all: Vec<_> = set.iter().map(|shard| Shard::Present(shard)).collect();
    for &shard in lost {
        all[shard] = Shard::Skip;
    }
    for (&shard, buffer) in wanted.iter().zip(&mut buffers) {
        all[shard] = Shard::Rebuild(buffer);
    }
    let what =
        format!("{} of {} lost shards of {} bytes, {what}", wanted.len(), lost.len(), set[0].len());
    match failure(call(&mut all)) {
        None => {
            for (&shard, buffer) in wanted.iter().zip(&buffers) {
                assert_same(buffer, &set[shard], &format!("shard {shard}: rebuild {what}"));
            }
            true
        }
        Some(kind) => {
            assert_eq!(kind, ErrorKind::Unrecoverable, "{what}");
            assert!(buffers.concat().iter().all(|&byte| byte == GARBAGE), "refusal wrote: {what}");
            false
        }
    }
}

/// [`repairs`] by `recover`, of all the lost shards.
pub fn recovers(shards: &Shards, set: &[Vec<u8>], lost: &[usize]) -> bool {
    repairs(set, lost, lost, &describe(shards), |all| shards.recover(all))
}
