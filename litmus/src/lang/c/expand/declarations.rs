//! Local declarations, their initialisers, and copies of whole structures.

use super::{Expander, Operand};
use crate::error::Error;
use crate::lang::c::ast::{self, ExprKind, TypeName};
use crate::lang::c::layout::Member;
use crate::lang::c::parse::Origin;
use crate::lang::c::program::{Expr, Place};
use crate::lang::c::scope::Scope;
use crate::lang::c::types::Type;
use crate::text::Span;

impl Expander<'_, '_> {
    pub(super) fn declaration(
        &mut self,
        declaration: &ast::Declaration,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let target = &declaration.target;
        let values = declaration.values.as_deref().unwrap_or_default();
        let whole = |value: &ast::Expr| scope.site(target.span.to(value.span));
        let span = values
            .last()
            .map_or(scope.site(target.span), |it| whole(&it.value));
        let of_type = match (&declaration.of_type, values, &target.kind) {
            (TypeName::OfValue, [only], &ExprKind::Local(local))
                if scope.origin == Origin::BuiltIn =>
            {
                let value = self.operand(&only.value, scope)?;
                return self.pass(local, value, span, scope);
            }
            (TypeName::OfValue, [only], _) => {
                let of_type = self.type_of(&only.value, scope)?;
                self.unit.types.decayed(of_type)
            }
            (written, ..) => self.resolve(written, span, scope)?,
        };
        match scope.substitute(target) {
            (
                &ast::Expr {
                    kind: ExprKind::Local(local),
                    ..
                },
                owner,
            ) if std::ptr::eq(owner, scope) => {
                self.allocate(local, of_type, span, scope)?;
            }
            (
                &ast::Expr {
                    kind: ExprKind::Name(name),
                    ..
                },
                owner,
            ) => {
                self.declare_register(owner.spelling(name), of_type);
            }
            _ => {}
        }
        if declaration.values.is_none() {
            return Ok(());
        }
        // The scalars that an initialiser does not name are cleared.
        let mut cells = Vec::new();
        if self.unit.types.has_parts(of_type) || values.is_empty() {
            self.unit
                .types
                .list_cells(Member { offset: 0, of_type }, &mut cells);
            self.count(cells.len() * (1 + values.len() / 16), span)?;
        }
        for cell in cells {
            let size = |it: &ast::Initial| self.unit.types.extent(it.cell.of_type).size;
            if !values
                .iter()
                .any(|it| (0..size(it)).contains(&(cell.offset - it.cell.offset)))
            {
                self.initialise(target, cell.offset, Expr::Number(0), span, scope)?;
            }
        }
        for initial in values {
            if self.unit.types.has_parts(initial.cell.of_type)
                && let Operand::Place(Place::Memory(start), _) = self.operand(target, scope)?
            {
                let address = start.moved(Expr::Number(initial.cell.offset));
                self.copy_structure(address, initial.cell.of_type, &initial.value, span, scope)?;
                continue;
            }
            let to = if self.unit.types.has_parts(of_type) {
                initial.cell.of_type
            } else {
                of_type
            };
            let value = self.converted(&initial.value, to, scope)?;
            self.initialise(
                target,
                initial.cell.offset,
                value,
                whole(&initial.value),
                scope,
            )?;
        }
        Ok(())
    }

    /// Copies each scalar plainly, in the order of their addresses.
    pub(super) fn copy_structure(
        &mut self,
        target: Expr,
        of_type: Type,
        source: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let source = match self.operand(source, scope)? {
            Operand::Place(Place::Memory(address), from) if from == of_type => address,
            _ => {
                let text = "expected a structure of the same type";
                return Err(Error::invalid(scope.site(source.span), text));
            }
        };
        let (to, from) = (self.fresh_register("to"), self.fresh_register("from"));
        self.code.push(Self::copy(to, target, span));
        self.code.push(Self::copy(from, source, span));
        let mut cells = Vec::new();
        self.unit
            .types
            .list_cells(Member { offset: 0, of_type }, &mut cells);
        for cell in &cells {
            let address = |start| Expr::Register(start).moved(Expr::Number(cell.offset));
            let value = Expr::Dereference(Box::new(address(from)), span);
            self.code
                .push(Self::store(Place::Memory(address(to)), value, span));
        }
        self.count(cells.len(), span)
    }

    fn initialise(
        &mut self,
        variable: &ast::Expr,
        offset: i64,
        value: Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let target = match self.operand(variable, scope)? {
            Operand::Place(Place::Memory(start), _) => {
                Place::Memory(start.moved(Expr::Number(offset)))
            }
            register => self.place_of(register, span)?.0,
        };
        self.code.push(Self::store(target, value, span));
        Ok(())
    }

    pub(super) fn resolve(
        &mut self,
        written: &TypeName,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Type, Error> {
        match written {
            TypeName::Known(known) => Ok(*known),
            TypeName::Of(expr, stars) => {
                let of_type = self.type_of(expr, scope)?;
                Ok((0..*stars).fold(of_type, |of_type, _| of_type.pointer()))
            }
            TypeName::OfValue => Err(Error::invalid(
                span,
                "`__auto_type` needs one initial value",
            )),
        }
    }
}
