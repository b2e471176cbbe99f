//! What a model's predefined names mean in a language, and the sets among them.

use cat_runtime::description::{Dialect, Input, InputKind};
use cat_runtime::predefined::{self, Auxiliary, Definition, Predefined};
use cat_runtime::{Description, EventId, EventSet, Relation};

use super::relations::Pairing;
use super::system::SystemName;
use super::{Entry, NO_CELL, Path, Unfolding};
use crate::datum::Datum;
use crate::lang::Language;
use crate::mode::Mode;
use crate::thread::Sets;
use crate::thread::path::{Event, Kind, Marks, Record};

/// A model's inputs, resolved for one language and mode.
pub(crate) struct Inputs<'m> {
    meanings: Vec<Meaning<'m>>,
    definitions: Vec<Option<Definition>>,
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
    /// As `Tag`, and the initial writes of the locations that the code gives that tag.
    Tagged(&'static str),
    Region(&'m str),
    Location(&'m str),
    Scope(&'m str),
    Pairs(Pairing),
    /// A relation that a GPU's test gives.
    Grid(Definition),
    System(SystemName),
}

type Values<'a> = &'a dyn Fn(EventId) -> Option<Datum>;

impl<'m> Inputs<'m> {
    pub fn new(description: &'m Description, language: &dyn Language, mode: Mode) -> Self {
        let resolve = |input: &'m Input| match input.kind {
            InputKind::Set if description.dialect == Dialect::Dartagnan => {
                dartagnan_set(&input.name, language)
            }
            InputKind::Set | InputKind::Relation => {
                let usual = named(&input.name, language, description.dialect);
                in_mode(&input.name, mode, usual).unwrap_or(usual)
            }
            InputKind::Tag => Meaning::Tag(&input.name),
            InputKind::Region => Meaning::Region(&input.name),
            InputKind::Location => Meaning::Location(&input.name),
            InputKind::Scope => Meaning::Scope(&input.name),
            _ => Meaning::Unbound,
        };
        let meanings: Vec<_> = description.inputs.iter().map(resolve).collect();
        let definition = |input: &Input| {
            let is_named = matches!(input.kind, InputKind::Set | InputKind::Relation);
            Some(
                predefined::find(&input.name)
                    .filter(|_| is_named)?
                    .definition,
            )
        };
        let sees_registers = description.sees_registers;
        let mentions_registers = |meaning: &Meaning<'_>| match meaning {
            Meaning::Pairs(pairing) => pairing.mentions_registers,
            _ => false,
        };
        Self {
            needs_registers: sees_registers || meanings.iter().any(mentions_registers),
            meanings,
            definitions: description.inputs.iter().map(definition).collect(),
            sees_registers,
        }
    }

    pub fn binds(&self, input: usize, unfolding: &Unfolding<'_>) -> bool {
        match self.meanings[input] {
            Meaning::Unbound => false,
            Meaning::Scope(_) => unfolding.scopes.is_some(),
            _ => true,
        }
    }

    /// Whether the members of an input may be known only with the values.
    pub fn awaits_values(&self, input: usize, unfolding: &Unfolding<'_>) -> bool {
        matches!(self.meanings[input], Meaning::System(name) if name.awaits_values(unfolding))
    }

    /// Whether an input is bound, and has no member on any path.
    pub fn is_empty(&self, input: usize) -> bool {
        matches!(self.meanings[input], Meaning::Empty)
    }

    /// Whether a later use of an event's value can put it in a set, or take it out.
    pub fn depends_on_later_events(&self, input: usize) -> bool {
        match self.meanings[input] {
            Meaning::Marked(sets) => sets.intersects(Sets::FLOW),
            _ => self.definition(input) == Some(Definition::NotData),
        }
    }

    pub fn is_program_order(&self, input: usize) -> bool {
        self.definition(input) == Some(Definition::ProgramOrder)
    }

    /// What the table of predefined names says of a set or a relation.
    pub fn definition(&self, input: usize) -> Option<Definition> {
        self.definitions[input]
    }

    /// Whether an event of which only the kind and the lasting marks are known must be in a set,
    /// and whether it may.
    pub fn membership(
        &self,
        input: usize,
        unfolding: &Unfolding<'_>,
        (kind, marks): (Kind, Marks),
        is_initial: bool,
    ) -> (bool, bool) {
        let belongs = |flow: Sets, cell| {
            let mut record = Record {
                kind,
                marks,
                ..unfolding.initial_write
            };
            record.marks.sets |= flow;
            let (thread, local) = ((!is_initial).then_some(0), Event(0));
            let entry = Entry {
                record: &record,
                thread,
                local,
                cell,
            };
            match self.meanings[input] {
                Meaning::Everything => Some(true),
                Meaning::Such(belongs) => Some(belongs(&entry)),
                Meaning::Marked(sets) => Some(record.marks.sets.intersects(sets)),
                Meaning::Tagged(name) if is_initial && unfolding.tags_a_location(name) => None,
                Meaning::Tag(name) | Meaning::Tagged(name) => {
                    Some(unfolding.tags(&record).any(|tag| tag == name))
                }
                Meaning::Unbound | Meaning::Empty => Some(false),
                _ => None,
            }
        };
        // An access to memory that counts has a cell. Any other event may have none.
        let cell = if kind.is_memory() { 0 } else { NO_CELL };
        let cases = [belongs(Sets::NONE, 0), belongs(Sets::FLOW, cell)];
        (cases == [Some(true); 2], cases != [Some(false); 2])
    }

    /// `value` gives what an event reads or writes, if that is known.
    pub fn fill_set(&self, input: usize, path: &Path<'_>, value: Values<'_>, set: &mut EventSet) {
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
            Meaning::Tagged(name) => fill(set, events, |event| match event.thread {
                Some(_) => unfolding.tags(event.record).any(|tag| tag == name),
                None => (unfolding.location(event.cell))
                    .is_some_and(|it| unfolding.test.code.tags_location(it, name)),
            }),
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
            Meaning::System(name) => name.fill_set(path, events, value, set),
            Meaning::Unbound
            | Meaning::Empty
            | Meaning::Scope(_)
            | Meaning::Pairs(_)
            | Meaning::Grid(_) => {}
        }
    }

    pub fn fill_relation(
        &self,
        input: usize,
        path: &Path<'_>,
        value: Values<'_>,
        relation: &mut Relation,
    ) {
        match self.meanings[input] {
            Meaning::Pairs(pairing) => pairing.fill(path, self.sees_registers, relation),
            Meaning::Grid(definition) => path.fill_from_grid(definition, relation),
            Meaning::System(name) => name.fill_relation(path, value, relation),
            Meaning::Scope(scope) => {
                super::relations::fill_scope(scope, path, self.sees_registers, relation)
            }
            _ => {}
        }
    }
}

