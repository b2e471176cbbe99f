//! Runs a model's statements.
//!
//! A first pass settles those that nothing open bears on, and gathers goals from the others. If an
//! order or a source is open, it is then inferred, and a second pass settles what is left.

use super::evaluate::{Choice, Evaluation, Fixed, Inputs, Truth};
use super::goal::Goal;
use super::infer::{Inferred, Problem};
use super::lemmas::Lemmas;
use super::nogoods::Nogoods;
use super::order::OpenOrder;
use super::path::Step;
use super::refutation::Refutation;
use super::tables::Order;

use super::{Halt, NONE};
use crate::description::CheckKind;
use crate::plan::{Node, Plan, Statement};
use crate::witness::Witness;

/// The values of the first choices, each as lists that are totally ordered, if it has that form.
pub(crate) type Choices = Vec<Option<Vec<Vec<u32>>>>;

pub(crate) enum Ruling {
    /// With the checks that are raised flags.
    Allowed(Vec<usize>, Choices),
    Forbidden(Refutation, Choices),
}

pub(crate) enum Refusal {
    TimedOut,
    /// The check at this position fails, and that is an error.
    Failed(usize),
    /// The statement at this position cannot be settled, because of a node if one is named.
    Unsupported(usize, Option<Node>),
}

/// What the statements have come to so far.
struct Run<'a> {
    plan: &'a Plan,
    is_settled: Vec<bool>,
    raised: Vec<usize>,
    choices: Choices,
    goals: Vec<(usize, Goal)>,
    /// The open order, with its statement and its position among the choices.
    open: Option<(usize, usize, Order)>,
    /// The first statement that the last pass left unsettled.
    unsettled: Option<Refusal>,
}

/// Judges an execution that has an event. `sources` has the source of each event, or `NONE`. Where
/// a read has several candidates that is a first guess, and becomes the last that was tried.
pub(crate) fn judge(
    plan: &Plan,
    inputs: &dyn Inputs,
    sources: &mut [u32],
) -> Result<Ruling, Refusal> {
    let (mut lemmas, has_open_sources) = (None, inputs.has_open_sources());
    let mut nogoods = Nogoods::default();
    loop {
        let mut run = Run::new(plan);
        let mut evaluation = Evaluation::new(plan, inputs, sources, has_open_sources);
        if let Some(ruling) = run.pass(&mut evaluation, None)? {
            return Ok(ruling);
        } else if run.open.is_none() && !has_open_sources {
            return run.finish();
        }
        let mut algebra = evaluation.algebra;
        let lemmas = lemmas.get_or_insert_with(|| run.no_lemmas(inputs, sources.len()));
        let problem = Problem {
            goals: &run.goals,
            order: run.open.map(|(statement, _, order)| (statement, order)),
            inputs,
        };
        let blamed = (run.open.map(|it| it.0)).or(run.goals.first().map(|it| it.0));
        let refuse = |halt| refusal(halt, blamed.unwrap_or(0));
        if has_open_sources {
            lemmas.order.sources = sources.to_vec();
        }
        let inferred = problem
            .solve(&mut algebra, lemmas, &mut nogoods)
            .map_err(refuse)?;
        if has_open_sources {
            sources.copy_from_slice(&lemmas.order.sources);
        }
        let listing = match inferred {
            Inferred::NewSources => continue,
            Inferred::Refuted(core) => {
                if let Some(lemma) = core.lemmas.iter().find(|it| !it.is_exact) {
                    return Err(Refusal::Unsupported(lemma.statement, None));
                }
                let goals = (!has_open_sources).then_some(&run.goals[..]);
                let refutation = Refutation::of_core(core, goals, &mut algebra).map_err(refuse)?;
                return Ok(run.ruling(refutation));
            }
            Inferred::Order { listing, in_doubt } => {
                in_doubt.iter().for_each(|&it| run.is_settled[it] = false);
                listing
            }
        };
        if let Some((_, choice, order)) = run.open.filter(|_| inputs.wants_choices()) {
            run.choices[choice] = Some(algebra.split_by_class(order, &listing));
        }
        drop(algebra);
        if run.is_settled.contains(&false) {
            let mut evaluation = Evaluation::new(plan, inputs, sources, false);
            // No goal steered the choice towards a check that fails now, so another might pass it.
            if let Some(Ruling::Forbidden(why, _)) = run.pass(&mut evaluation, Some(&listing))? {
                return Err(Refusal::Unsupported(why.statement, None));
            }
        }
        return run.finish();
    }
}

