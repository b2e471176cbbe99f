//! Reads catc's own trace format: JSON Lines, in which each object is a call of the builder.

mod mentions;

use std::borrow::Cow;

use cat_runtime::EventId;
use cat_runtime::execution::{Location, MAX_SPARSE_EVENTS, MemoryOrder};
use cat_text::input::decode_verbatim;
use cat_text::wording::{nearest, shorten};
use jzon::JsonValue;

use super::trace::{Final, Trace, TraceError, negative, number};
pub(super) use mentions::Mentions;
use mentions::{Claim, VALUE_KINDS};

const FORMAT: &str = "catc-trace";
const VERSION: u64 = 1;

/// The most names and mentions of events in one trace.
const MAX_MENTIONS: usize = 4 * MAX_SPARSE_EVENTS;

/// What any event may have.
const EVENT_FIELDS: &str = "thread id sets tags memory_order addr data ctrl";

/// Each `op`, whether it is an event, and its own fields.
const OPS: [(&str, bool, &str); 14] = [
    ("read", true, "location value rf acquire"),
    ("write", true, "location value rmw exclusive release final"),
    (
        "update",
        true,
        "location read value rf acquire release final",
    ),
    ("fence", true, "kind"),
    ("event", true, "location"),
    ("init", false, "location value id region final"),
    ("final", false, "location value"),
    ("co", false, "events"),
    ("order", false, "name events"),
    ("set", false, "name events"),
    ("relation", false, "name pairs"),
    ("scope", false, "name threads"),
    ("fix", false, "name relation set event pair"),
    ("check", false, ""),
];

const MEMORY_ORDERS: [(&str, MemoryOrder); 7] = [
    ("non_atomic", MemoryOrder::NonAtomic),
    ("relaxed", MemoryOrder::Relaxed),
    ("consume", MemoryOrder::Consume),
    ("acquire", MemoryOrder::Acquire),
    ("release", MemoryOrder::Release),
    ("acq_rel", MemoryOrder::AcqRel),
    ("seq_cst", MemoryOrder::SeqCst),
];

/// What a line is to the file.
pub(super) enum Line {
    /// It names the format. An error says why the lines after it cannot be read.
    Header(Result<(), String>),
    /// It ends a trace, even if it has an error.
    Check(Result<(), String>),
    Other(JsonValue),
}

pub(super) fn parse(text: &[u8]) -> Result<Line, String> {
    // A lossy reading would make one name of two that differ in a letter of Latin-1.
    let text = str::from_utf8(text).map_or_else(
        |_| Cow::Owned(decode_verbatim(text.to_vec())),
        Cow::Borrowed,
    );
    let object = jzon::parse(text.trim_start_matches('\u{feff}')).map_err(|error| match error {
        jzon::Error::UnexpectedCharacter { ch, column, .. } => {
            format!("this is not JSON: {ch:?} is unexpected in column {column}")
        }
        _ => "this is not one whole JSON object".to_owned(),
    })?;
    Ok(match (&object["format"], object["version"].as_u64()) {
        _ if !object.is_object() => return Err("expected a JSON object".to_owned()),
        (JsonValue::Null, _) if object["op"] == "check" => {
            let other = object.entries().find(|it| it.0 != "op");
            Line::Check(other.map_or(Ok(()), |(key, _)| {
                Err(unknown("field of `check`", key, [].into_iter()))
            }))
        }
        (JsonValue::Null, _) => Line::Other(object),
        (format, Some(VERSION)) if format == FORMAT => Line::Header(Ok(())),
        (format, Some(version)) if format == FORMAT => Line::Header(Err(format!(
            "the traces are of version {version}, and this catc reads version {VERSION}"
        ))),
        _ => Line::Header(Err(missing_header())),
    })
}

