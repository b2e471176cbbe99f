//! Runs rustc and Cargo.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use super::cache::Lock;
use super::{Request, sources};
use crate::cli::failure::{Context, Failure, Result};
use crate::cli::output;

/// Linking the C library in makes a checker start sooner, and run on a machine with an older one.
const STATIC_LINK_FLAGS: [&str; 2] = ["-Ctarget-feature=+crt-static", "-Crelocation-model=static"];

/// The variables that name the folders of Cargo and rustup.
const HOMES: [&str; 2] = ["CARGO_HOME", "RUSTUP_HOME"];

pub struct Toolchain<'r> {
    request: &'r Request,
    target: String,
    link_statically: bool,
    identity: String,
}

impl<'r> Toolchain<'r> {
    /// The toolchain that rustup, if it is there, chooses for `folder`.
    pub fn find(folder: &Path, request: &'r Request) -> Result<Self> {
        let rustc = variable("RUSTC").unwrap_or("rustc".into());
        let ask = |arguments: &[&str]| answer(command_in(folder, &rustc).args(arguments));
        let version = ask(&["-vV"]).ok_or_else(|| no_toolchain("rustc"))?;
        let host = version.lines().find_map(|line| line.strip_prefix("host: "));
        let host = host.ok_or_else(|| no_toolchain("rustc"))?;
        let target = request.target.as_deref().unwrap_or(host).to_owned();
        if target != host {
            let library = ask(&["--print=target-libdir", &format!("--target={target}")])
                .ok_or_else(|| {
                    Failure::new(format!("rustc knows no target `{target}`"))
                        .hint("`rustc --print target-list` lists them")
                })?;
            if !Path::new(&library).exists() {
                return Err(
                    Failure::new(format!("the Rust target `{target}` is not installed"))
                        .hint(format!("run `rustup target add {target}`")),
                );
            }
        }
        let linker_variable = format!(
            "CARGO_TARGET_{}_LINKER",
            target.to_uppercase().replace(['-', '.'], "_")
        );
        let linker = variable(&linker_variable).unwrap_or("cc".into());
        let link_statically = target.ends_with("-linux-gnu")
            && answer(Command::new(&linker).arg("-print-file-name=libc.a"))
                .is_some_and(|library| Path::new(&library).is_absolute());
        Ok(Self {
            identity: format!("{version} {target} {linker:?} {link_statically}"),
            request,
            target,
            link_statically,
        })
    }

    /// Everything about the toolchain that affects a checker.
    pub fn identity(&self) -> &str {
        &self.identity
    }

