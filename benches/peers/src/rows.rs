//! Every row of the report, with its target.

use agcfft::{Kernel, Options, ShardKind};

use crate::contest::{self, Contest, Decoder};
use crate::peer::ntt::FASTEST_PRIME;
use crate::peer::reed_solomon::{Commonware, Library, Simd};
use crate::race::Pace;
use crate::report::{Outcome, Target};
use crate::workload::data::Shape;
use crate::workload::series;
use crate::workload::sizes::{
    CLASSIC, CORRECTED, CORRECTIONS, CURVE_COUNTS, Correction, GARBAGE_COUNTS, HERMITIAN,
    MDS_COUNTS, NARROW, SYSTEMATIC, WIDE,
};

const LONGEST: &str = "hermitian q=65536 k=8388608";
const TOWER: &str = "tower q=256 levels=4 k=524288";

/// One measurement, not yet made.
pub struct Row {
    /// The table it goes in.
    pub section: &'static str,
    /// The work.
    pub name: String,
    /// The ratio to reach, if it has a rival.
    pub target: Option<Target>,
    /// Checks the results, and measures.
    pub measure: Box<dyn Fn(Pace) -> Outcome>,
}

/// The rows, in the order of the report.
pub fn all() -> Vec<Row> {
    let mut rows = Rows { section: "", list: Vec::new() };
    rows.words();
    rows.decoding();
    rows.shards();
    rows.scale();
    rows.threads();
    if Kernel::Avx2.is_available() {
        rows.avx2();
    } else {
        eprintln!("This CPU lacks AVX2, so the avx2 rows are left out.");
    }
    rows.growth();
    rows.list
}

fn batch_name(lanes: usize) -> String {
    if lanes == 1 { "one word".into() } else { format!("{lanes} lanes") }
}

fn shard_name(kind: ShardKind, shape: Shape, lost: Option<usize>) -> String {
    let kind = if kind == ShardKind::Mds { "mds" } else { "curve" };
    let job = match lost {
        None => "encode".into(),
        Some(count) if count == shape.one_percent() => "recover 1%".into(),
        Some(count) if count == shape.parity / 3 => "recover parity/3".into(),
        Some(count) if count == shape.parity => "recover parity".into(),
        Some(count) => format!("recover parity-{}", shape.parity - count),
    };
    format!("{kind} {}+{} {job}, {}KiB", shape.data, shape.parity, shape.width >> 10)
}

struct Rows {
    section: &'static str,
    list: Vec<Row>,
}

impl Rows {
    fn add(
        &mut self,
        name: String,
        target: Option<Target>,
        measure: impl Fn(Pace) -> Outcome + 'static,
    ) {
        self.list.push(Row { section: self.section, name, target, measure: Box::new(measure) });
    }

    fn race(&mut self, name: String, target: Target, contest: impl Fn() -> Contest + 'static) {
        self.add(name, Some(target), move |pace| contest().run(pace));
    }

    fn batch<L: Library>(&mut self, lanes: usize, target: Target, options: Options) {
        let name = format!("{HERMITIAN} encode, {}", batch_name(lanes));
        self.race(name, target, move || contest::batch::<L>(lanes, options));
    }

    fn shard<L: Library>(
        &mut self,
        kind: ShardKind,
        shape: Shape,
        lost: Option<usize>,
        ratio: f64,
        options: Options,
    ) {
        let contest = move || contest::shards::<L>(kind, shape, lost, options);
        self.race(shard_name(kind, shape, lost), Target::faster(ratio), contest);
    }

    fn words(&mut self) {
        self.section = "words";
        let options = Options::default();
        self.batch::<Commonware>(NARROW, Target::Faster { ratio: 2.0, floor: Some(1.0) }, options);
        self.batch::<Commonware>(WIDE, Target::faster(1.5), options);
        let target = Target::Faster { ratio: 250.0, floor: Some(100.0) };
        self.race(format!("{HERMITIAN} encode, one word"), target, contest::word);
        for lanes in [1, NARROW, WIDE] {
            let name = format!("{HERMITIAN} unencode, {}", batch_name(lanes));
            self.race(name, Target::Within(1.5), move || contest::unencoding(lanes));
        }
        for (spec, points, prime, target) in [
            (
                "reed-solomon q=2013265921 domain=65536 k=32768",
                65536,
                2013265921,
                Target::faster(1.0),
            ),
            ("plane q=65537 a=y^2 u=x^3+7 k=32768", 65536, FASTEST_PRIME, Target::Within(3.0)),
            ("hermitian q=961 k=15000", 32768, FASTEST_PRIME, Target::Within(8.0)),
        ] {
            let name = format!("{spec} encode, one word");
            self.race(name, target, move || contest::transform(spec, points, prime));
        }
    }

