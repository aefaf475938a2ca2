//! The [4096, 2048] Hermitian code beside its two peers, under criterion.

use agcfft::Options;
use agcfft_peers::race::{self, Pace};
use agcfft_peers::workload::sizes::NARROW;
use agcfft_peers::{Commonware, contest};
use criterion::{Criterion, criterion_group, criterion_main};

fn hermitian(criterion: &mut Criterion) {
    let batch = contest::batch::<Commonware>(NARROW, Options::default());
    for (name, contest) in [("1024 lanes", batch), ("one word", contest::word())] {
        let mut group = criterion.benchmark_group(name);
        let peer = race::finalists(contest.rival, Pace::FULL).swap_remove(0);
        for mut entrant in [contest.ours, peer] {
            group.bench_function(entrant.label, |bencher| bencher.iter(&mut entrant.job));
        }
    }
}

criterion_group!(benches, hermitian);
criterion_main!(benches);