    pub fn executable_suffix(&self) -> &'static str {
        if self.target.contains("windows") {
            ".exe"
        } else {
            ""
        }
    }

    /// Makes sure that the project's third-party crates are on this machine. Gives the arguments
    /// with which Cargo finds them.
    pub fn fetch(&self, folder: &Path, lock: &Lock) -> Result<Vec<String>> {
        let look = |sources: &[String]| {
            let mut cargo = self.cargo("fetch", folder, lock)?;
            let output = cargo.arg("--offline").args(sources).output();
            output.map_err(|_| no_toolchain("cargo"))
        };
        let mut present = look(&[])?;
        if present.status.success() {
            return Ok(Vec::new());
        }
        let sources = sources::arguments(&env::current_dir().unwrap_or_default())?;
        if !sources.is_empty() && look(&sources)?.status.success() {
            return Ok(sources);
        }
        if !sources.is_empty() || self.request.offline {
            // Vendored crates have the versions of the user's lock file, which need not be ours.
            let path = folder.join("Cargo.lock");
            let versions = fs::read(&path).context("read", &path)?;
            fs::remove_file(&path).context("remove", &path)?;
            present = look(&sources)?;
            if present.status.success() {
                return Ok(sources);
            }
            fs::write(&path, versions).context("write", &path)?;
        }
        if self.request.offline {
            return Err(Failure::new("a checker needs crates that are not on this machine, and `--offline` forbids the network")
                .detail(&present.stderr)
                .hint("run `catc build` once without `--offline`"));
        }
        output::note("Downloading the crates that a checker needs. This uses the network.");
        run(
            &mut self.cargo("fetch", folder, lock)?,
            "cannot download the crates that a checker needs",
        )?;
        Ok(Vec::new())
    }

    /// Builds the project, and gives the executable's path.
    pub fn build(
        &self,
        folder: &Path,
        sources: &[String],
        key: &str,
        lock: &Lock,
    ) -> Result<PathBuf> {
        let mut cargo = self.cargo("rustc", folder, lock)?;
        cargo.args(["--offline", "--profile=checker", "--target-dir=target"]);
        cargo.args(sources);
        cargo.args(self.request.jobs.map(|jobs| format!("--jobs={jobs}")));
        if self.link_statically {
            cargo.arg("--").args(STATIC_LINK_FLAGS);
        }
        // `main.rs` reads the key, so Cargo compiles it again even if the files' times mislead.
        cargo.env("CATC_CHECKER_KEY", key);
        run(&mut cargo, "Cargo could not build the checker")?;
        let name = format!("checker/checker{}", self.executable_suffix());
        Ok(folder.join("target").join(&self.target).join(name))
    }

    fn cargo(&self, subcommand: &str, folder: &Path, lock: &Lock) -> Result<Command> {
        let mut cargo = command_in(folder, "cargo");
        cargo
            .arg(subcommand)
            .arg(format!("--target={}", self.target));
        // If catc is killed, Cargo keeps the lock until it has finished with the project.
        cargo.stdin(lock.share().context("lock", folder)?);
        // The user's flags and profiles could tune the checker for this processor, unknown to the
        // cache. This variable overrides every other source of flags.
        cargo.env(
            "CARGO_ENCODED_RUSTFLAGS",
            "--cap-lints=allow\x1f--cfg=catc_checker",
        );
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if text.starts_with("CARGO_PROFILE_") || text == "CARGO_INCREMENTAL" {
                cargo.env_remove(name);
            }
        }
        Ok(cargo)
    }
}

/// A command that runs in `folder`, where the user's variables still name the same files.
fn command_in(folder: &Path, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in names.filter(|name| HOMES.contains(&&**name) || names_a_program(name)) {
        command.envs(variable(&name).map(|value| (name, value)));
    }
    command.current_dir(folder);
    command
}

fn names_a_program(variable: &str) -> bool {
    let name = variable.strip_prefix("CARGO_BUILD_").unwrap_or(variable);
    matches!(name, "RUSTC" | "RUSTC_WRAPPER" | "RUSTC_WORKSPACE_WRAPPER")
        || name.starts_with("CARGO_TARGET_") && name.ends_with("_LINKER")
}

/// The folder or program that a variable names, by a path that holds in any folder. A program's
/// bare name is left to be found on the PATH.
fn variable(name: &str) -> Option<OsString> {
    let value = env::var_os(name)?;
    let is_path = HOMES.contains(&name) || Path::new(&value).components().count() > 1;
    let absolute = std::path::absolute(&value).ok().filter(|_| is_path);
    Some(absolute.map_or(value, PathBuf::into_os_string))
}

/// What a command prints, if it can be run and succeeds.
fn answer(command: &mut Command) -> Option<String> {
    let output = command
        .output()
        .ok()
        .filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Shows Cargo's progress on a terminal. Elsewhere its output appears only if it fails.
fn run(cargo: &mut Command, failure: &str) -> Result<()> {
    if io::stderr().is_terminal() {
        cargo.stderr(Stdio::inherit());
    } else {
        cargo.env("CARGO_TERM_QUIET", "true");
    }
    let output = cargo.output().map_err(|_| no_toolchain("cargo"))?;
    match output.status.success() {
        true => Ok(()),
        false => Err(Failure::new(failure).detail(&output.stderr)),
    }
}

fn no_toolchain(program: &str) -> Failure {
    Failure::new(format!("a native checker needs a Rust toolchain, and `{program}` cannot be run"))
        .hint("`catc run MODEL TESTS` gives the same answers with no toolchain; or install Rust with rustup")
}
