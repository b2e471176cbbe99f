//! What each language of tests can say about ordering, and what that costs.
//!
//! The costs are those of the table in `docs/advise.md`. They rank choices, and measure nothing.

mod accesses;
mod annotations;
mod dependencies;
mod fences;
mod spellings;
mod strength;

use cat_litmus::Macros;
use cat_runtime::Description;
use cat_text::settings::MacroFile;

pub use accesses::{Order, family_of};
pub use annotations::{Annotation, annotations, is_about_order, is_scope};
pub use dependencies::{add_zero, branch};
pub use fences::{Fence, Role, fences};
pub use spellings::written_fence;
pub use strength::Strength;

/// A language whose fences and accesses are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    /// C with the primitives of a macro file.
    Kernel,
    C11,
    AArch64,
    Arm,
    RiscV,
    X86,
    X86_64,
    Ppc,
    Lisa,
}

impl Language {
    pub const ALL: [Self; 9] = [
        Self::Kernel,
        Self::C11,
        Self::AArch64,
        Self::Arm,
        Self::RiscV,
        Self::X86,
        Self::X86_64,
        Self::Ppc,
        Self::Lisa,
    ];

    /// The language of a test that starts with `architecture`. C is the kernel's if the model
    /// comes with a macro file, unless that only spells out C11's short forms.
    pub fn of(architecture: &str, model: &Description) -> Option<Self> {
        let is_kernel = macros(model).is_some_and(|macros| !macros.defines("atomic_load"));
        (Self::ALL.into_iter())
            .filter(|&language| language != Self::Kernel || is_kernel)
            .find(|language| language.architecture() == architecture)
    }

    /// The first word of a test.
    pub fn architecture(self) -> &'static str {
        match self {
            Self::Kernel | Self::C11 => "C",
            Self::AArch64 => "AArch64",
            Self::Arm => "ARM",
            Self::RiscV => "RISCV",
            Self::X86 => "X86",
            Self::X86_64 => "X86_64",
            Self::Ppc => "PPC",
            Self::Lisa => "LISA",
        }
    }
}

/// The model's macro file. One that is malformed counts as none, since any run reports it.
pub fn macros(model: &Description) -> Option<Macros> {
    let file = MacroFile::from_pairs(&model.settings)?;
    Macros::parse(file.name, &cat_text::input::clean(file.text)).ok()
}

/// Whether the model reads the predefined set or relation, or the tag, of this name.
pub fn reads(model: &Description, name: &str) -> bool {
    model.inputs.iter().any(|input| input.name == name)
}
