//! Rows too large for the caches. Outputs of 4 MiB and more may be written past them, if their rows
//! are aligned alike.

use agcfft::ShardKind::{Curve, Mds};
use agcfft::{ErrorKind, Options};

use crate::properties::losses;
use crate::support::{GARBAGE, Rng, assert_same, codes, failure, shards};

/// An odd number of cache lines, and so not whole vectors of the widest kind.
const ROW: usize = 129 * 64;

/// Has `call` write `expected` at several offsets from a cache line, and nothing around it.
fn check(expected: &[u8], what: &str, mut call: impl FnMut(&mut [u8])) {
    for offset in [0, 1, 16, 62] {
        let mut room = vec![GARBAGE; expected.len() + 256];
        let start = room.as_ptr().align_offset(64) + 64 + offset;
        let (before, rest) = room.split_at_mut(start);
        let (output, after) = rest.split_at_mut(expected.len());
        call(output);
        assert_same(output, expected, &format!("{what} at offset {offset}"));
        assert!(before.iter().chain(&*after).all(|&byte| byte == GARBAGE), "{what} overran");
    }
}

#[test]
fn batches_at_any_alignment() {
    let rng = &mut Rng::new(90);
    for (spec, threads) in [
        ("hermitian q=256 k=2048", 1),
        ("hermitian q=256 k=3000", 2),
        ("hermitian q=256 k=3072 layout=systematic", 1),
        ("reed-solomon q=65536 domain=2048 k=1024", 2),
    ] {
        let code = codes::build(&spec.parse().unwrap(), Options::default().with_threads(threads));
        let lanes = ROW / code.symbol_bytes();
        let what = codes::describe(&code);
        let messages = rng.words(code.field_order(), code.dimension(), 5);
        let words: Vec<_> = messages.iter().map(|message| codes::encode(&code, message)).collect();
        let picks = rng.symbols(5, lanes);
        let [messages, mut words] =
            [messages, words].map(|list| codes::interleave(&code, &list, &picks));
        check(&words, &what, |output| code.encode_batch(lanes, &messages, output).unwrap());
        check(&messages, &what, |output| code.unencode_batch(lanes, &words, output).unwrap());
        // The first and last lanes lie outside the aligned columns.
        for at in [0, words.len() - 1] {
            words[at] ^= 1;
            let result = code.unencode_batch(lanes, &words, &mut messages.clone());
            assert_eq!(failure(result), Some(ErrorKind::NotACodeword), "{what}");
            words[at] ^= 1;
        }
    }
}

#[test]
fn parity_at_any_alignment() {
    let rng = &mut Rng::new(91);
    for (kind, data, parity, row, threads) in
        [(Curve, 300, 200, 6 * ROW, 1), (Curve, 100, 400, 3 * ROW, 2), (Mds, 200, 160, 7 * ROW, 2)]
    {
        let (_, words) = losses::known_words(kind, data, parity, rng);
        let coder = shards::build(kind, data, parity, Options::default().with_threads(threads));
        let picks = rng.symbols(words.len() as u64, row / coder.symbol_bytes());
        let set = shards::interleave(&coder, &words, &picks);
        check(&set[data..].concat(), &shards::describe(&coder), |output| {
            let mut outputs: Vec<_> = output.chunks_mut(row).collect();
            coder.encode(&shards::borrowed(&set[..data]), &mut outputs).unwrap();
        });
    }
}

/// From 16 MiB the programs are others, with narrower tiles, and all of them fetch rows early.
#[test]
fn stripes_that_no_cache_holds() {
    const STRIPE: usize = 16 << 20;
    const PERIOD: usize = 67;
    let rng = &mut Rng::new(92);
    for (kind, data, parity) in [(Curve, 300, 200), (Mds, 200, 56), (Mds, 300, 212)] {
        let (_, words) = losses::known_words(kind, data, parity, rng);
        let coder = shards::build(kind, data, parity, Options::default());
        let what = shards::describe(&coder);
        let short = shards::interleave(&coder, &words, &rng.symbols(words.len() as u64, PERIOD));
        let repeats = STRIPE.div_ceil(short.len() * short[0].len());
        let set: Vec<_> = short.iter().map(|shard| shard.repeat(repeats)).collect();
        let mut encoded = shards::encode(&coder, set[..data].to_vec());
        assert!(encoded == set, "encode {what}");
        assert_eq!(coder.verify(&shards::borrowed(&encoded)), Ok(true), "{what}");
        *encoded[data].last_mut().unwrap() ^= 1;
        assert_eq!(coder.verify(&shards::borrowed(&encoded)), Ok(false), "{what}");
        for count in [12, coder.guaranteed_losses()] {
            let lost: Vec<_> = (0..count).map(|i| i * set.len() / count).collect();
            assert!(shards::recovers(&coder, &set, &lost), "{count} lost of {what}");
        }
    }
}
