//! Asks the model for any one execution on a path, as a survey does.

use std::ops::ControlFlow;

use cat_runtime::search::{self, Tally};
use cat_runtime::{Evaluator, EventId};

use super::{Explorer, model_error};
use crate::datum::{Base, Datum};
use crate::error::Error;
use crate::paths::Path;
use crate::test::proposition::Proposition;
use crate::values::Valuation;

/// A search for one execution.
pub(super) struct Probe<'a> {
    filter: Option<&'a Proposition>,
    found: Option<InvalidAccesses>,
}

/// An execution's invalid accesses, with their addresses.
type InvalidAccesses = Vec<(EventId, Datum)>;

impl<'a> Explorer<'a, '_> {
    /// Looks on the current path for an execution that the model allows, and that the filter may
    /// keep.
    pub fn probe(
        &mut self,
        filter: Option<&'a Proposition>,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<InvalidAccesses>, Error> {
        if !self.valuation.take(&self.path, &[]) {
            return Ok(None);
        }
        let _deadline = self.job.deadline().impose();
        let mut options = search::Options::default();
        options.plain = self.job.options.plain;
        self.probe = Some(Probe {
            filter,
            found: None,
        });
        let result = evaluator.search(self, &options, &mut Tally::default());
        let found = self.probe.take().and_then(|probe| probe.found);
        self.findings.error.take().map_or(Ok(()), Err)?;
        self.job.deadline().check()?;
        result.map(|_| found).map_err(model_error)
    }
}

impl Probe<'_> {
    #[inline(never)]
    pub fn offer(&mut self, path: &Path<'_>, valuation: &Valuation<'_>) -> ControlFlow<()> {
        let observed = &path.unfolding.test.observed;
        // What an invalid load gives could be anything.
        let value = |slot| Some(valuation.slot(slot)).filter(|datum| datum.base != Base::Undefined);
        if (self.filter).is_some_and(|filter| filter.holds(observed, &value) == Some(false)) {
            return ControlFlow::Continue(());
        }
        // An undefined address may come from the invalid load itself, round a cycle. If it comes
        // from an undefined operation, the search proper reports that.
        let with_address = |access: EventId| {
            let entry = &path.events[access];
            let address = valuation.address(entry)?;
            (address.base != Base::Undefined || !entry.record.has_computed_address())
                .then_some((access, address))
        };
        let invalid: Vec<_> = path.invalid_accesses().filter_map(with_address).collect();
        if invalid.is_empty() && path.invalid_accesses().next().is_some() {
            return ControlFlow::Continue(());
        }
        self.found = Some(invalid);
        ControlFlow::Break(())
    }
}
