//! What a GPU test says beside its code: where each thread stands, which names are one virtual
//! address, and which control barriers are partners.

use rustc_hash::FxHashMap;

use super::Tags;
use crate::error::Error;
use crate::text::Span;

/// The most control barriers in a test.
const MAX_BARRIERS: usize = 256;

/// A thread's number at each level of the hierarchy, from the top.
pub(crate) type Position = [i64; 3];

/// How many levels the threads of one work-group, or CTA, agree on.
const WORK_GROUP: usize = 2;

/// As many levels as only a thread itself agrees on.
pub(crate) const WORK_ITEM: usize = 4;

#[derive(Default)]
pub(crate) struct Grid {
    /// By thread.
    pub positions: Vec<Position>,
    /// Each scope's tag, with how many levels the threads in one such scope agree on.
    pub scopes: &'static [(Tags, usize)],
    /// The pairs of threads in `ssw`.
    pub synchronisations: Vec<(usize, usize)>,
    /// The virtual address of each instruction that does not use its location's own.
    pub virtual_addresses: FxHashMap<Span, usize>,
    /// Each thread's are in the order of its text.
    pub barriers: Vec<Barrier>,
}

/// A control barrier in the text.
#[derive(Clone, Debug)]
pub(crate) struct Barrier {
    pub thread: usize,
    pub span: Span,
    /// As written. Only barriers of one name can be partners.
    pub name: String,
    pub id: Parameter,
    pub quorum: Parameter,
    /// Whether nothing synchronises with it, although it waits.
    pub only_arrives: bool,
    /// Whether a jump comes before it in its thread.
    pub follows_jump: bool,
    /// False if it is sure to be passed, the first time.
    pub may_block: bool,
}

/// A barrier's id or quorum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parameter {
    Absent,
    Fixed(i64),
    /// It is in a register.
    Computed,
}

impl Grid {
    /// Whether two threads agree on some levels, from the top.
    pub fn agree(&self, a: usize, b: usize, levels: usize) -> bool {
        match levels {
            WORK_ITEM => a == b,
            _ => self.positions[a][..levels] == self.positions[b][..levels],
        }
    }

    /// The scope among an event's tags.
    pub fn scope(&self, tags: Tags) -> Option<(Tags, usize)> {
        self.scopes.iter().copied().find(|it| it.0.0 & tags.0 != 0)
    }

    /// The barriers that are partners of one, if their ids are equal. It is among them.
    pub fn kin(&self, barrier: usize) -> impl Iterator<Item = (usize, &Barrier)> + Clone {
        let own = &self.barriers[barrier];
        self.barriers.iter().enumerate().filter(move |(_, it)| {
            it.name == own.name
                && self.agree(it.thread, own.thread, WORK_GROUP)
                && (it.id == Parameter::Absent) == (own.id == Parameter::Absent)
        })
    }

    /// Partners share a *leader*. If the text fixes their id, that is the first with that id.
    pub fn leader(&self, barrier: usize) -> Option<usize> {
        let id = Some(self.barriers[barrier].id).filter(|&it| it != Parameter::Computed)?;
        self.kin(barrier).find(|it| it.1.id == id).map(|it| it.0)
    }

    /// Adds the barriers, and finds those that cannot block.
    pub fn set_barriers(&mut self, barriers: Vec<Barrier>) -> Result<(), Error> {
        if let Some(extra) = barriers.get(MAX_BARRIERS) {
            let text = format!("the test has over {MAX_BARRIERS} barriers");
            return Err(Error::limit(extra.span, text));
        }
        self.barriers = barriers;
        let count = self.barriers.len();
        while let Some(next) =
            (0..count).find(|&it| self.barriers[it].may_block && self.is_passed(it))
        {
            self.barriers[next].may_block = false;
        }
        Ok(())
    }

    /// Whether enough partners of a barrier are known to be reached.
    fn is_passed(&self, barrier: usize) -> bool {
        let Barrier { id, quorum, .. } = self.barriers[barrier];
        let is_reached = |(position, it): (usize, &Barrier)| {
            let mut earlier = self.barriers[..position].iter().rev();
            position == barrier
                || !it.follows_jump
                    && !earlier.any(|other| other.thread == it.thread && other.may_block)
        };
        let mut kin = self.kin(barrier);
        match (quorum, id) {
            (Parameter::Absent, _) => kin.all(is_reached),
            (Parameter::Fixed(quorum), Parameter::Fixed(_)) => {
                kin.filter(|&it| it.1.id == id && is_reached(it)).count() as i64 >= quorum
            }
            _ => false,
        }
    }
}
