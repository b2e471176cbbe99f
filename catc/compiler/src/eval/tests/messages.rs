use super::{check, check_with, snapshot, transcript};
use crate::eval::Extras;
use crate::options::Options;

#[test]
fn errors() {
    snapshot!(transcript(
        &[
            "acyclic po_loc",
            "acyclic po | co",
            "enum e = 'acq  empty tag2events('acqq)",
            "enum e = 'mine  empty Mine",
            "acyclic po | W",
            "acyclic W; po",
            "empty [po]",
            "acyclic try W with po",
            "let f(a, b) = a | b  acyclic f(po, rf, loc)",
            "let f r = if \"x\" then nothing else r  acyclic f(po)",
            "acyclic po rf",
            "enum e = 'a || 'b  acyclic match 'b with 'a -> po end",
            "with x from po",
            "with x from {po, W}",
            "with x from linearisations(po, po)",
            "forall e in W do empty po end",
            "call po(rf)",
            "include \"nothing.cat\"",
            "enum e = 'a  instructions X[e]",
            "flag empty po",
        ],
        check
    ));
}

#[test]
fn functions_are_neither_compared_nor_members() {
    for model in ["acyclic if f = f then po else rf", "with g from {f}"] {
        let outcome = check(&format!("let f r = r  {model}"));
        assert!(
            first_line(&outcome).ends_with("found a function"),
            "{outcome}"
        );
    }
}

