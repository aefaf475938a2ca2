//! Outcomes, and their lines in Markdown and CSV.

use std::fmt::Display;

use crate::race::Figure;

/// Which way round a row's ratio is taken.
#[derive(Clone, Copy)]
pub enum Ratio {
    /// The rival's figure over ours, where it does the same work.
    SpeedUp,
    /// Our figure over the rival's, where that is only a yardstick.
    Cost,
}

impl Ratio {
    fn of(self, ours: f64, rival: f64) -> f64 {
        match self {
            Self::SpeedUp => rival / ours,
            Self::Cost => ours / rival,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::SpeedUp => "speed-up",
            Self::Cost => "cost",
        }
    }
}

/// What a figure counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// Seconds a call.
    Seconds,
    /// The same, over n log2 n.
    SecondsPerNLogN,
    /// Bytes of memory.
    Bytes,
}

impl Unit {
    fn name(self) -> &'static str {
        match self {
            Self::Seconds => "s",
            Self::SecondsPerNLogN => "s/(n log2 n)",
            Self::Bytes => "B",
        }
    }

    fn show(self, figure: Figure) -> String {
        if self == Self::Bytes {
            return format!("{} MiB", rounded(figure.median / f64::from(1 << 20)));
        }
        let scales = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
        let (scale, name) =
            scales.into_iter().find(|s| figure.median >= s.0).unwrap_or((1e-12, "ps"));
        format!("{} ({}) {name}", rounded(figure.median / scale), rounded(figure.best / scale))
    }
}

/// To about three digits.
fn rounded(value: f64) -> String {
    let places = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.places$}")
}

/// What was measured for one row.
pub struct Outcome {
    /// The unit of `ours` and `rival`.
    pub unit: Unit,
    /// Our figure.
    pub ours: Figure,
    /// The rival's, and its label.
    pub rival: Option<(Figure, String)>,
    /// The bytes of data in a call, when a peer encodes or recovers.
    pub bytes: Option<usize>,
    /// Seconds to read the input and write the output.
    pub copy_limit: Option<f64>,
    /// Seconds to do the multiplications in registers.
    pub instruction_limit: Option<f64>,
    /// The length n, and the multiplications over n log2 n.
    pub growth: Option<(usize, f64)>,
}

/// The first line of the CSV.
pub const CSV_HEADER: &str = "\
    cpu,kernel,section,work,unit,ours_median,ours_best,rival,rival_median,rival_best,ratio,\
    kind,bytes,copy_limit,instruction_limit,length,multiplications_per_n_log_n";

/// What the columns mean.
pub const LEGEND: &str = "\
Times are median (best). A speed-up is the rival's median over ours, and a cost is ours over the
rival's. The ratio of the bests is in brackets. Copy and Instr. are the shares reached of two
limits: the time to read the input and write the output, and the time to do the code's
multiplications as butterflies in registers.";

fn cell(value: Option<impl Display>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

impl Outcome {
    /// Our figure alone.
    pub fn new(unit: Unit, ours: Figure) -> Self {
        Self {
            unit,
            ours,
            rival: None,
            bytes: None,
            copy_limit: None,
            instruction_limit: None,
            growth: None,
        }
    }

    /// The headings and cells of its line in a table.
    pub fn columns(&self, kind: Ratio) -> Vec<(&'static str, String)> {
        let ours = self.unit.show(self.ours);
        let Some((rival, label)) = &self.rival else {
            return vec![
                ("n", cell(self.growth.map(|(n, _)| n))),
                ("Time / (n log2 n)", ours),
                ("Multiplications / (n log2 n)", cell(self.growth.map(|(_, cost)| rounded(cost)))),
            ];
        };
        let ratio = kind.of(self.ours.median, rival.median);
        let of_bests = kind.of(self.ours.best, rival.best);
        let share =
            |limit: Option<f64>| cell(limit.map(|l| format!("{:.0}%", 100.0 * l / self.ours.best)));
        vec![
            ("Ours", ours),
            ("Rival", self.unit.show(*rival)),
            ("Ratio", format!("{} ({})", rounded(ratio), rounded(of_bests))),
            ("Kind", kind.name().into()),
            ("GB/s", cell(self.bytes.map(|bytes| rounded(bytes as f64 / self.ours.median / 1e9)))),
            ("Copy", share(self.copy_limit)),
            ("Instr.", share(self.instruction_limit)),
            ("Against", label.clone()),
        ]
    }

    /// Its line of the CSV, which starts with the cells of `key`.
    pub fn csv(&self, key: [&str; 4], kind: Ratio) -> String {
        let number = |value: Option<f64>| cell(value.map(|value| format!("{value:.4e}")));
        let rival = self.rival.as_ref();
        let cells = [
            self.unit.name().into(),
            number(Some(self.ours.median)),
            number(Some(self.ours.best)),
            cell(rival.map(|(_, label)| label)),
            number(rival.map(|(figure, _)| figure.median)),
            number(rival.map(|(figure, _)| figure.best)),
            cell(rival.map(|(figure, _)| rounded(kind.of(self.ours.median, figure.median)))),
            cell(rival.map(|_| kind.name())),
            cell(self.bytes),
            number(self.copy_limit),
            number(self.instruction_limit),
            cell(self.growth.map(|(n, _)| n)),
            cell(self.growth.map(|(_, cost)| rounded(cost))),
        ];
        let quoted = |text: String| {
            if text.contains([',', '"']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        };
        key.map(String::from).into_iter().chain(cells).map(quoted).collect::<Vec<_>>().join(",")
    }
}
