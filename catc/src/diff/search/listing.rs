//! Writes a program as a litmus test.

use cat_litmus::builder::{Place, Proposition, TestBuilder};
use cat_litmus::{Error, Quantifier, Test};

use super::program::{Form, Instruction, Layout, Program, Space};
use super::syntax::Syntax;
use super::thread_writer::ThreadWriter;
use crate::vocabulary::Language;

/// The name of every test that the search writes.
const NAME: &str = "difference";

/// The final value of each of some places.
pub type Terms = Vec<(Place, i64)>;

pub struct Printer {
    pub language: Language,
    pub layout: Layout,
    pub syntax: Syntax,
    pub forms: Vec<Form>,
    /// The model's scopes, from wide to narrow.
    pub scopes: Vec<String>,
}

/// A test that lacks only its condition.
pub struct Listing {
    pub builder: TestBuilder,
    /// The final state of the intended execution.
    pub terms: Terms,
    /// The lines of each instruction itself, without those that prepare its operands.
    pub bodies: Vec<String>,
    /// The lines of all branches, and those that load a constant.
    pub branches: String,
    pub constants: String,
}

impl Listing {
    /// The test that asks for a state. If it `filters`, no execution with another state counts.
    pub fn test(&self, terms: &Terms, filters: bool) -> Result<Test, Error> {
        let each = terms.iter().map(|(place, it)| place.clone().equals(*it));
        let (mut builder, state) = (self.builder.clone(), Proposition::All(each.collect()));
        if filters {
            builder.filter(state.clone());
        }
        builder.condition(Quantifier::Exists, state).build()
    }
}

impl Printer {
    /// What kind of test it writes.
    pub fn title(&self) -> String {
        let sizes = match self.layout {
            Layout::Scalars => "",
            Layout::Bytes => "mixed-size ",
            Layout::Pairs => "word-pair ",
        };
        format!("{sizes}{}", self.language.architecture())
    }

    /// Gives nothing if a thread needs more registers than there are.
    pub fn print(&self, program: &Program) -> Option<Listing> {
        let mut listing = Listing {
            builder: TestBuilder::new(self.language.architecture(), NAME),
            terms: Vec::new(),
            bodies: Vec::new(),
            branches: String::new(),
            constants: String::new(),
        };
        let (all, values) = (&program.instructions, program.values(&self.forms));
        let (locations, mut threads) = (self.locations(program), Vec::new());
        for code in all.chunk_by(|a, b| a.thread == b.thread) {
            let start = listing.bodies.len();
            let mut thread = ThreadWriter::new(self, &mut listing, threads.len());
            thread.write(program, start..start + code.len(), &locations, &values)?;
            threads.push(code[0].thread);
        }
        for (position, (name, _)) in locations.iter().enumerate() {
            if self.forms[all[position].form].has("addr")
                && !locations[..position].contains(&locations[position])
            {
                let place = Place::location(name);
                let last = program.final_value(position, &self.forms, &values);
                let last = last.filter(|_| self.forms[all[position].form].is_observed());
                listing
                    .terms
                    .extend(last.map(|value| (place.clone(), value)));
                match self.layout {
                    Layout::Scalars => &mut listing.builder,
                    Layout::Bytes => listing.builder.declare(place, "uint16_t"),
                    Layout::Pairs => listing.builder.declare(place, "int[2]"),
                };
            }
        }
        if self.layout == Layout::Bytes {
            listing.builder.info("Variant", "mixed");
        }
        if !self.scopes.is_empty() {
            let numbered = Vec::from_iter(threads.into_iter().enumerate());
            listing.builder.scopes(self.tree(program, 0, &numbered));
        }
        Some(listing)
    }

    /// An instruction of a form, on one line.
    pub fn example(&self, form: usize) -> Option<String> {
        let alone = Program {
            instructions: vec![Instruction {
                form,
                ..Instruction::default()
            }],
            scopes: Vec::new(),
        };
        Some(
            self.print(&alone)?
                .bodies
                .concat()
                .trim()
                .replace('\n', "; "),
        )
    }

    /// The name and the C type of each instruction's location.
    fn locations(&self, program: &Program) -> Vec<(String, &'static str)> {
        let mut seen = Vec::new();
        let named = program.instructions.iter().map(|own| {
            let Some(space) = self.forms[own.form].space() else {
                return (String::new(), "");
            };
            if !seen.contains(&(space, own.location)) {
                seen.push((space, own.location));
            }
            let mut alike = seen.iter().filter(|it| it.0 == space);
            let rank = alike.position(|it| it.1 == own.location).unwrap_or(0);
            let is_atomic = program.instructions.iter().any(|it| {
                let form = &self.forms[it.form];
                it.location == own.location && form.has("addr") && form.spelling.contains("atomic_")
            });
            match (space, is_atomic, self.language) {
                (Space::Lock, ..) => (format!("lock{rank}"), "spinlock_t"),
                (Space::Srcu, ..) => (format!("srcu{rank}"), "struct srcu_struct"),
                (_, false, _) => (variable(rank), "int"),
                (_, true, Language::Kernel) => (variable(rank), "atomic_t"),
                (_, true, _) => (variable(rank), "atomic_int"),
            }
        });
        named.collect()
    }

    /// One instance of a scope. Each thread has its number in the test, and that in the program.
    fn tree(&self, program: &Program, level: usize, threads: &[(usize, usize)]) -> String {
        let mut parts = vec![self.scopes[level].clone()];
        if level + 1 == self.scopes.len() {
            parts.extend(threads.iter().map(|it| format!("P{}", it.0)));
        } else {
            let instance = |it: &(usize, usize)| program.scopes.get(level).map(|all| all[it.1]);
            let mut threads = threads.to_vec();
            threads.sort_by_key(instance);
            let inner = threads.chunk_by(|a, b| instance(a) == instance(b));
            parts.extend(inner.map(|it| self.tree(program, level + 1, it)));
        }
        format!("({})", parts.join(" "))
    }
}

fn variable(rank: usize) -> String {
    let letters = "xyzabcdeghijklmn";
    (letters.get(rank..=rank)).map_or_else(|| format!("v{rank}"), str::to_owned)
}
