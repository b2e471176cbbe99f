//! The constructors of nodes and statements. Operands must have the types that cat asks for.

use std::sync::Arc;

use cat_runtime::description::{Check, Choice, Input, InputKind};
use cat_runtime::predefined;

use super::{
    Binding, ChoiceId, Chooser, Facts, General, GeneralId, InputId, Ir, Node, NodeId, Stage,
    Statement, Term, Type,
};
use crate::source::Span;

macro_rules! constructors {
    ($($method:ident($($operand:ident),*) => $variant:ident;)*) => {$(
        #[doc = concat!("Adds a [`Node::", stringify!($variant), "`].")]
        pub fn $method(&mut self, $($operand: NodeId),*) -> NodeId {
            self.add(Node::$variant($($operand),*))
        }
    )*};
}

impl Ir {
    /// Adds a node, or finds an equal one. Choices, loops and general terms have their own methods.
    pub fn add(&mut self, node: Node) -> NodeId {
        let fresh = NodeId::new(self.nodes.len());
        let id = *self.interned.entry(node).or_insert(fresh);
        if id == fresh {
            self.nodes.push(node);
            let facts = Facts {
                value_type: self.infer_type(node),
                stage: self.infer_stage(id),
            };
            self.facts.push(facts);
        }
        id
    }

