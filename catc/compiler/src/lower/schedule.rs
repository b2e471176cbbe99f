//! Puts the needed nodes in order, and cuts them into blocks and loops.

use std::collections::BTreeMap;

use cat_runtime::plan::{self, BLOCK_SIZE};

use super::{Block, Lowered, Part, select};
use crate::ir::{Ir, LoopId, Node, NodeId, Type};

pub struct Schedule {
    /// For each node, the position of the first statement that needs it.
    first_need: Vec<usize>,
    /// The unions that become part of a three-way union.
    is_fused: Vec<bool>,
    /// The needed nodes of each loop, and those outside all loops, in order.
    levels: BTreeMap<Option<LoopId>, Vec<NodeId>>,
}

impl Schedule {
    pub fn new(ir: &Ir, extra_roots: &[NodeId]) -> Self {
        const UNNEEDED: usize = usize::MAX;
        let mut first_need = vec![UNNEEDED; ir.node_count()];
        let mut readers = vec![0u32; ir.node_count()];
        let statements = ir.statements.iter().enumerate();
        let roots = statements.flat_map(|(position, s)| s.roots().map(move |r| (r, position)));
        for (root, position) in roots.chain(extra_roots.iter().map(|&r| (r, ir.statements.len()))) {
            first_need[root.index()] = first_need[root.index()].min(position);
            readers[root.index()] += 1;
        }

        let mut levels = BTreeMap::<_, Vec<NodeId>>::new();
        for id in ir.node_ids().rev() {
            let position = first_need[id.index()];
            if position != UNNEEDED {
                levels.entry(ir.stage(id).within).or_default().push(id);
                ir.for_each_operand(id, |operand| {
                    first_need[operand.index()] = first_need[operand.index()].min(position);
                    readers[operand.index()] += 1;
                });
            }
        }

        let mut is_fused = vec![false; ir.node_count()];
        for &id in levels.values().flatten() {
            if let (Node::Union(a, b), false) = (ir.node(id), is_fused[id.index()]) {
                let fuses = |inner: &NodeId| {
                    matches!(ir.node(*inner), Node::Union(..))
                        && ir.type_of(id) == Type::Relation
                        && ir.stage(*inner) == ir.stage(id)
                        && readers[inner.index()] == 1
                };
                if let Some(inner) = [a, b].into_iter().find(fuses) {
                    is_fused[inner.index()] = true;
                }
            }
        }

        for level in levels.values_mut() {
            level.reverse();
            level.retain(|id| !is_fused[id.index()]);
            level.sort_by_cached_key(|&id| (ir.stage(id).varies, first_need[id.index()]));
        }
        Self {
            first_need,
            is_fused,
            levels,
        }
    }

    /// Lowers one round of a loop for a statement, or with `None` the whole model.
    pub fn lower_level(&self, round: Option<(LoopId, usize)>, out: &mut Lowered) -> Vec<Part> {
        let mut parts = Vec::new();
        if let Some((owner, statement)) = round {
            for variable in out.ir[owner].variables.clone() {
                self.append(out.ir[variable].current, statement, &mut parts, out);
            }
        }
        let level = self.levels.get(&round.map(|(owner, _)| owner));
        for &id in level.into_iter().flatten() {
            let statement = self.first_need[id.index()];
            match out.ir.node(id) {
                Node::Variable(_) => {}
                Node::Result(variable) => {
                    let (owner, current) = (out.ir[variable].owner, out.ir[variable].current);
                    if out.node(current).is_none() {
                        parts.push(self.lower_loop(owner, statement, out));
                    }
                    out.nodes[id.index()] = out.node(current);
                }
                _ => self.append(id, statement, &mut parts, out),
            }
        }
        parts
    }

    fn lower_loop(&self, id: LoopId, statement: usize, out: &mut Lowered) -> Part {
        let round = self.lower_level(Some((id, statement)), out);
        let variables = out.ir[id].variables.iter().map(|&v| out.ir[v]);
        let updates = variables.map(|v| (out.needed(v.current), out.needed(v.next)));
        Part::Loop {
            updates: updates.collect(),
            round,
        }
    }

    fn append(&self, id: NodeId, statement: usize, parts: &mut Vec<Part>, out: &mut Lowered) {
        let op = select::operation(id, &self.is_fused, out);
        let (position, varies) = (out.ops.len(), out.ir.stage(id).varies);
        out.ops.push(op);
        out.origins.push(id);
        out.nodes[id.index()] = Some(plan::Node(position as u32));
        match parts.last_mut() {
            Some(Part::Block(block))
                if (block.varies, block.statement) == (varies, statement)
                    && block.nodes.len() < BLOCK_SIZE =>
            {
                block.nodes.end += 1;
            }
            _ => parts.push(Part::Block(Block {
                nodes: position..position + 1,
                varies,
                statement,
            })),
        }
    }
}
