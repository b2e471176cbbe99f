//! Puts the end of a search into words, and into JSON.

use cat_text::wording::plural;
use jzon::{JsonValue, object};

use super::search::{Conclusion, Coverage, Report};

/// The version of the JSON object.
const FORMAT: u32 = 1;

impl Conclusion {
    /// `why` compares the models on the test, if there is one.
    pub fn text(&self, why: &str) -> String {
        let Self::Searched(report) = self else {
            return "The models are equal: they compile to the same IR.\n".to_owned();
        };
        let is_complete = report.coverage.iter().all(|it| it.open.is_empty());
        let stop = if report.has_timed_out {
            " before the time ran out"
        } else {
            ""
        };
        let lines = match &report.found {
            Some((test, events)) => {
                let mut lines = vec![test.to_string()];
                let found = format!(
                    "The models differ on this test of {}",
                    plural(*events as u64, "event")
                );
                if is_complete {
                    let open = report.others.iter().filter(|it| it.1 + 1 < *events);
                    let proviso = match Vec::from_iter(open.map(|it| &*it.0))[..] {
                        [] => String::new(),
                        ref languages => format!(", unless it is in {}", list(languages, "or")),
                    };
                    lines.push(format!(
                        "{found}. The search found that none smaller will do{proviso}."
                    ));
                } else {
                    let language = &report.language;
                    lines.push(format!(
                        "{found}. None smaller was found{stop}. In {language}, the search covered:"
                    ));
                    lines.extend(report.sizes());
                }
                lines.push(why.trim_end().to_owned());
                lines
            }
            None => {
                let heading = format!("No difference was found{stop}. The search covered:");
                let caveat = "The models may still differ on any other test.".to_owned();
                [
                    vec![heading],
                    report.sizes(),
                    report.alphabet(),
                    vec![caveat],
                ]
                .concat()
            }
        };
        lines.join("\n") + "\n"
    }

    pub fn json(&self, why: &str) -> JsonValue {
        let Self::Searched(report) = self else {
            return object! { format: FORMAT, result: "equal" };
        };
        let size = |it: &Coverage| object! { events: it.events, covered: it.covered.clone(), open: it.open.clone() };
        let mut json = object! {
            format: FORMAT,
            result: if report.found.is_some() { "found" } else { "none" },
            language: report.language.clone(),
            timed_out: report.has_timed_out,
            coverage: Vec::from_iter(report.coverage.iter().map(size)),
            instructions: report.instructions.clone(),
            dependencies: report.dependencies.clone(),
            untried_macros: report.untried_macros.clone(),
        };
        for (language, events) in &report.others {
            json["other_languages"][language] = (*events).into();
        }
        if let Some((test, events)) = &report.found {
            json["test"] = test.to_string().into();
            json["events"] = (*events).into();
            json["explanation"] = why.into();
        }
        json
    }
}

impl Report {
    /// A line for the sizes that are covered whole, and one for each other.
    fn sizes(&self) -> Vec<String> {
        let whole = Coverage::whole(&self.coverage);
        let first =
            (whole > 0).then(|| format!("  all tests of up to {}", plural(whole as u64, "event")));
        let others = self.coverage[whole..].iter().map(|it| {
            let which = match (&it.covered[..], &it.open[..]) {
                (_, []) => "all".to_owned(),
                ([], _) => "some, but no shape in full".to_owned(),
                (covered, open) if covered.len() < open.len() => {
                    format!("all with threads of {}", lengths(covered))
                }
                (_, open) => format!("all but those with threads of {}", lengths(open)),
            };
            format!("  of {}, {which}", plural(it.events as u64, "event"))
        });
        first.into_iter().chain(others).collect()
    }

    fn alphabet(&self) -> Vec<String> {
        let dependencies = match &self.dependencies[..] {
            [] => "no dependencies".to_owned(),
            kinds => format!("{} dependencies", list(kinds, "and")),
        };
        let language = &self.language;
        let heading = format!(
            "Those are straight-line {language} tests, with {dependencies} and these instructions:"
        );
        let each = self.instructions.iter().map(|it| format!("  {it}"));
        let others = self
            .others
            .iter()
            .filter(|it| it.1 > 0)
            .map(|(it, events)| format!("{it} {events}"));
        let others = Vec::from_iter(others).join(", ");
        let others = (!others.is_empty())
            .then(|| format!("In other languages, it covered up to so many events: {others}."));
        let shortcut = (self.follows_registers && !self.dependencies.is_empty()).then(|| {
            "It took each dependency as one step of `rf-reg`, without the instructions that compute it.".to_owned()
        });
        let untried = self.untried_macros.join(", ");
        let untried = (!untried.is_empty()).then(|| {
            format!("The macro files also differ in these, which it did not try: {untried}.")
        });
        [heading]
            .into_iter()
            .chain(each)
            .chain(shortcut)
            .chain(untried)
            .chain(others)
            .collect()
    }
}

/// Such as `a, b and c`.
fn list(words: &[&str], conjunction: &str) -> String {
    match words.split_last() {
        None | Some((_, [])) => words.concat(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// Such as `4+3, 3+2+2`.
fn lengths(shapes: &[Vec<usize>]) -> String {
    let sum = |shape: &Vec<usize>| Vec::from_iter(shape.iter().map(usize::to_string)).join("+");
    Vec::from_iter(shapes.iter().map(sum)).join(", ")
}
