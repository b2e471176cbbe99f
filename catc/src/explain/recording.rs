//! The runtime's values of a model's nodes, kept for after the search has moved on.

use cat_compiler::ir::{Ir, NodeId, Type};
use cat_runtime::Relation;
use rustc_hash::FxHashMap;

/// What the runtime makes of a model's nodes in one execution. A node inside a loop has no value.
pub trait NodeSource {
    /// A relation, or the identity on a set.
    fn relation(&mut self, node: NodeId) -> Option<Relation>;
    fn truth(&mut self, node: NodeId) -> Option<bool>;
}

/// The values of some nodes.
#[derive(Clone, Default)]
pub struct Recording {
    relations: FxHashMap<NodeId, Relation>,
    truths: FxHashMap<NodeId, bool>,
}

impl Recording {
    pub fn new(ir: &Ir, nodes: &[NodeId], source: &mut dyn NodeSource) -> Self {
        let mut recording = Self::default();
        for &node in nodes {
            match ir.type_of(node) {
                Type::Set | Type::Relation => {
                    (recording.relations).extend(source.relation(node).map(|it| (node, it)));
                }
                Type::Truth => (recording.truths).extend(source.truth(node).map(|it| (node, it))),
                Type::Value => {}
            }
        }
        recording
    }

    /// A relation, or the identity on a set.
    pub fn pairs(&self, node: NodeId) -> Option<&Relation> {
        self.relations.get(&node)
    }

    pub fn holds(&self, node: NodeId) -> Option<bool> {
        self.truths.get(&node).copied()
    }
}

impl NodeSource for &Recording {
    fn relation(&mut self, node: NodeId) -> Option<Relation> {
        self.pairs(node).cloned()
    }

    fn truth(&mut self, node: NodeId) -> Option<bool> {
        self.holds(node)
    }
}
