//! `catc completions` and `catc manual`, both made from the definition of the command line.

use std::fs;
use std::path::PathBuf;

use clap::{Args, Command, ValueHint};
use clap_complete::Shell;

use super::failure::{Context, Failure, Result};
use super::output;

#[derive(Args, Debug)]
pub struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command: Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "catc", &mut script);
        output::print(&String::from_utf8_lossy(&script))
    }
}

#[derive(Args, Debug)]
pub struct Manual {
    /// Write catc.1, catc-run.1 and the rest into DIR
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
}

impl Manual {
    pub fn run(self, command: Command) -> Result<()> {
        let mut command = command.disable_help_subcommand(true);
        command.build();
        let Some(folder) = self.output else {
            return output::print(&page(&command)?.1);
        };
        fs::create_dir_all(&folder).context("create", &folder)?;
        for command in command.get_subcommands().chain([&command]) {
            let (name, text) = page(command)?;
            output::write(&folder.join(name), &text)?;
        }
        Ok(())
    }
}

/// The file name and the text of one command's page.
fn page(command: &Command) -> Result<(String, String)> {
    let page = clap_mangen::Man::new(command.clone());
    let mut text = Vec::new();
    page.render(&mut text).map_err(Failure::new)?;
    Ok((
        page.get_filename(),
        String::from_utf8_lossy(&text).into_owned(),
    ))
}
