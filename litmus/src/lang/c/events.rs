//! The events of each primitive, and the edges between them.
//!
//! a→b is `iico_data` and a⇒b is `iico_ctrl`; `po` follows both. The edges are herd7's, since they
//! decide what a model sees in `po`, `addr`, `data` and `ctrl`.

use super::program::{
    Change, CompareExchange, Expr, Gives, Locking, PairMarks, Primitive, UpdateMarks,
};
use super::run::{Read, Role, Runner, Target};
use super::sets;
use crate::datum::Op;
use crate::thread::{Edge, Event, Flow, Marks, Sets, Value};

impl Runner<'_, '_> {
    /// Makes a primitive's events, and gives its value, or 0 if it has none.
    pub fn primitive(&mut self, primitive: &Primitive, role: Role) -> Flow<Value> {
        match primitive {
            Primitive::Load(address, marks) => {
                let address = self.value(address, role)?;
                return Ok(self.load(address, *marks, role).1);
            }
            Primitive::FencedLoad(address, marks, fence) => {
                let address = self.value(address, role)?;
                let (read, value) = self.load(address, *marks, role);
                let fence = self.t.fence(*fence);
                self.t.link(Edge::Data, address, fence);
                self.t.edge(Edge::Ctrl, read, fence);
                return Ok(value.detached());
            }
            Primitive::Store(address, value, marks) => {
                let address = self.value(address, Role::Other)?;
                let value = self.value(value, Role::Data)?;
                self.t.store_unmarked(address, value, *marks);
            }
            Primitive::Fence(marks) => {
                if marks.sets.intersects(Sets::GRACE_PERIOD) {
                    self.t.await_readers(None)?;
                }
                self.t.fence(*marks);
            }
            Primitive::Pair(address, change, marks) => {
                return self.pair(address, change, marks, role);
            }
            Primitive::Update(address, op, operand, marks) => {
                let address = self.value(address, Role::Other)?;
                let operand = self.value(operand, Role::Data)?;
                let old = self.update(address, *op, operand, *marks, role);
                if op.is_none() && role == Role::Data {
                    self.t.mark_data(old);
                }
                return Ok(old);
            }
            Primitive::CompareExchange(address, rest) => {
                return self.compare_exchange(address, rest, role);
            }
            Primitive::Scoped(operation) => return self.scoped(operation, role),
            Primitive::Lock(address, locking) => return self.lock(address, *locking, role),
            Primitive::Srcu(address, value, marks, opens) => {
                return self.srcu(address, value.as_ref(), *marks, *opens);
            }
        }
        Ok(0.into())
    }

    /// A kernel read-modify-write. A success may stand between fences, which hide where its
    /// value came from.
    fn pair(
        &mut self,
        address: &Expr,
        change: &Change,
        marks: &PairMarks,
        role: Role,
    ) -> Flow<Value> {
        if let Change::CompareExchange { old: bound, .. } | Change::AddUnless { unless: bound, .. } =
            change
            && !self.t.either()
        {
            return self.failure(address, change, bound, marks.failed, role);
        }
        let Some(fence) = marks.fences else {
            return Ok(self.success(address, change, marks, role)?.1);
        };
        let before = Value::from(0).flowing_from(self.t.fence(fence));
        let earlier = self.reads.len();
        let (write, value) = self.success(address, change, marks, role)?;
        self.precede(Edge::Ctrl, before, earlier);
        let after = self.t.fence(fence);
        self.t.edge(Edge::Ctrl, write, after);
        Ok(value.detached())
    }

