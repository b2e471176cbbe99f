//! A model as it was written, and its statements that can forbid or flag an execution.

use std::sync::OnceLock;

use cat_compiler::Extras;
use cat_compiler::ir::{Chooser, Ir, Node, NodeId, Statement, Type};
use cat_runtime::description::{Check, CheckKind, InputKind, Place};

use super::names::Names;
use super::probe::Probe;
use super::snapshot::Communication;
use crate::{Config, Error};

/// The most checks, flags and choices of a model that is asked why. Each may get its own copy of
/// the model, so the operations of all those copies are bounded too.
const MAX_CONSTRAINTS: usize = 500;
const MAX_COPIED_NODES: usize = 5_000_000;

/// An unoptimised model, whose verdicts can be explained.
pub struct WrittenModel {
    pub ir: Ir,
    pub names: Names,
    /// The statements that can forbid an execution, in order.
    pub constraints: Vec<Constraint>,
    pub flags: Vec<Constraint>,
    po: NodeId,
    /// For each node, how many statements must run before it has a value.
    ready: Vec<usize>,
    whole: OnceLock<Probe>,
}

/// A check, a flag, or a `with`, which forbids an execution if it has nothing to choose.
pub struct Constraint {
    /// The name after `as`; it may be empty.
    pub name: String,
    pub text: String,
    pub place: Place,
    pub is_choice: bool,
    /// The truth node, and its value when the constraint acts. Not every `with` has one.
    pub trigger: Option<(NodeId, bool)>,
    statement: usize,
    reached: OnceLock<Probe>,
    triggered: OnceLock<Probe>,
}

impl Constraint {
    /// Its name, or failing that its text, and its file and line.
    pub fn title(&self) -> String {
        let Place { file, line, .. } = &self.place;
        match self.name.as_str() {
            name if self.is_choice => format!("`with {name}` ({file}:{line})"),
            "" => format!("`{}` ({file}:{line})", self.text),
            name => format!("`{name}` ({file}:{line})"),
        }
    }

    /// Whether the executions on which it acts are allowed.
    pub fn is_flag(&self) -> bool {
        matches!(self.trigger, Some((_, true)))
    }

    /// Makes a model allow only the executions on which this acts.
    fn require_trigger(&self, ir: &mut Ir) {
        if let Some((node, value)) = self.trigger {
            let holds = if value { node } else { ir.not(node) };
            let check = Check::new(CheckKind::Require, "", "", self.place.clone());
            ir.test(holds, None, check, Default::default());
        }
    }
}

