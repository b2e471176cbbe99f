//! How the files of a model are found and read.

use catc_tests::Folder;
use snapbox::cmd::Command;
use snapbox::str;

/// A file whose check has this name, so that the IR tells which file was read.
fn marked(name: &str) -> String {
    format!("acyclic po | rf as {name}\n")
}

fn assert_reads(command: Command, name: &str) {
    let listing = command.args(["--emit", "ir"]).assert().success();
    listing.stdout_eq(format!("...\n[..] as {name}\n...\n"));
}

#[test]
fn an_include_is_found_beside_then_here_then_on_the_path_then_in_the_bundle() {
    let places = ["models", ".", "first", "second", "library"];
    let folder = Folder::with(&[("models/m.cat", "include \"sc.cat\"")]);
    let command = || {
        folder
            .catc("models/m.cat -I first -I second")
            .env("HERDLIB", "library")
    };
    for (rank, place) in places.iter().enumerate() {
        folder.write(&format!("{place}/sc.cat"), marked(&format!("rank{rank}")));
    }
    for (rank, place) in places.iter().enumerate() {
        assert_reads(command(), &format!("rank{rank}"));
        std::fs::remove_file(folder.path(&format!("{place}/sc.cat"))).unwrap();
    }
    assert_reads(command(), "sc");
}

#[test]
fn a_bundled_model_ignores_the_users_files_of_the_same_names() {
    let folder = Folder::with(&[
        ("hsa.cat", "("),
        ("hsa.bell", "("),
        ("cos.cat", "("),
        ("stdlib.cat", "("),
    ]);
    folder.catc("check hsa").assert().success();
    folder.catc("check hsa --bell hsa.bell").assert().code(2);
    folder.catc("check hsa.cat").assert().code(2);
}

#[test]
fn a_model_takes_the_bell_beside_it_unless_told_otherwise() {
    let folder = Folder::with(&[
        ("in/m.cat", ""),
        ("in/m.bell", &marked("beside")),
        ("other.bell", &marked("other")),
    ]);
    assert_reads(folder.catc("in/m.cat"), "beside");
    assert_reads(folder.catc("in/m.cat --bell other.bell"), "other");
}

#[test]
fn a_cfg_file_works_from_any_folder_and_yields_to_options() {
    let folder = Folder::with(&[
        (
            "in/m.cfg",
            "# Settings\n\nconf base.cfg\nmodel = m.cat\n\tvariant  a,B \nedgeattr hb,color,indigo",
        ),
        (
            "in/base.cfg",
            "model nowhere.cat\nbell b.bell\ninclude parts\n",
        ),
        ("in/m.cat", "if \"a\" && \"b\" include \"part.cat\" end"),
        ("in/parts/part.cat", &marked("both")),
        ("in/b.bell", "irreflexive po;rf as from-cfg"),
        ("other.bell", "irreflexive po;rf as from-option"),
    ]);
    assert_reads(folder.catc("in/m.cfg"), "both");
    assert_reads(folder.catc("in/m.cfg"), "from-cfg");
    assert_reads(folder.catc("in/m.cfg --bell other.bell"), "from-option");
}

#[test]
fn a_cfg_file_with_no_model_gets_no_default_one() {
    let folder = Folder::with(&[("m.cfg", ""), ("t.litmus", "LISA t {} P0;")]);
    let refusal = folder.catc("run m.cfg t.litmus").assert().code(2);
    refusal
        .stdout_eq("")
        .stderr_eq("error: `m.cfg` names no model\n...\n");
}

#[test]
fn errors_in_a_cfg_file_have_their_place() {
    let check = |text| {
        Folder::with(&[("m.cfg", text)])
            .catc("check m.cfg")
            .assert()
    };
    check("model sc.cat\nvarient a\n")
        .code(2)
        .stderr_eq(str![[r#"
error: unknown setting `varient`
 --> m.cfg:2:1
  |
2 | varient a
  | ^^^^^^^^^
  |
  = help: did you mean `variant`?

"#]]);
    check("unroll many\n").code(2).stderr_eq(str![[r#"
error: `unroll` takes a number of iterations, not `many`
 --> m.cfg:1:1
  |
1 | unroll many
  | ^^^^^^^^^^^

"#]]);
    check("strictskip true\n").code(2).stderr_eq(str![[r#"
error: herd7's `strictskip true` is not supported, and it would change the answer
 --> m.cfg:1:1
  |
1 | strictskip true
  | ^^^^^^^^^^^^^^^

"#]]);
    check("model sc.cta\n").code(2).stderr_eq(str![[r#"
error: cannot find `sc.cta`
 --> m.cfg:1:1
  |
1 | model sc.cta
  | ^^^^^^^^^^^^
  |
  = help: did you mean `sc.cat`? If not, name its folder with `-I` or `$HERDLIB`; `catc models` lists the bundled models

"#]]);
    check("unroll 3\n").code(2).stderr_eq(str![[r#"
error: `m.cfg` names no model
 |
 = help: it needs a line `model FILE`

"#]]);
    check("conf m.cfg\n").code(3).stderr_eq(str![[r#"
error: `conf` lines read more than 64 files, which is the limit
 --> m.cfg:1:1
  |
1 | conf m.cfg
  | ^^^^^^^^^^
  |
  = help: does a file name itself?

"#]]);
}

#[test]
fn files_as_people_save_them_compile_to_the_same_code() {
    let files = [
        (
            "m é.cfg",
            "# Réglages\nmodel m é.cat\nbell m.bell\nmacros m.def\n",
        ),
        (
            "m é.cat",
            "(* Modèle *)\n\"Title\"\ninclude \"cos.cat\"\nflag ~empty [A];rf^-1 as seen\n",
        ),
        ("m.bell", "enum tags = 'a\ninstructions R[tags]\n"),
        ("m.def", "// Défini\nLOAD(X) __load{a}(X)\n"),
    ];
    let compile = |save: fn(&str) -> Vec<u8>| {
        let folder = Folder::with(&[]);
        for (name, text) in files {
            folder.write(name, save(text));
        }
        folder
            .catc("")
            .arg(files[0].0)
            .assert()
            .success()
            .get_output()
            .stdout
            .clone()
    };
    let expected = compile(|text| text.into());
    for save in [
        (|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()) as fn(&str) -> Vec<u8>,
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.chars().map(|character| character as u8).collect(),
        |text| {
            let pasted = text
                .replace("flag ~", "\u{fb02}ag\u{a0}∼")
                .replace("-1", "−1");
            pasted.replace('\'', "’").replace('"', "”").into()
        },
    ] {
        assert_eq!(
            String::from_utf8(compile(save)),
            String::from_utf8(expected.clone())
        );
    }
}

#[test]
fn absurd_files_reach_a_limit() {
    let deep = format!("acyclic {}po{}", "(".repeat(100_000), ")".repeat(100_000));
    let folder = Folder::with(&[("deep.cat", &deep)]);
    let refusal = folder.catc("deep.cat").assert().code(3);
    assert!(
        refusal.get_output().stderr.len() < 1000,
        "the excerpt is cut short"
    );

    let huge = std::fs::File::create(folder.path("huge.cat")).unwrap();
    huge.set_len(1 << 30).unwrap();
    folder.catc("huge.cat").assert().code(3).stderr_eq(str![[r#"
error: cannot read `huge.cat`: larger than the limit of 4 MiB

"#]]);
}
