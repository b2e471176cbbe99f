//! Bounds on what each cell can hold, so that a system-level test forks only on those values.
//!
//! The language starts with a bound that is sure to be wide enough, but for the values that the
//! program computes. The paths that it gives show what is written, which gives the next bound. That
//! grows until the paths write nothing new, and then shrinks. Since it comes down from above, it
//! keeps a write that only happens because it is read.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::path::{Operand, Term, ThreadPath};
use crate::datum::{Base, Datum};

/// How many terms deep a value is followed.
const MAX_DEPTH: u32 = 8;

/// The most values that are kept for a variable, or computed for a term from two others.
const MAX_VALUES: usize = 16;

/// Some of the values of a cell or a term.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holding {
    /// In increasing order.
    pub values: SmallVec<[Datum; 4]>,
    /// Whether it may have others.
    pub is_open: bool,
}

impl Holding {
    fn anything() -> Self {
        Self {
            values: SmallVec::new(),
            is_open: true,
        }
    }

    fn only(datum: Datum) -> Self {
        let mut holding = Self::default();
        holding.insert(datum);
        holding
    }

    pub(super) fn insert(&mut self, datum: Datum) {
        match self.values.binary_search(&datum) {
            _ if datum.base == Base::Undefined => self.is_open = true,
            Err(position) => self.values.insert(position, datum),
            Ok(_) => {}
        }
    }

    fn join(&mut self, other: &Self) {
        self.is_open |= other.is_open;
        other.values.iter().for_each(|&datum| self.insert(datum));
    }

    fn includes(&self, other: &Self) -> bool {
        (self.is_open || !other.is_open) && other.values.iter().all(|it| self.values.contains(it))
    }

    /// Keeps the list finite. A cell of the system lists only what the test names, and no number.
    fn trim(&mut self, is_variable: bool) {
        if !is_variable {
            self.is_open |= self.values.iter().any(|it| it.base == Base::Zero);
            self.values.retain(|it| it.base != Base::Zero);
        } else if self.is_open || self.values.len() > MAX_VALUES {
            *self = Self::anything();
        }
    }
}

/// The bound of each cell that has one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Holdings {
    bounds: BTreeMap<Datum, Holding>,
    /// The cells beyond the variables, with their initial values.
    pub system_cells: BTreeMap<Datum, Datum>,
}

impl Holdings {
    /// Adds a cell that is no variable's. If the program may write it, `written` are the values
    /// that the test names and the cell could take.
    pub fn declare(&mut self, cell: Datum, initial: Datum, written: Option<&[Datum]>) {
        let mut bound = Holding::only(initial);
        bound.is_open = written.is_some();
        written
            .into_iter()
            .flatten()
            .for_each(|&it| bound.insert(it));
        self.bounds.insert(cell, bound);
        self.system_cells.insert(cell, initial);
    }

    /// What a value can be on a path.
    pub fn of(&self, path: &ThreadPath, value: Operand) -> Holding {
        self.evaluate(path, value, MAX_DEPTH)
    }

    /// Whether a value is not zero, if the bounds tell.
    pub fn decide(&self, path: &ThreadPath, value: Operand) -> Option<bool> {
        if self.bounds.is_empty() {
            return None;
        }
        let Holding { values, is_open } = self.of(path, value);
        let may_be_zero = values.contains(&Datum::ZERO);
        (!is_open && (!may_be_zero || values.len() == 1)).then_some(!may_be_zero)
    }

    fn evaluate(&self, path: &ThreadPath, value: Operand, depth: u32) -> Holding {
        let term = match value {
            Operand::Known(datum) => return Holding::only(datum),
            Operand::Term(_) if depth == 0 => return Holding::anything(),
            Operand::Term(term) => path.terms[term as usize],
        };
        let of = |operand| self.evaluate(path, operand, depth - 1);
        let mut result = Holding::default();
        match term {
            Term::Read(read) => {
                let address = path.events.get(read.index()).and_then(|it| it.address);
                let cells = address.map_or(Holding::anything(), of);
                result.is_open = cells.is_open;
                for cell in &cells.values {
                    result.join(self.bounds.get(cell).unwrap_or(&Holding::anything()));
                }
            }
            Term::Extend(width, wide) => {
                let wide = of(wide);
                result.is_open = wide.is_open;
                wide.values
                    .iter()
                    .for_each(|it| result.insert(it.extend(width)));
            }
            Term::Binary(op, a, b) => {
                let (a, b) = (of(a), of(b));
                if a.values.len().min(b.values.len()) > 1
                    && a.values.len() * b.values.len() > MAX_VALUES
                {
                    return Holding::anything();
                }
                result.is_open = a.is_open || b.is_open;
                for &a in &a.values {
                    b.values.iter().for_each(|&b| result.insert(op.apply(a, b)));
                }
            }
            Term::Select(_, a, b) => [a, b].into_iter().for_each(|it| result.join(&of(it))),
        }
        result
    }

    /// Takes the next bounds from the paths that these have given. `variables` are the cells of
    /// the variables that can have a bound, with their initial values.
    pub fn revise(
        &mut self,
        threads: &[Vec<ThreadPath>],
        variables: impl Iterator<Item = (Datum, Datum)>,
    ) -> Revision {
        let cells = variables.chain(self.system_cells.iter().map(|(&cell, &it)| (cell, it)));
        let mut next: BTreeMap<_, _> = cells.map(|(cell, it)| (cell, Holding::only(it))).collect();
        let mut anywhere = Holding::default();
        for path in threads.iter().flatten() {
            for write in path.events.iter().filter(|it| it.kind.writes()) {
                let [cells, values] = [write.address, write.value]
                    .map(|it| it.map_or(Holding::anything(), |it| self.of(path, it)));
                if cells.is_open {
                    anywhere.join(&values);
                }
                for cell in &cells.values {
                    next.get_mut(cell)
                        .into_iter()
                        .for_each(|it| it.join(&values));
                }
            }
        }
        let mut has_grown = false;
        for (cell, bound) in &mut next {
            let (is_variable, old) = (cell.location().is_some(), self.bounds.get(cell));
            bound.join(&anywhere);
            bound.trim(is_variable);
            // What is not known may be a copy of anything that was thought possible.
            old.filter(|_| bound.is_open)
                .into_iter()
                .for_each(|old| bound.join(old));
            bound.trim(is_variable);
            has_grown |= old.is_some_and(|old| !old.includes(bound));
        }
        if has_grown {
            for (cell, bound) in &mut self.bounds {
                bound.join(&next[cell]);
                bound.trim(cell.location().is_some());
            }
            self.bounds.retain(|_, bound| *bound != Holding::anything());
            return Revision::Wider;
        }
        next.retain(|_, bound| *bound != Holding::anything());
        match std::mem::replace(&mut self.bounds, next) == self.bounds {
            true => Revision::Same,
            false => Revision::Narrower,
        }
    }
}

/// How the bounds have changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Revision {
    /// The paths lack some, and must be found again.
    Wider,
    /// Some of the paths may have no execution.
    Narrower,
    Same,
}