/// The sets that hold an event with these marks, and that not every machine has.
pub(crate) fn own_sets(sets: Sets, language: &dyn Language, dialect: Dialect) -> Vec<&'static str> {
    let is_own = |row: &&Predefined| {
        let is_common = row.is_always_bound()
            || row.is_newer()
            || row.definition == Definition::Atomics && language.is_machine();
        !is_common && row.languages.contains(&language.name())
    };
    let holds = |row: &&Predefined| match meaning(row, language, dialect) {
        Meaning::Marked(marks) => marks.intersects(sets),
        _ => {
            row.definition == Definition::SystemMark
                && Sets::find(row.name).is_some_and(|it| it.intersects(sets))
        }
    };
    let rows = predefined::all().iter().filter(is_own).filter(holds);
    rows.map(|row| row.name).collect()
}

fn named(name: &str, language: &dyn Language, dialect: Dialect) -> Meaning<'static> {
    match (predefined::find(name), Auxiliary::named(name)) {
        (Some(row), _) if row.languages_in(dialect).contains(&language.name()) => {
            meaning(row, language, dialect)
        }
        (_, Some(Auxiliary::Numbering)) if !language.has_partial_orders() => Meaning::Unbound,
        (_, Some(auxiliary)) => Meaning::Pairs(Pairing::auxiliary(auxiliary)),
        _ if name == "_" => Meaning::Everything,
        _ => Meaning::Unbound,
    }
}

/// What a name means in a system-level or mixed-size test, where that is not its `usual` meaning.
fn in_mode(name: &str, mode: Mode, usual: Meaning<'_>) -> Option<Meaning<'static>> {
    if mode.is_plain() {
        return None;
    }
    let is_mark = predefined::find(name).is_some_and(|it| it.definition == Definition::SystemMark);
    Some(match name {
        "aligned" if mode.cells.is_some() => Meaning::Pairs(Pairing::aligned()),
        "inv-domain" if mode.has_tables => Meaning::Pairs(Pairing::invalidations()),
        "B" if mode.is_system => Meaning::Such(|Entry { record, .. }| {
            matches!(record.kind, Kind::Branch | Kind::Predicate)
                || record.marks.sets.intersects(Sets::RETURNS_FROM_HANDLER)
        }),
        _ if is_mark && mode.is_system && !matches!(usual, Meaning::Unbound) => {
            Meaning::Marked(Sets::find(name)?)
        }
        _ => Meaning::System(SystemName::of(name, mode)?),
    })
}

/// In Dartagnan's dialect every set is bound, and a few hold other events.
fn dartagnan_set(name: &str, language: &dyn Language) -> Meaning<'static> {
    match (name, language.name(), predefined::find(name)) {
        ("A", "X86" | "X86_64", _) => Meaning::Marked(Sets::PAIRED),
        ("X", "RISCV", _) => Meaning::Such(|Entry { record, .. }| {
            record.kind.writes() && record.marks.sets.intersects(Sets::EXCLUSIVE)
        }),
        ("RMW" | "NAL", _, Some(row)) => meaning(row, language, Dialect::Dartagnan),
        _ => match named(name, language, Dialect::Dartagnan) {
            Meaning::Unbound => Meaning::Empty,
            meaning => meaning,
        },
    }
}

