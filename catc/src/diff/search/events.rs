//! The events that the programs of a sketch may have, as one model sees them.

use std::collections::BTreeMap;

use super::alphabet::View;
use super::circuit::{Circuit, Lit};
use super::comparand::Comparand;
use super::matrix::Matrix;
use super::program::{Dependency, Form};
use super::sketch::{Sketch, cells};
use super::template::{Role, Template};

/// An event that some program of the sketch has. An access or a fence has its own slot, an initial
/// write the first slot on its cell, and any other event the first slot of its instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    pub slot: usize,
    /// Whether it belongs to the branch before that slot.
    pub is_in_branch: bool,
    /// The rank of an access, a fence or an initial write is always 0.
    pub role: Role,
}

/// A template at a slot.
pub struct Instance<'a> {
    pub guard: Lit,
    pub start: usize,
    /// Its form. A branch has none.
    pub form: Option<&'a Form>,
    pub template: &'a Template,
}

pub struct Events<'a> {
    pub comparand: &'a Comparand<'a>,
    pub view: &'a View,
    pub sketch: &'a Sketch<'a>,
    pub scopes: &'a [String],
    pub instances: Vec<Instance<'a>>,
    pub all: Vec<Event>,
    /// For each event, whether the program has it, and how many instances would give it.
    pub present: Vec<(Lit, usize)>,
}

impl<'a> Events<'a> {
    pub fn new(
        circuit: &mut Circuit,
        sketch: &'a Sketch,
        (comparand, view): (&'a Comparand, &'a View),
        scopes: &'a [String],
    ) -> Self {
        let slots = sketch.slots();
        let forms = cells(slots, view.templates.len()).map(|(start, form)| Instance {
            guard: sketch.starts[start][form],
            start,
            form: Some(&sketch.forms[form]),
            template: &view.templates[form],
        });
        let control = &sketch.depends[Dependency::Control as usize];
        let branches = (0..slots).map(|start| Instance {
            guard: circuit.or(control.iter().map(|row| row[start])),
            start,
            form: None,
            template: &view.branch,
        });
        let instances = forms.chain(branches).filter(|it| it.guard != Lit::FALSE);
        // Two models number these alike, so that their gates come out the same.
        let main = |slot| Event {
            slot,
            is_in_branch: false,
            role: Role::Main(0),
        };
        let initial = |slot| Event {
            role: Role::Initial(0),
            ..main(slot)
        };
        let mut events = Self {
            comparand,
            view,
            sketch,
            scopes,
            instances: instances.collect(),
            all: (0..slots)
                .map(main)
                .chain((0..slots).map(initial))
                .collect(),
            present: Vec::new(),
        };
        let mut guards = vec![Vec::new(); events.all.len()];
        for instance in &events.instances {
            for event in instance
                .template
                .roles
                .iter()
                .map(|&role| instance.event(role))
            {
                if !events.all.contains(&event) {
                    events.all.push(event);
                    guards.push(Vec::new());
                }
                guards[events.number(event)].push(instance.guard);
            }
        }
        for (event, guards) in events.all.iter().zip(guards) {
            let (count, any) = (guards.len(), circuit.or(guards));
            let present = match event.role {
                Role::Initial(_) => sketch.is_first(circuit, event.slot),
                Role::Main(_) if any == sketch.is_in(circuit, event.slot, |_, _| true) => Lit::TRUE,
                _ => any,
            };
            events.present.push((present, count));
        }
        events
    }

    pub fn everything(&self, circuit: &mut Circuit) -> Matrix {
        self.set(circuit, |it| it.template.roles.clone())
    }

    /// The pairs of a set's members that pass a test.
    pub fn among(
        &self,
        circuit: &mut Circuit,
        set: &Matrix,
        test: impl Fn(&mut Circuit, Event, Event) -> Lit,
    ) -> Matrix {
        let (members, mut entries) = (Vec::from_iter(set.iter()), Vec::new());
        for (&(a, _, has_a), &(b, _, has_b)) in pairs(&members, &members) {
            let holds = test(circuit, self.all[a], self.all[b]);
            entries.push((a, b, circuit.and([holds, has_a, has_b])));
        }
        Matrix::gather(circuit, entries)
    }

    /// The set of the events that `pick` names in their instances.
    pub fn set(&self, circuit: &mut Circuit, pick: impl Fn(&Instance<'a>) -> Vec<Role>) -> Matrix {
        let members = self.ends(circuit, pick, |_, _| 0).into_iter();
        let entries = members.map(|(event, _, lit)| (event, event, lit)).collect();
        Matrix::gather(circuit, entries)
    }

    /// The events that `pick` names in their instances. Each comes with the slot that `key` gives it,
    /// and the literal that says whether the program has it so.
    pub fn ends(
        &self,
        circuit: &mut Circuit,
        pick: impl Fn(&Instance<'a>) -> Vec<Role>,
        key: impl Fn(&Instance<'a>, Event) -> usize,
    ) -> Vec<(usize, usize, Lit)> {
        let mut guards = BTreeMap::<_, Vec<_>>::new();
        for instance in &self.instances {
            for event in pick(instance).into_iter().map(|role| instance.event(role)) {
                let end = (self.number(event), key(instance, event));
                guards.entry(end).or_default().push(instance.guard);
            }
        }
        let end = |((event, slot), guards): ((usize, usize), Vec<Lit>)| {
            let (present, count) = self.present[event];
            let any = if guards.len() == count {
                Lit::TRUE
            } else {
                circuit.or(guards)
            };
            let needs_both = any == Lit::TRUE || self.all[event].role.is_initial();
            (
                event,
                slot,
                if needs_both {
                    circuit.and([any, present])
                } else {
                    any
                },
            )
        };
        guards.into_iter().map(end).collect()
    }

    pub fn number(&self, event: Event) -> usize {
        let number = self.all.iter().position(|&it| it == event);
        number.expect("every role of a template has an event")
    }
}

impl Instance<'_> {
    pub fn event(&self, role: Role) -> Event {
        let (slot, role) = match role {
            Role::Main(rank) => (self.start + rank, Role::Main(0)),
            Role::Initial(rank) => (self.start + rank, Role::Initial(0)),
            Role::Minor(..) => (self.start, role),
        };
        Event {
            slot,
            is_in_branch: self.form.is_none(),
            role,
        }
    }
}

pub fn pairs<'s, T>(first: &'s [T], second: &'s [T]) -> impl Iterator<Item = (&'s T, &'s T)> {
    cells(first.len(), second.len()).map(|(a, b)| (&first[a], &second[b]))
}
