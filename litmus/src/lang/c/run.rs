//! Runs one path through a thread's statements and expressions.
//!
//! C has no branch events. What a condition reads guards the events of the arm that it chooses,
//! and what the registers written there go on to guard. Each construct that herd7 lacks behaves as
//! its long form with `if` and `while`.

use super::MAX_STEPS;
use super::ast::Assignment;
use super::program::{Assign, Condition, Expr, If, Jumps, Loop, Place, Statement};
use super::types::Type;
use crate::datum::Op;
use crate::error::Error;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::{Edge, Event, Flow, GuardDepth, Marks, Sets, Stop, Thread, Value};

/// `steps` counts the statements and operations run for the whole test.
pub(super) fn thread(t: &mut Thread<'_>, body: &[Statement], steps: &mut usize) -> Flow {
    let mut runner = Runner {
        loop_guards: t.guard_depth(),
        t,
        steps,
        reads: Vec::new(),
        position: 0,
        statement: Span::default(),
        cut: None,
        object: Type::INT,
    };
    for statement in body {
        if runner.statement(statement)? != Exit::Normal {
            break;
        }
    }
    let Some(span) = runner.cut else {
        return Ok(());
    };
    t.show_as(span);
    Err(Stop::Cut)
}

/// How a statement ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Normal,
    Jump(Jumps),
    /// The unrolling bound stopped a loop. As in herd7, a thread goes on if the loop is in a block.
    /// The path counts for nothing either way, but what follows can decide the `Loop` prefix.
    Cut,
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
    /// The guards that last beyond the current iteration of the innermost loop.
    loop_guards: GuardDepth,
    /// The first loop that the bound stopped.
    cut: Option<Span>,
    /// The type of what the current primitive accesses.
    pub object: Type,
}

impl Runner<'_, '_> {
    fn statement(&mut self, statement: &Statement) -> Flow<Exit> {
        *self.steps += 1;
        self.reads.clear();
        self.t.reach(std::ptr::from_ref(statement).addr())?;
        match statement {
            Statement::Expr(expr, span) => {
                self.begin(*span)?;
                match expr {
                    Expr::Assign(assign) => self.assign(assign)?.stored,
                    _ => self.value(expr, self.data_in_7_58())?,
                };
                self.position += 1;
                Ok(Exit::Normal)
            }
            Statement::Block(list) => {
                self.position += 1;
                self.sequence(list)
            }
            Statement::If(selection) => self.selection(selection),
            Statement::Loop(repetition) => self.repetition(repetition),
            Statement::Jump(jump) => Ok(Exit::Jump(*jump)),
        }
    }

    fn sequence(&mut self, list: &[Statement]) -> Flow<Exit> {
        for statement in list {
            if let jump @ Exit::Jump(_) = self.statement(statement)? {
                return Ok(jump);
            }
        }
        Ok(Exit::Normal)
    }

    fn selection(&mut self, selection: &If) -> Flow<Exit> {
        let outer = self.t.guard_depth();
        let arm = if self.holds(&selection.condition)? {
            Some(&selection.then)
        } else {
            selection.otherwise.as_ref()
        };
        self.position += if arm.is_some() { 2 } else { 1 };
        let exit = arm.map_or(Ok(Exit::Normal), |arm| self.statement(arm))?;
        // A condition that could have led to a jump guards all that the jump would have skipped.
        match selection.jumps {
            Jumps::Nowhere => self.t.pop_guards(outer),
            Jumps::ToNextIteration => {}
            Jumps::OutOfLoop | Jumps::OutOfThread => self.loop_guards = self.t.guard_depth(),
        }
        Ok(exit)
    }

    fn repetition(&mut self, repetition: &Loop) -> Flow<Exit> {
        self.sequence(&repetition.setup)?;
        let (outer, outer_loop) = (self.t.guard_depth(), self.loop_guards);
        let mut exit = match repetition.body_first {
            true => self.iteration(repetition)?,
            false => None,
        };
        let mut allowed = self.t.settings.unroll;
        while exit.is_none() {
            (self.t).reach(std::ptr::from_ref(&repetition.condition).addr())?;
            let holds = self.holds(&repetition.condition)?;
            self.position += 1;
            exit = if !holds {
                Some(Exit::Normal)
            } else if allowed == 0 {
                self.cut.get_or_insert(repetition.span);
                self.t.pass_bound(repetition.span)?;
                Some(Exit::Cut)
            } else {
                allowed -= 1;
                self.iteration(repetition)?
            };
        }
        // Any of its conditions could have led to the `return`.
        if repetition.may_return {
            self.loop_guards = self.t.guard_depth();
        } else {
            self.t.pop_guards(outer);
            self.loop_guards = outer_loop;
        }
        Ok(exit.unwrap_or(Exit::Normal))
    }

    /// Runs a loop's body and step. If that ends the loop, it tells how.
    fn iteration(&mut self, repetition: &Loop) -> Flow<Option<Exit>> {
        self.loop_guards = self.t.guard_depth();
        match self.statement(&repetition.body)? {
            Exit::Jump(Jumps::OutOfLoop) => return Ok(Some(Exit::Normal)),
            exit @ Exit::Jump(Jumps::OutOfThread) => return Ok(Some(exit)),
            _ => {}
        }
        self.t.pop_guards(self.loop_guards);
        let exit = self.sequence(&repetition.step)?;
        Ok((exit != Exit::Normal).then_some(exit))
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
            Expr::Primitive(primitive, object, span) => {
                let whole = self.t.show_as(*span);
                let outer = std::mem::replace(&mut self.object, *object);
                let value = self.primitive(primitive, role)?;
                self.object = outer;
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
            stored = self.t.op(op, old, stored);
        }
        stored = assign.of_type.convert(self.t, stored);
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
        if *self.steps > MAX_STEPS {
            let text = format!("the threads' paths have over {MAX_STEPS} operations in all");
            return Err(Error::limit(span, text)
                .with_help("lower the unrolling bound, or use fewer branches")
                .into());
        }
        self.statement = span;
        self.t.begin(span)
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
