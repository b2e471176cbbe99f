//! Each grammar's table is current, and parses as the parser that `pest_derive` writes does.
//!
//! After a change to a `.pest` file, run these tests with `SNAPSHOTS=overwrite`, and then again.

mod table;

use cat_text::grammar::{Expr, Grammar};
use catc_tests::root;
use fastrand::Rng;
use pest::error::Error;
use pest::iterators::Pairs;
use pest::{Parser, RuleType};
use snapbox::{Data, assert_data_eq};

/// A module of tests for one grammar, with the rules at which its parses start.
macro_rules! grammar {
    ($name:ident, $grammar:literal, $table:literal, [$($start:ident),*]) => {
        mod $name {
            mod table {
                include!(concat!(env!("CARGO_MANIFEST_DIR"), "/", $table));
            }

            #[derive(pest_derive::Parser)]
            #[grammar = $grammar]
            struct Derived;

            #[test]
            fn the_table_is_current() {
                crate::assert_current($grammar, $table);
            }

            #[test]
            fn the_table_agrees_with_the_derived_parser() {
                $(crate::assert_agree::<_, _, Derived>(
                    &table::GRAMMAR,
                    (table::Rule::$start, table::Rule::$start as u16),
                    Rule::$start,
                );)*
            }
        }
    };
}

grammar!(
    cat,
    "../catc/compiler/src/syntax/cat.pest",
    "../catc/compiler/src/syntax/grammar.rs",
    [file]
);
grammar!(
    sections,
    "../litmus/src/test/sections.pest",
    "../litmus/src/test/grammar.rs",
    [init, finals]
);
grammar!(
    lisa,
    "../litmus/src/lang/lisa/lisa.pest",
    "../litmus/src/lang/lisa/grammar.rs",
    [instruction]
);
grammar!(
    asm,
    "../litmus/src/lang/asm/operands.pest",
    "../litmus/src/lang/asm/grammar.rs",
    [operands]
);

fn assert_current(grammar: &str, table: &str) {
    let [grammar, table] = [grammar, table].map(|path| root().join("tests").join(path));
    let name = grammar.file_name().unwrap().to_string_lossy();
    let module = table::module(&name, &std::fs::read_to_string(&grammar).unwrap());
    assert_data_eq!(module, Data::read_from(&table, None).raw());
}

fn assert_agree<R: RuleType, D: RuleType, P: Parser<D>>(
    grammar: &Grammar<R>,
    (rule, number): (R, u16),
    derived: D,
) {
    let (mut rng, mut accepted) = (Rng::with_seed(1), 0);
    for round in 0..3000 {
        let mut text = String::new();
        sentence(grammar, &Expr::Call(number), 0, &mut rng, &mut text);
        if round % 3 == 0 {
            let mut characters: Vec<_> = text.chars().collect();
            let place = rng.usize(..=characters.len());
            characters.insert(place, rng.choice(['(', ' ', ';', 'é', '*', 'x']).unwrap());
            text = characters.into_iter().collect();
        }
        let parsed = grammar.parse(rule, &text);
        accepted += usize::from(parsed.is_ok());
        assert_eq!(listing(parsed), listing(P::parse(derived, &text)), "{text}");
    }
    assert!((50..3000).contains(&accepted), "{rule:?}: {accepted}");
}

fn listing<R: RuleType>(parsed: Result<Pairs<'_, R>, Error<R>>) -> String {
    match parsed {
        Ok(pairs) => format!("{pairs:?}"),
        Err(error) => format!("{:?} {:?}", error.variant, error.location),
    }
}

/// Adds a random text that the expression would match, were it not for lookaheads and greed.
fn sentence<R>(grammar: &Grammar<R>, expr: &Expr, depth: u32, rng: &mut Rng, text: &mut String) {
    let (parts, times) = match *expr {
        _ if depth > 120 || text.len() > 1000 => return,
        Expr::Text(word) => return text.push_str(word),
        Expr::Caseless(word) => return text.push_str(&word.to_uppercase()),
        Expr::Class(class) => {
            let members = Vec::from_iter((0..128_u8).filter(|byte| class >> byte & 1 == 1));
            return text.extend(rng.choice(members).map(char::from));
        }
        Expr::Until(["\n"]) => return text.push_str("é\n"),
        Expr::Any | Expr::Until(_) => return text.push('é'),
        Expr::Start | Expr::End | Expr::Pop | Expr::Lookahead(..) => return,
        Expr::Call(number) => (std::slice::from_ref(&grammar.0[usize::from(number)].2), 1),
        Expr::Sequence(parts) | Expr::Then(parts) => (parts, 1),
        // The last option is often the one that words an error.
        Expr::Choice(options) => {
            let skipped = usize::from(
                rng.u8(..64) > 0 && matches!(options.last(), Some(Expr::Guarded(0, _))),
            );
            (&options[rng.usize(..options.len() - skipped)..][..1], 1)
        }
        Expr::Optional(inner) => (std::slice::from_ref(inner), rng.u8(..2)),
        Expr::Repeat(inner) => (std::slice::from_ref(inner), rng.u8(..4).saturating_sub(1)),
        Expr::Push(inner)
        | Expr::Restore(inner)
        | Expr::Lexical(inner)
        | Expr::Guarded(_, inner) => (std::slice::from_ref(inner), 1),
    };
    for part in (0..times).flat_map(|_| parts) {
        sentence(grammar, part, depth + 1, rng, text);
    }
}
