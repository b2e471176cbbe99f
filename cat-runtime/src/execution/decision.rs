//! A yes or no.

use std::fmt;

use super::Error;
use crate::Description;
use crate::description::{Check, Dialect};

/// Whether a model allows an execution, and with which flags. For why, ask for a
/// [`Verdict`](super::Verdict).
#[derive(Clone, Copy)]
pub struct Decision<'e> {
    model: &'e Description,
    /// A check for each flag that is raised, in the order of their names. None if it is forbidden.
    flags: Option<&'e [usize]>,
}

impl<'e> Decision<'e> {
    /// The decision on an execution that raises some flags, or that is forbidden.
    ///
    /// An error if it rests on an `rmw` that the model's library has built wrongly.
    #[inline(always)]
    pub(super) fn new(
        model: &'e Description,
        raised: Option<&'e mut [usize]>,
    ) -> Result<Self, Error> {
        let flags = match raised {
            Some(raised) if !raised.is_empty() => Some(tidy(model, raised)?),
            none => none.map(|_| &[][..]),
        };
        Ok(Self { model, flags })
    }

    /// Whether the model allows the execution. One that raises flags is still allowed.
    #[inline]
    pub fn is_allowed(&self) -> bool {
        self.flags.is_some()
    }

    /// Whether any flag is raised, as by a data race.
    #[inline]
    pub fn has_flags(&self) -> bool {
        self.flags.is_some_and(|flags| !flags.is_empty())
    }

    /// The names of the flags that are raised, sorted. A forbidden execution raises none.
    pub fn flags(&self) -> impl Iterator<Item = &'e str> + use<'e> {
        let (checks, flags) = (&self.model.checks, self.flags.unwrap_or_default());
        flags.iter().map(|&check| checks[check].name.as_str())
    }
}

/// Sorts flags by name, and keeps one of each.
fn tidy<'r>(model: &Description, raised: &'r mut [usize]) -> Result<&'r [usize], Error> {
    let mut kept = 0;
    for next in 0..raised.len() {
        let flag = &model.checks[raised[next]];
        if flag.name == Check::MISSING_RMW {
            // Where `rmw` is predefined, a model that narrows it means to.
            if model.dialect != Dialect::Herd7_58 {
                return Err(Error::MissingRmw(flag.place.clone()));
            }
        } else if let Err(position) =
            raised[..kept].binary_search_by(|&other| model.checks[other].name.cmp(&flag.name))
        {
            raised[kept] = raised[next];
            (position..kept)
                .rev()
                .for_each(|at| raised.swap(at, at + 1));
            kept += 1;
        }
    }
    Ok(&raised[..kept])
}

impl fmt::Debug for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decision")
            .field("is_allowed", &self.is_allowed())
            .field("flags", &self.flags().collect::<Vec<_>>())
            .finish()
    }
}
