//! The search that follows values against plain enumeration, and `verify` against `run`.

use std::collections::BTreeMap;

use cat_litmus::{BugKind, Goal, Options, Outcome, Runner, State, Test};
use cat_runtime::Model;
use catc::{Config, LoadedModel};
use fastrand::Rng;

use crate::algorithms::{AARCH64, Algorithm, C11, KERNEL, LISA, Language, X86};
use crate::{load, models, seeds};

const COHERENCE: &str = "acyclic po-loc | rf | co | fr\n";
const ATOMICITY: &str = "empty rmw & (fre; coe)\nirreflexive fr; co\n";
const NO_BUFFERING: &str = "acyclic po | rf\n";

/// A model in the kernel's style: tags order, dependencies order, and untagged accesses may race.
const TAGGED: &str = "
enum orders = 'ONCE || 'ACQUIRE || 'RELEASE
instructions R[orders]
instructions W[orders]
instructions RMW[orders]
let marked = ONCE | ACQUIRE | RELEASE
let order = [ACQUIRE]; po | po; [RELEASE]
acyclic order | (addr | data | ctrl); [W] | rfe
let hb = (po | [RELEASE]; (rf; rmw)*; rf; [ACQUIRE])+
irreflexive hb; (rf | co | fr)+
let conflict = loc & ext & (W * M | M * W) \\ (marked * marked | IW * M | M * IW)
flag ~empty conflict \\ (hb | hb^-1) as data-race
";

pub fn bundled(name: &str) -> LoadedModel {
    Config::new().load(name).unwrap()
}

fn with_rules(rules: &[&str]) -> LoadedModel {
    load(
        &format!("\"Rules\"\ninclude \"cos.cat\"\n{}", rules.concat()),
        true,
    )
}

/// Each language, under models that imply all, some and none of the rules that the search can use.
fn settings() -> Vec<(&'static Language, LoadedModel)> {
    let mut settings = vec![
        (&C11, bundled("rc11")),
        (&KERNEL, with_rules(&[COHERENCE, ATOMICITY, TAGGED])),
        (&AARCH64, bundled("aarch64")),
        (&LISA, bundled("tso")),
        (&X86, bundled("x86tso")),
    ];
    for (language, rules) in [
        (&C11, &[COHERENCE, ATOMICITY][..]),
        (&LISA, &[COHERENCE]),
        (&LISA, &[COHERENCE, NO_BUFFERING]),
        (&LISA, &[NO_BUFFERING]),
        (&AARCH64, &[COHERENCE, ATOMICITY]),
        (&X86, &[COHERENCE]),
    ] {
        settings.push((language, with_rules(rules)));
    }
    settings
}

