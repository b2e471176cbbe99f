//! The stages of the compiler, in order, and what can be made of their result.

use std::path::PathBuf;
use std::sync::Arc;

use cat_text::settings::MacroFile;
use proc_macro2::{Ident, TokenStream};

use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Error, Kind};
use crate::eval::{self, Extras};
use crate::files::{Files, Origin};
use crate::loader::Loader;
use crate::lower::{self, Lowered, Written};
use crate::options::Options;
use crate::stack::with_deep_stack;
use crate::{emit, opt};

/// Text to IR to a plan's nodes.
fn stages(
    loader: &Loader,
    extras: Extras,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Lowered, Written), Diagnostic> {
    let options = loader.options();
    let model = options.model.as_ref();
    let model = model.ok_or_else(|| Diagnostic::new(Kind::Option, "no model is named"))?;
    let mut ir = eval::evaluate(loader, loader.program(model)?, extras, warnings)?;
    ir.check_nesting()?;
    ir.description.settings = run_settings(loader)?;
    let (written, is_optimised) = (ir.clone(), !options.no_opt);
    if is_optimised {
        opt::optimise(&mut ir);
    }
    let lowered = lower::lower(ir, &[]);
    let written = Written {
        ir: written,
        inputs: lowered.description.inputs.clone(),
        is_optimised,
    };
    Ok((lowered, written))
}

/// The settings that concern tests, and the macro file, as a description holds them.
fn run_settings(loader: &Loader) -> Result<Vec<(String, String)>, Diagnostic> {
    let options = loader.options();
    let mut settings = options.run.to_pairs();
    if let Some(macros) = &options.macros {
        let file = loader.find(macros)?;
        let name = macros.name.file_name().unwrap_or_default();
        let (name, sources) = (&name.to_string_lossy(), loader.sources());
        let text = &sources.file(file).text;
        settings.extend(MacroFile { name, text }.to_pairs());
    }
    Ok(settings)
}

/// A model that has been through every stage.
pub struct Compiled {
    /// The last stage's result.
    pub lowered: Lowered,
    /// The model before the passes.
    pub written: Arc<Written>,
    /// The options that gave it.
    pub options: Options,
    /// Every file that was read.
    pub files: Files,
    warnings: Vec<Diagnostic>,
}

/// Runs every stage on the model that the options name. `files` holds those that are read already.
pub fn compile(options: Options, mut files: Files, extras: Extras) -> Result<Compiled, Error> {
    let mut warnings = Vec::new();
    let lowered = with_deep_stack(|| {
        let arena = Arena::with_capacity(256 << 10);
        let loader = Loader::new(&arena, &options);
        std::mem::swap(&mut files, &mut loader.files.borrow_mut());
        let lowered = stages(&loader, extras, &mut warnings);
        files = loader.files.take();
        lowered
    })?;
    let (lowered, written) = lowered.map_err(|error| files.error(error))?;
    Ok(Compiled {
        lowered,
        written: Arc::new(written),
        options,
        files,
        warnings,
    })
}

impl Compiled {
    /// The model as Rust source.
    #[cfg(feature = "pretty")]
    pub fn rust(&self) -> Result<String, Error> {
        self.source(Some(&self.written))
    }

    /// As [`Self::rust`], with only what litmus tests need.
    #[cfg(feature = "pretty")]
    pub fn rust_for_tests(&self) -> Result<String, Error> {
        self.source(None)
    }

    #[cfg(feature = "pretty")]
    fn source(&self, written: Option<&Written>) -> Result<String, Error> {
        with_deep_stack(|| Ok(emit::source(&self.lowered, written, &self.type_name()?)))?
    }

    /// The items that define the model as the struct `name`, which comes first among them.
    pub fn tokens(&self, visibility: TokenStream, name: &Ident) -> TokenStream {
        emit::tokens(&self.lowered, Some(&self.written), visibility, name)
    }

    /// The model's IR, as text.
    pub fn ir(&self) -> String {
        self.lowered.ir.to_string()
    }

    /// The stem of the model's file.
    pub fn stem(&self) -> String {
        let model = self.options.model.as_ref();
        let stem = model.and_then(|model| model.name.file_stem());
        stem.unwrap_or_default().to_string_lossy().into_owned()
    }

    #[cfg(feature = "pretty")]
    fn type_name(&self) -> Result<Ident, Error> {
        let Some(name) = &self.options.name else {
            return Ok(emit::type_name(&self.stem()));
        };
        syn::parse_str(name).map_err(|_| {
            let message = format!("`{name}` cannot be the name of a Rust struct");
            self.files.error(Diagnostic::new(Kind::Option, message))
        })
    }

    /// Each warning, with its excerpt.
    pub fn warnings(&self) -> Vec<String> {
        let sources = &self.files.sources;
        self.warnings
            .iter()
            .map(|warning| warning.render(sources))
            .collect()
    }

    /// Every file that was read from disk.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let on_disk = self.files.origins().filter_map(|origin| match origin {
            Origin::Disk(path) => Some(path.clone()),
            _ => None,
        });
        on_disk.collect()
    }
}
