//! What the model calls its nodes.

use std::mem::discriminant;
use std::sync::Arc;

use cat_compiler::ir::{Ir, Node, NodeId};
use cat_compiler::source::{SourceMap, Span};
use cat_runtime::description::InputKind;
use cat_text::wording::shorten;
use rustc_hash::FxHashMap;

/// The names that all who read cat know. By default, an edge is not unfolded past one.
const STANDARD: [&str; 15] = [
    "po", "po-loc", "rf", "rfe", "rfi", "co", "coe", "coi", "fr", "fre", "fri", "addr", "data",
    "ctrl", "rmw",
];

/// How many operators deep an expression with no name is spelt out, at most.
const SPELLING_DEPTH: usize = 6;
/// It is spelt less deep if it would be longer than this.
const SPELLING_LENGTH: usize = 64;

pub fn is_standard(name: &str) -> bool {
    STANDARD.contains(&name)
}

/// One name of a node.
pub struct Name {
    pub text: Arc<str>,
    /// The node outside loops that bears the name. For a round of `let rec`, this is the result.
    pub bearer: NodeId,
    pub definition: Option<Span>,
}

pub struct Names {
    of_node: FxHashMap<NodeId, Vec<Name>>,
    sources: SourceMap,
}

impl Names {
    pub fn new(ir: &Ir, sources: SourceMap) -> Self {
        let mut of_node = FxHashMap::<_, Vec<Name>>::default();
        let mut add = |node, text: &Arc<str>, bearer, definition| {
            let names = of_node.entry(node).or_default();
            if !names.iter().any(|name| name.text == *text) {
                names.push(Name {
                    text: text.clone(),
                    bearer,
                    definition,
                });
            }
        };
        for node in ir.node_ids() {
            if let Some(name) = predefined(ir, node) {
                add(node, &name.into(), node, None);
            }
        }
        for binding in &ir.bindings {
            let (node, definition) = (binding.node, Some(binding.span));
            if ir.stage(node).within.is_some() {
                continue;
            }
            add(node, &binding.name, node, definition);
            // Inside a `let rec`, a name stands for its value in the last round, or in this one.
            if let Node::Result(variable) = ir.node(node) {
                for inside in [ir[variable].current, ir[variable].next] {
                    if ir.stage(inside).within.is_some() {
                        add(inside, &binding.name, node, definition);
                    }
                }
            }
        }
        Self { of_node, sources }
    }

