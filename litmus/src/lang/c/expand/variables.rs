//! What names stand for: registers, locations, or the arguments of a call.

use super::{Expander, Operand};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::c::names::{self, Keyword};
use crate::lang::c::parse::Origin;
use crate::lang::c::program::{Expr, Place};
use crate::lang::c::scope::Scope;
use crate::lang::c::types::{Rules, Type};
use crate::lang::c::{Pointer, mistakes};
use crate::symbols::{Location, Register};
use crate::text::Span;

/// What a variable stands for, and its type.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    storage: Storage,
    of_type: Type,
}

#[derive(Clone, Copy)]
enum Storage {
    Register(Register),
    /// The location whose address this register keeps.
    Memory(Register),
    /// It never changes, and holds the address of this register.
    Borrowed(Register),
    /// It never changes, and holds a number, or that plus an address that a register keeps.
    Fixed(Option<Register>, i64),
}

impl Expander<'_, '_> {
    /// Makes room for the bindings of a scope's locals.
    pub(super) fn open_frame(&mut self, scope: &Scope<'_>) {
        let unbound = Binding {
            storage: Storage::Fixed(None, 0),
            of_type: Type::INT,
        };
        self.bindings
            .resize(scope.first_binding + scope.locals.len(), unbound);
    }

    pub(super) fn bind_thread_parameters(&mut self, scope: &Scope<'_>) {
        for (position, pointer) in self.pointers.iter().enumerate() {
            let (local, register) = (&scope.locals[position], pointer.register);
            let (storage, of_type) = (
                Storage::Register(register),
                local.of_type.unwrap_or(Type::INT),
            );
            self.bindings[position] = Binding { storage, of_type };
            self.registers.declare(register, of_type);
            self.registers.assign(register);
            if !local.is_changed && self.rules != Rules::Herd7 {
                self.fixed.push(register);
            }
        }
    }

    /// Gives a local of a function or a built-in macro its first value. If it never changes, and
    /// the value is known at the thread's start, it needs no register.
    pub(super) fn pass(
        &mut self,
        local: usize,
        argument: Operand,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let declared = &scope.locals[local];
        if let Operand::Borrowed(register, pointee) = argument
            && declared.loose_uses == 0
        {
            let (storage, of_type) = (Storage::Borrowed(register), pointee.pointer());
            self.bindings[scope.first_binding + local] = Binding { storage, of_type };
            return Ok(());
        }
        let (value, from) = self.value_of(argument, span)?;
        let of_type = declared.of_type.unwrap_or(from);
        let value = self.assigned((value, from), of_type, span)?;
        match self.as_fixed(&value).filter(|_| !declared.is_changed) {
            Some((base, offset)) => {
                let storage = Storage::Fixed(base, offset);
                self.bindings[scope.first_binding + local] = Binding { storage, of_type };
            }
            None => {
                let variable = self.allocate(local, of_type, span, scope)?;
                let variable = self.variable(variable, span);
                let (target, _) = self.place_of(variable, span)?;
                self.code.push(Self::store(target, value, span));
            }
        }
        Ok(())
    }

