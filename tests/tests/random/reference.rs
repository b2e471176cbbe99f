//! The plain evaluator's answers on the random whole executions.
//!
//! It shares nothing with judging: the model is not optimised, and its inputs are found here.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use cat_runtime::search::{Candidate, Options, Program, Read, Tally};
use cat_runtime::{Description, EventId, EventSet, Model, Relation};

use crate::executions::{GIVEN, SIZES, Trace};
use crate::{load, models};

/// As `executions::answers`, for the model of a seed.
pub fn answers(seed: u64) -> String {
    let model = load(&models::first_order(seed).reference, false);
    let (mut text, mut options) = (String::new(), Options::default());
    options.plain = true;
    for size in SIZES {
        let mut graph = Graph::new(model.description(), seed, size);
        let _all = (model.evaluator()).search(&mut graph, &options, &mut Tally::default());
        text += &graph.answer.expect("the reference rejects nothing");
    }
    text
}

struct Graph<'m> {
    model: &'m Description,
    trace: Trace,
    reads: Vec<Read>,
    final_writes: [Vec<EventId>; 1],
    probe: Relation,
    answer: Option<String>,
}

impl<'m> Graph<'m> {
    fn new(model: &'m Description, seed: u64, size: usize) -> Self {
        let trace = Trace::new(seed, size);
        let reads = (0..size).filter_map(|event| {
            Some(Read {
                event,
                sources: vec![trace.events[event].source?],
                ..Read::default()
            })
        });
        Self {
            model,
            reads: reads.collect(),
            final_writes: [vec![trace.final_write]],
            trace,
            probe: Relation::new(size),
            answer: None,
        }
    }

    fn fill(&self, relation: &mut Relation, holds: impl Fn(EventId, EventId) -> bool) {
        let events = 0..self.trace.events.len();
        let pairs = events
            .clone()
            .flat_map(|a| events.clone().map(move |b| (a, b)));
        relation.extend(pairs.filter(|&(a, b)| holds(a, b)));
    }
}

impl Program for Graph<'_> {
    fn event_count(&self) -> usize {
        self.trace.events.len()
    }

    fn binds(&self, _: usize) -> bool {
        true
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        for (id, event) in self.trace.events.iter().enumerate() {
            let is_member = match &*self.model.inputs[input].name {
                "_" => true,
                "R" => event.source.is_some(),
                "W" => event.written.is_some(),
                "M" => event.location.is_some(),
                "F" => event.location.is_none(),
                "IW" => event.thread.is_none(),
                other => panic!("the reference lacks `{other}`"),
            };
            set.extend(is_member.then_some(id));
        }
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let (name, trace) = (&*self.model.inputs[input].name, &self.trace);
        self.fill(relation, |from, to| {
            let (a, b) = (trace.events[from], trace.events[to]);
            let is_internal = a.thread.is_some() && a.thread == b.thread;
            match name {
                "po" => is_internal && from < to,
                "int" => is_internal,
                "ext" => a.thread != b.thread,
                "loc" => a.location.is_some() && a.location == b.location,
                "iico_order" => trace.co.iter().any(|order| {
                    let mut later = order.iter().skip_while(|&&it| it != from).skip(1);
                    later.any(|&it| it == to)
                }),
                _ => {
                    let given = GIVEN.iter().position(|&it| it == name).unwrap();
                    trace.given[given].contains(&(from, to))
                }
            }
        });
    }

    fn reads(&self) -> &[Read] {
        &self.reads
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        &self.final_writes
    }

    fn read_from(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn end_with(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn retract(&mut self) {}

    fn settle(&mut self) -> bool {
        true
    }

    fn fill_same_value(&self, relation: &mut Relation) {
        let events = &self.trace.events;
        let value =
            |id: EventId| (events[id].written).or_else(|| events[events[id].source?].written);
        self.fill(relation, |a, b| value(a).is_some() && value(a) == value(b));
    }

    fn allowed(&mut self, execution: &mut dyn Candidate) -> ControlFlow<()> {
        // The probe is one option of the choice, and the other is empty.
        self.probe.extend(execution.choice(0).unwrap().iter());
        let (raised, mut flags, mut refusal) = (execution.flags(), BTreeSet::new(), None);
        for (position, check) in self.model.checks.iter().enumerate() {
            let (name, is_raised) = (&*check.name, raised.contains(&position));
            match name.strip_prefix("passes-") {
                Some(name) if !is_raised => {
                    _ = refusal.get_or_insert(format!("forbidden by {name}\n"))
                }
                None if name == "holds" && !is_raised => {
                    _ = refusal.get_or_insert("error\n".into())
                }
                None if name != "holds" && is_raised => _ = flags.insert(name),
                _ => {}
            }
        }
        let flags = Vec::from_iter(flags);
        self.answer = refusal.or(Some(format!("allowed {flags:?} {:?}\n", self.probe)));
        ControlFlow::Continue(())
    }
}
