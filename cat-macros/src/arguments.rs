//! Parses what stands between the parentheses of `cat!`.
//!
//! Even the smallest syn would add a second to every user's first build.

use std::collections::VecDeque;

use cat_runtime::description::{Dialect, UnknownDialect};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};

use crate::error::{Error, Result};
use crate::string;

pub struct Arguments {
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    pub model: Source,
    pub options: Options,
}

/// A string literal.
pub struct Quoted {
    pub text: String,
    span: Span,
}

/// The three forms of a model.
pub enum Source {
    File(Quoted),
    String(Quoted),
    Tokens(Group),
}

#[derive(Default)]
pub struct Options {
    pub bell: Option<Quoted>,
    pub macros: Option<Quoted>,
    pub dialect: Option<Dialect>,
    pub variants: Vec<Quoted>,
    pub include_dirs: Vec<Quoted>,
}

impl Source {
    pub fn span(&self) -> Span {
        match self {
            Self::File(string) | Self::String(string) => string.span,
            Self::Tokens(group) => group.span(),
        }
    }
}

const FORMS: &str = "`file = \"MODEL.cat\"`, a string of cat, or cat in braces";

pub fn parse(tokens: TokenStream) -> Result<Arguments> {
    let mut input = Input::default();
    input.append(tokens);
    let (attributes, visibility) = (input.attributes(), input.visibility());
    let name = input.name("the name of the struct to define")?;
    let (mut model, mut options) = (None, Options::default());
    while !input.0.is_empty() {
        if !input.has_group(Delimiter::Brace) {
            let comma = input.mark(',')?;
            // Such braces may parse as a Rust block, in which rustfmt would space out `po-loc`.
            if input.has_group(Delimiter::Brace) {
                return Err(Error::new(comma, "write no comma before the braces"));
            }
        }
        let (source, span) = match input.0.front() {
            None => break,
            Some(TokenTree::Group(braces)) if input.has_group(Delimiter::Brace) => {
                let found = (Some(Source::Tokens(braces.clone())), braces.span_open());
                input.0.pop_front();
                found
            }
            Some(first @ TokenTree::Literal(_)) => {
                let span = first.span();
                (Some(Source::String(input.string()?)), span)
            }
            Some(first) => {
                let span = first.span();
                (options.parse_one(&mut input)?.map(Source::File), span)
            }
        };
        if let Some(source) = source {
            set_once(&mut model, source, span, "the model")?;
        }
    }
    let missing = || {
        Error::new(
            name.span(),
            format!("expected a model after the name: {FORMS}"),
        )
    };
    Ok(Arguments {
        attributes,
        visibility,
        model: model.ok_or_else(missing)?,
        name,
        options,
    })
}

impl Options {
    /// Parses `key = "value"`. Gives the value if the key is `file`, which is no option.
    fn parse_one(&mut self, input: &mut Input) -> Result<Option<Quoted>> {
        let key = input.name(&format!("an option, or {FORMS}"))?;
        let mut value = || input.mark('=').and_then(|_| input.string());
        match key.to_string().as_str() {
            "file" => return value().map(Some),
            "bell" => set_once(&mut self.bell, value()?, key.span(), "`bell`")?,
            "macros" => set_once(&mut self.macros, value()?, key.span(), "`macros`")?,
            "dialect" => {
                let name = value()?;
                let refuse = |error: UnknownDialect| Error::new(name.span, error.to_string());
                let dialect = name.text.parse().map_err(refuse)?;
                set_once(&mut self.dialect, dialect, key.span(), "`dialect`")?
            }
            "variant" => self.variants.push(value()?),
            "include" => self.include_dirs.push(value()?),
            _ => {
                let message = format!(
                    "unknown option `{key}`; expected `file`, `bell`, `macros`, `dialect`, `variant` or `include`"
                );
                return Err(Error::new(key.span(), message));
            }
        }
        Ok(None)
    }
}

fn set_once<T>(place: &mut Option<T>, value: T, span: Span, what: &str) -> Result<()> {
    match place.replace(value) {
        Some(_) => Err(Error::new(span, format!("{what} is given twice"))),
        None => Ok(()),
    }
}

/// The tokens that are still to be read.
#[derive(Default)]
struct Input(VecDeque<TokenTree>);

impl Input {
    /// Opens the invisible groups in which another macro passes its fragments on.
    fn append(&mut self, tokens: TokenStream) {
        for tree in tokens {
            match tree {
                TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                    self.append(group.stream());
                }
                _ => self.0.push_back(tree),
            }
        }
    }

    fn has_group(&self, delimiter: Delimiter) -> bool {
        matches!(self.0.front(), Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
    }

    fn has_mark(&self, mark: char) -> bool {
        matches!(self.0.front(), Some(TokenTree::Punct(found)) if found.as_char() == mark)
    }

    fn attributes(&mut self) -> TokenStream {
        let mut tokens = TokenStream::new();
        while self.has_mark('#') {
            tokens.extend(self.0.pop_front());
            tokens.extend(self.0.pop_front());
        }
        tokens
    }

    fn visibility(&mut self) -> TokenStream {
        let mut tokens = TokenStream::new();
        if matches!(self.0.front(), Some(TokenTree::Ident(word)) if word == "pub") {
            tokens.extend(self.0.pop_front());
            if self.has_group(Delimiter::Parenthesis) {
                tokens.extend(self.0.pop_front());
            }
        }
        tokens
    }

    fn mark(&mut self, mark: char) -> Result<Span> {
        let is_there = self.has_mark(mark);
        match self.0.pop_front() {
            Some(found) if is_there => Ok(found.span()),
            other => Err(expected(&format!("`{mark}`"), other)),
        }
    }

    fn name(&mut self, what: &str) -> Result<Ident> {
        match self.0.pop_front() {
            Some(TokenTree::Ident(name)) => Ok(name),
            other => Err(expected(what, other)),
        }
    }

    fn string(&mut self) -> Result<Quoted> {
        let next = self.0.pop_front();
        if let Some(TokenTree::Literal(literal)) = &next
            && let Some(text) = string::value(&literal.to_string())
        {
            let span = literal.span();
            return Ok(Quoted { text, span });
        }
        Err(expected("string literal", next))
    }
}

fn expected(what: &str, found: Option<TokenTree>) -> Error {
    let span = found.map_or_else(Span::call_site, |found| found.span());
    Error::new(span, format!("expected {what}"))
}
