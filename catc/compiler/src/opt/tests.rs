//! Each pass on a minimal model, and on a near miss that it must leave alone.

use super::*;
use crate::ir::{Node, NodeId, Statement};
use crate::loader::Loader;
use crate::options::{FileName, Options};

type Pass = fn(&mut Ir);

/// One pass, in a walk of its own.
macro_rules! pass {
    (solve_loops) => {
        |ir| Graph::new(ir).rewrite(&mut [&mut solve_loops::rule()])
    };
    (share_operands) => {
        |ir| {
            let mut graph = Graph::new(ir);
            let mut rule = share_operands::rule(&mut graph);
            graph.rewrite(&mut [&mut rule]);
        }
    };
    ($pass:ident) => {
        |ir| Graph::new(ir).rewrite(&mut [&mut $pass::rule])
    };
}

fn evaluate(text: &str) -> Ir {
    let (arena, options) = (crate::arena::Arena::default(), Options::default());
    let mut loader = Loader::new(&arena, &options);
    loader.provide("m.cat", &format!("\"m\" {text}"));
    let program = loader.program(&FileName::new("m.cat")).unwrap();
    crate::eval::evaluate(&loader, program, Default::default(), &mut Vec::new()).unwrap()
}

fn expression(ir: &Ir, id: NodeId) -> String {
    ir.spell(id, |operand| match ir.node(operand) {
        Node::Choice(..) => "co".to_owned(),
        Node::Closure(_) | Node::Inverse(_) | Node::Identity(_) => expression(ir, operand),
        _ if ir.operands(operand).is_empty() => expression(ir, operand),
        _ => format!("({})", expression(ir, operand)),
    })
}

/// The test of a model's last check, after a pass.
fn after(pass: Pass, text: &str) -> String {
    let mut ir = evaluate(&format!("with co from linearisations(W, 0) {text} as last"));
    pass(&mut ir);
    let tests = ir
        .statements
        .iter()
        .filter_map(|statement| match statement {
            Statement::Test { holds, check, .. } if check.name == "last" => Some(*holds),
            _ => None,
        });
    tests.map(|holds| expression(&ir, holds)).collect()
}

#[track_caller]
fn unchanged(pass: Pass, text: &str) {
    assert_eq!(after(pass, text), after(|_| {}, text));
}

macro_rules! check {
    ($pass:ident: $text:literal => $expected:literal) => {
        assert_eq!(after(pass!($pass), $text), $expected)
    };
}

#[test]
fn constants_fold() {
    check!(fold_constants: r"acyclic (po \ po);rf | rf & rf | 0+" => "acyclic rf");
    check!(fold_constants: r"empty [W \ W];po" => "true");
    unchanged(pass!(fold_constants), "acyclic iico_data;id");
}

#[test]
fn differences_cancel() {
    check!(cancel_differences: r"acyclic rf \ (int & rf)" => r"acyclic (rf \ int)");
    check!(cancel_differences: r"acyclic rf \ (rf \ int)" => "acyclic (rf & int)");
    unchanged(pass!(cancel_differences), r"acyclic rf \ (int \ rf)");
}

#[test]
fn loops_become_closures() {
    check!(solve_loops: "let rec x = po | rf | x;x empty x" => "empty (po | rf)+");
    check!(solve_loops: "let rec x = rf | rf;x empty x" => "empty rf+");
    check!(solve_loops: "let rec x = rf | x;po empty x" => "empty (rf | (rf ; po+))");
    check!(solve_loops: "let rec x = rf | x;po;x empty x" => "empty (rf | (rf ; (po ; rf)+))");
    check!(solve_loops: "let rec y = x | y;y and x = rf | x;x empty y" => "empty rf++");
    unchanged(pass!(solve_loops), "let rec x = rf | po;x;po empty x");
    unchanged(
        pass!(solve_loops),
        r"let rec x = rf | x;x and y = po \ x empty y",
    );
}

#[test]
fn a_loop_keeps_its_unsolved_variables() {
    let mut ir = evaluate("let rec x = rf | x;x and y = x | po;y;po empty y");
    let solve: Pass = pass!(solve_loops);
    solve(&mut ir);
    let text = ir.to_string();
    assert_eq!(text.matches("= variable").count(), 1, "{text}");
    assert!(text.contains("= rf+"), "{text}");
}

#[test]
fn closures_fuse() {
    check!(fuse_closures: "irreflexive (po+ | rf)+" => "acyclic (po | rf)");
    check!(fuse_closures: "acyclic rf | co | co;rf" => "acyclic (rf | co)");
    check!(fuse_closures: "empty (rf*)+" => "empty (rf+ | [_])");
    check!(fuse_closures: "empty (co & W*R)+" => "empty (co & (W * R))");
    check!(fuse_closures: "empty rf | rf+;rf" => "empty rf+");
    check!(fuse_closures: "irreflexive rf;rf*" => "acyclic rf");
    check!(fuse_closures: "empty rf;rf*"
        => r"empty (if (empty ((range(rf)) \ _)) then rf+ else (rf ; (rf+ | [_])))");
    unchanged(pass!(fuse_closures), "acyclic (po+ | rf) & loc");
    unchanged(pass!(fuse_closures), "irreflexive po+ ; rf");
    unchanged(pass!(fuse_closures), "empty (co & loc)+");
}