    /// Gives the write and the result.
    fn success(
        &mut self,
        address: &Expr,
        change: &Change,
        marks: &PairMarks,
        role: Role,
    ) -> Flow<(Event, Value)> {
        let address = self.value(address, Role::Other)?;
        match change {
            Change::Exchange(new) => {
                let new = self.value(new, Role::Data)?;
                Ok(self.exchange(address, new, marks.read, marks.write, role))
            }
            Change::CompareExchange { old, new } => {
                let old = self.value(old, self.only_in_7_58(role))?;
                let (new, role) = (self.value(new, Role::Data)?, self.data_in_7_58());
                let (write, seen) = self.exchange(address, new, marks.read, marks.write, role);
                self.t.link(Edge::Ctrl, old, write);
                self.t.assume_equal(seen, old)?;
                Ok((write, seen))
            }
            Change::Apply(op, operand, gives) => {
                let operand = self.value(operand, Role::Data)?;
                let (_, old) = self.load(address, marks.read, Role::Data);
                let new = self.t.op(*op, old, operand);
                let new = self.wrapping.apply(self.t, new);
                let write = self.t.store_unmarked(address.detached(), new, marks.write);
                let result = if *gives == Gives::New { new } else { old };
                Ok((write, self.t.depending_on(result, new)))
            }
            Change::AddUnless { addend, unless } => {
                let role = self.data_in_7_58();
                let (addend, unless) = (self.value(addend, role)?, self.value(unless, role)?);
                if self.t.settings.is_master() {
                    self.t.mark_origins(addend, Sets::ADDR);
                }
                let (_, old) = self.load(address, marks.read, role);
                let differs = self.t.op(Op::Ne, old, unless);
                self.t.assume(differs)?;
                let new = self.t.op(Op::Add, old, addend);
                let new = self.wrapping.apply(self.t, new);
                let write = self.t.store_unmarked(address, new, marks.write);
                self.t.link(Edge::Ctrl, unless, write);
                Ok((write, self.t.depending_on(1, differs)))
            }
        }
    }

    /// A lone read, whose value compared badly with `bound`. The other operand is not evaluated.
    fn failure(
        &mut self,
        address: &Expr,
        change: &Change,
        bound: &Expr,
        marks: Marks,
        role: Role,
    ) -> Flow<Value> {
        let is_add = matches!(change, Change::AddUnless { .. });
        let address = self.value(address, Role::Other)?;
        let (bound, role) = match is_add {
            true => (self.value(bound, self.data_in_7_58())?, self.data_in_7_58()),
            false => (self.value(bound, self.only_in_7_58(role))?, Role::Data),
        };
        let (_, seen) = self.load(address, marks, role);
        if is_add {
            self.t.assume_equal(seen, bound)?;
            let both = self.t.depending_on(seen, bound);
            return Ok(self.t.depending_on(0, both));
        }
        let differs = self.t.op(Op::Ne, seen, bound);
        self.t.assume(differs)?;
        Ok(seen)
    }

    /// R⇒W. Gives the write and the value read.
    fn exchange(
        &mut self,
        address: Value,
        new: Value,
        read: Marks,
        write: Marks,
        role: Role,
    ) -> (Event, Value) {
        let (read, old) = self.load(address, read, role);
        let write = self.t.store_unmarked(address, new, write);
        self.t.edge(Edge::Ctrl, read, write);
        (write, old)
    }

    /// A C11 exchange or fetch-and-op. Gives the value read.
    fn update(
        &mut self,
        address: Value,
        op: Option<Op>,
        operand: Value,
        marks: UpdateMarks,
        role: Role,
    ) -> Value {
        match (marks, op) {
            (UpdateMarks::Single(marks), _) => {
                // The operand's role has put its reads in `DATA`, apart from those that never are.
                let wrapping = self.wrapping;
                let (event, old) = self.t.update(address, marks, |t, old| {
                    let new = op.map_or(operand, |op| t.op(op, old, operand));
                    op.map_or(new, |_| wrapping.apply(t, new)).detached()
                });
                self.t.link(Edge::Data, operand, event);
                self.reads.push(Read::Memory(event));
                old
            }
            (UpdateMarks::Split(read, write), None) => {
                self.exchange(address, operand, read, write, role).1
            }
            (UpdateMarks::Split(read, mut write), Some(op)) => {
                write.sets |= Sets::INERT;
                let address = self.t.depending_on(address, operand);
                let (_, old) = self.load(address, read, Role::Data);
                let new = self.t.op(op, old, operand.detached());
                let new = self.wrapping.apply(self.t, new);
                old.flowing_from(self.t.store_unmarked(address.detached(), new, write))
            }
        }
    }

