//! What the tests of the limit on work need to know of a search, without running it.

use super::frame::Frame;
use super::schedule::Schedule;
use crate::field::Field;

pub(crate) fn safe_radius(field: &Field, frame: &Frame) -> usize {
    Schedule::safe_radius(field, frame)
}

/// The multiplications in the locators and the sums of all the attempts to find `radius` errors.
pub(crate) fn work_of_attempts(field: &Field, frame: &Frame, radius: usize) -> u64 {
    let attempts = Schedule::new(field, frame, None, radius);
    attempts.map(|attempt| attempt.trial_work() + attempt.table_work(frame)).sum()
}
