//! The ways to write an access with the kernel's primitives.

use super::c::{Call, Plain, address_of, location_at};
use super::{Access, Form, Source};
use crate::advise::edit::Edit;
use crate::vocabulary::Order;

/// The loads and stores whose names are not made from one stem. The first two of each are offered.
/// The others mean more to a reader than they do to a model.
const LOADS: &[(&str, Order)] = &[
    ("READ_ONCE", Order::Relaxed),
    ("smp_load_acquire", Order::Acquire),
    ("rcu_dereference", Order::Relaxed),
    ("rcu_access_pointer", Order::Relaxed),
];
const STORES: &[(&str, Order)] = &[
    ("WRITE_ONCE", Order::Relaxed),
    ("smp_store_release", Order::Release),
    ("rcu_assign_pointer", Order::Release),
    ("RCU_INIT_POINTER", Order::Relaxed),
    ("smp_store_mb", Order::Full),
];

/// Whether one of those takes `x`, and not `*x`.
fn takes_address(name: &str) -> bool {
    matches!(name, "smp_load_acquire" | "smp_store_release")
}

/// Whether the first argument of a call names the location, and is no access of its own.
pub fn takes_location(name: &str) -> bool {
    let is_listed = LOADS.iter().chain(STORES).any(|it| it.0 == name);
    is_listed && !takes_address(name) || matches!(name, "__load" | "__store")
}

fn offered(source: &Source<'_>, list: &[(&'static str, Order)]) -> Vec<(&'static str, Order)> {
    let is_defined = |name| source.macros.as_ref().is_some_and(|it| it.defines(name));
    list[..2]
        .iter()
        .copied()
        .filter(|it| is_defined(it.0))
        .collect()
}

pub fn call(source: &Source<'_>, call: &Call<'_>) -> Option<Access> {
    let (name, first) = (&source.text[call.name.clone()], &call.arguments[0]);
    let find =
        |list: &'static [(&str, Order)]| Some((list, list.iter().find(|it| it.0 == name)?.1));
    let Some((list, written)) = find(LOADS).or(find(STORES)) else {
        return source.renamed(&call.whole, &call.name);
    };
    let others = offered(source, list).into_iter().map(|(other, order)| {
        let mut edits = vec![Edit::replace(call.name.clone(), other)];
        match (takes_address(name), takes_address(other)) {
            (false, true) => edits.push(address_of(source.text, first)),
            (true, false) => edits.extend(location_at(source.text, first)),
            _ => {}
        }
        Form::new(order, edits)
    });
    Some(Access::new(&call.whole, written, others))
}

pub fn marked(source: &Source<'_>, plain: &Plain) -> Access {
    let list = if plain.value.is_some() { STORES } else { LOADS };
    let others = offered(source, list).into_iter().map(|(name, order)| {
        Form::new(
            order,
            plain.as_call(source.text, name, takes_address(name), ""),
        )
    });
    Access::new(&plain.whole(), Order::Plain, others)
}
