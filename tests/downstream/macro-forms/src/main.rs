//! Uses each form of `cat!`.

#[path = "../../store_buffering.rs"]
mod store_buffering;

use cat_macros::cat;

cat!(FromFile, file = "models/ordered.cat");
cat!(FromString, r#" include "cos.cat"  acyclic po | rf | co | fr as sc "#);
cat!(FromTokens {
    include "cos.cat"
    acyclic po-loc | (po - (W * R)) | rfe | co | fr as tso
});

fn main() {
    store_buffering::report("file", FromFile);
    store_buffering::report("string", FromString);
    store_buffering::report("tokens", FromTokens);
}
