//! `catc explain`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use cat_litmus::cli::{Status, check_place, gather};
use clap::{Args, ValueHint};

use super::failure::{Failure, Result};
use super::model::ModelOptions;
use super::operands::split_model;
use super::output;
use super::questions::{QueriedModel, SearchOptions, ask_each, warn};
use crate::explain::{Depth, Detail, Evidence, Explanation, Verdict, clock, omissions};
use crate::picture::Picture;

#[derive(Args, Debug)]
#[command(override_usage = "catc explain [OPTIONS] [MODEL] <TESTS>...")]
pub struct Explain {
    /// A model, if each test is not to get its architecture's bundled one; then a test, or files,
    /// folders and @list files of tests
    #[arg(required = true, value_name = "TESTS", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Unfold each edge N names deep [default: down to po, rf, co, fr and dependencies, if that
    /// fits a screen]
    #[arg(long, value_name = "N")]
    depth: Option<NonZeroUsize>,
    /// Show every reason in full, however long the output
    #[arg(long)]
    all: bool,
    /// Draw the execution, with the cycle in bold
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write the same picture as input for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Explain {
    pub fn run(self) -> Result<Status> {
        let (model, tests) = split_model("explain", &self.paths)?;
        let inputs = gather(tests);
        for file in self.svg.iter().chain(&self.dot) {
            if inputs.len() > 1 {
                let message = format!("a picture shows one test, but {} are given", inputs.len());
                return Err(Failure::new(message));
            }
            check_place(file, &self.paths)?;
        }
        let config = match model {
            Some(model) => self.options.config_for(model)?,
            None => self.options.config(),
        };
        let mut queried = QueriedModel::new(config, &self.search)?;
        let detail = Detail {
            depth: self.depth.map(NonZeroUsize::get),
            all: self.all,
        };
        let (mut is_first, mut pictures) = (true, Vec::new());
        let status = ask_each(&inputs, queried.timeout, |test, path| {
            let outcome = queried.answer(test)?;
            warn(path, &[&outcome]);
            let explanation = Explanation::new(&queried.query(test, &outcome)?, outcome)?;
            let (text, depth) = explanation.text(detail);
            if self.svg.is_some() || self.dot.is_some() {
                let picture = draw(&explanation, depth);
                let svg = self.svg.iter().map(|file| (file, picture.svg()));
                let dot = self.dot.iter().map(|file| (file, picture.dot()));
                let drawn = svg.chain(dot).collect();
                clock::check()?;
                pictures = drawn;
            }
            Ok(if std::mem::take(&mut is_first) {
                text
            } else {
                format!("\n{text}")
            })
        })?;
        for (file, text) in pictures {
            output::write(file, &text)?;
        }
        Ok(status)
    }
}

fn draw(explanation: &Explanation, depth: Depth) -> Picture {
    let test = explanation.test;
    let title = format!("{}: {}", test.name(), test.condition());
    let Some((snapshot, cause)) = explanation.highlight() else {
        let caption = match omissions(&explanation.outcome).next() {
            None => "The program has no such execution",
            Some(_) => "No such execution was found, but some were left out",
        };
        return Picture::blank(&[title, caption.to_owned()]);
    };
    let (verdict, evidence) = match (cause, &explanation.verdict) {
        (None, _) => ("Allowed".to_owned(), &Evidence::Nothing),
        (Some((constraint, evidence)), Verdict::Forbidden { .. }) => {
            (format!("Forbidden by {}", constraint.title()), evidence)
        }
        (Some((flag, evidence)), _) => (format!("Allowed, and raises {}", flag.title()), evidence),
    };
    Picture::of_evidence(
        &[title, verdict.replace('`', "")],
        snapshot,
        evidence,
        depth,
    )
}
