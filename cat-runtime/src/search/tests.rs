//! The search on small hand-built plans, against counts that are known by formula.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::*;
use crate::description::{CheckKind, Choice, Place};
use crate::plan::{Op, Plan, PlanBuilder};
use crate::{Description, Evaluator};

/// Builds a plan node by node.
struct Sketch(PlanBuilder, u32);

impl Sketch {
    fn new() -> Self {
        Self(PlanBuilder::new(Description::default()), 0)
    }

    fn node(&mut self, op: Op) -> Node {
        let node = Node(self.1);
        self.1 += 1;
        self.0.nodes(&[op]);
        node
    }

    fn check(&mut self, kind: CheckKind, name: &str, test: Op) {
        let holds = self.node(test);
        self.0
            .check(holds, Check::new(kind, name, name, Place::default()));
    }

    fn choose(&mut self, op: Op) -> Node {
        let node = self.node(op);
        self.0.choose(node, Choice::new("choice", Place::default()));
        node
    }
}

const PO: Op = Op::RelationInput(0);
const INITIAL_FIRST: Op = Op::RelationInput(1);
const SAME_LOCATION: Op = Op::RelationInput(2);

/// Threads of read-modify-writes on one location, whose initial write is event 0. Idle events
/// after them set the width.
#[derive(Default)]
struct Counter {
    per_thread: usize,
    events: usize,
    reads: Vec<Read>,
    undone: usize,
    /// Takes only the subtrees whose key has this remainder by three.
    share: u64,
    found: Vec<(Vec<EventId>, Option<Relation>)>,
}

impl Counter {
    fn new(threads: usize, per_thread: usize, events: usize) -> Self {
        let last = threads * per_thread;
        let read = |event| {
            let sources = (0..=last).filter(|&write| write != event).collect();
            Read {
                event,
                sources,
                own_write: Some(event),
            }
        };
        Self {
            per_thread,
            events: events.max(last + 1),
            reads: (1..=last).map(read).collect(),
            ..Self::default()
        }
    }

    fn search(&mut self, plan: &Plan, options: &Options) -> Result<Tally, ModelError> {
        let mut tally = Tally::default();
        let flow = Evaluator::of_plan(plan).search(self, options, &mut tally);
        assert_eq!(self.undone, 0, "every decision is retracted");
        flow.map(|_| tally)
    }
}

impl Program for Counter {
    fn event_count(&self) -> usize {
        self.events
    }

    fn binds(&self, _: usize) -> bool {
        true
    }

    fn fill_set(&self, _: usize, set: &mut EventSet) {
        self.reads.iter().for_each(|read| set.insert(read.event));
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let thread = |event: usize| event.div_ceil(self.per_thread);
        for (a, b) in
            (0..=self.reads.len()).flat_map(|a| (0..=self.reads.len()).map(move |b| (a, b)))
        {
            if [a < b && thread(a) == thread(b), a == 0 && b != 0, true][input] {
                relation.insert(a, b);
            }
        }
    }

    fn reads(&self) -> &[Read] {
        &self.reads
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        &[]
    }

    fn read_from(&mut self, _: usize, _: EventId) -> bool {
        self.undone += 1;
        true
    }

    fn end_with(&mut self, _: usize, _: EventId) -> bool {
        unreachable!("no location is observed")
    }

    fn retract(&mut self) {
        self.undone -= 1;
    }

    fn settle(&mut self) -> bool {
        true
    }

    fn fill_same_value(&self, _: &mut Relation) {}

    fn allowed(&mut self, execution: &mut dyn Candidate) -> ControlFlow<()> {
        self.found
            .push((execution.sources().to_vec(), execution.choice(0)));
        ControlFlow::Continue(())
    }

    fn claim(&mut self, subtree: u64) -> bool {
        subtree % 3 == self.share
    }
}

