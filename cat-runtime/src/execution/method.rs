//! Picks between matrices and the sparse checker, and turns the latter's rulings into verdicts.

use super::candidates::Candidates;
use super::limits::deadline_error;
use super::long::SparseInputs;
use super::proof::{Proof, as_check, obstacle};
use super::reading::Reading;
use super::verdict::Report;
use super::{Chosen, Error, Execution, MAX_EVENTS, ModelError, Verdict};
use crate::sparse::{self, NONE, Refusal, Ruling};
use crate::{Evaluator, EventId, Relation};

/// Up to this many events, a row of a matrix is one word.
const FEW_EVENTS: usize = 64;

/// Up to this many events, matrices are the faster if they have no order to search for.
const FEW_ORDERED_EVENTS: usize = 512;

/// The steps for each event that listing the pairs of relations may take, and those beyond them where
/// no matrices stand by.
const STEPS_FOR_EACH_EVENT: usize = 32;
const SPARE_STEPS: usize = 1 << 22;

/// Each step may list a pair, of eight bytes.
const MAX_STEPS: usize = 1 << 27;

/// How an evaluator represents relations when it judges. The verdict is the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The sparse checker past 512 events, or past 64 if writes are left unordered; and matrices
    /// for a model that it cannot handle.
    #[default]
    BySize,
    /// Bit matrices, which handle every model on up to [`MAX_EVENTS`] events.
    Matrices,
    /// The sparse checker, which gives a [`Proof`] even of a short execution, or else
    /// [`Error::NotSparse`].
    Sparse,
}

impl Evaluator<'_> {
    /// Sets how executions are judged from here on.
    pub fn method(&mut self, method: Method) -> &mut Self {
        self.memo.limits.method = method;
        self
    }

    /// The sparse checker's ruling on the execution that has been read; none if matrices are to
    /// rule. With `candidates`, `sources` receives the source that it chose for each event.
    pub(super) fn rule_sparsely(
        &self,
        reading: &Reading,
        x: &Execution,
        candidates: Option<&Candidates>,
        sources: &mut Vec<u32>,
    ) -> Result<Option<Ruling>, Error> {
        let (plan, limits, events) = (self.plan(), &self.memo.limits, reading.events(x).len());
        let is_short = candidates.is_none()
            && (events <= FEW_EVENTS || events <= FEW_ORDERED_EVENTS && x.seems_ordered());
        let can_fall_back = match limits.method {
            _ if events == 0 => return Ok(None),
            Method::Matrices => return Ok(None),
            Method::BySize if is_short => return Ok(None),
            method => method == Method::BySize && events <= MAX_EVENTS,
        };
        x.check_sources()?;
        *sources = vec![NONE; events];
        (x.sources()).for_each(|(write, read)| sources[read] = write as u32);
        let inputs = SparseInputs {
            reading,
            execution: x,
            fixed: x.fixed_choices(plan)?,
            candidates,
            budget: (STEPS_FOR_EACH_EVENT * events).min(MAX_STEPS)
                + if can_fall_back { 0 } else { SPARE_STEPS },
        };
        limits.within(|| match sparse::judge(plan, &inputs, sources) {
            Err(Refusal::Failed(check)) => {
                let check = Box::new(plan.description.checks[check].clone());
                let message = check.text.clone();
                Err(ModelError::Failed { check, message }.into())
            }
            Ok(Ruling::Allowed(_, choices)) if can_fall_back && choices.contains(&None) => Ok(None),
            Ok(ruling) => Ok(Some(ruling)),
            Err(Refusal::TimedOut) => Err(deadline_error()),
            Err(_) if can_fall_back => Ok(None),
            Err(Refusal::Unsupported(statement, node)) => Err(Error::NotSparse {
                check: Box::new(as_check(plan, statement)),
                expression: node.map(|node| sparse::expression(plan, node)),
                events,
            }),
        })
    }

    pub(super) fn verdict_of(
        &self,
        ruling: Ruling,
        reading: &Reading,
        x: &Execution,
    ) -> Result<Verdict, Error> {
        let (plan, report) = (
            self.plan(),
            Report::new(self.description(), x, &reading.registers),
        );
        let (Ruling::Allowed(_, choices) | Ruling::Forbidden(_, choices)) = &ruling;
        let value = |lists: &Option<Vec<Vec<u32>>>| match lists {
            Some(lists) => Chosen::Relation(total_orders(lists, x.events.len())),
            None => Chosen::Other,
        };
        let shown = if x.events.len() <= MAX_EVENTS {
            choices.len()
        } else {
            0
        };
        let choices = report.choices(&mut choices[..shown].iter().map(value));
        match ruling {
            Ruling::Forbidden(why, _) => {
                let proof = Proof::new(plan, &why, &reading.registers);
                let obstacle = obstacle(plan, why.statement);
                let is_fixed = why.cycles.is_empty();
                Ok((report.forbidden(obstacle, is_fixed, why.witness, choices))
                    .with_proof(proof, x))
            }
            Ruling::Allowed(mut raised, _) => report.allowed(&mut raised, choices),
        }
    }
}

impl Execution {
    /// Whether as many events are in given orders as there are writes, apart from the initial ones.
    fn seems_ordered(&self) -> bool {
        let writes = self.events.iter().filter(|event| event.writes()).count();
        let ordered: usize = self.orders.iter().map(|(_, order)| order.len()).sum();
        ordered + self.places.len() >= writes || !self.extras.fixed.is_empty()
    }
}

/// The relation that orders each list, among the first so many events.
pub(super) fn total_orders(lists: &[Vec<u32>], events: usize) -> Relation {
    let mut relation = Relation::new(events);
    for list in lists.iter().filter(|list| list.len() > 1) {
        let listed = list.iter().map(|&it| it as EventId);
        relation.insert_order(&mut listed.filter(|&it| it < events));
    }
    relation
}
