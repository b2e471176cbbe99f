//! What a model's inputs mean, and what they tell about the model. It is worked out once.

use super::binding::{NameSet, needs_one_of};
use super::handles::NameId;
use super::sets::slot;
use crate::Description;
use crate::description::{Dialect, Input, InputKind};
use crate::plan::{Op, Plan};
use crate::predefined::{self, Auxiliary, Definition, Predefined, roles};

/// Where the pairs of a relation input come from, beside those that the caller gives by name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// Nowhere else.
    Given,
    Derived(Definition),
    /// The scope at this position among the declared ones.
    Scope(usize),
}

impl Source {
    /// Whether it is `po`, `loc`, `int` or `ext`.
    pub fn follows_from_classes(self) -> bool {
        use Definition::*;
        matches!(
            self,
            Self::Derived(ProgramOrder | SameLocation | Internal | External)
        )
    }
}

pub(super) struct Vocabulary {
    /// The names of the sets that have a slot after those of the inputs.
    further_sets: Vec<&'static str>,
    /// Each pair adds the set in its second slot, which every model has, to that in its first.
    pub derived: Vec<(usize, usize)>,
    /// Each pair adds the complement of the set in its second slot.
    pub complements: Vec<(usize, usize)>,
    /// Each pair adds a named set to one that it is a part of, in this order.
    pub unions: Vec<(usize, usize)>,
    /// The slot of `A`.
    pub atomic: usize,
    /// The inputs that hold the events of a location.
    pub locations: Vec<usize>,
    /// The inputs that are relations.
    pub relations: Vec<(usize, Source)>,
    /// The name of each input that is bound only if the execution mentions it, or a name like it.
    pub optional: Vec<Option<NameId>>,
    /// Those of them that the model asks about.
    pub probed: NameSet,
    /// The sets that the model's strongest fence is in.
    pub full_fence: Vec<NameId>,
    /// Whether it tells fences apart by tags, and has no default for them.
    pub has_fence_tags: bool,
    /// Whether the model takes only C programs.
    pub is_for_c: bool,
    /// Whether it takes `A` for the accesses that have a memory order.
    pub has_memory_orders: bool,
    /// Whether it reads `RLX`.
    pub has_relaxed: bool,
    /// Whether it reads the default type of memory.
    pub has_memory_types: bool,
    /// Whether it finds dependencies in register events.
    pub follows_registers: bool,
}

impl Vocabulary {
    pub fn of(plan: &Plan) -> Self {
        let model = plan.description();
        let is_of_c =
            |input: usize| entry_of(&model.inputs[input]).is_some_and(Predefined::is_of_c);
        let has_default_fence = (model.annotations.defaults.iter()).any(|(kind, _)| kind == "F");
        let mut vocabulary = Self {
            further_sets: Vec::new(),
            derived: Vec::new(),
            complements: Vec::new(),
            unions: Vec::new(),
            atomic: 0,
            locations: Vec::new(),
            relations: Vec::new(),
            optional: Vec::new(),
            probed: NameSet::default(),
            full_fence: full_fence(model),
            has_fence_tags: !has_default_fence && tags_read(model).next().is_some(),
            is_for_c: is_headed_c(model) || needs_one_of(plan, is_of_c),
            has_memory_orders: has_memory_orders(model),
            has_relaxed: reads_set(model, roles::RELAXED),
            has_memory_types: reads_set(model, roles::WRITE_BACK),
            follows_registers: follows_registers(model),
        };
        vocabulary.atomic = vocabulary.add_slot(model, roles::ATOMIC);
        for (position, input) in model.inputs.iter().enumerate() {
            let is_derived = vocabulary.add_input(model, position, input);
            let name = entry_of(input).and_then(|entry| NameId::find(entry.name));
            vocabulary.optional.push(name.filter(|_| !is_derived));
        }
        for op in &plan.ops {
            if let Op::Bound(input) = *op
                && let Some(name) = vocabulary.optional[input as usize]
            {
                vocabulary.probed.insert(name);
            }
        }
        vocabulary
    }

    /// The number of slots for sets.
    #[inline]
    pub fn slots(&self) -> usize {
        slot::INPUTS + self.optional.len() + self.further_sets.len()
    }

    /// The slot of a set that the model reads, by itself or as part of another.
    pub fn slot_of(&self, model: &Description, set: &str) -> Option<usize> {
        let further = || self.further_sets.iter().position(|&name| name == set);
        let position = find_input(model, InputKind::Set, set);
        let position = position.or_else(|| Some(model.inputs.len() + further()?))?;
        Some(slot::INPUTS + position)
    }

    fn add_slot(&mut self, model: &Description, set: &'static str) -> usize {
        self.slot_of(model, set).unwrap_or_else(|| {
            self.further_sets.push(set);
            slot::INPUTS + model.inputs.len() + self.further_sets.len() - 1
        })
    }

