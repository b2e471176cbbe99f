//! A set of events that stores only the stretch in which it has members.

use std::ops::Range;

use fixedbitset::{Block, FixedBitSet};

use crate::EventId;

pub(super) const BLOCK: usize = Block::BITS as usize;
const BLOCKS_PER_WORD: usize = u64::BITS as usize / BLOCK;

/// A set of events, or a row of a matrix.
///
/// So a row of `rf` costs one block however long the trace is, and an empty row costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The blocks that are stored. Unless there are none, the first and last are not zero.
    span: Range<usize>,
    /// The blocks of the span, then spare room. It never shrinks.
    bits: FixedBitSet,
}

pub(super) static EMPTY: Row = Row {
    span: 0..0,
    bits: FixedBitSet::new(),
};

impl Row {
    pub(super) fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.span.is_empty()
    }

    pub fn clear(&mut self) {
        self.span = 0..0;
    }

    /// The block at any position.
    pub(super) fn block(&self, index: usize) -> Block {
        let stored = self.blocks(&self.span);
        stored
            .get(index.wrapping_sub(self.span.start))
            .copied()
            .unwrap_or(0)
    }

    pub(super) fn contains(&self, event: EventId) -> bool {
        self.block(event / BLOCK) >> (event % BLOCK) & 1 != 0
    }

    pub(super) fn len(&self) -> usize {
        self.bits.count_ones(..self.span.len() * BLOCK)
    }

    pub(super) fn first(&self) -> Option<EventId> {
        let block = self.blocks(&self.span).first()?;
        Some(self.span.start * BLOCK + block.trailing_zeros() as usize)
    }

    pub(super) fn last(&self) -> Option<EventId> {
        let block = self.blocks(&self.span).last()?;
        Some(self.span.end * BLOCK - 1 - block.leading_zeros() as usize)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = EventId> {
        self.span()
            .flat_map(|index| members(index, self.block(index)))
    }

    pub(super) fn insert(&mut self, event: EventId) {
        self.insert_block(event / BLOCK, 1 << (event % BLOCK));
    }

    pub(super) fn insert_block(&mut self, index: usize, block: Block) {
        if block != 0 {
            self.widen(index..index + 1);
            self.bits.as_mut_slice()[index - self.span.start] |= block;
        }
    }

    pub(super) fn remove(&mut self, event: EventId) {
        if self.contains(event) {
            self.bits.remove(event - self.span.start * BLOCK);
            self.trim();
        }
    }

    pub(super) fn assign(&mut self, other: &Self) {
        self.clear();
        self.add(other);
    }

    pub(super) fn assign_union(&mut self, operands: &[&Self]) {
        self.clear();
        self.widen(
            operands
                .iter()
                .fold(0..0, |span, operand| hull(&span, &operand.span)),
        );
        operands.iter().for_each(|operand| self.add(operand));
    }

    pub(super) fn assign_intersection(&mut self, a: &Self, b: &Self) {
        self.assign_combined(a.overlap(b), a, |index, block| block & b.block(index));
    }

    pub(super) fn assign_difference(&mut self, a: &Self, b: &Self) {
        self.assign_combined(a.span(), a, |index, block| block & !b.block(index));
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.widen(other.span());
        let more = other.blocks(&other.span);
        for (block, more) in self.blocks_mut(&other.span).iter_mut().zip(more) {
            *block |= more;
        }
    }

    pub(super) fn subtract(&mut self, other: &Self) {
        let overlap = self.overlap(other);
        for (block, less) in self
            .blocks_mut(&overlap)
            .iter_mut()
            .zip(other.blocks(&overlap))
        {
            *block &= !less;
        }
        self.trim();
    }

    pub(super) fn is_subset(&self, other: &Self) -> bool {
        let within = self.is_empty() || self.overlap(other) == self.span;
        within && self.pairs(other).all(|(mine, theirs)| mine & !theirs == 0)
    }

    pub(super) fn is_disjoint(&self, other: &Self) -> bool {
        self.pairs(other).all(|(mine, theirs)| mine & theirs == 0)
    }

    /// Takes the members of words laid out as [`crate::EventSet::words`].
    pub(super) fn load(&mut self, words: &[u64]) {
        let block =
            |index: usize| (words[index / BLOCKS_PER_WORD] >> (index * BLOCK % 64)) as Block;
        self.assign_blocks(0..words.len() * BLOCKS_PER_WORD, block);
    }

    /// Adds the members to words laid out as [`crate::EventSet::words`].
    pub(super) fn store(&self, words: &mut [u64]) {
        for (index, &block) in self.span().zip(self.blocks(&self.span)) {
            words[index / BLOCKS_PER_WORD] |= (block as u64) << (index * BLOCK % 64);
        }
    }

    fn assign_combined(
        &mut self,
        span: Range<usize>,
        a: &Self,
        combine: impl Fn(usize, Block) -> Block,
    ) {
        let (first, blocks) = (span.start, a.blocks(&span));
        self.assign_blocks(span, |index| combine(index, blocks[index - first]));
    }

    /// Takes a function's blocks over `span`, with no room spent on zeros at either end.
    fn assign_blocks(&mut self, span: Range<usize>, block: impl Fn(usize) -> Block) {
        self.clear();
        let Some(start) = span.clone().find(|&index| block(index) != 0) else {
            return;
        };
        let last = (start..span.end)
            .rfind(|&index| block(index) != 0)
            .unwrap_or(start);
        self.span = start..last + 1;
        self.bits.grow(self.span.len() * BLOCK);
        for (out, index) in self.bits.as_mut_slice().iter_mut().zip(start..last + 1) {
            *out = block(index);
        }
    }

    fn overlap(&self, other: &Self) -> Range<usize> {
        self.span.start.max(other.span.start)..self.span.end.min(other.span.end)
    }

    fn pairs(&self, other: &Self) -> impl Iterator<Item = (Block, Block)> {
        let overlap = self.overlap(other);
        self.blocks(&overlap)
            .iter()
            .copied()
            .zip(other.blocks(&overlap).iter().copied())
    }

    /// The blocks of a part of the span.
    fn blocks(&self, part: &Range<usize>) -> &[Block] {
        &self.bits.as_slice()[self.positions(part)]
    }

    fn blocks_mut(&mut self, part: &Range<usize>) -> &mut [Block] {
        let positions = self.positions(part);
        &mut self.bits.as_mut_slice()[positions]
    }

    fn positions(&self, part: &Range<usize>) -> Range<usize> {
        if part.is_empty() {
            0..0
        } else {
            part.start - self.span.start..part.end - self.span.start
        }
    }

    /// Extends the span over `more` with zeros. The caller restores the invariant.
    fn widen(&mut self, more: Range<usize>) {
        let span = hull(&self.span, &more);
        if span == self.span {
            return;
        }
        let kept = self.span.len();
        if span.len() * BLOCK > self.bits.len() {
            self.bits.grow(span.len().max(kept + kept / 2) * BLOCK);
        }
        let shift = if kept == 0 {
            0
        } else {
            self.span.start - span.start
        };
        let blocks = &mut self.bits.as_mut_slice()[..span.len()];
        if shift > 0 {
            blocks.copy_within(..kept, shift);
            blocks[..shift].fill(0);
        }
        blocks[shift + kept..].fill(0);
        self.span = span;
    }

    fn trim(&mut self) {
        let blocks = &mut self.bits.as_mut_slice()[..self.span.len()];
        let Some(first) = blocks.iter().position(|&block| block != 0) else {
            return self.clear();
        };
        let last = blocks
            .iter()
            .rposition(|&block| block != 0)
            .unwrap_or(first);
        if first > 0 {
            blocks.copy_within(first..=last, 0);
        }
        self.span = self.span.start + first..self.span.start + last + 1;
    }
}

/// The least range that holds both.
pub(super) fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    match (a.is_empty(), b.is_empty()) {
        (_, true) => a.clone(),
        (true, false) => b.clone(),
        (false, false) => a.start.min(b.start)..a.end.max(b.end),
    }
}

/// The events of the block at position `index`.
pub(super) fn members(index: usize, mut block: Block) -> impl Iterator<Item = EventId> {
    std::iter::from_fn(move || {
        let event = (block != 0).then(|| index * BLOCK + block.trailing_zeros() as usize);
        block &= block.wrapping_sub(1);
        event
    })
}
