//! Seeded random LISA programs.
//!
//! Models differ only on cycles of communication, so each program is built round one: every
//! thread meets the next on a location. Stray accesses, guards and tags are then drawn at random.

use std::fmt::Write;

use fastrand::Rng;

const LOCATIONS: [&str; 3] = ["x", "y", "z"];
const SCOPES: [&str; 5] = ["wi", "sg", "wg", "dev", "svm"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Read,
    Write,
    Update,
}

#[derive(Clone, Copy)]
struct Access {
    kind: Kind,
    location: usize,
}

/// A program with the tags of `hrf.bell`, whose atomics have one of these orders.
pub fn hrf(seed: u64, orders: &[&str]) -> String {
    let rng = &mut Rng::with_seed(seed);
    let threads = cycle(rng, &[Kind::Read, Kind::Write, Kind::Write, Kind::Update]);
    // The scope that each thread shares with the next. The narrowest is a sub-group.
    let shared: Vec<usize> = (1..threads.len()).map(|_| rng.usize(1..5)).collect();
    let is_ordinary = LOCATIONS.map(|_| rng.u8(..5) == 0);
    let mut tags = |access: Access| {
        if is_ordinary[access.location] && access.kind != Kind::Update {
            return "ord,wi,fine".to_owned();
        }
        // Mostly a scope that holds every user of the location: most others would race.
        let uses = |thread: &Vec<Access>| thread.iter().any(|a| a.location == access.location);
        let users = threads.iter().position(uses).unwrap()..threads.iter().rposition(uses).unwrap();
        let enough = shared[users].iter().copied().max().unwrap_or(0);
        let scope = match rng.u8(..8) {
            0 => rng.usize(..5),
            1 => enough.saturating_sub(1),
            2 | 3 => rng.usize(enough..5),
            _ => enough,
        };
        format!("{},{},fine", rng.choice(orders).unwrap(), SCOPES[scope])
    };
    let mut guards = Rng::with_seed(!seed);
    let extra = |kind, register: &str| match kind != Kind::Write && guards.bool() {
        true => vec![format!("mov r9 (eq {register} 0)"), "b[] r9 End".to_owned()],
        false => Vec::new(),
    };
    render(seed, &threads, &mut tags, extra, &scope_tree(&shared))
}

/// A program of plain reads and writes, with an `f[wr]` here and there.
pub fn plain(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let threads = cycle(rng, &[Kind::Read, Kind::Write]);
    let fence = |_, _: &str| Vec::from_iter((rng.u8(..5) == 0).then(|| "f[wr]".to_owned()));
    render(seed, &threads, |_| String::new(), fence, "")
}

fn cycle(rng: &mut Rng, kinds: &[Kind]) -> Vec<Vec<Access>> {
    let count = rng.usize(2..=4);
    let mut threads = vec![Vec::new(); count];
    let mut location = 0;
    let mut last = Kind::Write;
    for (position, thread) in threads.iter_mut().enumerate() {
        // Two reads do not communicate.
        let first = match last {
            Kind::Read if rng.u8(..4) > 0 => Kind::Write,
            _ => *rng.choice(kinds).unwrap(),
        };
        thread.push(Access {
            kind: first,
            location,
        });
        last = first;
        let closes = position + 1 == count;
        if closes || count == 2 || rng.u8(..3) > 0 {
            location = if closes {
                0
            } else {
                (location + 1) % LOCATIONS.len()
            };
            last = if rng.bool() {
                Kind::Read
            } else {
                *rng.choice(kinds).unwrap()
            };
            thread.push(Access {
                kind: last,
                location,
            });
        }
    }
    // An earlier read leaves a copy in the caches, and a later one may be forwarded.
    for _ in 0..rng.usize(..=2) {
        let thread = &mut threads[rng.usize(..count)];
        let location = rng.choice(&*thread).unwrap().location;
        let kind = if rng.bool() {
            Kind::Read
        } else {
            *rng.choice(kinds).unwrap()
        };
        thread.insert(rng.usize(..=thread.len()), Access { kind, location });
    }
    threads
}

fn scope_tree(shared: &[usize]) -> String {
    let open = |below: usize| (1..below).rev().map(|level| format!("({} ", SCOPES[level]));
    let mut tree = format!("scopes: {}P0", open(5).collect::<String>());
    for (before, &level) in shared.iter().enumerate() {
        let (close, open) = (")".repeat(level - 1), open(level).collect::<String>());
        write!(tree, "{close} {open}P{}", before + 1).unwrap();
    }
    tree + "))))"
}

/// The test's text. It observes everything, and each write has a value of its own.
fn render(
    seed: u64,
    threads: &[Vec<Access>],
    mut tags: impl FnMut(Access) -> String,
    mut after: impl FnMut(Kind, &str) -> Vec<String>,
    scopes: &str,
) -> String {
    let mut observed = LOCATIONS.map(str::to_owned).to_vec();
    let mut columns = Vec::new();
    let mut value = 0;
    for (thread, accesses) in threads.iter().enumerate() {
        let mut column = vec![format!("P{thread}")];
        for (position, &access) in accesses.iter().enumerate() {
            let (tags, location) = (tags(access), LOCATIONS[access.location]);
            let register = format!("r{position}");
            value += 1;
            column.push(match access.kind {
                Kind::Read => format!("r[{tags}] {register} {location}"),
                Kind::Write => format!("w[{tags}] {location} {value}"),
                Kind::Update => format!("rmw[{tags}] {register} {value} {location}"),
            });
            if access.kind != Kind::Write {
                observed.push(format!("{thread}:{register}"));
            }
            if position + 1 < accesses.len() {
                column.extend(after(access.kind, &register));
            }
        }
        column.push("End:".to_owned());
        columns.push(column);
    }

    let mut text = format!("LISA seed-{seed}\n{{ }}\n");
    for row in 0..columns.iter().map(Vec::len).max().unwrap() {
        let cell = |column: &Vec<String>| format!("{:26}", column.get(row).map_or("", |cell| cell));
        let cells: Vec<String> = columns.iter().map(cell).collect();
        writeln!(text, "{};", cells.join("| ")).unwrap();
    }
    writeln!(text, "{scopes}\nlocations [{};]", observed.join("; ")).unwrap();
    text
}
