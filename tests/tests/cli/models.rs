//! `catc models`.

use catc_tests::{Folder, catc};
use snapbox::str;

#[test]
fn the_models_are_listed_and_printed() {
    catc()
        .arg("models")
        .assert()
        .success()
        .stdout_eq("...\nhsa [..]\n...\n");
    catc()
        .args(["models", "sc"])
        .assert()
        .success()
        .stdout_eq("...\nacyclic [..]\n...\n");
    catc().args(["models", "tiger.bel"]).assert().code(2);
    catc()
        .args(["models", "tos"])
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: no bundled model is called `tos`
  = help: did you mean `tso`?

"#]]);
}

#[test]
fn a_model_that_is_written_out_compiles_to_the_same_code() {
    let folder = Folder::with(&[]);
    for name in ["hsa", "hrf-direct", "tso"] {
        folder
            .catc(&format!("models {name} -o out"))
            .assert()
            .success();
        let compile = |model: &str| {
            folder
                .catc(model)
                .assert()
                .success()
                .get_output()
                .stdout
                .clone()
        };
        let (written, bundled) = (
            compile(&format!("out/{name}.cat --emit ir")),
            compile(&format!("{name} --emit ir")),
        );
        assert_eq!(String::from_utf8(written), String::from_utf8(bundled));
    }
}

#[test]
fn an_edited_file_is_not_replaced() {
    let folder = Folder::with(&[("hsa.bell", "mine")]);
    folder
        .catc("models hsa -o .")
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: `./hsa.bell` exists, and differs from the bundled file
  = help: remove it, or choose another folder

"#]]);
    assert_eq!(folder.read("hsa.bell"), "mine");
    assert!(!folder.path("hsa.cat").exists());
}
