//! A plan to find the errors at known points, by the cheaper of two routes.

use super::calculator::Calculator;
use super::forney::Forney;
use super::frame::{Frame, Point};
use super::koetter::{Koetter, Scope};
use super::module::Module;
use super::planes::Planes;
use super::recurrence;
use super::triangular::Triangular;
use crate::support::error::Result;
use crate::support::memory::{collect, reserve};
use crate::support::{limits, refuse};

// Times in products of single elements, fitted on GF(256) with 64 elements to a vector.
/// What a point costs the triangular route in calls and scalar work, to plan and for each word.
const TO_PLAN_A_POINT: u64 = 30_000;
const TO_SOLVE_A_POINT: u64 = 15_000;
/// The products of matrices in Forney's plan, its elimination counted in, and in its run.
const PLANNED_PRODUCTS: u64 = 12;
const RUN_PRODUCTS: u64 = 8;
/// Its scalar work for each slot, and its work for any frame.
const TO_PLAN_A_SLOT: u64 = 2_000;
const TO_PLAN_AT_ALL: u64 = 2_000_000;
/// The triangular route's tables may be larger than Forney's, up to so many symbols.
const SMALL_TABLES: u64 = 1 << 22;

enum Route {
    NoPoints,
    /// A short code on a line, whose erasures are found with its errors: see [`recurrence`].
    Recurrence,
    Triangular(Triangular),
    Forney(Forney),
}

pub(crate) struct Erasures {
    /// In order, with the frame's dropped points among them.
    pub(super) points: Vec<Point>,
    route: Route,
}

/// The multiplications, and the symbols of memory, that a route takes.
struct Cost {
    work: u64,
    memory: u64,
}

impl Cost {
    fn triangular(frame: &Frame, points: usize, checks: usize) -> Self {
        let length = frame.all_slots() as u64;
        Self {
            work: Koetter::work(checks, points).saturating_add(length * checks as u64),
            memory: (points as u64 / 2 + 2 * checks as u64) * points as u64,
        }
    }

    fn forney(frame: &Frame, points: usize) -> Self {
        let m = frame.slots() as u64;
        let entries = (m * m).saturating_mul(frame.fibres() as u64);
        let module = Module::work(frame, frame.slots(), points).saturating_mul(2);
        Self {
            work: module.saturating_add(entries.saturating_mul(m * PLANNED_PRODUCTS)),
            // On a line that is a few words, like any other call.
            memory: if m == 1 { 0 } else { entries.saturating_mul(Forney::MATRICES as u64) },
        }
    }

    fn is_within_limits(&self) -> bool {
        self.work <= limits::DECODING_WORK && self.memory <= limits::DECODING_MEMORY
    }
}

/// Whether Forney's formula is the way to solve `words` words at `points` points.
fn forney_pays(frame: &Frame, points: usize, words: usize) -> bool {
    let forney = Cost::forney(frame, points);
    if frame.base.is_sparse || !forney.is_within_limits() {
        return false;
    }
    let triangular = Cost::triangular(frame, points, Triangular::classes(frame, points));
    if !triangular.is_within_limits() || triangular.memory > forney.memory.max(SMALL_TABLES) {
        return true;
    }
    let count = points as u64;
    let length = frame.all_slots() as u64;
    let each_triangular = count * TO_SOLVE_A_POINT + 2 * count * count;
    let each_forney = length * frame.slots() as u64 * RUN_PRODUCTS
        + frame.base.work(frame.slots(), usize::MAX) * RUN_PRODUCTS;
    let stepwise = count * TO_PLAN_A_POINT;
    let plan_triangular = triangular.work + stepwise;
    let mut plan_forney = forney.work + length * TO_PLAN_A_SLOT + TO_PLAN_AT_ALL;
    if frame.slots() > 1 {
        // Its module takes Kötter's steps too.
        plan_forney += stepwise;
    }
    let words = words as u64;
    plan_forney.saturating_add(words.saturating_mul(each_forney))
        < plan_triangular.saturating_add(words.saturating_mul(each_triangular))
}

/// Goes through `points` from the last, and keeps each one that can be erased with those kept so
/// far.
pub(crate) fn last_redundant(
    calc: Calculator,
    frame: &Frame,
    points: &[Point],
) -> Result<Vec<Point>> {
    let checks = frame.columns.checks_from(frame.top + 1);
    if Koetter::work(checks, points.len()) > limits::DECODING_WORK {
        refuse!(Limit, "ordering {} points is past the limit on decoding work", points.len());
    }
    let scope = Scope { checks, floor: frame.top, keep_pivots: false };
    let koetter = Koetter::new(calc, frame, points, scope)?;
    collect(koetter.pivots.iter().map(|pivot| points[pivot.point]))
}

impl Erasures {
    /// A plan for about `words` words, or `None` if the other symbols do not determine a codeword.
    /// `points` may be in any order, and the frame's dropped points are added to them.
    pub fn new(
        calc: Calculator,
        frame: &Frame,
        mut points: Vec<Point>,
        words: usize,
    ) -> Result<Option<Self>> {
        reserve(&mut points, frame.dropped.len())?;
        points.extend_from_slice(&frame.dropped);
        points.sort_unstable();
        points.dedup();
        let count = points.len();
        if count > frame.redundancy {
            return Ok(None);
        }
        if recurrence::suits(frame) {
            return Ok(Some(Self { points, route: Route::Recurrence }));
        }
        if count == 0 {
            return Ok(Some(Self { points, route: Route::NoPoints }));
        }
        let admit = |checks: usize| {
            if !Cost::triangular(frame, count, checks).is_within_limits() {
                refuse!(Limit, "solving for {count} symbols is past the limit on decoding work");
            }
            Ok(())
        };
        let route = if forney_pays(frame, count, words) {
            Forney::new(calc, frame, &points)?.map(Route::Forney)
        } else {
            Triangular::new(calc, frame, &points, admit)?.map(Route::Triangular)
        };
        Ok(route.map(|route| Self { points, route }))
    }

    /// No check that vanishes at the points has a higher level. `None` if there are no points.
    pub(super) fn highest_level(&self) -> Option<i64> {
        match &self.route {
            Route::NoPoints => None,
            Route::Recurrence => unreachable!("a recurrence needs no search"),
            Route::Triangular(plan) => Some(plan.highest),
            Route::Forney(plan) => Some(plan.highest),
        }
    }

    /// The error at each point, if `word` has no others.
    pub(super) fn errors(
        &self,
        calc: Calculator,
        frame: &Frame,
        word: &Planes,
    ) -> Result<Vec<u32>> {
        match &self.route {
            Route::NoPoints => Ok(Vec::new()),
            Route::Recurrence => unreachable!("a recurrence finds these itself"),
            Route::Triangular(plan) => plan.errors(calc, frame, word),
            Route::Forney(plan) => plan.errors(calc, frame, &self.points, word),
        }
    }
}
