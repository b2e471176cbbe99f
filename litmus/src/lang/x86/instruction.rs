//! What each x86 instruction does. No jump makes a branch event, so `ctrl` is always empty.

use std::marker::PhantomData;

use super::decode::{self, Syntax};
use super::flags::{self, CF, SF, ZF};
use super::operand::{Address, Data, Operand, Port, Resolved, View};
use super::{ACCUMULATOR, INSTRUCTION_POINTER, WRITE_BACK};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Condition, Feature, Size, Statement};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::thread::{Edge, Flow, Sets, Thread, Value};

pub(crate) struct Instruction<S> {
    action: Action,
    bits: u8,
    locked: bool,
    syntax: PhantomData<S>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Nothing,
    Move {
        destination: Operand,
        source: Operand,
        sets: Sets,
    },
    MoveIf {
        condition: Condition,
        destination: Operand,
        source: Operand,
    },
    Extend {
        size: Size,
        destination: Operand,
        source: Operand,
    },
    AddressOf {
        destination: Operand,
        address: Address,
    },
    SetIf(Condition, Operand),
    Compute {
        op: Arithmetic,
        destination: Operand,
        source: Operand,
    },
    /// Computes only the flags.
    Test {
        op: Arithmetic,
        first: Operand,
        second: Operand,
    },
    /// Adds or subtracts 1, and leaves the carry alone.
    Count {
        op: Arithmetic,
        place: Operand,
    },
    Negate(Operand),
    Invert(Operand),
    Exchange(Operand, Operand),
    ExchangeAdd {
        place: Operand,
        register: Operand,
    },
    CompareExchange {
        place: Operand,
        new: Operand,
    },
    Fence(Sets),
    Flush(Address, Sets),
    Jump(Target),
    JumpIf(Condition, Target),
    Return,
}

impl Action {
    /// The operand that is both read and written, which `LOCK` needs.
    fn modified(self) -> Option<Operand> {
        match self {
            Self::Compute {
                destination: place, ..
            }
            | Self::Count { place, .. }
            | Self::Negate(place)
            | Self::Invert(place)
            | Self::Exchange(place, _)
            | Self::ExchangeAdd { place, .. }
            | Self::CompareExchange { place, .. } => Some(place),
            _ => None,
        }
    }

    /// herd7's master branch leaves a compare-exchange out.
    fn stores_through_register(self) -> bool {
        match self {
            Self::Move { destination, .. } | Self::SetIf(_, destination) => {
                destination.is_indirect()
            }
            Self::CompareExchange { .. } => false,
            _ => self.modified().is_some_and(Operand::is_indirect),
        }
    }

    /// The width of a mnemonic that has no suffix.
    pub fn natural_width(self) -> u8 {
        let (first, second) = match self {
            Self::SetIf(_, Operand::Memory(_)) => return 8,
            Self::Compute {
                op, destination, ..
            } if op.is_shift() => (Some(destination), None),
            Self::Extend { destination, .. }
            | Self::AddressOf { destination, .. }
            | Self::SetIf(_, destination) => (Some(destination), None),
            Self::Move {
                destination: first,
                source: second,
                ..
            }
            | Self::MoveIf {
                destination: first,
                source: second,
                ..
            }
            | Self::Compute {
                destination: first,
                source: second,
                ..
            }
            | Self::Test { first, second, .. }
            | Self::Exchange(first, second)
            | Self::ExchangeAdd {
                place: first,
                register: second,
            }
            | Self::CompareExchange {
                place: first,
                new: second,
            } => (Some(first), Some(second)),
            _ => (self.modified(), None),
        };
        match (first, second) {
            (Some(Operand::Register(view)), _) | (_, Some(Operand::Register(view))) => view.bits,
            _ => 32,
        }
    }
}

