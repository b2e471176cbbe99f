//! Values that wait on themselves, where any that fit may be taken, as in Dartagnan.
//!
//! There may be no end to those. So a candidate counts once with values that satisfy the test's
//! proposition, and once with values that do not, if there are such.
//!
//! One read of a cycle is given a guess, which is then checked. If all that follows from the guess
//! is linear in it, each comparison can change only where two lines cross. So the guesses at and
//! beside the crossings meet every case.

use super::network::{Evaluation, Network, Node, NodeId, ValueRef};
use super::{Settlement, Valuation};
use crate::datum::{Base, Datum, Op};
use crate::test::proposition::{Proposition, Side};

/// The most guesses for one candidate.
const MAX_GUESSES: usize = 1 << 14;

/// A value as the slope and the offset of a line in the guess.
type Line = (i64, i64);

/// The guesses that settle a candidate.
type Solution = Vec<(NodeId, Datum)>;

#[derive(Default)]
pub(super) struct Solutions {
    /// The one that the network holds comes first.
    found: Vec<(bool, Solution)>,
    /// How many nodes had values before any guess.
    mark: usize,
    guesses: usize,
    /// Whether a case may have been missed.
    is_partial: bool,
}

impl Valuation<'_> {
    pub(super) fn solve_cycles(&mut self) -> Settlement {
        self.solutions = Solutions {
            mark: self.network.mark(),
            ..Solutions::default()
        };
        self.guess(&mut Vec::new());
        self.solutions.is_partial &= self.solutions.found.len() < 2;
        match (self.adopt_first(), self.solutions.is_partial) {
            (true, _) => Settlement::Consistent,
            (false, true) => Settlement::Stuck,
            (false, false) => Settlement::Inconsistent,
        }
    }

    /// Whether the settled candidate has guessed values.
    #[inline]
    pub fn has_guesses(&self) -> bool {
        self.settlement == Some(Settlement::Consistent) && self.solves_cycles
    }

    /// The first read whose value is a guess, and whether other guesses may have been missed.
    pub fn first_guess(&self) -> Option<(cat_runtime::EventId, bool)> {
        let (node, _) = self.solutions.found.first()?.1.first()?;
        let read = self.read_nodes.binary_search(node).unwrap_or_default();
        Some((self.reads().get(read)?.event, self.solutions.is_partial))
    }

    /// Changes to the guesses that give the proposition its other truth. False if there are none.
    pub fn change_guesses(&mut self) -> bool {
        self.solutions.found.reverse();
        self.solutions.found.len() == 2 && self.adopt_first()
    }

    fn adopt_first(&mut self) -> bool {
        self.network.rewind(self.solutions.mark);
        let first = self.solutions.found.first();
        first.is_some_and(|(_, it)| {
            it.iter()
                .all(|&(node, datum)| self.network.assign(node, datum))
        })
    }

    fn guess(&mut self, guesses: &mut Solution) {
        let network = &self.network;
        let is_refuted = |&(node, datum): &(NodeId, Datum)| matches!(network.evaluate(node), Evaluation::Value(it) if it != datum);
        if guesses.iter().any(is_refuted) {
            return;
        }
        let Some(read) = network.read_on_a_cycle() else {
            return self.note_solution(guesses);
        };
        for datum in self.guesses_for(read) {
            self.solutions.guesses += 1;
            self.solutions.is_partial |= self.solutions.guesses > MAX_GUESSES;
            if self.solutions.found.len() == 2 || self.solutions.guesses > MAX_GUESSES {
                return;
            }
            let mark = self.network.mark();
            guesses.push((read, datum));
            if self.network.assign(read, datum) {
                self.guess(guesses);
            }
            guesses.pop();
            self.network.rewind(mark);
        }
    }

    fn note_solution(&mut self, guesses: &Solution) {
        if !self.network.is_complete() || self.undefined().is_some() {
            self.solutions.is_partial = true;
            return;
        }
        let holds = (self.test.proposition).holds(&self.test.observed, &|it| Some(self.slot(it)));
        let holds = holds == Some(true);
        if self.solutions.found.iter().all(|it| it.0 != holds) {
            self.solutions.found.push((holds, guesses.clone()));
        }
    }

    /// The values that are worth trying for a read, the smallest first.
    fn guesses_for(&mut self, read: NodeId) -> Vec<Datum> {
        let network = &self.network;
        let (lines, is_linear) = network.lines(read);
        self.solutions.is_partial |= !is_linear;
        let operands =
            (network.waiting()).flat_map(|it| network.node(it).operands().map(ValueRef::of));
        let known = operands.chain(self.slots.iter().copied());
        let mut constants = Vec::from_iter(known.filter_map(|it| network.value(it)));
        add_constants(&self.test.proposition, &mut constants);

        let (numbers, mut guesses): (Vec<_>, Vec<_>) =
            (constants.into_iter()).partition(|it| it.base == Base::Zero);
        let mut lines = Vec::from_iter(lines.into_iter().flatten());
        lines.extend(numbers.iter().map(|it| (0, it.bits)).chain([(0, 0)]));
        lines.sort_unstable();
        lines.dedup();
        for &(slope, offset) in lines.iter().filter(|it| it.0 != 0) {
            for other in &lines {
                let crossing =
                    (other.1.wrapping_sub(offset)).checked_div(slope.wrapping_sub(other.0));
                let near = crossing
                    .into_iter()
                    .flat_map(|it| [0, 1, -1].map(|by| it.wrapping_add(by)));
                guesses.extend(near.map(|it| Datum::int(self.test.language.word().extend(it))));
            }
            guesses.truncate(MAX_GUESSES + 1);
        }
        guesses.sort_unstable_by_key(|it| (it.base, it.bits.unsigned_abs(), it.bits < 0));
        guesses.dedup();
        guesses
    }
}

