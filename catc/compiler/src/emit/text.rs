//! Puts numbers and users' text into generated code. Text never becomes code or markup.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// The most characters of a model that one comment quotes.
const MAX_QUOTED: usize = 160;

/// An integer literal without a suffix.
pub fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

/// Text as one line of inline code in a doc comment.
///
/// Backquotes are escaped, so that it can hold no link, HTML or doc test, and so are invisible
/// characters, such as those that change the direction of text.
pub fn code(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut quoted = String::from("`");
    for character in words.chars().take(MAX_QUOTED) {
        match character {
            ' '..='~' if character != '`' => quoted.push(character),
            _ if character.is_alphanumeric() => quoted.push(character),
            _ => quoted.extend(character.escape_unicode()),
        }
    }
    if words.chars().count() > MAX_QUOTED {
        quoted.push_str(" ...");
    }
    quoted + "`"
}

/// An expression that builds an owned copy of some data.
pub trait Owned {
    fn owned(&self) -> TokenStream;
}

impl Owned for bool {
    fn owned(&self) -> TokenStream {
        quote!(#self)
    }
}

impl Owned for String {
    fn owned(&self) -> TokenStream {
        quote!(#self.to_owned())
    }
}

impl<T: Owned> Owned for Option<T> {
    fn owned(&self) -> TokenStream {
        let value = self.as_ref().map(T::owned);
        value.map_or_else(|| quote!(None), |value| quote!(Some(#value)))
    }
}

impl<T: Owned> Owned for Vec<T> {
    fn owned(&self) -> TokenStream {
        let items = self.iter().map(T::owned);
        quote!(vec![#(#items),*])
    }
}

impl<A: Owned, B: Owned> Owned for (A, B) {
    fn owned(&self) -> TokenStream {
        let (first, second) = (self.0.owned(), self.1.owned());
        quote!((#first, #second))
    }
}
