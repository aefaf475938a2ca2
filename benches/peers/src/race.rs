//! Times jobs in turn, so that a change in the machine's speed falls on all of them alike.

use std::time::Instant;

/// A turn repeats its job for about this many seconds.
const TURN: f64 = 0.004;
/// A job quicker than this gets an untimed call first, to win the cache back from its rival.
const CACHED: f64 = 0.02;
/// An arrangement this many times slower than another leaves the heats early.
const OUTCLASSED: f64 = 1.3;

/// How long to measure.
#[derive(Clone, Copy)]
pub struct Pace {
    /// Rounds spent on choosing among a peer's arrangements.
    heats: usize,
    /// How many of them go on to race.
    finalists: usize,
    /// A race lasts at least this many rounds, and at least `seconds`.
    rounds: usize,
    seconds: f64,
}

impl Pace {
    /// For figures to publish.
    pub const FULL: Self = Self { heats: 3, finalists: 2, rounds: 7, seconds: 1.0 };
    /// For tuning: about a second a row.
    pub const QUICK: Self = Self { heats: 1, finalists: 2, rounds: 3, seconds: 0.4 };
}

/// A measurement: seconds a call, unless a unit is given with it.
#[derive(Clone, Copy)]
pub struct Figure {
    /// Of the median turn.
    pub median: f64,
    /// Of the quickest turn.
    pub best: f64,
}

impl Figure {
    /// The same, for each of `units`.
    pub fn per(self, units: f64) -> Self {
        Self { median: self.median / units, best: self.best / units }
    }
}

/// A job that is ready to run, and its times so far.
pub struct Entrant {
    /// The library, and how it is arranged.
    pub label: String,
    /// One call.
    pub job: Box<dyn FnMut()>,
    turns: Vec<f64>,
}

impl Entrant {
    /// An entrant that has not run yet.
    pub fn new(label: impl Into<String>, job: impl FnMut() + 'static) -> Self {
        Self { label: label.into(), job: Box::new(job), turns: Vec::new() }
    }

    /// Its times over the turns taken.
    pub fn time(&self) -> Figure {
        let mut turns = self.turns.clone();
        turns.sort_by(f64::total_cmp);
        Figure { median: turns[turns.len() / 2], best: turns[0] }
    }

    fn repeat(&mut self, calls: usize) -> f64 {
        let start = Instant::now();
        for _ in 0..calls {
            (self.job)();
        }
        start.elapsed().as_secs_f64() / calls as f64
    }

    fn take_turn(&mut self) {
        let mut each = self.repeat(1);
        if each < CACHED {
            let expected = self.turns.last().map_or(each, |last| last.min(each));
            each = self.repeat((TURN / expected.max(1e-8)).ceil() as usize);
        }
        self.turns.push(each);
    }
}

/// The quickest few of a peer's arrangements, quickest first.
pub fn finalists(mut field: Vec<Entrant>, pace: Pace) -> Vec<Entrant> {
    let start = Instant::now();
    let mut heat = 0;
    while field.len() > 1
        && (heat < pace.heats || start.elapsed().as_secs_f64() < pace.seconds / 3.0)
    {
        field.iter_mut().for_each(Entrant::take_turn);
        field.sort_by(|a, b| a.time().best.total_cmp(&b.time().best));
        heat += 1;
        // A slow turn or two may be the fault of the machine.
        if heat > 2 {
            let cut = field[0].time().best * OUTCLASSED;
            field.retain(|entrant| entrant.time().best <= cut);
        }
    }
    field.truncate(pace.finalists);
    field.iter_mut().for_each(|entrant| entrant.turns.clear());
    field
}

/// Gives every entrant a turn, round after round.
fn run(mut field: Vec<&mut Entrant>, pace: Pace) {
    let start = Instant::now();
    while field[0].turns.len() < pace.rounds || start.elapsed().as_secs_f64() < pace.seconds {
        field.iter_mut().for_each(|entrant| entrant.take_turn());
    }
}

/// Times one job by itself, and so more briefly than a race.
pub fn alone(mut entrant: Entrant, pace: Pace) -> Figure {
    run(vec![&mut entrant], Pace { seconds: pace.seconds / 4.0, ..pace });
    entrant.time()
}

/// Races all of `ours` against a peer's arrangements, and returns the best of those.
pub fn against(ours: Vec<&mut Entrant>, peer: Vec<Entrant>, pace: Pace) -> Entrant {
    let mut peer = finalists(peer, pace);
    run(ours.into_iter().chain(&mut peer).collect(), pace);
    let best = peer.into_iter().min_by(|a, b| a.time().median.total_cmp(&b.time().median));
    best.expect("a peer has an arrangement")
}
