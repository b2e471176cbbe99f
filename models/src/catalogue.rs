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
        "PTX" => "ptx",
        "VULKAN" => "vulkan",
        "OPENCL" => "opencl",
        _ => return None,
    })
}

/// The file that herd7 loads for `architecture` when it is given no model. It need not be one
/// that is embedded here. For a language that herd7 lacks, it is the bundled model's.
pub fn herd7_default_file(architecture: &str) -> Option<&'static str> {
    Some(match architecture {
        "C" => "c11_partialSC.cat",
        "X86" => "x86tso.cat",
        "X86_64" => "x86tso-mixed.cat",
        "AArch64" => "aarch64.cat",
        "RISCV" => "riscv.cat",
        "PPC" => "ppc.cat",
        "ARM" => "arm.cat",
        "BPF" => "bpf.cat",
        "MIPS" => "mips.cat",
        "PTX" => "ptx.cat",
        "VULKAN" => "vulkan.cat",
        "OPENCL" => "opencl.cat",
        _ => return None,
    })
}

macro_rules! catalogue {
    ($($takes:literal, $bell:expr => { $($name:literal: $summary:literal,)* })*) => {
        &[$($(Model { name: $name, summary: $summary, takes: $takes, bell: $bell },)*)*]
    };
}

static MODELS: &[Model] = catalogue! {
    "any test", None => {
        "sc": "Sequential consistency",
    }
    "any test; in LISA, f[wr]", Some("kittens.bell") => {
        "tso": "Total store order",
        "pso": "Partial store order",
    }
    "X86, X86_64", None => {
        "x86tso": "x86-TSO",
    }
    "AArch64", None => {
        "aarch64": "The user-level core of Arm's model",
    }
    "RISCV", None => {
        "riscv": "RVWMO, the RISC-V weak memory ordering",
    }
    "PPC", None => {
        "ppc": "IBM Power, from Herding Cats",
    }
    "ARM", None => {
        "arm": "Armv7, from Herding Cats",
    }
    "C with C11 atomics", None => {
        "rc11": "RC11, the repaired C11 model",
    }
    "PTX", None => {
        "ptx": "NVIDIA's PTX 7.5, with proxies",
    }
    "VULKAN", None => {
        "vulkan": "The Vulkan memory model, with data races",
    }
    "OPENCL", None => {
        "opencl": "OpenCL 2.0 with scoped SC atomics, and data races",
    }
    "LISA with f[wr]", Some("kittens.bell") => {
        "kittens": "Almost TSO: a read may overtake a write",
    }
    "LISA with f[dep], f[lw], f[hw]", Some("tiger.bell") => {
        "tiger": "Five principles, in the spirit of Power and Arm",
        "tiger-llh": "SC per location alone, with load-load hazards",
        "rmo": "Relaxed memory order, as on Sparc",
    }
    "LISA with GPU scopes", Some("jaguar.bell") => {
        "jaguar": "RMO in each scope of a GPU",
        "jaguar-inclusion": "Jaguar, where a fence also acts in narrower scopes",
    }
    "LISA with plain, special", Some("panther.bell") => {
        "panther": "Release and acquire, with data races",
        "panther-rs": "Panther with release sequences",
    }
    "LISA with HSA tags", Some("hsa.bell") => {
        "hsa": "The Heterogeneous System Architecture",
    }
    "LISA with HRF tags", Some("hrf.bell") => {
        "hrf-direct": "SC if race-free; synchronisation keeps to one scope",
        "hrf-indirect": "SC if race-free; synchronisation chains through scopes",
        "hrf-direct-relaxed": "HRF-direct with relaxed atomics and scope inclusion",
        "hrf-indirect-relaxed": "HRF-indirect with relaxed atomics and scope inclusion",
        "hrf-direct-relaxed-observable": "HRF-direct-relaxed with coarse-grained memory",
        "hrf-indirect-relaxed-observable": "HRF-indirect-relaxed with coarse-grained memory",
        "hrf-indirect-relaxed-spaces": "HRF-indirect-relaxed with two address spaces",
        "hrf-opencl": "OpenCL 2.0 in the terms of HRF",
        "hrf-opencl-simplified": "HRF-OpenCL with one happens-before and one SC order",
    }
};
