//! Learns which events an instruction makes, by running tiny tests that hold it.
//!
//! So the meaning of instructions stays in `cat-litmus` alone, with its dialects, variants and
//! macro files.

use std::ops::ControlFlow;

use cat_litmus::{Error, Event, EventKind, Runner};
use cat_runtime::predefined::{self, Definition};

use super::comparand::Comparand;
use super::listing::{Listing, Printer};
use super::program::{Dependency, Instruction, OPERANDS, Program};

/// Names an event among those of one instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The initial write of one of its cells, by rank.
    Initial(usize),
    /// One of its accesses and fences, by rank.
    Main(usize),
    /// A register event or a branch, by its rank among those of its kind.
    Minor(EventKind, usize),
}

/// What one model sees of one instruction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Template {
    pub roles: Vec<Role>,
    /// The events that are on its location.
    pub located: Vec<Role>,
    /// The events that `rf` enters, and those that it may leave.
    pub reads: Vec<Role>,
    pub writes: Vec<Role>,
    /// For each of the model's inputs, its pairs among these events. A set is its identity.
    pub pairs: Vec<Vec<(Role, Role)>>,
    /// The inputs that carry a dependency out of it, each with an event where that starts.
    pub sources: Vec<(usize, Role)>,
    /// For each kind of dependency, the inputs that carry it in, each with an event where it ends.
    pub targets: [Vec<(usize, Role)>; 3],
}

impl Role {
    pub fn is_initial(self) -> bool {
        matches!(self, Self::Initial(_))
    }
}

impl Template {
    pub fn width(&self) -> usize {
        let is_main = |role: &&Role| matches!(role, Role::Main(_));
        self.roles.iter().filter(is_main).count()
    }
}

/// The intended execution of a small program.
pub struct Sample {
    listing: Listing,
    events: Vec<Event>,
    /// The pairs of each input, if the language binds it.
    pub inputs: Vec<Option<Vec<(usize, usize)>>>,
}

pub struct Prober<'a> {
    pub comparand: &'a Comparand<'a>,
    pub printer: &'a Printer,
}

