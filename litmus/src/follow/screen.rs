//! Keeps a path off the list while the model forbids each way by which the search comes to it.
//!
//! That spares the judging of a path with no execution, and is wasted on one that has some. So the
//! screen keeps an account of both, in questions to the model, and asks only while it is in credit.

use rustc_hash::FxHashMap;

use crate::error::Error;

/// What it is taken to cost to judge a path.
const PATH_COST: i64 = 16;

/// A path that has been refused this often is listed.
const MAX_REFUSALS: i64 = 256;

/// The most paths that are held back.
const MAX_REFUSED: usize = 1 << 16;

/// One question is free for this many paths that are listed, and this many paths' worth at the start.
const FREE: i64 = 8;

#[derive(Default)]
pub(super) struct Screen {
    /// How often each path has been refused.
    refused: FxHashMap<Vec<u32>, i64>,
    listed: i64,
    wasted: i64,
}

impl Screen {
    /// Whether to list a path. `is_forbidden` asks the model about the present way to it.
    pub fn admits(
        &mut self,
        path: &[u32],
        is_forbidden: &mut dyn FnMut() -> Result<bool, Error>,
    ) -> Result<bool, Error> {
        let refusals = self.refused.get(path).copied().unwrap_or(0);
        let credit = FREE * PATH_COST + self.listed / FREE + PATH_COST * self.refused.len() as i64;
        let asks = match refusals {
            0 => self.wasted < credit && self.refused.len() < MAX_REFUSED,
            _ => refusals < MAX_REFUSALS,
        };
        if asks && is_forbidden()? {
            self.refused.insert(path.to_vec(), refusals + 1);
            return Ok(false);
        }
        self.refused.remove(path);
        self.wasted += refusals + i64::from(asks);
        self.listed += 1;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_held_back_until_one_way_to_it_is_allowed() {
        let mut screen = Screen::default();
        for is_forbidden in [true, true, false] {
            assert_eq!(
                screen.admits(&[0], &mut || Ok(is_forbidden)).unwrap(),
                !is_forbidden
            );
        }
    }

    #[test]
    fn a_model_that_refuses_nothing_is_seldom_asked() {
        let (mut screen, mut questions) = (Screen::default(), 0);
        for path in 0..10_000 {
            let allow = &mut || {
                questions += 1;
                Ok(false)
            };
            assert!(screen.admits(&[path], allow).unwrap());
        }
        assert!((1_000..2_000).contains(&questions), "{questions}");
    }
}
