use super::ast::{Expr, ExprKind, File, StatementKind};
use super::{MAX_NESTING, Names, parse};
use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::SourceMap;
use crate::stack::with_deep_stack;

fn with_parsed<T>(text: &str, look: impl FnOnce(Result<File, Diagnostic>, &SourceMap) -> T) -> T {
    let arena = Arena::default();
    let mut sources = SourceMap::default();
    let file = sources.add("m.cat".to_owned(), text.to_owned());
    look(parse(&arena, &mut Names::new(&arena), file, text), &sources)
}

/// The operators of an expression in prefix form; any other form as it is written.
fn shape(expr: &Expr, sources: &SourceMap) -> String {
    let list = |head: &str, items: &[Expr]| {
        let items: Vec<_> = items.iter().map(|item| shape(item, sources)).collect();
        format!("{head}({})", items.join(" "))
    };
    match expr.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Set(items) => list("Set", items),
        ExprKind::Tuple(items) => list("Tuple", items),
        ExprKind::Unary(operator, operand) => list(&format!("{operator:?}"), &[*operand]),
        ExprKind::Chain(operator, operands) => list(&format!("{operator:?}"), operands),
        ExprKind::Product(left, right) => list("Product", &[*left, *right]),
        ExprKind::Apply {
            function,
            arguments,
        } => list(&shape(function, sources), arguments),
        ExprKind::Try { body, fallback } => list("Try", &[*body, *fallback]),
        ExprKind::MatchSet(set) => list("Match", &[set.subject, set.empty, set.non_empty]),
        _ => sources.text(expr.span).to_owned(),
    }
}

fn failure(text: &str) -> Option<Kind> {
    with_deep_stack(|| with_parsed(text, |parsed, _| parsed.err().map(|error| error.kind))).unwrap()
}

#[test]
fn operators_have_their_precedence() {
    for (text, expected) in [
        (
            "a | b ++ c ; d \\ e & f",
            "Union(a Add(b Sequence(c Difference(d Intersection(e f)))))",
        ),
        (
            "a & b \\ c ; d | e",
            "Union(Sequence(Difference(Intersection(a b) c) d) e)",
        ),
        ("a \\ b \\ c, d", "Tuple(Difference(a b c) d)"),
        ("a * b & c*", "Intersection(Product(a b) Star(c))"),
        ("a* (* gap *) [b]", "Product(a Identity(b))"),
        ("a+ * b ^ -1", "Product(Plus(a) Inverse(b))"),
        ("a**^-1?", "Optional(Inverse(Star(Star(a))))"),
        ("~~f r^-1", "Complement(Complement(Inverse(f(r))))"),
        (
            "f x [W] 'a 0 _ {} ()+",
            "Plus(f(x Identity(W) 'a 0 _ Set() Tuple()))",
        ),
        ("{(a, b)} | {a, b}", "Union(Set(Tuple(a b)) Set(a b))"),
        (
            "po-1 | lets | in' | begin _a.b end",
            "Union(po-1 lets in' _a.b)",
        ),
        ("try a with b | c, d", "Try(a Tuple(Union(b c) d))"),
        (
            "match s with x ++ r -> a | b || {} -> c end",
            "Match(s c Union(a b))",
        ),
        ("f events W", "f(events W)"),
    ] {
        with_parsed(&format!("let x = {text} // end"), |parsed, sources| {
            let StatementKind::Let([binding]) = parsed.unwrap().statements[0].kind else {
                panic!("{text} is not one binding");
            };
            assert_eq!(shape(&binding.value, sources), expected);
            assert_eq!(sources.text(binding.value.span), text);
        });
    }
}

#[test]
fn statements_need_no_separator_and_span_their_own_text() {
    let statements = [
        "let f(a, _) = a and b, c = g",
        "events W[{'a}, b]",
        "let rec a = b* when ~empty a as stop",
        "flag ~(acyclic po | rf) as cycle",
        "~empty a",
        "enum e = || 'a || 'b",
        "show a, b",
        "show a | b as c",
        "unshow a, b",
        "procedure rec p a = call p(a) as again end",
        "forall t in e do with x from t undefined_unless irreflexive x end",
        "if not \"a\" && variant \"b\" || (\"c\") include \"f\" else debug a end",
        "match t with 'a -> assert empty a || _ -> end",
        "let c = if a subset b then fun x -> x else let y = a in match y with _ -> y end",
        "default R[]",
    ];
    with_parsed(
        &statements.join(" (* a (* \" *) *) # b\n"),
        |parsed, sources| {
            let spans = parsed
                .unwrap()
                .statements
                .iter()
                .map(|statement| statement.span);
            assert_eq!(
                spans.map(|span| sources.text(span)).collect::<Vec<_>>(),
                statements
            );
        },
    );
}

