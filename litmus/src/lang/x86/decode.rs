//! From x86's mnemonics to instructions, in either syntax.

use super::instruction::Action;
use super::operand::Operand;
use super::{FLUSH, LFENCE, MFENCE, NON_TEMPORAL, OPTIMISED_FLUSH, SFENCE};
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Condition, Feature, Size, Statement};
use crate::thread::Sets;

/// One of the two languages.
pub(crate) trait Syntax: Send + Sync + 'static {
    const NAME: &str;
    /// Whether it is x86-64, which writes the source before the destination.
    const IS_64_BIT: bool;

    fn operand(s: &mut Statement<'_, '_>) -> Result<Operand, Error>;
}

/// An action and its width in bits. A final `b`, `w`, `l` or `q` gives the width; otherwise the
/// register operand does, and without one it is 32.
pub(super) fn instruction<S: Syntax>(
    mnemonic: &str,
    s: &mut Statement<'_, '_>,
) -> Result<(Action, u8), Error> {
    if let Some(action) = action::<S>(mnemonic, s)? {
        return Ok((action, action.natural_width()));
    }
    let bits = match mnemonic.as_bytes().last() {
        Some(b'b') => Some(8),
        Some(b'w') => Some(16),
        Some(b'l') => Some(32),
        Some(b'q') if S::IS_64_BIT => Some(64),
        _ => None,
    };
    if let Some(bits) = bits
        && let Some(action) = action::<S>(&mnemonic[..mnemonic.len() - 1], s)?
    {
        return Ok((action, bits));
    }
    Err(match mnemonic {
        "movntdqa" | "movntdq" | "movdqa" | "movdqu" | "movaps" | "movups" | "movd" => {
            s.refuse(Feature::Vectors)
        }
        "call" | "callq" | "push" | "pushl" | "pushq" | "pop" | "popl" | "popq" => {
            s.refuse(Feature::Stack)
        }
        "invlpg" => s.refuse(Feature::VirtualMemory),
        "int" | "int3" | "ud2" | "syscall" => s.refuse(Feature::Faults),
        _ => s.unknown(S::NAME),
    })
}

/// An operand that can be written.
fn place<S: Syntax>(s: &mut Statement<'_, '_>) -> Result<Operand, Error> {
    match S::operand(s)? {
        Operand::Immediate(_) => Err(s.invalid("expected a register or an address")),
        place => Ok(place),
    }
}

/// The destination, then the source.
fn two<S: Syntax>(s: &mut Statement<'_, '_>) -> Result<(Operand, Operand), Error> {
    if S::IS_64_BIT {
        let source = S::operand(s)?;
        Ok((place::<S>(s)?, source))
    } else {
        Ok((place::<S>(s)?, S::operand(s)?))
    }
}

/// Two places, in the order written unless only the second is in memory.
fn memory_first<S: Syntax>(s: &mut Statement<'_, '_>) -> Result<(Operand, Operand), Error> {
    Ok(match (place::<S>(s)?, place::<S>(s)?) {
        (register @ Operand::Register(_), memory @ Operand::Memory(_)) => (memory, register),
        written => written,
    })
}

