//! Gives the value of a relation that a model names, such as `hb`.

use std::ops::ControlFlow;

use super::method::total_orders;
use super::reading::Reading;
use super::search::ExecutionProgram;
use super::{Chosen, Error, Execution};
use crate::compiled::nodes_under;
use crate::general::Value;
use crate::plan::{Op, Plan, PlanBuilder};
use crate::search::Options;
use crate::sparse::Ruling;
use crate::{Description, Evaluator, Relation};

impl Evaluator<'_> {
    /// The value on an execution of a relation that the model's checks use, such as `hb`, `fr`,
    /// `co` or `po`. The `with` variables have the values that [`judge`](Self::judge) gives, so
    /// the execution may be a forbidden one.
    ///
    /// Of several definitions of one name at the top level, this takes the last.
    pub fn relation(&mut self, execution: &Execution, name: &str) -> Result<Relation, Error> {
        self.with_scratch(|this, scratch| {
            this.read(scratch, execution)?;
            scratch.reading.check_size(execution)?;
            execution.check_sources()?;
            let reading = &scratch.reading;
            let relation = Chosen::Relation(this.find_relation(reading, execution, name)?);
            match reading.registers.conceal(relation, execution.events.len()) {
                Chosen::Relation(relation) => Ok(relation),
                _ => unreachable!("concealing keeps a value's type"),
            }
        })
    }

    fn find_relation(
        &mut self,
        reading: &Reading,
        x: &Execution,
        name: &str,
    ) -> Result<Relation, Error> {
        let (model, unknown) = (self.description(), || {
            Error::UnknownRelation(name.to_owned())
        });
        let definitions = self.plan().definitions.as_deref().ok_or_else(unknown)?;
        let (plan, mut names) = (&definitions.plan, definitions.names.iter());
        let &(_, node) = names.find(|(it, _)| it == name).ok_or_else(unknown)?;

        // A choice is an input after the model's own.
        let mut is_needed = vec![false; plan.ops.len()];
        nodes_under(plan, &[node], &mut is_needed);
        let needed = plan.ops.iter().zip(&is_needed).filter_map(|it| match it {
            (&Op::RelationInput(input), true) => (input as usize).checked_sub(model.inputs.len()),
            _ => None,
        });
        let mut choices = Vec::new();
        if let Some(last) = needed.max() {
            choices = self.choices_of(reading, x)?;
            if last >= choices.len() {
                return Err(Error::NotChosen(model.choices[last].name.clone()));
            }
        }
        let (plan, mut value) = (&only(plan, &is_needed), Relation::default());
        let visit = &mut |candidate: &mut dyn crate::search::Candidate| {
            value = candidate.relation(node);
            ControlFlow::Break(())
        };
        let program = ExecutionProgram::new(reading, x, &choices, visit);
        (self.memo.limits)
            .within(|| program.run(&mut Evaluator::of_plan(plan), &Options::default()))?;
        Ok(value)
    }

    /// The values of the `with` variables in the verdict, on all the events that the model sees.
    fn choices_of(
        &mut self,
        reading: &Reading,
        x: &Execution,
    ) -> Result<Vec<Option<Value>>, Error> {
        let (count, mut choices) = (self.description().choices.len(), Vec::new());
        if let Some(Ruling::Allowed(_, orders)) =
            self.rule_sparsely(reading, x, None, &mut Vec::new())?
        {
            let value = |lists: Vec<_>| total_orders(&lists, reading.events(x).len()).into();
            return Ok(orders.into_iter().map(|lists| lists.map(value)).collect());
        }
        let (_, refutation) = self.search_choices(reading, x, true, &mut |candidate| {
            choices.extend((0..count).map(|choice| candidate.chosen(choice)));
            ControlFlow::Break(())
        })?;
        Ok(refutation.map_or(choices, |why| why.choices))
    }
}

/// A plan in which the other nodes cost nothing.
fn only(plan: &Plan, is_needed: &[bool]) -> Plan {
    let mut builder = PlanBuilder::new(Description::default());
    for (&op, &is_needed) in plan.ops.iter().zip(is_needed) {
        builder.nodes(&[if is_needed { op } else { Op::Constant(true) }]);
    }
    for each in plan.loops.iter().filter(|each| is_needed[each.nodes.start]) {
        builder.loops(std::slice::from_ref(each));
    }
    builder.finish()
}
