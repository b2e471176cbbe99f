//! The embedded `.cat` and `.bell` files.

/// An embedded file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// The name by which it is included, such as `cos.cat`.
    pub name: &'static str,
    /// Its contents.
    pub text: &'static str,
    /// What it is for.
    pub role: Role,
}

/// What an embedded [`File`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A file that models expect the tool to supply. It means the same as any of herd7's
    /// of that name.
    Library,
    /// Our own version of a model that herd7 ships too. It is not the same as herd7's file of
    /// that name, so whoever asks for herd7's should be told.
    Rewrite,
    /// Any other model, a bell, or a part that several models include.
    Model,
}

/// The embedded file with this name, such as `stdlib.cat` or `hsa.bell`.
pub fn file(name: &str) -> Option<&'static File> {
    FILES.iter().find(|file| file.name == name)
}

/// Every embedded file.
pub fn files() -> &'static [File] {
    FILES
}

impl File {
    /// The embedded files that this one names in `include` statements, which we always write at
    /// the start of a line.
    pub(crate) fn includes(&self) -> impl Iterator<Item = &'static File> {
        self.text.lines().filter_map(|line| {
            let (name, _) = line.strip_prefix("include \"")?.split_once('"')?;
            file(name)
        })
    }
}

macro_rules! embed {
    ($($role:ident in $folder:literal: $($name:literal)*;)*) => {
        &[$($(File {
            name: $name,
            text: include_str!(concat!("../cat/", $folder, "/", $name)),
            role: Role::$role,
        },)*)*]
    };
}

static FILES: &[File] = embed! {
    Library in "library":
        "stdlib.cat" "cos.cat" "cos-opt.cat" "cross.cat" "filters.cat" "tutorial.cat"
        "fences.cat" "aarch64fences.cat" "armfences.cat" "ppcfences.cat" "x86fences.cat"
        "dartagnan-stdlib.cat";
    Rewrite in "architectures":
        "aarch64.cat" "arm.cat" "ppc.cat" "rc11.cat" "riscv.cat" "x86tso.cat";
    Model in "architectures":
        "herding-cats.cat" "pso.cat";
    Rewrite in "tutorial":
        "sc.cat" "tso.cat";
    Model in "tutorial":
        "kittens.bell" "kittens.cat"
        "tiger.bell" "tiger.cat" "tiger-llh.cat" "rmo.cat"
        "jaguar.bell" "jaguar.cat" "jaguar-inclusion.cat"
        "panther.bell" "panther-axioms.cat" "panther.cat" "panther-rs.cat";
    Model in "gpu":
        "ptx.cat" "vulkan.cat" "opencl.cat" "thread-coherence.cat";
    Model in "hsa":
        "hsa.bell" "hsa.cat";
    Model in "hrf":
        "hrf.bell" "hrf-common.cat" "hrf-sc.cat" "hrf-relaxed.cat"
        "hrf-direct.cat" "hrf-indirect.cat" "hrf-direct-relaxed.cat" "hrf-indirect-relaxed.cat"
        "hrf-direct-relaxed-observable.cat" "hrf-indirect-relaxed-observable.cat"
        "hrf-indirect-relaxed-spaces.cat" "hrf-opencl.cat" "hrf-opencl-simplified.cat";
};
