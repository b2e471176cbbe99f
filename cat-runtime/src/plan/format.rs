//! The version of the contract between generated code and this runtime.
//!
//! Users commit generated files, so what those name must keep its path and its meaning for as long
//! as their format is taken: `Model::plan`, `Evaluator::of_plan`, the constructors and fields in
//! `description`, and the public items of `compiled`, `plan` and `general`.

/// The format of the code that catc generates. This runtime also takes format 1.
pub const FORMAT_VERSION: usize = 2;

/// Stops the build if generated code has a format that this runtime does not take.
///
/// Every release keeps this macro, so that code from any catc gets the message.
///
/// ```
/// cat_runtime::require_format!(1);
/// cat_runtime::require_format!(2);
/// ```
///
/// ```compile_fail
/// cat_runtime::require_format!(3);
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! require_format {
    (1) => {};
    (2) => {};
    ($format:literal) => {
        ::core::compile_error!(::core::concat!(
            "this model was generated in format ",
            $format,
            ", but this cat-runtime takes formats 1 and 2: use the same release of catc and ",
            "cat-runtime, and generate the file again with `catc MODEL.cat -o FILE.rs`"
        ));
    };
}
