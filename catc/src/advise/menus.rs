//! Lists the ways to strengthen a test, and the ways to weaken it.

use std::ops::Range;

use super::change::{Change, Kind, Menu};
use super::edit::{self, Edit, line_number, on_one_line};
use super::sites::{Access, Dependency, FalseDependency, Form, Gap, Sites, Source, WrittenFence};
use crate::vocabulary::{Fence, Role, Strength, is_scope, reads};

const DEPENDENCY_COST: u32 = 1;

pub fn stronger<'a>(source: &'a Source<'a>, all: &[Sites]) -> Menu<'a> {
    let has_section = |sites: &Sites| {
        let mut fences = sites.fences.iter().map(|it| &it.fence);
        fences.any(|fence| fence.role == Role::OpensSection)
    };
    let mut builder = Builder::new(source);
    for sites in all {
        builder.owner.clone_from(&sites.owner);
        // A grace period waits for others' sections, and would wait for its own thread's for ever.
        let may_wait = !has_section(sites) && all.iter().any(has_section);
        let is_useful =
            |it: &Fence| it.role == Role::Barrier || it.role == Role::GracePeriod && may_wait;
        let fences = Vec::from_iter(offered(source).filter(is_useful));
        (sites.dependencies.iter()).for_each(|it| builder.dependency(it));
        (sites.gaps.iter()).for_each(|gap| builder.gap(gap, &sites.fences, &fences));
        for access in &sites.accesses {
            builder.access(access, |form| {
                form.strength.exceeds(access.written.strength)
            });
        }
    }
    builder.menu
}

/// The changes at each site are in the order of what they save, least first.
pub fn weaker<'a>(source: &'a Source<'a>, all: &[Sites]) -> Menu<'a> {
    let mut builder = Builder::new(source);
    for sites in all {
        builder.owner.clone_from(&sites.owner);
        sites.fences.iter().for_each(|it| builder.written_fence(it));
        (sites.false_dependencies.iter()).for_each(|it| builder.false_dependency(it));
        for access in &sites.accesses {
            let written = access.written.strength;
            builder.access(access, |form| written.exceeds(form.strength));
        }
    }
    builder.menu
}

/// The fences that the model can tell from nothing.
fn offered<'a>(source: &'a Source<'_>) -> impl Iterator<Item = Fence> + 'a {
    let is_named = |fence: &Fence| fence.set.as_ref().is_some_and(|it| reads(source.model, it));
    let takes_any = reads(source.model, "F") || !source.fences.iter().any(is_named);
    let fences = source
        .fences
        .iter()
        .filter(move |it| takes_any || is_named(it));
    fences.map(move |fence| {
        // A fence that the model does not name cannot stand in for one that it does.
        let named = if is_named(fence) {
            Strength::NAMED
        } else {
            Strength::NONE
        };
        Fence {
            strength: fence.strength.map(|it| it | named),
            ..fence.clone()
        }
    })
}

fn spelling(fence: &Fence) -> &str {
    fence.text.trim_end_matches(';')
}

/// The annotation of one of LISA's fences.
fn tags_of(fence: &Fence) -> Vec<String> {
    let inside = fence
        .text
        .strip_prefix("f[")
        .and_then(|it| it.strip_suffix(']'));
    inside.map_or(Vec::new(), |it| it.split(',').map(String::from).collect())
}

struct Builder<'a> {
    menu: Menu<'a>,
    owner: String,
}

impl<'a> Builder<'a> {
    fn new(source: &'a Source<'a>) -> Self {
        let changes = Vec::new();
        Self {
            menu: Menu { source, changes },
            owner: String::new(),
        }
    }

    fn add_site(&mut self, mut changes: Vec<Change>) {
        let site = self.menu.changes.last().map_or(0, |it| it.site + 1);
        changes.sort_by_key(|change| change.cost);
        (self.menu.changes).extend(changes.into_iter().map(|change| Change { site, ..change }));
    }

    fn change(&self, kind: Kind, at: usize, cost: u32, edits: Vec<Edit>) -> Change {
        Change {
            kind,
            site: 0,
            cost: cost.max(1),
            owner: self.owner.clone(),
            line: line_number(self.menu.source.text, at),
            old: None,
            new: None,
            between: [None, None],
            edits,
            strength: None,
            tags: Vec::new(),
        }
    }

