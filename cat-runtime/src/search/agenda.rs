//! The levels of a path's search tree, and the checks that are tried on it.

use std::ops::Range;

use crate::EventId;
use crate::kernels::Set;
use crate::plan::Node;

/// One level of the search tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Chooses the final write of an observed location, out of `count`.
    Final { location: usize, count: usize },
    /// Reads off the pairs that a choice's orders must contain. It has at most one option.
    Constrain { choice: usize },
    /// Chooses the next member of a class's order, out of `left`.
    Append { class: usize, left: usize },
    /// Chooses the source of the read that belongs to the write just appended, if there is one.
    OwnRead,
    /// Chooses the source of a read.
    Source { read: usize },
    /// Chooses one pair of a family.
    Pick { family: usize },
    /// Chooses one of a choice's `count` listed values.
    Listed { choice: usize, count: usize },
    /// Ends the early decisions. It has one option if the program's values settle.
    Settle,
    /// Puts the steps of the late choice at this position in the agenda after itself.
    Late { position: usize, arenas: Arenas },
    /// Judges a whole candidate.
    Leaf,
}

/// The lengths of an agenda's lists, to cut them back to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arenas([usize; 4]);

/// Events that a choice puts in one total order.
#[derive(Default)]
pub(super) struct Class {
    pub choice: usize,
    pub members: Range<usize>,
    /// The members that are not yet in the order's prefix.
    pub remaining: Set,
}

/// Pairs of which a choice takes one.
pub(super) struct Family {
    pub choice: usize,
    pub pairs: Range<usize>,
}

/// A check that still has something to say on this path.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub check: usize,
    pub holds: Node,
}

#[derive(Default)]
pub(super) struct Agenda {
    pub steps: Vec<Step>,
    pub classes: Vec<Class>,
    pub members: Vec<EventId>,
    pub families: Vec<Family>,
    pub pairs: Vec<(EventId, EventId)>,
    /// The depth of [`Step::Settle`]. The steps before it are the early ones.
    pub settle: usize,
    /// The statement and the choice of each late choice.
    pub late: Vec<(usize, usize)>,
    /// For each event, the read that is decided when the event is appended.
    pub own_read: Vec<Option<usize>>,
    /// The rejecting checks that come before the horizon. They may run early, and in any order.
    pub rejecting: Vec<Goal>,
    /// The flags that some candidate may raise.
    pub flags: Vec<Goal>,
    /// The first statement that may be an error. From there on, statements run as written.
    pub horizon: usize,
    /// The statements from here on are left out.
    pub end: usize,
    /// Whether each read has its step, or needs none.
    pub is_placed: Vec<bool>,
    /// How many writes each read may take its value from.
    pub source_counts: Vec<usize>,
    /// Whether anything still depends on which events carry equal values.
    pub compares_values: bool,
}

impl Agenda {
    /// At most how many options a step has.
    pub fn width(&self, step: Step) -> usize {
        match step {
            Step::Final { count, .. } | Step::Listed { count, .. } => count,
            Step::Append { left, .. } => left,
            Step::Source { read } => self.source_counts[read],
            Step::Pick { family } => self.families[family].pairs.len(),
            // Most of an own read's sources fail at once, so it counts for little.
            Step::OwnRead => 2,
            Step::Constrain { .. } | Step::Settle | Step::Late { .. } | Step::Leaf => 1,
        }
    }

    fn arenas(&self) -> Arenas {
        Arenas([
            self.classes.len(),
            self.members.len(),
            self.families.len(),
            self.pairs.len(),
        ])
    }

    pub fn clear(&mut self) {
        self.cut_back(0, Arenas([0; 4]));
    }

    pub fn cut_back(&mut self, steps: usize, Arenas([classes, members, families, pairs]): Arenas) {
        self.steps.truncate(steps);
        self.classes.truncate(classes);
        self.members.truncate(members);
        self.families.truncate(families);
        self.pairs.truncate(pairs);
    }

    /// Ends the steps with the late choice at `position`, or with the leaf after the last.
    pub fn push_late(&mut self, position: usize) {
        let late = Step::Late {
            position,
            arenas: self.arenas(),
        };
        self.steps.push(if position < self.late.len() {
            late
        } else {
            Step::Leaf
        });
    }

    /// Adds the steps that order a class. The last member has no choice, but may have a read.
    pub fn push_appends(&mut self, class: usize, with_own_reads: bool) {
        let fewest = if with_own_reads { 1 } else { 2 };
        for left in (fewest..=self.classes[class].members.len()).rev() {
            self.steps.push(Step::Append { class, left });
            if with_own_reads {
                self.steps.push(Step::OwnRead);
            }
        }
    }
}
