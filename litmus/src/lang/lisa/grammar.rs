// @generated from `lisa.pest` by `SNAPSHOTS=overwrite cargo test -p catc-tests --test grammars`.

use cat_text::grammar::{Expr, Expr::*, Grammar, Modifier::*};
use Rule::*;

#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    EOI,
    instruction,
    tags,
    operation,
    labels,
    plus,
    tag,
    word,
    letter,
    gap,
}

pub static GRAMMAR: Grammar<Rule> = Grammar(&[
    (EOI, Normal, End),
    (instruction, Silent, Sequence(&[Lexical(&Start), Call(word as u16), Lexical(&GAP_BODY), Optional(&Guarded(0x80000000000000000000000, &Then(&[Call(tags as u16), Lexical(&GAP_BODY)]))), Repeat(&Guarded(0xffffffe87fffffe03ff693000000000, &Then(&[Choice(&[Guarded(0x7fffffe87fffffe03ff603000000000, &Call(word as u16)), Guarded(0x80000000000, &Call(plus as u16)), Guarded(0x10000000000, &Call(operation as u16)), Guarded(0x8000000000000000000000000000000, &Call(labels as u16))]), Lexical(&GAP_BODY)]))), Call(EOI as u16)])),
    (tags, Normal, Sequence(&[Class(0x80000000000000000000000), Lexical(&GAP_BODY), Repeat(&Guarded(0x7fffffe87fffffe03ff601000000000, &Then(&[Call(tag as u16), Lexical(&GAP_BODY)]))), Class(0x200000000000000000000000)])),
    (operation, Normal, Sequence(&[Class(0x10000000000), Lexical(&GAP_BODY), Repeat(&Guarded(0x7fffffe87fffffe03ff603000000000, &Then(&[Call(word as u16), Lexical(&GAP_BODY)]))), Class(0x20000000000)])),
    (labels, Normal, Sequence(&[Class(0x8000000000000000000000000000000), Lexical(&GAP_BODY), Repeat(&Guarded(0x7fffffe87fffffe03ff603000000000, &Then(&[Call(word as u16), Lexical(&GAP_BODY)]))), Class(0x20000000000000000000000000000000)])),
    (plus, Normal, Class(0x80000000000)),
    (tag, Atomic, Lexical(&Sequence(&[Class(0x7fffffe87fffffe03ff601000000000), Repeat(&Class(0x7fffffe87fffffe03ff601000000000))]))),
    (word, Atomic, Lexical(&Sequence(&[Choice(&[Class(0x7fffffe87fffffe03ff401000000000), Guarded(0x202000000000, &Sequence(&[Class(0x202000000000), Class(0x7fffffe87fffffe03ff401000000000)]))]), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))]))),
    (letter, Silent, Class(0x7fffffe87fffffe03ff401000000000)),
    (gap, Silent, Lexical(&Repeat(&Class(0x100100003e00)))),
]);

const GAP_BODY: Expr = Repeat(&Class(0x100100003e00));
