//! The ways to write an access with C11's atomics.

use cat_litmus::cli::source_map::Function;

use super::c::{Call, Plain};
use super::{Access, Form, Source};
use crate::advise::edit::Edit;
use crate::vocabulary::Language;
use crate::vocabulary::Order::{self, *};

const NAMES: [(Order, &str); 6] = [
    (Relaxed, "memory_order_relaxed"),
    (WeakAcquire, "memory_order_consume"),
    (Acquire, "memory_order_acquire"),
    (Release, "memory_order_release"),
    (AcquireRelease, "memory_order_acq_rel"),
    (Full, "memory_order_seq_cst"),
];

const LOADS: &[Order] = &[Relaxed, Acquire, Full];
const STORES: &[Order] = &[Relaxed, Release, Full];
const UPDATES: &[Order] = &[Relaxed, Acquire, Release, AcquireRelease, Full];

fn name_of(order: Order) -> &'static str {
    NAMES.iter().find(|it| it.0 == order).map_or("", |it| it.1)
}

pub fn call(source: &Source<'_>, call: &Call<'_>) -> Option<Access> {
    let operation = source.text[call.name.clone()].strip_prefix("atomic_")?;
    let explicit = operation.strip_suffix("_explicit");
    // The kernel's macros give the short names other meanings.
    let stem = explicit.or((source.language == Language::C11).then_some(operation))?;
    let lists = orders_for(stem)?;
    let count = lists[0].len();
    let places = match explicit {
        Some(_) => &call.arguments[call.arguments.len().checked_sub(count)?..],
        None => &[],
    };
    let mut written = vec![Full; count];
    for (order, place) in written.iter_mut().zip(places) {
        *order = NAMES
            .iter()
            .find(|it| *it.1 == source.text[place.clone()])?
            .0;
    }
    let others = lists.iter().map(|orders| {
        let names = orders.iter().map(|&order| name_of(order));
        let edits = match explicit {
            Some(_) => (places.iter().zip(names))
                .map(|(place, name)| Edit::replace(place.clone(), name))
                .collect(),
            None => vec![
                Edit::insert(call.name.end, "_explicit"),
                Edit::insert(
                    call.whole.end - 1,
                    String::from_iter(names.flat_map(|it| [", ", it])),
                ),
            ],
        };
        form(orders, edits)
    });
    Some(Access {
        range: call.whole.clone(),
        written: form(&written, Vec::new()),
        others: others.collect(),
    })
}

/// The lists of orders that an operation can take. A compare-exchange has a second for failure.
fn orders_for(stem: &str) -> Option<Vec<Vec<Order>>> {
    let single = |orders: &[Order]| Some(orders.iter().map(|&order| vec![order]).collect());
    match stem {
        "load" => single(LOADS),
        "store" | "flag_clear" => single(STORES),
        "exchange" | "flag_test_and_set" => single(UPDATES),
        _ if stem.starts_with("fetch_") => single(UPDATES),
        _ if stem.starts_with("compare_exchange_") => {
            let pairs = UPDATES.iter().flat_map(|&success| {
                let is_allowed = move |it: &&Order| success.strength().covers(it.strength());
                (LOADS.iter().filter(is_allowed)).map(move |&failure| vec![success, failure])
            });
            Some(pairs.collect())
        }
        _ => None,
    }
}

fn form(orders: &[Order], edits: Vec<Edit>) -> Form {
    let mut form = Form::new(orders[0], edits);
    if let Some(failure) = orders.get(1) {
        form.cost += failure.cost() / 2;
        form.strength = form.strength.or_else(failure.strength());
    }
    form
}

pub fn marked(source: &Source<'_>, function: &Function, plain: &Plain) -> Access {
    let (name, orders) = match plain.value {
        Some(_) => ("atomic_store_explicit", STORES),
        None => ("atomic_load_explicit", LOADS),
    };
    let pointer = source.text[plain.place.clone()].strip_prefix('*');
    let declarations = pointer.filter(|_| function.is_thread);
    let declarations = declarations.map_or(Vec::new(), |it| made_atomic(source, it.trim()));
    let others = orders.iter().map(|&order| {
        let mut edits = plain.as_call(source.text, name, true, &format!(", {}", name_of(order)));
        edits.extend(declarations.iter().cloned());
        Form::new(order, edits)
    });
    Access::new(&plain.whole(), Order::Plain, others)
}

/// Makes a location an `atomic_int` in each thread that takes it as an `int`.
fn made_atomic(source: &Source<'_>, location: &str) -> Vec<Edit> {
    let threads = source.map.functions.iter().filter(|it| it.is_thread);
    let parameters = threads.flat_map(|thread| &thread.parameters);
    let own = parameters.filter(|&name| source.text.get(name.clone()) == Some(location));
    own.filter_map(|name| {
        let before = source.text[..name.start]
            .trim_end()
            .strip_suffix('*')?
            .trim_end();
        let of_type = before[before.rfind(['(', ','])? + 1..].trim_start();
        let range = before.len() - of_type.len()..before.len();
        matches!(of_type, "int" | "volatile int").then(|| Edit::replace(range, "atomic_int"))
    })
    .collect()
}
