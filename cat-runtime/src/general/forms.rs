//! cat's forms other than operators and functions: tuples, sets, `try`, `let rec` and `match`.

use super::members::Members;
use super::{Binary, Error, Machine, Outcome, Slot, Value, relations};

impl Machine {
    /// `_`.
    #[inline]
    pub fn universe(&self) -> Value {
        Value::Universe(self.universe.clone())
    }

    /// `(a, b, ...)`.
    #[inline]
    pub fn tuple(&self, items: Vec<Value>) -> Outcome {
        self.spend(4 * items.len())?;
        self.admit(Value::tuple(items))
    }

    /// `{a, b, ...}`.
    #[inline]
    pub fn set(&self, members: Vec<Value>) -> Outcome {
        let add = |set, member| self.binary(Binary::Add, member, set);
        members.into_iter().try_fold(Value::Empty, add)
    }

    /// `try first with second`.
    pub fn attempt(
        &self,
        first: impl FnOnce() -> Outcome,
        second: impl FnOnce() -> Outcome,
    ) -> Outcome {
        match first() {
            Err(error) if !error.is_limit => second(),
            outcome => outcome,
        }
    }

    /// `a ; b ; ...`, where `operand` evaluates the one at a position.
    pub fn sequence(&self, length: usize, operand: impl Fn(usize) -> Outcome) -> Outcome {
        let mut result = None;
        for position in 0..length {
            result = Some(match (result, operand(position)?) {
                (_, Value::Empty) => return Ok(Value::Empty),
                (None, first) => first,
                (Some(before), next) => self.binary(Binary::Sequence, before, next)?,
            });
        }
        Ok(result.unwrap_or(Value::Empty))
    }

    /// `let rec` on `names` values. Gives their last values, or `None` if the `when` test failed.
    ///
    /// `step` evaluates the definition at a position, and at position `names` that test.
    pub fn fixpoint(
        &self,
        names: usize,
        step: impl Fn(usize, &[Slot]) -> Outcome,
    ) -> Result<Option<Vec<Slot>>, Error> {
        let mut slots = vec![Slot::from(Value::Empty); names];
        loop {
            let mut grew = false;
            for position in 0..names {
                let (old, new) = (slots[position].get(self)?, step(position, &slots)?);
                if !new.is_collection() {
                    return Err(Error::expected("a set or relation in `let rec`", &new));
                }
                grew |= !self.is_subset(&new, &old)?;
                slots[position] = new.into();
            }
            if !step(names, &slots)?.truth()? {
                return Ok(None);
            }
            if !grew {
                return Ok(Some(slots));
            }
        }
    }

    /// Whether `test` is true of each member of a set of values, or of a lone tag.
    pub fn for_all(&self, set: Value, test: impl Fn(&[Slot]) -> Outcome) -> Outcome {
        let members = match set {
            Value::Tag(_) => Some(vec![set.clone()]),
            _ => set.to_members(),
        };
        for member in members.ok_or_else(|| Error::expected("a set of values", &set))? {
            self.spend(1)?;
            if !test(&[member.into()])?.truth()? {
                return Ok(Value::Truth(false));
            }
        }
        Ok(Value::Truth(true))
    }

    /// Matches `member ++ rest`, or with `in_three` `below | member ++ rest`.
    ///
    /// Gives the member, the rest and the part below, or `None` if the set is empty.
    #[inline]
    pub fn split(&self, set: Value, in_three: bool) -> Result<Option<[Slot; 3]>, Error> {
        let parts = match &set {
            Value::Empty => None,
            Value::Values(members) => self.split_members(members, in_three)?,
            Value::Set(events) => {
                let build =
                    |part: &[_]| relations::set_of(self.events, part.iter().copied()).into();
                self.split_list(events.iter().collect(), in_three, Value::Event, build)?
            }
            Value::Relation(pairs) => {
                self.spend(relations::words(self.events))?;
                let build =
                    |part: &[_]| relations::relation_of(self.events, part.iter().copied()).into();
                let pair = |(from, to)| Value::Pair(from, to);
                self.split_list(pairs.iter().collect(), in_three, pair, build)?
            }
            other => return Err(Error::expected("a set to match", other)),
        };
        Ok(parts.map(|parts| parts.map(Slot::from)))
    }

    #[inline]
    fn split_members(&self, set: &Members, in_three: bool) -> Result<Option<[Value; 3]>, Error> {
        self.spend(set.height() as usize)?;
        Ok(if in_three {
            set.split_middle().map(|(below, member, rest)| {
                let (below, rest) = (Value::Values(below.clone()), Value::Values(rest.clone()));
                [member.clone(), rest, below]
            })
        } else {
            let parts = set.split_first();
            parts.map(|(member, rest)| [member, Value::Values(rest), Value::Empty])
        })
    }

    fn split_list<T: Copy>(
        &self,
        list: Vec<T>,
        in_three: bool,
        member: impl Fn(T) -> Value,
        build: impl Fn(&[T]) -> Value,
    ) -> Result<Option<[Value; 3]>, Error> {
        self.spend(list.len())?;
        let (below, rest) = list.split_at(if in_three { list.len() / 2 } else { 0 });
        let parts = rest.split_first();
        Ok(parts.map(|(&chosen, rest)| [member(chosen), build(rest), build(below)]))
    }
}
