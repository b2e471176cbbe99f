//! [`cat!`] turns a memory model in the cat language into a Rust type, with no build script.
//!
//! ```
//! use cat_runtime::{Execution, Model};
//!
//! cat_macros::cat!(pub Sc {
//!     include "cos.cat"
//!     acyclic po | rf | co | fr as sc
//! });
//!
//! // A thread overwrites `x`, and then reads the old value.
//! let mut execution = Execution::new();
//! let old = execution.initialise("x", 0);
//! execution.write(0, "x", 1);
//! let read = execution.read(0, "x", 0);
//! execution.reads_from(old, read);
//!
//! let verdict = Sc.judge(&execution)?;
//! assert_eq!(verdict.violation().unwrap().name, "sc");
//! # Ok::<(), cat_runtime::execution::Error>(())
//! ```
//!
//! The generated code needs the crate `cat-runtime` as a dependency, and nothing else.

mod arguments;
mod error;
mod expand;
mod string;
mod tokens;

use proc_macro::TokenStream;

/// Defines a unit struct that implements `cat_runtime::Model`.
///
/// The struct's attributes, visibility and name come first. The model follows in one of three forms:
///
/// ```
/// use cat_macros::cat;
///
/// // A `.cat` or `.cfg` file, relative to `Cargo.toml`, or the name of a bundled model.
/// cat!(pub Hsa, file = "hsa");
///
/// // A string, which takes any cat text.
/// cat!(pub Causal, r#" acyclic (po \ (W * R)) | rf as causal "#);
///
/// // Rust tokens. `\` is not one, so a difference is `-` with a blank on each side.
/// cat!(pub Coherent {
///     include "cos.cat"
///     acyclic (po-loc - (R * R)) | rf | co | fr as coherence
/// });
/// ```
///
/// Options may stand before or after the model, with commas between, but none before the braces:
///
/// | Option | Meaning |
/// |---|---|
/// | `bell = "FILE"` | The bell file. The default for `NAME.cat` is the `NAME.bell` beside it |
/// | `macros = "FILE"` | The macro file for C tests |
/// | `dialect = "NAME"` | `herd7-7.58`, `herd7-master` or `dartagnan`. By default the `stdlib.cat` that is found tells |
/// | `variant = "NAME"` | Turns on a variant. It may be repeated |
/// | `include = "FOLDER"` | A further folder in which to look for files. It may be repeated |
///
/// A change to any file that the model reads makes Cargo compile the crate again.
///
/// The token form has the meaning that its text has in cat, or is refused. Write these in the
/// string form: a name with a prime (`r'`), a `#` comment, and a `\` in a string.
#[proc_macro]
pub fn cat(input: TokenStream) -> TokenStream {
    let expansion = arguments::parse(input.into()).and_then(expand::expand);
    expansion
        .unwrap_or_else(error::Error::into_compile_error)
        .into()
}
