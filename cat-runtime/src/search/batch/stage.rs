//! Makes the partial candidates of one stage, and judges them when they fill a batch.

use std::ops::Range;

use super::Pipeline;
use super::literals::{Literal, State};
use crate::circuit::LANES;
use crate::kernels::{Block, span};

/// A filter that removes less than one lane in this many is tried less and less.
const WORTHWHILE: usize = 16;
/// The most batches that pass a filter untried.
const MAX_WAIT: u32 = 63;

/// Some consecutive steps, and the batch of candidates that end at the last.
pub(super) struct Stage {
    pub depths: Range<usize>,
    /// The latest decision at each depth, and the first lane that has it.
    path: Vec<Literal>,
    since: Vec<u16>,
    /// How many decisions of the path are those of the latest lane.
    unchanged: usize,
    /// For each literal, the lanes that have it, but for those of the path.
    inputs: Vec<Block>,
    /// The decisions of each lane, and how many of them are those of the lane before.
    rows: Vec<Literal>,
    pub shared: Vec<u16>,
    /// The state of each lane, if a stage follows.
    states: Vec<State>,
    judging: Backoff,
    asking: Backoff,
}

/// Exponential backoff for a filter that later stages make up for.
#[derive(Default)]
struct Backoff {
    wait: u32,
    period: u32,
}

impl Backoff {
    /// Applies the filter, if it is due.
    fn filter(&mut self, alive: &mut Block, filter: &mut dyn FnMut(&mut Block)) {
        if self.wait > 0 {
            self.wait -= 1;
            return;
        }
        let before = count(alive);
        filter(alive);
        let is_worthwhile = (before - count(alive)) * WORTHWHILE >= before;
        self.period = if is_worthwhile {
            0
        } else {
            (2 * self.period + 1).min(MAX_WAIT)
        };
        self.wait = self.period;
    }
}

fn count(lanes: &Block) -> usize {
    lanes.0.iter().map(|word| word.count_ones() as usize).sum()
}

impl Stage {
    pub fn new(depths: Range<usize>, literals: usize) -> Self {
        Self {
            path: vec![0; depths.end],
            since: vec![0; depths.end],
            depths,
            unchanged: 0,
            inputs: vec![Block::EMPTY; literals],
            rows: Vec::new(),
            shared: Vec::new(),
            states: Vec::new(),
            judging: Backoff::default(),
            asking: Backoff::default(),
        }
    }

    /// The decisions of a lane.
    #[inline]
    pub fn row(&self, lane: usize) -> &[Literal] {
        &self.rows[lane * self.depths.end..][..self.depths.end]
    }

    /// Starts the path with `decisions`, of which it already has the first `known`.
    pub fn enter(&mut self, decisions: &[Literal], known: usize) {
        for (depth, &literal) in decisions.iter().enumerate().skip(known) {
            self.decide(depth, literal);
        }
    }

    /// Replaces one decision, and gives the old one's input the lanes that had it.
    #[inline(always)]
    fn decide(&mut self, depth: usize, literal: Literal) {
        let end = self.shared.len();
        let old = std::mem::replace(&mut self.path[depth], literal);
        let lanes = usize::from(std::mem::replace(&mut self.since[depth], end as u16))..end;
        let input = &mut self.inputs[usize::from(old)].0;
        if lanes.start / 64 == lanes.end / 64 {
            input[lanes.start / 64 % 8] |= (1 << (lanes.end % 64)) - (1 << (lanes.start % 64));
        } else {
            for (word, bits) in input.iter_mut().enumerate() {
                *bits |= span(&lanes, word);
            }
        }
        self.unchanged = self.unchanged.min(depth);
    }
}

