//! herd7's settings for running tests, which travel with a compiled model.
//!
//! A model's description holds them as text, by their keys in a `.cfg` file. Only this module
//! knows that spelling.

use std::time::Duration;

/// How tests are to be run. A field is `None` or empty unless its setting was given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RunSettings {
    /// Whether a test must be of the architecture that the model's header names.
    pub archcheck: Option<bool>,
    /// Whether a test's `filter` is obeyed.
    pub checkfilter: Option<bool>,
    /// Whether numbers are printed in hexadecimal.
    pub hexa: Option<bool>,
    /// In a mixed-size test, whether a value's first byte is its highest.
    pub is_big_endian: Option<bool>,
    /// In a mixed-size test, the bytes of a cell. `auto` is 0.
    pub machsize: Option<u8>,
    /// Which candidates are dropped before the model sees them.
    pub optace: Option<Optace>,
    /// Whether a search may stop once the verdict is known.
    pub speedcheck: Option<Speedcheck>,
    /// The time that one test may take.
    pub timeout: Option<Duration>,
    /// How many times a loop may repeat.
    pub unroll: Option<u32>,
    /// The names of the tests to leave out.
    pub nonames: Vec<String>,
    /// The names of the only tests to run.
    pub oknames: Vec<String>,
    /// Whether the options came in herd7's spelling, so that results must be printed as it does.
    pub as_herd7: bool,
}

/// herd7's `-optace`: which candidates are dropped before the model sees them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optace {
    /// None.
    False,
    /// Those where a read takes a later write of its own instruction. This is the default.
    Iico,
    /// Those that break coherence.
    True,
}

/// herd7's `-speedcheck`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speedcheck {
    /// Every execution is counted.
    False,
    /// The search stops once the verdict is known.
    True,
    /// As `True`.
    Fast,
}

const BOOLEANS: [(&str, bool); 2] = [("false", false), ("true", true)];
const ENDIAN: [(&str, bool); 2] = [("little", false), ("big", true)];
const MACHSIZE: [(&str, u8); 5] = [
    ("auto", 0),
    ("byte", 1),
    ("short", 2),
    ("word", 4),
    ("quad", 8),
];
const OPTACE: [(&str, Optace); 3] = [
    ("false", Optace::False),
    ("iico", Optace::Iico),
    ("true", Optace::True),
];
const SPEEDCHECK: [(&str, Speedcheck); 3] = [
    ("false", Speedcheck::False),
    ("true", Speedcheck::True),
    ("fast", Speedcheck::Fast),
];

/// The pair that stands for [`RunSettings::as_herd7`].
const AS_HERD7: (&str, &str) = ("output", "herd7");

impl RunSettings {
    /// The keys that [`Self::set`] takes.
    pub const KEYS: [&str; 11] = [
        "archcheck",
        "checkfilter",
        "hexa",
        "optace",
        "speedcheck",
        "timeout",
        "unroll",
        "nonames",
        "oknames",
        "endian",
        "machsize",
    ];

