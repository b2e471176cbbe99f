//! What stands outside any function: threads, other functions, types and global variables.

use super::Parser;
use super::declarations::known;
use crate::error::Error;
use crate::lang::c::ast::{Expr, ExprKind, Global, Setting};
use crate::lang::c::constants::Evaluator;
use crate::lang::c::mistakes;
use crate::lang::c::tokens::Token;
use crate::lang::c::types::Type;
use crate::text::Span;

impl Parser<'_> {
    /// Parses the tokens of the part of the test that is `whole`, and gives them back.
    pub fn items(&mut self, tokens: Vec<Token>, whole: Span) -> Result<Vec<Token>, Error> {
        self.start(tokens, whole);
        while !self.is_at_end() {
            if !self.take(";") {
                self.item(false)?;
            }
        }
        Ok(std::mem::take(&mut self.tokens))
    }

    /// Parses entries of the initial state that name no register.
    pub fn entries(&mut self, tokens: Vec<Token>, whole: Span) -> Result<(), Error> {
        self.start(tokens, whole);
        while !self.is_at_end() {
            if self.sees_declaration() || self.peek(1) == "(" {
                self.item(true)?;
            } else if !self.take(";") {
                self.setting()?;
                self.expect(";")?;
            }
        }
        Ok(())
    }

    fn item(&mut self, is_in_state: bool) -> Result<(), Error> {
        if !self.token().is_word() {
            return Err(self.expected("a thread such as `P0(int *x) { ... }`"));
        }
        self.take("static");
        if self.peek(1) == "(" && !self.sees_declaration() {
            let name = self.advance();
            return match name.spelling(self.text) {
                "DEFINE_SPINLOCK" | "DEFINE_MUTEX" | "DEFINE_SRCU" | "DEFINE_STATIC_SRCU" => {
                    self.advance();
                    let name = self.name()?;
                    self.global(name, Some(Type::INT))?;
                    self.expect(")")
                }
                _ => self.function(name, None),
            };
        }
        let specifiers = self.specifiers()?;
        if specifiers.is_typedef {
            self.type_definitions(&specifiers.of_type)?;
        }
        while self.next != ";" && !specifiers.is_typedef {
            let (name, of_type) = self.declarator(&specifiers.of_type)?;
            let mut of_type = known(&of_type, name.at)?;
            if self.next == "(" {
                return self.function(name, Some(of_type));
            }
            let values = self
                .take("=")
                .then(|| self.initialiser(&mut of_type))
                .transpose()?;
            self.unit.types.lay_out(of_type, name.at)?;
            let target = self.global(name, Some(of_type))?;
            self.unit.settings.extend(values.map(|values| Setting {
                target,
                values,
                is_in_state,
            }));
            if !self.take(",") {
                break;
            }
        }
        self.expect(";")
    }

    /// Declares a global variable, and gives its name as an expression.
    fn global(&mut self, name: Token, of_type: Option<Type>) -> Result<Expr, Error> {
        self.signs.is_full_c = true;
        let (spelling, span) = (name.spelling(self.text), name.at);
        let earlier = self.unit.globals.get(spelling).and_then(|it| it.of_type);
        if earlier
            .zip(of_type)
            .is_some_and(|(earlier, later)| earlier != later)
        {
            return Err(mistakes::declared_twice(spelling, span));
        }
        let of_type = earlier.or(of_type);
        self.unit.globals.set(spelling, Global { of_type, span });
        let kind = ExprKind::Name(name.text);
        Ok(Expr { kind, span })
    }

    /// An entry with no type: `x = 1`, `[x] = 1`, `*p = x` or `a[1].next = &b`.
    fn setting(&mut self) -> Result<(), Error> {
        self.take("*");
        let is_bracketed = self.take("[");
        let name = self.name()?;
        let mut target = self.global(name, None)?;
        // A parameter may give a structure's type to a name that has none.
        let unit = &mut self.unit;
        if let Some(of_type) = unit.parameter_type(self.text, name.spelling(self.text))
            && unit.types.has_parts(of_type)
            && unit
                .globals
                .get(name.spelling(self.text))
                .is_some_and(|it| it.of_type.is_none())
        {
            self.global(name, Some(of_type))?;
        }
        target = self.suffixed(target)?;
        if is_bracketed {
            self.expect("]")?;
        }
        if self.take("=") {
            let mut of_type = Evaluator::new(self.text, &self.unit, &[], None).type_of(&target)?;
            let values = self.initialiser(&mut of_type)?;
            self.unit.settings.push(Setting {
                target,
                values,
                is_in_state: true,
            });
        }
        Ok(())
    }

    /// A function's parameters and body, or a prototype. One with no result type must be a thread.
    fn function(&mut self, name: Token, result: Option<Type>) -> Result<(), Error> {
        let (spelling, number) = (name.spelling(self.text), self.unit.threads.len());
        let thread = spelling
            .strip_prefix('P')
            .and_then(|it| it.parse::<usize>().ok());
        if thread.map_or(result.is_none(), |thread| thread != number) {
            return Err(
                Error::invalid(name.at, format!("expected the thread `P{number}`")).with_help(
                    "the threads are P0, P1 and so on; any other function has a result type",
                ),
            );
        }
        if result.is_some_and(|result| self.unit.types.has_parts(result)) {
            return Err(mistakes::whole_structure(name.at));
        }
        self.function = Default::default();
        let outer = self.open_scope();
        self.parameters(thread.is_some())?;
        while thread.is_some() && self.take(";") {}
        let is_prototype = self.take(";");
        if !is_prototype {
            self.function.body = self.braced_statements()?;
        }
        self.check_labels()?;
        self.close_scope(outer);
        let mut function = std::mem::take(&mut self.function);
        if thread.is_some() {
            self.unit.threads.push(function);
        } else if !is_prototype {
            (function.result, self.signs.is_full_c) = (result, true);
            if self.unit.functions.set(spelling, function).1.is_some() {
                return Err(mistakes::declared_twice(spelling, name.at));
            }
        }
        Ok(())
    }

    fn parameters(&mut self, is_thread: bool) -> Result<(), Error> {
        self.expect("(")?;
        if self.next == "void" && self.peek(1) == ")" {
            self.advance();
        }
        let mut count = 0;
        while self.continues_list(")", count == 0)? {
            let (start, specifiers) = (self.token().at, self.specifiers()?);
            let of_type = self.pointers(specifiers.of_type)?;
            // A prototype need not name its parameters.
            let name = match self.next {
                "," | ")" if !is_thread => Token::new(self.token().kind, Span::default()),
                _ => self.name()?,
            };
            let of_type = self.dimensions(of_type)?;
            let span = self.since(start);
            let of_type = self.unit.types.decayed(known(&of_type, span)?);
            if is_thread && !of_type.is_pointer() {
                let text = "a thread's parameter must be a pointer to the location of its name";
                return Err(Error::invalid(span, text));
            }
            if self.unit.types.has_parts(of_type) {
                return Err(mistakes::whole_structure(span));
            }
            self.declare_local(name, Some(of_type));
            count += 1;
            mistakes::check_parameter_count(count, span)?;
        }
        self.function.parameters = count;
        Ok(())
    }
}