impl Pipeline<'_, '_, '_> {
    /// Gives the first of `stages` each candidate that takes one of `wanted` at `depth`.
    pub(super) fn generate(
        &mut self,
        stages: &mut [Stage],
        depth: usize,
        state: &State,
        wanted: u64,
    ) {
        self.until_poll -= 1;
        if self.until_poll == 0 {
            self.poll();
        }
        let (first, open) = self.batches.literals.open(depth, &stages[0].path, state);
        let mut options = open & wanted;
        while options != 0 && self.search.stop.is_none() {
            let literal = first + options.trailing_zeros() as Literal;
            options &= options - 1;
            let is_last = stages.len() == 1;
            let stage = &mut stages[0];
            stage.decide(depth, literal);
            if depth + 1 < stage.depths.end {
                let state = self.batches.literals.after(depth, literal, state);
                self.generate(stages, depth + 1, &state, !0);
                continue;
            }
            if !is_last {
                stage
                    .states
                    .push(self.batches.literals.after(depth, literal, state));
            }
            stage.rows.extend_from_slice(&stage.path);
            stage.shared.push(stage.unchanged as u16);
            stage.unchanged = depth + 1;
            if stage.shared.len() == LANES {
                self.flush(stages);
            }
        }
    }

    /// Judges the batch of the first of `stages`, and passes the survivors on.
    #[inline(never)]
    pub(super) fn flush(&mut self, stages: &mut [Stage]) {
        let [stage, later @ ..] = stages else {
            return;
        };
        let lanes = 0..stage.shared.len();
        if lanes.is_empty() {
            return;
        }
        self.claims.lanes += lanes.len();
        for depth in 0..stage.depths.end {
            stage.decide(depth, stage.path[depth]);
        }
        let mut alive = Block(std::array::from_fn(|word| span(&lanes, word)));
        if later.is_empty() {
            self.judge(&stage.inputs, &mut alive, self.batches.rest.is_none());
            self.replay(stage, &mut alive, true);
        } else {
            let inputs = &stage.inputs;
            (stage.judging).filter(&mut alive, &mut |alive| self.judge(inputs, alive, false));
            let mut asking = std::mem::take(&mut stage.asking);
            asking.filter(&mut alive, &mut |alive| self.replay(stage, alive, false));
            stage.asking = asking;
            self.pass_on(stage, &alive, later);
        }
        stage.inputs.fill(Block::EMPTY);
        stage.since.fill(0);
        stage.rows.clear();
        stage.shared.clear();
        stage.states.clear();
    }

    /// Removes from `alive` the lanes that a check rejects.
    fn judge(&mut self, inputs: &[Block], alive: &mut Block, are_whole: bool) {
        let (circuit, tally) = (&mut self.batches.circuit, &mut *self.search.tally);
        circuit.run(&self.search.engine.slots.algebra, inputs);
        let mut left = count(alive);
        tally.tried += if are_whole { left as u64 } else { 0 };
        let removed = if are_whole {
            &mut tally.rejected
        } else {
            &mut tally.pruned
        };
        for (output, goal) in self.batches.rejecting.iter().enumerate() {
            for (alive, fails) in alive.0.iter_mut().zip(circuit.output(output).0) {
                *alive &= !fails;
            }
            removed[goal.check] += (std::mem::replace(&mut left, count(alive)) - left) as u64;
        }
    }

    fn pass_on(&mut self, stage: &Stage, alive: &Block, later: &mut [Stage]) {
        let (offers, mut known) = (self.split == Some(stage.depths.end - 1), 0);
        for (lane, &shared) in stage.shared.iter().enumerate() {
            known = known.min(shared.into());
            let row = stage.row(lane);
            if !alive.has(lane) || self.search.stop.is_some() || offers && !self.claim(row) {
                continue;
            }
            later[0].enter(row, known);
            known = row.len();
            self.generate(later, row.len(), &stage.states[lane], !0);
            if offers {
                self.count_claim(later);
            }
        }
    }

    /// Whether the program takes the subtree under some decisions.
    pub(super) fn claim(&mut self, row: &[Literal]) -> bool {
        let options = &self.batches.literals.options;
        let option = |depth: usize| options[usize::from(row[depth])].into();
        let key = self.search.agenda.key(row.len() - 1, &option);
        self.search.program.claim(key)
    }
}
