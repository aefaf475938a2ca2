//! Prints agcfft's ratios to its peers as Markdown tables.

use std::fs::File;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use agcfft::Kernel;
use agcfft_peers::race::Pace;
use agcfft_peers::report::{CSV_HEADER, LEGEND};
use agcfft_peers::rows::{self, Row};

const USAGE: &str = "\
usage: agcfft-peers [--quick] [--list] [--csv FILE] [FILTER]...

  FILTER      run the rows whose section and name hold every word of some FILTER,
              as in 'shards 768+256 encode' 'scale memory'
  --quick     about a second a row
  --list      name the rows, and run none
  --csv FILE  write the figures there too

A wrong result is a failure.";

#[derive(Default)]
struct Arguments {
    quick: bool,
    list: bool,
    help: bool,
    csv: Option<String>,
    filters: Vec<String>,
}

impl Arguments {
    fn parse() -> Result<Self, String> {
        let mut parsed = Self::default();
        let mut words = std::env::args().skip(1);
        while let Some(word) = words.next() {
            match word.as_str() {
                "--quick" => parsed.quick = true,
                "--list" => parsed.list = true,
                "--help" | "-h" => parsed.help = true,
                "--csv" => parsed.csv = Some(words.next().ok_or("--csv needs a file name")?),
                _ if word.starts_with('-') => {
                    return Err(format!("unknown option {word}\n{USAGE}"));
                }
                _ => parsed.filters.push(word),
            }
        }
        Ok(parsed)
    }

    fn rows(&self) -> Result<Vec<Row>, String> {
        let matches = |row: &Row, filter: &str| {
            let title = title(row).to_lowercase();
            filter.to_lowercase().split_whitespace().all(|word| title.contains(word))
        };
        let mut rows = rows::all();
        if let Some(idle) = self.filters.iter().find(|f| !rows.iter().any(|row| matches(row, f))) {
            return Err(format!("no row matches '{idle}'; --list names them"));
        }
        rows.retain(|row| self.filters.is_empty() || self.filters.iter().any(|f| matches(row, f)));
        Ok(rows)
    }
}

fn title(row: &Row) -> String {
    format!("{} {}", row.section, row.name)
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |key: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(name, _)| name.trim() == key).map(|(_, value)| value.trim())
    };
    match (field("model name"), field("cpu family"), field("model")) {
        (Some(name), Some(family), Some(model)) => {
            format!("{name} (family {family}, model {model})")
        }
        _ => std::env::consts::ARCH.into(),
    }
}

/// Measures the rows, and returns the number that failed.
fn report(rows: &[Row], pace: Pace, out: &mut dyn Write, csv: &mut dyn Write) -> io::Result<usize> {
    let cpu = cpu();
    let kernel = Kernel::best().name();
    let cores = std::thread::available_parallelism()?;
    writeln!(out, "CPU: {cpu}, {cores} cores. Kernel: {kernel}.\n\n{LEGEND}")?;
    writeln!(csv, "{CSV_HEADER}")?;
    let mut section = "";
    let mut failed = 0;
    for row in rows {
        let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| (row.measure)(pace))) else {
            eprintln!("FAILED: {}", title(row));
            failed += 1;
            continue;
        };
        let (headings, cells): (Vec<_>, Vec<_>) = outcome.columns(row.ratio).into_iter().unzip();
        if section != row.section {
            section = row.section;
            writeln!(out, "\n## {section}\n\n| Work | {} |", headings.join(" | "))?;
            writeln!(out, "| --- |{}", " --- |".repeat(headings.len()))?;
        }
        writeln!(out, "| {} | {} |", row.name, cells.join(" | "))?;
        writeln!(csv, "{}", outcome.csv([&cpu, kernel, section, &row.name], row.ratio))?;
    }
    Ok(failed)
}

fn run() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse()?;
    let mut out = io::stdout();
    if arguments.help {
        return Ok(writeln!(out, "{USAGE}")?);
    }
    let rows = arguments.rows()?;
    if arguments.list {
        for row in &rows {
            writeln!(out, "{}", title(row))?;
        }
        return Ok(());
    }
    let mut csv: Box<dyn Write> = match &arguments.csv {
        Some(path) => Box::new(File::create(path).map_err(|error| format!("{path}: {error}"))?),
        None => Box::new(io::sink()),
    };
    let pace = if arguments.quick { Pace::QUICK } else { Pace::FULL };
    match report(&rows, pace, &mut out, &mut csv)? {
        0 => Ok(()),
        failed => Err(format!("{failed} rows failed").into()),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("agcfft-peers: {error}");
            ExitCode::FAILURE
        }
    }
}
