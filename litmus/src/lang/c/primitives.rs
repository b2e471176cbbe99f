//! Builds the primitive that a call stands for. The kernel's are here, C11's in [`super::c11`], and
//! OpenCL's in [`super::scoped`].

use super::ast::{self, Call, ExprKind};
use super::expand::{Expander, Operand, Typed};
use super::program::{Body, Change, Expr, Gives, Locking, PairMarks, Place, Primitive};
use super::scope::Scope;
use super::types::Type;
use super::{mistakes, sets};
use crate::error::Error;
use crate::text::Span;
use crate::thread::{Marks, Sets, Tags};

/// The primitive that a call stands for, unless its name is not built in. If it gives no value,
/// its type is `void`.
pub(super) fn build(
    expander: &mut Expander<'_, '_>,
    call: &Call,
    span: Span,
    scope: &Scope<'_>,
) -> Result<Option<Typed>, Error> {
    let name = scope.spelling(call.name);
    let compounds = expander.compounds;
    let mut builder = Builder {
        expander,
        name,
        call,
        span,
        scope,
        object: Type::INT,
        before: Body::default(),
    };
    let primitive = match (name, name.strip_prefix("atomic_")) {
        _ if builder.expander.t.grid.is_some() => builder.opencl()?,
        // Macro files older than `__atomic_add_unless` leave it to herd7.
        ("atomic_add_unless", _) if !builder.is_macro() => Some(builder.add_unless()?),
        (_, Some(operation)) => builder.c11(operation)?,
        ("SCAS", _) => builder.c11("compare_exchange_strong")?,
        ("WCAS", _) => builder.c11("compare_exchange_weak")?,
        _ => builder.kernel()?,
    };
    let Some(primitive) = primitive else {
        return Ok(None);
    };
    let Builder { object, before, .. } = builder;
    if primitive.is_exchange_in_two_events() && expander.compounds > compounds {
        return Err(mistakes::compound_operand(span));
    }
    expander.compounds += usize::from(primitive.is_compound());
    let result = match () {
        () if !primitive.has_value() => Type::VOID,
        () if primitive.gives_object() && object != Type::VOID => object,
        () => Type::INT,
    };
    let expr = Expr::Primitive(Box::new(primitive), expander.rules.wrapping(object), span);
    Ok(Some((expander.after(before, expr), result)))
}

pub(super) struct Builder<'b, 'e, 't> {
    pub expander: &'b mut Expander<'e, 't>,
    pub name: &'b str,
    pub call: &'b Call,
    pub span: Span,
    pub scope: &'b Scope<'b>,
    /// What the address points to, once that is expanded.
    object: Type,
    /// The operands that have effects of their own, and are evaluated first.
    before: Body,
}

impl<'b> Builder<'b, '_, '_> {
    fn is_macro(&self) -> bool {
        let macros = self.expander.macros;
        macros.is_some_and(|macros| macros.defines(self.name))
    }

    fn kernel(&mut self) -> Result<Option<Primitive>, Error> {
        let primitive = match self.name {
            "__load" => self.load(),
            "__store" => self.store(),
            "__fence" => self.fence(),
            "__xchg" => self.exchange(),
            "__cmpxchg" => self.compare_exchange(),
            "__atomic_op" => self.apply(Gives::Nothing),
            "__atomic_fetch_op" => self.apply(Gives::Old),
            "__atomic_op_return" => self.apply(Gives::New),
            "__atomic_add_unless" => self.add_unless(),
            "__srcu" => self.srcu(),
            "__lock" => self.lock(Locking::Lock),
            "__trylock" => self.lock(Locking::TryLock),
            "__islocked" => self.lock(Locking::IsLocked),
            "__unlock" | "unlock" | "mtx_unlock" => self.lock(Locking::Unlock),
            "lock" | "mtx_lock" => self.lock(Locking::LockMutex),
            _ => return Ok(None),
        };
        primitive.map(Some)
    }

    fn load(&mut self) -> Result<Primitive, Error> {
        let [location] = self.arguments()?;
        let address = self.address_of(location)?;
        Ok(match self.only_tag() {
            Some("deref" | "lderef") => {
                Primitive::FencedLoad(address, self.tagged("once")?, self.tagged("rb_dep")?)
            }
            _ => Primitive::Load(address, self.as_written()?),
        })
    }

    fn store(&mut self) -> Result<Primitive, Error> {
        let [location, value] = self.arguments()?;
        let (address, value) = (self.address_of(location)?, self.expr(value)?);
        Ok(Primitive::Store(address, value, self.as_written()?))
    }

    fn fence(&mut self) -> Result<Primitive, Error> {
        let [] = self.arguments()?;
        Ok(Primitive::Fence(self.as_written()?))
    }

    fn exchange(&mut self) -> Result<Primitive, Error> {
        let [address, value] = self.arguments()?;
        let (address, value) = (self.pointer(address)?, self.expr(value)?);
        self.pair(address, Change::Exchange(value))
    }

