//! The final state of an execution.

use super::Valuation;
use super::network::{Node, ValueRef};
use crate::datum::{Datum, Op};
use crate::outcome::states::StateSet;
use crate::paths::{Cell, Path, Unfolding};
use crate::test::observed::{Holder, Slot};

/// The cells of a final value in memory, each with the position of its lowest bit in that.
pub(super) fn parts(unfolding: &Unfolding<'_>, slot: &Slot) -> impl Iterator<Item = (Cell, u32)> {
    let mut parts = smallvec::SmallVec::<[(Datum, u32); 1]>::new();
    match (slot.holder, unfolding.settings.mode.cells) {
        (Holder::Memory(address), Some(cells)) if address.location().is_some() => {
            let all = cells.parts(slot.width.bits / 8);
            parts.extend(all.map(|(offset, lowest)| (address.moved(offset.into()), lowest)));
        }
        (Holder::Memory(address), _) => parts.push((address, 0)),
        _ => {}
    }
    (parts.into_iter())
        .filter_map(|(address, lowest)| Some((unfolding.memory.initialised(address)?, lowest)))
}

/// The cells whose final values a test observes, in order.
pub(super) fn cells(unfolding: &Unfolding<'_>) -> Vec<Cell> {
    let slots = unfolding.test.observed.slots.iter();
    let mut cells: Vec<_> = slots
        .flat_map(|slot| parts(unfolding, slot))
        .map(|it| it.0)
        .collect();
    cells.sort_unstable();
    cells.dedup();
    cells
}

impl Valuation<'_> {
    pub(super) fn add_final_state(&mut self, path: &Path<'_>) {
        let copies = self
            .final_cells
            .iter()
            .map(|_| self.network.add(Node::Copy(None)).node);
        self.final_nodes.extend(copies);
        for slot in &path.unfolding.test.observed.slots {
            let node = match slot.holder {
                Holder::Register(thread, register) => self.operand(
                    thread,
                    path.threads[thread].thread_path.register(register).0,
                ),
                Holder::Memory(_) => self.add_memory(path, slot),
                Holder::Fault(atom) => self.add_atom(path, atom),
            };
            self.uncut_slots.extend(
                path.unfolding
                    .settings
                    .mode
                    .keeps_uncut_states
                    .then_some(node),
            );
            self.slots.push(self.network.extend(node, slot.width));
        }
    }

    fn combine(&mut self, op: Op, value: ValueRef, constant: Datum) -> ValueRef {
        let constant = self.network.constant(constant);
        self.network.add(Node::Binary(op, value, constant))
    }

    fn add_memory(&mut self, path: &Path<'_>, slot: &Slot) -> ValueRef {
        let mut whole = None;
        for (cell, lowest) in parts(path.unfolding, slot) {
            let mut part =
                ValueRef::of(self.final_nodes[self.final_cells.partition_point(|&it| it < cell)]);
            if let Some(bits) = path.kept_bits(cell) {
                part = self.combine(Op::Or, part, bits);
            }
            if lowest > 0 {
                part = self.combine(Op::Mul, part, Datum::int(1 << lowest));
            }
            whole = Some(whole.map_or(part, |whole| {
                self.network.add(Node::Binary(Op::Or, whole, part))
            }));
        }
        whole.expect("whatever is observed has a cell")
    }

    /// Adds a node that is 1 if some fault agrees with an atom, and else 0.
    fn add_atom(&mut self, path: &Path<'_>, atom: usize) -> ValueRef {
        let (observed, mut any) = (
            &path.unfolding.test.observed,
            self.network.constant(Datum::ZERO),
        );
        let (atom, is_seen) = (
            &observed.faults[atom].0,
            observed.shown_faults().next().is_some(),
        );
        let faults = path.threads[atom.thread].thread_path.faults.iter();
        for (_, fault) in faults.filter(|it| is_seen && atom.may_match(&it.1)) {
            let Some((address, named)) = fault.address.zip(atom.address) else {
                return self.network.constant(Datum::int(1));
            };
            let address = self.operand(atom.thread, address);
            let agrees = self.combine(
                Op::Symbolic(|a, b| Datum::int((a.named() == b).into())),
                address,
                named,
            );
            any = self.network.add(Node::Binary(Op::Or, any, agrees));
        }
        any
    }

    /// Counts the execution that has been settled.
    #[inline(always)]
    pub fn count(&self, path: &Path<'_>, states: &mut StateSet) {
        let test = path.unfolding.test;
        match test.observed.shown_faults().next() {
            None if self.uncut_slots.is_empty() => states.add(test, |slot| self.slot(slot)),
            _ => self.count_slowly(path, states),
        }
    }

    #[inline(never)]
    fn count_slowly(&self, path: &Path<'_>, states: &mut StateSet) {
        let mut faults = Vec::new();
        for (thread, own) in path.threads.iter().enumerate() {
            let address = |it| self.value(thread as u16, it).unwrap_or(Datum::UNDEFINED);
            faults.extend(
                own.thread_path
                    .faults
                    .iter()
                    .map(|it| (thread, it.1.map(address))),
            );
        }
        let uncut = |slot| self.network.value(*self.uncut_slots.get(slot)?);
        states.add_with_faults(
            path.unfolding.test,
            &|slot| uncut(slot).unwrap_or(self.slot(slot)),
            &faults,
        );
    }
}
