use cat_macros::cat;

cat!(Misspelt, r#"
include "cos.cat"
acyclic po_loc | rf | co
"#);
cat!(Missing, file = "no-such-model.cat");

fn main() {}
