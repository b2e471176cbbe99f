//! `catc herd7`. Scripts start it once for each test, so it does without clap.

use std::ffi::OsString;
use std::path::PathBuf;

use cat_litmus::cli::{RunArgs, Status, tests_on_standard_input};

use super::failure::{Failure, Result};
use super::run::interpret;
use super::{herd7_options, herd7_show, output};

/// Scripts look for herd7's version at the start of the line.
const VERSION: &str = concat!("7.58, Rev: catc ", env!("CARGO_PKG_VERSION"), "\n");

pub fn run(mut arguments: impl Iterator<Item = OsString>) -> Result<Status> {
    let mut config = herd7_options::config();
    let mut tests = Vec::new();
    let mut jobs = None;
    while let Some(argument) = arguments.next() {
        if let Some(option) = herd7_options::recognise(&argument) {
            herd7_options::apply(&mut config, option, &mut arguments)?;
            continue;
        }
        match &*argument.to_string_lossy() {
            "-version" | "--version" => return output::print(VERSION).map(|()| Status::Answered),
            "-help" | "--help" | "-h" => {
                return output::print(include_str!("herd7_help.txt")).map(|()| Status::Answered);
            }
            "-libdir" => return print_library(&config.options.library_dirs),
            "-j" => {
                jobs = Some(parse_jobs(
                    &herd7_options::value("j", &mut arguments)?.to_string_lossy(),
                )?)
            }
            joined if joined.starts_with("-j") => {
                jobs = Some(parse_jobs(
                    joined.strip_prefix("-j=").unwrap_or(&joined[2..]),
                )?)
            }
            option if option.starts_with('-') && option != "-" => {
                return Err(herd7_options::unknown(option));
            }
            _ => tests.push(PathBuf::from(argument)),
        }
    }
    if tests.is_empty() {
        tests = tests_on_standard_input()?;
    }
    let mut run = RunArgs::default();
    run.jobs = jobs;
    match config.options.drawing.last("o").map(str::to_owned) {
        Some(folder) => herd7_show::run(config, run, &tests, &folder),
        None => interpret(config, run, &tests),
    }
}

fn parse_jobs(text: &str) -> Result<std::num::NonZeroUsize> {
    text.parse()
        .map_err(|_| Failure::new(format!("`-j` takes a number of threads, not `{text}`")))
}

fn print_library(folders: &[PathBuf]) -> Result<Status> {
    let folder = folders.last().ok_or_else(|| {
        Failure::new("catc has no library folder: its cat files are inside the program")
            .hint("`catc models NAME -o DIR` writes them out")
    })?;
    output::print(&format!("{}\n", folder.display())).map(|()| Status::Answered)
}
