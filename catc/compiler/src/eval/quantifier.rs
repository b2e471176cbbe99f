//! `forall` over a set that is known only at run time.
//!
//! The body runs once, with a variable that has no value. A check that does not read the variable
//! is compiled as usual, and counts if the set has a member. One that does becomes a general term
//! that runs through the set. A `with` in the body chooses for all the members at once: a table
//! that pairs each with one of its options.

use super::arms::Match;
use super::residual::{Residual, conditional};
use super::scope::{Env, Scope, Slot, State};
use super::statement::Block;
use super::{Eval, Evaluator};
use crate::ir::{Binary, Function, Local, NodeId, Pattern, SetMatch, Term};
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident};

/// One level of control round a statement.
#[derive(Clone, Copy)]
pub enum Quantifier<'a> {
    /// For each value of the variable in the set.
    ForAll(&'a Slot<'a>, &'a Expr<'a>, Env<'a>),
    /// If the subject, which reads such a variable, takes the arm at this position.
    Arm(&'a Match<'a>, usize),
    /// With the variable as a table that was chosen has it, for the members of the outer sets.
    Chosen(&'a Slot<'a>, NodeId),
}

/// A quantifier, as part of a term.
enum Level {
    ForAll(Local, Term),
    If(Term),
}

/// The quantifiers round a statement, as parts of a term.
#[derive(Default)]
struct Context<'a> {
    /// Outermost first.
    levels: Vec<Level>,
    variables: Vec<&'a Slot<'a>>,
    /// The variables of the `forall`s, by which a table is looked up.
    key: Vec<Term>,
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn run_quantified(
        &mut self,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        body: Block<'a>,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        let variable = self.slot(Some(name), name.span, State::Quantified);
        let mut scope = Scope::inside(env);
        self.bind(&mut scope, variable);
        let quantifier = Quantifier::ForAll(variable, set, env);
        self.run_under(quantifier, set.span, &mut |this| {
            this.run_all(body, &mut scope)
        })
    }

    pub(super) fn run_under(
        &mut self,
        quantifier: Quantifier<'a>,
        span: Span,
        statements: &mut dyn FnMut(&mut Self) -> Eval<'a, ()>,
    ) -> Eval<'a, ()> {
        let outer = self.quantifiers.len();
        self.quantifiers.push(quantifier);
        let never_reached = self.holds_throughout(span, &|_| Ok(Term::Truth(false)));
        let outcome = never_reached.and_then(|never_reached| {
            let is_reached = self.not(never_reached);
            self.run_where(is_reached, statements)
        });
        match quantifier {
            // The names of an arm outlive it, and so must the choices that they read.
            Quantifier::Arm(..) => _ = self.quantifiers.remove(outer),
            _ => self.quantifiers.truncate(outer),
        }
        outcome
    }

    /// Whether a test holds each time that the current statement is reached.
    pub(super) fn holds_throughout(
        &mut self,
        span: Span,
        test: &dyn Fn(&mut Residual<'_, '_, 'a>) -> Eval<'a, Term>,
    ) -> Eval<'a, NodeId> {
        let Context {
            levels, variables, ..
        } = self.context(span)?;
        let test = self.term(&variables, span, test)?;
        let term = levels
            .into_iter()
            .rev()
            .fold(test, |body, level| match level {
                Level::ForAll(variable, set) => {
                    Term::ForAll(variable, Box::new(set), Box::new(body))
                }
                Level::If(is_taken) => conditional(is_taken, body, Term::Truth(true)),
            });
        let answer = self.general(term, span);
        self.truth(answer, span)
    }

    /// A `with` inside a quantifier.
    pub(super) fn choose_throughout(
        &mut self,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Eval<'a, ()> {
        let Context {
            levels,
            variables,
            key,
        } = self.context(span)?;
        let options = self.term(&variables, set.span, |residual| {
            residual.expression(set, scope.env)
        })?;
        let [tables, option, table, longer] = [0, 1, 2, 3].map(helper);
        let read = |local: &Local| Term::Local(local.clone());
        let row = Term::Tuple(vec![Term::Tuple(key), read(&option)]);
        let add = |element, set| Term::binary(Binary::Add, element, set);
        let with_row = add(add(row, read(&table)), read(&longer));
        let with_option = fold(
            table,
            read(&tables),
            longer.clone(),
            read(&longer),
            with_row,
        );
        let extended = fold(
            option,
            expect_values(options),
            longer,
            Term::Empty,
            with_option,
        );
        let all = levels
            .into_iter()
            .rev()
            .fold(extended, |body, level| match level {
                Level::ForAll(variable, set) => {
                    // A lone tag stands for a set.
                    let set = Term::binary(Binary::Union, set, Term::Empty);
                    fold(variable, set, tables.clone(), read(&tables), body)
                }
                Level::If(is_taken) => conditional(is_taken, body, read(&tables)),
            });
        let all = Term::Let(
            tables,
            Box::new(Term::Set(vec![Term::Empty])),
            Box::new(all),
        );
        let chosen = self.emit_member(name, all, set.span, span);
        let variable = self.slot(Some(name), span, State::Quantified);
        self.bind(scope, variable);
        self.quantifiers.push(Quantifier::Chosen(variable, chosen));
        Ok(())
    }

    fn context(&mut self, span: Span) -> Eval<'a, Context<'a>> {
        let mut context = Context::default();
        for quantifier in self.quantifiers.clone() {
            let Context {
                levels,
                variables,
                key,
            } = &mut context;
            let mut subject =
                |expr, env| self.term(variables, span, |residual| residual.expression(expr, env));
            let (variable, set) = match quantifier {
                Quantifier::ForAll(variable, set, env) => {
                    key.push(Term::Local(variable.local(variables.len())));
                    (variable, subject(set, env)?)
                }
                Quantifier::Chosen(variable, table) => (variable, look_up(table, key)),
                Quantifier::Arm(arms, index) => {
                    let tag = subject(arms.subject, arms.env)?;
                    levels.push(Level::If(arms.is_taken(tag, index)));
                    continue;
                }
            };
            levels.push(Level::ForAll(variable.local(variables.len()), set));
            variables.push(variable);
        }
        Ok(context)
    }
}

