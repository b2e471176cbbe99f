//! Statements, labels and local declarations.

use super::expressions::as_statement;
use super::{Meaning, Origin, Parser};
use crate::error::Error;
use crate::lang::c::ast::{
    Case, Declaration, Expr, ExprKind, Loop, Statement, StatementKind, Switch, TypeName,
};
use crate::lang::c::types::Type;
use crate::lang::c::{MAX_LABELS, mistakes};
use crate::text::Span;

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Result<Vec<Statement>, Error> {
        let outer = self.open_scope();
        let list = self.braced_statements()?;
        self.close_scope(outer);
        Ok(list)
    }

    /// A block that opens no scope of its own.
    pub(super) fn braced_statements(&mut self) -> Result<Vec<Statement>, Error> {
        self.expect("{")?;
        let mut list = Vec::new();
        while !self.take("}") {
            if self.is_at_end() {
                return Err(self.expected("`}`"));
            }
            self.statement(&mut list)?;
        }
        Ok(list)
    }

    /// The body of an `if`, a loop or a `switch`.
    fn body(&mut self) -> Result<Statement, Error> {
        let (start, mut list) = (self.token().at, Vec::with_capacity(1));
        self.statement(&mut list)?;
        Ok(match <[Statement; 1]>::try_from(list) {
            Ok([only]) => only,
            Err(list) => Statement {
                kind: StatementKind::Block(list),
                span: self.since(start),
            },
        })
    }

    /// Adds a statement to `list`. One with labels or commas adds several.
    fn statement(&mut self, list: &mut Vec<Statement>) -> Result<(), Error> {
        if self.take_labels(list)? && self.next == "}" || self.take(";") {
            return Ok(());
        }
        self.enter()?;
        let start = self.token().at;
        let kind = match (self.next, self.peek(1)) {
            ("{", _) => self.block().map(StatementKind::Block),
            ("if", _) => self.selection(),
            ("while" | "do", _) | ("for", "(") => self.repetition(),
            ("switch", "(") => self.switch(),
            ("goto", _) if self.ahead(1).is_word() => self.goto(),
            ("return", next) if !matches!(next, ";" | "=") => self.return_value(),
            ("else", _) => Err(Error::invalid(start, "this `else` follows no `if`")),
            _ => {
                self.simple_statement(list)?;
                self.depth -= 1;
                return self.expect(";");
            }
        }?;
        self.depth -= 1;
        let span = self.since(start);
        list.push(Statement { kind, span });
        Ok(())
    }

    /// A declaration, or expressions between commas, without what ends it.
    fn simple_statement(&mut self, list: &mut Vec<Statement>) -> Result<(), Error> {
        if self.sees_declaration() {
            return self.declaration(list);
        }
        loop {
            list.push(as_statement(self.expr()?));
            if !self.take(",") {
                return Ok(());
            }
        }
    }

    fn declaration(&mut self, list: &mut Vec<Statement>) -> Result<(), Error> {
        let (start, specifiers) = (self.token().at, self.specifiers()?);
        if let Some(span) = specifiers.storage {
            let (what, help) = (
                "a static variable inside a function",
                "declare it before the threads",
            );
            return Err(mistakes::unsupported(span, what, help));
        }
        if specifiers.is_typedef {
            return self.type_definitions(&specifiers.of_type);
        }
        while self.next != ";" {
            let kind = StatementKind::Declare(self.variable(&specifiers.of_type)?);
            let span = self.since(start);
            list.push(Statement { kind, span });
            if !self.take(",") {
                break;
            }
        }
        Ok(())
    }

    /// One name of a declaration, with its initialiser.
    fn variable(&mut self, base: &TypeName) -> Result<Box<Declaration>, Error> {
        let (name, mut of_type) = self.declarator(base)?;
        let local = (self.origin != Origin::MacroFile).then(|| self.declare_local(name, None));
        let mut scalar = Type::INT;
        let known = match &mut of_type {
            TypeName::Known(known) => known,
            _ => &mut scalar,
        };
        let values = self
            .take("=")
            .then(|| self.initialiser(known))
            .transpose()?;
        self.unit.types.lay_out(*known, name.at)?;
        if let (Some(local), TypeName::Known(known)) = (local, &of_type) {
            self.function.locals[local].of_type = Some(*known);
        }
        let target = Expr {
            kind: local.map_or(ExprKind::Name(name.text), ExprKind::Local),
            span: name.at,
        };
        Ok(Box::new(Declaration {
            target,
            of_type,
            values,
        }))
    }

    fn condition(&mut self) -> Result<Expr, Error> {
        self.expect("(")?;
        let condition = self.expr_with_commas()?;
        self.expect(")")?;
        Ok(condition)
    }

    fn selection(&mut self) -> Result<StatementKind, Error> {
        self.advance();
        let (condition, then) = (self.condition()?, Box::new(self.body()?));
        let otherwise = self.take("else").then(|| self.body()).transpose()?;
        Ok(StatementKind::If(condition, then, otherwise.map(Box::new)))
    }

    fn repetition(&mut self) -> Result<StatementKind, Error> {
        let (word, outer) = (self.next, self.open_scope());
        self.advance();
        let (mut setup, mut step) = (Vec::new(), Vec::new());
        let mut condition = match word {
            "while" => Some(self.condition()?),
            "for" => self.clauses(&mut setup, &mut step)?,
            _ => None,
        };
        let body = self.body()?;
        if word == "do" {
            self.expect("while")?;
            condition = Some(self.condition()?);
            self.expect(";")?;
        }
        self.close_scope(outer);
        Ok(StatementKind::Loop(Box::new(Loop {
            setup,
            condition,
            body_first: word == "do",
            body,
            step,
        })))
    }

    /// The parentheses of a `for`. It gives the condition.
    fn clauses(
        &mut self,
        setup: &mut Vec<Statement>,
        step: &mut Vec<Statement>,
    ) -> Result<Option<Expr>, Error> {
        self.expect("(")?;
        if self.next != ";" {
            self.simple_statement(setup)?;
        }
        self.expect(";")?;
        let condition = (self.next != ";")
            .then(|| self.expr_with_commas())
            .transpose()?;
        self.expect(";")?;
        if self.next != ")" {
            self.simple_statement(step)?;
        }
        self.expect(")")?;
        Ok(condition)
    }

    fn switch(&mut self) -> Result<StatementKind, Error> {
        let word = self.advance();
        self.need_test(word.at, "`switch`")?;
        let value = self.condition()?;
        let outer = self.cases.replace(Vec::new());
        let body = self.body()?;
        let cases = std::mem::replace(&mut self.cases, outer).unwrap_or_default();
        Ok(StatementKind::Switch(Box::new(Switch {
            value,
            cases,
            body,
        })))
    }

    fn goto(&mut self) -> Result<StatementKind, Error> {
        let (word, name) = (self.advance(), self.advance());
        self.need_test(word.at, "`goto`")?;
        self.expect(";")?;
        let spelling = name.spelling(self.text);
        Ok(StatementKind::Goto(match self.labels.position(spelling) {
            Some(label) => label,
            None => self.add_label(spelling, Some(name.at), name.at)?,
        }))
    }

    fn return_value(&mut self) -> Result<StatementKind, Error> {
        let word = self.advance();
        self.need_test(word.at, "`return` with a value")?;
        let value = self.expr_with_commas()?;
        self.expect(";")?;
        Ok(StatementKind::Return(value))
    }

    /// Adds the labels and cases before a statement, and tells whether there were any.
    fn take_labels(&mut self, list: &mut Vec<Statement>) -> Result<bool, Error> {
        let before = list.len();
        loop {
            let (word, start) = (self.next, self.token().at);
            let label = match (word, self.peek(1)) {
                ("case", "=") => break,
                ("case", _) if !matches!(self.meaning(word), Meaning::Local(..)) => self.case()?,
                ("default", ":") => self.case()?,
                (_, ":") if self.token().is_word() => {
                    self.advance();
                    self.need_test(start, "a label")?;
                    if self.labels.get(word).is_some_and(Option::is_none) {
                        return Err(mistakes::declared_twice(word, start));
                    }
                    self.add_label(word, None, start)?
                }
                _ => break,
            };
            self.expect(":")?;
            let (kind, span) = (StatementKind::Label(label), self.since(start));
            list.push(Statement { kind, span });
        }
        Ok(list.len() > before)
    }

    fn case(&mut self) -> Result<usize, Error> {
        let (is_default, start) = (self.next == "default", self.advance().at);
        let value = (!is_default).then(|| self.constant()).transpose()?;
        let span = self.since(start);
        if self.next == "..." {
            let help = "list each case";
            return Err(mistakes::unsupported(
                self.token().at,
                "a range of cases",
                help,
            ));
        }
        // No label of the test is spelt with a digit first.
        let label = self.add_label(&self.labels.items().len().to_string(), None, span)?;
        let number =
            |value: Option<(i64, Type)>| value.map(|(it, of_type)| of_type.width().extend(it));
        let text = match &mut self.cases {
            None => "this is not inside a `switch`",
            Some(cases) if cases.iter().any(|it| number(it.value) == number(value)) => {
                "the `switch` has this case already"
            }
            Some(cases) => {
                cases.push(Case { value, label, span });
                return Ok(label);
            }
        };
        Err(Error::invalid(span, text))
    }

    fn add_label(&mut self, name: &str, used: Option<Span>, span: Span) -> Result<usize, Error> {
        match self.labels.set(name, used).0 {
            MAX_LABELS.. => {
                let text = format!("this function has over {MAX_LABELS} labels and cases");
                Err(Error::limit(span, text))
            }
            label => Ok(label),
        }
    }

    /// Ends a function's labels.
    pub(super) fn check_labels(&mut self) -> Result<(), Error> {
        let labels = std::mem::take(&mut self.labels);
        let count = labels.items().len();
        let Some((label, span)) = (0..count).find_map(|it| Some((it, (*labels.at(it))?))) else {
            return Ok(());
        };
        let (name, placed) = (
            labels.name(label),
            (0..count).filter(|&it| labels.at(it).is_none()),
        );
        Err(
            Error::invalid(span, format!("this function has no label `{name}`"))
                .suggesting(name, placed.map(|it| labels.name(it))),
        )
    }
}
