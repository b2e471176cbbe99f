//! What the end-to-end tests share: the `catc` program, and folders to run it in.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs, process};

use snapbox::cmd::{Command, OutputAssert};

/// The top of the repository.
pub fn root() -> &'static Path {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().expect("this package is in the workspace")
}

/// One of the sample litmus tests, such as `lisa/sb.litmus`.
pub fn sample(name: &str) -> PathBuf {
    root().join("litmus/samples").join(name)
}

/// The text of a [`sample`].
pub fn sample_text(name: &str) -> String {
    fs::read_to_string(sample(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Cargo, at the top of the repository.
pub fn cargo() -> process::Command {
    let mut cargo = process::Command::new(env!("CARGO"));
    // Some build scripts watch these, so they would make Cargo compile everything again.
    for (name, _) in env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    cargo.current_dir(root());
    cargo
}

/// The `catc` program. Cargo builds no other package's program for a test, so this does.
pub fn program() -> &'static Path {
    static PROGRAM: OnceLock<PathBuf> = OnceLock::new();
    PROGRAM.get_or_init(|| {
        let mut build = cargo();
        build.args(["build", "--package=catc", "--message-format=json"]);
        build.args((!cfg!(debug_assertions)).then_some("--release"));
        let output = build.output().expect("Cargo runs");
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let mut messages =
            serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
        let executable =
            messages.find_map(|message| Some(message.ok()?["executable"].as_str()?.into()));
        executable.expect("Cargo names the program")
    })
}

/// The folder that holds the tests' cache of checkers. It lasts from run to run, as `target` does.
pub fn cache_home() -> PathBuf {
    program().with_file_name("test-cache")
}

/// `catc`, at the top of the repository, and out of reach of the user's settings.
pub fn catc() -> Command {
    Command::new(program())
        .current_dir(root())
        .env("XDG_CACHE_HOME", cache_home())
        .env_remove("HERDLIB")
}

/// A command's exit status, and its standard output followed by its standard error.
pub fn status_and_output(command: Command) -> (i32, String) {
    let output = command.output().expect("the command starts");
    let printed = String::from_utf8([output.stdout, output.stderr].concat());
    let status = output.status.code().expect("no signal ends it");
    (status, printed.expect("it prints UTF-8"))
}

/// What a command has printed to standard output.
pub fn stdout(run: &OutputAssert) -> String {
    String::from_utf8(run.get_output().stdout.clone()).expect("it prints UTF-8")
}

/// Checks that some output has each of `parts`.
#[track_caller]
pub fn assert_has(output: &str, parts: &[&str]) {
    for part in parts {
        assert!(output.contains(part), "no `{part}` in:\n{output:.4000}");
    }
}

/// A text without the lines that have one of these starts, such as `Time `.
pub fn without_lines(text: &str, starts: &[&str]) -> String {
    let is_kept = |line: &&str| !starts.iter().any(|start| line.starts_with(start));
    text.split_inclusive('\n').filter(is_kept).collect()
}

/// A temporary folder.
#[derive(Debug)]
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder that holds these files, given by path and text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().expect("a temporary folder"));
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    /// The full path of a file in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("a file has a folder")).expect("a new folder");
        fs::write(path, contents).expect("a new file");
    }

    /// A file's text.
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// `catc` in this folder, with the blank-separated `arguments`.
    pub fn catc(&self, arguments: &str) -> Command {
        catc()
            .current_dir(self.0.path())
            .args(arguments.split_whitespace())
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/embedding.md")]
struct EmbeddingPage;

#[cfg(doctest)]
#[doc = include_str!("../../docs/judging.md")]
struct JudgingPage;
