//! Shares some tasks out among threads. The result is the one that a single thread would get.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::Builder;

use cat_compiler::with_deep_stack;
use cat_litmus::Error;
use cat_runtime::deadline::{self, Cancel, Deadline};

use super::attempt::{Attempt, Ending, Task};
use super::meter::Meter;
use super::witness::Witness;
use crate::explain::clock;

pub struct Sweep<'a> {
    pub attempt: Attempt<'a>,
    pub threads: usize,
    pub meter: &'a Meter,
    /// The work of the tasks that counted.
    pub work: u64,
}

impl Sweep<'_> {
    /// Tries each task, drops those that get covered, and gives the witness of the first that has one.
    pub fn run(&mut self, tasks: &mut Vec<Task>) -> Result<Option<Witness>, Error> {
        let events = tasks.first().map_or(0, |task| task.shape.iter().sum());
        self.meter.begin(tasks.len(), events);
        let cancels = Vec::from_iter(tasks.iter().map(|_| Cancel::new()));
        let (next, at) = (AtomicUsize::new(0), Deadline::current().at);
        let work = || {
            let mut results = Vec::new();
            let positions = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            for position in positions.take_while(|&it| it < tasks.len()) {
                let cancel = Some(cancels[position].clone());
                let _deadline = Deadline { at, cancel }.impose();
                if deadline::has_passed() {
                    break;
                }
                let mut task = tasks[position].clone();
                let ending = self.attempt.run(&mut task);
                if !matches!(ending, Ok(Ending::Covered | Ending::Open)) {
                    cancels[position + 1..].iter().for_each(Cancel::cancel);
                }
                self.meter.advance();
                results.push((position, task, ending));
            }
            results
        };
        let mut results = std::thread::scope(|scope| {
            let others = 1..self.threads.min(tasks.len());
            // A thread that cannot start leaves its share to the others.
            let spawn = |_| {
                Builder::new()
                    .spawn_scoped(scope, || with_deep_stack(work))
                    .ok()
            };
            let (others, mut results) = (Vec::from_iter(others.filter_map(spawn)), work());
            for other in others {
                let theirs = other.join().unwrap_or_else(|panic| resume_unwind(panic));
                results.extend(theirs.into_iter().flatten());
            }
            results
        });
        results.sort_by_key(|it| it.0);
        let (mut is_covered, mut first) = (vec![false; tasks.len()], Ok(None));
        for (position, task, ending) in results {
            self.work += task.work;
            tasks[position] = task;
            match ending {
                Ok(Ending::Covered) => is_covered[position] = true,
                Ok(Ending::Open) => {}
                Ok(Ending::Found(witness)) => first = Ok(Some(*witness)),
                Err(_) if deadline::has_passed() => {}
                Err(error) => first = Err(error),
            }
            if !matches!(first, Ok(None)) {
                break;
            }
        }
        let mut is_covered = is_covered.into_iter();
        tasks.retain(|_| is_covered.next() != Some(true));
        match first {
            Ok(None) => clock::check().map(|()| None),
            other => other,
        }
    }
}
