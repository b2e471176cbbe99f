//! The initial state, and the declared types.

use std::borrow::Cow;
use std::sync::Arc;

use cat_runtime::description::Dialect;
use smallvec::{SmallVec, smallvec};

use crate::datum::{Base, Datum, Descriptor, Field, Width};
use crate::error::Error;
use crate::symbols::{Location, Place, Register, Structure};
use crate::text::Span;

/// The most elements of an array.
pub(crate) const MAX_ARRAY_LENGTH: usize = 1024;

/// The most items in the initial state, and the most that the final sections observe.
pub(crate) const MAX_ITEMS: usize = 4096;

/// The type of what is not declared.
pub(crate) const INT: Width = Width::signed(32);

/// What a test says of its start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Init {
    pub registers: Vec<InitialRegister>,
    pub register_types: Vec<(Option<usize>, Register, Width)>,
    /// By location. A location that is not here is an `int` that holds 0.
    pub variables: Vec<Option<Variable>>,
    /// The places that start with the address of an element, as in `0:X1=a[2]`.
    pub indexed: Vec<Place>,
    /// The page-table entries and tags that are given a value, by their addresses.
    pub system_cells: Vec<(Datum, Datum, Span)>,
    pub hardware: Hardware,
}

/// A register's initial value. A symbolic register has it in every thread.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InitialRegister {
    pub thread: Option<usize>,
    pub register: Register,
    pub value: Datum,
    /// Its width, if it is declared as an unsigned integer.
    pub unsigned_bits: Option<u8>,
}

impl InitialRegister {
    pub fn is_in(&self, thread: usize) -> bool {
        self.thread.is_none_or(|owner| owner == thread)
    }
}

/// The threads that have each setting.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hardware {
    /// Those whose walks set the access flag.
    pub sets_accessed: Vec<usize>,
    /// Those whose walks set the dirty bit too.
    pub sets_dirty: Vec<usize>,
    pub unprivileged: Vec<usize>,
}

impl Hardware {
    /// Whether a descriptor would let some thread store without a fault, if it were valid.
    pub fn may_write(&self, descriptor: Descriptor) -> bool {
        let may_dirty = descriptor.has(Field::DIRTY_MODIFIER) && !self.sets_dirty.is_empty();
        (descriptor.has(Field::ACCESSED) || !self.sets_accessed.is_empty())
            && (descriptor.has(Field::DIRTY) || may_dirty)
    }
}

/// A location, with its type and initial contents.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub width: Width,
    pub is_array: bool,
    pub is_typed: bool,
    pub elements: SmallVec<[Datum; 1]>,
    /// Where the elements lie, and their types, if it is an aggregate that C has laid out.
    pub structure: Option<Arc<Structure>>,
}

static UNDECLARED: std::sync::LazyLock<Variable> = std::sync::LazyLock::new(|| Variable {
    width: INT,
    is_array: false,
    is_typed: false,
    elements: smallvec![Datum::ZERO],
    structure: None,
});

impl Variable {
    /// One that holds 0.
    pub fn scalar(width: Width) -> Self {
        Self {
            width,
            is_typed: true,
            ..UNDECLARED.clone()
        }
    }

    /// One whose members and elements all hold 0.
    pub fn structured(structure: Arc<Structure>) -> Self {
        Self {
            width: INT,
            is_array: true,
            is_typed: true,
            elements: smallvec![Datum::ZERO; structure.cells.len()],
            structure: Some(structure),
        }
    }

    pub fn element_width(&self, index: usize) -> Width {
        (self.structure.as_ref()).map_or(self.width, |it| it.cells[index].1)
    }

    /// The bytes of an element. With no type, a location that starts with an address has a word.
    pub fn declared_size(&self, word: Width) -> u8 {
        let is_pointer =
            !self.is_typed && !matches!(self.elements[0].base, Base::Zero | Base::Instruction);
        (if is_pointer { word } else { self.width }).bits / 8
    }

