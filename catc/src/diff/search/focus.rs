//! Narrows the search to the instructions that an edit is about.
//!
//! Most of a large model is idle without its special instructions, so such a circuit is small, and
//! a search in it gets several events further. It proves nothing about the other tests.

use cat_litmus::Error;

use super::circuit::{Circuit, Lit};
use super::gap::Gap;
use super::miter::{Miter, Proof};
use super::program::{Form, Space};
use super::sketch::Sketch;
use super::solver::{Answer, Solver};
use super::witness::Referee;

/// The shapes in which examples are sought, and what each example must show. It is hard to carry
/// an edit all the way up, and a long pattern needs a long thread.
const TRIALS: [(&[usize], Proof); 3] = [
    (&[3, 3], Proof::Edit),
    (&[3, 3], Proof::Operands),
    (&[6, 3], Proof::Edit),
];
const ROUNDS: usize = 3;

/// The conflicts for a first example, and for one that does without a further form.
const CONFLICTS: [u64; 2] = [3000, 300];

/// Part of all that could be searched.
#[derive(Clone)]
pub struct Focus {
    /// The model that is to allow the execution.
    pub side: usize,
    /// For each form, whether a program may have it.
    pub forms: Vec<bool>,
    /// Positions in that side's gap.
    pub symptoms: Vec<usize>,
}

impl Focus {
    pub fn whole(referee: &Referee, gap: &Gap, side: usize) -> Self {
        Self {
            side,
            forms: vec![true; referee.alphabet.forms().len()],
            symptoms: (0..gap.symptoms.len()).collect(),
        }
    }

    /// For each symptom, the common forms and as few others as carry an edit up to its check.
    pub fn narrow(&self, referee: &Referee, gap: &Gap) -> Result<Vec<Self>, Error> {
        let mut needs = vec![None::<Vec<bool>>; gap.symptoms.len()];
        for (shape, proof) in TRIALS.into_iter().filter(|_| !gap.clues.is_empty()) {
            let circuit = &mut Circuit::new(Vec::new());
            let sketch = Sketch::new(circuit, referee.alphabet, &self.forms, shape);
            let clues = Miter::new(circuit, referee, &sketch, self.side, ROUNDS)?
                .clues(circuit, gap, proof);
            let mut examples = Examples {
                circuit,
                sketch: &sketch,
                solver: Solver::new(0),
            };
            for (need, (_, clue)) in needs.iter_mut().zip(&gap.symptoms) {
                let known = need.clone().unwrap_or_else(|| common(sketch.forms));
                *need = clue
                    .and_then(|it| examples.fewest_forms(clues[it], &known))
                    .or(need.take());
            }
        }
        let mut foci = Vec::<Self>::new();
        for (symptom, forms) in needs
            .into_iter()
            .enumerate()
            .filter_map(|(it, need)| Some((it, need?)))
        {
            match foci.iter_mut().find(|it| it.forms == forms) {
                Some(focus) => focus.symptoms.push(symptom),
                None => foci.push(Self {
                    side: self.side,
                    forms,
                    symptoms: vec![symptom],
                }),
            }
        }
        let twins = foci
            .iter()
            .filter_map(|it| it.with_srcu(referee.alphabet.forms()));
        foci.extend(Vec::from_iter(twins));
        foci.retain(|it| it.forms != self.forms);
        Ok(foci)
    }

    /// The same with SRCU in place of RCU. The ends of its sections are accesses too, so a test
    /// with them may need fewer events.
    fn with_srcu(&self, forms: &[Form]) -> Option<Self> {
        let has =
            |own| (0..forms.len()).any(|it| self.forms[it] && family(&forms[it]) == Some(own));
        let swapped = forms
            .iter()
            .zip(&self.forms)
            .map(|(form, &is_allowed)| match family(form) {
                Some(Family::Rcu) => false,
                Some(Family::Srcu) => true,
                _ => is_allowed,
            });
        let has_srcu = forms.iter().any(|it| family(it) == Some(Family::Srcu));
        (has_srcu && has(Family::Rcu) && !has(Family::Srcu)).then(|| Self {
            forms: swapped.collect(),
            ..self.clone()
        })
    }

    /// For each family of instructions, a focus on that, on the barriers, and on all that some
    /// narrower ones have. An edit may show only beside instructions that it does not mention.
    pub fn families(&self, forms: &[Form], narrower: &[Self]) -> Vec<Self> {
        let (common, mut foci) = (common(forms), Vec::<Self>::new());
        let is_shared = |form: usize| {
            common[form]
                || family(&forms[form]).is_none()
                || narrower.iter().any(|it| it.forms[form])
        };
        for own in (0..forms.len())
            .filter(|&it| !is_shared(it))
            .map(|it| family(&forms[it]))
        {
            let wider = Vec::from_iter(
                (0..forms.len()).map(|it| is_shared(it) || family(&forms[it]) == own),
            );
            if wider != self.forms && foci.iter().all(|it| it.forms != wider) {
                foci.push(Self {
                    forms: wider,
                    ..self.clone()
                });
            }
        }
        foci
    }

