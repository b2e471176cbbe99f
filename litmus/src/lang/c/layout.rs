//! Structures and arrays, laid out as on a 64-bit machine.

use super::table::Table;
use super::types::{Base, Type};
use super::{MAX_TYPE_DEPTH, mistakes};
use crate::error::Error;
use crate::init::MAX_ARRAY_LENGTH;
use crate::text::Span;

/// The structures and arrays that a test's types refer to.
#[derive(Debug, Default)]
pub(super) struct Types {
    structs: Vec<Struct>,
    /// The type of the elements, and their number. That is 0 for `a[]`.
    arrays: Vec<(Type, usize)>,
    /// Whether `+` counts elements on a pointer to a scalar too, where herd7 counts bytes.
    pub counts_elements: bool,
}

#[derive(Debug)]
struct Struct {
    tag: String,
    /// Empty until it is defined.
    members: Table<Member>,
    extent: Extent,
    /// Whether an object or a member has this type.
    is_laid_out: bool,
}

/// A member or an element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Member {
    pub offset: i64,
    pub of_type: Type,
}

/// The room that a type takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    pub size: i64,
    alignment: i64,
    /// How many scalars it holds.
    pub cells: usize,
    depth: usize,
}

impl Extent {
    const fn scalar(size: i64) -> Self {
        Self {
            size,
            alignment: size,
            cells: 1,
            depth: 0,
        }
    }

    fn checked(self, span: Span) -> Result<Self, Error> {
        let text = if self.cells > MAX_ARRAY_LENGTH {
            format!("this type has over {MAX_ARRAY_LENGTH} elements and members")
        } else if self.depth > MAX_TYPE_DEPTH {
            format!("structures and arrays nest over {MAX_TYPE_DEPTH} levels deep here")
        } else {
            return Ok(self);
        };
        Err(Error::limit(span, text))
    }
}

impl Types {
    /// A structure with no members yet. Until it has some, it takes the room of an `int`.
    pub fn declare(&mut self, tag: &str) -> u32 {
        self.structs.push(Struct {
            tag: tag.to_owned(),
            members: Table::default(),
            extent: Extent::scalar(4),
            is_laid_out: false,
        });
        self.structs.len() as u32 - 1
    }

    /// Gives a structure its members. Their offsets are filled in.
    pub fn define(
        &mut self,
        number: u32,
        mut members: Table<Member>,
        span: Span,
    ) -> Result<(), Error> {
        let mut whole = Extent {
            size: 0,
            cells: 0,
            ..Extent::scalar(1)
        };
        let round = |size: i64, unit: i64| (size + unit - 1) / unit * unit;
        for member in members.items_mut() {
            let extent = self.extent(member.of_type);
            member.offset = round(whole.size, extent.alignment);
            whole = Extent {
                size: member.offset + extent.size,
                alignment: whole.alignment.max(extent.alignment),
                cells: whole.cells + extent.cells,
                depth: whole.depth.max(extent.depth + 1),
            };
        }
        whole.size = round(whole.size, whole.alignment);
        let defined = &mut self.structs[number as usize];
        let mistake = match () {
            () if !defined.members.is_empty() => "is defined twice",
            () if defined.is_laid_out => "is used by value before it is defined",
            () if members.is_empty() => "has no members",
            () => {
                (defined.members, defined.extent) = (members, whole.checked(span)?);
                return Ok(());
            }
        };
        Err(Error::invalid(
            span,
            format!("`{}` {mistake}", defined.name()),
        ))
    }

    pub fn array(&mut self, element: Type, length: usize, span: Span) -> Result<Type, Error> {
        self.lay_out(element, span)?;
        self.arrays
            .push((element, length.min(MAX_ARRAY_LENGTH + 1)));
        let array = Type::of(Base::Array(self.arrays.len() as u32 - 1));
        self.extent(array).checked(span).map(|_| array)
    }

