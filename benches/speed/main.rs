//! Criterion benchmarks of agcfft alone, on one thread: `cargo bench -- FILTER`.

mod workload;

use std::cell::{LazyCell, RefCell};
use std::time::Duration;

use agcfft::{Options, ShardKind, Shards};
use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use workload::damage::Damage;
use workload::data::{Rebuilt, Shape};
use workload::jobs::{self, ShardSet, Words};
use workload::sizes::{
    CORRECTED, CORRECTIONS, CURVE_COUNTS, Correction, GARBAGE_COUNTS, HERMITIAN, MDS_COUNTS,
    NARROW, SYSTEMATIC, WIDE,
};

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
    for spec in [HERMITIAN, SYSTEMATIC] {
        let mut group = group(criterion, spec);
        let dimension = jobs::code(spec, Options::default()).dimension();
        for lanes in [1, 64, NARROW, WIDE] {
            group.throughput(Throughput::BytesDecimal((dimension * lanes) as u64));
            let words = || Words::new(spec, lanes, Options::default());
            both_ways(&mut group, &format!("lanes={lanes}"), words);
        }
    }
}

fn corrections(criterion: &mut Criterion) {
    let mut group = group(criterion, "correct");
    for Correction { spec, lanes, errors } in CORRECTIONS {
        let dimension = jobs::code(spec, Options::default()).dimension();
        group.throughput(Throughput::BytesDecimal((dimension * lanes) as u64));
        let mut damages = vec![Damage { errors, erasures: 0 }];
        if errors > 0 {
            // These use as much of the distance.
            damages.push(Damage { errors: errors / 2, erasures: errors });
            damages.push(Damage { errors: 0, erasures: 2 * errors });
        }
        for damage in damages {
            let Damage { errors, erasures } = damage;
            let name = format!("{spec}/lanes={lanes} errors={errors} erasures={erasures}");
            bench(&mut group, &name, || {
                Words::new(spec, lanes, Options::default()).correction(damage)
            });
        }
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
                let mut losses = narrow.losses(count, Rebuilt::All);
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
                bench(&mut group, &name, || set().recovery(shape.losses(count, Rebuilt::All)));
            }
        }
    }
}

fn damaged_shards(criterion: &mut Criterion) {
    let Shape { data, parity, width } = CORRECTED;
    let mut group = group(criterion, &format!("mds {data}+{parity} damaged"));
    let set = || ShardSet::new(ShardKind::Mds, CORRECTED, Options::default());
    for count in GARBAGE_COUNTS {
        let losses = || CORRECTED.losses(count, Rebuilt::All);
        bench(&mut group, &format!("correct {count}/{width} bytes"), || {
            set().correction(losses().into_iter().map(|loss| loss.wanted).collect())
        });
        let name = format!("verify and recover {count}/{width} bytes");
        bench(&mut group, &name, || set().verified_recovery(losses()));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    targets = families, batches, corrections, shards, damaged_shards
}
criterion_main!(benches);
