//! What a model's predefined names mean in a language, and the sets among them.

use cat_runtime::description::{Input, InputKind};
use cat_runtime::{Description, EventSet, Relation};

use super::relations::Pairing;
use super::{Entry, NO_CELL, Path};
use crate::lang::Language;
use crate::thread::trace::{Kind, Sets};

/// A model's inputs, resolved for one language.
pub(crate) struct Inputs<'m> {
    meanings: Vec<Meaning<'m>>,
    /// Whether `_` holds register events.
    sees_registers: bool,
    /// Whether any input can mention a register event.
    pub needs_registers: bool,
}

#[derive(Clone, Copy)]
enum Meaning<'m> {
    Unbound,
    Empty,
    Everything,
    /// The events of `_` that pass a test.
    Such(fn(&Entry<'_>) -> bool),
    Marked(Sets),
    Tag(&'m str),
    Region(&'m str),
    Location(&'m str),
    Scope(&'m str),
    Pairs(Pairing),
}

impl<'m> Inputs<'m> {
    pub fn new(description: &'m Description, language: &Language) -> Self {
        let resolve = |input: &'m Input| match input.kind {
            InputKind::Set => set(&input.name, language),
            InputKind::Relation => relation(&input.name),
            InputKind::Tag => Meaning::Tag(&input.name),
            InputKind::Region => Meaning::Region(&input.name),
            InputKind::Location => Meaning::Location(&input.name),
            InputKind::Scope => Meaning::Scope(&input.name),
            _ => Meaning::Unbound,
        };
        let meanings: Vec<_> = description.inputs.iter().map(resolve).collect();
        let sees_registers = description.sees_registers;
        let mentions_registers = |meaning: &Meaning<'_>| match meaning {
            Meaning::Pairs(pairing) => pairing.mentions_registers(),
            _ => false,
        };
        Self {
            needs_registers: sees_registers || meanings.iter().any(mentions_registers),
            meanings,
            sees_registers,
        }
    }

    pub fn binds(&self, input: usize, path: &Path<'_>) -> bool {
        match self.meanings[input] {
            Meaning::Unbound => false,
            Meaning::Scope(_) => path.unfolding.scopes.is_some(),
            _ => true,
        }
    }

    pub fn fill_set(&self, input: usize, path: &Path<'_>, set: &mut EventSet) {
        fn fill(set: &mut EventSet, events: &[Entry<'_>], belongs: impl Fn(&Entry<'_>) -> bool) {
            for (word, events) in set.words_mut().iter_mut().zip(events.chunks(64)) {
                *word = events
                    .iter()
                    .rev()
                    .fold(0, |word, event| word << 1 | u64::from(belongs(event)));
            }
        }
        let (unfolding, events) = (
            path.unfolding,
            &path.events[..path.universe(self.sees_registers)],
        );
        match self.meanings[input] {
            Meaning::Everything => fill(set, events, |_| true),
            Meaning::Such(belongs) => fill(set, events, belongs),
            Meaning::Marked(sets) => fill(set, events, |event| {
                event.record.marks.sets.intersects(sets)
            }),
            Meaning::Tag(name) => {
                if let Some(bit) = unfolding.tags.iter().position(|tag| tag == name) {
                    fill(set, events, |event| {
                        event.record.marks.tags.0 >> bit & 1 != 0
                    });
                }
            }
            Meaning::Region(name) => fill(set, events, |event| {
                let location = unfolding.location(event.cell);
                unfolding
                    .test
                    .regions
                    .iter()
                    .any(|region| Some(region.location) == location && region.name == name)
            }),
            Meaning::Location(name) => {
                if let Some(location) = unfolding.symbols.find_location(name) {
                    fill(set, events, |event| {
                        unfolding.location(event.cell) == Some(location)
                    });
                }
            }
            Meaning::Unbound | Meaning::Empty | Meaning::Scope(_) | Meaning::Pairs(_) => {}
        }
    }

    pub fn fill_relation(&self, input: usize, path: &Path<'_>, relation: &mut Relation) {
        match self.meanings[input] {
            Meaning::Pairs(pairing) => pairing.fill(path, self.sees_registers, relation),
            Meaning::Scope(scope) => {
                super::relations::fill_scope(scope, path, self.sees_registers, relation)
            }
            _ => {}
        }
    }
}

fn set(name: &str, language: &Language) -> Meaning<'static> {
    if let Some(&(_, sets)) = language.sets.iter().find(|(own, _)| *own == name) {
        return if sets == Sets::NONE {
            Meaning::Empty
        } else {
            Meaning::Marked(sets)
        };
    }
    Meaning::Such(match name {
        "_" => return Meaning::Everything,
        "M" | "Exp" | "EXEC" => |event| event.record.kind.is_memory(),
        "R" => |event| event.record.kind.reads(),
        "W" => |event| event.record.kind.writes(),
        "IW" => |event| event.thread.is_none(),
        "F" => |event| event.record.kind == Kind::Fence,
        "B" => |event| matches!(event.record.kind, Kind::Branch | Kind::Predicate),
        "BCC" => |event| event.record.kind == Kind::Branch,
        "PRED" => |event| event.record.kind == Kind::Predicate,
        "Rreg" => |event| matches!(event.record.kind, Kind::ReadRegister(_)),
        "Wreg" => |event| matches!(event.record.kind, Kind::WriteRegister(_)),
        "DATA" => return Meaning::Marked(Sets::DATA),
        "NDATA" => |event| !event.record.marks.sets.intersects(Sets::DATA),
        "AMO" => return Meaning::Marked(Sets::AMO),
        "NExp" | "SPEC" | "SPURIOUS" => return Meaning::Empty,
        _ if !language.is_machine => return Meaning::Unbound,
        "X" => return Meaning::Marked(Sets::ATOMIC),
        "no-loc" => |event| event.cell == NO_CELL && event.record.kind.register().is_none(),
        "CutOff" | "T" | "TLBI" | "FAULT" | "FAULT-RD" | "FAULT-WR" | "EXC-ENTRY" | "EXC-RET" => {
            return Meaning::Empty;
        }
        _ => return Meaning::Unbound,
    })
}

fn relation(name: &str) -> Meaning<'static> {
    const EMPTY: [&str; 6] = [
        "partial_po",
        "aligned",
        "control",
        "success",
        "tst",
        "equiv-spec",
    ];
    match Pairing::named(name) {
        Some(pairing) => Meaning::Pairs(pairing),
        None if EMPTY.contains(&name) => Meaning::Empty,
        None => Meaning::Unbound,
    }
}
