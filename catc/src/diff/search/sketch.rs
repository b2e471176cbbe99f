//! All the programs of one shape, and their executions, as variables of a circuit.
//!
//! Each access and fence has a *slot*, and a form takes as many slots in a row as it is wide.
//! Locations have no names, only an equivalence, so no two assignments differ by renaming one.

use super::alphabet::Alphabet;
use super::circuit::{Assignment, Circuit, Lit};
use super::program::{Dependency, Form, Instruction, Program, Space};

type Grid = Vec<Vec<Lit>>;

pub struct Sketch<'a> {
    pub forms: &'a [Form],
    /// The thread of each slot.
    pub threads: Vec<usize>,
    /// For each slot and form, whether that starts there.
    pub starts: Grid,
    /// Whether two slots are on one location. One that is on any is so with itself.
    pub same_location: Grid,
    /// The same for their cells.
    pub same_cell: Grid,
    /// Whether their cells have one rank, in whichever variables.
    pub same_offset: Grid,
    /// For the slots that stand for a write and a read.
    pub reads_from: Grid,
    pub reads_initial: Vec<Lit>,
    /// For the slot that stands for a write.
    pub is_final: Vec<Lit>,
    /// For each kind of dependency, and the first slots of two instructions.
    pub depends: [Grid; 3],
    /// For each scope but the widest, whether two threads share an instance.
    pub same_scope: Vec<Grid>,
    /// The variables among all these. They are the circuit's first.
    pub variables: Vec<Lit>,
}

impl<'a> Sketch<'a> {
    /// `shape` has the number of slots of each thread, from most to fewest. `allowed` says of
    /// each form whether a program may have it.
    pub fn new(
        circuit: &mut Circuit,
        alphabet: &'a Alphabet,
        allowed: &[bool],
        shape: &[usize],
    ) -> Self {
        let each = shape
            .iter()
            .enumerate()
            .flat_map(|(thread, &slots)| vec![thread; slots]);
        let (threads, forms) = (Vec::from_iter(each), alphabet.forms());
        let (slots, mut variables) = (threads.len(), Vec::new());
        let mut grid = |rows, columns, is_open: &dyn Fn(usize, usize) -> bool| {
            let mut grid = vec![vec![Lit::FALSE; columns]; rows];
            for (row, column) in cells(rows, columns).filter(|it| is_open(it.0, it.1)) {
                grid[row][column] = circuit.variable();
                variables.push(grid[row][column]);
            }
            grid
        };
        let fits = |slot: usize, form: usize| {
            allowed[form] && threads.get(slot + forms[form].width - 1) == Some(&threads[slot])
        };
        let mut sketch = Self {
            forms,
            starts: grid(slots, forms.len(), &fits),
            same_location: grid(slots, slots, &|a, b| a < b),
            same_cell: vec![Vec::new(); slots],
            same_offset: vec![Vec::new(); slots],
            reads_from: grid(slots, slots, &|a, b| a != b),
            reads_initial: grid(1, slots, &|_, _| true).concat(),
            is_final: grid(1, slots, &|_, _| true).concat(),
            depends: Dependency::ALL.map(|kind| {
                let is_seen = forms.iter().any(|it| it.takes[kind as usize]);
                grid(slots, slots, &|a, b| {
                    is_seen && a < b && threads[a] == threads[b]
                })
            }),
            same_scope: (alphabet.printer.scopes.iter().skip(1))
                .map(|_| grid(shape.len(), shape.len(), &|a, b| a < b))
                .collect(),
            threads,
            variables,
        };
        sketch.fill_slots(circuit);
        sketch.place(circuit);
        sketch.communicate(circuit);
        sketch.link(circuit);
        sketch.nest_scopes(circuit);
        sketch.sort_threads(circuit, shape);
        sketch
    }

    pub fn slots(&self) -> usize {
        self.threads.len()
    }

    /// Whether a slot is in a form that passes a test, which also gets the slot's offset in it.
    pub fn is_in(
        &self,
        circuit: &mut Circuit,
        slot: usize,
        test: impl Fn(&Form, usize) -> bool,
    ) -> Lit {
        circuit.or(self.covering(slot, test))
    }

