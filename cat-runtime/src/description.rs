//! What a model says about itself: the inputs that it reads, its checks and its choices.

use std::fmt;
use std::str::FromStr;

use crate::variants;

/// Everything about a model that does not depend on an execution.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The title in the model's header; empty if it has none.
    pub title: String,
    /// The only architecture whose tests the model takes, if its header names one.
    pub architecture: Option<String>,
    /// Whose conventions the model follows.
    pub dialect: Dialect,
    /// Whether `_`, `id`, `po` and `loc` hold register events (`catdep`).
    pub sees_registers: bool,
    /// The variants that were on when the model was compiled, in lower case.
    pub variants: Vec<String>,
    /// The variants that the model asked about, on or off, in lower case.
    pub variants_read: Vec<String>,
    /// The other variants that its text names and herd7 does not know, in lower case.
    pub variants_named: Vec<String>,
    /// The predefined sets and relations that the model reads, apart from `rf` and `FW`.
    pub inputs: Vec<Input>,
    /// The model's checks and flags, in the order in which it runs them.
    pub checks: Vec<Check>,
    /// The model's `with` variables, in the order in which it chooses them.
    pub choices: Vec<Choice>,
    /// The annotations that the model declares.
    pub annotations: Annotations,
    /// Settings for running tests that came with the model, as from a `.cfg` file: `macros`
    /// (the text of a macro file) and `macros-file` (its name), `unroll`, `optace`, `checkfilter`,
    /// `archcheck`, `speedcheck`, `timeout`, `hexa`, `oknames`, `nonames`, `endian` and `machsize`; and `output`, which
    /// is `herd7` if the model was given in herd7's spelling of options.
    pub settings: Vec<(String, String)>,
}

impl Description {
    /// The value of one of the [`settings`](Self::settings).
    pub fn setting(&self, key: &str) -> Option<&str> {
        let found = self.settings.iter().rfind(|(known, _)| known == key);
        found.map(|(_, value)| value.as_str())
    }

    /// Whether herd7 or the model knows a variant, given in lower case.
    pub fn knows_variant(&self, name: &str) -> bool {
        variants::find(name).is_some() || self.own_variants().any(|own| own == name)
    }

    /// The spellings of the variants that the model or herd7 knows, but for the numbered ones.
    pub fn known_variants(&self) -> impl Iterator<Item = &str> {
        let known = variants::spellings().map(|spelling| -> &str { spelling });
        self.own_variants().chain(known)
    }

    fn own_variants(&self) -> impl Iterator<Item = &str> {
        let named = self.variants_read.iter().chain(&self.variants_named);
        named.map(String::as_str)
    }
}

/// Whose conventions a model follows: the events of a test, the predefined names, and the counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Those of herd7 7.58, and of catc's own library.
    #[default]
    Herd7_58,
    /// Those of herd7's master branch, whose library builds `rmw` from `X` and `EX`.
    Herd7Master,
    /// Those of Dartagnan, in which `co` is predefined and any unknown name is a set of events.
    Dartagnan,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[Self::Herd7_58, Self::Herd7Master, Self::Dartagnan];

    /// Its name in options, such as `herd7-master`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Herd7_58 => "herd7-7.58",
            Self::Herd7Master => "herd7-master",
            Self::Dartagnan => "dartagnan",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Dialect {
    type Err = UnknownDialect;

    fn from_str(name: &str) -> Result<Self, UnknownDialect> {
        let found = Self::ALL.iter().find(|dialect| dialect.name() == name);
        found
            .copied()
            .ok_or_else(|| UnknownDialect(name.to_owned()))
    }
}

/// A name that is no [`Dialect`]'s.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownDialect(String);

impl fmt::Display for UnknownDialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(name) = self;
        write!(
            f,
            "`{name}` is not a dialect: write `herd7-7.58`, `herd7-master` or `dartagnan`"
        )
    }
}

impl std::error::Error for UnknownDialect {}

/// A predefined set or relation that a model reads.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Input {
    /// The name in cat (`po`, `MFENCE`, `_`), or the tag or location without its quote.
    pub name: String,
    /// What the name stands for.
    pub kind: InputKind,
}

impl Input {
    /// An input of the given kind.
    pub fn new(kind: InputKind, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            kind,
        }
    }
}

/// What an [`Input`]'s name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InputKind {
    /// A predefined set, such as `W`. The set `_` holds every event that the model ranges over.
    Set,
    /// A predefined relation, such as `po`.
    Relation,
    /// The set of the events that bear a tag.
    Tag,
    /// The relation between events whose threads share an instance of a scope.
    Scope,
    /// The set of the accesses to a memory region.
    Region,
    /// The set of the events on one memory location.
    Location,
}

impl InputKind {
    /// Whether the input is a relation rather than a set.
    pub fn is_relation(self) -> bool {
        matches!(self, Self::Relation | Self::Scope)
    }
}

/// One statement that tests an execution.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What the statement does with the result.
    pub kind: CheckKind,
    /// The name after `as`; empty if there is none. `undefined_unless` has `*undef*`.
    pub name: String,
    /// The statement's text, or for [`CheckKind::Error`] the message.
    pub text: String,
    /// Where the statement stands.
    pub place: Place,
}

impl Check {
    /// The name of the flag that catc adds to a model which defines `rmw` itself. It is raised
    /// when that relation lacks the read and write of an atomic that succeeds.
    pub const MISSING_RMW: &str = "*missing-rmw*";

    /// A check of the given kind.
    pub fn new(kind: CheckKind, name: &str, text: &str, place: Place) -> Self {
        Self {
            kind,
            name: name.to_owned(),
            text: text.to_owned(),
            place,
        }
    }
}

/// What a [`Check`] does with the result of its test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CheckKind {
    /// Forbids the execution when the test fails.
    Require,
    /// As `Require`, but implied by a `with`: an order must extend what it linearises.
    Implied,
    /// Raises a flag when the test holds. `undefined_unless` is a flag on the negated test.
    Flag,
    /// Ends the run with an error when the test fails: an `assert`, or an unbound name.
    Error,
}

/// One `with` statement.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// The variable that it binds.
    pub name: String,
    /// Where the statement stands.
    pub place: Place,
}

impl Choice {
    /// The name of the choice that catc adds to `co` where that may be partial. Two writes are
    /// unordered if it leads from the one with the higher number to the other.
    pub const UNORDERED_WRITES: &str = "co.unordered";

    /// A choice that binds `name`.
    pub fn new(name: &str, place: Place) -> Self {
        Self {
            name: name.to_owned(),
            place,
        }
    }
}

/// A place in a model's source.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name, without its folder.
    pub file: String,
    /// The line, from 1.
    pub line: u32,
    /// The column, from 1.
    pub column: u32,
}

impl Place {
    /// The given place.
    pub fn new(file: &str, line: u32, column: u32) -> Self {
        Self {
            file: file.to_owned(),
            line,
            column,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The tags, scopes and instruction forms of a model's bell file. Tags have no quote.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotations {
    /// Whether the model has a bell file, or declares instructions itself.
    pub declared: bool,
    /// Every tag of every `enum`.
    pub tags: Vec<String>,
    /// The `instructions` lines: a kind such as `R`, and the tags allowed at each position.
    pub instructions: Vec<(String, Vec<Vec<String>>)>,
    /// The `default` lines: a kind, and the tags that `[]` stands for.
    pub defaults: Vec<(String, Vec<String>)>,
    /// Each scope with the next wider one. Only the root has none.
    pub scopes: Vec<(String, Option<String>)>,
    /// The tags of `enum regions`.
    pub regions: Vec<String>,
}