    fn as_fixed(&self, value: &Expr) -> Option<(Option<Register>, i64)> {
        match *value {
            Expr::Number(number) => Some((None, number)),
            Expr::Register(register) if self.fixed.contains(&register) => Some((Some(register), 0)),
            Expr::Binary(Op::Add, ref operands) => match **operands {
                [ref address, Expr::Number(more)] => {
                    let (base, offset) = self.as_fixed(address)?;
                    Some((Some(base?), offset.wrapping_add(more)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Gives a local a register or its location.
    pub(super) fn allocate(
        &mut self,
        local: usize,
        of_type: Type,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Binding, Error> {
        let declared = &scope.locals[local];
        let name = scope.spelling(declared.name);
        if self.unit.types.has_parts(of_type) && declared.of_type.is_none() {
            let what = "`typeof` a structure or an array, for a variable,";
            return Err(mistakes::unsupported(span, what, "name the type"));
        }
        let mut homes = self.homes.iter().filter(|_| declared.is_in_memory);
        let is_named = scope.origin == Origin::Test
            && scope.function.is_none()
            && (!declared.shadows || self.rules == Rules::Herd7);
        let storage = match homes.find(|it| (it.function, it.local) == (scope.function, local)) {
            Some(home) => Storage::Memory(self.pointer_to(home.location, span)),
            None if is_named => Storage::Register(self.declare_register(name, of_type)),
            None => Storage::Register(self.fresh_register(name)),
        };
        let binding = Binding { storage, of_type };
        self.bindings[scope.first_binding + local] = binding;
        if scope.origin == Origin::BuiltIn && name == "VAL" {
            self.polled = Some(binding);
        }
        Ok(binding)
    }

    pub(super) fn declare_register(&mut self, name: &str, of_type: Type) -> Register {
        let register = self.t.symbols.to_mut().register(name);
        self.registers.declare(register, of_type);
        register
    }

    /// The register that keeps a location's address. It is read as a parameter would be.
    fn pointer_to(&mut self, location: Location, span: Span) -> Register {
        let name = format!("&{}", self.t.symbols.location_name(location));
        let register = self.t.symbols.to_mut().register(&name);
        if !self.fixed.contains(&register) {
            self.fixed.push(register);
            self.pointers.push(Pointer {
                register,
                location,
                span,
            });
        }
        register
    }

    pub(super) fn local(&mut self, local: usize, span: Span, scope: &Scope<'_>) -> Operand {
        let polled = self
            .polled
            .filter(|_| scope.spelling(scope.locals[local].name) == "VAL");
        self.variable(
            polled.unwrap_or(self.bindings[scope.first_binding + local]),
            span,
        )
    }

    fn variable(&mut self, Binding { storage, of_type }: Binding, span: Span) -> Operand {
        match storage {
            Storage::Register(register) => {
                self.registers.mention(register, span);
                Operand::Place(Place::Register(register), of_type)
            }
            Storage::Memory(address) => {
                Operand::Place(Place::Memory(Expr::Register(address)), of_type)
            }
            Storage::Borrowed(register) => Operand::Borrowed(register, of_type.pointee()),
            Storage::Fixed(base, offset) => {
                let base = base.map_or(Expr::Number(0), Expr::Register);
                Operand::Value(base.moved(Expr::Number(offset)), of_type)
            }
        }
    }

    /// Only a thread can make a register of a word such as `true` or `break`.
    pub(super) fn keyword(&mut self, name: &str, scope: &Scope<'_>) -> Option<Keyword> {
        match scope.function {
            Some(_) => names::keyword(name),
            None => self.registers.keyword(self.t, name),
        }
    }

    /// A name that no open block declares.
    pub(super) fn name(
        &mut self,
        name: &str,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        match (self.keyword(name, scope), self.polled) {
            (Some(Keyword::Constant(number)), _) => {
                return Ok(Operand::Value(Expr::Number(number), Type::INT));
            }
            (Some(Keyword::Jump(_)), _) => return Err(mistakes::misplaced_jump(name, span)),
            (None, Some(polled)) if name == "VAL" => return Ok(self.variable(polled, span)),
            (None, _) => {}
        }
        let (unit, register) = (self.unit, self.t.symbols.to_mut().register(name));
        let is_in_test = scope.origin == Origin::Test && self.rules != Rules::Herd7;
        if is_in_test && (scope.function.is_some() || !self.t.is_initialised(register)) {
            if let Some(global) = unit.globals.get(name) {
                let location = self.t.symbols.to_mut().location(name);
                let of_type = global
                    .of_type
                    .or_else(|| unit.parameter_type(self.text, name));
                let storage = Storage::Memory(self.pointer_to(location, span));
                let of_type = of_type.unwrap_or(Type::INT);
                return Ok(self.variable(Binding { storage, of_type }, span));
            }
            if unit.functions.get(name).is_some() {
                return Err(mistakes::function_pointer(span));
            }
            if scope.function.is_some() {
                let globals = (0..unit.globals.items().len()).map(|it| unit.globals.name(it));
                let known = scope
                    .locals
                    .iter()
                    .map(|it| scope.spelling(it.name))
                    .chain(globals);
                return Err(Error::invalid(span, format!("`{name}` is not declared"))
                    .with_help("pass it as an argument, or declare it before the threads")
                    .suggesting(name, known));
            }
        }
        let (storage, of_type) = (
            Storage::Register(register),
            self.registers.type_of(register),
        );
        let of_type = of_type.unwrap_or(Type::INT);
        Ok(self.variable(Binding { storage, of_type }, span))
    }
}
