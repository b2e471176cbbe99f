//! What each name that an execution uses means to one model. It is worked out at its first use.

use std::sync::Arc;

use super::binding::NameSet;
use super::handles::NameId;
use super::sets::slot;
use super::vocabulary::{
    Vocabulary, entry_of, find_input, has_memory_orders, reads_indirectly, reads_set, tags_read,
};
use super::{Error, Execution};
use crate::Description;
use crate::description::InputKind;
use crate::predefined::{self, Definition, Kind, roles};

/// A name, in each of the uses that it can have.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    /// As a set: the slots that gain its members. They are its own, that of its group, such as
    /// the memory orders, and that for the fences of its kind.
    pub slots: [usize; 3],
    /// As a set: the probed names that mentioning it binds.
    pub binds: NameSet,
    /// Whether the model wants it given by another method than `include`, or than `relate`.
    pub is_no_set: bool,
    pub is_no_relation: bool,
    /// As a relation: the input that gains its pairs.
    pub relation: Option<usize>,
    /// As a tag or region: its slot, if the model declares it.
    pub tag: Option<usize>,
    pub region: Option<usize>,
    /// As a `with` variable: its position, if it names just one.
    pub choice: Option<usize>,
}

/// The meanings for one model, by the numbers of their names.
pub(super) struct Meanings {
    known: Vec<Option<Meaning>>,
    /// The texts that the meanings of an execution's own names were found for.
    own: Vec<Arc<str>>,
}

impl Meanings {
    pub fn new() -> Self {
        Self {
            known: vec![None; NameId::SHARED],
            own: Vec::new(),
        }
    }

    /// Forgets the meanings of names that this execution numbers otherwise than the last.
    #[inline]
    pub fn follow(&mut self, execution: &Execution) {
        for (position, entry) in execution.names.entries.iter().enumerate() {
            let is_same = |text| Arc::ptr_eq(text, &entry.text) || *text == entry.text;
            if !self.own.get(position).is_some_and(is_same) {
                self.replace(position, &entry.text);
            }
        }
    }

    #[cold]
    fn replace(&mut self, position: usize, text: &Arc<str>) {
        self.own.truncate(position);
        self.own.push(text.clone());
        self.known.truncate(NameId::SHARED + position);
        self.known.push(None);
    }

    #[inline(always)]
    pub fn get(&mut self, name: NameId, context: Context<'_>) -> &Meaning {
        self.known[name.index()].get_or_insert_with(|| context.meaning(name))
    }

    /// A meaning that `get` has given for this execution.
    #[inline]
    pub fn known(&self, name: NameId) -> &Meaning {
        let meaning = self.known[name.index()].as_ref();
        meaning.expect("reading an execution finds the meanings of its names")
    }
}

/// An execution, and the model that reads it.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub execution: &'a Execution,
    pub model: &'a Description,
    pub vocabulary: &'a Vocabulary,
}

impl Context<'_> {
    #[cold]
    #[inline(never)]
    fn meaning(self, name: NameId) -> Meaning {
        if !matches!(name, NameId::ACQUIRE | NameId::RELEASE | NameId::NOTHING) {
            return self.meaning_of(self.execution.text_of(name));
        }
        let (kind, word) = model_word(self.model, name).unwrap_or((InputKind::Set, ""));
        let mut meaning = self.meaning_of(word);
        meaning.is_no_set = false;
        // Only in C do these words also name kinds of fence.
        if name == NameId::NOTHING || !self.vocabulary.has_memory_orders {
            meaning.slots[2] = slot::UNREAD;
        }
        if kind == InputKind::Tag {
            meaning.slots = [
                meaning.tag.unwrap_or(slot::UNREAD),
                slot::TAGGED,
                slot::UNREAD,
            ];
            meaning.binds = NameSet::default();
        }
        meaning
    }

    fn meaning_of(self, name: &str) -> Meaning {
        let (model, entry) = (self.model, predefined::find(name));
        let definition = entry.map(|entry| entry.definition);
        let own = self.vocabulary.slot_of(model, name);
        let is_part = (self.vocabulary.unions.iter()).any(|&(_, part)| own == Some(part));
        let group = match definition {
            _ if is_part => slot::PARTS,
            Some(Definition::MemoryOrder) => slot::ORDERED,
            _ if roles::OTHER_MEMORY.contains(&name) => slot::OTHER_MEMORY,
            _ => slot::UNREAD,
        };
        let fences = match definition {
            None => slot::UNKNOWN_KINDS,
            Some(Definition::Tagged) if reads_set(model, name) => slot::KINDS_READ,
            Some(Definition::SystemMark) => slot::UNREAD,
            Some(definition) if !definition.is_marked() || name == roles::ATOMIC => slot::UNREAD,
            Some(_) if reads_set(model, name) => slot::KINDS_READ,
            Some(Definition::FullFence) => slot::FULL_KINDS,
            Some(_) if name == roles::SEQUENTIAL => slot::FULL_KINDS,
            Some(_) => slot::WEAK_KINDS,
        };
        // A model may probe for several names of one language at once, as in
        // `try LFENCE | SFENCE with {}`, so a name binds all that come with it.
        let (mut binds, kin) = (
            NameSet::default(),
            entry.map(|it| it.home_bits(model.dialect)),
        );
        for (input, optional) in model.inputs.iter().zip(&self.vocabulary.optional) {
            if let Some(other) = optional.filter(|&it| self.vocabulary.probed.contains(it)) {
                let languages = entry_of(input).map_or(0, |it| it.language_bits(model.dialect));
                if input.name == name || kin.is_some_and(|kin| kin != 0 && languages & kin == kin) {
                    binds.insert(other);
                }
            }
        }
        let declared = |kind, names: &[String]| {
            let input = find_input(model, kind, name);
            let slot = input.map_or(slot::UNREAD, |input| slot::INPUTS + input);
            names.iter().any(|it| it == name).then_some(slot)
        };
        let method = method_for(name, model);
        Meaning {
            slots: [own.unwrap_or(slot::UNREAD), group, fences],
            binds,
            is_no_set: method.is_some_and(|method| method != "include"),
            is_no_relation: method.is_some_and(|method| method != "relate"),
            relation: find_input(model, InputKind::Relation, name),
            tag: declared(InputKind::Tag, &model.annotations.tags),
            region: declared(InputKind::Region, &model.annotations.regions),
            choice: find_choice(model, name).ok(),
        }
    }

    /// The error for a name that was given with the wrong method.
    #[cold]
    pub fn misused(self, name: NameId) -> Error {
        let name = self.execution.text_of(name);
        Error::Misused {
            name: name.to_owned(),
            method: method_for(name, self.model).unwrap_or_default(),
        }
    }
}