#[test]
fn inverses_move_to_inputs() {
    check!(push_inverses: "empty ((rf & ext);po)^-1" => "empty (po^-1 ; (rf^-1 & ext^-1))");
    check!(push_inverses: "empty (rf^-1;co)^-1" => "empty (co^-1 ; rf)");
    unchanged(pass!(push_inverses), "empty (rf | co)^-1");
}

#[test]
fn checks_rotate() {
    check!(rotate_checks: "irreflexive po;rf;loc" => "empty (rf & (loc ; po)^-1)");
    check!(rotate_checks: "irreflexive co;rf;[R]" => "irreflexive co ; (rf ; [R])");
    check!(rotate_checks: "irreflexive co;rf | po" => "(irreflexive co ; rf) && (irreflexive po)");
    unchanged(pass!(rotate_checks), "acyclic po;rf;loc");
    unchanged(pass!(rotate_checks), "let r = co;rf empty r irreflexive r");
}

#[test]
fn sequences_are_masked_and_staged() {
    check!(stage_sequences: "empty [W];[M];rf;[R]" => "empty (rf & ((W & M) * R))");
    check!(stage_sequences: "empty rf;[R];po;loc" => "empty (rf ; ((po & (R * all-events)) ; loc))");
    unchanged(pass!(stage_sequences), "empty (po;rf);loc");
}

#[test]
fn sequences_factor() {
    check!(factor_sequences: "empty po;rf | co;rf" => "empty ((po | co) ; rf)");
    check!(factor_sequences: "empty rf;po;co | rf;loc;co" => "empty ((rf ; (po | loc)) ; co)");
    unchanged(pass!(factor_sequences), "empty po;rf | rf;co");
    unchanged(
        pass!(factor_sequences),
        "let r = co;rf acyclic r empty po;rf | r",
    );
}

#[test]
fn fixed_filters_gather() {
    check!(gather_intersections: r"empty (rf \ po) & loc" => r"empty ((loc \ po) & rf)");
    check!(gather_intersections: r"empty rf \ po \ loc" => r"empty (rf \ (po | loc))");
    check!(gather_intersections: "empty W*R & rf & M*M" => "empty (((W & M) * (R & M)) & rf)");
    unchanged(pass!(gather_intersections), r"empty rf \ (po \ co)");
}

#[test]
fn fixed_terms_gather() {
    check!(gather_unions: "empty po | rf | loc | po" => "empty ((po | loc) | rf)");
    check!(gather_unions: r"empty rf & po | rf \ loc" => r"empty (rf \ (loc \ po))");
    check!(gather_unions: "empty rf & po | rf" => "empty rf");
    unchanged(pass!(gather_unions), "empty ext & rf | ext & co");
}

#[test]
fn chains_share_operands() {
    check!(share_operands: "acyclic rf;co;rf^-1 empty rf^-1;(rf;co)" => "empty (rf^-1 ; (rf ; co))");
    check!(share_operands: "acyclic co;rf^-1 empty (rf;co);rf^-1" => "empty (rf ; (co ; rf^-1))");
    check!(share_operands: "acyclic rf | rf+ | co empty rf | rf^-1 | co" => "empty ((co | rf) | rf^-1)");
    unchanged(
        pass!(share_operands),
        "acyclic rf^-1;co empty (rf;co);rf^-1",
    );
}

#[test]
fn operations_fuse() {
    check!(fuse_operations: "acyclic po & W*R" => "acyclic ([W] ; po ; [R])");
    check!(fuse_operations: "empty po & rf" => "empty po & rf");
    unchanged(pass!(fuse_operations), "acyclic rf & W*R");
    unchanged(pass!(fuse_operations), "let r = po & rf acyclic r empty r");
}

#[test]
fn long_chains_keep_every_operand() {
    let terms: Vec<String> = (0..300)
        .map(|n| format!("[loc2events('x{n})];rf"))
        .collect();
    let tags: Vec<String> = (0..300).map(|n| format!("'x{n}")).collect();
    let mut ir = evaluate(&format!(
        "enum e = {} acyclic {}",
        tags.join(" || "),
        terms.join(" | ")
    ));
    optimise(&mut ir);
    let text = ir.to_string();
    assert!(
        tags.iter().all(|tag| text.contains(&format!("({tag})"))),
        "{text}"
    );
}

#[test]
fn loops_nest_up_to_a_limit() {
    let nested = |depth: usize| {
        let level = |n| format!("let f{n} x = let rec y = x | f{}(y;po) in y ", n - 1);
        let levels: String = (1..=depth).map(level).collect();
        let text = format!("let f0 x = x {levels} acyclic f{depth} rf");
        crate::stack::with_deep_stack(|| evaluate(&text).check_nesting()).unwrap()
    };
    assert!(nested(64).is_ok());
    assert_eq!(
        nested(65).unwrap_err().message,
        "`let rec` nests more than 64 deep"
    );
}

#[test]
fn choices_are_neither_dead_nor_merged() {
    let with = "with a from linearisations(W, 0)";
    let mut ir = evaluate(&format!("{with} {with}"));
    optimise(&mut ir);
    let text = ir.to_string();
    assert_eq!(text.matches("= orders(").count(), 2, "{text}");
}
