//! Work shared among threads that live for one call.

use std::cell::Cell;
use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::support::memory::headroom;

thread_local! {
    /// Whether a panic on this thread will be reported as a status, and so must not be printed.
    pub(crate) static QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Bytes of butterfly work that repay starting a thread, even on the fastest kernel.
const WORK_PER_THREAD: u64 = 6 << 20;

/// How many of `threads` are worth starting for `work` bytes of multiplications.
pub(crate) fn worthwhile(threads: usize, work: u64) -> usize {
    (work / WORK_PER_THREAD).clamp(1, threads as u64) as usize
}

/// Runs `work` on every job. Each of `workers` is the private state of one thread, the caller's
/// among them. If a thread cannot start, the workers take its share.
pub(crate) fn share<J, W: Send>(
    jobs: impl Iterator<Item = J> + Send,
    mut workers: impl ExactSizeIterator<Item = W> + Send,
    work: impl Fn(J, &mut W) + Sync,
) {
    let mut own = workers.next().expect("there is a worker");
    if workers.len() == 0 || headroom().is_err() {
        return jobs.for_each(|job| work(job, &mut own));
    }
    let (jobs, count) = (Mutex::new(jobs), workers.len());
    let states = Mutex::new([own].into_iter().chain(workers));
    on_threads(count, &|| {
        let mut state = next(&states).expect("each thread has a state");
        while let Some(job) = next(&jobs) {
            work(job, &mut state);
        }
    });
}

fn next<T>(items: &Mutex<impl Iterator<Item = T>>) -> Option<T> {
    items.lock().unwrap_or_else(PoisonError::into_inner).next()
}

/// Runs `job` on this thread and on up to `extra` more.
fn on_threads(extra: usize, job: &(dyn Fn() + Sync)) {
    let quiet = QUIET.get();
    thread::scope(|scope| {
        for _ in 0..extra {
            let started = thread::Builder::new().spawn_scoped(scope, || {
                QUIET.set(quiet);
                job();
            });
            if started.is_err() {
                break;
            }
        }
        job();
    });
}
