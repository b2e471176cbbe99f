//! Each form of `cat!` defines the model that its text means.

use cat_macros::cat;
use cat_runtime::Model;
use cat_runtime::description::Dialect;

/// Whether two models compile to the same operations on the same inputs.
#[track_caller]
fn assert_same(a: impl Model, b: impl Model) {
    assert_eq!(a.description().inputs, b.description().inputs);
    assert_eq!(a.plan().ops(), b.plan().ops());
    assert_eq!(check_names(&a), check_names(&b));
}

fn check_names(model: &impl Model) -> Vec<&str> {
    let checks = model.description().checks.iter();
    checks
        .map(|check| check.name.as_str())
        .filter(|name| !name.is_empty())
        .collect()
}

#[test]
fn tokens_mean_what_the_same_text_means() {
    cat!(Tokens {
        "A title"
        enum orders = 'rcu-lock||'plain
        /// A doc comment.
        let a.b-c = po-loc /* Rust's comment */
        (* A comment of cat, with a -dash and (* another *) inside *)
        let pick(tag) = match tag with 'rcu-lock -> a.b-c || _ -> 0 end
        /** Not to the end of the line. */ acyclic pick('rcu-lock) | rf^-1; (po - loc)+ as first
        irreflexive [W]; rf?; (po
            - rf - W*R)*; ext as second-check
    });
    cat!(
        Text,
        r#"
        "A title"
        enum orders = 'rcu-lock || 'plain
        acyclic po-loc | rf^-1; (po \ loc)+ as first
        irreflexive [W]; rf?; (po \ rf \ W*R)*; ext as second-check
    "#
    );
    assert_same(Tokens, Text);
    assert_eq!(Tokens.description().title, "A title");
}

#[test]
fn a_dash_without_blanks_is_no_difference() {
    cat!(Name { acyclic po-loc });
    cat!(Difference { acyclic po - loc });
    cat!(Both, "acyclic po & loc");
    cat!(OnlyFirst, r"acyclic po \ loc");
    assert_same(Name, Both);
    assert_same(Difference, OnlyFirst);
    assert_ne!(Name.plan().ops(), Difference.plan().ops());
}

#[test]
fn tokens_may_come_through_another_macro() {
    macro_rules! acyclic_within {
        ($name:ident, $outer:expr, $($rest:tt)*) => {
            cat!($name { acyclic $outer & $($rest)* as within });
        };
    }
    // rustfmt leaves braces alone. Between parentheses it would take the name for a subtraction.
    acyclic_within! { Passed, rf | po, po-loc - rmw }
    cat!(Text, r"acyclic (rf | po) & po-loc \ rmw as within");
    assert_same(Passed, Text);
}

#[test]
fn attributes_and_a_visibility_may_come_through_another_macro() {
    macro_rules! causal {
        ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
            cat!($(#[$attribute])* $visibility $name, "acyclic po | rf");
        };
    }
    mod inner {
        use super::cat;
        causal!(#[derive(PartialEq)] pub(super) Restricted);
    }
    causal!(Private);
    assert!(inner::Restricted == inner::Restricted);
    assert_same(inner::Restricted, Private);
}

#[test]
fn a_check_knows_its_place_in_the_rust_file() {
    let line = line!() + 1;
    cat!(Placed { acyclic po });
    let place = &Placed.description().checks[0].place;
    assert_eq!(place.to_string(), format!("main.rs:{line}:19"));
}

#[test]
fn a_file_takes_its_bell_and_the_options() {
    cat!(
        Plain,
        file = "tests/forms/models/tagged.cat",
        include = "tests/forms/models/extra"
    );
    cat!(
        /// Attributes are kept.
        #[derive(PartialEq)]
        pub(crate) Strict,
        variant = "strict",
        include = "tests/forms/models/extra",
        file = "tests/forms/models/tagged.cat",
    );
    assert_eq!(check_names(&Plain), ["causal"]);
    assert_eq!(check_names(&Strict), ["causal", "all-marked"]);
    assert_eq!(Plain.description().annotations.tags, ["marked", "plain"]);
    assert_eq!(Strict, Strict);
}

#[test]
fn options_go_with_the_other_forms_too() {
    cat!(Before, bell = "tests/forms/models/tagged.bell" { empty Marked as none });
    cat!(After { empty Marked as none }, bell = "tests/forms/models/tagged.bell");
    cat!(
        Text,
        "empty Marked as none",
        bell = "tests/forms/models/tagged.bell"
    );
    cat!(Relative { include "tests/forms/models/extra/causal.cat" });
    assert_same(Before, Text);
    assert_same(After, Text);
    assert_eq!(check_names(&Relative), ["causal"]);
}

#[test]
fn the_dialect_is_carried() {
    cat!(Older { acyclic po });
    cat!(Master, dialect = "herd7-master" { acyclic po });
    assert_eq!(Older.description().dialect, Dialect::Herd7_58);
    assert_eq!(Master.description().dialect, Dialect::Herd7Master);
}

#[test]
fn errors_point_at_the_users_code() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
