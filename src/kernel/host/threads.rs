//! A handle's threads, and the sharing of work among them.

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use super::claim::Claim;
use super::crew::Crew;
use super::heap::boxed;
use super::system::Process;

/// Bytes of butterfly work that repay waking a thread: about 50 µs on the fastest kernel.
const WORK_PER_THREAD: u64 = 3 << 19;

/// The threads of one handle. They start at the first job that needs them, and end with it.
pub(crate) struct Team {
    /// The most threads in a call, the caller's included.
    size: usize,
    /// Null, or a box.
    crew: AtomicPtr<Crew>,
}

impl Team {
    pub fn new(size: usize) -> Self {
        Self { size, crew: AtomicPtr::default() }
    }

    #[inline]
    pub fn threads(&self) -> Threads<'_> {
        Threads { count: self.size, team: Some(self) }
    }

    /// This process's crew, memory allowing. A fork copies a crew without its threads, and perhaps
    /// with its locks held, so a child leaves that one alone and makes its own.
    fn crew(&self) -> Option<&Crew> {
        let process = Process::current();
        let mut known = self.crew.load(Acquire);
        // SAFETY: a crew that has been stored is not freed before the team is dropped.
        while unsafe { known.as_ref() }.is_none_or(|crew| crew.process != process) {
            let new = Box::into_raw(boxed(Crew::new(process)).ok()?);
            known = match self.crew.compare_exchange(known, new, AcqRel, Acquire) {
                Ok(_) => new,
                Err(other) => {
                    // SAFETY: another thread was first, so this box is still ours alone.
                    drop(unsafe { Box::from_raw(new) });
                    other
                }
            };
        }
        // SAFETY: as above.
        unsafe { known.as_ref() }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        let known = *self.crew.get_mut();
        // SAFETY: it is null or a box, which has no other user once its helpers are joined.
        unsafe {
            if let Some(crew) = known.as_ref().filter(|crew| crew.process == Process::current()) {
                crew.dismiss();
                drop(Box::from_raw(known));
            }
        }
    }
}

/// The threads that some piece of work may use, the caller's included.
#[derive(Clone, Copy)]
pub(crate) struct Threads<'a> {
    count: usize,
    team: Option<&'a Team>,
}

impl Threads<'_> {
    /// The caller's alone.
    pub const ONE: Self = Self { count: 1, team: None };

    #[inline]
    pub fn count(self) -> usize {
        self.count
    }

    /// No more than `most`, but always the caller's.
    #[inline]
    pub fn at_most(self, most: usize) -> Self {
        Self { count: self.count.min(most).max(1), ..self }
    }

    /// Those that are worth waking for `work` bytes of multiplications.
    #[inline]
    pub fn worthwhile(self, work: u64) -> Self {
        self.at_most((work / WORK_PER_THREAD).min(self.count as u64) as usize)
    }

    /// Runs `work` on every job, each by whichever thread is free first. Each of `workers` is the
    /// private state of one thread, and the first is the caller's.
    pub fn share<J, W: Send>(
        self,
        jobs: impl Iterator<Item = J> + Send,
        mut workers: impl ExactSizeIterator<Item = W> + Send,
        work: impl Fn(J, &mut W) + Sync,
    ) {
        let mut own = workers.next().expect("there is a worker");
        let helpers = workers.len().min(self.count - 1);
        let Some(crew) = self.team.filter(|_| helpers > 0).and_then(Team::crew) else {
            for job in jobs {
                work(job, &mut own);
            }
            return;
        };
        let jobs = Claim::new(jobs);
        let workers = Claim::new(workers);
        let next_job = || jobs.hold().next();
        let take_jobs = |worker: &mut W| {
            while let Some(job) = next_job() {
                work(job, worker);
            }
        };
        let help = || {
            let mut worker = workers.hold().next().expect("each seat has a worker");
            take_jobs(&mut worker);
        };
        // SAFETY: the crew is in a box, and the team dismisses it before freeing that.
        unsafe { crew.run(helpers, &help, &mut || take_jobs(&mut own)) };
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::sync::{Barrier, Mutex};
    use std::thread;
    use std::time::Duration;

    use super::*;

    #[test]
    fn callers_at_once_each_get_every_job_done_once() {
        let team = Team::new(4);
        thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    for round in 0..2000 {
                        let mut visits = vec![0; round % 19];
                        let workers = 0..1 + round % 6;
                        team.threads().share(visits.iter_mut(), workers, |visit, _| *visit += 1);
                        assert!(visits.iter().all(|&count| count == 1));
                    }
                });
            }
        });
    }

    #[test]
    fn the_same_helpers_come_back_from_sleep() {
        let team = Team::new(3);
        let together = Barrier::new(3);
        let seen = Mutex::new(HashSet::new());
        for pause in [0, 0, 2, 0, 2] {
            thread::sleep(Duration::from_millis(pause));
            team.threads().share(0..3, 0..3, |_, worker| {
                together.wait();
                // The caller has to sleep too.
                thread::sleep(Duration::from_millis(pause * *worker as u64));
                seen.lock().unwrap().insert(thread::current().id());
            });
        }
        assert_eq!(seen.into_inner().unwrap().len(), 3);
    }

    #[test]
    fn a_panic_on_any_thread_reaches_the_caller_and_the_team_goes_on() {
        let team = Team::new(2);
        let together = Barrier::new(2);
        for failing in [1, 0, 1] {
            let work = |_, worker: &mut i32| {
                together.wait();
                if *worker == failing {
                    resume_unwind(Box::new(failing));
                }
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| team.threads().share(0..2, 0..2, work)));
            assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&failing));
        }
    }
}