fn add_constants(proposition: &Proposition, constants: &mut Vec<Datum>) {
    let parts = match proposition {
        Proposition::Has(_, values) => return constants.extend(values),
        Proposition::Compare(_, sides) => {
            return constants.extend(sides.iter().filter_map(|side| match *side {
                Side::Constant(datum) => Some(datum),
                Side::Item(_) => None,
            }));
        }
        Proposition::Not(part) => std::slice::from_ref(&**part),
        Proposition::And(parts) | Proposition::Or(parts) => parts,
        Proposition::Implies(parts) => &parts[..],
        _ => return,
    };
    parts.iter().for_each(|part| add_constants(part, constants));
}

impl Network<'_> {
    /// A copy that waits on itself.
    fn read_on_a_cycle(&self) -> Option<NodeId> {
        let awaited = |&node: &NodeId| self.node(node).operands().find(|&it| !self.is_known(it));
        let chain = std::iter::successors(self.waiting().next(), awaited);
        let cycle = chain.skip(self.ids().len()).take(self.ids().len());
        cycle
            .filter(|&it| matches!(self.node(it), Node::Copy(_)))
            .min()
    }

    /// Each waiting node as a line in the value of `read`, if it is one. It also tells whether only
    /// comparisons take a line and give none.
    fn lines(&self, read: NodeId) -> (Vec<Option<Line>>, bool) {
        let mut lines = vec![None; self.ids().len()];
        lines[read as usize] = Some((1, 0));
        let of = |lines: &[Option<Line>], value: ValueRef| match self.value(value) {
            Some(datum) => (datum.base == Base::Zero).then_some((0, datum.bits)),
            None => lines[value.node as usize],
        };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for node in self.waiting() {
                let line = match self.node(node) {
                    _ if lines[node as usize].is_some() => continue,
                    Node::Copy(Some(source)) => of(&lines, source),
                    Node::Binary(op, a, b) => {
                        (of(&lines, a).zip(of(&lines, b))).and_then(|it| combine(op, it))
                    }
                    _ => None,
                };
                has_grown |= line.is_some();
                lines[node as usize] = line;
            }
        }
        let bends = |node: NodeId| {
            let is_comparison =
                |op| matches!(op, Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge);
            let computes = match self.node(node) {
                Node::Binary(op, ..) => !is_comparison(op),
                other => matches!(other, Node::Select(..)),
            };
            let mut operands = self.node(node).operands();
            computes
                && lines[node as usize].is_none()
                && operands.any(|it| lines[it as usize].is_some())
        };
        let is_linear = !self.waiting().any(bends);
        (lines, is_linear)
    }
}

fn combine(op: Op, (a, b): (Line, Line)) -> Option<Line> {
    Some(match (op, a, b) {
        (Op::Add, ..) => (a.0.wrapping_add(b.0), a.1.wrapping_add(b.1)),
        (Op::Sub, ..) => (a.0.wrapping_sub(b.0), a.1.wrapping_sub(b.1)),
        (Op::Mul, (0, factor), line) | (Op::Mul, line, (0, factor)) => {
            (line.0.wrapping_mul(factor), line.1.wrapping_mul(factor))
        }
        (Op::Xor, ..) if a == b => (0, 0),
        (Op::And, (0, 0), _) | (Op::And, _, (0, 0)) => (0, 0),
        (_, (0, a), (0, b)) => (0, op.apply_to_numbers(a, b)?),
        _ => return None,
    })
}
