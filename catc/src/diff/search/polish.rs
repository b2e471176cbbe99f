//! Ranks the tests of one size by how plain they are.
//!
//! The solver is as glad of a test made of exotic instructions as of message passing. A reader is not.

use super::focus::{Family, Focus, family, rank};
use super::gap::{Gap, Symptom};
use super::program::Form;
use super::witness::Witness;

/// The less, the plainer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Grade {
    /// Whether both models raise one flag, as on an unlock that has no lock.
    is_flawed: bool,
    /// Whether they differ only in a flag.
    is_flag: bool,
    accesses: Accesses,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Accesses {
    Plainest,
    LoadsAndStores,
    Any,
}

impl Grade {
    pub fn of(witness: &Witness, forms: &[Form]) -> Self {
        let each = witness
            .program
            .instructions
            .iter()
            .map(|it| accesses(forms, it.form));
        Self {
            is_flawed: witness.shared_flags > 0,
            is_flag: !witness.differs_in_state(),
            accesses: each.max().unwrap_or(Accesses::Plainest),
        }
    }

    /// The grades without a flaw, from the best.
    pub fn flawless() -> impl Iterator<Item = Self> {
        let all = [Accesses::Plainest, Accesses::LoadsAndStores, Accesses::Any];
        [false, true].into_iter().flat_map(move |is_flag| {
            all.map(|accesses| Self {
                is_flawed: false,
                is_flag,
                accesses,
            })
        })
    }

    /// Where a test of this grade may be, unless no symptom gives one. Any exotic instruction
    /// must be in the focus that had a test.
    pub fn focus(self, fruitful: &Focus, gap: &Gap, forms: &[Form]) -> Option<Focus> {
        let is_wanted = |form: usize| match accesses(forms, form) {
            Accesses::Any => self.accesses == Accesses::Any && fruitful.forms[form],
            other => other <= self.accesses,
        };
        let is_flag = |symptom: usize| matches!(gap.symptoms[symptom].0, Symptom::Lacks(_));
        let symptoms =
            Vec::from_iter((0..gap.symptoms.len()).filter(|&it| is_flag(it) == self.is_flag));
        (!symptoms.is_empty()).then(|| Focus {
            side: fruitful.side,
            forms: (0..forms.len()).map(is_wanted).collect(),
            symptoms,
        })
    }
}

fn accesses(forms: &[Form], form: usize) -> Accesses {
    match (family(&forms[form]), rank(forms, form)) {
        (None, _) | (_, Some(0)) => Accesses::Plainest,
        (Some(Family::LoadsAndStores), _) => Accesses::LoadsAndStores,
        _ => Accesses::Any,
    }
}
