//! From tokens to the syntax tree, by recursive descent.
//!
//! C has no pest grammar, since its tokens come from the preprocessor, and its syntax depends on
//! which names are types.

mod calls;
mod declarations;
mod expressions;
mod initialisers;
mod items;
mod literals;
mod statements;

use cat_text::wording::name_character;

use super::ast::{Case, Definition, Function, Local, Statement, StatementKind, Unit};
use super::constants::Evaluator;
use super::table::Table;
use super::tokens::{self, Kind, Token};
use super::types::Type;
use super::{MAX_NESTING, mistakes};
use crate::error::Error;
use crate::text::{Piece, Span};
pub(super) use declarations::{is_qualifier, is_type_word};

/// Parses one entry of a macro file, which is a part of `text`.
pub(super) fn definition(text: &str, entry: Span, origin: Origin) -> Result<Definition, Error> {
    let (mut parser, mut tokens) = (Parser::new(text, origin), Vec::new());
    let range = entry.range();
    tokens::scan_code(
        Piece::whole(text).slice(range.start, range.end),
        &mut tokens,
    )?;
    parser.start(tokens, entry);
    parser.name()?;
    parser.expect("(")?;
    let mut parameters = Vec::new();
    while parser.continues_list(")", parameters.is_empty())? {
        let name = parser.name()?;
        parameters.push(name.text);
        mistakes::check_parameter_count(parameters.len(), name.at)?;
    }
    let start = parser.token().at;
    let kind = match parser.next {
        "{" => StatementKind::Block(parser.block()?),
        _ => StatementKind::Expr(parser.expr()?),
    };
    parser.expect_end()?;
    let span = parser.since(start);
    Ok(Definition {
        parameters,
        locals: parser.function.locals,
        body: Statement { kind, span },
    })
}

/// The value of an `#if`'s condition, which follows `directive`.
pub(super) fn constant(text: &str, tokens: Vec<Token>, directive: Span) -> Result<i64, Error> {
    Parser::new(text, Origin::Test).whole_constant(tokens, directive)
}

/// Where the text stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Test,
    MacroFile,
    BuiltIn,
}

/// What a declaration has made of a name.
#[derive(Clone, Copy)]
enum Meaning {
    None,
    /// A local's position, and how many blocks are around it.
    Local(usize, usize),
    Constant(i64, Type),
    Type(Type),
}

/// What the text has shown of the rules by which it must be read.
#[derive(Default)]
pub(super) struct Signs {
    /// It has a construct that only makes sense by C's rules.
    pub is_full_c: bool,
    /// Its first type or number of 64 bits.
    pub wide: Option<Span>,
    /// It has a large number, a product or a shift.
    pub may_overflow: bool,
    /// The bare names that it gives to macros such as `READ_ONCE`, where herd7 takes `*p`.
    pub accessed: Vec<Span>,
    /// The first thing that C's rules refuse, and herd7's take.
    pub refusal: Option<Error>,
}

