//! herd7's block of results for one test.

use std::fmt;

use cat_text::sort::sort_by;

use crate::Quantifier;

/// The flag of `undefined_unless`.
pub(crate) const UNDEFINED_FLAG: &str = "*undef*";

/// All that a block says, apart from its states.
pub(crate) struct Block<'a> {
    pub name: &'a str,
    pub quantifier: Quantifier,
    pub condition: &'a str,
    pub observation: &'a str,
    pub positive: u64,
    pub negative: u64,
    pub flags: &'a [String],
    pub cut: bool,
    pub seconds: f64,
    pub hash: Option<&'a str>,
}

impl Block<'_> {
    pub fn holds(&self) -> bool {
        match self.quantifier {
            Quantifier::Exists => self.positive > 0,
            Quantifier::NotExists => self.positive == 0,
            Quantifier::Forall => self.negative == 0,
        }
    }

    /// `Ok`, `No` or `Undef`.
    pub fn verdict(&self) -> &'static str {
        match self.holds() {
            _ if self.flags.iter().any(|flag| flag == UNDEFINED_FLAG) => "Undef",
            true => "Ok",
            false => "No",
        }
    }

    /// Writes the block, without the empty line that follows it in a log.
    pub fn write(
        &self,
        states: impl ExactSizeIterator<Item: AsRef<str>>,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        let Self {
            name,
            positive,
            negative,
            ..
        } = *self;
        let (claim, witnesses) = match self.quantifier {
            Quantifier::Exists => ("Allowed", (positive, negative)),
            Quantifier::NotExists => ("Forbidden", (negative, positive)),
            Quantifier::Forall => ("Required", (positive, negative)),
        };
        writeln!(out, "Test {name} {claim}\nStates {}", states.len())?;
        for state in states {
            out.write_str(state.as_ref())?;
            out.write_char('\n')?;
        }
        writeln!(
            out,
            "{}{}",
            if self.cut { "Loop " } else { "" },
            self.verdict()
        )?;
        writeln!(
            out,
            "Witnesses\nPositive: {} Negative: {}",
            witnesses.0, witnesses.1
        )?;
        for flag in self.flags {
            writeln!(out, "Flag {flag}")?;
        }
        writeln!(out, "Condition {}", self.condition)?;
        writeln!(
            out,
            "Observation {name} {} {positive} {negative}",
            self.observation
        )?;
        let hundredths = (self.seconds * 100.0).round() as u64;
        writeln!(
            out,
            "Time {name} {}.{:02}",
            hundredths / 100,
            hundredths % 100
        )?;
        self.hash
            .map_or(Ok(()), |hash| writeln!(out, "Hash={hash}"))
    }
}

/// Puts flags in the order of a block, each once.
pub(crate) fn sort_flags(flags: &mut Vec<String>) {
    sort_by(flags, |a, b| {
        (a != UNDEFINED_FLAG, a).cmp(&(b != UNDEFINED_FLAG, b))
    });
    flags.dedup();
}