    fn all(&self, node: NodeId) -> &[Name] {
        self.of_node.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn has_standard(&self, node: NodeId) -> bool {
        self.all(node).iter().any(|name| is_standard(&name.text))
    }

    /// The names by which the text `context` reaches a node, each defined as the next.
    ///
    /// Equal expressions are one node, which may so have names from other parts of the model.
    pub fn chain(&self, node: NodeId, context: &str) -> Vec<&Name> {
        let all = self.all(node);
        let standard = || all.iter().find(|name| is_standard(&name.text));
        let mentioned = |context| all.iter().rfind(|name| mentions(context, &name.text));
        let first = mentioned(context).or_else(standard).or(all.first());
        let mut chain = Vec::from_iter(first);
        while let Some(last) = chain.last() {
            let is_new = |name: &&Name| chain.iter().all(|known| known.text != name.text);
            let definition = self.definition(last);
            let mut others = all.iter().filter(is_new);
            let next =
                others.find(|name| name.definition.is_none() || mentions(definition, &name.text));
            match next.filter(|_| last.definition.is_some()) {
                Some(next) => chain.push(next),
                None => break,
            }
        }
        chain
    }

    /// The text that defines a name; empty for a predefined one.
    pub fn definition(&self, name: &Name) -> &str {
        name.definition.map_or("", |span| self.sources.text(span))
    }

    /// `m.cat:12`.
    pub fn place(&self, definition: Span) -> String {
        let place = self.sources.place(definition);
        format!("{}:{}", place.file, place.line)
    }

    /// The expression that a name was bound to, on one line.
    pub fn expression(&self, name: &Name) -> Option<String> {
        let (pattern, value) = self.definition(name).split_once('=')?;
        (pattern.trim() == &*name.text).then(|| without_comments(value))
    }

    /// A node's name, or else its expression.
    pub fn spell(&self, ir: &Ir, node: NodeId, context: &str) -> String {
        let spelling = |depth| self.spell_within(ir, node, context, depth);
        let mut deep = (2..=SPELLING_DEPTH).rev().map(spelling);
        deep.find(|text| text.len() <= SPELLING_LENGTH)
            .unwrap_or_else(|| spelling(1))
    }

    fn spell_within(&self, ir: &Ir, node: NodeId, context: &str, depth: usize) -> String {
        if let Some(name) = self.chain(node, context).first() {
            return name.text.to_string();
        }
        if depth == 0 {
            return "...".to_owned();
        }
        let bare = |operand| self.spell_within(ir, operand, context, depth - 1);
        let part = |operand| match bare(operand) {
            text if text.contains(' ') && is_infix(ir, operand) => format!("({text})"),
            text => text,
        };
        let run = |operand| match discriminant(&ir.node(operand)) == discriminant(&ir.node(node)) {
            true => bare(operand),
            false => part(operand),
        };
        match ir.node(node) {
            Node::Union(a, b) if is_id(ir, b) => match ir.node(a) {
                Node::Closure(r) if self.all(a).is_empty() => format!("{}*", part(r)),
                _ => format!("{}?", part(a)),
            },
            Node::Union(a, b) => format!("{} | {}", run(a), run(b)),
            Node::Intersection(a, b) => format!("{} & {}", run(a), run(b)),
            Node::Difference(a, b) => format!("{} \\ {}", run(a), part(b)),
            Node::Sequence(a, b) => format!("{}; {}", run(a), run(b)),
            Node::Select(_, a, b) => format!("if ... then {} else {}", part(a), part(b)),
            Node::Product(a, b) => format!("{} * {}", part(a), part(b)),
            Node::Inverse(a) => format!("{}^-1", part(a)),
            Node::Closure(a) => format!("{}+", part(a)),
            Node::Identity(a) => format!("[{}]", bare(a)),
            Node::Domain(a) => format!("domain({})", bare(a)),
            Node::Range(a) => format!("range({})", bare(a)),
            Node::AsSet(a) | Node::AsRelation(a) => bare(a),
            Node::General(general) => {
                let words = self.sources.text(ir[general].span).split_whitespace();
                shorten(&Vec::from_iter(words).join(" "), SPELLING_LENGTH)
            }
            Node::NoEvents | Node::NoPairs => "0".to_owned(),
            _ => "...".to_owned(),
        }
    }
}

/// Whether a node's spelling needs brackets as an operand.
fn is_infix(ir: &Ir, node: NodeId) -> bool {
    use Node::*;
    match ir.node(node) {
        Union(_, b) => !is_id(ir, b),
        Identity(_) | Inverse(_) | Closure(_) | Domain(_) | Range(_) => false,
        _ => true,
    }
}

/// Whether a node is `id`, which `r?` and `r*` add to a relation.
pub fn is_id(ir: &Ir, node: NodeId) -> bool {
    predefined(ir, node).is_some_and(|name| name == "id")
}

pub fn predefined(ir: &Ir, node: NodeId) -> Option<String> {
    Some(match ir.node(node) {
        Node::Input(input) => match (ir[input].kind, &ir[input].name) {
            (InputKind::Tag, tag) => cat_compiler::capitalised(tag),
            (InputKind::Scope, scope) => format!("tag2scope('{scope})"),
            (_, name) => name.clone(),
        },
        Node::ReadsFrom => "rf".to_owned(),
        Node::FinalWrites => "FW".to_owned(),
        Node::SameValue => "same-value".to_owned(),
        Node::Identity(set) if predefined(ir, set)? == "_" => "id".to_owned(),
        _ => return None,
    })
}

/// Cat text on one line.
fn without_comments(text: &str) -> String {
    let (mut kept, mut depth, mut rest) = (String::new(), 0, text);
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        if rest.starts_with("(*") {
            (depth, length) = (depth + 1, 2);
        } else if depth > 0 && rest.starts_with("*)") {
            (depth, length) = (depth - 1, 2);
        } else if depth == 0 && (rest.starts_with("//") || first == '#') {
            length = rest.find('\n').unwrap_or(rest.len());
        } else if depth == 0 {
            kept.push(first);
        }
        rest = &rest[length..];
    }
    Vec::from_iter(kept.split_whitespace()).join(" ")
}

fn mentions(text: &str, name: &str) -> bool {
    let is_separator = |it: char| !(it.is_alphanumeric() || "-_.'".contains(it));
    text.split(is_separator).any(|word| word == name)
}