pub(super) fn missing_header() -> String {
    format!(r#"the first line must be {{"format": "{FORMAT}", "version": {VERSION}}}"#)
}

/// Adds what an object says to a trace, and to the mentions that wait for its end.
pub(super) fn add(
    trace: &mut Trace,
    mentions: &mut Mentions,
    object: &JsonValue,
    line: u64,
) -> Result<(), TraceError> {
    let mut call = Call {
        object,
        line,
        trace,
        mentions,
    };
    call.add()
        .map_err(|message| TraceError::new(line, message))?;
    match mentions.ids.len() + mentions.claims.len() + mentions.names {
        ..=MAX_MENTIONS => Ok(()),
        _ => Err(TraceError::limit(
            line,
            format!("the trace says over {MAX_MENTIONS} things of its events"),
        )),
    }
}

/// One object, and the trace that it adds to.
struct Call<'a> {
    object: &'a JsonValue,
    line: u64,
    trace: &'a mut Trace,
    mentions: &'a mut Mentions,
}

/// A whole number, or a string that spells one.
fn signed(value: &JsonValue) -> Option<(bool, u64)> {
    if let Some(text) = value.as_str() {
        let digits = text.strip_prefix('-').unwrap_or(text);
        let (magnitude, length) = number(digits.as_bytes()).ok()?;
        return (length == digits.len()).then_some((digits.len() < text.len(), magnitude));
    }
    let (is_positive, magnitude, exponent) = value.as_number()?.as_parts();
    (exponent == 0).then_some((!is_positive, magnitude))
}

fn unsigned(value: &JsonValue) -> Option<u64> {
    signed(value).filter(|it| !it.0).map(|it| it.1)
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let hint = nearest(name, known).map_or(String::new(), |it| format!("; did you mean `{it}`?"));
    format!("`{}` is no {what}{hint}", shorten(name, 40))
}

impl<'a> Call<'a> {
    fn add(&mut self) -> Result<(), String> {
        let op = self.text("op")?;
        let Some(&(_, is_event, own)) = OPS.iter().find(|it| it.0 == op) else {
            return Err(unknown("`op`", op, OPS.iter().map(|it| it.0)));
        };
        let fields = own
            .split(' ')
            .chain(EVENT_FIELDS.split(' ').filter(|_| is_event));
        let is_known = |key: &str| key == "op" || fields.clone().any(|it| it == key);
        if let Some((key, _)) = self.object.entries().find(|it| !is_known(it.0)) {
            return Err(unknown(&format!("field of `{op}`"), key, fields));
        }
        match op {
            _ if is_event => self.event(op),
            "init" => self.initial_write(),
            "final" => {
                let (location, value, line) = (self.location()?, self.value("value")?, self.line);
                let initial_write = self.trace.execution.initial_write(location);
                self.trace.finals.push(Final {
                    line,
                    initial_write,
                    value,
                });
                Ok(())
            }
            "scope" => {
                let threads = self
                    .list("threads")?
                    .iter()
                    .map(thread)
                    .collect::<Option<Vec<_>>>();
                let (threads, name) = (
                    threads.ok_or("`threads` must list numbers")?,
                    self.text("name")?,
                );
                self.mentions.names += threads.len() + 1;
                self.trace.execution.scope(name, threads);
                Ok(())
            }
            "fix" => self.fix(),
            _ => self.named(op),
        }
    }

    fn event(&mut self, op: &str) -> Result<(), String> {
        let thread = thread(self.field("thread")?).ok_or("`thread` must be a number")?;
        let event = match op {
            "fence" => self.trace.execution.fence(thread),
            "event" if !self.has("location") => self.trace.execution.event(thread),
            _ => self.access(op, thread)?,
        };
        self.name_event(event)?;
        if self.object["rf"] == "init" {
            let location = self.location()?;
            let initial_write = self.trace.execution.initial_write(location);
            self.trace.execution.reads_from(initial_write, event);
        } else if self.has("rf") {
            self.claim(
                Claim::Source(event),
                "rf",
                &mut [&self.object["rf"]].into_iter(),
            )?;
        }
        for (key, claim) in [
            ("rmw", Claim::Rmw(event)),
            ("exclusive", Claim::Exclusive(event)),
        ] {
            if self.has(key) {
                self.claim(claim, key, &mut [&self.object[key]].into_iter())?;
            }
        }
        for key in ["addr", "data", "ctrl"] {
            if self.has(key) {
                let claim = Claim::Before(self.trace.execution.name(key), event);
                self.claim(claim, key, &mut self.list(key)?.iter())?;
            }
        }
        self.annotate(event)
    }

