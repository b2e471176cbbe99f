//! OpenCL's functions: atomics and fences with scopes, and barriers. Their events are Dartagnan's.

use super::ast::{self, ExprKind};
use super::operators::Operator;
use super::primitives::Builder;
use super::program::{Expr, Place, Primitive};
use super::run::{Role, Runner, Target};
use super::{built_in, mistakes, sets};
use crate::datum::Op;
use crate::error::Error;
use crate::thread::{Edge, Flow, Marks, Sets, Value};

/// An operation that C lacks, or gives other events.
pub(super) enum Scoped {
    /// An exchange has no operator. The marks are those of the read and of the write.
    Update(Expr, Option<Op>, Expr, [Marks; 2]),
    /// It has the address, the expected value and the new one.
    CompareExchange(Expr, Place, Expr, [Marks; 2]),
    Barrier(Marks),
}

#[derive(Clone, Copy)]
enum Function {
    Load,
    Store,
    Update(Option<Op>),
    CompareExchange,
}

/// Each also has a form that ends in `_explicit`, and takes an order.
const ATOMICS: [(&str, Function); 10] = [
    ("atomic_load", Function::Load),
    ("atomic_store", Function::Store),
    ("atomic_exchange", Function::Update(None)),
    ("atomic_fetch_add", Function::Update(Some(Op::Add))),
    ("atomic_fetch_sub", Function::Update(Some(Op::Sub))),
    ("atomic_fetch_and", Function::Update(Some(Op::And))),
    ("atomic_fetch_or", Function::Update(Some(Op::Or))),
    ("atomic_fetch_xor", Function::Update(Some(Op::Xor))),
    ("atomic_compare_exchange_strong", Function::CompareExchange),
    ("atomic_compare_exchange_weak", Function::CompareExchange),
];

const OTHERS: [&str; 3] = ["atomic_work_item_fence", "atomic_thread_fence", "barrier"];

const WORK_GROUP: Marks = Marks::named("WG");
const DEVICE: Marks = Marks::named("DV");

const SCOPES: [(&str, Marks); 4] = [
    ("memory_scope_work_item", Marks::sized(0, Sets::NONE)),
    ("memory_scope_work_group", WORK_GROUP),
    ("memory_scope_device", DEVICE),
    ("memory_scope_all_svm_devices", Marks::named("ALL")),
];

const FENCE_FLAGS: [(&str, Marks); 2] = [
    ("CLK_GLOBAL_MEM_FENCE", Marks::named("GLOBAL")),
    ("CLK_LOCAL_MEM_FENCE", Marks::named("LOCAL")),
];

/// The marks of a plain write.
pub(super) const PLAIN_WRITE: Marks = Marks::tagged(Marks::named("WI").tags, Sets::NON_ATOMIC);

