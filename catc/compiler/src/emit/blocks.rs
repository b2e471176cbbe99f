//! Writes each block as a function, and the code that finds a block by its number.

use cat_runtime::plan::{self, Op};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::names::{Names, statement_name, variant};
use super::text::{self, number};
use crate::ir::Statement;
use crate::lower::{Block, Lowered, Part};

/// A model's computations.
pub struct Code {
    /// The functions, and the struct `Blocks` that calls them.
    pub items: TokenStream,
    /// The calls that show them to `builder`.
    pub trace: TokenStream,
}

pub fn code(model: &Lowered, names: &mut Names) -> Code {
    let mut writer = Writer {
        model,
        names,
        items: TokenStream::new(),
        fixed: Vec::new(),
        varying: Vec::new(),
    };
    let mut trace = writer.parts(&model.parts);
    for (general, arguments) in &model.generals {
        let function = writer.names.fresh("general".to_owned());
        let arguments: Vec<_> = arguments.iter().map(|&a| writer.names.node(a)).collect();
        let term = &model.ir[*general].term;
        writer
            .items
            .extend(super::term::function(&function, term, &arguments));
        trace.extend(quote!(builder.general_function(&[#(#arguments),*], #function());));
    }
    let imports = (!model.generals.is_empty()).then(|| {
        quote!(
            use ::cat_runtime::general;
        )
    });
    let fixed = dispatch(quote!(fixed), &writer.fixed);
    let varying = dispatch(quote!(varying), &writer.varying);
    let functions = writer.items;
    let items = quote! {
        #imports
        #functions

        pub(super) struct Blocks;

        impl plan::Code for Blocks {
            #fixed
            #varying
        }
    };
    Code { items, trace }
}

fn dispatch(method: TokenStream, arms: &[TokenStream]) -> TokenStream {
    let (block, steps, body) = match arms {
        [] => (quote!(_), quote!(_), None),
        _ => {
            let body = quote!(match block { #(#arms,)* _ => unreachable!() });
            (quote!(block), quote!(steps), Some(body))
        }
    };
    quote! {
        #[inline(always)]
        fn #method<S: plan::Steps>(&self, #block: usize, #steps: &mut S) { #body }
    }
}

struct Writer<'a> {
    model: &'a Lowered,
    names: &'a mut Names,
    items: TokenStream,
    /// The match arms that call the fixed blocks.
    fixed: Vec<TokenStream>,
    varying: Vec<TokenStream>,
}

impl Writer<'_> {
    /// Writes the functions of some parts, and gives the calls that trace them.
    fn parts(&mut self, parts: &[Part]) -> TokenStream {
        let calls = parts.iter().map(|part| match part {
            Part::Block(block) => self.block(block),
            Part::Loop { updates, round } => {
                let round = self.parts(round);
                let updates = updates.iter().map(|&(variable, next)| {
                    let (variable, next) = (self.names.node(variable), self.names.node(next));
                    quote!((#variable, #next))
                });
                quote!(builder.repeat(&[#(#updates),*], |builder| { #round });)
            }
        });
        calls.collect()
    }

    fn block(&mut self, block: &Block) -> TokenStream {
        let stage = if block.varies { "varying" } else { "fixed" };
        let name = statement_name(self.model, block.statement);
        let function = self.names.fresh(format!("{stage}_{name}"));
        let doc = match self.model.ir.statements.get(block.statement) {
            Some(Statement::Test { check, .. }) => {
                let place = text::code(&check.place.to_string());
                format!(" {}, at {place}.", text::code(&check.text))
            }
            Some(Statement::Choose { choice, .. }) => {
                let place = text::code(&choice.place.to_string());
                format!(
                    " {}, at {place}.",
                    text::code(&format!("with {}", choice.name))
                )
            }
            None => " Values that no statement needs.".to_owned(),
        };
        let inline = block.varies.then(|| quote!(#[inline(always)]));
        let steps = block.nodes.clone().map(|position| self.step(position));
        let steps: TokenStream = steps.collect();
        self.items.extend(quote! {
            #[doc = #doc]
            #inline
            fn #function(steps: &mut impl plan::Steps) { #steps }
        });

        let position = number(self.fixed.len() + self.varying.len());
        let arms = if block.varies {
            &mut self.varying
        } else {
            &mut self.fixed
        };
        arms.push(quote!(#position => #function(steps)));
        let method = format_ident!("{stage}_block");
        quote!(builder.#method(#function);)
    }

    fn step(&self, position: usize) -> TokenStream {
        let node = self.names.node(plan::Node(position as u32));
        macro_rules! calls {
            ($($variant:ident $(($($operand:ident),*))? => $method:ident,)*) => {
                match self.model.ops[position] {$(
                    Op::$variant $(($($operand),*))? => {
                        let operands: &[TokenStream] = &[$($($operand.spell(self.names)),*)?];
                        quote!(steps.$method(#node #(, #operands)*);)
                    }
                )*}
            };
        }
        calls! {
            SetInput(a) => set_input, RelationInput(a) => relation_input, Bound(a) => bound,
            ReadsFrom => reads_from, FinalWrites => final_writes, SameValue => same_value,
            NoEvents => no_events, AllEvents => all_events, NoPairs => no_pairs,
            SetUnion(a, b) => set_union, SetIntersection(a, b) => set_intersection,
            SetDifference(a, b) => set_difference, Domain(a) => domain, Range(a) => range,
            Union(a, b) => union, Union3(a, b, c) => union3, Intersection(a, b) => intersection,
            Difference(a, b) => difference, Sequence(a, b) => sequence, Inverse(a) => inverse,
            Closure(a) => closure, Product(a, b) => product, Identity(a) => identity,
            Restrict(a, b, c) => restrict, Constant(a) => constant, Acyclic(a) => acyclic,
            Irreflexive(a) => irreflexive, IrreflexiveSequence(a, b) => irreflexive_sequence,
            Empty(a) => empty, SetEmpty(a) => set_empty, Disjoint(a, b) => disjoint,
            Not(a) => not, And(a, b) => and, Or(a, b) => or,
            SetSelect(a, b, c) => set_select, Select(a, b, c) => select,
            SetVariable => set_variable, Variable => variable,
            Orders(a, b) => orders, Sources(a, b, c) => sources,
            Orientations(a, b) => orientations, Member(a) => member,
            General(a) => general, Is(a, b) => is, AsSet(a) => as_set, AsRelation(a) => as_relation,
        }
    }
}

/// An argument of a step.
trait Operand {
    fn spell(self, names: &Names) -> TokenStream;
}

impl Operand for plan::Node {
    fn spell(self, names: &Names) -> TokenStream {
        names.node(self).to_token_stream()
    }
}

impl Operand for plan::Shape {
    fn spell(self, _: &Names) -> TokenStream {
        let shape = variant(self);
        quote!(plan::Shape::#shape)
    }
}

impl Operand for u32 {
    fn spell(self, _: &Names) -> TokenStream {
        number(self as usize).to_token_stream()
    }
}

impl Operand for bool {
    fn spell(self, _: &Names) -> TokenStream {
        self.to_token_stream()
    }
}
