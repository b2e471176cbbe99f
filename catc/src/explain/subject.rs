//! A model as it was written, and the places in it where an execution can end.

use std::sync::OnceLock;

use cat_compiler::Extras;
use cat_compiler::ir::{Chooser, Ir, Node, NodeId, Statement, Type};
use cat_runtime::description::{CheckKind, InputKind, Place};

use super::names::Names;
use super::probe::Probe;
use super::scene::Landmarks;
use crate::{Config, Error};

/// The most checks, flags and choices of a model that is asked why. Each may get its own copy of
/// the model, so the operations of all those copies are bounded too.
const MAX_GATES: usize = 500;
const MAX_COPIED_NODES: usize = 5_000_000;

/// A model that can be asked why.
pub struct Subject {
    pub ir: Ir,
    pub names: Names,
    /// The statements that can forbid an execution, in order.
    pub gates: Vec<Gate>,
    pub flags: Vec<Gate>,
    po: NodeId,
    /// For each node, how many statements must run before it has a value.
    ready: Vec<usize>,
    whole: OnceLock<Probe>,
}

/// A check, a flag, or a `with`, which forbids an execution if it has nothing to choose.
pub struct Gate {
    /// The name after `as`; it may be empty.
    pub name: String,
    pub text: String,
    pub place: Place,
    pub is_choice: bool,
    /// The truth node, and its value when the gate acts. Not every `with` has one.
    pub trigger: Option<(NodeId, bool)>,
    statement: usize,
    reached: OnceLock<Probe>,
    triggered: OnceLock<Probe>,
}

impl Gate {
    /// Its name, or failing that its text, and its file and line.
    pub fn title(&self) -> String {
        let Place { file, line, .. } = &self.place;
        match self.name.as_str() {
            name if self.is_choice => format!("`with {name}` ({file}:{line})"),
            "" => format!("`{}` ({file}:{line})", self.text),
            name => format!("`{name}` ({file}:{line})"),
        }
    }
}

impl Subject {
    /// Compiles the model that `config` names, with none of the passes that would rewrite it.
    pub fn new(mut config: Config) -> Result<Self, Error> {
        config.optimise(false);
        let model = config.run_stages(Extras {
            shown: true,
            ..Extras::default()
        })?;
        let (mut ir, sources) = (model.lowered.ir, model.files.sources);
        let (mut gates, mut flags) = (Vec::new(), Vec::new());
        let mut last_choice = None;
        for (position, statement) in ir.statements.clone().into_iter().enumerate() {
            let gate = |name, span, place, trigger| Gate {
                name,
                text: Vec::from_iter(sources.text(span).split_whitespace()).join(" "),
                place,
                is_choice: false,
                trigger,
                statement: position,
                reached: OnceLock::new(),
                triggered: OnceLock::new(),
            };
            match statement {
                Statement::Choose { node, choice, span } => {
                    let trigger = has_options(&mut ir, node).map(|holds| (holds, false));
                    last_choice = Some(span);
                    gates.push(Gate {
                        is_choice: true,
                        ..gate(choice.name, span, choice.place, trigger)
                    });
                }
                Statement::Test {
                    holds, check, span, ..
                } => {
                    let is_flag = check.kind == CheckKind::Flag;
                    let text = check.text.strip_suffix(&format!(" as {}", check.name));
                    let gate = Gate {
                        text: text.unwrap_or(&check.text).to_owned(),
                        ..gate(check.name, span, check.place, Some((holds, is_flag)))
                    };
                    match check.kind {
                        CheckKind::Flag => flags.push(gate),
                        CheckKind::Error => {}
                        CheckKind::Implied if last_choice == Some(span) => {}
                        _ => gates.push(gate),
                    }
                }
            }
        }
        let po = ir.input(InputKind::Relation, "po");
        Ok(Self {
            names: Names::new(&ir, sources),
            ready: readiness(&ir),
            ir,
            gates,
            flags,
            po,
            whole: OnceLock::new(),
        })
    }