impl Builder<'_, '_, '_> {
    /// The primitive that a call stands for, unless that is to a built-in macro.
    pub(super) fn opencl(&mut self) -> Result<Option<Primitive>, Error> {
        mistakes::check_untagged(self.name, self.call, self.span)?;
        let (stem, arguments) = (self.name.strip_suffix("_explicit"), &self.call.arguments);
        if let Some(it) = ATOMICS.iter().find(|it| it.0 == stem.unwrap_or(self.name)) {
            return self.atomic(it.1, stem.is_some()).map(Some);
        }
        Ok(Some(match self.name {
            "atomic_work_item_fence" => {
                let marks = self.scope_after(2)? | self.fence_flags(&arguments[0])?;
                Primitive::Fence(marks | self.order(&arguments[1])?.into())
            }
            "atomic_thread_fence" => {
                let [order] = self.arguments()?;
                Primitive::Fence(self.order(order)?.into())
            }
            "barrier" => {
                let [flags] = self.arguments()?;
                let marks = WORK_GROUP | sets::ACQUIRE_RELEASE.into() | self.fence_flags(flags)?;
                Primitive::Scoped(Box::new(Scoped::Barrier(marks)))
            }
            name if built_in::definer(name, None).0.defines(name) => return Ok(None),
            name => {
                let explicit = ATOMICS.map(|it| format!("{}_explicit", it.0));
                let names = (ATOMICS.iter().map(|it| it.0).chain(OTHERS)).map(|it| -> &str { it });
                let text = format!("unknown OpenCL function `{name:.60}`");
                return Err(Error::invalid(self.scope.site(self.call.name), text)
                    .suggesting(name, names.chain(explicit.iter().map(String::as_str))));
            }
        }))
    }

    fn atomic(&mut self, function: Function, is_explicit: bool) -> Result<Primitive, Error> {
        let (operands, orders) = match function {
            Function::Load => (1, 1),
            Function::Store | Function::Update(_) => (2, 1),
            Function::CompareExchange => (3, 2),
        };
        let (arguments, count) = (
            &self.call.arguments,
            operands + orders * usize::from(is_explicit),
        );
        let scope = self.scope_after(count)?;
        // The order of a failure is checked, and then ignored.
        let mut order = sets::SEQUENTIAL;
        for written in arguments[operands..count].iter().rev() {
            order = self.order(written)?;
        }
        let [read, write] = [sets::ACQUIRE, sets::RELEASE].map(|own| {
            let order = match order {
                sets::SEQUENTIAL => order,
                _ if order == own || order == sets::ACQUIRE_RELEASE => own,
                _ => sets::RELAXED,
            };
            scope | (order | sets::ATOMIC).into()
        });
        let address = self.pointer(&arguments[0])?;
        let scoped = match function {
            Function::Load => return Ok(Primitive::Load(address, read)),
            Function::Store => {
                return Ok(Primitive::Store(address, self.expr(&arguments[1])?, write));
            }
            Function::Update(op) => {
                Scoped::Update(address, op, self.expr(&arguments[1])?, [read, write])
            }
            Function::CompareExchange => {
                let (expected, desired) = (self.expected_place(&arguments[1])?, &arguments[2]);
                Scoped::CompareExchange(address, expected, self.expr(desired)?, [read, write])
            }
        };
        Ok(Primitive::Scoped(Box::new(scoped)))
    }

    /// The scope that may follow a number of other arguments.
    fn scope_after(&self, count: usize) -> Result<Marks, Error> {
        match &self.call.arguments[..] {
            [.., scope] if self.call.arguments.len() == count + 1 => {
                self.constant(scope, &SCOPES, "a scope, such as `memory_scope_device`")
            }
            all => mistakes::check_arity(self.name, count, all.len(), self.span).map(|()| DEVICE),
        }
    }

    fn fence_flags(&self, flags: &ast::Expr) -> Result<Marks, Error> {
        match &flags.kind {
            ExprKind::Number(0, _) => Ok(Marks::default()),
            ExprKind::Binary(Operator::Or, parts) => {
                Ok(self.fence_flags(&parts[0])? | self.fence_flags(&parts[1])?)
            }
            _ => self.constant(flags, &FENCE_FLAGS, "flags, such as `CLK_GLOBAL_MEM_FENCE`"),
        }
    }
}

impl Runner<'_, '_> {
    pub fn scoped(&mut self, operation: &Scoped, role: Role) -> Flow<Value> {
        let paired = |marks: Marks| marks | (Sets::UPDATE | Sets::ATOMIC).into();
        match *operation {
            Scoped::Barrier(marks) => self.t.barrier(None, None, marks).map(|()| 0.into()),
            Scoped::Update(ref address, op, ref operand, [read, write]) => {
                let address = self.value(address, Role::Other)?;
                let mut new = self.value(operand, Role::Data)?;
                let (read, old) = self.load(address, paired(read), role);
                if let Some(op) = op {
                    let result = self.t.op(op, old, new);
                    new = self.wrapping.apply(self.t, result);
                }
                let write = self.t.store(address, new, paired(write));
                self.t.edge(Edge::Ctrl, read, write);
                Ok(old)
            }
            Scoped::CompareExchange(ref address, ref expected, ref desired, [read, write]) => {
                let (address, expected) =
                    (self.value(address, Role::Other)?, self.locate(expected)?);
                let desired = self.value(desired, Role::Data)?;
                let plain = Marks::tagged(read.tags, Sets::NON_ATOMIC);
                let wanted = match expected {
                    Target::Memory(at) => {
                        self.load(at, plain | Sets::EXPECTED.into(), Role::Other).1
                    }
                    Target::Register(_) => self.fetch(expected, Role::Other),
                };
                let succeeds = self.t.either();
                let marks = if succeeds {
                    paired(read)
                } else {
                    read | Sets::UPDATE.into()
                };
                let (read, seen) = self.load(address, marks, role);
                self.t.link(Edge::Ctrl, wanted, read);
                let is_equal = self.t.op(Op::Eq, seen, wanted);
                if succeeds {
                    self.t.assume_equal(seen, wanted)?;
                    let write = self.t.store(address, desired, paired(write));
                    self.t.edge(Edge::Ctrl, read, write);
                } else {
                    let differs = self.t.op(Op::Ne, seen, wanted);
                    self.t.assume(differs)?;
                    match expected {
                        Target::Memory(at) => drop(self.t.store(at, seen, plain)),
                        Target::Register(_) => self.put(expected, seen),
                    }
                }
                Ok(self.t.depending_on(i64::from(succeeds), is_equal))
            }
        }
    }
}
