//! Writes a model's plan as constant data, and the function that builds the plan from it.

use cat_runtime::description::Place;
use cat_runtime::plan::{self, Loop, Op};
use proc_macro2::TokenStream;
use quote::quote;

use super::names::{Identifiers, variant};
use super::text::number;
use crate::ir::Statement;
use crate::lower::Lowered;

/// About the most characters in a line of nodes.
const LINE: usize = 80;

/// The nodes of the relations that a model names, their loops, and the node of each name.
#[derive(Default)]
pub struct Definitions {
    pub ops: Vec<Op>,
    pub loops: Vec<Loop>,
    pub names: Vec<(String, plan::Node)>,
}

/// The items `get` and `TABLE`, and the general functions.
pub fn items(model: &Lowered, definitions: &Definitions) -> TokenStream {
    let inputs = model.description.inputs.iter().map(|input| {
        let (kind, name) = (variant(input.kind), &input.name);
        quote!((description::InputKind::#kind, #name))
    });
    let statements = model.ir.statements.iter().map(|it| rows(model, it));
    let nodes = lines(&model.ops, &model.loops);
    let defining_nodes = lines(&definitions.ops, &definitions.loops);
    let names = definitions.names.iter().map(|(name, node)| {
        let node = number(node.index());
        quote!((#name, #node))
    });

    let (mut identifiers, bound) = (Identifiers::new(), model.ir.first_names());
    let (mut functions, mut calls) = (TokenStream::new(), TokenStream::new());
    for (general, arguments) in &model.generals {
        let function = identifiers.fresh("general_function");
        let name = |node: &plan::Node| bound[model.origins[node.index()].index()];
        let names: Vec<_> = (arguments.iter().map(|it| name(it).unwrap_or("argument"))).collect();
        let term = &model.ir[*general].term;
        functions.extend(super::term::function(&function, term, &names));
        let arguments = arguments.iter().map(|node| number(node.index()));
        calls
            .extend(quote!(builder.general_function(&[#(plan::Node(#arguments)),*], #function());));
    }
    let mutable = (!calls.is_empty()).then(|| quote!(mut));
    let import = (!calls.is_empty()).then(|| quote!(, general));
    quote! {
        use ::cat_runtime::{description #import, plan};

        pub(super) fn get() -> &'static plan::Plan {
            static PLAN: ::std::sync::OnceLock<plan::Plan> = ::std::sync::OnceLock::new();
            PLAN.get_or_init(|| {
                let #mutable builder = plan::PlanBuilder::from_table(describe(), &TABLE);
                #calls
                builder.finish()
            })
        }

        static TABLE: plan::Table = plan::Table {
            inputs: &[#(#inputs),*],
            nodes: &[#(#nodes),*],
            statements: &[#(#statements),*],
            defining_nodes: &[#(#defining_nodes),*],
            definitions: &[#(#names),*],
        };

        #functions
    }
}

fn rows(model: &Lowered, statement: &Statement) -> TokenStream {
    let node = |id| number(model.needed(id).index());
    match statement {
        Statement::Choose {
            node: id, choice, ..
        } => {
            let (node, name, place) = (node(*id), &choice.name, place(&choice.place));
            quote!(plan::Row::Choose(#node, #name, #place))
        }
        Statement::Test {
            holds,
            cause,
            check,
            ..
        } => {
            let (kind, name, text) = (variant(check.kind), &check.name, &check.text);
            let (holds, place, cause) = (node(*holds), place(&check.place), cause.map(node));
            let cause = cause.map(|cause| quote!(, plan::Row::Cause(#cause)));
            quote!(plan::Row::Check(#holds, description::CheckKind::#kind, #name, #text, #place) #cause)
        }
    }
}

fn place(place: &Place) -> TokenStream {
    let file = &place.file;
    let (line, column) = (number(place.line as usize), number(place.column as usize));
    quote!((#file, #line, #column))
}

/// Nodes in the notation of [`plan::Table`].
fn lines(ops: &[Op], loops: &[Loop]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut add = |word: String| match lines.last_mut() {
        Some(line) if line.len() + word.len() < LINE => *line += &format!(" {word}"),
        _ => lines.push(word),
    };
    let mut loops = loops.iter().peekable();
    for (position, op) in ops.iter().enumerate() {
        while let Some(each) = loops.next_if(|each| each.nodes.start == position) {
            let updates = each
                .updates
                .iter()
                .map(|(a, b)| format!(",{},{}", a.0, b.0));
            add(format!(
                "Repeat,{}{}",
                each.nodes.len(),
                String::from_iter(updates)
            ));
        }
        let text = format!("{op:?}");
        let fields = text.split(|character: char| !character.is_alphanumeric());
        let fields: Vec<_> = fields.filter(|it| !["", "Node"].contains(it)).collect();
        add(fields.join(","));
    }
    lines
}
