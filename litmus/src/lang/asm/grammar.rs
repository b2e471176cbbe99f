// @generated from `operands.pest` by `SNAPSHOTS=overwrite cargo test -p catc-tests --test grammars`.

use cat_text::grammar::{Expr, Expr::*, Grammar, Modifier::*};
use Rule::*;

#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    EOI,
    operands,
    operand,
    brackets,
    parentheses,
    braces,
    inside,
    closing_bracket,
    closing_parenthesis,
    closing_brace,
    name,
    number,
    bang,
    comma,
    gap,
}

pub static GRAMMAR: Grammar<Rule> = Grammar(&[
    (EOI, Normal, End),
    (operands, Silent, Sequence(&[Lexical(&Start), Lexical(&GAP_BODY), Call(operand as u16), Repeat(&Guarded(0x100000000000, &Sequence(&[Lexical(&COMMA_BODY), Call(operand as u16)]))), Call(EOI as u16)])),
    (operand, Silent, Then(&[Then(&[Choice(&[Guarded(0x7fffffe87fffffe0000402000000000, &Call(name as u16)), Guarded(0x3ff281800000000, &Call(number as u16)), Guarded(0x80000000000000000000000, &Call(brackets as u16)), Guarded(0x10000000000, &Call(parentheses as u16)), Guarded(0x8000000000000000000000000000000, &Call(braces as u16)), Guarded(0x200000000, &Call(bang as u16))]), Lexical(&GAP_BODY)]), Repeat(&Guarded(0xffffffe8ffffffe03ff693a00000000, &Then(&[Choice(&[Guarded(0x7fffffe87fffffe0000402000000000, &Call(name as u16)), Guarded(0x3ff281800000000, &Call(number as u16)), Guarded(0x80000000000000000000000, &Call(brackets as u16)), Guarded(0x10000000000, &Call(parentheses as u16)), Guarded(0x8000000000000000000000000000000, &Call(braces as u16)), Guarded(0x200000000, &Call(bang as u16))]), Lexical(&GAP_BODY)])))])),
    (brackets, Normal, Sequence(&[Class(0x80000000000000000000000), Call(inside as u16), Call(closing_bracket as u16)])),
    (parentheses, Normal, Sequence(&[Class(0x10000000000), Call(inside as u16), Call(closing_parenthesis as u16)])),
    (braces, Normal, Sequence(&[Class(0x8000000000000000000000000000000), Call(inside as u16), Call(closing_brace as u16)])),
    (inside, Silent, Sequence(&[Lexical(&GAP_BODY), Then(&[Choice(&[Guarded(0x7fffffe87fffffe0000402000000000, &Call(name as u16)), Guarded(0x3ff281800000000, &Call(number as u16))]), Lexical(&GAP_BODY), Lexical(&Optional(&Guarded(0x180000000000, &Choice(&[Guarded(0x100000000000, &COMMA_BODY), Guarded(0x80000000000, &Sequence(&[Class(0x80000000000), GAP_BODY]))]))))]), Repeat(&Guarded(0x7fffffe87fffffe03ff683800000000, &Then(&[Choice(&[Guarded(0x7fffffe87fffffe0000402000000000, &Call(name as u16)), Guarded(0x3ff281800000000, &Call(number as u16))]), Lexical(&GAP_BODY), Lexical(&Optional(&Guarded(0x180000000000, &Choice(&[Guarded(0x100000000000, &COMMA_BODY), Guarded(0x80000000000, &Sequence(&[Class(0x80000000000), GAP_BODY]))]))))])))])),
    (closing_bracket, Normal, Class(0x200000000000000000000000)),
    (closing_parenthesis, Normal, Class(0x20000000000)),
    (closing_brace, Normal, Class(0x20000000000000000000000000000000)),
    (name, Atomic, Lexical(&Sequence(&[Class(0x7fffffe87fffffe0000402000000000), Repeat(&Class(0x7fffffe87fffffe07ff403000000000))]))),
    (number, Atomic, Lexical(&Sequence(&[Optional(&Class(0x1800000000)), Optional(&Class(0x280000000000)), Class(0x3ff000000000000), Repeat(&Class(0x7fffffe07fffffe03ff000000000000))]))),
    (bang, Normal, Class(0x200000000)),
    (comma, Silent, Lexical(&Sequence(&[Class(0x100000000000), GAP_BODY]))),
    (gap, Silent, Lexical(&Repeat(&Class(0x100002600)))),
]);

const COMMA_BODY: Expr = Sequence(&[Class(0x100000000000), GAP_BODY]);
const GAP_BODY: Expr = Repeat(&Class(0x100002600));
