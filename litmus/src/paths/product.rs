//! Numbers the paths through a test.

use super::{Route, Unfolding};
use crate::error::{Error, ErrorKind};

/// The most paths through a test.
const MAX_PATHS: u64 = 1 << 32;

/// The paths that take, in each thread, one of some of its routes.
pub(crate) struct Product<'u> {
    choices: Vec<Vec<&'u Route>>,
    /// If the unfolding lists its paths, the routes of those that are among the choices.
    listed: Option<Vec<&'u Route>>,
    pub count: u64,
}

impl<'u> Product<'u> {
    pub fn new(
        unfolding: &'u Unfolding<'_>,
        mut admits: impl FnMut(usize, &Route) -> bool,
    ) -> Result<Self, Error> {
        if let Some(listed) = &unfolding.listed {
            return Ok(Self::of_list(unfolding, listed, &mut admits));
        }
        let threads = unfolding.routes.iter().enumerate();
        let choices: Vec<Vec<_>> = threads
            .map(|(thread, routes)| {
                routes
                    .iter()
                    .filter(|route| admits(thread, route))
                    .collect()
            })
            .collect();
        let count = choices.iter().fold(1u64, |count, routes| {
            count.saturating_mul(routes.len() as u64)
        });
        if count > MAX_PATHS {
            let error = Error::new(
                ErrorKind::Limit,
                format!("the test has over {MAX_PATHS} paths"),
            );
            return Err(error.with_help("lower the unrolling bound, or use fewer branches"));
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
        admits: &mut dyn FnMut(usize, &Route) -> bool,
    ) -> Self {
        let (threads, mut routes) = (unfolding.routes.len(), Vec::new());
        for path in listed.chunks(threads) {
            let route = |thread: usize| &unfolding.routes[thread][path[thread] as usize];
            if (0..threads).all(|thread| admits(thread, route(thread))) {
                routes.extend((0..threads).map(route));
            }
        }
        Self {
            choices: vec![Vec::new(); threads],
            count: (routes.len() / threads) as u64,
            listed: Some(routes),
        }
    }

    /// The routes of the path with this number.
    pub fn path(&self, mut number: u64) -> impl Iterator<Item = &'u Route> {
        self.choices
            .iter()
            .enumerate()
            .map(move |(thread, routes)| {
                if let Some(listed) = &self.listed {
                    return listed[number as usize * self.choices.len() + thread];
                }
                let route = routes[(number % routes.len() as u64) as usize];
                number /= routes.len() as u64;
                route
            })
    }
}
