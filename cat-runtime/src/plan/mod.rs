//! The contract between the compiler and the runtime.
//!
//! A [`Plan`] is a model as data: a list of nodes in dependency order, and the statements that test
//! them.

pub(crate) mod flow;
mod format;
mod format_1;
mod op;
mod table;

use std::ops::Range;
use std::sync::LazyLock;

use crate::description::{Check, Choice, Description};
use crate::general::Function;
pub use format::FORMAT_VERSION;
pub use format_1::{Code, Steps};
pub use op::{Node, Op, Shape, Type};
pub use table::{PlaceRow, Row, Table};

/// The shape of a model: its nodes, loops and statements.
pub struct Plan {
    pub(crate) description: Description,
    pub(crate) ops: Vec<Op>,
    pub(crate) loops: Vec<Loop>,
    pub(crate) generals: Vec<General>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) flow: flow::Flow,
    pub(crate) definitions: Option<LazyLock<Box<Definitions>, MakeDefinitions>>,
}

type MakeDefinitions = Box<dyn FnOnce() -> Box<Definitions> + Send>;

/// The relations that a model names, which the optimiser may have dissolved in its plan.
pub struct Definitions {
    /// Their nodes, with no statements. The inputs are the model's, and then its choices.
    pub plan: Plan,
    /// The node of each name.
    pub names: Vec<(String, Node)>,
}

impl Plan {
    /// What the model says about itself.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The operation of each node.
    #[inline]
    pub fn ops(&self) -> &[Op] {
        &self.ops
    }
}

/// A `let rec` on sets and relations.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The nodes of one round, with those of inner loops.
    pub nodes: Range<usize>,
    /// Each variable, with the node that is its value after a round.
    pub updates: Vec<(Node, Node)>,
}

pub(crate) struct General {
    pub arguments: Vec<Node>,
    pub function: Function,
}

#[derive(Clone, Copy)]
pub(crate) enum Statement {
    Test {
        check: usize,
        holds: Node,
        cause: Option<Node>,
    },
    Choose {
        node: Node,
    },
}

/// Builds a [`Plan`]. Nodes are numbered from 0 in the order of their definition.
pub struct PlanBuilder {
    plan: Plan,
}

impl PlanBuilder {
    /// Starts a plan. The description's checks and choices are added by the statements.
    pub fn new(description: Description) -> Self {
        let plan = Plan {
            description,
            ops: Vec::new(),
            loops: Vec::new(),
            generals: Vec::new(),
            statements: Vec::new(),
            flow: flow::Flow::default(),
            definitions: None,
        };
        Self { plan }
    }

    /// Adds the next nodes.
    pub fn nodes(&mut self, ops: &[Op]) {
        self.plan.ops.extend_from_slice(ops);
    }

    /// Adds a `let rec`, whose `round` adds the nodes of one round, and any inner loops.
    ///
    /// The round's first nodes are the variables, which start empty. After each round, every
    /// variable takes the value of its partner in `updates`, all at once; the loop ends when none
    /// gained a member. A partner may be any node up to the end of the round. Code after the loop
    /// may read the variables, but no other node of the round.
    pub fn repeat(&mut self, updates: &[(Node, Node)], round: impl FnOnce(&mut Self)) {
        let (index, start) = (self.plan.loops.len(), self.plan.ops.len());
        self.plan.loops.push(Loop {
            nodes: start..start,
            updates: updates.to_vec(),
        });
        round(self);
        self.plan.loops[index].nodes.end = self.plan.ops.len();
    }

    /// Adds loops by the places of their nodes, each before those inside it. They mean what
    /// [`Self::repeat`] says.
    pub fn loops(&mut self, loops: &[Loop]) {
        self.plan.loops.extend_from_slice(loops);
    }

    /// Says how to make the model's definitions, should they be asked for.
    pub fn definitions(&mut self, make: Box<dyn FnOnce() -> Definitions + Send>) {
        self.plan.definitions = Some(LazyLock::new(Box::new(|| Box::new(make()))));
    }

    /// Adds the next general function. Its arguments may have any type, and come before the
    /// node that calls it.
    pub fn general_function(&mut self, arguments: &[Node], function: Function) {
        self.plan.generals.push(General {
            arguments: arguments.to_vec(),
            function,
        });
    }

    /// Adds a statement that tests the truth value `holds`.
    pub fn check(&mut self, holds: Node, check: Check) {
        self.test(holds, None, check);
    }

    /// As [`Self::check`], for an error whose message is that of the general value `cause`, if
    /// that is an error.
    pub fn check_with_cause(&mut self, holds: Node, cause: Node, check: Check) {
        self.test(holds, Some(cause), check);
    }

    /// Adds a `with` statement. Each choice node has exactly one, before any statement that
    /// depends on the node.
    pub fn choose(&mut self, node: Node, choice: Choice) {
        self.plan.description.choices.push(choice);
        self.plan.statements.push(Statement::Choose { node });
    }

    /// Ends the plan.
    pub fn finish(mut self) -> Plan {
        self.plan.flow = flow::Flow::of(&self.plan);
        self.plan
    }

    fn test(&mut self, holds: Node, cause: Option<Node>, check: Check) {
        let checks = &mut self.plan.description.checks;
        self.plan.statements.push(Statement::Test {
            check: checks.len(),
            holds,
            cause,
        });
        checks.push(check);
    }
}
