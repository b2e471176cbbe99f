//! Judges a small execution without a search, if its choices leave nothing open.

use super::handles::NameId;
use super::reading::Reading;
use super::relations::Rows;
use super::sets::slot;
use super::vocabulary::{Source, Vocabulary};
use super::{Chosen, Execution, Pair, Witness};
use crate::compiled::{Code, Facts, Findings, Interpreter, Order, Stop};
use crate::description::CheckKind;
use crate::kernels::Level;
use crate::kernels::square::{Arena, CAPACITY, Slot};
use crate::plan::{Node, Op, Plan, Statement, Type};
use crate::predefined::Definition;
use crate::witness::{Values, witness};
use crate::{EventSet, Relation};

/// The relations of the last execution, and what the statements made of them.
pub(super) struct Whole {
    arena: Arena,
    inputs: Inputs,
    pub findings: Findings,
    code: Option<Code>,
    interpreter: Interpreter,
    compares_values: bool,
    /// The choices of orders, among the first 64, and the last name that each was given under.
    of_orders: u64,
    names: [NameId; 64],
    /// The inputs that follow from classes, and those that can have pairs without being given any.
    of_classes: Vec<(usize, Source)>,
    derived: Vec<(usize, Source)>,
}

struct Inputs {
    events: usize,
    /// Whether any pair was given by name.
    has_given_pairs: bool,
    /// Whether the inputs that follow from classes have their slots.
    is_complete: bool,
    relations: Vec<Slot>,
    reads_from: Slot,
    same_value: Slot,
    orders: Vec<Order>,
}

impl Whole {
    /// None if the plan is not first-order. A bad `CATC_SIMD` is for the engine to report.
    pub fn new(plan: &Plan, vocabulary: &Vocabulary, code: Option<Code>) -> Option<Self> {
        if plan.ops.iter().any(|op| op.result_type() == Type::Value) {
            return None;
        }
        let (mut of_classes, mut derived) = (Vec::new(), Vec::new());
        for &(input, source) in &vocabulary.relations {
            match source {
                Source::Given => {}
                _ if source.follows_from_classes() => of_classes.push((input, source)),
                _ => derived.push((input, source)),
            }
        }
        let mut of_orders = 0;
        for (choice, node) in plan.flow.choices.iter().enumerate().take(64) {
            of_orders |= u64::from(matches!(plan.ops[node.index()], Op::Orders(..))) << choice;
        }
        Some(Self {
            of_orders,
            names: [NameId::NOTHING; 64],
            of_classes,
            derived,
            arena: Arena::new(Level::detect().ok()?),
            inputs: Inputs {
                events: 0,
                has_given_pairs: false,
                is_complete: false,
                relations: vec![Slot::EMPTY; plan.description.inputs.len()],
                reads_from: Slot::EMPTY,
                same_value: Slot::EMPTY,
                orders: vec![Order::default(); plan.description.choices.len()],
            },
            findings: Findings::new(plan),
            code,
            interpreter: Interpreter::new(plan),
            compares_values: plan.ops.contains(&Op::SameValue),
        })
    }

    /// Runs the statements on the execution that has been read. An error check that fails leaves
    /// it undecided, for the engine to report.
    pub fn run(&mut self, plan: &Plan, reading: &mut Reading, x: &Execution) -> Result<(), Stop> {
        let events = reading.events(x).len();
        if events > CAPACITY || reading.bindings.current().may_fail {
            return Err(Stop::Undecided);
        }
        self.arena.reset(events);
        self.inputs.events = events;
        self.add_orders(plan, reading, x).ok_or(Stop::Undecided)?;
        self.add_sources(reading, x).ok_or(Stop::Undecided)?;
        self.add_relations(reading, x).ok_or(Stop::Undecided)?;
        self.findings.clear();
        let run = |code: Code| {
            code(
                &mut self.arena,
                &self.inputs.facts(reading),
                &mut self.findings,
            )
        };
        let mut outcome = self.code.map_or(Err(Stop::Unusual), run);
        if outcome == Err(Stop::Unusual) {
            outcome = self.interpret(plan, reading, x);
        }
        match outcome {
            Err(Stop::Failed(check)) if plan.description.checks[check].kind == CheckKind::Error => {
                Err(Stop::Undecided)
            }
            _ => outcome,
        }
    }

    #[inline(never)]
    fn interpret(&mut self, plan: &Plan, reading: &Reading, x: &Execution) -> Result<(), Stop> {
        self.complete_inputs(reading, x);
        self.findings.clear();
        let (arena, facts) = (&mut self.arena, self.inputs.facts(reading));
        (self.interpreter).run(plan, arena, &facts, &mut self.findings)
    }

