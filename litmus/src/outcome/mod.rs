//! The answer to a test.

pub(crate) mod block;
mod packed;
pub(crate) mod states;
mod value;

use std::fmt;
use std::time::Duration;

use crate::{Quantifier, Test, Warning};
use block::Block;
use packed::{unpack, unpack_faults};
use states::{Count, StateList, StateSet};
pub use value::Value;

/// The final states that a model allows for a test, and how often its condition holds.
///
/// It prints as herd7's block.
#[derive(Clone, Debug)]
pub struct Outcome {
    name: String,
    quantifier: Quantifier,
    condition: String,
    hash: Option<String>,
    items: Vec<ItemName>,
    states: StateList,
    positive: u64,
    negative: u64,
    pub(crate) flags: Vec<String>,
    pub(crate) cut: bool,
    pub(crate) complete: bool,
    pub(crate) is_mixed: bool,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) stats: Stats,
    pub(crate) elapsed: Duration,
}

/// How an item of a state is spelt.
#[derive(Clone, Debug)]
pub(crate) struct ItemName {
    name: String,
    /// The length of an array.
    elements: Option<usize>,
}

impl ItemName {
    /// The items of a test's states.
    pub fn list(test: &Test) -> Vec<Self> {
        let items = test
            .observed
            .printed
            .iter()
            .map(|&item| &test.observed.items[item]);
        items
            .map(|item| Self {
                name: item.name.clone(),
                elements: item.is_array.then_some(item.slots.len()),
            })
            .collect()
    }

    /// Takes this item's value off a packed state.
    #[inline]
    fn unpack(&self, packed: &mut &[u8]) -> Option<Value> {
        match self.elements {
            None => unpack(packed),
            Some(length) => Some(Value::Array(
                (0..length).map_while(|_| unpack(packed)).collect(),
            )),
        }
    }

    /// Writes this item's part of a line.
    fn write(&self, is_first: bool, value: &Value, out: &mut impl fmt::Write) -> fmt::Result {
        if !is_first {
            out.write_char(' ')?;
        }
        out.write_str(&self.name)?;
        out.write_char('=')?;
        match *value {
            Value::Int(digit @ 0..10) => out.write_char(char::from(b'0' + digit as u8))?,
            _ => write!(out, "{value}")?,
        }
        out.write_char(';')
    }
}

/// How often a test's proposition holds in the allowed executions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Observation {
    /// In none; there may be no execution at all.
    Never,
    /// In some but not all.
    Sometimes,
    /// In all, and there is at least one.
    Always,
}

/// Where a search spent its effort. The figures vary with the number of threads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The choices that were tried to find the paths, on a test that has too many to try them all.
    pub followed: u64,
    /// The paths that the model was asked about.
    pub paths: u64,
    /// The whole candidates that the model judged.
    pub tried: u64,
    /// For each of the model's checks, the whole candidates that it rejected.
    pub rejected: Vec<u64>,
    /// For each of the model's checks, the partial candidates that it rejected.
    pub pruned: Vec<u64>,
}

impl Stats {
    /// The whole candidates that no check rejected.
    #[cfg(feature = "cli")]
    pub fn allowed(&self) -> u64 {
        self.tried.saturating_sub(self.rejected.iter().sum())
    }
}

/// A final state. It prints as a line of herd7's block.
#[derive(Clone, Copy)]
pub struct State<'a> {
    pub(crate) items: &'a [ItemName],
    pub(crate) packed: &'a [u8],
    pub(crate) count: Count,
}

impl Outcome {
    /// The outcome with these states, and no flags.
    pub(crate) fn new(test: &Test, states: StateSet) -> Self {
        let states = states.into_sorted();
        let total = |satisfies| {
            states
                .iter()
                .filter(|(_, count)| count.satisfies == satisfies)
                .map(|(_, count)| count.executions)
                .sum()
        };
        Self {
            name: test.name().to_owned(),
            quantifier: test.quantifier,
            condition: test.condition(),
            hash: test.hash.clone(),
            items: ItemName::list(test),
            positive: total(true),
            negative: total(false),
            states,
            flags: Vec::new(),
            cut: false,
            complete: true,
            is_mixed: false,
            warnings: Vec::new(),
            stats: Stats::default(),
            elapsed: Duration::ZERO,
        }
    }

