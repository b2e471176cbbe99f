//! C11's atomic operations: how each is written, and how its events are marked.

use super::primitives::Builder;
use super::program::{CompareExchange, Primitive, UpdateMarks};
use super::{mistakes, sets};
use crate::datum::Op;
use crate::error::Error;
use crate::thread::{Marks, Sets};

impl Builder<'_, '_, '_> {
    /// `operation` is the name without its `atomic_`.
    pub(super) fn c11(&mut self, operation: &str) -> Result<Option<Primitive>, Error> {
        let stem = operation.strip_suffix("_explicit");
        let is_explicit = stem.is_some();
        let stem = stem.unwrap_or(operation);
        // A macro file has the last word on the short forms: the kernel's gives `atomic_fetch_add`
        // another meaning, and its scripts expect `atomic_load` to be unknown.
        let is_built_in = is_explicit || self.expander.macros.is_none();
        let primitive = match stem {
            "compare_exchange_strong" => self.c11_compare_exchange(is_explicit, false),
            "compare_exchange_weak" => self.c11_compare_exchange(is_explicit, true),
            "thread_fence" if !is_explicit => self.c11_fence(),
            _ if !is_built_in => return Ok(None),
            "load" => self.c11_load(is_explicit),
            "store" => self.c11_store(is_explicit),
            "exchange" => self.c11_update(is_explicit, None),
            "fetch_add" => self.c11_update(is_explicit, Some(Op::Add)),
            "fetch_sub" => self.c11_update(is_explicit, Some(Op::Sub)),
            "fetch_and" => self.c11_update(is_explicit, Some(Op::And)),
            "fetch_or" => self.c11_update(is_explicit, Some(Op::Or)),
            "fetch_xor" => self.c11_update(is_explicit, Some(Op::Xor)),
            _ => return Ok(None),
        };
        mistakes::check_untagged(self.name, self.call, self.span)?;
        primitive.map(Some)
    }

    fn c11_fence(&mut self) -> Result<Primitive, Error> {
        let ([], [order]) = self.ordered(true)?;
        Ok(Primitive::Fence((order | Sets::NON_ATOMIC).into()))
    }

    fn c11_load(&mut self, is_explicit: bool) -> Result<Primitive, Error> {
        let ([address], [order]) = self.ordered(is_explicit)?;
        Ok(Primitive::Load(self.pointer(address)?, atomic(order)))
    }

    fn c11_store(&mut self, is_explicit: bool) -> Result<Primitive, Error> {
        let ([address, value], [order]) = self.ordered(is_explicit)?;
        let (address, value) = (self.pointer(address)?, self.expr(value)?);
        Ok(Primitive::Store(address, value, atomic(order)))
    }

    fn c11_update(&mut self, is_explicit: bool, op: Option<Op>) -> Result<Primitive, Error> {
        let ([address, value], [order]) = self.ordered(is_explicit)?;
        let (address, value) = (self.pointer(address)?, self.expr(value)?);
        Ok(Primitive::Update(
            address,
            op,
            value,
            self.update_marks(order),
        ))
    }

    fn c11_compare_exchange(
        &mut self,
        is_explicit: bool,
        is_weak: bool,
    ) -> Result<Primitive, Error> {
        let ([address, expected, desired], [success, failure]) = self.ordered(is_explicit)?;
        let success = self.update_marks(success);
        if let UpdateMarks::Split(read, _) = success
            && self.expander.t.settings.is_dartagnan()
            && (is_weak || !read.sets.intersects(failure))
        {
            return Err(mistakes::differs_to_dartagnan(self.span));
        }
        let address = self.pointer(address)?;
        let rest = CompareExchange {
            expected: self.expected_place(expected)?,
            desired: self.expr(desired)?,
            success,
            failure: atomic(failure),
            is_weak,
        };
        Ok(Primitive::CompareExchange(address, Box::new(rest)))
    }

    fn update_marks(&self, order: Sets) -> UpdateMarks {
        if !self.expander.t.settings.has_variant("normw") {
            return UpdateMarks::Single(atomic(order | Sets::UPDATE));
        }
        let (read, write) = match order {
            sets::ACQUIRE_RELEASE => (sets::ACQUIRE, sets::RELEASE),
            sets::ACQUIRE | sets::CONSUME => (order, sets::RELAXED),
            sets::RELEASE => (sets::RELAXED, order),
            _ => (order, order),
        };
        let half = |order| atomic(order | Sets::UPDATE | Sets::ATOMIC);
        UpdateMarks::Split(half(read), half(write))
    }
}

fn atomic(sets: Sets) -> Marks {
    (sets | sets::ATOMIC).into()
}
