//! Writes a plan's nodes in cat, for messages.

use super::NONE;
use super::tables::Label;
use crate::plan::{Node, Op, Plan};

/// The levels of an expression that a message shows.
const DEPTH: usize = 4;

/// A node as an expression, with `...` for its deeper parts.
pub(crate) fn expression(plan: &Plan, node: Node) -> String {
    write(plan, node, DEPTH).0
}

/// The name of the relation that a step of a cycle is in.
pub(crate) fn label(plan: &Plan, label: Label) -> String {
    if label.node.0 == NONE {
        return "_ * _".to_owned();
    }
    match (write(plan, label.node, 2), label.is_inverse) {
        ((text, _), false) => text,
        ((text, true), true) => format!("{text}^-1"),
        ((text, false), true) => format!("({text})^-1"),
    }
}

/// The text, and whether it needs no parentheses as an operand.
fn write(plan: &Plan, node: Node, depth: usize) -> (String, bool) {
    let (op, model) = (plan.ops[node.index()], &plan.description);
    let name = |name: &str| (name.to_owned(), true);
    if let Some(choice) = plan.flow.choices.iter().position(|&it| it == node) {
        return name(&model.choices[choice].name);
    }
    let (before, between, after) = match op {
        Op::SetInput(input) | Op::RelationInput(input) | Op::Bound(input) => {
            return name(&model.inputs[input as usize].name);
        }
        Op::ReadsFrom => return name("rf"),
        Op::FinalWrites => return name("FW"),
        Op::SameValue => return name("same-value"),
        Op::NoEvents => return name("emptyset"),
        Op::AllEvents => return name("_"),
        Op::NoPairs => return name("0"),
        Op::Variable | Op::SetVariable => return ("let rec ...".to_owned(), false),
        _ if depth == 0 => return name("..."),
        Op::Union(..) | Op::Union3(..) | Op::SetUnion(..) => ("", " | ", ""),
        Op::Intersection(..) | Op::SetIntersection(..) => ("", " & ", ""),
        Op::Difference(..) | Op::SetDifference(..) => ("", " \\ ", ""),
        Op::Sequence(..) => ("", "; ", ""),
        Op::Product(..) => ("", " * ", ""),
        Op::Inverse(_) => ("", "", "^-1"),
        Op::Closure(_) => ("", "", "+"),
        Op::Identity(_) => ("[", "", "]"),
        Op::Domain(_) => ("domain ", "", ""),
        Op::Range(_) => ("range ", "", ""),
        Op::Acyclic(_) => ("acyclic ", "", ""),
        Op::Irreflexive(_) | Op::IrreflexiveSequence(..) => ("irreflexive ", "; ", ""),
        Op::Empty(_) | Op::SetEmpty(_) | Op::Disjoint(..) => ("empty ", " & ", ""),
        Op::Not(_) => ("~", "", ""),
        Op::Restrict(from, rel, to) => {
            let mask = |set: Node, before: &str, after: &str| match plan.ops[set.index()] {
                Op::AllEvents => String::new(),
                _ => format!("{before}[{}]{after}", write(plan, set, depth - 1).0),
            };
            let rel = operand(plan, rel, depth);
            return (mask(from, "", "; ") + &rel + &mask(to, "; ", ""), false);
        }
        _ => return name("..."),
    };
    let mut operands = Vec::new();
    plan.operands(op, |node, _| operands.push(operand(plan, node, depth)));
    (
        format!("{before}{}{after}", operands.join(between)),
        !after.is_empty(),
    )
}

fn operand(plan: &Plan, node: Node, depth: usize) -> String {
    match write(plan, node, depth - 1) {
        (text, true) => text,
        (text, false) => format!("({text})"),
    }
}
