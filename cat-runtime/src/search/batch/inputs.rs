//! The gates that give `rf`, `FW` and the early choices their bounds, from the literals.

use super::literals::{Decision, Group, Level, Literals};
use crate::bits::ones;
use crate::circuit::{Cell, Cells, Decided, FALSE, Netlist, TRUE, Wire};
use crate::search::Search;

/// The cells of a node's two bounds, in any order.
type Bounds = [Cells; 2];

pub(super) fn decided(
    search: &mut Search,
    literals: &Literals,
    netlist: &mut Netlist,
) -> Vec<Decided> {
    let (flow, reads) = (&search.engine.slots.plan.flow, search.program.reads());
    let (mut reads_from, mut final_writes) = (Bounds::default(), Bounds::default());
    let mut choices = vec![Bounds::default(); search.choices.len()];
    for (position, group) in literals.groups.iter().enumerate() {
        let is_fixed = reads
            .get(position)
            .is_some_and(|read| read.sources.len() == 1);
        for (option, wires) in options(group, is_fixed, netlist) {
            let (bounds, (from, to)) = match literals.decisions[usize::from(group.first) + option] {
                Decision::Source { read, write } => (&mut reads_from, (write, reads[read].event)),
                Decision::Final { write, .. } => (&mut final_writes, (0, write)),
                Decision::Pick { choice, pair } => (&mut choices[choice], pair),
                Decision::Nothing | Decision::Append { .. } => continue,
            };
            add(bounds, from, to, wires);
        }
    }
    for writes in search.program.final_writes() {
        if let [write] = writes[..] {
            add(&mut final_writes, 0, write, [TRUE; 2]);
        }
    }
    for (position, class) in literals.classes.iter().enumerate() {
        let (count, precedes) = (class.members.len(), precedes(literals, position, netlist));
        let forced = &search.choices[class.choice].undecided[0];
        for (a, &from) in class.members.iter().enumerate() {
            for (b, &to) in class.members.iter().enumerate() {
                let algebra = &search.engine.slots.algebra;
                if a != b && !algebra.contains(forced, to, from) {
                    let may = netlist.and_not_or(TRUE, precedes[b * count + a], FALSE);
                    add(
                        &mut choices[class.choice],
                        from,
                        to,
                        [precedes[a * count + b], may],
                    );
                }
            }
        }
    }
    let mut nodes = vec![
        (flow.reads_from, reads_from),
        (flow.final_writes, final_writes),
    ];
    for (choice, mut bounds) in search.choices.iter().zip(choices) {
        if choice.is_early {
            let slots = &mut search.engine.slots;
            (slots.algebra).store(&mut slots.plain_relation, &choice.undecided[0]);
            let always = Cell::constants(&slots.plain_relation);
            bounds
                .iter_mut()
                .for_each(|cells| drop(cells.splice(..0, always.clone())));
            nodes.push((choice.node, bounds));
        }
    }
    let mut decided = Vec::new();
    for (node, [lower, upper]) in nodes {
        let bounds = [netlist.gather(&lower), netlist.gather(&upper)];
        decided.push(Decided { node, bounds });
    }
    decided
}

fn add(bounds: &mut Bounds, from: usize, to: usize, wires: [Wire; 2]) {
    for (cells, wire) in bounds.iter_mut().zip(wires) {
        cells.push(Cell::new(from, to, wire));
    }
}

/// Each possible option of a group, with the wires that say that it is taken, and that it may be.
fn options(group: &Group, is_fixed: bool, netlist: &mut Netlist) -> Vec<(usize, [Wire; 2])> {
    let taken = |option: usize| match is_fixed {
        true => TRUE,
        false => Netlist::input(usize::from(group.first) + option),
    };
    let possible = [group.possible];
    let is_decided = ones(&possible).fold(FALSE, |any, option| netlist.or(any, taken(option)));
    let bounds = |option| {
        [
            taken(option),
            netlist.and_not_or(TRUE, is_decided, taken(option)),
        ]
    };
    ones(&possible).zip(ones(&possible).map(bounds)).collect()
}

/// For each two members of a class in turn, whether the first was appended before the second.
fn precedes(literals: &Literals, class: usize, netlist: &mut Netlist) -> Vec<Wire> {
    let count = literals.classes[class].members.len();
    let (mut precedes, mut is_placed) = (vec![FALSE; count * count], vec![FALSE; count]);
    for &level in &literals.levels {
        let Level::Append {
            class: own,
            left: 2..,
            first,
        } = level
        else {
            continue;
        };
        if own != class || !netlist.spend(count * count) {
            continue;
        }
        let appended = |member: usize| Netlist::input(usize::from(first) + member);
        for (member, is_placed) in is_placed.iter_mut().enumerate() {
            *is_placed = netlist.or(*is_placed, appended(member));
        }
        for (a, row) in precedes.chunks_mut(count).enumerate() {
            for (wire, &is_placed) in row.iter_mut().zip(&is_placed) {
                *wire = netlist.and_not_or(appended(a), is_placed, *wire);
            }
        }
    }
    precedes
}
