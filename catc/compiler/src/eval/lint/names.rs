//! Finds names that are defined but never used, and names that are used but never defined.
//!
//! This reads the text, not what was evaluated, so it also sees the arms that no variant takes.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Kind};
use crate::eval::Evaluator;
use crate::eval::free_names::Visitor;
use crate::eval::limits::MAX_WARNINGS;
use crate::eval::predefined::Meaning;
use crate::eval::scope::entry;
use crate::eval::statement::Block;
use crate::loader::Program;
use crate::source::Span;
use crate::syntax::ast::{Binding, Expr, File, Ident, Name, StatementKind};

/// A file is followed into this many of its inclusions, so that they cannot multiply.
const MAX_VISITS: usize = 8;

struct Definition<'a> {
    ident: Ident<'a>,
    /// Whether it deserves a warning if nothing uses it.
    must_be_used: bool,
    is_used: bool,
    /// It stands in one arm of a statement, so an earlier definition may be the one that counts.
    is_conditional: bool,
    /// The first definition of its `let rec`, whose use stands for that of all.
    leader: usize,
}

struct Walk<'e, 'l, 'a> {
    evaluator: &'e mut Evaluator<'l, 'a>,
    definitions: Vec<Definition<'a>>,
    /// The definitions in scope: all of them, and those of each name.
    in_scope: Vec<usize>,
    by_name: Vec<Vec<usize>>,
    visits: FxHashMap<*const File<'a>, usize>,
    /// Whether statements define names for other files to use.
    is_library: bool,
    /// Whether the current expression is the part of a `try` that may fail.
    is_probing: bool,
    unknown: Vec<Name<'a>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn lint_names(&mut self, program: Program<'a>) -> Vec<Diagnostic> {
        let mut walk = Walk {
            evaluator: self,
            definitions: Vec::new(),
            in_scope: Vec::new(),
            by_name: Vec::new(),
            visits: FxHashMap::default(),
            is_library: true,
            is_probing: false,
            unknown: Vec::new(),
            warnings: Vec::new(),
        };
        for library in [Some(program.stdlib), program.bell].into_iter().flatten() {
            walk.statements(library.statements);
        }
        walk.is_library = false;
        walk.statements(program.model.statements);
        let all = &walk.definitions;
        let unused = all
            .iter()
            .filter(|it| it.must_be_used && !all[it.leader].is_used);
        walk.warnings
            .extend(unused.take(MAX_WARNINGS).map(|Definition { ident, .. }| {
                Diagnostic::at(
                    Kind::Warning,
                    ident.span,
                    format!("`{}` is never used", ident.name),
                )
                .hint(format!("if that is meant, call it `_{}`", ident.name))
            }));
        walk.warnings
    }
}

impl<'a> Walk<'_, '_, 'a> {
    fn statements(&mut self, statements: Block<'a>) {
        for statement in statements {
            let first = self.definitions.len();
            self.statement(statement.kind, statement.span);
            let new = self
                .in_scope
                .iter()
                .rev()
                .take_while(|&&index| index >= first);
            for &index in new.filter(|_| self.is_library) {
                self.definitions[index].must_be_used = false;
            }
        }
    }

    fn statement(&mut self, statement: StatementKind<'a>, span: Span) {
        use StatementKind::*;
        match statement {
            Let(bindings) => self.bindings(bindings, false),
            LetRec { bindings, when, .. } => {
                self.bindings(bindings, true);
                when.into_iter()
                    .for_each(|test| self.expression(&test.operand));
            }
            Check { test, .. } => self.expression(&test.operand),
            // A library shows names that only some models define, and pictures pass over the rest.
            Show(items) if self.is_library => items.iter().for_each(|(_, it)| self.probe(it)),
            Show(items) => items.iter().for_each(|(_, shown)| self.expression(shown)),
            Unshow(_) | Debug => {}
            Include(name) => self.include(name, span),
            With { name, set } => {
                self.expression(set);
                self.bind(name, false);
            }
            Forall { name, set, body } => {
                self.expression(set);
                self.local_block(body, |walk| walk.bind(name, false));
            }
            Procedure {
                name,
                recursive,
                parameter,
                body,
            } => {
                self.local_block(body, |walk| {
                    if recursive {
                        walk.bind(name, false);
                    }
                    walk.pattern(parameter, false);
                });
                self.bind(name, true);
            }
            Call {
                procedure,
                argument,
                ..
            } => {
                self.mention(procedure.name, procedure.span);
                self.expression(argument);
            }
            If {
                then, otherwise, ..
            } => self.arms([then, otherwise]),
            Match {
                subject,
                arms,
                default,
            } => {
                self.expression(subject);
                self.arms(arms.iter().map(|&(_, block)| block).chain(default));
            }
            Enum { name, .. } => self.bind(name, false),
            Instructions { tags, .. } | Default { tags, .. } => {
                tags.iter().for_each(|tags| self.expression(tags));
            }
        }
    }