/// Sequential consistency, under which each read-modify-write reads the write just before it.
fn sc(finish: impl FnOnce(&mut Sketch, Node)) -> Plan {
    let mut model = Sketch::new();
    let [po, initial_first, classes, all, rf] = [
        PO,
        INITIAL_FIRST,
        SAME_LOCATION,
        Op::AllEvents,
        Op::ReadsFrom,
    ]
    .map(|op| model.node(op));
    let co = model.choose(Op::Orders(classes, initial_first));
    let [id, read_by] = [Op::Identity(all), Op::Inverse(rf)].map(|op| model.node(op));
    let overwritten = model.node(Op::Sequence(read_by, co));
    let fr = model.node(Op::Difference(overwritten, id));
    let com = model.node(Op::Union3(rf, co, fr));
    let order = model.node(Op::Union(po, com));
    model.check(CheckKind::Require, "sc", Op::Acyclic(order));
    finish(&mut model, co);
    model.0.finish()
}

fn distinct(counter: &Counter) -> usize {
    counter.found.iter().collect::<BTreeSet<_>>().len()
}

#[test]
fn counts_the_interleavings_at_every_size() {
    for events in [0, 17, 33, 65, 129, 257] {
        let mut counter = Counter::new(3, 2, events);
        assert_eq!(
            counter
                .search(&sc(|_, _| {}), &Options::default())
                .unwrap()
                .allowed,
            90
        );
        assert_eq!(distinct(&counter), 90);
    }
}

#[test]
fn the_plain_search_tries_every_candidate() {
    let options = Options {
        plain: true,
        ..Options::default()
    };
    let tally = Counter::new(2, 2, 0)
        .search(&sc(|_, _| {}), &options)
        .unwrap();
    assert_eq!(
        (tally.tried, tally.allowed, tally.pruned[0]),
        (24 * 4 * 4 * 4 * 4, 6, 0)
    );
}

#[test]
fn nogoods_stand_in_for_most_refutations() {
    let mut counter = Counter::new(3, 3, 0);
    let options = Options {
        batch_after: Some(u64::MAX),
        ..Options::default()
    };
    let tally = counter.search(&sc(|_, _| {}), &options).unwrap();
    assert_eq!((tally.allowed, distinct(&counter)), (1680, 1680));
    // Without them, each of the 5,247 prefixes would have eight of its nine sources refuted.
    assert!(tally.pruned[0] + tally.rejected[0] < 5000, "{tally:?}");
}

#[test]
fn batches_keep_the_order_of_the_walk_wherever_they_take_over() {
    let found = |evaluations| {
        let options = Options {
            batch_after: Some(evaluations),
            ..Options::default()
        };
        let mut counter = Counter::new(4, 2, 0);
        counter.search(&sc(|_, _| {}), &options).unwrap();
        counter.found
    };
    let walked = found(u64::MAX);
    assert_eq!(walked.len(), 2520);
    for evaluations in [0, 1, 2, 30, 500, 2000] {
        assert!(found(evaluations) == walked, "after {evaluations}");
    }
}

#[test]
fn batches_drop_what_the_walk_had_begun_if_a_nogood_rules_it_out() {
    let mut model = Sketch::new();
    let [po, rf] = [PO, Op::ReadsFrom].map(|op| model.node(op));
    let order = model.node(Op::Union(po, rf));
    model.check(CheckKind::Require, "causal", Op::Acyclic(order));
    let plan = model.0.finish();
    for evaluations in 0..6 {
        let options = Options {
            batch_after: Some(evaluations),
            ..Options::default()
        };
        // The first source of event 1 lies in its future. The subtree under it is so small that
        // the walk enters it with no check.
        let mut counter = Counter::new(2, 2, 0);
        let sources = [vec![2, 0], vec![0], vec![0, 1], vec![0]];
        for (read, sources) in counter.reads.iter_mut().zip(sources) {
            read.sources = sources;
        }
        counter.search(&plan, &options).unwrap();
        let found: Vec<_> = counter.found.iter().map(|found| &found.0).collect();
        assert_eq!(found, [&[0, 0, 0, 0], &[0, 0, 1, 0]], "after {evaluations}");
    }
}

