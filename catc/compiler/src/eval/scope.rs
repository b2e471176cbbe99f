//! Names, and their lazy values.

use std::cell::Cell;
use std::iter;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arms::Match;
use super::needs::Need;
use super::value::Value;
use super::{Eval, Evaluator, Fault, Stop};
use crate::ir::NodeId;
use crate::source::Span;
use crate::syntax::ast::{Binding, Expr, Ident, Name, Pattern};

/// The names that an expression sees.
#[derive(Clone, Copy, Default)]
pub struct Env<'a> {
    locals: Option<&'a Frame<'a>>,
    /// How many top-level bindings had been made.
    globals: usize,
}

struct Frame<'a> {
    slot: &'a Slot<'a>,
    outer: Env<'a>,
}

/// An environment that statements extend.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub env: Env<'a>,
    /// Top-level bindings go into a table, so that a long model is not a long list to search.
    is_top_level: bool,
}

#[derive(Default)]
pub struct Globals<'a> {
    count: usize,
    /// For each name, its bindings in order, with the count that each was made at.
    histories: Vec<Vec<(usize, &'a Slot<'a>)>>,
    /// Each name as the IR holds it.
    shared: Vec<Option<Arc<str>>>,
    /// The bindings of each `let` without `rec` that has run, at any level.
    lets: FxHashMap<*const Binding<'a>, &'a [Binding<'a>]>,
}

/// One binding of a name.
pub struct Slot<'a> {
    pub name: Option<Name<'a>>,
    pub span: Span,
    pub state: Cell<State<'a>>,
    /// For a recursive function, all the functions of its `let rec`.
    pub group: Cell<&'a [&'a Slot<'a>]>,
    /// Whether it was bound at the top level.
    pub is_global: Cell<bool>,
    /// An unknown name that a `try` hid while the value was computed.
    pub missed: Cell<Option<Ident<'a>>>,
}

