//! Keeps the manifests and the lock file that catc carries in step with the workspace.
//!
//! After a change of dependencies, run these tests with `SNAPSHOTS=overwrite`.

use catc_tests::{Folder, cargo, root};
use serde_json::Value;
use snapbox::{Data, assert_data_eq};

const TEMPLATES: &str = "catc/src/cli/native/project";

fn assert_template(name: &str, text: &str) {
    assert_data_eq!(
        text,
        Data::read_from(&root().join(TEMPLATES).join(name), None).raw()
    );
}

/// A package's manifest, with nothing inherited and nothing that only its tests need.
/// JSON's strings, booleans and arrays are TOML's too.
fn manifest(package: &Value) -> String {
    let mut text =
        "# Made from the workspace by tests/tests/cli/checker_project.rs.\n\n[package]\n"
            .to_owned();
    for key in ["name", "version", "edition", "rust_version"] {
        text += &format!("{} = {}\n", key.replace('_', "-"), package[key]);
    }
    let mut targets = package["targets"].as_array().unwrap().iter();
    if targets.any(|target| target["kind"][0] == "custom-build") {
        text += "build = \"src/build.rs\"\n";
    }
    text += "\n[features]\n";
    for (name, implied) in package["features"].as_object().unwrap() {
        text += &format!("{name} = {implied}\n");
    }
    let dependencies = package["dependencies"].as_array().unwrap();
    for dependency in dependencies
        .iter()
        .filter(|dependency| dependency["kind"].is_null())
    {
        let name = dependency["name"].as_str().unwrap();
        text += &match &dependency["target"] {
            Value::Null => format!("\n[dependencies.{name}]\n"),
            target => format!("\n[target.{target}.dependencies.{name}]\n"),
        };
        text += &match dependency["path"] {
            Value::Null => format!("version = {}\n", dependency["req"]),
            _ => format!("path = \"../{name}\"\n"),
        };
        text += &format!(
            "default-features = {}\nfeatures = {}\noptional = {}\n",
            dependency["uses_default_features"], dependency["features"], dependency["optional"]
        );
    }
    text
}

#[test]
fn the_carried_manifests_and_lock_file_are_current() {
    let read = |path: &str| std::fs::read_to_string(root().join(path)).unwrap();
    let top = read(&format!("{TEMPLATES}/checker.toml")).replace("{crates}", "crates");
    let project = Folder::with(&[
        ("Cargo.toml", &top),
        ("Cargo.lock", &read("Cargo.lock")),
        ("main.rs", ""),
    ]);

    let metadata = cargo()
        .args(["metadata", "--no-deps", "--format-version=1"])
        .output()
        .unwrap();
    let metadata: Value = serde_json::from_slice(&metadata.stdout).unwrap();
    for name in ["cat-runtime", "cat-text", "cat-litmus"] {
        let mut packages = metadata["packages"].as_array().unwrap().iter();
        let manifest = manifest(packages.find(|package| package["name"] == name).unwrap());
        assert_template(&format!("{name}.toml"), &manifest);
        project.write(&format!("crates/{name}/Cargo.toml"), manifest);
        project.write(&format!("crates/{name}/src/lib.rs"), "");
    }

    // This keeps the workspace's versions, and drops the crates that a checker does not use.
    let mut prune = cargo();
    prune
        .args(["update", "--workspace", "--offline", "--manifest-path"])
        .arg(project.path("Cargo.toml"));
    snapbox::cmd::Command::from_std(prune).assert().success();
    assert_template("checker.lock", &project.read("Cargo.lock"));
}
