//! Runs a litmus test under models that use the odd corners of the language.
//!
//! `answers.txt` gives each model with what herd7 7.58 answers: the number of executions that
//! satisfy the condition, the number that do not, and the flags.

use crate::Config;

const TEST: &str = "LISA t
{ x = 0; y = 0; }
P0       | P1       ;
r[] r1 x | r[] r1 y ;
w[] y 1  | w[] x 1  ;
         | w[] y 2  ;
exists (0:r1 = 1 /\\ 1:r1 = 1)";

fn answer(model: &str) -> Option<String> {
    let model = Config::new().source("m.cat", model).load("m.cat").ok()?;
    let outcome = cat_litmus::Test::parse(TEST).unwrap().run(&model).ok()?;
    let counts = [outcome.positive(), outcome.negative()].map(|count| count.to_string());
    Some([&counts[..], outcome.flags()].concat().join(" "))
}

#[test]
fn corners_agree_with_herd7() {
    for case in include_str!("answers.txt").split("\n\n") {
        let (model, expected) = case.trim_end().split_once("\n= ").unwrap();
        assert_eq!(
            answer(model).as_deref().unwrap_or("error"),
            expected,
            "{model}"
        );
    }
}
