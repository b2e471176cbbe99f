//! One of the two models, in the forms in which the search needs it.

use cat_compiler::ir::{Ir, Node, NodeId, Statement};
use cat_compiler::lower::lower;
use cat_litmus::{Error, Options, Outcome, Runner, Test};
use cat_runtime::description::{CheckKind, Input, InputKind};
use cat_runtime::{Description, Model};

use crate::LoadedModel;
use crate::explain::clock;
use crate::interpret::Interpreter;

pub struct Comparand<'a> {
    /// The model as it was written, so that an edit changes only the nodes that read it. Only its
    /// loops are closures where they can be, since those need no unrolling.
    pub ir: Ir,
    pub model: &'a LoadedModel,
    pub options: Options,
    /// A model with the same inputs and no statement, which allows every execution.
    pub unchecked: Interpreter,
}

impl<'a> Comparand<'a> {
    pub fn new(ir: &Ir, model: &'a LoadedModel, options: &Options) -> Self {
        let (mut bare, mut ir) = (ir.clone(), ir.clone());
        ir.solve_loops();
        let mut roots = vec![bare.universe()];
        for input in inputs(&ir, |_| true) {
            roots.push(bare.input(input.kind, &input.name));
        }
        bare.statements.clear();
        let mut options = options.clone();
        // The search has a thread on each core already.
        options.threads(1);
        Self {
            ir,
            model,
            options,
            unchecked: Interpreter::new(&lower(bare, &roots), None),
        }
    }

    pub fn description(&self) -> &Description {
        self.model.description()
    }

    /// The predefined sets and relations that it reads, and `_`.
    pub fn inputs(&self) -> &[Input] {
        &self.unchecked.description().inputs
    }

    /// The position of a predefined name among [`Self::inputs`].
    pub fn input(&self, name: &str) -> Option<usize> {
        let is_predefined = |kind| matches!(kind, InputKind::Set | InputKind::Relation);
        (self.inputs().iter()).position(|it| it.name == name && is_predefined(it.kind))
    }

    /// The inputs that bear on its verdicts, and not only on which tests it refuses.
    pub fn decisive_inputs(&self) -> Vec<&Input> {
        inputs(
            &self.ir,
            |statement| !matches!(statement, Statement::Test { check, .. } if check.kind == CheckKind::Error),
        )
    }

    pub fn run(&self, test: &Test) -> Result<Outcome, Error> {
        Runner::new(self.model, &clock::limited(&self.options, None)).run(test)
    }
}

/// The inputs that some of a model's statements read.
fn inputs(ir: &Ir, is_wanted: impl Fn(&Statement) -> bool) -> Vec<&Input> {
    let wanted = ir.statements.iter().filter(|it| is_wanted(it));
    let mut pending: Vec<NodeId> = wanted.flat_map(Statement::roots).collect();
    let (mut seen, mut inputs) = (vec![false; ir.node_count()], Vec::new());
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut seen[node.index()], true) {
            continue;
        }
        if let Node::Input(input) | Node::Bound(input) = ir.node(node)
            && !inputs.contains(&&ir[input])
        {
            inputs.push(&ir[input]);
        }
        pending.extend(ir.operands(node));
    }
    inputs
}
