//! Where syntax trees and the values of partial evaluation live.

use bumpalo::Bump;

/// A bump allocator. bumpalo's own methods are always inlined, which in an unoptimised build, such
/// as a macro's, puts 5 KB of code at each call.
#[derive(Default)]
pub struct Arena(Bump);

impl Arena {
    pub fn with_capacity(bytes: usize) -> Self {
        Self(Bump::with_capacity(bytes))
    }

    pub fn alloc<T>(&self, value: T) -> &mut T {
        self.0.alloc(value)
    }

    pub fn alloc_slice_copy<T: Copy>(&self, items: &[T]) -> &[T] {
        self.0.alloc_slice_copy(items)
    }

    pub fn alloc_str(&self, text: &str) -> &str {
        self.0.alloc_str(text)
    }
}
