//! Writes what a model says about itself, and its statements.

use cat_runtime::Description;
use cat_runtime::description::{Dialect, Input, Place};
use proc_macro2::TokenStream;
use quote::quote;

use super::names::{Names, variant};
use super::text::{Owned, number};
use crate::ir::Statement;
use crate::lower::Lowered;

/// The function `describe`, which builds the description.
pub fn describe(description: &Description) -> TokenStream {
    let blank = Description::default();
    let mut fields = TokenStream::new();
    macro_rules! assign {
        ($($($path:ident).+),*) => {$(
            if description.$($path).+ != blank.$($path).+ {
                let value = description.$($path).+.owned();
                fields.extend(quote!(model.$($path).+ = #value;));
            }
        )*};
    }
    assign! {
        title, architecture, dialect, sees_registers, variants, variants_read, variants_named,
        settings,
        annotations.declared, annotations.tags, annotations.instructions, annotations.defaults,
        annotations.scopes, annotations.regions
    }
    let inputs = description.inputs.owned();
    quote! {
        fn describe() -> description::Description {
            let mut model = description::Description::default();
            #fields
            model.inputs = #inputs;
            model
        }
    }
}

impl Owned for Dialect {
    fn owned(&self) -> TokenStream {
        let dialect = variant(*self);
        quote!(description::Dialect::#dialect)
    }
}

impl Owned for Input {
    fn owned(&self) -> TokenStream {
        let (kind, name) = (variant(self.kind), &self.name);
        quote!(description::Input::new(description::InputKind::#kind, #name))
    }
}

/// The calls that add the model's statements to `builder`.
pub fn statements(model: &Lowered, names: &Names) -> TokenStream {
    let constant = |id| names.node(model.needed(id));
    let calls = model.ir.statements.iter().map(|statement| match statement {
        Statement::Choose { node, choice, .. } => {
            let (node, name, place) = (constant(*node), &choice.name, place(&choice.place));
            quote!(builder.choose(#node, description::Choice::new(#name, #place));)
        }
        Statement::Test {
            holds,
            cause,
            check,
            ..
        } => {
            let (kind, name, text) = (variant(check.kind), &check.name, &check.text);
            let (holds, place) = (constant(*holds), place(&check.place));
            let kind = quote!(description::CheckKind::#kind);
            let check = quote!(description::Check::new(#kind, #name, #text, #place));
            match cause.map(constant) {
                Some(cause) => quote!(builder.check_with_cause(#holds, #cause, #check);),
                None => quote!(builder.check(#holds, #check);),
            }
        }
    });
    calls.collect()
}

fn place(place: &Place) -> TokenStream {
    let file = &place.file;
    let (line, column) = (number(place.line as usize), number(place.column as usize));
    quote!(description::Place::new(#file, #line, #column))
}
