//! Runs the commands that `README.md` and `docs/*.md` print, and compares their output.
//!
//! Each page has a scratch folder that looks like the repository's root. Its blocks act in order:
//!
//! - A block whose fence carries `file=NAME` is saved under that name.
//! - In a block whose fence says `console tested`, a line that starts with `$ ` goes to bash, and
//!   a trailing `\` continues it. The lines below are its output and error streams, in which
//!   `[..]` matches any text within a line, and a line `...` any lines. `Time` lines and trailing
//!   blank lines are not compared. A last line `[exit N]` gives an exit status other than 0.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use catc_tests::{cache_home, program, root};

/// What a page tells its reader to do.
#[derive(Debug, PartialEq)]
enum Step {
    Save { name: String, text: String },
    Run { command: String, output: String },
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let mut commands = 0;
    for page in pages(root()) {
        let scratch = mirror(root());
        for step in steps(&fs::read_to_string(&page).unwrap()) {
            match step {
                Step::Save { name, text } => fs::write(scratch.path().join(name), text).unwrap(),
                Step::Run { command, output } => {
                    println!("{}: {command}", page.display());
                    let printed = run(&command, scratch.path());
                    // A backslash is cat's difference, not a path's separator.
                    let assert = snapbox::Assert::new().normalize_paths(false);
                    assert.eq(steady(&printed), steady(&output));
                    commands += 1;
                }
            }
        }
    }
    assert!(commands > 0, "no block is marked as tested");
}

#[test]
fn only_marked_blocks_become_steps() {
    let page = "```console\n$ skipped\n```\n\
                ```cat file=a.cat\nacyclic po\n```\n\
                ```console tested\n$ one \\\n  two\nout\n$ three\n```\n";
    let run = |command: &str, output: &str| Step::Run {
        command: command.to_owned(),
        output: output.to_owned(),
    };
    let save = Step::Save {
        name: "a.cat".to_owned(),
        text: "acyclic po\n".to_owned(),
    };
    assert_eq!(
        steps(page),
        [save, run("one \\\n  two", "out\n"), run("three", "")]
    );
}

fn pages(root: &Path) -> Vec<PathBuf> {
    let docs = fs::read_dir(root.join("docs")).unwrap();
    let mut pages: Vec<PathBuf> = docs.map(|entry| entry.unwrap().path()).collect();
    pages.push(root.join("README.md"));
    pages.retain(|page| page.is_file() && page.extension().is_some_and(|kind| kind == "md"));
    pages.sort();
    pages
}

/// A scratch folder with a link to each of the repository's source folders.
fn mirror(root: &Path) -> tempfile::TempDir {
    let scratch = tempfile::tempdir().unwrap();
    for entry in fs::read_dir(root).unwrap().map(Result::unwrap) {
        let name = entry.file_name();
        if entry.path().is_dir() && name != "target" && name != ".git" {
            std::os::unix::fs::symlink(entry.path(), scratch.path().join(name)).unwrap();
        }
    }
    scratch
}

fn steps(page: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut lines = page.lines();
    while let Some(fence) = lines.find_map(|line| line.strip_prefix("```")) {
        let body = lines.by_ref().take_while(|line| *line != "```");
        let body: String = body.flat_map(|line| [line, "\n"]).collect();
        if let Some((_, name)) = fence.split_once(" file=") {
            steps.push(Step::Save {
                name: name.to_owned(),
                text: body,
            });
        } else if fence == "console tested" {
            let body = body.strip_prefix("$ ").expect("a command first");
            steps.extend(body.split("\n$ ").map(command_and_output));
        }
    }
    steps
}

fn command_and_output(text: &str) -> Step {
    let mut breaks = text.match_indices('\n').map(|(at, _)| at);
    let end = breaks.find(|&at| !text[..at].ends_with('\\'));
    let (command, output) = text.split_at(end.unwrap_or(text.len()));
    Step::Run {
        command: command.to_owned(),
        output: output
            .lines()
            .skip(1)
            .flat_map(|line| [line, "\n"])
            .collect(),
    }
}

fn run(command: &str, folder: &Path) -> String {
    let catc = program().parent().unwrap();
    let path = format!("{}:{}", catc.display(), env::var("PATH").unwrap());
    let result = Command::new("bash")
        .args(["-o", "pipefail", "-c", &format!("exec 2>&1\n{command}")])
        .current_dir(folder)
        .env("PATH", path)
        .env("XDG_CACHE_HOME", cache_home())
        .env_remove("HERDLIB")
        .output()
        .unwrap();
    let printed = String::from_utf8(result.stdout).unwrap();
    match result.status.code().expect("no signal") {
        0 => printed,
        status => format!("{}\n[exit {status}]", printed.trim_end()),
    }
}

/// The output without what differs from run to run.
fn steady(output: &str) -> String {
    let lines = output.lines().filter(|line| !line.starts_with("Time "));
    let text: String = lines.flat_map(|line| [line.trim_end(), "\n"]).collect();
    format!("{}\n", text.trim())
}

#[test]
fn the_example_job_saves_its_checker_before_a_test_can_fail() {
    let page = fs::read_to_string(root().join("docs/install.md")).unwrap();
    let (before, _) = page.split_once("run: ./checker").unwrap();
    assert!(before.contains("actions/cache/save"));
}
