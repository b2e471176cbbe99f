//! x86-64 in AT&T's syntax. Its mnemonics and their meaning are in `x86`.

use cat_runtime::description::Dialect;

use super::asm::{Feature, Statement, numbered, position_in};
use super::x86::{self, Address, Instruction, Operand, Syntax, View};
use super::{Language, Reading, Source, columns};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct X86_64;

impl Language for X86_64 {
    fn name(&self) -> &'static str {
        "X86_64"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<Instruction<Att>>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        position_in(&REGISTERS, name).map(Register::fixed)
    }

    fn mixes_sizes_in(&self) -> &'static [Dialect] {
        &[Dialect::Herd7_58, Dialect::Herd7Master]
    }

    fn register_name(&self, number: u32) -> String {
        match number.checked_sub(x86::FIRST_FLAG) {
            Some(flag) => x86::FLAG_NAMES[flag as usize].to_ascii_lowercase(),
            None => REGISTERS[number as usize].to_owned(),
        }
    }

    fn initial_write(&self) -> Sets {
        x86::WRITE_BACK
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

/// No instruction takes the last two, but a state may name them.
const REGISTERS: [&str; 18] = [
    "rax", "rbx", "rcx", "rdx", "rsi", "rdi", "rbp", "rsp", "r8", "r9", "r10", "r11", "r12", "r13",
    "r14", "r15", "rip", "cs",
];

/// The names of the first registers' parts, with each part's width and lowest bit.
const PARTS: [(&[&str], u8, u8); 5] = [
    (
        &["eax", "ebx", "ecx", "edx", "esi", "edi", "ebp", "esp"],
        32,
        0,
    ),
    (REGISTERS.split_at(16).0, 64, 0),
    (&["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"], 16, 0),
    (&["al", "bl", "cl", "dl", "sil", "dil", "bpl", "spl"], 8, 0),
    (&["ah", "bh", "ch", "dh"], 8, 8),
];

fn fixed_view(name: &str) -> Option<View> {
    let view = |number, bits, shift| View {
        register: Register::fixed(number),
        bits,
        shift,
    };
    PARTS
        .iter()
        .find_map(|&(names, bits, shift)| Some(view(position_in(names, name)?, bits, shift)))
        .or_else(|| {
            let (whole, suffix) = name.split_at_checked(name.len().checked_sub(1)?)?;
            let bits = [32, 16, 8, 8][position_in(&["d", "w", "b", "l"], suffix)? as usize];
            Some(view(
                numbered(whole, b'r', 16).filter(|&number| number >= 8)?,
                bits,
                0,
            ))
        })
}

/// A register, whose `%` may be left out. Any other name with a `%` is symbolic.
fn view(name: &str, symbols: &mut Symbols) -> Option<View> {
    let symbolic = || {
        name.starts_with('%')
            .then(|| View::low(symbols.register(name), 64))
    };
    fixed_view(name.strip_prefix('%').unwrap_or(name)).or_else(symbolic)
}

/// `movl $1,(x)`.
#[derive(Clone, Copy, Debug)]
struct Att;

impl Syntax for Att {
    const NAME: &str = "X86_64";
    const IS_64_BIT: bool = true;

    fn operand(s: &mut Statement<'_, '_>) -> Result<Operand, Error> {
        if let Some(view) = try_view(s)? {
            return Ok(Operand::Register(view));
        }
        let mut address = Address::default();
        let is_displacement = s.is_joined_to_next();
        match s.try_number()? {
            Some(number) if !is_displacement => return Ok(Operand::Immediate(number)),
            Some(offset) => address.offset = offset,
            None if is_displacement => {
                address.location = s.try_name(|name, symbols| Some(symbols.location(name)))
            }
            None => {}
        }
        let close = match () {
            () if s.eat(b'(') => b')',
            () if s.eat(b'[') => b']',
            () => return Err(s.expected("a register, a number or an address such as `(x)`")),
        };
        inside_parentheses(s, &mut address)?;
        s.expect(close)?;
        Ok(Operand::Memory(address))
    }
}

fn try_view(s: &mut Statement<'_, '_>) -> Result<Option<View>, Error> {
    let name = s.peek_name().unwrap_or_default();
    if name
        .get(..4)
        .is_some_and(|bank| position_in(&["%xmm", "%ymm", "%zmm"], bank).is_some())
    {
        return Err(s.refuse(Feature::Vectors));
    }
    if name.eq_ignore_ascii_case("%rip") {
        return Err(s.refuse(Feature::ProgramCounter));
    }
    Ok(s.try_name(view))
}

/// A location, or `base`, `base,index` or `base,index,scale`. `x(%rip)` is the location x.
fn inside_parentheses(s: &mut Statement<'_, '_>, address: &mut Address) -> Result<(), Error> {
    if address.location.is_some() && s.eat_keyword("%rip") {
        return Ok(());
    }
    let Some(base) = try_view(s)? else {
        let location =
            s.try_name(|name, symbols| address.location.is_none().then(|| symbols.location(name)));
        address.location = Some(location.ok_or_else(|| s.expected("a location or a register"))?);
        return Ok(());
    };
    address.base = Some(base.register);
    if let Some(index) = try_view(s)? {
        address.index = Some((index.register, s.try_number()?.unwrap_or(1)));
    }
    Ok(())
}
