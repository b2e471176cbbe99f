//! The lists of tags that a bell file allows on LISA's instructions.

use cat_runtime::Description;
use cat_runtime::description::Annotations;

/// The most lists for one kind of instruction. Their number is a power of the positions.
const MAX_LISTS: usize = 1024;

/// The tags between the brackets of one instruction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotation {
    pub tags: Vec<String>,
    /// For each tag, how many of those that its position allows come before it. Scopes go from
    /// narrow to wide, and other tags in the order of their `enum`.
    pub ranks: Vec<u32>,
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
    if all.is_empty() {
        all.push(Annotation::default());
    }
    all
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
