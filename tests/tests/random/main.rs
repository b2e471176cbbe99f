//! Random models on random programs: the passes, the pruning and the emitter change no answer.
//!
//! `CATC_SEEDS=FIRST..END` tries other models than the usual ones.

mod algorithms;
mod executions;
mod following;
mod gpu;
mod graphs;
mod models;
mod native;
mod programs;
mod reference;
mod search;
mod sparse;
mod traces;
mod transcript;

use std::ops::Range;

use cat_runtime::Model;
use catc::{Config, LoadedModel};

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("CATC_SEEDS") else {
        return usual;
    };
    let (first, end) = range.split_once("..").expect("CATC_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn config(text: &str, optimise: bool) -> Config {
    let mut config = Config::new();
    config.source("random.cat", text).optimise(optimise);
    config
}

fn load(text: &str, optimise: bool) -> LoadedModel {
    let model = config(text, optimise).load("random.cat");
    model.unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// Compares each way of running some models with the plainest. Gives the answers.
fn compare(
    seeds: Range<u64>,
    programs: u64,
    answer: impl Fn(&LoadedModel, u64, bool) -> String,
) -> Vec<String> {
    let mut answers = Vec::new();
    for seed in seeds {
        let text = models::model(seed);
        let (written, optimised) = (load(&text, false), load(&text, true));
        for program in seed * programs..(seed + 1) * programs {
            let expected = answer(&written, program, true);
            for (way, model, plain) in [
                ("passes", &optimised, true),
                ("pruning", &written, false),
                ("passes and pruning", &optimised, false),
            ] {
                let found = answer(model, program, plain);
                assert!(
                    found == expected,
                    "{text}\non program {program}, {way} gave\n{found}\ninstead of\n{expected}"
                );
            }
            answers.push(expected);
        }
    }
    answers
}

#[test]
fn passes_keep_the_value_of_each_expression() {
    for seed in seeds(0..120) {
        let text = models::expressions(seed);
        let [expected, found] =
            [false, true].map(|on| graphs::executions(&load(&text, on), seed, true));
        assert!(expected.contains("Some([("), "{text}\ngave {expected}");
        assert!(
            found == expected,
            "{text}\ngave\n{found}\ninstead of\n{expected}"
        );
    }
}

#[test]
fn passes_and_pruning_keep_every_execution_of_a_graph() {
    let answers = compare(seeds(0..150), 4, |model, seed, plain| {
        graphs::executions(model, seed, plain)
    });
    let telling = answers.iter().filter(|a| a.lines().count() > 1).count();
    assert!(
        3 * telling > answers.len(),
        "only {telling} runs allowed several executions"
    );
}

#[test]
fn passes_and_pruning_keep_the_outcome_of_a_litmus_test() {
    let answers = compare(seeds(1000..1100), 3, |model, seed, plain| {
        programs::outcome(model, seed, plain)
    });
    let count = |part| answers.iter().filter(|a| a.contains(part)).count();
    for part in ["Sometimes", "Never 0 0", "Flag ", "Loop "] {
        assert!(count(part) > 0, "no outcome has `{part}`");
    }
    assert!(10 * count("error\n") < answers.len());
}

#[test]
fn judging_a_whole_execution_agrees_with_the_plain_evaluator() {
    let mut answers = String::new();
    for seed in seeds(100..160) {
        let (text, expected) = (models::first_order(seed).judged, reference::answers(seed));
        let found = executions::answers(&mut load(&text, seed % 4 != 0).evaluator(), seed);
        assert!(
            found == expected,
            "{text}\ngave\n{found}\ninstead of\n{expected}"
        );
        answers += &expected;
    }
    let count = |part| answers.matches(part).count();
    assert!(2 * count("] {(") > answers.lines().count(), "{answers}");
    assert!(count("forbidden") > 0 && count("allowed [\"") > 0);
}
