//! Turns general terms into trees of closures over the runtime's machine.

use std::sync::Arc;

use cat_compiler::ir::{Fixpoint, Function, General, Local, SetMatch, Term};
use cat_runtime::general::{self, Body, Error, Machine, Outcome, Slot, Value};

type Code = Arc<dyn Fn(&Machine, &Frame) -> Outcome + Send + Sync>;

/// The variables that one construct binds, and those around it.
#[derive(Clone)]
struct Frame(Arc<(Vec<Slot>, Option<Frame>)>);

impl Frame {
    fn with(&self, slots: &[Slot]) -> Self {
        Self(Arc::new((slots.to_vec(), Some(self.clone()))))
    }

    fn slot(&self, outward: usize, position: usize) -> &Slot {
        let mut frames = std::iter::successors(Some(self), |frame| frame.0.1.as_ref());
        &frames.nth(outward).expect("frames mirror scopes").0.0[position]
    }
}

/// Makes the runtime's function for a general node.
pub fn compile(general: &General) -> general::Function {
    let code = Compiler { scopes: Vec::new() }.term(&general.term);
    general::function(move |m, arguments| code(m, &Frame(Arc::new((arguments.to_vec(), None)))))
}

fn code(run: impl Fn(&Machine, &Frame) -> Outcome + Send + Sync + 'static) -> Code {
    Arc::new(move |m, frame| {
        m.descend()?;
        run(m, frame)
    })
}

fn constant(outcome: Outcome) -> Code {
    code(move |_, _| outcome.clone())
}

fn run_all(codes: &[Code], m: &Machine, frame: &Frame) -> Result<Vec<Value>, Error> {
    codes.iter().map(|code| code(m, frame)).collect()
}

/// A function's arity and code, which lack only the frame of its definition.
struct Definition(Option<usize>, Code);

impl Definition {
    fn close_over(&self, frame: &Frame) -> Body {
        let (code, frame) = (self.1.clone(), frame.clone());
        general::body(self.0, move |m, slots| code(m, &frame.with(slots)))
    }
}

struct Compiler<'t> {
    /// The variables of each frame inside that of the arguments.
    scopes: Vec<Vec<&'t Local>>,
}

impl<'t> Compiler<'t> {
    fn term(&mut self, term: &'t Term) -> Code {
        match term {
            Term::Node(_) => unreachable!("the IR has made nodes into arguments"),
            &Term::Argument(position) => Self::variable((self.scopes.len(), position)),
            Term::Local(local) => Self::variable(self.resolve(local)),
            Term::Empty => constant(Ok(Value::Empty)),
            Term::Universe => code(|m, _| Ok(m.universe())),
            &Term::Truth(truth) => constant(Ok(Value::Truth(truth))),
            Term::Tag(name, family) => constant(Ok(Value::tag(name, family))),
            Term::Fail(message) => constant(Err(Error::new(message))),
            Term::Tuple(items) => {
                let items = self.terms(items);
                code(move |m, f| m.tuple(run_all(&items, m, f)?))
            }
            &Term::Component(ref tuple, position) => {
                let tuple = self.term(tuple);
                code(move |m, f| tuple(m, f)?.component(position))
            }
            Term::Set(members) => {
                let members = self.terms(members);
                code(move |m, f| m.set(run_all(&members, m, f)?))
            }
            &Term::Unary(operator, ref a) => {
                let a = self.term(a);
                code(move |m, f| m.unary(operator, a(m, f)?))
            }
            &Term::Binary(operator, ref a, ref b) => {
                let (a, b) = (self.term(a), self.term(b));
                code(move |m, f| m.binary(operator, a(m, f)?, b(m, f)?))
            }
            Term::Sequence(operands) => {
                let operands = self.terms(operands);
                code(move |m, f| m.sequence(operands.len(), |position| operands[position](m, f)))
            }
            Term::Let(local, value, body) => {
                let (value, body) = (self.term(value), self.within(vec![local], body));
                code(move |m, f| {
                    let (value, frame) = (value.clone(), f.clone());
                    body(m, &f.with(&[m.lazy(move |m| value(m, &frame))?]))
                })
            }
            Term::Function(function) => {
                let definition = self.function(Vec::new(), function);
                code(move |m, f| m.closure(definition.close_over(f)))
            }
            Term::Recursive(functions, body) => self.recursive(functions, body),
            Term::Fixpoint(fixpoint) => self.fixpoint(fixpoint),
            Term::Apply(function, argument) => {
                let (function, argument) = (self.term(function), self.term(argument));
                code(move |m, f| m.apply(function(m, f)?, argument(m, f)?))
            }
            Term::Try(first, second) => {
                let (first, second) = (self.term(first), self.term(second));
                code(move |m, f| m.attempt(|| first(m, f), || second(m, f)))
            }
            Term::If(test, yes, no) => {
                let (test, yes, no) = (self.term(test), self.term(yes), self.term(no));
                code(move |m, f| {
                    if test(m, f)?.truth()? {
                        yes(m, f)
                    } else {
                        no(m, f)
                    }
                })
            }
            Term::MatchTag(subject, clauses, default) => {
                self.match_tag(subject, clauses, default.as_deref())
            }
            Term::MatchSet(parts) => self.match_set(parts),
            Term::ForAll(member, set, test) => {
                let (set, test) = (self.term(set), self.within(vec![member], test));
                code(move |m, f| m.for_all(set(m, f)?, |slots| test(m, &f.with(slots))))
            }
        }
    }

