//! The sets and relations that a model may use without defining them.
//!
//! The compiler, the litmus languages and [`Execution`](crate::Execution) all take a name's
//! meaning from this one table.
//!
//! ```
//! use cat_runtime::description::Dialect;
//! use cat_runtime::predefined::{self, Kind};
//!
//! let x = predefined::find("X").unwrap();
//! assert_eq!(x.kind, Kind::Set);
//! assert!(!x.languages.contains(&"C") && x.languages_in(Dialect::Herd7Master).contains(&"C"));
//! ```

#[doc(hidden)]
pub mod dartagnan;
pub(crate) mod roles;
mod table;

use crate::description::Dialect;

/// A name that a model may use without defining it. Primitive functions such as `domain`, and the
/// names that a bell file or `stdlib.cat` defines, are not among these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predefined {
    /// The name in cat.
    pub name: &'static str,
    /// Its type.
    pub kind: Kind,
    /// How its members are found.
    pub definition: Definition,
    /// The languages whose tests bind it in herd7 7.58, as a test's header spells them.
    pub languages: &'static [&'static str],
    on_master: &'static [&'static str],
    /// What it holds, in a line of Markdown.
    pub meaning: &'static str,
}

/// The type of a [`Predefined`] name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A set of events.
    Set,
    /// A relation between events.
    Relation,
}

/// How the members of a [`Predefined`] name are found. Names with one definition are aliases,
/// except under the first ten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Definition {
    /// It has members only in tests that catc refuses.
    Empty,
    /// The events that an instruction, or the caller, puts in it.
    Marked,
    /// As `Marked`, for an architecture's strongest fence.
    FullFence,
    /// As `Marked`, for a memory order of C11.
    MemoryOrder,
    /// As `Marked`, for a set that only GPUs have. Their events bear it as a tag.
    Tagged,
    /// As `Marked`, for the events of system-level tests.
    SystemMark,
    /// It has members only in system-level or mixed-size tests, where the events alone decide them.
    System,
    /// As `System`, but the values that are read decide them.
    ByValue,
    /// As `ByValue`, for an attribute of memory. It is defined only under the variant `vmsa`.
    Attribute,
    /// The union of other sets.
    Union(&'static [&'static str]),

    /// `M`.
    Accesses,
    /// `R`.
    Reads,
    /// `W`.
    Writes,
    /// `IW`.
    InitialWrites,
    /// `FW`.
    FinalWrites,
    /// `F`.
    Fences,
    /// `Ftotal`.
    TotalFences,
    /// `BCC`.
    Branches,
    /// `PRED`.
    Predicates,
    /// `Rreg`.
    RegisterReads,
    /// `Wreg`.
    RegisterWrites,
    /// `NDATA`.
    NotData,
    /// `X`.
    Atomics,
    /// `EX`.
    Exclusives,
    /// `RMW`.
    Updates,
    /// `NA`.
    NonAtomic,
    /// `no-loc`.
    Unlocated,

    /// `id`.
    Identity,
    /// `po`.
    ProgramOrder,
    /// `rf`.
    ReadsFrom,
    /// `pco`.
    KnownCoherence,
    /// `loc`.
    SameLocation,
    /// `same-low-order-bits`.
    SameOffset,
    /// `int`.
    Internal,
    /// `ext`.
    External,
    /// `rmw`.
    Rmw,
    /// `amo`.
    Amo,
    /// `addr`.
    Addr,
    /// `data`.
    Data,
    /// `ctrl`.
    Ctrl,
    /// `depend`.
    Depend,
    /// `rf-reg`.
    RegisterReadsFrom,
    /// `iico_data`.
    IntrinsicData,
    /// `iico_ctrl`.
    IntrinsicControl,
    /// `iico_order`.
    IntrinsicOrder,
    /// `same-instance`.
    SameInstance,
    /// `same-static`.
    SameStatic,
    /// `same-instr`.
    SameInstruction,
    /// `si`.
    SameAccess,

    /// `vloc`.
    SameVirtualAddress,
    /// `sr`.
    InScope,
    /// `syncbar`.
    BarrierPartners,
    /// `ssw`.
    SystemSynchronises,
    /// The events whose threads agree on this many levels of a GPU's hierarchy, from the top.
    SameGroup(u8),
    /// `sync_fence`.
    FenceOrder,
    /// `partial-co`.
    PartialCoherence,
}

/// A relation that the compiler reads, and that has no name in herd7's dialects.
///
/// It serves catc's other crates, which match it in full, and may change in any release.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Auxiliary {
    /// A read to a write of the same instruction that waits for it.
    InstructionOrder,
    /// An event to a later fence that orders it.
    BeforeFence,
    /// A fence to a later event that it orders.
    AfterFence,
    /// The read of each atomic that succeeds in two events, to its write.
    AtomicPairs,
    /// Events whose values are descriptors with one output address.
    SameOutput,
    /// Events whose values are descriptors, of which one at least allows a store.
    EitherWritable,
    /// Each event to those with higher numbers. Only a language with partial orders binds it.
    Numbering,
    /// A compare-exchange's read of the expected value, to its next event.
    ExpectedValue,
    /// The start of each read-side critical section of RCU, to its end.
    ReadSideSections,
}

