//! Writes a program as a litmus test.

use cat_litmus::builder::{Place, Proposition, TestBuilder};
use cat_litmus::{Error, Quantifier, Test};

use super::program::{Dependency, Form, Instruction, Program, Space, Values};
use super::syntax::{Operand, Syntax};
use crate::vocabulary::Language;

/// The name of every test that the search writes.
const NAME: &str = "difference";

/// A number that no program stores.
const NEVER_STORED: i64 = 99;

/// The final value of each of some places.
pub type Terms = Vec<(Place, i64)>;

pub struct Printer {
    pub language: Language,
    /// Whether accesses have mixed sizes.
    pub is_mixed: bool,
    pub syntax: Syntax,
    pub forms: Vec<Form>,
    /// The model's scopes, from wide to narrow.
    pub scopes: Vec<String>,
}

/// A test that lacks only its condition.
pub struct Listing {
    builder: TestBuilder,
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
        let sizes = if self.is_mixed { "mixed-size " } else { "" };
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
            let mut thread = Thread {
                printer: self,
                listing: &mut listing,
                number: threads.len(),
                unused: self.syntax.registers.iter().rev().cloned().collect(),
                state: Registers::default(),
            };
            thread.write(program, start..start + code.len(), &locations, &values)?;
            threads.push(code[0].thread);
        }
        for (position, (name, _)) in locations.iter().enumerate() {
            if self.forms[all[position].form].has("addr")
                && !locations[..position].contains(&locations[position])
            {
                let place = Place::location(name);
                let last = program.final_value(position, &self.forms, &values);
                listing
                    .terms
                    .extend(last.map(|value| (place.clone(), value)));
                if self.is_mixed {
                    listing.builder.declare(place, "uint16_t");
                }
            }
        }
        if self.is_mixed {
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

/// One thread, as it is written.
struct Thread<'a> {
    printer: &'a Printer,
    listing: &'a mut Listing,
    number: usize,
    /// The registers that have not been used, with the next one last.
    unused: Vec<String>,
    state: Registers,
}

#[derive(Default)]
struct Registers {
    /// Those that the current instruction needs only until it ends, and those that are free again.
    scratch: Vec<String>,
    free: Vec<String>,
    /// Each placeholder of the current instruction, with what stands for it.
    bound: Vec<(&'static str, String)>,
    lines: Vec<String>,
    /// The lines that close the blocks that are open.
    closers: Vec<&'static str>,
}

impl Thread<'_> {
    fn write(
        &mut self,
        program: &Program,
        positions: std::ops::Range<usize>,
        locations: &[(String, &str)],
        values: &Values,
    ) -> Option<()> {
        let Printer { syntax, forms, .. } = self.printer;
        let mut addresses = Vec::<(&(String, &str), String)>::new();
        for location in locations[positions.clone()]
            .iter()
            .filter(|it| !it.0.is_empty())
        {
            if addresses.iter().all(|it| it.0 != location) {
                addresses.push((location, self.address(&location.0)?));
            }
        }
        let mut results = vec![String::new(); positions.end];
        for position in positions {
            let own = &program.instructions[position];
            let form = &forms[own.form];
            let load = |kind: Dependency| own.depends[kind as usize];
            let result = |kind: Dependency| load(kind).map(|it| results[it].clone());
            self.bind("label", format!("L{position}"));
            if let Some(load) = load(Dependency::Control) {
                self.bind("src", &results[load]);
                self.bind("n", values.read[load]);
                let lines = self.emit(syntax.branch.0)?;
                self.listing.branches += &lines;
                (self.state.closers).extend(syntax.branch.1.lines());
            }
            if let Some(space) = form.space() {
                let address = addresses.iter().find(|it| *it.0 == locations[position])?;
                self.bind(space.placeholder(), &address.1);
            }
            if let Some(register) = result(Dependency::Address) {
                self.bind("src", register);
                self.operand(&["addr"], syntax.dependent_address?)?;
            }
            self.bind("n", form.join(|_| values.operands[position]));
            let stored = ["val", "sum", "copy"];
            if let Some(register) = result(Dependency::Data) {
                self.bind("src", &register);
                self.operand(&stored, syntax.dependent_value?)?;
                self.bind("copy", format!("{}{register}", syntax.prefix));
            } else if stored.iter().any(|it| form.has(it)) {
                let lines = self.operand(&stored, syntax.constant)?;
                self.listing.constants += &lines;
            }
            results[position] = self.instruction(form, values.read[position])?;
        }
        while let Some(closer) = self.state.closers.pop() {
            self.emit(closer)?;
        }
        let thread = self.listing.builder.thread();
        for line in &self.state.lines {
            thread.line(line);
        }
        if self.printer.language.architecture() == "C" {
            addresses.sort_by_key(|it| locations.iter().position(|known| known == it.0));
            for ((name, of_type), _) in addresses {
                thread.parameter(name, *of_type);
            }
        }
        Some(())
    }

