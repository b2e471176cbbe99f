//! 32-bit x86 in Intel's syntax, and what it shares with `x86_64`: the mnemonics and their meaning.

mod decode;
mod flags;
mod instruction;
mod operand;

pub(super) use decode::Syntax;
pub(super) use instruction::Instruction;
pub(super) use operand::{Address, Operand, View};

use super::asm::{Statement, position_in};
use super::{Language, Reading, Source, columns};
use crate::datum::Width;
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct X86;

impl Language for X86 {
    fn name(&self) -> &'static str {
        "X86"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<Instruction<Intel>>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn register_name(&self, number: u32) -> String {
        let name = number.checked_sub(FIRST_FLAG).map_or_else(
            || REGISTERS[number as usize],
            |flag| FLAG_NAMES[flag as usize],
        );
        name.to_owned()
    }

    fn word(&self) -> Width {
        Width::signed(32)
    }

    fn rmw_in_one_instruction(&self) -> bool {
        true
    }

    fn address_passes_reads(&self) -> bool {
        true
    }

    fn keeps_other_bytes(&self) -> bool {
        true
    }
}

const MFENCE: Sets = Sets::named("MFENCE");
const LFENCE: Sets = Sets::named("LFENCE");
const SFENCE: Sets = Sets::named("SFENCE");
const NON_TEMPORAL: Sets = Sets::named("NT");
const FLUSH: Sets = Sets::named("ClFlush");
const OPTIMISED_FLUSH: Sets = Sets::named("ClFlushOpt");
/// The memory type of every location.
pub(super) const WRITE_BACK: Sets = Sets::named("WB");

const REGISTERS: [&str; 8] = ["EAX", "EBX", "ECX", "EDX", "ESI", "EDI", "EBP", "ESP"];
const ACCUMULATOR: Register = Register::fixed(0);
/// `rip`, which only x86-64 has.
const INSTRUCTION_POINTER: Register = Register::fixed(16);

/// Each flag is a register of its own.
pub(super) const FLAG_NAMES: [&str; 3] = ["ZF", "SF", "CF"];
pub(super) const FIRST_FLAG: u32 = 32;

fn register(name: &str) -> Option<Register> {
    position_in(&REGISTERS, name).map(Register::fixed)
}

/// `MOV [x],$1`.
#[derive(Clone, Copy, Debug)]
struct Intel;

impl Syntax for Intel {
    const NAME: &str = "X86";
    const IS_64_BIT: bool = false;

    fn operand(s: &mut Statement<'_, '_>) -> Result<Operand, Error> {
        if let Some(register) = s.try_register(register) {
            return Ok(Operand::Register(View::low(register, 32)));
        }
        if s.peek_number() {
            return Ok(Operand::Immediate(s.word()?));
        }
        if !s.eat(b'[') {
            return Err(s.expected("a register, a number or an address such as `[x]`"));
        }
        let base = s.try_register(register);
        let location = if base.is_none() {
            s.try_name(|name, symbols| Some(symbols.location(name)))
        } else {
            None
        };
        if base.is_none() && location.is_none() {
            return Err(s.expected("a location or a register"));
        }
        let index = s.try_register(register).map(|index| (index, 1));
        let offset = s.try_number()?.unwrap_or(0);
        s.expect(b']')?;
        Ok(Operand::Memory(Address {
            location,
            base,
            index,
            offset,
        }))
    }
}
