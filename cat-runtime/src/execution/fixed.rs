//! Turns what the caller says about `with` variables into the values that the search is given.

use super::handles::NameId;
use super::meanings::find_choice;
use super::{Chosen, Error, Execution};
use crate::general::{Value, relation_of, set_of};
use crate::plan::{Op, Plan};
use crate::search::Options;
use crate::{EventId, Relation};

impl Execution {
    /// The options of a search that keeps to what is fixed. The model sees `events` events.
    pub(super) fn search_options(&self, plan: &Plan, events: usize) -> Result<Options, Error> {
        let (mut options, mut done) = (Options::default(), Vec::new());
        let names = self.extras.fixed.iter().map(|&(name, _)| name);
        for name in names.chain(self.orders.iter().map(|(name, _)| name)) {
            if done.contains(&name) {
                continue;
            }
            done.push(name);
            let choice = find_choice(plan.description(), self.text_of(name))?;
            if options.is_fixed(choice) {
                return Err(Error::AmbiguousVariable(self.text_of(name).to_owned()));
            }
            let has_orders = self.orders.iter().any(|(other, _)| other == name);
            let op = plan.ops[plan.flow.choices[choice].index()];
            match self.fixed_value(name, has_orders, events)? {
                Value::Relation(part) if matches!(op, Op::Member(_)) && has_orders => {
                    options.parts.push((choice, part));
                }
                value => options.given.push((choice, value)),
            }
        }
        Ok(options)
    }

    /// The union of the caller's value and orders, with room for exactly `events` events.
    fn fixed_value(&self, name: NameId, has_orders: bool, events: usize) -> Result<Value, Error> {
        let value = self.extras.fixed.iter().find(|(other, _)| *other == name);
        let mut relation = match (value.map(|(_, value)| value), has_orders) {
            (None, _) => Relation::new(events),
            (Some(Chosen::Relation(given)), _)
                if given.event_count() == events && events == self.events.len() =>
            {
                given.clone()
            }
            (Some(Chosen::Relation(given)), _) => {
                self.check_known(&mut given.iter().map(|(from, to)| from.max(to)))?;
                relation_of(events, given.iter())
            }
            (Some(Chosen::Set(given)), false) => {
                self.check_known(&mut given.iter())?;
                return Ok(set_of(events, given.iter()).into());
            }
            (Some(&Chosen::Event(event)), false) => {
                return self.record(event).map(|_| Value::Event(event));
            }
            (Some(&Chosen::Pair(from, to)), false) => {
                return (self.record(from).and(self.record(to))).map(|_| Value::Pair(from, to));
            }
            (Some(_), _) => return Err(Error::BadValue(self.text_of(name).to_owned())),
        };
        for (_, order) in self.orders.iter().filter(|&(other, _)| other == name) {
            self.check_known(&mut order.iter().copied())?;
            relation.insert_order(&mut order.iter().copied());
        }
        Ok(relation.into())
    }

    fn check_known(&self, events: &mut dyn Iterator<Item = EventId>) -> Result<(), Error> {
        for event in events {
            self.record(event)?;
        }
        Ok(())
    }
}
