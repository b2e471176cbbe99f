//! Writes what a model says about itself, but for what its table holds.

use cat_runtime::Description;
use cat_runtime::description::Dialect;
use proc_macro2::TokenStream;
use quote::quote;

use super::names::variant;
use super::text::Owned;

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
    if fields.is_empty() {
        return quote!(
            fn describe() -> description::Description {
                description::Description::default()
            }
        );
    }
    quote! {
        fn describe() -> description::Description {
            let mut model = description::Description::default();
            #fields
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
