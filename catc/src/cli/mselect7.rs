//! catc under the name `mselect7`, with which the Linux kernel's scripts list the C tests.

use std::ffi::OsString;
use std::path::PathBuf;

use cat_litmus::cli::{Selection, Status, gather, names_on_standard_input};

use super::failure::{Failure, Result};
use super::{herd7_options, output};

const HELP: &str = "\
Usage: mselect7 [-q] [-arch NAME]... [TESTS]...     (through a link to catc of that name)

Prints the path of each test whose first word is one of the NAMEs.
With no TESTS, it reads their names from standard input, one a line.

  -q    Print nothing; exit with 0 if the first test is selected, and else with 1
";

pub fn run(mut arguments: impl Iterator<Item = OsString>) -> Result<Status> {
    let (mut selection, mut tests, mut is_quiet) = (Selection::default(), Vec::new(), false);
    while let Some(argument) = arguments.next() {
        match &*argument.to_string_lossy() {
            "-arch" => {
                selection.add(&herd7_options::value("arch", &mut arguments)?.to_string_lossy())?
            }
            joined if joined.starts_with("-arch=") => selection.add(&joined["-arch=".len()..])?,
            "-q" => is_quiet = true,
            "-v" => {}
            "-help" | "--help" | "-h" => return output::print(HELP).map(|()| Status::Answered),
            option if option.starts_with('-') && option != "-" => {
                let failure = Failure::new(format!("catc's `mselect7` has no option `{option}`"));
                return Err(failure.hint("`-help` lists the options"));
            }
            _ => tests.push(PathBuf::from(argument)),
        }
    }
    if tests.is_empty() {
        tests = names_on_standard_input()?;
    }
    let mut status = Status::Answered;
    for mut input in gather(&tests) {
        match selection.admits(&mut input) {
            Ok(true) if is_quiet => break,
            Ok(false) if is_quiet => return Ok(status.max(Status::Mismatch)),
            Ok(true) if !output::offer(&format!("{}\n", input.name()))? => break,
            Ok(_) => {}
            Err(error) => {
                status = status.max(Status::from(&error));
                output::note(error);
            }
        }
    }
    Ok(status)
}
