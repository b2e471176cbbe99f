//! Groups the executions that fail one check by the reason why.

use std::cmp::Reverse;

use super::evidence::{Evidence, Finding};
use super::steps::Depth;

/// For each reason, the most relevant execution that has it, and how many do.
#[derive(Default)]
pub struct Reasons(Vec<(Shape, Finding, u64)>);

impl Reasons {
    pub fn add(&mut self, finding: Finding) {
        let shape = shape(&finding);
        match self.0.iter_mut().find(|known| known.0 == shape) {
            Some((_, example, count)) => {
                *count += 1;
                if finding.relevance < example.relevance {
                    *example = finding;
                }
            }
            None => self.0.push((shape, finding, 1)),
        }
    }

    /// Whether none involves the events that decide the condition.
    pub fn are_unrelated(&self) -> bool {
        self.0.iter().all(|it| it.1.relevance.is_unrelated)
    }

    /// The most relevant first; then the shortest, and then the most common.
    pub fn best_first(mut self) -> Vec<(Finding, u64)> {
        self.0.sort_by_key(|(shape, example, count)| {
            (example.relevance, shape.len(), Reverse(*count))
        });
        let counted = |(_, finding, count)| (finding, count);
        self.0.into_iter().map(counted).collect()
    }
}

/// What two executions share if they fail for the same reason: the same relations, in the same
/// order, from the same source text of the same threads.
type Shape = Vec<(Option<usize>, String, String)>;

fn shape(finding: &Finding) -> Shape {
    let (snapshot, evidence) = (&finding.snapshot, &finding.evidence);
    let at = |event: usize, label| {
        (
            snapshot.events[event].thread,
            snapshot.events[event].text.clone(),
            label,
        )
    };
    let steps = evidence
        .paths()
        .iter()
        .flat_map(|path| Depth::STANDARD.steps(path));
    let mut shape: Shape = steps.map(|step| at(step.edge.from, step.brief())).collect();
    match evidence {
        Evidence::Member(member) => shape.extend(member.ends.map(|end| at(end, String::new()))),
        // A cycle is the same wherever it starts.
        _ => shape.sort(),
    }
    shape
}
