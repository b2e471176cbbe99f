//! The names that a model may use without defining them.

use cat_runtime::description::InputKind;
use cat_runtime::predefined::{self, Auxiliary, Definition, Predefined};

use super::primitives::Primitive;
use super::scope::{Env, entry};
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Node, NodeId};
use crate::source::Span;
use crate::syntax::ast::Name;

/// The meaning of each name that was asked for, or that the bell file gave.
#[derive(Default)]
pub struct Cache<'a>(Vec<Option<Meaning<'a>>>);

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Always(Value<'a>),
    /// A value that only some tests bind, the node that tells, and the message for the others.
    WhereBound(Value<'a>, NodeId, &'a str),
    /// An input that the bell file declared, and that nothing has read yet.
    Declared(InputKind, &'a str),
    Unbound,
}

impl<'a> Meaning<'a> {
    /// The value, which is empty in a test that does not bind it.
    pub fn value(self) -> Option<Value<'a>> {
        match self {
            Self::Always(value) | Self::WhereBound(value, ..) => Some(value),
            Self::Declared(..) | Self::Unbound => None,
        }
    }
}

impl<'a> Cache<'a> {
    pub fn declare(&mut self, name: Name<'a>, kind: InputKind, tag: &'a str) {
        *entry(&mut self.0, name) = Some(Meaning::Declared(kind, tag));
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn predefined(
        &mut self,
        name: Name<'a>,
        env: Env<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        if entry(&mut self.predefined.0, name).is_none() {
            self.warn_of_newer_model(name, span);
        }
        match self.meaning(name) {
            Meaning::Always(value) => Ok(value),
            Meaning::WhereBound(value, is_bound, message) => {
                self.need(is_bound, None, message, span);
                Ok(value)
            }
            Meaning::Declared(..) | Meaning::Unbound => {
                let fault =
                    self.new_fault(Kind::Unbound, span, &format!("`{name}` is not defined"));
                fault.unbound = Some((name, env));
                Err(Stop::Fault(fault))
            }
        }
    }

    pub(super) fn meaning(&mut self, name: Name<'a>) -> Meaning<'a> {
        let meaning = match *entry(&mut self.predefined.0, name) {
            Some(Meaning::Declared(kind, tag)) => self.input(kind, tag, kind != InputKind::Scope),
            Some(meaning) => return meaning,
            None => self.built_in(name.as_str()),
        };
        self.predefined.0[name.index()] = Some(meaning);
        meaning
    }

    fn built_in(&mut self, name: &str) -> Meaning<'a> {
        if self.is_dartagnan()
            && let Some(meaning) = self.meaning_to_dartagnan(name)
        {
            return meaning;
        }
        if let Some(primitive) = Primitive::named(name) {
            return Meaning::Always(Value::Primitive(primitive));
        }
        // `I` is the tutorial's spelling.
        let Some(entry) = predefined::find(if name == "I" { "IW" } else { name }) else {
            return Meaning::Unbound;
        };
        if entry.definition == Definition::Attribute && !self.read_variant("vmsa") {
            return Meaning::Unbound;
        }
        Meaning::Always(match entry.definition {
            Definition::ReadsFrom => Value::Relation(self.ir.add(Node::ReadsFrom)),
            Definition::FinalWrites => Value::Set(self.ir.add(Node::FinalWrites)),
            Definition::Identity => Value::Relation(self.ir.id()),
            Definition::KnownCoherence => Value::Relation(self.known_coherence()),
            Definition::PartialCoherence | Definition::FenceOrder => {
                return self.partial_order(entry);
            }
            _ => {
                let kind = match entry.kind {
                    predefined::Kind::Set => InputKind::Set,
                    predefined::Kind::Relation => InputKind::Relation,
                };
                return self.input(kind, entry.name, entry.is_always_bound_in(self.dialect()));
            }
        })
    }

    /// A relation that is chosen, at the first statement that needs it.
    fn partial_order(&mut self, entry: &Predefined) -> Meaning<'a> {
        let span = self.budget.statement;
        let place = self.loader.place(span);
        let order = match entry.definition {
            Definition::FenceOrder => self.choose_fence_order(&place, span),
            _ => self.choose_coherence(None, &place, span),
        };
        let message = self.arena.alloc_str(&self.not_in_language(entry.name));
        Meaning::WhereBound(Value::Relation(order), self.has_partial_orders(), message)
    }

