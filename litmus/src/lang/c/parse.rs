//! From C text to its syntax tree.

use std::cell::RefCell;

use pest::iterators::{Pair, Pairs};

use super::ast::{
    Assignment, Call, Definition, Expr, ExprKind, Function, Loop, Statement, StatementKind,
};
use super::grammar::{GRAMMAR, Rule};
use super::operators::{self, Infix};
use super::types::Type;
use super::{MAX_NESTING, is_word_char, mistakes, spelling};
use crate::error::Error;
use crate::text::{Piece, Span, parse_integer};

/// Parses the threads of a test.
pub(super) fn program(input: Piece<'_>) -> Result<Vec<Function>, Error> {
    let variables = &RefCell::default();
    let builder = Builder { input, variables };
    let threads = builder
        .parse(Rule::program)?
        .filter(|pair| pair.as_rule() == Rule::thread);
    threads
        .enumerate()
        .map(|(number, pair)| builder.function(number, pair))
        .collect()
}

/// Parses one entry of a macro file.
pub(super) fn definition(input: Piece<'_>) -> Result<Definition, Error> {
    let variables = &RefCell::default();
    let builder = Builder { input, variables };
    let mut parameters = Vec::new();
    for pair in builder.parse(Rule::definition)?.skip(1) {
        let span = builder.span(&pair);
        let kind = match pair.as_rule() {
            Rule::name => {
                parameters.push(span);
                continue;
            }
            Rule::block => StatementKind::Block(builder.statements(pair, 0)?),
            _ => StatementKind::Expr(builder.expr(pair, 0)?),
        };
        mistakes::check_parameter_count(parameters.iter().copied())?;
        let body = Statement { kind, span };
        return Ok(Definition { parameters, body });
    }
    unreachable!("the grammar gives a definition a body")
}

/// Whether a text is a cast to one of C's own types.
pub(super) fn is_known_cast(text: &str) -> bool {
    GRAMMAR.parse(Rule::known_cast, text).is_ok()
}

/// Each method's `depth` is that of the node it builds, or more.
#[derive(Clone, Copy)]
struct Builder<'t> {
    input: Piece<'t>,
    /// The names that the current function has declared or assigned.
    variables: &'t RefCell<Vec<Span>>,
}

