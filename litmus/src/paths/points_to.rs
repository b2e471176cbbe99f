//! What each computed address may be. The answer errs on the side of too much.
//!
//! A value may justify itself through a cycle, so the analysis starts from "any access may touch
//! any location" and narrows. Whatever lies on or after a cycle of data may be anything.

use smallvec::SmallVec;

use super::Memory;
use crate::datum::{Base, Datum, Op, Width};
use crate::deadline::Deadline;
use crate::error::Error;
use crate::thread::path::{Operand, Term, ThreadPath};

/// Above this many numbers, or this many addresses, a set only says that it holds some.
const MAX_LISTED: usize = 64;

/// How often the accesses' locations are narrowed, and how long a chain of copies is followed.
const MAX_ROUNDS: usize = 8;

/// Terms between two checks of the deadline.
const TERMS_BETWEEN_CHECKS: usize = 256;

/// The values that a term may have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Values {
    /// In increasing order.
    pub listed: SmallVec<[Datum; 4]>,
    pub any_number: bool,
    pub any_address: bool,
}

impl Values {
    fn anything() -> Self {
        Self {
            listed: SmallVec::new(),
            any_number: true,
            any_address: true,
        }
    }

    fn only(datum: Datum) -> Self {
        Self {
            listed: smallvec::smallvec![datum],
            ..Self::default()
        }
    }

    fn insert(&mut self, datum: Datum) {
        let any = if datum.base == Base::Zero {
            &mut self.any_number
        } else {
            &mut self.any_address
        };
        match self.listed.binary_search(&datum) {
            Err(_) if self.listed.len() >= MAX_LISTED => *any = true,
            Err(position) if !*any => self.listed.insert(position, datum),
            _ => {}
        }
    }

    fn join(&mut self, other: &Self) {
        self.any_number |= other.any_number;
        self.any_address |= other.any_address;
        other.listed.iter().for_each(|&datum| self.insert(datum));
    }

    /// Whether an access to one of these may touch any location. An undefined address may, so that
    /// it has candidates, and the model decides whether it is an error.
    pub fn may_point_anywhere(&self) -> bool {
        self.any_address || self.listed.last() == Some(&Datum::UNDEFINED)
    }

    fn has_address(&self) -> bool {
        self.any_address || self.listed.iter().any(|datum| datum.base != Base::Zero)
    }

    fn combine(op: Op, a: &Self, b: &Self, word: Width) -> Self {
        let open = |values: &Self| values.any_number || values.any_address;
        if open(a) || open(b) {
            return Self {
                any_address: a.has_address() || b.has_address(),
                ..Self::anything()
            };
        }
        let mut result = Self::default();
        for &a in &a.listed {
            b.listed
                .iter()
                .for_each(|&b| result.insert(op.apply(a, b).extend(word)));
        }
        result
    }

    /// The locations that an access to one of these addresses may touch.
    fn locations(&self, context: Context<'_>) -> impl Iterator<Item = usize> {
        let listed = self
            .listed
            .iter()
            .filter_map(move |&it| context.location(it));
        (0..if self.may_point_anywhere() {
            context.count()
        } else {
            0
        })
            .chain(listed)
    }
}

#[derive(Clone, Copy)]
struct Context<'a> {
    memory: &'a Memory,
    /// How many variables there are.
    variables: usize,
    word: Width,
    deadline: Deadline<'a>,
}

impl Context<'_> {
    /// Each variable counts as a location, and so does each cell of the system.
    fn location(self, address: Datum) -> Option<usize> {
        match address.location() {
            Some(location) => Some(location.0 as usize).filter(|&it| it < self.variables),
            None => Some(
                self.memory.initialised(address)? as usize - self.memory.variable_cells
                    + self.variables,
            ),
        }
    }

    fn count(self) -> usize {
        self.variables + self.memory.initial.len() - self.memory.variable_cells
    }
}

