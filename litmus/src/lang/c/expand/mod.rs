//! Expands macros and calls, resolves names, and makes types explicit.
//!
//! Each call of a function gets its own copy of the function's steps, so that a step tells a
//! thread's whole place in its code.

mod assembler;
mod calls;
mod declarations;
mod expressions;
mod statements;
mod variables;

use super::ast::Unit;
use super::names::Registers;
use super::objects::Home;
use super::program::{Body, Expr, Place};
use super::scope::Scope;
use super::types::{Rules, Type};
use super::{MAX_EXPANDED_SIZE, MAX_NESTING, Macros, Pointer, Program, mistakes};
use crate::error::Error;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::Thread;
use assembler::Assembler;
use variables::Binding;

/// The work done so far for the whole test.
#[derive(Default)]
pub(super) struct Size {
    nodes: usize,
    /// The steps looked at to find where branches meet.
    scanned: usize,
}

/// Expands one thread. It gives its steps, and the registers that must start with addresses.
pub(super) fn thread(
    t: &mut Thread<'_>,
    macros: Option<&Macros>,
    program: &Program,
    number: usize,
    size: &mut Size,
) -> Result<(Body, Vec<Pointer>), Error> {
    let (unit, text, frame) = (&program.unit, &program.text, &program.threads[number]);
    let function = &unit.threads[number];
    let mut expander = Expander {
        registers: Registers::new(t, text, function, unit.rules),
        t,
        macros,
        unit,
        rules: unit.rules,
        compounds: 0,
        effects: 0,
        bodies: 0,
        text,
        homes: &frame.homes,
        size,
        depth: 0,
        code: Assembler::default(),
        pointers: frame.parameters.clone(),
        fixed: Vec::new(),
        bindings: Vec::with_capacity(function.locals.len()),
        polled: None,
        callers: Vec::new(),
        recursion: 0,
        fresh_registers: 0,
    };
    let scope = Scope::of_function(text, None, &function.locals, 0);
    expander.open_frame(&scope);
    expander.bind_thread_parameters(&scope);
    expander.function_body(&function.body, None, &scope)?;
    let body = expander.code.finish(&mut expander.size.scanned)?;
    expander.registers.warn_of_unset(expander.t);
    Ok((body, expander.pointers))
}

pub(super) struct Expander<'e, 't> {
    pub t: &'e mut Thread<'t>,
    pub macros: Option<&'e Macros>,
    pub unit: &'e Unit,
    pub rules: Rules,
    /// How many of the primitives built so far are compound.
    pub compounds: usize,
    /// How many of the expressions built so far hold steps or assignments.
    pub effects: usize,
    /// How many of them hold steps.
    pub bodies: usize,
    text: &'e str,
    homes: &'e [Home],
    registers: Registers,
    size: &'e mut Size,
    depth: usize,
    /// The innermost body that is being built.
    code: Assembler,
    pointers: Vec<Pointer>,
    /// The registers that keep the addresses that they start with.
    fixed: Vec<Register>,
    /// What the locals of the open scopes stand for.
    bindings: Vec<Binding>,
    /// What `VAL` stands for, inside the condition of `smp_cond_load_acquire` and its kin.
    polled: Option<Binding>,
    /// The functions that are being expanded.
    callers: Vec<usize>,
    /// How many of them repeat an earlier one.
    recursion: usize,
    fresh_registers: usize,
}

/// An expression, with its type.
pub(super) type Typed = (Expr, Type);

/// An expression, before it is known whether its value is wanted.
pub(super) enum Operand {
    Value(Expr, Type),
    Place(Place, Type),
    /// The address of a register of this type. Only `*` can be applied to it.
    Borrowed(Register, Type),
}

impl Expander<'_, '_> {
    /// A register that no name of the test stands for.
    pub fn fresh_register(&mut self, name: &str) -> Register {
        self.fresh_registers += 1;
        let name = format!("{name:.40}#{}", self.fresh_registers);
        self.t.symbols.to_mut().register(&name)
    }

    /// Builds steps that stand inside an expression, and come before the value that `build` gives.
    fn nested(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<Typed, Error>,
    ) -> Result<Typed, Error> {
        let (outer, polled) = (
            std::mem::replace(&mut self.code, Assembler::nested()),
            self.polled,
        );
        let (value, of_type) = build(self)?;
        let body = std::mem::replace(&mut self.code, outer).finish(&mut self.size.scanned)?;
        self.effects += 1;
        self.polled = polled;
        Ok((self.after(body, value), of_type))
    }

    /// `value`, once the steps of `body` have run.
    pub fn after(&mut self, body: Body, value: Expr) -> Expr {
        if body.steps.is_empty() {
            return value;
        }
        self.bodies += 1;
        Expr::After(Box::new((body, value)))
    }

    /// Gives `value` to a register in a step of `body`, and leaves that register in its place.
    ///
    /// Between two steps, only registers and memory may hold values. So an operand with steps goes
    /// aside, as does each that must be evaluated before it.
    pub fn set_aside(&mut self, value: &mut Expr, body: &mut Body, span: Span) {
        if !matches!(value, Expr::Number(_)) {
            let register = self.fresh_register("operand");
            let value = std::mem::replace(value, Expr::Register(register));
            body.steps.push(Self::copy(register, value, span));
        }
    }

    /// Counts a node and goes one level down. The caller comes up again, unless it fails.
    fn enter(&mut self, span: Span) -> Result<(), Error> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(mistakes::too_deep(span));
        }
        self.count(1, span)
    }

    fn count(&mut self, nodes: usize, span: Span) -> Result<(), Error> {
        self.size.nodes += nodes;
        if self.size.nodes > MAX_EXPANDED_SIZE {
            let text = format!(
                "the C code has over {MAX_EXPANDED_SIZE} operations once its macros and calls are expanded"
            );
            return Err(Error::limit(span, text));
        }
        Ok(())
    }
}
