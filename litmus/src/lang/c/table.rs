//! A map from names, built on the interner that a test has already.

use crate::symbols::Names;

/// Items by name, in the order in which they were first set.
#[derive(Debug)]
pub(super) struct Table<T> {
    names: Names,
    items: Vec<T>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            names: Names::default(),
            items: Vec::new(),
        }
    }
}

impl<T> Table<T> {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.find(name).map(|position| position as usize)
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        Some(&self.items[self.position(name)?])
    }

    pub fn at(&self, position: usize) -> &T {
        &self.items[position]
    }

    pub fn name(&self, position: usize) -> &str {
        self.names.name(position as u32)
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Gives the item's position, and the item that it replaces.
    pub fn set(&mut self, name: &str, item: T) -> (usize, Option<T>) {
        let position = self.names.intern(name) as usize;
        if position == self.items.len() {
            self.items.push(item);
            return (position, None);
        }
        let earlier = std::mem::replace(&mut self.items[position], item);
        (position, Some(earlier))
    }
}
