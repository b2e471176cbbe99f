//! What herd7 does to choose tests and to print their results, for runs that stand in for it.

use cat_runtime::description::Dialect;
use cat_text::settings::RunSettings;
use rustc_hash::FxHashMap;

use super::gather::Input;
use super::hash::hash;
use super::record::Answer;
use crate::datum::Width;
use crate::test::layout::Header;
use crate::{Observation, Outcome, Quantifier, State, Test, Value};

/// herd7's settings, where the model was given in its spelling of options.
#[derive(Clone, Debug, Default)]
pub(super) struct Herd7Mode {
    is_hexadecimal: bool,
    /// The only names to run, unless it is empty.
    wanted: Vec<String>,
    unwanted: Vec<String>,
}

impl Herd7Mode {
    /// The mode that these settings ask for, if they were given in herd7's spelling.
    pub fn of(settings: &RunSettings) -> Option<Self> {
        settings.as_herd7.then(|| Self {
            is_hexadecimal: settings.hexa == Some(true),
            wanted: settings.oknames.clone(),
            unwanted: settings.nonames.clone(),
        })
    }

    /// Leaves out the tests that `oknames` and `nonames` do. A file with no name in it stays, so
    /// that its error is reported.
    pub fn select(&self, inputs: &mut Vec<Input>) {
        if self.wanted.is_empty() && self.unwanted.is_empty() {
            return;
        }
        inputs.retain_mut(|input| {
            input.heading().is_none_or(|(_, name)| {
                (self.wanted.is_empty() || self.wanted.contains(&name))
                    && !self.unwanted.contains(&name)
            })
        });
    }

    /// Spells an answer as herd7 would. The test was read from the bytes `source`.
    pub fn respell(&self, answer: &mut Answer, outcome: &Outcome, test: &Test, source: &[u8]) {
        if answer.hash.is_none() {
            answer.hash = hash(test, source);
        }
        let spelling = Spelling {
            test,
            is_hexadecimal: self.is_hexadecimal,
            registers: mapping(test),
        };
        if spelling.is_hexadecimal || outcome.has_mixed_sizes() || !spelling.registers.is_empty() {
            answer.states = outcome.states().map(|it| spelling.state(it)).collect();
            answer.condition = spelling.condition(&answer.condition);
        }
    }
}

/// The observation under `-speedcheck`. herd7 7.58 takes it from the partial counts, and its
/// master branch says only what is known.
pub(super) fn partial_observation(outcome: &Outcome, test: &Test, dialect: Dialect) -> Observation {
    match (outcome.positive() + outcome.negative(), test.quantifier()) {
        _ if dialect != Dialect::Herd7Master => outcome.observation(),
        (0, Quantifier::Forall) => Observation::Always,
        (0, _) => Observation::Never,
        _ => Observation::Sometimes,
    }
}

/// The names that a line such as `Mapping=0:X1=r1, 1:X0=r0` gives to registers.
fn mapping(test: &Test) -> FxHashMap<String, String> {
    // Few tests have the line, and the others need not be read again.
    let header = test
        .text
        .contains("Mapping")
        .then(|| Header::read(&test.text));
    let mut lines = header.into_iter().flatten().flat_map(|it| it.info);
    let line = lines.find(|(key, _)| *key == "Mapping");
    let line = line.map_or("", |(_, line)| line.text).replace('=', " = ");
    let words: Vec<_> = line
        .split([',', ' ', '\t'])
        .filter(|it| !it.is_empty())
        .collect();
    let entry = |words: &[&str]| match *words {
        [old, "=", new] => Some((old.to_owned(), format!("{}:{new}", old.split_once(':')?.0))),
        _ => None,
    };
    words.windows(3).filter_map(entry).collect()
}

struct Spelling<'t> {
    test: &'t Test,
    is_hexadecimal: bool,
    registers: FxHashMap<String, String>,
}

impl Spelling<'_> {
    fn name<'n>(&'n self, name: &'n str) -> &'n str {
        self.registers.get(name).map_or(name, String::as_str)
    }

    /// A value, cut to a width. In hexadecimal a number has no sign, and so its width shows.
    fn value(&self, value: &Value, width: Width) -> String {
        match value {
            Value::Int(number) if self.is_hexadecimal => {
                format!("{:#x}", *number as u128 & (u128::MAX >> (128 - width.bits)))
            }
            Value::Int(number) if width.bits < 64 => width.extend(*number as i64).to_string(),
            Value::Array(elements) => {
                let elements: Vec<_> = elements.iter().map(|it| self.value(it, width)).collect();
                format!("{{{}}}", elements.join(","))
            }
            _ => value.to_string(),
        }
    }

    fn state(&self, state: State<'_>) -> String {
        let observed = &self.test.observed;
        let items = state.iter().zip(&observed.printed);
        let items = items.map(|((name, value), &item)| {
            let width = observed.slots[observed.items[item].slots.start].width;
            format!("{}={};", self.name(name), self.value(&value, width))
        });
        items.collect::<Vec<_>>().join(" ") + state.about_faults()
    }

    /// Numbers in a condition have the width of the machine.
    fn condition(&self, condition: &str) -> String {
        const PUNCTUATION: [char; 7] = [' ', '(', ')', '=', '{', ',', '}'];
        let respell = |piece: &str| {
            let word = piece.trim_end_matches(PUNCTUATION);
            let spelt = match word.parse() {
                Ok(number) => self.value(&Value::Int(number), self.test.language.word()),
                Err(_) => self.name(word).to_owned(),
            };
            spelt + &piece[word.len()..]
        };
        condition
            .split_inclusive(PUNCTUATION)
            .map(respell)
            .collect()
    }
}