    /// Notes how an input is found, and tells whether it follows from the events.
    fn add_input(&mut self, model: &Description, position: usize, input: &Input) -> bool {
        let (own, name) = (slot::INPUTS + position, input.name.as_str());
        let definition = entry_of(input).map(|entry| entry.definition);
        match (input.kind, definition) {
            (InputKind::Set, Some(definition)) => return self.derive_set(model, own, definition),
            (InputKind::Set, None) if name == "_" => self.derived.push((own, slot::ALL)),
            (InputKind::Relation, _) => {
                let source = derived_relation(definition, name);
                let source = source.map_or(Source::Given, Source::Derived);
                self.relations.push((position, source));
                return source != Source::Given;
            }
            (InputKind::Scope, _) => {
                let scope = (model.annotations.scopes.iter()).position(|(it, _)| it == name);
                (self.relations).push((position, scope.map_or(Source::Given, Source::Scope)));
            }
            (InputKind::Tag, _) => {
                for (kind, tags) in &model.annotations.defaults {
                    let untagged = match kind.as_str() {
                        _ if !tags.contains(&input.name) => continue,
                        "R" => slot::UNTAGGED_READS,
                        "W" => slot::UNTAGGED_WRITES,
                        "RMW" => slot::UNTAGGED_UPDATES,
                        "F" => slot::UNTAGGED_FENCES,
                        _ => continue,
                    };
                    self.derived.push((own, untagged));
                }
            }
            (InputKind::Location, _) => self.locations.push(position),
            _ => {}
        }
        true
    }

    /// Notes what a predefined set gains, and tells whether that follows from the events alone.
    fn derive_set(&mut self, model: &Description, own: usize, definition: Definition) -> bool {
        use Definition::*;
        let is_master = model.dialect == Dialect::Herd7Master;
        let from = match definition {
            Reads => slot::READS,
            Writes => slot::WRITES,
            Accesses => slot::ACCESSES,
            InitialWrites => slot::INITIAL_WRITES,
            Fences | TotalFences => slot::FENCES,
            Branches => slot::BRANCHES,
            RegisterReads => slot::REGISTER_READS,
            RegisterWrites => slot::REGISTER_WRITES,
            Unlocated => slot::UNLOCATED,
            Atomics if is_master => slot::ATOMIC_INSTRUCTIONS,
            Atomics | Updates => slot::READ_MODIFY_WRITES,
            Exclusives => slot::EXCLUSIVES,
            NonAtomic | NotData if definition == NonAtomic || !is_master => {
                let part = self.add_slot(model, parts_of(definition, model.dialect)[0]);
                self.complements.push((own, part));
                return true;
            }
            _ => {
                let parts = parts_of(definition, model.dialect).iter();
                for part in parts.filter_map(|part| predefined::find(part)) {
                    let from = self.add_slot(model, part.name);
                    self.derive_set(model, from, part.definition);
                    self.unions.push((own, from));
                }
                return false;
            }
        };
        self.derived.push((own, from));
        true
    }
}

/// The definition by which a relation follows from the events, if it does.
fn derived_relation(definition: Option<Definition>, name: &str) -> Option<Definition> {
    use Definition::*;
    match (definition, Auxiliary::named(name)) {
        (_, Some(Auxiliary::AtomicPairs)) => Some(Rmw),
        (_, Some(Auxiliary::InstructionOrder)) => Some(Amo),
        (
            Some(
                ProgramOrder | SameLocation | SameOffset | Internal | External | Rmw | Amo | Depend
                | SameAccess | SameInstance | SameInstruction | SameStatic | KnownCoherence,
            ),
            _,
        ) => definition,
        _ => None,
    }
}

/// The position of one of the model's inputs.
pub(super) fn find_input(model: &Description, kind: InputKind, name: &str) -> Option<usize> {
    (model.inputs.iter()).position(|input| input.kind == kind && input.name == name)
}

/// The tags whose sets are among the model's inputs.
pub(super) fn tags_read(model: &Description) -> impl Iterator<Item = &String> {
    let is_tag = |input: &&Input| input.kind == InputKind::Tag;
    model.inputs.iter().filter(is_tag).map(|input| &input.name)
}

pub(super) fn entry_of(input: &Input) -> Option<&'static Predefined> {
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
    find_input(model, InputKind::Set, name).is_some()
}

fn is_headed_c(model: &Description) -> bool {
    model.architecture.as_deref() == Some("C")
}

pub(super) fn has_memory_orders(model: &Description) -> bool {
    is_headed_c(model) || reads_any(model, &[Definition::MemoryOrder, Definition::NonAtomic])
}

/// A file that includes a `catdep` model loses that word, but still has no other use for `addr`.
fn follows_registers(model: &Description) -> bool {
    use Definition::*;
    model.sees_registers
        || reads_any(model, &[RegisterReads, RegisterReadsFrom])
            && !reads_any(model, &[Addr, Data, Ctrl])
}

fn full_fence(model: &Description) -> Vec<NameId> {
    let is_read = |name: &&str| reads_set(model, name);
    let mut orders = roles::FENCE_ORDERS.into_iter();
    let orders = orders.find(|orders| orders.iter().any(is_read));
    entries(model)
        .filter(|entry| entry.definition == Definition::FullFence)
        .map(|entry| entry.name)
        .chain(orders.into_iter().flatten().copied())
        .filter_map(NameId::find)
        .collect()
}

/// The sets that the caller gives, from which a set is derived.
fn parts_of(definition: Definition, dialect: Dialect) -> &'static [&'static str] {
    match (definition, dialect) {
        (Definition::Union(parts), _) => parts,
        (Definition::NonAtomic, _) => &[roles::ATOMIC],
        (Definition::NotData, Dialect::Herd7Master) => &[roles::ADDRESS_OPERANDS],
        (Definition::NotData, _) => &[roles::DATA_OPERANDS],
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
