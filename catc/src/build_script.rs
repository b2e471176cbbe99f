//! Compiles a model from a Cargo build script.

use std::path::{Path, PathBuf};
use std::{env, fs};

use cat_compiler::diagnostic::{Diagnostic, Error, Kind};
use cat_text::output;

use crate::Config;

/// Compiles a model from a build script, with the default [`Config`].
///
/// `models/hsa.cat` becomes `$OUT_DIR/hsa.rs`, which defines `pub struct Hsa`. The crate needs
/// `cat-runtime` as a dependency, and takes the file in with
/// `include!(concat!(env!("OUT_DIR"), "/hsa.rs"));`.
///
/// ```no_run
/// fn main() -> Result<(), catc::Error> {
///     catc::compile("models/hsa.cat")
/// }
/// ```
pub fn compile(model: impl AsRef<Path>) -> Result<(), Error> {
    Config::new().compile(model)
}

impl Config {
    /// Sets the folder that [`compile`](Self::compile) writes to. The default is `$OUT_DIR`.
    pub fn out_dir(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.out_dir = Some(path.into());
        self
    }

    /// Names the file that [`compile`](Self::compile) writes, as when one model is compiled with
    /// two sets of variants. The default is the model's stem with `.rs`.
    pub fn out_file(&mut self, name: impl Into<PathBuf>) -> &mut Self {
        self.out_file = Some(name.into());
        self
    }

    /// Compiles a model to a Rust file, which is written only if its text changes.
    ///
    /// In a build script, it passes on the model's warnings, and tells Cargo to run the script
    /// again when any file that was read changes.
    pub fn compile(&self, model: impl AsRef<Path>) -> Result<(), Error> {
        let model = model.as_ref();
        let fail = |diagnostic| self.files.error(diagnostic);
        let cargo_dir = env::var_os("OUT_DIR").map(PathBuf::from);
        let folder = self
            .out_dir
            .as_ref()
            .or(cargo_dir.as_ref())
            .ok_or_else(|| {
                let hint = "call this from a build script, or name a folder with `Config::out_dir`";
                fail(Diagnostic::new(Kind::Option, "`OUT_DIR` is not set").hint(hint))
            })?;
        let mut config = self.clone();
        config.options.under_cargo = true;
        let compiled = config.translate(model)?;
        if cargo_dir.is_some() {
            print!(
                "{}",
                directives(&compiled.files_read(), &compiled.warnings())
            );
        }
        let mut name = model.file_stem().unwrap_or_default().to_owned();
        name.push(".rs");
        let path = folder.join(self.out_file.as_deref().unwrap_or(name.as_ref()));
        let rust = compiled.rust()?;
        if fs::read(&path).is_ok_and(|old| old == rust.as_bytes()) {
            return Ok(());
        }
        let written =
            fs::create_dir_all(folder).and_then(|()| output::write(&path, rust.as_bytes()));
        written.map_err(|error| {
            fail(Diagnostic::new(
                Kind::File,
                format!("cannot write `{}`: {error}", path.display()),
            ))
        })
    }
}

/// The lines for Cargo. No text of the user's can start a line, and so pass for a directive.
fn directives(files: &[PathBuf], warnings: &[String]) -> String {
    // Cargo finds no file of the mangled name, and so errs by running the script every time.
    let files = files
        .iter()
        .map(|path| path.to_string_lossy().replace(['\n', '\r'], "?"));
    let files = files.map(|path| format!("cargo::rerun-if-changed={path}\n"));
    let warnings = warnings
        .iter()
        .flat_map(|warning| warning.trim_start_matches("warning: ").lines());
    files
        .chain(warnings.map(|line| format!("cargo::warning={line}\n")))
        .collect()
}

#[cfg(test)]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn the_file_is_named_after_the_model_and_written_only_on_change() {
        let folder = tempfile::tempdir().unwrap();
        let (model, rust) = (
            folder.path().join("my-model.v2.cat"),
            folder.path().join("out/my-model.v2.rs"),
        );
        let compile = |text: &str| {
            fs::write(&model, text).unwrap();
            Config::new()
                .out_dir(folder.path().join("out"))
                .name("Mine")
                .compile(&model)
                .unwrap();
            fs::metadata(&rust).unwrap().modified().unwrap()
        };
        compile("acyclic po");
        assert!(
            fs::read_to_string(&rust)
                .unwrap()
                .contains("pub struct Mine;")
        );
        let file = fs::File::options().write(true).open(&rust).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
        assert_eq!(compile("acyclic po"), SystemTime::UNIX_EPOCH);
        assert_ne!(compile("acyclic po | rf"), SystemTime::UNIX_EPOCH);
    }

    #[test]
    fn each_line_for_cargo_is_one_of_ours() {
        let lines = directives(
            &["a\ncargo::error=b".into()],
            &["warning: one\n two".to_owned()],
        );
        assert_eq!(
            lines,
            "cargo::rerun-if-changed=a?cargo::error=b\ncargo::warning=one\ncargo::warning= two\n"
        );
    }
}
