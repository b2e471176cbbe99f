//! Decides which locals need memory. The others are registers, and make no events.
//!
//! A local needs memory if it is a structure or an array, or if its address escapes. An address
//! does not escape into a call that only reads and writes through it. The analysis errs toward memory.

use super::MAX_NESTING;
use super::ast::{Function, Lent, Loan, Unit};
use super::layout::Types;
use super::table::Table;

/// Sets `is_in_memory` on every local of the test.
pub(super) fn find(unit: &mut Unit, text: &str) {
    // A chain of calls that takes more rounds is too deep to expand.
    for _ in 0..MAX_NESTING {
        let mut has_changed = false;
        for number in 0..unit.functions.items().len() {
            for position in 0..unit.functions.at(number).loans.len() {
                let function = unit.functions.at(number);
                let loan = &function.loans[position];
                let local = loan.local;
                if loan.form != Lent::Address
                    && function.locals[local].loose_uses == 0
                    && !is_harmless(loan, &unit.functions, text)
                {
                    unit.functions.items_mut()[number].locals[local].loose_uses = 1;
                    has_changed = true;
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    for thread in &mut unit.threads {
        let escaped = escaped(thread, &unit.functions, text);
        // A thread's parameter is the address of a location, and has none of its own.
        place(thread, thread.parameters, &escaped, &unit.types);
    }
    for number in 0..unit.functions.items().len() {
        let escaped = escaped(unit.functions.at(number), &unit.functions, text);
        place(
            &mut unit.functions.items_mut()[number],
            0,
            &escaped,
            &unit.types,
        );
    }
}

/// Whether a parameter of a function may stand for the address of a register.
fn only_dereferences(function: &Function, position: usize) -> bool {
    position < function.parameters && function.locals[position].loose_uses == 0
}

/// Whether the callee takes the address of a register in this argument, or its `*`.
fn is_harmless(loan: &Loan, functions: &Table<Function>, text: &str) -> bool {
    let callee = &text[loan.callee.range()];
    match (functions.get(callee), loan.form) {
        (Some(_), Lent::Pointee) => true,
        (Some(function), _) => only_dereferences(function, loan.position),
        // A macro's first argument may be a location to access, as in `READ_ONCE(*p)`.
        (None, Lent::Pointee) => loan.position > 0,
        (None, _) => {
            let takes_expected = callee.contains("try_cmpxchg")
                || callee.starts_with("atomic_compare_exchange")
                || matches!(callee, "SCAS" | "WCAS");
            takes_expected && loan.position == 1
        }
    }
}

/// For each local, whether its address escapes.
fn escaped(function: &Function, functions: &Table<Function>, text: &str) -> Vec<bool> {
    let mut escaped: Vec<_> = function
        .locals
        .iter()
        .map(|it| it.loose_addresses > 0)
        .collect();
    for loan in function.loans.iter().filter(|it| it.form == Lent::Address) {
        escaped[loan.local] |= !is_harmless(loan, functions, text);
    }
    escaped
}

fn place(function: &mut Function, first: usize, escaped: &[bool], types: &Types) {
    for (local, &has_escaped) in function.locals.iter_mut().zip(escaped).skip(first) {
        local.is_in_memory = has_escaped || local.of_type.is_some_and(|it| types.has_parts(it));
    }
}
