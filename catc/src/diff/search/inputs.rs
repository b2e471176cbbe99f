//! The predefined sets and relations, on the events of a sketch.
//!
//! What holds within an instruction comes from its template. What holds between two comes from
//! the definition of the name.

use cat_runtime::description::InputKind;
use cat_runtime::predefined::{self, Auxiliary, Definition};

use super::circuit::{Circuit, Lit};
use super::events::{Event, Events, Instance, pairs};
use super::matrix::Matrix;
use super::program::{Dependency, Form};
use super::template::Role;

impl<'a> Events<'a> {
    /// The value of one of the model's inputs.
    pub fn input(&self, circuit: &mut Circuit, position: usize) -> Matrix {
        let (input, sketch) = (&self.comparand.inputs()[position], self.sketch);
        let inside = self.inside(circuit, position);
        if !self.view.bound[position] || !input.kind.is_relation() {
            return inside;
        }
        let thread = |it: Event| (!it.role.is_initial()).then(|| sketch.threads[it.slot]);
        let universe = self.comparand.input("_").map(|it| self.inside(circuit, it));
        let universe = universe.unwrap_or_default();
        if input.kind == InputKind::Scope {
            let level = self.scopes.iter().position(|it| *it == input.name);
            return self.among(circuit, &universe, |_, a, b| {
                match (level, thread(a), thread(b)) {
                    (Some(0), Some(_), Some(_)) => Lit::TRUE,
                    (Some(level), Some(a), Some(b)) => sketch.same_scope[level - 1][a][b],
                    _ => Lit::FALSE,
                }
            });
        }
        let definition = match Auxiliary::named(&input.name) {
            Some(Auxiliary::BeforeFence | Auxiliary::AfterFence) => Some(Definition::ProgramOrder),
            _ => predefined::find(&input.name).map(|it| it.definition),
        };
        let is_internal = |a, b| thread(a).is_some() && thread(a) == thread(b);
        let between = match definition {
            Some(Definition::Internal) => {
                return self.among(circuit, &universe, |_, a, b| is_internal(a, b).into());
            }
            Some(Definition::External) => self.among(circuit, &universe, |_, a, b| {
                (thread(a) != thread(b)).into()
            }),
            Some(Definition::ProgramOrder) => self.among(circuit, &universe, |circuit, a, b| {
                if !is_internal(a, b) || (a.slot, !a.is_in_branch) >= (b.slot, !b.is_in_branch) {
                    Lit::FALSE
                } else if a.is_in_branch || b.is_in_branch {
                    Lit::TRUE
                } else {
                    !sketch.together(circuit, a.slot, b.slot)
                }
            }),
            Some(definition @ (Definition::SameLocation | Definition::SameOffset)) => {
                let located = self.set(circuit, |it| it.template.located.clone());
                let pairs = self.among(circuit, &located, |_, a, b| match definition {
                    _ if a.slot == b.slot => Lit::TRUE,
                    Definition::SameLocation => sketch.same_cell[a.slot][b.slot],
                    _ => sketch.same_offset[a.slot][b.slot],
                });
                let is_minor = |it: usize| matches!(self.all[it].role, Role::Minor(..));
                return inside
                    .map(circuit, |a, b| (a, b, is_minor(a).into()))
                    .union(&pairs, circuit);
            }
            Some(Definition::Ctrl) => self.control(circuit, position, &universe),
            _ => self.dependencies(circuit, position),
        };
        inside.union(&between, circuit)
    }

    pub fn reads_from(&self, circuit: &mut Circuit) -> Matrix {
        let (sketch, mut entries) = (self.sketch, Vec::new());
        let writes = self.writes(circuit);
        for (read, first, reads) in self.reads(circuit) {
            for &(write, last, writes) in &writes {
                entries.push((
                    write,
                    read,
                    circuit.and([sketch.reads_from[last][first], reads, writes]),
                ));
            }
            for slot in 0..=first {
                let initial = sketch.slots() + slot;
                let is_own = [self.present[initial].0, sketch.same_cell[slot][first]];
                let all = is_own
                    .into_iter()
                    .chain([sketch.reads_initial[first], reads]);
                entries.push((initial, read, circuit.and(all)));
            }
        }
        Matrix::gather(circuit, entries)
    }

    pub fn final_writes(&self, circuit: &mut Circuit) -> Matrix {
        let writes = self.writes(circuit).into_iter();
        let entries =
            writes.map(|(it, last, lit)| (it, it, circuit.and([self.sketch.is_final[last], lit])));
        let entries = entries.collect();
        Matrix::gather(circuit, entries)
    }

