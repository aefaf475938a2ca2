//! Times jobs in turn, so that a change in the machine's speed falls on all of them alike.

use std::time::Instant;

/// The seconds in a turn: long enough for a job to settle into the caches.
const TURN: f64 = 0.004;
/// A turn well within the scheduler's time slice, so that most are not interrupted.
const SHORT_TURN: f64 = 0.0003;
/// The least that a call is taken to last, in case the clock has not moved.
const CLOCK_STEP: f64 = 1e-8;
/// No arrangement leaves in these first heats: a slow turn or two may be the fault of the machine.
const SAFE_HEATS: usize = 2;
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
    /// A turn repeats its job for about this many seconds.
    turn: f64,
}

impl Pace {
    /// For figures to publish.
    pub const FULL: Self = Self { heats: 3, finalists: 2, rounds: 7, seconds: 1.0, turn: TURN };
    /// For tuning: about a second a row.
    pub const QUICK: Self = Self { heats: 1, finalists: 2, rounds: 3, seconds: 0.4, turn: TURN };

    /// The same time in many short turns, whose median holds up on a busy machine.
    pub fn in_short_turns(self) -> Self {
        Self { turn: SHORT_TURN, ..self }
    }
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

    fn take_turn(&mut self, pace: Pace) {
        let mut each = self.repeat(1);
        if each < CACHED {
            let expected = self.turns.last().map_or(each, |last| last.min(each));
            each = self.repeat((pace.turn / expected.max(CLOCK_STEP)).ceil() as usize);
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
        for entrant in &mut field {
            entrant.take_turn(pace);
        }
        field.sort_by(|a, b| a.time().best.total_cmp(&b.time().best));
        heat += 1;
        if heat > SAFE_HEATS {
            let cut = field[0].time().best * OUTCLASSED;
            field.retain(|entrant| entrant.time().best <= cut);
        }
    }
    field.truncate(pace.finalists);
    for entrant in &mut field {
        entrant.turns.clear();
    }
    field
}

/// Gives every entrant a turn, round after round.
fn run(mut field: Vec<&mut Entrant>, pace: Pace) {
    let start = Instant::now();
    while field[0].turns.len() < pace.rounds || start.elapsed().as_secs_f64() < pace.seconds {
        for entrant in &mut field {
            entrant.take_turn(pace);
        }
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
