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

/// The passes, in order. Those before `stage_sequences` see masks as factors `[S]`, and those
/// after it as intersections with a product.
const PASSES: [fn(&mut Ir); 12] = [
    fold_constants::run,
    cancel_differences::run,
    solve_loops::run,
    fuse_closures::run,
    push_inverses::run,
    rotate_checks::run,
    stage_sequences::run,
    factor_sequences::run,
    gather_intersections::run,
    gather_unions::run,
    share_operands::run,
    fuse_operations::run,
];

/// Runs every pass. Only the bindings whose nodes are still computed remain.
pub fn optimise(ir: &mut Ir) {
    for pass in PASSES {
        pass(ir);
    }
}
