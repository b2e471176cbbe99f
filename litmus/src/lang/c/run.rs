//! Runs one path through a thread's statements and expressions.
//!
//! C has no branch events. What a condition reads guards the events until all ways from it have
//! met, and what the registers written there go on to guard. So each construct that herd7 lacks
//! behaves as its long form with `if` and `while`.

use super::ast::Assignment;
use super::program::{Assign, Body, Condition, Expr, Place, Step};
use super::types::Conversion;
use super::{MAX_STEPS, mistakes};
use crate::datum::Op;
use crate::error::Error;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::{Edge, Event, Flow, GuardDepth, Marks, Sets, Stop, Thread, Value};

/// `steps` counts the statements and operations run for the whole test.
pub(super) fn thread(t: &mut Thread<'_>, body: &Body, steps: &mut usize) -> Flow {
    let mut runner = Runner {
        t,
        steps,
        reads: Vec::new(),
        position: 0,
        statement: Span::default(),
        counters: Vec::new(),
        guards: Vec::new(),
        cut: None,
        wrapping: Conversion::Keep,
    };
    runner.body(body)?;
    runner.cut.map_or(Ok(()), |span| Err(runner.stop_at(span)))
}

/// What a value is computed for. The reads that feed a stored value are in `DATA`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Data,
    Other,
}

impl Role {
    pub fn sets(self) -> Sets {
        match self {
            Self::Data => Sets::DATA,
            Self::Other => Sets::NONE,
        }
    }
}

/// A read that the current statement has made.
#[derive(Clone, Copy)]
pub(super) enum Read {
    Register(Event),
    Memory(Event),
}

pub(super) struct Runner<'r, 't> {
    pub t: &'r mut Thread<'t>,
    steps: &'r mut usize,
    pub reads: Vec<Read>,
    /// herd7's count of the statements before this one, from which it makes up SRCU indices.
    pub position: i64,
    statement: Span,
    /// The iterations of each loop in the bodies that are being run.
    counters: Vec<u32>,
    /// Where the open guards end, innermost last, each with the depth before it.
    guards: Vec<(usize, GuardDepth)>,
    /// The first loop that the bound stopped.
    cut: Option<Span>,
    /// What makes a value fit the object that the current primitive accesses.
    pub wrapping: Conversion,
}

impl Runner<'_, '_> {
    /// Runs steps, which may stand inside a statement that has begun.
    fn body(&mut self, body: &Body) -> Flow {
        let (reads, counters, guards) = (self.reads.len(), self.counters.len(), self.guards.len());
        self.counters.resize(counters + body.counters, 0);
        let mut next = 0;
        loop {
            self.reads.truncate(reads);
            while let Some(&(meeting, depth)) = self.guards[guards..].last()
                && next >= meeting
            {
                self.t.pop_guards(depth);
                self.guards.pop();
            }
            let Some(step) = body.steps.get(next) else {
                self.counters.truncate(counters);
                return Ok(());
            };
            next = self.step(step, counters)?.unwrap_or(next + 1);
        }
    }

    /// Gives the target, if it jumps. The body's first counter is at `counters`.
    fn step(&mut self, step: &Step, counters: usize) -> Flow<Option<usize>> {
        *self.steps += 1;
        if matches!(
            step,
            Step::Do(..) | Step::Assert(..) | Step::Branch(_) | Step::Iterate { .. }
        ) {
            self.t.reach(std::ptr::from_ref(step).addr())?;
        }
        match *step {
            Step::Do(ref expr, span) => {
                self.begin(span)?;
                match expr {
                    Expr::Assign(assign) => self.assign(assign)?.stored,
                    _ => self.value(expr, self.data_in_7_58())?,
                };
                self.position += 1;
            }
            Step::Assert(ref condition, span) => {
                self.begin(span)?;
                let value = self.value(condition, Role::Other)?;
                self.t.assert(value)?;
            }
            Step::Branch(ref branch) => {
                let depth = self.t.guard_depth();
                let holds = self.holds(&branch.condition)?;
                self.guards.push((branch.meeting, depth));
                self.position += 1;
                return Ok((holds == branch.jumps_if).then_some(branch.target));
            }
            Step::Jump(target) => return Ok(Some(target)),
            Step::Enter(counter) => self.counters[counters + counter] = 0,
            Step::Iterate {
                counter,
                span,
                exit,
            } => {
                let count = &mut self.counters[counters + counter];
                if *count < self.t.settings.unroll {
                    *count += 1;
                    return self.check_steps(span).map(|()| None);
                }
                let first = *self.cut.get_or_insert(span);
                self.t.pass_bound(span)?;
                return exit.map(Some).ok_or_else(|| self.stop_at(first));
            }
            Step::Refuse(ref error) => return Err(Error::clone(error).into()),
            Step::Open => self.position += 1,
        }
        Ok(None)
    }

