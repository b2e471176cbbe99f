//! Runs the compiler, and shows its error at the user's code.

use std::path::Path;

use cat_compiler::files::Files;
use cat_compiler::options::{self, FileName};
use cat_compiler::{Extras, compile};
use proc_macro2::TokenStream;
use quote::quote;

use crate::arguments::{Arguments, Options, Quoted, Source};
use crate::error::{Error, Result};
use crate::tokens::Text;

pub fn expand(arguments: Arguments) -> Result<TokenStream> {
    let Arguments {
        attributes,
        visibility,
        name,
        model,
        options,
    } = arguments;
    let (mut options, mut files) = (configure(&options), Files::default());
    let mut from_tokens = None;
    let file = match &model {
        Source::File(path) => path.text.clone(),
        Source::String(string) => {
            let file = format!("<{name}>");
            files.provide(&file, &string.text);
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
            files.provide(&file, from_tokens.insert(Text::of(group)?).as_str());
            file
        }
    };
    let named = options.name_model(file.as_ref(), &mut files);
    let compiled = named.and_then(|()| compile(options, files, Extras::default()));
    let compiled = compiled.map_err(|error| {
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
    let items = compiled.tokens(visibility, &name);
    Ok(quote! {
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
        #attributes
        #items
    })
}

fn configure(given: &Options) -> options::Options {
    let file = |name: &Quoted| FileName::new(&name.text);
    options::Options {
        base_dir: std::env::var_os("CARGO_MANIFEST_DIR")
            .unwrap_or_default()
            .into(),
        under_cargo: true,
        bell: given.bell.as_ref().map(file),
        macros: given.macros.as_ref().map(file),
        dialect: given.dialect,
        variants: (given.variants.iter().map(|it| it.text.to_lowercase())).collect(),
        include_dirs: (given.include_dirs.iter().map(|it| it.text.clone().into())).collect(),
        ..Default::default()
    }
}
