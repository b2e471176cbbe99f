//! Reads LISA instructions, in herd7's spelling and in those of the papers.

use pest::iterators::{Pair, Pairs};

use super::grammar::{GRAMMAR, Rule};
use super::{Action, Address, Expression, Instruction, Lisa, Operand};
use crate::datum::{Datum, Op};
use crate::error::Error;
use crate::lang::Language;
use crate::lang::columns::{Cell, Target};
use crate::symbols::Register;
use crate::text::{Piece, Span, parse_integer};

const OPERATIONS: [(&str, Op); 13] = [
    ("add", Op::Add),
    ("sub", Op::Sub),
    ("mult", Op::Mul),
    ("and", Op::And),
    ("or", Op::Or),
    ("xor", Op::Xor),
    ("eq", Op::Eq),
    ("neq", Op::Ne),
    ("ne", Op::Ne),
    ("gt", Op::Gt),
    ("ge", Op::Ge),
    ("lt", Op::Lt),
    ("le", Op::Le),
];

const MNEMONICS: [&str; 11] = [
    "r", "w", "f", "b", "rmw", "mov", "beq", "bne", "beginrmw", "endrmw", "nop",
];

pub(super) fn register(name: &str) -> Option<Register> {
    let digits = name
        .strip_prefix('r')
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
    digits
        .parse()
        .ok()
        .filter(|&number| number < Register::FIXED)
        .map(Register::fixed)
}

fn operation(name: &str) -> Option<Op> {
    OPERATIONS
        .iter()
        .find(|(known, _)| *known == name)
        .map(|&(_, op)| op)
}

pub(super) fn instruction(cell: &mut Cell<'_>) -> Result<Instruction, Error> {
    let tokens = GRAMMAR
        .parse(Rule::instruction, cell.piece.text)
        .map_err(|error| {
            Error::from_pest(cell.piece, &error, |rule| match rule {
                Rule::word => "a name or number",
                Rule::tag => "a tag or `]`",
                _ => "",
            })
        })?;
    let mut reader = Reader { cell, tokens };
    let mnemonic = reader.word("an instruction")?;
    let tags = reader.take(Rule::tags).map(|tags| {
        tags.into_inner()
            .map(|tag| tag.as_str().to_owned())
            .collect()
    });
    let action = reader.action(mnemonic)?;
    reader.expect(Rule::EOI, "the instruction's end")?;
    Ok(Instruction {
        action,
        tags: tags.unwrap_or_default(),
        atomic: false,
    })
}

struct Reader<'a, 'c> {
    cell: &'a mut Cell<'c>,
    tokens: Pairs<'c, Rule>,
}

