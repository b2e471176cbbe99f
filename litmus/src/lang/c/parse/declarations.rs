//! Types as they are written: specifiers, declarators, structures and enumerations.

use std::sync::Arc;

use super::{Meaning, Origin, Parser};
use crate::datum::Width;
use crate::error::Error;
use crate::lang::c::ast::TypeName;
use crate::lang::c::layout::Member;
use crate::lang::c::mistakes;
use crate::lang::c::table::Table;
use crate::lang::c::tokens::Token;
use crate::lang::c::types::{Base, Type};
use crate::text::Span;

/// The part of a declaration that all its names share.
pub(super) struct Specifiers {
    pub of_type: TypeName,
    pub is_typedef: bool,
    /// The word `static` or `extern`.
    pub storage: Option<Span>,
}

/// Whether a word can only start a type.
pub(in crate::lang::c) fn is_type_word(word: &str) -> bool {
    matches!(
        word,
        "int"
            | "char"
            | "short"
            | "long"
            | "signed"
            | "unsigned"
            | "void"
            | "_Bool"
            | "_Atomic"
            | "const"
            | "volatile"
            | "struct"
            | "enum"
            | "union"
            | "float"
            | "double"
            | "typeof"
            | "__typeof__"
            | "__auto_type"
            | "__int128"
            | "__uint128_t"
            | "__force"
    )
}

/// Whether a word changes nothing that a test can see.
pub(in crate::lang::c) fn is_qualifier(word: &str) -> bool {
    matches!(
        word,
        "const"
            | "volatile"
            | "register"
            | "restrict"
            | "__restrict"
            | "inline"
            | "__inline"
            | "__inline__"
            | "__always_inline"
            | "noinline"
            | "notrace"
            | "__rcu"
            | "__user"
            | "__force"
            | "__maybe_unused"
            | "__must_check"
            | "__read_mostly"
            | "____cacheline_aligned"
            | "____cacheline_aligned_in_smp"
    )
}