impl<S: Syntax> columns::Instruction for Instruction<S> {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        let whole = cell.piece;
        let locked = whole
            .text
            .split_at_checked(4)
            .is_some_and(|(prefix, rest)| {
                prefix.eq_ignore_ascii_case("lock")
                    && rest.starts_with(|c: char| c == ';' || c.is_ascii_whitespace())
            });
        if locked {
            let rest = whole.after(4).trim();
            cell.piece = rest.after(rest.text.starts_with(';').into()).trim();
        }
        let (action, bits) = Statement::decode(cell, decode::instruction::<S>)?;
        if locked && action.modified().is_none() {
            return Err(Error::invalid(
                whole.span(),
                "`lock` needs an instruction that reads and writes its operand",
            ));
        }
        Ok(Self {
            action,
            bits,
            locked,
            syntax: PhantomData,
        })
    }

    /// An instruction on registers counts too.
    fn access_size(&self) -> Option<(u8, bool)> {
        use Action::*;
        match self.action {
            Nothing | Fence(_) | Flush(..) | Jump(_) | JumpIf(..) | Return => None,
            Extend { size, .. } => Some((size.bytes, true)),
            _ => Some((self.bits / 8, !self.locked)),
        }
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        let sets = if self.locked {
            Sets::ATOMIC
        } else {
            Sets::NONE
        };
        let data = match (t.settings.is_master(), S::IS_64_BIT) {
            (true, _) if self.action.stores_through_register() => Data::All,
            (true, _) => Data::None,
            (false, true) => Data::Registers,
            (false, false) => Data::Modified,
        };
        let port = Port {
            is_64_bit: S::IS_64_BIT,
            bits: self.bits,
            sets,
            data,
        };
        self.action.run(t, port, here)
    }
}

impl Action {
    fn run(self, t: &mut Thread<'_>, port: Port, here: Target) -> Flow<Next> {
        match self {
            Self::Nothing => {}
            Self::Move {
                destination,
                source,
                sets,
            } => copy(t, port.with(sets), destination, source),
            Self::MoveIf {
                condition,
                destination,
                source,
            } => {
                let holds = flags::test(t, condition);
                if t.test(holds) {
                    t.preceded_by(Edge::Ctrl, holds, |t| copy(t, port, destination, source));
                } else {
                    // The processor loads the source whatever the condition.
                    if let Operand::Memory(_) = source {
                        let source = source.resolve(t);
                        port.read(t, source);
                    }
                    let destination = destination.resolve(t);
                    port.keep(t, destination);
                }
            }
            Self::Extend {
                size,
                destination,
                source,
            } => {
                let (destination, source) = (destination.resolve(t), source.resolve(t));
                let value = Port {
                    bits: size.bits(),
                    ..port
                }
                .read(t, source);
                let value = size.extend(t, value);
                port.write(t, destination, value);
            }
            Self::AddressOf {
                destination,
                address,
            } => {
                let (destination, address) = (destination.resolve(t), address.compute(t));
                port.write(t, destination, address);
            }
            Self::SetIf(condition, destination) => {
                let (destination, holds) = (destination.resolve(t), flags::test(t, condition));
                port.overwrite(t, destination, holds);
            }
            Self::Compute {
                op,
                destination,
                source,
            } => compute(t, port, op, destination, source),
            Self::Test { op, first, second } => {
                let first = first.resolve(t);
                let second = second.resolve(t);
                let (a, b) = (port.read(t, first), port.read(t, second));
                let result = if op == Arithmetic::Subtract {
                    a
                } else {
                    op.apply(t, a, b, port.bits)
                };
                let flags = flags::of(t, op, a, b, result, port.bits);
                flags::write_after(t, op, flags);
            }
            Self::Count { op, place } => {
                let (old, new) = modify(t, port, place, |t, old| op.apply(t, old, 1, port.bits));
                let flags = flags::of(t, op, old, 1.into(), new, port.bits);
                flags::write(t, &[SF, ZF], flags);
            }
            Self::Negate(place) => {
                let (old, new) = modify(t, port, place, |t, old| t.op(Op::Sub, 0, old));
                let flags = flags::of(t, Arithmetic::Subtract, 0.into(), old, new, port.bits);
                flags::write_after(t, Arithmetic::Subtract, flags);
            }
            Self::Invert(place) => {
                modify(t, port, place, |t, old| t.op(Op::Xor, old, -1));
            }
            Self::Exchange(first, second) => exchange(t, port.with(Sets::ATOMIC), first, second),
            Self::ExchangeAdd { place, register } => {
                let (place, register) = (place.resolve(t), register.resolve(t));
                let (old, addend) = (
                    port.read_to_modify(t, place),
                    port.read_to_modify(t, register),
                );
                let sum = t.op(Op::Add, old, addend);
                port.write(t, register, old);
                port.write(t, place, sum);
                let flags = flags::of(t, Arithmetic::Add, old, addend, sum, port.bits);
                flags::write_after(t, Arithmetic::Add, flags);
            }
            Self::CompareExchange { place, new } => compare_exchange(t, port, place, new),
            Self::Fence(sets) => {
                t.fence(sets);
            }
            Self::Flush(address, sets) => {
                let address = address.compute(t);
                t.carrier(address, None, sets | WRITE_BACK);
            }
            Self::Jump(target) => return Ok(Next::Jump(target)),
            Self::JumpIf(condition, target) => {
                let taken = flags::test(t, condition);
                return Ok(asm::jump_if(t, taken, here, target));
            }
            Self::Return if asm::return_exits(t) => {
                if port.is_64_bit {
                    port.read(t, Resolved::Register(View::low(INSTRUCTION_POINTER, 64)));
                }
                return Ok(Next::Exit);
            }
            Self::Return => {
                return Err(t.unsupported(Feature::Stack.needed_by("this `ret`").message()));
            }
        }
        Ok(Next::Step)
    }
}

