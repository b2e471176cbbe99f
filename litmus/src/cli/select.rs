//! Picks out the tests of some architectures, as herdtools' `mselect7` does.

use super::Input;
use crate::lang::{self, LANGUAGES};
use crate::{Error, ErrorKind};

/// The first words of the tests that herd7 reads, beyond catc's own languages.
const OTHER_ARCHITECTURES: [&str; 4] = ["ASL", "Bell", "CPP", "Java"];

/// The architectures whose tests are wanted. With none, all tests are.
#[derive(Debug, Default)]
pub struct Selection(Vec<&'static str>);

fn canonical(architecture: &str) -> &str {
    lang::named(architecture).map_or(architecture, |language| language.name())
}

impl Selection {
    /// Adds an architecture, which is named by the first word of its tests.
    pub fn add(&mut self, name: &str) -> Result<(), Error> {
        let own = LANGUAGES.iter().map(|language| language.name());
        let known: Vec<_> = own.chain(OTHER_ARCHITECTURES).collect();
        let Some(architecture) = known.iter().find(|&&known| known == name) else {
            let error = Error::new(ErrorKind::Invalid, format!("unknown architecture `{name}`"));
            return Err(error.with_help(format!("`-arch` takes one of {}", known.join(", "))));
        };
        self.0.push(canonical(architecture));
        Ok(())
    }

    /// Whether a test is wanted. It is an error if it would be, but is malformed. A test that
    /// only needs more than catc has is selected, since another tool may be about to run it.
    pub fn admits(&self, input: &mut Input) -> Result<bool, Error> {
        if let Some((word, _)) = input.heading() {
            if !self.0.is_empty() && !self.0.contains(&canonical(&word)) {
                return Ok(false);
            }
            if lang::named(&word).is_none() && OTHER_ARCHITECTURES.contains(&&*word) {
                return Ok(true);
            }
        }
        match input.parse() {
            Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
            _ => Ok(true),
        }
    }
}
