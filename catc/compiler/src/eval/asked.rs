//! The names that the user asks about, which are evaluated after the model has run.

use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Asked, Binding, Type};
use crate::source::Span;
use crate::syntax::ast::Name;

impl<'a> Evaluator<'_, 'a> {
    /// Records every meaning of each name. `last` is the scope at the model's end.
    pub(super) fn evaluate_asked(&mut self, last: Env<'a>) -> Eval<'a, ()> {
        for name in &self.loader.options().asked {
            if !self.ir.asked.iter().any(|it| it.name == *name) {
                self.record_meanings(self.loader.name(name), last)?;
            }
        }
        Ok(())
    }

    fn record_meanings(&mut self, name: Name<'a>, last: Env<'a>) -> Eval<'a, ()> {
        let (count, slots) = (self.ir.asked.len(), self.top_level_slots(name));
        let mut outcome = Ok(());
        for slot in &slots {
            outcome = self.record_meaning(name, Some(slot.span), |this| this.force(slot));
        }
        if slots.is_empty() && self.meaning(name).value().is_some() {
            let predefined = |this: &mut Self| this.predefined(name, last, Span::default());
            outcome = self.record_meaning(name, None, predefined);
        } else if slots.is_empty() {
            outcome = self.record_local_meanings(name, last);
        }
        // One definition that can be shown is enough.
        outcome.or_else(|stop| (self.ir.asked.len() > count).then_some(()).ok_or(stop))
    }

    fn record_meaning(
        &mut self,
        name: Name<'a>,
        span: Option<Span>,
        evaluate: impl Fn(&mut Self) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, ()> {
        let count = self.ir.asked.len();
        let mut description = "";
        // A general value may turn out to be either.
        for wanted in [Type::Set, Type::Relation] {
            self.needs.forget_since(0);
            let value = evaluate(self)?;
            description = value.describe();
            if let Ok(node) = self.coerce((value, span.unwrap_or_default()), wanted) {
                // Only a value that had a type has been named.
                if let (Some(span), None) = (span, value.typed()) {
                    self.ir.name(node, name.as_str(), span);
                }
                let needs = self.needs.take_since(0).into_iter();
                self.ir.asked.push(Asked {
                    name: name.as_str().to_owned(),
                    node,
                    span,
                    needs: needs.map(|it| (it.holds, it.message.to_owned())).collect(),
                });
            }
        }
        self.needs.forget_since(0);
        if self.ir.asked.len() > count {
            return Ok(());
        }
        let message = format!("`{name}` is {description}, not a relation or a set of events");
        Err(Diagnostic::new(Kind::Type, message).into())
    }

    /// Explanations use the names inside functions and procedures too.
    fn record_local_meanings(&mut self, name: Name<'a>, last: Env<'a>) -> Eval<'a, ()> {
        let ir = &self.ir;
        let is_it =
            |it: &&Binding| *it.name == *name.as_str() && ir.stage(it.node).within.is_none();
        let meanings = ir.bindings.iter().filter(is_it).map(|it| Asked {
            name: name.as_str().to_owned(),
            node: it.node,
            span: Some(it.span),
            needs: Vec::new(),
        });
        let meanings = Vec::from_iter(meanings);
        if meanings.is_empty() {
            let mut unknown = Diagnostic::new(Kind::Unbound, "");
            unknown = self.hint_at_name(unknown, name, self.names_in(last));
            // The name is in no file, so there is no excerpt for a hint to stand under.
            let hint = unknown.hint.take().map(|hint| format!("; {hint}"));
            let hint = hint.unwrap_or_default();
            unknown.message = format!("the model has no relation or set `{name}`{hint}");
            return Err(unknown.into());
        }
        self.ir.asked.extend(meanings);
        Ok(())
    }
}
