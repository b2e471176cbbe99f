//! Keeps the crate's tables true to its files, and to the page that lists the names.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use cat_models::{Kind, Role};
use cat_runtime::description::Dialect;

const WITH_MODELS: [&str; 11] = [
    "LISA", "C", "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM", "PTX", "VULKAN", "OPENCL",
];
const WITHOUT_MODELS: [&str; 2] = ["BPF", "MIPS"];

#[test]
fn every_file_on_disk_is_embedded_once() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("cat")).unwrap();
    let mut on_disk: Vec<String> = folders
        .flat_map(|folder| fs::read_dir(folder.unwrap().path()).unwrap())
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    let mut embedded: Vec<&str> = cat_models::files().iter().map(|file| file.name).collect();
    on_disk.sort();
    embedded.sort();
    embedded.dedup();
    assert_eq!(on_disk, embedded);
}

#[test]
fn every_file_outside_the_library_belongs_to_a_model() {
    let used: BTreeSet<&str> = cat_models::models()
        .iter()
        .flat_map(|model| model.files())
        .map(|file| file.name)
        .collect();
    for file in cat_models::files() {
        assert!(
            file.role == Role::Library || used.contains(file.name),
            "no model uses {}",
            file.name
        );
    }
}

#[test]
fn a_model_lists_its_bell_and_nested_includes() {
    let files = cat_models::model("hrf-direct").unwrap().files();
    let names: Vec<&str> = files.iter().map(|file| file.name).collect();
    assert_eq!(
        names.join(" "),
        "hrf-direct.cat hrf.bell hrf-sc.cat hrf-common.cat cos.cat cross.cat"
    );
}

#[test]
fn no_default_model_needs_a_bell() {
    for language in WITH_MODELS {
        assert_eq!(cat_models::default_model(language).unwrap().bell(), None);
    }
    assert_eq!(WITHOUT_MODELS.map(cat_models::default_model), [None; 2]);
}

#[test]
fn no_name_is_listed_twice() {
    for entry in cat_models::predefined_names() {
        assert_eq!(cat_models::predefined(entry.name), Some(entry));
    }
}

/// Run with `SNAPSHOTS=overwrite` to bring the page up to date.
#[test]
fn the_page_of_names_ends_with_the_table() {
    const HEADER: &str = "| Name | Type | Tests | Meaning |\n|---|---|---|---|\n";
    let mut table = HEADER.to_owned();
    for entry in cat_models::predefined_names() {
        let kind = match entry.kind {
            Kind::Set => "set",
            Kind::Relation => "relation",
        };
        let listed = |languages: &[&str]| match languages.len() {
            0 => "none".to_owned(),
            count if count == WITH_MODELS.len() + WITHOUT_MODELS.len() => "all".to_owned(),
            _ => languages.join(", "),
        };
        let [older, master] = [Dialect::Herd7_58, Dialect::Herd7Master]
            .map(|dialect| listed(entry.languages_in(dialect)));
        let tests = match entry.is_newer() {
            true => format!("{master} (from master)"),
            false if older == master => older,
            false => format!("{older}; on master, {master}"),
        };
        let (name, meaning) = (entry.name, entry.meaning);
        writeln!(table, "| `{name}` | {kind} | {tests} | {meaning} |").unwrap();
    }

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/names.md");
    let page = fs::read_to_string(&path).unwrap();
    let (prose, listed) = page.split_at(page.find(HEADER).expect("the table's header"));
    if std::env::var("SNAPSHOTS").is_ok_and(|action| action == "overwrite") {
        fs::write(&path, format!("{prose}{table}")).unwrap();
    } else {
        assert!(
            listed == table,
            "docs/names.md is stale: run this test with SNAPSHOTS=overwrite"
        );
    }
}