    fn access(&mut self, op: &str, thread: usize) -> Result<EventId, String> {
        let location = self.location()?;
        let value = if op == "event" {
            0
        } else {
            self.value("value")?
        };
        let read = if op == "update" {
            self.value("read")?
        } else {
            0
        };
        let x = &mut self.trace.execution;
        Ok(match op {
            "read" => x.read(thread, location, value),
            "write" => x.write(thread, location, value),
            "update" => x.update(thread, location, read, value),
            _ => x.event_at(thread, location),
        })
    }

    fn annotate(&mut self, event: EventId) -> Result<(), String> {
        let (mut sets, tags) = (self.texts("sets")?, self.texts("tags")?);
        if self.has("kind") {
            sets.push(self.text("kind")?);
        }
        self.mentions.names += sets.len() + tags.len();
        let [acquires, releases] = [self.switch("acquire")?, self.switch("release")?];
        if self.has("memory_order") {
            let (name, names) = (
                self.text("memory_order")?,
                MEMORY_ORDERS.iter().map(|it| it.0),
            );
            let order = MEMORY_ORDERS.iter().find(|it| it.0 == name);
            let order = order.ok_or_else(|| unknown("memory order", name, names))?;
            self.trace.execution.memory_order(event, order.1);
        }
        let x = &mut self.trace.execution;
        sets.into_iter().for_each(|set| _ = x.include(set, [event]));
        x.tag(event, tags);
        if acquires {
            x.acquire(event);
        }
        if releases {
            x.release(event);
        }
        Ok(())
    }

    fn initial_write(&mut self) -> Result<(), String> {
        let location = self.location()?;
        if self.has("value") {
            let value = self.value("value")?;
            self.trace.execution.initialise(location, value);
        }
        if self.has("region") {
            self.mentions.names += 1;
            self.trace.execution.region(location, self.text("region")?);
        }
        let event = self.trace.execution.initial_write(location);
        self.name_event(event)
    }

    /// Reads the fields that an initial write shares with other events.
    fn name_event(&mut self, event: EventId) -> Result<(), String> {
        if self.switch("final")? {
            self.trace.execution.final_write(event);
        }
        match &self.object["id"] {
            JsonValue::Null => Ok(()),
            id if id == "init" => Err("the id `init` is reserved for `rf`".to_owned()),
            id => {
                let number = self
                    .mentions
                    .number(id)
                    .ok_or("`id` must be a string or a number")?;
                match self.mentions.events[number].replace(event) {
                    Some(other) => Err(format!(
                        "line {} has this id too",
                        self.trace.line_of(other)
                    )),
                    None => Ok(()),
                }
            }
        }
    }

    /// An order, a set or a relation.
    fn named(&mut self, op: &str) -> Result<(), String> {
        let text = if op == "co" { op } else { self.text("name")? };
        let name = self.trace.execution.name(text);
        match op {
            "relation" => {
                self.trace.execution.relate(text, []);
                self.claim_pairs(Claim::Relation(name), "pairs")
            }
            "set" => {
                self.trace.execution.include(text, []);
                self.claim(Claim::Set(name), "events", &mut self.list("events")?.iter())
            }
            _ => self.claim(
                Claim::Order(name),
                "events",
                &mut self.list("events")?.iter(),
            ),
        }
    }

