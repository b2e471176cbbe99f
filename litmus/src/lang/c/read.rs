//! Reads all the C of a test.
//!
//! Types and macros may be declared before the initial state, in it, or after it. So its types are
//! read first, then the program, and then its variables.

use super::ast::Unit;
use super::objects::Objects;
use super::parse::{Origin, Parser};
use super::preprocess::Preprocessor;
use super::table::Table;
use super::tokens::{self, Kind, Token};
use super::types::{Rules, Type};
use super::{C, Frame, Program, escapes, mistakes, rules};
use crate::datum::Width;
use crate::error::Error;
use crate::init::Init;
use crate::lang::{Reading, Source};
use crate::symbols::{Register, Symbols};
use crate::text::{Piece, Span};

impl<'t> Source<'t> {
    fn piece(&self, span: Span) -> Piece<'t> {
        Piece::whole(self.text).slice(span.start as usize, span.end as usize)
    }
}

/// OpenCL is always full C. Otherwise the text decides that.
pub(super) fn read(
    source: &Source<'_>,
    symbols: &mut Symbols,
    is_opencl: bool,
) -> Result<Reading, Error> {
    let (text, mut tokens) = Tokens::of(source)?;
    let registers = std::mem::take(&mut tokens.entries.registers);
    let (mut unit, constants) = tokens.parse(&text, source, &registers, is_opencl)?;
    let threads = unit.threads.iter().map(|it| Frame::new(it, &text, symbols));
    let (mut threads, mut init) = (threads.collect::<Vec<_>>(), Init::default());
    let is_full_c = unit.rules != Rules::Herd7;
    if is_full_c {
        escapes::find(&mut unit, &text);
        let mut objects = Objects::new(&text, &unit, symbols, &mut init);
        objects.add_globals()?;
        for (number, thread) in threads.iter_mut().enumerate() {
            thread.homes = objects.add_locals(number)?;
        }
    }
    Ok(Reading {
        language: (unit.rules == Rules::Wide).then_some(&C::WIDE),
        init,
        other_entries: is_full_c.then(|| keep_only(&registers, source.init)),
        register_widths: wide_registers(&unit, &text, symbols),
        code: Box::new(Program {
            text,
            unit,
            threads,
            constants,
        }),
    })
}

/// A test's C, after the preprocessor.
struct Tokens {
    preamble: Vec<Token>,
    state: Vec<Token>,
    entries: Entries,
    program: Vec<Token>,
    /// The result of [`words`], with macros expanded, if the preprocessor had any work.
    words: Option<Vec<(Span, Vec<Token>)>>,
}

impl Tokens {
    /// It gives the text that they are spans of, too.
    fn of(source: &Source<'_>) -> Result<(String, Self), Error> {
        let mut preprocessor = Preprocessor::new(source.text);
        let (mut preamble, mut state, mut program) = (Vec::new(), Vec::new(), Vec::new());
        for &span in source.preamble {
            tokens::scan(source.piece(span), &mut preamble)?;
        }
        tokens::scan_code(source.init, &mut state)?;
        tokens::scan(source.program, &mut program)?;
        let has_directive = state
            .iter()
            .chain(&program)
            .any(|it| it.kind == Kind::Directive);
        let preamble = preprocessor.run(preamble)?;
        let state = preprocessor.run(state)?;
        let program = preprocessor.run(program)?;
        preprocessor.finish()?;
        // The initial state and the condition may use any macro.
        let state = preprocessor.run(state)?;
        // The last entry need not end with a `;`.
        let end = preprocessor.make(";", source.init.after(source.init.text.len()).span())?;
        let entries = Entries::sort(&state, end, &preprocessor.text);
        let is_used = has_directive || !source.preamble.is_empty();
        let mut words = is_used.then(|| words(source, &entries.registers));
        for (_, tokens) in words.iter_mut().flatten() {
            *tokens = preprocessor.expand(tokens, 0).unwrap_or_default();
        }
        // herd7 skips what comes before the initial state, so a macro there counts only if it is used.
        let expanded = words.iter().flatten().flat_map(|it| &it.1);
        let is_used = has_directive
            || expanded
                .chain(&state)
                .chain(&program)
                .any(|it| it.text != it.at);
        let words = words.filter(|_| is_used);
        Ok((
            preprocessor.text,
            Self {
                preamble,
                state,
                entries,
                program,
                words,
            },
        ))
    }

