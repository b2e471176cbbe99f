//! Numbers and characters, with the types that C gives them.

use super::Parser;
use crate::datum::Width;
use crate::error::Error;
use crate::lang::c::ast::ExprKind;
use crate::lang::c::mistakes;
use crate::lang::c::types::Type;
use crate::text::parse_integer;

impl Parser<'_> {
    pub(super) fn number(&mut self) -> Result<ExprKind, Error> {
        let (literal, span) = (self.next, self.advance().at);
        let digits = literal.trim_end_matches(['u', 'U', 'l', 'L']);
        let Some(number) = parse_integer(digits) else {
            let text = format!("`{literal:.40}` is not a number of at most 64 bits");
            return Err(Error::invalid(span, text));
        };
        let has = |letter: char| literal.contains([letter, letter.to_ascii_uppercase()]);
        if digits.starts_with('0') && !has('x') && number > 7 {
            let help = "C reads a leading 0 as octal, and herd7 as decimal; leave it out";
            let refusal = || mistakes::unsupported(span, "an octal number", help);
            self.signs.refusal.get_or_insert_with(refusal);
        }
        let fits = |width: &Width| width.extend(number) == number && (number >= 0 || !width.signed);
        let widths = [Width::signed(32), Width::unsigned(32), Width::signed(64)];
        let width = (widths.into_iter().filter(fits))
            .filter(|it| it.bits == 64 || !has('l'))
            .find(|it| {
                if it.signed {
                    !has('u')
                } else {
                    has('u') || has('x')
                }
            })
            .unwrap_or(Width::unsigned(64));
        if width.bits == 64 {
            self.signs.wide.get_or_insert(span);
            self.signs.is_full_c = true;
        }
        self.signs.may_overflow |= number >= 1 << 30;
        Ok(ExprKind::Number(
            Width::signed(width.bits).extend(number),
            Type::integer(width),
        ))
    }

    pub(super) fn character(&mut self) -> Result<ExprKind, Error> {
        let code = match *self.next.as_bytes() {
            [_, b'\\', b'0', _] => 0,
            [_, b'\\', b'n', _] => b'\n',
            [_, b'\\', plain @ (b'\\' | b'\''), _] | [_, plain, _] => plain,
            _ => {
                let span = self.token().at;
                return Err(mistakes::unsupported(
                    span,
                    "this character",
                    "use its number",
                ));
            }
        };
        self.advance();
        Ok(ExprKind::Number(code.into(), Type::INT))
    }
}
