use cat_runtime::description::{Check, CheckKind, Dialect};

use super::{check_with, snapshot, transcript};
use crate::eval::Extras;
use crate::ir::{Ir, Statement};
use crate::options::Options;

/// A standard library that builds `rmw` itself, and so is taken for master's.
const REBUILDING: &str = "let rmw = [R & X]; same-instance; [W & X]";

const OF_HERD7: [Dialect; 2] = [Dialect::Herd7_58, Dialect::Herd7Master];

fn in_dialect(dialect: Dialect, model: &str) -> String {
    let options = Options {
        dialect: Some(dialect),
        ..Options::default()
    };
    let files = [("m.cat", model)];
    check_with(&files, &options, Extras::default(), |ir| ir.to_string())
}

fn dialect_of(files: &[(&str, &str)], options: &Options) -> String {
    let files = [&[("m.cat", "acyclic po")], files].concat();
    check_with(&files, options, Extras::default(), |ir| {
        ir.description.dialect.to_string()
    })
}

fn warnings(files: &[(&str, &str)]) -> String {
    check_with(files, &Options::default(), Extras::default(), |_| {
        String::new()
    })
}

#[test]
fn the_standard_library_tells_the_dialect() {
    let found = |files: &[(&str, &str)]| dialect_of(files, &Options::default());
    assert_eq!(found(&[]), "herd7-7.58");
    for (stdlib, dialect) in [
        ("let lxsx = rmw \\ amo", "herd7-7.58"),
        ("let local = let rmw = 0 in rmw", "herd7-7.58"),
        (REBUILDING, "herd7-master"),
        ("let amo, rmw = (0, 0)", "herd7-master"),
        ("if \"x\" let rmw = 0 end", "herd7-master"),
        ("include \"outer.cat\"", "herd7-master"),
        ("let fr = rf^-1; co  let rmw = amo | lxsx", "dartagnan"),
    ] {
        let outer = ("outer.cat", "include \"inner.cat\"");
        let files = [("stdlib.cat", stdlib), outer, ("inner.cat", REBUILDING)];
        assert_eq!(found(&files), dialect, "{stdlib}");
    }
}

#[test]
fn a_dialect_that_is_given_wins() {
    for &dialect in Dialect::ALL {
        let options = Options {
            dialect: Some(dialect),
            ..Options::default()
        };
        for stdlib in [REBUILDING, "let a = po"] {
            let found = dialect_of(&[("stdlib.cat", stdlib)], &options);
            assert_eq!(found, dialect.name());
        }
    }
}

#[test]
fn a_library_that_rests_on_an_unknown_name_draws_a_warning() {
    let model = ("m.cat", "empty rmw & loc");
    for stdlib in [
        "let LL = try LL with {}  let rmw = [LL]; po",
        "let rmw = try [LL]; po with 0",
        "let rmw = try [R]; po; [LL] with 0",
        "let rmw = try (try [LL] with [SC2]) with 0",
        "let pairs = [LL]; po  let rmw = try pairs with 0",
        "let rec probe r = try r & (LL * W) with 0  let rmw = probe po",
        "let rec rmw = (try [LL] with 0) | rmw; po",
        "let amo, rmw = (0, (try [LL] with 0))",
    ] {
        let said = warnings(&[model, ("stdlib.cat", stdlib)]);
        assert!(said.contains("catc does not know `LL`"), "{stdlib}: {said}");
    }
    let said = warnings(&[("m.cat", "let addr = try [PTR]; po with 0  acyclic addr")]);
    assert!(said.contains("so `addr` is built without it"), "{said}");
}

#[test]
fn ordinary_probes_draw_no_warning() {
    let stdlib = "let EX = try EX with {}  let spare = try NEW with 0  let rmw = [EX]; po";
    let model = "let mine = try yours with po  acyclic mine | rmw";
    assert_eq!(warnings(&[("m.cat", model), ("stdlib.cat", stdlib)]), "");
}

#[test]
fn a_name_of_master_over_the_older_library_draws_a_warning() {
    let said = warnings(&[("m.cat", "empty [ADDR]; po")]);
    assert!(said.contains("a name of herd7's master branch"), "{said}");
    assert_eq!(warnings(&[("m.cat", "empty try ADDR with {}")]), "");
}

#[test]
fn a_rebuilt_rmw_is_watched_if_it_is_read() {
    fn is_watched(ir: &Ir) -> String {
        let is_it = |statement: &Statement| {
            matches!(statement, Statement::Test { check, .. }
                if check.kind == CheckKind::Flag && check.name == Check::MISSING_RMW)
        };
        ir.statements.iter().any(is_it).to_string()
    }
    for (model, expected) in [("empty rmw", "true"), ("acyclic po", "false")] {
        let files = [("m.cat", model), ("stdlib.cat", REBUILDING)];
        let found = check_with(&files, &Options::default(), Extras::default(), is_watched);
        assert_eq!(found, expected, "{model}");
    }
}

#[test]
fn a_sequence_stops_where_it_is_empty() {
    let models = [
        "empty [emptyset & M]; nothing; po",
        "empty po; [T & M]; PTEtoPA",
        "empty [W]; rf; nothing",
        "empty [W]; po; [SYNC]",
        "empty [W]; po; [SYNC] | [SYNC]",
        "empty try 0; nothing with rf",
        "empty nothing; 0",
        "let rec a = nothing | a; a  empty rf",
    ];
    let in_each = OF_HERD7.iter().map(|&dialect| {
        let transcript = transcript(&models, |model| in_dialect(dialect, model));
        format!("# {dialect}\n{transcript}")
    });
    snapshot!(in_each.collect::<String>());
}

#[test]
fn nested_sequences_do_not_multiply_what_they_need() {
    let levels = "let r = po; r | rf; r\n".repeat(100);
    let model = format!("let r = [SYNC] {levels} empty r");
    let listing = in_dialect(Dialect::Herd7Master, &model);
    assert_eq!(listing.matches("`SYNC` is not defined").count(), 1);
}

#[test]
fn primitives_take_untyped_constants() {
    for dialect in OF_HERD7 {
        for model in [
            "with order from linearisations({}, {})",
            "with order from linearisations(_, po)",
            "with class from classes-loc({})",
            "empty fromto({}) | different-values(_)",
            "empty at-least-one-writable(W * W) | po",
        ] {
            let listing = in_dialect(dialect, model);
            assert!(!listing.contains("error"), "{model}: {listing}");
        }
    }
}

#[test]
fn the_spellings_of_a_variant_are_one() {
    let model = "acyclic if \"instances\" then rf else po  empty if \"instance\" then rf else po";
    for variant in ["instance", "instances"] {
        let options = Options {
            variants: vec![variant.to_owned()],
            ..Options::default()
        };
        let listing = check_with(&[("m.cat", model)], &options, Extras::default(), |ir| {
            ir.to_string()
        });
        assert!(!listing.contains("po"), "{variant}: {listing}");
    }
}