impl Auxiliary {
    /// Its name among a model's inputs.
    pub const fn name(self) -> &'static str {
        match self {
            Self::InstructionOrder => "po.inside",
            Self::BeforeFence => "fromto.before",
            Self::AfterFence => "fromto.after",
            Self::AtomicPairs => "rmw.pairs",
            Self::SameOutput => "descriptors.same-oa",
            Self::EitherWritable => "descriptors.writable",
            Self::Numbering => "events.numbering",
            Self::ExpectedValue => "casdep",
            Self::ReadSideSections => "rcu-rscs",
        }
    }

    /// The one with this name.
    pub fn named(name: &str) -> Option<Self> {
        use Auxiliary::*;
        [
            InstructionOrder,
            BeforeFence,
            AfterFence,
            AtomicPairs,
            SameOutput,
            EitherWritable,
            Numbering,
            ExpectedValue,
            ReadSideSections,
        ]
        .into_iter()
        .find(|it| it.name() == name)
    }
}

impl Predefined {
    /// Whether only herd7's master branch has the name. catc binds it in the older dialect too.
    pub fn is_newer(&self) -> bool {
        self.languages.is_empty() && !self.on_master.is_empty()
    }

    /// The languages whose tests bind it in a dialect.
    pub fn languages_in(&self, dialect: Dialect) -> &'static [&'static str] {
        match dialect {
            Dialect::Herd7_58 | Dialect::Dartagnan if !self.is_newer() => self.languages,
            _ => self.on_master,
        }
    }

    /// As [`Self::languages_in`], with a bit for each language.
    pub(crate) fn language_bits(&self, dialect: Dialect) -> u32 {
        let own = self.languages_in(dialect);
        (table::ALL.iter()).fold(0, |bits, it| bits << 1 | u32::from(own.contains(it)))
    }

    /// As [`Self::language_bits`], for the languages that a use of the name is a sign of: those
    /// that only borrow it are left out.
    pub(crate) fn home_bits(&self, dialect: Dialect) -> u32 {
        let (bits, borrowers) = (self.language_bits(dialect), table::ALL.len() - table::HOMES);
        match bits >> borrowers {
            0 => bits,
            homes => homes << borrowers,
        }
    }

    /// Whether C alone is the name's home.
    pub(crate) fn is_of_c(&self) -> bool {
        let mut homes = table::ALL[..table::HOMES].iter();
        homes.all(|home| self.languages.contains(home) == (*home == "C"))
    }

    /// Whether every test binds the name in the default dialect, so that a `try` round it cannot
    /// fail.
    pub fn is_always_bound(&self) -> bool {
        self.is_always_bound_in(Dialect::default())
    }

    /// Whether every test binds the name in a dialect.
    pub fn is_always_bound_in(&self, dialect: Dialect) -> bool {
        self.languages_in(dialect).len() == table::ALL.len()
    }
}

impl Definition {
    /// Whether events are put in the set one by one.
    pub const fn is_marked(self) -> bool {
        matches!(
            self,
            Self::Marked | Self::FullFence | Self::MemoryOrder | Self::SystemMark
        )
    }

    /// Whether it is empty in every user-level test whose accesses have one size.
    pub const fn is_usually_empty(self) -> bool {
        use Definition::*;
        matches!(self, Empty | SystemMark | System | ByValue | Attribute)
    }
}

/// Whether the values that are read may decide the members of the input with this name.
pub fn depends_on_values(name: &str) -> bool {
    use {Auxiliary::*, Definition::*};
    match find(name) {
        Some(row) => matches!(row.definition, ByValue | Attribute),
        None => matches!(Auxiliary::named(name), Some(SameOutput | EitherWritable)),
    }
}

/// The predefined set or relation with this name.
pub fn find(name: &str) -> Option<&'static Predefined> {
    // A hash table with linear probing. An empty place holds no name's position.
    static POSITIONS: [u16; PLACES] = {
        let (mut positions, mut position) = ([u16::MAX; PLACES], 0);
        assert!(2 * all().len() < PLACES);
        while position < all().len() {
            let mut place = first_place(all()[position].name);
            while positions[place] != u16::MAX {
                place = (place + 1) % PLACES;
            }
            positions[place] = position as u16;
            position += 1;
        }
        positions
    };
    (first_place(name)..)
        .map_while(|place| all().get(usize::from(POSITIONS[place % PLACES])))
        .find(|entry| entry.name == name)
}

const PLACES: usize = 2048;

/// The hash FNV-1a, which can run at compile time.
const fn first_place(name: &str) -> usize {
    let (mut hash, mut rest) = (0x811c_9dc5_u32, name.as_bytes());
    while let [byte, later @ ..] = rest {
        (hash, rest) = ((hash ^ *byte as u32).wrapping_mul(0x0100_0193), later);
    }
    hash as usize % PLACES
}

/// Every predefined set and relation, the common ones first and the rest by language.
pub const fn all() -> &'static [Predefined] {
    table::NAMES
}
