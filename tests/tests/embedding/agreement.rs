//! For each candidate of the sample tests, judging it alone agrees with the enumerator.
//!
//! A model that forbids nothing lists the candidates. Each is rebuilt through the public builder,
//! which derives `po`, `loc`, the tags' sets and the rest on its own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::ControlFlow;

use cat_litmus::{EventKind, Options, Runner, Test};
use cat_runtime::description::InputKind;
use cat_runtime::execution::Chosen;
use cat_runtime::{Description, EventId, Execution, Model, Relation};
use catc::{Config, LoadedModel};

/// The relations that a simulator would report, as the builder cannot derive them.
const REPORTED: [&str; 5] = ["addr", "data", "ctrl", "iico_data", "iico_ctrl"];

/// A candidate without its coherence order: its events, `rf` and final writes.
type Graph = String;
type Pairs = Vec<(EventId, EventId)>;

/// The events but for those on registers, which come last, and only if the model reads `iico_data`.
fn visible_events(found: &cat_litmus::Execution) -> Vec<cat_litmus::Event> {
    let is_register = |kind| matches!(kind, EventKind::RegisterRead | EventKind::RegisterWrite);
    found
        .events()
        .into_iter()
        .take_while(|event| !is_register(event.kind))
        .collect()
}

fn coherence(found: &mut cat_litmus::Execution) -> Pairs {
    found.choice("co").unwrap().iter().collect()
}

fn graph(found: &cat_litmus::Execution) -> Graph {
    format!(
        "{:?}",
        (
            visible_events(found),
            found.reads_from(),
            found.final_writes()
        )
    )
}

/// A model that chooses `co` and forbids nothing, but reads what `rebuild` asks for.
fn permissive(model: &Description, bell: Option<&str>) -> LoadedModel {
    let scopes = model
        .annotations
        .scopes
        .iter()
        .map(|(scope, _)| scope.as_str());
    let names = REPORTED
        .into_iter()
        .chain(["po", "rmw", "amo"])
        .chain(scopes);
    let flags: String = names
        .map(|name| format!("flag ~empty (try {name} with 0) as {name}\n"))
        .collect();
    let text = format!("include \"cos.cat\"\n{flags}");
    with_bell(bell)
        .source("all.cat", &text)
        .load("all.cat")
        .unwrap()
}

fn with_bell(bell: Option<&str>) -> Config {
    let mut config = Config::new();
    if let Some(bell) = bell {
        config.bell(bell);
    }
    config
}

/// The candidate as a program would build it, and the number that each of its events gets.
fn rebuild(found: &cat_litmus::Execution, lister: &Description) -> (Execution, Vec<EventId>) {
    let (mut built, events, mut values) =
        (Execution::new(), visible_events(found), BTreeMap::new());
    let mut add = |event: &cat_litmus::Event| {
        let [read, written] = [&event.read, &event.written].map(|value| {
            let fresh = values.len() as i64;
            *values.entry(format!("{value:?}")).or_insert(fresh)
        });
        let location = event.location.clone().unwrap_or_default();
        let id = match (event.thread, event.kind) {
            (None, _) => built.initialise(location, written),
            (Some(thread), EventKind::Read) => built.read(thread, location, read),
            (Some(thread), EventKind::Write) => built.write(thread, location, written),
            (Some(thread), EventKind::ReadModifyWrite) => {
                built.update(thread, location, read, written)
            }
            (Some(thread), EventKind::Fence) => built.fence(thread),
            (Some(thread), _) => built.event(thread),
        };
        built.tag(id, &event.tags);
        event
            .sets
            .iter()
            .for_each(|set| _ = built.include(set, [id]));
        id
    };
    let ids: Vec<_> = events.iter().map(&mut add).collect();
    for (write, read) in found.reads_from() {
        built.reads_from(ids[write], ids[read]);
    }
    for &write in found.final_writes() {
        built.final_write(ids[write]);
    }
    let input = |name: &str| {
        let position = lister
            .inputs
            .iter()
            .position(|input| input.name == name && input.kind.is_relation());
        found.input_relation(position.unwrap())
    };
    for name in REPORTED {
        built.relate(name, renumber(input(name).unwrap().iter(), &ids).iter());
    }
    let [po, rmw, amo] = ["po", "rmw", "amo"].map(|name| input(name).unwrap());
    for (read, write) in rmw.iter() {
        match amo.contains(read, write) && !po.contains(read, write) {
            true => built.rmw(ids[read], ids[write]),
            false => built.exclusive_pair(ids[read], ids[write]),
        };
    }
    for scope in lister
        .inputs
        .iter()
        .filter(|input| input.kind == InputKind::Scope)
    {
        let Some(shared) = input(&scope.name) else {
            continue;
        };
        let threads = |event| {
            shared
                .successors(event)
                .filter_map(|other| events.get(other)?.thread)
                .collect()
        };
        let instances: BTreeSet<BTreeSet<_>> = (0..events.len()).map(threads).collect();
        for threads in instances.into_iter().filter(|threads| !threads.is_empty()) {
            built.scope(&scope.name, threads);
        }
    }
    (built, ids)
}