#[derive(Clone, Copy)]
pub enum State<'a> {
    Delayed(&'a Expr<'a>, Env<'a>),
    /// As `Delayed`, but to be left to run time as it stands.
    Residual(&'a Expr<'a>, Env<'a>),
    /// One name of `let a, b = e`.
    Component(&'a Slot<'a>, usize),
    /// The name's binding in each arm of a `match` statement that is decided at run time.
    Merged(&'a [(NodeId, Option<&'a Slot<'a>>)]),
    /// The value, which is right wherever the needs hold.
    Ready(Value<'a>, &'a [Need<'a>]),
    Failed(&'a Fault<'a>),
    /// The variable of a `forall` over a run-time set, or of a `with` inside one. A recursive
    /// function or a procedure also has this state until its value is made.
    Quantified,
    /// As `Merged`, for a `match` on such a variable, and so with no condition for an arm.
    ByArm(&'a Match<'a>, &'a [Option<&'a Slot<'a>>]),
}

impl<'a> State<'a> {
    pub fn ready(value: Value<'a>) -> Self {
        Self::Ready(value, &[])
    }
}

impl<'a> Scope<'a> {
    pub fn top_level() -> Self {
        Self {
            env: Env::default(),
            is_top_level: true,
        }
    }

    pub fn inside(env: Env<'a>) -> Self {
        Self {
            env,
            is_top_level: false,
        }
    }
}

impl<'a> Env<'a> {
    fn frames(self) -> impl Iterator<Item = &'a Frame<'a>> {
        iter::successors(self.locals, |frame| frame.outer.locals)
    }

    /// The names that were bound locally since `outer`.
    pub fn names_since(self, outer: Self) -> impl Iterator<Item = Name<'a>> {
        let is_new =
            move |frame: &&Frame<'a>| !outer.locals.is_some_and(|old| std::ptr::eq(old, *frame));
        let frames = self.frames().take_while(is_new);
        frames.filter_map(|frame| frame.slot.name)
    }
}

/// The entry of a table that is indexed by names, which grows on demand.
pub fn entry<'t, T: Default>(table: &'t mut Vec<T>, name: Name) -> &'t mut T {
    if table.len() <= name.index() {
        table.resize_with(name.index() + 1, T::default);
    }
    &mut table[name.index()]
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn slot(
        &self,
        ident: Option<Ident<'a>>,
        span: Span,
        state: State<'a>,
    ) -> &'a Slot<'a> {
        self.arena.alloc(Slot {
            name: ident.map(|ident| ident.name),
            span,
            state: Cell::new(state),
            group: Cell::new(&[]),
            is_global: Cell::new(false),
            missed: Cell::new(None),
        })
    }

    pub(super) fn bind(&mut self, scope: &mut Scope<'a>, slot: &'a Slot<'a>) {
        let Some(name) = slot.name else { return };
        if scope.is_top_level {
            slot.is_global.set(true);
            let globals = &mut self.globals;
            entry(&mut globals.histories, name).push((globals.count, slot));
            globals.count += 1;
            scope.env.globals = globals.count;
        } else {
            let outer = scope.env;
            scope.env.locals = Some(self.arena.alloc(Frame { slot, outer }));
        }
    }

    pub(super) fn bind_value(
        &mut self,
        scope: &mut Scope<'a>,
        ident: Option<Ident<'a>>,
        value: Value<'a>,
    ) {
        if let Some(Ident { span, .. }) = ident {
            self.bind(scope, self.slot(ident, span, State::ready(value)));
        }
    }

    /// Runs a `let` without `rec`. Of two bindings of one name the first counts, as in herd7.
    pub(super) fn bind_lazily(&mut self, scope: &mut Scope<'a>, bindings: &'a [Binding<'a>]) {
        let outer = scope.env;
        self.globals.lets.insert(bindings.as_ptr(), bindings);
        for binding in bindings.iter().rev() {
            let state = State::Delayed(&binding.value, outer);
            self.bind_pattern_lazily(scope, binding.pattern, binding.span, state);
        }
    }

    /// Whether a place lies in a `let` that binds `name`, and so would see it with `rec`.
    pub(super) fn is_inside_own_let(&self, name: Name<'a>, place: Span) -> bool {
        let surrounds = |it: &Binding| {
            it.span.file == place.file && it.span.range().contains(&place.range().start)
        };
        let binds =
            |it: &Binding| matches!(it.pattern, Pattern::Single(Some(it)) if it.name == name);
        let mut lets = self.globals.lets.values();
        lets.any(|bindings| bindings.iter().any(surrounds) && bindings.iter().any(binds))
    }

    pub(super) fn bind_pattern_lazily(
        &mut self,
        scope: &mut Scope<'a>,
        pattern: Pattern<'a>,
        span: Span,
        state: State<'a>,
    ) {
        match pattern {
            Pattern::Single(ident) => self.bind(scope, self.slot(ident, span, state)),
            Pattern::Tuple(idents) => {
                let whole = self.slot(None, span, state);
                for (index, &ident) in idents.iter().enumerate() {
                    self.bind(
                        scope,
                        self.slot(ident, span, State::Component(whole, index)),
                    );
                }
            }
        }
    }

    /// The model's own binding of a name.
    pub(super) fn find(&mut self, name: Name<'a>, env: Env<'a>) -> Option<&'a Slot<'a>> {
        /// Passing this many frames counts as one step.
        const FRAMES_PER_STEP: usize = 16;
        for (passed, frame) in env.frames().enumerate() {
            self.budget.steps += usize::from((passed + 1).is_multiple_of(FRAMES_PER_STEP));
            if frame.slot.name == Some(name) {
                return Some(frame.slot);
            }
        }
        let history = self.globals.histories.get(name.index())?;
        let visible = history.partition_point(|&(count, _)| count < env.globals);
        Some(history[..visible].last()?.1)
    }

    pub(super) fn look_up(
        &mut self,
        name: Name<'a>,
        env: Env<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        match self.find(name, env) {
            Some(slot) => self.force(slot),
            None => self.predefined(name, env, span),
        }
    }

    /// The value and place of the last top-level binding of a name that has been evaluated.
    pub(super) fn last_used(&self, name: Name<'a>) -> Option<(Value<'a>, Span)> {
        let history = self.globals.histories.get(name.index())?;
        history
            .iter()
            .rev()
            .find_map(|(_, slot)| match slot.state.get() {
                State::Ready(value, _) => Some((value, slot.span)),
                _ => None,
            })
    }

    /// The top-level bindings of a name, in order.
    pub(super) fn top_level_slots(&self, name: Name<'a>) -> Vec<&'a Slot<'a>> {
        let history = self.globals.histories.get(name.index()).into_iter();
        history.flatten().map(|&(_, slot)| slot).collect()
    }

    /// The names that the top level has defined.
    pub(super) fn global_names(&self) -> Vec<Name<'a>> {
        let firsts = self.globals.histories.iter().filter_map(|h| h.first());
        firsts.filter_map(|(_, slot)| slot.name).collect()
    }

    /// Every name that the model has bound in `env`.
    pub(super) fn names_in(&self, env: Env<'a>) -> Vec<Name<'a>> {
        let firsts = self.globals.histories.iter().filter_map(|h| h.first());
        let globals = firsts.filter(|(count, _)| *count < env.globals);
        let locals = env.frames().map(|frame| frame.slot);
        let slots = locals.chain(globals.map(|&(_, slot)| slot));
        slots.filter_map(|slot| slot.name).collect()
    }

    pub(super) fn force(&mut self, slot: &'a Slot<'a>) -> Eval<'a, Value<'a>> {
        let outer = self.library.missed.take();
        let outcome = self.value_of(slot);
        self.warn_of_missed_name(slot, self.library.missed);
        self.library.missed = outer.or(slot.missed.get());
        outcome
    }

    fn value_of(&mut self, slot: &'a Slot<'a>) -> Eval<'a, Value<'a>> {
        let mark = self.needs.mark();
        let outcome = match slot.state.get() {
            State::Ready(value, needs) => {
                self.needs.extend(needs);
                return Ok(value);
            }
            State::Failed(fault) => return Err(Stop::Fault(fault)),
            State::Quantified | State::ByArm(..) => return Err(Stop::Opaque),
            State::Delayed(expr, env) => self.eval(expr, env),
            State::Residual(expr, env) => self.leave_expression(expr, env),
            State::Component(whole, index) => self
                .force(whole)
                .and_then(|whole| self.component(whole, index, slot.span)),
            State::Merged(arms) => self.descend(slot.span, |this| this.force_merged(slot, arms)),
        };
        match outcome {
            Ok(value) => {
                let needs = self.arena.alloc_slice_copy(self.needs.since(mark));
                slot.state.set(State::Ready(value, needs));
                self.record_name(slot.name, value, slot.span);
            }
            Err(Stop::Fault(fault)) => slot.state.set(State::Failed(fault)),
            Err(_) => {}
        }
        outcome
    }

    /// Tells the IR the last value of each top-level name, if that has been evaluated.
    pub(super) fn list_definitions(&mut self) {
        for &(_, slot) in self.globals.histories.iter().filter_map(|it| it.last()) {
            if let (Some(name), State::Ready(value, _)) = (slot.name, slot.state.get())
                && let Some((_, node)) = value.typed()
                && !self.is_assumed(node)
                && self.ir.stage(node).within.is_none()
            {
                self.ir.definitions.push((name.as_str().into(), node));
            }
        }
    }

    /// Tells the IR what the model calls a set or relation.
    pub(super) fn record_name(&mut self, name: Option<Name<'a>>, value: Value<'a>, span: Span) {
        if let (Some(name), Some((_, node))) = (name, value.typed())
            && !self.is_assumed(node)
        {
            let shared = entry(&mut self.globals.shared, name);
            let shared = shared.get_or_insert_with(|| name.as_str().into());
            self.ir.name(node, shared.clone(), span);
        }
    }
}
