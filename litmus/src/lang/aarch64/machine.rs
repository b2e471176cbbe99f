//! The one interface between the instructions and the system level.
//!
//! An instruction asks the [`Machine`] to [`admit`](Machine::admit) each address. It gets the
//! address to use and the events that its accesses wait for, or else the instruction ends with a
//! fault. In a user-level test that costs one test, and makes no event.

use super::program::Program;
use super::{Instruction, tables, tags};
use crate::datum::{Base, Datum, Page};
use crate::lang::columns::{Next, Target};
use crate::thread::{Edge, Event, Flow, Sets, Stop, Thread, Value};

/// The processor, as it runs one instruction.
#[derive(Clone, Copy)]
pub(super) struct Machine<'p> {
    pub program: &'p Program,
    pub here: Target,
}

/// Why an instruction ends early.
pub(super) enum Exception {
    Fault,
    SupervisorCall,
    /// What it does is undefined, and the thread ends.
    Undefined,
    Stop(Stop),
}

impl From<Stop> for Exception {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// The result of running part of an instruction.
pub(super) type Step<T = ()> = Result<T, Exception>;

/// What an instruction wants of an address.
#[derive(Clone, Copy)]
pub(super) struct Request {
    /// Whether it needs permission to write.
    pub writes: bool,
    /// Whether hardware may mark the page as dirty for it.
    pub dirties: bool,
    /// Whether the address must have the colour of its tag.
    pub is_checked: bool,
    /// The sets of a fault that it takes.
    pub sets: Sets,
}

impl Request {
    /// For a load whose event is in some sets.
    pub const fn to_read(sets: Sets) -> Self {
        Self {
            writes: false,
            dirties: false,
            is_checked: true,
            sets: sets.union(const { Sets::named("FAULT-RD") }),
        }
    }

    /// For a store or an atomic, even one that fails.
    pub const fn to_write(sets: Sets) -> Self {
        Self {
            writes: true,
            dirties: true,
            is_checked: true,
            sets: sets.union(const { Sets::named("FAULT-WR") }),
        }
    }

    pub const fn unchecked(self) -> Self {
        let is_checked = false;
        Self { is_checked, ..self }
    }
}

/// Leave to access an address.
#[derive(Clone, Copy)]
pub(super) struct Grant {
    /// The address in memory. It flows from the walk, if there was one.
    pub address: Value,
    /// It flows from the decisions that have let the access happen.
    pub permit: Value,
    /// It flows from what has followed an asynchronous check.
    pub sequel: Value,
}

impl Grant {
    pub fn of(address: Value) -> Self {
        Self {
            address,
            permit: 0.into(),
            sequel: 0.into(),
        }
    }

    /// Makes an event of the instruction wait for those decisions.
    pub fn govern(self, t: &mut Thread<'_>, event: impl Into<Option<Event>>) {
        event
            .into()
            .into_iter()
            .for_each(|it| t.link(Edge::Ctrl, self.permit, it));
    }
}

impl Machine<'_> {
    /// Runs an instruction, with all that the processor does before and after it.
    pub fn step(self, t: &mut Thread<'_>, instruction: Instruction) -> Flow<Next> {
        let first = t.next_event();
        let result = match t.settings.mode.has_fetch {
            true => self.fetch_and_run(t, instruction),
            false => instruction.run(t, self),
        };
        if t.settings.mode.has_tables {
            tables::update_spuriously_after(t, first)?;
        }
        match result {
            Ok(next) => Ok(next),
            Err(Exception::Stop(stop)) => Err(stop),
            Err(Exception::Undefined) => {
                t.undefined();
                Ok(Next::Exit)
            }
            Err(Exception::Fault) => self.go_on_after_fault(t, false),
            Err(Exception::SupervisorCall) => self.go_on_after_fault(t, true),
        }
    }

    /// Translates a virtual address and checks its tag, as far as the test has those features.
    /// `read_again` reads the address's registers once more.
    #[inline]
    pub fn admit(
        self,
        t: &mut Thread<'_>,
        request: Request,
        address: Value,
        read_again: &dyn Fn(&mut Thread<'_>) -> Value,
    ) -> Step<Grant> {
        match t.settings.mode.is_system {
            true => self.admit_to_system(t, request, address, read_again),
            false => Ok(Grant::of(address)),
        }
    }

    fn admit_to_system(
        self,
        t: &mut Thread<'_>,
        request: Request,
        address: Value,
        read_again: &dyn Fn(&mut Thread<'_>) -> Value,
    ) -> Step<Grant> {
        let mode = t.settings.mode;
        if request.writes {
            self.program.image.check_store(t, address)?;
        }
        if !(mode.has_tables || mode.has_tags)
            || !holds(t, address, |it, _| truth(it.page().is_some()))
        {
            tables::check_privilege(t, self, request, address)?;
            return Ok(Grant::of(address));
        }
        let (grant, is_tagged) = match mode.has_tables {
            true => {
                let walk = tables::walk(t, self, request, address, 0.into())?;
                (walk.grant, walk.descriptor.has_attribute("TaggedNormal"))
            }
            false => (
                Grant::of(t.apply(|it, _| it.rebased(Page::start), address)),
                true,
            ),
        };
        if !(mode.has_tags && request.is_checked && is_tagged && tags::applies(t, request)) {
            return Ok(grant);
        }
        if !mode.has_tables {
            return tags::check(t, self, request, address, Grant::of(address), grant);
        }
        // A tag is found by a walk of its own, which may find that the page has none.
        let as_read = Request {
            sets: request.sets,
            ..Request::to_read(Sets::NONE)
        };
        let again = read_again(t);
        let compared = t.depending_on(address, again);
        let second = tables::walk(t, self, as_read, again, grant.permit)?;
        if !second.descriptor.has_attribute("TaggedNormal") {
            let permit = t.depending_on(grant.permit, second.grant.permit);
            return Ok(Grant { permit, ..grant });
        }
        tags::check(t, self, request, compared, second.grant, grant)
    }

    /// The address of an instruction of this column, as a register holds it. On master, one with
    /// no label is a number.
    pub fn address_of(self, t: &Thread<'_>, target: Target) -> Value {
        let labels = &self.program.columns.threads[t.code].labels;
        match t.settings.is_master() && labels.iter().all(|it| it.1 != target.0) {
            true => self.program.number(t.code, target.0).into(),
            false => target.address(t),
        }
    }

    /// Where a jump to such an address leads.
    pub fn jump_to(self, t: &Thread<'_>, address: Value) -> Next {
        let number = address
            .known()
            .and_then(Datum::number)
            .filter(|_| t.settings.is_master());
        Next::JumpTo(
            number
                .and_then(|it| self.program.address(it))
                .map_or(address, Value::from),
        )
    }
}

pub(super) fn truth(holds: bool) -> Datum {
    Datum::int(holds.into())
}

/// Whether a value has a property, which gives 1 or 0. It forks unless the path tells.
pub(super) fn holds(t: &mut Thread<'_>, value: Value, property: fn(Datum, Datum) -> Datum) -> bool {
    let holds = t.apply(property, value);
    t.test(holds)
}

/// The location of an event that names an address and does not translate it. With page tables,
/// it is no access's.
pub(super) fn untranslated(t: &mut Thread<'_>, address: Value) -> Value {
    match t.settings.mode.has_tables {
        true => t.apply(
            |it, _| it.rebased(|page| Datum::of(Base::Virtual(page))),
            address,
        ),
        false => address,
    }
}
