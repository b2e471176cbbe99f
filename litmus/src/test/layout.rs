//! Finds a test's header and sections.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::Error;
use crate::lang::{LANGUAGES, Language, Layout, Source};
use crate::text::{Piece, Span};

/// What comes before the initial state.
pub(crate) struct Header<'t> {
    pub language: &'static dyn Language,
    pub name: &'t str,
    /// The `Key=value` lines.
    pub info: Vec<(&'t str, Piece<'t>)>,
    /// The code among its lines.
    preamble: Vec<Span>,
    /// Where the initial state starts, or the program if there is none.
    pub end: usize,
}

/// The rest of a test.
pub(crate) struct Sections<'t> {
    /// The whole text, with the sections' comments blanked.
    text: Cow<'t, str>,
    init: Range<usize>,
    program: Range<usize>,
}

impl<'t> Header<'t> {
    pub fn read(text: &'t str) -> Result<Self, Error> {
        let mut rest = Piece::whole(text).trim();
        while let Some(length) = comment(rest.text).or_else(|| c_comment(rest.text)) {
            rest = rest.after(length).trim();
        }
        let word = first_word(rest);
        let language = language(word, text)?;
        let line = rest.after(word.text.len());
        let name = first_word(line.slice(0, line_length(line.text)).trim());
        if name.text.is_empty() {
            let text = format!("expected the test's name after `{}`", word.text);
            return Err(Error::invalid(word.span(), text));
        }
        if let Some(odd) = name.text.chars().find(|c| c.is_control()) {
            let text = format!(
                "a test's name cannot hold {}",
                cat_text::wording::name_character(odd)
            );
            return Err(Error::invalid(name.span(), text));
        }
        let end = name.span().end as usize;
        let name = name
            .text
            .strip_suffix(".litmus")
            .filter(|stem| !stem.is_empty())
            .unwrap_or(name.text);
        let mut header = Self {
            language,
            name,
            info: Vec::new(),
            preamble: Vec::new(),
            end,
        };
        header.read_info(Piece::whole(text))?;
        Ok(header)
    }

    fn read_info(&mut self, whole: Piece<'t>) -> Result<(), Error> {
        let (bytes, after_name) = (whole.text.as_bytes(), self.end);
        self.end += title_length(&whole.text[self.end..]);
        let (mut comments_close, mut starts_line, mut is_worth_seeking) = (true, true, true);
        while let Some(&byte) = bytes.get(self.end) {
            if std::mem::replace(&mut starts_line, byte == b'\n') {
                let rest = whole.after(self.end);
                let line = rest.slice(0, line_length(rest.text)).trim();
                if self.language.starts_program(line.text) {
                    return Ok(());
                }
                if let Some(end) = self.language.end_of_preamble(rest, &mut is_worth_seeking) {
                    self.preamble.push(Span::new(rest.start, end));
                    self.end = end;
                    continue;
                }
                let info = info_line(line);
                self.info.extend(info);
                if info.is_some() || line.text.starts_with("//") {
                    self.end = line.span().end as usize;
                    continue;
                }
            }
            let skipped = match byte {
                b'{' => return Ok(()),
                b'(' if comments_close && bytes.get(self.end + 1) == Some(&b'*') => {
                    let length = comment(&whole.text[self.end..]);
                    comments_close = length.is_some();
                    length
                }
                b'"' => {
                    let rest = &whole.text[self.end + 1..];
                    rest.find(['"', '\n'])
                        .filter(|&at| rest[at..].starts_with('"'))
                        .map(|at| at + 2)
                }
                _ => None,
            };
            self.end += skipped.unwrap_or(1);
        }
        let text = "the test has no initial state";
        Err(Error::invalid(Span::new(after_name, after_name), text)
            .with_help("write `{ }` before the program"))
    }
}

