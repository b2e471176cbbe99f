//! Calls, with their tags and arguments, and the two forms that take a member's name.

use super::Parser;
use crate::error::Error;
use crate::lang::c::ast::{Call, Expr, ExprKind, Lent, Loan, TypeName};
use crate::lang::c::mistakes;
use crate::lang::c::operators::{self, Operator};
use crate::lang::c::tokens::Kind;
use crate::lang::c::types::Type;
use crate::text::Span;

impl Parser<'_> {
    pub(super) fn call(&mut self) -> Result<ExprKind, Error> {
        let word = self.next;
        if let Some(refusal) = mistakes::refused_token(self.token(), word) {
            return Err(refusal);
        }
        let (name, mut tags, mut arguments) = (self.advance().text, Vec::new(), Vec::new());
        if self.take("{") {
            while tags.is_empty() || self.take(",") {
                tags.push(self.tag()?);
            }
            self.expect("}")?;
        }
        if self.take("(") {
            while self.continues_list(")", arguments.is_empty())? {
                let argument = self.argument()?;
                self.lend(&argument, name, arguments.len());
                arguments.push(argument);
            }
        }
        if let Some(&Expr {
            kind: ExprKind::Name(variable),
            ..
        }) = arguments.first()
            && matches!(
                word,
                "READ_ONCE" | "WRITE_ONCE" | "rcu_dereference" | "rcu_assign_pointer"
            )
        {
            self.signs.accessed.push(variable);
        }
        self.function.calls.push(name);
        Ok(ExprKind::Call(Call {
            name,
            tags,
            arguments,
        }))
    }

    /// A word, and all the words and hyphens that touch it.
    fn tag(&mut self) -> Result<Span, Error> {
        if !self.token().is_word() {
            return Err(self.expected("a tag"));
        }
        let mut tag = self.advance().text;
        while self.token().text.start == tag.end
            && (self.token().is_word()
                || self.token().kind == Kind::Number
                || matches!(self.next, "-" | "--"))
        {
            tag.end = self.advance().text.end;
        }
        Ok(tag)
    }

    /// An expression, or the operator that `__atomic_op` and its kin take.
    fn argument(&mut self) -> Result<Expr, Error> {
        let start = self.token().at;
        let operator = match (self.next, self.peek(1)) {
            ("&", "~") if matches!(self.peek(2), "," | ")") => {
                self.advance();
                Some(Operator::AndNot)
            }
            ("+" | "-" | "&" | "|" | "^", "," | ")") => operators::binary(self.next).map(|it| it.0),
            _ => None,
        };
        let Some(operator) = operator else {
            return self.expr();
        };
        self.advance();
        Ok(self.node(ExprKind::Operator(operator), start))
    }

    /// Turns an argument's use of a local into a loan, whose fate depends on the callee.
    fn lend(&mut self, argument: &Expr, callee: Span, position: usize) {
        let (form, operand) = match &argument.kind {
            ExprKind::AddressOf(operand) => (Lent::Address, &**operand),
            ExprKind::Dereference(operand) => (Lent::Pointee, &**operand),
            _ => (Lent::Value, argument),
        };
        let ExprKind::Local(local) = operand.kind else {
            return;
        };
        match form {
            Lent::Value => self.function.locals[local].loose_uses -= 1,
            Lent::Address => self.function.locals[local].loose_addresses -= 1,
            Lent::Pointee => {}
        }
        self.function.loans.push(Loan {
            local,
            form,
            callee,
            position,
        });
    }

    /// `offsetof(type, member)`, or `container_of(pointer, type, member)`.
    pub(super) fn offset(&mut self, is_offset_alone: bool) -> Result<ExprKind, Error> {
        let start = self.advance().at;
        self.need_test(start, "the offset of a member")?;
        self.expect("(")?;
        let mut pointer = None;
        if !is_offset_alone {
            pointer = Some(self.expr()?);
            self.expect(",")?;
        }
        let whole = self.type_name()?;
        self.expect(",")?;
        // The offset is the address of the member in an object at 0.
        let whole = match whole {
            TypeName::Known(known) => TypeName::Known(known.pointer()),
            TypeName::Of(expr, stars) => TypeName::Of(expr, stars + 1),
            TypeName::OfValue => return Err(Error::invalid(start, "expected a structure's type")),
        };
        let cast = |to, operand| Expr {
            kind: ExprKind::Cast(to, Box::new(operand)),
            span: start,
        };
        let null = cast(
            whole.clone(),
            self.node(ExprKind::Number(0, Type::INT), start),
        );
        let object = self.node(ExprKind::Dereference(Box::new(null)), start);
        let member = ExprKind::Member(Box::new(object), self.name()?.text);
        let member = self.suffixed(self.node(member, start))?;
        self.expect(")")?;
        let address = self.node(ExprKind::AddressOf(Box::new(member)), start);
        let offset = cast(TypeName::Known(Type::SIZE), address);
        let Some(pointer) = pointer else {
            return Ok(offset.kind);
        };
        let bytes = cast(TypeName::Known(Type::VOID.pointer()), pointer);
        let difference = self.node(
            ExprKind::Binary(Operator::Sub, Box::new([bytes, offset])),
            start,
        );
        Ok(cast(whole, difference).kind)
    }
}
