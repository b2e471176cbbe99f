//! Finds the C that stands before the initial state, among lines that herd7 skips as prose.

use super::parse::{is_qualifier, is_type_word};
use super::tokens::{self, Kind};
use super::types::Type;
use super::{is_word_char, spelling};
use crate::text::Piece;

/// The end of the directive, or of the declarations, with which `rest` starts. `may_declare`
/// becomes false once it is known that no later line starts any, to keep the work linear.
pub(super) fn end_of_preamble(rest: Piece<'_>, may_declare: &mut bool) -> Option<usize> {
    let text = rest.text.trim_start_matches([' ', '\t']);
    let Some(directive) = text.strip_prefix('#') else {
        (*may_declare && starts_declaration(text)).then_some(())?;
        *may_declare = false;
        // A brace on a declaration's own line opens no initial state, even if the test lacks one.
        let has_brace = text.lines().next().is_some_and(|line| line.contains('{'));
        let end = has_brace.then_some(rest.start + rest.text.len());
        return start_of_initial_state(rest).or(end);
    };
    matches!(
        directive.split(|c| !is_word_char(c)).next()?,
        "define" | "undef" | "if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"
    )
    .then(|| {
        let mut ends = rest.text.match_indices('\n').map(|(at, _)| at);
        let length = ends.find(|&at| !rest.text[..at].ends_with('\\'));
        rest.start + length.unwrap_or(rest.text.len())
    })
}

/// Whether the words before the first bracket or `;` are a type and a name. Prose such as
/// "static analysis found this;" has too many.
fn starts_declaration(text: &str) -> bool {
    /// More bytes than any type and name take.
    const HEAD: usize = 300;
    let is_known = |word: &str| {
        is_type_word(word)
            || is_qualifier(word)
            || Type::named(word).is_some()
            || word.ends_with("_t")
            || word.starts_with("DEFINE_")
            || matches!(word, "typedef" | "static" | "extern" | "atomic_flag")
    };
    let first = text.split(|c| !is_word_char(c)).next().unwrap_or_default();
    if !is_known(first) {
        return false;
    }
    let is_in_head = |c: u8| is_word_char(c.into()) || c == b'*' || c.is_ascii_whitespace();
    let Some(end) = text.bytes().take(HEAD).position(|c| !is_in_head(c)) else {
        return false;
    };
    let words = text[..end].split(|c| !is_word_char(c));
    let names = words.filter(|it| !it.is_empty() && !is_known(it)).count();
    match text.as_bytes()[end] {
        b'(' => names <= 2,
        b'{' => names <= 1 && matches!(first, "struct" | "enum" | "union" | "typedef" | "static"),
        b';' | b'=' | b'[' | b',' => (1..=2).contains(&names),
        _ => false,
    }
}

/// The offset of the first `{` that follows a whole declaration.
fn start_of_initial_state(input: Piece<'_>) -> Option<usize> {
    let mut tokens = Vec::new();
    // What follows the initial state need not be C, and the tokens before an error are enough.
    let _ = tokens::scan(input, &mut tokens);
    let (mut depth, mut previous, mut in_directive) = (0usize, "", false);
    for token in tokens {
        let text = spelling(input, token.text);
        match (token.kind, text) {
            (Kind::Directive, _) => in_directive = true,
            (Kind::End, _) => in_directive = false,
            _ if in_directive => {}
            (_, "{") if depth == 0 && matches!(previous, ";" | "}") => {
                return Some(token.text.start as usize);
            }
            _ => {
                depth = (depth + usize::from(text == "{")).saturating_sub((text == "}").into());
                previous = text;
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn declarations_are_told_from_prose() {
        for (before, is_code) in [
            ("void f(int *p) {\n *p = 1;\n}\n", true),
            ("struct s {\n int a;\n};\n", true),
            ("static inline struct s *\nf(void)\n{ }\n", true),
            ("_Atomic(int) g;\n", true),
            ("atomic_int g = 1;\n", true),
            ("static analysis found this;\n", false),
            ("int overflow (see below)\n", false),
            ("struct members are plain\n", false),
        ] {
            let text = format!("{before}{{ x = 1; }}\nP0(int *x) {{ }}");
            let end = end_of_preamble(Piece::whole(&text), &mut true);
            assert_eq!(end, is_code.then_some(before.len()), "{before}");
        }
    }
}
