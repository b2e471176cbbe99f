//! The cat library and the memory models that ship with catc. The table of the names that litmus
//! tests give to a model is `cat-runtime`'s. Everything is constant data: nothing runs at start-up.
//!
//! ```
//! // A file, by the name that `include` would use.
//! assert!(cat_models::file("cos.cat").unwrap().text.contains("with co from"));
//!
//! // The model that a LISA test gets when none is named.
//! let model = cat_models::default_model("LISA").unwrap();
//! assert_eq!((model.name, model.file().name), ("sc", "sc.cat"));
//!
//! // A predefined name.
//! let mfence = cat_models::predefined("MFENCE").unwrap();
//! assert_eq!(mfence.kind, cat_models::Kind::Set);
//! assert!(mfence.languages.contains(&"X86") && !mfence.is_always_bound());
//! ```

mod catalogue;
mod files;

pub use cat_runtime::predefined::{Kind, Predefined, all as predefined_names, find as predefined};
pub use catalogue::{Model, default_model, herd7_default_file, model, models};
pub use files::{File, Role, file, files};
