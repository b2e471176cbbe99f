//! Dropping long chains of closures without recursion.

use std::cell::RefCell;
use std::ops::Deref;

thread_local! {
    /// While a value is being dropped, the ones that it has let go of.
    static POSTPONED: RefCell<Option<Vec<Box<dyn Send>>>> = const { RefCell::new(None) };
}

/// A value whose drop waits until that of any `Shallow` that owned it has returned.
pub(super) struct Shallow<T: Send + 'static>(Option<T>);

impl<T: Send> Shallow<T> {
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T: Send> Deref for Shallow<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("the value stays until the drop")
    }
}

impl<T: Send> Drop for Shallow<T> {
    fn drop(&mut self) {
        // If the thread is ending, the field is dropped in the ordinary way.
        let _ = POSTPONED.try_with(|postponed| {
            if let Some(waiting) = &mut *postponed.borrow_mut() {
                waiting.push(Box::new(self.0.take()));
                return;
            }
            postponed.replace(Some(Vec::new()));
            self.0 = None;
            let next = || postponed.borrow_mut().as_mut().and_then(Vec::pop);
            std::iter::from_fn(next).for_each(drop);
            postponed.take();
        });
    }
}
