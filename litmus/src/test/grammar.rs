// @generated from `sections.pest` by `SNAPSHOTS=overwrite cargo test -p catc-tests --test grammars`.

use cat_text::grammar::{Expr, Expr::*, Grammar, Modifier::*};
use Rule::*;

#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    EOI,
    init,
    entry,
    finals,
    scopes,
    regions,
    locations,
    filter,
    condition,
    observed,
    state,
    type_name,
    keyword,
    quantifier,
    proposition,
    operand,
    comparison,
    connective,
    not,
    truth,
    open,
    close,
    equals,
    differs,
    order,
    constant,
    star,
    value,
    list,
    label,
    number,
    place,
    index,
    word,
    name,
    letter,
    colon,
    ends,
    gap,
}

pub static GRAMMAR: Grammar<Rule> = Grammar(&[
    (EOI, Normal, End),
    (init, Silent, Sequence(&[Lexical(&Start), Lexical(&GAP_BODY), Optional(&Guarded(0x7fffffe8ffffffe03ff043000000000, &Call(entry as u16))), Repeat(&Guarded(0x800000000000000, &Then(&[Class(0x800000000000000), Lexical(&GAP_BODY), Optional(&Guarded(0x7fffffe8ffffffe03ff043000000000, &Call(entry as u16)))]))), Call(EOI as u16)])),
    (entry, Normal, Then(&[Then(&[Then(&[Choice(&[Guarded(0x7fffffe8ffffffe03ff003000000000, &Call(place as u16)), Guarded(0x40000000000, &Call(star as u16))]), Lexical(&GAP_BODY)]), Repeat(&Guarded(0x7fffffe8ffffffe03ff043000000000, &Then(&[Choice(&[Guarded(0x7fffffe8ffffffe03ff003000000000, &Call(place as u16)), Guarded(0x40000000000, &Call(star as u16))]), Lexical(&GAP_BODY)])))]), Optional(&Guarded(0x2000000000000000, &Sequence(&[Call(equals as u16), Lexical(&GAP_BODY), Call(value as u16)])))])),
    (finals, Silent, Sequence(&[Lexical(&Start), Lexical(&GAP_BODY), Repeat(&Guarded(0xc0000000000000000000000000000, &Choice(&[Guarded(0x80000000000000000000000000000, &Call(scopes as u16)), Guarded(0x40000000000000000000000000000, &Call(regions as u16))]))), Optional(&Guarded(0x1000000000000000000000000000, &Call(locations as u16))), Optional(&Guarded(0x40000000000000000000000000, &Call(filter as u16))), Optional(&Choice(&[Guarded(0x40004060000000000000010000000000, &Call(condition as u16)), Call(observed as u16)])), Lexical(&ENDS_BODY), Choice(&[Guarded(0x0, &Call(EOI as u16)), Lexical(&Lookahead(true, &Text("<<"))), Lexical(&Lookahead(true, &Text("with")))])])),
    (scopes, Normal, Sequence(&[Text("scopes"), Lexical(&COLON_BODY), Repeat(&Guarded(0x7fffffe87fffffe03ff631000000000, &Then(&[Choice(&[Guarded(0x10000000000, &Call(open as u16)), Guarded(0x20000000000, &Call(close as u16)), Guarded(0x7fffffe87fffffe03ff601000000000, &Sequence(&[Lookahead(false, &Call(keyword as u16)), Call(word as u16)]))]), Lexical(&GAP_BODY)])))])),
    (regions, Normal, Sequence(&[Text("regions"), Lexical(&COLON_BODY), Repeat(&Guarded(0x7fffffe87fffffe03ff601000000000, &Sequence(&[Lookahead(false, &Call(keyword as u16)), Call(word as u16), Lexical(&COLON_BODY), Call(word as u16), Lexical(&GAP_BODY), Lexical(&Optional(&Class(0x100000000000))), Lexical(&GAP_BODY)])))])),
    (locations, Normal, Sequence(&[Text("locations"), Lexical(&GAP_BODY), Class(0x80000000000000000000000), Lexical(&GAP_BODY), Repeat(&Guarded(0x7fffffe8ffffffe03ff003000000000, &Then(&[Call(place as u16), Lexical(&GAP_BODY), Lexical(&Optional(&Guarded(0x28120a000000000000000000000000, &Sequence(&[TYPE_NAME_BODY, GAP_BODY])))), Lexical(&Repeat(&Guarded(0x800140000000000, &Sequence(&[Class(0x800140000000000), GAP_BODY]))))]))), Class(0x200000000000000000000000), Lexical(&GAP_BODY), Lexical(&ENDS_BODY)])),
    (filter, Normal, Sequence(&[Text("filter"), Lexical(&GAP_BODY), Call(proposition as u16), Lexical(&ENDS_BODY)])),
    (condition, Normal, Choice(&[Guarded(0x40004060000000000000000000000000, &Then(&[Call(quantifier as u16), Lexical(&GAP_BODY), Optional(&Guarded(0x47fffffe8ffffffe03ff213000000000, &Call(proposition as u16)))])), Guarded(0x10000000000, &Sequence(&[Lookahead(true, &Call(open as u16)), Call(proposition as u16)]))])),
    (observed, Normal, Sequence(&[Lexical(&Caseless("observed")), Lexical(&Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))), Lexical(&GAP_BODY), Call(state as u16), Repeat(&Guarded(0x2000000000000000000000000, &Sequence(&[Text("and"), Lexical(&Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))), Lexical(&GAP_BODY), Call(state as u16)])))])),
    (state, Normal, Repeat(&Guarded(0x7fffffe8ffffffe03ff203000000000, &Sequence(&[Call(comparison as u16), Class(0x800000000000000), Lexical(&GAP_BODY)])))),
    (type_name, Silent, Lexical(&Sequence(&[Choice(&[Guarded(0x200200000000000000000000000000, &Sequence(&[Optional(&Class(0x200000000000000000000000000000)), Text("int"), Optional(&Guarded(0x100000000000003ff000000000000, &Sequence(&[Choice(&[Guarded(0x10000000000000000000000000000, &Text("ptr")), Guarded(0x3ff000000000000, &Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]))]), Text("_t")])))])), Guarded(0x1000000000000000000000000000, &Text("long")), Guarded(0x80000000000000000000000000000, &Text("short")), Guarded(0x8000000000000000000000000, &Text("char")), Guarded(0x2000000000000000000000000, &Text("atomic_t"))]), Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))]))),
    (keyword, Atomic, Lexical(&Sequence(&[Choice(&[Guarded(0x80000000000000000000000000000, &Text("scopes")), Guarded(0x40000000000000000000000000000, &Text("regions")), Guarded(0x1000000000000000000000000000, &Text("locations")), Guarded(0x40000000000000000000000000, &Text("filter")), Guarded(0x20000000000000000000000000, &Text("exists")), Guarded(0x40000000000000000000000000, &Text("forall")), Guarded(0x40000000000000000000000000, &Text("final")), Caseless("observed")]), Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))]))),
    (quantifier, Atomic, Lexical(&Choice(&[Guarded(0x20000000000000000000000000, &Text("exists")), Guarded(0x40000000000000000000000000, &Text("forall")), Guarded(0x40000000000000000000000000, &Text("final")), Guarded(0x40004000000000000000000000000000, &Sequence(&[Choice(&[Class(0x40000000000000000000000000000000), Guarded(0x4000000000000000000000000000, &Text("not"))]), GAP_BODY, Text("exists")]))]))),
    (proposition, Silent, Then(&[Call(operand as u16), Repeat(&Guarded(0x100000002000800000000000, &Sequence(&[Call(connective as u16), Lexical(&GAP_BODY), Call(operand as u16)])))])),
    (operand, Silent, Sequence(&[Repeat(&Guarded(0x40004000000000000000010000000000, &Then(&[Choice(&[Guarded(0x10000000000, &Call(open as u16)), Guarded(0x40004000000000000000000000000000, &Call(not as u16))]), Lexical(&GAP_BODY)]))), Choice(&[Guarded(0x100040000000000000000000000000, &Then(&[Call(truth as u16), Lexical(&GAP_BODY)])), Guarded(0x7fffffe8ffffffe03ff203000000000, &Call(comparison as u16))]), Repeat(&Guarded(0x20000000000, &Then(&[Call(close as u16), Lexical(&GAP_BODY)])))])),
    (comparison, Silent, Sequence(&[Choice(&[Guarded(0x7fffffe8ffffffe03ff003000000000, &Call(place as u16)), Guarded(0x3ff200000000000, &Call(constant as u16))]), Lexical(&GAP_BODY), Choice(&[Guarded(0x2000000000000000, &Call(equals as u16)), Guarded(0x1000000200000000, &Call(differs as u16)), Guarded(0x5000000000000000, &Call(order as u16))]), Lexical(&GAP_BODY), Call(value as u16)])),
    (connective, Normal, Lexical(&Choice(&[Guarded(0x800000000000, &Text("/\\")), Guarded(0x100000000000000000000000, &Text("\\/")), Guarded(0x2000000000000000, &Text("=>"))]))),
    (not, Normal, Lexical(&Choice(&[Class(0x40000000000000000000000000000000), Guarded(0x4000000000000000000000000000, &Sequence(&[Text("not"), Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))]))]))),
    (truth, Normal, Lexical(&Sequence(&[Choice(&[Guarded(0x100000000000000000000000000000, &Text("true")), Guarded(0x40000000000000000000000000, &Text("false"))]), Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))]))),
    (open, Normal, Class(0x10000000000)),
    (close, Normal, Class(0x20000000000)),
    (equals, Normal, Lexical(&Sequence(&[Class(0x2000000000000000), Choice(&[Class(0x2000000000000000), Lookahead(false, &Class(0x4000000000000000))])]))),
    (differs, Normal, Lexical(&Choice(&[Guarded(0x200000000, &Text("!=")), Guarded(0x1000000000000000, &Text("<>"))]))),
    (order, Normal, Lexical(&Choice(&[Guarded(0x1000000000000000, &Text("<=")), Guarded(0x4000000000000000, &Text(">=")), Class(0x1000000000000000), Class(0x4000000000000000)]))),
    (constant, Atomic, Lexical(&Sequence(&[NUMBER_BODY, Lookahead(false, &COLON_BODY)]))),
    (star, Normal, Class(0x40000000000)),
    (value, Silent, Then(&[Choice(&[Guarded(0x3ff200000000000, &Sequence(&[Call(number as u16), Lexical(&Lookahead(false, &COLON_BODY))])), Guarded(0x1000000000000000000000000000, &Call(label as u16)), Guarded(0x20000000000000000, &Sequence(&[Text("ATOMIC_INIT"), Lexical(&GAP_BODY), Class(0x10000000000), Lexical(&GAP_BODY), Call(number as u16), Lexical(&GAP_BODY), Class(0x20000000000)])), Guarded(0x7fffffe8ffffffe03ff007000000000, &Sequence(&[Lexical(&Optional(&Guarded(0x4000000000, &Sequence(&[Class(0x4000000000), GAP_BODY])))), Call(place as u16), Optional(&Guarded(0x80000000000, &Sequence(&[Class(0x80000000000), Call(number as u16)])))])), Guarded(0x8000000000000000000000000000000, &Call(list as u16))]), Lexical(&GAP_BODY)])),
    (list, Normal, Sequence(&[Class(0x8000000000000000000000000000000), Lexical(&GAP_BODY), Repeat(&Guarded(0x3ff200000000000, &Then(&[Call(number as u16), Lexical(&GAP_BODY), Lexical(&Optional(&Class(0x100000000000))), Lexical(&GAP_BODY)]))), Class(0x20000000000000000000000000000000)])),
    (label, Atomic, Lexical(&Sequence(&[Text("label:\""), Until(&["\""]), Class(0x400000000)]))),
    (number, Atomic, Lexical(&Sequence(&[Choice(&[Class(0x3ff000000000000), Guarded(0x200000000000, &Sequence(&[Class(0x200000000000), Class(0x3ff000000000000)]))]), Repeat(&Class(0x7fffffe07fffffe03ff000000000000))]))),
    (place, Atomic, Lexical(&Choice(&[Guarded(0x1000003ff000000000000, &Sequence(&[Choice(&[Guarded(0x3ff000000000000, &Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))])), Guarded(0x100000000000000000000, &Sequence(&[Class(0x100000000000000000000), Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]))]), COLON_BODY, Optional(&Class(0x2000000000)), Sequence(&[Class(0x7fffffe87fffffe03ff401000000000), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))]), Repeat(&Guarded(0x80000000000000100000600, &INDEX_BODY))])), Guarded(0x7fffffe87fffffe0000003000000000, &Sequence(&[Optional(&Class(0x2000000000)), NAME_BODY, Repeat(&Guarded(0x80000000000000100000600, &INDEX_BODY))])), Guarded(0x80000000000000000000000, &Sequence(&[Class(0x80000000000000000000000), GAP_BODY, Optional(&Guarded(0x3ff000000000000, &Sequence(&[Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]), COLON_BODY]))), NAME_BODY, Repeat(&Guarded(0x80000000000000100000600, &INDEX_BODY)), GAP_BODY, Class(0x200000000000000000000000)]))]))),
    (index, Silent, Lexical(&Sequence(&[GAP_BODY, Class(0x80000000000000000000000), GAP_BODY, Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]), GAP_BODY, Class(0x200000000000000000000000), Optional(&Guarded(0x400000000000, &Sequence(&[Class(0x400000000000), Class(0x7fffffe87fffffe03ff401000000000), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))])))]))),
    (word, Atomic, Lexical(&Sequence(&[Class(0x7fffffe87fffffe03ff601000000000), Repeat(&Class(0x7fffffe87fffffe03ff601000000000))]))),
    (name, Silent, Lexical(&Sequence(&[Class(0x7fffffe87fffffe0000001000000000), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))]))),
    (letter, Silent, Class(0x7fffffe87fffffe03ff401000000000)),
    (colon, Silent, Lexical(&Sequence(&[GAP_BODY, Class(0x400000000000000), GAP_BODY]))),
    (ends, Silent, Lexical(&Repeat(&Guarded(0x800000000000000, &Sequence(&[Class(0x800000000000000), GAP_BODY]))))),
    (gap, Silent, Lexical(&Repeat(&Class(0x100000600)))),
]);

