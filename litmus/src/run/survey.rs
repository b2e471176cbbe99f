//! Searches the paths that count for nothing: those with an invalid access, with accesses of mixed
//! sizes, or past the unrolling bound. What the model allows there is an error or a warning.

use std::ops::ControlFlow;

use cat_runtime::{Evaluator, EventId};

use super::explorer::Explorer;
use super::job::Job;
use crate::datum::{Base, Datum};
use crate::error::{Error, ErrorKind, Warning};
use crate::paths::{Entry, Path, Placement, Product, Unfolding, needs_mixed_sizes};
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::path::{Kind, Operand, Record};
use crate::values::Valuation;

/// The condition never narrows a survey, so that no goal hides what it finds.
pub(super) struct Survey<'a> {
    pub job: &'a Job<'a>,
    pub filter: Option<&'a Proposition>,
}

impl<'a> Survey<'a> {
    /// Fails if an allowed execution makes an invalid access, or warns where herd7 only drops it.
    pub fn check_addresses(&self, evaluator: &mut Evaluator<'_>) -> Result<Option<Warning>, Error> {
        let unfolding = self.job.unfolding;
        let is_invalid = |thread, placement: &Placement| {
            let past_cut = unfolding.thread_path(thread, placement).past_cut;
            (placement.invalid_access).is_some_and(|access| past_cut.is_none_or(|cut| access < cut))
        };
        if self.threads_with(is_invalid).next().is_none() {
            return Ok(None);
        }
        let (mut explorer, mut warning) = (Explorer::new(self.job, None, None), None);
        self.for_each_path(is_invalid, |placements| {
            explorer.path.take(placements)?;
            let path = &explorer.path;
            if warning.is_some() && !path.invalid_accesses().any(|it| is_fatal(path, it, None)) {
                return Ok(ControlFlow::Continue(()));
            }
            for (access, address) in explorer.probe(self.filter, evaluator)?.unwrap_or_default() {
                let path = &explorer.path;
                let error = describe(unfolding, path.events[access], address);
                if is_fatal(path, access, Some(address))
                    || error.kind() == ErrorKind::Unsupported && !is_cut(path)
                {
                    return Err(error);
                }
                let help = "as in herd7, the executions that do so are left out";
                warning.get_or_insert(error.with_help(help).into_omission());
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(warning)
    }

    /// Fails if an allowed execution has accesses of mixed sizes.
    pub fn check_sizes(&self, evaluator: &mut Evaluator<'_>) -> Result<(), Error> {
        let unfolding = self.job.unfolding;
        if !unfolding.misfits.mixed {
            return Ok(());
        }
        // The filter is left out: the values on such a path are not the true ones.
        let paths = Product::new(unfolding, |thread, placement| {
            unfolding.is_whole(thread, placement)
        })?;
        let mut explorer = Explorer::new(self.job, None, None);
        for number in 0..paths.count {
            self.job.deadline().check()?;
            explorer.path.take(paths.path(number))?;
            if let Some(error) = explorer.path.mixed_size_access()
                && explorer.probe(None, evaluator)?.is_some()
            {
                return Err(error);
            }
        }
        Ok(())
    }

    /// A loop at which the bound cuts a candidate. As in herd7, the model has no say.
    pub fn cut_loop(&self) -> Result<Option<Span>, Error> {
        let (unfolding, deadline) = (self.job.unfolding, self.job.deadline());
        let is_cut =
            |thread, placement: &Placement| unfolding.thread_path(thread, placement).cut.is_some();
        if self.threads_with(is_cut).next().is_none() {
            return Ok(None);
        }
        let demand = self.filter.map(|filter| (filter, true));
        let mut valuation = Valuation::new(unfolding, self.job.reads_own_write);
        let (mut path, mut cut) = (Path::new(unfolding, false), None);
        self.for_each_path(is_cut, |placements| {
            path.take(placements)?;
            if path.invalid_accesses().next().is_none()
                && valuation.take(&path, demand.as_slice())
                && valuation.has_candidate(&mut || deadline.check().is_ok())
            {
                cut = path
                    .threads
                    .iter()
                    .find_map(|thread_part| thread_part.thread_path.cut);
                return Ok(ControlFlow::Break(()));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(cut)
    }

    /// The threads that have a wanted placement.
    fn threads_with(
        &self,
        is_wanted: impl Fn(usize, &Placement) -> bool,
    ) -> impl Iterator<Item = usize> {
        let placements = &self.job.unfolding.placements;
        (0..placements.len())
            .filter(move |&thread| placements[thread].iter().any(|it| is_wanted(thread, it)))
    }

    /// Visits each path that has a wanted placement, and that the filter may keep.
    fn for_each_path(
        &self,
        is_wanted: impl Fn(usize, &Placement) -> bool + Copy,
        mut visit: impl FnMut(&mut dyn Iterator<Item = &'a Placement>) -> Result<ControlFlow<()>, Error>,
    ) -> Result<(), Error> {
        let (unfolding, demand) = (self.job.unfolding, self.filter.map(|filter| (filter, true)));
        for first in self.threads_with(is_wanted) {
            let paths = Product::new(unfolding, |thread, placement| {
                (thread > first || is_wanted(thread, placement) == (thread == first))
                    && unfolding.may_meet(thread, placement, demand.as_slice())
            })?;
            for number in 0..paths.count {
                if visit(&mut paths.path(number))?.is_break() {
                    return Ok(());
                }
                self.job.deadline().check()?;
            }
        }
        Ok(())
    }
}

fn is_cut(path: &Path<'_>) -> bool {
    path.threads
        .iter()
        .any(|thread_part| thread_part.thread_path.cut.is_some())
}

/// Whether an invalid access is an error, as it is to herd7, which sees none on a path that is cut.
///
/// herd7 finds no source for a load from a computed address, and so no candidate. The same goes for
/// a load from a fixed address, on a path that has a store to a computed one. But master fails on
/// either if the address is a number, as one that is not known yet may be, unless it walks.
/// Nor has a load from a page that only a descriptor names any source.
fn is_fatal(path: &Path<'_>, access: EventId, address: Option<Datum>) -> bool {
    let (unfolding, Entry { record, thread, .. }) = (path.unfolding, path.events[access]);
    if is_cut(path) || address.is_some_and(|it| unfolding.is_unbacked(it)) {
        return false;
    }
    let is_plain_load = |record: &Record| {
        matches!(record.address, Some(Operand::Known(address))
            if record.kind == Kind::Read && missing_feature(unfolding, address).is_none())
    };
    let has_lost_load = (path.invalid_accesses()).any(|it| is_plain_load(path.events[it].record))
        && (path.events.iter())
            .any(|it| it.record.kind.writes() && it.record.has_computed_address());
    let is_loaded = |other: &Entry<'_>| {
        other.thread == thread
            && other.record.kind.reads()
            && other.record.address == record.address
    };
    let is_dropped = match record.has_computed_address() {
        true => has_lost_load || path.events.iter().any(is_loaded),
        false => has_lost_load && is_plain_load(record),
    };
    let may_be_number = address.is_none_or(|address| address.base == Base::Zero);
    let settings = unfolding.settings;
    settings.is_master() && !settings.mode.has_tables && may_be_number || !is_dropped
}

/// The refusal of an invalid address that a feature of herd7's would make valid.
fn missing_feature(unfolding: &Unfolding<'_>, address: Datum) -> Option<Error> {
    let (language, mode) = (unfolding.test.language, unfolding.settings.mode);
    let refusal = |text| Some(Error::new(ErrorKind::Unsupported, text));
    match address.base {
        Base::Code(_) if !language.has_system_level() => {
            Some(Error::lacking("an access to the code", "instruction fetch"))
        }
        Base::Code(_) if !mode.is_system => {
            refusal("an access to the code needs the variant `ifetch`")
        }
        Base::Code(_) => refusal(
            "only an instruction whose label the initial state or `ADR` names can be accessed",
        ),
        Base::Memory(_) if mode.cells.is_some() => refusal(
            "with mixed sizes, an access must be aligned to its size, and lie within its variable",
        ),
        _ => (language.is_machine() && unfolding.is_inside_a_value(address))
            .then(|| needs_mixed_sizes(unfolding, "an access to part of a value")),
    }
}

pub(super) fn describe(unfolding: &Unfolding<'_>, access: Entry<'_>, address: Datum) -> Error {
    let (thread, span) = (access.thread.unwrap_or_default(), access.record.span);
    let verb = match access.record.kind {
        kind if kind.reads() => "loads from",
        kind if kind.writes() => "stores to",
        _ => "uses",
    };
    let invalid = |text| Error::new(ErrorKind::Undefined, text).at(span);
    if address.base == Base::Undefined {
        return invalid(format!(
            "P{thread} {verb} an address that is not a location"
        ));
    }
    if let Some(error) = missing_feature(unfolding, address) {
        return error.at(span);
    }
    let place = match unfolding.is_inside_a_value(address) {
        true => "lies inside a value, since offsets count bytes",
        false => "is not a location",
    };
    let address = unfolding.test.value(address);
    invalid(format!(
        "P{thread} {verb} the address {address}, which {place}"
    ))
}