    /// C11's compare-exchange: the expected value is read plainly, and a failure writes it back.
    fn compare_exchange(
        &mut self,
        location: &Expr,
        rest: &CompareExchange,
        role: Role,
    ) -> Flow<Value> {
        let mut expected = self.locate(&rest.expected)?;
        let earlier = self.reads.len();
        let mut address = self.value(location, Role::Other)?;
        if let Target::Memory(pointer) = &mut expected {
            self.precede(Edge::Data, *pointer, earlier);
            *pointer = self.t.depending_on(pointer.detached(), address);
        }
        let wanted = self.fetch(expected, self.data_in_7_58());
        if self.t.settings.is_dartagnan() {
            self.t.mark_origins(wanted, Sets::EXPECTED);
        }
        if self.t.either() {
            let earlier = self.reads.len();
            let mut desired = self.value(&rest.desired, self.data_in_7_58())?;
            self.precede(Edge::Ctrl, wanted, earlier);
            self.precede(Edge::Data, address, earlier);
            // The expected value controls only the first events that follow.
            let mut controls = wanted;
            // The address leads on through the desired value, if that has events.
            if self.reads.len() > earlier {
                address = self.t.depending_on(address.detached(), desired);
                controls = wanted.detached();
            }
            if let UpdateMarks::Split(..) = rest.success {
                // herd7 makes the pair as an exchange, which evaluates its arguments again.
                let (before, earlier) = (address, self.reads.len());
                address = self.value(location, Role::Other)?;
                desired = self.value(&rest.desired, Role::Data)?;
                self.precede(Edge::Data, before, earlier);
                self.precede(Edge::Ctrl, controls, earlier);
                controls = wanted.detached();
            }
            let first = self.t.next_event();
            let seen = self.update(address, None, desired, rest.success, role);
            self.t.link(Edge::Ctrl, controls, first);
            self.t.assume_equal(seen, wanted)?;
            return Ok(self.t.depending_on(1, seen));
        }
        let (read, seen) = self.load(address, rest.failure, Role::Data);
        self.t.link(Edge::Ctrl, wanted, read);
        if !rest.is_weak {
            let differs = self.t.op(Op::Ne, seen, wanted);
            self.t.assume(differs)?;
        } else {
            self.t.fail_spuriously(|t| t.op(Op::Eq, seen, wanted));
        }
        let Target::Memory(pointer) = expected else {
            self.put(expected, seen);
            return Ok(self.t.depending_on(0, seen));
        };
        let write = self
            .t
            .store_unmarked(pointer, seen.detached(), Sets::NON_ATOMIC | Sets::INERT);
        self.t.edge(Edge::Ctrl, read, write);
        Ok(Value::from(0).flowing_from(write))
    }

    /// Lock events have no value, so their outcomes are free: the model rules out the wrong ones.
    fn lock(&mut self, address: &Expr, locking: Locking, role: Role) -> Flow<Value> {
        let is_query = matches!(locking, Locking::TryLock | Locking::IsLocked);
        let address = self.value(address, if is_query { role } else { Role::Other })?;
        if matches!(locking, Locking::Lock | Locking::LockMutex) {
            self.t.await_lock(address)?;
        }
        let result = !is_query || self.t.either();
        let mutex = match self.t.settings.is_master() {
            true => sets::LOCK_FAILED,
            false => sets::LOCK_MUTEX,
        };
        let mut event = |set: Sets| self.t.lock_event(address, set | Sets::NON_ATOMIC);
        let last = match (locking, result) {
            (Locking::TryLock, false) => event(sets::LOCK_FAILED),
            (Locking::Lock | Locking::TryLock, _) => {
                let (read, write) = (
                    event(sets::LOCK_READ),
                    event(sets::LOCK_WRITE | Sets::INERT),
                );
                self.t.edge(Edge::Ctrl, read, write);
                write
            }
            (Locking::IsLocked, true) => event(sets::SEEN_LOCKED),
            (Locking::IsLocked, false) => event(sets::SEEN_UNLOCKED),
            (Locking::Unlock, _) => event(sets::UNLOCK),
            (Locking::LockMutex, _) => event(mutex),
        };
        Ok(Value::from(i64::from(result)).flowing_from(last))
    }

    fn srcu(
        &mut self,
        address: &Expr,
        value: Option<&Expr>,
        marks: Marks,
        opens: bool,
    ) -> Flow<Value> {
        let address = self.value(address, Role::Other)?;
        if marks.sets.intersects(Sets::GRACE_PERIOD) {
            self.t.await_readers(Some(address))?;
        }
        // The index only has to differ from place to place. It is herd7's, as a state may show it.
        let index = 307 * (self.t.number() as i64 + 1) + 599 * (self.position + 1);
        let index = opens.then_some(Value::from(index));
        let value = value
            .map(|value| self.value(value, Role::Data))
            .transpose()?;
        let event = self.t.carrier(address, index.or(value), marks);
        Ok(index.unwrap_or(0.into()).flowing_from(event))
    }
}
