//! Puts the needed nodes in order, with each loop's together.

use std::collections::BTreeMap;

use cat_runtime::plan;

use super::{Lowered, select};
use crate::ir::{Ir, LoopId, Node, NodeId, Type};

pub struct Schedule {
    /// The unions that become part of a three-way union.
    is_fused: Vec<bool>,
    /// The needed nodes of each loop, and those outside all loops, in order.
    levels: BTreeMap<Option<LoopId>, Vec<NodeId>>,
}

impl Schedule {
    pub fn new(ir: &Ir, extra_roots: &[NodeId]) -> Self {
        const UNNEEDED: usize = usize::MAX;
        // For each node, the position of the first statement that needs it.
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
        Self { is_fused, levels }
    }

    /// Lowers one round of a loop, or with `None` the whole model.
    pub fn lower_level(&self, round: Option<LoopId>, out: &mut Lowered) {
        for &id in self.levels.get(&round).into_iter().flatten() {
            match out.ir.node(id) {
                Node::Variable(_) => {}
                Node::Result(variable) => {
                    let (owner, current) = (out.ir[variable].owner, out.ir[variable].current);
                    if out.node(current).is_none() {
                        self.lower_loop(owner, out);
                    }
                    out.nodes[id.index()] = out.node(current);
                }
                _ => self.append(id, out),
            }
        }
    }

    fn lower_loop(&self, id: LoopId, out: &mut Lowered) {
        let (index, start) = (out.loops.len(), out.ops.len());
        let (nodes, updates) = (start..start, Vec::new());
        out.loops.push(plan::Loop { nodes, updates });
        for variable in out.ir[id].variables.clone() {
            self.append(out.ir[variable].current, out);
        }
        self.lower_level(Some(id), out);
        let variables = out.ir[id].variables.iter().map(|&v| out.ir[v]);
        let updates = variables.map(|v| (out.needed(v.current), out.needed(v.next)));
        out.loops[index] = plan::Loop {
            nodes: start..out.ops.len(),
            updates: updates.collect(),
        };
    }

    fn append(&self, id: NodeId, out: &mut Lowered) {
        let op = select::operation(id, &self.is_fused, out);
        out.nodes[id.index()] = Some(plan::Node(out.ops.len() as u32));
        out.ops.push(op);
        out.origins.push(id);
    }
}
