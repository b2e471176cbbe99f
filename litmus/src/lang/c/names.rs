//! What the names in one thread stand for.

use cat_text::sort::sort_by_key;
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::{Rules, Type};
use super::{ast, mistakes};
use crate::datum::Width;
use crate::error::MAX_WARNINGS;
use crate::init::InitialRegister;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::Thread;

/// A word that C gives a meaning. To herd7 each is a register, so a test may declare it as one.
#[derive(Clone, Copy)]
pub(super) enum Keyword {
    Constant(i64),
    Jump(Jump),
}

#[derive(Clone, Copy)]
pub(super) enum Jump {
    Continue,
    Break,
    Return,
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
    pub fn new(t: &mut Thread<'_>, text: &str, function: &ast::Function, rules: Rules) -> Self {
        let typed = |it: &InitialRegister| {
            let is_long = rules == Rules::Wide && i32::try_from(it.value.bits).is_err();
            let unsigned = it
                .unsigned_bits
                .map(|bits| Type::integer(Width::unsigned(bits)));
            Some((it.register, unsigned.or(is_long.then_some(Type::LONG))?))
        };
        let mut registers = Self {
            types: t.initial_registers().filter_map(typed).collect(),
            ..Self::default()
        };
        let names = function
            .locals
            .iter()
            .map(|local| &local.name)
            .chain(&function.undeclared);
        let names = names.map(|name| &text[name.range()]);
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

    pub fn type_of(&self, register: Register) -> Option<Type> {
        self.types.get(&register).copied()
    }

    /// Notes a use of a register.
    pub fn mention(&mut self, register: Register, span: Span) {
        if !self.assigned.contains(&register) {
            self.mentioned.entry(register).or_insert(span);
        }
    }

    /// Warns of each register that is read, and that nothing sets.
    pub fn warn_of_unset(self, t: &mut Thread<'_>) {
        let mut unset: Vec<_> = (self.mentioned.into_iter())
            .filter(|(it, _)| !self.assigned.contains(it) && !t.is_initialised(*it))
            .collect();
        sort_by_key(&mut unset, |&(register, span)| (span.start, register));
        for (register, span) in unset.into_iter().take(MAX_WARNINGS) {
            let name = |register| {
                let name = t.symbols.register_name(register).unwrap_or_default();
                name.split_once('#').map_or(name, |(written, _)| written)
            };
            let is_location = t.symbols.find_location(name(register)).is_some();
            let known = self
                .assigned
                .iter()
                .copied()
                .map(name)
                .filter(|it| *it != name(register));
            let doubt = mistakes::unset_name(name(register), is_location, span, known);
            t.warn(doubt);
        }
    }
}

pub(super) fn keyword(name: &str) -> Option<Keyword> {
    Some(match name {
        "true" => Keyword::Constant(1),
        "false" | "NULL" | "ATOMIC_FLAG_INIT" => Keyword::Constant(0),
        "continue" => Keyword::Jump(Jump::Continue),
        "break" => Keyword::Jump(Jump::Break),
        "return" => Keyword::Jump(Jump::Return),
        _ => return None,
    })
}
