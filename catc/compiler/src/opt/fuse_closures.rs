//! Removes closures that another closure or a check makes needless.
//!
//! - `acyclic r+` and `irreflexive r+` are `acyclic r`, and likewise for `r;r*`.
//! - Under `+` or `acyclic`, the term `a+` is `a`, and the term `a;b` goes if `a` and `b` are terms.
//! - `(a | [S])+` is `a+ | [S]`, and `t+` is `t` if `t` is known to be transitive.
//! - `r | r;r+` is `r+`. So is `r;r*`, if `_` holds the range of `r`; since that depends on the
//!   test, it becomes a selection, which the runtime settles once per path.

use super::rewrite::Graph;
use super::shapes::{Chain, MAX_CHAIN, as_mask, factors, terms};
use crate::ir::{Chooser, Ir, Node, NodeId};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    match graph.node(id) {
        Node::Closure(r) => Some(closure(graph, r)),
        Node::Acyclic(r) => {
            let r = repeated(graph, r).unwrap_or(r);
            Some(acyclic(graph, r))
        }
        Node::Irreflexive(r) => {
            let r = repeated(graph, r)?;
            Some(acyclic(graph, r))
        }
        Node::Union(a, b) => one_or_more(graph, a, b).or_else(|| one_or_more(graph, b, a)),
        Node::Sequence(..) => select_closure(graph, id),
        _ => None,
    }
}

fn closure(graph: &mut Graph, r: NodeId) -> NodeId {
    let simplest = steps(graph, r);
    let is_mask = |term: &NodeId| as_mask(graph, *term).is_some();
    let (mut masks, rest): (Chain, Chain) = simplest.iter().flatten().copied().partition(is_mask);
    if rest.is_empty() && !masks.is_empty() {
        return r;
    }
    let r = simplest.map_or(r, |_| graph.join(Node::Union, &rest));
    masks.insert(
        0,
        match is_transitive(graph, r, TRANSITIVITY_DEPTH) {
            true => r,
            false => graph.make(Node::Closure(r)),
        },
    );
    graph.join(Node::Union, &masks)
}

fn acyclic(graph: &mut Graph, r: NodeId) -> NodeId {
    let r = steps(graph, r).map_or(r, |steps| graph.join(Node::Union, &steps));
    graph.make(Node::Acyclic(r))
}

/// Terms whose union has the closure of `r`, if they are simpler than `r` or hold a mask.
fn steps(graph: &Graph, r: NodeId) -> Option<Chain> {
    let (mut steps, mut pending) = (Chain::new(), vec![r]);
    let (mut is_simpler, mut opened) = (false, 0);
    while let Some(term) = pending.pop() {
        opened += 1;
        match (closure_of(graph, term), graph.node(term)) {
            _ if opened > MAX_CHAIN => steps.push(term),
            (Some(inner), _) => {
                is_simpler = true;
                pending.push(inner);
            }
            (_, Node::Union(a, b)) if !graph.is_shared(term) || holds_closure(graph, term) => {
                pending.extend([b, a]);
            }
            _ => steps.push(term),
        }
    }
    let all = steps.clone();
    steps.retain(|&mut term| {
        let parts = factors(graph, term, |_| true);
        parts.len() == 1 || !parts.iter().all(|part| all.contains(part))
    });
    let has_mask = steps.iter().any(|&term| as_mask(graph, term).is_some());
    (is_simpler || has_mask || steps.len() < all.len()).then_some(steps)
}

fn holds_closure(graph: &Graph, union: NodeId) -> bool {
    let mut terms = terms(graph, union, |_| true).into_iter();
    terms.any(|term| closure_of(graph, term).is_some())
}

/// The `r` of `r+`.
fn closure_of(ir: &Ir, id: NodeId) -> Option<NodeId> {
    match ir.node(id) {
        Node::Closure(r) => Some(r),
        _ => None,
    }
}

/// `r+`, if `longer` is `r;r+` or `r+;r`.
fn one_or_more(ir: &Ir, r: NodeId, longer: NodeId) -> Option<NodeId> {
    let Node::Sequence(a, b) = ir.node(longer) else {
        return None;
    };
    let mut orders = [(a, b), (b, a)].into_iter();
    let found = orders.find(|&(one, more)| one == r && ir.node(more) == Node::Closure(r));
    found.map(|(_, closure)| closure)
}

/// The `r` of a relation that lies between `r;r+` and `r+`, and so has the cycles of `r`.
fn repeated(ir: &Ir, id: NodeId) -> Option<NodeId> {
    let closure = match ir.node(id) {
        Node::Select(_, yes, no) => as_step_and_star(ir, no).filter(|form| form.1 == yes)?.1,
        _ => as_step_and_star(ir, id).map_or(id, |form| form.1),
    };
    closure_of(ir, closure)
}

/// For `r;(r+ | [S])`, gives `range r`, `r+` and `S`; for its mirror image, `domain r` first.
fn as_step_and_star(ir: &Ir, id: NodeId) -> Option<(Node, NodeId, NodeId)> {
    let Node::Sequence(a, b) = ir.node(id) else {
        return None;
    };
    let forms = [(Node::Range(a), a, b), (Node::Domain(b), b, a)];
    forms
        .into_iter()
        .find_map(|(end, r, star)| match ir.node(star) {
            Node::Union(closure, id) if closure_of(ir, closure) == Some(r) => {
                Some((end, closure, as_mask(ir, id)?))
            }
            _ => None,
        })
}

/// `if range(r) subset S then r+ else r;(r+ | [S])`, and its mirror image.
fn select_closure(graph: &mut Graph, sequence: NodeId) -> Option<NodeId> {
    let (end, closure, set) = as_step_and_star(graph, sequence)?;
    // A selection would hide that a loop is monotone, and would not pay in the fixed stage.
    let stage = graph.stage(sequence);
    (stage.varies && stage.within.is_none()).then(|| {
        let end = graph.make(end);
        let outside = graph.make(Node::Difference(end, set));
        let is_inside = graph.make(Node::Empty(outside));
        graph.make(Node::Select(is_inside, closure, sequence))
    })
}

/// How many operators deep to look for transitivity.
const TRANSITIVITY_DEPTH: u32 = 4;

/// Errs towards no.
fn is_transitive(ir: &Ir, r: NodeId, depth: u32) -> bool {
    let inner = |r| depth > 0 && is_transitive(ir, r, depth - 1);
    match ir.node(r) {
        Node::Closure(_)
        | Node::Identity(_)
        | Node::Product(..)
        | Node::Choice(_, Chooser::Orders(..)) => true,
        Node::Intersection(a, b) => inner(a) && inner(b),
        Node::Inverse(a) => inner(a),
        _ => false,
    }
}