pub fn parse(text: &str) -> Test {
    Test::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

/// The block without its time, and whether executions were left out; or the kind of the error.
pub fn answer(model: &dyn Model, test: &Test, options: &Options) -> String {
    match Runner::new(model, options).run(test) {
        Err(error) => format!("error {:?}", error.kind()),
        Ok(outcome) => {
            // What lies beyond a cut is left out anyway.
            let (block, omits) = (
                outcome.to_string(),
                has_invalid_access(&outcome) && !outcome.is_cut(),
            );
            let lines = block.lines().filter(|line| !line.starts_with("Time"));
            format!("{}\nomits {omits}", Vec::from_iter(lines).join("\n"))
        }
    }
}

fn has_invalid_access(outcome: &Outcome) -> bool {
    let mut warnings = outcome.warnings().iter();
    warnings.any(|it| it.omits_executions() && it.message().contains("address"))
}

#[test]
fn following_values_gives_the_outcome_of_plain_enumeration() {
    let (settings, mut answers) = (settings(), String::new());
    for seed in seeds(0..360) {
        let mut rng = Rng::with_seed(seed);
        let random = (seed % 6 == 0).then(|| (&LISA, load(&models::model(seed), true)));
        let (language, model) = (random.as_ref()).unwrap_or_else(|| rng.choice(&settings).unwrap());
        // The larger programs have all their paths tried, but each with pruning.
        let is_plain = seed % 2 == 0;
        let sizes = match is_plain {
            true => [&[2, 1][..], &[2, 2], &[1, 1, 1]],
            false => [&[3, 2][..], &[3, 3], &[2, 2, 1]],
        };
        let lengths = rng.choice(sizes).unwrap();
        let text = language
            .small_algorithm(&mut rng, lengths, if is_plain { 6 } else { 9 })
            .text;
        let (test, mut options) = (parse(&text), Options::new());
        options.unroll(1).goal(
            *rng.choice(&[Goal::All, Goal::All, Goal::Satisfying])
                .unwrap(),
        );
        let expected = answer(
            model,
            &test,
            options.clone().follow_values(false).plain(is_plain),
        );
        let found = answer(model, &test, options.follow_values(true));
        assert!(
            found == expected,
            "seed {seed}: {text}\ngave\n{found}\ninstead of\n{expected}"
        );
        answers += &expected;
    }
    for part in ["Sometimes", "Never 0 0", "Flag ", "Loop ", "omits true"] {
        assert!(answers.contains(part), "no outcome has `{part}`");
    }
    assert!(10 * answers.matches("error").count() < answers.matches("omits").count());
}

/// The bugs that enumeration shows, at a bound that covers each execution with no idle iteration.
fn bugs(model: &dyn Model, algorithm: &Algorithm) -> Vec<BugKind> {
    let mut bugs = Vec::new();
    for (text, is_probe) in [(&algorithm.text, false), (&algorithm.probe, true)] {
        let outcome = Runner::new(model, Options::new().unroll(3)).run(&parse(text));
        let outcome = outcome.unwrap_or_else(|error| {
            panic!(
                "{text}
{error}"
            )
        });
        let hangs = |state: State<'_>| {
            let value = |name: &String| state.get(name).unwrap().as_int();
            let mut stuck = (algorithm.marks.iter())
                .filter(|it| value(&it[0]) == Some(1))
                .peekable();
            stuck.peek().is_some() && stuck.all(|it| value(&it[1]) == value(&it[2]))
        };
        let found = [
            (BugKind::Crash, has_invalid_access(&outcome)),
            (BugKind::Race, !outcome.flags().is_empty()),
            (BugKind::Condition, !is_probe && outcome.positive() > 0),
            (BugKind::Hang, is_probe && outcome.states().any(hangs)),
        ];
        bugs.extend(found.iter().filter(|it| it.1).map(|it| it.0));
    }
    bugs
}

#[test]
fn verification_finds_a_bug_just_where_enumeration_does() {
    let (mut settings, mut counts) = (settings(), BTreeMap::new());
    settings.retain(|it| it.0.name != "X86");
    for seed in seeds(0..240) {
        let mut rng = Rng::with_seed(seed);
        let (language, model) = rng.choice(&settings).unwrap();
        let lengths = rng
            .choice([&[2, 2][..], &[3, 1], &[2, 1], &[1, 1, 1]])
            .unwrap();
        let algorithm = language.small_algorithm(&mut rng, lengths, 8);
        // A filter says nothing of an execution that does not finish.
        if algorithm.text.contains("filter") {
            continue;
        }
        let expected = bugs(model, &algorithm);
        let text = &algorithm.text;
        let found = Runner::new(model, &Options::new()).verify(&parse(text));
        let found = found.unwrap_or_else(|error| panic!("seed {seed}: {text}\n{error}"));
        let kind = found.bug().map(|bug| bug.kind);
        assert!(
            kind.map_or(expected.is_empty() && found.is_safe(), |it| expected
                .contains(&it)),
            "seed {seed}: {text}\ngave\n{found}\nbut enumeration finds {expected:?}"
        );
        *counts.entry(kind.map(|it| it.to_string())).or_insert(0) += 1;
    }
    assert!(counts.len() == 5 && counts[&None] > 20, "{counts:?}");
}
