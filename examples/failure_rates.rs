//! Measures how often curve shards are unrecoverable when nearly `parity` of them are lost.
//!
//! `cargo run --release --example failure_rates [trials]` prints a Markdown table. The patterns are
//! seeded, so it is the same on every machine. The last four columns count the unrecoverable sets
//! among those tried, for each number of losses.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/support/rng.rs"]
mod rng;

use std::collections::BTreeSet;
use std::error::Error;

use agcfft::{ErrorKind, ShardKind, Shards};
use rng::Rng;

const COUNTS: [(usize, usize); 5] = [(448, 64), (768, 256), (1792, 256), (4000, 96), (3584, 512)];

/// Up to `trials` different sets of `count` lost shards.
fn patterns(name: &str, total: usize, count: usize, trials: usize) -> BTreeSet<Vec<usize>> {
    let mut rng = Rng::new(count as u64);
    let order: Vec<_> = match name {
        "random" => return (0..trials).map(|_| rng.subset(total, count)).collect(),
        "burst" => (0..total).collect(),
        // Shards dealt in turn to 16 disks, listed disk by disk.
        _ => (0..16).flat_map(|disk| (disk..total).step_by(16)).collect(),
    };
    let run = |start: usize| (start..start + count).map(|i| order[i % total]).collect();
    rng.subset(total, trials).into_iter().map(run).collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let trials = std::env::args().nth(1).map_or(Ok(1000), |trials| trials.parse())?;
    println!(
        "| Data + parity | Genus | Guaranteed | Losses | Sets tried | parity | parity - 1 | parity - 2 | parity - 3 |"
    );
    println!("|{}", " --- |".repeat(9));
    for (data, parity) in COUNTS {
        let (shards, total) = (Shards::new(ShardKind::Curve, data, parity)?, data + parity);
        let (genus, guaranteed) = (shards.genus(), shards.guaranteed_losses());
        for name in ["random", "burst", "every 16th"] {
            let (mut tried, mut cells) = (0, String::new());
            for count in (parity - 3..=parity).rev() {
                let (sets, mut failures) = (patterns(name, total, count, trials), 0);
                tried = sets.len();
                for lost in sets {
                    let mut present = vec![true; total];
                    lost.into_iter().for_each(|shard| present[shard] = false);
                    match shards.plan(&present, None) {
                        Ok(_) => {}
                        Err(error) if error.kind() == ErrorKind::Unrecoverable => failures += 1,
                        Err(error) => return Err(error.into()),
                    }
                }
                cells += &format!(" {failures} |");
            }
            println!("| {data} + {parity} | {genus} | {guaranteed} | {name} | {tried} |{cells}");
        }
    }
    Ok(())
}
