//! The walk that all passes share.

use std::mem::discriminant;
use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashSet;

use super::fold_constants;
use crate::ir::{General, Ir, LoopId, Node, NodeId, Statement};

/// What a pass does with one node: it may give another of the same value.
pub type Rule<'a> = &'a mut dyn FnMut(&mut Graph, NodeId) -> Option<NodeId>;

/// The graph while a pass rewrites it.
pub struct Graph<'a> {
    ir: &'a mut Ir,
    /// How often each node is read. It may be too high for a node that a rule has taken apart.
    readers: Vec<u32>,
    /// For each old node, one of its readers.
    reader: Vec<NodeId>,
    /// The live old nodes, readers first.
    live: Vec<NodeId>,
    /// What has replaced each old node so far.
    new: Vec<Option<NodeId>>,
    /// The old node that is being replaced.
    current: Option<NodeId>,
}

impl<'a> Graph<'a> {
    /// Finds the live nodes, and counts their readers.
    pub fn new(ir: &'a mut Ir) -> Self {
        let mut readers = vec![0; ir.node_count()];
        let mut reader: Vec<NodeId> = ir.node_ids().collect();
        let roots = ir.statements.iter().flat_map(Statement::roots);
        let roots = roots.chain(ir.shown.iter().map(|shown| shown.node));
        for root in roots.chain(ir.definitions.iter().map(|&(_, node)| node)) {
            readers[root.index()] += 1;
        }
        let mut live = Vec::with_capacity(readers.len());
        for id in ir.node_ids().rev() {
            if readers[id.index()] > 0 {
                live.push(id);
                ir.for_each_operand(id, |operand| {
                    readers[operand.index()] += 1;
                    reader[operand.index()] = id;
                });
            }
        }
        Self {
            new: vec![None; readers.len()],
            ir,
            readers,
            reader,
            live,
            current: None,
        }
    }

    /// The nodes that were live before the pass, operands first.
    pub fn live(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.live.iter().rev().copied()
    }

    /// Offers each live node to the rules in turn, after its operands have been replaced.
    pub fn rewrite(mut self, rules: &mut [Rule]) {
        let mut loops = FxHashSet::default();
        for old in std::mem::take(&mut self.live).into_iter().rev() {
            self.current = Some(old);
            let mut id = self.update(old, &mut loops);
            self.inherit(old, id);
            for rule in &mut *rules {
                if let Some(better) = rule(&mut self, id).filter(|&better| better != id) {
                    self.inherit(old, better);
                    id = better;
                }
            }
            self.new[old.index()] = Some(id);
        }

        let replace = |id: &mut NodeId| self.new[id.index()].map(|new| *id = new).is_some();
        for statement in &mut self.ir.statements {
            statement.roots_mut().for_each(|root| _ = replace(root));
        }
        self.ir.shown.retain_mut(|shown| replace(&mut shown.node));
        self.ir.definitions.retain_mut(|(_, node)| replace(node));
        self.ir.bindings.retain_mut(|name| replace(&mut name.node));
    }

    /// The old node that is being replaced.
    pub fn current(&self) -> Option<NodeId> {
        self.current
    }

    /// What has replaced an old node under the current one.
    pub fn replacement(&self, old: NodeId) -> NodeId {
        self.new[old.index()].expect("operands come first")
    }

    /// Adds a node, unless constant folding makes it needless.
    pub fn make(&mut self, node: Node) -> NodeId {
        fold_constants::fold(self.ir, node).unwrap_or_else(|| self.ir.add(node))
    }

    /// Joins one or more operands with a binary operator, from the left.
    pub fn join(&mut self, operator: fn(NodeId, NodeId) -> Node, operands: &[NodeId]) -> NodeId {
        let rest = operands[1..].iter();
        rest.fold(operands[0], |a, &b| self.make(operator(a, b)))
    }

    /// Whether more than one node reads this one, so that taking it apart would not save it.
    pub fn is_shared(&self, id: NodeId) -> bool {
        self.readers.get(id.index()).is_some_and(|&count| count > 1)
    }

    /// The only reader of an old node.
    pub fn only_reader(&self, old: NodeId) -> Option<NodeId> {
        Some(self.reader[old.index()]).filter(|&reader| reader != old && !self.is_shared(old))
    }

    /// Whether the node being replaced is an inner link of a chain of one operator. A rule that
    /// takes whole chains apart leaves it alone, and meets it again from the chain's top.
    pub fn is_at_link(&self) -> bool {
        let is_link = |old| {
            let reader = self.only_reader(old);
            reader.is_some_and(|r| discriminant(&self.node(r)) == discriminant(&self.node(old)))
        };
        self.current.is_some_and(is_link)
    }

    /// As [`Self::is_at_link`], for a rule that takes apart only links of the top's stage.
    pub fn is_at_link_of_its_stage(&self) -> bool {
        let stages = |old| Some(self.stage(self.only_reader(old)?) == self.stage(old));
        self.is_at_link() && self.current.and_then(stages) == Some(true)
    }

    /// Gives a new node the readers of the old one that it replaces.
    fn inherit(&mut self, old: NodeId, new: NodeId) {
        if new.index() >= self.readers.len() {
            self.readers.resize(2 * self.ir.node_count(), 0);
        }
        if new != old {
            let is_new = |operand: &NodeId| self.new[operand.index()] == Some(new);
            let was_operand =
                self.readers[new.index()] > 0 && self.node(old).operands().iter().any(is_new);
            self.readers[new.index()] += self.readers[old.index()] - u32::from(was_operand);
        }
    }

    /// An old node on its new operands. `loops` records which loops have got theirs.
    fn update(&mut self, old: NodeId, loops: &mut FxHashSet<LoopId>) -> NodeId {
        let replace = |id: NodeId| self.new[id.index()].expect("operands come first");
        match self.node(old) {
            Node::Result(variable) => {
                let owner = self[variable].owner;
                if loops.insert(owner) {
                    self.ir.replace_next_values(owner, replace);
                }
                self.ir.result_after_next_values(variable)
            }
            Node::General(general) if self[general].arguments.iter().any(|&a| replace(a) != a) => {
                let general = General {
                    arguments: self[general]
                        .arguments
                        .iter()
                        .map(|&a| replace(a))
                        .collect(),
                    ..self[general].clone()
                };
                self.ir.add_general(general)
            }
            node => match node.map(replace) {
                same if same == node => old,
                changed => self.make(changed),
            },
        }
    }
}

impl Deref for Graph<'_> {
    type Target = Ir;

    fn deref(&self) -> &Ir {
        self.ir
    }
}

impl DerefMut for Graph<'_> {
    fn deref_mut(&mut self) -> &mut Ir {
        self.ir
    }
}
