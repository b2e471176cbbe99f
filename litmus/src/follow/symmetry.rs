//! Finds the threads that can change places, in the code and in the test's condition alike.
//!
//! If one order of such threads has a bug, every order has. So verification keeps only the
//! executions in which they first write one location in the order of their numbers.

use crate::datum::Datum;
use crate::paths::Peers;
use crate::symbols::Register;
use crate::test::Test;
use crate::test::observed::Holder;
use crate::test::proposition::{Proposition, Side};
use crate::text::Span;
use crate::thread::path::{Kind, Operand, ThreadPath};
use crate::thread::unfold::{Point, Replay};

/// The outline of a thread, with no sign of where its code stands or what its registers are called.
pub(super) struct Code {
    runs: Vec<Run>,
    /// The registers, in the order of their first mention.
    registers: Vec<Register>,
}

#[derive(PartialEq)]
struct Run {
    thread_path: ThreadPath,
    presets: Vec<(Register, Operand)>,
    /// The number of each register that those two mention.
    numbers: Vec<usize>,
    /// Each visit, as the number of its point and the events before it.
    visits: Vec<(usize, usize)>,
    ending: Option<std::mem::Discriminant<crate::thread::Stop>>,
}

fn number<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|it| *it == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

impl Code {
    pub fn new(replays: &[(Replay, usize)]) -> Self {
        let (mut registers, mut points, mut runs) = (Vec::new(), Vec::<Point>::new(), Vec::new());
        for (
            Replay {
                thread_path,
                log,
                ending,
            },
            _,
        ) in replays
        {
            let (mut thread_path, mut presets) = (thread_path.clone(), log.presets.clone());
            let mut numbers = Vec::new();
            let mut rename = |it: &mut Register| {
                numbers.push(number(
                    &mut registers,
                    std::mem::replace(it, Register::fixed(0)),
                ));
            };
            for record in &mut thread_path.events {
                (record.instruction, record.span) = Default::default();
                if let Kind::ReadRegister(register) | Kind::WriteRegister(register) =
                    &mut record.kind
                {
                    rename(register);
                }
            }
            presets.iter_mut().for_each(|it| rename(&mut it.0));
            thread_path.registers.clear();
            thread_path.term_spans.clear();
            let halt = thread_path.halt.as_mut().map(|it| &mut it.span);
            let failure = thread_path.failure.as_mut().map(|it| &mut it.1);
            let spans = [
                thread_path.undefined.as_mut(),
                thread_path.cut.as_mut(),
                halt,
                failure,
            ];
            (spans.into_iter().flatten()).for_each(|span| *span = Span::default());
            let visits = log.visits.iter();
            runs.push(Run {
                thread_path,
                presets,
                numbers,
                visits: (visits.map(|it| (number(&mut points, it.point), it.events))).collect(),
                ending: ending.as_ref().err().map(std::mem::discriminant),
            });
        }
        Self { runs, registers }
    }

    /// The first fixed address that the code writes.
    fn first_written(&self) -> Option<Datum> {
        let mut events = self.runs.iter().flat_map(|run| &run.thread_path.events);
        events.find_map(|record| match record.address {
            Some(Operand::Known(address)) if record.kind.writes() => Some(address),
            _ => None,
        })
    }
}

/// The groups of two or more threads that can change places.
pub(super) fn find(test: &Test, codes: &[Code]) -> Vec<Peers> {
    let mut groups = Vec::<Peers>::new();
    // A model can tell threads apart by their scopes.
    for (thread, code) in codes
        .iter()
        .enumerate()
        .filter(|_| test.scopes.is_none() && test.code.grid().is_none())
    {
        let is_like = |peers: &&mut Peers| {
            let other = peers.threads[0];
            let form = |a, b| Form { test, codes, a, b }.of_test();
            codes[other].runs == code.runs && form(other, thread) == form(thread, other)
        };
        match groups.iter_mut().find(is_like) {
            Some(peers) => peers.threads.push(thread),
            None => groups.extend(code.first_written().map(|address| Peers {
                threads: vec![thread],
                address,
            })),
        }
    }
    groups.retain(|peers| peers.threads.len() > 1);
    groups
}

/// Spells what a test observes, with two of its threads as `a` and `b`.
struct Form<'a> {
    test: &'a Test,
    codes: &'a [Code],
    a: usize,
    b: usize,
}

impl Form<'_> {
    fn of_test(&self) -> [String; 3] {
        let test = self.test;
        let slots = (0..test.observed.slots.len()).map(|slot| self.of_slot(slot));
        let filter = test.filter.as_ref().map(|it| self.of(it));
        [
            unordered("", slots),
            self.of(&test.proposition),
            filter.unwrap_or_default(),
        ]
    }

    fn of_slot(&self, slot: usize) -> String {
        let slot = self.test.observed.slots[slot];
        match slot.holder {
            Holder::Register(thread, register) if thread == self.a || thread == self.b => {
                let mut registers = self.codes[thread].registers.iter();
                let number = registers.position(|&it| it == register);
                format!("{:?}", (thread == self.a, number, slot.width))
            }
            _ => format!("{slot:?}"),
        }
    }

    fn of(&self, proposition: &Proposition) -> String {
        let item = |item: usize| {
            let slots = self.test.observed.items[item].slots.clone();
            String::from_iter(slots.map(|slot| self.of_slot(slot)))
        };
        let each =
            |name, parts: &[Proposition]| unordered(name, parts.iter().map(|it| self.of(it)));
        match proposition {
            Proposition::Constant(truth) => truth.to_string(),
            Proposition::Has(it, constants) => format!("has({}{constants:?})", item(*it)),
            Proposition::Same(a, b) => unordered("same", [item(*a), item(*b)].into_iter()),
            Proposition::Compare(op, sides) => {
                let side = |side| match side {
                    Side::Item(it) => item(it),
                    Side::Constant(datum) => format!("{datum:?}"),
                };
                format!("{op:?}({:?})", sides.map(side))
            }
            Proposition::Not(part) => format!("not({})", self.of(part)),
            Proposition::And(parts) => each("and", parts),
            Proposition::Or(parts) => each("or", parts),
            Proposition::Implies(parts) => {
                format!("implies({},{})", self.of(&parts[0]), self.of(&parts[1]))
            }
        }
    }
}

fn unordered(name: &str, parts: impl Iterator<Item = String>) -> String {
    let parts = std::collections::BTreeSet::from_iter(parts);
    format!("{name}({})", Vec::from_iter(parts).join(","))
}