impl WrittenModel {
    /// Compiles the model that `config` names, with none of the passes that would rewrite it.
    pub fn new(mut config: Config) -> Result<Self, Error> {
        config.optimise(false);
        let model = config.run_stages(Extras {
            shown: true,
            ..Extras::default()
        })?;
        let (mut ir, sources) = (model.lowered.ir, model.files.sources);
        let (mut constraints, mut flags) = (Vec::new(), Vec::new());
        let mut last_choice = None;
        for (position, statement) in ir.statements.clone().into_iter().enumerate() {
            let constraint = |name, span, place, trigger| Constraint {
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
                    constraints.push(Constraint {
                        is_choice: true,
                        ..constraint(choice.name, span, choice.place, trigger)
                    });
                }
                Statement::Test {
                    holds, check, span, ..
                } => {
                    let is_flag = check.kind == CheckKind::Flag;
                    let text = check.text.strip_suffix(&format!(" as {}", check.name));
                    let constraint = Constraint {
                        text: text.unwrap_or(&check.text).to_owned(),
                        ..constraint(check.name, span, check.place, Some((holds, is_flag)))
                    };
                    match check.kind {
                        CheckKind::Flag => flags.push(constraint),
                        CheckKind::Error => {}
                        CheckKind::Implied if last_choice == Some(span) => {}
                        _ => constraints.push(constraint),
                    }
                }
            }
        }
        let po = ir.input(InputKind::Relation, "po");
        Ok(Self {
            names: Names::new(&ir, sources),
            ready: readiness(&ir),
            ir,
            constraints,
            flags,
            po,
            whole: OnceLock::new(),
        })
    }

    /// Fails if asking why could take too much memory.
    pub fn check_size(&self) -> Result<(), cat_litmus::Error> {
        let most = MAX_CONSTRAINTS.min(MAX_COPIED_NODES / self.ir.node_count());
        if self.constraints.len() + self.flags.len() <= most {
            return Ok(());
        }
        let text =
            format!("a model of this size is explained only with up to {most} checks and flags");
        Err(cat_litmus::cli::error(cat_litmus::ErrorKind::Limit, &text))
    }

    /// The whole model.
    pub fn whole(&self) -> &Probe {
        let end = self.ir.statements.len();
        self.whole.get_or_init(|| self.probe(self.ir.clone(), end))
    }

    /// The whole model, which also computes `roots`.
    pub fn whole_with(&self, roots: &[NodeId]) -> Probe {
        let communication = self.communication(self.ir.statements.len());
        Probe::new(self.ir.clone(), communication, roots)
    }

    /// Allows the executions that get as far as `constraint`. It has no values to ask for.
    pub(super) fn reaching<'s>(&self, constraint: &'s Constraint) -> &'s Probe {
        let probe = || Probe::optimised(self.beginning(constraint.statement));
        constraint.reached.get_or_init(probe)
    }

    /// Allows the executions that a check is the first to forbid, or that raise a flag.
    pub(super) fn triggering<'s>(&self, constraint: &'s Constraint) -> &'s Probe {
        constraint.triggered.get_or_init(|| {
            let end = match constraint.is_flag() {
                true => self.ir.statements.len(),
                false => constraint.statement,
            };
            let mut ir = self.beginning(end);
            constraint.require_trigger(&mut ir);
            self.probe(ir, end)
        })
    }

    /// Allows the executions that a check is the first to forbid, and that pass a `later` one. It
    /// has no values to ask for.
    pub(super) fn triggering_without(&self, check: &Constraint, later: &Constraint) -> Probe {
        let mut ir = self.beginning(check.statement);
        let between = &self.ir.statements[check.statement..later.statement];
        let choices = (between.iter()).filter(|it| matches!(it, Statement::Choose { .. }));
        let kept = choices.chain([&self.ir.statements[later.statement]]);
        ir.statements.extend(kept.cloned());
        check.require_trigger(&mut ir);
        Probe::optimised(ir)
    }

    /// Runs a variation of the first `end` statements, and records all that they let be known about
    /// the names that are asked about.
    fn probe(&self, ir: Ir, end: usize) -> Probe {
        let roots = (ir.asked.iter())
            .flat_map(|asked| asked.needs.iter().map(|need| need.0).chain([asked.node]));
        let mut recorded = reachable(&ir, roots.filter(|it| self.ready[it.index()] <= end));
        recorded.retain(|&node| ir.stage(node).within.is_none());
        Probe::recording(ir, self.communication(end), recorded)
    }

    /// A prefix of the model: the first `end` statements, without their flags.
    fn beginning(&self, end: usize) -> Ir {
        let mut ir = self.ir.clone();
        ir.statements.truncate(end);
        ir.statements.retain(|statement| {
            !matches!(statement, Statement::Test { check, .. } if check.kind == CheckKind::Flag)
        });
        ir
    }

    /// The model's own `rf` and order of writes, as far as the first `end` statements know them.
    fn communication(&self, end: usize) -> Communication {
        let last = |name: &str| {
            let bindings = self.ir.bindings.iter();
            let nodes = bindings.filter(|it| *it.name == *name).map(|it| it.node);
            nodes.rev().find(|&node| {
                self.ready[node.index()] <= end
                    && self.ir.type_of(node) == Type::Relation
                    && self.ir.stage(node).within.is_none()
            })
        };
        Communication {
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

/// Some nodes and all that they read, operands first.
pub fn reachable(ir: &Ir, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
    let mut is_read = vec![false; ir.node_count()];
    (roots.into_iter()).for_each(|root| is_read[root.index()] = true);
    for node in ir.node_ids().rev() {
        if is_read[node.index()] {
            ir.for_each_operand(node, |operand| is_read[operand.index()] = true);
        }
    }
    ir.node_ids().filter(|it| is_read[it.index()]).collect()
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
