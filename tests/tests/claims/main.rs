//! Tests what the papers claim of the bundled models, and what each model must answer.

mod architectures;
mod hrf_machine;
mod hrf_theorems;
mod programs;
mod tutorial;

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use cat_litmus::{Outcome, Test};
use catc::LoadedModel;
use catc_tests::root;

/// How many random programs a test draws: `usual`, times `CATC_CLAIMS_SCALE` for a longer hunt.
fn draws(usual: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("CATC_CLAIMS_SCALE").map_or(1, |scale| scale.parse().unwrap());
    0..usual * scale
}

fn bundled(name: &str) -> LoadedModel {
    catc::load(name).unwrap()
}

/// A model given as text, with a bell given as text.
fn written(model: &str, bell: &str) -> LoadedModel {
    let mut config = catc::Config::new();
    config.source("own.cat", model).source("own.bell", bell);
    config.bell("own.bell").load("own.cat").unwrap()
}

fn run(model: &LoadedModel, text: &str) -> Outcome {
    Test::parse(text).unwrap().run(model).unwrap()
}

fn states(outcome: &Outcome) -> BTreeSet<String> {
    outcome.states().map(|state| state.to_string()).collect()
}

fn races(outcome: &Outcome) -> bool {
    outcome.flags().iter().any(|flag| flag == "undefined")
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

/// The HRF paper's figures, but for those that bear one of these tags.
fn figures_without(tags: &[&str]) -> Vec<String> {
    let files = fs::read_dir(root().join("tests/hrf")).unwrap();
    let mut paths: Vec<PathBuf> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|kind| kind == "litmus"));
    paths.sort();
    let bears_one = |text: &String| {
        let mut lists = text
            .split('[')
            .skip(1)
            .filter_map(|rest| rest.split_once(']'));
        lists.any(|(list, _)| list.split(',').any(|tag| tags.contains(&tag)))
    };
    let texts = paths.iter().map(|path| fs::read_to_string(path).unwrap());
    texts.filter(|text| !bears_one(text)).collect()
}
