//! What generated code of format 1 names. Such code defines its plan with one call for each node.

use super::{Node, Op, Plan, PlanBuilder, Shape};
use crate::Evaluator;

macro_rules! steps {
    ($($method:ident($($operand:ident: $type:ty),*) => $op:expr;)*) => {
        /// Each call defines one node from earlier ones.
        pub trait Steps {
            /// Defines `node` as the result of `op`.
            fn step(&mut self, node: Node, op: Op);

            $(
                #[doc = concat!("Defines `node` as `", stringify!($op), "`.")]
                #[inline]
                fn $method(&mut self, node: Node $(, $operand: $type)*) {
                    self.step(node, $op);
                }
            )*
        }
    };
}

steps! {
    set_input(input: u32) => Op::SetInput(input);
    relation_input(input: u32) => Op::RelationInput(input);
    bound(input: u32) => Op::Bound(input);
    reads_from() => Op::ReadsFrom;
    final_writes() => Op::FinalWrites;
    same_value() => Op::SameValue;
    no_events() => Op::NoEvents;
    all_events() => Op::AllEvents;
    set_union(a: Node, b: Node) => Op::SetUnion(a, b);
    set_intersection(a: Node, b: Node) => Op::SetIntersection(a, b);
    set_difference(a: Node, b: Node) => Op::SetDifference(a, b);
    domain(r: Node) => Op::Domain(r);
    range(r: Node) => Op::Range(r);
    no_pairs() => Op::NoPairs;
    union(a: Node, b: Node) => Op::Union(a, b);
    union3(a: Node, b: Node, c: Node) => Op::Union3(a, b, c);
    intersection(a: Node, b: Node) => Op::Intersection(a, b);
    difference(a: Node, b: Node) => Op::Difference(a, b);
    sequence(a: Node, b: Node) => Op::Sequence(a, b);
    inverse(r: Node) => Op::Inverse(r);
    closure(r: Node) => Op::Closure(r);
    product(sources: Node, targets: Node) => Op::Product(sources, targets);
    identity(set: Node) => Op::Identity(set);
    restrict(sources: Node, r: Node, targets: Node) => Op::Restrict(sources, r, targets);
    constant(truth: bool) => Op::Constant(truth);
    acyclic(r: Node) => Op::Acyclic(r);
    irreflexive(r: Node) => Op::Irreflexive(r);
    irreflexive_sequence(a: Node, b: Node) => Op::IrreflexiveSequence(a, b);
    empty(r: Node) => Op::Empty(r);
    set_empty(set: Node) => Op::SetEmpty(set);
    disjoint(a: Node, b: Node) => Op::Disjoint(a, b);
    not(a: Node) => Op::Not(a);
    and(a: Node, b: Node) => Op::And(a, b);
    or(a: Node, b: Node) => Op::Or(a, b);
    set_select(test: Node, yes: Node, no: Node) => Op::SetSelect(test, yes, no);
    select(test: Node, yes: Node, no: Node) => Op::Select(test, yes, no);
    set_variable() => Op::SetVariable;
    variable() => Op::Variable;
    orders(classes: Node, respected: Node) => Op::Orders(classes, respected);
    sources(targets: Node, pairs: Node, seed: Node) => Op::Sources(targets, pairs, seed);
    orientations(pairs: Node, seed: Node) => Op::Orientations(pairs, seed);
    member(values: Node) => Op::Member(values);
    general(function: u32) => Op::General(function);
    is(shape: Shape, value: Node) => Op::Is(shape, value);
    as_set(value: Node) => Op::AsSet(value);
    as_relation(value: Node) => Op::AsRelation(value);
}

/// A second way into the same calls, which the runtime never takes.
pub trait Code: Send + Sync {
    /// Makes the calls of a block that no decision of the search affects.
    fn fixed<S: Steps>(&self, block: usize, steps: &mut S);

    /// Makes the calls of any other block.
    fn varying<S: Steps>(&self, block: usize, steps: &mut S);
}

impl Steps for PlanBuilder {
    fn step(&mut self, node: Node, op: Op) {
        let next = self.plan.ops.len();
        assert_eq!(node.index(), next, "nodes are defined in order");
        self.nodes(&[op]);
    }
}

impl PlanBuilder {
    /// Adds the nodes that `block` defines.
    pub fn fixed_block(&mut self, block: impl FnOnce(&mut Self)) {
        block(self);
    }

    /// As [`Self::fixed_block`].
    pub fn varying_block(&mut self, block: impl FnOnce(&mut Self)) {
        block(self);
    }
}

impl<'m> Evaluator<'m> {
    /// The evaluator of a model in format 1.
    #[doc(hidden)]
    pub fn new<C: Code>(plan: &'m Plan, _: &'m C) -> Self {
        Self::of_plan(plan)
    }
}
