//! x86's operands, and the events that reading and writing them make.
//!
//! herd7's two languages differ in these, and so in their dependencies. In `X86_64`, a value flows
//! into a register through a read of it.

use super::WRITE_BACK;
use crate::datum::Op;
use crate::lang::asm::Arithmetic;
use crate::symbols::{Location, Register};
use crate::thread::{Edge, Marks, Sets, Thread, Value};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Immediate(i64),
    Register(View),
    Memory(Address),
}

/// The part of a register that an operand names: `bits` bits, from bit `shift` up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub register: Register,
    pub bits: u8,
    pub shift: u8,
}

impl View {
    pub const fn low(register: Register, bits: u8) -> Self {
        Self {
            register,
            bits,
            shift: 0,
        }
    }
}

/// The sum of its parts. The index has a scale.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Address {
    pub location: Option<Location>,
    pub base: Option<Register>,
    pub index: Option<(Register, i64)>,
    pub offset: i64,
}

/// An operand whose address, if it has one, has been computed.
#[derive(Clone, Copy)]
pub(super) enum Resolved {
    Constant(Value),
    Register(View),
    Memory(Value),
}

impl Address {
    pub(super) fn compute(self, t: &mut Thread<'_>) -> Value {
        let mut address = t.op(
            Op::Add,
            self.location.map_or(0.into(), Value::from),
            self.offset,
        );
        for (register, scale) in self
            .base
            .map(|base| (base, 1))
            .into_iter()
            .chain(self.index)
        {
            let value = t.read_register(register);
            let scaled = if scale == 1 {
                value
            } else {
                t.op(Op::Mul, value, scale)
            };
            address = t.op(Op::Add, address, scaled);
        }
        address
    }
}

impl Operand {
    /// Whether it is in memory, at an address that a register gives.
    pub(super) fn is_indirect(self) -> bool {
        matches!(self, Self::Memory(address) if address.base.is_some())
    }

    pub(super) fn resolve(self, t: &mut Thread<'_>) -> Resolved {
        match self {
            Self::Immediate(number) => Resolved::Constant(number.into()),
            Self::Register(view) => Resolved::Register(view),
            Self::Memory(address) => Resolved::Memory(address.compute(t)),
        }
    }
}

impl Resolved {
    /// What the address flows from.
    pub fn address(self) -> Value {
        if let Self::Memory(address) = self {
            address
        } else {
            0.into()
        }
    }

    /// The same operand, for a second access that its address does not flow to.
    pub fn again(self) -> Self {
        if let Self::Memory(address) = self {
            Self::Memory(address.detached())
        } else {
            self
        }
    }
}

/// Which of an instruction's reads are in `DATA`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Data {
    None,
    /// Those of registers, as in 7.58's `X86_64`.
    Registers,
    /// Those of operands that it also writes, as in 7.58's `X86`.
    Modified,
    /// On master, all, if it stores through a register.
    All,
}

/// How one instruction reads and writes its operands.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub is_64_bit: bool,
    pub bits: u8,
    /// The sets of its memory accesses.
    pub sets: Sets,
    pub data: Data,
}

impl Port {
    pub fn with(self, sets: Sets) -> Self {
        Self {
            sets: self.sets | sets,
            ..self
        }
    }

    fn marks(self) -> Marks {
        Marks::sized(self.bits / 8, self.sets | WRITE_BACK)
    }

    pub fn read(self, t: &mut Thread<'_>, operand: Resolved) -> Value {
        let value = match operand {
            Resolved::Constant(value) => value,
            Resolved::Memory(address) => t.load(address, self.marks()).1,
            Resolved::Register(view) => {
                let whole = t.read_register(view.register);
                if self.data == Data::Registers {
                    t.mark_data(whole);
                }
                Arithmetic::ShiftRight.shift(t, whole, view.shift.into(), 64)
            }
        };
        if self.data == Data::All {
            t.mark_data(value);
        }
        t.zero_extend(value, self.bits)
    }

    /// Reads an operand that the instruction also writes.
    pub fn read_to_modify(self, t: &mut Thread<'_>, operand: Resolved) -> Value {
        let value = self.read(t, operand);
        if self.data == Data::Modified {
            t.mark_data(value);
        }
        value
    }

    /// The decoder lets no constant be written.
    pub fn write(self, t: &mut Thread<'_>, operand: Resolved, value: Value) {
        match operand {
            Resolved::Constant(_) => {}
            Resolved::Memory(address) => {
                let value = t.zero_extend(value, self.bits);
                t.store_unmarked(address, value, self.marks());
            }
            Resolved::Register(view) if self.is_64_bit => {
                let (read, old) = t.register_read(view.register);
                t.link(Edge::Data, value, read);
                let new = self.merge(t, view, old, value);
                t.write_register(view.register, new.flowing_from(read));
            }
            Resolved::Register(view) => {
                t.write_register(view.register, value);
            }
        }
    }

    /// As [`Self::write`], but with no read of a register.
    pub fn overwrite(self, t: &mut Thread<'_>, operand: Resolved, value: Value) {
        if let Resolved::Register(view) = operand {
            let new = self.merge(t, view, t.peek_register(view.register), value);
            t.write_register(view.register, new);
        } else {
            self.write(t, operand, value);
        }
    }

    /// What a conditional move does to its destination when it does not move.
    pub fn keep(self, t: &mut Thread<'_>, operand: Resolved) {
        if let (Resolved::Register(view), true) = (operand, self.is_64_bit && self.bits == 32) {
            let old = t.read_register(view.register);
            self.overwrite(t, operand, old);
        }
    }

    /// Writing 32 bits clears the upper half of a register. Writing fewer keeps the others.
    fn merge(self, t: &mut Thread<'_>, view: View, old: Value, value: Value) -> Value {
        let (bits, shift) = (view.bits.min(self.bits), view.shift);
        if bits == 64 {
            return value;
        }
        let mask = (1 << bits) - 1;
        let value = t.op(Op::And, value, mask);
        if bits == 32 {
            return value;
        }
        let (kept, value) = (
            t.op(Op::And, old, !(mask << shift)),
            t.op(Op::Mul, value, 1 << shift),
        );
        t.op(Op::Or, kept, value)
    }
}
