//! Named lists of numbers, in one buffer.

use super::handles::NameId;

#[derive(Clone, Debug, Default)]
pub(super) struct Lists {
    items: Vec<usize>,
    /// The name of each list, and where it ends among the items.
    ends: Vec<(NameId, usize)>,
}

impl Lists {
    #[inline]
    pub fn push(&mut self, name: NameId, items: impl IntoIterator<Item = usize>) {
        self.items.reserve(super::INITIAL_CAPACITY);
        // On a short list, this mispredicts less than the vector loop of `extend`.
        items.into_iter().for_each(|item| self.items.push(item));
        self.ends.push((name, self.items.len()));
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (NameId, &[usize])> + Clone {
        let mut start = 0;
        (self.ends.iter())
            .map(move |&(name, end)| (name, &self.items[std::mem::replace(&mut start, end)..end]))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    /// Takes an item out of every list, and drops each list that held nothing else.
    pub fn remove(&mut self, item: usize) {
        let (mut start, mut kept) = (0, 0);
        self.ends.retain_mut(|(_, end)| {
            let (list, first) = (start..*end, kept);
            for position in list.clone() {
                self.items[kept] = self.items[position];
                kept += usize::from(self.items[position] != item);
            }
            start = std::mem::replace(end, kept);
            kept > first || list.is_empty()
        });
        self.items.truncate(kept);
    }
}
