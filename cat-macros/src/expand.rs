//! Runs the compiler, and shows its error at the user's code.

use std::path::Path;

use catc::Config;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Error, Result};

use crate::arguments::{Arguments, Options, Source};
use crate::tokens::Text;

pub fn expand(arguments: Arguments) -> Result<TokenStream> {
    let Arguments {
        attributes,
        visibility,
        name,
        model,
        options,
    } = arguments;
    let mut config = configure(&options);
    let mut from_tokens = None;
    let file = match &model {
        Source::File(path) => path.value(),
        Source::String(text) => {
            let file = format!("<{name}>");
            config.source(&file, &text.value());
            file
        }
        Source::Tokens(group) => {
            // The text keeps its lines and columns, so places in it are places in the Rust file.
            let rust_file = group.span().unwrap().file();
            let file = Path::new(&rust_file)
                .file_name()
                .and_then(|name| name.to_str());
            let file = file
                .filter(|file| file.ends_with(".rs"))
                .map_or_else(|| format!("<{name}>"), str::to_owned);
            config.source(&file, from_tokens.insert(Text::of(group)?).as_str());
            file
        }
    };
    let compiled = config.translate(&file).map_err(|error| {
        let place = error.place().filter(|place| place.file == file);
        match place.and_then(|place| from_tokens.as_ref()?.token_at(place.line, place.column)) {
            Some(token) => Error::new(token, error.without_excerpt()),
            None => Error::new(
                model.span(),
                error.to_string().trim_start_matches("error: "),
            ),
        }
    })?;

    // Reading a file through the compiler is the only stable way to tell Cargo about it.
    let files = compiled.files_read().into_iter().map(|path| {
        let absolute = std::path::absolute(&path)
            .ok()
            .and_then(|path| path.into_os_string().into_string().ok());
        absolute.ok_or_else(|| {
            Error::new(
                model.span(),
                format!("the path `{}` is not UTF-8", path.display()),
            )
        })
    });
    let files = files.collect::<Result<Vec<_>>>()?;
    let items = compiled.tokens(visibility.into_token_stream(), &name);
    Ok(quote! {
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
        #(#attributes)*
        #items
    })
}

fn configure(options: &Options) -> Config {
    let mut config = Config::new();
    config.manifest_dir(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    if let Some(bell) = &options.bell {
        config.bell(bell.value());
    }
    if let Some(macros) = &options.macros {
        config.macros(macros.value());
    }
    if let Some(dialect) = options.dialect {
        config.dialect(dialect);
    }
    for variant in &options.variants {
        config.variant(&variant.value());
    }
    for folder in &options.include_dirs {
        config.include_dir(folder.value());
    }
    config
}
