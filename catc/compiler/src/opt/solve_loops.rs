//! Replaces `let rec` by closures.
//!
//! The least `x` with `x = a | l;x | x;r | x;m;x` is `b | b;(m;b)+`, where `b` is `a` after any
//! number of `l` and before any number of `r`. With a term `x;x` or `x+`, it is the closure of
//! that. So `let rec x = a | x;x` is `a+`.
//!
//! The loop must be monotone, since only then is its result the least solution, and `a`, `l`, `r`
//! and `m` must read none of its unsolved variables. Those stay in a smaller loop.

use cat_text::sort::sort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::Graph;
use super::shapes::{Chain, MAX_CHAIN, factors, terms};
use crate::ir::{Ir, LoopId, Node, NodeId};

/// A rule that solves each loop once, for all of its results.
pub fn rule() -> impl FnMut(&mut Graph, NodeId) -> Option<NodeId> {
    let mut solutions = FxHashMap::default();
    move |graph, id| {
        let Node::Result(variable) = graph.node(id) else {
            return None;
        };
        let owner = graph[variable].owner;
        let position = graph[owner].variables.iter().position(|&v| v == variable)?;
        let results = solutions
            .entry(owner)
            .or_insert_with(|| solve(graph, owner));
        Some(results.as_ref()?[position])
    }
}

/// The result of each of a loop's variables, if some can be solved.
fn solve(graph: &mut Graph, id: LoopId) -> Option<Vec<NodeId>> {
    let variables: Vec<NodeId> = graph[id]
        .variables
        .iter()
        .map(|&v| graph[v].current)
        .collect();
    let mut next: Vec<NodeId> = graph.next_values(id).collect();
    if variables.len() > MAX_CHAIN || !is_monotone(graph, id, &next) {
        return None;
    }
    let mut unsolved: Vec<usize> = (0..variables.len()).collect();
    while let Some((place, solution)) = (0..unsolved.len()).find_map(|place| {
        let position = unsolved[place];
        Some((
            place,
            closed_form(graph, id, variables[position], next[position])?,
        ))
    }) {
        let position = unsolved.remove(place);
        let known = [variables[position], next[position]].map(|node| (node, solution));
        substitute(graph, id, FxHashMap::from_iter(known), &mut next);
    }
    if unsolved.len() == variables.len() {
        return None;
    }
    if !unsolved.is_empty() {
        let rest = graph.open_loop();
        let rename = |&position: &usize| {
            let value_type = graph.type_of(variables[position]);
            (variables[position], graph.variable(rest, value_type))
        };
        let renamed = unsolved.iter().map(rename).collect();
        substitute(graph, id, renamed, &mut next);
        let values: Vec<NodeId> = unsolved.iter().map(|&position| next[position]).collect();
        for (position, result) in unsolved.into_iter().zip(graph.close_loop(rest, &values)) {
            next[position] = result;
        }
    }
    Some(next)
}

/// The nodes under `roots` that read the loop's variables, operands first.
fn round(ir: &Ir, id: LoopId, roots: &[NodeId]) -> Vec<NodeId> {
    let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
    while let Some(node) = pending.pop() {
        if ir.stage(node).within == Some(id) && seen.insert(node) {
            pending.extend(ir.node(node).operands());
        }
    }
    let mut nodes: Vec<NodeId> = seen.into_iter().collect();
    sort(&mut nodes);
    nodes
}

/// Errs towards no: tests, general terms and inner loops on the variables are not looked into.
fn is_monotone(ir: &Ir, id: LoopId, next: &[NodeId]) -> bool {
    use Node::*;
    round(ir, id, next)
        .into_iter()
        .all(|node| match ir.node(node) {
            Difference(_, opposed) | Select(opposed, ..) => ir.stage(opposed).within != Some(id),
            Variable(_) | Union(..) | Intersection(..) | Domain(_) | Range(_) | Sequence(..)
            | Inverse(_) | Closure(_) | Product(..) | Identity(_) => true,
            _ => false,
        })
}

fn substitute(
    graph: &mut Graph,
    id: LoopId,
    mut new: FxHashMap<NodeId, NodeId>,
    roots: &mut [NodeId],
) {
    for node in round(graph, id, roots) {
        if !new.contains_key(&node) {
            let replaced = graph.node(node).map(|a| new.get(&a).copied().unwrap_or(a));
            new.insert(node, graph.make(replaced));
        }
    }
    for root in roots {
        *root = new.get(root).copied().unwrap_or(*root);
    }
}

/// The least `x` with `x = next`, if `next` has the form in the module's law.
fn closed_form(graph: &mut Graph, id: LoopId, x: NodeId, next: NodeId) -> Option<NodeId> {
    let [mut base, mut left, mut right, mut middle] = <[Chain; 4]>::default();
    let mut is_transitive = false;
    for term in terms(graph, next, |node| graph.stage(node).within == Some(id)) {
        let is_inside = |node| graph.stage(node).within == Some(id);
        let parts = factors(graph, term, is_inside);
        let is_outside = |parts: &[NodeId]| !parts.iter().any(|&part| is_inside(part));
        let (group, factor) = match parts[..] {
            [only] if only == x => continue,
            [a, b] if a == x && b == x => {
                is_transitive = true;
                continue;
            }
            [only] if graph.node(only) == Node::Closure(x) => {
                is_transitive = true;
                continue;
            }
            [a, ref m @ .., b] if a == x && b == x && is_outside(m) => (&mut middle, m),
            [a, ref r @ ..] if a == x && is_outside(r) => (&mut right, r),
            [ref l @ .., b] if b == x && is_outside(l) => (&mut left, l),
            ref a if is_outside(a) => (&mut base, a),
            _ => return None,
        };
        group.push(graph.join(Node::Sequence, factor));
    }

    let groups = [base, left, right, middle];
    let [base, left, right, middle] =
        groups.map(|group| (!group.is_empty()).then(|| graph.join(Node::Union, &group)));
    let value_type = graph.type_of(x);
    let mut solution = base.unwrap_or_else(|| graph.nothing(value_type));
    if let Some(left) = left {
        solution = extend(graph, solution, left, |a, steps| Node::Sequence(steps, a));
    }
    if let Some(right) = right {
        solution = extend(graph, solution, right, Node::Sequence);
    }
    if let Some(middle) = middle {
        let step = graph.make(Node::Sequence(middle, solution));
        solution = extend(graph, solution, step, Node::Sequence);
    }
    Some(match is_transitive {
        true => graph.make(Node::Closure(solution)),
        false => solution,
    })
}

/// `a` with any number of `step` on the side where `attach` puts them.
fn extend(
    graph: &mut Graph,
    a: NodeId,
    step: NodeId,
    attach: fn(NodeId, NodeId) -> Node,
) -> NodeId {
    let steps = graph.make(Node::Closure(step));
    if a == step {
        return steps;
    }
    let longer = graph.make(attach(a, steps));
    graph.make(Node::Union(a, longer))
}
