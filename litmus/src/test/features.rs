//! Recognises, in the shared sections, the features of herd7 that catc lacks.

use crate::error::Error;
use crate::lang::Language;
use crate::lang::asm::Feature;
use crate::text::Piece;

/// Refuses a section whose words need such a feature.
pub(super) fn refuse_features(section: Piece<'_>, language: &dyn Language) -> Result<(), Error> {
    if !language.is_machine() {
        return Ok(());
    }
    let (mut start, mut before) = (0, b' ');
    for (at, after) in section.text.bytes().chain([b' ']).enumerate() {
        if after.is_ascii_alphanumeric() || after == b'_' || !after.is_ascii() {
            continue;
        }
        let word = section.slice(start, at);
        // A pointer to code is only a value. An access through it is refused where it stands.
        let is_pointer = word.text == "ins_t" && section.after(at).trim().text.starts_with('*');
        if let Some(feature) = feature(before, word.text, after).filter(|_| !is_pointer) {
            return Err(feature
                .needed_by(&format!("`{}`", word.text))
                .at(word.span()));
        }
        (start, before) = (at + 1, after);
    }
    Ok(())
}

fn feature(before: u8, word: &str, after: u8) -> Option<Feature> {
    Some(match (before, word, after) {
        (_, "PTE" | "TTD" | "PA" | "pte" | "ttd", b'(')
        | (_, "oa" | "valid" | "af" | "db", b':')
        | (_, "pteval_t", _) => Feature::VirtualMemory,
        (_, "fault" | "Fault", b'(') => Feature::Faults,
        (_, "tag" | "TAG", b'(') | (b':', "green" | "red" | "blue", _) => Feature::MemoryTagging,
        (_, "instr", b':') | (_, "ins_t" | "NOP", _) => Feature::InstructionFetch,
        _ if word.starts_with("pte_") || word.starts_with("phy_") => Feature::VirtualMemory,
        _ => return None,
    })
}

/// Whether a name that is not a general register's is that of a vector or floating-point one.
pub(super) fn is_vector_register(name: &str) -> bool {
    const FAMILIES: [&str; 15] = [
        "v", "q", "d", "s", "h", "b", "z", "p", "f", "ft", "fs", "fa", "xmm", "ymm", "zmm",
    ];
    let number = name.find(|c: char| c.is_ascii_digit());
    number.is_some_and(|at| {
        FAMILIES
            .iter()
            .any(|family| name[..at].eq_ignore_ascii_case(family))
    })
}

/// Refuses a `MemoryType=` line that gives a location any but the usual type, write-back.
pub(super) fn refuse_memory_types(types: Piece<'_>) -> Result<(), Error> {
    let mut entries = types
        .text
        .split([',', ' '])
        .filter(|entry| !entry.is_empty());
    if entries.all(|entry| entry.ends_with(":WB")) {
        return Ok(());
    }
    Err(Error::unsupported(
        types.span(),
        "this line needs memory types other than WB, which catc does not support",
    ))
}
