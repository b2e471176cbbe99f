//! The tree of scopes over a test's threads, and the regions of its locations.

use cat_runtime::description::Annotations;
use pest::iterators::Pairs;

use super::grammar::Rule;
use super::names::{Names, thread_number};
use super::proposition::{MAX_NESTING, too_deep};
use crate::error::Error;
use crate::symbols::Location;
use crate::text::{Piece, Span};

/// The scope of the one node of the tree that a test without `scopes:` has.
const TRIVIAL: &str = "trivial";

/// A test's `scopes:`.
#[derive(Clone, Debug, Default)]
pub(crate) struct ScopeTree {
    /// Each comes after its parent.
    pub nodes: Vec<ScopeNode>,
    /// The innermost node of each thread that the tree lists.
    pub threads: Vec<Option<usize>>,
}

#[derive(Clone, Debug)]
pub(crate) struct ScopeNode {
    pub scope: String,
    pub parent: Option<usize>,
    span: Span,
}

/// One entry of `regions:`.
#[derive(Debug)]
pub(crate) struct Region {
    pub location: Location,
    pub name: String,
    span: Span,
}

impl ScopeTree {
    pub(super) fn parse(mut tokens: Pairs<'_, Rule>, names: &Names<'_>) -> Result<Self, Error> {
        let mut tree = Self {
            nodes: Vec::new(),
            threads: vec![None; names.code.thread_count()],
        };
        let mut open: Vec<usize> = Vec::new();
        while let Some(token) = tokens.next() {
            let piece = names.section.part(&token);
            match (token.as_rule(), open.last()) {
                (Rule::open, _) if open.len() == MAX_NESTING => {
                    return Err(too_deep(piece.span()));
                }
                (Rule::open, parent) => {
                    let scope = tokens.next().filter(|scope| scope.as_rule() == Rule::word);
                    let scope = names.section.part(&scope.ok_or_else(|| {
                        Error::invalid(piece.span(), "expected a scope after `(`")
                    })?);
                    tree.nodes.push(ScopeNode {
                        scope: scope.text.to_owned(),
                        parent: parent.copied(),
                        span: scope.span(),
                    });
                    open.push(tree.nodes.len() - 1);
                }
                (_, None) => {
                    return Err(Error::invalid(
                        piece.span(),
                        "expected a tree such as `(system (wg P0 P1) (wg P2))`",
                    ));
                }
                (Rule::close, Some(_)) => drop(open.pop()),
                (_, Some(&node)) => {
                    let thread = thread_number(piece, tree.threads.len())?;
                    if tree.threads[thread].replace(node).is_some() {
                        return Err(Error::invalid(
                            piece.span(),
                            format!("the scope tree lists P{thread} twice"),
                        ));
                    }
                }
            }
        }
        match open.last() {
            Some(&node) => Err(Error::invalid(
                tree.nodes[node].span,
                "this scope's `(` is never closed",
            )),
            None => Ok(tree),
        }
    }

    /// The tree that stands for none, if the model has its scope.
    pub fn trivial(threads: usize, annotations: &Annotations) -> Option<Self> {
        let declared = annotations.scopes.iter().any(|(scope, _)| scope == TRIVIAL);
        declared.then(|| Self {
            nodes: vec![ScopeNode {
                scope: TRIVIAL.to_owned(),
                parent: None,
                span: Span::default(),
            }],
            threads: vec![Some(0); threads],
        })
    }

    /// Checks the tree against a model's hierarchy of scopes, if it has one.
    pub fn check(&self, annotations: &Annotations) -> Result<(), Error> {
        let scopes = || annotations.scopes.iter().map(|(scope, _)| scope.as_str());
        for node in self.nodes.iter().filter(|_| !annotations.scopes.is_empty()) {
            if !scopes().any(|scope| scope == node.scope) {
                let text = format!("the model has no scope `{}`", node.scope);
                return Err(Error::invalid(node.span, text).suggesting(&node.scope, scopes()));
            }
            let parent = node.parent.map(|parent| &self.nodes[parent].scope);
            if let Some(parent) =
                parent.filter(|parent| !is_wider(annotations, parent, &node.scope))
            {
                return Err(Error::invalid(
                    node.span,
                    format!(
                        "the model's scope `{}` is not narrower than `{parent}`",
                        node.scope
                    ),
                ));
            }
        }
        Ok(())
    }

    /// A number for the instance of `scope` that holds a thread, if the tree lists the thread.
    /// All share the root scope. Each child has its own instance of a level that the tree skips.
    pub fn instance(&self, thread: usize, scope: &str, annotations: &Annotations) -> Option<usize> {
        let innermost = self.threads[thread]?;
        if annotations
            .scopes
            .iter()
            .any(|(name, wider)| name == scope && wider.is_none())
        {
            return Some(0);
        }
        let within = |&node: &usize| {
            self.nodes[node].scope == scope || is_wider(annotations, scope, &self.nodes[node].scope)
        };
        let outermost = std::iter::successors(Some(innermost), |&node| self.nodes[node].parent)
            .filter(within)
            .last();
        Some(outermost.unwrap_or(self.nodes.len() + thread))
    }
}

fn is_wider(annotations: &Annotations, wide: &str, narrow: &str) -> bool {
    let wider = |scope: &str| {
        annotations
            .scopes
            .iter()
            .find(|(name, _)| name == scope)?
            .1
            .as_deref()
    };
    std::iter::successors(wider(narrow), |scope| wider(scope))
        .take(annotations.scopes.len())
        .any(|scope| scope == wide)
}

impl Region {
    pub(super) fn parse(tokens: Pairs<'_, Rule>, names: &mut Names<'_>) -> Vec<Self> {
        let words: Vec<Piece<'_>> = tokens.map(|token| names.section.part(&token)).collect();
        let region = |pair: &[Piece<'_>]| Self {
            location: names.symbols.location(pair[0].text),
            name: pair[1].text.to_owned(),
            span: pair[1].span(),
        };
        words.chunks_exact(2).map(region).collect()
    }

    /// Checks the region against those of a model, if it has any.
    pub fn check(&self, annotations: &Annotations) -> Result<(), Error> {
        if annotations.regions.is_empty() || annotations.regions.contains(&self.name) {
            return Ok(());
        }
        let text = format!("the model has no region `{}`", self.name);
        Err(Error::invalid(self.span, text)
            .suggesting(&self.name, annotations.regions.iter().map(String::as_str)))
    }
}