impl<'t> Builder<'t> {
    fn parse(self, rule: Rule) -> Result<Pairs<'t, Rule>, Error> {
        GRAMMAR
            .parse(rule, self.input.text)
            .map_err(|error| mistakes::syntax_error(self.input, &error))
    }

    fn function(self, number: usize, pair: Pair<'t, Rule>) -> Result<Function, Error> {
        let mut parts = pair.into_inner();
        let name = next(&mut parts);
        let digits = name.as_str().strip_prefix('P');
        if digits.and_then(|digits| digits.parse().ok()) != Some(number) {
            let text = format!("expected the thread `P{number}`");
            return Err(Error::invalid(self.span(&name), text)
                .with_help("a test's only functions are its threads P0, P1 and so on, in order"));
        }
        let block = parts
            .next_back()
            .expect("the grammar gives a thread a body");
        let parameters = parts.map(|parameter| {
            let (types, name) = self.split_declarator(&parameter);
            if types.contains('*') {
                return Ok((name, Type::spelt(types)));
            }
            let text = "a thread's parameter must be a pointer to the location of its name";
            Err(Error::invalid(self.span(&parameter), text))
        });
        let parameters = parameters.collect::<Result<Vec<_>, _>>()?;
        mistakes::check_parameter_count(parameters.iter().map(|it| it.0))?;
        Ok(Function {
            parameters,
            body: self.statements(block, 0)?,
            variables: self.variables.take(),
        })
    }

    /// The statements of a block, or of a clause of `for`.
    fn statements(self, pair: Pair<'t, Rule>, depth: usize) -> Result<Vec<Statement>, Error> {
        let mut list = Vec::new();
        for pair in pair.into_inner() {
            self.statement(pair, depth + 1, &mut list)?;
        }
        Ok(list)
    }

    /// The body of an `if` or a loop.
    fn body(self, pair: Pair<'t, Rule>, depth: usize) -> Result<Statement, Error> {
        let span = self.span(&pair);
        let mut list = Vec::with_capacity(1);
        self.statement(pair, depth + 1, &mut list)?;
        Ok(match <[Statement; 1]>::try_from(list) {
            Ok([only]) => only,
            Err(list) => Statement {
                kind: StatementKind::Block(list),
                span,
            },
        })
    }

    /// Adds a statement to `list`; one with commas adds several.
    fn statement(
        self,
        pair: Pair<'t, Rule>,
        depth: usize,
        list: &mut Vec<Statement>,
    ) -> Result<(), Error> {
        let span = self.span(&pair);
        check_depth(depth, span)?;
        let kind = match pair.as_rule() {
            Rule::empty => return Ok(()),
            Rule::declaration => return self.declaration(pair, depth, list),
            Rule::expr => StatementKind::Expr(self.expr(pair, depth)?),
            Rule::block => StatementKind::Block(self.statements(pair, depth)?),
            Rule::if_statement => {
                let mut parts = pair.into_inner();
                let condition = self.expr(next(&mut parts), depth)?;
                let then = Box::new(self.body(next(&mut parts), depth)?);
                let otherwise = parts.next().map(|arm| self.body(arm, depth));
                StatementKind::If(condition, then, otherwise.transpose()?.map(Box::new))
            }
            _ => StatementKind::Loop(self.repetition(pair, depth)?),
        };
        list.push(Statement { kind, span });
        Ok(())
    }

    fn repetition(self, pair: Pair<'t, Rule>, depth: usize) -> Result<Box<Loop>, Error> {
        let rule = pair.as_rule();
        let mut parts = pair.into_inner();
        let (mut setup, mut step) = (Vec::new(), Vec::new());
        let (condition, body) = match rule {
            Rule::while_loop => (parts.next(), next(&mut parts)),
            Rule::do_loop => (parts.next_back(), next(&mut parts)),
            _ => {
                setup = self.statements(next(&mut parts), depth)?;
                let condition = next(&mut parts).into_inner().next();
                step = self.statements(next(&mut parts), depth)?;
                (condition, next(&mut parts))
            }
        };
        Ok(Box::new(Loop {
            setup,
            condition: condition.map(|pair| self.expr(pair, depth)).transpose()?,
            body_first: rule == Rule::do_loop,
            body: self.body(body, depth)?,
            step,
        }))
    }

    fn declaration(
        self,
        pair: Pair<'t, Rule>,
        depth: usize,
        list: &mut Vec<Statement>,
    ) -> Result<(), Error> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner().peekable();
        let mut first = Type::INT;
        while let Some(declarator) = parts.next() {
            let (types, name) = self.split_declarator(&declarator);
            if declarator.as_rule() == Rule::typed_name {
                mistakes::check_declaration(self.input.part(&declarator))?;
                first = Type::spelt(types);
            }
            self.variables.borrow_mut().push(name);
            let value = parts.next_if(|part| part.as_rule() == Rule::expr);
            let kind = StatementKind::Declare {
                name,
                of_type: first.redeclared(types),
                value: value.map(|value| self.expr(value, depth)).transpose()?,
            };
            list.push(Statement { kind, span });
        }
        Ok(())
    }

    /// The text before the name that is declared, and the name.
    fn split_declarator(self, pair: &Pair<'t, Rule>) -> (&'t str, Span) {
        let declarator = self.input.part(pair);
        let types = declarator.text.trim_end_matches(is_word_char);
        (types, declarator.after(types.len()).span())
    }

    fn expr(self, pair: Pair<'t, Rule>, depth: usize) -> Result<Expr, Error> {
        let span = self.span(&pair);
        let mut parts = pair.into_inner();
        // A chain of operators may nest to the left, so each counts as a level for all operands.
        let depth = depth + parts.len().div_ceil(2);
        check_depth(depth, span)?;
        let expr = self.operation(&mut parts, operators::ASSIGNMENT, depth)?;
        match parts.next() {
            None => Ok(expr),
            Some(colon) => Err(mistakes::stray_colon(self.span(&colon))),
        }
    }

    /// Takes an operand, and the operators after it whose precedence is at least `loosest`.
    fn operation(
        self,
        parts: &mut Pairs<'t, Rule>,
        loosest: u8,
        depth: usize,
    ) -> Result<Expr, Error> {
        let mut left = self.operand(parts, depth)?;
        while let Some(operator) = parts.peek() {
            let (infix, precedence) = operators::infix(operator.as_str());
            if precedence < loosest {
                break;
            }
            parts.next();
            let start = left.span.start;
            let right = match infix {
                Infix::Assign(_) | Infix::Question => operators::ASSIGNMENT,
                _ => precedence + 1,
            };
            let right = self.operation(parts, right, depth)?;
            let mut end = right.span.end;
            let kind = match infix {
                Infix::Binary(op) => ExprKind::Binary(op, Box::new([left, right])),
                Infix::And => ExprKind::And(Box::new([left, right])),
                Infix::Or => ExprKind::Or(Box::new([left, right])),
                Infix::Assign(how) => {
                    if let ExprKind::Name(name) = left.kind {
                        self.variables.borrow_mut().push(name);
                    }
                    ExprKind::Assign(how, Box::new([left, right]))
                }
                Infix::Question | Infix::Colon => {
                    if parts.next().is_none() {
                        return Err(Error::invalid(self.span(&operator), "this `?` has no `:`"));
                    }
                    let last = self.operation(parts, precedence, depth)?;
                    end = last.span.end;
                    ExprKind::Choice(Box::new([left, right, last]))
                }
            };
            left = Expr {
                kind,
                span: Span { start, end },
            };
        }
        Ok(left)
    }

    fn operand(self, parts: &mut Pairs<'t, Rule>, depth: usize) -> Result<Expr, Error> {
        let first = next(parts);
        let mut span = self.span(&first);
        let kind = match first.as_rule() {
            Rule::prefix | Rule::cast => {
                let operand = self.operand(parts, depth)?;
                span.end = operand.span.end;
                let kind = match (first.as_str(), &operand.kind) {
                    ("-", ExprKind::Number(0x8000_0000, Type::LARGE)) => {
                        ExprKind::Number(i32::MIN.into(), Type::LONG)
                    }
                    ("-", ExprKind::Number(_, Type::LARGE)) => {
                        let (text, start) = (spelling(self.input, span), span.start as usize);
                        return Err(too_large(Piece { text, start }));
                    }
                    (operator, _) => prefixed(operator, operand),
                };
                return Ok(Expr { kind, span });
            }
            Rule::number => number(self.input.part(&first))?,
            Rule::name => self.name_or_call(&mut span, parts, depth)?,
            _ => self.expr(next(&mut first.into_inner()), depth)?.kind,
        };
        let mut operand = Expr { kind, span };
        while let Some(postfix) = next_if(parts, Rule::postfix) {
            span.end = self.span(&postfix).end;
            let op = operators::arithmetic(&postfix.as_str()[1..]);
            let kind = ExprKind::Assign(Assignment::Postfix(op), with_number(operand, 1));
            operand = Expr { kind, span };
        }
        Ok(operand)
    }

    /// `span` is that of the name, and grows to cover a call.
    fn name_or_call(
        self,
        span: &mut Span,
        parts: &mut Pairs<'t, Rule>,
        depth: usize,
    ) -> Result<ExprKind, Error> {
        let name = *span;
        let (tags, arguments) = (next_if(parts, Rule::tags), next_if(parts, Rule::arguments));
        let Some(last) = arguments.as_ref().or(tags.as_ref()) else {
            return Ok(ExprKind::Name(name));
        };
        span.end = self.span(last).end;
        let tags = tags.into_iter().flat_map(Pair::into_inner);
        let arguments = arguments.into_iter().flat_map(Pair::into_inner);
        let arguments = arguments.map(|argument| match argument.as_rule() {
            Rule::operator => Ok(Expr {
                kind: ExprKind::Operator(operators::arithmetic(argument.as_str())),
                span: self.span(&argument),
            }),
            _ => self.expr(argument, depth),
        });
        Ok(ExprKind::Call(Call {
            name,
            tags: tags.map(|tag| self.span(&tag)).collect(),
            arguments: arguments.collect::<Result<_, _>>()?,
        }))
    }

    fn span(self, pair: &Pair<'t, Rule>) -> Span {
        self.input.part(pair).trim().span()
    }
}