fn copy(t: &mut Thread<'_>, port: Port, destination: Operand, source: Operand) {
    let (destination, source) = (destination.resolve(t), source.resolve(t));
    let value = port.read(t, source);
    port.write(t, destination, value);
}

/// Replaces an operand by a function of itself, and gives its old and new values.
fn modify(
    t: &mut Thread<'_>,
    port: Port,
    place: Operand,
    function: impl FnOnce(&mut Thread<'_>, Value) -> Value,
) -> (Value, Value) {
    let place = place.resolve(t);
    let old = port.read_to_modify(t, place);
    let new = function(t, old);
    port.write(t, place.again(), new);
    (old, new)
}

fn compute(t: &mut Thread<'_>, port: Port, op: Arithmetic, destination: Operand, source: Operand) {
    let place = destination.resolve(t);
    let a = port.read_to_modify(t, place);
    let b = t.preceded_by(Edge::Data, place.address(), |t| {
        let source = source.resolve(t);
        Port {
            sets: Sets::NONE,
            ..port
        }
        .read(t, source)
    });
    if port.sets.intersects(Sets::ATOMIC) && !t.settings.is_master() {
        t.mark_data(b);
    }
    let amount = if op.is_shift() {
        t.op(Op::And, b, i64::from(port.bits.max(32)) - 1)
    } else {
        b
    };
    let result = op.apply(t, a, amount, port.bits);
    port.write(t, place.again(), result);
    let mut flags = flags::of(t, op, a, b, result, port.bits);
    if op.is_shift() {
        // A shift by 0 leaves the flags alone.
        flags = t.select(amount, flags, t.peek_register(ZF));
    }
    flags::write_after(t, op, flags);
}

/// Each operand's read controls its own write, and flows to the other's.
fn exchange(t: &mut Thread<'_>, port: Port, first: Operand, second: Operand) {
    let first = first.resolve(t);
    let a = port.read_to_modify(t, first);
    let (second, b) = t.preceded_by(Edge::Data, first.address(), |t| {
        let second = second.resolve(t);
        (second, port.read_to_modify(t, second))
    });
    for (place, old, new) in [(first, a, b), (second, b, a)] {
        let write = t.next_event();
        port.with(Sets::AMO).write(t, place.again(), new);
        t.link(Edge::Ctrl, old, write);
    }
}

/// The events form a chain: the operand, the accumulator, ZF, the new value, and the write.
fn compare_exchange(t: &mut Thread<'_>, port: Port, place: Operand, new: Operand) {
    let accumulator = Resolved::Register(View::low(ACCUMULATOR, port.bits));
    let place = place.resolve(t);
    let old = port.read_to_modify(t, place);
    let expected = t.preceded_by(Edge::Data, old, |t| port.read_to_modify(t, accumulator));
    let flags = flags::of(
        t,
        Arithmetic::Subtract,
        expected,
        old.detached(),
        expected,
        port.bits,
    );
    let zero_flag = flags.flowing_from(t.write_register(ZF, flags));
    t.preset_register(SF, flags);
    t.preset_register(CF, flags);
    let new = t.preceded_by(Edge::Data, zero_flag, |t| {
        let new = new.resolve(t);
        port.read_to_modify(t, new)
    });
    if t.equate(old, expected) {
        port.write(t, place.again(), new);
    } else {
        let old = t.depending_on(old.detached(), new);
        port.write(t, accumulator, old);
    }
}
