//! Writes the instructions of one thread, and gives them their registers.

use cat_litmus::builder::Place;

use super::listing::{Listing, Printer};
use super::program::{Dependency, Form, OPERANDS, Program, Values};

/// A number that no program stores.
const NEVER_STORED: i64 = 99;

pub struct ThreadWriter<'a> {
    printer: &'a Printer,
    listing: &'a mut Listing,
    number: usize,
    /// The registers that have not been used, with the next one last.
    unused: Vec<String>,
    /// Those that the current instruction needs only until it ends, and those that are free again.
    scratch: Vec<String>,
    free: Vec<String>,
    /// Each placeholder of the current instruction, with what stands for it.
    bound: Vec<(&'static str, String)>,
    lines: Vec<String>,
    /// The lines that close the blocks that are open.
    closers: Vec<&'static str>,
}

impl<'a> ThreadWriter<'a> {
    pub fn new(printer: &'a Printer, listing: &'a mut Listing, number: usize) -> Self {
        Self {
            printer,
            listing,
            number,
            unused: printer.syntax.registers.iter().rev().cloned().collect(),
            scratch: Vec::new(),
            free: Vec::new(),
            bound: Vec::new(),
            lines: Vec::new(),
            closers: Vec::new(),
        }
    }

    /// Adds the instructions at some positions to the listing. Gives nothing if the registers run out.
    pub fn write(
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
                let lines = self.emit(&syntax.branch.0)?;
                self.listing.branches += &lines;
                self.closers.extend(syntax.branch.1.lines());
            }
            if let Some(space) = form.space() {
                let address = addresses.iter().find(|it| *it.0 == locations[position])?;
                self.bind(space.placeholder(), &address.1);
            }
            if let Some(register) = result(Dependency::Address) {
                self.bind("src", register);
                let (lines, operand) = syntax.dependent_address.as_ref()?;
                self.operand(&["addr"], (lines, operand))?;
            }
            let stored = form.join(|_| values.operands[position]);
            self.bind("stored", stored);
            self.bind(
                "n",
                if form.has("same") {
                    values.read[position]
                } else {
                    stored
                },
            );
            if let Some(register) = result(Dependency::Data) {
                self.bind("src", &register);
                self.operand(&OPERANDS, syntax.dependent_value?)?;
                self.bind("copy", format!("{}{register}", syntax.prefix));
            } else if OPERANDS.iter().any(|it| form.has(it)) {
                let lines = self.operand(&OPERANDS, syntax.constant)?;
                self.listing.constants += &lines;
            }
            results[position] = self.instruction(form, values.read[position])?;
        }
        while let Some(closer) = self.closers.pop() {
            self.emit(closer)?;
        }
        let thread = self.listing.builder.thread();
        for line in &self.lines {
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
        self.free.append(&mut self.scratch);
        self.bound.clear();
        Some(result)
    }

    /// Prepares an operand and binds it. Gives the lines that this took.
    fn operand(
        &mut self,
        names: &[&'static str],
        (lines, operand): (&str, &str),
    ) -> Option<String> {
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
                self.scratch.push(register);
            }
        }
        let (text, indent) = (self.fill(spelling), "  ".repeat(self.closers.len()));
        self.lines
            .extend(text.lines().map(|line| format!("{indent}{line}")));
        Some(text + "\n")
    }

    /// The latest binding of a placeholder counts.
    fn fill(&self, spelling: &str) -> String {
        let bound = self.bound.iter().rev();
        bound.fold(spelling.to_owned(), |text, (placeholder, value)| {
            text.replace(&format!("{{{placeholder}}}"), value)
        })
    }

    fn bind(&mut self, placeholder: &'static str, value: impl ToString) {
        self.bound.push((placeholder, value.to_string()));
    }

    fn register(&mut self) -> Option<String> {
        self.unused.pop().or_else(|| self.free.pop())
    }

    fn place(&self, register: &str) -> Place {
        let prefix = self.printer.syntax.prefix;
        Place::register(self.number, format!("{prefix}{register}"))
    }
}