    /// Values are equal where they are read or copied, and where both are initial.
    pub fn same_value(&self, circuit: &mut Circuit) -> Matrix {
        let (sketch, mut entries) = (self.sketch, Vec::from_iter(self.reads_from(circuit).iter()));
        let copies = |it: &Instance| it.form.is_some_and(|form| form.has("copy"));
        let copied = |it: &Instance| {
            Vec::from_iter(it.template.writes.iter().copied().filter(|_| copies(it)))
        };
        let writes = self.ends(circuit, copied, |it, _| it.start);
        for (read, load, reads) in self.reads(circuit) {
            for &(write, store, writes) in &writes {
                let depends = sketch.depends[Dependency::Data as usize][load][store];
                entries.push((read, write, circuit.and([depends, reads, writes])));
            }
        }
        let mirrored = Vec::from_iter(entries.iter().map(|&(a, b, lit)| (b, a, lit)));
        entries.extend(mirrored);
        let located = self.set(circuit, |it| it.template.located.clone());
        let are_initial = |a: Event, b: Event| a.role.is_initial() && b.role.is_initial();
        entries.extend(
            self.among(circuit, &located, |_, a, b| {
                (a == b || are_initial(a, b)).into()
            })
            .iter(),
        );
        Matrix::gather(circuit, entries).closure(circuit)
    }

    fn reads(&self, circuit: &mut Circuit) -> Vec<(usize, usize, Lit)> {
        self.ends(
            circuit,
            |it| it.template.reads.clone(),
            |it, event| slot(it, event, Form::read_offset),
        )
    }

    fn writes(&self, circuit: &mut Circuit) -> Vec<(usize, usize, Lit)> {
        self.ends(
            circuit,
            |it| it.template.writes.clone(),
            |it, event| slot(it, event, Form::write_offset),
        )
    }

    /// The pairs of an input that lie within one instruction, or the members of a set.
    fn inside(&self, circuit: &mut Circuit, position: usize) -> Matrix {
        let pairs = |it: &Instance<'a>| it.template.pairs.get(position).into_iter().flatten();
        let loops = self.set(circuit, |it| {
            pairs(it).filter(|it| it.0 == it.1).map(|it| it.0).collect()
        });
        let mut entries = Vec::from_iter(loops.iter());
        for instance in &self.instances {
            let own = pairs(instance)
                .filter(|it| it.0 != it.1 && !it.0.is_initial() && !it.1.is_initial());
            let number = |role| self.number(instance.event(role));
            entries.extend(own.map(|&(from, to)| (number(from), number(to), instance.guard)));
        }
        Matrix::gather(circuit, entries)
    }

    /// The pairs of an input that carries dependencies from one instruction to another.
    fn dependencies(&self, circuit: &mut Circuit, position: usize) -> Matrix {
        let (sources, mut entries) = (self.sources(circuit, position), Vec::new());
        for (kind, depends) in self.sketch.depends.iter().enumerate() {
            let targets = self.ends(
                circuit,
                |it| of_input(&it.template.targets[kind], position),
                |it, _| it.start,
            );
            for (&(from, load, gives), &(to, slot, takes)) in pairs(&sources, &targets) {
                entries.push((from, to, circuit.and([depends[load][slot], gives, takes])));
            }
        }
        Matrix::gather(circuit, entries)
    }

    /// A branch governs all the rest of its thread.
    fn control(&self, circuit: &mut Circuit, position: usize, universe: &Matrix) -> Matrix {
        let (depends, mut entries) = (
            &self.sketch.depends[Dependency::Control as usize],
            Vec::new(),
        );
        for (from, load, gives) in self.sources(circuit, position) {
            for (to, _, is_present) in universe.iter() {
                let Event { slot, role, .. } = self.all[to];
                if role == Role::Main(0) && self.sketch.threads[slot] == self.sketch.threads[load] {
                    let is_governed = circuit.or(depends[load][..=slot].iter().copied());
                    entries.push((from, to, circuit.and([is_governed, gives, is_present])));
                }
            }
        }
        Matrix::gather(circuit, entries)
    }

    fn sources(&self, circuit: &mut Circuit, position: usize) -> Vec<(usize, usize, Lit)> {
        self.ends(
            circuit,
            |it| of_input(&it.template.sources, position),
            |it, _| it.start,
        )
    }
}

fn of_input(ends: &[(usize, Role)], position: usize) -> Vec<Role> {
    ends.iter()
        .filter(|it| it.0 == position)
        .map(|it| it.1)
        .collect()
}

/// The slot that stands for a read or a write, given its offset for each cell of a form.
fn slot(instance: &Instance, event: Event, offset: fn(&Form, usize) -> usize) -> usize {
    let start = instance.start;
    start
        + instance
            .form
            .map_or(0, |form| offset(form, form.cell(event.slot - start)))
}
