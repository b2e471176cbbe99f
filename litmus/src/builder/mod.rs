//! Builds a litmus test in code.
//!
//! A [`TestBuilder`] lays out what all languages share: the header, the initial state, the threads
//! and the condition. Instructions are given as the language writes them. The [`Test`] prints as a
//! file that herd7 reads too, if it knows those instructions.
//!
//! ```
//! use cat_litmus::builder::{Place, TestBuilder};
//! use cat_litmus::{Observation, Quantifier};
//!
//! cat_macros::cat!(Sc { include "cos.cat"  acyclic po | rf | co | fr });
//!
//! let mut builder = TestBuilder::new("X86", "SB");
//! builder.thread().line("MOV [x],$1").line("MOV EAX,[y]");
//! builder.thread().line("MOV [y],$1").line("MOV EAX,[x]");
//! let misses = |thread| Place::register(thread, "EAX").equals(0);
//! builder.condition(Quantifier::Exists, misses(0).and(misses(1)));
//!
//! let test = builder.build()?;
//! assert_eq!(
//!     test.to_string(),
//!     r"X86 SB
//! { }
//! P0          | P1          ;
//! MOV [x],$1  | MOV [y],$1  ;
//! MOV EAX,[y] | MOV EAX,[x] ;
//! exists (0:EAX=0 /\ 1:EAX=0)
//! "
//! );
//! assert_eq!(test.run(&Sc)?.observation(), Observation::Never);
//! # Ok::<(), cat_litmus::Error>(())
//! ```

mod print;
mod proposition;

use crate::{Error, ErrorKind, Quantifier, Test, Value};
pub use proposition::{Place, Proposition};

/// The parts of a test. Nothing is checked until [`build`](Self::build).
#[derive(Clone, Debug)]
pub struct TestBuilder {
    language: String,
    name: String,
    description: Option<String>,
    info: Vec<(String, String)>,
    init: Vec<Entry>,
    threads: Vec<ThreadBuilder>,
    scopes: Option<String>,
    observed: Vec<Place>,
    filter: Option<Proposition>,
    condition: Option<(Quantifier, Proposition)>,
}

/// The code of one thread. See [`TestBuilder::thread`].
#[derive(Clone, Debug, Default)]
pub struct ThreadBuilder {
    /// Each location, with its type.
    parameters: Vec<(String, String)>,
    lines: Vec<String>,
}

/// What the initial state says of one place.
#[derive(Clone, Debug)]
struct Entry {
    place: Place,
    of_type: Option<String>,
    value: Option<Value>,
}

impl TestBuilder {
    /// A test with no threads yet. `language` is a test's first word, such as `C` or `AArch64`.
    pub fn new(language: impl Into<String>, name: impl Into<String>) -> Self {
        Self {
            language: language.into(),
            name: name.into(),
            description: None,
            info: Vec::new(),
            init: Vec::new(),
            threads: Vec::new(),
            scopes: None,
            observed: Vec::new(),
            filter: None,
            condition: None,
        }
    }

    /// Sets the quoted line below the name.
    pub fn description(&mut self, text: impl Into<String>) -> &mut Self {
        self.description = Some(text.into());
        self
    }

    /// Adds a line `key=value` to the header, such as `Variant=normw`.
    pub fn info(&mut self, key: impl Into<String>, value: impl Into<String>) -> &mut Self {
        self.info.push((key.into(), value.into()));
        self
    }

    /// Sets what a place starts with, which is otherwise 0.
    pub fn initial(&mut self, place: Place, value: impl Into<Value>) -> &mut Self {
        self.entry(place).value = Some(value.into());
        self
    }

    /// Sets a place's type, such as `uint64_t`, or `int[2]` for an array. It is otherwise `int`.
    pub fn declare(&mut self, place: Place, of_type: impl Into<String>) -> &mut Self {
        self.entry(place).of_type = Some(of_type.into());
        self
    }

    /// Adds a thread. They are numbered from 0.
    pub fn thread(&mut self) -> &mut ThreadBuilder {
        let number = self.threads.len();
        self.threads.push(ThreadBuilder::default());
        &mut self.threads[number]
    }

    /// Sets the scope tree, such as `(system (wg P0) (wg P1))`.
    pub fn scopes(&mut self, tree: impl Into<String>) -> &mut Self {
        self.scopes = Some(tree.into());
        self
    }

    /// Shows a place in the final states, beside those that the condition names.
    pub fn observe(&mut self, place: Place) -> &mut Self {
        self.observed.push(place);
        self
    }

    /// Counts only the executions whose final state satisfies `proposition`.
    pub fn filter(&mut self, proposition: Proposition) -> &mut Self {
        self.filter = Some(proposition);
        self
    }

    /// Sets the condition. A test need not have one.
    pub fn condition(&mut self, quantifier: Quantifier, proposition: Proposition) -> &mut Self {
        self.condition = Some((quantifier, proposition));
        self
    }

    /// The test, whose `Display` form is its text.
    ///
    /// It fails if that text does not parse, or if a part would be read as something else, such as
    /// an instruction that holds a `|`.
    pub fn build(&self) -> Result<Test, Error> {
        let test = Test::parse(&print::test(self)?)?;
        if test.thread_count() != self.threads.len() {
            let text = "a thread's lines end that thread, and start another";
            return Err(Error::new(ErrorKind::Invalid, text));
        }
        Ok(test)
    }

    fn entry(&mut self, place: Place) -> &mut Entry {
        let position = self.init.iter().position(|it| it.place == place);
        let position = position.unwrap_or_else(|| {
            self.init.push(Entry {
                place,
                of_type: None,
                value: None,
            });
            self.init.len() - 1
        });
        &mut self.init[position]
    }
}

impl ThreadBuilder {
    /// Adds an instruction or a label; or in C, a line of the body, with its `;` or brace.
    pub fn line(&mut self, text: impl Into<String>) -> &mut Self {
        self.lines.push(text.into());
        self
    }

    /// Gives a C thread a pointer to a location, whose type is such as `int` or `atomic_int`.
    /// A second call for one location replaces its type.
    pub fn parameter(
        &mut self,
        location: impl Into<String>,
        of_type: impl Into<String>,
    ) -> &mut Self {
        let (location, of_type) = (location.into(), of_type.into());
        match self.parameters.iter_mut().find(|it| it.0 == location) {
            Some(earlier) => earlier.1 = of_type,
            None => self.parameters.push((location, of_type)),
        }
        self
    }
}
