//! What the names in one thread stand for.

use cat_text::sort::sort_by_key;
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Jumps;
use super::types::Type;
use super::{Parameter, ast, mistakes, spelling};
use crate::paths::MAX_WARNINGS;
use crate::symbols::Register;
use crate::text::{Piece, Span};
use crate::thread::{InitialRegister, Thread};

/// A word that C gives a meaning. To herd7 each is a register, so a test may declare it as one.
#[derive(Clone, Copy)]
pub(super) enum Keyword {
    Constant(i64),
    Jump(Jumps),
}

/// The registers of one thread.
#[derive(Default)]
pub(super) struct Registers {
    /// Those that the thread's own text declares or assigns, and its parameters.
    declared: FxHashSet<Register>,
    types: FxHashMap<Register, Type>,
    assigned: FxHashSet<Register>,
    /// Those that were used before any assignment, each with its first use.
    mentioned: FxHashMap<Register, Span>,
}

impl Registers {
    pub fn new(
        t: &mut Thread<'_>,
        text: Piece<'_>,
        function: &ast::Function,
        parameters: &[Parameter],
    ) -> Self {
        let typed = |it: &InitialRegister| Some((it.register, Type::unsigned(it.unsigned_bits?)));
        let mut registers = Self {
            types: t.initial_registers().filter_map(typed).collect(),
            ..Self::default()
        };
        for (parameter, &(_, of_type)) in parameters.iter().zip(&function.parameters) {
            registers.declare(parameter.register, of_type);
            registers.assign(parameter.register);
        }
        let names = function.variables.iter().map(|&name| spelling(text, name));
        for name in names.filter(|name| keyword(name).is_some()) {
            registers.declared.insert(t.symbols.to_mut().register(name));
        }
        registers
    }

    /// The meaning of a name, unless it is a register's.
    pub fn keyword(&self, t: &mut Thread<'_>, name: &str) -> Option<Keyword> {
        let keyword = keyword(name)?;
        let register = t.symbols.to_mut().register(name);
        (!self.declared.contains(&register) && !t.is_initialised(register)).then_some(keyword)
    }

    /// Gives a register a type from here on.
    pub fn declare(&mut self, register: Register, of_type: Type) {
        self.declared.insert(register);
        self.types.insert(register, of_type);
    }

    pub fn assign(&mut self, register: Register) {
        self.assigned.insert(register);
    }

    /// Notes a use of a register, and gives its type.
    pub fn mention(&mut self, register: Register, span: Span) -> Type {
        if !self.assigned.contains(&register) {
            self.mentioned.entry(register).or_insert(span);
        }
        self.types.get(&register).copied().unwrap_or_default()
    }

    /// Warns of each register that is read, and that nothing sets.
    pub fn warn_of_unset(self, t: &mut Thread<'_>) {
        let mut unset: Vec<_> = (self.mentioned.into_iter())
            .filter(|(it, _)| !self.assigned.contains(it) && !t.is_initialised(*it))
            .collect();
        sort_by_key(&mut unset, |&(register, span)| (span.start, register));
        for (register, span) in unset.into_iter().take(MAX_WARNINGS) {
            let name = |register| t.symbols.register_name(register).unwrap_or_default();
            let is_location = t.symbols.find_location(name(register)).is_some();
            let known = self.assigned.iter().copied().map(name);
            let doubt = mistakes::unset_name(name(register), is_location, span, known);
            t.warn(doubt);
        }
    }
}

fn keyword(name: &str) -> Option<Keyword> {
    Some(match name {
        "true" => Keyword::Constant(1),
        "false" | "NULL" => Keyword::Constant(0),
        "continue" => Keyword::Jump(Jumps::ToNextIteration),
        "break" => Keyword::Jump(Jumps::OutOfLoop),
        "return" => Keyword::Jump(Jumps::OutOfThread),
        _ => return None,
    })
}
