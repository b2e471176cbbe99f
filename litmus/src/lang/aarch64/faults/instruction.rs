//! The instructions that enter and leave a handler, and those that move system registers.

use super::Raising;
use crate::error::Error;
use crate::fault::FaultType;
use crate::lang::aarch64::decode::register_of;
use crate::lang::aarch64::machine::{Machine, Step};
use crate::lang::aarch64::registers::{self, EXCEPTION_LINK, IN_HANDLER, NZCV, SYNDROME, View};
use crate::lang::asm::Statement;
use crate::lang::columns::Next;
use crate::thread::{Edge, Sets, Thread};

/// The syndrome of `SVC #0`.
const CALL_SYNDROME: i64 = 0x5600_0000;

#[derive(Clone, Copy, Debug)]
pub(in crate::lang::aarch64) enum Instruction {
    Undefined,
    Call(i64),
    Return,
    /// `MRS` and `MSR`.
    Move {
        to: View,
        from: View,
    },
}

impl Instruction {
    pub fn decode(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Option<Self>, Error> {
        let system = |s: &mut Statement<'_, '_>| {
            s.keyword("a system register", |name| {
                registers::system(name).filter(|&it| it != NZCV)
            })
            .map(View::whole)
        };
        let names_flags = || s.operand_text().to_ascii_lowercase().contains("nzcv");
        let instruction = match mnemonic {
            "udf" => s.number_in(0..=0xffff).map(|_| Self::Undefined)?,
            "svc" => Self::Call(s.number_in(0..=0xffff)?),
            "eret" => Self::Return,
            "mrs" if !names_flags() => Self::Move {
                to: register_of(s, 64)?,
                from: system(s)?,
            },
            "msr" if !names_flags() => Self::Move {
                to: system(s)?,
                from: register_of(s, 64)?,
            },
            _ => return Ok(None),
        };
        s.note_system(None);
        Ok(Some(instruction))
    }

    pub fn run(self, t: &mut Thread<'_>, m: Machine<'_>) -> Step<Next> {
        match self {
            Self::Undefined => Err(Raising::of(FaultType::UndefinedInstruction).take(t, m)),
            Self::Call(number) => {
                t.write_register(SYNDROME, CALL_SYNDROME + number);
                Err(Raising::of(FaultType::SupervisorCall).take(t, m))
            }
            Self::Return => {
                let leaving = t.signal(Sets::RETURNS_FROM_HANDLER);
                let (read, address) = t.register_read(EXCEPTION_LINK);
                t.edge(Edge::Data, leaving, read);
                t.preset_register(IN_HANDLER, 0);
                Ok(m.jump_to(t, address))
            }
            Self::Move { to, from } => {
                let value = from.read(t);
                to.write(t, value);
                Ok(Next::Step)
            }
        }
    }
}
