//! The `Variant=` line.

use cat_litmus::{Error, Outcome};
use catc::Config;
use catc_tests::Folder;

use crate::{SC, model, run, states};

const PLAIN: &str = "LDR W0,[X1]";

fn with_variant(model_text: &str, variant: &str, code: &str) -> Result<Outcome, Error> {
    let test = format!("AArch64 T\nVariant={variant}\n{{ 0:X1=x }} P0; {code}; exists 0:X0=0");
    run(&model(model_text), &test)
}

#[test]
fn a_variant_is_refused_only_if_it_can_change_the_test() {
    for variant in [
        "precise", "fatal", "async", "neon", "pte2", "success", "t07", "cutoff",
    ] {
        assert_eq!(states(&with_variant(SC, variant, PLAIN)), "0:X0=0;");
    }
    for (variant, code) in [
        ("kvm", PLAIN),
        ("cutoff", "L: B L"),
        ("success", "LDXR W0,[X1]"),
    ] {
        let refusal = states(&with_variant(SC, variant, code));
        assert!(refusal.starts_with(&format!("the variant `{variant}` ")));
    }
}

#[test]
fn an_unknown_variant_is_an_error_with_the_nearest_name() {
    let asks = format!("let r = if \"strong\" then po else 0\n{SC}");
    for (variant, nearest) in [("vsma", "vmsa"), ("stong", "strong")] {
        let error = with_variant(&asks, variant, PLAIN).unwrap_err();
        assert_eq!(error.position(), Some((2, 9)));
        let suggestion = format!("did you mean `{nearest}`?");
        assert!(error.to_string().contains(&suggestion), "{error}");
    }
}

#[test]
fn a_test_and_its_model_may_spell_a_variant_differently() {
    let text = format!("if \"instances\" empty R end\n{SC}");
    let folder = Folder::with(&[("model.cat", &text)]);
    let model = (Config::new().variant("instances")).load(folder.path("model.cat"));
    let test = "X86 T\nVariant=instance\n{} P0; MOV EAX,[x];";
    assert_eq!(run(&model.unwrap(), test).unwrap().states().len(), 0);
    assert!(states(&with_variant(&text, "instance", PLAIN)).contains("compiled without it"));
}
