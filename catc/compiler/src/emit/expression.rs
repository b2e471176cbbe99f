//! Writes first-order operations as expressions on the runtime's sets and relations.

use std::collections::BTreeSet;

use cat_runtime::description::{Input, InputKind};
use cat_runtime::plan::{Node, Op};
use cat_runtime::predefined::{self, Definition};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::text::number;

/// Writes the expressions of one function.
pub struct Writer<'a> {
    pub ops: &'a [Op],
    pub inputs: &'a [Input],
    /// The variable of each node that has one.
    pub variables: &'a [Option<Ident>],
    /// The nodes whose variables have been read.
    pub used: BTreeSet<Node>,
    /// Whether `x`, the execution, has been read.
    pub uses_execution: bool,
}

impl Writer<'_> {
    /// A node's variable, or else its definition.
    pub fn value(&mut self, node: Node) -> TokenStream {
        match &self.variables[node.index()] {
            Some(variable) => {
                self.used.insert(node);
                quote!(#variable)
            }
            None => self.definition(node),
        }
    }

    /// As [`Self::value`], in parentheses unless it is a variable or a call.
    fn atom(&mut self, node: Node) -> TokenStream {
        self.operand(node, "")
    }

    /// As [`Self::atom`], but that one more operand of the same operator needs none.
    fn operand(&mut self, node: Node, beside: &str) -> TokenStream {
        let (value, own) = (self.value(node), self.top(node));
        let is_bare = self.variables[node.index()].is_some() || own.is_empty() || own == beside;
        match is_bare || own == "!" && !beside.is_empty() {
            true => value,
            false => quote!((#value)),
        }
    }

    /// The operator at the top of a node's definition.
    fn top(&self, node: Node) -> &'static str {
        match self.ops[node.index()] {
            Op::Disjoint(a, b) if self.guard(a, b).is_some() => "||",
            op => operator(op),
        }
    }

    /// Of two relations that must be disjoint, one that is at hand while the other is costly.
    fn guard(&self, a: Node, b: Node) -> Option<Node> {
        let is_bound = |node: Node| self.variables[node.index()].is_some();
        let is_costly = |node: Node| {
            !is_bound(node) && matches!(self.ops[node.index()], Op::Sequence(..) | Op::Closure(_))
        };
        let mut pairs = [(a, b), (b, a)].into_iter();
        pairs.find_map(|(one, other)| (is_bound(one) && is_costly(other)).then_some(one))
    }

    /// A call of a method of the execution.
    pub fn execution(&mut self, call: TokenStream) -> TokenStream {
        self.uses_execution = true;
        quote!(x.#call)
    }

    fn infix(&mut self, op: Op, operands: &[Node]) -> TokenStream {
        let symbol = operator(op);
        let mut tokens = self.operand(operands[0], symbol);
        for &operand in &operands[1..] {
            tokens.extend(symbol.parse::<TokenStream>());
            // Only a difference is not associative.
            tokens.extend(self.operand(operand, if symbol == "-" { "" } else { symbol }));
        }
        tokens
    }

    fn method(&mut self, receiver: Node, name: TokenStream, arguments: &[Node]) -> TokenStream {
        let receiver = self.atom(receiver);
        let arguments = arguments.iter().map(|&argument| self.value(argument));
        quote!(#receiver.#name(#(#arguments),*))
    }

    /// The operation of a node that is neither a choice nor a loop's variable.
    pub fn definition(&mut self, node: Node) -> TokenStream {
        use Op::*;
        let (ops, index) = (self.ops, |input: u32| number(input as usize));
        let is_all = |set: Node| ops[set.index()] == AllEvents;
        match ops[node.index()] {
            SetInput(input) => self.input(quote!(set), index(input)),
            RelationInput(input) => {
                let its = &self.inputs[input as usize];
                let entry = predefined::find(&its.name).filter(|_| its.kind == InputKind::Relation);
                let method = match entry.map(|entry| entry.definition) {
                    Some(Definition::ProgramOrder) => quote!(program_order),
                    Some(Definition::SameLocation) => quote!(same_location),
                    Some(Definition::Internal) => quote!(internal),
                    Some(Definition::External) => quote!(external),
                    _ => quote!(relation),
                };
                self.input(method, index(input))
            }
            Bound(input) => self.input(quote!(binds), index(input)),
            ReadsFrom => self.execution(quote!(reads_from())),
            FinalWrites => self.execution(quote!(final_writes())),
            SameValue => self.execution(quote!(same_value())),
            AllEvents => self.execution(quote!(events())),
            NoPairs => self.execution(quote!(no_pairs())),
            NoEvents => quote!(Set::EMPTY),
            Constant(truth) => quote!(#truth),
            op @ (SetUnion(a, b)
            | SetIntersection(a, b)
            | SetDifference(a, b)
            | Union(a, b)
            | Intersection(a, b)
            | Difference(a, b)
            | And(a, b)
            | Or(a, b)) => self.infix(op, &[a, b]),
            op @ Union3(a, b, c) => self.infix(op, &[a, b, c]),
            Domain(r) => self.method(r, quote!(domain), &[]),
            Range(r) => self.method(r, quote!(range), &[]),
            Sequence(a, b) => self.method(a, quote!(then), &[b]),
            Inverse(r) => self.method(r, quote!(inverse), &[]),
            Closure(r) => self.method(r, quote!(plus), &[]),
            Restrict(a, r, b) if is_all(a) => self.method(r, quote!(ending_in), &[b]),
            Restrict(a, r, b) if is_all(b) => self.method(r, quote!(starting_in), &[a]),
            Restrict(a, r, b) => self.method(r, quote!(between), &[a, b]),
            Acyclic(r) => self.method(r, quote!(is_acyclic), &[]),
            Irreflexive(r) => self.method(r, quote!(is_irreflexive), &[]),
            Empty(a) | SetEmpty(a) => self.method(a, quote!(is_empty), &[]),
            Product(a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                self.execution(quote!(product(#a, #b)))
            }
            Identity(set) => {
                let set = self.value(set);
                self.execution(quote!(identity(#set)))
            }
            IrreflexiveSequence(a, b) => {
                let (a, b) = (self.operand(a, "&"), self.atom(b));
                quote!((#a & #b.inverse()).is_empty())
            }
            Disjoint(a, b) => {
                let both = self.infix(Intersection(a, b), &[a, b]);
                let guard = self.guard(a, b).map(|guard| self.value(guard)).into_iter();
                quote!(#(#guard.is_empty() ||)* (#both).is_empty())
            }
            Not(a) => {
                let a = self.atom(a);
                quote!(!#a)
            }
            SetSelect(test, a, b) | Select(test, a, b) => {
                let (test, a, b) = (self.value(test), self.value(a), self.value(b));
                quote!(if #test { #a } else { #b })
            }
            op => unreachable!("{op:?} is no expression"),
        }
    }

    fn input(&mut self, method: TokenStream, position: proc_macro2::Literal) -> TokenStream {
        self.execution(quote!(#method(#position)))
    }
}

/// The operator at the top of an operation's expression; empty if that is a call.
fn operator(op: Op) -> &'static str {
    use Op::*;
    match op {
        SetUnion(..) | Union(..) | Union3(..) => "|",
        SetIntersection(..) | Intersection(..) => "&",
        SetDifference(..) | Difference(..) => "-",
        And(..) => "&&",
        Or(..) => "||",
        Not(_) => "!",
        SetSelect(..) | Select(..) => "if",
        _ => "",
    }
}