fn action<S: Syntax>(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Option<Action>, Error> {
    let compute = |op, (destination, source)| Action::Compute {
        op,
        destination,
        source,
    };
    let test = |op, (first, second)| Action::Test { op, first, second };
    let copy = |sets, (destination, source)| Action::Move {
        destination,
        source,
        sets,
    };
    Ok(Some(match mnemonic {
        "mov" | "movabs" => copy(Sets::NONE, two::<S>(s)?),
        // As in herd7, it moves a word.
        "movq" if !S::IS_64_BIT => copy(Sets::NONE, two::<S>(s)?),
        "movnti" if S::IS_64_BIT => copy(NON_TEMPORAL, two::<S>(s)?),
        "mfence" => Action::Fence(MFENCE),
        "lfence" => Action::Fence(LFENCE),
        "sfence" => Action::Fence(SFENCE),
        "add" => compute(Arithmetic::Add, two::<S>(s)?),
        "sub" => compute(Arithmetic::Subtract, two::<S>(s)?),
        "and" => compute(Arithmetic::And, two::<S>(s)?),
        "or" => compute(Arithmetic::Or, two::<S>(s)?),
        "xor" => compute(Arithmetic::Xor, two::<S>(s)?),
        "imul" => compute(Arithmetic::Multiply, two::<S>(s)?),
        "shl" | "sal" => compute(Arithmetic::ShiftLeft, two::<S>(s)?),
        "shr" => compute(Arithmetic::ShiftRight, two::<S>(s)?),
        "sar" => compute(Arithmetic::ShiftRightSigned, two::<S>(s)?),
        "cmp" => test(Arithmetic::Subtract, two::<S>(s)?),
        "test" => test(Arithmetic::And, two::<S>(s)?),
        "inc" => Action::Count {
            op: Arithmetic::Add,
            place: place::<S>(s)?,
        },
        "dec" => Action::Count {
            op: Arithmetic::Subtract,
            place: place::<S>(s)?,
        },
        "neg" => Action::Negate(place::<S>(s)?),
        "not" => Action::Invert(place::<S>(s)?),
        "xchg" => memory_first::<S>(s).map(|(first, second)| Action::Exchange(first, second))?,
        "cmpxchg" => match memory_first::<S>(s)? {
            (new @ Operand::Register(_), place) if S::IS_64_BIT => {
                Action::CompareExchange { place, new }
            }
            (place, new) => Action::CompareExchange { place, new },
        },
        "xadd" => match two::<S>(s)? {
            (place, register @ Operand::Register(_)) => Action::ExchangeAdd { place, register },
            _ => return Err(s.invalid("the source must be a register")),
        },
        "lea" => match two::<S>(s)? {
            (destination @ Operand::Register(_), Operand::Memory(address)) => Action::AddressOf {
                destination,
                address,
            },
            _ => {
                return Err(
                    s.invalid("the source must be an address, and the destination a register")
                );
            }
        },
        "clflush" | "clflushopt" if S::IS_64_BIT => match S::operand(s)? {
            Operand::Memory(address) => Action::Flush(
                address,
                if mnemonic == "clflush" {
                    FLUSH
                } else {
                    OPTIMISED_FLUSH
                },
            ),
            _ => return Err(s.invalid("expected an address")),
        },
        "jmp" => Action::Jump(s.label()?),
        "ret" => Action::Return,
        "nop" | "pause" | "endbr64" | "endbr32" => {
            s.skip_rest();
            Action::Nothing
        }
        _ => return conditional_or_extending::<S>(mnemonic, s),
    }))
}

fn conditional_or_extending<S: Syntax>(
    mnemonic: &str,
    s: &mut Statement<'_, '_>,
) -> Result<Option<Action>, Error> {
    let after = |prefix| mnemonic.strip_prefix(prefix).and_then(condition);
    Ok(Some(if let Some(condition) = after("j") {
        Action::JumpIf(condition, s.label()?)
    } else if let Some(condition) = after("set") {
        Action::SetIf(condition, place::<S>(s)?)
    } else if let Some(condition) = after("cmov") {
        let (destination, source) = two::<S>(s)?;
        Action::MoveIf {
            condition,
            destination,
            source,
        }
    } else if let &[
        b'm',
        b'o',
        b'v',
        sign @ (b's' | b'z'),
        from @ (b'b' | b'w' | b'l'),
    ] = mnemonic.as_bytes()
        && S::IS_64_BIT
    {
        let size = Size {
            bytes: match from {
                b'b' => 1,
                b'w' => 2,
                _ => 4,
            },
            signed: sign == b's',
        };
        let (destination, source) = two::<S>(s)?;
        Action::Extend {
            size,
            destination,
            source,
        }
    } else {
        return Ok(None);
    }))
}

/// x86's carry is a borrow, so "below" is the opposite of Arm's carry. herd7 spells `l` and `g`
/// with a `t`.
fn condition(name: &str) -> Option<Condition> {
    let (name, negated) = name
        .strip_prefix('n')
        .map_or((name, false), |name| (name, true));
    let condition = match name {
        "e" | "z" => Condition::EQUAL,
        "s" => Condition::NEGATIVE,
        "o" => Condition::OVERFLOW,
        "ae" => Condition::CARRY,
        "b" | "c" => Condition::CARRY.negated(),
        "a" => Condition::HIGHER,
        "be" => Condition::HIGHER.negated(),
        "ge" => Condition::GREATER_OR_EQUAL,
        "l" | "lt" => Condition::GREATER_OR_EQUAL.negated(),
        "g" | "gt" => Condition::GREATER,
        "le" => Condition::GREATER.negated(),
        _ => return None,
    };
    Some(if negated {
        condition.negated()
    } else {
        condition
    })
}
