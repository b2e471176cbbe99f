//! The calls that a model's code makes.

use super::{Node, Op, Shape};

macro_rules! steps {
    ($($method:ident($($operand:ident: $type:ty),*) => $op:expr;)*) => {
        /// What a model's code computes on. Each call defines one node from earlier ones.
        ///
        /// The same code serves every width and every purpose (exact values, bounds, tracing):
        /// the implementation decides what a call does, and skips nodes that are up to date.
        pub trait Steps {
            /// Defines `node` as the result of `op`.
            fn step(&mut self, node: Node, op: Op);

            /// The offsets in the current block, from its first node, of the nodes that are
            /// wanted. Code may leave out the calls for the others.
            fn wanted(&self) -> u32;

            $(
                #[doc = concat!("Defines `node` as `", stringify!($op), "`.")]
                #[inline(always)]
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

/// A model's computations, as blocks of calls: generated Rust, or the interpreter.
///
/// Both methods take a block's position in the whole plan, and must be `#[inline(always)]`, like
/// every function of a varying block, so that they take on the caller's vector level.
pub trait Code: Send + Sync {
    /// Runs a block that no decision of the search affects. It runs once per path.
    fn fixed<S: Steps>(&self, block: usize, steps: &mut S);

    /// Runs a block that depends on the search's decisions.
    fn varying<S: Steps>(&self, block: usize, steps: &mut S);
}
