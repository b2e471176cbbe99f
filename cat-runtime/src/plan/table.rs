//! A plan as constant data, in generated code of format 2.
//!
//! Nodes are text, which costs rustc nothing. Each is a word: the name of its [`Op`], and then its
//! operands, as in `Union,3,4`. Before a loop's first node stands `Repeat`, with the number of
//! nodes in a round, and then each variable and its partner.

use super::{Definitions, Loop, Node, Op, PlanBuilder, Shape};
use crate::description::{Check, CheckKind, Choice, Description, Input, InputKind, Place};

/// A file, a line and a column.
pub type PlaceRow = (&'static str, u32, u32);

/// A plan, but for its general functions.
pub struct Table {
    /// The description's inputs.
    pub inputs: &'static [(InputKind, &'static str)],
    /// Lines of nodes.
    pub nodes: &'static [&'static str],
    /// The statements, in order.
    pub statements: &'static [Row],
    /// Lines of the nodes of the [`Definitions`].
    pub defining_nodes: &'static [&'static str],
    /// The name of each definition, with its node among those.
    pub definitions: &'static [(&'static str, u32)],
}

/// A statement. Numbers are those of nodes.
pub enum Row {
    /// As [`PlanBuilder::check`]: the truth value, the kind, the name, the text and the place.
    Check(u32, CheckKind, &'static str, &'static str, PlaceRow),
    /// Gives the check before it a cause, as [`PlanBuilder::check_with_cause`].
    Cause(u32),
    /// As [`PlanBuilder::choose`].
    Choose(u32, &'static str, PlaceRow),
}

impl PlanBuilder {
    /// Starts a plan with a table's contents. Panics unless catc wrote the table.
    pub fn from_table(mut description: Description, table: &'static Table) -> Self {
        let inputs = table.inputs.iter();
        (description.inputs).extend(inputs.map(|&(kind, name)| Input::new(kind, name)));
        let mut builder = Self::new(description);
        builder.read(table.nodes);
        let place = |(file, line, column)| Place::new(file, line, column);
        for (position, row) in table.statements.iter().enumerate() {
            match *row {
                Row::Check(holds, kind, name, text, at) => {
                    let cause = match table.statements.get(position + 1) {
                        Some(&Row::Cause(cause)) => Some(Node(cause)),
                        _ => None,
                    };
                    builder.test(Node(holds), cause, Check::new(kind, name, text, place(at)));
                }
                Row::Cause(_) => {}
                Row::Choose(node, name, at) => {
                    builder.choose(Node(node), Choice::new(name, place(at)));
                }
            }
        }
        builder.definitions(Box::new(|| {
            let mut nodes = Self::new(Description::default());
            nodes.read(table.defining_nodes);
            let names = table.definitions.iter();
            Definitions {
                plan: nodes.finish(),
                names: names
                    .map(|&(name, node)| (name.into(), Node(node)))
                    .collect(),
            }
        }));
        builder
    }

    fn read(&mut self, lines: &[&str]) {
        for line in lines {
            for word in line.split(' ') {
                let mut fields = Fields(word.split(','));
                match fields.text() {
                    "Repeat" => {
                        let start = self.plan.ops.len();
                        let (nodes, mut updates) =
                            (start..start + fields.node().index(), Vec::new());
                        while fields.0.clone().next().is_some() {
                            updates.push((fields.node(), fields.node()));
                        }
                        self.loops(&[Loop { nodes, updates }]);
                    }
                    name => self.plan.ops.push(fields.op(name)),
                }
            }
        }
    }
}

/// The rest of a word.
struct Fields<'a>(std::str::Split<'a, char>);

impl<'a> Fields<'a> {
    #[inline(never)]
    fn text(&mut self) -> &'a str {
        self.0.next().expect("a node has all its operands")
    }

    #[inline(never)]
    fn number(&mut self) -> u32 {
        self.text().parse().expect("an operand is a number")
    }

    fn node(&mut self) -> Node {
        Node(self.number())
    }

    fn truth(&mut self) -> bool {
        self.text() == "true"
    }

    fn shape(&mut self) -> Shape {
        match self.text() {
            "Defined" => Shape::Defined,
            "Set" => Shape::Set,
            "Relation" => Shape::Relation,
            "Values" => Shape::Values,
            "True" => Shape::True,
            other => panic!("`{other}` is no shape"),
        }
    }

    fn op(&mut self, name: &str) -> Op {
        macro_rules! ops {
            ($($variant:ident $(($($field:ident),*))?)*) => {
                match name {
                    $(stringify!($variant) => Op::$variant $(($(self.$field()),*))?,)*
                    _ => panic!("`{name}` is no operation"),
                }
            };
        }
        ops! {
            SetInput(number) RelationInput(number) Bound(number) ReadsFrom FinalWrites SameValue
            NoEvents AllEvents SetUnion(node, node) SetIntersection(node, node)
            SetDifference(node, node) Domain(node) Range(node)
            NoPairs Union(node, node) Union3(node, node, node) Intersection(node, node)
            Difference(node, node) Sequence(node, node) Inverse(node) Closure(node)
            Product(node, node) Identity(node) Restrict(node, node, node)
            Constant(truth) Acyclic(node) Irreflexive(node) IrreflexiveSequence(node, node)
            Empty(node) SetEmpty(node) Disjoint(node, node) Not(node) And(node, node) Or(node, node)
            SetSelect(node, node, node) Select(node, node, node) SetVariable Variable
            Orders(node, node) Sources(node, node, node) Orientations(node, node) Member(node)
            General(number) Is(shape, node) AsSet(node) AsRelation(node)
        }
    }
}
