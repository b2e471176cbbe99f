//! LISA, the pseudo-assembly language of Alglave and Cousot, whose instructions bear a model's tags.

mod annotations;
#[rustfmt::skip]
mod grammar;
mod parse;

use super::columns::{self, Cell, Column, Columns, Next, Target};
use super::{Language, Reading, Source};
use crate::datum::{Datum, Op, Width};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::text::Span;
use crate::thread::{Edge, Flow, Marks, Sets, Tags, Thread, Value};

pub(super) struct Lisa;

impl Language for Lisa {
    fn name(&self) -> &'static str {
        "LISA"
    }

    fn aliases(&self) -> &'static [&'static str] {
        &["Bell"]
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        parse::register(name)
    }

    fn register_name(&self, number: u32) -> String {
        format!("r{number}")
    }

    fn is_machine(&self) -> bool {
        false
    }

    fn starts_program(&self, line: &str) -> bool {
        line.strip_prefix("P0")
            .is_some_and(|rest| rest.trim_ascii_start().starts_with(['|', ';']))
    }

    /// A load cannot say whether its value has a sign.
    fn holds_signed(&self, declared: Width) -> bool {
        declared.signed
    }
}

/// An instruction with its annotations.
#[derive(Debug)]
pub(crate) struct Instruction {
    pub action: Action,
    /// As written.
    pub tags: Vec<String>,
    /// Whether it is an access between `beginrmw` and `endrmw`.
    pub atomic: bool,
}

#[derive(Debug)]
pub(crate) enum Action {
    Read(Register, Address),
    Write(Address, Operand),
    /// In the expression, the register stands for the value read.
    Rmw(Register, Expression, Address),
    /// It may order only some instructions with some others.
    Fence(Option<[Vec<Span>; 2]>),
    Move(Register, Expression),
    Branch(Option<Expression>, Target),
    BeginRmw(Address),
    EndRmw(Address),
    Nop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Register(Register),
    Constant(Datum),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Expression {
    Plain(Operand),
    Binary(Op, Operand, Operand),
}

/// A base, and perhaps an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address(pub Operand, pub Option<Operand>);

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        parse::instruction(cell)
    }

    fn link(column: &mut Column<Self>) -> Result<(), Error> {
        let mut open: Option<(Address, Vec<String>, Span)> = None;
        for (instruction, span) in &mut column.instructions {
            match (&instruction.action, &open) {
                (Action::BeginRmw(address), None) => {
                    open = Some((*address, instruction.tags.clone(), *span))
                }
                (Action::EndRmw(address), Some((begun, ..))) if address == begun => open = None,
                (Action::BeginRmw(_), Some(_)) => {
                    return Err(Error::invalid(*span, "the last `beginrmw` has not ended"));
                }
                (Action::EndRmw(_), _) => {
                    return Err(Error::invalid(
                        *span,
                        "no `beginrmw` of this location is open",
                    ));
                }
                (Action::Read(_, address) | Action::Write(address, _), Some((begun, tags, _)))
                    if address == begun =>
                {
                    instruction.atomic = true;
                    if instruction.tags.is_empty() {
                        instruction.tags.clone_from(tags);
                    }
                }
                _ => {}
            }
        }
        open.map_or(Ok(()), |(.., span)| {
            Err(Error::invalid(span, "this `beginrmw` has no `endrmw`"))
        })
    }

    fn admit(program: &Columns<Self>, t: &mut Thread<'_>) -> Result<(), Error> {
        let mut instructions = program
            .threads
            .iter()
            .flat_map(|column| &column.instructions);
        instructions.try_for_each(|(instruction, span)| annotations::check(instruction, *span, t))
    }

    fn run(&self, t: &mut Thread<'_>, _here: Target) -> Flow<Next> {
        let mut tags = Tags::NONE;
        for tag in annotations::effective(self, t.settings.annotations) {
            tags = tags | t.tag(tag)?;
        }
        let marks = Marks::tagged(
            tags,
            if self.atomic {
                Sets::EXCLUSIVE
            } else {
                Sets::NONE
            },
        );
        match &self.action {
            Action::Read(register, address) => {
                let address = address.evaluate(t);
                let (_, value) = t.load(address, marks);
                t.write_register(*register, value);
            }
            Action::Write(address, value) => {
                let (address, value) = (address.evaluate(t), value.evaluate(t, None));
                t.store(address, value, marks);
            }
            Action::Rmw(register, expression, address) => {
                let address = address.evaluate(t);
                read_modify_write(t, *register, *expression, address, tags);
            }
            Action::Fence(None) => drop(t.fence(Marks::tagged(tags, Sets::TOTAL))),
            Action::Fence(Some([before, after])) => {
                t.partial_fence(tags, before.clone(), after.clone())
            }
            Action::Move(register, expression) => {
                let value = expression.evaluate(t, None);
                t.write_register(*register, value);
            }
            Action::Branch(None, target) => return Ok(Next::Jump(*target)),
            Action::Branch(Some(condition), target) => {
                let condition = condition.evaluate(t, None);
                t.branch(condition, tags);
                if t.test(condition) {
                    return Ok(Next::Jump(*target));
                }
            }
            Action::BeginRmw(_) | Action::EndRmw(_) | Action::Nop => {}
        }
        Ok(Next::Step)
    }
}

