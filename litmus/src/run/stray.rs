//! Candidates that stray from the program: by an invalid access, or past the unrolling bound.
//!
//! herd7 reports both whatever the model says, so they are sought on values alone.

use std::time::Instant;

use super::job::interruption;
use super::options::Options;
use crate::datum::Base;
use crate::error::{Error, ErrorKind, Warning};
use crate::lang::asm::Feature;
use crate::paths::{Entry, Path, Product, Route, Unfolding};
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::trace::{Kind, Operand, Record};
use crate::values::Valuation;

pub(super) struct Strays<'a> {
    pub unfolding: &'a Unfolding<'a>,
    pub options: &'a Options,
    pub reads_own_write: bool,
    pub started: Instant,
}

impl<'a> Strays<'a> {
    /// Fails if any candidate makes an invalid access, or warns if that only loses the candidate.
    pub fn check_accesses(&self) -> Result<Option<Warning>, Error> {
        let is_faulty = |_, route: &Route| route.fault.is_some();
        if let Some(access) = self.find(is_faulty, &[], |path| self.fatal_access(path))? {
            return Err(self
                .missing_feature(access.record)
                .unwrap_or_else(|| self.invalid(access)));
        }
        let misloads = |thread, route: &Route| {
            let events = &self.unfolding.trace(thread, route).events;
            route
                .fault
                .is_some_and(|fault| events[fault.index()].kind == Kind::Read)
        };
        let lost = self.find(misloads, &[], |path| self.lost_load(path))?;
        Ok(lost.map(|load| {
            let help = "as in herd7, the executions that do so are left out";
            self.invalid(load).with_help(help).into_warning()
        }))
    }

    /// A loop at which the bound cuts a candidate that meets the demands.
    pub fn cut_loop(&self, demands: &[(&Proposition, bool)]) -> Result<Option<Span>, Error> {
        let is_cut = |thread, route: &Route| self.unfolding.trace(thread, route).cut.is_some();
        self.find(is_cut, demands, |path| {
            let cut = path.threads.iter().find_map(|strand| strand.trace.cut);
            cut.filter(|_| path.invalid_accesses().next().is_none())
        })
    }

    /// A load from a fixed, invalid address, on a path that has a store to a computed one. herd7
    /// tries to match the two, and so finds no candidate where it would otherwise fail.
    fn lost_load(&self, path: &Path<'a>) -> Option<Entry<'a>> {
        let load = path
            .invalid_accesses()
            .find(|access| self.is_plain_load(access.record))?;
        let mut records = path.events.iter().map(|event| event.record);
        records
            .any(|record| record.kind.writes() && record.has_computed_address())
            .then_some(load)
    }

    /// An access that is an error if a candidate takes the path. With a lost load, no address is
    /// ever computed.
    fn fatal_access(&self, path: &Path<'a>) -> Option<Entry<'a>> {
        let is_lost = self.lost_load(path).is_some();
        path.invalid_accesses().find(|Entry { record, .. }| {
            !(is_lost && (record.has_computed_address() || self.is_plain_load(record)))
        })
    }

    fn is_plain_load(&self, access: &Record) -> bool {
        access.kind == Kind::Read && self.missing_feature(access).is_none()
    }

    /// The refusal of an invalid access that a feature of herd7's would make valid.
    fn missing_feature(&self, access: &Record) -> Option<Error> {
        let error = match access.address? {
            Operand::Known(address) if matches!(address.base, Base::Code(_)) => {
                Feature::InstructionFetch.needed_by("an access to the code")
            }
            Operand::Known(address) if self.unfolding.is_inside_a_value(address) => {
                Feature::MixedSizes.needed_by("an access to part of a value")
            }
            _ => return None,
        };
        Some(error.at(access.span))
    }

    fn invalid(&self, Entry { record, thread, .. }: Entry<'_>) -> Error {
        let thread = thread.unwrap_or_default();
        let verb = match record.kind {
            kind if kind.reads() => "loads from",
            kind if kind.writes() => "stores to",
            _ => "uses",
        };
        let text = match record.address {
            Some(Operand::Known(address)) => format!(
                "P{thread} {verb} the address {}, which is not a location",
                self.unfolding.test.value(address)
            ),
            _ => format!(
                "in some candidate execution, P{thread} {verb} an address that is not a location"
            ),
        };
        Error::new(ErrorKind::Undefined, text).at(record.span)
    }

    /// What `report` first finds on a path that has a candidate, and a route that `strays`.
    fn find<T>(
        &self,
        strays: impl Fn(usize, &Route) -> bool,
        demands: &[(&Proposition, bool)],
        report: impl Fn(&Path<'a>) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let unfolding = self.unfolding;
        let may_stray = |&thread: &usize| {
            unfolding.routes[thread]
                .iter()
                .any(|route| strays(thread, route))
        };
        for first in (0..unfolding.routes.len()).filter(may_stray) {
            let admits = |thread: usize, route: &Route| {
                (thread > first || strays(thread, route) == (thread == first))
                    && unfolding.may_meet(thread, route, demands)
            };
            let paths = Product::new(unfolding, admits)?;
            let (mut path, mut valuation) = (
                Path::new(unfolding, false),
                Valuation::new(unfolding, self.reads_own_write),
            );
            for number in 0..paths.count {
                path.take(paths.path(number))?;
                let found = report(&path);
                if found.is_some()
                    && valuation.take(&path, demands)
                    && valuation
                        .has_candidate(&mut || interruption(self.options, self.started).is_ok())
                {
                    return Ok(found);
                }
                interruption(self.options, self.started)?;
            }
        }
        Ok(None)
    }
}
