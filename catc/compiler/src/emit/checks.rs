//! Writes a function for each check of a first-order model, and one that runs them in order.
//!
//! A value that only one check needs is local to that check's function. One that several need is
//! computed before the first of them, and passed to each.

use std::collections::BTreeSet;
use std::ops::Range;

use cat_runtime::description::CheckKind;
use cat_runtime::plan::{Loop, Node, Op, Type};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::expression::Writer;
use super::names::{self, Identifiers};
use super::placement::{Owner, Placement, operands};
use super::text::{self, number};
use crate::ir::Statement;
use crate::lower::Lowered;

/// The most operations on relations in a model that is compiled for each width and vector level.
/// A larger one would take long to build, and most of it is idle on any one execution.
const MAX_INLINE: usize = 160;

/// The items of the module of checks, in which `Code` implements the runtime's `Checks`.
///
/// `model` is `plan`, lowered with its names. None if it is not first-order, or has nothing to run.
pub fn items(plan: &Lowered, model: &Lowered) -> Option<TokenStream> {
    let is_general = |op: &Op| op.result_type() == Type::Value;
    if plan.ops.iter().any(is_general) {
        return None;
    }
    let mut stems = names::stems(model);
    let ops = operations(model, plan.description.inputs.len(), &stems);
    let needed = needed_statements(plan);
    let roots = (model.ir.statements.iter().enumerate()).filter(|&(position, _)| needed[position]);
    let roots = roots.map(|(position, statement)| match *statement {
        Statement::Test { holds, .. } => (model.needed(holds), Owner::Check(position)),
        Statement::Choose { node, .. } => (model.needed(node), Owner::Shared(position)),
    });
    let roots: Vec<_> = roots.collect();
    let is_named: Vec<_> = stems.iter().map(Option::is_some).collect();
    let placement = Placement::new(&ops, &model.loops, &roots, &is_named);
    let used = || (ops.iter().zip(&placement.owners)).filter_map(|(op, owner)| owner.map(|_| *op));
    let is_cast = |op| matches!(op, Op::Is(..) | Op::AsSet(_) | Op::AsRelation(_));
    if roots.is_empty() || used().any(|op| is_general(&op) || is_cast(op)) {
        return None;
    }

    let mut identifiers = Identifiers::new();
    names::complete_stems(&mut stems, &ops, &placement);
    let mut variables = vec![None; ops.len()];
    // The model's own names have first pick.
    for pass in [true, false] {
        for node in (0..ops.len()).filter(|&node| is_named[node] == pass) {
            if placement.is_bound[node] && placement.owners[node].is_some() {
                variables[node] = Some(identifiers.fresh(stems[node].as_deref().unwrap_or("part")));
            }
        }
    }
    let code = Code {
        model,
        is_inline: used()
            .filter(|op| op.result_type() == Type::Relation)
            .count()
            <= MAX_INLINE,
        ops: &ops,
        placement,
        variables,
    };
    Some(code.items(&needed, &mut identifiers))
}

/// Whether each statement must run. The runtime tests for itself those errors that depend only on
/// which names are bound, and the check that follows a choice of orders.
fn needed_statements(plan: &Lowered) -> Vec<bool> {
    let mut is_known: Vec<bool> = Vec::new();
    for &op in &plan.ops {
        is_known.push(match op {
            Op::Constant(_) | Op::Bound(_) => true,
            Op::Not(_) | Op::And(..) | Op::Or(..) => {
                operands(op).iter().all(|a| is_known[a.index()])
            }
            _ => false,
        });
    }
    let mut follows_orders = false;
    let statements = plan.ir.statements.iter().map(|statement| match statement {
        Statement::Choose { node, .. } => {
            follows_orders = matches!(plan.ops[plan.needed(*node).index()], Op::Orders(..));
            true
        }
        Statement::Test { holds, check, .. } => {
            let holds = plan.needed(*holds).index();
            match (check.kind, std::mem::take(&mut follows_orders)) {
                (CheckKind::Implied, true) => false,
                (CheckKind::Error, _) => !is_known[holds],
                (kind, _) => plan.ops[holds] != Op::Constant(kind != CheckKind::Flag),
            }
        }
    });
    statements.collect()
}

