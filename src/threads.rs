//! Work shared among threads that live for one call.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::memory::headroom;

thread_local! {
    /// Whether a panic on this thread will be reported as a status, and so must not be printed.
    pub(crate) static QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Bytes of butterfly work that repay starting a thread, several times over.
const WORK_PER_THREAD: u64 = 4 << 20;

/// How many of `threads` are worth starting for `work` bytes of multiplications.
pub(crate) fn worthwhile(threads: usize, work: u64) -> usize {
    (work / WORK_PER_THREAD).clamp(1, threads as u64) as usize
}

/// Runs `work` on every job. Each of `workers` is the private state of one thread, the first
/// being the caller's. If a thread cannot start, the others take its share.
pub(crate) fn share<J, W: Send>(
    jobs: impl Iterator<Item = J> + Send,
    mut workers: impl Iterator<Item = W>,
    work: impl Fn(J, &mut W) + Sync,
) {
    let mut own = workers.next().expect("there is a worker");
    let mut others = workers.peekable();
    if others.peek().is_none() || headroom().is_err() {
        return jobs.for_each(|job| work(job, &mut own));
    }
    let jobs = Mutex::new(jobs);
    let next = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let quiet = QUIET.get();
    let drain = |mut state: W| {
        QUIET.set(quiet);
        while let Some(job) = next() {
            work(job, &mut state);
        }
    };
    thread::scope(|scope| {
        for state in others {
            if thread::Builder::new().spawn_scoped(scope, || drain(state)).is_err() {
                break;
            }
        }
        drain(own);
    });
}
