//! Prints the speed-up of one build of agcfft over another, as a Markdown table.

use std::io::{self, Write};
use std::process::ExitCode;

use agcfft_commits::job::Job;
use agcfft_commits::library::Library;
use agcfft_commits::race::{self, Entrant, Pace};
use agcfft_commits::row::Row;
use agcfft_commits::{Result, rows};

const USAGE: &str = "usage: agcfft-commits OURS.so RIVAL.so [OPTION | FILTER]...
`scripts/bench --help` describes the rest.";

const HEADING: &str = "\
The speed-up is the rival's time over ours, for each word: of the median turns, and of the quickest.

| Work | Ours | Rival | Speed-up | Quickest | Our GB/s |
| --- | --- | --- | --- | --- | --- |";

#[derive(Default)]
struct Arguments {
    quick: bool,
    list: bool,
    /// Terms for every row that does not give its own, such as `kernel=avx2`.
    settings: String,
    rows: Vec<String>,
    filters: Vec<String>,
}

impl Arguments {
    fn parse(mut words: impl Iterator<Item = String>) -> Result<Self> {
        let mut parsed = Self::default();
        while let Some(word) = words.next() {
            let mut value = || words.next().ok_or(format!("{word} needs a value"));
            match word.as_str() {
                "--quick" => parsed.quick = true,
                "--list" => parsed.list = true,
                "--row" => parsed.rows.push(value()?),
                "--kernel" => parsed.settings += &format!(" kernel={}", value()?),
                "--threads" => parsed.settings += &format!(" threads={}", value()?),
                _ if word.starts_with('-') => return Err(format!("unknown option {word}").into()),
                _ => parsed.filters.push(word),
            }
        }
        Ok(parsed)
    }

    /// The rows given, and the default rows that the filters select.
    fn chosen_rows(&self) -> Result<Vec<String>> {
        let defaults = rows::all();
        if self.rows.is_empty() && self.filters.is_empty() {
            return Ok(defaults);
        }
        let mut chosen = self.rows.clone();
        for filter in &self.filters {
            let before = chosen.len();
            chosen.extend(defaults.iter().filter(|row| matches(row, filter)).cloned());
            if chosen.len() == before {
                return Err(format!("no row matches '{filter}': see --list and --row").into());
            }
        }
        Ok(chosen)
    }

    fn with_settings(&self, row: &str) -> String {
        let mut row = row.to_owned();
        for setting in self.settings.split_whitespace() {
            if setting.split_once('=').is_some_and(|(key, _)| !row.contains(key)) {
                row = format!("{row} {setting}");
            }
        }
        row
    }
}

/// Whether every term of `filter` is a whole term of `row`.
fn matches(row: &str, filter: &str) -> bool {
    filter.split_whitespace().all(|wanted| row.split_whitespace().any(|term| term == wanted))
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.3} us", seconds * 1e6),
        _ => format!("{:.3} ms", seconds * 1e3),
    }
}

fn entrant(mut job: Job) -> Result<Entrant> {
    (job.call)()?;
    Ok(Entrant::new("", move || (job.call)().expect("a call that succeeded once")))
}

/// Two libraries to be timed.
struct Match {
    ours: &'static Library,
    rival: &'static Library,
    pace: Pace,
}

impl Match {
    /// Races our row against the rival's, and returns the cells of the table.
    fn measure(&self, our_text: &str, rival_text: &str) -> Result<String> {
        let our_row = Row::parse(our_text)?;
        let rival_row = Row::parse(rival_text)?;
        let our_job = Job::new(self.ours, &our_row)?;
        let rival_job =
            Job::new(self.rival, &rival_row).map_err(|error| format!("the rival: {error}"))?;
        if our_text == rival_text && our_job.digest != rival_job.digest {
            return Err("the two libraries give different bytes".into());
        }

        let bytes = our_job.bytes as f64;
        let mut ours = entrant(our_job)?;
        let rival = race::against(vec![&mut ours], vec![entrant(rival_job)?], self.pace);
        let our_word = ours.time().per(our_row.lanes() as f64);
        let rival_word = rival.time().per(rival_row.lanes() as f64);
        let throughput = match our_row.verb.as_str() {
            "set-up" | "plan" => String::new(),
            _ => format!("{:.2}", bytes / ours.time().median / 1e9),
        };
        Ok(format!(
            "{} | {} | {:.2} | {:.2} | {throughput}",
            duration(ours.time().median),
            duration(rival.time().median),
            rival_word.median / our_word.median,
            rival_word.best / our_word.best,
        ))
    }
}

fn run() -> Result<()> {
    let mut words = std::env::args().skip(1);
    let our_path = words.next().ok_or(USAGE)?;
    let rival_path = words.next().ok_or(USAGE)?;
    let arguments = Arguments::parse(words)?;
    let rows = arguments.chosen_rows()?;
    let mut out = io::stdout();
    if arguments.list {
        return Ok(writeln!(out, "{}", rows.join("\n"))?);
    }
    let contest = Match {
        ours: Library::open(&our_path)?,
        rival: Library::open(&rival_path)?,
        pace: if arguments.quick { Pace::QUICK } else { Pace::FULL }.in_short_turns(),
    };
    writeln!(out, "Ours: {our_path}\nRival: {rival_path}\n\n{HEADING}")?;
    let mut failed = 0;
    for row in &rows {
        let (ours, rival) = row.split_once(" vs ").unwrap_or((row, row));
        let ours = arguments.with_settings(ours);
        let rival = arguments.with_settings(rival);
        let title = if ours == rival { ours.clone() } else { format!("{ours} vs {rival}") };
        match contest.measure(&ours, &rival) {
            Ok(cells) => writeln!(out, "| {title} | {cells} |")?,
            Err(error) => {
                eprintln!("FAILED: {title}: {error}");
                failed += 1;
            }
        }
    }
    match failed {
        0 => Ok(()),
        _ => Err(format!("{failed} rows failed").into()),
    }
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("agcfft-commits: {error}");
            ExitCode::FAILURE
        }
    }
}
