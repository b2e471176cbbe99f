//! `catc models`.

use std::fs;
use std::path::{Path, PathBuf};

use cat_models::File;
use cat_text::wording::nearest;
use clap::{Args, ValueHint};

use super::failure::{Context, Failure, Result};
use super::output;

#[derive(Args, Debug)]
pub struct Bundled {
    /// Print this model, or this bundled file, such as cos.cat or hsa.bell
    name: Option<String>,
    /// Write the model into DIR with its bell and includes, ready to change and run
    #[arg(short, long, value_name = "DIR", requires = "name", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
}

impl Bundled {
    pub fn run(self) -> Result<()> {
        let Some(name) = self.name else {
            return output::print(&list());
        };
        let files = files_of(&name)?;
        match self.output {
            Some(folder) => write(&files, &folder),
            None => output::print(&files[0].1),
        }
    }
}

fn list() -> String {
    let models = cat_models::models();
    let width = models
        .iter()
        .map(|model| model.name.len())
        .max()
        .unwrap_or(0);
    let line = |model: &cat_models::Model| {
        format!(
            "{:width$}  {} [{}]\n",
            model.name, model.summary, model.takes
        )
    };
    models.iter().map(line).collect()
}

/// The name and text of the file that `name` stands for, and then of those that it needs.
fn files_of(name: &str) -> Result<Vec<(String, String)>> {
    let named = |file: &File| (file.name.to_owned(), file.text.to_owned());
    if let Some(model) = cat_models::model(name.trim_end_matches(".cat")) {
        let mut files: Vec<_> = model.files().into_iter().map(named).collect();
        // `NAME.cat` finds a bell by itself only if that is called `NAME.bell`.
        let own_bell = format!("{}.bell", model.name);
        if let Some(shared) = model.bell().filter(|bell| bell.name != own_bell) {
            files.push((own_bell, format!("include \"{}\"\n", shared.name)));
        }
        return Ok(files);
    }
    cat_models::file(name)
        .map(|file| vec![named(file)])
        .ok_or_else(|| {
            let models = cat_models::models().iter().map(|model| model.name);
            let files = cat_models::files().iter().map(|file| file.name);
            Failure::new(format!("no bundled model is called `{name}`")).hint(
                match nearest(name, models.chain(files)) {
                    Some(nearest) => format!("did you mean `{nearest}`?"),
                    None => "`catc models` lists them".to_owned(),
                },
            )
        })
}

/// The files are meant to be edited, so one that differs from ours is never replaced.
fn write(files: &[(String, String)], folder: &Path) -> Result<()> {
    for (name, text) in files {
        let path = folder.join(name);
        if path.is_file() && fs::read(&path).context("read", &path)? != text.as_bytes() {
            let message = format!(
                "`{}` exists, and differs from the bundled file",
                path.display()
            );
            return Err(Failure::new(message).hint("remove it, or choose another folder"));
        }
    }
    fs::create_dir_all(folder).context("create", folder)?;
    for (name, text) in files {
        let path = folder.join(name);
        output::write(&path, text)?;
        output::print(&format!("{}\n", path.display()))?;
    }
    Ok(())
}