#[test]
fn subtrees_partition_the_executions_whichever_workers_use_batches() {
    let (plan, mut counter) = (sc(|_, _| {}), Counter::new(3, 3, 0));
    for (share, evaluations) in [(0, 0), (1, 100), (2, u64::MAX)] {
        let options = Options {
            split: true,
            batch_after: Some(evaluations),
            ..Options::default()
        };
        counter.share = share;
        assert!(counter.search(&plan, &options).unwrap().allowed > 0);
    }
    assert_eq!((counter.found.len(), distinct(&counter)), (1680, 1680));
}

/// The number of values of a choice made on two threads of two events.
fn options_of(choice: impl FnOnce(&mut Sketch) -> Op) -> u64 {
    let mut model = Sketch::new();
    let op = choice(&mut model);
    model.choose(op);
    let (plan, mut counter) = (model.0.finish(), Counter::new(2, 2, 0));
    counter
        .reads
        .iter_mut()
        .for_each(|read| read.sources = vec![0]);
    let count = counter.search(&plan, &Options::default()).unwrap().allowed;
    assert_eq!(distinct(&counter) as u64, count);
    count
}

#[test]
fn overlapping_options_count_once() {
    let sources = |pairs, seed| {
        options_of(|m| Op::Sources(m.node(Op::SetInput(0)), m.node(pairs), m.node(seed)))
    };
    assert_eq!(sources(SAME_LOCATION, Op::NoPairs), 5 * 5 * 5 * 5);
    assert_eq!(sources(SAME_LOCATION, SAME_LOCATION), 1);
    assert_eq!(
        sources(PO, Op::NoPairs),
        0,
        "a thread's first event has no option"
    );

    assert_eq!(
        options_of(|m| Op::Orientations(m.node(PO), m.node(Op::NoPairs))),
        4
    );
    let both_ways = options_of(|m| {
        let po = m.node(PO);
        let back = m.node(Op::Inverse(po));
        Op::Orientations(m.node(Op::Union(po, back)), m.node(Op::NoPairs))
    });
    assert_eq!(both_ways, 3 * 3);
}

#[test]
fn an_error_counts_only_if_a_candidate_reaches_it() {
    let reached = sc(|model, co| model.check(CheckKind::Error, "no order", Op::Empty(co)));
    let error = Counter::new(2, 1, 0)
        .search(&reached, &Options::default())
        .unwrap_err();
    assert!(error.to_string().ends_with("no order"), "{error}");

    let hidden = sc(|model, co| {
        model.check(CheckKind::Require, "nothing", Op::Empty(co));
        model.check(CheckKind::Error, "no order", Op::Empty(co));
    });
    assert_eq!(
        Counter::new(2, 1, 0)
            .search(&hidden, &Options::default())
            .unwrap()
            .allowed,
        0
    );
}

#[test]
fn a_given_order_is_checked_and_refuted() {
    let refutation = |pairs: &[(EventId, EventId)]| {
        let mut order = Relation::new(3);
        order.extend(pairs.iter().copied());
        let options = Options {
            given: vec![(0, order.into())],
            refute: true,
            ..Options::default()
        };
        let mut counter = Counter::new(1, 2, 0);
        (counter.reads[0].sources, counter.reads[1].sources) = (vec![0], vec![1]);
        let refutation = counter.search(&sc(|_, _| {}), &options).unwrap().refutation;
        refutation.map(|refutation| (refutation.obstacle, refutation.witness))
    };
    assert_eq!(refutation(&[(0, 1), (0, 2), (1, 2)]), None);
    assert_eq!(
        refutation(&[(0, 1), (0, 2), (2, 1)]),
        Some((Obstacle::Check(0), Witness::Cycle(vec![1, 2])))
    );
    assert_eq!(refutation(&[(0, 1), (1, 2)]), None);
    assert_eq!(
        refutation(&[(2, 1)]),
        Some((Obstacle::Check(0), Witness::Cycle(vec![1, 2])))
    );
    assert_eq!(
        refutation(&[(0, 1), (1, 2), (2, 0)]),
        Some((Obstacle::Choice(0), Witness::None))
    );
}
