//! Measures how often curve shards are unrecoverable when nearly `parity` of them are lost.
//!
//! `cargo run --release --example failure_rates [trials]` prints a Markdown table. The patterns are
//! seeded, so it is the same on every machine. The last four columns count the unrecoverable sets
//! among those tried, for each number of losses.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/support/rng.rs"]
mod rng;

use std::error::Error;

use agcfft::{ErrorKind, ShardKind, Shards};
use rng::Rng;

/// Mostly short sets for their genus, where two losses are likeliest to share a fibre.
const LITTLE_PARITY: [(usize, usize); 13] = [
    (1000, 5),
    (300, 8),
    (250, 8),
    (250, 10),
    (250, 12),
    (250, 16),
    (510, 16),
    (1020, 16),
    (2040, 16),
    (250, 32),
    (2040, 32),
    (250, 64),
    (2040, 64),
];
/// Data and parity counts of the sizes that curves are meant for.
const COUNTS: [(usize, usize); 5] = [(448, 64), (768, 256), (1792, 256), (4000, 96), (3584, 512)];
/// Failures are counted at `parity` losses, and at one, two and three fewer.
const COLUMNS: usize = 4;
const DISKS: usize = 16;

/// Which shards are lost together.
#[derive(Clone, Copy)]
enum Losses {
    Random,
    /// Neighbours.
    Burst,
    /// Whole disks, where the shards are dealt in turn to [`DISKS`] of them.
    Disks,
}

impl Losses {
    fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Burst => "burst",
            Self::Disks => "every 16th",
        }
    }
}

/// Up to `trials` sets of `count` lost shards.
fn patterns(losses: Losses, total: usize, count: usize, trials: usize) -> Vec<Vec<usize>> {
    let mut rng = Rng::new(count as u64);
    let order: Vec<_> = match losses {
        Losses::Random => return (0..trials).map(|_| rng.subset(total, count)).collect(),
        Losses::Burst => (0..total).collect(),
        Losses::Disks => (0..DISKS).flat_map(|disk| (disk..total).step_by(DISKS)).collect(),
    };
    let run = |start: usize| (start..start + count).map(|i| order[i % total]).collect();
    rng.subset(total, trials).into_iter().map(run).collect()
}

fn is_recoverable(shards: &Shards, lost: &[usize]) -> Result<bool, Box<dyn Error>> {
    let mut present = vec![true; shards.data_count() + shards.parity_count()];
    for &shard in lost {
        present[shard] = false;
    }
    match shards.plan(&present, None) {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::Unrecoverable => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// Prints one row: how many sets of a kind fail, whole and without their last losses.
fn row(shards: &Shards, losses: Losses, trials: usize) -> Result<(), Box<dyn Error>> {
    let data = shards.data_count();
    let parity = shards.parity_count();
    let sets = patterns(losses, data + parity, parity, trials);
    let mut failures = [0; COLUMNS];
    for lost in &sets {
        for (spared, count) in failures.iter_mut().enumerate() {
            // Every part of a recoverable set is recoverable.
            if is_recoverable(shards, &lost[..parity - spared])? {
                break;
            }
            *count += 1;
        }
    }
    let genus = shards.genus();
    let guaranteed = shards.guaranteed_losses();
    let name = losses.name();
    let tried = sets.len();
    let cells = failures.map(|count| count.to_string()).join(" | ");
    println!("| {data} + {parity} | {genus} | {guaranteed} | {name} | {tried} | {cells} |");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let trials = std::env::args().nth(1).map_or(Ok(1000), |trials| trials.parse())?;
    print!("| Data + parity | Genus | Guaranteed | Losses | Sets tried ");
    println!("| parity | parity - 1 | parity - 2 | parity - 3 |");
    println!("|{}", " --- |".repeat(9));
    for (data, parity) in LITTLE_PARITY {
        // These are cheap to plan, so they get more trials.
        row(&Shards::new(ShardKind::Curve, data, parity)?, Losses::Random, 10 * trials)?;
    }
    for (data, parity) in COUNTS {
        let shards = Shards::new(ShardKind::Curve, data, parity)?;
        for losses in [Losses::Random, Losses::Burst, Losses::Disks] {
            row(&shards, losses, trials)?;
        }
    }
    Ok(())
}
