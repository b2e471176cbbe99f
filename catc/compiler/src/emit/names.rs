//! Turns the model's names into Rust identifiers that are valid and distinct.

use cat_runtime::description::{Check, CheckKind, InputKind};
use cat_runtime::plan::Op;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use super::placement::Placement;
use crate::ir::Statement;
use crate::lower::Lowered;

/// Rust's keywords, the names that would be patterns, and the generated code's own variables.
const RESERVED: &str = "as async await break const continue crate dyn else enum extern false fn for
    gen if impl in let loop match mod move mut pub ref return self Self static struct super trait true
    type unsafe use where while abstract become box do final macro override priv try typeof unsized
    virtual yield None Some Ok Err Code x has_grown";

/// The most characters of a name that an identifier keeps.
const MAX_NAME: usize = 60;

/// The name of the struct for a model's file: `linux-kernel` gives `LinuxKernel`.
#[cfg(feature = "pretty")]
pub fn type_name(stem: &str) -> Ident {
    let capitalise = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    let name: String = words(stem).map(capitalise).collect();
    match name.starts_with(char::is_alphabetic) && name != "Self" {
        true => format_ident!("{name}"),
        false => format_ident!("Model{name}"),
    }
}

/// The lints that a model's struct is excused from: its user may not need it, and named it.
pub fn lints_of_type(name: &Ident) -> TokenStream {
    let name = name.to_string();
    let is_odd = name.contains('_') || !name.starts_with(char::is_uppercase);
    let casing = is_odd.then(|| quote!(, non_camel_case_types));
    let acronym =
        (!name.contains(char::is_lowercase)).then(|| quote!(, clippy::upper_case_acronyms));
    quote!(dead_code #casing #acronym)
}

/// The variant of a runtime's enum that a value without fields is.
pub fn variant(value: impl std::fmt::Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    let words = name.split(|character: char| !character.is_ascii_alphanumeric());
    words.filter(|word| !word.is_empty())
}

/// A name in lower case, with `_` between its words. It may be a keyword.
pub fn snake_case(name: &str) -> String {
    joined(name).to_lowercase()
}

/// What a check's function is called.
pub fn of_check(check: &Check) -> String {
    match check.kind {
        CheckKind::Implied => snake_case(&format!("implied {}", check.name)),
        _ if check.name.is_empty() => format!("line_{}", check.place.line),
        _ => snake_case(&check.name),
    }
}

/// A name with `_` between its words, in its own case. It may be a keyword.
fn joined(name: &str) -> String {
    let mut name = words(name).collect::<Vec<_>>().join("_");
    name.truncate(MAX_NAME);
    match name.starts_with(char::is_alphabetic) {
        true => name.trim_end_matches('_').to_owned(),
        false => format!("name{}", name.trim_end_matches('_')),
    }
}

/// What the model calls each node, if anything. A name at the top level goes before a local one.
pub fn stems(model: &Lowered) -> Vec<Option<String>> {
    let (ir, mut stems) = (&model.ir, vec![None; model.ops.len()]);
    let mut name = |id, name: &str| {
        if let Some(node) = model.node(id) {
            stems[node.index()].get_or_insert_with(|| joined(name));
        }
    };
    for (&op, &id) in model.ops.iter().zip(&model.origins) {
        match op {
            Op::SetInput(input) | Op::RelationInput(input) => {
                let input = &model.description.inputs[input as usize];
                match input.kind {
                    _ if input.name == "_" => name(id, "universe"),
                    InputKind::Location => name(id, &format!("at {}", input.name)),
                    _ => name(id, &input.name),
                }
            }
            Op::ReadsFrom => name(id, "rf"),
            Op::FinalWrites => name(id, "FW"),
            Op::SameValue => name(id, "same-value"),
            _ => {}
        }
    }
    for statement in &ir.statements {
        if let Statement::Choose { node, choice, .. } = statement {
            name(*node, &choice.name);
        }
    }
    let is_top_level: FxHashSet<_> = ir
        .definitions
        .iter()
        .map(|(name, id)| (name, *id))
        .collect();
    for pass in [true, false] {
        for binding in &ir.bindings {
            if is_top_level.contains(&(&binding.name, binding.node)) == pass {
                name(binding.node, &binding.name);
            }
        }
    }
    stems
}

/// Names the other nodes after what they are, or else after the nearest named node that reads them.
pub fn complete_stems(stems: &mut [Option<String>], ops: &[Op], placement: &Placement) {
    let named = stems.to_vec();
    let mut wholes = named.clone();
    for node in (0..ops.len()).rev().filter(|&node| named[node].is_none()) {
        let reader = placement.reader[node].map(|reader| reader.index());
        wholes[node] = reader.and_then(|reader| wholes[reader].clone());
        let is_partner = reader.is_some_and(|it| matches!(ops[it], Op::Variable | Op::SetVariable));
        let is_classes =
            reader.is_some_and(|it| matches!(ops[it], Op::Orders(a, _) if a.index() == node));
        let (operand, before, after) = match ops[node] {
            _ if is_partner => (&wholes[node], "next_", ""),
            _ if is_classes => (&wholes[node], "", "_classes"),
            Op::Identity(set) if named[set.index()].as_deref() == Some("universe") => {
                (&Some(String::new()), "id", "")
            }
            Op::Identity(set) => (&named[set.index()], "id_", ""),
            Op::Inverse(r) => (&named[r.index()], "", "_inverse"),
            Op::Closure(r) => (&named[r.index()], "", "_plus"),
            _ => (&None, "", ""),
        };
        stems[node] = match operand {
            Some(name) => Some(format!("{before}{name}{after}")),
            None => wholes[node].as_ref().map(|whole| format!("{whole}_part")),
        };
    }
}

/// The identifiers of one generated module.
pub struct Identifiers {
    /// With each one that is taken, the last suffix that was tried for it.
    taken: FxHashMap<String, usize>,
}

impl Identifiers {
    pub fn new() -> Self {
        let reserved = RESERVED.split_whitespace().map(|word| (word.to_owned(), 1));
        Self {
            taken: reserved.collect(),
        }
    }

    /// An identifier that is `stem`, or if that is taken, `stem` and a number.
    pub fn fresh(&mut self, stem: &str) -> Ident {
        let mut name = stem.to_owned();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(stem.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        let identifier = Ident::new(&name, Span::call_site());
        self.taken.insert(name, 1);
        identifier
    }
}
