//! Turns what the caller says about `with` variables into the values that the search is given.

use super::derive::add_order;
use super::{Chosen, Error, Execution, Fixed};
use crate::general::{Value, relation_of, set_of};
use crate::plan::{Op, Plan};
use crate::search::Options;
use crate::{Description, Relation};

impl Execution {
    /// The options of a search that keeps to what is fixed.
    pub(super) fn search_options(&self, plan: &Plan) -> Result<Options, Error> {
        let mut options = Options::default();
        for (variable, fixed) in &self.fixed {
            let choice = find_choice(plan.description(), variable)?;
            if options.is_fixed(choice) {
                return Err(Error::AmbiguousVariable(variable.clone()));
            }
            let op = plan.ops[plan.flow.choices[choice].index()];
            match self.fixed_value(variable, fixed)? {
                Value::Relation(part)
                    if matches!(op, Op::Member(_)) && !fixed.orders.is_empty() =>
                {
                    options.parts.push((choice, part));
                }
                value => options.given.push((choice, value)),
            }
        }
        Ok(options)
    }

    /// The caller's value, with room for exactly this execution's events.
    fn fixed_value(&self, variable: &str, fixed: &Fixed) -> Result<Value, Error> {
        let events = self.events.len();
        let mut relation = match (&fixed.value, fixed.orders.is_empty()) {
            (None, _) => Relation::new(events),
            (Some(Chosen::Relation(given)), _)
                if given.event_count() == events && events == self.given_events() =>
            {
                given.clone()
            }
            (Some(Chosen::Relation(given)), _) => {
                self.check_known(given.iter().map(|(from, to)| from.max(to)))?;
                relation_of(events, given.iter())
            }
            (Some(Chosen::Set(given)), true) => {
                self.check_known(given.iter())?;
                return Ok(set_of(events, given.iter()).into());
            }
            (&Some(Chosen::Event(event)), true) => {
                return self.check_known([event]).map(|()| Value::Event(event));
            }
            (&Some(Chosen::Pair(from, to)), true) => {
                return self.check_known([from, to]).map(|()| Value::Pair(from, to));
            }
            (Some(_), _) => return Err(Error::BadValue(variable.to_owned())),
        };
        for order in &fixed.orders {
            self.check_known(order.iter().copied())?;
            add_order(&mut relation, order);
        }
        Ok(relation.into())
    }
}

/// The position of the choice that `S` or `S#2` names.
fn find_choice(model: &Description, variable: &str) -> Result<usize, Error> {
    let (name, number) = variable
        .split_once('#')
        .map_or((variable, None), |(name, number)| (name, Some(number)));
    let mut named = (0..model.choices.len()).filter(|&choice| model.choices[choice].name == name);
    let found = match number {
        Some(number) => number
            .parse()
            .ok()
            .and_then(|number: usize| named.nth(number.checked_sub(1)?)),
        None if named.clone().count() > 1 => {
            return Err(Error::AmbiguousVariable(variable.to_owned()));
        }
        None => named.next(),
    };
    found.ok_or_else(|| Error::UnknownVariable(variable.to_owned()))
}