pub(super) struct Parser<'t> {
    text: &'t str,
    origin: Origin,
    /// The last is an `End`.
    tokens: Vec<Token>,
    at: usize,
    /// The spelling of the next token.
    next: &'t str,
    depth: usize,
    /// The greatest depth of a node in the current operand.
    deepest: usize,

    pub unit: Unit,
    pub signs: Signs,
    tags: Table<u32>,
    meanings: Table<Meaning>,
    /// The meanings that the open blocks have hidden, by position.
    hidden: Vec<(usize, Meaning)>,
    blocks: usize,

    function: Function,
    /// The function's labels, each with its first use while it has no place.
    labels: Table<Option<Span>>,
    /// The cases of the innermost `switch`.
    cases: Option<Vec<Case>>,
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t str, origin: Origin) -> Self {
        Self {
            text,
            origin,
            tokens: Vec::new(),
            at: 0,
            next: "",
            depth: 0,
            deepest: 0,
            unit: Unit::default(),
            signs: Signs::default(),
            tags: Table::default(),
            meanings: Table::default(),
            hidden: Vec::new(),
            blocks: 0,
            function: Function::default(),
            labels: Table::default(),
            cases: None,
        }
    }

    /// The value of tokens that are one constant expression, and end with `whole`.
    pub fn whole_constant(&mut self, tokens: Vec<Token>, whole: Span) -> Result<i64, Error> {
        self.start(tokens, whole);
        let (number, of_type) = self.constant()?;
        self.expect_end()?;
        Ok(of_type.width().extend(number))
    }

    /// Turns to other tokens, which end with `whole`.
    fn start(&mut self, mut tokens: Vec<Token>, whole: Span) {
        let end = Span {
            start: whole.end,
            ..whole
        };
        tokens.push(Token::new(Kind::End, end));
        self.next = tokens[0].spelling(self.text);
        (self.tokens, self.at, self.depth, self.deepest) = (tokens, 0, 0, 0);
    }

    fn token(&self) -> Token {
        self.tokens[self.at]
    }

    /// The token that is some way past the next.
    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self, distance: usize) -> &'t str {
        self.ahead(distance).spelling(self.text)
    }

    fn is_at_end(&self) -> bool {
        self.token().kind == Kind::End
    }

    fn advance(&mut self) -> Token {
        let token = self.token();
        self.at += usize::from(!self.is_at_end());
        self.next = self.token().spelling(self.text);
        token
    }

    fn take(&mut self, text: &str) -> bool {
        let is_next = self.next == text;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        match self.take(text) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{text}`"))),
        }
    }

    fn expect_end(&self) -> Result<(), Error> {
        match self.is_at_end() {
            true => Ok(()),
            false => Err(self.expected("an operator")),
        }
    }

    fn name(&mut self) -> Result<Token, Error> {
        match self.token().is_word() {
            true => Ok(self.advance()),
            false => Err(self.expected("a name")),
        }
    }

    /// Passes the comma before a list's next item, or else the bracket that closes the list.
    fn continues_list(&mut self, close: &str, is_first: bool) -> Result<bool, Error> {
        if self.take(close) {
            return Ok(false);
        }
        if !is_first && !self.take(",") {
            return Err(self.expected(&format!("`{close}`")));
        }
        Ok(!(close == "}" && self.take(close)))
    }

    /// The span from `start` to the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].at)
    }

    fn expected(&self, what: &str) -> Error {
        let token = self.token();
        if let Some(refusal) = mistakes::refused_token(token, self.next) {
            return refusal;
        }
        let found = match self.next.chars().next() {
            None => "nothing more".to_owned(),
            Some(odd) if !odd.is_ascii_graphic() => name_character(odd),
            Some(_) => format!("`{:.40}`", self.next),
        };
        Error::invalid(token.at, format!("expected {what}, found {found}"))
    }

    /// Goes one level down. The caller comes up again, unless it fails.
    fn enter(&mut self) -> Result<(), Error> {
        self.depth += 1;
        self.reach(self.depth)
    }

    /// Notes that a node lies at this depth.
    fn reach(&mut self, depth: usize) -> Result<(), Error> {
        self.deepest = self.deepest.max(depth);
        match depth > MAX_NESTING {
            true => Err(mistakes::too_deep(self.token().at)),
            false => Ok(()),
        }
    }

    /// Refuses, in a macro file, a construct that needs a test around it.
    fn need_test(&mut self, span: Span, what: &str) -> Result<(), Error> {
        self.signs.is_full_c = true;
        match self.origin {
            Origin::Test => Ok(()),
            _ => Err(mistakes::not_in_macro_file(span, what)),
        }
    }

    fn meaning(&self, name: &str) -> Meaning {
        self.meanings.get(name).copied().unwrap_or(Meaning::None)
    }

    /// Gives a name a meaning until the block ends, and tells the one that it had.
    fn declare(&mut self, name: Token, meaning: Meaning) -> Meaning {
        let (position, earlier) = self.meanings.set(name.spelling(self.text), meaning);
        let earlier = earlier.unwrap_or(Meaning::None);
        self.hidden.push((position, earlier));
        earlier
    }

    fn declare_local(&mut self, name: Token, of_type: Option<Type>) -> usize {
        let position = self.function.locals.len();
        let shadows = match self.declare(name, Meaning::Local(position, self.blocks)) {
            Meaning::Local(earlier, blocks) => {
                blocks < self.blocks || self.function.locals[earlier].shadows
            }
            // A macro's own variable is none of the thread's, even of those with no declaration.
            _ => name.text != name.at && self.blocks > 1,
        };
        self.function.locals.push(Local {
            name: name.text,
            span: name.at,
            of_type,
            shadows,
            is_changed: false,
            loose_uses: 0,
            loose_addresses: 0,
            is_in_memory: false,
        });
        position
    }

    /// Gives what [`Self::close_scope`] needs.
    fn open_scope(&mut self) -> usize {
        self.blocks += 1;
        self.hidden.len()
    }

    fn close_scope(&mut self, outer: usize) {
        self.blocks -= 1;
        for (position, meaning) in self.hidden.drain(outer..).rev() {
            self.meanings.items_mut()[position] = meaning;
        }
    }

    /// An expression whose value is known here, with its type.
    fn constant(&mut self) -> Result<(i64, Type), Error> {
        let expr = self.expr()?;
        Evaluator::new(self.text, &self.unit, &self.function.locals, None).number(&expr)
    }
}
