//! Judges a small execution without a search, if its choices leave nothing open.

use super::reading::Reading;
use super::relations::Rows;
use super::sets::slot;
use super::{Chosen, Execution, Witness};
use crate::compiled::{Code, Facts, Findings, Interpreter, Order, Stop};
use crate::description::CheckKind;
use crate::kernels::Level;
use crate::kernels::square::{Arena, CAPACITY, Slot};
use crate::plan::{Node, Op, Plan, Statement, Type};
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
}

struct Inputs {
    events: usize,
    relations: Vec<Slot>,
    reads_from: Slot,
    same_value: Slot,
    orders: Vec<Order>,
}

impl Whole {
    /// None if the plan is not first-order. A bad `CATC_SIMD` is for the engine to report.
    pub fn new(plan: &Plan, code: Option<Code>) -> Option<Self> {
        if plan.ops.iter().any(|op| op.result_type() == Type::Value) {
            return None;
        }
        Some(Self {
            arena: Arena::new(Level::detect().ok()?),
            inputs: Inputs {
                events: 0,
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

    /// Runs the statements on the execution that has been read. No error counts as failed.
    pub fn run(&mut self, plan: &Plan, reading: &mut Reading, x: &Execution) -> Result<(), Stop> {
        let events = reading.events(x).len();
        if events > CAPACITY || reading.bindings.current().may_fail {
            return Err(Stop::Undecided);
        }
        self.arena.reset(events);
        self.inputs.events = events;
        self.add_orders(plan, reading, x).ok_or(Stop::Undecided)?;
        self.add_relations(reading, x);
        self.findings.clear();
        let (arena, facts) = (&mut self.arena, self.inputs.facts(reading));
        let outcome = match self.code {
            Some(code) => code(arena, &facts, &mut self.findings),
            None => (self.interpreter).run(plan, arena, &facts, &mut self.findings),
        };
        match outcome {
            Err(Stop::Failed(check)) if plan.description.checks[check].kind == CheckKind::Error => {
                Err(Stop::Undecided)
            }
            _ => outcome,
        }
    }

    #[inline]
    fn add_relations(&mut self, reading: &Reading, x: &Execution) {
        for &(input, source) in &reading.vocabulary.relations {
            self.inputs.relations[input] = match reading.is_surely_empty(x, source) {
                true => Slot::EMPTY,
                false => self.arena.add(|words| {
                    let rows = &mut Rows::<true> { words, stride: 1 };
                    reading.fill_relation(x, (input, source), rows);
                }),
            };
        }
        self.inputs.reads_from = self.arena.add(|words| {
            let rows = &mut Rows::<true> { words, stride: 1 };
            (x.reads_from.iter()).for_each(|&(write, read)| rows.insert(write, read));
        });
        if self.compares_values {
            let fill = |words: &mut _| reading.fill_same_value(x, &mut Rows { words, stride: 1 });
            self.inputs.same_value = self.arena.add(fill);
        }
    }

    /// None if anything is given but parts of orders, or something is wrong with those.
    #[inline]
    fn add_orders(&mut self, plan: &Plan, reading: &mut Reading, x: &Execution) -> Option<()> {
        let mut used = 0;
        for (choice, order) in self.inputs.orders.iter_mut().enumerate() {
            let (mut own, mut is_sound, mut twice) = (None, true, 0);
            let pairs = self.arena.add(|rows| {
                let mut seen = 0_u64;
                for (name, events) in x.orders.iter() {
                    if reading.choice_named(plan, x, name) == Some(choice) {
                        is_sound &= *own.get_or_insert(name) == name;
                        let mut later = 0;
                        for &event in events.iter().rev() {
                            if event >= x.events.len() {
                                is_sound = false;
                                return;
                            }
                            rows[event] |= later;
                            later |= 1 << event;
                            twice |= seen & 1 << event;
                            seen |= 1 << event;
                        }
                        used += 1;
                    }
                }
                for (name, value) in &x.fixed {
                    if let (Chosen::Relation(value), true) =
                        (value, reading.choice_named(plan, x, *name) == Some(choice))
                    {
                        is_sound &= *own.get_or_insert(*name) == *name;
                        is_sound &= value.event_count() <= x.events.len();
                        for (from, row) in rows.iter_mut().enumerate().take(value.event_count()) {
                            *row |= value.row(from)[0];
                        }
                        (twice, used) = (1, used + 1);
                    }
                }
            });
            let is_of_orders =
                || matches!(plan.ops[plan.flow.choices[choice].index()], Op::Orders(..));
            if !is_sound || own.is_some() && !is_of_orders() {
                return None;
            }
            let is_strict = own.is_some() && twice == 0;
            *order = Order { pairs, is_strict };
        }
        (used == x.orders.len() + x.fixed.len()).then_some(())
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
    #[inline]
    fn facts<'a>(&'a self, reading: &'a Reading) -> Facts<'a> {
        let sets = reading.sets.block(0);
        Facts {
            sets: &sets[slot::INPUTS..],
            relations: &self.relations,
            bound: &reading.bindings.current().bound,
            all: sets[slot::ALL],
            final_writes: sets[slot::FINAL_WRITES],
            reads_from: self.reads_from,
            same_value: self.same_value,
            orders: &self.orders,
        }
    }
}
