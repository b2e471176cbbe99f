//! The optimiser: passes that leave each statement's result as it is, for less work per candidate.
//!
//! Passes add nodes to the graph and point the statements at them. What nothing reads any more is
//! dead code, which later passes and lowering never visit. Statements keep their number and order.
//!
//! No law assumes that `_` holds every event: register events may lie outside it.

mod cancel_differences;
mod factor_sequences;
mod fold_constants;
mod fuse_closures;
mod fuse_operations;
mod gather_intersections;
mod gather_unions;
mod push_inverses;
mod rewrite;
mod rotate_checks;
mod shapes;
mod share_operands;
mod solve_loops;
mod stage_sequences;
#[cfg(test)]
mod tests;

use crate::ir::Ir;
use rewrite::Graph;

/// Runs every pass. Only the bindings whose nodes are still computed remain.
///
/// Building new nodes is most of the cost, so passes that can share a walk do.
pub fn optimise(ir: &mut Ir) {
    ir.definitions.clear();
    ir.reserve(2 * ir.node_count());
    Graph::new(ir).rewrite(&mut [
        &mut fold_constants::rule,
        &mut cancel_differences::rule,
        &mut solve_loops::rule(),
        &mut fuse_closures::rule,
        &mut push_inverses::rule,
        &mut rotate_checks::rule,
    ]);
    // From here on, a mask is an intersection with a product, and not a factor `[S]`.
    Graph::new(ir).rewrite(&mut [&mut stage_sequences::rule, &mut factor_sequences::rule]);
    Graph::new(ir).rewrite(&mut [&mut gather_intersections::rule, &mut gather_unions::rule]);
    let mut graph = Graph::new(ir);
    let mut share = share_operands::rule(&mut graph);
    graph.rewrite(&mut [&mut share, &mut fuse_operations::rule]);
}

impl Ir {
    /// Replaces each `let rec` that has a closed form by closures, and leaves the rest as written.
    pub fn solve_loops(&mut self) {
        Graph::new(self).rewrite(&mut [&mut solve_loops::rule()]);
    }
}

/// Runs the passes that help on a whole execution, and keep the shape of what the model wrote.
/// Every definition remains.
pub fn simplify(ir: &mut Ir) {
    Graph::new(ir).rewrite(&mut [
        &mut fold_constants::rule,
        &mut cancel_differences::rule,
        &mut solve_loops::rule(),
        &mut fuse_closures::rule,
        &mut rotate_checks::rule,
    ]);
    Graph::new(ir).rewrite(&mut [&mut stage_sequences::rule, &mut factor_sequences::rule]);
}
