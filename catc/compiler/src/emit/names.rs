//! Turns the model's names into Rust identifiers that are valid and distinct.

use cat_runtime::description::InputKind;
use cat_runtime::plan;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Node, NodeId, Statement};
use crate::lower::Lowered;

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
    let mut name = words(name).collect::<Vec<_>>().join("_").to_lowercase();
    name.truncate(MAX_NAME);
    match name.starts_with(char::is_alphabetic) {
        true => name.trim_end_matches('_').to_owned(),
        false => format!("name{}", name.trim_end_matches('_')),
    }
}

/// What the statement at a position is called.
pub fn statement_name(model: &Lowered, position: usize) -> String {
    match model.ir.statements.get(position) {
        Some(Statement::Choose { choice, .. }) => snake_case(&format!("with {}", choice.name)),
        Some(Statement::Test { check, .. }) if !check.name.is_empty() => snake_case(&check.name),
        Some(Statement::Test { check, .. }) => format!("line_{}", check.place.line),
        None => "shown".to_owned(),
    }
}

/// The identifiers of one generated module.
pub struct Names {
    nodes: Vec<Ident>,
    taken: FxHashSet<String>,
    /// The last suffix tried for each stem.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    /// Names each node after its binding, or else after the nearest named node that reads it.
    pub fn of(model: &Lowered) -> Self {
        let (ir, bound) = (&model.ir, model.ir.first_names());
        let own = |id: NodeId| match ir.node(id) {
            Node::Input(input) if ir[input].name == "_" => Some("universe".to_owned()),
            Node::Input(input) if ir[input].kind == InputKind::Location => {
                Some(snake_case(&format!("at {}", ir[input].name)))
            }
            Node::Variable(_) => bound[id.index()].map(snake_case),
            Node::NoPairs => Some("no_pairs".to_owned()),
            _ if ir.operands(id).is_empty() => Some(snake_case(&ir.spell(id, |_| String::new()))),
            _ => bound[id.index()].map(snake_case),
        };
        let mut stems: Vec<Option<String>> = ir.node_ids().map(own).collect();
        for (position, statement) in ir.statements.iter().enumerate() {
            for root in statement.roots() {
                stems[root.index()].get_or_insert_with(|| statement_name(model, position));
            }
        }
        let is_named: Vec<bool> = stems.iter().map(Option::is_some).collect();
        for id in ir.node_ids().rev() {
            if let Some(stem) = stems[id.index()].clone() {
                let unnamed = ir.operands(id).into_iter().filter(|a| !is_named[a.index()]);
                unnamed.for_each(|operand| stems[operand.index()] = Some(stem.clone()));
            }
        }

        let mut names = Self {
            nodes: Vec::new(),
            taken: FxHashSet::from_iter(["PLAN".to_owned()]),
            suffixes: FxHashMap::default(),
        };
        for &id in &model.origins {
            let stem = stems[id.index()].as_deref().unwrap_or("shown");
            let part = if is_named[id.index()] { "" } else { "_PART" };
            let constant = names.fresh(stem.to_uppercase() + part);
            names.nodes.push(constant);
        }
        names
    }

    /// The constant of a node.
    pub fn node(&self, node: plan::Node) -> &Ident {
        &self.nodes[node.index()]
    }

    /// The constants of all nodes, in order.
    pub fn nodes(&self) -> impl Iterator<Item = &Ident> {
        self.nodes.iter()
    }

    /// An identifier that is `stem`, or if that is taken, `stem` and a number.
    pub fn fresh(&mut self, stem: String) -> Ident {
        let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        Ident::new(&name, Span::call_site())
    }
}