impl<'c> Reader<'_, 'c> {
    fn action(&mut self, mnemonic: Piece<'_>) -> Result<Action, Error> {
        Ok(match mnemonic.text {
            "r" => Action::Read(self.register()?, self.address()?),
            "w" => Action::Write(self.address()?, self.operand()?),
            "rmw" => Action::Rmw(self.register()?, self.expression()?, self.address()?),
            "f" if self.sees(Rule::labels) => Action::Fence(Some([self.labels()?, self.labels()?])),
            "f" => Action::Fence(None),
            "mov" => Action::Move(self.register()?, self.expression()?),
            // What is left of an unconditional branch is its label and the end of the input.
            "b" if self.tokens.len() <= 2 => Action::Branch(None, self.target()?),
            "b" => Action::Branch(Some(self.expression()?), self.target()?),
            "beq" => Action::Branch(Some(self.binary(Op::Eq)?), self.target()?),
            "bne" => Action::Branch(Some(self.binary(Op::Ne)?), self.target()?),
            "beginrmw" => Action::BeginRmw(self.address()?),
            "endrmw" => Action::EndRmw(self.address()?),
            "nop" => Action::Nop,
            name => match operation(name) {
                Some(op) => Action::Move(self.register()?, self.binary(op)?),
                None => {
                    let error =
                        Error::invalid(mnemonic.span(), format!("unknown instruction `{name}`"));
                    return Err(error.suggesting(name, MNEMONICS));
                }
            },
        })
    }

    fn sees(&self, rule: Rule) -> bool {
        self.tokens
            .peek()
            .is_some_and(|token| token.as_rule() == rule)
    }

    fn take(&mut self, rule: Rule) -> Option<Pair<'c, Rule>> {
        if self.sees(rule) {
            self.tokens.next()
        } else {
            None
        }
    }

    fn expect(&mut self, rule: Rule, wanted: &str) -> Result<Pair<'c, Rule>, Error> {
        self.take(rule).ok_or_else(|| {
            let found = self
                .tokens
                .peek()
                .filter(|token| token.as_rule() != Rule::EOI);
            let found = found.map_or(self.cell.piece, |token| self.cell.piece.part(&token));
            Error::invalid(found.span(), format!("expected {wanted}"))
        })
    }

    fn word(&mut self, wanted: &str) -> Result<Piece<'c>, Error> {
        let token = self.expect(Rule::word, wanted)?;
        Ok(self.cell.piece.part(&token))
    }

    fn named_register(&mut self, name: &str) -> Option<Register> {
        if name.starts_with('%') {
            Some(self.cell.symbols.register(name))
        } else {
            register(name)
        }
    }

    fn register(&mut self) -> Result<Register, Error> {
        let word = self.word("a register")?;
        self.named_register(word.text)
            .ok_or_else(|| Error::invalid(word.span(), "expected a register, such as `r0`"))
    }

    fn operand(&mut self) -> Result<Operand, Error> {
        let word = self.word("a register, a number or a location")?;
        if let Some(register) = self.named_register(word.text) {
            return Ok(Operand::Register(register));
        }
        Ok(Operand::Constant(match word.text {
            "true" => Datum::int(1),
            "false" => Datum::ZERO,
            digits if digits.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
                let number = parse_integer(digits).ok_or_else(|| {
                    Error::invalid(word.span(), "this is not a number of at most 64 bits")
                })?;
                <dyn Language>::constant(&Lisa, number, word.span())?
            }
            name => Datum::address(self.cell.symbols.location(name)),
        }))
    }

    fn address(&mut self) -> Result<Address, Error> {
        let base = self.operand()?;
        Ok(Address(
            base,
            self.take(Rule::plus).map(|_| self.operand()).transpose()?,
        ))
    }

    fn binary(&mut self, op: Op) -> Result<Expression, Error> {
        Ok(Expression::Binary(op, self.operand()?, self.operand()?))
    }

    fn expression(&mut self) -> Result<Expression, Error> {
        let Some(group) = self.take(Rule::operation) else {
            return Ok(Expression::Plain(self.operand()?));
        };
        let mut inner = Reader {
            cell: self.cell,
            tokens: group.into_inner(),
        };
        let name = inner.word("an operation")?;
        let op = operation(name.text).ok_or_else(|| {
            Error::invalid(name.span(), format!("unknown operation `{}`", name.text))
                .suggesting(name.text, OPERATIONS.map(|(name, _)| name))
        })?;
        let expression = inner.binary(op)?;
        match inner.tokens.next() {
            Some(extra) => Err(Error::invalid(
                self.cell.piece.part(&extra).span(),
                "an operation has two operands",
            )),
            None => Ok(expression),
        }
    }

    fn target(&mut self) -> Result<Target, Error> {
        let label = self.word("a label")?;
        self.cell.target(label)
    }

    fn labels(&mut self) -> Result<Vec<Span>, Error> {
        let labels = self
            .expect(Rule::labels, "a second set of labels")?
            .into_inner();
        let targets = labels.map(|label| self.cell.target(self.cell.piece.part(&label)));
        targets
            .filter_map(|target| target.map(|target| self.cell.source(target)).transpose())
            .collect()
    }
}