    /// Whether two slots are in one instruction.
    pub fn together(&self, circuit: &mut Circuit, a: usize, b: usize) -> Lit {
        match a.abs_diff(b) {
            0 => Lit::TRUE,
            distance => self.is_in(circuit, a.max(b), |_, offset| offset >= distance),
        }
    }

    /// Whether a slot is the first on its cell.
    pub fn is_first(&self, circuit: &mut Circuit, slot: usize) -> Lit {
        let row = &self.same_cell[slot];
        circuit.and(row[..slot].iter().map(|&it| !it).chain([row[slot]]))
    }

    fn covering(&self, slot: usize, test: impl Fn(&Form, usize) -> bool) -> Vec<Lit> {
        let covers = |&(start, form): &(usize, usize)| {
            slot - start < self.forms[form].width && test(&self.forms[form], slot - start)
        };
        let all = cells(slot + 1, self.forms.len()).filter(covers);
        all.map(|(start, form)| self.starts[start][form]).collect()
    }

    fn fill_slots(&self, circuit: &mut Circuit) {
        for slot in 0..self.slots() {
            let all = self.covering(slot, |_, _| true);
            circuit.at_most_one(&all);
            circuit.require(all);
        }
    }

    fn place(&mut self, circuit: &mut Circuit) {
        for b in 0..self.slots() {
            let is_located = self.is_in(circuit, b, |form, _| form.space().is_some());
            self.same_location[b][b] = is_located;
            for a in 0..b {
                let (same, together) = (self.same_location[a][b], self.together(circuit, a, b));
                circuit.require([!together, !is_located, same]);
                circuit.require([!same, is_located]);
                circuit.require([!same, self.same_location[a][a]]);
                for space in Space::ALL {
                    let [a, b] = [a, b]
                        .map(|it| self.is_in(circuit, it, |form, _| form.space() == Some(space)));
                    circuit.require([!same, !a, b]);
                }
            }
        }
        make_equivalence(circuit, &mut self.same_location);
        for (a, b) in cells(self.slots(), self.slots()) {
            let [first, second] =
                [a, b].map(|it| self.is_in(circuit, it, |form, offset| form.cell(offset) == 1));
            let agree = [circuit.or([!first, second]), circuit.or([first, !second])];
            self.same_offset[a].push(circuit.and(agree));
            self.same_cell[a].push(circuit.and([self.same_offset[a][b], self.same_location[a][b]]));
        }
    }

    fn communicate(&self, circuit: &mut Circuit) {
        let is_write =
            |form: &Form, offset| form.writes && offset == form.write_offset(form.cell(offset));
        for own in 0..self.slots() {
            let reads = self.is_in(circuit, own, |form, offset| {
                form.reads && offset == form.read_offset(form.cell(offset))
            });
            let mut sources = vec![self.reads_initial[own]];
            let (is_final, mut finals) = (self.is_final[own], vec![self.is_final[own]]);
            for other in (0..self.slots()).filter(|&it| it != own) {
                let (source, same) = (self.reads_from[other][own], self.same_cell[other][own]);
                let writes = self.is_in(circuit, other, is_write);
                for needed in [same, writes, !self.together(circuit, other, own)] {
                    circuit.require([!source, needed]);
                }
                sources.push(source);
                circuit.require([!is_final, !same, !self.is_final[other]]);
                finals.push(circuit.and([same, self.is_final[other]]));
            }
            circuit.at_most_one(&sources);
            sources.iter().for_each(|&it| circuit.require([!it, reads]));
            circuit.require(sources.into_iter().chain([!reads]));
            // A test observes each variable that it writes, and no lock.
            let is_observed = self.is_in(circuit, own, |form, it| {
                is_write(form, it) && form.is_observed()
            });
            circuit.require([!is_final, is_observed]);
            circuit.require(finals.into_iter().chain([!is_observed]));
        }
    }