    fn compare_exchange(&mut self) -> Result<Primitive, Error> {
        let [address, old, new] = self.arguments()?;
        let address = self.pointer(address)?;
        let (old, new) = (self.expr(old)?, self.expr(new)?);
        self.pair(address, Change::CompareExchange { old, new })
    }

    fn apply(&mut self, gives: Gives) -> Result<Primitive, Error> {
        let [address, operator, operand] = self.arguments()?;
        let ExprKind::Operator(operator) = self.scope.substitute(operator).0.kind else {
            return Err(self.expected(operator, "one of `+ - & | ^ &~`"));
        };
        let address = self.pointer(address)?;
        let change = Change::Apply(operator.at(self.object.width()), self.expr(operand)?, gives);
        self.pair(address, change)
    }

    fn add_unless(&mut self) -> Result<Primitive, Error> {
        let [address, addend, unless] = self.arguments()?;
        let address = self.pointer(address)?;
        let (addend, unless) = (self.expr(addend)?, self.expr(unless)?);
        self.pair(address, Change::AddUnless { addend, unless })
    }

    /// Under `lkmmv2` every event carries the tags as written, and the model gives them their
    /// meaning. Without it, a tag chooses among fixed patterns of events.
    fn pair(&mut self, address: Expr, change: Change) -> Result<Primitive, Error> {
        let (read, write, failed, fences);
        if self.expander.t.settings.has_variant("lkmmv2") {
            let marks = self.as_written()?;
            (read, write, failed, fences) = (marks, marks, marks, None);
        } else {
            let (read_tag, write_tag, is_fenced) = match (&change, self.only_tag()) {
                (Change::Apply(.., Gives::Nothing), _) => ("noreturn", "once", false),
                (Change::AddUnless { .. }, _) | (_, Some("mb")) => ("once", "once", true),
                (_, Some("acquire")) => ("acquire", "once", false),
                (_, Some("release")) => ("once", "release", false),
                _ => ("once", "once", false),
            };
            (read, write) = (self.tagged(read_tag)?, self.tagged(write_tag)?);
            failed = self.tagged("once")?;
            fences = is_fenced.then(|| self.tagged("mb")).transpose()?;
        }
        let marks = PairMarks {
            read: also(read, Sets::UPDATE | Sets::ATOMIC),
            write: also(write, Sets::UPDATE | Sets::ATOMIC),
            failed: also(failed, Sets::UPDATE),
            fences,
        };
        Ok(Primitive::Pair(address, change, marks))
    }

    fn srcu(&mut self) -> Result<Primitive, Error> {
        let (address, value) = match &self.call.arguments[..] {
            [address] => (address, None),
            _ => self
                .arguments()
                .map(|[address, value]| (address, Some(value)))?,
        };
        let marks = Marks::tagged(
            self.as_written()?.tags,
            Sets::NON_ATOMIC | self.role_in_rcu(),
        );
        let opens = value.is_none() && self.only_tag() == Some("srcu-lock");
        let value = value.map(|value| self.expr(value)).transpose()?;
        Ok(Primitive::Srcu(self.pointer(address)?, value, marks, opens))
    }

    fn lock(&mut self, locking: Locking) -> Result<Primitive, Error> {
        mistakes::check_untagged(self.name, self.call, self.span)?;
        let [address] = self.arguments()?;
        if matches!(locking, Locking::LockMutex) && self.expander.t.settings.is_master() {
            let text = "as on herd7's master branch, this lock is in `LF` and not in `LS`";
            let help = "a model then takes it for an attempt that failed";
            (self.expander.t).warn(Error::invalid(self.span, text).with_help(help));
        }
        Ok(Primitive::Lock(self.pointer(address)?, locking))
    }

    /// Where a compare-exchange finds the value that it expects.
    pub fn expected_place(&mut self, pointer: &ast::Expr) -> Result<Place, Error> {
        let counts = self.counts();
        Ok(match self.expander.operand(pointer, self.scope)? {
            Operand::Borrowed(register, _) => Place::Register(register),
            pointer => {
                let (pointer, _) = self.expander.value_of(pointer, self.span)?;
                Place::Memory(self.settled(pointer, counts))
            }
        })
    }

    /// The operands and the memory orders of a C11 operation.
    pub fn ordered<const N: usize, const ORDERS: usize>(
        &self,
        is_explicit: bool,
    ) -> Result<(&'b [ast::Expr; N], [Sets; ORDERS]), Error> {
        let arity = if is_explicit { N + ORDERS } else { N };
        mistakes::check_arity(self.name, arity, self.call.arguments.len(), self.span)?;
        let (operands, written) = (self.call.arguments.split_first_chunk()).expect("just counted");
        let mut orders = [sets::SEQUENTIAL; ORDERS];
        for (order, written) in orders.iter_mut().zip(written) {
            *order = self.order(written)?;
        }
        Ok((operands, orders))
    }