/// The operations to write. The plan reads only the first `inputs` inputs, so no statement depends
/// on the others.
fn operations(model: &Lowered, inputs: usize, stems: &[Option<String>]) -> Vec<Op> {
    let mask = |r: Node, mask: Node| match model.ops[mask.index()] {
        Op::Product(from, to) if stems[mask.index()].is_none() => Some(Op::Restrict(from, r, to)),
        _ => None,
    };
    let ops = model.ops.iter().map(|&op| match op {
        Op::SetInput(input) if input as usize >= inputs => Op::NoEvents,
        Op::RelationInput(input) if input as usize >= inputs => Op::NoPairs,
        Op::Bound(input) if input as usize >= inputs => Op::Constant(false),
        // An order that holds a relation holds its closure.
        Op::Orders(classes, respected) => match model.ops[respected.index()] {
            Op::Closure(base) => Op::Orders(classes, base),
            _ => op,
        },
        Op::Intersection(a, b) => mask(a, b).or(mask(b, a)).unwrap_or(op),
        _ => op,
    });
    ops.collect()
}

struct Code<'a> {
    model: &'a Lowered,
    ops: &'a [Op],
    placement: Placement,
    variables: Vec<Option<Ident>>,
    is_inline: bool,
}

impl Code<'_> {
    fn items(&self, needed: &[bool], identifiers: &mut Identifiers) -> TokenStream {
        let (mut functions, mut body, mut writer) = (Vec::new(), Vec::new(), self.writer());
        let (mut checks, mut choices) = (0.., 0..);
        for (position, statement) in self.model.ir.statements.iter().enumerate() {
            body.push(self.bindings(&mut writer, Owner::Shared(position), 0..self.ops.len()));
            match statement {
                Statement::Choose { node, .. } => {
                    let choice = choices.next().unwrap_or_default();
                    body.push(self.choice(&mut writer, choice, self.model.needed(*node)));
                }
                Statement::Test { holds, check, .. } => {
                    let index = number(checks.next().unwrap_or_default());
                    if !needed[position] {
                        continue;
                    }
                    let name = identifiers.fresh(&names::of_check(check));
                    // An `assert` has its message for its text.
                    let quoted = check
                        .text
                        .strip_prefix('`')
                        .and_then(|it| it.strip_suffix("` fails"));
                    let text = text::code(quoted.unwrap_or(&check.text));
                    let place = check.place.to_string();
                    let doc = format!(" {text}, at {}.", text::code(&place));
                    let (function, call) = self.check(position, self.model.needed(*holds), &name);
                    functions.push(quote!(#[doc = #doc] #function));
                    body.push(match check.kind {
                        CheckKind::Flag => quote!(x.flag(#index, #call);),
                        _ => quote!(x.require(#index, #call)?;),
                    });
                }
            }
        }
        let (sets, is_inline, inline) = (self.sets(&mut writer), self.is_inline, self.inline());
        quote! {
            use ::cat_runtime::compiled::*;

            pub(super) struct Code;

            impl Checks for Code {
                const IS_INLINE: bool = #is_inline;

                #inline
                fn run<Rel: BitMatrix>(x: &mut Given<'_, Rel>) -> Result<(), Stop> {
                    #sets
                    #(#body)*
                    Ok(())
                }
            }

            #(#functions)*
        }
    }

    fn writer(&self) -> Writer<'_> {
        Writer {
            ops: self.ops,
            inputs: &self.model.description.inputs,
            variables: &self.variables,
            used: BTreeSet::new(),
            uses_execution: false,
        }
    }

    fn inline(&self) -> Option<TokenStream> {
        self.is_inline.then(|| quote!(#[inline(always)]))
    }

    /// Whether a node is a set that each function takes from the execution for itself.
    fn is_given_set(&self, node: usize) -> bool {
        matches!(self.ops[node], Op::SetInput(_) | Op::FinalWrites)
    }

    /// Binds the given sets that a function has used.
    fn sets(&self, writer: &mut Writer) -> TokenStream {
        let used = writer.used.clone().into_iter();
        let sets = used.filter(|node| self.is_given_set(node.index()));
        sets.map(|node| self.binding(writer, node)).collect()
    }

    fn binding(&self, writer: &mut Writer, node: Node) -> TokenStream {
        let (variable, value) = (&self.variables[node.index()], writer.definition(node));
        quote!(let #variable = #value;)
    }

    /// The function of the check at a position, and a call of it.
    fn check(&self, position: usize, holds: Node, name: &Ident) -> (TokenStream, TokenStream) {
        let (mut writer, owner) = (self.writer(), Owner::Check(position));
        let bindings = self.bindings(&mut writer, owner, 0..self.ops.len());
        let result = writer.value(holds);
        let sets = self.sets(&mut writer);
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        let mut is_generic = writer.uses_execution;
        if writer.uses_execution {
            parameters.push(quote!(x: &Given<'_, Rel>));
            arguments.push(quote!(x));
        }
        for node in writer.used.iter().map(|node| node.index()) {
            if self.placement.owners[node] != Some(owner) && !self.is_given_set(node) {
                let (variable, kind) = (&self.variables[node], self.ops[node].result_type());
                parameters.push(match kind {
                    Type::Set => quote!(#variable: Set),
                    Type::Truth => quote!(#variable: bool),
                    _ => quote!(#variable: Rel),
                });
                arguments.push(quote!(#variable));
                is_generic |= kind == Type::Relation;
            }
        }
        let (generics, inline) = (is_generic.then(|| quote!(<Rel: BitMatrix>)), self.inline());
        let function = quote! {
            #inline
            fn #name #generics(#(#parameters),*) -> bool { #sets #bindings #result }
        };
        (function, quote!(#name(#(#arguments),*)))
    }

    fn choice(&self, writer: &mut Writer, choice: usize, node: Node) -> TokenStream {
        let (op, choice) = (self.ops[node.index()], number(choice));
        let method = match op {
            Op::Orders(..) => quote!(orders),
            Op::Sources(..) => quote!(sources),
            _ => quote!(orientations),
        };
        let operands = operands(op).into_iter().map(|it| writer.value(it));
        let call = quote!(x.#method(#choice #(, #operands)*)?;);
        // The statement itself counts as a reader, and comes first.
        match self.placement.reader[node.index()] == Some(node) {
            true => call,
            false => {
                let variable = &self.variables[node.index()];
                quote!(let #variable = #call)
            }
        }
    }

    /// The `let`s and loops among some nodes that have an owner.
    fn bindings(&self, writer: &mut Writer, owner: Owner, nodes: Range<usize>) -> TokenStream {
        let (mut code, mut node) = (TokenStream::new(), nodes.start);
        while node < nodes.end {
            match self.ops[node] {
                _ if self.placement.owners[node] != Some(owner)
                    || self.variables[node].is_none() => {}
                _ if self.is_given_set(node) => {}
                Op::Orders(..) | Op::Sources(..) | Op::Orientations(..) => {}
                Op::SetVariable | Op::Variable => {
                    let mut loops = self.model.loops.iter();
                    let each = loops.find(|each| each.nodes.start == node);
                    let each = each.expect("a loop starts with its variables");
                    code.extend(self.repeat(writer, owner, each));
                    node = each.nodes.end - 1;
                }
                _ => code.extend(self.binding(writer, Node(node as u32))),
            }
            node += 1;
        }
        code
    }

    fn repeat(&self, writer: &mut Writer, owner: Owner, each: &Loop) -> TokenStream {
        let (mut variables, mut starts, mut partners) = (Vec::new(), Vec::new(), Vec::new());
        for &(variable, partner) in &each.updates {
            variables.push(writer.value(variable));
            partners.push(writer.value(partner));
            starts.push(match self.ops[variable.index()] {
                Op::SetVariable => quote!(Set::EMPTY),
                _ => quote!(x.no_pairs()),
            });
        }
        let round = each.nodes.start + each.updates.len()..each.nodes.end;
        let round = self.bindings(writer, owner, round);
        let update = match variables.len() {
            1 => quote!(#(#variables = #partners)*),
            _ => quote!((#(#variables),*) = (#(#partners),*)),
        };
        let repeats = writer.execution(quote!(repeats(has_grown)));
        quote! {
            #(let mut #variables = #starts;)*
            loop {
                #round
                let has_grown = #(!(#partners - #variables).is_empty())||*;
                #update;
                if !#repeats {
                    break;
                }
            }
        }
    }
}
