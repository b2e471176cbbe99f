//! The sets and relations that a test gives to a model.

mod table;

/// A name that a model may use without defining it. Primitive functions such as `domain`, and the
/// names that a bell file or `stdlib.cat` defines, are not among these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predefined {
    /// The name in cat.
    pub name: &'static str,
    /// Its type.
    pub kind: Kind,
    /// The languages whose tests bind it, as a test's header spells them.
    pub languages: &'static [&'static str],
    /// What it holds, in a line of Markdown.
    pub meaning: &'static str,
}

/// The type of a [`Predefined`] name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A set of events.
    Set,
    /// A relation between events.
    Relation,
}

impl Predefined {
    /// Whether every test binds the name, so that a `try` round it cannot fail.
    pub fn is_always_bound(&self) -> bool {
        self.languages.len() == table::ALL.len()
    }
}

/// The predefined set or relation with this name.
pub fn predefined(name: &str) -> Option<&'static Predefined> {
    table::NAMES.iter().find(|entry| entry.name == name)
}

/// Every predefined set and relation, the common ones first and the rest by language.
pub fn predefined_names() -> &'static [Predefined] {
    table::NAMES
}
