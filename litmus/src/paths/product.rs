//! Numbers the paths through a test.

use super::{Placement, Unfolding};
use crate::error::{Error, ErrorKind};

/// The most paths through a test.
pub(crate) const MAX_PATHS: u64 = 1 << 32;

pub(crate) fn too_many_paths(limit: u64) -> Error {
    Error::new(ErrorKind::Limit, format!("the test has over {limit} paths"))
        .with_help("lower the unrolling bound, or use fewer branches")
}

/// The paths that take, in each thread, one of some of its placements.
pub(crate) struct Product<'u> {
    choices: Vec<Vec<&'u Placement>>,
    /// If the unfolding lists its paths, the placements of those that are among the choices.
    listed: Option<Vec<&'u Placement>>,
    pub count: u64,
}

impl<'u> Product<'u> {
    pub fn new(
        unfolding: &'u Unfolding<'_>,
        mut admits: impl FnMut(usize, &Placement) -> bool,
    ) -> Result<Self, Error> {
        if let Some(listed) = &unfolding.listed {
            return Ok(Self::of_list(unfolding, listed, &mut admits));
        }
        let threads = unfolding.placements.iter().enumerate();
        let choices: Vec<Vec<_>> = threads
            .map(|(thread, placements)| {
                placements
                    .iter()
                    .filter(|placement| admits(thread, placement))
                    .collect()
            })
            .collect();
        let count = choices.iter().fold(1u64, |count, placements| {
            count.saturating_mul(placements.len() as u64)
        });
        if count > MAX_PATHS {
            return Err(too_many_paths(MAX_PATHS));
        }
        Ok(Self {
            choices,
            listed: None,
            count,
        })
    }

    fn of_list(
        unfolding: &'u Unfolding<'_>,
        listed: &[u32],
        admits: &mut dyn FnMut(usize, &Placement) -> bool,
    ) -> Self {
        let (threads, mut placements) = (unfolding.placements.len(), Vec::new());
        for path in listed.chunks(threads) {
            let placement = |thread: usize| &unfolding.placements[thread][path[thread] as usize];
            if (0..threads).all(|thread| admits(thread, placement(thread))) {
                placements.extend((0..threads).map(placement));
            }
        }
        Self {
            choices: vec![Vec::new(); threads],
            count: (placements.len() / threads) as u64,
            listed: Some(placements),
        }
    }

    /// The placements of the path with this number.
    pub fn path(&self, mut number: u64) -> impl Iterator<Item = &'u Placement> {
        self.choices
            .iter()
            .enumerate()
            .map(move |(thread, placements)| {
                if let Some(listed) = &self.listed {
                    return listed[number as usize * self.choices.len() + thread];
                }
                let placement = placements[(number % placements.len() as u64) as usize];
                number /= placements.len() as u64;
                placement
            })
    }
}