/// A local whose number no part of the model's own text has.
fn helper(index: u32) -> Local {
    const NAMES: [&str; 7] = ["tables", "option", "table", "longer", "row", "fold", "rest"];
    Local {
        id: u32::MAX - index,
        name: NAMES[index as usize].into(),
    }
}

/// The set of what a table has for a key.
///
/// It has one member, or none if a `with` did not run, and then there is a dummy in its place.
fn look_up(table: NodeId, key: &[Term]) -> Term {
    let (row, found) = (helper(4), helper(1));
    let column = |index| Term::Component(Box::new(Term::Local(row.clone())), index);
    let is_it = Term::binary(Binary::Equal, column(0), Term::Tuple(key.to_vec()));
    let step = conditional(
        is_it,
        Term::Set(vec![column(1)]),
        Term::Local(found.clone()),
    );
    fold(
        row,
        Term::Node(table),
        found,
        Term::Set(vec![Term::Empty]),
        step,
    )
}

/// The set, unless it is one of events or pairs, which `with` refuses.
fn expect_values(set: Term) -> Term {
    let local = helper(1);
    let read = || Box::new(Term::Local(local.clone()));
    let check = Term::ForAll(helper(4), read(), Box::new(Term::Truth(true)));
    let checked = Term::Component(Box::new(Term::Tuple(vec![check, *read()])), 1);
    Term::Let(local, Box::new(set), Box::new(checked))
}

/// Starts `so_far` at `first`, and replaces it by `step` for each `member` of a set.
fn fold(member: Local, set: Term, so_far: Local, first: Term, step: Term) -> Term {
    let (function, rest) = (helper(5), helper(6));
    let call = |set, value| {
        Term::Apply(
            Box::new(Term::Local(function.clone())),
            Box::new(Term::Tuple(vec![set, value])),
        )
    };
    let body = Term::MatchSet(Box::new(SetMatch {
        subject: Term::Local(rest.clone()),
        if_empty: Term::Local(so_far.clone()),
        below: None,
        member,
        rest: rest.clone(),
        otherwise: call(Term::Local(rest.clone()), step),
    }));
    let (parameter, start) = (Pattern::Tuple(vec![rest, so_far]), call(set, first));
    Term::Recursive(
        vec![(function, Function { parameter, body })],
        Box::new(start),
    )
}
