//! Candidates that stray from the program: by an invalid access, or past the unrolling bound.
//!
//! herd7 reports both whatever the model says, so they are sought on values alone.

use std::time::Instant;

use super::job::interruption;
use super::options::Options;
use crate::datum::Base;
use crate::error::{Error, ErrorKind};
use crate::lang::asm::Feature;
use crate::paths::{Path, Product, Route, Unfolding};
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::trace::Operand;
use crate::values::Valuation;

pub(super) struct Strays<'a> {
    pub unfolding: &'a Unfolding<'a>,
    pub options: &'a Options,
    pub reads_own_write: bool,
    pub started: Instant,
}

impl<'a> Strays<'a> {
    /// Fails if any candidate makes an invalid access.
    pub fn check_accesses(&self) -> Result<(), Error> {
        let Some((thread, route)) = self.find(|_, route| route.fault.is_some(), &[])? else {
            return Ok(());
        };
        let Some(fault) = route.fault else {
            return Ok(());
        };
        let access = &self.unfolding.trace(thread, route).events[fault.index()];
        if let Some(Operand::Known(address)) = access.address {
            if matches!(address.base, Base::Code(_)) {
                return Err(Feature::InstructionFetch
                    .needed_by("an access to the code")
                    .at(access.span));
            }
            if self.unfolding.is_inside_a_value(address) {
                return Err(Feature::MixedSizes
                    .needed_by("an access to part of a value")
                    .at(access.span));
            }
        }
        let verb = match access.kind {
            kind if kind.reads() => "loads from",
            kind if kind.writes() => "stores to",
            _ => "uses",
        };
        let text = match access.address {
            Some(Operand::Known(address)) => format!(
                "P{thread} {verb} the address {}, which is not a location",
                self.unfolding.test.value(address)
            ),
            _ => format!(
                "in some candidate execution, P{thread} {verb} an address that is not a location"
            ),
        };
        Err(Error::new(ErrorKind::Undefined, text).at(access.span))
    }

    /// A loop at which the bound cuts a candidate that meets the demands.
    pub fn cut_loop(&self, demands: &[(&Proposition, bool)]) -> Result<Option<Span>, Error> {
        let cut = |thread, route: &Route| self.unfolding.trace(thread, route).cut;
        let found = self.find(|thread, route| cut(thread, route).is_some(), demands)?;
        Ok(found.and_then(|(thread, route)| cut(thread, route)))
    }

    /// A route that `strays`, and that some candidate takes.
    fn find(
        &self,
        strays: impl Fn(usize, &Route) -> bool,
        demands: &[(&Proposition, bool)],
    ) -> Result<Option<(usize, &'a Route)>, Error> {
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
                if valuation.take(&path, demands)
                    && valuation
                        .has_candidate(&mut || interruption(self.options, self.started).is_ok())
                {
                    return Ok(Some((first, path.threads[first].route)));
                }
                interruption(self.options, self.started)?;
            }
        }
        Ok(None)
    }
}
