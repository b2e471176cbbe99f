//! Runs rustc and Cargo.

use std::env;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Request;
use super::cache::Lock;
use crate::cli::failure::{Context, Failure, Result};
use crate::cli::output;

/// Linking the C library in makes a checker start sooner, and run on a machine with an older one.
const STATIC_LINK_FLAGS: [&str; 2] = ["-Ctarget-feature=+crt-static", "-Crelocation-model=static"];

pub struct Toolchain<'r> {
    request: &'r Request,
    target: String,
    link_statically: bool,
    identity: String,
}

impl<'r> Toolchain<'r> {
    /// The toolchain that rustup, if it is there, chooses for `folder`.
    pub fn find(folder: &Path, request: &'r Request) -> Result<Self> {
        let rustc = env::var_os("RUSTC").unwrap_or("rustc".into());
        let ask =
            |arguments: &[&str]| answer(Command::new(&rustc).args(arguments).current_dir(folder));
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
        let linker = env::var_os(linker_variable).unwrap_or("cc".into());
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

    /// Makes sure that the project's third-party crates are on this machine.
    pub fn fetch(&self, folder: &Path, lock: &Lock) -> Result<()> {
        let mut offline = self.cargo("fetch", folder, lock)?;
        let present = offline
            .arg("--offline")
            .output()
            .map_err(|_| no_toolchain("cargo"))?;
        if present.status.success() {
            return Ok(());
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
        )
    }

    /// Builds the project, and gives the executable's path.
    pub fn build(&self, folder: &Path, key: &str, lock: &Lock) -> Result<PathBuf> {
        let mut cargo = self.cargo("rustc", folder, lock)?;
        cargo.args(["--offline", "--profile=checker", "--target-dir=target"]);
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
        let mut cargo = Command::new("cargo");
        cargo
            .arg(subcommand)
            .arg(format!("--target={}", self.target));
        // If catc is killed, Cargo keeps the lock until it has finished with the project.
        cargo
            .current_dir(folder)
            .stdin(lock.share().context("lock", folder)?);
        // The user's flags and profiles could tune the checker for this processor, unknown to the
        // cache. This variable overrides every other source of flags.
        cargo.env("CARGO_ENCODED_RUSTFLAGS", "--cap-lints=allow");
        for (name, _) in env::vars_os() {
            let text = name.to_string_lossy();
            if text.starts_with("CARGO_PROFILE_") || text == "CARGO_INCREMENTAL" {
                cargo.env_remove(name);
            }
        }
        Ok(cargo)
    }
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
