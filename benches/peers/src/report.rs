//! Outcomes, their verdicts, and their lines in Markdown and CSV.

use std::fmt::{self, Display};

use crate::race::Figure;

/// The ratio that a row must reach, between medians.
#[derive(Clone, Copy)]
pub enum Target {
    /// The rival's figure over ours.
    Faster {
        /// The least that meets the target.
        ratio: f64,
        /// A lower ratio that is required where the target is missed.
        floor: Option<f64>,
    },
    /// The most that our figure may be, over the rival's.
    Within(f64),
}

impl Target {
    /// At least `ratio` times as fast.
    pub fn faster(ratio: f64) -> Self {
        Self::Faster { ratio, floor: None }
    }

    fn ratio(self, ours: f64, rival: f64) -> f64 {
        match self {
            Self::Faster { .. } => rival / ours,
            Self::Within(_) => ours / rival,
        }
    }

    fn is_met(self, measured: f64) -> bool {
        match self {
            Self::Faster { ratio, .. } => measured >= ratio,
            Self::Within(ratio) => measured <= ratio,
        }
    }

    fn verdict(self, measured: f64) -> &'static str {
        match self {
            _ if self.is_met(measured) => "met",
            Self::Faster { floor: Some(floor), .. } if measured >= floor => "short (floor met)",
            _ => "short",
        }
    }
}

impl Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Faster { ratio, floor: None } => write!(f, "≥ {ratio}"),
            Self::Faster { ratio, floor: Some(floor) } => write!(f, "≥ {ratio} (floor {floor})"),
            Self::Within(ratio) => write!(f, "≤ {ratio}"),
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
    target,verdict,bytes,copy_limit,instruction_limit,length,multiplications_per_n_log_n";

/// What the columns mean.
pub const LEGEND: &str = "\
Times are median (best). With a target of ≥, the ratio is the rival's median over ours. With ≤,
it is ours over the rival's. The ratio of the bests is in brackets. Copy and Instr. are the shares
reached of two limits: the time to read the input and write the output, and the time to do the
code's multiplications as butterflies in registers.";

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

    fn ratio(&self, target: Option<Target>) -> Option<(Target, f64)> {
        let (target, (rival, _)) = target.zip(self.rival.as_ref())?;
        Some((target, target.ratio(self.ours.median, rival.median)))
    }

    /// Whether the target is met, if there is one.
    pub fn meets(&self, target: Option<Target>) -> Option<bool> {
        self.ratio(target).map(|(target, ratio)| target.is_met(ratio))
    }

    /// The headings and cells of its line in a table.
    pub fn columns(&self, target: Option<Target>) -> Vec<(&'static str, String)> {
        let ours = self.unit.show(self.ours);
        let Some(((target, ratio), (rival, label))) = self.ratio(target).zip(self.rival.as_ref())
        else {
            return vec![
                ("n", cell(self.growth.map(|(n, _)| n))),
                ("Time / (n log2 n)", ours),
                ("Multiplications / (n log2 n)", cell(self.growth.map(|(_, cost)| rounded(cost)))),
            ];
        };
        let of_bests = target.ratio(self.ours.best, rival.best);
        let share =
            |limit: Option<f64>| cell(limit.map(|l| format!("{:.0}%", 100.0 * l / self.ours.best)));
        vec![
            ("Ours", ours),
            ("Rival", self.unit.show(*rival)),
            ("Ratio", format!("{} ({})", rounded(ratio), rounded(of_bests))),
            ("Target", target.to_string()),
            ("Verdict", target.verdict(ratio).into()),
            ("GB/s", cell(self.bytes.map(|bytes| rounded(bytes as f64 / self.ours.median / 1e9)))),
            ("Copy", share(self.copy_limit)),
            ("Instr.", share(self.instruction_limit)),
            ("Against", label.clone()),
        ]
    }

    /// Its line of the CSV, which starts with the cells of `key`.
    pub fn csv(&self, key: [&str; 4], target: Option<Target>) -> String {
        let number = |value: Option<f64>| cell(value.map(|value| format!("{value:.4e}")));
        let rival = self.rival.as_ref();
        let ratio = self.ratio(target);
        let cells = [
            self.unit.name().into(),
            number(Some(self.ours.median)),
            number(Some(self.ours.best)),
            cell(rival.map(|(_, label)| label)),
            number(rival.map(|(figure, _)| figure.median)),
            number(rival.map(|(figure, _)| figure.best)),
            cell(ratio.map(|(_, ratio)| rounded(ratio))),
            cell(target),
            cell(ratio.map(|(target, ratio)| target.verdict(ratio))),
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
