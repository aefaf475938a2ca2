//! Every row of the report.

use agcfft::{Kernel, Options, ShardKind};

use crate::contest::{self, Contest, Decoder};
use crate::peer::ntt::FASTEST_PRIME;
use crate::peer::reed_solomon::{Commonware, Library, Simd};
use crate::race::Pace;
use crate::report::{Outcome, Ratio};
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
    /// How it is compared, if it has a rival.
    pub ratio: Ratio,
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
    fn add(&mut self, name: String, ratio: Ratio, measure: impl Fn(Pace) -> Outcome + 'static) {
        self.list.push(Row { section: self.section, name, ratio, measure: Box::new(measure) });
    }

    fn race(&mut self, name: String, ratio: Ratio, contest: impl Fn() -> Contest + 'static) {
        self.add(name, ratio, move |pace| contest().run(pace));
    }

    fn batch<L: Library>(&mut self, lanes: usize, options: Options) {
        let name = format!("{HERMITIAN} encode, {}", batch_name(lanes));
        self.race(name, Ratio::SpeedUp, move || contest::batch::<L>(lanes, options));
    }

    fn shard<L: Library>(
        &mut self,
        kind: ShardKind,
        shape: Shape,
        lost: Option<usize>,
        options: Options,
    ) {
        let contest = move || contest::shards::<L>(kind, shape, lost, options);
        self.race(shard_name(kind, shape, lost), Ratio::SpeedUp, contest);
    }

    fn words(&mut self) {
        self.section = "words";
        let options = Options::default();
        self.batch::<Commonware>(NARROW, options);
        self.batch::<Commonware>(WIDE, options);
        self.race(format!("{HERMITIAN} encode, one word"), Ratio::SpeedUp, contest::word);
        for lanes in [1, NARROW, WIDE] {
            let name = format!("{HERMITIAN} unencode, {}", batch_name(lanes));
            self.race(name, Ratio::Cost, move || contest::unencoding(lanes));
        }
        for (spec, points, prime, ratio) in [
            ("reed-solomon q=2013265921 domain=65536 k=32768", 65536, 2013265921, Ratio::SpeedUp),
            ("plane q=65537 a=y^2 u=x^3+7 k=32768", 65536, FASTEST_PRIME, Ratio::Cost),
            ("hermitian q=961 k=15000", 32768, FASTEST_PRIME, Ratio::Cost),
        ] {
            let name = format!("{spec} encode, one word");
            self.race(name, ratio, move || contest::transform(spec, points, prime));
        }
    }

    fn decoding(&mut self) {
        self.section = "decoding";
        for work in CORRECTIONS {
            let Correction { spec, lanes, errors } = work;
            let name = format!("{spec} correct {errors} errors, {}", batch_name(lanes));
            let against_libfec = move || contest::correcting(work, Decoder::Libfec);
            self.race(name.clone(), Ratio::SpeedUp, against_libfec);
            if spec == CLASSIC && lanes == 1 {
                let against_fec = move || contest::correcting(work, Decoder::Fec);
                self.race(format!("{name}, against the crate"), Ratio::SpeedUp, against_fec);
            }
        }
        for lanes in [1, NARROW, WIDE] {
            let name = format!("{SYSTEMATIC} encode, {}", batch_name(lanes));
            self.race(name, Ratio::Cost, move || contest::systematic(lanes));
        }
    }

    fn shards(&mut self) {
        self.section = "shards";
        let options = Options::default();
        for (data, parity) in CURVE_COUNTS {
            for width in [NARROW, WIDE] {
                let shape = Shape { data, parity, width };
                let few = Some(shape.one_percent());
                let many = Some(parity - 4);
                let third = Some(parity / 3);
                for lost in [None, few, third, many] {
                    self.shard::<Commonware>(ShardKind::Curve, shape, lost, options);
                }
            }
        }
        for (data, parity) in MDS_COUNTS {
            let shape = Shape { data, parity, width: NARROW };
            for lost in [None, Some(parity)] {
                self.shard::<Commonware>(ShardKind::Mds, shape, lost, options);
            }
        }
        let Shape { data, parity, width } = CORRECTED;
        for garbage in [0].into_iter().chain(GARBAGE_COUNTS) {
            let name = format!("mds {data}+{parity} correct {garbage} garbage, {}KiB", width >> 10);
            let contest = move || contest::correcting_shards(CORRECTED, garbage);
            self.race(name, Ratio::Cost, contest);
        }
    }

    fn scale(&mut self) {
        self.section = "scale";
        for (long, short) in
            [(LONGEST, "hermitian q=1024 k=16384"), (TOWER, "tower q=256 levels=3 k=32768")]
        {
            let name = format!("{long} time per n log2 n");
            self.add(name, Ratio::Cost, |pace| contest::scaling(long, short, pace));
        }
        self.race(format!("{LONGEST} set-up"), Ratio::Cost, || contest::set_up(LONGEST));
        let name = format!("{LONGEST} memory");
        self.add(name, Ratio::Cost, |_| contest::memory(LONGEST));
    }

    fn threads(&mut self) {
        self.section = "threads";
        for (spec, lanes) in
            [(HERMITIAN, WIDE), (TOWER, 1), (LONGEST, 1), (HERMITIAN, 1), (HERMITIAN, 64)]
        {
            let name = format!("{spec} encode, {}", batch_name(lanes));
            self.race(name, Ratio::SpeedUp, move || contest::threaded_words(spec, lanes));
        }
        let wide = Shape { data: 3072, parity: 1024, width: WIDE };
        for (shape, lost) in [
            (wide, None),
            (wide, Some(wide.one_percent())),
            (wide, Some(wide.parity - 4)),
            (Shape { data: 200, parity: 56, width: NARROW }, None),
        ] {
            let name = shard_name(ShardKind::Curve, shape, lost);
            self.race(name, Ratio::SpeedUp, move || contest::threaded_shards(shape, lost));
        }
    }

    fn avx2(&mut self) {
        self.section = "avx2";
        let options = Options::default().with_kernel(Kernel::Avx2);
        for width in [NARROW, WIDE] {
            self.batch::<Simd>(width, options);
            let shape = Shape { data: 3072, parity: 1024, width };
            for lost in [None, Some(shape.one_percent()), Some(shape.parity - 4)] {
                self.shard::<Simd>(ShardKind::Curve, shape, lost, options);
            }
        }
    }

    fn growth(&mut self) {
        self.section = "growth";
        for series in series::all() {
            for spec in series.specs {
                let name = format!("{}: {spec}", series.name);
                self.add(name, Ratio::Cost, move |pace| contest::growth(&spec, pace));
            }
        }
    }
}
