//! `catc MODEL`, `catc check`, and the command line as a whole.

use catc_tests::{Folder, catc};
use snapbox::str;

const SC: &str = "include \"cos.cat\"\nacyclic po | rf | co | fr as sc\n";

#[test]
fn a_model_compiles_to_the_same_struct_on_standard_output_and_in_a_file() {
    let folder = Folder::with(&[("my-sc.cat", SC)]);
    folder
        .catc("my-sc.cat -o out.rs")
        .assert()
        .success()
        .stdout_eq("")
        .stderr_eq("");
    let source = folder.read("out.rs");
    assert!(source.contains("pub struct MySc;"), "{source}");
    assert_eq!(
        folder.catc("my-sc.cat").output().unwrap().stdout,
        source.as_bytes()
    );
    folder
        .catc("my-sc.cat --name Strong")
        .assert()
        .success()
        .stdout_eq("...\npub struct Strong;\n...\n");
    folder
        .catc("my-sc.cat --name fn")
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: `fn` cannot be the name of a Rust struct

"#]]);
}

#[test]
fn the_passes_can_be_skipped() {
    let folder = Folder::with(&[("m.cat", "acyclic (po | rf)+")]);
    let closures = |arguments| {
        let listing = folder
            .catc(arguments)
            .assert()
            .success()
            .get_output()
            .stdout
            .clone();
        String::from_utf8(listing).unwrap().matches('+').count()
    };
    assert!(closures("m.cat --emit ir") < closures("m.cat --emit ir --no-opt"));
}

#[test]
fn an_error_shows_its_place_and_leaves_the_old_output() {
    let folder = Folder::with(&[
        ("m.cat", "let a = po\nacyclic a | po_loc\n"),
        ("out.rs", "old"),
    ]);
    folder
        .catc("m.cat -o out.rs")
        .assert()
        .code(2)
        .stdout_eq("")
        .stderr_eq(str![[r#"
error: `po_loc` is not defined
 --> m.cat:2:13
  |
2 | acyclic a | po_loc
  |             ^^^^^^
  |
  = help: did you mean `po-loc`?

"#]]);
    assert_eq!(folder.read("out.rs"), "old");
    folder.catc("check m.cat").assert().code(2);
}

#[test]
fn an_output_cannot_replace_an_input_or_lie_nowhere() {
    let folder = Folder::with(&[("m.cat", SC)]);
    folder
        .catc("m.cat -o ./m.cat")
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: cannot write `./m.cat`: it is one of the inputs

"#]]);
    assert_eq!(folder.read("m.cat"), SC);
    folder
        .catc("m.cat -o no/out.rs")
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: cannot write `no/out.rs`: its folder does not exist

"#]]);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_old_output() {
    let folder = Folder::with(&[("out.rs", "old")]);
    // A limit on the size of files stands in for a full disk.
    snapbox::cmd::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" hsa -o out.rs"])
        .arg(catc_tests::program())
        .current_dir(folder.path(""))
        .assert()
        .code(2)
        .stderr_eq("error: cannot write `out.rs`: [..]\n");
    assert_eq!(folder.read("out.rs"), "old");
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn an_output_that_is_a_link_stays_one() {
    let folder = Folder::with(&[("real.rs", "old")]);
    std::os::unix::fs::symlink("real.rs", folder.path("link.rs")).unwrap();
    folder.catc("sc -o link.rs").assert().success();
    assert!(folder.path("link.rs").is_symlink());
    assert!(folder.read("real.rs").contains("pub struct Sc;"));
}

#[test]
fn the_depfile_lists_every_file_read() {
    let folder = Folder::with(&[
        ("m.cat", "include \"a $#.cat\" include \"cos.cat\""),
        ("m.bell", ""),
        ("lib/a $#.cat", ""),
    ]);
    folder
        .catc("m.cat -I lib -o m.rs --depfile m.d")
        .assert()
        .success();
    assert_eq!(
        folder.read("m.d"),
        "m.rs: m.cat m.bell lib/a\\ $$\\#.cat\nm.cat:\nm.bell:\nlib/a\\ $$\\#.cat:\n"
    );
}

#[cfg(unix)]
#[test]
fn the_depfile_hides_the_marks_of_make() {
    let folder = Folder::with(&[("a;b|c=d.cat", ""), ("a\tb.cat", "")]);
    let compile = |model| folder.catc("-o m|.rs --depfile m.d").arg(model).assert();
    compile("a;b|c=d.cat").success();
    let lines = [
        r"m|.rs: a\\\;b\|c$(strip =)d.cat",
        r"a\\\;b|c$(strip =)d.cat:",
    ];
    assert_eq!(Vec::from_iter(folder.read("m.d").lines()), lines);
    compile("a\tb.cat")
        .code(2)
        .stderr_eq("error: a depfile cannot name [..]\n...\n");
}

#[test]
fn check_warns_and_succeeds() {
    let folder = Folder::with(&[("m.cat", "let unused = po\nacyclic po | rf\n")]);
    folder
        .catc("check m.cat")
        .assert()
        .success()
        .stdout_eq("")
        .stderr_eq("warning: [..]`unused`[..]\n...\n");
}

#[test]
fn check_warns_of_a_model_that_checks_nothing() {
    for model in ["", "include \"cos.cat\""] {
        Folder::with(&[("m.cat", model)])
            .catc("check m.cat")
            .assert()
            .success()
            .stderr_eq("warning: the model has no check and no flag\n...\n");
    }
}

#[test]
fn check_reads_the_bodies_of_macros() {
    let folder = Folder::with(&[("m.def", "LOAD(X) __load{once}(X +)\n")]);
    folder
        .catc("check sc --macros m.def")
        .assert()
        .code(2)
        .stderr_eq("error: [..]\n --> m.def:1:[..]\n...\n");
}

#[test]
fn slips_on_the_command_line_are_named() {
    catc()
        .args(["chekc", "sc"])
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: unknown command `chekc`
  = help: did you mean `check`?

"#]]);
    catc().arg("hrf-direkt").assert().code(2).stderr_eq(str![[r#"
error: cannot find `hrf-direkt`
 |
 = help: did you mean `hrf-direct`? If not, name its folder with `-I` or `$HERDLIB`; `catc models` lists the bundled models

"#]]);
    catc()
        .arg("litmus/samples/lisa/sb.litmus")
        .assert()
        .code(2)
        .stderr_eq("error: this is a litmus test, not a cat model\n...\n");
}

#[test]
fn completions_and_manual_pages_cover_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        catc()
            .args(["completions", shell])
            .assert()
            .success()
            .stdout_eq("...\n[..]clear-cache[..]\n...\n");
    }
    catc()
        .arg("manual")
        .assert()
        .success()
        .stdout_eq("...\n.TH catc 1 [..]\n...\n");
    let folder = Folder::with(&[]);
    folder.catc("manual -o man1").assert().success();
    assert!(folder.read("man1/catc-build.1").contains("offline"));
}
