//! Words for C that is not read: syntax errors, and constructs that are not supported.

use cat_text::wording::plural;

use super::ast::Call;
use super::macros::Macros;
use super::tokens::{Kind, Token};
use super::{MAX_NESTING, MAX_PARAMETERS, MAX_RECURSION, MAX_STEPS, MAX_TOKEN_LENGTH};
use crate::error::Error;
use crate::text::Span;

/// The error for a token that starts a construct that is not supported.
pub(super) fn refused_token(token: Token, spelling: &str) -> Option<Error> {
    let (what, help) = match (token.kind, spelling) {
        (Kind::String, _) => ("a string", "use a number"),
        (Kind::Directive, _) => return Some(not_in_macro_file(token.at, "a directive")),
        (_, "#") => (
            "`#` inside a line",
            "a directive has a line of its own, and makes no strings",
        ),
        (_, "asm" | "__asm__") => ("inline assembly", "write a test in that assembly language"),
        (_, "union") => ("a union", "use one member, with masks and shifts"),
        (_, "float" | "double") => return Some(floating_point(token.at)),
        (_, "_Generic" | "_Thread_local" | "__thread" | "__label__" | "_Alignof") => {
            return Some(unsupported(
                token.at,
                &format!("`{spelling}`"),
                "write the test without it",
            ));
        }
        _ => return None,
    };
    Some(unsupported(token.at, what, help))
}

pub(super) fn check_lengths(tokens: &[Token]) -> Result<(), Error> {
    match tokens
        .iter()
        .find(|it| it.text.range().len() > MAX_TOKEN_LENGTH)
    {
        Some(long) => Err(Error::limit(
            long.at,
            format!("this has over {MAX_TOKEN_LENGTH} characters"),
        )),
        None => Ok(()),
    }
}

pub(super) fn floating_point(span: Span) -> Error {
    unsupported(span, "floating point", "values are integers and addresses")
}

pub(super) fn too_wide(span: Span) -> Error {
    unsupported(span, "an integer of 128 bits", "the widest have 64")
}

/// The warning for a type that has 64 bits in C, and 32 in herd7.
pub(super) fn narrowed(span: Span) -> Error {
    Error::invalid(span, "as in herd7, this type has only 32 bits here")
        .with_help("for 64, write `s64`, `u64` or `long long` anywhere in the test")
}

/// The warning for an `_Atomic` object that is accessed by an operator.
pub(super) fn plain_access(span: Span) -> Error {
    Error::invalid(
        span,
        "this access is plain, although C would make it atomic",
    )
    .with_help("use `atomic_load`, `atomic_store` or `atomic_fetch_add`; or `atomic_init`")
}

pub(super) fn endless_recursion(name: &str, span: Span) -> Error {
    let help =
        format!("`{name}` may lead to calls of itself over {MAX_RECURSION} deep; write a loop");
    unsupported(span, "recursion without a bound", &help)
}

pub(super) fn function_pointer(span: Span) -> Error {
    let what = "a pointer to a function or to a whole array";
    unsupported(
        span,
        what,
        "call a function by its name, and point to an array's first element",
    )
}

pub(super) fn whole_structure(span: Span) -> Error {
    unsupported(
        span,
        "a whole structure as a value, other than in a copy,",
        "use each member, or pass its address",
    )
}

pub(super) fn mixed_sizes(span: Span) -> Error {
    (Error::lacking("a pointer to an integer of another size", "mixed sizes").at(span))
        .with_help("access the whole integer, with masks and shifts")
}

pub(super) fn no_structure(member: &str, is_pointer: bool, span: Span) -> Error {
    let error = Error::invalid(
        span,
        format!("this has no member `{member}`, since it is not a structure"),
    );
    error.with_help(match is_pointer {
        true => "it is a pointer: write `->`",
        false => "`->` needs a pointer that is declared with a structure's type",
    })
}

pub(super) fn not_in_macro_file(span: Span, what: &str) -> Error {
    Error::unsupported(span, format!("{what} is not supported in a macro file"))
}

pub(super) fn comment_in_code(open: Span) -> Error {
    let span = Span {
        end: open.end + 1,
        ..open
    };
    Error::invalid(span, "`(*` starts no comment in C code").with_help("use `/* */` or `//`")
}

pub(super) fn never_closed(open: Span) -> Error {
    Error::invalid(open, "this bracket is never closed")
}

pub(super) fn declared_twice(name: &str, span: Span) -> Error {
    Error::invalid(span, format!("`{name}` is declared twice"))
}

pub(super) fn no_value(name: &str, span: Span) -> Error {
    Error::invalid(span, format!("`{name}` gives no value"))
}

pub(super) fn too_many_steps(span: Span) -> Error {
    let text = format!("the threads' paths have over {MAX_STEPS} operations in all");
    Error::limit(span, text).with_help("lower the unrolling bound, or use fewer branches")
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
    let error = Error::invalid(span, format!("Unknown macro {name} (User error)"));
    match macros {
        _ if matches!(
            name,
            "malloc" | "calloc" | "kmalloc" | "kzalloc" | "free" | "kfree"
        ) =>
        {
            error.with_help("allocation is not supported: declare a variable for each object")
        }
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

pub(super) fn check_parameter_count(count: usize, span: Span) -> Result<(), Error> {
    if count <= MAX_PARAMETERS {
        return Ok(());
    }
    Err(Error::limit(
        span,
        format!("there are over {MAX_PARAMETERS} parameters"),
    ))
}

pub(super) fn check_arity(name: &str, arity: usize, given: usize, span: Span) -> Result<(), Error> {
    if given == arity {
        return Ok(());
    }
    let wanted = plural(arity as u64, "argument");
    let text = format!("`{name}` takes {wanted}, not {given}");
    Err(Error::invalid(span, text))
}

/// The error for `return`, `break` or `continue` where a value should stand.
pub(super) fn misplaced_jump(word: &str, span: Span) -> Error {
    Error::invalid(span, format!("`{word}` is a statement, and gives no value"))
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

pub(super) fn unsupported(span: Span, what: &str, help: &str) -> Error {
    Error::unsupported(span, format!("{what} is not supported in C tests")).with_help(help)
}

pub(super) fn differs_to_dartagnan(span: Span) -> Error {
    let text = "a model in Dartagnan's dialect cannot judge this compare-exchange";
    Error::unsupported(span, text)
        .with_help("to Dartagnan, none is weak, and a failure reads with the order of a success")
}
