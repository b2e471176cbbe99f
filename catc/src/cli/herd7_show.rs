//! `catc herd7 -show ... -o DIR`: a DOT file for each test, with a graph for each execution.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use cat_compiler::ir::NodeId;
use cat_compiler::options;
use cat_litmus::cli::{self, Judge, Judges, RunArgs, Status};
use cat_litmus::{Error, EventKind, Execution, Options, Outcome, Quantifier, Test};

use super::choice::Chooser;
use super::failure::{Failure, Result};
use super::output;
use crate::explain::{NodeSource, NodeValues, Snapshot, WrittenModel};
use crate::picture::Picture;
use crate::{Config, Dialect};

/// The most executions of one test that are drawn, unless `-nshow` says otherwise.
const MAX_GRAPHS: usize = 10_000;

/// Answers tests as `catc herd7` does, and draws them in `folder`.
pub fn run(
    config: Config,
    mut arguments: RunArgs,
    tests: &[PathBuf],
    folder: &str,
) -> Result<Status> {
    let folder = (folder != "-").then(|| Path::new(folder));
    match folder {
        Some(folder) if !folder.is_dir() => {
            return Err(Failure::new(format!(
                "`-o` names `{}`, which is not a folder",
                folder.display()
            )));
        }
        Some(_) => {}
        // Each test's graphs come just before its block.
        None => arguments.jobs = Some(std::num::NonZeroUsize::MIN),
    }
    arguments.default_to(&config.options.run);
    let settings = config.options.drawing.clone();
    let drawing = Drawing::new(&settings, folder)?;
    let chooser = Chooser::new(config)?;
    let answer = |test: &Test, path: &str, options: &Options| {
        drawing.answer(chooser.written_for(test)?, test, path, options)
    };
    let judges = DrawingJudges {
        judge: Judge::Other("herd7", &answer),
        chooser: &chooser,
    };
    Ok(cli::run(&arguments, tests, &judges))
}

/// The judge that draws, and the models behind it.
struct DrawingJudges<'a> {
    judge: Judge<'a>,
    chooser: &'a Chooser,
}

impl Judges for DrawingJudges<'_> {
    fn judge(&self, _: &Test) -> std::result::Result<Judge<'_>, Error> {
        Ok(self.judge)
    }

    fn dialect(&self, test: &Test) -> Dialect {
        self.chooser.dialect(test)
    }
}

/// herd7's settings for pictures.
struct Drawing<'a> {
    settings: &'a options::DrawingSettings,
    /// Without one, the graphs go to standard output.
    folder: Option<&'a Path>,
    show: &'a str,
    events: &'a str,
    limit: Option<usize>,
}

impl<'a> Drawing<'a> {
    fn new(settings: &'a options::DrawingSettings, folder: Option<&'a Path>) -> Result<Self> {
        let one_of = |key, words: &[&'a str]| match settings.last(key) {
            None => Ok(words[0]),
            Some(word) if words.contains(&word) => Ok(word),
            Some(word) => Err(Failure::new(format!(
                "`{key}` takes `{}`, not `{word}`",
                words.join("` or `")
            ))),
        };
        let number = |text: &str| {
            text.parse()
                .map_err(|_| Failure::new(format!("`nshow` takes a number, not `{text}`")))
        };
        let only_one = (one_of("showone", &["false", "true"])? == "true").then_some(1);
        Ok(Self {
            settings,
            folder,
            show: one_of("show", &["none", "prop", "neg", "all", "cond", "wit"])?,
            events: one_of("showevents", &["noregs", "all", "mem", "memf"])?,
            limit: settings.last("nshow").map(number).transpose()?.or(only_one),
        })
    }

    fn answer(
        &self,
        written: &WrittenModel,
        test: &Test,
        path: &str,
        options: &Options,
    ) -> std::result::Result<Outcome, Error> {
        let shown = written
            .ir
            .shown
            .iter()
            .filter(|shown| self.draws(written, &shown.name));
        let relations: Vec<_> = shown.map(|shown| (&*shown.name, shown.node)).collect();
        let roots: Vec<_> = relations.iter().map(|&(_, node)| node).collect();
        let (mut graphs, mut count) = (String::new(), 0);
        let outcome = written.whole_with(&roots).visit(test, options, |reading| {
            if self.selects(test, reading.execution) {
                if count < self.limit.unwrap_or(MAX_GRAPHS) {
                    graphs += &self.graph(written, test, &relations, reading);
                }
                count += 1;
            }
            ControlFlow::Continue(())
        })?;
        if self.limit.is_none() && count > MAX_GRAPHS {
            output::note(format!(
                "note: {path}: only {MAX_GRAPHS} of {count} executions are drawn; `-nshow` sets how many"
            ));
        }
        let stem = Path::new(path)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let suffix = self.settings.last("suffix").unwrap_or_default();
        match self.folder {
            Some(folder) => output::write(&folder.join(format!("{stem}{suffix}.dot")), &graphs)?,
            None => output::print(&format!(
                "\nDOTBEGIN {stem}\nDOTCOM dot\n{graphs}\nDOTEND {stem}\n"
            ))?,
        }
        Ok(outcome)
    }

    fn selects(&self, test: &Test, execution: &mut Execution) -> bool {
        if let Some(flag) = self.settings.last("showflag") {
            return execution.flags().iter().any(|raised| raised == flag);
        }
        let satisfies = execution.state().satisfies();
        match (self.show, test.quantifier()) {
            ("none", _) => false,
            ("all", _) => true,
            ("neg", _) | ("cond", Quantifier::NotExists) | ("wit", Quantifier::Forall) => {
                !satisfies
            }
            _ => satisfies,
        }
    }

    fn is_off(&self, key: &str) -> bool {
        self.settings.last(key) == Some("false")
    }

    fn draws(&self, written: &WrittenModel, name: &str) -> bool {
        !self.settings.listed("unshow").any(|hidden| hidden == name)
            && !written.ir.unshown.iter().any(|hidden| **hidden == *name)
    }

    fn shows(&self, snapshot: &Snapshot, event: usize) -> bool {
        use EventKind::*;
        let event = &snapshot.events[event];
        match (event.kind, self.events) {
            _ if event.thread.is_none() => !self.is_off("showinitwrites"),
            (Read | Write | ReadModifyWrite | Lock, _) | (_, "all") | (Fence, "memf") => true,
            (RegisterRead | RegisterWrite, _) | (_, "mem" | "memf") => false,
            _ => true,
        }
    }

    fn graph(
        &self,
        written: &WrittenModel,
        test: &Test,
        relations: &[(&str, NodeId)],
        reading: &mut NodeValues,
    ) -> String {
        let snapshot = reading.snapshot();
        let caption = [format!("Test {}", test.name()), snapshot.state.clone()];
        let mut picture = Picture::new(&caption, &snapshot, |event| self.shows(&snapshot, event));
        let is_raw = |name| self.settings.listed("showraw").any(|raw| raw == name);
        for (name, relation) in [("po", &snapshot.po), ("rf", &snapshot.rf)] {
            let is_replaced = relations.iter().any(|&(shown, _)| shown == name);
            if self.draws(written, name) && !is_replaced && !(name == "po" && self.is_off("showpo"))
            {
                picture.draw(name, relation, is_raw(name));
            }
        }
        for &(name, node) in relations {
            if let Some(relation) = reading.relation(node) {
                picture.draw(name, &relation, is_raw(name));
            }
        }
        picture.dot()
    }
}
