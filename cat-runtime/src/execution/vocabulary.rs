//! What a model's inputs mean, and what they tell about the model. It is worked out once.

use super::binding::needs_one_of;
use crate::Description;
use crate::description::{Dialect, Input, InputKind};
use crate::plan::Plan;
use crate::predefined::{self, Auxiliary, Definition, Predefined, roles};

/// Where an input's members come from, beside those that the caller gives by name.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// The set `_`.
    Everything,
    Predefined(Definition),
    Auxiliary(Auxiliary),
    /// A tag, scope, region or location.
    Other,
}

pub(super) struct Vocabulary {
    /// The meaning of each input.
    pub meanings: Vec<Meaning>,
    /// The languages that bind each input, as bits.
    pub languages: Vec<u32>,
    /// The sets that the model's strongest fence is in.
    pub full_fence: Vec<&'static str>,
    /// Whether the model takes only C programs.
    pub is_for_c: bool,
    /// Whether it takes `A` for the accesses that have a memory order.
    pub has_memory_orders: bool,
    /// Whether it reads the default type of memory.
    pub has_memory_types: bool,
    /// Whether it finds dependencies in register events.
    pub follows_registers: bool,
}

impl Vocabulary {
    pub fn of(plan: &Plan) -> Self {
        let model = plan.description();
        let entries: Vec<_> = model.inputs.iter().map(entry_of).collect();
        let meanings = model.inputs.iter().zip(&entries).map(|(input, entry)| {
            match (entry, Auxiliary::named(&input.name), input.kind) {
                (Some(entry), ..) => Meaning::Predefined(entry.definition),
                (_, Some(auxiliary), InputKind::Relation) => Meaning::Auxiliary(auxiliary),
                (_, _, InputKind::Set) if input.name == "_" => Meaning::Everything,
                _ => Meaning::Other,
            }
        });
        let languages = entries
            .iter()
            .map(|entry| entry.map_or(0, |entry| entry.language_bits(model.dialect)));
        let is_of_c = |input: usize| entries[input].is_some_and(|it| it.languages == ["C"]);
        Self {
            meanings: meanings.collect(),
            languages: languages.collect(),
            full_fence: full_fence(model),
            is_for_c: is_headed_c(model) || needs_one_of(plan, is_of_c),
            has_memory_orders: has_memory_orders(model),
            has_memory_types: reads_set(model, roles::WRITE_BACK),
            follows_registers: follows_registers(model),
        }
    }
}

fn entry_of(input: &Input) -> Option<&'static Predefined> {
    let is_named = matches!(input.kind, InputKind::Set | InputKind::Relation);
    is_named.then(|| predefined::find(&input.name))?
}

fn entries(model: &Description) -> impl Iterator<Item = &'static Predefined> {
    model.inputs.iter().filter_map(entry_of)
}

fn reads_any(model: &Description, definitions: &[Definition]) -> bool {
    entries(model).any(|entry| definitions.contains(&entry.definition))
}

/// Whether a set is one of the model's inputs.
pub(super) fn reads_set(model: &Description, name: &str) -> bool {
    let is_it = |input: &Input| input.kind == InputKind::Set && input.name == name;
    model.inputs.iter().any(is_it)
}

fn is_headed_c(model: &Description) -> bool {
    model.architecture.as_deref() == Some("C")
}

fn has_memory_orders(model: &Description) -> bool {
    is_headed_c(model) || reads_any(model, &[Definition::MemoryOrder, Definition::NonAtomic])
}

/// A file that includes a `catdep` model loses that word, but still has no other use for `addr`.
fn follows_registers(model: &Description) -> bool {
    use Definition::*;
    model.sees_registers
        || reads_any(model, &[RegisterReads, RegisterReadsFrom])
            && !reads_any(model, &[Addr, Data, Ctrl])
}

fn full_fence(model: &Description) -> Vec<&'static str> {
    let is_read = |name: &&str| reads_set(model, name);
    let mut orders = roles::FENCE_ORDERS.into_iter();
    let orders = orders.find(|orders| orders.iter().any(is_read));
    entries(model)
        .filter(|entry| entry.definition == Definition::FullFence)
        .map(|entry| entry.name)
        .chain(orders.into_iter().flatten().copied())
        .collect()
}

/// The sets that the caller gives, from which a set is derived.
pub(super) fn parts_of(definition: Definition, dialect: Dialect) -> &'static [&'static str] {
    match (definition, dialect) {
        (Definition::Union(parts), _) => parts,
        (Definition::NonAtomic, _) => &[roles::ATOMIC],
        (Definition::NotData, Dialect::Herd7_58) => &[roles::DATA_OPERANDS],
        (Definition::NotData, _) => &[roles::ADDRESS_OPERANDS],
        _ => &[],
    }
}

/// Whether what the caller gives under a name reaches the model through other inputs.
pub(super) fn reads_indirectly(model: &Description, given: &Predefined) -> bool {
    use Definition::*;
    let is_part =
        |whole: &Predefined| parts_of(whole.definition, model.dialect).contains(&given.name);
    entries(model).any(is_part)
        || match given.definition {
            Addr | Data => follows_registers(model) || reads_any(model, &[Depend]),
            Ctrl => follows_registers(model),
            MemoryOrder => has_memory_orders(model),
            _ if roles::OTHER_MEMORY.contains(&given.name) => reads_set(model, roles::WRITE_BACK),
            _ => given.name == roles::ATOMIC && has_memory_orders(model),
        }
}
