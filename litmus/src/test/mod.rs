//! A parsed litmus test.

mod features;
#[rustfmt::skip]
mod grammar;
mod init;
pub(crate) mod layout;
mod names;
pub(crate) mod observed;
pub(crate) mod proposition;
pub(crate) mod scopes;
mod system;

use std::fmt;

use cat_runtime::Model;

use crate::datum::{Base, Datum, INSTRUCTION_BYTES};
use crate::error::{Error, ErrorKind};
use crate::init::Init;
use crate::lang::{Code, Language, Layout, Reading};
use crate::symbols::Symbols;
use crate::text::{Piece, Span};
use crate::{Options, Outcome, Runner, Value};
use grammar::Rule;
use layout::{Header, Sections};
use names::Names;
use observed::Observed;
use proposition::{Proposition, Reader};
use scopes::{Region, ScopeTree};

/// The most threads in a test.
pub(crate) const MAX_THREADS: usize = 256;

/// A litmus test: a concurrent program, and a condition on its final state.
pub struct Test {
    pub(crate) text: String,
    name: String,
    pub(crate) language: &'static dyn Language,
    /// In lower case.
    variants: Vec<String>,
    pub(crate) variants_span: Span,
    pub(crate) unroll: Option<u32>,
    pub(crate) hash: Option<String>,
    pub(crate) symbols: Symbols,
    /// How many locations are named before the final sections.
    pub(crate) program_locations: usize,
    pub(crate) init: Init,
    pub(crate) code: Box<dyn Code>,
    pub(crate) scopes: Option<ScopeTree>,
    pub(crate) regions: Vec<Region>,
    pub(crate) observed: Observed,
    pub(crate) filter: Option<Proposition>,
    pub(crate) quantifier: Quantifier,
    pub(crate) proposition: Proposition,
    #[cfg_attr(any(not(feature = "cli"), catc_checker), allow(dead_code))]
    pub(crate) condition_span: Option<Span>,
    #[cfg_attr(any(not(feature = "cli"), catc_checker), allow(dead_code))]
    pub(crate) filter_span: Option<Span>,
}

/// What a test's condition claims of its proposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// `exists`: some execution satisfies it.
    Exists,
    /// `~exists`: none does.
    NotExists,
    /// `forall`: all do.
    Forall,
}

impl Quantifier {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Exists => "exists",
            Self::NotExists => "~exists",
            Self::Forall => "forall",
        }
    }
}

impl Test {
    /// Parses a test in any of the languages.
    pub fn parse(text: &str) -> Result<Self, Error> {
        if text.len() as u64 > cat_text::input::MAX_FILE_BYTES {
            let text = format!(
                "the test has over {} bytes",
                cat_text::input::MAX_FILE_BYTES
            );
            return Err(Error::new(ErrorKind::Limit, text));
        }
        let text = cat_text::input::clean(text);
        Self::parse_clean(&text).map_err(|error| match layout::looks_like_cat(&text) {
            true => Error::new(ErrorKind::Invalid, "this is a model, not a litmus test"),
            false => error.in_text(&text),
        })
    }

    /// Finds every execution that `model` allows, on this thread, with the model's own settings.
    /// To set options, or to run many tests, use a [`Runner`].
    pub fn run(&self, model: &dyn Model) -> Result<Outcome, Error> {
        Runner::new(model, &Options::new()).run(self)
    }

