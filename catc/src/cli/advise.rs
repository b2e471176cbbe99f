//! `catc advise`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use cat_litmus::cli::{Input, Status, check_place_of_test, gather, json_record};
use cat_litmus::{Error, Test};
use cat_text::input::decode_verbatim;
use clap::{Args, ValueHint};
use jzon::JsonValue;

use super::failure::{Failure, Result};
use super::model::ModelOptions;
use super::operands::split_model;
use super::output;
use super::questions::{QueriedModel, SearchOptions};
use crate::advise::{Advice, Standing};
use crate::explain::clock;

#[derive(Args, Debug)]
#[command(
    override_usage = "catc advise [OPTIONS] [MODEL] <TEST>",
    after_help = "Exit status: 0 advice was given; 1 no ordering can help; 2 bad input; 3 a limit \
was reached, or a loop was cut."
)]
pub struct Advise {
    /// A model, if the test is not to get its architecture's bundled one; then the test, or - for
    /// standard input
    #[arg(required = true, value_name = "TEST", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Write the test with the first piece of advice applied
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// List at most N fixes
    #[arg(long, value_name = "N", default_value = "10")]
    fixes: NonZeroUsize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Advise {
    pub fn run(self) -> Result<Status> {
        let (model, tests) = split_model("advise", &self.paths)?;
        let inputs = gather(tests);
        let [input] = &inputs[..] else {
            let message = format!("advice is about one test, but {} are given", inputs.len());
            return Err(Failure::new(message));
        };
        if let Some(file) = &self.output {
            check_place_of_test(
                file,
                self.paths.iter().chain([&input.name().as_ref().into()]),
            )?;
        }
        let config = match model {
            Some(model) => self.options.config_for(model)?,
            None => self.options.config(),
        };
        let queried = QueriedModel::new(config, &self.search)?;
        let (started, mut object) = (Instant::now(), JsonValue::new_object());
        let answer = clock::within(queried.timeout, || {
            self.advise(input, &queried, &mut object)
        });
        let answer = answer.map_err(|error| error.in_file(&input.name()));
        if self.json {
            let error = answer.as_ref().err();
            output::print(&json_record(
                &input.name(),
                object,
                error,
                started.elapsed(),
            ))?;
        }
        Ok(answer?)
    }

    fn advise(
        &self,
        input: &Input,
        queried: &QueriedModel,
        object: &mut JsonValue,
    ) -> std::result::Result<Status, Error> {
        let (path, file) = (input.name(), decode_verbatim(input.bytes()?));
        let test = Test::parse(&file)?;
        let advice = Advice::new(queried.subject(&test)?, self.fixes.get())?;
        for warning in &advice.warnings {
            output::note(warning.clone().in_file(&path));
        }
        match self.json {
            true => advice.describe(object, &path, &file),
            false => output::print(&advice.text(&path, &file))?,
        }
        if let Some(place) = &self.output {
            match advice.first_applied(&file) {
                Some(text) => output::write(place, &text)?,
                None => output::note(format!(
                    "note: there is no fix to write to `{}`",
                    place.display()
                )),
            }
        }
        Ok(match advice.standing() {
            Standing::Given => Status::Answered,
            Standing::Hopeless => Status::Mismatch,
            Standing::Limited => Status::Limit,
        })
    }
}