    /// A focus on locks alone, if there are any. A model may build their `rf` and `co` itself, and
    /// then a rule that is idle on variables is not on them.
    pub fn locks(&self, forms: &[Form]) -> Option<Self> {
        let forms = Vec::from_iter(forms.iter().map(|it| family(it) == Some(Family::Locks)));
        forms.contains(&true).then(|| Self {
            forms,
            ..self.clone()
        })
    }
}

struct Examples<'a> {
    circuit: &'a mut Circuit,
    sketch: &'a Sketch<'a>,
    solver: Solver,
}

impl Examples<'_> {
    /// The `known` forms, and as few others as an example of `goal` needs.
    fn fewest_forms(&mut self, goal: Lit, known: &[bool]) -> Option<Vec<bool>> {
        if self.forms_used(goal, known, CONFLICTS[1]).is_some() {
            return Some(known.to_vec());
        }
        let mut allowed = vec![true; known.len()];
        let mut used = self.forms_used(goal, &allowed, CONFLICTS[0])?;
        // Where an access or a fence would do, the fence makes the smaller circuit.
        let (forms, mut others) = (self.sketch.forms, Vec::from_iter((0..known.len()).rev()));
        others.sort_by_key(|&it| forms[it].space().is_none());
        for form in others.into_iter().filter(|&it| !known[it]) {
            allowed[form] = false;
            if used[form] {
                match self.forms_used(goal, &allowed, CONFLICTS[1]) {
                    Some(others) => used = others,
                    None => allowed[form] = true,
                }
            }
        }
        let is_partner =
            |form: usize| (0..forms.len()).any(|it| allowed[it] && are_partners(forms, it, form));
        Some(
            (0..forms.len())
                .map(|it| allowed[it] || is_partner(it))
                .collect(),
        )
    }

    fn forms_used(&mut self, goal: Lit, allowed: &[bool], conflicts: u64) -> Option<Vec<bool>> {
        let starts = |form: usize| self.sketch.starts.iter().map(move |row| row[form]);
        let banned = (0..allowed.len())
            .filter(|&it| !allowed[it])
            .flat_map(starts);
        let goal = self.circuit.and(banned.map(|it| !it).chain([goal]));
        self.solver.allow(conflicts);
        let Answer::Satisfied(values) = self.solver.solve(self.circuit, goal) else {
            return None;
        };
        Some(
            (0..allowed.len())
                .map(|form| starts(form).any(|it| values.holds(it)))
                .collect(),
        )
    }
}

/// The forms that most cycles are made of: the two plainest loads and stores, and a full fence.
fn common(forms: &[Form]) -> Vec<bool> {
    let fence = forms.iter().position(|it| it.is_full_fence());
    let fence = fence.or(forms.iter().rposition(|it| it.space().is_none()));
    let is_common = |form| Some(form) == fence || rank(forms, form).is_some_and(|it| it < 2);
    (0..forms.len()).map(is_common).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    LoadsAndStores,
    Updates,
    Locks,
    Rcu,
    Srcu,
}

/// A mere barrier has none.
pub fn family(form: &Form) -> Option<Family> {
    Some(match form.space() {
        None if form.is_rcu() => Family::Rcu,
        None => return None,
        Some(Space::Lock) => Family::Locks,
        Some(Space::Srcu) => Family::Srcu,
        Some(Space::Variable) if form.reads && form.writes || form.has("miss") => Family::Updates,
        Some(Space::Variable) => Family::LoadsAndStores,
    })
}

/// Whether `b` is used with `a`: a load and a store of one rank, a lock and its unlock, or two
/// parts of RCU or of SRCU.
fn are_partners(forms: &[Form], a: usize, b: usize) -> bool {
    family(&forms[a]) == family(&forms[b])
        && match family(&forms[b]) {
            Some(Family::LoadsAndStores) => rank(forms, a) == rank(forms, b),
            Some(Family::Locks) => !forms[b].has("zero") && !forms[b].has("one"),
            Some(Family::Rcu | Family::Srcu) => true,
            Some(Family::Updates) | None => false,
        }
}

/// How many plainer loads a load has, or stores a store.
pub fn rank(forms: &[Form], form: usize) -> Option<usize> {
    let kind = |it: &Form| (family(it) == Some(Family::LoadsAndStores)).then_some(it.reads);
    let own = kind(&forms[form])?;
    Some(
        forms[..form]
            .iter()
            .filter(|it| kind(it) == Some(own))
            .count(),
    )
}
