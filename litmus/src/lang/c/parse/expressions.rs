//! Expressions, and the counts of how each local is used in them.

use super::{Meaning, Parser};
use crate::datum::Width;
use crate::error::Error;
use crate::lang::c::ast::{Assignment, Expr, ExprKind, Statement, StatementKind};
use crate::lang::c::mistakes;
use crate::lang::c::operators::{self, Infix, Operator};
use crate::lang::c::tokens::Kind;
use crate::lang::c::types::Type;
use crate::text::Span;

impl Parser<'_> {
    /// An expression with no comma operator outside brackets.
    pub(super) fn expr(&mut self) -> Result<Expr, Error> {
        self.operation(operators::ASSIGNMENT)
    }

    pub(super) fn expr_with_commas(&mut self) -> Result<Expr, Error> {
        let first = self.expr()?;
        if self.next != "," {
            return Ok(first);
        }
        let (start, mut list) = (first.span, vec![as_statement(first)]);
        while self.take(",") {
            list.push(as_statement(self.expr()?));
        }
        self.signs.is_full_c = true;
        Ok(self.node(ExprKind::Block(list), start))
    }

    pub(super) fn node(&self, kind: ExprKind, start: Span) -> Expr {
        let span = self.since(start);
        Expr { kind, span }
    }

    /// Takes an operand, and the operators after it whose precedence is at least `loosest`.
    fn operation(&mut self, loosest: u8) -> Result<Expr, Error> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let mut left = self.operand()?;
        while let Some((infix, precedence)) = operators::infix(self.next) {
            if precedence < loosest {
                break;
            }
            // Each operator of a chain puts all that came before it one level down.
            self.reach(self.deepest + 1)?;
            self.enter()?;
            left = self.infix(left, infix, precedence)?;
            self.depth -= 1;
        }
        self.deepest = self.deepest.max(outer);
        Ok(left)
    }

    fn infix(&mut self, left: Expr, infix: Infix, precedence: u8) -> Result<Expr, Error> {
        self.signs.may_overflow |= matches!(self.next, "*" | "*=" | "<<" | "<<=" | ">>" | ">>=");
        let (start, operator) = (left.span, self.advance().at);
        let right = self.operation(match infix {
            Infix::Assign(_) | Infix::Question => operators::ASSIGNMENT,
            _ => precedence + 1,
        })?;
        let kind = match infix {
            Infix::Binary(op) => ExprKind::Binary(op, Box::new([left, right])),
            Infix::And => ExprKind::And(Box::new([left, right])),
            Infix::Or => ExprKind::Or(Box::new([left, right])),
            Infix::Assign(how) => self.assignment(how, Box::new([left, right])),
            Infix::Question if self.take(":") => {
                ExprKind::Choice(Box::new([left, right, self.operation(precedence)?]))
            }
            Infix::Question => return Err(Error::invalid(operator, "this `?` has no `:`")),
        };
        Ok(self.node(kind, start))
    }

    fn assignment(&mut self, how: Assignment, operands: Box<[Expr; 2]>) -> ExprKind {
        match operands[0].kind {
            ExprKind::Name(name) => self.function.undeclared.push(name),
            ExprKind::Local(local) => self.function.locals[local].is_changed = true,
            _ => {}
        }
        ExprKind::Assign(how, operands)
    }

    /// An operand with its prefixes and suffixes.
    fn operand(&mut self) -> Result<Expr, Error> {
        let start = self.token().at;
        self.enter()?;
        let operand = match self.next {
            "*" | "&" | "!" | "~" | "+" | "-" | "++" | "--" => self.prefixed(start),
            "sizeof" if self.peek(1) != "=" => self.size_of(start),
            "(" if self.sees_type_name(true) => self.cast(start),
            _ => self.primary(start).and_then(|it| self.suffixed(it)),
        };
        self.depth -= 1;
        operand
    }

    fn prefixed(&mut self, start: Span) -> Result<Expr, Error> {
        let operator = self.next;
        self.advance();
        // herd7 reads the least `int` as one number, where C would make it a `long`.
        if operator == "-" && self.take("2147483648") {
            return Ok(self.node(ExprKind::Number(i32::MIN.into(), Type::INT), start));
        }
        let operand = self.operand()?;
        let kind = match (operator, &operand.kind) {
            ("*", _) => self.dereference(operand),
            ("&", _) => self.address_of(operand),
            ("!", _) => ExprKind::Not(Box::new(operand)),
            ("~", _) => ExprKind::Binary(Operator::Xor, with_number(operand, -1)),
            ("+", _) => operand.kind,
            ("-", &ExprKind::Number(number, of_type)) => {
                let held = Width::signed(of_type.width().bits);
                ExprKind::Number(held.extend(number.wrapping_neg()), of_type)
            }
            ("-", _) => ExprKind::Binary(Operator::Mul, with_number(operand, -1)),
            _ => self.assignment(
                Assignment::Compound(step(operator)),
                with_number(operand, 1),
            ),
        };
        Ok(self.node(kind, start))
    }

    fn dereference(&mut self, pointer: Expr) -> ExprKind {
        if let ExprKind::Local(local) = pointer.kind {
            self.function.locals[local].loose_uses -= 1;
        }
        ExprKind::Dereference(Box::new(pointer))
    }

    fn address_of(&mut self, operand: Expr) -> ExprKind {
        match &operand.kind {
            &ExprKind::Local(local) => {
                self.function.locals[local].loose_addresses += 1;
                self.function.locals[local].is_changed = true;
            }
            ExprKind::Dereference(pointer) => {
                if let ExprKind::Local(local) = pointer.kind {
                    self.function.locals[local].loose_uses += 1;
                }
            }
            _ => {}
        }
        self.signs.is_full_c |= !matches!(operand.kind, ExprKind::Dereference(_));
        ExprKind::AddressOf(Box::new(operand))
    }

    fn size_of(&mut self, start: Span) -> Result<Expr, Error> {
        self.advance();
        self.signs.is_full_c = true;
        let kind = if self.sees_type_name(false) {
            self.advance();
            let of_type = self.known_type_name()?;
            self.expect(")")?;
            self.unit.types.lay_out(of_type, self.since(start))?;
            ExprKind::Number(self.unit.types.extent(of_type).size, Type::SIZE)
        } else {
            ExprKind::SizeOf(Box::new(self.operand()?))
        };
        Ok(self.node(kind, start))
    }

    fn cast(&mut self, start: Span) -> Result<Expr, Error> {
        self.advance();
        let of_type = self.type_name()?;
        self.expect(")")?;
        if self.next == "{" {
            let (span, help) = (self.since(start), "assign each member");
            return Err(mistakes::unsupported(span, "a compound literal", help));
        }
        let kind = ExprKind::Cast(of_type, Box::new(self.operand()?));
        Ok(self.node(kind, start))
    }

    pub(super) fn suffixed(&mut self, mut operand: Expr) -> Result<Expr, Error> {
        while let suffix @ ("++" | "--" | "[" | "." | "->") = self.next {
            let start = operand.span;
            self.reach(self.deepest + 1)?;
            let symbol = self.advance().at;
            let kind = match suffix {
                "++" | "--" => {
                    self.assignment(Assignment::Postfix(step(suffix)), with_number(operand, 1))
                }
                "[" => {
                    let index = self.expr_with_commas()?;
                    self.expect("]")?;
                    ExprKind::Element(Box::new([operand, index]))
                }
                "." if matches!(operand.kind, ExprKind::Number(..)) => {
                    return Err(mistakes::floating_point(start.to(symbol)));
                }
                "." => ExprKind::Member(Box::new(operand), self.name()?.text),
                _ => {
                    // This is no bare `*p`: a structure is never in a register.
                    let whole = self.node(ExprKind::Dereference(Box::new(operand)), start);
                    ExprKind::Member(Box::new(whole), self.name()?.text)
                }
            };
            self.signs.is_full_c |= !matches!(kind, ExprKind::Assign(..));
            operand = self.node(kind, start);
        }
        if self.next == "(" && !matches!(operand.kind, ExprKind::Number(..) | ExprKind::Call(_)) {
            return Err(mistakes::function_pointer(operand.span));
        }
        Ok(operand)
    }

    fn primary(&mut self, start: Span) -> Result<Expr, Error> {
        let kind = match self.token().kind {
            Kind::Word | Kind::FinalWord => self.name_or_call()?,
            Kind::Number => self.number()?,
            Kind::Character => self.character()?,
            _ if self.take("(") => self.group(start)?,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.node(kind, start))
    }

    /// What follows a `(`.
    fn group(&mut self, open: Span) -> Result<ExprKind, Error> {
        let may_be_comment = self.next == "*" && self.token().text.start == open.end;
        let inside = match self.next {
            "{" => {
                self.signs.is_full_c = true;
                self.block().map(ExprKind::Block)
            }
            _ => self.expr_with_commas().map(|it| it.kind),
        };
        match inside.and_then(|inside| self.expect(")").map(|()| inside)) {
            Err(_) if may_be_comment && is_comment(&self.text[open.end as usize..]) => {
                Err(mistakes::comment_in_code(open))
            }
            inside => inside,
        }
    }

    fn name_or_call(&mut self) -> Result<ExprKind, Error> {
        let word = self.next;
        if matches!(self.peek(1), "(" | "{") {
            return match word {
                "offsetof" | "__builtin_offsetof" | "container_of" | "list_entry" => {
                    self.offset(word.ends_with("offsetof"))
                }
                _ => self.call(),
            };
        }
        let name = self.advance();
        Ok(match self.meaning(word) {
            Meaning::Local(local, _) => {
                self.function.locals[local].loose_uses += 1;
                ExprKind::Local(local)
            }
            Meaning::Constant(number, of_type) => ExprKind::Number(number, of_type),
            Meaning::Type(_) => {
                return Err(Error::invalid(
                    name.at,
                    format!("`{word}` is a type, not a value"),
                ));
            }
            Meaning::None => ExprKind::Name(name.text),
        })
    }
}

pub(super) fn as_statement(expr: Expr) -> Statement {
    let span = expr.span;
    let kind = StatementKind::Expr(expr);
    Statement { kind, span }
}

/// Whether the text after a `(` looks like the rest of a comment, rather than code with a cast.
fn is_comment(text: &str) -> bool {
    let end = text.find(['(', ')', '\n']).unwrap_or(0);
    end > 1 && text[..end].ends_with('*') && text[end..].starts_with(')')
}

/// What `++` or `--` does with 1.
fn step(symbol: &str) -> Operator {
    if symbol == "++" {
        Operator::Add
    } else {
        Operator::Sub
    }
}

fn with_number(left: Expr, number: i64) -> Box<[Expr; 2]> {
    let right = Expr {
        kind: ExprKind::Number(number, Type::INT),
        span: left.span,
    };
    Box::new([left, right])
}
