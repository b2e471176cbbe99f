//! The relations that follow from the edges of one thread path.

use smallvec::SmallVec;

use crate::lang::Language;
use crate::thread::Sets;
use crate::thread::path::{Edge, Event, Kind, Record, ThreadPath};

type Pairs = Vec<(Event, Event)>;

/// For each event, the events that start a dependency which leaves it.
type Feeds = Vec<SmallVec<[Event; 4]>>;

/// Relations on the events of a thread path.
#[derive(Debug, Default)]
pub(super) struct Links {
    /// Events of one instruction that a chain of its edges leads from and to, in increasing order.
    /// Register events are only passed through.
    pub inner: Pairs,
    pub addr: Pairs,
    pub data: Pairs,
    /// The part of `ctrl` that does not come from jumps.
    pub ctrl: Pairs,
    /// Reads, with the conditional jumps that they feed.
    pub jumps: Pairs,
    /// Reads, with the register reads that they feed.
    pub depend: Pairs,
}

/// Whether a dependency passes through the event, rather than starting or ending there.
fn conducts(event: &Record) -> bool {
    event.kind.register().is_some()
        || matches!(event.kind, Kind::Branch | Kind::Predicate | Kind::Carrier)
}

impl Links {
    pub fn new(thread_path: &ThreadPath, language: &dyn Language, is_master: bool) -> Self {
        let mut links = Self {
            inner: inner(thread_path, false),
            ..Self::default()
        };
        let mut feeds = starts(thread_path);
        spread(thread_path, &mut feeds, |_| false);
        for &(edge, from, to) in &thread_path.edges {
            let (source, target) = (
                &thread_path.events[from.index()],
                &thread_path.events[to.index()],
            );
            let pairs = feeds[from.index()].iter().map(|&start| (start, to));
            match (edge, target.kind) {
                (Edge::Register, _) => links.depend.extend(pairs),
                (Edge::Ctrl | Edge::Order | Edge::Guard, _) => {}
                (_, Kind::Branch) => links.jumps.extend(pairs),
                (_, Kind::Predicate) => {
                    let governed = links.inner.iter().filter(|pair| pair.0 == to);
                    links.ctrl.extend(governed.flat_map(|&(_, later)| {
                        pairs.clone().map(move |(start, _)| (start, later))
                    }));
                }
                (_, kind) => {
                    let is_data = source.marks.sets.intersects(Sets::DATA);
                    // On master, a read that is in neither set gives a write no dependency.
                    let is_address = match is_master {
                        true => source.marks.sets.intersects(Sets::ADDR),
                        false => !is_data,
                    };
                    let atomic = |event: &Record| event.marks.sets.intersects(Sets::PAIRED);
                    let is_rmw = source.kind == Kind::Read
                        && atomic(source)
                        && atomic(target)
                        && source.address == target.address;
                    // In C, one register read alone between two accesses carries nothing.
                    let pairs = pairs.filter(|&(start, _)| {
                        !(language.orders_inside_instructions()
                            && matches!(source.kind, Kind::ReadRegister(_))
                            && thread_path.events[start.index()].instance == source.instance
                            && thread_path.edges.contains(&(Edge::Data, start, from)))
                    });
                    if kind.writes() && (is_data || is_rmw) {
                        links.data.extend(pairs.clone());
                    }
                    if kind.reads() || kind == Kind::Lock || kind.writes() && is_address {
                        links.addr.extend(pairs);
                    }
                }
            }
        }
        if is_master && language.address_passes_reads() {
            links.pass_addresses(thread_path);
        }
        links.add_guarded(thread_path, feeds);
        links
    }

    /// Extends `addr` from each read to the writes that take its value directly.
    fn pass_addresses(&mut self, thread_path: &ThreadPath) {
        let kind = |event: Event| thread_path.events[event.index()].kind;
        for &(edge, read, write) in &thread_path.edges {
            if edge == Edge::Data && kind(read).reads() && kind(write).writes() {
                let sources = self.addr.iter().filter(|pair| pair.1 == read);
                let passed: Pairs = sources.map(|pair| (pair.0, write)).collect();
                self.addr.extend(passed);
            }
        }
    }