#[test]
fn scopes_must_form_a_tree() {
    let with_scopes =
        |functions: &str| check(&format!("enum scopes = 'a || 'b || 'c\n{functions}"));
    snapshot!(transcript(
        &[
            "let wider s = match s with 'a -> 'b end",
            "let wider s = match s with 'a -> 'b || 'b -> 'a end",
            "let narrower s = match s with 'c -> {'a, 'b} || 'b -> 'a end",
            "let wider s = match s with 'a -> 'b || 'b -> 'c end\nlet narrower s = match s with 'c -> 'a end",
            "enum e = 'x let wider s = 'x",
            "let wider s = po",
        ],
        with_scopes
    ));
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

#[test]
fn absurd_models_meet_a_limit() {
    let doubling = |first: &str, next: fn(usize) -> String, last: &str| {
        check(&format!(
            "{first} {} {last}",
            (1..=60).map(next).collect::<String>()
        ))
    };
    let outcomes = [
        check("let rec f r = f(r)  acyclic f(po)"),
        check("procedure rec p() = call p() end  call p()"),
        check("let rec f r = try f(r) with r  acyclic f(po)"),
        check("include \"m.cat\""),
        doubling(
            "let f0 r = r",
            |i| format!("let f{i} r = f{0}(f{0} r) ", i - 1),
            "empty f60 po",
        ),
        doubling(
            "let f0 r = r; po",
            |i| format!("let f{i} r = f{0}(f{0} r) ", i - 1),
            "empty f60 po",
        ),
        doubling(
            "procedure p0() = empty po end",
            |i| format!("procedure p{i}() = call p{0}() call p{0}() end ", i - 1),
            "call p60()",
        ),
        check(&format!(
            "let rec f S = match S with {{}} -> 0 || e ++ S -> {}(f S)+ end  empty f(W)",
            "po | ".repeat(500)
        )),
    ];
    let lines: Vec<_> = outcomes.iter().map(|outcome| first_line(outcome)).collect();
    snapshot!(lines.join("\n"));
}

#[test]
fn a_long_chain_of_names_is_no_limit() {
    let chain = "let r = r | rf; po\n".repeat(5000);
    let listing = check(&format!("let r = po {chain} acyclic r"));
    assert!(listing.lines().last().unwrap().starts_with("require"));
}

#[test]
fn probing_a_huge_name_again_and_again_meets_a_limit() {
    let name = "n".repeat(1 << 20);
    let calls = "| f po".repeat(10_000);
    let outcome = check(&format!(
        "let rec f r = try {name} with r  acyclic rf {calls}"
    ));
    assert!(first_line(&outcome).contains("steps"));
}

fn warnings(files: &[(&str, &str)]) -> String {
    let extras = Extras {
        lints: true,
        shown: false,
    };
    check_with(files, &Options::default(), extras, |_| String::new())
}

#[test]
fn lints() {
    snapshot!(transcript(
        &[
            "let a = po  let a = rf  let _b = a  let rec c = c; c  acyclic let d = po in a",
            "acyclic if \"x\" then po_loc else rf",
            "acyclic [W]; po; po? & loc  empty rf \\ (rf | po)  empty 0",
            "with r from {po, rf}  acyclic r | delift(lift(classes(loc), rf))",
        ],
        |model| warnings(&[("m.cat", model)])
    ));
}

#[test]
fn a_name_inside_its_own_let_suggests_rec() {
    for (model, suggests) in [
        ("let hb = po | hb; hb  acyclic hb", true),
        ("let a = po | b and b = a; rf  acyclic a", true),
        ("let down r = r | down(r; po)  acyclic down(rf)", true),
        ("acyclic let hb = po | hb; hb in hb", true),
        ("let hb = po | hb; hb  acyclic rf", true),
        ("let a = b  let b = po  acyclic a", false),
        ("let co = co | po  acyclic co", false),
    ] {
        let said = warnings(&[("m.cat", model)]);
        assert_eq!(
            said.contains("write `let rec`"),
            suggests,
            "{model}: {said}"
        );
    }
}

#[test]
fn a_name_of_another_language_suggests_its_twin() {
    for (name, twin) in [
        ("Rel", "`REL`, which C"),
        ("ACQ_REL", "`AcqRel`, which RISCV"),
    ] {
        let listing = check(&format!("empty {name}"));
        assert!(
            listing.contains(&format!("did you mean {twin}")),
            "{listing}"
        );
    }
    assert!(!check("empty SYNC").contains("did you mean"));
    let said = warnings(&[("m.cat", "C \"Title\" empty Rel")]);
    assert!(said.contains("did you mean `REL`"), "{said}");
}

#[test]
fn a_check_that_can_never_pass_is_pointed_at() {
    let said = |check: &str| warnings(&[("m.cat", &format!("let _hb = (po | rf)+  {check}"))]);
    for check in [
        "irreflexive _hb?; rf*",
        "acyclic rf*",
        "irreflexive id | rf",
        "irreflexive [W]; _hb?; [M]",
        "acyclic (rf? & loc) \\ po",
        "acyclic int | rf",
        "acyclic W * W",
        "let rec r = id | r; rf  irreflexive r^-1",
        "procedure p(r) = acyclic r end  call p(rf)  call p(rf?)",
        "empty rf?",
        "~acyclic po",
    ] {
        assert!(said(check).contains("can never pass\n"), "{check}");
    }
    assert!(said("irreflexive [R]; rf*").contains("in an execution that has a read"));
    for check in [
        "irreflexive _hb; rf*",
        "acyclic rf* \\ id",
        "acyclic rf? & ext",
        "irreflexive [W]; rf?; [R]",
        "acyclic (R \\ W) * (R \\ W) & rf",
        "irreflexive [R \\ range(rf)]; rf?",
        "empty F",
        "flag ~empty rf? as always",
        "~acyclic rf?",
    ] {
        let said = said(check);
        assert!(!said.contains("never pass"), "{check}: {said}");
    }
}

#[test]
fn near_misses_of_lints_are_quiet() {
    let model = "include \"library.cat\"
        if \"x\" let r = po else let r = rf end
        let seen = po  show seen
        procedure no-cycle(r) = acyclic r end
        call no-cycle(0)  call no-cycle(r | (try nothing with 0))
        acyclic po; po^-1  irreflexive po?; rf  empty po
        flag ~empty (if \"x\" then _ else 0) as unsupported";
    assert_eq!(
        warnings(&[("m.cat", model), ("library.cat", "let spare = po")]),
        ""
    );
}

#[test]
fn bundled_models_are_quiet() {
    for model in cat_models::models() {
        let bell = model
            .bell()
            .map(|bell| crate::options::FileName::new(bell.name));
        let options = Options {
            bell,
            ..Options::default()
        };
        let files = [(model.file().name, model.file().text)];
        let extras = Extras {
            lints: true,
            shown: true,
        };
        assert_eq!(
            check_with(&files, &options, extras, |_| String::new()),
            "",
            "{}",
            model.name
        );
    }
}