    fn decoding(&mut self) {
        self.section = "decoding";
        for (work, ratio) in CORRECTIONS {
            let Correction { spec, lanes, errors } = work;
            let name = format!("{spec} correct {errors} errors, {}", batch_name(lanes));
            let against_libfec = move || contest::correcting(work, Decoder::Libfec);
            self.race(name.clone(), Target::faster(ratio), against_libfec);
            if spec == CLASSIC && lanes == 1 {
                let against_fec = move || contest::correcting(work, Decoder::Fec);
                self.race(format!("{name}, against the crate"), Target::faster(1.0), against_fec);
            }
        }
        for lanes in [1, NARROW, WIDE] {
            let name = format!("{SYSTEMATIC} encode, {}", batch_name(lanes));
            self.race(name, Target::Within(2.0), move || contest::systematic(lanes));
        }
    }

    fn shards(&mut self) {
        self.section = "shards";
        let options = Options::default();
        for (data, parity) in CURVE_COUNTS {
            for (width, encoding, heavy) in [(NARROW, 2.0, 1.5), (WIDE, 1.5, 2.0)] {
                let shape = Shape { data, parity, width };
                let few = Some(shape.one_percent());
                let many = Some(parity - 4);
                let third = Some(parity / 3);
                for (lost, ratio) in [(None, encoding), (few, 3.0), (third, 1.5), (many, heavy)] {
                    self.shard::<Commonware>(ShardKind::Curve, shape, lost, ratio, options);
                }
            }
        }
        for (data, parity) in MDS_COUNTS {
            let shape = Shape { data, parity, width: NARROW };
            for lost in [None, Some(parity)] {
                self.shard::<Commonware>(ShardKind::Mds, shape, lost, 1.1, options);
            }
        }
        let Shape { data, parity, width } = CORRECTED;
        for garbage in [0].into_iter().chain(GARBAGE_COUNTS) {
            let name = format!("mds {data}+{parity} correct {garbage} garbage, {}KiB", width >> 10);
            let ratio = if garbage == 0 { 1.2 } else { 3.0 };
            let contest = move || contest::correcting_shards(CORRECTED, garbage);
            self.race(name, Target::Within(ratio), contest);
        }
    }

    fn scale(&mut self) {
        self.section = "scale";
        for (long, short) in
            [(LONGEST, "hermitian q=1024 k=16384"), (TOWER, "tower q=256 levels=3 k=32768")]
        {
            let name = format!("{long} time per n log2 n");
            self.add(name, Some(Target::Within(3.0)), |pace| contest::scaling(long, short, pace));
        }
        self.race(format!("{LONGEST} set-up"), Target::Within(10.0), || contest::set_up(LONGEST));
        let name = format!("{LONGEST} memory");
        self.add(name, Some(Target::Within(1.5)), |_| contest::memory(LONGEST));
    }

    fn threads(&mut self) {
        self.section = "threads";
        let large = Target::faster(1.6);
        // A small job must be no slower. Equal work times a few percent either way.
        let small = Target::Within(1.05);
        for (spec, lanes, target) in [
            (HERMITIAN, WIDE, large),
            (TOWER, 1, large),
            (LONGEST, 1, large),
            (HERMITIAN, 1, small),
            (HERMITIAN, 64, small),
        ] {
            let name = format!("{spec} encode, {}", batch_name(lanes));
            self.race(name, target, move || contest::threaded_words(spec, lanes));
        }
        let wide = Shape { data: 3072, parity: 1024, width: WIDE };
        for (shape, lost, target) in [
            (wide, None, large),
            (wide, Some(wide.one_percent()), large),
            (wide, Some(wide.parity - 4), large),
            (Shape { data: 200, parity: 56, width: NARROW }, None, small),
        ] {
            let name = shard_name(ShardKind::Curve, shape, lost);
            self.race(name, target, move || contest::threaded_shards(shape, lost));
        }
    }

    fn avx2(&mut self) {
        self.section = "avx2";
        let options = Options::default().with_kernel(Kernel::Avx2);
        for width in [NARROW, WIDE] {
            self.batch::<Simd>(width, Target::faster(1.5), options);
            let shape = Shape { data: 3072, parity: 1024, width };
            for lost in [None, Some(shape.one_percent()), Some(shape.parity - 4)] {
                self.shard::<Simd>(ShardKind::Curve, shape, lost, 1.5, options);
            }
        }
    }

    fn growth(&mut self) {
        self.section = "growth";
        for series in series::all() {
            for spec in series.specs {
                let name = format!("{}: {spec}", series.name);
                self.add(name, None, move |pace| contest::growth(&spec, pace));
            }
        }
    }
}