    /// The address of an element of this variable, which is at `location`.
    pub fn address(&self, location: Location, index: usize) -> Datum {
        let bits = match &self.structure {
            Some(structure) => structure.cells.get(index).map_or(structure.size, |it| it.0),
            None => (index as i64).wrapping_mul(i64::from(self.width.bits / 8)),
        };
        Datum {
            bits,
            ..Datum::address(location)
        }
    }
}

impl Init {
    pub fn declare(&mut self, location: Location, variable: Variable) {
        let index = location.0 as usize;
        self.variables
            .resize(self.variables.len().max(index + 1), None);
        self.variables[index] = Some(variable);
    }

    pub fn is_declared(&self, location: Location) -> bool {
        matches!(self.variables.get(location.0 as usize), Some(Some(_)))
    }

    /// The initial value at an address, if a declared variable has a cell there.
    pub fn cell_mut(&mut self, address: Datum) -> Option<&mut Datum> {
        let variable = self
            .variables
            .get_mut(address.location()?.0 as usize)?
            .as_mut()?;
        let index = match &variable.structure {
            Some(structure) => structure.parts_at(address.bits).last()?.cells.start,
            None => (address.bits == 0).then_some(0)?,
        };
        variable.elements.get_mut(index)
    }

    /// Gives types to registers. One that the initial state has given a type keeps that.
    pub fn type_registers(&mut self, types: Vec<(Option<usize>, Register, Width)>) {
        self.register_types.extend(types);
    }

    /// The initial state as a dialect reads it. In a value such as `a[2]`, herd7 7.58 counts
    /// bytes, and its master branch counts an array's elements.
    pub fn in_dialect(&self, dialect: Dialect) -> Cow<'_, Self> {
        let mut init = Cow::Borrowed(self);
        if dialect != Dialect::Herd7Master {
            return init;
        }
        let scaled = |address: Datum| match address.location() {
            Some(array) if self.variable(array).is_array => {
                self.variable(array).address(array, address.bits as usize)
            }
            _ => address,
        };
        for &place in &self.indexed {
            match place {
                Place::Register(thread, register) => {
                    for (new, old) in init.to_mut().registers.iter_mut().zip(&self.registers) {
                        if (old.thread, old.register) == (thread, register) {
                            new.value = scaled(old.value);
                        }
                    }
                }
                Place::Memory(location) | Place::Element(location, _) => {
                    if let Some(variable) = &mut init.to_mut().variables[location.0 as usize] {
                        variable.elements[0] = scaled(self.variable(location).elements[0]);
                    }
                }
                Place::System(_) | Place::Fault(_) => {}
            }
        }
        init
    }

    pub fn variable(&self, location: Location) -> &Variable {
        self.variables
            .get(location.0 as usize)
            .and_then(Option::as_ref)
            .unwrap_or(&UNDECLARED)
    }

    pub fn has_array(&self) -> bool {
        self.variables.iter().flatten().any(|it| it.is_array)
    }

    /// Every value that it gives.
    pub fn values(&self) -> impl Iterator<Item = Datum> {
        let elements = self.variables.iter().flatten().flat_map(|it| &it.elements);
        let others = self
            .registers
            .iter()
            .map(|it| &it.value)
            .chain(self.system_cells.iter().map(|it| &it.1));
        elements.chain(others).copied()
    }

    /// The value that it gives to a page-table entry or a tag.
    pub fn system_value(&self, address: Datum) -> Option<Datum> {
        Some(self.system_cells.iter().find(|it| it.0 == address)?.1)
    }

    pub fn register_width(&self, thread: usize, register: Register) -> Width {
        let declared = self
            .register_types
            .iter()
            .find(|entry| entry.1 == register && entry.0.is_none_or(|owner| owner == thread));
        declared.map_or(INT, |entry| entry.2)
    }
}

/// The error for the first item beyond [`MAX_ITEMS`].
pub(crate) fn too_many_items(span: Span) -> Error {
    Error::limit(
        span,
        format!("the initial state has over {MAX_ITEMS} items"),
    )
}
