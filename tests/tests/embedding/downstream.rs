//! Builds and runs the crates of `tests/downstream`, in a copy that the test may edit.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

struct Workspace {
    root: PathBuf,
}

impl Workspace {
    /// Refreshes the copy. Its target folder stays, so a second run builds little.
    fn new() -> Self {
        let project = catc_tests::root();
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("downstream");
        copy(&project.join("tests/downstream"), &root);
        // The project's lock file names versions that are already downloaded.
        fs::copy(project.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
        let workspace = Self { root };
        let project = project.to_str().unwrap().replace('\\', "/");
        workspace.edit("Cargo.toml", "../..", &project);
        workspace
    }

    fn edit(&self, file: &str, old: &str, new: &str) {
        let path = self.root.join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{file} lacks `{old}`");
        fs::write(path, text.replace(old, new)).unwrap();
    }

    fn cargo(&self, arguments: &[&str]) -> Output {
        let mut cargo = catc_tests::cargo();
        cargo.args(arguments).args(["--offline", "--color=never"]);
        cargo
            .current_dir(&self.root)
            .env("CARGO_TARGET_DIR", self.root.join("target"));
        cargo.output().unwrap()
    }

    /// Builds every crate, and gives the names of those that Cargo had to compile, sorted.
    fn build(&self) -> Vec<String> {
        let output = self.cargo(&["build"]);
        let log = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{log}");
        let lines = log
            .lines()
            .filter_map(|line| line.trim().strip_prefix("Compiling "));
        let mut names: Vec<_> = lines
            .map(|line| line.split(' ').next().unwrap().to_owned())
            .collect();
        names.sort();
        names
    }

    fn run(&self, name: &str) -> String {
        let output = Command::new(self.root.join("target/debug").join(name))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_file() {
            // `fs::copy` may keep the old time, which would hide from Cargo that an edit is undone.
            fs::write(target, fs::read(entry.path()).unwrap()).unwrap();
        } else if entry.file_name() != "target" {
            copy(&entry.path(), &target);
        }
    }
}

/// The steps share one copy and edit it, so they are one test.
#[test]
fn other_crates_build_run_and_follow_their_models() {
    let workspace = Workspace::new();
    workspace.build();
    each_crate_gives_its_verdicts(&workspace);
    the_library_leaves_out_the_command_line(&workspace);
    assert_eq!(workspace.build(), [""; 0], "nothing was touched");
    editing_an_included_file_changes_the_verdict(&workspace);
    assert_eq!(workspace.build(), [""; 0], "nothing was touched");
    an_error_in_a_model_shows_in_full(&workspace);
}

fn each_crate_gives_its_verdicts(workspace: &Workspace) {
    assert_eq!(workspace.run("module"), "module: forbidden by sc\n");
    assert_eq!(
        workspace.run("macro-forms"),
        "file: allowed\nstring: forbidden by sc\ntokens: allowed\n"
    );
    let output = workspace.run("script");
    assert!(
        output.starts_with("script: allowed\nTest publish Allowed\nStates 3\n"),
        "{output}"
    );
    assert!(
        output.contains("\nObservation publish Never 0 3\n"),
        "{output}"
    );
}

fn the_library_leaves_out_the_command_line(workspace: &Workspace) {
    for (package, needed, absent) in [
        ("macro-forms", "cat-compiler", "cat-litmus"),
        ("script", "catc", "stacker"),
    ] {
        let tree = workspace.cargo(&["tree", "--package", package, "--prefix=none"]);
        let tree = String::from_utf8(tree.stdout).unwrap();
        let has = |name| {
            tree.lines()
                .any(|line| line.split(' ').next() == Some(name))
        };
        let unwanted = [absent, "clap", "indicatif", "serde_json"];
        assert!(has(needed) && !unwanted.into_iter().any(has), "{tree}");
    }
}

fn editing_an_included_file_changes_the_verdict(workspace: &Workspace) {
    for name in ["macro-forms", "script"] {
        workspace.edit(
            &format!("{name}/models/preserved.cat"),
            r"po \ (W * R)",
            "po",
        );
        assert_eq!(workspace.build(), [name]);
        let output = workspace.run(name);
        assert!(
            output
                .lines()
                .next()
                .unwrap()
                .ends_with(": forbidden by order"),
            "{output}"
        );
    }
    workspace.edit("script/models/marked.def", "{acquire}", "{once}");
    assert_eq!(workspace.build(), ["script"]);
    assert!(
        workspace
            .run("script")
            .contains("\nObservation publish Sometimes 1 3\n")
    );
}

fn an_error_in_a_model_shows_in_full(workspace: &Workspace) {
    for name in ["macro-forms", "script"] {
        workspace.edit(&format!("{name}/models/preserved.cat"), "= po", "= po_loc");
    }
    let log = String::from_utf8(workspace.cargo(&["build", "--keep-going"]).stderr).unwrap();
    for part in [
        "preserved.cat:1:17",
        "let preserved = po_loc",
        "did you mean `po-loc`?",
    ] {
        assert_eq!(log.matches(part).count(), 2, "{log}");
    }
}
