//! The vocabulary in which a language says what its instructions do.
//!
//! An instruction's meaning is straight-line code on a [`Thread`]:
//!
//! ```text
//! let base = t.read_register(rn);
//! let address = t.op(Op::Add, base, offset);
//! let (_, value) = t.load(address, Marks::sized(4, ACQUIRE));
//! t.write_register(rt, value);
//! ```
//!
//! The `iico_data` edges follow from the flow of the [`Value`]s, and `po`, `rmw`, `addr`, `data`
//! and `ctrl` from the events and edges. In these pages, a→b is an `iico_data` edge.

mod barriers;
mod events;
mod flow;
mod forks;
pub(crate) mod grid;
mod holdings;
pub(crate) mod path;
mod sets;
mod spins;
pub(crate) mod unfold;
mod value;
mod waits;

use std::borrow::Cow;

use cat_runtime::description::{Annotations, Dialect};
use cat_runtime::variants;

use crate::datum::Width;
use crate::deadline::Deadline;
use crate::error::{Error, ErrorKind, Warning};
use crate::init::{Init, InitialRegister};
use crate::mode::Mode;
use crate::symbols::{Register, Symbols};
use crate::text::Span;
pub(crate) use barriers::Arrival;
pub(crate) use events::GuardDepth;
use forks::Trail;
use grid::Grid;
pub(crate) use holdings::{Holdings, Revision};
use path::ThreadPath;
pub(crate) use path::{Edge, Event, Marks, Tags};
pub(crate) use sets::Sets;
pub(crate) use spins::LoopHeads;
use spins::Spins;
pub(crate) use unfold::Run;
use unfold::{Extent, Log};
pub(crate) use value::Value;
use waits::Iteration;
pub(crate) use waits::{Exceptions, Waits};

/// The most instructions and events on one path through one thread.
pub(crate) const MAX_PATH_LENGTH: usize = 20_000;

/// The most instructions and events on all paths of all threads together.
pub(crate) const MAX_UNFOLDED_SIZE: usize = 4_000_000;

/// The most distinct annotations in one test.
pub(crate) const MAX_TAGS: usize = 64;

/// Why a path ends before its thread does.
#[derive(Debug)]
pub(crate) enum Stop {
    /// No execution takes the path.
    Impossible,
    /// The path needs more iterations than the unrolling bound gives.
    Cut,
    /// The thread waits for ever. Only verification has such paths.
    Halted,
    /// The run has gone as far as was asked.
    Paused,
    /// The whole test is refused.
    Refused(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// The result of running part of a thread.
pub(crate) type Flow<T = ()> = Result<T, Stop>;

/// What a program's meaning may depend on, beside its text.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub dialect: Dialect,
    pub mode: Mode,
    /// The initial state, as the test spells it.
    pub init: &'a Init,
    /// The unrolling bound.
    pub unroll: u32,
    /// The variants that are on, from the model and the test, in lower case.
    pub variants: &'a [String],
    /// What the model's bell file declares.
    pub annotations: &'a Annotations,
    pub deadline: Deadline<'a>,
}

impl Settings<'_> {
    pub fn has_variant(&self, variant: &str) -> bool {
        // Dartagnan makes each read-modify-write two events, which bear their tags as written.
        variants::is_on(variant, self.variants)
            || self.is_dartagnan() && matches!(variant, "lkmmv2" | "normw")
    }

    pub fn is_dartagnan(&self) -> bool {
        self.dialect == Dialect::Dartagnan
    }

    /// Whether the events are those of herd7's master branch.
    pub fn is_master(&self) -> bool {
        self.dialect == Dialect::Herd7Master
    }
}

/// Unfolds a program's threads into their paths, and stands for the thread that is being run.
pub(crate) struct Thread<'a> {
    pub settings: Settings<'a>,
    /// The test's names. Use `to_mut` to add one.
    pub symbols: Cow<'a, Symbols>,
    /// The thread whose code is being run. A call may lead into another's.
    pub code: usize,
    /// Set for verification.
    pub waits: Option<Waits>,
    /// Set for a GPU's test.
    pub grid: Option<&'a Grid>,
    pub spins: Spins,
    /// The name of each bit of [`Tags`].
    pub tags: Vec<String>,
    pub warnings: Vec<Warning>,
    pub holdings: Holdings,
    /// The instructions and events that are kept so far.
    pub size: usize,
    /// The width at which arithmetic wraps.
    word: Width,
    initial: Vec<InitialRegister>,
    number: usize,

    extent: Extent,
    trail: Trail,
    path: ThreadPath,
    log: Log,
    iterations: Vec<Iteration>,
    /// The failures that may be for no reason, each with the next event and when it is so.
    spurious: Vec<(Event, Value)>,
    origins: Vec<Event>,
    guards: Vec<Value>,
    instance: u32,
    instruction: Span,
    span: Span,
}

