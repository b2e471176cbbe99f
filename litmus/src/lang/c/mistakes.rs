//! Words for C that is not read: syntax errors, and constructs that are not supported.

use cat_text::wording::plural;
use pest::error::{ErrorVariant, InputLocation};

use super::ast::Call;
use super::grammar::Rule;
use super::macros::Macros;
use super::{MAX_NESTING, MAX_PARAMETERS, is_word_char};
use crate::error::Error;
use crate::text::{Piece, Span};

/// Explains why the grammar did not match `input`.
pub(super) fn syntax_error(input: Piece<'_>, error: &pest::error::Error<Rule>) -> Error {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    if matches!(error.variant, ErrorVariant::CustomError { .. }) {
        // The grammar raises none, so its rules nest too deep.
        return too_deep(input.slice(at, at).span());
    }
    unsupported_symbol(input, at)
        .or_else(|| {
            let before = input.text[..at]
                .trim_ascii_end()
                .trim_end_matches(is_word_char);
            leading_keyword(input.after(before.len()))
        })
        .or_else(|| unsupported_statement(input, at))
        .unwrap_or_else(|| Error::from_pest(input, error, describe))
}

/// Refuses a statement that only looks like a declaration, such as `goto end`, and a declaration
/// that does not make a register.
pub(super) fn check_declaration(declarator: Piece<'_>) -> Result<(), Error> {
    let word = first_word(declarator);
    if word.text == "else" {
        return Err(Error::invalid(word.span(), "this `else` follows no `if`"));
    }
    leading_keyword(declarator).map_or(Ok(()), Err)
}

pub(super) fn stray_colon(span: Span) -> Error {
    Error::unsupported(
        span,
        "labels are not supported, and this `:` follows no `?`",
    )
}

/// herd7 loses the dependency on such an operand, and orders the exchange after its last event.
pub(super) fn compound_operand(span: Span) -> Error {
    unsupported(
        span,
        "a read-modify-write or fenced load inside an exchange's arguments",
        "give its value to a register first, in a statement of its own",
    )
}

pub(super) fn too_deep(span: Span) -> Error {
    let text = format!("the C code nests over {MAX_NESTING} levels deep");
    Error::limit(span, text).with_help("each operator of a chain counts as a level")
}

/// The wording is herd7's, since the kernel's scripts look for it.
pub(super) fn unknown_macro(name: &str, span: Span, macros: Option<&Macros>) -> Error {
    if let Some(error) = keyword(name, span) {
        return error;
    }
    let error = Error::invalid(span, format!("Unknown macro {name} (User error)"));
    match macros {
        None => error.with_help("no macro file was given"),
        Some(macros) if macros.defines(name) => error.with_help(format!(
            "`{name}` stands for statements, and gives no value"
        )),
        Some(macros) => error.suggesting(name, macros.names()),
    }
}

pub(super) fn check_untagged(name: &str, call: &Call, span: Span) -> Result<(), Error> {
    if call.tags.is_empty() {
        return Ok(());
    }
    Err(Error::invalid(span, format!("`{name}` takes no tags")))
}

pub(super) fn check_parameter_count(
    mut parameters: impl Iterator<Item = Span>,
) -> Result<(), Error> {
    let text = || format!("there are over {MAX_PARAMETERS} parameters");
    parameters
        .nth(MAX_PARAMETERS)
        .map_or(Ok(()), |span| Err(Error::limit(span, text())))
}

pub(super) fn check_arity(name: &str, arity: usize, call: &Call, span: Span) -> Result<(), Error> {
    let given = call.arguments.len();
    if given == arity {
        return Ok(());
    }
    let wanted = plural(arity as u64, "argument");
    let text = format!("`{name}` takes {wanted}, not {given}");
    Err(Error::invalid(span, text))
}