impl Parser<'_> {
    /// Whether a declaration comes next. Any name is a type where it could be nothing else.
    pub(super) fn sees_declaration(&self) -> bool {
        if !self.token().is_word() {
            return false;
        }
        match (self.peek(1), self.meaning(self.next)) {
            (_, Meaning::Local(..) | Meaning::Constant(..)) => false,
            (_, Meaning::Type(_)) => true,
            _ if matches!(self.next, "break" | "continue") => false,
            ("(" | "{", _) => is_type_word(self.next) || self.next == "__attribute__",
            ("*", _) => {
                let name = (1..).find(|&at| self.peek(at) != "*").unwrap_or(1);
                is_type_word(self.next)
                    || self.ahead(name).is_word()
                        && (self.ahead(name + 1).is_word()
                            || matches!(self.peek(name + 1), "=" | ";" | "," | "[" | ""))
            }
            _ => self.ahead(1).is_word(),
        }
    }

    /// Whether a type in parentheses comes next. With `is_cast`, any name before a value is one.
    pub(super) fn sees_type_name(&self, is_cast: bool) -> bool {
        let word = self.peek(1);
        if self.next != "(" || !self.ahead(1).is_word() {
            return false;
        }
        let is_part = |at: usize| self.peek(at) == "*" || is_qualifier(self.peek(at));
        let end = (2..).find(|&at| !is_part(at)).unwrap_or(2);
        match self.meaning(word) {
            Meaning::Local(..) | Meaning::Constant(..) => false,
            Meaning::Type(_) => true,
            Meaning::None if is_type_word(word) => true,
            Meaning::None => {
                let starts_value =
                    |it: &str| it.starts_with(|c| c == '(' || super::super::is_word_char(c));
                self.peek(end) == ")"
                    && (end > 2
                        || Type::named(word).is_some()
                        || if is_cast {
                            starts_value(self.peek(3))
                        } else {
                            word.ends_with("_t")
                        })
            }
        }
    }

    /// A type with no name after it, as in a cast.
    pub(super) fn type_name(&mut self) -> Result<TypeName, Error> {
        let specifiers = self.specifiers()?;
        let of_type = self.pointers(specifiers.of_type)?;
        self.dimensions(of_type)
    }

    /// As [`Self::type_name`], where the type must not be that of an expression.
    pub(super) fn known_type_name(&mut self) -> Result<Type, Error> {
        let start = self.token().at;
        let of_type = self.type_name()?;
        known(&of_type, self.since(start))
    }

    pub(super) fn specifiers(&mut self) -> Result<Specifiers, Error> {
        self.enter()?;
        let (start, mut is_typedef, mut storage) = (self.at, false, None);
        let (mut named, mut width, mut is_atomic) = (None, None::<Width>, false);
        loop {
            is_atomic |= self.qualifiers()?;
            let token = self.token();
            let mut integer = width.unwrap_or(Width::signed(32));
            match self.next {
                "typedef" => {
                    self.need_test(token.at, "`typedef`")?;
                    is_typedef = true;
                }
                "static" | "extern" => storage = Some(token.at),
                _ if named.is_some() || !token.is_word() => break,
                "int" | "signed" | "unsigned" | "char" | "short" | "long" | "__int128"
                | "__uint128_t" => {
                    match self.next {
                        "unsigned" => integer.signed = false,
                        "char" => integer.bits = 8,
                        "short" => integer.bits = 16,
                        "long" => integer.bits = 64,
                        "__int128" | "__uint128_t" => {
                            let refusal = || mistakes::too_wide(token.at);
                            self.signs.refusal.get_or_insert_with(refusal);
                        }
                        _ => {}
                    }
                    width = Some(integer);
                }
                _ if width.is_some() => break,
                // After a qualifier alone, as in `volatile r = 1`, this is the declared name.
                _ if self.at > start && matches!(self.peek(1), "=" | ";") => break,
                word => {
                    // The kernel's `atomic_t` and `atomic_long_t` are not C11's.
                    is_atomic |= word == "_Atomic"
                        || word.starts_with("atomic_")
                            && !matches!(word, "atomic_t" | "atomic_long_t" | "atomic_flag");
                    named = Some(self.named_type()?);
                    continue;
                }
            }
            self.advance();
        }
        if self.at == start {
            return Err(self.expected("a type"));
        }
        let mut of_type = named.unwrap_or(TypeName::Known(width.map_or(Type::INT, Type::integer)));
        if let (TypeName::Known(known), true) = (&mut of_type, is_atomic) {
            *known = known.atomic();
        }
        if matches!(of_type, TypeName::Known(it) if !it.is_pointer() && it.width().bits == 64) {
            let words = &self.tokens[start..self.at];
            let whole = self.since(words[0].at);
            let mut words = (words.iter().map(|it| it.spelling(self.text)))
                .filter(|&it| !is_qualifier(it) && it != "_Atomic");
            let is_herd7s = matches!(
                (words.next(), words.next()),
                (
                    Some("long" | "intptr_t" | "uintptr_t" | "int64_t" | "uint64_t"),
                    None
                )
            );
            self.signs.is_full_c |= !is_herd7s;
            self.signs.wide.get_or_insert(whole);
        }
        self.depth -= 1;
        Ok(Specifiers {
            of_type,
            is_typedef,
            storage,
        })
    }

    /// A type that starts with a word other than those of C's integers. One that is not known,
    /// such as `pid_t`, is an `int`.
    fn named_type(&mut self) -> Result<TypeName, Error> {
        let word = self.next;
        if let Some(refusal) = mistakes::refused_token(self.token(), word) {
            return Err(refusal);
        }
        let span = self.advance().at;
        Ok(TypeName::Known(match (word, self.meaning(word)) {
            ("struct", _) => self.structure(span)?,
            ("enum", _) => self.enumeration(span)?,
            ("void", _) => Type::VOID,
            ("__auto_type", _) => return Ok(TypeName::OfValue),
            ("_Atomic" | "typeof" | "__typeof__", _) => {
                let is_type = word == "_Atomic" || self.sees_type_name(false);
                self.signs.is_full_c |= word != "_Atomic";
                self.expect("(")?;
                let of_type = match is_type {
                    true => self.type_name()?,
                    false => TypeName::Of(Arc::new(self.expr()?), 0),
                };
                self.expect(")")?;
                return Ok(of_type);
            }
            (_, Meaning::Type(defined)) => defined,
            _ => Type::named(word).unwrap_or(Type::INT),
        }))
    }

    /// Passes qualifiers, and tells whether `_Atomic` is among them.
    fn qualifiers(&mut self) -> Result<bool, Error> {
        let mut is_atomic = false;
        loop {
            match self.next {
                "_Atomic" if self.peek(1) != "(" => is_atomic = self.take("_Atomic"),
                "__attribute__" | "__aligned" | "_Alignas" if self.peek(1) == "(" => {
                    self.advance();
                    let (open, mut depth) = (self.advance().at, 1);
                    while depth > 0 {
                        match self.next {
                            "" => return Err(mistakes::never_closed(open)),
                            "(" => depth += 1,
                            ")" => depth -= 1,
                            "packed" | "cleanup" => {
                                let what = format!("the attribute `{}`", self.next);
                                return Err(mistakes::unsupported(
                                    self.token().at,
                                    &what,
                                    "leave it out",
                                ));
                            }
                            _ => {}
                        }
                        self.advance();
                    }
                }
                word if is_qualifier(word) => drop(self.advance()),
                _ => return Ok(is_atomic),
            }
        }
    }

    /// Stars, a name, and the dimensions of an array.
    pub(super) fn declarator(&mut self, base: &TypeName) -> Result<(Token, TypeName), Error> {
        let of_type = self.pointers(base.clone())?;
        let name = self.name()?;
        let of_type = self.dimensions(of_type)?;
        self.qualifiers()?;
        Ok((name, of_type))
    }

    pub(super) fn pointers(&mut self, mut of_type: TypeName) -> Result<TypeName, Error> {
        while self.take("*") {
            let is_atomic = self.qualifiers()?;
            match &mut of_type {
                TypeName::Known(known) if is_atomic => *known = known.pointer().atomic(),
                TypeName::Known(known) => *known = known.pointer(),
                TypeName::Of(_, stars) => *stars += 1,
                TypeName::OfValue => {}
            }
        }
        if self.next == "(" && self.peek(1) == "*" {
            return Err(mistakes::function_pointer(self.token().at));
        }
        Ok(of_type)
    }

    pub(super) fn dimensions(&mut self, element: TypeName) -> Result<TypeName, Error> {
        let start = self.token().at;
        if !self.take("[") {
            return Ok(element);
        }
        self.need_test(start, "an array")?;
        self.enter()?;
        let length = match self.next {
            "]" => 0,
            _ => match usize::try_from(self.constant()?.0) {
                Ok(length @ 1..) => length,
                _ => {
                    return Err(Error::invalid(
                        self.since(start),
                        "an array needs an element",
                    ));
                }
            },
        };
        self.expect("]")?;
        let span = self.since(start);
        let element = known(&self.dimensions(element)?, span)?;
        self.depth -= 1;
        Ok(TypeName::Known(
            self.unit.types.array(element, length, span)?,
        ))
    }

    /// What follows the word `struct`.
    fn structure(&mut self, start: Span) -> Result<Type, Error> {
        let tag = if self.next == "{" {
            None
        } else {
            Some(self.name()?.spelling(self.text))
        };
        let span = self.since(start);
        if self.next == "{" {
            self.need_test(span, "defining a structure")?;
        } else if self.origin != Origin::Test {
            return Ok(Type::INT);
        }
        let number = match tag.and_then(|tag| self.tags.get(tag)) {
            Some(&number) => number,
            None => self.unit.types.declare(tag.unwrap_or("{...}")),
        };
        if let Some(tag) = tag {
            self.tags.set(tag, number);
        }
        if self.take("{") {
            let mut members = Table::default();
            while !self.take("}") {
                self.members(&mut members)?;
            }
            self.unit.types.define(number, members, span)?;
        }
        Ok(Type::of(Base::Struct(number)))
    }

    /// One declaration inside a structure.
    fn members(&mut self, members: &mut Table<Member>) -> Result<(), Error> {
        let base = self.specifiers()?.of_type;
        loop {
            let (name, of_type) = self.declarator(&base)?;
            if self.next == ":" {
                let help = "give it a whole member, or use masks";
                return Err(mistakes::unsupported(name.at, "a bit-field", help));
            }
            let of_type = known(&of_type, name.at)?;
            self.unit.types.lay_out(of_type, name.at)?;
            let (spelling, offset) = (name.spelling(self.text), 0);
            if members
                .set(spelling, Member { offset, of_type })
                .1
                .is_some()
            {
                return Err(mistakes::declared_twice(spelling, name.at));
            }
            if !self.take(",") {
                return self.expect(";");
            }
        }
    }

    /// What follows the word `enum`.
    fn enumeration(&mut self, start: Span) -> Result<Type, Error> {
        self.need_test(start, "`enum`")?;
        if self.next != "{" {
            self.name()?;
        }
        if !self.take("{") {
            return Ok(Type::INT);
        }
        let mut last: Option<i64> = None;
        while self.continues_list("}", last.is_none())? {
            let name = self.name()?;
            let number = match self.take("=") {
                true => self
                    .constant()
                    .map(|(number, it)| it.width().extend(number))?,
                false => last.map_or(0, |last| last.wrapping_add(1)),
            };
            let meaning = match (i32::try_from(number), u32::try_from(number)) {
                (Ok(_), _) => Meaning::Constant(number, Type::INT),
                (_, Ok(bits)) => {
                    Meaning::Constant((bits as i32).into(), Type::integer(Width::unsigned(32)))
                }
                _ => Meaning::Constant(number, Type::LONG),
            };
            self.declare(name, meaning);
            last = Some(number);
        }
        Ok(Type::INT)
    }

    /// The names after `typedef` and its specifiers.
    pub(super) fn type_definitions(&mut self, base: &TypeName) -> Result<(), Error> {
        loop {
            let (name, of_type) = self.declarator(base)?;
            self.declare(name, Meaning::Type(known(&of_type, name.at)?));
            if !self.take(",") {
                return Ok(());
            }
        }
    }
}

pub(super) fn known(of_type: &TypeName, span: Span) -> Result<Type, Error> {
    match *of_type {
        TypeName::Known(known) => Ok(known),
        _ => {
            let what = "the type of an expression, other than in a cast or for a scalar local,";
            Err(mistakes::unsupported(span, what, "name the type"))
        }
    }
}
