//! The version of the contract between generated code and this runtime.
//!
//! Users commit generated files, so what those name must keep its path and its meaning within one
//! format, hidden or not: `Model::plan`, `Evaluator::new`, the constructors and fields in
//! `description`, and the public items of `plan` and `general`.

/// The format of generated code that this runtime takes.
pub const FORMAT_VERSION: usize = 1;

/// Stops the build if generated code has another format than [`FORMAT_VERSION`].
///
/// Every release keeps this macro, so that code from any catc gets the message.
///
/// ```
/// cat_runtime::require_format!(1);
/// ```
///
/// ```compile_fail
/// cat_runtime::require_format!(2);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! require_format {
    (1) => {};
    ($format:literal) => {
        ::core::compile_error!(::core::concat!(
            "this model was generated in format ",
            $format,
            ", but this cat-runtime takes format 1: use the same release of catc and cat-runtime, ",
            "and generate the file again with `catc MODEL.cat -o FILE.rs`"
        ));
    };
}
