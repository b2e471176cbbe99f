//! Lowers a model with the relations that it names left whole.
//!
//! The plan's optimiser dissolves names for the sake of the search. This second lowering serves
//! those who want them: the reader of generated code, and a caller who asks for `hb`.

use cat_runtime::Description;
use cat_runtime::description::{Input, InputKind};
use cat_runtime::plan::{self, Definitions, Op, PlanBuilder};

use super::{Lowered, lower};
use crate::ir::{Ir, Node, NodeId, Statement, Type};
use crate::opt;

/// A model before any pass, which can be lowered again.
#[derive(Clone)]
pub struct Written {
    /// The model.
    pub ir: Ir,
    /// The inputs of its plan.
    pub inputs: Vec<Input>,
    /// Whether passes may run.
    pub is_optimised: bool,
}

impl Written {
    /// Lowers the statements and the definitions. The plan's inputs keep their positions.
    pub fn lower(&self) -> Lowered {
        let mut ir = self.ir.clone();
        if self.is_optimised {
            opt::simplify(&mut ir);
        }
        let mut predefined = vec![("rf".into(), ir.add(Node::ReadsFrom))];
        for input in (self.inputs.iter()).filter(|input| input.kind == InputKind::Relation) {
            predefined.push((
                input.name.as_str().into(),
                ir.input(input.kind, &input.name),
            ));
        }
        predefined.retain(|(name, _)| ir.definitions.iter().all(|(other, _)| other != name));
        ir.definitions.extend(predefined);
        ir.description.inputs = self.inputs.clone();
        let roots: Vec<NodeId> = ir.definitions.iter().map(|&(_, node)| node).collect();
        lower(ir, &roots)
    }

    /// The nodes of the definitions, as [`Definitions::plan`] has them, and the node of each name.
    ///
    /// A definition is left out if it needs a general value, or an input that no check needs.
    pub fn definitions(&self, model: &Lowered) -> (Vec<Op>, Vec<(String, plan::Node)>) {
        let (ir, inputs) = (&model.ir, self.inputs.len() as u32);
        let choices = ir
            .statements
            .iter()
            .filter_map(|statement| match statement {
                Statement::Choose { node, .. } => Some(*node),
                Statement::Test { .. } => None,
            });
        let choices: Vec<NodeId> = choices.collect();
        let choice = |id| match ir.node(id) {
            Node::AsRelation(value) => choices.iter().position(|&it| it == value),
            _ if ir.type_of(id) == Type::Relation => choices.iter().position(|&it| it == id),
            _ => None,
        };
        let is_foreign = |id| match ir.node(id) {
            Node::Input(input) | Node::Bound(input) => !self.inputs.contains(&ir[input]),
            Node::Is(..) | Node::AsSet(_) | Node::AsRelation(_) => true,
            _ => ir.type_of(id) == Type::Value,
        };
        let mut is_lost = vec![false; ir.node_count()];
        for id in ir.node_ids().filter(|&id| choice(id).is_none()) {
            let reads_lost = ir.operands(id).iter().any(|it| is_lost[it.index()]);
            is_lost[id.index()] = reads_lost || is_foreign(id);
        }
        let ops = model.ops.iter().zip(&model.origins).map(|(&op, &id)| {
            match (choice(id), op.result_type()) {
                (Some(position), _) => Op::RelationInput(inputs + position as u32),
                _ if !is_foreign(id) => op,
                (_, Type::Set) => Op::NoEvents,
                (_, Type::Truth) => Op::Constant(false),
                _ => Op::NoPairs,
            }
        });
        let is_kept = |id: NodeId| ir.type_of(id) == Type::Relation && !is_lost[id.index()];
        let names = ir.definitions.iter().filter(|&&(_, id)| is_kept(id));
        let names = names.map(|(name, id)| (name.to_string(), model.needed(*id)));
        (ops.collect(), names.collect())
    }

    /// The definitions, for the runtime.
    pub fn build_definitions(&self) -> Definitions {
        let model = self.lower();
        let (ops, names) = self.definitions(&model);
        let mut builder = PlanBuilder::new(Description::default());
        builder.nodes(&ops);
        builder.loops(&model.loops);
        let plan = builder.finish();
        Definitions { plan, names }
    }
}
