//! Has the runtime confirm evidence before it is shown.
//!
//! Derivations come from an evaluator of their own. The runtime, which gave the verdict, must
//! agree that each edge is in the relation that it names.

use cat_runtime::EventId;

use super::derivation::Edge;
use super::evidence::Evidence;
use super::recording::NodeSource;

/// Gives what is wrong, if an edge is not in its relation or a path does not join up.
pub fn recheck(evidence: &Evidence, reading: &mut dyn NodeSource) -> Result<(), String> {
    match evidence {
        Evidence::Cycle(cycle) => {
            let start = cycle.first().ok_or("a cycle is empty")?.from;
            check_path(cycle, [start, start], reading)
        }
        Evidence::Member(member) => {
            let [a, b] = member.ends;
            for path in &member.paths {
                let is_forward = path.first().is_some_and(|edge| edge.from == a);
                check_path(path, if is_forward { [a, b] } else { [b, a] }, reading)?;
            }
            let inside = member.inside.iter().map(|edge| (edge, true));
            let mut claims = inside.chain(member.outside.iter().map(|edge| (edge, false)));
            claims.try_for_each(|(edge, is_in)| check_edge(edge, is_in, reading))
        }
        Evidence::Nothing => Ok(()),
    }
}

/// As [`recheck`], for one path.
pub fn check_path(
    path: &[Edge],
    [from, to]: [EventId; 2],
    reading: &mut dyn NodeSource,
) -> Result<(), String> {
    let mut at = from;
    for edge in path {
        if std::mem::replace(&mut at, edge.to) != edge.from {
            return Err(format!("a path has a gap before `{}`", edge.label()));
        }
        check_edge(edge, true, reading)?;
        if !edge.parts.is_empty() {
            check_path(&edge.parts, [edge.from, edge.to], reading)?;
        }
    }
    (at == to)
        .then_some(())
        .ok_or_else(|| "a path ends at the wrong event".to_owned())
}

/// Every name is outside loops. So only an expression with no name can go unchecked.
fn check_edge(edge: &Edge, is_in: bool, reading: &mut dyn NodeSource) -> Result<(), String> {
    let (from, to) = if edge.is_inverted {
        (edge.to, edge.from)
    } else {
        (edge.from, edge.to)
    };
    match reading.relation(edge.node) {
        Some(relation) if relation.contains(from, to) != is_in => {
            let wrongly = if is_in { "not in" } else { "in" };
            Err(format!("a pair is {wrongly} `{}`", edge.name))
        }
        _ => Ok(()),
    }
}
