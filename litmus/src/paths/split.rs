//! Replaces each access of a thread's path by one event for each of its cells.

use crate::datum::{Base, Datum, Op};
use crate::error::Error;
use crate::mixed::{Cells, indivisible, shift_right};
use crate::text::Span;
use crate::thread::Sets;
use crate::thread::path::{Condition, Event, Kind, Operand, Record, Term, ThreadPath};

/// Whether an event accesses data. A tag, a descriptor or an instruction stays whole.
fn is_split(record: &Record) -> bool {
    let is_whole = |address: Datum| matches!(address.base, Base::Entry(_) | Base::Code(_));
    record.kind.is_memory()
        && record.marks.size > 0
        && !record.marks.sets.intersects(Sets::IMPLICIT)
        && !matches!(record.address, Some(Operand::Known(it)) if is_whole(it))
}

/// A path that is being rebuilt.
struct Splitter<'a> {
    cells: Cells,
    old: &'a ThreadPath,
    new: ThreadPath,
    /// The first new event of each old one, and last the end.
    firsts: Vec<Event>,
    /// What stands for each old term.
    terms: Vec<Operand>,
    /// The first term of each old read. Those of its other cells follow.
    reads: Vec<u32>,
}

impl Cells {
    /// The same path, cell by cell. Each cell has the sets and the edges of its whole access.
    pub(super) fn split(self, path: &ThreadPath) -> Result<ThreadPath, Error> {
        let (mut firsts, mut count) = (vec![Event(0)], 0);
        for record in &path.events {
            count += if is_split(record) {
                self.parts(record.marks.size).len()
            } else {
                1
            };
            firsts.push(Event(count as u32));
        }
        let mut splitter = Splitter {
            cells: self,
            old: path,
            new: path.clone(),
            firsts,
            terms: Vec::new(),
            reads: vec![0; path.events.len()],
        };
        splitter.copy_terms();
        splitter.copy_events()?;
        splitter.renumber();
        Ok(splitter.new)
    }
}

impl Splitter<'_> {
    fn term(&mut self, term: Term, span: Span) -> Operand {
        self.new.terms.push(term);
        self.new.term_spans.push(span);
        Operand::Term(self.new.terms.len() as u32 - 1)
    }

    fn operand(&self, operand: Operand) -> Operand {
        renamed(&self.terms, operand)
    }

    fn events(&self, old: Event) -> impl Iterator<Item = Event> + use<> {
        (self.firsts[old.index()].0..self.firsts[old.index() + 1].0).map(Event)
    }

    fn copy_terms(&mut self) {
        self.new.terms.clear();
        self.new.term_spans.clear();
        for (&term, &span) in self.old.terms.iter().zip(&self.old.term_spans) {
            let of = |operand| self.operand(operand);
            let operand = match term {
                Term::Read(read) => self.join(read, span),
                Term::Extend(width, a) => self.term(Term::Extend(width, of(a)), span),
                Term::Binary(op, a, b) => self.term(Term::Binary(op, of(a), of(b)), span),
                Term::Select(a, b, c) => self.term(Term::Select(of(a), of(b), of(c)), span),
            };
            self.terms.push(operand);
        }
    }

    /// Reads each cell of a read, and puts their values together.
    fn join(&mut self, read: Event, span: Span) -> Operand {
        self.reads[read.index()] = self.new.terms.len() as u32;
        let cells: Vec<_> = self
            .events(read)
            .map(|it| self.term(Term::Read(it), span))
            .collect();
        if let [only] = cells[..] {
            return only;
        }
        let parts = self.cells.parts(self.old.events[read.index()].marks.size);
        (cells.into_iter().zip(parts)).fold(
            Operand::Known(Datum::ZERO),
            |whole, (cell, (_, lowest))| {
                let weight = Operand::Known(Datum::int(1_i64.unbounded_shl(lowest)));
                let placed = self.term(Term::Binary(Op::Mul, cell, weight), span);
                self.term(Term::Binary(Op::Or, whole, placed), span)
            },
        )
    }

    fn copy_events(&mut self) -> Result<(), Error> {
        self.new.events.clear();
        for (old, &record) in self.old.events.iter().enumerate() {
            let mut record = Record {
                address: record.address.map(|it| self.operand(it)),
                value: record.value.map(|it| self.operand(it)),
                ..record
            };
            let Some(whole) = record.value.filter(|_| is_split(&record)) else {
                self.new.events.push(record);
                continue;
            };
            for ((offset, lowest), position) in self.cells.parts(record.marks.size).zip(0..) {
                record.offset = offset;
                record.value = Some(match record.kind {
                    Kind::Read => Operand::Term(self.reads[old] + position),
                    _ => self.cut(whole, &record, lowest)?,
                });
                self.new.events.push(record);
                record.marks.sets |= Sets::CONTINUATION;
            }
        }
        Ok(())
    }

    /// The part of a write's value that starts at a bit.
    fn cut(&mut self, mut value: Operand, write: &Record, lowest: u32) -> Result<Operand, Error> {
        if let Operand::Known(datum) = value {
            let part = self.cells.cut(datum, write.marks.size, lowest);
            return part
                .map(Operand::Known)
                .ok_or_else(|| indivisible("this stores").at(write.span));
        }
        if write.marks.size > self.cells.bytes {
            let lowest = Operand::Known(Datum::int(lowest.into()));
            value = self.term(
                Term::Binary(Op::Numeric(shift_right), value, lowest),
                write.span,
            );
        }
        Ok(self.term(Term::Extend(self.cells.width(), value), write.span))
    }

    /// Brings all else that names an event or a term up to date.
    fn renumber(&mut self) {
        self.new.edges.clear();
        for &(edge, from, to) in &self.old.edges {
            for from in self.events(from) {
                self.new
                    .edges
                    .extend(self.events(to).map(|to| (edge, from, to)));
            }
        }
        self.new.provisional.clear();
        for &(first, write) in &self.old.provisional {
            let first = self.firsts[first.index()];
            self.new
                .provisional
                .extend(self.events(write).map(|write| (first, write)));
        }
        let event = |event: &mut Event| *event = self.firsts[event.index()];
        let operand = |operand: &mut Operand| *operand = renamed(&self.terms, *operand);
        let new = &mut self.new;
        for condition in &mut new.conditions {
            match condition {
                Condition::Test(value, _) => operand(value),
                Condition::Equation(a, b) => [a, b].into_iter().for_each(operand),
            }
        }
        for (_, value, writer) in &mut new.registers {
            operand(value);
            writer.iter_mut().for_each(event);
        }
        for (own, fault) in &mut new.faults {
            event(own);
            fault.address.iter_mut().for_each(operand);
        }
        new.partial_fences
            .iter_mut()
            .for_each(|it| event(&mut it.fence));
        new.past_cut.iter_mut().for_each(event);
        new.failure.iter_mut().for_each(|it| event(&mut it.0));
        new.halt
            .iter_mut()
            .flat_map(|it| [&mut it.first, &mut it.end])
            .for_each(event);
    }
}

fn renamed(terms: &[Operand], operand: Operand) -> Operand {
    match operand {
        Operand::Term(term) => terms[term as usize],
        known => known,
    }
}
