//! Runs a variation of a model, and reads the values of its nodes in an execution.

use std::ops::ControlFlow;

use cat_compiler::ir::{Ir, NodeId, Type};
use cat_compiler::lower::{Lowered, lower};
use cat_litmus::{Error, Execution, Options, Outcome, Runner, Test};
use cat_runtime::{Relation, plan};

use super::recording::{NodeSource, Recording};
use super::snapshot::{Communication, Snapshot};
use crate::interpret::Interpreter;

/// A model on the interpreter, whose nodes can be asked for.
pub struct Probe {
    lowered: Lowered,
    interpreter: Interpreter,
    communication: Option<Communication>,
    /// The nodes whose values each snapshot keeps.
    recorded: Vec<NodeId>,
}

/// One execution that a [`Probe`] allows.
pub struct NodeValues<'r, 'e> {
    probe: &'r Probe,
    pub execution: &'r mut Execution<'e>,
}

impl Probe {
    /// Computes what the statements need, the communication relations and the `roots`.
    pub(super) fn new(ir: Ir, communication: Communication, roots: &[NodeId]) -> Self {
        let roots: Vec<_> = communication.nodes().chain(roots.iter().copied()).collect();
        Self::load(lower(ir, &roots), Some(communication))
    }

    /// As [`Self::new`], and each snapshot keeps the values of the roots.
    pub(super) fn recording(ir: Ir, communication: Communication, roots: Vec<NodeId>) -> Self {
        let mut probe = Self::new(ir, communication, &roots);
        probe.recorded = roots;
        probe
    }

    /// Searches faster, but its nodes are no longer those of `ir`.
    pub(super) fn optimised(mut ir: Ir) -> Self {
        cat_compiler::optimise(&mut ir);
        Self::load(lower(ir, &[]), None)
    }

    fn load(lowered: Lowered, communication: Option<Communication>) -> Self {
        Self {
            interpreter: Interpreter::new(&lowered, None),
            lowered,
            communication,
            recorded: Vec::new(),
        }
    }

    /// Shows `visitor` each execution of `test` that is allowed.
    pub fn visit(
        &self,
        test: &Test,
        options: &Options,
        mut visitor: impl FnMut(&mut NodeValues) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        Runner::new(&self.interpreter, options).visit(test, |execution| {
            visitor(&mut NodeValues {
                probe: self,
                execution,
            })
        })
    }
}

impl NodeValues<'_, '_> {
    fn plan_node(&self, node: NodeId) -> Option<plan::Node> {
        let lowered = &self.probe.lowered;
        let is_outside_loops = lowered.ir.stage(node).within.is_none();
        lowered.node(node).filter(|_| is_outside_loops)
    }

    /// A copy of the execution, which outlasts the visit.
    pub fn snapshot(&mut self) -> Snapshot {
        let probe = self.probe;
        let mut snapshot = Snapshot::new(self, probe.communication);
        snapshot.recording = Recording::new(&probe.lowered.ir, &probe.recorded, self);
        snapshot
    }
}

impl NodeSource for NodeValues<'_, '_> {
    fn relation(&mut self, node: NodeId) -> Option<Relation> {
        let planned = self.plan_node(node)?;
        let candidate = self.execution.candidate();
        if self.probe.lowered.ir.type_of(node) == Type::Relation {
            return Some(candidate.relation(planned));
        }
        let members = candidate.set(planned);
        let mut identity = Relation::new(members.iter().last().map_or(0, |last| last + 1));
        members.iter().for_each(|it| identity.insert(it, it));
        Some(identity)
    }

    fn truth(&mut self, node: NodeId) -> Option<bool> {
        let planned = self.plan_node(node)?;
        Some(self.execution.candidate().truth(planned))
    }
}
