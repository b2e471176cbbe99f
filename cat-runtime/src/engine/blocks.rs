//! The two ways in which the engine calls a model's code.
//!
//! Each use of a model's code compiles it once more. So only the hot case (lower bounds and exact
//! values at small widths) has its operations inline; all the rest shares one copy that calls out.

use super::schedule::{Task, Work};
use super::slots::{Side, Slots};
use crate::kernels::Algebra;
use crate::plan::flow::lower_bit;
use crate::plan::{BLOCK_SIZE, Code, Node, Op, Plan, Shape, Steps};

/// Some nodes of one block, as [`lower_bit`]s.
#[derive(Clone, Copy)]
struct Wanted {
    nodes: u32,
    first: u32,
}

impl Wanted {
    #[inline(always)]
    fn contains(self, node: Node) -> bool {
        self.nodes & lower_bit(node.index()) as u32 != 0
    }

    #[inline(always)]
    fn offsets(self) -> u32 {
        self.nodes.rotate_right(self.first % BLOCK_SIZE as u32)
    }
}

struct CallOut<'a> {
    wanted: Wanted,
    target: &'a mut dyn FnMut(Node, Op),
}

impl Steps for CallOut<'_> {
    #[inline(always)]
    fn step(&mut self, node: Node, op: Op) {
        if self.wanted.contains(node) {
            (self.target)(node, op);
        }
    }

    #[inline(always)]
    fn wanted(&self) -> u32 {
        self.wanted.offsets()
    }
}

/// A model's code, calling out for each operation.
pub(crate) trait Blocks: Sync {
    /// Calls `target` on those nodes of a block that are among `nodes`.
    fn run(&self, plan: &Plan, block: usize, nodes: u32, target: &mut dyn FnMut(Node, Op));
}

impl<C: Code> Blocks for C {
    fn run(&self, plan: &Plan, block: usize, nodes: u32, target: &mut dyn FnMut(Node, Op)) {
        let range = &plan.blocks[block];
        let first = range.start as u32;
        let all = (u32::MAX >> (BLOCK_SIZE - range.len())).rotate_left(first);
        let steps = &mut CallOut {
            wanted: Wanted {
                nodes: nodes & all,
                first,
            },
            target,
        };
        if block < plan.fixed_blocks {
            self.fixed(block, steps);
        } else {
            self.varying(block, steps);
        }
    }
}

struct Inline<'a, 'm, A: Algebra> {
    wanted: Wanted,
    slots: &'a mut Slots<'m, A>,
}

/// Sends each method straight to its namesake in [`Slots`].
macro_rules! direct {
    ($($method:ident($($operand:ident),*))*) => {$(
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $method(&mut self, node: Node, $($operand: Node),*) {
            if self.wanted.contains(node) {
                self.slots.$method(node, Side::Lower, $($operand),*);
            }
        }
    )*};
}

/// Sends each method, which is rare or slow, out of line.
macro_rules! indirect {
    ($($method:ident($($operand:ident: $type:ty),*) => $op:ident;)*) => {$(
        #[inline(always)]
        fn $method(&mut self, node: Node, $($operand: $type),*) {
            if self.wanted.contains(node) {
                self.slots.compute_any(node, Op::$op($($operand),*), Side::Lower);
            }
        }
    )*};
}

impl<A: Algebra> Steps for Inline<'_, '_, A> {
    direct! {
        set_union(a, b) set_intersection(a, b) set_difference(a, b) domain(r) range(r)
        union(a, b) union3(a, b, c) intersection(a, b) difference(a, b) sequence(a, b)
        inverse(r) closure(r) product(a, b) identity(a) restrict(a, r, b)
        acyclic(r) irreflexive(r) irreflexive_sequence(a, b) empty(r) disjoint(a, b) set_empty(a)
        not(a) and(a, b) or(a, b)
    }

    indirect! {
        select(test: Node, yes: Node, no: Node) => Select;
        set_select(test: Node, yes: Node, no: Node) => SetSelect;
        general(function: u32) => General;
        is(shape: Shape, value: Node) => Is;
        as_set(value: Node) => AsSet;
        as_relation(value: Node) => AsRelation;
    }

    // The search and the loops write these nodes.
    fn reads_from(&mut self, _: Node) {}
    fn final_writes(&mut self, _: Node) {}
    fn same_value(&mut self, _: Node) {}
    fn set_variable(&mut self, _: Node) {}
    fn variable(&mut self, _: Node) {}
    fn orders(&mut self, _: Node, _: Node, _: Node) {}
    fn sources(&mut self, _: Node, _: Node, _: Node, _: Node) {}
    fn orientations(&mut self, _: Node, _: Node, _: Node) {}
    fn member(&mut self, _: Node, _: Node) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, node: Node, op: Op) {
        if self.wanted.contains(node) {
            self.slots.compute(node, op, Side::Lower);
        }
    }

    #[inline(always)]
    fn wanted(&self) -> u32 {
        self.wanted.offsets()
    }
}

/// A model's varying code, with the operations of one width inline.
pub(crate) trait InlineBlocks<A: Algebra>: Sync {
    /// Runs tasks until one is a loop or wants an upper bound. Returns how many it ran.
    fn run(&self, slots: &mut Slots<'_, A>, tasks: &[Task], fresh: &mut [u64]) -> usize;
}

impl<A: Algebra, C: Code> InlineBlocks<A> for C {
    fn run(&self, slots: &mut Slots<'_, A>, tasks: &[Task], fresh: &mut [u64]) -> usize {
        A::accelerate(
            slots.level,
            #[inline(always)]
            || {
                for (done, task) in tasks.iter().enumerate() {
                    let fresh = &mut fresh[task.block as usize];
                    let stale = task.bounds & !*fresh;
                    let (Work::Block { first }, Ok(nodes)) = (task.work, u32::try_from(stale))
                    else {
                        return done;
                    };
                    if nodes != 0 {
                        *fresh |= stale;
                        let wanted = Wanted { nodes, first };
                        self.varying(task.block as usize, &mut Inline { wanted, slots });
                    }
                }
                tasks.len()
            },
        )
    }
}
