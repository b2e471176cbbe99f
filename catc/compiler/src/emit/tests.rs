use super::names::{snake_case, type_name};
use super::text;
use crate::files::Files;
use crate::options::{FileName, Options};

fn rust(model: &str) -> String {
    let (mut options, mut files) = (Options::default(), Files::default());
    options.model = Some(FileName::new("small.cat"));
    files.provide("small.cat", model);
    let compiled = crate::compile(options, files, Default::default()).unwrap();
    compiled
        .rust()
        .unwrap()
        .replace(env!("CARGO_PKG_VERSION"), "VERSION")
}

#[test]
fn a_first_order_model_has_a_function_for_each_check() {
    insta::assert_snapshot!(rust(
        r#""Small"
with co from linearisations(W, 0)
let fr = rf^-1; co
let rec reach = rf | po; reach; po
acyclic po-loc | rf | co | fr as coherence
flag ~empty reach & id as looping
"#
    ));
}

#[test]
fn a_general_term_is_made_of_closures() {
    insta::assert_snapshot!(rust(
        r#""Alternate"
let rec odd S = match S with {} -> emptyset || e ++ rest -> e ++ even rest end
and even S = match S with {} -> emptyset || e ++ rest -> odd rest end
empty odd(R) & range(rf) as alternate
"#
    ));
}

#[test]
fn any_file_name_gives_a_type_name() {
    let stems = ["linux-kernel", "x86tso", "2+2w", "self", "", "é", "a_b.c"];
    let expected = [
        "LinuxKernel",
        "X86tso",
        "Model22w",
        "ModelSelf",
        "Model",
        "Model",
        "ABC",
    ];
    assert_eq!(stems.map(|stem| type_name(stem).to_string()), expected);
}

#[test]
fn any_name_gives_words() {
    let names = ["po-loc", "S'", "*undef*", "_", "0", "DC.CVAU"];
    let expected = ["po_loc", "s", "undef", "name", "name0", "dc_cvau"];
    assert_eq!(names.map(snake_case), expected);
}

#[test]
fn quoted_text_is_one_line_of_inline_code() {
    let quoted = text::code("a\r\n\n    ```é\u{202e}");
    assert_eq!(quoted, r"`a \u{60}\u{60}\u{60}é\u{202e}`");
}