/// Applies a prefix operator or a cast.
fn prefixed(operator: &str, operand: Expr) -> ExprKind {
    let binary = |operator, operand| {
        ExprKind::Binary(operators::arithmetic(operator), with_number(operand, -1))
    };
    match operator {
        "*" => ExprKind::Dereference(Box::new(operand)),
        "&" => ExprKind::AddressOf(Box::new(operand)),
        "!" => ExprKind::Not(Box::new(operand)),
        "~" => binary("^", operand),
        "+" => operand.kind,
        "-" => match operand.kind {
            ExprKind::Number(number, of_type) => ExprKind::Number(-number, of_type),
            _ => binary("*", operand),
        },
        "++" | "--" => {
            let how = Assignment::Compound(operators::arithmetic(&operator[1..]));
            ExprKind::Assign(how, with_number(operand, 1))
        }
        cast => ExprKind::Cast(Type::spelt(cast), Box::new(operand)),
    }
}

fn with_number(left: Expr, number: i64) -> Box<[Expr; 2]> {
    let right = Expr {
        kind: ExprKind::Number(number, Type::INT),
        span: left.span,
    };
    Box::new([left, right])
}

/// As in herd7, a leading zero does not make a number octal.
fn number(literal: Piece<'_>) -> Result<ExprKind, Error> {
    let digits = literal.text.trim_end_matches(['u', 'U', 'l', 'L']);
    let number = parse_integer(digits).filter(|&number| u32::try_from(number).is_ok());
    let number = number.ok_or_else(|| too_large(literal))?;
    let has = |letter: char| literal.text.contains([letter, letter.to_ascii_uppercase()]);
    let of_type = match (has('u'), has('l'), i32::try_from(number).is_ok()) {
        (true, true, _) => Type::unsigned(64),
        (true, false, _) => Type::UNSIGNED,
        (false, true, true) => Type::LONG,
        (false, false, true) => Type::INT,
        (false, false, false) if has('x') => Type::UNSIGNED,
        (false, _, false) => Type::LARGE,
    };
    Ok(ExprKind::Number(number, of_type))
}

fn too_large(literal: Piece<'_>) -> Error {
    let text = format!("`{:.40}` is not a number of 32 bits", literal.text);
    Error::invalid(literal.span(), text)
}

fn check_depth(depth: usize, span: Span) -> Result<(), Error> {
    if depth > MAX_NESTING {
        return Err(mistakes::too_deep(span));
    }
    Ok(())
}

fn next<'t>(parts: &mut Pairs<'t, Rule>) -> Pair<'t, Rule> {
    parts.next().expect("the grammar requires this part")
}

fn next_if<'t>(parts: &mut Pairs<'t, Rule>, rule: Rule) -> Option<Pair<'t, Rule>> {
    if parts.peek()?.as_rule() == rule {
        parts.next()
    } else {
        None
    }
}
