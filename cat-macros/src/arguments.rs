//! Parses what stands between the parentheses of `cat!`.

use cat_runtime::description::Dialect;
use proc_macro2::{Group, Punct, Span, TokenStream, TokenTree};
use quote::TokenStreamExt;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitStr, Result, Token, token};

pub struct Arguments {
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    pub model: Source,
    pub options: Options,
}

/// The three forms of a model.
pub enum Source {
    File(LitStr),
    String(LitStr),
    Tokens(Group),
}

#[derive(Default)]
pub struct Options {
    pub bell: Option<LitStr>,
    pub macros: Option<LitStr>,
    pub dialect: Option<Dialect>,
    pub variants: Vec<LitStr>,
    pub include_dirs: Vec<LitStr>,
}

impl Source {
    pub fn span(&self) -> Span {
        match self {
            Self::File(text) | Self::String(text) => text.span(),
            Self::Tokens(group) => group.span(),
        }
    }
}

const FORMS: &str = "`file = \"MODEL.cat\"`, a string of cat, or cat in braces";

impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        let attributes = attributes(input)?;
        let visibility = visibility(input)?;
        let name: Ident = input.parse().map_err(|error| {
            Error::new(error.span(), "expected the name of the struct to define")
        })?;
        let (mut model, mut options) = (None, Options::default());
        while !input.is_empty() {
            if !input.peek(token::Brace) {
                let comma = input.parse::<Token![,]>()?;
                // Such braces may parse as a Rust block, in which rustfmt would space out `po-loc`.
                if input.peek(token::Brace) {
                    return Err(Error::new(comma.span, "write no comma before the braces"));
                }
            }
            let span = input.span();
            let source = if input.is_empty() {
                None
            } else if input.peek(token::Brace) {
                Some(Source::Tokens(input.parse()?))
            } else if input.peek(LitStr) {
                Some(Source::String(input.parse()?))
            } else {
                options.parse_one(input)?.map(Source::File)
            };
            if let Some(source) = source {
                set_once(&mut model, source, span, "the model")?;
            }
        }
        let model = model.ok_or_else(|| {
            Error::new(
                name.span(),
                format!("expected a model after the name: {FORMS}"),
            )
        })?;
        Ok(Self {
            attributes,
            visibility,
            name,
            model,
            options,
        })
    }
}

/// The struct's attributes. These and its visibility are only passed on, so they stay tokens:
/// syn's syntax tree for them would double the time that syn takes to build.
fn attributes(input: ParseStream) -> Result<TokenStream> {
    let mut tokens = TokenStream::new();
    while input.peek(Token![#]) && input.peek2(token::Bracket) {
        tokens.append(input.parse::<Punct>()?);
        tokens.append(input.parse::<TokenTree>()?);
    }
    Ok(tokens)
}

fn visibility(input: ParseStream) -> Result<TokenStream> {
    let mut tokens = TokenStream::new();
    if input.peek(Token![pub]) {
        tokens.append(Ident::parse_any(input)?);
        if input.peek(token::Paren) {
            tokens.append(input.parse::<TokenTree>()?);
        }
    }
    Ok(tokens)
}

impl Options {
    /// Parses `key = "value"`. Gives the value if the key is `file`, which is no option.
    fn parse_one(&mut self, input: ParseStream) -> Result<Option<LitStr>> {
        let key: Ident = input
            .parse()
            .map_err(|error| Error::new(error.span(), format!("expected an option, or {FORMS}")))?;
        let value = || input.parse::<Token![=]>().and_then(|_| input.parse());
        match key.to_string().as_str() {
            "file" => return value().map(Some),
            "bell" => set_once(&mut self.bell, value()?, key.span(), "`bell`")?,
            "macros" => set_once(&mut self.macros, value()?, key.span(), "`macros`")?,
            "dialect" => {
                let name: LitStr = value()?;
                let dialect = name.value().parse();
                let dialect = dialect.map_err(|error| Error::new(name.span(), error))?;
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