    /// Ends the path at a loop that the bound has cut.
    fn stop_at(&mut self, span: Span) -> Stop {
        self.t.show_as(span);
        Stop::Cut
    }

    /// Decides a condition, and leaves all that it read as guards.
    fn holds(&mut self, condition: &Condition) -> Flow<bool> {
        Ok(match condition {
            Condition::NotZero(expr, span) => {
                self.begin(*span)?;
                let earlier = self.reads.len();
                let value = self.value(expr, Role::Other)?;
                for Read::Register(event) | Read::Memory(event) in self.reads.drain(earlier..) {
                    self.t.push_guard(value.flowing_from(event));
                }
                self.t.test(value)
            }
            Condition::Not(operand) => !self.holds(operand)?,
            Condition::And(operands) => self.holds(&operands[0])? && self.holds(&operands[1])?,
            Condition::Or(operands) => self.holds(&operands[0])? || self.holds(&operands[1])?,
            Condition::Choice(operands) => {
                let [test, a, b] = &**operands;
                let chosen = if self.holds(test)? { a } else { b };
                self.holds(chosen)?
            }
        })
    }

    pub fn value(&mut self, expr: &Expr, role: Role) -> Flow<Value> {
        *self.steps += 1;
        match expr {
            Expr::Number(number) => Ok((*number).into()),
            Expr::Register(register) => Ok(self.register(*register, role)),
            Expr::Dereference(address, span) => {
                let address = self.value(address, role)?;
                let whole = self.t.show_as(*span);
                let (_, value) = self.load(address, PLAIN, role);
                self.t.show_as(whole);
                Ok(value)
            }
            Expr::Binary(op, operands) => {
                let a = self.value(&operands[0], role)?;
                let b = self.value(&operands[1], role)?;
                Ok(self.t.op(*op, a, b))
            }
            Expr::Truth(condition) => self.apart(role, |runner| runner.truth(condition, role)),
            Expr::Choice(choice) => self.apart(role, |runner| {
                let (test, a, b) = &**choice;
                let span = runner.statement;
                let chosen = if runner.holds(test)? { a } else { b };
                runner.begin(span)?;
                runner.value(chosen, role)
            }),
            Expr::Assign(assign) => self.assignment_value(assign, role),
            Expr::Convert(conversion, operand) => {
                let value = self.value(operand, role)?;
                Ok(conversion.apply(self.t, value))
            }
            Expr::After(parts) => {
                let (statement, shown) = (self.statement, self.t.show_as(self.statement));
                self.body(&parts.0)?;
                self.begin(statement)?;
                self.t.show_as(shown);
                self.value(&parts.1, role)
            }
            Expr::Primitive(primitive, wrapping, span) => {
                let whole = self.t.show_as(*span);
                let outer = std::mem::replace(&mut self.wrapping, *wrapping);
                let value = self.primitive(primitive, role)?;
                self.wrapping = outer;
                self.t.show_as(whole);
                Ok(value)
            }
        }
    }

    /// The value of a condition, as 0 or 1. It flows from the last operand, if that is reached.
    fn truth(&mut self, condition: &Condition, role: Role) -> Flow<Value> {
        match condition {
            Condition::NotZero(expr, span) => {
                self.begin(*span)?;
                let value = self.value(expr, role)?;
                Ok(self.t.op(Op::Ne, value, 0))
            }
            Condition::Not(operand) => {
                let value = self.truth(operand, role)?;
                Ok(self.t.op(Op::Eq, value, 0))
            }
            Condition::And(operands) | Condition::Or(operands) => {
                let decisive = matches!(condition, Condition::Or(_));
                if self.holds(&operands[0])? == decisive {
                    return Ok(i64::from(decisive).into());
                }
                self.truth(&operands[1], role)
            }
            Condition::Choice(operands) => {
                let [test, a, b] = &**operands;
                let chosen = if self.holds(test)? { a } else { b };
                self.truth(chosen, role)
            }
        }
    }

