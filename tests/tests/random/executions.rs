//! Random whole executions, of every size at which the checks change their type of relation.

use std::fmt::Write;

use cat_runtime::{Evaluator, EventId, Execution};
use fastrand::Rng;

/// Either side of each width, and some between.
pub const SIZES: [usize; 11] = [3, 7, 12, 16, 17, 24, 32, 33, 45, 64, 65];

/// The relations that are given by name.
pub const GIVEN: [&str; 4] = ["addr", "data", "ctrl", "iico_data"];

/// Events 0 and 1 are the initial writes.
#[derive(Clone, Copy)]
pub struct Event {
    pub thread: Option<usize>,
    /// None for a fence.
    pub location: Option<usize>,
    pub source: Option<EventId>,
    pub written: Option<i64>,
}

pub struct Trace {
    pub events: Vec<Event>,
    /// The writes to each location, in order.
    pub co: [Vec<EventId>; 2],
    pub given: [Vec<(EventId, EventId)>; 4],
    pub final_write: EventId,
}

impl Trace {
    pub fn new(seed: u64, size: usize) -> Self {
        let mut rng = Rng::with_seed(seed * 100 + size as u64);
        let initial = |location| Event {
            thread: None,
            location: Some(location),
            source: None,
            written: Some(0),
        };
        let (mut events, mut co) = (vec![initial(0), initial(1)], [vec![0], vec![1]]);
        for id in 2..size {
            let (kind, location) = (rng.u8(..10), rng.usize(..2));
            let source = rng.choice(&co[location]).copied();
            if (4..9).contains(&kind) {
                let position = rng.usize(1..=co[location].len());
                co[location].insert(position, id);
            }
            events.push(Event {
                thread: rng.choice([0, 1, 2, 1000]),
                location: (kind < 9).then_some(location),
                source: source.filter(|_| kind < 5),
                written: (4..9).contains(&kind).then(|| rng.i64(..) % 3),
            });
        }
        let given = GIVEN.map(|_| {
            let count = rng.choice([0, 1, size / 2, size]).unwrap();
            Vec::from_iter((0..count).map(|_| (rng.usize(..size), rng.usize(..size))))
        });
        let final_write = co[0][co[0].len() - 1];
        Self {
            events,
            co,
            given,
            final_write,
        }
    }

    /// Gives `co` whole, or for the second location without its initial write.
    fn record(&self, x: &mut Execution, is_whole: bool) {
        x.clear();
        let locations = ["x", "y"].map(|name| x.location(name));
        locations.iter().for_each(|&it| _ = x.initial_write(it));
        for event in &self.events[2..] {
            let (thread, at) = (
                event.thread.unwrap(),
                event.location.map(|it| locations[it]),
            );
            let read = event.source.and_then(|write| self.events[write].written);
            let id = match (at, read, event.written) {
                (Some(at), Some(read), Some(written)) => x.update(thread, at, read, written),
                (Some(at), Some(read), None) => x.read(thread, at, read),
                (Some(at), None, Some(written)) => x.write(thread, at, written),
                _ => x.fence(thread),
            };
            event.source.map(|write| x.reads_from(write, id));
        }
        for (name, pairs) in GIVEN.iter().zip(&self.given) {
            x.relate(name, pairs.iter().copied());
        }
        x.fix_order("co", self.co[0].iter().copied());
        x.fix_order("co", self.co[1][usize::from(!is_whole)..].iter().copied());
        x.final_write(self.final_write);
    }
}

/// What a model of `models::first_order` says of an execution of each size, one a line.
///
/// That model raises a flag unless its `probe` equals `iico_ctrl`. So the line holds every pair
/// that the checks computed, although they give only truth values.
pub fn answers(evaluator: &mut Evaluator, seed: u64) -> String {
    let (mut text, mut x) = (String::new(), Execution::new());
    for size in SIZES {
        Trace::new(seed, size).record(&mut x, (seed + size as u64).is_multiple_of(2));
        let probe = evaluator.relation(&x, "probe").unwrap_or_default();
        x.relate("iico_ctrl", probe.iter());
        let decision = evaluator.decide(&x).ok();
        let decision = decision.map(|it| (it.is_allowed(), it.flags().map(String::from).collect()));
        let verdict = evaluator.judge(&x).ok();
        let summary = (verdict.as_ref()).map(|it| (it.is_allowed(), it.flags().to_vec()));
        assert_eq!(decision, summary);
        match verdict.as_ref().map(|it| (it.violation(), it.flags())) {
            None => writeln!(text, "error"),
            Some((Some(violation), _)) => writeln!(text, "forbidden by {}", violation.name),
            Some((None, flags)) => writeln!(text, "allowed {flags:?} {probe:?}"),
        }
        .unwrap();
    }
    text
}
