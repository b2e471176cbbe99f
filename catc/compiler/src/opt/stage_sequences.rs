//! Turns the factors `[S]` of a sequence into masks, and composes early factors first.
//!
//! `[S];[T]` is `[S & T]`, and `[S];r;[T]` is `r & S*T`. A mask goes to the neighbour where it is
//! cheapest. Since `;` is associative, each run of factors that are fixed, or that a loop does not
//! change, is composed in its own stage.

use smallvec::SmallVec;

use super::rewrite::Graph;
use super::shapes::{Chain, as_filtered, as_mask, factors};
use crate::ir::{Ir, Node, NodeId, Stage};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    if !matches!(graph.node(id), Node::Sequence(..)) || graph.is_at_link() {
        return None;
    }
    let factors = factors(graph, id, |link| link == id || !graph.is_shared(link));
    Some(sequence(graph, &factors))
}

/// A factor that is no mask, with the masks that it has taken.
struct Step {
    sources: Option<NodeId>,
    relation: NodeId,
    targets: Option<NodeId>,
}

fn sequence(graph: &mut Graph, factors: &[NodeId]) -> NodeId {
    let mut steps = SmallVec::<[Step; 8]>::new();
    let mut mask = None;
    for &relation in factors {
        if let Some(set) = as_mask(graph, relation) {
            mask = Some(mask.map_or(set, |before| graph.make(Node::Intersection(before, set))));
            continue;
        }
        let mut sources = mask.take();
        if let Some(before) = steps.last_mut()
            && mask_cost(graph, before.relation, before.sources) <= mask_cost(graph, relation, None)
        {
            before.targets = sources.take();
        }
        steps.push(Step {
            sources,
            relation,
            targets: None,
        });
    }

    let whole = latest_stage(graph, factors);
    let is_single = steps.len() == 1;
    let Some(last) = steps.last_mut() else {
        return graph.make(Node::Identity(mask.expect("a sequence has a factor")));
    };
    // On the whole result, the last mask may yet merge with a filter around it.
    if is_single || mask_cost(graph, last.relation, last.sources) < (whole, true) {
        last.targets = mask.take();
    }
    let steps = steps.into_iter().map(|step| masked(graph, step)).collect();
    let relation = compose_by_stage(graph, steps);
    masked(
        graph,
        Step {
            sources: None,
            relation,
            targets: mask,
        },
    )
}

/// The stage in which a mask on a relation is applied, and whether it takes one more operation.
fn mask_cost(ir: &Ir, relation: NodeId, other_mask: Option<NodeId>) -> (Stage, bool) {
    let is_free = other_mask.is_some() || as_filtered(ir, relation).is_some();
    (ir.stage(relation), !is_free)
}

fn masked(graph: &mut Graph, step: Step) -> NodeId {
    if step.sources.or(step.targets).is_none() {
        return step.relation;
    }
    let all = graph.make(Node::AllEvents);
    let mask = Node::Product(step.sources.unwrap_or(all), step.targets.unwrap_or(all));
    let mask = graph.make(mask);
    graph.make(Node::Intersection(step.relation, mask))
}

fn latest_stage(ir: &Ir, nodes: &[NodeId]) -> Stage {
    let stages = nodes.iter().map(|&node| ir.stage(node));
    stages.fold(Stage::default(), Stage::join)
}

fn compose_by_stage(graph: &mut Graph, mut steps: Chain) -> NodeId {
    while let Some(at) = (1..steps.len()).min_by_key(|&at| latest_stage(graph, &steps[at - 1..=at]))
    {
        let second = steps.remove(at);
        steps[at - 1] = graph.make(Node::Sequence(steps[at - 1], second));
    }
    steps[0]
}