    pub fn order(&self, written: &ast::Expr) -> Result<Sets, Error> {
        self.constant(
            written,
            &sets::ORDERS,
            "a memory order, such as `memory_order_relaxed`",
        )
    }

    /// An argument that is one of the names in a table, which `what` describes.
    pub fn constant<T: Copy>(
        &self,
        written: &ast::Expr,
        table: &[(&str, T)],
        what: &str,
    ) -> Result<T, Error> {
        let (argument, scope) = self.scope.substitute(written);
        let name = match argument.kind {
            ExprKind::Name(name) => scope.spelling(name),
            _ => "",
        };
        let found = table
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1);
        let names = table.iter().map(|entry| entry.0);
        found.ok_or_else(|| self.expected(written, what).suggesting(name, names))
    }

    pub fn arguments<const N: usize>(&self) -> Result<&'b [ast::Expr; N], Error> {
        self.ordered::<N, 0>(false).map(|(operands, _)| operands)
    }

    /// An operand, as a value of the object's type.
    pub fn expr(&mut self, argument: &ast::Expr) -> Result<Expr, Error> {
        let counts = self.counts();
        let value = self.expander.converted(argument, self.object, self.scope)?;
        Ok(self.settled(value, counts))
    }

    pub fn pointer(&mut self, address: &ast::Expr) -> Result<Expr, Error> {
        let counts = self.counts();
        let (address, pointer) = self.expander.typed(address, self.scope)?;
        self.access(pointer.pointee())?;
        Ok(self.settled(address, counts))
    }

    /// The `p` of an argument `*p`, or the address of any other object in memory.
    fn address_of(&mut self, location: &ast::Expr) -> Result<Expr, Error> {
        let counts = self.counts();
        let Operand::Place(Place::Memory(address), object) =
            self.expander.operand(location, self.scope)?
        else {
            return Err(self.expected(location, "a location, such as `*x`"));
        };
        self.access(object)?;
        Ok(self.settled(address, counts))
    }

    /// A structure that only wraps one scalar is accessed as that.
    fn access(&mut self, object: Type) -> Result<(), Error> {
        if object.is_misfit {
            return Err(mistakes::mixed_sizes(self.span));
        }
        let types = &self.expander.unit.types;
        if types.extent(object).cells > 1 {
            let text = format!("`{}` is given a whole structure or array", self.name);
            return Err(Error::invalid(self.span, text).with_help("name one member or element"));
        }
        self.object = types.first_scalar(object);
        Ok(())
    }

    fn counts(&self) -> (usize, usize) {
        (self.expander.effects, self.expander.compounds)
    }

    /// As herd7 has it, an operand may be evaluated after a fence, twice, or not at all. So one
    /// with effects is given to a register first.
    fn settled(&mut self, mut operand: Expr, (effects, compounds): (usize, usize)) -> Expr {
        if self.expander.effects != effects {
            self.expander.compounds = compounds;
            (self.expander).set_aside(&mut operand, &mut self.before, self.span);
        }
        operand
    }

    fn expected(&self, argument: &ast::Expr, what: &str) -> Error {
        let (argument, scope) = self.scope.substitute(argument);
        let text = format!("`{}` expects {what}", self.name);
        Error::invalid(scope.site(argument.span), text)
    }

    fn only_tag(&self) -> Option<&'b str> {
        match self.call.tags[..] {
            [tag] => Some(self.scope.spelling(tag)),
            _ => None,
        }
    }

    fn as_written(&mut self) -> Result<Marks, Error> {
        let mut tags = Tags::NONE;
        for &tag in &self.call.tags {
            tags = tags | self.tagged(self.scope.spelling(tag))?.tags;
        }
        Ok(Marks::tagged(tags, ANNOTATED | self.role_in_rcu()))
    }

    /// What the kernel's tags say of who waits for whom. Only verification asks.
    fn role_in_rcu(&self) -> Sets {
        match self.only_tag() {
            Some("rcu-lock" | "srcu-lock") => Sets::OPENS_SECTION,
            Some("rcu-unlock" | "srcu-unlock") => Sets::CLOSES_SECTION,
            Some("sync-rcu" | "sync-srcu") => Sets::GRACE_PERIOD,
            _ => Sets::NONE,
        }
    }

    fn tagged(&mut self, tag: &str) -> Result<Marks, Error> {
        let tags = self
            .expander
            .t
            .tag(tag)
            .map_err(|error| error.at(self.span))?;
        Ok(Marks::tagged(tags, ANNOTATED))
    }
}

const ANNOTATED: Sets = sets::ANNOTATED.union(Sets::NON_ATOMIC);

fn also(marks: Marks, sets: Sets) -> Marks {
    Marks::tagged(marks.tags, marks.sets | sets)
}