    /// Fails if asking why could take too much memory.
    pub fn check_size(&self) -> Result<(), cat_litmus::Error> {
        let most = MAX_GATES.min(MAX_COPIED_NODES / self.ir.node_count());
        if self.gates.len() + self.flags.len() <= most {
            return Ok(());
        }
        let text =
            format!("a model of this size is explained only with up to {most} checks and flags");
        Err(cat_litmus::cli::error(cat_litmus::ErrorKind::Limit, &text))
    }

    /// The whole model.
    pub fn whole(&self) -> &Probe {
        self.whole.get_or_init(|| self.whole_with(&[]))
    }

    /// The whole model, which also computes `roots`.
    pub fn whole_with(&self, roots: &[NodeId]) -> Probe {
        let landmarks = self.landmarks(self.ir.statements.len());
        Probe::new(self.ir.clone(), landmarks, roots)
    }

    /// Allows the executions that get as far as `gate`. It has no values to ask for.
    pub(super) fn reaching<'s>(&self, gate: &'s Gate) -> &'s Probe {
        let probe = || Probe::optimised(self.beginning(gate.statement));
        gate.reached.get_or_init(probe)
    }

    /// Allows the executions that a check is the first to forbid, or that raise a flag.
    pub(super) fn triggering<'s>(&self, gate: &'s Gate) -> &'s Probe {
        gate.triggered.get_or_init(|| {
            let end = match gate.trigger {
                Some((_, true)) => self.ir.statements.len(),
                _ => gate.statement,
            };
            let mut ir = self.beginning(end);
            if let Some((node, value)) = gate.trigger {
                let holds = if value { node } else { ir.not(node) };
                let place = gate.place.clone();
                let check = cat_runtime::description::Check::new(CheckKind::Require, "", "", place);
                ir.test(holds, None, check, Default::default());
            }
            Probe::new(ir, self.landmarks(end), &[])
        })
    }

    /// The first `end` statements, without their flags.
    fn beginning(&self, end: usize) -> Ir {
        let mut ir = self.ir.clone();
        ir.statements.truncate(end);
        ir.statements.retain(|statement| {
            !matches!(statement, Statement::Test { check, .. } if check.kind == CheckKind::Flag)
        });
        ir
    }

    /// The model's own `rf` and order of writes, as far as the first `end` statements know them.
    fn landmarks(&self, end: usize) -> Landmarks {
        let last = |name: &str| {
            let bindings = self.ir.bindings.iter();
            let nodes = bindings.filter(|it| *it.name == *name).map(|it| it.node);
            nodes.rev().find(|&node| {
                self.ready[node.index()] <= end
                    && self.ir.type_of(node) == Type::Relation
                    && self.ir.stage(node).within.is_none()
            })
        };
        Landmarks {
            po: self.po,
            rf: last("rf"),
            co: last("co").or_else(|| last("mo")),
        }
    }
}

/// A truth node that tells whether a `with` has anything to choose.
fn has_options(ir: &mut Ir, choice: NodeId) -> Option<NodeId> {
    match ir.node(choice) {
        Node::Choice(_, Chooser::Orders(classes, respected)) => {
            let members = ir.domain(classes);
            let members = ir.identity(members);
            let to_members = ir.sequence(respected, members);
            Some(ir.irreflexive(to_members))
        }
        Node::Choice(_, Chooser::Sources(events, pairs, _)) => {
            let served = ir.range(pairs);
            let unserved = ir.difference(events, served);
            Some(ir.empty(unserved))
        }
        _ => None,
    }
}

fn readiness(ir: &Ir) -> Vec<usize> {
    let mut ready = vec![0; ir.node_count()];
    for (position, statement) in ir.statements.iter().enumerate() {
        if let Statement::Choose { node, .. } = statement {
            ready[node.index()] = position + 1;
        }
    }
    for node in ir.node_ids() {
        ir.for_each_operand(node, |operand| {
            ready[node.index()] = ready[node.index()].max(ready[operand.index()]);
        });
    }
    ready
}