impl Execution {
    /// The sets and relations that were given by name, but that a model never reads.
    ///
    /// That is no error, since one execution may go to several models, but it shows a misspelling.
    pub fn unread_names(&self, model: &Description) -> Vec<&str> {
        let sets = self.members.iter().map(|(name, _)| name);
        let relations = self.extras.pairs.iter().map(|(name, _)| name);
        let mut unread = Vec::new();
        let mut add = |names: &mut dyn Iterator<Item = &NameId>| {
            let start = unread.len();
            let mut seen = vec![false; NameId::SHARED + self.names.entries.len()];
            for &name in names.filter(|name| !std::mem::replace(&mut seen[name.index()], true)) {
                let text = self.text_of(name);
                let is_read = match name {
                    NameId::ACQUIRE | NameId::RELEASE => model_word(model, name).is_some(),
                    NameId::NOTHING => true,
                    _ => method_for(text, model).is_some(),
                };
                if !is_read {
                    let before = unread[start..].partition_point(|&other| other < text);
                    unread.insert(start + before, text);
                }
            }
        };
        add(&mut sets.chain(&self.extras.empty_sets));
        add(&mut relations.chain(&self.extras.empty_relations));
        unread
    }
}

/// The model's set or tag for `NameId::ACQUIRE` or `NameId::RELEASE`.
fn model_word(model: &Description, name: NameId) -> Option<(InputKind, &str)> {
    let (tag, [of_c, of_arm, of_riscv]) = match name {
        NameId::ACQUIRE => ("acquire", ["ACQ", "A", "Acq"]),
        NameId::RELEASE => ("release", ["REL", "L", "Rel"]),
        _ => return None,
    };
    if let Some(tag) = tags_read(model).find(|it| it.eq_ignore_ascii_case(tag)) {
        return Some((InputKind::Tag, tag));
    }
    let reads = |set| method_for(set, model) == Some("include");
    // Without `L` beside it, `A` means atomic.
    let set = match has_memory_orders(model) {
        true => of_c,
        false if reads("A") && reads("L") => of_arm,
        false => reads(of_riscv).then_some(of_riscv)?,
    };
    Some((InputKind::Set, set))
}

/// The position of the choice that `S` or `S#2` names.
pub(super) fn find_choice(model: &Description, variable: &str) -> Result<usize, Error> {
    let (name, number) = variable
        .split_once('#')
        .map_or((variable, None), |(name, number)| (name, Some(number)));
    let mut named = (0..model.choices.len()).filter(|&choice| model.choices[choice].name == name);
    let found = match number {
        Some(number) => number
            .parse()
            .ok()
            .and_then(|number: usize| named.nth(number.checked_sub(1)?)),
        None if named.clone().count() > 1 => {
            return Err(Error::AmbiguousVariable(variable.to_owned()));
        }
        None => named.next(),
    };
    found.ok_or_else(|| Error::UnknownVariable(variable.to_owned()))
}

/// The method of the builder that gives what the model calls `name`.
fn method_for(name: &str, model: &Description) -> Option<&'static str> {
    let inputs = |kind| model.inputs.iter().filter(move |input| input.kind == kind);
    let reads = |kind| inputs(kind).any(|input| input.name == name);
    // The set of a tag or a region is named after it, with a capital.
    let names_set_of = |kind| {
        inputs(kind).any(|input| match input.name.split_at_checked(1) {
            Some((first, rest)) => (name.strip_suffix(rest)).is_some_and(|capital| {
                capital
                    .bytes()
                    .eq(first.bytes().map(|it| it.to_ascii_uppercase()))
            }),
            None => false,
        })
    };
    let entry = predefined::find(name);
    Some(match entry.map(|entry| entry.definition) {
        Some(Definition::ReadsFrom) => "reads_from",
        Some(Definition::FinalWrites) => "final_write",
        _ if reads(InputKind::Set) => "include",
        _ if reads(InputKind::Relation) => "relate",
        _ if reads(InputKind::Scope) => "scope",
        _ if names_set_of(InputKind::Tag) => "tag",
        _ if names_set_of(InputKind::Region) => "region",
        _ if model.choices.iter().any(|choice| choice.name == name) => "fix",
        _ => match entry.filter(|entry| reads_indirectly(model, entry))?.kind {
            Kind::Set => "include",
            Kind::Relation => "relate",
        },
    })
}
