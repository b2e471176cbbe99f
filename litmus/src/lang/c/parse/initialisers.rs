//! Initialisers, which are flattened to a value for each scalar that they name.

use super::Parser;
use crate::error::Error;
use crate::lang::c::ast::{ExprKind, Initial};
use crate::lang::c::layout::Member;
use crate::lang::c::mistakes;
use crate::lang::c::types::Type;

impl Parser<'_> {
    /// What follows the `=` of a declaration. It gives an array with no length one.
    pub(super) fn initialiser(&mut self, of_type: &mut Type) -> Result<Vec<Initial>, Error> {
        let (start, mut values) = (self.token().at, Vec::with_capacity(1));
        let object = Member {
            offset: 0,
            of_type: *of_type,
        };
        let length = self.initialise(object, false, &mut values)?;
        if let Some((element, 0)) = self.unit.types.elements(*of_type) {
            *of_type = self.unit.types.array(element, length, self.since(start))?;
        }
        Ok(values)
    }

    /// Adds the values of one object, and tells how many of its parts they reach.
    fn initialise(
        &mut self,
        object: Member,
        is_in_list: bool,
        values: &mut Vec<Initial>,
    ) -> Result<usize, Error> {
        let has_parts = self.unit.types.has_parts(object.of_type);
        if !self.take("{") {
            let value = self.expr()?;
            match value.kind {
                _ if !has_parts => values.push(Initial {
                    cell: object,
                    value,
                }),
                // `{0}` clears any object.
                ExprKind::Number(0, _) if is_in_list && self.next == "}" => {}
                ExprKind::Number(..) => {
                    let text = "a structure or an array needs braces around its values";
                    return Err(Error::invalid(value.span, text));
                }
                _ if self.blocks == 0 => return Err(mistakes::whole_structure(value.span)),
                _ => values.push(Initial {
                    cell: object,
                    value,
                }),
            }
            return Ok(1);
        }
        self.enter()?;
        // The position of the next value, which is not followed past a chain of designators.
        let (mut next, mut length) = (Some(0), 0);
        while self.continues_list("}", length == 0)? {
            let start = self.token().at;
            let (position, mut part, chain) = match self.designator(object.of_type)? {
                Some((position, part)) => (position, part, true),
                None => {
                    let only = Member {
                        offset: 0,
                        ..object
                    };
                    let part = next.and_then(|next| match has_parts {
                        true => Some((next, self.unit.types.part(object.of_type, next)?)),
                        false => (next == 0).then_some((0, only)),
                    });
                    let text = "no member or element is left for this value";
                    let (position, part) = part.ok_or_else(|| Error::invalid(start, text))?;
                    (position, part, false)
                }
            };
            (next, length) = (Some(position + 1), length.max(position + 1));
            if chain {
                while let Some((_, inner)) = self.designator(part.of_type)? {
                    (part.of_type, next) = (inner.of_type, None);
                    part.offset += inner.offset;
                }
                self.expect("=")?;
            }
            part.offset += object.offset;
            self.initialise(part, true, values)?;
        }
        self.depth -= 1;
        Ok(length)
    }

    /// `.name` or `[index]`, as the position and the part that it picks from a whole.
    pub(super) fn designator(&mut self, whole: Type) -> Result<Option<(usize, Member)>, Error> {
        let start = self.token().at;
        if self.take(".") {
            let name = self.name()?;
            return (self
                .unit
                .types
                .member(whole, name.spelling(self.text), name.at))
            .map(Some);
        }
        if !self.take("[") {
            return Ok(None);
        }
        let (index, _) = self.constant()?;
        self.expect("]")?;
        let types = &self.unit.types;
        let position = usize::try_from(index)
            .ok()
            .filter(|_| types.elements(whole).is_some());
        match position.and_then(|position| Some((position, types.part(whole, position)?))) {
            None => Err(Error::invalid(
                self.since(start),
                format!("there is no element {index}"),
            )),
            found => Ok(found),
        }
    }
}
