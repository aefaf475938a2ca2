//! Helper threads that wait between jobs, and how a caller hands them one.
//!
//! The caller posts a job with some seats, and starts on it. A helper takes a seat, runs the job,
//! and counts itself as finished. When the caller runs out of work it withdraws the free seats, so
//! it never waits for a helper that has not begun.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::claim::Claim;
use super::quiet;
use super::system::{Body, Loaded, Process, Thread};
use crate::support::memory::reserve;

/// How long a thread watches for its turn before it sleeps. To be woken takes about half of this,
/// and it spans the gaps between the passes of one transform, and between calls in a loop.
const WATCH: Duration = Duration::from_micros(100);
/// After this much of that, it offers its core between looks: the other thread may be queued on it.
const SPIN: Duration = Duration::from_micros(20);

/// Where threads wait for some atomic to change.
#[derive(Default)]
struct Bell {
    sleepers: AtomicUsize,
    lock: Mutex<()>,
    rung: Condvar,
}

impl Bell {
    /// `is_ready` must read with `SeqCst`: then either it sees a change, or `ring` sees a sleeper.
    fn wait(&self, is_ready: impl Fn() -> bool) {
        let start = Instant::now();
        while !is_ready() {
            match start.elapsed() {
                waited if waited < SPIN => std::hint::spin_loop(),
                waited if waited < WATCH => std::thread::yield_now(),
                _ => return self.sleep(is_ready),
            }
        }
    }

    fn sleep(&self, is_ready: impl Fn() -> bool) {
        let lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        self.sleepers.fetch_add(1, SeqCst);
        drop(self.rung.wait_while(lock, |()| !is_ready()));
        self.sleepers.fetch_sub(1, SeqCst);
    }

    /// Wakes up to `count` sleepers, after a change that was made with `SeqCst`.
    fn ring(&self, count: usize) {
        let sleepers = self.sleepers.load(SeqCst);
        if sleepers == 0 {
            return;
        }
        // Whoever has the lock is between its last look and its sleep.
        drop(self.lock.lock());
        if count >= sleepers {
            return self.rung.notify_all();
        }
        for _ in 0..count {
            self.rung.notify_one();
        }
    }
}

/// What the helpers are to do. It lies on the caller's stack.
struct Job<'a> {
    work: &'a (dyn Fn() + Sync),
    is_quiet: bool,
    /// The first of their panics.
    panic: Claim<Option<Box<dyn Any + Send>>>,
}

/// What the caller and the helpers share.
#[derive(Default)]
struct Board {
    /// A [`Job`], which is good from when a seat is taken until `finished` counts that seat.
    job: AtomicPtr<()>,
    seats: AtomicUsize,
    finished: AtomicUsize,
    is_closed: AtomicBool,
    for_helpers: Bell,
    for_caller: Bell,
}

impl Body for Board {
    fn run(&self) {
        while !self.is_closed.load(SeqCst) {
            self.for_helpers.wait(|| self.seats.load(SeqCst) > 0 || self.is_closed.load(SeqCst));
            if self.seats.fetch_update(SeqCst, SeqCst, |seats| seats.checked_sub(1)).is_err() {
                continue;
            }
            // SAFETY: this thread has a seat, and the caller waits until it has finished.
            let job = unsafe { &*self.job.load(Relaxed).cast::<Job>() };
            quiet::set(job.is_quiet);
            if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(job.work)) {
                job.panic.hold().get_or_insert(payload);
            }
            self.finished.fetch_add(1, SeqCst);
            self.for_caller.ring(1);
        }
    }
}

/// A job that is on the board. Dropping this takes it off, even if the caller is unwinding.
struct Posted<'a> {
    board: &'a Board,
    seats: usize,
}

impl<'a> Posted<'a> {
    /// The board must have no other job.
    fn new(board: &'a Board, job: &'a Job, seats: usize) -> Self {
        board.job.store(ptr::from_ref(job).cast_mut().cast(), Relaxed);
        board.finished.store(0, Relaxed);
        board.seats.store(seats, SeqCst);
        board.for_helpers.ring(seats);
        Self { board, seats }
    }
}

impl Drop for Posted<'_> {
    fn drop(&mut self) {
        let taken = self.seats - self.board.seats.swap(0, SeqCst);
        self.board.for_caller.wait(|| self.board.finished.load(SeqCst) == taken);
    }
}

#[derive(Default)]
struct Helpers {
    threads: Vec<Thread>,
    /// A host may unload the library without freeing a handle, whose helpers still need their code.
    loaded: Option<Loaded>,
}

/// The helpers of one handle in one process.
pub(super) struct Crew {
    /// The caller that holds this has the board.
    helpers: Claim<Helpers>,
    board: Board,
    /// Where the threads are. In any other process, nothing else here may be used or dropped.
    pub process: Process,
}

impl Crew {
    pub fn new(process: Process) -> Self {
        Self { helpers: Claim::default(), board: Board::default(), process }
    }

    /// Runs `own` on this thread, and meanwhile `work` on up to `count` others. That may be none,
    /// if they are late, or cannot be started, or are serving another caller.
    ///
    /// # Safety
    /// The crew is neither moved nor dropped until it has been dismissed.
    pub unsafe fn run(&self, count: usize, work: &(dyn Fn() + Sync), own: &mut dyn FnMut()) {
        let Some(mut helpers) = self.helpers.try_hold() else { return own() };
        while helpers.threads.len() < count && reserve(&mut helpers.threads, 1).is_ok() {
            // SAFETY: the caller's promise.
            let Some(thread) = (unsafe { Thread::start(&self.board) }) else { break };
            helpers.threads.push(thread);
            if helpers.threads.len() == 1 {
                helpers.loaded = Loaded::hold();
            }
        }
        let job = Job { work, is_quiet: quiet::get(), panic: Claim::new(None) };
        let posted = Posted::new(&self.board, &job, count.min(helpers.threads.len()));
        own();
        drop(posted);
        if let Some(payload) = job.panic.hold().take() {
            panic::resume_unwind(payload);
        }
    }

    /// Joins the helpers, once the last call has returned.
    pub fn dismiss(&self) {
        self.board.is_closed.store(true, SeqCst);
        self.board.for_helpers.ring(usize::MAX);
        self.helpers.hold().threads.clear();
    }
}
