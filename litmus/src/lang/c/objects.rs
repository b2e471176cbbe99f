//! Gives locations to a test's globals, and to the locals that need memory.

use super::ast::Unit;
use super::constants::Evaluator;
use super::layout::{Member, Types};
use super::types::{Rules, Type};
use crate::datum::Datum;
use crate::error::Error;
use crate::init::{Init, MAX_ITEMS, Variable};
use crate::symbols::{Location, Structure, Symbols};
use crate::text::Span;

/// The most bytes in the names of one object's parts.
const MAX_NAME_BYTES: usize = 1 << 20;

/// Where a local lies for one thread. All calls of a function in the thread share the place, as
/// they would on a stack.
pub(super) struct Home {
    /// The position of its function, or none for the thread's own.
    pub function: Option<usize>,
    pub local: usize,
    pub location: Location,
}

pub(super) struct Objects<'o> {
    text: &'o str,
    unit: &'o Unit,
    symbols: &'o mut Symbols,
    init: &'o mut Init,
    cells: usize,
}

impl<'o> Objects<'o> {
    pub fn new(
        text: &'o str,
        unit: &'o Unit,
        symbols: &'o mut Symbols,
        init: &'o mut Init,
    ) -> Self {
        Self {
            text,
            unit,
            symbols,
            init,
            cells: 0,
        }
    }

    /// Declares the globals and what the parameters point to, and gives them their initial values.
    pub fn add_globals(&mut self) -> Result<(), Error> {
        let unit = self.unit;
        for (position, global) in unit.globals.items().iter().enumerate() {
            let name = unit.globals.name(position);
            match global.of_type {
                Some(of_type) => self.add(name, of_type, global.span)?,
                None => {
                    self.add_untyped(name, unit.parameter_type(self.text, name), global.span)?
                }
            };
        }
        for parameter in unit
            .threads
            .iter()
            .flat_map(|it| &it.locals[..it.parameters])
        {
            let name = &self.text[parameter.name.range()];
            let location = self.symbols.location(name);
            if !self.init.is_declared(location) {
                self.add_untyped(name, parameter.of_type.map(Type::pointee), parameter.span)?;
            }
        }
        for setting in &unit.settings {
            let mut evaluator = Evaluator::new(self.text, unit, &[], Some(self.symbols));
            evaluator.is_in_state = setting.is_in_state;
            let (start, _) = evaluator.place(&setting.target)?;
            for initial in &setting.values {
                let value = evaluator.converted(&initial.value, initial.cell.of_type)?;
                let address = Datum {
                    bits: start.bits.wrapping_add(initial.cell.offset),
                    ..start
                };
                let text = match self.init.cell_mut(address) {
                    _ if value == Datum::UNDEFINED => "this has no constant value",
                    None => "this lies outside its variable",
                    Some(cell) if *cell != Datum::ZERO && *cell != value => {
                        "this is initialised twice"
                    }
                    Some(cell) => {
                        *cell = value;
                        continue;
                    }
                };
                return Err(Error::invalid(setting.target.span, text));
            }
        }
        Ok(())
    }

    /// Declares the locals that need memory in a thread, and in the functions that it may call.
    pub fn add_locals(&mut self, thread: usize) -> Result<Vec<Home>, Error> {
        let (unit, mut homes) = (self.unit, Vec::new());
        let mut is_reached = vec![false; unit.functions.items().len()];
        let mut pending = vec![None];
        while let Some(number) = pending.pop() {
            let function = number.map_or(&unit.threads[thread], |it| unit.functions.at(it));
            for call in &function.calls {
                if let Some(callee) = unit.functions.position(&self.text[call.range()])
                    && !std::mem::replace(&mut is_reached[callee], true)
                {
                    pending.push(Some(callee));
                }
            }
            for (position, local) in function
                .locals
                .iter()
                .enumerate()
                .filter(|it| it.1.is_in_memory)
            {
                let owner =
                    number.map_or(String::new(), |it| format!("{}:", unit.functions.name(it)));
                let mut name = format!("{thread}:{owner}{}", &self.text[local.name.range()]);
                if local.shadows || self.symbols.find_location(&name).is_some() {
                    name = format!("{name}#{position}");
                }
                homes.push(Home {
                    function: number,
                    local: position,
                    location: self.add(&name, local.of_type.unwrap_or(Type::LONG), local.span)?,
                });
            }
        }
        Ok(homes)
    }

    /// As in herd7, such a location is an `int`, unless that could not hold what its parameter does.
    fn add_untyped(
        &mut self,
        name: &str,
        pointee: Option<Type>,
        span: Span,
    ) -> Result<Location, Error> {
        let is_larger =
            |&it: &Type| self.unit.types.has_parts(it) || self.unit.rules.width(it).bits > 32;
        self.add(name, pointee.filter(is_larger).unwrap_or(Type::INT), span)
    }

    fn add(&mut self, name: &str, of_type: Type, span: Span) -> Result<Location, Error> {
        let (types, rules) = (&self.unit.types, self.unit.rules);
        let extent = types.extent(of_type);
        self.cells += extent.cells;
        if self.cells > MAX_ITEMS {
            let text =
                format!("the test's variables have over {MAX_ITEMS} elements and members in all");
            return Err(Error::limit(span, text));
        }
        let location = self.symbols.location(name);
        let variable = if types.has_parts(of_type) {
            let mut namer = Namer {
                types,
                rules,
                structure: Structure::new(extent.size),
                bytes: 0,
            };
            if !namer.add_parts(&format!("&{name}"), Member { offset: 0, of_type }) {
                let text =
                    format!("the names of this variable's parts have over {MAX_NAME_BYTES} bytes");
                return Err(Error::limit(span, text));
            }
            Variable::structured(self.symbols.set_structure(location, namer.structure))
        } else {
            Variable::scalar(rules.width(of_type))
        };
        self.init.declare(location, variable);
        Ok(location)
    }
}

/// Lists the parts of one object.
struct Namer<'n> {
    types: &'n Types,
    rules: Rules,
    structure: Structure,
    bytes: usize,
}

impl Namer<'_> {
    /// False if the names grow too long.
    fn add_parts(&mut self, name: &str, whole: Member) -> bool {
        let types = self.types;
        let parts =
            (0..).map_while(|position| Some((position, types.part(whole.of_type, position)?)));
        for (position, mut part) in parts {
            part.offset += whole.offset;
            let address = match types.members(whole.of_type) {
                Some(members) => format!("{name}.{}", members.name(position)),
                None => format!("{name}[{position}]"),
            };
            self.bytes += address.len();
            let is_scalar = !types.has_parts(part.of_type);
            let width = is_scalar.then(|| self.rules.width(part.of_type));
            let cells = types.extent(part.of_type).cells;
            self.structure
                .add(address.clone(), part.offset, cells, width);
            if self.bytes > MAX_NAME_BYTES || !is_scalar && !self.add_parts(&address, part) {
                return false;
            }
        }
        true
    }
}
