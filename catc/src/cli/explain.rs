//! `catc explain`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use cat_litmus::cli::{Status, gather};
use clap::{Args, ValueHint};

use super::failure::Result;
use super::model::ModelOptions;
use super::operands::split_model;
use super::output;
use super::questions::{QueriedModel, SearchOptions, ask_each, warn};
use crate::advise::missing_order;
use crate::explain::inspect::{Questions, Shown};
use crate::explain::{Depth, Detail, Evidence, Explanation, Highlight, clock, omissions};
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
    /// List a relation or set of the model on the execution, and draw it; NAME@LINE is an earlier
    /// definition
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    show: Vec<String>,
    /// Say why the pair of events A and B is not in a relation; an event is its letter, or a piece
    /// of its text such as 'P1:*data'
    #[arg(long, num_args = 3, value_names = ["NAME", "A", "B"])]
    why_not: Vec<String>,
    /// Ask about, and draw, the execution that raises this flag [default: the first one shown]
    #[arg(long, value_name = "NAME")]
    flag: Option<String>,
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
            output::check_picture(file, inputs.len(), &self.paths)?;
        }
        let mut config = self.options.config_for_optional(model)?;
        let questions = Questions {
            show: self.show.clone(),
            why_not: self.why_not.as_chunks().0.to_vec(),
        };
        config.options.asked = questions.names();
        let mut queried = QueriedModel::new(config, &self.search)?;
        let detail = Detail {
            depth: self.depth.map(NonZeroUsize::get),
            all: self.all,
        };
        let (mut is_first, mut pictures) = (true, Vec::new());
        let status = ask_each(&inputs, queried.timeout, |test, path| {
            let outcome = queried.answer(test)?;
            warn(path, &[&outcome]);
            let query = queried.query(test, &outcome)?;
            let explanation = Explanation::new(&query, outcome)?;
            let (mut text, depth) = explanation.text(detail);
            text += &missing_order(queried.subject(test)?, &explanation.outcome);
            let highlight = match &self.flag {
                Some(flag) => Some(explanation.raising(flag)?),
                None => explanation.highlight(),
            };
            let answers = questions.answer(query.written, highlight, detail)?;
            text += &answers.text;
            if self.svg.is_some() || self.dot.is_some() {
                let picture = draw(&explanation, highlight, &answers.shown, depth);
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

fn draw(
    explanation: &Explanation,
    highlight: Option<Highlight>,
    shown: &[Shown],
    depth: Depth,
) -> Picture {
    let test = explanation.test;
    let title = format!("{}: {}", test.name(), test.condition());
    let Some((snapshot, cause)) = highlight else {
        let caption = match omissions(&explanation.outcome).next() {
            None => "The program has no such execution",
            Some(_) => "No such execution was found, but some were left out",
        };
        return Picture::blank(&[title, caption.to_owned()]);
    };
    let (verdict, evidence) = match cause {
        None => ("Allowed".to_owned(), &Evidence::Nothing),
        Some((flag, evidence)) if flag.is_flag() => {
            (format!("Allowed, and raises {}", flag.title()), evidence)
        }
        Some((check, evidence)) => (format!("Forbidden by {}", check.title()), evidence),
    };
    Picture::of_evidence(
        &[title, verdict.replace('`', "")],
        snapshot,
        evidence,
        shown,
        depth,
    )
}
