//! The preprocessor: `#define`, `#undef` and the conditionals.
//!
//! It works on tokens, so that each keeps its place in the test. The crates for this job take
//! and give whole text, which loses the places, and they put no limit on what a macro makes.

use super::table::Table;
use super::tokens::{self, Kind, Token};
use super::{MAX_EXPANDED_TOKENS, MAX_NESTING, mistakes, parse};
use crate::error::Error;
use crate::text::{Piece, Span};

pub(super) struct Preprocessor {
    /// The test's text, followed by the spellings that `##` has made.
    pub text: String,
    macros: Table<Option<Macro>>,
    /// The macros that are being expanded, outermost first.
    active: Vec<usize>,
    conditionals: Vec<Conditional>,
    /// How many tokens the macros have made.
    made: usize,
}

#[derive(Clone)]
struct Macro {
    /// None if it is used without parentheses. A last `...` is held as `__VA_ARGS__`.
    parameters: Option<Vec<String>>,
    is_variadic: bool,
    body: Vec<Token>,
}

/// An `#if` that is still open.
struct Conditional {
    span: Span,
    is_on: bool,
    /// Whether no later arm may be chosen.
    is_decided: bool,
}

impl Preprocessor {
    pub fn new(text: &str) -> Self {
        let mut copy = String::with_capacity(text.len() + 8);
        copy.push_str(text);
        Self {
            text: copy,
            macros: Table::default(),
            active: Vec::new(),
            conditionals: Vec::new(),
            made: 0,
        }
    }

    fn defines(&self, name: &str) -> bool {
        self.macros.get(name).is_some_and(Option::is_some)
    }

