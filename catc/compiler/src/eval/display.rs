//! `show` and `unshow`, which are evaluated only for pictures, after the model has run.

use cat_text::sort::sort_by_key;
use rustc_hash::FxHashMap;

use super::Evaluator;
use super::scope::Env;
use crate::ir::{self, Type};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Ident};

pub enum Display<'a> {
    Show(&'a [(Ident<'a>, Expr<'a>)], Env<'a>),
    Unshow(&'a [Ident<'a>]),
}

impl<'a> Evaluator<'_, 'a> {
    /// Records the relations that pictures show. One that cannot be evaluated is left out.
    /// Those of `-doshow` have their meaning in `last`, the scope at the model's end.
    pub(super) fn evaluate_displays(&mut self, last: Env<'a>) {
        let asked = self.loader.options().drawing.listed("doshow").map(|name| {
            let (name, span) = (self.loader.name(name), Span::default());
            let kind = ExprKind::Name(name);
            (Ident { name, span }, Expr { kind, span })
        });
        let asked = self.arena.alloc_slice_copy(&Vec::from_iter(asked));
        self.displays.push(Display::Show(asked, last));
        // For each name, the turn of its last mention, and what is shown under it, if anything.
        let (mut last_mentions, mut turns) = (FxHashMap::default(), 0_usize..);
        for display in std::mem::take(&mut self.displays) {
            match display {
                Display::Show(items, env) => {
                    for (ident, expr) in items {
                        let value = self.eval(expr, env);
                        let node = value.and_then(|v| self.coerce((v, expr.span), Type::Relation));
                        self.needs.forget_since(0);
                        if let Ok(node) = node {
                            last_mentions
                                .insert(ident.name, (turns.next(), Some((node, expr.span))));
                        }
                    }
                }
                Display::Unshow(idents) => {
                    for ident in idents {
                        last_mentions.insert(ident.name, (turns.next(), None));
                    }
                }
            }
        }
        let mut last_mentions = Vec::from_iter(last_mentions);
        sort_by_key(&mut last_mentions, |&(_, (turn, _))| turn);
        for (name, (_, shown)) in last_mentions {
            let name = name.as_str().into();
            match shown {
                Some((node, span)) => self.ir.shown.push(ir::Binding { name, node, span }),
                None => self.ir.unshown.push(name),
            }
        }
    }
}