    /// Gives slots to the inputs that follow from classes, if they have none.
    #[inline(never)]
    fn complete_inputs(&mut self, reading: &Reading, x: &Execution) {
        if std::mem::replace(&mut self.inputs.is_complete, true) {
            return;
        }
        let (arena, classes) = (&mut self.arena, reading.sets.classes());
        let (internal, initial) = (arena.partition(classes.threads), classes.initial_writes);
        for &(input, source) in &self.of_classes {
            self.inputs.relations[input] = match source {
                // A pair that is given may be added in place, so each has a slot of its own.
                Source::Derived(Definition::Internal) => arena.partition(classes.threads),
                Source::Derived(Definition::SameLocation) => arena.partition(classes.places),
                Source::Derived(Definition::External) => {
                    let all = reading.sets.block(0)[slot::ALL];
                    let (all, initial) = (arena.product(all, all), arena.product(initial, initial));
                    let others = arena.difference(all, internal);
                    arena.difference(others, initial)
                }
                _ if has_plain_order(reading, x) => arena.forward(internal),
                _ => from_rows(arena, &|rows| reading.derive(x, source, rows)),
            };
        }
    }

    /// None if pairs are given for `loc`, whose classes the orders rely on.
    #[inline]
    fn add_relations(&mut self, reading: &Reading, x: &Execution) -> Option<()> {
        let has_given_pairs = !x.extras.pairs.is_empty();
        if std::mem::replace(&mut self.inputs.has_given_pairs, has_given_pairs) {
            self.inputs.relations.fill(Slot::EMPTY);
        }
        self.inputs.is_complete = false;
        if has_given_pairs || !has_plain_order(reading, x) {
            self.complete_inputs(reading, x);
        }
        let (arena, relations) = (&mut self.arena, &mut self.inputs.relations);
        for &(input, source) in &self.derived {
            relations[input] = Slot::EMPTY;
            if matches!(source, Source::Derived(Definition::Rmw)) {
                if x.extras.may_have_any || !x.atomic_pairs.is_empty() {
                    (x.rmw_pairs()).for_each(|pair| arena.insert(&mut relations[input], pair));
                }
            } else {
                relations[input] = from_rows(arena, &|rows| reading.derive(x, source, rows));
            }
        }
        if has_given_pairs {
            let (mut pairs, loc) = (x.extras.pairs.iter(), const { NameId::predefined("loc") });
            pairs.all(|&(name, _)| name != loc).then_some(())?;
            reading.given_pairs(x, |input, pair| arena.insert(&mut relations[input], pair));
        }
        if self.compares_values {
            self.inputs.same_value = from_rows(arena, &|rows| reading.fill_same_value(x, rows));
        }
        Some(())
    }

    /// None if `rf` is ill-formed.
    #[inline]
    fn add_sources(&mut self, reading: &Reading, x: &Execution) -> Option<()> {
        let (mut reads, slot) = (
            reading.sets.block(0)[slot::READS],
            &mut self.inputs.reads_from,
        );
        *slot = Slot::EMPTY;
        if !x.extras.other_sources.is_empty() {
            x.check_sources().ok()?;
            x.sources().for_each(|pair| self.arena.insert(slot, pair));
        } else if reads != 0 {
            let rows = &mut self.arena.rows_mut(slot)[..x.events.len()];
            while reads != 0 {
                let (read, rest) = (reads.trailing_zeros() as usize, reads & (reads - 1));
                let (target, write) = (&x.events[read], x.events[read].source as usize);
                let source = x.events.get(write)?;
                let fits = source.place == target.place && source.written == target.read;
                if !fits || !source.writes() || write == read {
                    return None;
                }
                rows[write] |= reads ^ rest;
                reads = rest;
            }
        }
        let is_own_source = |&(read, write): &Pair| x.events[read].source as usize == write;
        (!x.atomic_pairs.iter().any(is_own_source)).then_some(())
    }

    /// None if anything is given but parts of orders, or something is wrong with those.
    #[inline]
    fn add_orders(&mut self, plan: &Plan, reading: &mut Reading, x: &Execution) -> Option<()> {
        for order in &mut self.inputs.orders {
            *order = Order::default();
        }
        let (mut lists, mut taken) = (x.orders.iter().peekable(), 0);
        while let Some(&(name, _)) = lists.peek() {
            // The chains of one choice mostly come together.
            let (choice, is_first) = self.claim(plan, reading, x, name, &mut taken)?;
            let (order, mut seen, mut twice) = (&mut self.inputs.orders[choice], 0_u64, 0);
            while let Some((_, events)) = lists.next_if(|list| list.0 == name) {
                let mut later = 0_u64;
                if events.len() > 1 {
                    let rows = &mut self.arena.rows_mut(&mut order.pairs)[..x.events.len()];
                    for &event in events.iter().rev() {
                        *rows.get_mut(event)? |= later;
                        twice |= later & 1 << event;
                        later |= 1 << event;
                    }
                    order.followers |= later & !(1 << events[0]);
                } else if events.iter().any(|&event| event >= x.events.len()) {
                    return None;
                }
                twice |= seen & later;
                seen |= later;
            }
            order.is_chains = is_first && twice == 0;
        }
        match x.extras.fixed.is_empty() {
            true => Some(()),
            false => self.add_fixed(plan, reading, x, taken),
        }
    }

