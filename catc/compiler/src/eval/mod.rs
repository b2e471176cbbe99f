//! Partial evaluation: runs a model with its sets and relations as symbols, and leaves the IR.
//!
//! Functions, tuples, tags, procedures and variants disappear here. Three things can outlast it:
//! a condition on the test or the execution becomes a selection (`cases`), recursion over a
//! run-time set becomes a choice point if it has a summary (`summary`), and all else becomes a
//! general term that the runtime evaluates (`residual`).

mod arms;
mod asked;
mod bell;
mod cases;
mod checks;
mod choice;
mod coherence;
mod dartagnan;
mod display;
mod expression;
mod fixpoint;
mod free_names;
mod hierarchy;
mod library;
mod limits;
#[cfg(feature = "lints")]
mod lint;
mod logic;
mod needs;
mod operators;
mod partial_orders;
mod predefined;
mod primitives;
mod quantifier;
mod residual;
mod scope;
mod sequence;
mod sets;
mod statement;
mod summary;
#[cfg(test)]
mod tests;
mod value;

use std::ptr;

use cat_runtime::variants;
use cat_text::sort::sort;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Ir, NodeId};
use crate::loader::{Loader, Program};
use crate::source::Span;
use crate::syntax::ast::{Expr, File, Name};
pub use bell::capitalised;
use limits::MAX_WARNINGS;
use needs::Needs;
use scope::{Env, Globals, Scope};

/// Work that only some commands need.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// Whether to give the warnings of `catc check`, which takes the feature `lints`.
    pub lints: bool,
    /// Whether to evaluate the `show` statements and the names that are asked about, for
    /// [`Ir::shown`] and [`Ir::asked`].
    pub shown: bool,
}

/// Evaluates the standard library, the bell file and the model.
pub fn evaluate<'a>(
    loader: &Loader<'a>,
    program: Program<'a>,
    extras: Extras,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Ir, Diagnostic> {
    let mut evaluator = Evaluator::new(loader);
    let outcome = evaluator.run_program(program, extras);
    warnings.append(&mut evaluator.warnings);
    match outcome {
        Ok(()) => Ok(evaluator.ir),
        Err(stop) => Err(evaluator.diagnose(stop)),
    }
}

type Eval<'a, T> = Result<T, Stop<'a>>;

/// Why evaluation did not give a value.
enum Stop<'a> {
    /// An error of the model, which `try` catches.
    Fault(&'a Fault<'a>),
    /// An error that ends the compilation.
    Fatal(Box<Diagnostic>),
    /// The value depends on a variable that only an enclosing summary or run-time `forall` knows.
    Opaque,
    /// This conditional keeps meeting itself, so its outermost instance must be left to run time.
    Unfolding(&'a Expr<'a>),
    /// No execution gets past this statement.
    Unreachable,
}

impl From<Diagnostic> for Stop<'_> {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fatal(Box::new(diagnostic))
    }
}

/// An error of the model. Libraries probe with `try`, so the costly hint waits for a report.
struct Fault<'a> {
    kind: Kind,
    span: Span,
    message: &'a str,
    /// The name that was missed, and what was in scope.
    unbound: Option<(Name<'a>, Env<'a>)>,
}