    fn input(&mut self, kind: InputKind, name: &str, is_always_bound: bool) -> Meaning<'a> {
        let input = self.ir.declare_input(kind, name);
        let node = self.ir.add(Node::Input(input));
        let value = Value::of_type(self.ir.type_of(node), node);
        if is_always_bound {
            return Meaning::Always(value);
        }
        let message = match kind {
            InputKind::Scope => format!("the test has no scope `{name}`"),
            _ => self.not_in_language(name),
        };
        let is_bound = self.ir.add(Node::Bound(input));
        Meaning::WhereBound(value, is_bound, self.arena.alloc_str(&message))
    }

    /// The message for a test that lacks a name. Another language may spell a name much like it.
    fn not_in_language(&self, name: &str) -> String {
        let letters = |name: &str| name.replace('_', "").to_lowercase();
        let (message, own) = (
            format!("`{name}` is not defined for tests in this language"),
            letters(name),
        );
        let is_alike = |entry: &&Predefined| {
            entry.name.len().abs_diff(name.len()) <= 1
                && entry.name != name
                && letters(entry.name) == own
        };
        let Some(twin) = predefined::all().iter().find(is_alike) else {
            return message;
        };
        match twin.languages_in(self.dialect()) {
            [language, ..] if !twin.is_always_bound() => format!(
                "{message}; did you mean `{}`, which {language} has?",
                twin.name
            ),
            _ => format!("{message}; did you mean `{}`?", twin.name),
        }
    }

    pub(super) fn set_input(&mut self, name: &str) -> NodeId {
        self.ir.input(InputKind::Set, name)
    }

    pub(super) fn relation_input(&mut self, name: &str) -> NodeId {
        self.ir.input(InputKind::Relation, name)
    }

    /// An input that no model can name, and that an execution may leave out.
    pub(super) fn relation_input_or(&mut self, input: Auxiliary, otherwise: NodeId) -> NodeId {
        let input = self.ir.declare_input(InputKind::Relation, input.name());
        let is_bound = self.ir.add(Node::Bound(input));
        let relation = self.ir.add(Node::Input(input));
        self.ir.select(is_bound, relation, otherwise)
    }

    /// Adds the likeliest fix to a message about a name that is not defined.
    pub(super) fn hint_at_name(
        &self,
        diagnostic: Diagnostic,
        name: Name<'a>,
        in_scope: Vec<Name<'a>>,
    ) -> Diagnostic {
        if let Some(hint) = self.hint_at_tag_set(name) {
            return diagnostic.hint(hint);
        }
        if matches!(name.as_str(), "co" | "coi" | "coe" | "fr" | "fri" | "fre") {
            let option = match self.loader.options().under_cargo {
                true => "the dialect `dartagnan`",
                false => "`--dialect dartagnan`",
            };
            return diagnostic.hint(format!(
                "a model gets `co` and `fr` with `include \"cos.cat\"`; one that was written for Dartagnan needs {option}"
            ));
        }
        let place = diagnostic.labels.first().map(|label| label.0);
        if place.is_some_and(|place| self.is_inside_own_let(name, place)) {
            let hint = format!("to use `{name}` inside the `let` that defines it, write `let rec`");
            return diagnostic.hint(hint);
        }
        let inputs = predefined::all().iter().map(|entry| entry.name);
        let declared = self
            .bell
            .names
            .iter()
            .chain(&in_scope)
            .map(|name| name.as_str());
        let candidates = declared.chain(
            inputs
                .chain(Primitive::names())
                .map(|name| -> &str { name }),
        );
        diagnostic.suggest(name.as_str(), candidates)
    }
}
