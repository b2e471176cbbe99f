//! Bounds the variables of a `let rec`.

use super::Preparation;
use crate::engine::{Side, slot};
use crate::plan::Type;

impl Preparation<'_, '_> {
    /// Runs a loop on bounds. Each round's bounds hold of that round, so a loop whose variables
    /// stay exact is constant whatever else it reads.
    #[inline(never)]
    pub(super) fn repeat(&mut self, index: usize) {
        let plan = self.slots.plan;
        let (updates, nodes) = (&plan.loops[index].updates, plan.loop_nodes(index));
        let monotone = plan.flow.monotone[index];
        for &(variable, _) in updates {
            self.make_empty(variable.index());
        }
        let mut bounded = true;
        for rounds in 1.. {
            self.nodes(nodes.start + 1..nodes.end);
            if self.gives_up() {
                return;
            }
            let open = updates.iter().any(|&(variable, partner)| {
                self.stays_open(variable.index())
                    || (!monotone && self.slots.varies[partner.index()])
            });
            if open {
                bounded = false;
                break;
            }
            let grows =
                self.slots.grows(index, Side::Lower) || self.slots.grows(index, Side::Upper);
            self.end_round(index);
            if !grows || self.slots.gives_up(index, rounds) {
                break;
            }
        }
        if bounded
            && updates
                .iter()
                .all(|&(variable, _)| !self.slots.varies[variable.index()])
        {
            return;
        }
        // The rounds will run again. What was empty in the last round of a monotone loop was so
        // in all, but other nodes may differ from round to round.
        for node in plan
            .loop_nodes(index)
            .filter(|&node| plan.flow.in_round[node])
        {
            let kind = plan.ops[node].result_type();
            if !bounded {
                self.make_unknown(kind, node);
            } else if !self.slots.empty[node] {
                self.reopen(kind, node);
            }
        }
    }

    fn end_round(&mut self, index: usize) {
        let updates = &self.slots.plan.loops[index].updates;
        for &(variable, _) in updates {
            self.reopen(self.slots.type_of(variable), variable.index());
        }
        self.slots.update(index, Side::Lower);
        self.slots.update(index, Side::Upper);
        for &(variable, _) in updates {
            let (kind, node) = (self.slots.type_of(variable), variable.index());
            if self
                .slots
                .is_subset(kind, slot(node, Side::Upper), slot(node, Side::Lower))
            {
                self.make_constant(kind, node);
            }
        }
    }

    /// Lets a node vary again, with the bounds that it has.
    fn reopen(&mut self, kind: Type, node: usize) {
        if !self.slots.varies[node] && matches!(kind, Type::Set | Type::Relation) {
            self.slots
                .copy(kind, slot(node, Side::Upper), slot(node, Side::Lower));
        }
        self.make_varying(node);
    }
}