    fn fix(&mut self) -> Result<(), String> {
        let mut kinds = (0..VALUE_KINDS.len()).filter(|&kind| self.has(VALUE_KINDS[kind]));
        let (Some(kind), None) = (kinds.next(), kinds.next()) else {
            return Err("`fix` needs one of `relation`, `set`, `event` and `pair`".to_owned());
        };
        let (claim, key) = (
            Claim::Fixed(self.text("name")?.into(), kind),
            VALUE_KINDS[kind],
        );
        match key {
            "relation" => self.claim_pairs(claim, key),
            "event" => self.claim(claim, key, &mut [&self.object[key]].into_iter()),
            "pair" if self.list(key)?.len() != 2 => Err("`pair` must list two ids".to_owned()),
            _ => self.claim(claim, key, &mut self.list(key)?.iter()),
        }
    }

    fn claim_pairs(&mut self, claim: Claim, key: &str) -> Result<(), String> {
        let pairs = self.list(key)?;
        match pairs.iter().all(|pair| pair.is_array() && pair.len() == 2) {
            true => self.claim(claim, key, &mut pairs.iter().flat_map(JsonValue::members)),
            false => Err(format!("`{key}` must list pairs of ids")),
        }
    }

    fn claim(
        &mut self,
        claim: Claim,
        key: &str,
        ids: &mut dyn Iterator<Item = &JsonValue>,
    ) -> Result<(), String> {
        for id in ids {
            let number = self.mentions.number(id);
            let number =
                number.ok_or_else(|| format!("in `{key}`, an id must be a string or a number"))?;
            self.mentions.ids.push(number);
        }
        (self.mentions.claims).push((claim, self.line, self.mentions.ids.len()));
        Ok(())
    }

    fn has(&self, key: &str) -> bool {
        !self.object[key].is_null()
    }

    fn field(&self, key: &str) -> Result<&'a JsonValue, String> {
        let field = Some(&self.object[key]).filter(|it| !it.is_null());
        field.ok_or_else(|| format!("`{key}` is missing"))
    }

    fn text(&self, key: &str) -> Result<&'a str, String> {
        self.field(key)?
            .as_str()
            .ok_or_else(|| format!("`{key}` must be a string"))
    }

    fn list(&self, key: &str) -> Result<&'a [JsonValue], String> {
        match self.field(key)? {
            JsonValue::Array(items) => Ok(items),
            _ => Err(format!("`{key}` must be a list")),
        }
    }

    fn texts(&self, key: &str) -> Result<Vec<&'a str>, String> {
        let items = if self.has(key) { self.list(key)? } else { &[] };
        let texts: Option<Vec<_>> = items.iter().map(JsonValue::as_str).collect();
        texts.ok_or_else(|| format!("`{key}` must list strings"))
    }

    fn switch(&self, key: &str) -> Result<bool, String> {
        let given = if self.has(key) {
            self.object[key].as_bool()
        } else {
            Some(false)
        };
        given.ok_or_else(|| format!("`{key}` must be true or false"))
    }

    fn value(&mut self, key: &str) -> Result<i64, String> {
        let value = signed(self.field(key)?).and_then(|(is_negative, magnitude)| {
            self.trace.is_signed |= is_negative;
            if is_negative {
                negative(magnitude)
            } else {
                Some(magnitude as i64)
            }
        });
        value.ok_or_else(|| format!("`{key}` must be a whole number of at most 64 bits"))
    }

    fn location(&mut self) -> Result<Location, String> {
        let location = self.field("location")?;
        match (unsigned(location), location.as_str()) {
            (Some(address), _) => Ok(self.trace.address(address)),
            (_, Some(name)) => Ok(self.trace.execution.location(name)),
            _ => Err("`location` must be a name or an address".to_owned()),
        }
    }
}

fn thread(value: &JsonValue) -> Option<usize> {
    usize::try_from(unsigned(value)?).ok()
}
