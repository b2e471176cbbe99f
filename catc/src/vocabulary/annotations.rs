//! The lists of tags that a bell file allows on LISA's instructions.

use cat_runtime::Description;
use cat_runtime::description::Annotations;

use super::Strength;

/// The most lists for one kind of instruction. Their number is a power of the positions.
const MAX_LISTS: usize = 1024;

/// The tags between the brackets of one instruction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotation {
    pub tags: Vec<String>,
    /// For each tag, how many of those that its position allows come before it. Scopes go from
    /// narrow to wide, and other tags in the order of their `enum`.
    pub ranks: Vec<u32>,
    /// What the ranks suggest. A wider scope is stronger, and so is a later tag on a read or a
    /// write. On an `RMW` only the first and the last tag are ranked, and on a fence none.
    pub strength: Option<Strength>,
}

impl Annotation {
    pub fn cost(&self) -> u32 {
        self.ranks.iter().sum()
    }
}

/// The lists that the model allows on `kind`, which is `R`, `W`, `RMW` or `F`, cheapest first. If
/// it declares none, that is the empty list alone.
pub fn annotations(kind: &str, model: &Description) -> Vec<Annotation> {
    let bell = &model.annotations;
    let forms = bell.instructions.iter().filter(|(of, _)| of == kind);
    let forms = Vec::from_iter(forms.map(|(_, form)| form));
    let rank = |position: usize, tag: &str| {
        let allowed = forms.iter().filter_map(|form| form.get(position));
        let mut places = Vec::from_iter(allowed.flatten().map(|other| place(bell, other)));
        places.sort_unstable();
        places.dedup();
        places.partition_point(|&other| other < place(bell, tag)) as u32
    };
    let mut all = Vec::new();
    for form in &forms {
        let mut lists = vec![Annotation::default()];
        for (position, allowed) in form.iter().enumerate() {
            let ranked = Vec::from_iter(allowed.iter().map(|tag| (tag, rank(position, tag))));
            let longer = lists.iter().flat_map(|list| {
                ranked.iter().map(move |&(tag, rank)| {
                    let mut list = list.clone();
                    list.tags.push(tag.clone());
                    list.ranks.push(rank);
                    list
                })
            });
            lists = longer.take(MAX_LISTS).collect();
        }
        all.extend(lists);
    }
    all.sort_by(|a, b| (a.cost(), &a.ranks).cmp(&(b.cost(), &b.ranks)));
    all.dedup();
    all.truncate(MAX_LISTS);
    let highest = |position| all.iter().filter_map(|it| it.ranks.get(position)).max();
    let highest = Vec::from_iter((0..).map_while(highest).copied());
    for list in &mut all {
        let parts = list.tags.iter().zip(&list.ranks).zip(&highest);
        let parts = parts.map(|((tag, &rank), &highest)| {
            let is_end = rank == 0 || rank == highest;
            let is_ranked = is_scope(tag, model) || kind != "F" && (kind != "RMW" || is_end);
            Some(1u16.checked_shl(rank)? - u16::from(is_ranked))
        });
        list.strength = (parts.collect::<Option<Vec<_>>>()).and_then(Strength::of_parts);
    }
    if all.is_empty() {
        all.push(Annotation::default());
    }
    all
}

/// Whether the bell file places a tag in its hierarchy of scopes.
pub fn is_scope(tag: &str, model: &Description) -> bool {
    let mut scopes = model.annotations.scopes.iter();
    scopes.any(|(scope, _)| scope == tag)
}

/// Whether the tags at one position of a read or a write say how it is ordered. Others say what
/// kind of memory it accesses.
///
/// They do if they are scopes, or are all that there is but for scopes, or tell two forms of one
/// instruction apart, or if reads and writes each have a tag there that the other lacks.
pub fn is_about_order(position: usize, model: &Description) -> bool {
    let allowed = |kind: &str, position: usize| {
        let forms = model.annotations.instructions.iter();
        let forms = forms.filter(|(of, _)| of == kind);
        Vec::from_iter(forms.filter_map(|(_, form)| form.get(position)))
    };
    let tags = |kind, position| Vec::from_iter(allowed(kind, position).into_iter().flatten());
    let holds_scopes = |position| {
        let all = [tags("R", position), tags("W", position)].concat();
        all.iter().all(|tag| is_scope(tag, model))
    };
    let length = (0..).take_while(|&it| tags("R", it).len() + tags("W", it).len() > 0);
    let has_own = |kind, other| {
        let others = tags(other, position);
        tags(kind, position).iter().any(|it| !others.contains(it))
    };
    let has_forms = |kind| allowed(kind, position).windows(2).any(|it| it[0] != it[1]);
    holds_scopes(position)
        || length.filter(|&it| !holds_scopes(it)).count() == 1
        || has_forms("R")
        || has_forms("W")
        || has_own("R", "W") && has_own("W", "R")
}

/// A key that sorts scopes from narrow to wide, and other tags as they are declared.
fn place(bell: &Annotations, tag: &str) -> (isize, Option<usize>) {
    let wider = |scope: &&str| {
        let (_, wider) = bell.scopes.iter().find(|(known, _)| known == scope)?;
        wider.as_deref()
    };
    let depth = std::iter::successors(Some(tag), wider).take(bell.scopes.len());
    let declared = bell.tags.iter().position(|known| known == tag);
    (-(depth.count() as isize), declared)
}