fn meaning(row: &Predefined, language: &dyn Language, dialect: Dialect) -> Meaning<'static> {
    const NO_RETURN: Sets = Sets::named("NoRet");
    let is_master = dialect == Dialect::Herd7Master;
    let marked = |name: &str| Sets::find(name).unwrap_or_default();
    let updates = |usual| language.update_mark().unwrap_or(usual);
    Meaning::Such(match row.definition {
        definition if definition.is_usually_empty() => return Meaning::Empty,
        Definition::Accesses => |event| event.record.kind.is_memory(),
        Definition::Reads => |event| event.record.kind.reads(),
        Definition::Writes => |event| event.record.kind.writes(),
        Definition::InitialWrites => |event| event.thread.is_none(),
        Definition::SameVirtualAddress
        | Definition::InScope
        | Definition::BarrierPartners
        | Definition::SystemSynchronises
        | Definition::SameGroup(_) => return Meaning::Grid(row.definition),
        Definition::Tagged => return Meaning::Tagged(row.name),
        Definition::Fences => |Entry { record, .. }| {
            record.kind == Kind::Fence && !record.marks.sets.intersects(Sets::NO_FENCE)
        },
        Definition::Branches => |event| event.record.kind == Kind::Branch,
        Definition::Predicates => |event| event.record.kind == Kind::Predicate,
        Definition::Union(["BCC", "PRED"]) => {
            |event| matches!(event.record.kind, Kind::Branch | Kind::Predicate)
        }
        Definition::RegisterReads => |event| matches!(event.record.kind, Kind::ReadRegister(_)),
        Definition::RegisterWrites => |event| matches!(event.record.kind, Kind::WriteRegister(_)),
        Definition::NotData if !is_master => {
            |event| !event.record.marks.sets.intersects(Sets::DATA)
        }
        Definition::Unlocated => {
            |event| event.cell == NO_CELL && event.record.kind.register().is_none()
        }
        definition => {
            return Meaning::Marked(match definition {
                _ if definition.is_marked() => marked(row.name),
                Definition::Union(parts) => {
                    (parts.iter()).fold(Sets::NONE, |all, part| all | marked(part))
                }
                Definition::NotData => Sets::ADDR,
                Definition::TotalFences => Sets::TOTAL,
                Definition::NonAtomic => Sets::NON_ATOMIC,
                Definition::Exclusives => Sets::EXCLUSIVE,
                Definition::Atomics if is_master => updates(Sets::ATOMIC | NO_RETURN),
                Definition::Atomics | Definition::Updates => updates(Sets::PAIRED),
                _ => return Pairing::of(definition).map_or(Meaning::Unbound, Meaning::Pairs),
            });
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::LANGUAGES;

    #[test]
    fn each_name_of_the_system_level_has_a_meaning_in_some_mode() {
        let all = Mode {
            is_system: true,
            has_tables: true,
            has_tags: true,
            has_fetch: true,
            ..Mode::default()
        };
        for row in predefined::all() {
            let is_wanted =
                row.definition.is_usually_empty() && row.definition != Definition::Empty;
            let meaning = in_mode(row.name, all, Meaning::Empty);
            assert!(
                !is_wanted || meaning.is_some() || row.name == "aligned",
                "{}",
                row.name
            );
        }
    }

    #[test]
    fn each_language_binds_the_names_that_the_table_gives_it() {
        use Definition::{FenceOrder, FinalWrites, KnownCoherence, PartialCoherence, ReadsFrom};
        for row in predefined::all() {
            // The search supplies these.
            if matches!(
                row.definition,
                FinalWrites | KnownCoherence | ReadsFrom | PartialCoherence | FenceOrder
            ) {
                continue;
            }
            for (language, &dialect) in (LANGUAGES.iter())
                .flat_map(|language| Dialect::ALL.iter().map(move |dialect| (language, dialect)))
            {
                let meaning = named(row.name, *language, dialect);
                assert_eq!(
                    !matches!(meaning, Meaning::Unbound | Meaning::Marked(Sets::NONE)),
                    row.languages_in(dialect).contains(&language.name()),
                    "{} in {} under {dialect}",
                    row.name,
                    language.name()
                );
            }
        }
    }
}