struct Evaluator<'l, 'a> {
    loader: &'l Loader<'a>,
    arena: &'a Arena,
    ir: Ir,
    warnings: Vec<Diagnostic>,
    globals: Globals<'a>,
    predefined: predefined::Cache<'a>,
    library: library::Library<'a>,
    bell: bell::Declarations<'a>,
    needs: Needs<'a>,
    emptiness: sequence::Emptiness,
    budget: limits::Budget,
    summaries: summary::Attempts<'a>,
    /// The condition under which the current statement runs, if it does not always.
    guard: Option<NodeId>,
    /// The run-time `forall`s round the current statement, outermost first.
    quantifiers: Vec<quantifier::Quantifier<'a>>,
    /// The conditionals of which more than one arm is being evaluated.
    undecided: Vec<&'a Expr<'a>>,
    /// The files that are running, outermost first.
    files: Vec<&'a File<'a>>,
    /// The innermost `call ... as name`, which names the checks that have no name.
    call_name: Option<Name<'a>>,
    variants_read: FxHashSet<String>,
    /// Whether a variant that a test may turn on would add a check.
    has_checks_under_variant: bool,
    displays: Vec<display::Display<'a>>,
    free_names: FxHashMap<*const Expr<'a>, &'a [(Name<'a>, Span)]>,
}

impl<'l, 'a> Evaluator<'l, 'a> {
    fn new(loader: &'l Loader<'a>) -> Self {
        Self {
            loader,
            arena: loader.arena(),
            ir: Ir::default(),
            warnings: Vec::new(),
            globals: Globals::default(),
            predefined: predefined::Cache::default(),
            library: library::Library::default(),
            bell: bell::Declarations::default(),
            needs: Needs::default(),
            emptiness: sequence::Emptiness::default(),
            budget: limits::Budget::default(),
            summaries: summary::Attempts::default(),
            guard: None,
            quantifiers: Vec::new(),
            undecided: Vec::new(),
            files: Vec::new(),
            call_name: None,
            variants_read: FxHashSet::default(),
            has_checks_under_variant: false,
            displays: Vec::new(),
            free_names: FxHashMap::default(),
        }
    }

    fn run_program(&mut self, program: Program<'a>, extras: Extras) -> Eval<'a, ()> {
        self.describe(program.model);
        self.choose_dialect(program.stdlib);
        if let Some(bell) = program.bell {
            self.read_declarations(program.stdlib, bell)?;
        }
        self.drop_incoherent_candidates(program.model);
        let mut scope = Scope::top_level();
        if self.is_dartagnan() {
            self.predefine_coherence(program.model, &mut scope);
        }
        let files = [Some(program.stdlib), program.bell, Some(program.model)];
        let mut files = files.into_iter().flatten();
        match files.try_for_each(|file| self.run_file(file, &mut scope)) {
            Ok(()) if self.is_dartagnan() => {}
            Ok(()) => self.flag_missing_rmw(),
            Err(Stop::Unreachable) => {}
            Err(stop) => return Err(stop),
        }
        if program.bell.is_none() {
            self.order_scopes(scope.env)?;
        }
        self.list_variants();
        self.list_definitions();
        if extras.shown {
            self.evaluate_displays(scope.env);
            self.evaluate_asked(scope.env)?;
        }
        if extras.lints {
            #[cfg(feature = "lints")]
            self.lint(program);
        } else if self.loader.options().expects_checks && !self.has_checks_under_variant {
            self.warnings.extend(checks::lack_of_checks(&self.ir));
        }
        Ok(())
    }

    fn describe(&mut self, model: &File<'a>) {
        let options = self.loader.options();
        let description = &mut self.ir.description;
        description.title = model.title.to_owned();
        description.architecture = model.architecture.map(str::to_owned);
        description.sees_registers = model.catdep;
        description.variants = options.variants.clone();
    }

    fn list_variants(&mut self) {
        let description = &mut self.ir.description;
        description.variants_read = self.variants_read.iter().cloned().collect();
        sort(&mut description.variants_read);
        let named = self.loader.variants().into_iter();
        let is_new =
            |name: &&str| variants::find(name).is_none() && !self.variants_read.contains(*name);
        let others = named.filter(is_new);
        description.variants_named = others.map(str::to_owned).collect();
    }

    fn run_file(&mut self, file: &'a File<'a>, scope: &mut Scope<'a>) -> Eval<'a, ()> {
        self.files.push(file);
        let outcome = self.run_all(file.statements, scope);
        self.files.pop();
        outcome
    }

    fn is_running(&self, file: &File<'a>) -> bool {
        self.files.iter().any(|&running| ptr::eq(running, file))
    }

    /// Whether a variant is on. A test that changes the answer needs another compilation.
    fn read_variant(&mut self, name: &str) -> bool {
        if !self.variants_read.contains(name) {
            self.variants_read.insert(name.to_owned());
        }
        self.loader.options().has_variant(name)
    }

    fn fault(&mut self, kind: Kind, span: Span, message: &str) -> Stop<'a> {
        Stop::Fault(self.new_fault(kind, span, message))
    }

    fn new_fault(&mut self, kind: Kind, span: Span, message: &str) -> &'a mut Fault<'a> {
        // A message may quote a name of any length, and `try` may catch it again and again.
        self.budget.steps += message.len() / limits::BYTES_PER_STEP;
        self.arena.alloc(Fault {
            kind,
            span,
            message: self.arena.alloc_str(message),
            unbound: None,
        })
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Whether a warning at a place would be a first one, and so worth the cost of its hint.
    fn may_warn_at(&self, span: Span) -> bool {
        let is_there = |it: &Diagnostic| it.labels.first().is_some_and(|label| label.0 == span);
        self.warnings.len() < MAX_WARNINGS && !self.warnings.iter().any(is_there)
    }

    fn diagnose(&self, stop: Stop<'a>) -> Diagnostic {
        match stop {
            Stop::Fatal(diagnostic) => *diagnostic,
            Stop::Fault(fault) => {
                let mut diagnostic = Diagnostic::at(fault.kind, fault.span, fault.message);
                let (at, statement) = (fault.span, self.budget.statement);
                if at.file != statement.file || !statement.range().contains(&at.range().start) {
                    diagnostic = diagnostic.label(statement, "needed here");
                }
                match fault.unbound {
                    Some((name, env)) => self.hint_at_name(diagnostic, name, self.names_in(env)),
                    None => self.explain_unfillable(diagnostic, fault.span),
                }
            }
            Stop::Opaque | Stop::Unfolding(_) | Stop::Unreachable => Diagnostic::at(
                Kind::Unsupported,
                self.budget.statement,
                "this statement cannot be compiled inside a `forall` over a run-time set",
            ),
        }
    }
}