    /// Makes room for more nodes.
    pub fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
        self.facts.reserve(nodes);
        self.interned.reserve(nodes);
    }

    constructors! {
        union(a, b) => Union;
        intersection(a, b) => Intersection;
        difference(a, b) => Difference;
        select(test, yes, no) => Select;
        domain(r) => Domain;
        range(r) => Range;
        sequence(a, b) => Sequence;
        inverse(r) => Inverse;
        closure(r) => Closure;
        product(sources, targets) => Product;
        identity(set) => Identity;
        acyclic(r) => Acyclic;
        irreflexive(r) => Irreflexive;
        empty(a) => Empty;
        not(a) => Not;
    }

    /// Registers a predefined name, for [`Node::Input`] and [`Node::Bound`].
    pub fn declare_input(&mut self, kind: InputKind, name: &str) -> InputId {
        let is_it = |input: &Input| input.kind == kind && input.name == name;
        InputId::new(self.inputs.iter().position(is_it).unwrap_or_else(|| {
            self.inputs.push(Input::new(kind, name));
            self.inputs.len() - 1
        }))
    }

    /// The value of a predefined name other than `rf`, `FW` and `id`.
    pub fn input(&mut self, kind: InputKind, name: &str) -> NodeId {
        let input = self.declare_input(kind, name);
        self.add(Node::Input(input))
    }

    /// The set `_`.
    pub fn universe(&mut self) -> NodeId {
        self.input(InputKind::Set, "_")
    }

    /// The relation `id`, which is `[_]`.
    pub fn id(&mut self) -> NodeId {
        let universe = self.universe();
        self.identity(universe)
    }

    /// The empty set or the empty relation.
    pub fn nothing(&mut self, value_type: Type) -> NodeId {
        self.add(match value_type {
            Type::Set => Node::NoEvents,
            _ => Node::NoPairs,
        })
    }

    /// `r?`, which is `r | id`.
    pub fn optional(&mut self, r: NodeId) -> NodeId {
        let id = self.id();
        self.union(r, id)
    }

    /// `r*`, which is `r+ | id`.
    pub fn star(&mut self, r: NodeId) -> NodeId {
        let closure = self.closure(r);
        self.optional(closure)
    }

    /// `~a`, which is `_ \ a` for a set and `_ * _ \ a` for a relation.
    pub fn complement(&mut self, a: NodeId) -> NodeId {
        let mut whole = self.universe();
        if self.type_of(a) == Type::Relation {
            whole = self.product(whole, whole);
        }
        self.difference(whole, a)
    }

    /// Adds a node of [`Type::Value`] that evaluates a term with no free [`Term::Local`].
    pub fn general(&mut self, mut term: Term, span: Span) -> NodeId {
        let mut arguments = vec![self.universe()];
        term.capture_nodes(&mut arguments);
        self.add_general(General {
            term: Arc::new(term),
            arguments,
            span,
        })
    }

    pub(crate) fn add_general(&mut self, general: General) -> NodeId {
        self.generals.push(general);
        self.add(Node::General(GeneralId::new(self.generals.len() - 1)))
    }

    /// Appends a statement that tests the truth value `holds`. See [`Statement::Test`].
    pub fn test(&mut self, holds: NodeId, cause: Option<NodeId>, check: Check, span: Span) {
        debug_assert_eq!(self.type_of(holds), Type::Truth);
        self.statements.push(Statement::Test {
            holds,
            cause,
            check,
            span,
        });
    }

    /// Appends a `with` statement, and gives the value of its variable.
    pub fn choose(&mut self, chooser: Chooser, choice: Choice, span: Span) -> NodeId {
        let node = self.add(Node::Choice(ChoiceId(self.nodes.len() as u32), chooser));
        self.statements
            .push(Statement::Choose { node, choice, span });
        node
    }

    /// Records that the model calls a node `name`.
    pub fn name(&mut self, node: NodeId, name: impl Into<Arc<str>>, span: Span) {
        let name = name.into();
        self.bindings.push(Binding { name, node, span });
    }

    fn infer_type(&self, node: Node) -> Type {
        use Node::*;
        let expect = |expected: Type, operands: &[NodeId]| {
            debug_assert!(
                operands.iter().all(|&a| self.type_of(a) == expected),
                "ill-typed {node:?}"
            );
        };
        let (operand_type, result_type) = match node {
            Input(input) if self[input].kind.is_relation() => return Type::Relation,
            Input(_) | FinalWrites | NoEvents | AllEvents => return Type::Set,
            Union(a, b) | Intersection(a, b) | Difference(a, b) | Select(_, a, b) => {
                expect(self.type_of(a), &[b]);
                return self.type_of(a);
            }
            Variable(variable) | Result(variable) => return self[variable].value_type,
            General(_) | Choice(_, Chooser::Member(_)) => return Type::Value,
            ReadsFrom | SameValue | NoPairs | Restrict(..) | Choice(..) => return Type::Relation,
            Bound(_) | Constant(_) | Empty(_) => return Type::Truth,
            Domain(_) | Range(_) => (Type::Relation, Type::Set),
            Sequence(..) | Inverse(_) | Closure(_) => (Type::Relation, Type::Relation),
            Product(..) | Identity(_) => (Type::Set, Type::Relation),
            Acyclic(_) | Irreflexive(_) | IrreflexiveSequence(..) | Disjoint(..) => {
                (Type::Relation, Type::Truth)
            }
            Not(_) | And(..) | Or(..) => (Type::Truth, Type::Truth),
            Is(..) => (Type::Value, Type::Truth),
            AsSet(_) => (Type::Value, Type::Set),
            AsRelation(_) => (Type::Value, Type::Relation),
        };
        if cfg!(debug_assertions) {
            expect(operand_type, &node.operands());
        }
        result_type
    }

    pub(super) fn infer_stage(&self, id: NodeId) -> Stage {
        let mut stage = Stage::default();
        match self.node(id) {
            Node::ReadsFrom | Node::FinalWrites | Node::SameValue | Node::Choice(..) => {
                stage.varies = true;
            }
            Node::Input(input) => stage.varies = predefined::depends_on_values(&self[input].name),
            Node::Result(variable) => return self[self[variable].owner].stage,
            Node::Variable(variable) => {
                let owner = self[variable].owner;
                stage.within = Some(owner);
                stage.varies = self[owner].stage.varies;
            }
            _ => self.for_each_operand(id, |operand| stage = stage.join(self.stage(operand))),
        }
        stage
    }
}