impl Prober<'_> {
    /// One thread of these forms, in which the last instruction has some dependencies on the first.
    fn program(forms: &[usize], dependencies: &[Dependency]) -> Program {
        let instruction = |(position, &form)| Instruction {
            form,
            location: position,
            depends: Dependency::ALL.map(|kind| {
                (position + 1 == forms.len() && dependencies.contains(&kind)).then_some(0)
            }),
            ..Instruction::default()
        };
        Program {
            instructions: forms.iter().enumerate().map(instruction).collect(),
            scopes: Vec::new(),
        }
    }

    /// Runs [`Self::program`]. It fails if the model refuses that, and gives nothing if the
    /// language cannot spell it.
    pub fn sample(
        &self,
        forms: &[usize],
        dependencies: &[Dependency],
    ) -> Result<Option<Sample>, Error> {
        let Some(listing) = self.printer.print(&Self::program(forms, dependencies)) else {
            return Ok(None);
        };
        let (comparand, test) = (self.comparand, listing.test(&listing.terms, false)?);
        comparand.run(&test)?;
        let mut found = None;
        Runner::new(&comparand.unchecked, &comparand.options).visit(&test, |execution| {
            if !execution.state().satisfies() {
                return ControlFlow::Continue(());
            }
            let inputs = comparand.inputs().iter().enumerate();
            let inputs = inputs.map(|(position, input)| match input.kind.is_relation() {
                true => Some(execution.input_relation(position)?.iter().collect()),
                false => Some(
                    execution
                        .input_set(position)?
                        .iter()
                        .map(|it| (it, it))
                        .collect(),
                ),
            });
            found = Some((execution.events(), inputs.collect()));
            ControlFlow::Break(())
        })?;
        Ok(found.map(|(events, inputs)| Sample {
            listing,
            events,
            inputs,
        }))
    }

    /// The template of a form by itself.
    pub fn alone(&self, form: usize) -> Result<Option<Template>, Error> {
        let sample = self.sample(&[form], &[])?;
        Ok(sample.map(|it| it.template(&self.roles(&it, &it.listing.bodies[0]))))
    }

    /// Adds the dependencies that a form can have on `load`, and that `store` can have on it.
    /// One that the model refuses is left out.
    pub fn add_dependencies(
        &self,
        template: &mut Template,
        form: usize,
        [load, store]: [usize; 2],
    ) {
        let (own, syntax) = (&self.printer.forms[form], &self.printer.syntax);
        let stores = OPERANDS.iter().any(|it| own.has(it));
        for (kind, is_possible) in [
            (Dependency::Address, own.has("addr")),
            (Dependency::Data, stores),
        ] {
            if is_possible && let Ok(Some(sample)) = self.sample(&[load, form], &[kind]) {
                let roles = self.roles(&sample, &sample.listing.bodies[1]);
                template.targets[kind as usize] = self.crossings(&sample, &roles, true);
            }
        }
        let spelt = [
            syntax.dependent_address.is_some(),
            syntax.dependent_value.is_some(),
            true,
        ];
        for kind in Dependency::ALL
            .into_iter()
            .filter(|&it| own.has_result() && spelt[it as usize])
        {
            if let Ok(Some(sample)) = self.sample(&[form, store], &[kind]) {
                let roles = self.roles(&sample, &sample.listing.bodies[0]);
                let mut new = self.crossings(&sample, &roles, false);
                new.retain(|it| !template.sources.contains(it));
                template.sources.extend(new);
            }
        }
    }

    /// The template of the branch that makes a control dependency.
    pub fn branch(&self, forms: [usize; 2]) -> Option<Template> {
        let sample = self.sample(&forms, &[Dependency::Control]).ok()??;
        let roles = self.roles(&sample, &sample.listing.branches);
        let mut template = sample.template(&roles);
        template.targets[Dependency::Control as usize] = self.crossings(&sample, &roles, true);
        Some(template)
    }

    /// The role of each event that comes from some lines.
    fn roles(&self, sample: &Sample, lines: &str) -> Vec<Option<Role>> {
        // Most models see branches, but ask nothing of them. Each would slow the search.
        let names = [
            "BCC",
            "PRED",
            "rf-reg",
            "iico_data",
            "iico_ctrl",
            "iico_order",
        ];
        let has_minors = self.comparand.description().sees_registers
            || names
                .iter()
                .any(|name| self.comparand.input(name).is_some());
        let own = Vec::from_iter(sample.events.iter().filter(|it| comes_from(it, lines)));
        let (mut kinds, mut initials, mut mains) = (Vec::new(), 0.., 0..);
        let role = |event: &Event| {
            if event.thread.is_none() {
                let is_accessed = own.iter().any(|it| it.location == event.location);
                is_accessed.then(|| initials.next().map(Role::Initial))?
            } else if !comes_from(event, lines) {
                None
            } else if event.is_main() {
                mains.next().map(Role::Main)
            } else {
                let rank = kinds.iter().filter(|&&kind| kind == event.kind).count();
                kinds.push(event.kind);
                has_minors.then_some(Role::Minor(event.kind, rank))
            }
        };
        sample.events.iter().map(role).collect()
    }

    /// The ends, among the events with roles, of the dependencies that enter or leave them.
    fn crossings(
        &self,
        sample: &Sample,
        roles: &[Option<Role>],
        enter: bool,
    ) -> Vec<(usize, Role)> {
        let mut ends = Vec::new();
        for (position, input) in self.comparand.inputs().iter().enumerate() {
            use Definition::*;
            let definition = predefined::find(&input.name).map(|it| it.definition);
            if !matches!(
                definition,
                Some(Addr | Data | Ctrl | Depend | RegisterReadsFrom)
            ) {
                continue;
            }
            for &(from, to) in sample.inputs[position].iter().flatten() {
                let (inner, outer) = if enter { (to, from) } else { (from, to) };
                if let (Some(role), None) = (roles[inner], roles[outer])
                    && !comes_from(&sample.events[outer], &sample.listing.constants)
                    && !ends.contains(&(position, role))
                {
                    ends.push((position, role));
                }
            }
        }
        ends
    }
}

impl Sample {
    fn template(&self, roles: &[Option<Role>]) -> Template {
        let those = |is_wanted: fn(&Event) -> bool| {
            let events = self.events.iter().zip(roles);
            Vec::from_iter(events.filter_map(|(event, role)| role.filter(|_| is_wanted(event))))
        };
        let among = |pairs: &Option<Vec<(usize, usize)>>| {
            let pairs = pairs.iter().flatten();
            Vec::from_iter(pairs.filter_map(|&(from, to)| Some((roles[from]?, roles[to]?))))
        };
        Template {
            roles: those(|_| true),
            located: those(|it| it.location.is_some() && (it.is_main() || it.thread.is_none())),
            reads: those(|it| matches!(it.kind, EventKind::Read | EventKind::ReadModifyWrite)),
            writes: those(|it| {
                it.is_main() && matches!(it.kind, EventKind::Write | EventKind::ReadModifyWrite)
            }),
            pairs: self.inputs.iter().map(among).collect(),
            ..Template::default()
        }
    }
}

/// A probe's instructions differ in their locations and registers, so their texts tell them apart.
fn comes_from(event: &Event, lines: &str) -> bool {
    !event.text.is_empty() && lines.contains(&event.text)
}