    #[inline(never)]
    fn add_fixed(
        &mut self,
        plan: &Plan,
        reading: &mut Reading,
        x: &Execution,
        mut taken: u64,
    ) -> Option<()> {
        for &(name, ref value) in &x.extras.fixed {
            let (choice, _) = self.claim(plan, reading, x, name, &mut taken)?;
            let Chosen::Relation(value) = value else {
                return None;
            };
            let order = &mut self.inputs.orders[choice];
            order.is_chains = false;
            for (from, to) in value.iter() {
                x.record(from.max(to)).ok()?;
                self.arena.insert(&mut order.pairs, (from, to));
            }
        }
        Some(())
    }

    /// Adds to `taken` the choice that has a name, and tells whether it is new there. None unless
    /// it is one of `of_orders`, and is given under no other name.
    #[inline(always)]
    fn claim(
        &mut self,
        plan: &Plan,
        reading: &mut Reading,
        x: &Execution,
        name: NameId,
        taken: &mut u64,
    ) -> Option<(usize, bool)> {
        let choice = reading.choice_named(plan, x, name)?;
        let bit = 1_u64
            .checked_shl(choice as u32)
            .filter(|bit| self.of_orders & bit != 0)?;
        let is_first = std::mem::replace(taken, *taken | bit) & bit == 0;
        let is_same = std::mem::replace(&mut self.names[choice], name) == name;
        (is_first || is_same).then_some((choice, is_first))
    }

    /// The value of a choice that the last run reached.
    pub fn chosen(&self, choice: usize) -> Relation {
        self.relation_in(self.findings.chosen[choice])
    }

    /// The events that fail a check in the last run, and the number of choices before it.
    pub fn witness(
        &mut self,
        plan: &Plan,
        reading: &Reading,
        x: &Execution,
        failed: usize,
    ) -> Option<(Witness, usize)> {
        let mut choices = 0;
        let holds = plan.statements.iter().find_map(|statement| {
            choices += usize::from(matches!(statement, Statement::Choose { .. }));
            match *statement {
                Statement::Test { check, holds, .. } if check == failed => Some(holds),
                _ => None,
            }
        })?;
        if self.code.is_some() {
            self.complete_inputs(reading, x);
            let (facts, chosen) = (self.inputs.facts(reading), &self.findings.chosen);
            (self.interpreter)
                .run_check(plan, &mut self.arena, &facts, chosen, (failed, holds))
                .ok()?;
        }
        Some((witness(&plan.ops, holds, self), choices))
    }

    fn relation_in(&self, slot: Slot) -> Relation {
        Relation::from_rows(&self.arena.rows(slot)[..self.inputs.events])
    }
}

/// Whether `po` relates each event to all the higher ones of its thread, and no others.
#[inline]
fn has_plain_order(reading: &Reading, x: &Execution) -> bool {
    let orders_halves = x.atomic_pairs.is_empty() || reading.vocabulary.is_for_c;
    x.extras.wide_accesses.is_empty() && orders_halves && reading.registers.events.is_empty()
}

fn from_rows(arena: &mut Arena, write: &dyn Fn(&mut Rows<'_>)) -> Slot {
    arena.add(|words| {
        write(&mut Rows { words, stride: 1 });
        words.iter().fold(0, |any, row| any | row) != 0
    })
}

impl Values for Whole {
    fn relation(&mut self, node: Node) -> Relation {
        self.relation_in(self.interpreter.slot(node))
    }

    fn set(&mut self, node: Node) -> EventSet {
        let mut set = EventSet::new(CAPACITY);
        set.words_mut()[0] = self.interpreter.value(node);
        set
    }

    fn truth(&mut self, node: Node) -> bool {
        self.interpreter.value(node) != 0
    }
}

impl Inputs {
    #[inline(always)]
    fn facts<'a>(&'a self, reading: &'a Reading) -> Facts<'a> {
        let sets = reading.sets.block(0);
        Facts {
            sets: &sets[slot::INPUTS..],
            relations: &self.relations,
            bound: &reading.bindings.current().bound,
            classes: (!self.is_complete).then(|| reading.sets.classes()),
            all: sets[slot::ALL],
            final_writes: sets[slot::FINAL_WRITES],
            reads_from: self.reads_from,
            same_value: self.same_value,
            orders: &self.orders,
        }
    }
}