impl<'a> Thread<'a> {
    pub fn new(
        word: Width,
        settings: Settings<'a>,
        symbols: &'a Symbols,
        initial: &[InitialRegister],
    ) -> Self {
        Self {
            settings,
            symbols: Cow::Borrowed(symbols),
            code: 0,
            word,
            initial: initial.to_vec(),
            waits: None,
            grid: None,
            spins: Spins::default(),
            tags: Vec::new(),
            warnings: Vec::new(),
            holdings: Holdings::default(),
            number: 0,
            size: 0,
            extent: Extent::default(),
            trail: Trail::default(),
            path: ThreadPath::default(),
            log: Log::default(),
            iterations: Vec::new(),
            spurious: Vec::new(),
            origins: Vec::new(),
            guards: Vec::new(),
            instance: 0,
            instruction: Span::default(),
            span: Span::default(),
        }
    }

    /// Makes this the thread of a GPU, whose tags have fixed bits.
    pub fn enter_grid(&mut self, grid: &'a Grid) {
        self.grid = Some(grid);
        self.tags = sets::gpu_tags().map(str::to_owned).collect();
    }

    /// Makes this stand for the thread of a number.
    pub fn become_thread(&mut self, thread: usize) {
        (self.number, self.code) = (thread, thread);
    }

    fn size_of_path(&self) -> usize {
        /// How many edges take the room of one event.
        const EDGES: usize = 8;
        self.path.events.len() + self.path.edges.len() / EDGES + self.instance as usize
    }

    /// The number of the thread that is being run.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The registers of this thread that the test's initial state names.
    pub fn initial_registers(&self) -> impl Iterator<Item = &InitialRegister> {
        (self.initial.iter()).filter(|initial| initial.is_in(self.number()))
    }

    pub fn is_initialised(&self, register: Register) -> bool {
        self.initial_registers().any(|it| it.register == register)
    }

    /// Notes that the unrolling bound has cut a loop. As in herd7 the thread may go on, but not
    /// for verification.
    pub fn pass_bound(&mut self, span: Span) -> Flow {
        let next = self.next_event();
        self.path.past_cut.get_or_insert(next);
        if self.keeps_stops() {
            self.span = span;
            return Err(Stop::Cut);
        }
        Ok(())
    }

    /// Starts an instruction, whose source is `span`. `po` orders it after all earlier ones.
    pub fn begin(&mut self, span: Span) -> Flow {
        if self.is_past_outcomes() {
            return Err(Stop::Paused);
        }
        self.instance += 1;
        (self.instruction, self.span) = (span, span);
        if self.size_of_path() > MAX_PATH_LENGTH {
            let text = format!(
                "a path through this thread has over {MAX_PATH_LENGTH} instructions and events"
            );
            return Err(Error::limit(span, text)
                .with_help("lower the unrolling bound")
                .into());
        }
        Ok(())
    }

    /// Shows the instruction's next events as this part of the source, and gives the part before.
    pub fn show_as(&mut self, span: Span) -> Span {
        std::mem::replace(&mut self.span, span)
    }

    /// Refuses the test for a feature that the current instruction uses.
    pub fn unsupported(&self, text: impl Into<String>) -> Stop {
        Error::unsupported(self.span, text).into()
    }

    /// Makes the test an error if the model allows an execution on this path.
    pub fn undefined(&mut self) {
        self.path.undefined.get_or_insert(self.span);
    }

    /// Reports something doubtful, once however many paths meet it.
    pub fn warn(&mut self, doubt: Error) {
        self.report(doubt.into_warning());
    }

    /// Leaves the path's executions out of the answer, and says so.
    pub fn omit(&mut self, reason: &str) -> Stop {
        let error = Error::invalid(self.span, reason);
        self.report(
            error
                .with_help("as in herd7, the executions that do so are left out")
                .into_omission(),
        );
        Stop::Impossible
    }

    fn report(&mut self, warning: Warning) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The annotation of this name, which has no quote.
    pub fn tag(&mut self, name: &str) -> Result<Tags, Error> {
        let tags = &mut self.tags;
        let position = tags
            .iter()
            .position(|tag| tag == name)
            .unwrap_or(tags.len());
        if position == MAX_TAGS {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("the test has over {MAX_TAGS} distinct annotations"),
            ));
        }
        if position == tags.len() {
            tags.push(name.to_owned());
        }
        Ok(Tags(1 << position))
    }
}