    fn include(&mut self, name: &str, span: Span) {
        // Evaluation has read every file that matters to these variants.
        let Ok(file) = self.evaluator.loader.include(name, span) else {
            return;
        };
        let visits = self.visits.entry(file).or_default();
        *visits += 1;
        if *visits <= MAX_VISITS {
            let is_library = std::mem::replace(&mut self.is_library, true);
            self.statements(file.statements);
            self.is_library = is_library;
        }
    }

    fn local_block(&mut self, body: Block<'a>, bind: impl FnOnce(&mut Self)) {
        let (outer, is_library) = (self.bound(), std::mem::take(&mut self.is_library));
        bind(self);
        self.statements(body);
        self.unbind_to(outer);
        self.is_library = is_library;
    }

    fn arms(&mut self, arms: impl IntoIterator<Item = Block<'a>>) {
        for arm in arms {
            let outer = self.bound();
            self.statements(arm);
            for &index in &self.in_scope[outer..] {
                self.definitions[index].is_conditional = true;
            }
        }
    }
}

impl<'a> Visitor<'a> for Walk<'_, '_, 'a> {
    fn bind(&mut self, ident: Ident<'a>, is_let: bool) {
        let (name, index) = (ident.name.as_str(), self.definitions.len());
        self.definitions.push(Definition {
            ident,
            must_be_used: is_let && !name.starts_with('_') && !matches!(name, "wider" | "narrower"),
            is_used: false,
            is_conditional: false,
            leader: index,
        });
        self.in_scope.push(index);
        entry(&mut self.by_name, ident.name).push(index);
    }

    fn bound(&self) -> usize {
        self.in_scope.len()
    }

    fn unbind_to(&mut self, bound: usize) {
        for index in self.in_scope.drain(bound..) {
            self.by_name[self.definitions[index].ident.name.index()].pop();
        }
    }

    fn mention(&mut self, name: Name<'a>, span: Span) {
        let candidates = entry(&mut self.by_name, name);
        for &index in candidates.iter().rev() {
            let leader = self.definitions[index].leader;
            self.definitions[leader].is_used = true;
            if !self.definitions[index].is_conditional {
                break;
            }
        }
        let is_known = !candidates.is_empty() || self.unknown.contains(&name);
        if is_known || self.is_probing || self.unknown.len() == MAX_WARNINGS {
            return;
        }
        if self.evaluator.is_unfillable(name.as_str()) {
            if !self.evaluator.is_in_standard_library(span) {
                self.unknown.push(name);
                (self.warnings).push(self.evaluator.warn_of_unfillable(name, span));
            }
        } else if let Meaning::Unbound = self.evaluator.meaning(name) {
            self.unknown.push(name);
            let message =
                format!("`{name}` is not defined, which is an error if this is evaluated");
            let warning = Diagnostic::at(Kind::Warning, span, message);
            let in_scope = self
                .in_scope
                .iter()
                .map(|&index| self.definitions[index].ident.name);
            self.warnings.push(
                self.evaluator
                    .hint_at_name(warning, name, in_scope.collect()),
            );
        }
    }

    fn probe(&mut self, body: &Expr<'a>) {
        let is_probing = std::mem::replace(&mut self.is_probing, true);
        self.expression(body);
        self.is_probing = is_probing;
    }

    /// A `let rec` that only uses itself is not used.
    fn recursive_bindings(&mut self, bindings: &[Binding<'a>]) {
        let leader = self.definitions.len();
        bindings
            .iter()
            .for_each(|binding| self.pattern(binding.pattern, true));
        let group = leader..self.definitions.len();
        bindings
            .iter()
            .for_each(|binding| self.expression(&binding.value));
        for definition in &mut self.definitions[group] {
            (definition.leader, definition.is_used) = (leader, false);
        }
    }
}
