//! Recognises a fence, however a test spells it.

use super::fences::LEAST_COST;
use super::{Fence, Language};

/// The fence that a statement or an instruction is. One that is none of those that are `known` has
/// no strength, so it can be removed but not replaced.
pub fn written_fence(language: Language, text: &str, known: &[Fence]) -> Option<Fence> {
    let written = key(language, text);
    let found = known.iter().find(|it| key(language, &it.text) == written);
    let is_fence = match language {
        Language::Kernel | Language::C11 => {
            let order = written.strip_prefix("atomic_thread_fence(");
            order.is_some_and(|it| it.find(')') == it.len().checked_sub(1))
        }
        Language::AArch64 | Language::Arm => {
            written.starts_with("dmb") || written.starts_with("dsb")
        }
        Language::RiscV => written.starts_with("fence"),
        Language::Lisa => written.starts_with("f["),
        Language::X86 | Language::X86_64 | Language::Ppc => false,
    };
    (found.cloned()).or_else(|| is_fence.then(|| Fence::unknown(text, LEAST_COST)))
}

/// What all the spellings of one fence have in common.
fn key(language: Language, text: &str) -> String {
    let text = text.replace(|it: char| it.is_whitespace() || it == ';', "");
    let text = text.to_ascii_lowercase();
    match (language, text.as_str()) {
        (Language::Arm, "dmbsy" | "dsbsy") | (Language::AArch64 | Language::Arm, "isbsy") => {
            text[..3].to_owned()
        }
        (Language::Ppc, "hwsync") => "sync".to_owned(),
        (Language::RiscV, "fence") => "fencerw,rw".to_owned(),
        // A test has no devices, so their input and output need no order.
        (Language::RiscV, _) if text.contains(',') => text.replace(['i', 'o'], ""),
        _ => text,
    }
}