/// The language that the first word of `text` names.
pub(crate) fn language(word: Piece<'_>, text: &str) -> Result<&'static dyn Language, Error> {
    if let Some(language) = crate::lang::named(word.text) {
        return Ok(language);
    }
    if word.text.is_empty() && text.trim_ascii().is_empty() {
        return Err(Error::invalid(word.span(), "the test is empty"));
    }
    if !text.contains('{')
        && text
            .lines()
            .any(|line| line.trim_end().ends_with(".litmus"))
    {
        return Err(
            Error::invalid(word.span(), "this is a list of tests, not a test")
                .with_help("write `@` before the name of a list"),
        );
    }
    let names: Vec<_> = LANGUAGES.iter().map(|language| language.name()).collect();
    let error = match word.text.chars().find(|c| !c.is_ascii_graphic()) {
        Some(odd) => format!(
            "a test starts with its language, not with {}",
            cat_text::wording::name_character(odd)
        ),
        None => format!("`{:.40}` is not a language that catc knows", word.text),
    };
    let help = format!("a test starts with one of {}", names.join(", "));
    Err(Error::invalid(word.span(), error)
        .with_help(help)
        .suggesting(word.text, names))
}

/// Whether a text that is no test looks like a model.
pub(super) fn looks_like_cat(text: &str) -> bool {
    const STATEMENTS: [&str; 8] = [
        "let ",
        "include \"",
        "acyclic ",
        "irreflexive ",
        "empty ",
        "flag ",
        "enum ",
        "instructions ",
    ];
    text.lines().any(|line| {
        STATEMENTS
            .iter()
            .any(|start| line.trim_ascii_start().starts_with(start))
    }) && !text.contains("P0")
}

fn first_word(piece: Piece<'_>) -> Piece<'_> {
    let ends = |c: char| c.is_ascii_whitespace() || matches!(c, '(' | '{' | '"');
    piece.slice(0, piece.text.find(ends).unwrap_or(piece.text.len()))
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The length of what may follow a test's name: a second name in parentheses, and a quoted text
/// of any number of lines.
fn title_length(text: &str) -> usize {
    let mut rest = text;
    for (open, close) in [('(', ')'), ('"', '"')] {
        let inside = rest.trim_ascii_start().strip_prefix(open);
        match inside.and_then(|inside| inside.split_once(close)) {
            Some((name, _)) if open == '(' && name.contains(['*', '\n']) => break,
            Some((_, after)) => rest = after,
            None => {}
        }
    }
    text.len() - rest.len()
}

fn info_line(line: Piece<'_>) -> Option<(&str, Piece<'_>)> {
    let key = line
        .text
        .bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        .count();
    let rest = line.after(key).trim();
    (key > 0 && rest.text.starts_with('=')).then(|| (&line.text[..key], rest.after(1).trim()))
}

/// The length of the `(* *)` comment that starts a text, if one does and is closed.
fn comment(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    if !bytes.starts_with(b"(*") {
        return None;
    }
    let (mut depth, mut at) = (1usize, 2);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"(*" => (depth, at) = (depth + 1, at + 2),
            b"*)" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The length of the `//` or `/* */` comment that starts a text, if one does and is closed.
fn c_comment(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(line_length(text)),
        [b'/', b'*', ..] => Some(text[2..].find("*/")? + 4),
        _ => None,
    }
}

impl<'t> Sections<'t> {
    /// As herd7 does, this takes a final section to start even inside a C comment, unless
    /// `skip_c_comments`. Then none starts inside C's brackets either, if they all close.
    pub fn find(text: &'t str, header: &Header<'_>, skip_c_comments: bool) -> Result<Self, Error> {
        let mut scanner = Scanner {
            text,
            at: header.end,
            comments: Vec::new(),
        };
        let init = scanner.init()?;
        let start = scanner.at;
        let program = start..scanner.program(header.language.layout(), skip_c_comments)?;
        scanner.finals()?;
        if scanner.comments.is_empty() {
            return Ok(Self {
                text: text.into(),
                init,
                program,
            });
        }
        let mut blanked = String::with_capacity(text.len());
        for comment in scanner.comments {
            blanked.push_str(&text[blanked.len()..comment.start]);
            blanked.extend(std::iter::repeat_n(' ', comment.len()));
        }
        blanked.push_str(&text[blanked.len()..]);
        Ok(Self {
            text: blanked.into(),
            init,
            program,
        })
    }

    /// What a language reads.
    pub fn source<'s>(&'s self, header: &'s Header<'_>) -> Source<'s> {
        Source {
            text: &self.text,
            preamble: &header.preamble,
            init: self.init(),
            program: self.program(),
            finals: self.finals(),
        }
    }

    pub fn init(&self) -> Piece<'_> {
        Piece::whole(&self.text).slice(self.init.start, self.init.end)
    }

    pub fn program(&self) -> Piece<'_> {
        Piece::whole(&self.text).slice(self.program.start, self.program.end)
    }

    pub fn finals(&self) -> Piece<'_> {
        Piece::whole(&self.text).after(self.program.end)
    }
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
    comments: Vec<Range<usize>>,
}

