//! Criterion benchmarks of agcfft alone, on one thread: `cargo bench -- FILTER`.

mod workload;

use std::cell::{LazyCell, RefCell};
use std::time::Duration;

use agcfft::{Options, ShardKind, Shards};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use workload::data::Shape;
use workload::jobs::{self, ShardSet, Words};
use workload::sizes::{CURVE_COUNTS, HERMITIAN, MDS_COUNTS, NARROW, WIDE};

type Group<'a> = criterion::BenchmarkGroup<'a, criterion::measurement::WallTime>;

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> Group<'a> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group
}

/// Times the job that `make` returns. It is made only if the filter selects `name`.
fn bench<J: FnMut()>(group: &mut Group, name: &str, make: impl FnOnce() -> J) {
    let job = LazyCell::new(|| RefCell::new(make()));
    group.bench_function(name, |bencher| bencher.iter(&mut *job.borrow_mut()));
}

fn both_ways(group: &mut Group, name: &str, make: impl FnOnce() -> Words) {
    let words = LazyCell::new(|| RefCell::new(make()));
    for (way, call) in [("encode", Words::encode as fn(&mut _)), ("unencode", Words::unencode)] {
        bench(group, &format!("{way}/{name}"), || {
            let mut words = words.borrow_mut();
            move || call(&mut words)
        });
    }
}

fn families(criterion: &mut Criterion) {
    for series in workload::series::all() {
        let mut group = group(criterion, series.name);
        for spec in &series.specs {
            bench(&mut group, &format!("set-up/{spec}"), || {
                || drop(jobs::code(spec, Options::default()))
            });
            both_ways(&mut group, spec, || {
                let words = Words::new(spec, 1, Options::default());
                let cost = words.code.multiplications() as f64 / jobs::n_log_n(&words.code);
                let n = words.code.length();
                println!("\n{spec}: n = {n}, multiplications / (n log2 n) = {cost:.3}");
                words
            });
        }
    }
}

fn batches(criterion: &mut Criterion) {
    let mut group = group(criterion, HERMITIAN);
    let dimension = jobs::code(HERMITIAN, Options::default()).dimension();
    for lanes in [1, 64, NARROW, WIDE] {
        group.throughput(Throughput::BytesDecimal((dimension * lanes) as u64));
        let words = || Words::new(HERMITIAN, lanes, Options::default());
        both_ways(&mut group, &format!("lanes={lanes}"), words);
    }
}

fn shards(criterion: &mut Criterion) {
    let curve = CURVE_COUNTS.map(|counts| ("curve", ShardKind::Curve, counts, &[NARROW, WIDE][..]));
    let mds = MDS_COUNTS.map(|counts| ("mds", ShardKind::Mds, counts, &[NARROW][..]));
    for (name, kind, (data, parity), widths) in curve.into_iter().chain(mds) {
        let mut group = group(criterion, &format!("{name} {data}+{parity}"));
        bench(&mut group, "set-up", || || drop(Shards::new(kind, data, parity).expect("shards")));
        let narrow = Shape { data, parity, width: NARROW };
        let most = if kind == ShardKind::Mds { parity } else { parity - 4 };
        let counts = [narrow.one_percent(), most];
        for count in counts {
            bench(&mut group, &format!("plan {count}"), || {
                let code = Shards::new(kind, data, parity).expect("shards");
                let mut losses = narrow.losses(count, true);
                move || {
                    losses.rotate_left(1);
                    drop(code.plan(&losses[0].present, None).expect("plan"));
                }
            });
        }
        for &width in widths {
            let shape = Shape { width, ..narrow };
            let set = || ShardSet::new(kind, shape, Options::default());
            group.throughput(Throughput::BytesDecimal(shape.data_bytes() as u64));
            bench(&mut group, &format!("encode/{width} bytes"), || {
                let mut set = set();
                move || set.encode()
            });
            for count in counts {
                let name = format!("plan and recover {count}/{width} bytes");
                bench(&mut group, &name, || set().recovery(shape.losses(count, true)));
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = families, batches, shards
}
criterion_main!(benches);
