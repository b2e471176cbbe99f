//! `show` and `unshow`, which are evaluated only for pictures, after the model has run.

use super::Evaluator;
use super::scope::Env;
use crate::ir::{self, Type};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Ident, Name};

pub enum Display<'a> {
    Show(&'a [(Ident<'a>, Expr<'a>)], Env<'a>),
    Unshow(&'a [Ident<'a>]),
}

impl<'a> Evaluator<'_, 'a> {
    /// Records the relations that pictures show. One that cannot be evaluated is left out.
    /// Those of `-doshow` have their meaning in `last`, the scope at the model's end.
    pub(super) fn evaluate_displays(&mut self, last: Env<'a>) {
        let asked = self.loader.options().listed("doshow").map(|name| {
            let (name, span) = (self.loader.name(name), Span::default());
            let kind = ExprKind::Name(name);
            (Ident { name, span }, Expr { kind, span })
        });
        let asked = self.arena.alloc_slice_fill_iter(Vec::from_iter(asked));
        self.displays.push(Display::Show(asked, last));
        for display in std::mem::take(&mut self.displays) {
            match display {
                Display::Show(items, env) => {
                    for (ident, expr) in items {
                        let value = self.eval(expr, env);
                        let node = value.and_then(|v| self.coerce((v, expr.span), Type::Relation));
                        self.needs.forget_since(0);
                        if let Ok(node) = node {
                            self.forget_display(ident.name);
                            let (name, span) = (ident.name.as_str().into(), expr.span);
                            self.ir.shown.push(ir::Binding { name, node, span });
                        }
                    }
                }
                Display::Unshow(idents) => {
                    for ident in idents {
                        self.forget_display(ident.name);
                        self.ir.unshown.push(ident.name.as_str().into());
                    }
                }
            }
        }
    }

    fn forget_display(&mut self, name: Name<'a>) {
        self.ir.shown.retain(|shown| *shown.name != *name.as_str());
        self.ir
            .unshown
            .retain(|unshown| **unshown != *name.as_str());
    }
}
