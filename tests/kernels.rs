//! Every kernel against the stored digests, over every kind of field and on every path.
//!
//! This binary is short and reads no files, so that it can run on an emulated CPU.
//! `AGCFFT_TEST_KERNELS=name,name` tests exactly those kernels, and fails if one is unavailable.

#[allow(dead_code, reason = "the suite uses the rest")]
mod support;

use std::io::Write;

use agcfft::{Basis, Code, ErrorKind, Options, Params, ShardKind, Shards};
use support::decoding::{self, Received};
use support::{Rng, codes, each_kernel, pinned, shards};

/// Writes past the test harness's capture, so that a log shows what was covered.
fn report(subject: &str, options: Options) {
    let line = format!("kernel {}: {subject} passed\n", options.kernel.unwrap());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// The pinned messages and their codewords, checked against the digest.
fn pinned_words(code: &Code, digest: u64) -> (Vec<Vec<u32>>, Vec<Vec<u32>>) {
    let messages = pinned::input(code.field_order(), code.dimension());
    let words: Vec<_> = messages.iter().map(|message| codes::encode(code, message)).collect();
    let got = pinned::code_digest(code.spec(), codes::points(code), codes::exponents(code), &words);
    assert_eq!(got, digest, "{}", codes::describe(code));
    (messages, words)
}

/// The pinned words of a set of shards, checked against the digest.
fn pinned_shard_words(coder: &Shards, digest: u64) -> Vec<Vec<u32>> {
    let data = pinned::input(1 << (8 * coder.symbol_bytes()), coder.data_count());
    let words = shards::encode_words(coder, &data);
    assert_eq!(pinned::digest(&words), digest, "{}", shards::describe(coder));
    words
}

#[test]
fn codes_match_their_digests() {
    for options in each_kernel(1) {
        let rng = &mut Rng::new(2);
        for &(spec, digests) in pinned::CODES {
            let mut params: Params = spec.parse().unwrap();
            // 131 lanes fill two of the widest vectors and leave a tail; 5 fill none.
            for (basis, digest, lanes) in
                [(Basis::Fft, digests[0], 131), (Basis::Monomial, digests[1], 5)]
            {
                params.basis = basis;
                let code = codes::build(&params, options);
                assert_eq!(Some(code.kernel()), options.kernel);
                let (messages, words) = pinned_words(&code, digest);
                codes::check_unencode(&code, &words[0], &messages[0]);
                codes::check_batch(&code, &messages, &words, lanes, rng);
                codes::check_bad_symbol(&code, &messages[0], &words[0], 3, rng);
                if code.distance_bound() > 1 {
                    let mut bad = words[0].clone();
                    let at = rng.between(0, code.length() - 1);
                    bad[at] = u32::from(bad[at] == 0);
                    codes::check_bad_word(&code, &words[0], &bad, ErrorKind::NotACodeword, 9, rng);
                }
            }
        }
        report("codes", options);
    }
}

#[test]
fn shards_match_their_digests() {
    for options in each_kernel(1) {
        let rng = &mut Rng::new(3);
        for &(kind, data, parity, digest) in pinned::SHARDS {
            let coder = shards::build(kind, data, parity, options);
            assert_eq!(Some(coder.kernel()), options.kernel);
            let length = if data > 5000 { 5 } else { 131 };
            let set =
                shards::check_encode(&coder, &pinned_shard_words(&coder, digest), length, rng);
            for losses in [1, parity.min(5), parity - parity.min(8) / 2] {
                let lost = rng.subset(set.len(), losses);
                assert!(shards::recovers(&coder, &set, &lost), "{}", shards::describe(&coder));
            }
        }
        report("shards", options);
    }
}

/// Only jobs of several megabytes are shared between threads.
#[test]
fn two_threads_match_the_digests() {
    let (spec, [digest, _]) =
        *pinned::CODES.iter().find(|(spec, _)| spec.ends_with("k=2048")).unwrap();
    let row = pinned::SHARDS.iter().find(|row| matches!(row, (ShardKind::Curve, 768, ..)));
    let (kind, data, parity, shards_digest) = *row.unwrap();
    for options in each_kernel(2) {
        let rng = &mut Rng::new(4);
        let code = codes::build(&spec.parse().unwrap(), options);
        let (messages, words) = pinned_words(&code, digest);
        // Threads share the passes over a thin batch, and the columns of a wide one.
        for lanes in [128, 1100] {
            codes::check_batch(&code, &messages, &words, lanes, rng);
        }
        let coder = shards::build(kind, data, parity, options);
        let set =
            shards::check_encode(&coder, &pinned_shard_words(&coder, shards_digest), 4200, rng);
        assert!(shards::recovers(&coder, &set, &rng.subset(set.len(), 200)));
        report("two threads", options);
    }
}

#[test]
fn errors_and_erasures_are_corrected() {
    /// Past this length or genus, a code is slow to decode at its radius on an emulator.
    const LONGEST_BINARY: usize = 1100;
    const LONGEST_ODD: usize = 200;
    const HIGHEST_GENUS: u64 = 35;
    for options in each_kernel(1) {
        let rng = &mut Rng::new(5);
        for &(spec, [digest, _]) in pinned::CODES {
            let code = codes::build(&spec.parse().unwrap(), options);
            let (_, words) = pinned_words(&code, digest);
            let is_binary = code.field_order().is_power_of_two();
            let longest = if is_binary { LONGEST_BINARY } else { LONGEST_ODD };
            if code.length() > longest || code.genus() > HIGHEST_GENUS {
                let most = if code.field_order() == 256 { 40 } else { 2 };
                let errors = decoding::radius(&code, 7).min(most);
                decoding::check(
                    &code,
                    &words[0],
                    &Received::random(&code, &words[0], errors, 7, rng),
                );
                continue;
            }
            decoding::check_around_the_radius(&code, &words[0], rng);
            let lanes = if code.genus() == 0 && code.length() <= 256 { 19 } else { 2 };
            decoding::check_batch(&code, &decoding::random_batch(&code, &words, lanes, rng), None);
        }
        report("decoding", options);
    }
}
