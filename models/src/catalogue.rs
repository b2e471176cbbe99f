//! The list of bundled models, and which one a test gets by default.

use crate::files::{File, file};

/// A bundled model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Model {
    /// The name by which users ask for it: its file's, without `.cat`.
    pub name: &'static str,
    /// What it is, in a line.
    pub summary: &'static str,
    /// Which tests it takes, in a few words.
    pub takes: &'static str,
    bell: Option<&'static str>,
}

impl Model {
    /// The model's own file.
    pub fn file(&self) -> &'static File {
        embedded(&format!("{}.cat", self.name))
    }

    /// The bell file that the model needs, if it needs one.
    pub fn bell(&self) -> Option<&'static File> {
        self.bell.map(embedded)
    }

    /// The model's file, its bell, and all that they include, each once and in that order.
    pub fn files(&self) -> Vec<&'static File> {
        let mut found = vec![self.file()];
        found.extend(self.bell());
        let mut next = 0;
        while let Some(&current) = found.get(next) {
            for included in current.includes() {
                if !found.contains(&included) {
                    found.push(included);
                }
            }
            next += 1;
        }
        found
    }
}

fn embedded(name: &str) -> &'static File {
    file(name).expect("the catalogue names only embedded files")
}

/// The bundled model with this name, such as `tso`.
pub fn model(name: &str) -> Option<&'static Model> {
    MODELS.iter().find(|model| model.name == name)
}

/// Every bundled model, in the order in which to list them.
pub fn models() -> &'static [Model] {
    MODELS
}

/// The bundled model for tests whose header names `architecture`, such as `AArch64` or `C`.
pub fn default_model(architecture: &str) -> Option<&'static Model> {
    model(match architecture {
        "LISA" => "sc",
        "C" => "rc11",
        "X86" | "X86_64" => "x86tso",
        "AArch64" => "aarch64",
        "RISCV" => "riscv",
        "PPC" => "ppc",
        "ARM" => "arm",
        _ => return None,
    })
}

/// The file that herd7 loads for `architecture` when it is given no model. It need not be one
/// that is embedded here.
pub fn herd7_default_file(architecture: &str) -> Option<&'static str> {
    Some(match architecture {
        "C" => "c11_partialSC.cat",
        "X86" => "x86tso.cat",
        "X86_64" => "x86tso-mixed.cat",
        "AArch64" => "aarch64.cat",
        "RISCV" => "riscv.cat",
        "PPC" => "ppc.cat",
        "ARM" => "arm.cat",
        _ => return None,
    })
}

static MODELS: &[Model] = &[Model {
    name: "sc",
    summary: "Sequential consistency",
    takes: "any test",
    bell: None,
}];