    /// The name in the test's header.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The test's language, such as `C` or `AArch64`.
    pub fn architecture(&self) -> &'static str {
        self.language.name()
    }

    /// The variants that its `Variant=` and `CacheType=` lines ask for, in lower case.
    pub fn variants(&self) -> &[String] {
        &self.variants
    }

    /// The number of threads.
    pub fn thread_count(&self) -> usize {
        self.code.thread_count()
    }

    /// What the condition claims.
    pub fn quantifier(&self) -> Quantifier {
        self.quantifier
    }

    /// The condition as herd7 prints it, such as `exists (0:r0=0 /\ [x]=1)`.
    pub fn condition(&self) -> String {
        let mut text = String::with_capacity(96);
        text.push_str(self.quantifier.keyword());
        text.push_str(" (");
        self.proposition.write(self, &mut text);
        text.push(')');
        text
    }

    /// A datum with its names spelt out.
    pub(crate) fn value(&self, datum: Datum) -> Value {
        match datum.base {
            Base::Zero => Value::Int(datum.bits.into()),
            Base::Memory(location) => {
                let (name, offset) = self.symbols.address_name(location, datum.bits);
                let location = name.to_owned();
                Value::Address { location, offset }
            }
            Base::Code(thread) => match self.label(thread as usize, datum.bits) {
                Some(label) => Value::Label {
                    thread: thread as usize,
                    label: label.to_owned(),
                },
                None => Value::Int(unlabelled_address(thread, datum.bits).into()),
            },
            Base::Unknown | Base::Undefined => Value::Unknown(datum.bits as usize),
            _ => Value::Symbolic(self.spell_system(datum)),
        }
    }

    /// The name of the memory at an address, such as `x`, `a+4`, `node.next` or `P0:L`.
    pub(crate) fn cell_name(&self, address: Datum) -> String {
        if let Base::Code(column) = address.base
            && let Some(label) = self.label(column as usize, address.bits)
        {
            return format!("P{column}:{label}");
        }
        let structure = address.location().and_then(|it| self.symbols.structure(it));
        match structure.and_then(|it| it.parts_at(address.bits).last()) {
            Some(scalar) => scalar.name().to_owned(),
            None => self.value(address).to_string(),
        }
    }

    /// The label of the instruction at an offset in a thread's code. Of several, it is the least.
    pub(crate) fn label(&self, thread: usize, offset: i64) -> Option<&str> {
        let labels = self.code.labels(thread).iter();
        let own = labels.filter(|(_, position)| *position as i64 * INSTRUCTION_BYTES == offset);
        own.map(|(label, _)| label.as_str()).min()
    }

    /// A part of the source, on one line.
    pub(crate) fn quote(&self, span: Span) -> String {
        let words: Vec<_> = self
            .text
            .get(span.range())
            .unwrap_or_default()
            .split_ascii_whitespace()
            .collect();
        words.join(" ")
    }

    fn parse_clean(text: &str) -> Result<Self, Error> {
        let header = Header::read(text)?;
        let parse = |skip_c_comments| {
            Self::from_sections(
                text,
                &header,
                &Sections::find(text, &header, skip_c_comments)?,
            )
        };
        parse(false).or_else(|error| {
            if header.language.layout() == Layout::Functions {
                parse(true)
            } else {
                Err(error)
            }
        })
    }

    fn from_sections(
        text: &str,
        header: &Header<'_>,
        sections: &Sections<'_>,
    ) -> Result<Self, Error> {
        let mut symbols = Symbols::default();
        let Reading {
            mut code,
            language,
            mut init,
            other_entries,
            register_widths,
        } = header
            .language
            .read(&sections.source(header), &mut symbols)?;
        let language = language.unwrap_or(header.language);
        if code.thread_count() > MAX_THREADS {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the test has over {MAX_THREADS} threads"),
            ));
        }
        init.parse(&mut Names {
            section: Piece {
                text: other_entries.as_deref().unwrap_or(sections.init().text),
                ..sections.init()
            },
            language,
            code: &*code,
            symbols: &mut symbols,
        })?;
        init.type_registers(register_widths);
        code.complete(&init, &mut symbols, text)?;
        let mut test = Self {
            text: text.to_owned(),
            name: header.name.to_owned(),
            language,
            variants: Vec::new(),
            variants_span: Span::default(),
            unroll: None,
            hash: None,
            program_locations: symbols.location_count(),
            symbols,
            init,
            code,
            scopes: None,
            regions: Vec::new(),
            observed: Observed::default(),
            filter: None,
            quantifier: Quantifier::Forall,
            proposition: Proposition::Constant(true),
            condition_span: None,
            filter_span: None,
        };
        header
            .info
            .iter()
            .try_for_each(|&(key, value)| test.read_info(key, value))?;
        test.read_finals(sections.finals())?;
        Ok(test)
    }

    fn read_info(&mut self, key: &str, value: Piece<'_>) -> Result<(), Error> {
        if key.eq_ignore_ascii_case("Variant") {
            let variants = value
                .text
                .split([',', ' ', '\t'])
                .filter(|variant| !variant.is_empty());
            self.variants.extend(variants.map(str::to_ascii_lowercase));
            self.variants_span = value.span();
        } else if key.eq_ignore_ascii_case("Unroll") {
            let bound = value.text.parse().map_err(|_| {
                Error::invalid(
                    value.span(),
                    "expected the unrolling bound, a number from 0",
                )
            })?;
            self.unroll = Some(bound);
        } else if key == "MT" || key.eq_ignore_ascii_case("MemoryType") {
            features::refuse_memory_types(value)?;
        } else if key.eq_ignore_ascii_case("Hash") {
            self.hash = Some(value.text.to_owned());
        } else if self.language.has_system_level() {
            self.read_system_info(key, value)?;
        }
        Ok(())
    }

    fn read_finals(&mut self, section: Piece<'_>) -> Result<(), Error> {
        let tokens = names::tokens(Rule::finals, section)?;
        let names = &mut Names {
            section,
            language: self.language,
            code: &*self.code,
            symbols: &mut self.symbols,
        };
        let observed = &mut self.observed;
        for part in tokens {
            let (rule, span) = (part.as_rule(), section.part(&part).span());
            let mut tokens = part.into_inner();
            match rule {
                Rule::scopes if self.scopes.is_some() => {
                    return Err(Error::invalid(span, "the test has two scope trees"));
                }
                Rule::scopes => self.scopes = Some(ScopeTree::parse(tokens, names)?),
                Rule::regions => self.regions.extend(Region::parse(tokens, names)),
                Rule::locations => {
                    for (rule, token) in tokens.map(|it| (it.as_rule(), section.part(&it))) {
                        match rule {
                            Rule::fault => {
                                observed.add_fault(names.fault(token)?, token.span(), true)?
                            }
                            _ => observed.add(names.place(token)?, token.span(), true)?,
                        };
                    }
                }
                Rule::filter => {
                    self.filter_span = Some(span);
                    self.filter = Some(
                        Reader {
                            names,
                            observed,
                            printed: false,
                            tokens,
                        }
                        .read()?,
                    )
                }
                Rule::condition | Rule::observed => {
                    self.condition_span = Some(span);
                    let is_quantified = tokens
                        .peek()
                        .is_some_and(|token| token.as_rule() == Rule::quantifier);
                    let quantifier = is_quantified.then(|| tokens.next()).flatten();
                    self.quantifier = match quantifier.map(|token| token.as_str()) {
                        Some("forall") => Quantifier::Forall,
                        Some("exists" | "final") | None => Quantifier::Exists,
                        Some(_) => Quantifier::NotExists,
                    };
                    self.proposition = Reader {
                        names,
                        observed,
                        printed: true,
                        tokens,
                    }
                    .read()?;
                }
                _ => {}
            }
        }
        let mut observed = std::mem::take(observed);
        observed.arrange(self)?;
        self.observed = observed;
        Ok(())
    }
}

/// The number that herd7 shows for the address of an instruction without a label.
pub(crate) fn unlabelled_address(thread: u32, offset: i64) -> i64 {
    offset.wrapping_add(10_000 * (i64::from(thread) + 1))
}

impl fmt::Debug for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Test")
            .field("architecture", &self.language.name())
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

/// Prints the test's text.
impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::str::FromStr for Test {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}