const COLON_BODY: Expr = Sequence(&[GAP_BODY, Class(0x400000000000000), GAP_BODY]);
const ENDS_BODY: Expr = Repeat(&Guarded(0x800000000000000, &Sequence(&[Class(0x800000000000000), GAP_BODY])));
const GAP_BODY: Expr = Repeat(&Class(0x100000600));
const INDEX_BODY: Expr = Sequence(&[GAP_BODY, Class(0x80000000000000000000000), GAP_BODY, Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]), GAP_BODY, Class(0x200000000000000000000000), Optional(&Guarded(0x400000000000, &Sequence(&[Class(0x400000000000), Class(0x7fffffe87fffffe03ff401000000000), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))])))]);
const NAME_BODY: Expr = Sequence(&[Class(0x7fffffe87fffffe0000001000000000), Repeat(&Class(0x7fffffe87fffffe03ff401000000000))]);
const NUMBER_BODY: Expr = Sequence(&[Choice(&[Class(0x3ff000000000000), Guarded(0x200000000000, &Sequence(&[Class(0x200000000000), Class(0x3ff000000000000)]))]), Repeat(&Class(0x7fffffe07fffffe03ff000000000000))]);
const TYPE_NAME_BODY: Expr = Sequence(&[Choice(&[Guarded(0x200200000000000000000000000000, &Sequence(&[Optional(&Class(0x200000000000000000000000000000)), Text("int"), Optional(&Guarded(0x100000000000003ff000000000000, &Sequence(&[Choice(&[Guarded(0x10000000000000000000000000000, &Text("ptr")), Guarded(0x3ff000000000000, &Sequence(&[Class(0x3ff000000000000), Repeat(&Class(0x3ff000000000000))]))]), Text("_t")])))])), Guarded(0x1000000000000000000000000000, &Text("long")), Guarded(0x80000000000000000000000000000, &Text("short")), Guarded(0x8000000000000000000000000, &Text("char")), Guarded(0x2000000000000000000000000, &Text("atomic_t"))]), Lookahead(false, &Class(0x7fffffe87fffffe03ff401000000000))]);