    /// Obeys the directives among `tokens`, and gives the others with their macros expanded.
    pub fn run(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Error> {
        let is_directive = |token: &Token| token.kind == Kind::Directive;
        if self.macros.is_empty() && self.is_on() && !tokens.iter().any(is_directive) {
            return Ok(tokens);
        }
        mistakes::check_lengths(&tokens)?;
        let (mut rest, mut output) = (&tokens[..], Vec::with_capacity(tokens.len()));
        loop {
            let code = rest.iter().position(is_directive).unwrap_or(rest.len());
            if self.is_on() {
                output.extend(self.expand(&rest[..code], 0)?);
            }
            rest = &rest[code..];
            let Some(end) = rest.iter().position(|token| token.kind == Kind::End) else {
                return Ok(output);
            };
            self.directive(&rest[..end])?;
            rest = &rest[end + 1..];
        }
    }

    /// Checks that every conditional has ended.
    pub fn finish(&self) -> Result<(), Error> {
        let open = self.conditionals.last();
        open.map_or(Ok(()), |it| {
            Err(Error::invalid(it.span, "this has no `#endif`"))
        })
    }

    fn is_on(&self) -> bool {
        self.conditionals.last().is_none_or(|it| it.is_on)
    }

    fn spelling(&self, token: Option<&Token>) -> &str {
        token.map_or("", |token| token.spelling(&self.text))
    }

    /// `line` starts with the `#`.
    fn directive(&mut self, line: &[Token]) -> Result<(), Error> {
        let [hash, word, rest @ ..] = line else {
            return Ok(());
        };
        let (span, word) = (hash.at.to(word.at), word.spelling(&self.text).to_owned());
        let unopened = || Error::invalid(span, format!("this `#{word}` follows no `#if`"));
        match &*word {
            "if" | "ifdef" | "ifndef" => {
                let is_skipped = !self.is_on();
                let is_on = !is_skipped && self.holds(&word, rest, span)?;
                self.conditionals.push(Conditional {
                    span,
                    is_on,
                    is_decided: is_on || is_skipped,
                });
            }
            "elif" | "else" => {
                let mut open = self.conditionals.pop().ok_or_else(unopened)?;
                open.is_on = !open.is_decided && self.holds(&word, rest, span)?;
                open.is_decided |= open.is_on;
                self.conditionals.push(open);
            }
            "endif" => {
                self.conditionals.pop().ok_or_else(unopened)?;
            }
            _ if !self.is_on() => {}
            "define" => self.define(rest, span)?,
            "undef" => {
                let name = self.name(rest, span)?;
                self.macros.set(&name, None);
            }
            // What a system's headers would declare is built in, or comes from the macro file.
            "include" if self.spelling(rest.first()) == "<" => {}
            "include" => {
                let help = "copy its text into the test";
                return Err(mistakes::unsupported(span, "`#include` of a file", help));
            }
            "error" => return Err(Error::invalid(span, "the test reaches this `#error`")),
            _ => {
                let help = "the directives are `#define`, `#undef`, and `#if` with its kin";
                return Err(mistakes::unsupported(span, &format!("`#{word:.40}`"), help));
            }
        }
        Ok(())
    }

    fn name(&self, tokens: &[Token], span: Span) -> Result<String, Error> {
        match tokens.first() {
            Some(name) if name.is_word() => Ok(name.spelling(&self.text).to_owned()),
            _ => Err(Error::invalid(span, "expected a macro's name after this")),
        }
    }

    fn holds(&mut self, directive: &str, mut rest: &[Token], span: Span) -> Result<bool, Error> {
        match directive {
            "else" => return Ok(true),
            "ifdef" => return Ok(self.defines(&self.name(rest, span)?)),
            "ifndef" => return Ok(!self.defines(&self.name(rest, span)?)),
            _ => {}
        }
        let mut tokens = Vec::new();
        while let Some(&token) = rest.split_off_first() {
            if token.spelling(&self.text) != "defined" {
                tokens.push(token);
                continue;
            }
            let is_enclosed =
                self.spelling(rest.first()) == "(" && self.spelling(rest.get(2)) == ")";
            let (name, length) = if is_enclosed { (1, 3) } else { (0, 1) };
            let is_defined = self.defines(&self.name(&rest[name..], token.at)?);
            tokens.push(self.make(if is_defined { "1" } else { "0" }, token.at)?);
            rest = &rest[length..];
        }
        let mut tokens = self.expand(&tokens, 0)?;
        for token in tokens.iter_mut().filter(|token| token.is_word()) {
            *token = self.make("0", token.at)?;
        }
        Ok(parse::constant(&self.text, tokens, span)? != 0)
    }

    fn define(&mut self, line: &[Token], span: Span) -> Result<(), Error> {
        let name = self.name(line, span)?;
        let (mut body, mut parameters, mut is_variadic) = (&line[1..], None, false);
        if self.spelling(body.first()) == "(" && body[0].text.start == line[0].text.end {
            let close = body.iter().position(|it| it.spelling(&self.text) == ")");
            let close = close.ok_or_else(|| mistakes::never_closed(body[0].at))?;
            let mut names = Vec::new();
            let list = body[1..close].split(|it| it.spelling(&self.text) == ",");
            for parameter in list.filter(|_| close > 1) {
                let is_rest = self.spelling(parameter.last()) == "...";
                let name = match *parameter {
                    _ if is_variadic => None,
                    [_] if is_rest => Some("__VA_ARGS__"),
                    [name, ..] if name.is_word() && parameter.len() == 1 + usize::from(is_rest) => {
                        Some(name.spelling(&self.text))
                    }
                    _ => None,
                };
                let list = body[0].at.to(body[close].at);
                let name = name.ok_or_else(|| Error::invalid(list, "expected a list of names"))?;
                names.push(name.to_owned());
                mistakes::check_parameter_count(names.len(), list)?;
                is_variadic = is_rest;
            }
            (body, parameters) = (&body[close + 1..], Some(names));
        }
        for end in [body.first(), body.last()].into_iter().flatten() {
            if end.spelling(&self.text) == "##" {
                return Err(Error::invalid(end.at, "`##` needs a token on each side"));
            }
        }
        let definition = Macro {
            parameters,
            is_variadic,
            body: body.to_vec(),
        };
        self.macros.set(&name, Some(definition));
        Ok(())
    }

    /// Replaces the macros among `tokens`, and those in what they are replaced by.
    pub fn expand(&mut self, tokens: &[Token], depth: usize) -> Result<Vec<Token>, Error> {
        // The next token is the last. An `End` closes the innermost active macro.
        let mut pending: Vec<Token> = tokens.iter().rev().copied().collect();
        let mut output = Vec::with_capacity(tokens.len());
        while let Some(mut token) = self.next(&mut pending) {
            let found = (self.macros.position(token.spelling(&self.text)))
                .filter(|&it| token.kind == Kind::Word && self.macros.at(it).is_some());
            if found.is_some_and(|it| self.active.contains(&it)) {
                token.kind = Kind::FinalWord;
            } else if let Some(number) = found {
                if depth + self.active.len() >= MAX_NESTING {
                    return Err(mistakes::too_deep(token.at));
                }
                if let Some(replacement) = self.replace(number, token, &mut pending, depth)? {
                    self.active.push(number);
                    pending.push(Token::new(Kind::End, token.at));
                    pending.extend(replacement.iter().rev());
                    continue;
                }
            }
            output.push(token);
        }
        Ok(output)
    }

    fn next(&mut self, pending: &mut Vec<Token>) -> Option<Token> {
        loop {
            match pending.pop()? {
                end if end.kind == Kind::End => drop(self.active.pop()),
                token => return Some(token),
            }
        }
    }

    /// What a use of a macro stands for, unless it needs arguments and none follow.
    fn replace(
        &mut self,
        number: usize,
        name: Token,
        pending: &mut Vec<Token>,
        depth: usize,
    ) -> Result<Option<Vec<Token>>, Error> {
        let Some(definition) = self.macros.at(number) else {
            return Ok(None);
        };
        let next = pending.iter().rfind(|token| token.kind != Kind::End);
        if definition.parameters.is_some() && self.spelling(next) != "(" {
            return Ok(None);
        }
        let definition = definition.clone();
        let (arguments, site) = match &definition.parameters {
            Some(names) => self.arguments(name, names.len(), definition.is_variadic, pending)?,
            None => (Vec::new(), name.at),
        };
        let (names, body) = (definition.parameters.unwrap_or_default(), definition.body);
        let mut output = Vec::with_capacity(body.len());
        // Where the left operand of a `##` starts. An empty argument leaves it empty.
        let mut left = 0;
        for (position, token) in body.iter().enumerate() {
            let spelling = token.spelling(&self.text);
            if spelling == "##" {
                continue;
            }
            let is_glue = |at: usize| self.spelling(body.get(at)) == "##";
            let is_joined = position > 0 && is_glue(position - 1);
            let mut part = match names.iter().position(|name| name == spelling) {
                Some(index) if is_joined || is_glue(position + 1) => arguments[index].clone(),
                Some(index) => self.expand(&arguments[index], depth + 1)?,
                None => vec![Token { at: site, ..*token }],
            };
            self.count(1 + part.len() + names.len(), site)?;
            if !is_joined {
                left = output.len();
            } else if self.spelling(output[left..].last()) == "," {
                // `, ## __VA_ARGS__` loses its comma if there are no such arguments.
                output.truncate(output.len() - usize::from(part.is_empty()));
            } else if let (Some(first), Some(last)) = (part.first_mut(), output[left..].last()) {
                let joined = [last.spelling(&self.text), first.spelling(&self.text)].concat();
                *first = self.make(&joined, site)?;
                output.pop();
            }
            output.extend(part);
        }
        Ok(Some(output))
    }

    /// Takes the arguments after a macro's name, and gives them with the span of the whole use.
    fn arguments(
        &mut self,
        name: Token,
        count: usize,
        is_variadic: bool,
        pending: &mut Vec<Token>,
    ) -> Result<(Vec<Vec<Token>>, Span), Error> {
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0usize);
        let open = self.next(pending).unwrap_or(name);
        let site = loop {
            let token = self.next(pending);
            let token = token.ok_or_else(|| mistakes::never_closed(open.at))?;
            self.count(1, name.at)?;
            match token.spelling(&self.text) {
                ")" if depth == 0 => break name.at.to(token.at),
                "," if depth == 0 && !(is_variadic && arguments.len() + 1 == count) => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            argument.push(token);
        };
        if count > 0 || !argument.is_empty() || !arguments.is_empty() {
            arguments.push(argument);
        }
        if is_variadic && arguments.len() + 1 == count {
            arguments.push(Vec::new());
        }
        mistakes::check_arity(name.spelling(&self.text), count, arguments.len(), site)?;
        Ok((arguments, site))
    }

    /// A token whose spelling is not in the test.
    pub fn make(&mut self, text: &str, at: Span) -> Result<Token, Error> {
        self.count(text.len(), at)?;
        let (start, mut tokens) = (self.text.len(), Vec::new());
        self.text.push_str(text);
        match (
            tokens::scan(Piece { text, start }, &mut tokens),
            &tokens[..],
        ) {
            (Ok(()), &[token]) => {
                let token = Token { at, ..token };
                mistakes::check_lengths(&[token]).map(|()| token)
            }
            _ => {
                let text = format!("`##` makes `{text:.40}`, which is not one token");
                Err(Error::invalid(at, text))
            }
        }
    }

    fn count(&mut self, tokens: usize, site: Span) -> Result<(), Error> {
        self.made += tokens;
        if self.made > MAX_EXPANDED_TOKENS {
            let text = format!("the `#define` macros expand to over {MAX_EXPANDED_TOKENS} tokens");
            return Err(Error::limit(site, text));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(text: &str) -> String {
        let (mut preprocessor, mut tokens) = (Preprocessor::new(text), Vec::new());
        tokens::scan(Piece::whole(text), &mut tokens).unwrap();
        let tokens = preprocessor.run(tokens).unwrap();
        let words: Vec<_> = (tokens.iter().map(|it| it.spelling(&preprocessor.text))).collect();
        words.join(" ")
    }

    #[test]
    fn macros_expand_as_in_c() {
        for (text, expected) in [
            ("#define A 1 + \\\n 2\nA * 3", "1 + 2 * 3"),
            (
                "#define A (x)\n#define B(x) [x]\nA B B(A)",
                "( x ) B [ ( x ) ]",
            ),
            ("#define x x + y\n#define y x\nx", "x + x"),
            ("#define F(a) a + 1\nF(F(2))", "2 + 1 + 1"),
            (
                "#define F G\n#define G(a, b) b a\nF((1, 2), 3)",
                "3 ( 1 , 2 )",
            ),
            (
                "#define N 1\n#define J(a, b) a ## b\nJ(P, N) J(, x) J(x, )",
                "PN x x",
            ),
            (
                "#define V(f, ...) f(0, ## __VA_ARGS__)\nV(g) V(g, 1, 2)",
                "g ( 0 ) g ( 0 , 1 , 2 )",
            ),
            ("#define A 1\nA\n#undef A\nA", "1 A"),
        ] {
            assert_eq!(expanded(text), expected, "{text}");
        }
    }

    #[test]
    fn conditionals_choose_one_arm() {
        let text = "#define N 2\n#if N > 2 || defined(M) || M\na\n#elif defined N\nb\n\
                    #ifndef N\n#error\n#else\nc\n#endif\n#else\n#if 1\nd\n#endif\n#endif";
        assert_eq!(expanded(text), "b c");
    }
}
