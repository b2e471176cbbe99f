//! Brings more threads to a search that turns out to be long.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cat_runtime::{Evaluator, Model};

use super::explorer::{Explorer, Findings};
use super::job::Job;

/// How long a search runs alone. Starting a thread and its evaluator must be cheap beside it.
const SOLO: Duration = Duration::from_millis(2);

/// The stack of each thread that is started, in bytes.
pub(crate) const STACK: usize = 16 << 20;

/// How many more threads may run. The searches of one suite share it.
#[derive(Debug, Default)]
pub(crate) struct SpareThreads(AtomicUsize);

impl SpareThreads {
    pub fn give(&self, threads: usize) {
        self.0.fetch_add(threads, Relaxed);
    }

    fn take(&self) -> bool {
        self.0
            .fetch_update(Relaxed, Relaxed, |spare| spare.checked_sub(1))
            .is_ok()
    }
}

/// Locks a mutex, even if a thread has panicked while it held it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Searches on this thread, and on those that are spare once the search has lasted.
pub(super) fn explore(
    job: &Job<'_>,
    model: &dyn Model,
    evaluator: &mut Evaluator<'_>,
    spare: &SpareThreads,
) -> Findings {
    let work_is_left = AtomicBool::new(true);
    let work = || {
        let findings = Explorer::new(job, None, None).explore(&mut model.evaluator());
        work_is_left.store(false, Relaxed);
        spare.give(1);
        findings
    };
    std::thread::scope(|scope| {
        let mut workers = Vec::new();
        let mut spawn_workers = || {
            while job.deadline().elapsed() > SOLO && work_is_left.load(Relaxed) && spare.take() {
                // A thread that the system refuses is not asked for again.
                workers.extend(
                    std::thread::Builder::new()
                        .stack_size(STACK)
                        .spawn_scoped(scope, work),
                );
            }
        };
        let mut findings = Explorer::new(job, None, Some(&mut spawn_workers)).explore(evaluator);
        for worker in workers {
            findings.merge(
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        findings
    })
}