    /// Applies one setting. Lists of names add up. An error says what the key takes.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let word = &*value.to_lowercase();
        let names = value.split(',').map(str::trim).filter(|it| !it.is_empty());
        match key {
            "archcheck" => self.archcheck = Some(one_of(&BOOLEANS, word)?),
            "checkfilter" => self.checkfilter = Some(one_of(&BOOLEANS, word)?),
            "hexa" => self.hexa = Some(one_of(&BOOLEANS, word)?),
            "endian" => self.is_big_endian = Some(one_of(&ENDIAN, word)?),
            "machsize" => self.machsize = Some(one_of(&MACHSIZE, word)?),
            "optace" => self.optace = Some(one_of(&OPTACE, word)?),
            "speedcheck" => self.speedcheck = Some(one_of(&SPEEDCHECK, word)?),
            "timeout" if word == "none" => self.timeout = None,
            "timeout" => {
                let seconds = word.parse().ok();
                let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
                self.timeout = Some(time.ok_or("a number of seconds or `none`")?);
            }
            "unroll" => self.unroll = Some(word.parse().map_err(|_| "a number of iterations")?),
            "nonames" => self.nonames.extend(names.map(str::to_owned)),
            "oknames" => self.oknames.extend(names.map(str::to_owned)),
            _ => return Err("no value".to_owned()),
        }
        Ok(())
    }

    /// The settings among a description's pairs.
    pub fn from_pairs(pairs: &[(String, String)]) -> Self {
        let mut settings = Self::default();
        for (key, value) in pairs {
            settings.as_herd7 |= (&**key, &**value) == AS_HERD7;
            if Self::KEYS.contains(&&**key) {
                // The compiler has checked the value.
                let _ = settings.set(key, value);
            }
        }
        settings
    }

    /// The pairs for a description.
    pub fn to_pairs(&self) -> Vec<(String, String)> {
        let list = |names: &[String]| (!names.is_empty()).then(|| names.join(","));
        // These are in the order of `KEYS`.
        let values = [
            word_for(&BOOLEANS, self.archcheck),
            word_for(&BOOLEANS, self.checkfilter),
            word_for(&BOOLEANS, self.hexa),
            word_for(&OPTACE, self.optace),
            word_for(&SPEEDCHECK, self.speedcheck),
            self.timeout.map(|time| time.as_secs_f64().to_string()),
            self.unroll.map(|bound| bound.to_string()),
            list(&self.nonames),
            list(&self.oknames),
            word_for(&ENDIAN, self.is_big_endian),
            word_for(&MACHSIZE, self.machsize),
        ];
        let mut pairs = Vec::new();
        for (key, value) in Self::KEYS.into_iter().zip(values) {
            pairs.extend(value.map(|value| (key.to_owned(), value)));
        }
        if self.as_herd7 {
            pairs.push((AS_HERD7.0.to_owned(), AS_HERD7.1.to_owned()));
        }
        pairs
    }
}

/// The macro file for C tests that came with a model.
pub struct MacroFile<'a> {
    /// Its name, without a folder.
    pub name: &'a str,
    /// Its text.
    pub text: &'a str,
}

impl<'a> MacroFile<'a> {
    const KEYS: [&'static str; 2] = ["macros-file", "macros"];

    /// The file among a description's pairs.
    pub fn from_pairs(pairs: &'a [(String, String)]) -> Option<Self> {
        let find = |wanted| pairs.iter().rfind(|(key, _)| key == wanted);
        Some(Self {
            name: &find(Self::KEYS[0])?.1,
            text: &find(Self::KEYS[1])?.1,
        })
    }

    /// The pairs for a description.
    pub fn to_pairs(&self) -> [(String, String); 2] {
        [(Self::KEYS[0], self.name), (Self::KEYS[1], self.text)]
            .map(|(key, value)| (key.to_owned(), value.to_owned()))
    }
}

/// What `word` stands for, or else the words that there are.
pub fn one_of<T: Copy>(words: &[(&str, T)], word: &str) -> Result<T, String> {
    let found = words.iter().find(|(known, _)| *known == word);
    found.map(|&(_, meaning)| meaning).ok_or_else(|| {
        let known: Vec<_> = words.iter().map(|(known, _)| *known).collect();
        format!("`{}`", known.join("` or `"))
    })
}

fn word_for<T: Copy + PartialEq>(words: &[(&str, T)], value: Option<T>) -> Option<String> {
    let found = words.iter().find(|&&(_, meaning)| Some(meaning) == value);
    found.map(|&(word, _)| word.to_owned())
}

#[test]
fn every_setting_survives_its_pairs() {
    let values = [
        "false", "TRUE", "false", "iico", "fast", "1.5", "3", "a, b", "c", "big", "short",
    ];
    let mut settings = RunSettings {
        as_herd7: true,
        ..RunSettings::default()
    };
    for (key, value) in RunSettings::KEYS.into_iter().zip(values) {
        settings.set(key, value).unwrap();
    }
    let pairs = settings.to_pairs();
    assert_eq!(pairs.len(), values.len() + 1);
    assert_eq!(RunSettings::from_pairs(&pairs), settings);
}