/// The values of each term of each path, with the paths of all threads in one list.
pub(super) fn analyse(
    thread_paths: &[&ThreadPath],
    memory: &Memory,
    word: Width,
    deadline: Deadline<'_>,
) -> Result<Vec<Vec<Values>>, Error> {
    let last = memory.cells.iter().filter_map(|cell| cell.location()).max();
    let context = Context {
        memory,
        variables: last.map_or(0, |last| last.0 as usize + 1),
        word,
        deadline,
    };
    let mut initial = vec![Values::default(); context.count()];
    for (&cell, &value) in memory.cells.iter().zip(&memory.initial) {
        (context.location(cell).into_iter()).for_each(|location| initial[location].insert(value));
    }
    let mut terms: Vec<_> = thread_paths
        .iter()
        .map(|thread_path| vec![Values::anything(); thread_path.terms.len()])
        .collect();
    for _ in 0..MAX_ROUNDS {
        let contents = contents(thread_paths, &terms, &initial, context)?;
        let narrow = |(thread_path, wide): (&&ThreadPath, &Vec<Values>)| {
            let values = evaluate(thread_path, wide, &contents, context)?.into_iter();
            Ok(values
                .map(|values| values.unwrap_or_else(Values::anything))
                .collect())
        };
        let narrowed = thread_paths.iter().zip(&terms).map(narrow);
        let narrowed = narrowed.collect::<Result<Vec<Vec<Values>>, Error>>()?;
        if narrowed == terms {
            break;
        }
        terms = narrowed;
    }
    Ok(terms)
}

/// What each location may hold, if addresses are as in `terms`; `None` after a cycle.
fn contents(
    thread_paths: &[&ThreadPath],
    terms: &[Vec<Values>],
    initial: &[Values],
    context: Context<'_>,
) -> Result<Vec<Option<Values>>, Error> {
    let mut contents = vec![None; initial.len()];
    for _ in 0..MAX_ROUNDS {
        let mut next: Vec<_> = initial.iter().cloned().map(Some).collect();
        for (thread_path, addresses) in thread_paths.iter().zip(terms) {
            let values = evaluate(thread_path, addresses, &contents, context)?;
            for write in thread_path
                .events
                .iter()
                .filter(|event| event.kind.writes())
            {
                let value = write.value.and_then(|value| operand(value, &values));
                for location in targets(write.address, addresses).locations(context) {
                    match (&mut next[location], &value) {
                        (Some(held), Some(value)) => held.join(value),
                        (held, _) => *held = None,
                    }
                }
            }
        }
        if next == contents {
            break;
        }
        contents = next;
    }
    Ok(contents)
}

fn targets(address: Option<Operand>, terms: &[Values]) -> Values {
    match address {
        Some(Operand::Known(datum)) => Values::only(datum),
        Some(Operand::Term(term)) => terms[term as usize].clone(),
        None => Values::default(),
    }
}

fn operand(operand: Operand, terms: &[Option<Values>]) -> Option<Values> {
    match operand {
        Operand::Known(datum) => Some(Values::only(datum)),
        Operand::Term(term) => terms[term as usize].clone(),
    }
}

fn evaluate(
    thread_path: &ThreadPath,
    addresses: &[Values],
    contents: &[Option<Values>],
    context: Context<'_>,
) -> Result<Vec<Option<Values>>, Error> {
    let mut terms: Vec<Option<Values>> = Vec::with_capacity(thread_path.terms.len());
    for (position, &term) in thread_path.terms.iter().enumerate() {
        if position % TERMS_BETWEEN_CHECKS == 0 {
            context.deadline.check()?;
        }
        let value = || {
            let mut result = Values::default();
            match term {
                Term::Read(read) => {
                    let address = thread_path.events[read.index()].address;
                    // An invalid load must leave its thread path a placement, on which it can be
                    // reported.
                    if matches!(address, Some(Operand::Known(fixed)) if context.memory.initialised(fixed).is_none())
                    {
                        return Some(Values::anything());
                    }
                    for location in targets(address, addresses).locations(context) {
                        result.join(contents[location].as_ref()?);
                    }
                }
                Term::Extend(width, of) => {
                    result = operand(of, &terms)?;
                    std::mem::take(&mut result.listed)
                        .into_iter()
                        .for_each(|datum| result.insert(datum.extend(width)));
                }
                Term::Binary(op, a, b) => {
                    result = Values::combine(
                        op,
                        &operand(a, &terms)?,
                        &operand(b, &terms)?,
                        context.word,
                    )
                }
                Term::Select(_, a, b) => {
                    result = operand(a, &terms)?;
                    result.join(&operand(b, &terms)?);
                }
            }
            Some(result)
        };
        terms.push(value());
    }
    Ok(terms)
}
