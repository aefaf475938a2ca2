//! Measures how often a block of 4 KiB is lost on a channel that gets each byte wrong with some
//! probability: as one word of the Hermitian code, and as sixteen Reed-Solomon words.
//!
//! `cargo run --release --example block_failures [blocks]` prints a CSV for `scripts/plot.py`. Each
//! block is really encoded, damaged and decoded. The damage is seeded, so only the times differ
//! from one machine to another.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/support/rng.rs"]
mod rng;

use std::error::Error;
use std::ops::RangeInclusive;
use std::time::Instant;

use agcfft::{Code, ErrorKind};
use rng::Rng;

const BLOCK_BYTES: usize = 4096;
const SPECS: [&str; 2] = ["hermitian q=256 k=2048", "reed-solomon q=256 k=128"];
/// From where both codes nearly always succeed, to where both nearly always fail.
const PERCENTS: RangeInclusive<u64> = 15..=26;

#[derive(Default)]
struct Tally {
    failed_blocks: usize,
    failed_words: usize,
    seconds: f64,
}

/// Sends one block, whose words are interleaved. A word fails if it does not come back as it was.
fn send(code: &Code, percent: u64, rng: &mut Rng, tally: &mut Tally) -> Result<(), agcfft::Error> {
    let lanes = BLOCK_BYTES / code.length();
    let message = Vec::from_iter((0..code.dimension() * lanes).map(|_| rng.below(256) as u8));
    let mut sent = [0; BLOCK_BYTES];
    code.encode_batch(lanes, &message, &mut sent)?;
    let mut block = sent;
    for byte in &mut block {
        if rng.below(100) < percent {
            *byte ^= 1 + rng.below(255) as u8;
        }
    }

    let mut errors = vec![None; lanes];
    let start = Instant::now();
    let outcome = code.correct_batch(lanes, &mut block, None, None, &mut errors);
    tally.seconds += start.elapsed().as_secs_f64();
    if outcome.as_ref().is_err_and(|error| error.kind() != ErrorKind::Unrecoverable) {
        return outcome;
    }
    let differs = |lane: &usize| (*lane..BLOCK_BYTES).step_by(lanes).any(|i| block[i] != sent[i]);
    tally.failed_words += (0..lanes).filter(differs).count();
    tally.failed_blocks += usize::from(block != sent);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let blocks = std::env::args().nth(1).map_or(Ok(1000), |blocks| blocks.parse::<usize>())?;
    println!("code,length,radius,words,percent,blocks,failed_blocks,failed_words,seconds");
    for percent in PERCENTS {
        for spec in SPECS {
            let code = Code::from_spec(spec)?;
            let length = code.length();
            let radius = (code.distance_bound() - 1) / 2;
            let words = BLOCK_BYTES / length;
            // Both codes have 2,048 bytes of message to a block, so they meet the same damage.
            let mut rng = Rng::new(percent);
            let mut tally = Tally::default();
            for _ in 0..blocks {
                send(&code, percent, &mut rng, &mut tally)?;
            }
            let Tally { failed_blocks, failed_words, seconds } = tally;
            print!("{spec},{length},{radius},{words},{percent},{blocks},");
            println!("{failed_blocks},{failed_words},{seconds:.3}");
        }
    }
    Ok(())
}