#[test]
fn a_header_gives_title_and_architecture() {
    for (text, expected) in [
        ("", ("", None, false)),
        ("(* first *) \"X86\" catdep", ("X86", Some("X86"), true)),
        (
            "Bell \"kittens\" let a = b",
            ("kittens", Some("LISA"), false),
        ),
        ("Mine X86", ("X86", None, false)),
    ] {
        with_parsed(text, |parsed, _| {
            let file = parsed.unwrap();
            assert_eq!((file.title, file.architecture, file.catdep), expected);
        });
    }
}

#[test]
fn what_herd7_refuses_is_refused() {
    for text in [
        "~W*R",
        "W*~R",
        "~r+",
        "~r*",
        "W*R+",
        "W*R*W",
        "W*R*",
        "(f a) b",
        "a+++b",
        "{a,}",
        "1",
        "begin end",
        "fun a, b -> a",
        "match a with end",
        "match a with _ -> a || 'b -> b end",
        "match a with {} -> a end",
        "{try a with b}",
        "a call p q",
        "a (*)",
        "a show a | b",
    ] {
        assert_eq!(
            failure(&format!("let x = {text}")),
            Some(Kind::Syntax),
            "{text}"
        );
    }
}

#[test]
fn errors_say_what_was_expected() {
    let messages = [
        "let a = (po | rf\nacyclic a",
        "let a = po |\n",
        "let a = po | try b with 0",
        "let f = fun x->x",
        "let a = po*\n~empty a",
        "let a = ~po+",
        "let in = po",
        "let a = po ∪ rf",
        "let a = po /* no */",
        "let a = po (* open (* *)",
        "include \"cos.cat",
        "forall x in s do enum e = 'a end",
        "LISA MP\n{ x = 0; }\n P0 | P1 ;",
    ]
    .map(|text| with_parsed(text, |parsed, sources| parsed.unwrap_err().render(sources)));
    insta::assert_snapshot!(messages.join("\n\n"));
}

#[test]
fn a_semicolon_that_ends_a_statement_is_called_that() {
    let said = |text| with_parsed(text, |parsed, sources| parsed.unwrap_err().render(sources));
    for (text, place) in [
        ("let a = po;\nlet b = rf", ":1:11"),
        ("let a = po; let b = rf", ":1:11"),
        ("let a = po; (* é; (* *) *) // ;\n\nacyclic a", ":1:11"),
        ("let a = po;\nand b = rf", ":1:11"),
        ("let a = po;\nif \"x\" acyclic a end", ":1:11"),
        ("acyclic po; rf;\n", ":1:15"),
        ("acyclic po as order;\nacyclic rf", ":1:20"),
        ("include \"cos.cat\";", ":1:18"),
        ("procedure p() = call q(po); end", ":1:27"),
    ] {
        let said = said(text);
        assert!(said.contains("a `;` does not end a statement"), "{said}");
        assert!(said.contains(&format!("{place}\n")), "{said}");
    }
    for text in [
        "let a = po; let b = rf in b",
        "let a = po;\n  if \"x\" then rf else 0",
        "let a = (po; )",
        "let a = ; po",
        "let a = po | (* ; *)\nacyclic a",
    ] {
        assert!(!said(text).contains("does not end"), "{}", said(text));
    }
}

#[test]
fn nesting_stops_at_the_limit() {
    for (start, open, core, close) in [
        ("let x = ", "(", "a", ")"),
        ("let x = ", "f [", "a", "]"),
        ("let x = ", "a | {", "a", "}"),
        ("let x = ", "let y = ", "a", " in y"),
        ("let x = ", "fun y -> ", "a", ""),
        ("let x = ", "try ", "a", " with b"),
        ("let x = ", "if a = b then c else ", "a", ""),
        ("let x = ", "match a with _ -> ", "a", " end"),
        ("if ", "not ", "\"a\" end", ""),
        ("", "if \"a\" ", "", " end"),
        ("", "(* ", "", " *)"),
    ] {
        let nested = |depth| format!("{start}{}{core}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(failure(&nested(MAX_NESTING)), None, "{open}");
        assert_eq!(
            failure(&nested(MAX_NESTING + 1)),
            Some(Kind::Limit),
            "{open}"
        );
        assert_eq!(failure(&nested(100_000)), Some(Kind::Limit), "{open}");
    }
    for operand in [
        format!("a{}", "?".repeat(100_000)),
        format!("{}a", "~".repeat(100_000)),
    ] {
        assert_eq!(failure(&format!("let x = {operand}")), Some(Kind::Limit));
    }
    assert_eq!(
        failure(&format!("let x = a{}", " | (a)".repeat(10_000))),
        None
    );
}