    /// Computes a value in statements of its own, which come before the rest of this one.
    /// They leave it in a register, whose write their conditions guard.
    fn apart(&mut self, role: Role, compute: impl FnOnce(&mut Self) -> Flow<Value>) -> Flow<Value> {
        let (statement, guards) = (self.statement, self.t.guard_depth());
        let earlier = self.reads.len();
        let value = compute(self)?;
        let register = self.t.symbols.to_mut().register("the chosen value");
        self.t.write_register(register, value);
        self.t.pop_guards(guards);
        self.reads.truncate(earlier);
        self.begin(statement)?;
        Ok(self.register(register, role))
    }

    /// An assignment inside an expression. The rest of the statement reads the register again.
    fn assignment_value(&mut self, assign: &Assign, role: Role) -> Flow<Value> {
        let earlier = self.reads.len();
        let Assigned { old, stored } = self.assign(assign)?;
        match (assign.how, &assign.target) {
            (Assignment::Postfix(_), _) => Ok(old),
            (_, Place::Memory(_)) => Ok(stored),
            (_, Place::Register(register)) => {
                self.reads.truncate(earlier);
                self.begin(self.statement)?;
                Ok(self.register(*register, role))
            }
        }
    }

    fn assign(&mut self, assign: &Assign) -> Flow<Assigned> {
        let whole = self.t.show_as(assign.span);
        let target = self.locate(&assign.target)?;
        let role = match target {
            Target::Register(_) => self.data_in_7_58(),
            Target::Memory(_) => Role::Data,
        };
        let mut stored = self.value(&assign.value, role)?;
        let mut old = stored;
        if let Assignment::Compound(op) | Assignment::Postfix(op) = assign.how {
            old = self.fetch(target, role);
            let [before, after] = assign.conversions;
            let left = before.apply(self.t, old);
            let result = self.t.op(op, left, stored);
            stored = after.apply(self.t, result);
        }
        self.put(target, stored);
        self.t.show_as(whole);
        Ok(Assigned { old, stored })
    }

    pub fn locate(&mut self, place: &Place) -> Flow<Target> {
        Ok(match *place {
            Place::Register(register) => Target::Register(register),
            Place::Memory(ref address) => Target::Memory(self.value(address, Role::Other)?),
        })
    }

    /// Reads a target plainly, for a value that will be stored or compared.
    pub fn fetch(&mut self, target: Target, role: Role) -> Value {
        match target {
            Target::Register(register) => self.register(register, role),
            Target::Memory(address) => self.load(address, PLAIN, role).1,
        }
    }

    /// Writes a target plainly.
    pub fn put(&mut self, target: Target, value: Value) {
        match target {
            Target::Register(register) => self.t.write_register(register, value),
            Target::Memory(address) if self.t.grid.is_some() => {
                (self.t).store_unmarked(address, value, super::scoped::PLAIN_WRITE)
            }
            Target::Memory(address) => self.t.store_unmarked(address, value, PLAIN),
        };
    }

    /// The role of a value that herd7 7.58 puts in `DATA`, and its master branch does not.
    pub fn data_in_7_58(&self) -> Role {
        self.only_in_7_58(Role::Data)
    }

    pub fn only_in_7_58(&self, role: Role) -> Role {
        if self.t.settings.is_master() {
            Role::Other
        } else {
            role
        }
    }

    pub fn load(&mut self, address: Value, mut marks: Marks, role: Role) -> (Event, Value) {
        marks.sets |= role.sets();
        let (event, value) = self.t.load(address, marks);
        self.reads.push(Read::Memory(event));
        (event, value)
    }

    /// Links `from` to each register read since `reads` had the length `earlier`: those are the
    /// first events of any expression.
    pub fn precede(&mut self, edge: Edge, from: Value, earlier: usize) {
        for read in &self.reads[earlier..] {
            if let Read::Register(event) = *read {
                self.t.link(edge, from, event);
            }
        }
    }

    fn register(&mut self, register: Register, role: Role) -> Value {
        let (event, value) = self.t.register_read(register);
        self.reads.push(Read::Register(event));
        if role == Role::Data {
            self.t.mark_data(value);
        }
        value
    }

    fn begin(&mut self, span: Span) -> Flow {
        self.check_steps(span)?;
        self.statement = span;
        self.t.begin(span)
    }

    fn check_steps(&self, span: Span) -> Flow {
        match *self.steps > MAX_STEPS {
            true => Err(mistakes::too_many_steps(span).into()),
            false => Ok(()),
        }
    }
}

const PLAIN: Marks = Marks::sized(0, Sets::NON_ATOMIC);

/// A [`Place`] whose address has been computed.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Register(Register),
    Memory(Value),
}

struct Assigned {
    /// What the target held, if the assignment reads it.
    old: Value,
    stored: Value,
}