fn refusal(halt: Halt, statement: usize) -> Refusal {
    match halt {
        Halt::TimedOut => Refusal::TimedOut,
        Halt::Dense(node) => Refusal::Unsupported(statement, (node.0 != NONE).then_some(node)),
    }
}

impl<'a> Run<'a> {
    fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            is_settled: vec![false; plan.statements.len()],
            raised: Vec::new(),
            choices: Vec::new(),
            goals: Vec::new(),
            open: None,
            unsettled: None,
        }
    }

    fn no_lemmas(&self, inputs: &dyn Inputs, events: usize) -> Lemmas {
        Lemmas::new(match self.open.map(|(_, choice, _)| inputs.fixed(choice)) {
            Some(Fixed::Pairs(given)) => OpenOrder::new(events, given),
            _ => OpenOrder::new(events, &[]),
        })
    }

    /// Settles what it can, and gives the ruling if a statement fails. In the second pass, `chosen`
    /// lists the order that was open.
    fn pass(
        &mut self,
        evaluation: &mut Evaluation<'_>,
        chosen: Option<&[u32]>,
    ) -> Result<Option<Ruling>, Refusal> {
        (self.unsettled, self.goals) = (None, Vec::new());
        self.choices.clear();
        for (position, &statement) in self.plan.statements.iter().enumerate() {
            let Statement::Test {
                check,
                holds,
                cause,
            } = statement
            else {
                if !self.choose(evaluation, position, chosen)? {
                    return Ok(Some(self.forbidden(position, Witness::None, Vec::new())));
                }
                continue;
            };
            if self.is_settled[position] {
                continue;
            }
            let truth = evaluation
                .test(holds)
                .map_err(|halt| refusal(halt, position))?;
            let kind = self.plan.description.checks[check].kind;
            let is_reached = self.unsettled.is_none() && self.goals.is_empty();
            self.is_settled[position] = true;
            match (kind, truth) {
                (CheckKind::Flag, Truth::Holds) => self.raised.push(check),
                (_, Truth::Holds) | (CheckKind::Flag, Truth::Fails(..)) => {}
                (CheckKind::Error, Truth::Fails(..)) if is_reached && cause.is_none() => {
                    return Err(Refusal::Failed(check));
                }
                (CheckKind::Require | CheckKind::Implied, Truth::Fails(witness, steps)) => {
                    return Ok(Some(self.forbidden(position, witness, steps)));
                }
                (CheckKind::Require | CheckKind::Implied, Truth::Open(goals, are_enough)) => {
                    self.goals
                        .extend(goals.into_iter().map(|goal| (position, goal)));
                    if !are_enough {
                        self.leave(position, holds);
                    }
                }
                (_, Truth::Unknown(node)) => self.leave(position, node),
                _ => self.leave(position, holds),
            }
            // If this ends the run with an error, what the later checks say does not count.
            if kind == CheckKind::Error && !self.is_settled[position] {
                break;
            }
        }
        Ok(None)
    }

    /// False if the choice has no option.
    fn choose(
        &mut self,
        evaluation: &mut Evaluation<'_>,
        position: usize,
        chosen: Option<&[u32]>,
    ) -> Result<bool, Refusal> {
        let choice = self.choices.len();
        let own = chosen.filter(|_| self.open.is_some_and(|it| it.0 == position));
        let made = evaluation.choose(choice, own, chosen.is_none() && self.open.is_none());
        self.is_settled[position] = true;
        match made.map_err(|halt| refusal(halt, position))? {
            Choice::Impossible => return Ok(false),
            Choice::Made => {}
            Choice::Open(order) => self.open = Some((position, choice, order)),
            Choice::Unknown(node) => self.leave(position, node),
        }
        self.choices.push(evaluation.chosen(choice));
        Ok(true)
    }

    fn leave(&mut self, statement: usize, cause: Node) {
        self.is_settled[statement] = false;
        (self.unsettled).get_or_insert(refusal(Halt::Dense(cause), statement));
    }

    fn finish(self) -> Result<Ruling, Refusal> {
        (self.unsettled).map_or(Ok(Ruling::Allowed(self.raised, self.choices)), Err)
    }

    fn forbidden(&mut self, statement: usize, witness: Witness, steps: Vec<Step>) -> Ruling {
        self.ruling(Refutation::new(statement, witness, steps))
    }

    fn ruling(&mut self, refutation: Refutation) -> Ruling {
        let made = self
            .open
            .map_or(self.choices.len(), |(_, choice, _)| choice);
        self.choices.truncate(made);
        Ruling::Forbidden(refutation, std::mem::take(&mut self.choices))
    }
}
