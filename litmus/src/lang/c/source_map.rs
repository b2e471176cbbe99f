//! Lists the statements of a test, and what in them may access memory.

use super::Program;
use super::ast::{self, Assignment, Expr, ExprKind};
use crate::cli::source_map::{Function, Operation, Statement, StatementKind};
use crate::lang::Code;

/// The threads and then the other functions; none if the code is not C.
pub(crate) fn functions(code: &dyn Code) -> Vec<Function> {
    let Some(program) = code.as_any().and_then(|any| any.downcast_ref::<Program>()) else {
        return Vec::new();
    };
    let describe = |name, function: &ast::Function| Function {
        name,
        is_thread: function.result.is_none(),
        parameters: (function.locals[..function.parameters].iter())
            .map(|parameter| parameter.name.range())
            .collect(),
        body: program.statements(&function.body),
    };
    let ast::Unit {
        threads, functions, ..
    } = &program.unit;
    let threads = (threads.iter().enumerate()).map(|(at, it)| describe(format!("P{at}"), it));
    let others = functions.items().iter().enumerate();
    let others = others.map(|(at, it)| describe(functions.name(at).to_owned(), it));
    threads.chain(others).collect()
}

impl Program {
    fn statements(&self, list: &[ast::Statement]) -> Vec<Statement> {
        list.iter().map(|it| self.statement(it)).collect()
    }

    fn statement(&self, statement: &ast::Statement) -> Statement {
        let (mut operations, mut parts, mut kind) = (Vec::new(), Vec::new(), StatementKind::Other);
        let found = &mut operations;
        match &statement.kind {
            ast::StatementKind::Expr(Expr {
                kind: ExprKind::Assign(Assignment::Plain, operands),
                ..
            }) if self.is_place(&operands[0]) => {
                let [place, value] = &**operands;
                found.push(Operation::Write {
                    place: place.span.range(),
                    value: value.span.range(),
                });
                self.address(place, found);
                self.value(value, found);
            }
            ast::StatementKind::Expr(expr) | ast::StatementKind::Return(expr) => {
                self.value(expr, found)
            }
            ast::StatementKind::Declare(declaration) => {
                let values = declaration.values.iter().flatten();
                values.for_each(|initial| self.value(&initial.value, found));
            }
            // A label, a comma or a macro has made several statements of one.
            ast::StatementKind::Block(list)
                if !self.text[statement.span.range()].starts_with('{') =>
            {
                self.inline(list, found)
            }
            ast::StatementKind::Block(list) => {
                (parts, kind) = (self.statements(list), StatementKind::Block)
            }
            ast::StatementKind::If(condition, then, otherwise) => {
                self.value(condition, found);
                let branches = [then].into_iter().chain(otherwise);
                parts.extend(branches.map(|branch| self.statement(branch)));
            }
            ast::StatementKind::Loop(repeated) => {
                self.inline(&repeated.setup, found);
                (repeated.condition.iter()).for_each(|it| self.value(it, found));
                self.inline(&repeated.step, found);
                parts.push(self.statement(&repeated.body));
                kind = match repeated.body_first {
                    true => StatementKind::DoLoop,
                    false => StatementKind::Loop,
                };
            }
            ast::StatementKind::Switch(switch) => {
                self.value(&switch.value, found);
                parts.push(self.statement(&switch.body));
            }
            ast::StatementKind::Label(_) | ast::StatementKind::Goto(_) => {}
        }
        Statement {
            span: statement.span.range(),
            operations,
            parts,
            kind,
        }
    }

    /// Adds the operations of statements that stand inside an expression or a loop's heading.
    fn inline(&self, list: &[ast::Statement], found: &mut Vec<Operation>) {
        let mut pending = self.statements(list);
        pending.reverse();
        while let Some(statement) = pending.pop() {
            found.extend(statement.operations);
            pending.extend(statement.parts.into_iter().rev());
        }
    }

    fn is_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Dereference(_) | ExprKind::Member(..) | ExprKind::Element(_) => true,
            ExprKind::Name(name) => self.unit.globals.get(&self.text[name.range()]).is_some(),
            _ => false,
        }
    }

    /// Adds the operations that find a place, without the access to it.
    fn address(&self, place: &Expr, found: &mut Vec<Operation>) {
        match &place.kind {
            ExprKind::Dereference(pointer) => self.value(pointer, found),
            ExprKind::Member(whole, _) => self.address(whole, found),
            ExprKind::Element(operands) => {
                self.address(&operands[0], found);
                self.value(&operands[1], found);
            }
            _ if self.is_place(place) => {}
            _ => self.value(place, found),
        }
    }

    fn value(&self, expr: &Expr, found: &mut Vec<Operation>) {
        let operands: &[Expr] = match &expr.kind {
            _ if self.is_place(expr) => {
                found.push(Operation::Read(expr.span.range()));
                return self.address(expr, found);
            }
            ExprKind::AddressOf(place) => return self.address(place, found),
            ExprKind::Block(list) => return self.inline(list, found),
            ExprKind::Assign(_, operands) => {
                if self.is_place(&operands[0]) {
                    found.push(Operation::Update(expr.span.range()));
                }
                self.address(&operands[0], found);
                &operands[1..]
            }
            ExprKind::Call(call) => {
                found.push(Operation::Call {
                    name: call.name.range(),
                    whole: expr.span.range(),
                    arguments: call.arguments.iter().map(|it| it.span.range()).collect(),
                });
                &call.arguments
            }
            ExprKind::Not(operand) | ExprKind::Cast(_, operand) => std::slice::from_ref(operand),
            ExprKind::Binary(_, operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                &operands[..]
            }
            ExprKind::Choice(operands) => &operands[..],
            _ => &[],
        };
        operands.iter().for_each(|it| self.value(it, found));
    }
}
