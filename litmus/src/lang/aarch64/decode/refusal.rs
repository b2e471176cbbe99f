//! Tells an instruction that catc lacks from one that is misspelt.

use crate::lang::asm::{Feature, numbered};

/// The feature that an instruction needs, once it has failed to decode.
pub(super) fn feature(mnemonic: &str, operands: &str) -> Option<Feature> {
    let begins = |prefixes: &[&str]| prefixes.iter().any(|prefix| mnemonic.starts_with(prefix));
    let words = || operands.split(|c: char| !c.is_ascii_alphanumeric());
    let mentions = |banks: &[u8]| {
        words().any(|word| banks.iter().any(|&bank| numbered(word, bank, 32).is_some()))
    };
    let takes_label = mnemonic.starts_with("b.")
        || matches!(
            mnemonic,
            "b" | "bl" | "cbz" | "cbnz" | "tbz" | "tbnz" | "adr"
        );
    Some(match mnemonic {
        "stgp" | "addg" | "subg" | "gmi" | "hvc" | "smc" | "brk" => Feature::OtherSystem,
        "mrs" | "msr" | "sys" => Feature::SystemRegisters,
        "adrp" => Feature::ProgramCounter,
        "smstart" | "smstop" | "rdvl" | "addvl" | "cntb" | "cnth" | "cntw" | "cntd" | "incb"
        | "inch" | "incw" | "incd" => Feature::Vectors,
        _ if begins(&["pac", "aut", "xpac"]) => Feature::PointerAuthentication,
        _ if begins(&["gcs"]) => Feature::GuardedStacks,
        _ if takes_label => return None,
        _ if mentions(b"vqdshbzp") => Feature::Vectors,
        _ if mentions(b"c") => Feature::Capabilities,
        _ => return None,
    })
}