/// An expression that uses the value read comes after the read, and the write and the result come
/// after it. So, as in herd7, its other registers stand between the read and the write, and flow
/// to the result too.
fn read_modify_write(
    t: &mut Thread<'_>,
    register: Register,
    expression: Expression,
    address: Value,
    tags: Tags,
) {
    let (read, old) = t.load(address, Marks::tagged(tags, Sets::ATOMIC));
    let marks = Marks::tagged(tags, Sets::ATOMIC | Sets::AMO);
    let new = expression.evaluate(t, Some((register, old.detached())));
    if !expression.reads(|it| it == register) {
        let result = t.write_register(register, old);
        t.link(Edge::Ctrl, new, result);
        let write = t.store_unmarked(address, new, marks);
        t.edge(Edge::Ctrl, read, write);
        return;
    }
    let mut result = old;
    if expression.reads(|it| it != register) {
        let write = t.store_unmarked(address.detached(), new, marks);
        t.edge(Edge::Order, read, write);
        result = t.depending_on(old, new);
    } else {
        t.store_unmarked(address.detached(), new.flowing_from(read), marks);
    }
    t.write_register(register, result);
}

/// A register that stands for a value, and is not read.
type Alias = Option<(Register, Value)>;

impl Operand {
    fn evaluate(self, t: &mut Thread<'_>, alias: Alias) -> Value {
        match (self, alias) {
            (Self::Constant(datum), _) => datum.into(),
            (Self::Register(register), Some((aliased, value))) if register == aliased => value,
            (Self::Register(register), _) => t.read_register(register),
        }
    }
}

impl Expression {
    fn evaluate(self, t: &mut Thread<'_>, alias: Alias) -> Value {
        match self {
            Self::Plain(operand) => operand.evaluate(t, alias),
            Self::Binary(op, a, b) => {
                let (a, b) = (a.evaluate(t, alias), b.evaluate(t, alias));
                t.op(op, a, b)
            }
        }
    }

    /// Whether it names a register that is `wanted`.
    fn reads(self, wanted: impl Fn(Register) -> bool) -> bool {
        let is_wanted = |operand| matches!(operand, Operand::Register(it) if wanted(it));
        match self {
            Self::Plain(operand) => is_wanted(operand),
            Self::Binary(_, a, b) => is_wanted(a) || is_wanted(b),
        }
    }
}

impl Address {
    fn evaluate(self, t: &mut Thread<'_>) -> Value {
        self.1
            .map_or(Expression::Plain(self.0), |offset| {
                Expression::Binary(Op::Add, self.0, offset)
            })
            .evaluate(t, None)
    }
}