/// The error for a word of C that starts a construct that is not supported.
fn keyword(word: &str, span: Span) -> Option<Error> {
    let (what, help) = match word {
        "goto" => ("`goto`", "use a loop with `break` or `continue`"),
        "switch" | "case" => ("`switch`", "use `if` and `else`"),
        "return" => ("`return` with a value", "write `return;`"),
        "sizeof" => ("`sizeof`", "write the number; an `int` has 4 bytes"),
        "asm" | "__asm__" => ("inline assembly", "write a test in that assembly language"),
        "typedef" | "enum" | "union" => ("defining a type", "any name may be used as a type"),
        "static" | "extern" => ("a global variable", "make it a parameter of the thread"),
        "float" | "double" => ("floating point", "values are integers and addresses"),
        _ => return None,
    };
    Some(unsupported(span, what, help))
}

/// The error for `return`, `break` or `continue` where a value should stand.
pub(super) fn misplaced_jump(word: &str, span: Span) -> Error {
    let text = || format!("`{word}` is a statement, and gives no value");
    keyword(word, span).unwrap_or_else(|| Error::invalid(span, text()))
}

/// The warning for a name that is read, and never given a value.
pub(super) fn unset_name<'n>(
    name: &str,
    is_location: bool,
    span: Span,
    known: impl Iterator<Item = &'n str>,
) -> Error {
    if is_location {
        let text = format!("`{name}` is a register that holds 0 here, and not the location");
        return Error::invalid(span, text).with_help("make it a parameter of the thread");
    }
    let text = format!("`{name}` is never given a value, so it reads as 0");
    Error::invalid(span, text).suggesting(name, known)
}

fn unsupported_symbol(input: Piece<'_>, at: usize) -> Option<Error> {
    let (before, rest) = input.text.split_at(at);
    let symbol = |start: usize, length: usize| input.slice(start, start + length).span();
    let (span, what, help) = match rest.as_bytes().first()? {
        b'[' => (
            symbol(at, 1),
            "an array subscript",
            "declare the array in the initial state, and write `*(a + 4)`: offsets are in bytes",
        ),
        b'.' => (symbol(at, 1), "a member of a structure", MEMBER_HELP),
        b'>' if before.ends_with('-') => {
            (symbol(at - 1, 2), "a member of a structure", MEMBER_HELP)
        }
        b'#' => (
            symbol(at, 1),
            "a preprocessor directive",
            "define macros in a macro file",
        ),
        b'"' | b'\'' => (symbol(at, 1), "a string or character", "use a number"),
        b',' if before.rfind('(') > before.rfind([')', ';'])
            && !before.trim_end().ends_with([',', '(']) =>
        {
            (
                symbol(at, 1),
                "the comma operator",
                "use separate statements",
            )
        }
        _ => return None,
    };
    Some(unsupported(span, what, help))
}

const MEMBER_HELP: &str = "give each member a location of its own";

/// Looks at how the statement that holds the fault begins.
fn unsupported_statement(input: Piece<'_>, at: usize) -> Option<Error> {
    let start = input.text[..at]
        .rfind([';', '{', '}'])
        .map_or(0, |end| end + 1);
    let statement = input.after(start).trim();
    if statement.text.starts_with("(*") && statement.text.lines().next()?.contains("*)") {
        return Some(
            Error::invalid(
                statement.slice(0, 2).span(),
                "`(*` starts no comment in C code",
            )
            .with_help("use `/* */` or `//`"),
        );
    }
    leading_keyword(statement)
}

fn leading_keyword(piece: Piece<'_>) -> Option<Error> {
    let word = first_word(piece);
    keyword(word.text, word.span())
}

fn first_word(piece: Piece<'_>) -> Piece<'_> {
    let end = piece.text.find(|c| !is_word_char(c));
    piece.slice(0, end.unwrap_or(piece.text.len()))
}

fn unsupported(span: Span, what: &str, help: &str) -> Error {
    Error::unsupported(span, format!("{what} is not supported in C tests")).with_help(help)
}

fn describe(rule: Rule) -> &'static str {
    match rule {
        Rule::semicolon => "`;`",
        Rule::open_paren => "`(`",
        Rule::close_paren => "`)`",
        Rule::close_brace => "`}`",
        Rule::block => "`{`",
        Rule::thread => "a thread such as `P0(int *x) { ... }`",
        Rule::typed_name => "a type and a name",
        Rule::name | Rule::later_name => "a name",
        Rule::tag => "a tag",
        Rule::expr | Rule::number => "an expression",
        Rule::infix => "an operator",
        _ => "",
    }
}