impl Scanner<'_> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn sees(&self, text: &str) -> bool {
        self.text.as_bytes()[self.at..].starts_with(text.as_bytes())
    }

    /// Passes a comment of either style and notes it; false if none starts here.
    fn pass_comment(&mut self) -> Result<bool, Error> {
        if !(self.sees("(*") || self.sees("//") || self.sees("/*")) {
            return Ok(false);
        }
        let rest = &self.text[self.at..];
        let Some(length) = comment(rest).or_else(|| c_comment(rest)) else {
            return Err(Error::invalid(
                Span::new(self.at, self.at + 2),
                "this comment is never closed",
            ));
        };
        self.comments.push(self.at..self.at + length);
        self.at += length;
        Ok(true)
    }

    /// Passes the initial state, and gives what is between its braces.
    fn init(&mut self) -> Result<Range<usize>, Error> {
        let (open, mut depth) = (self.at, 0usize);
        if self.peek() != Some(b'{') {
            return Ok(open..open);
        }
        while let Some(byte) = self.peek() {
            match byte {
                b'(' | b'/' if self.pass_comment()? => continue,
                b'{' => depth += 1,
                b'}' => depth -= 1,
                _ => {}
            }
            self.at += 1;
            if depth == 0 {
                let inside = open + 1..self.at - 1;
                let rest = self.text[self.at..].trim_ascii_start();
                if rest.starts_with(';') {
                    self.at = self.text.len() - rest.len() + 1;
                }
                return Ok(inside);
            }
        }
        Err(Error::invalid(
            Span::new(open, open + 1),
            "the initial state is never closed",
        ))
    }

    /// Passes the program, and gives its end.
    fn program(&mut self, layout: Layout, skip_c_comments: bool) -> Result<usize, Error> {
        let has_columns = layout == Layout::Columns;
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let (start, mut depth, mut first_inside) = (self.at, 0usize, None);
        while let Some(byte) = self.peek() {
            match byte {
                b'{' | b'(' | b'}' | b')' if skip_c_comments => {
                    depth = match byte {
                        b'{' | b'(' => depth + 1,
                        _ => depth.saturating_sub(1),
                    };
                    self.at += 1;
                }
                b'(' | b'/' if has_columns && self.pass_comment()? => {}
                b'/' if skip_c_comments && (self.sees("//") || self.sees("/*")) => {
                    self.at +=
                        c_comment(&self.text[self.at..]).unwrap_or(self.text.len() - self.at);
                }
                b'<' if has_columns && self.sees("<<") && !self.sees("<<=") => break,
                b'~' if self.text[self.at + 1..]
                    .trim_ascii_start()
                    .starts_with("exists") =>
                {
                    break;
                }
                _ if in_word(&byte) => {
                    let rest = &self.text[self.at..];
                    let (word, rest) = rest.split_at(rest.bytes().take_while(in_word).count());
                    match word {
                        "locations" | "filter" | "exists" | "forall" | "final" | "observed"
                            if depth > 0 =>
                        {
                            first_inside.get_or_insert(self.at);
                            self.at += word.len();
                        }
                        "locations" | "filter" | "exists" | "forall" | "final" | "observed" => {
                            break;
                        }
                        "scopes" | "regions" if rest.trim_ascii_start().starts_with(':') => break,
                        // In another case, it could also name a label or a C variable.
                        _ if word.eq_ignore_ascii_case("observed")
                            && self.follows_program(start, layout)
                            && !rest.trim_ascii_start().starts_with(':') =>
                        {
                            break;
                        }
                        _ => self.at += word.len(),
                    }
                }
                _ => self.at += 1,
            }
        }
        self.at = first_inside.filter(|_| depth > 0).unwrap_or(self.at);
        Ok(self.at)
    }

    /// Whether the text since `start` could be a whole program: its rows or its functions end.
    fn follows_program(&self, start: usize, layout: Layout) -> bool {
        let program = &self.text[start..self.at];
        if layout == Layout::Functions {
            return program.matches('{').count() == program.matches('}').count()
                && program.matches('(').count() == program.matches(')').count();
        }
        let mut end = program.trim_ascii_end().len() + start;
        for comment in self.comments.iter().rev() {
            if comment.end >= end {
                end = self.text[..comment.start].trim_ascii_end().len();
            }
        }
        self.text[..end].ends_with(';')
    }

    fn finals(&mut self) -> Result<(), Error> {
        while let Some(byte) = self.peek() {
            match byte {
                b'(' | b'/' if self.pass_comment()? => {}
                b'<' if self.sees("<<") => break,
                b'\\' if self.sees("\\/") => self.at += 2,
                _ => self.at += 1,
            }
        }
        Ok(())
    }
}
