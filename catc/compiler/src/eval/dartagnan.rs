//! The names of Dartagnan's dialect: `co` is predefined, and any unknown name is a set of events.

use cat_runtime::description::{Check, CheckKind, Dialect, InputKind, Place};
use cat_runtime::predefined::dartagnan::KERNEL_TAGS;
use cat_runtime::predefined::{self, Auxiliary, Definition, Predefined};

use super::Evaluator;
use super::bell::capitalised;
use super::predefined::Meaning;
use super::scope::Scope;
use super::value::Value;
use crate::diagnostic::Diagnostic;
use crate::ir::Node;
use crate::source::Span;
use crate::syntax::ast::{File, Ident, Name};

/// The functions and relations that mean what they do in herd7's dialects.
const SHARED: [&str; 20] = [
    "domain", "range", "po", "loc", "id", "rf", "amo", "si", "data", "addr", "ctrl", "vloc", "sr",
    "scta", "ssg", "swg", "sqf", "sdv", "ssw", "syncbar",
];

/// The other relations.
const OWN: [&str; 6] = ["int", "ext", "lxsx", "casdep", "rcu-rscs", "sync_fence"];

/// The sets of fences that are spelt in lower case, each with its predefined name.
const FENCES: [(&str, &str); 4] = [
    ("mfence", "MFENCE"),
    ("sync", "SYNC"),
    ("lwsync", "LWSYNC"),
    ("isync", "ISYNC"),
];

/// The input that holds the set of this name, if the tests of some language can fill it.
fn known_set(name: &str) -> Option<(InputKind, &'static str)> {
    if let Some(tag) = KERNEL_TAGS.into_iter().find(|tag| capitalised(tag) == name) {
        return Some((InputKind::Tag, tag));
    }
    let fence = FENCES.iter().find(|fence| fence.0 == name);
    let entry =
        predefined::find(fence.map_or(name, |fence| fence.1)).filter(|it| is_tag_set(it))?;
    Some((InputKind::Set, entry.name))
}