    fn terms(&mut self, terms: &'t [Term]) -> Vec<Code> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn within(&mut self, locals: Vec<&'t Local>, term: &'t Term) -> Code {
        self.scopes.push(locals);
        let code = self.term(term);
        self.scopes.pop();
        code
    }

    fn resolve(&self, local: &Local) -> (usize, usize) {
        let mut scopes = self.scopes.iter().rev().enumerate();
        let found = scopes.find_map(|(outward, scope)| {
            Some((outward, scope.iter().rposition(|l| l.id == local.id)?))
        });
        found.expect("a general term has no free variable")
    }

    fn variable((outward, position): (usize, usize)) -> Code {
        code(move |m, f| f.slot(outward, position).get(m))
    }

    fn function(&mut self, mut locals: Vec<&'t Local>, function: &'t Function) -> Definition {
        locals.extend(function.parameter.locals());
        Definition(
            function.parameter.arity(),
            self.within(locals, &function.body),
        )
    }

    fn recursive(&mut self, functions: &'t [(Local, Function)], body: &'t Term) -> Code {
        let names: Vec<&Local> = functions.iter().map(|(name, _)| name).collect();
        let define = |(_, function): &'t (_, _)| self.function(names.clone(), function);
        let definitions: Vec<Definition> = functions.iter().map(define).collect();
        let body = self.within(names, body);
        code(move |m, f| {
            let bodies = definitions.iter().map(|d| d.close_over(f)).collect();
            body(m, &f.with(&m.recursive(bodies)?))
        })
    }

    fn fixpoint(&mut self, fixpoint: &'t Fixpoint) -> Code {
        let names: Vec<&Local> = fixpoint.bindings.iter().map(|(name, _)| name).collect();
        let (test, otherwise) = fixpoint.guard_or_true();
        let steps = fixpoint.bindings.iter().map(|(_, next)| next).chain([test]);
        let steps: Vec<Code> = steps.map(|step| self.within(names.clone(), step)).collect();
        let (otherwise, body) = (self.term(otherwise), self.within(names, &fixpoint.body));
        code(move |m, f| {
            let step = |position: usize, slots: &[Slot]| steps[position](m, &f.with(slots));
            match m.fixpoint(steps.len() - 1, step)? {
                Some(slots) => body(m, &f.with(&slots)),
                None => otherwise(m, f),
            }
        })
    }

    fn match_tag(
        &mut self,
        subject: &'t Term,
        clauses: &'t [(Arc<str>, Term)],
        default: Option<&'t Term>,
    ) -> Code {
        let (subject, default) = (self.term(subject), default.map(|term| self.term(term)));
        let compile = |(tag, term): &'t (Arc<str>, _)| (tag.clone(), self.term(term));
        let clauses: Vec<_> = clauses.iter().map(compile).collect();
        code(move |m, f| {
            let subject = subject(m, f)?;
            let tag = subject.tag_name()?;
            let clause = clauses.iter().find(|(name, _)| **name == *tag);
            let clause = clause.map(|(_, code)| code).or(default.as_ref());
            clause.ok_or_else(|| Error::no_clause(tag))?(m, f)
        })
    }

    fn match_set(&mut self, parts: &'t SetMatch) -> Code {
        let (subject, if_empty) = (self.term(&parts.subject), self.term(&parts.if_empty));
        let otherwise = self.within(parts.locals(), &parts.otherwise);
        let in_three = parts.below.is_some();
        code(move |m, f| match m.split(subject(m, f)?, in_three)? {
            Some(slots) => otherwise(m, &f.with(&slots)),
            None => if_empty(m, f),
        })
    }
}
