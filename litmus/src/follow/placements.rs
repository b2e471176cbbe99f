//! Gives each thread of a search its placement, and makes each placement once.

use rustc_hash::FxHashMap;

use super::state::State;
use super::tree::Tree;
use crate::error::Error;
use crate::paths::{NO_CELL, Placement, Unfolding};
use crate::thread::path::{Event, Operand};

/// An unfolding whose placements are added as they are met.
pub(super) struct Placements<'t> {
    pub unfolding: Unfolding<'t>,
    /// The position of each placement, by its node, its length and its computed addresses' cells.
    placements: FxHashMap<Vec<u32>, u32>,
    /// The position of each thread path, by the first two of those.
    thread_paths: FxHashMap<[u32; 2], u32>,
    key: Vec<u32>,
    /// The events that it holds, with those of a placement counted as less.
    pub size: usize,
}

impl<'t> Placements<'t> {
    pub fn new(unfolding: Unfolding<'t>) -> Self {
        Self {
            unfolding,
            placements: FxHashMap::default(),
            thread_paths: FxHashMap::default(),
            key: Vec::new(),
            size: 0,
        }
    }

    /// Forgets the placements, whose cells no longer hold.
    pub fn clear(&mut self) {
        self.unfolding.placements.iter_mut().for_each(Vec::clear);
        self.placements.clear();
    }

    /// The position of the placement that a thread has taken, as far as its first `instructions`.
    pub fn find(
        &mut self,
        tree: &mut Tree<'_, 't>,
        state: &State<'_>,
        thread: usize,
        instructions: u32,
    ) -> Result<u32, Error> {
        let own = &state.threads[thread];
        let accesses = || {
            let all = own.accesses.iter().map(|&it| &state.accesses[it]);
            all.take_while(|it| it.access.instance < instructions)
        };
        let (key, start) = (&mut self.key, [own.cursor.node, instructions]);
        key.clear();
        key.extend(start);
        let computed = accesses().filter(|it| matches!(it.access.address, Operand::Term(_)));
        key.extend(computed.map(|it| it.cell));
        if let Some(&known) = self.placements.get(key) {
            return Ok(known);
        }
        if !self.thread_paths.contains_key(&start) {
            let mut thread_path = tree.thread_path(thread, own.cursor.node)?;
            thread_path.keep_instructions(instructions);
            self.size += thread_path.events.len();
            let position = self.unfolding.add_thread_path(thread, thread_path);
            self.thread_paths.insert(start, position as u32);
        }
        let (unfolding, thread_path) = (&mut self.unfolding, self.thread_paths[&start] as usize);
        let cell_of = |event: Event| {
            let access = accesses().find(|it| it.access.event == event);
            access.map_or(NO_CELL, |it| it.cell)
        };
        let around = (&unfolding.memory, &unfolding.settings);
        let placement = Placement::new(
            thread_path,
            &unfolding.thread_paths[thread][thread_path],
            &cell_of,
            around,
        );
        self.size += placement.cells.len() / 8;
        let position = unfolding.placements[thread].len() as u32;
        unfolding.placements[thread].push(placement);
        self.placements.insert(key.clone(), position);
        Ok(position)
    }
}
