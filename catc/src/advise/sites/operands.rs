//! What an instruction in assembly does with its registers, as far as its text shows.

use super::columns::Instruction;
use crate::vocabulary::Language::{self, *};

/// The registers, numbers and names among operands. LISA's annotation is not one.
pub fn words(operands: &str) -> impl DoubleEndedIterator<Item = &str> {
    let annotated = operands.strip_prefix('[').and_then(|it| it.split_once(']'));
    let words = annotated.map_or(operands, |it| it.1);
    let words = words.split(|it: char| !it.is_ascii_alphanumeric() && it != '%' && it != '_');
    words.filter(|word| !word.is_empty())
}

fn is_register(word: &&str) -> bool {
    let is_zero = ["wzr", "xzr", "zero"]
        .iter()
        .any(|it| word.eq_ignore_ascii_case(it));
    !is_zero && !word.starts_with(|it: char| it.is_ascii_digit())
}

/// Whether two names are of one register, as AArch64's `W0` and `X0` are.
pub fn is_same(a: &str, b: &str) -> bool {
    let key = |name: &str| name.to_ascii_lowercase().replacen('w', "x", 1);
    key(a) == key(b)
}

/// The register that a load writes.
pub fn loaded<'a>(language: Language, it: &Instruction<'a>) -> Option<&'a str> {
    let name = it.mnemonic.as_str();
    let position = match language {
        _ if !it.is_access => return None,
        Lisa if name.starts_with('r') => 0,
        AArch64 if name.starts_with("swp") => 1,
        // `LDADD` and its kin take their operand first.
        AArch64 if name.starts_with("ld") => it
            .operands
            .split('[')
            .next()?
            .matches(',')
            .count()
            .checked_sub(1)?,
        Arm | Ppc | RiscV if name.starts_with('l') || name.starts_with("amo") => 0,
        _ => return None,
    };
    let register = words(it.operands).nth(position).filter(is_register)?;
    (language != RiscV || register != "x0").then_some(register)
}

/// The register whose value a simple store writes.
pub fn stored<'a>(language: Language, it: &Instruction<'a>) -> Option<&'a str> {
    let name = it.mnemonic.as_str();
    let is_store = match language {
        AArch64 | Arm => {
            (name.starts_with("str") || name.starts_with("stl")) && !name.contains('x')
        }
        Ppc => name.starts_with("st"),
        RiscV => it.is_access && name.starts_with('s') && !name.starts_with("sc"),
        _ => false,
    };
    let register = words(it.operands).next().filter(|_| is_store);
    register.filter(|it| is_register(it) && (language != RiscV || *it != "x0"))
}

/// A register that goes into an access's address.
pub fn base<'a>(language: Language, it: &Instruction<'a>) -> Option<&'a str> {
    match language {
        AArch64 | Arm => words(it.operands.split_once('[')?.1).next(),
        Ppc | RiscV => words(it.operands).next_back(),
        _ => None,
    }
    .filter(is_register)
}

pub fn sets_flags(it: &Instruction<'_>) -> bool {
    let name = it.mnemonic.as_str();
    let is_comparison = ["cm", "tst", "teq"].iter().any(|it| name.starts_with(it));
    is_comparison || name.ends_with(['.', 's'])
}