/// Whether Dartagnan may have a tag for a predefined set. It has none for herd7's own, such as `FW`.
fn is_tag_set(entry: &Predefined) -> bool {
    let is_herd7s = entry.is_always_bound() || entry.definition == Definition::Empty;
    entry.kind == predefined::Kind::Set && !is_herd7s
        || matches!(entry.name, "M" | "R" | "W" | "F" | "IW")
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn is_dartagnan(&self) -> bool {
        self.dialect() == Dialect::Dartagnan
    }

    /// What a name means that the model does not define. None if it is as in herd7's dialects.
    pub(super) fn meaning_to_dartagnan(&mut self, name: &str) -> Option<Meaning<'a>> {
        let relation = match name {
            "sync_fence" => return None,
            _ if SHARED.contains(&name) => match predefined::find(name) {
                Some(entry) if !entry.is_always_bound() => self.relation_input(name),
                _ => return None,
            },
            // Each initial write is alone in a thread.
            "int" | "ext" => {
                let (threads, initial) = (self.relation_input(name), self.set_input("IW"));
                let (own, all) = (self.ir.identity(initial), self.ir.product(initial, initial));
                let others = self.ir.difference(all, own);
                (self.ir).union(threads, if name == "int" { own } else { others })
            }
            "lxsx" => {
                let [pairs, inside] = ["rmw", "amo"].map(|name| self.relation_input(name));
                self.ir.difference(pairs, inside)
            }
            "casdep" => self.relation_input(Auxiliary::ExpectedValue.name()),
            "rcu-rscs" => self.relation_input(Auxiliary::ReadSideSections.name()),
            _ => {
                let (kind, name) = known_set(name).unwrap_or((InputKind::Tag, name));
                return Some(Meaning::Always(Value::Set(self.ir.input(kind, name))));
            }
        };
        Some(Meaning::Always(Value::Relation(relation)))
    }

    /// Binds `co`. Where that is total, Dartagnan also assumes some coherence, whatever the model says.
    pub(super) fn predefine_coherence(&mut self, model: &File<'a>, scope: &mut Scope<'a>) {
        let (first, place) = (model.statements.first(), Place::new("the dialect", 1, 1));
        let span = first.map(|first| first.span).unwrap_or_default();
        let [po, location] = ["po", "loc"].map(|name| self.relation_input(name));
        let [writes, initial] = ["W", "IW"].map(|name| self.set_input(name));
        let (is_partial, ir) = (self.has_partial_orders(), &mut self.ir);
        let (nothing, po_loc) = (ir.add(Node::NoPairs), ir.intersection(po, location));
        let (po_loc, own) = (ir.select(is_partial, nothing, po_loc), ir.identity(writes));
        let (initial, from_write) = (ir.identity(initial), ir.sequence(own, po_loc));
        let (in_thread, from_initial) =
            (ir.sequence(from_write, own), ir.sequence(initial, location));

        let earlier = ir.union(in_thread, from_initial);
        let (overwritten, later) = (ir.sequence(earlier, from_write), ir.inverse(po_loc));
        let (unseen, rf) = (ir.union(overwritten, later), ir.add(Node::ReadsFrom));
        let incoherent = ir.intersection(rf, unseen);
        let holds = ir.empty(incoherent);
        let text = "no read takes a write that its own thread has overwritten, or makes later";
        let check = Check::new(CheckKind::Implied, "assumed-coherence", text, place.clone());
        ir.test(holds, None, check, span);

        let span = Span::new(span.file, 0..0);
        let co = Value::Relation(self.choose_coherence(Some(in_thread), &place, span));
        let name = self.loader.name("co");
        self.record_name(Some(name), co, span);
        self.bind_value(scope, Some(Ident { name, span }), co);
    }

    /// Whether a name that the model does not define is a set that no test can fill.
    pub(super) fn is_unfillable(&self, name: &str) -> bool {
        let is_known = name == "co" || SHARED.contains(&name) || OWN.contains(&name);
        self.is_dartagnan() && !is_known && known_set(name).is_none()
    }

    /// Says, of an error at such a name, why the name is a set.
    pub(super) fn explain_unfillable(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let sources = self.loader.sources();
        let (text, defined) = (sources.text(span), self.global_names());
        let is_name = !text.contains(|c: char| !c.is_ascii_alphanumeric() && !"_.-".contains(c));
        if !is_name || !self.is_unfillable(text) || defined.iter().any(|it| it.as_str() == text) {
            return diagnostic;
        }
        let (hint, nearest) = (
            format!(
                "`{text}` is not defined, so in Dartagnan's dialect it is a set of tagged events"
            ),
            nearest_name(text, &defined),
        );
        diagnostic.hint(match nearest {
            Some(nearest) => format!("{hint}; did you mean `{nearest}`?"),
            None => hint,
        })
    }

    /// The warning of `catc check` for such a name.
    #[cfg(feature = "lints")]
    pub(super) fn warn_of_unfillable(&self, name: Name<'a>, span: Span) -> Diagnostic {
        let message =
            format!("`{name}` is not defined, and no language has such a tag, so it is empty");
        let warning = Diagnostic::at(crate::diagnostic::Kind::Warning, span, message);
        match nearest_name(name.as_str(), &self.global_names()) {
            Some(nearest) => warning.hint(format!("did you mean `{nearest}`?")),
            None => warning,
        }
    }
}

fn nearest_name(name: &str, defined: &[Name<'_>]) -> Option<String> {
    let sets = predefined::all().iter().filter(|it| is_tag_set(it));
    let tags = KERNEL_TAGS.map(capitalised);
    let fixed = (sets.map(|it| it.name).chain(SHARED).chain(OWN)).chain(FENCES.map(|it| it.0));
    let names = (defined.iter().map(|it| it.as_str()))
        .chain(fixed.map(|it| -> &str { it }))
        .chain(tags.iter().map(String::as_str));
    cat_text::wording::nearest(name, names).map(str::to_owned)
}