    fn link(&self, circuit: &mut Circuit) {
        for (kind, own) in cells(self.depends.len(), self.slots()) {
            let takes = self.is_in(circuit, own, |form, offset| offset == 0 && form.takes[kind]);
            let loads = Vec::from_iter(self.depends[kind].iter().map(|row| row[own]));
            circuit.at_most_one(&loads);
            for (load, depends) in loads.into_iter().enumerate() {
                let gives = self.is_in(circuit, load, |form, offset| {
                    offset == 0 && form.has_result()
                });
                circuit.require([!depends, gives]);
                circuit.require([!depends, takes]);
            }
        }
    }

    fn nest_scopes(&mut self, circuit: &mut Circuit) {
        for grid in &mut self.same_scope {
            (0..grid.len()).for_each(|thread| grid[thread][thread] = Lit::TRUE);
            make_equivalence(circuit, grid);
        }
        for levels in self.same_scope.windows(2) {
            for (&wide, &narrow) in levels[0].iter().flatten().zip(levels[1].iter().flatten()) {
                circuit.require([!narrow, wide]);
            }
        }
    }

    /// Threads of one length can swap, so only the order that sorts their forms is kept.
    fn sort_threads(&self, circuit: &mut Circuit, shape: &[usize]) {
        let mut first = 0;
        for lengths in shape.windows(2) {
            let (length, mut is_tied) = (lengths[0], Lit::from(lengths[0] == lengths[1]));
            for slot in first..first + lengths[1] {
                let (own, next) = (&self.starts[slot], &self.starts[slot + length]);
                for form in 0..own.len() {
                    let is_less = circuit.or(next[..form].iter().copied());
                    circuit.require([!is_tied, !own[form], !is_less]);
                }
                let both = Vec::from_iter(own.iter().zip(next).map(|(&a, &b)| circuit.and([a, b])));
                let is_same = circuit.or(both);
                is_tied = circuit.and([is_tied, is_same]);
            }
            first += length;
        }
    }

    /// The program that an assignment stands for.
    pub fn program(&self, values: &Assignment) -> Program {
        let first = |lits: &[Lit]| lits.iter().position(|&it| values.holds(it));
        let starts = (0..self.slots()).filter_map(|slot| Some((slot, first(&self.starts[slot])?)));
        let starts = Vec::from_iter(starts);
        let into = |grid: &Grid, slot: usize| {
            let from = grid.iter().position(|row| values.holds(row[slot]))?;
            starts.iter().rposition(|it| it.0 <= from)
        };
        let on =
            |form: usize, cell| Some(&self.forms[form]).filter(|it| it.cells().contains(&cell));
        let instruction = |&(slot, form): &(usize, usize)| Instruction {
            thread: self.threads[slot],
            form,
            location: first(&self.same_location[slot]).unwrap_or(slot),
            sources: [0, 1]
                .map(|cell| into(&self.reads_from, slot + on(form, cell)?.read_offset(cell))),
            depends: self.depends.each_ref().map(|grid| into(grid, slot)),
            is_final: [0, 1].map(|cell| {
                on(form, cell)
                    .is_some_and(|it| values.holds(self.is_final[slot + it.write_offset(cell)]))
            }),
        };
        let instances = |grid: &Grid| grid.iter().filter_map(|row| first(row)).collect();
        Program {
            instructions: starts.iter().map(instruction).collect(),
            scopes: self.same_scope.iter().map(instances).collect(),
        }
    }
}

pub fn cells(rows: usize, columns: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |row| (0..columns).map(move |column| (row, column)))
}

/// Mirrors the upper half of a grid, and demands that it is transitive.
fn make_equivalence(circuit: &mut Circuit, grid: &mut Grid) {
    for (a, b) in cells(grid.len(), grid.len()).filter(|it| it.0 < it.1) {
        grid[b][a] = grid[a][b];
    }
    for (a, b) in cells(grid.len(), grid.len()).filter(|it| it.0 < it.1) {
        for middle in (0..grid.len()).filter(|&it| it != a && it != b) {
            circuit.require([!grid[a][middle], !grid[middle][b], grid[a][b]]);
        }
    }
}