    /// How instructions name a location.
    fn address(&mut self, location: &str) -> Option<String> {
        if !self.printer.syntax.has_address_registers {
            return Some(location.to_owned());
        }
        let register = self.unused.pop()?;
        let place = self.place(&register);
        (self.listing.builder).initial(place, cat_litmus::Value::address(location));
        Some(register)
    }

    /// Writes an instruction whose operands are bound, and gives the register to depend on.
    fn instruction(&mut self, form: &Form, read: i64) -> Option<String> {
        self.bind("hit", read);
        self.bind("miss", NEVER_STORED);
        let mut result = String::new();
        let outputs = [
            ("zero", Some(0)),
            ("one", Some(1)),
            ("out", Some(read)),
            ("dep", None),
        ];
        for (placeholder, value) in outputs.into_iter().filter(|it| form.has(it.0)) {
            result = self.register()?;
            self.bind(placeholder, &result);
            let term = value.map(|value| (self.place(&result), value));
            self.listing.terms.extend(term);
        }
        let body = self.emit(&form.spelling)?;
        self.listing.bodies.push(body);
        self.state.free.append(&mut self.state.scratch);
        self.state.bound.clear();
        Some(result)
    }

    /// Prepares an operand and binds it. Gives the lines that this took.
    fn operand(&mut self, names: &[&'static str], (lines, operand): Operand) -> Option<String> {
        let lines = self.emit(lines)?;
        let operand = self.fill(operand);
        names.iter().for_each(|name| self.bind(name, &operand));
        Some(lines)
    }

    fn emit(&mut self, spelling: &str) -> Option<String> {
        for placeholder in ["new", "tmp"] {
            if spelling.contains(&format!("{{{placeholder}}}")) {
                let register = self.register()?;
                self.bind(placeholder, &register);
                self.state.scratch.push(register);
            }
        }
        let (text, indent) = (self.fill(spelling), "  ".repeat(self.state.closers.len()));
        (self.state.lines).extend(text.lines().map(|line| format!("{indent}{line}")));
        Some(text + "\n")
    }

    /// The latest binding of a placeholder counts.
    fn fill(&self, spelling: &str) -> String {
        let bound = self.state.bound.iter().rev();
        bound.fold(spelling.to_owned(), |text, (placeholder, value)| {
            text.replace(&format!("{{{placeholder}}}"), value)
        })
    }

    fn bind(&mut self, placeholder: &'static str, value: impl ToString) {
        self.state.bound.push((placeholder, value.to_string()));
    }

    fn register(&mut self) -> Option<String> {
        self.unused.pop().or_else(|| self.state.free.pop())
    }

    fn place(&self, register: &str) -> Place {
        let prefix = self.printer.syntax.prefix;
        Place::register(self.number, format!("{prefix}{register}"))
    }
}
