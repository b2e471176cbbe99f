//! Runs a litmus test under models that use the odd corners of the language.
//!
//! `answers.txt` gives each model with what herd7 7.58 answers: the number of executions that
//! satisfy the condition, the number that do not, and the flags.

use catc::Config;

const TEST: &str = "LISA t
{ x = 0; y = 0; }
P0       | P1       ;
r[] r1 x | r[] r1 y ;
w[] y 1  | w[] x 1  ;
         | w[] y 2  ;
exists (0:r1 = 1 /\\ 1:r1 = 1)";

/// Without `catdep`, the register events of this test lie outside `_`.
const TEST_WITH_REGISTERS: &str = "AArch64 t
{ 0:X1 = x; }
P0          ;
LDR W0,[X1] ;
STR W0,[X1] ;
exists (0:X0 = 0)";

fn answer(model: &str, test: &str) -> Option<String> {
    let model = Config::new().source("m.cat", model).load("m.cat").ok()?;
    let outcome = cat_litmus::Test::parse(test).unwrap().run(&model).ok()?;
    let counts = [outcome.positive(), outcome.negative()].map(|count| count.to_string());
    Some([&counts[..], outcome.flags()].concat().join(" "))
}

#[test]
fn corners_agree_with_herd7() {
    for case in include_str!("answers.txt").split("\n\n") {
        let (model, expected) = case.trim_end().split_once("\n= ").unwrap();
        assert_eq!(
            answer(model, TEST).as_deref().unwrap_or("error"),
            expected,
            "{model}"
        );
    }
}

#[test]
fn filters_pass_register_events_however_they_are_evaluated() {
    for (relation, passes) in [
        ("rf-reg & ~po", true),
        ("~po & ~rf & rf-reg", true),
        ("rf-reg & (_ * _)", true),
        ("[_]; rf-reg; [_]", true),
        ("(if rf = 0 then {} else rf-reg) & ~po", true),
        ("(match R with {} -> 0 || _ ++ _ -> rf-reg end) & ~po", true),
        ("let others = ~po in rf-reg & others", false),
        ("rf-reg & (_ & (_ * _))", false),
        ("([_]; [_]) \\ id", false),
    ] {
        let interpreted = format!("match R with {{}} -> 0 || _ ++ _ -> {relation} end");
        for relation in [relation, &interpreted] {
            let model = format!("flag ~empty {relation} as passes");
            let answer = answer(&model, TEST_WITH_REGISTERS).unwrap();
            assert_eq!(answer.ends_with("passes"), passes, "{model}");
        }
    }
}
