//! Selects the runtime's operation for each node.

use cat_runtime::plan::Op;

use super::Lowered;
use crate::ir::{Chooser, InputId, Node, NodeId, Type};

/// The operation for a node whose operands are lowered, or are unions marked in `is_fused`.
pub fn operation(id: NodeId, is_fused: &[bool], out: &mut Lowered) -> Op {
    let is_set = out.ir.type_of(id) == Type::Set;
    let n = |operand| out.needed(operand);
    let fused = |operand: NodeId| match out.ir.node(operand) {
        Node::Union(a, b) if is_fused[operand.index()] => Some((n(a), n(b))),
        _ => None,
    };
    match out.ir.node(id) {
        Node::Input(input) if is_set => Op::SetInput(input_position(input, out)),
        Node::Input(input) => Op::RelationInput(input_position(input, out)),
        Node::Bound(input) => Op::Bound(input_position(input, out)),
        Node::ReadsFrom => Op::ReadsFrom,
        Node::FinalWrites => Op::FinalWrites,
        Node::SameValue => Op::SameValue,
        Node::NoEvents => Op::NoEvents,
        Node::AllEvents => Op::AllEvents,
        Node::NoPairs => Op::NoPairs,
        Node::Union(a, b) if is_set => Op::SetUnion(n(a), n(b)),
        Node::Union(a, b) => match (fused(a), fused(b)) {
            (Some((x, y)), _) => Op::Union3(x, y, n(b)),
            (_, Some((x, y))) => Op::Union3(n(a), x, y),
            _ => Op::Union(n(a), n(b)),
        },
        Node::Intersection(a, b) if is_set => Op::SetIntersection(n(a), n(b)),
        Node::Intersection(a, b) => Op::Intersection(n(a), n(b)),
        Node::Difference(a, b) if is_set => Op::SetDifference(n(a), n(b)),
        Node::Difference(a, b) => Op::Difference(n(a), n(b)),
        Node::Select(test, a, b) if is_set => Op::SetSelect(n(test), n(a), n(b)),
        Node::Select(test, a, b) => Op::Select(n(test), n(a), n(b)),
        Node::Domain(r) => Op::Domain(n(r)),
        Node::Range(r) => Op::Range(n(r)),
        Node::Sequence(a, b) => Op::Sequence(n(a), n(b)),
        Node::Inverse(r) => Op::Inverse(n(r)),
        Node::Closure(r) => Op::Closure(n(r)),
        Node::Product(a, b) => Op::Product(n(a), n(b)),
        Node::Identity(set) => Op::Identity(n(set)),
        Node::Restrict(a, r, b) => Op::Restrict(n(a), n(r), n(b)),
        Node::Constant(truth) => Op::Constant(truth),
        Node::Acyclic(r) => Op::Acyclic(n(r)),
        Node::Irreflexive(r) => Op::Irreflexive(n(r)),
        Node::IrreflexiveSequence(a, b) => Op::IrreflexiveSequence(n(a), n(b)),
        Node::Empty(set) if out.ir.type_of(set) == Type::Set => Op::SetEmpty(n(set)),
        Node::Empty(r) => Op::Empty(n(r)),
        Node::Disjoint(a, b) => Op::Disjoint(n(a), n(b)),
        Node::Not(a) => Op::Not(n(a)),
        Node::And(a, b) => Op::And(n(a), n(b)),
        Node::Or(a, b) => Op::Or(n(a), n(b)),
        // A loop's result lives in its variable.
        Node::Variable(_) | Node::Result(_) if is_set => Op::SetVariable,
        Node::Variable(_) | Node::Result(_) => Op::Variable,
        Node::Choice(_, Chooser::Orders(a, b)) => Op::Orders(n(a), n(b)),
        Node::Choice(_, Chooser::Sources(a, b, c)) => Op::Sources(n(a), n(b), n(c)),
        Node::Choice(_, Chooser::Orientations(a, b)) => Op::Orientations(n(a), n(b)),
        Node::Choice(_, Chooser::Member(values)) => Op::Member(n(values)),
        Node::General(general) => {
            let arguments = out.ir[general].arguments.iter().copied().map(n).collect();
            out.generals.push((general, arguments));
            Op::General(out.generals.len() as u32 - 1)
        }
        Node::Is(shape, value) => Op::Is(shape, n(value)),
        Node::AsSet(value) => Op::AsSet(n(value)),
        Node::AsRelation(value) => Op::AsRelation(n(value)),
    }
}

/// The position of an input in the description, which lists only those that are read.
fn input_position(input: InputId, out: &mut Lowered) -> u32 {
    let (input, inputs) = (&out.ir[input], &mut out.description.inputs);
    let position = inputs.iter().position(|listed| listed == input);
    position.unwrap_or_else(|| {
        inputs.push(input.clone());
        inputs.len() - 1
    }) as u32
}