    /// Notes that an object has this type, whose size may then not change.
    pub fn lay_out(&mut self, of_type: Type, span: Span) -> Result<(), Error> {
        match of_type.base() {
            Some(Base::Struct(number)) => self.structs[number as usize].is_laid_out = true,
            Some(Base::Array(number)) if self.arrays[number as usize].1 == 0 => {
                return Err(Error::invalid(span, "this array needs a length"));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn extent(&self, of_type: Type) -> Extent {
        match of_type.base() {
            Some(Base::Void) => Extent::scalar(1),
            Some(Base::Struct(number)) => self.structs[number as usize].extent,
            Some(Base::Array(number)) => {
                let (element, length) = self.arrays[number as usize];
                let element = self.extent(element);
                Extent {
                    size: element.size * length as i64,
                    cells: element.cells * length,
                    depth: element.depth + 1,
                    ..element
                }
            }
            _ => Extent::scalar((of_type.width().bits / 8).into()),
        }
    }

    /// Whether it is an array, or a structure that has been defined. One that has not, such as
    /// `struct mutex`, is a scalar.
    pub fn has_parts(&self, of_type: Type) -> bool {
        self.elements(of_type).is_some() || self.members(of_type).is_some()
    }

    /// The type of an array's elements, and their number.
    pub fn elements(&self, of_type: Type) -> Option<(Type, usize)> {
        match of_type.base()? {
            Base::Array(number) => Some(self.arrays[number as usize]),
            _ => None,
        }
    }

    pub fn members(&self, of_type: Type) -> Option<&Table<Member>> {
        match of_type.base()? {
            Base::Struct(number) => Some(&self.structs[number as usize].members),
            _ => None,
        }
        .filter(|members| !members.is_empty())
    }

    /// The member or the element at a position. An array with no length has any.
    pub fn part(&self, whole: Type, position: usize) -> Option<Member> {
        let Some((of_type, length)) = self.elements(whole) else {
            return self.members(whole)?.items().get(position).copied();
        };
        let length = if length == 0 {
            MAX_ARRAY_LENGTH + 1
        } else {
            length
        };
        (position < length).then(|| Member {
            offset: self.extent(of_type).size * position as i64,
            of_type,
        })
    }

    /// The member of this name, with its position.
    pub fn member(&self, whole: Type, name: &str, span: Span) -> Result<(usize, Member), Error> {
        let Some(Base::Struct(number)) = whole.base() else {
            return Err(mistakes::no_structure(name, whole.is_pointer(), span));
        };
        let structure = &self.structs[number as usize];
        let members = &structure.members;
        if let Some(position) = members.position(name) {
            return Ok((position, *members.at(position)));
        }
        let error = Error::invalid(
            span,
            format!("`{}` has no member `{name}`", structure.name()),
        );
        Err(match members.items().len() {
            0 => error.with_help("the test does not define this structure"),
            count => error.suggesting(name, (0..count).map(|position| members.name(position))),
        })
    }

    /// Whether two pointers lead to integers of different sizes, at the start of what they point to.
    pub fn differ_in_size(&self, from: Type, to: Type) -> bool {
        let bits = |of_type: Type| match of_type.base() {
            Some(Base::Integer(width)) => Some(width.bits),
            _ => None,
        };
        let sizes = bits(self.first_scalar(from.pointee())).zip(bits(to.pointee()));
        from.is_pointer() && to.is_pointer() && sizes.is_some_and(|(a, b)| from.is_misfit || a != b)
    }

    pub fn first_scalar(&self, mut of_type: Type) -> Type {
        while let Some(first) = self.part(of_type, 0) {
            of_type = first.of_type;
        }
        of_type
    }

    /// The bytes that `+ 1` adds to a value of this type.
    pub fn stride(&self, of_type: Type) -> i64 {
        match of_type.is_pointer() && (self.counts_elements || self.has_parts(of_type.pointee())) {
            true => self.extent(of_type.pointee()).size,
            false => 1,
        }
    }

    /// The type of an operand's value: an array gives the address of its first element.
    pub fn decayed(&self, of_type: Type) -> Type {
        (self.elements(of_type)).map_or(of_type, |(element, _)| element.pointer())
    }

    /// Adds the scalars of an object, in the order of their addresses.
    pub fn list_cells(&self, object: Member, cells: &mut Vec<Member>) {
        if !self.has_parts(object.of_type) {
            return cells.push(object);
        }
        for mut part in (0..).map_while(|position| self.part(object.of_type, position)) {
            part.offset += object.offset;
            self.list_cells(part, cells);
        }
    }
}

impl Struct {
    fn name(&self) -> String {
        format!("struct {}", self.tag)
    }
}
