//! `let rec` on sets and relations.
//!
//! Open a loop, add its variables, build their next values from them, and close it. All variables
//! start empty and are updated at once, until none gains a member. So for cat's ordered rounds, a
//! binding must read the *next* values of the bindings before it. Loops nest, and one that is
//! never closed is dead code.

use super::{Ir, LoopId, Node, NodeId, Stage, Type, VariableId};

/// A `let rec` on sets and relations.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Its names.
    pub variables: Vec<VariableId>,
    /// The stage of its results.
    pub stage: Stage,
    /// The number of nodes when it was opened.
    start: usize,
}

/// One name of a loop.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// The loop.
    pub owner: LoopId,
    /// Set or relation.
    pub value_type: Type,
    /// Its [`Node::Variable`].
    pub current: NodeId,
    /// Its value after a round.
    pub next: NodeId,
}

impl Ir {
    /// Starts a loop.
    pub fn open_loop(&mut self) -> LoopId {
        self.loops.push(Loop {
            variables: Vec::new(),
            stage: Stage::default(),
            start: self.nodes.len(),
        });
        LoopId::new(self.loops.len() - 1)
    }

    /// Adds a variable to an open loop, and gives its value after the last round.
    pub fn variable(&mut self, owner: LoopId, value_type: Type) -> NodeId {
        let variable = VariableId::new(self.variables.len());
        let current = NodeId::new(self.nodes.len());
        self.loops[owner.index()].variables.push(variable);
        self.variables.push(Variable {
            owner,
            value_type,
            current,
            next: current,
        });
        self.add(Node::Variable(variable))
    }

    /// Ends a loop, given each variable's next value in the order in which they were added.
    ///
    /// Gives their results. No other node that reads a variable may be used afterwards.
    pub fn close_loop(&mut self, id: LoopId, next: &[NodeId]) -> Vec<NodeId> {
        let variables = self[id].variables.clone();
        debug_assert_eq!(variables.len(), next.len());
        for (&variable, &next) in variables.iter().zip(next) {
            debug_assert_eq!(self[variable].value_type, self.type_of(next));
            self.variables[variable.index()].next = next;
        }
        let mut stage = Stage::default();
        for outer in self.read_from_outside(id) {
            stage = stage.join(self.stage(outer));
        }
        self.loops[id.index()].stage = stage;
        if stage.varies {
            self.mark_round_varying(id);
        }
        let results = variables.into_iter();
        results.map(|v| self.add(Node::Result(v))).collect()
    }

    /// The value of each of a loop's variables after a round.
    pub fn next_values(&self, id: LoopId) -> impl Iterator<Item = NodeId> + '_ {
        self[id].variables.iter().map(|&v| self[v].next)
    }

    /// Gives a closed loop other next values with the same meaning, and no later stage.
    pub(crate) fn replace_next_values(&mut self, id: LoopId, replace: impl Fn(NodeId) -> NodeId) {
        for variable in &self.loops[id.index()].variables {
            let next = &mut self.variables[variable.index()].next;
            *next = replace(*next);
        }
    }

    /// A variable's result. If replaced next values come after its node, it gets a new one.
    pub(crate) fn result_after_next_values(&mut self, variable: VariableId) -> NodeId {
        let result = self.add(Node::Result(variable));
        if self
            .next_values(self[variable].owner)
            .any(|next| next > result)
        {
            self.interned.remove(&Node::Result(variable));
        }
        self.add(Node::Result(variable))
    }

    /// The nodes that a loop's round reads, but that do not depend on its variables.
    fn read_from_outside(&self, id: LoopId) -> Vec<NodeId> {
        let start = self[id].start;
        let mut seen = vec![false; self.nodes.len() - start];
        let mut pending: Vec<NodeId> = self.next_values(id).collect();
        let mut outside = Vec::new();
        while let Some(node) = pending.pop() {
            if self.stage(node).within < Some(id) {
                outside.push(node);
            } else if !std::mem::replace(&mut seen[node.index() - start], true) {
                pending.extend(self.operands(node));
            }
        }
        outside
    }

    /// Corrects the stages that were inferred while the loop's variables passed for fixed.
    fn mark_round_varying(&mut self, id: LoopId) {
        for inner in id.index() + 1..self.loops.len() {
            if let Some(outer) = self.loops[inner].stage.within {
                self.loops[inner].stage.varies |= self[outer].stage.varies;
            }
        }
        for index in self[id].start..self.nodes.len() {
            self.facts[index].stage = self.infer_stage(NodeId::new(index));
        }
    }
}
