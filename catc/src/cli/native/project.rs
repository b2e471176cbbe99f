//! The Cargo project of a checker: a model, and the sources of the crates that catc carries.

use std::path::{Path, PathBuf};
use std::{fs, io};

use include_dir::Dir;

use super::digest;

/// The name of the model's struct in a checker.
pub const MODEL_TYPE: &str = "Checker";

/// The files at the top of the project. `{crates}` stands for the folder of the carried crates.
const TOP_FILES: [(&str, &str); 3] = [
    ("Cargo.toml", include_str!("project/checker.toml")),
    ("Cargo.lock", include_str!("project/checker.lock")),
    ("main.rs", include_str!("project/main.rs.in")),
];

/// Each carried crate, with its manifest and its `src` folder.
static CRATES: [(&str, &str, &Dir); 3] = [
    (
        "cat-runtime",
        include_str!("project/cat-runtime.toml"),
        &cat_runtime::SOURCES,
    ),
    (
        "cat-text",
        include_str!("project/cat-text.toml"),
        &cat_text::SOURCES,
    ),
    (
        "cat-litmus",
        include_str!("project/cat-litmus.toml"),
        &cat_litmus::SOURCES,
    ),
];

pub struct Project {
    crate_files: Vec<(PathBuf, &'static [u8])>,
    digest: String,
}

impl Project {
    pub fn new() -> Self {
        let mut crate_files = Vec::new();
        for (name, manifest, sources) in CRATES {
            let folder = Path::new(name);
            crate_files.push((folder.join("Cargo.toml"), manifest.as_bytes()));
            let mut pending = vec![sources];
            while let Some(next) = pending.pop() {
                pending.extend(next.dirs());
                let files = next.files();
                crate_files.extend(
                    files.map(|file| (folder.join("src").join(file.path()), file.contents())),
                );
            }
        }
        let carried = crate_files
            .iter()
            .flat_map(|(path, contents)| [path.as_os_str().as_encoded_bytes(), contents]);
        let digest = digest(carried.chain(TOP_FILES.map(|(_, text)| text.as_bytes())));
        Self {
            crate_files,
            digest,
        }
    }

    /// A name for every file of the project but the model.
    pub fn digest(&self) -> &str {
        &self.digest
    }

    /// The carried crates lie in a folder named for their contents, so Cargo cannot take another
    /// version of catc's for them, whatever the files' times are.
    fn crates_folder(&self) -> String {
        format!("crates-{}", self.digest)
    }

    /// Whether this version of the project has been written to `folder` before.
    pub fn is_in(&self, folder: &Path) -> bool {
        folder.join(self.crates_folder()).exists()
    }

    pub fn write(&self, folder: &Path, model: &str) -> io::Result<()> {
        if !self.is_in(folder) {
            let partial = folder.join("crates-partial");
            if partial.exists() {
                fs::remove_dir_all(&partial)?;
            }
            for (path, contents) in &self.crate_files {
                let path = partial.join(path);
                fs::create_dir_all(path.parent().unwrap_or(&partial))?;
                fs::write(path, contents)?;
            }
            fs::rename(partial, folder.join(self.crates_folder()))?;
        }
        for (name, text) in TOP_FILES {
            fs::write(
                folder.join(name),
                text.replace("{crates}", &self.crates_folder()),
            )?;
        }
        fs::write(folder.join("model.rs"), model)
    }
}