    /// A change that replaces what is written, whose annotation is `tags[0]`, by `tags[1]`.
    fn rewrite(
        &self,
        kind: Kind,
        range: &Range<usize>,
        cost: u32,
        edits: Vec<Edit>,
        tags: [&[String]; 2],
    ) -> Change {
        let source = self.menu.source;
        let new = edit::apply(&source.map.bare, range.clone(), &edit::sorted(&edits));
        let mut differences = tags[0].iter().zip(tags[1]).filter(|(old, new)| old != new);
        let widens = tags[0] != tags[1] && differences.all(|(_, new)| is_scope(new, source.model));
        Change {
            old: Some(source.quote(range)),
            new: Some(on_one_line(&new)),
            tags: tags[1].to_vec(),
            ..self.change(
                if widens { Kind::Scope } else { kind },
                range.start,
                cost,
                edits,
            )
        }
    }

    fn access(&mut self, access: &Access, is_wanted: impl Fn(&Form) -> bool) {
        let Access {
            range,
            written,
            others,
        } = access;
        let changes = others.iter().filter(|form| is_wanted(form)).map(|form| {
            let (cost, edits) = (form.cost.abs_diff(written.cost), form.edits.clone());
            Change {
                strength: Some(form.strength),
                ..self.rewrite(
                    Kind::Access,
                    range,
                    cost,
                    edits,
                    [&written.tags, &form.tags],
                )
            }
        });
        self.add_site(changes.collect());
    }

    fn replaced_fence(&self, written: &WrittenFence, new: &Fence) -> Change {
        let old = &written.fence;
        let edits = vec![Edit::replace(written.range.clone(), spelling(new))];
        let (cost, tags) = (
            new.cost.abs_diff(old.cost),
            [&tags_of(old)[..], &tags_of(new)],
        );
        self.rewrite(Kind::Fence, &written.range, cost, edits, tags)
    }

    fn gap(&mut self, gap: &Gap, written: &[WrittenFence], fences: &[Fence]) {
        let near = Vec::from_iter(gap.fences.iter().map(|&it| &written[it]));
        let is_there = |new: &Fence| near.iter().any(|it| it.fence.text == new.text);
        let changes = fences.iter().filter(|new| !is_there(new)).map(|new| {
            let is_outdone = |it: &&&WrittenFence| {
                let (old, strengths) = (&it.fence, new.strength.zip(it.fence.strength));
                old.cost < new.cost && strengths.is_some_and(|(new, old)| new.exceeds(old))
            };
            let change = match near.iter().find(is_outdone) {
                Some(old) => self.replaced_fence(old, new),
                None => {
                    let [before, after] = &gap.padding;
                    let mut edits = gap.edits.clone();
                    edits.push(Edit::insert(gap.at, format!("{before}{}{after}", new.text)));
                    Change {
                        new: Some(spelling(new).to_owned()),
                        tags: tags_of(new),
                        ..self.change(Kind::Fence, gap.at, new.cost, edits)
                    }
                }
            };
            Change {
                strength: new.strength,
                between: gap.between.clone(),
                ..change
            }
        });
        self.add_site(changes.collect());
    }

    fn written_fence(&mut self, written: &WrittenFence) {
        let source = self.menu.source;
        let old = &written.fence;
        if matches!(old.role, Role::OpensSection | Role::ClosesSection) {
            return;
        }
        let cheaper = offered(source).filter(|it| it.role == Role::Barrier && it.cost < old.cost);
        let mut changes = Vec::from_iter(cheaper.map(|new| self.replaced_fence(written, &new)));
        changes.push(Change {
            old: Some(source.quote(&written.range)),
            ..self.change(
                Kind::Fence,
                written.range.start,
                old.cost,
                vec![written.removal.clone()],
            )
        });
        // Of two that save as much, the one that the table lists first is to be tried first.
        changes.reverse();
        self.add_site(changes);
    }

    fn false_dependency(&mut self, written: &FalseDependency) {
        let (at, edits) = (written.range.start, written.edits.clone());
        self.add_site(vec![Change {
            old: Some(self.menu.source.quote(&written.range)),
            new: written.constant.clone(),
            ..self.change(Kind::Dependency, at, DEPENDENCY_COST, edits)
        }]);
    }

    fn dependency(&mut self, dependency: &Dependency) {
        let source = self.menu.source;
        let changes = dependency.ways.iter().zip(0..).map(|((name, edit), rank)| {
            let cost = DEPENDENCY_COST + rank;
            Change {
                new: Some(format!("{name} dependency")),
                between: [&dependency.read, &dependency.access].map(|it| Some(source.quote(it))),
                strength: Strength::of_parts([(1 << rank) - 1]),
                ..self.change(Kind::Dependency, edit.range.start, cost, vec![edit.clone()])
            }
        });
        self.add_site(changes.collect());
    }
}
