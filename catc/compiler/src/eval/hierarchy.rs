//! The tree in which a bell file arranges its scopes.

use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::syntax::ast::Ident;

impl<'a> Evaluator<'_, 'a> {
    /// Reads the hierarchy of scopes off `wider` and `narrower`, which must agree on a tree.
    pub(super) fn order_scopes(&mut self, env: Env<'a>) -> Eval<'a, ()> {
        let scopes = self.bell.scopes;
        let Some(first) = scopes.first() else {
            return Ok(());
        };
        self.spend(scopes.len() * scopes.len())?;
        let mut parents: Vec<Option<usize>> = vec![None; scopes.len()];
        let mut is_ordered = scopes.len() == 1;
        for (function, goes_up) in [("wider", true), ("narrower", false)] {
            let Some(slot) = self.find(self.loader.name(function), env) else {
                continue;
            };
            is_ordered = true;
            self.budget.statement = slot.span;
            let invalid = |message: String| Diagnostic::at(Kind::Invalid, slot.span, message);
            let callee = self.force(slot)?;
            for (index, scope) in scopes.iter().enumerate() {
                // A scope at an end of the hierarchy has no arm.
                let result = match self.apply(callee, Value::Tag(scope.name), slot.span) {
                    Err(Stop::Fault(fault)) if fault.kind == Kind::Invalid => continue,
                    outcome => outcome?,
                };
                let Some(neighbours) = result.tags() else {
                    return Err(self.type_error(
                        "a function that gives scope tags",
                        result,
                        slot.span,
                    ));
                };
                for &neighbour in neighbours.iter().filter(|&&tag| tag != scope.name) {
                    let Some(other) = scopes.iter().position(|scope| scope.name == neighbour)
                    else {
                        return Err(invalid(format!(
                            "`{function}` gives `'{neighbour}`, which is not a scope"
                        ))
                        .into());
                    };
                    let (child, parent) = if goes_up {
                        (index, other)
                    } else {
                        (other, index)
                    };
                    if let Some(known) = parents[child]
                        .replace(parent)
                        .filter(|&known| known != parent)
                    {
                        let [child, a, b] = [child, known, parent].map(|index| scopes[index].name);
                        return Err(invalid(format!(
                            "the scope `'{child}` lies directly within both `'{a}` and `'{b}`"
                        ))
                        .into());
                    }
                }
            }
        }
        if is_ordered {
            check_tree(scopes, &parents).map_err(|message| {
                Diagnostic::at(
                    Kind::Invalid,
                    first.span.to(scopes[scopes.len() - 1].span),
                    message,
                )
            })?;
            let name = |index: usize| scopes[index].name.to_string();
            let pairs = parents
                .iter()
                .enumerate()
                .map(|(index, parent)| (name(index), parent.map(name)));
            self.ir.description.annotations.scopes = pairs.collect();
        }
        Ok(())
    }
}

fn check_tree(scopes: &[Ident], parents: &[Option<usize>]) -> Result<(), String> {
    for (index, scope) in scopes.iter().enumerate() {
        let ancestors = std::iter::successors(parents[index], |&above| parents[above]);
        if ancestors.take(scopes.len()).any(|above| above == index) {
            return Err(format!("the scope `'{}` is wider than itself", scope.name));
        }
    }
    let mut roots = scopes
        .iter()
        .zip(parents)
        .filter(|(_, parent)| parent.is_none());
    match (roots.next(), roots.next()) {
        (Some((a, _)), Some((b, _))) => Err(format!(
            "the hierarchy of scopes has two roots, `'{}` and `'{}`",
            a.name, b.name
        )),
        _ => Ok(()),
    }
}
