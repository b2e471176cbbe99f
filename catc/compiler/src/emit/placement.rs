//! Decides where each node of a model's code stands: in which function, and whether it has a name.

use std::ops::Range;

use cat_runtime::plan::{Loop, Node, Op};
use smallvec::{SmallVec, smallvec};

/// The most operations in one expression.
const MAX_EXPRESSION: usize = 12;

/// The function that computes a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    /// That of the one check that needs it, at this position among the statements.
    Check(usize),
    /// The function that calls those, just before the statement at this position.
    Shared(usize),
}

impl Owner {
    fn join(self, other: Self) -> Self {
        let first = |(Self::Check(it) | Self::Shared(it))| it;
        match self == other {
            true => self,
            false => Self::Shared(first(self).min(first(other))),
        }
    }
}

/// The place of each node.
pub struct Placement {
    /// None if no statement needs it.
    pub owners: Vec<Option<Owner>>,
    /// Whether it is a variable, rather than part of the expression that reads it.
    pub is_bound: Vec<bool>,
    /// One of the nodes that read it.
    pub reader: Vec<Option<Node>>,
}

impl Placement {
    /// `roots` has the node of each statement, with its owner. A named node is always bound.
    pub fn new(ops: &[Op], loops: &[Loop], roots: &[(Node, Owner)], is_named: &[bool]) -> Self {
        let mut innermost = vec![None; ops.len()];
        // A loop runs as a whole, so it has one owner.
        let mut units: Vec<Range<usize>> = (0..ops.len()).map(|node| node..node + 1).collect();
        for (index, each) in loops.iter().enumerate() {
            if innermost[each.nodes.start].is_none() {
                units[each.nodes.clone()].fill(each.nodes.clone());
            }
            innermost[each.nodes.clone()].fill(Some(index));
        }
        let mut placement = Self {
            owners: vec![None; ops.len()],
            is_bound: is_named.to_vec(),
            reader: vec![None; ops.len()],
        };
        for &(root, owner) in roots {
            placement.read(root, root, owner);
        }
        let mut end = ops.len();
        while let Some(unit) = end.checked_sub(1).map(|last| units[last].clone()) {
            end = unit.start;
            let owners = placement.owners[unit.clone()].iter().flatten().copied();
            let Some(owner) = owners.reduce(Owner::join) else {
                continue;
            };
            placement.owners[unit.clone()].fill(Some(owner));
            for node in unit.clone() {
                for operand in operands(ops[node]) {
                    placement.read(operand, Node(node as u32), owner);
                    placement.is_bound[operand.index()] |=
                        innermost[operand.index()] != innermost[node];
                }
            }
            let inside = loops.iter().filter(|it| unit.contains(&it.nodes.start));
            for &(variable, partner) in inside.flat_map(|each| &each.updates) {
                placement.read(partner, variable, owner);
                placement.is_bound[variable.index()] = true;
                placement.is_bound[partner.index()] = true;
            }
        }
        placement.cut_expressions(ops);
        placement
    }

    fn read(&mut self, node: Node, reader: Node, owner: Owner) {
        let known = &mut self.owners[node.index()];
        *known = Some(known.map_or(owner, |known| known.join(owner)));
        self.is_bound[node.index()] |= self.reader[node.index()].replace(reader).is_some();
    }

    /// Binds a part of each expression that is too long, and no node that is a constant.
    fn cut_expressions(&mut self, ops: &[Op]) {
        let mut sizes = vec![0; ops.len()];
        for (node, &op) in ops.iter().enumerate() {
            let size = |it: &Node| {
                if self.is_bound[it.index()] {
                    0
                } else {
                    sizes[it.index()]
                }
            };
            sizes[node] = 1 + operands(op).iter().map(size).sum::<usize>();
            let is_root = self.reader[node] == Some(Node(node as u32));
            self.is_bound[node] |= sizes[node] > MAX_EXPRESSION && !is_root;
            self.is_bound[node] &= !matches!(
                op,
                Op::Bound(_) | Op::NoEvents | Op::AllEvents | Op::NoPairs | Op::Constant(_)
            );
        }
    }
}

/// The operands of a first-order operation.
pub fn operands(op: Op) -> SmallVec<[Node; 3]> {
    use Op::*;
    match op {
        Domain(a) | Range(a) | Inverse(a) | Closure(a) | Identity(a) | Acyclic(a)
        | Irreflexive(a) | Empty(a) | SetEmpty(a) | Not(a) => smallvec![a],
        SetUnion(a, b)
        | SetIntersection(a, b)
        | SetDifference(a, b)
        | Union(a, b)
        | Intersection(a, b)
        | Difference(a, b)
        | Sequence(a, b)
        | Product(a, b)
        | IrreflexiveSequence(a, b)
        | Disjoint(a, b)
        | And(a, b)
        | Or(a, b)
        | Orders(a, b)
        | Orientations(a, b) => smallvec![a, b],
        Union3(a, b, c)
        | Restrict(a, b, c)
        | SetSelect(a, b, c)
        | Select(a, b, c)
        | Sources(a, b, c) => smallvec![a, b, c],
        SetInput(_) | RelationInput(_) | Bound(_) | ReadsFrom | FinalWrites | SameValue
        | NoEvents | AllEvents | NoPairs | Constant(_) | SetVariable | Variable => smallvec![],
        Member(_) | General(_) | Is(..) | AsSet(_) | AsRelation(_) => smallvec![],
    }
}
