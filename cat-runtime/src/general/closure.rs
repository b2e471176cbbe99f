//! Functions, and variables that may be lazy.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::shallow::Shallow;
use super::{Error, Machine, Outcome, Value};

/// The fuel that making a closure costs, for the memory that it holds.
const CLOSURE_COST: usize = 16;

type Code = Shallow<Box<dyn Fn(&Machine, &[Slot]) -> Outcome + Send + Sync>>;

/// What a variable is bound to.
#[derive(Clone)]
pub struct Slot(Content);

#[derive(Clone)]
enum Content {
    Ready(Value),
    Lazy(Arc<Lazy>),
}

struct Lazy {
    outcome: Shallow<OnceLock<Outcome>>,
    code: Code,
}

impl Slot {
    /// The variable's value, which is computed at the first call.
    #[inline]
    pub fn get(&self, machine: &Machine) -> Outcome {
        let lazy = match &self.0 {
            Content::Ready(value) => return Ok(value.clone()),
            Content::Lazy(lazy) => lazy,
        };
        if let Some(outcome) = lazy.outcome.get() {
            return outcome.clone();
        }
        machine.descend()?;
        match (lazy.code)(machine, &[]) {
            // A later run may have more stack.
            Err(error) if error.is_limit => Err(error),
            outcome => lazy.outcome.get_or_init(|| outcome).clone(),
        }
    }

    fn lazy(code: impl Fn(&Machine) -> Outcome + Send + Sync + 'static) -> Self {
        Self(Content::Lazy(Arc::new(Lazy {
            outcome: Shallow::new(OnceLock::new()),
            code: Shallow::new(Box::new(move |machine, _| code(machine))),
        })))
    }
}

impl From<Value> for Slot {
    #[inline]
    fn from(value: Value) -> Self {
        Self(Content::Ready(value))
    }
}

impl From<Outcome> for Slot {
    #[inline]
    fn from(outcome: Outcome) -> Self {
        outcome.map_or_else(|error| Self::lazy(move |_| Err(error.clone())), Self::from)
    }
}

/// The definition of a function.
pub struct Body {
    arity: Option<usize>,
    code: Code,
}

/// Defines a function that takes a tuple of `arity` components, or with `None` any one value.
///
/// `code` receives the functions of its `let rec`, if it is in one, and then its parameters.
pub fn body(
    arity: Option<usize>,
    code: impl Fn(&Machine, &[Slot]) -> Outcome + Send + Sync + 'static,
) -> Body {
    let code = Code::new(Box::new(code));
    Body { arity, code }
}

/// A function value. Recursive ones reach each other through their group, so there is no cycle.
#[derive(Clone)]
pub struct Closure {
    group: Arc<Group>,
    index: usize,
}

struct Group {
    bodies: Vec<Body>,
    is_recursive: bool,
    /// Orders functions in sets by age, which unlike an address is the same in every run.
    serial: u64,
}

impl Group {
    #[inline]
    fn new(bodies: Vec<Body>, is_recursive: bool) -> Arc<Self> {
        static GROUPS: AtomicU64 = AtomicU64::new(0);
        Arc::new(Self {
            bodies,
            is_recursive,
            serial: GROUPS.fetch_add(1, Ordering::Relaxed),
        })
    }

    #[inline]
    fn function(self: &Arc<Self>, index: usize) -> Value {
        let group = self.clone();
        Value::Function(Closure { group, index })
    }

    #[inline]
    fn recursive_names(self: &Arc<Self>) -> Vec<Slot> {
        let indices = (0..self.bodies.len()).filter(|_| self.is_recursive);
        indices.map(|index| self.function(index).into()).collect()
    }
}

impl Closure {
    #[inline]
    pub(super) fn identity(&self) -> (u64, usize) {
        (self.group.serial, self.index)
    }
}

impl fmt::Debug for Closure {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<function>")
    }
}

impl Machine {
    /// `let x = ...`, where `code` runs at the first use of `x`.
    pub fn lazy(
        &self,
        code: impl Fn(&Machine) -> Outcome + Send + Sync + 'static,
    ) -> Result<Slot, Error> {
        self.spend(CLOSURE_COST)?;
        Ok(Slot::lazy(code))
    }

    /// `fun x -> ...`.
    #[inline]
    pub fn closure(&self, body: Body) -> Outcome {
        self.spend(CLOSURE_COST)?;
        Ok(Group::new(vec![body], false).function(0))
    }

    /// `let rec f x = ... and g y = ...`.
    #[inline]
    pub fn recursive(&self, bodies: Vec<Body>) -> Result<Vec<Slot>, Error> {
        self.spend(CLOSURE_COST * bodies.len())?;
        Ok(Group::new(bodies, true).recursive_names())
    }

    /// `function argument`.
    #[inline]
    pub fn apply(&self, function: Value, argument: Value) -> Outcome {
        let Value::Function(Closure { group, index }) = &function else {
            return Err(Error::expected("a function", &function));
        };
        self.descend()?;
        self.spend(group.bodies.len())?;
        let body = &group.bodies[*index];
        let mut slots = group.recursive_names();
        match (body.arity, argument) {
            (Some(arity), Value::Tuple(tuple)) if tuple.items.len() == arity => {
                slots.extend(tuple.items.iter().cloned().map(Slot::from));
            }
            (Some(2), Value::Pair(from, to)) => {
                slots.extend([from, to].map(|event| Value::Event(event).into()));
            }
            (None | Some(1), argument) => slots.push(argument.into()),
            (Some(arity), other) => {
                return Err(Error::expected(&format!("a tuple of {arity}"), &other));
            }
        }
        (body.code)(self, &slots)
    }
}
