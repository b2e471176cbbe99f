//! `catc MODEL`.

use std::path::{Path, PathBuf};

use cat_compiler::Extras;
use cat_litmus::cli::check_place;
use clap::{Args, ValueEnum, ValueHint};

use super::failure::{Failure, Result};
use super::model::{self, ModelOptions};
use super::output;

#[derive(Args, Debug)]
pub struct Compile {
    /// A .cat file, a herd7 .cfg file, or the name of a bundled model
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    model: Option<PathBuf>,
    /// Write to FILE rather than to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, default_value_t = Emit::Rust)]
    emit: Emit,
    /// Name the generated struct [default: after the model's file]
    #[arg(long)]
    name: Option<String>,
    /// Also write a rule for make or ninja that lists the files read
    #[arg(long, value_name = "FILE", requires = "output")]
    depfile: Option<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Emit {
    /// Rust source that needs only cat-runtime
    Rust,
    /// A listing of the relational IR
    Ir,
}

impl Compile {
    pub fn run(self) -> Result<()> {
        let mut config = self.options.config_for(&self.model.unwrap_or_default())?;
        config.options.name = self.name;
        let compiled = model::compile(config, Extras::default())?;
        let text = match self.emit {
            Emit::Rust => compiled.rust()?,
            Emit::Ir => compiled.ir(),
        };
        let Some(path) = self.output.filter(|path| path != Path::new("-")) else {
            return output::print(&text);
        };
        let inputs = compiled.files_read();
        check_place(&path, &inputs)?;
        if let Some(depfile) = &self.depfile {
            check_place(depfile, &inputs)?;
            output::write(depfile, &make_rule(&path, &inputs)?)?;
        }
        output::write(&path, &text)
    }
}

/// A rule for `target`, and an empty one for each input, so that make survives its removal.
fn make_rule(target: &Path, inputs: &[PathBuf]) -> Result<String> {
    let (mut listed, mut empty) = (String::new(), String::new());
    for input in inputs {
        let name = make_name(input)?;
        // Among prerequisites a bar starts the order-only ones. In a target it is no mark, and a
        // backslash before it would stay.
        listed += &format!(" {}", name.replace('|', "\\|"));
        empty += &format!("{name}:\n");
    }
    Ok(format!("{}:{listed}\n{empty}", make_name(target)?))
}

/// A path as make reads it in a rule.
fn make_name(path: &Path) -> Result<String> {
    let mut name = String::new();
    for character in path.to_string_lossy().chars() {
        match character {
            '\n' | '\r' | '\t' => {
                let message = format!("a depfile cannot name {path:?}");
                return Err(Failure::new(message).hint("make takes no tab or line end in a name"));
            }
            '$' => name += "$$",
            ' ' | '#' | ':' => name.extend(['\\', character]),
            // make looks for a recipe twice, and halves the backslashes each time.
            ';' => name += r"\\\;",
            // No backslash keeps a line from being an assignment, but a call hides the sign.
            '=' => name += "$(strip =)",
            _ => name.push(character),
        }
    }
    Ok(name)
}
