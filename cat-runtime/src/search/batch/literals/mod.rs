//! Numbers every option of every early step, and says which options each rules out.
//!
//! The nogoods are applied by forward checking: a decision strikes the options that it rules out
//! from one small set of bits, so a step finds its options without a test.

mod number;

use crate::EventId;

/// An option of a step, and the circuit's input that says that it is taken.
pub(super) type Literal = u16;

/// The one option of a step that decides nothing.
const NOTHING: Literal = 0;

const WORDS: usize = 7;

/// A bit for each option that a nogood can rule out. Options that find no room are left to the
/// circuit.
type OptionSet = [u64; WORDS];

/// What a partial candidate leaves open.
#[derive(Clone, Copy)]
pub(super) struct State {
    open: OptionSet,
    /// The members of the class being ordered that are not yet in its prefix, by position.
    remaining: u64,
}

impl State {
    pub const OPEN: Self = Self {
        open: [!0; WORDS],
        remaining: 0,
    };
}

/// What a literal decides.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    Nothing,
    Final {
        location: usize,
        write: EventId,
    },
    Source {
        read: usize,
        write: EventId,
    },
    Append {
        class: usize,
        member: usize,
    },
    Pick {
        choice: usize,
        pair: (EventId, EventId),
    },
}

/// The options of one step, whose literals are consecutive.
#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    pub first: Literal,
    /// The options that are not ruled out from the start.
    pub possible: u64,
    /// The position of its first option in [`OptionSet`], if it has one.
    bit: Option<u16>,
}

impl Group {
    const NOTHING: Self = Self {
        first: NOTHING,
        possible: 1,
        bit: None,
    };

    #[inline]
    fn open(&self, state: &State) -> u64 {
        let open = |bit: u16| state.open[usize::from(bit / 64)] >> (bit % 64);
        self.possible & self.bit.map_or(!0, open)
    }

    fn strike(&self, option: usize, options: &mut OptionSet) {
        if let Some(bit) = self.bit {
            options[usize::from(bit / 64)] |= 1 << (usize::from(bit % 64) + option);
        }
    }
}

/// An early step of the agenda, in terms of literals.
#[derive(Clone, Copy)]
pub(super) enum Level {
    /// One of the options of the group at this position.
    Choose(usize),
    /// The next member of a class, out of `left`. Its literals start at `first`.
    Append {
        class: usize,
        left: usize,
        first: Literal,
    },
    /// The source of the read that belongs to the member just appended to a class.
    OwnRead { class: usize },
}

#[derive(Default)]
pub(super) struct Class {
    pub choice: usize,
    pub members: Vec<EventId>,
    /// For each member, those that must come before it.
    predecessors: Vec<u64>,
    /// Its options are the members that need not come last.
    not_last: Group,
    /// For each member, the group of its own read.
    own_reads: Vec<Group>,
    /// For each two members in turn, what it rules out that the first comes before the second.
    rules_out: Vec<OptionSet>,
}

#[derive(Default)]
pub(super) struct Literals {
    pub levels: Vec<Level>,
    /// One for each read, and then those of the other steps.
    pub groups: Vec<Group>,
    pub classes: Vec<Class>,
    pub decisions: Vec<Decision>,
    /// For each literal, its position in its group, and what it rules out.
    pub options: Vec<u8>,
    rules_out: Vec<OptionSet>,
    bits: usize,
}

impl Literals {
    pub fn len(&self) -> usize {
        self.decisions.len()
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Roughly how many options a step has.
    pub fn width(&self, depth: usize) -> usize {
        match self.levels[depth] {
            Level::Choose(group) => self.groups[group].possible.count_ones() as usize,
            Level::Append { left, .. } => left,
            Level::OwnRead { .. } => 1,
        }
    }

    #[inline]
    fn own_read(&self, class: usize, appended: Literal) -> &Group {
        &self.classes[class].own_reads[usize::from(self.options[usize::from(appended)])]
    }

    /// The first literal of the step that follows `path`, and its options that are open.
    #[inline(always)]
    pub fn open(&self, depth: usize, path: &[Literal], state: &State) -> (Literal, u64) {
        let group = match self.levels[depth] {
            Level::Choose(group) => &self.groups[group],
            Level::OwnRead { class } => self.own_read(class, path[depth - 1]),
            Level::Append { class, left, first } => {
                let class = &self.classes[class];
                let remaining = class.remaining(left, state);
                if left == 1 {
                    return (first, remaining);
                }
                let mut ready = remaining & class.not_last.open(state);
                let mut members = ready;
                while members != 0 {
                    let member = members.trailing_zeros() as usize;
                    ready ^= u64::from(class.predecessors[member] & remaining != 0) << member;
                    members &= members - 1;
                }
                return (first, ready);
            }
        };
        (group.first, group.open(state))
    }

    /// The state after a decision.
    #[inline(always)]
    pub fn after(&self, depth: usize, literal: Literal, state: &State) -> State {
        let mut state = *state;
        let strike = |open: &mut OptionSet, options: &OptionSet| {
            for word in 0..WORDS {
                open[word] &= !options[word];
            }
        };
        if let Level::Append { class, left, first } = self.levels[depth] {
            let (class, member) = (&self.classes[class], usize::from(literal - first));
            state.remaining = class.remaining(left, &state) & !(1 << member);
            let rules_out = &class.rules_out[member * class.members.len()..];
            let mut later = state.remaining;
            while later != 0 {
                strike(&mut state.open, &rules_out[later.trailing_zeros() as usize]);
                later &= later - 1;
            }
        } else {
            strike(&mut state.open, &self.rules_out[usize::from(literal)]);
        }
        state
    }
}

impl Class {
    #[inline]
    fn remaining(&self, left: usize, state: &State) -> u64 {
        match left == self.members.len() {
            true => self.not_last.possible,
            false => state.remaining,
        }
    }
}
