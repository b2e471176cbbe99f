//! Works out which threads share each scope.

use std::collections::BTreeMap;

use super::{Error, Execution};
use crate::description::Annotations;

/// For each thread, a number that it has in common with the threads of its instance.
pub(super) type Instances = BTreeMap<usize, usize>;

impl Execution {
    /// The instances of each of the model's scopes; none if the caller has named no instance.
    pub(super) fn scope_instances<'m>(
        &self,
        declared: &'m Annotations,
    ) -> Result<BTreeMap<&'m str, Instances>, Error> {
        let wider = |scope: &str| {
            let found = declared.scopes.iter().find(|(name, _)| name == scope);
            found.map(|(_, wider)| wider.as_deref())
        };
        if let Some(unknown) = self.scopes.keys().find(|scope| wider(scope).is_none()) {
            return Err(Error::UnknownScope(unknown.clone()));
        }
        let scopes = declared.scopes.iter().filter(|_| !self.scopes.is_empty());
        scopes
            .map(|(scope, parent)| {
                let is_inside = |inner: &str| {
                    let outer =
                        std::iter::successors(wider(inner).flatten(), |next| wider(next).flatten());
                    outer
                        .take(declared.scopes.len())
                        .any(|outer| outer == scope)
                };
                let inner = self.scopes.iter().filter(|(name, _)| is_inside(name));
                let own = self.scopes.get(scope).map_or(&[][..], Vec::as_slice);
                let threads = self.events.iter().filter_map(|event| event.thread);
                let instances = partition(threads, own, inner.flat_map(|(_, instances)| instances));
                let mut instances = instances
                    .filter(|_| parent.is_some() || own.len() <= 1)
                    .ok_or_else(|| Error::OverlappingScopes(scope.clone()))?;
                if parent.is_none() {
                    instances.values_mut().for_each(|instance| *instance = 0);
                }
                Ok((scope.as_str(), instances))
            })
            .collect()
    }
}

/// Joins the threads of each group. None if that joins two of the groups of `own`.
fn partition<'a>(
    threads: impl Iterator<Item = usize>,
    own: &'a [Vec<usize>],
    inner: impl Iterator<Item = &'a Vec<usize>>,
) -> Option<Instances> {
    // A forest in which each thread points to a lower one of its instance.
    let mut leaders = Instances::new();
    let root = |leaders: &Instances, thread| {
        std::iter::successors(Some(thread), |thread| leaders.get(thread).copied())
            .fold(thread, usize::min)
    };
    for group in own.iter().chain(inner) {
        let roots: Vec<_> = group.iter().map(|&thread| root(&leaders, thread)).collect();
        let lowest = roots.iter().copied().fold(usize::MAX, usize::min);
        leaders.extend(
            roots
                .into_iter()
                .filter(|&other| other != lowest)
                .map(|other| (other, lowest)),
        );
    }
    let mut roots: Vec<_> = own
        .iter()
        .filter_map(|group| Some(root(&leaders, *group.first()?)))
        .collect();
    roots.sort_unstable();
    let are_apart = roots.windows(2).all(|pair| pair[0] != pair[1]);
    are_apart.then(|| {
        threads
            .map(|thread| (thread, root(&leaders, thread)))
            .collect()
    })
}