    /// C's `ctrl`. Unlike `addr` and `data`, it also passes through guarded register writes.
    fn add_guarded(&mut self, thread_path: &ThreadPath, mut feeds: Feeds) {
        let guards = || {
            thread_path
                .edges
                .iter()
                .filter(|edge| edge.0 == Edge::Guard)
        };
        let is_passed = |event: Event| conducts(&thread_path.events[event.index()]);
        if guards().any(|&(_, _, to)| is_passed(to)) {
            // A read of memory in the condition itself passes on only if it feeds another read.
            let mut passes_on: Vec<bool> = thread_path.events.iter().map(conducts).collect();
            for &(edge, from, to) in &thread_path.edges {
                passes_on[from.index()] |=
                    edge == Edge::Data && thread_path.events[to.index()].kind.reads();
            }
            spread(thread_path, &mut feeds, |from| passes_on[from.index()]);
        }
        for &(_, from, to) in guards().filter(|edge| !is_passed(edge.2)) {
            self.ctrl
                .extend(feeds[from.index()].iter().map(|&start| (start, to)));
        }
    }

    pub fn leads(&self, from: Event, to: Event) -> bool {
        self.inner.binary_search(&(from, to)).is_ok()
    }
}

/// The feeds before any edge is followed.
fn starts(thread_path: &ThreadPath) -> Feeds {
    let start = |(event, number): (&Record, u32)| {
        (!conducts(event) && !event.marks.sets.intersects(Sets::INERT))
            .then_some(Event(number))
            .into_iter()
            .collect()
    };
    thread_path.events.iter().zip(0..).map(start).collect()
}

/// Passes feeds along the flow of values, and from the guards that `passes_on` admits.
fn spread(thread_path: &ThreadPath, feeds: &mut Feeds, passes_on: impl Fn(Event) -> bool) {
    let carries = |edge, from: Event| match edge {
        Edge::Ctrl | Edge::Order => false,
        Edge::Guard => passes_on(from),
        Edge::Data | Edge::Dependency | Edge::Register => true,
    };
    // Edges nearly always come in the order of the flow, so that the second pass only confirms.
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for &(edge, from, to) in &thread_path.edges {
            if !conducts(&thread_path.events[to.index()]) || !carries(edge, from) {
                continue;
            }
            for position in 0..feeds[from.index()].len() {
                let start = feeds[from.index()][position];
                if let Err(place) = feeds[to.index()].binary_search(&start) {
                    feeds[to.index()].insert(place, start);
                    grew = true;
                }
            }
        }
    }
}

/// As [`Links::inner`], and perhaps with register events at the ends too.
pub(crate) fn inner(thread_path: &ThreadPath, with_registers: bool) -> Pairs {
    let counts = |event: &Record| with_registers || event.kind.register().is_none();
    let events = || thread_path.events.iter().zip(0..).filter(|it| counts(it.0));
    if events()
        .zip(events().skip(1))
        .all(|((a, _), (b, _))| a.instance != b.instance)
    {
        return Vec::new();
    }
    let inside = thread_path
        .edges
        .iter()
        .filter(|(edge, ..)| matches!(edge, Edge::Data | Edge::Ctrl | Edge::Order));
    let mut edges: Pairs = inside.map(|&(_, from, to)| (from, to)).collect();
    edges.sort_unstable();
    let (mut pairs, mut pending, mut reached_from) = (
        Vec::new(),
        Vec::new(),
        vec![u32::MAX; thread_path.events.len()],
    );
    for (_, start) in events() {
        pending.push(Event(start));
        while let Some(event) = pending.pop() {
            let first = edges.partition_point(|edge| edge.0 < event);
            for &(_, next) in edges[first..].iter().take_while(|edge| edge.0 == event) {
                if std::mem::replace(&mut reached_from[next.index()], start) != start {
                    pending.push(next);
                    pairs.extend(
                        counts(&thread_path.events[next.index()]).then_some((Event(start), next)),
                    );
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs
}