fn renumber(pairs: impl Iterator<Item = (EventId, EventId)>, ids: &[EventId]) -> Relation {
    let mut renumbered = Relation::new(ids.len());
    let visible = pairs.filter(|&(from, to)| from.max(to) < ids.len());
    renumbered.extend(visible.map(|(from, to)| (ids[from], ids[to])));
    renumbered
}

/// Compares the two on every candidate of a test. Gives the number that are forbidden and allowed.
fn compare(test: &Test, model: &LoadedModel, lister: &LoadedModel) -> [usize; 2] {
    // The flags of each execution that the enumerator allows.
    let mut allowed = BTreeMap::<Graph, BTreeMap<Pairs, Vec<String>>>::new();
    let record = |found: &mut cat_litmus::Execution| {
        let mut flags = found.flags();
        flags.sort();
        allowed
            .entry(graph(found))
            .or_default()
            .insert(coherence(found), flags);
        ControlFlow::Continue(())
    };
    Runner::new(model, &Options::default())
        .visit(test, record)
        .unwrap();

    let (mut evaluator, mut counts, mut confirmed) = (model.evaluator(), [0; 2], BTreeSet::new());
    let check = |found: &mut cat_litmus::Execution| {
        let (mut built, ids) = rebuild(found, lister.description());
        let (graph, co) = (graph(found), coherence(found));
        let case = format!("{} under {model:?}: {built:?}", test.name());
        let searched = evaluator.judge(&built).unwrap();
        assert_eq!(
            searched.is_allowed(),
            allowed.contains_key(&graph),
            "{case}"
        );
        let verdict = evaluator
            .judge(built.fix("co", Chosen::Relation(renumber(co.iter().copied(), &ids))))
            .unwrap();
        let expected = allowed.get(&graph).and_then(|orders| orders.get(&co));
        assert_eq!(
            verdict.is_allowed().then(|| verdict.flags()),
            expected.map(Vec::as_slice),
            "{case}"
        );
        counts[usize::from(verdict.is_allowed())] += 1;
        confirmed.extend(verdict.is_allowed().then_some((graph, co)));
        ControlFlow::Continue(())
    };
    Runner::new(lister, &Options::default())
        .visit(test, check)
        .unwrap();
    assert_eq!(
        confirmed.len(),
        allowed.values().map(BTreeMap::len).sum::<usize>(),
        "{}",
        test.name()
    );
    counts
}

/// Compares them on the samples of a folder whose names `takes` accepts.
fn agree(model: &str, bell: Option<&str>, folder: &str, takes: impl Fn(&str) -> bool) {
    let model = with_bell(bell).load(model).unwrap();
    let lister = permissive(model.description(), bell);
    let mut totals = [0; 2];
    for entry in fs::read_dir(catc_tests::root().join(folder))
        .unwrap()
        .map(Result::unwrap)
    {
        let name = entry.file_name().into_string().unwrap();
        if name.ends_with(".litmus") && takes(&name) {
            let test = Test::parse(&fs::read_to_string(entry.path()).unwrap()).unwrap();
            let counts = compare(&test, &model, &lister);
            totals = [totals[0] + counts[0], totals[1] + counts[1]];
        }
    }
    assert!(
        totals[0] > 0 && totals[1] > 0,
        "{model:?} gives only one verdict: {totals:?}"
    );
}

#[test]
fn on_lisa_tests() {
    for model in ["sc", "tso"] {
        agree(model, Some("kittens.bell"), "litmus/samples/lisa", |name| {
            ["sb", "mp", "own"].iter().any(|it| name.starts_with(it))
        });
    }
}

#[test]
fn on_tests_with_scopes_and_races() {
    agree("hsa", Some("hsa.bell"), "litmus/samples/lisa", |name| {
        name.starts_with("hsa")
    });
}

#[test]
fn on_tests_with_atomics_dependencies_and_named_sets() {
    for (model, prefix) in [
        ("x86tso", "x86"),
        ("aarch64", "aarch64"),
        ("riscv", "riscv"),
        ("ppc", "ppc"),
        ("rc11", "c11"),
        ("tso", "lisa"),
    ] {
        agree(model, None, "tests/tests/embedding/litmus", |name| {
            name.starts_with(prefix)
        });
    }
}
