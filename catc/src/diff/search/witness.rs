//! Confirms by real runs that a program tells the models apart, and shrinks it.

use cat_litmus::builder::Place;
use cat_litmus::{Error, Outcome, State, Test};

use super::alphabet::Alphabet;
use super::comparand::Comparand;
use super::listing::{Listing, Terms};
use super::program::Program;
use crate::diff::own_states;
use crate::explain::clock;

/// A test on which the models differ.
pub struct Witness {
    pub program: Program,
    listing: Listing,
    /// The state that the test asks about.
    terms: Terms,
    difference: Difference,
    /// How many flags both models raise on it.
    pub shared_flags: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    /// Only one model allows the state.
    State,
    Flag,
    /// Both may raise a flag, but only one does in that state.
    FlagInState,
}

impl Witness {
    pub fn differs_in_state(&self) -> bool {
        self.difference == Difference::State
    }

    pub fn test(&self) -> Result<Test, Error> {
        (self.listing).test(&self.terms, self.difference == Difference::FlagInState)
    }
}

pub struct Referee<'a> {
    pub comparands: &'a [Comparand<'a>; 2],
    pub alphabet: &'a Alphabet,
}

impl Referee<'_> {
    /// Runs a program's test, which observes all that it can. One that a model refuses shows nothing.
    pub fn confirm(&self, program: Program) -> Result<Option<Witness>, Error> {
        let Some(listing) = self.alphabet.printer.print(&program) else {
            return Ok(None);
        };
        let mut witness = Witness {
            program,
            terms: listing.terms.clone(),
            listing,
            difference: Difference::State,
            shared_flags: 0,
        };
        let Some([a, b]) = self.outcomes(&witness)? else {
            return Ok(None);
        };
        witness.shared_flags = a.flags().iter().filter(|it| b.flags().contains(it)).count();
        let states = own_states(&a, &b).into_iter().chain(own_states(&b, &a));
        let spelt =
            states.filter_map(|state| Some((!state.satisfies(), terms_of(state, &witness.terms)?)));
        if let Some((_, terms)) = spelt.min_by_key(|it| it.0) {
            return Ok(Some(Witness { terms, ..witness }));
        }
        for difference in [Difference::Flag, Difference::FlagInState] {
            witness.difference = difference;
            if self.differs(&witness)? {
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// Takes away and weakens what it can, and then shortens the condition.
    pub fn shrink(&self, mut witness: Witness) -> Result<Witness, Error> {
        'smaller: loop {
            for program in self.reductions(&witness.program) {
                if let Some(next) = self.confirm(program)?
                    && (next.shared_flags <= witness.shared_flags
                        || next.program.instructions.len() < witness.program.instructions.len())
                {
                    witness = next;
                    continue 'smaller;
                }
            }
            break;
        }
        for position in (0..witness.terms.len()).rev() {
            let term = witness.terms.remove(position);
            let is_idle = match witness.difference {
                // Any condition would do, so it keeps what the reads see.
                Difference::Flag => matches!(term.0, Place::Location(_)),
                _ => true,
            };
            if !is_idle || witness.terms.is_empty() || !self.differs(&witness)? {
                witness.terms.insert(position, term);
            }
        }
        Ok(witness)
    }

    /// The programs that are one step simpler.
    fn reductions(&self, program: &Program) -> Vec<Program> {
        let (all, forms) = (&program.instructions, self.alphabet.forms());
        let mut simpler = Vec::from_iter((0..all.len()).map(|it| program.without(it)));
        let mut edit = |change: &dyn Fn(&mut Program)| {
            simpler.push(program.clone());
            simpler.last_mut().map(change);
        };
        for (position, own) in all.iter().enumerate() {
            for kind in (0..own.depends.len()).filter(|&it| own.depends[it].is_some()) {
                edit(&|it| it.instructions[position].depends[kind] = None);
            }
            let old = &forms[own.form];
            let plainer = forms[..own.form].iter().enumerate().filter(|(_, new)| {
                new.width <= old.width
                    && new.space() == old.space()
                    && new.reads <= old.reads
                    && new.writes <= old.writes
            });
            for (form, _) in plainer {
                edit(&|it| it.replace(position, form, forms));
            }
        }
        simpler.retain(|it| !it.instructions.is_empty());
        simpler
    }

    fn differs(&self, witness: &Witness) -> Result<bool, Error> {
        Ok(self
            .outcomes(witness)?
            .is_some_and(|[a, b]| match witness.difference {
                Difference::State => (a.positive() == 0) != (b.positive() == 0),
                _ => a.flags() != b.flags(),
            }))
    }

    fn outcomes(&self, witness: &Witness) -> Result<Option<[Outcome; 2]>, Error> {
        let test = witness.test()?;
        let [a, b] = self.comparands.each_ref().map(|it| it.run(&test).ok());
        clock::check()?;
        Ok(a.zip(b).map(Into::into))
    }
}

/// The values that a state gives to the places of some terms, if they are numbers.
fn terms_of(state: State, places: &Terms) -> Option<Terms> {
    let term = |(place, _): &(Place, i64)| {
        let value = match place {
            Place::Register(thread, name) => state.get(&format!("{thread}:{name}")),
            Place::Location(name) => state.get(name),
            _ => None,
        };
        Some((place.clone(), value?.as_int()?.try_into().ok()?))
    };
    places.iter().map(term).collect()
}
