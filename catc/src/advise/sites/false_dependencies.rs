//! The false dependencies that a thread in assembly is written with.
//!
//! One is a branch to the next instruction, or a zero that is made from a value that was read.
//! Taking either away leaves every value in the thread as it was.

use super::columns::Instruction;
use super::operands::{is_same, loaded, words};
use super::{FalseDependency, Source};
use crate::advise::edit::Edit;
use crate::vocabulary::Language::{self, *};

pub fn find(source: &Source<'_>, code: &[Instruction<'_>]) -> Vec<FalseDependency> {
    let (language, mut found) = (source.language, Vec::new());
    for (position, it) in code.iter().enumerate() {
        let (earlier, later) = (&code[..position], &code[position + 1..]);
        let range = it.range.clone();
        if let Some((value, constant)) = zero(language, it)
            && comes_from_read(language, value, earlier)
        {
            found.push(FalseDependency {
                edits: vec![Edit::replace(range.clone(), &constant)],
                range,
                constant: Some(constant),
            });
        } else if falls_through(language, it) && earlier.iter().any(|it| it.is_access) {
            let comparison = earlier.last().filter(|&last| {
                is_comparison(last) && !it.is_labelled && are_flags_dead(source, later)
            });
            let gone = comparison.into_iter().chain([it]);
            found.push(FalseDependency {
                edits: gone.map(|it| Edit::replace(it.range.clone(), "")).collect(),
                range,
                constant: None,
            });
        }
    }
    found
}

/// The register from which an instruction makes a zero, and an instruction that needs none.
fn zero<'a>(language: Language, it: &Instruction<'a>) -> Option<(&'a str, String)> {
    let operands = Vec::from_iter(words(it.operands));
    let (target, operation, a, b) = match (language, &operands[..]) {
        (Lisa, &[target, operation, a, b]) if it.mnemonic == "mov" => (target, operation, a, b),
        (_, &[target, a, b]) => (target, it.mnemonic.as_str(), a, b),
        _ => return None,
    };
    let is_zero = match operation {
        "eor" | "xor" | "sub" | "subf" | "neq" => a == b,
        "and" | "andi" => b == "0",
        _ => false,
    };
    let constant = match language {
        AArch64 | Arm => format!("MOV {target},#0"),
        Ppc | RiscV => format!("li {target},0"),
        Lisa => format!("mov {target} 0"),
        _ => return None,
    };
    is_zero.then_some((a, constant))
}

/// Whether a register holds something that was read, or was computed from that.
fn comes_from_read(language: Language, register: &str, earlier: &[Instruction<'_>]) -> bool {
    let mut registers = vec![register];
    for it in earlier.iter().rev() {
        let is_wanted = |name: &str| registers.iter().any(|it| is_same(it, name));
        if loaded(language, it).is_some_and(is_wanted) {
            return true;
        }
        if !it.is_access && words(it.operands).next().is_some_and(is_wanted) {
            registers.extend(words(it.operands));
        }
    }
    false
}

/// Whether it is a conditional branch to the instruction that follows it anyway.
fn falls_through(language: Language, it: &Instruction<'_>) -> bool {
    let name = it.mnemonic.as_str();
    let is_conditional = match language {
        Lisa => name == "b" && words(it.operands).count() == 2,
        X86 | X86_64 => name.starts_with('j') && !name.starts_with("jmp"),
        _ if matches!(name, "b" | "bl" | "blx") => false,
        _ => ["b", "cb", "tb"].iter().any(|it| name.starts_with(it)),
    };
    let target = words(it.operands).next_back();
    is_conditional && target.is_some_and(|target| it.labels_after.contains(&target))
}

fn is_comparison(it: &Instruction<'_>) -> bool {
    it.mnemonic.starts_with("cmp") && !it.mnemonic.starts_with("cmpxchg") && !it.is_access
}

/// Whether none of these instructions reads the flags that they start with. It errs toward no.
fn are_flags_dead(source: &Source<'_>, later: &[Instruction<'_>]) -> bool {
    const UNCONDITIONAL: [&str; 9] = [
        "mov", "movl", "movq", "li", "add", "addi", "eor", "xor", "nop",
    ];
    let mut live = later.iter().take_while(|it| !is_comparison(it));
    live.all(|it| {
        let name = it.mnemonic.as_str();
        it.is_access
            && name.starts_with(['l', 's'])
            && !name.ends_with("eq")
            && !name.ends_with("ne")
            || UNCONDITIONAL.contains(&name)
            || source.fence_at(&it.range).is_some()
    })
}