    /// The test's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The distinct final states, in the order of the block.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State<'_>> {
        self.states.iter().map(|(packed, count)| State {
            items: &self.items,
            packed,
            count,
        })
    }

    /// The states as they print. Sorted states mostly begin as the one before, so each line is
    /// spelt only from the first item that differs.
    pub(crate) fn lines(&self) -> impl ExactSizeIterator<Item = String> {
        let (mut line, mut previous) = (String::new(), &[][..]);
        // For each item, where it ends in `previous` and in `line`.
        let mut ends: Vec<(usize, usize)> = Vec::with_capacity(self.items.len());
        self.states.iter().map(move |(packed, _)| {
            let pairs = packed.iter().zip(std::mem::replace(&mut previous, packed));
            let shared = pairs.take_while(|(a, b)| a == b).count();
            while ends.pop_if(|&mut (end, _)| end > shared).is_some() {}
            let (packed_end, line_end) = ends.last().copied().unwrap_or_default();
            let mut rest = &packed[packed_end..];
            line.truncate(line_end);
            while let Some(item) = self.items.get(ends.len())
                && let Some(value) = item.unpack(&mut rest)
            {
                // Writing to a `String` cannot fail.
                let _ = item.write(ends.is_empty(), &value, &mut line);
                ends.push((packed.len() - rest.len(), line.len()));
            }
            [&line, unpack_faults(rest)].concat()
        })
    }

    /// The number of allowed executions in which the proposition holds, whatever the quantifier.
    /// Under `~exists`, the block prints it as `Negative`.
    pub fn positive(&self) -> u64 {
        self.positive
    }

    /// The number of allowed executions in which it does not.
    pub fn negative(&self) -> u64 {
        self.negative
    }

    /// Whether the proposition holds never, sometimes or always.
    pub fn observation(&self) -> Observation {
        Observation::of(self.positive, self.negative)
    }

    /// Whether the condition, with its quantifier, is true.
    pub fn condition_holds(&self) -> bool {
        self.block().holds()
    }

    /// The flags that allowed executions raise. `undefined_unless` raises `*undef*`.
    pub fn flags(&self) -> &[String] {
        &self.flags
    }

    /// Whether the unrolling bound left executions out: herd7's `Loop`.
    pub fn is_cut(&self) -> bool {
        self.cut
    }

    /// Whether every allowed execution was counted, rather than only those that were asked for.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Whether the test was run with mixed sizes.
    pub fn has_mixed_sizes(&self) -> bool {
        self.is_mixed
    }

    /// What is doubtful about the test, such as a misspelt register in its condition.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Where the search spent its effort.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// How long the run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    pub(crate) fn block(&self) -> Block<'_> {
        Block {
            name: &self.name,
            quantifier: self.quantifier,
            condition: &self.condition,
            observation: self.observation().word(),
            positive: self.positive,
            negative: self.negative,
            flags: &self.flags,
            cut: self.cut,
            seconds: self.elapsed.as_secs_f64(),
            hash: self.hash.as_deref(),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.block().write(self.lines(), f)
    }
}

impl Observation {
    pub(crate) fn of(positive: u64, negative: u64) -> Self {
        match (positive, negative) {
            (0, _) => Self::Never,
            (_, 0) => Self::Always,
            _ => Self::Sometimes,
        }
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Never => "Never",
            Self::Sometimes => "Sometimes",
            Self::Always => "Always",
        }
    }
}

impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl<'a> State<'a> {
    /// Each item, spelt as `0:r1` or `[x]`, with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let mut packed = self.packed;
        (self.items.iter()).map_while(move |item| Some((&*item.name, item.unpack(&mut packed)?)))
    }

    /// The value of an item, such as `0:r1`, `x` or `[x]`, if the state lists it.
    pub fn get(&self, item: &str) -> Option<Value> {
        let matches = |name: &str| {
            name == item
                || name
                    .strip_prefix('[')
                    .and_then(|name| name.strip_suffix(']'))
                    == Some(item)
        };
        self.iter()
            .find(|(name, _)| matches(name))
            .map(|(_, value)| value)
    }

    /// The faults that happen and that the test asks about, each as in `P0:L0,x,TagCheck`.
    pub fn faults(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let words = self.about_faults().split(' ');
        words.filter_map(|word| word.strip_prefix("Fault(")?.strip_suffix(");"))
    }

    /// What its line has after the items.
    pub(crate) fn about_faults(&self) -> &'a str {
        let mut rest = self.packed;
        self.items
            .iter()
            .for_each(|item| drop(item.unpack(&mut rest)));
        unpack_faults(rest)
    }

    /// Whether the test's proposition holds in this state.
    pub fn satisfies(&self) -> bool {
        self.count.satisfies
    }

    /// How many allowed executions end in this state; during a visit, how many so far.
    pub fn executions(&self) -> u64 {
        self.count.executions
    }
}

impl fmt::Display for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, (item, (_, value))) in self.items.iter().zip(self.iter()).enumerate() {
            item.write(position == 0, &value, f)?;
        }
        f.write_str(self.about_faults())
    }
}

impl fmt::Debug for State<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