    /// It gives the numbers that words outside the program stand for, too.
    fn parse(
        self,
        text: &str,
        source: &Source<'_>,
        registers: &[Span],
        is_opencl: bool,
    ) -> Result<(Unit, Table<i64>), Error> {
        let mut parser = Parser::new(text, Origin::Test);
        parser.signs.is_full_c = is_opencl;
        parser.unit.types.counts_elements = is_opencl;
        parser.items(self.preamble.clone(), source.init.slice(0, 0).span())?;
        parser.entries(self.entries.types, source.init.span())?;
        let program = parser.items(self.program, source.program.span())?;
        if parser.unit.threads.is_empty() {
            let text = "expected a thread such as `P0(int *x) { ... }`";
            return Err(Error::invalid(
                source.program.trim().slice(0, 0).span(),
                text,
            ));
        }
        let mut constants = Table::default();
        if self.words.is_none() && !rules::is_full_c(&parser.signs, &self.state, text) {
            let signs = parser.signs;
            parser.unit.narrowed = signs.wide.filter(|_| signs.may_overflow);
            return Ok((parser.unit, constants));
        }
        for tokens in [&self.preamble, &self.state, &program] {
            mistakes::check_lengths(tokens)?;
        }
        parser.entries(self.entries.variables, source.init.span())?;
        if let Some(refusal) = parser.signs.refusal.take() {
            return Err(refusal);
        }
        parser.unit.rules = rules::of_full_c(&parser.signs, &self.state, text);
        constants.set("NULL", 0);
        for (word, tokens) in self.words.unwrap_or_else(|| words(source, registers)) {
            if let Ok(number) = parser.whole_constant(tokens, word) {
                constants.set(&text[word.range()], number);
            }
        }
        Ok((parser.unit, constants))
    }
}

/// The entries of an initial state. Each of the first two kinds ends with its `;`.
#[derive(Default)]
struct Entries {
    types: Vec<Token>,
    variables: Vec<Token>,
    /// Those of registers, which are read as in every language.
    registers: Vec<Span>,
}

impl Entries {
    fn sort(tokens: &[Token], end: Token, text: &str) -> Self {
        let (mut entries, mut depth, mut start) = (Self::default(), 0usize, 0);
        for position in 0..=tokens.len() {
            match tokens.get(position).map(|it| it.spelling(text)) {
                Some("{") => depth += 1,
                Some("}") => depth = depth.saturating_sub(1),
                Some(";") if depth == 0 => {}
                None => depth = 0,
                Some(_) => continue,
            }
            let last = tokens.get(position).copied().unwrap_or(end);
            if depth > 0 || last.spelling(text) == "}" {
                continue;
            }
            let entry = &tokens[std::mem::replace(&mut start, position + 1)..position];
            let mut head = entry.iter().map(|it| it.spelling(text));
            let list = match head.find(|it| matches!(*it, "=" | "{" | ":" | "%" | "typedef")) {
                Some(":" | "%") => {
                    entries
                        .registers
                        .push(entry[0].at.to(entry[entry.len() - 1].at));
                    continue;
                }
                Some("{" | "typedef") => &mut entries.types,
                _ => &mut entries.variables,
            };
            list.extend(entry);
            list.push(last);
        }
        entries
    }
}

/// The text of the initial state, with blanks for all but some entries.
fn keep_only(entries: &[Span], init: Piece<'_>) -> String {
    let mut kept = String::with_capacity(init.text.len() + 1);
    for entry in entries {
        let start = (entry.start as usize).wrapping_sub(init.start);
        // A macro may have made several entries at one place.
        let Some(blanks) = start.checked_sub(kept.len()) else {
            continue;
        };
        kept.extend(std::iter::repeat_n(' ', blanks));
        kept.push_str(super::spelling(init, *entry));
        kept.push(';');
    }
    kept.truncate(init.text.len());
    kept
}

/// The words of the sections that may name constants, each with the tokens that it stands for.
fn words(source: &Source<'_>, registers: &[Span]) -> Vec<(Span, Vec<Token>)> {
    let mut tokens = Vec::new();
    let entries = registers.iter().map(|&entry| source.piece(entry));
    for piece in entries.chain([source.finals]) {
        // These are not C, and their own grammar reports their errors.
        let _ = tokens::scan_code(piece, &mut tokens);
    }
    let words = tokens.into_iter().filter(|token| token.is_word());
    words.map(|word| (word.text, vec![word])).collect()
}

/// A register is cut to an `int` in a state, unless it is listed here.
fn wide_registers(
    unit: &Unit,
    text: &str,
    symbols: &mut Symbols,
) -> Vec<(Option<usize>, Register, Width)> {
    let mut registers = Vec::new();
    for (number, thread) in unit
        .threads
        .iter()
        .enumerate()
        .filter(|_| unit.rules == Rules::Wide)
    {
        let declared = thread
            .locals
            .iter()
            .filter(|it| !it.shadows)
            .map(|it| (it.name, it.of_type));
        for (name, of_type) in declared.chain(thread.undeclared.iter().map(|&name| (name, None))) {
            let width = of_type.unwrap_or(Type::LONG).width();
            if width.bits == 64 {
                registers.push((Some(number), symbols.register(&text[name.range()]), width));
            }
        }
    }
    registers
}
