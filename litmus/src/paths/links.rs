//! The relations that follow from the edges of one trace.

use smallvec::SmallVec;

use crate::thread::trace::{Edge, Event, Kind, Record, Sets, Trace};

type Pairs = Vec<(Event, Event)>;

/// Relations on the events of a trace.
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
    pub fn new(trace: &Trace) -> Self {
        let mut links = Self {
            inner: inner(trace),
            ..Self::default()
        };
        let feeds = feeds(trace);
        for &(edge, from, to) in &trace.edges {
            let (source, target) = (&trace.events[from.index()], &trace.events[to.index()]);
            let pairs = feeds[from.index()].iter().map(|&start| (start, to));
            match (edge, target.kind) {
                (Edge::Guard, _) => links.ctrl.extend(pairs),
                (Edge::Register, _) => links.depend.extend(pairs),
                (Edge::Ctrl | Edge::Order, _) => {}
                (_, Kind::Branch) => links.jumps.extend(pairs),
                (_, Kind::Predicate) => {
                    let governed = links.inner.iter().filter(|pair| pair.0 == to);
                    links.ctrl.extend(governed.flat_map(|&(_, later)| {
                        pairs.clone().map(move |(start, _)| (start, later))
                    }));
                }
                (_, kind) => {
                    let is_data = source.marks.sets.intersects(Sets::DATA);
                    let atomic = |event: &Record| event.marks.sets.intersects(Sets::ATOMIC);
                    let is_rmw = source.kind == Kind::Read
                        && atomic(source)
                        && atomic(target)
                        && source.address == target.address;
                    if kind.writes() && (is_data || is_rmw) {
                        links.data.extend(pairs.clone());
                    }
                    if kind.reads() || kind == Kind::Lock || kind.writes() && !is_data {
                        links.addr.extend(pairs);
                    }
                }
            }
        }
        links
    }

    pub fn leads(&self, from: Event, to: Event) -> bool {
        self.inner.binary_search(&(from, to)).is_ok()
    }
}

/// For each event, the events that start a dependency which leaves it.
fn feeds(trace: &Trace) -> Vec<SmallVec<[Event; 4]>> {
    let start = |(event, number): (&Record, u32)| {
        (!conducts(event) && !event.marks.sets.intersects(Sets::INERT))
            .then_some(Event(number))
            .into_iter()
            .collect()
    };
    let mut feeds: Vec<SmallVec<[Event; 4]>> = trace.events.iter().zip(0..).map(start).collect();
    // Edges nearly always come in the order of the flow, so that the second pass only confirms.
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for &(edge, from, to) in &trace.edges {
            if !matches!(edge, Edge::Data | Edge::Dependency | Edge::Register)
                || !conducts(&trace.events[to.index()])
            {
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
    feeds
}

fn inner(trace: &Trace) -> Pairs {
    let events = || {
        trace
            .events
            .iter()
            .zip(0..)
            .filter(|(event, _)| event.kind.register().is_none())
    };
    if events()
        .zip(events().skip(1))
        .all(|((a, _), (b, _))| a.instance != b.instance)
    {
        return Vec::new();
    }
    let inside = trace
        .edges
        .iter()
        .filter(|(edge, ..)| matches!(edge, Edge::Data | Edge::Ctrl | Edge::Order));
    let mut edges: Pairs = inside.map(|&(_, from, to)| (from, to)).collect();
    edges.sort_unstable();
    let (mut pairs, mut pending, mut reached_from) =
        (Vec::new(), Vec::new(), vec![u32::MAX; trace.events.len()]);
    for (_, start) in events() {
        pending.push(Event(start));
        while let Some(event) = pending.pop() {
            let first = edges.partition_point(|edge| edge.0 < event);
            for &(_, next) in edges[first..].iter().take_while(|edge| edge.0 == event) {
                if std::mem::replace(&mut reached_from[next.index()], start) != start {
                    pending.push(next);
                    pairs.extend(
                        trace.events[next.index()]
                            .kind
                            .register()
                            .is_none()
                            .then_some((Event(start), next)),
                    );
                }
            }
        }
    }
    pairs.sort_unstable();
    pairs
}
