//! The relational IR: a typed, first-order graph of sets, relations and tests.
//!
//! Nodes are interned, so equal expressions have one [`NodeId`], and a node that nothing reads
//! costs nothing later. The constructors do no algebra: the graph is the model as written, and
//! all rewriting is left to the optimiser.

mod build;
mod limits;
mod loops;
mod node;
mod print;
mod term;

use std::sync::Arc;

use cat_runtime::Description;
use cat_runtime::description::{Check, Choice, Input};
pub use cat_runtime::plan::{Shape, Type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::source::Span;
pub use loops::{Loop, Variable};
use node::Facts;
pub use node::{ChoiceId, Chooser, GeneralId, InputId, LoopId, Node, NodeId, Stage, VariableId};
pub use term::{Binary, Fixpoint, Function, Local, Pattern, SetMatch, Term, Unary};

/// A model after partial evaluation.
#[derive(Clone, Default)]
pub struct Ir {
    /// What the model says about itself. The inputs, checks and choices are filled in later.
    pub description: Description,
    /// The checks and choices, in the order in which they run.
    pub statements: Vec<Statement>,
    /// The model's names for nodes, in the order of their evaluation. A node may have many.
    pub bindings: Vec<Binding>,
    /// The sets and relations that the model has used, by the last name at its top level.
    pub definitions: Vec<(Arc<str>, NodeId)>,
    /// The relations that pictures show.
    pub shown: Vec<Binding>,
    /// The names that `unshow` took out of pictures, which may be predefined ones.
    pub unshown: Vec<Arc<str>>,
    /// The meanings of the names that the user asked about; each name's in the model's order.
    pub asked: Vec<Asked>,
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    interned: FxHashMap<Node, NodeId>,
    inputs: Vec<Input>,
    loops: Vec<Loop>,
    variables: Vec<Variable>,
    generals: Vec<General>,
}

/// One step of a model's run.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A check, flag or possible error.
    Test {
        /// The truth value that is tested.
        holds: NodeId,
        /// For an error, the general value whose own error gives the message.
        cause: Option<NodeId>,
        /// What the result means.
        check: Check,
        /// The statement's text.
        span: Span,
    },
    /// A `with`. It counts even if nothing reads its node.
    Choose {
        /// The [`Node::Choice`].
        node: NodeId,
        /// The variable's name and place.
        choice: Choice,
        /// The statement's text.
        span: Span,
    },
}

impl Statement {
    /// The nodes that the statement reads.
    pub fn roots(&self) -> impl Iterator<Item = NodeId> + use<> {
        let (first, second) = match *self {
            Self::Test { holds, cause, .. } => (holds, cause),
            Self::Choose { node, .. } => (node, None),
        };
        std::iter::once(first).chain(second)
    }

    /// As [`Self::roots`].
    pub fn roots_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let (first, second) = match self {
            Self::Test { holds, cause, .. } => (holds, cause.as_mut()),
            Self::Choose { node, .. } => (node, None),
        };
        std::iter::once(first).chain(second)
    }
}

/// A name that the model gave to a node.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The name.
    pub name: Arc<str>,
    /// Its value.
    pub node: NodeId,
    /// Its definition.
    pub span: Span,
}

/// One meaning of a name that the user asked about.
#[derive(Clone, Debug)]
pub struct Asked {
    /// The name.
    pub name: String,
    /// A set or a relation.
    pub node: NodeId,
    /// Its definition, unless it is predefined.
    pub span: Option<Span>,
    /// The truth values that must hold for `node` to be right, each with the message if it does not.
    pub needs: Vec<(NodeId, String)>,
}

/// A computation that stays dynamically typed until run time.
#[derive(Clone, Debug)]
pub struct General {
    /// The computation, with a [`Term::Argument`] in place of each [`Term::Node`].
    pub term: Arc<Term>,
    /// The nodes that it reads. The first is the set `_`.
    pub arguments: Vec<NodeId>,
    /// The expression that it came from.
    pub span: Span,
}

impl Ir {
    /// The number of nodes, dead ones included.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Every node, operands first.
    pub fn node_ids(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// How a node is computed.
    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()]
    }

    /// The type of a node's value.
    #[inline]
    pub fn type_of(&self, id: NodeId) -> Type {
        self.facts[id.index()].value_type
    }

    /// When a node must be computed again.
    #[inline]
    pub fn stage(&self, id: NodeId) -> Stage {
        self.facts[id.index()].stage
    }

    /// The nodes that a node reads. A loop's result reads the next value of all its variables.
    #[inline]
    pub fn operands(&self, id: NodeId) -> SmallVec<[NodeId; 4]> {
        let mut operands = SmallVec::new();
        self.for_each_operand(id, |operand| operands.push(operand));
        operands
    }

    /// Visits each of [`Self::operands`].
    #[inline]
    pub fn for_each_operand(&self, id: NodeId, mut visit: impl FnMut(NodeId)) {
        match self.node(id) {
            Node::Result(variable) => self.next_values(self[variable].owner).for_each(visit),
            Node::General(general) => self[general].arguments.iter().copied().for_each(visit),
            node => {
                node.map(|operand| {
                    visit(operand);
                    operand
                });
            }
        }
    }
}

macro_rules! tables {
    ($($table:ident[$id:ty] -> $entry:ty;)*) => {$(
        impl std::ops::Index<$id> for Ir {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    inputs[InputId] -> Input;
    loops[LoopId] -> Loop;
    variables[VariableId] -> Variable;
    generals[GeneralId] -> General;
}
