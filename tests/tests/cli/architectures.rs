//! Each instruction of the assembly languages, against the answers in `tests/architectures`.

use std::fs;

use cat_litmus::{Options, Outcome, Runner, Test};
use catc_tests::{Folder, root};

macro_rules! languages {
    ($($test:ident: $language:literal,)*) => {
        $(#[test]
        fn $test() {
            check($language);
        })*
    };
}

languages! {
    aarch64: "AArch64",
    arm: "ARM",
    bpf: "BPF",
    lisa: "LISA",
    mips: "MIPS",
    ppc: "PPC",
    riscv: "RISCV",
    x86: "X86",
    x86_64: "X86_64",
}

/// The flags are herd7's.
#[test]
fn the_other_register_of_a_lisa_rmw_stands_between_its_read_and_its_results() {
    let model = r#""Names dependencies"
        flag ~empty [RMW]; (addr | data); [RMW] as read-to-write
        flag ~empty [~RMW]; addr; [RMW & W] as operand-to-write
        flag ~empty [~RMW]; data; [~RMW] as operand-to-result
    "#;
    let folder = Folder::with(&[("m.cat", model)]);
    let model = catc::load(folder.path("m.cat")).unwrap();
    for (operand, flags) in [
        ("1", "read-to-write"),
        ("r1", "operand-to-result operand-to-write"),
    ] {
        let code = format!("r[] r1 y; rmw[] r0 (add r0 {operand}) x; w[] z r0");
        let test = Test::parse(&litmus("LISA", "{ } locations [x]", &code)).unwrap();
        assert_eq!(test.run(&model).unwrap().flags().join(" "), flags);
    }
}

#[test]
fn a_language_with_no_bundled_model_says_which_to_name() {
    let folder = Folder::with(&[("t.litmus", "MIPS t {} P0; sync;")]);
    let run = folder.catc("run t.litmus").assert().code(2);
    run.stderr_eq("[..]MIPS tests have no bundled model\n[..]herd7's `mips.cat`\n");
}

fn check(language: &str) {
    let folder = root().join("tests/architectures");
    let model = catc::load(folder.join("graph.cat")).unwrap();
    let cases = fs::read_to_string(folder.join(format!("{language}.txt"))).unwrap();
    // herd7 never mixes sizes unasked.
    let mut runner = Runner::new(&model, Options::new().mixed_sizes(false));
    let (mut setting, mut wrong) = ("", Vec::new());
    for line in cases
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if line.starts_with('{') || line.starts_with("Variant=") {
            setting = line;
            continue;
        }
        let arrow = [" => ", " !> ", " ?> "]
            .into_iter()
            .find(|arrow| line.contains(arrow));
        let arrow = arrow.unwrap_or_else(|| panic!("`{line}` has no answer"));
        let (code, expected) = line.split_once(arrow).unwrap();
        let found = match Test::parse(&litmus(language, setting, code))
            .and_then(|test| runner.run(&test))
        {
            Ok(outcome) if arrow == " !> " => states(&outcome),
            Ok(outcome) => summary(&outcome),
            Err(error) => error.message().to_owned(),
        };
        if found != expected {
            wrong.push(format!("{code}\n  expected {expected}\n  found    {found}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn litmus(language: &str, setting: &str, code: &str) -> String {
    let (start, locations) = setting.split_once(" locations ").unwrap();
    let columns = code.split(';').next().unwrap().split('|').count();
    let threads: Vec<_> = (0..columns).map(|thread| format!("P{thread}")).collect();
    let (start, threads) = (start.replacen('{', "\n{", 1), threads.join(" | "));
    format!("{language} t\n{start}\n{threads};\n{code};\nlocations {locations}\n")
}

/// The states, with the numbers of unknown values left out.
fn states(outcome: &Outcome) -> String {
    let item = |item: &str| {
        item.split_once("=S")
            .map_or(item.to_owned(), |(name, _)| format!("{name}=S;"))
    };
    let state = |text: String| text.split(' ').map(item).collect::<Vec<_>>().join(" ");
    outcome
        .states()
        .map(|values| state(values.to_string()))
        .collect::<Vec<_>>()
        .join(" / ")
}

fn summary(outcome: &Outcome) -> String {
    let cut = if outcome.is_cut() { "Loop " } else { "" };
    let (states, count, flags) = (
        states(outcome),
        outcome.positive(),
        outcome.flags().join(" "),
    );
    format!("{states} ({cut}{count}) {flags}").trim().to_owned()
}
