//! What the building of statements and of expressions share: tokens, names and patterns.

use pest::iterators::Pairs;
use rustc_hash::FxHashSet;

use super::ast::{Ident, Pattern};
use super::{Names, Rule};
use crate::arena::Arena;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;
pub type Result<T> = std::result::Result<T, Diagnostic>;

/// The children of a pair that have not been read yet.
pub struct Parts<'t> {
    next: Option<Pair<'t>>,
    rest: Pairs<'t, Rule>,
}

impl<'t> Parts<'t> {
    pub fn new(mut rest: Pairs<'t, Rule>) -> Self {
        let next = rest.next();
        Self { next, rest }
    }

    pub fn of(pair: Pair<'t>) -> Self {
        Self::new(pair.into_inner())
    }

    pub fn peek(&self) -> Option<Rule> {
        self.next.as_ref().map(Pair::as_rule)
    }

    /// Takes a part that the grammar requires.
    pub fn required(&mut self) -> Pair<'t> {
        self.next().expect("the grammar requires this part")
    }

    /// Takes the next part if it is a `rule`.
    pub fn optional(&mut self, rule: Rule) -> Option<Pair<'t>> {
        (self.peek() == Some(rule)).then(|| self.required())
    }
}

impl<'t> Iterator for Parts<'t> {
    type Item = Pair<'t>;

    fn next(&mut self) -> Option<Pair<'t>> {
        std::mem::replace(&mut self.next, self.rest.next())
    }
}

/// Turns the pairs of one file into its syntax tree.
pub struct Builder<'a, 'n> {
    pub arena: &'a Arena,
    pub names: &'n mut Names<'a>,
    file: FileId,
    /// Where the last token ended. A pair's own end would include the gap after it.
    end: usize,
}

impl<'a, 'n> Builder<'a, 'n> {
    pub fn new(arena: &'a Arena, names: &'n mut Names<'a>, file: FileId) -> Self {
        Self {
            arena,
            names,
            file,
            end: 0,
        }
    }

    /// Notes that a token has been read, and gives its span.
    pub fn token(&mut self, pair: &Pair) -> Span {
        let span = pair.as_span();
        self.end = span.end();
        self.since(span.start())
    }

    /// The span from `start` to the end of the last token.
    pub fn since(&self, start: usize) -> Span {
        Span::new(self.file, start..self.end)
    }

    /// A name, or a tag without its quote.
    pub fn ident(&mut self, pair: Pair) -> Ident<'a> {
        Ident {
            name: self.names.intern(pair.as_str().trim_start_matches('\'')),
            span: self.token(&pair),
        }
    }

    /// A string without its quotes, or a name.
    pub fn string(&mut self, pair: Pair) -> &'a str {
        self.token(&pair);
        self.arena.alloc_str(pair.as_str().trim_matches('"'))
    }

    /// A name or a tag, or `None` for `_`.
    pub fn binder(&mut self, pair: Pair) -> Option<Ident<'a>> {
        (pair.as_rule() != Rule::universe).then(|| self.ident(pair))
    }

    /// Takes a list of binders, with or without parentheses, from the front of `parts`.
    pub fn pattern(&mut self, parts: &mut Parts) -> Pattern<'a> {
        if let Some(list) = parts.optional(Rule::binders) {
            return self.pattern(&mut Parts::of(list));
        }
        let mut binders = smallvec::SmallVec::<[_; 4]>::new();
        while matches!(parts.peek(), Some(Rule::name | Rule::universe)) {
            binders.push(self.binder(parts.required()));
        }
        match binders[..] {
            [single] => Pattern::Single(single),
            _ => Pattern::Tuple(self.arena.alloc_slice_copy(&binders)),
        }
    }

    /// Where a parameter repeats a name, herd7 binds the first, so the others become `_`.
    pub fn parameter(&mut self, pair: Pair) -> Pattern<'a> {
        match self.pattern(&mut Parts::of(pair)) {
            Pattern::Tuple(binders) => {
                let mut seen = FxHashSet::default();
                let firsts = binders.iter().map(|b| b.filter(|b| seen.insert(b.name)));
                Pattern::Tuple(self.arena.alloc_slice_copy(&Vec::from_iter(firsts)))
            }
            single => single,
        }
    }
}
