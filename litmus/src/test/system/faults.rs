//! The atoms of a condition that ask about faults, and the faults that a state lists.

use cat_text::sort::sort;

use super::{call, halves, items};
use crate::datum::{Base, Datum, INSTRUCTION_BYTES};
use crate::error::Error;
use crate::fault::{Fault, FaultType};
use crate::test::Test;
use crate::test::names::{Names, thread_number};
use crate::text::Piece;

/// `fault(P0:L0,x,MMU:Translation)`. It holds if some fault agrees with each part that it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Atom {
    pub thread: usize,
    /// A label, and the address of its instruction.
    label: Option<(String, Datum)>,
    pub address: Option<Datum>,
    of_type: Option<FaultType>,
}

impl Atom {
    /// Whether a fault of its thread agrees with it, if their addresses do.
    pub fn may_match<A>(&self, fault: &Fault<A>) -> bool {
        self.label
            .as_ref()
            .is_none_or(|it| Some(it.1) == fault.instruction)
            && self.of_type.is_none_or(|it| it.covers(fault.of_type))
            && (self.address.is_none() || fault.address.is_some())
    }

    fn matches(&self, thread: usize, fault: &Fault) -> bool {
        self.thread == thread
            && self.may_match(fault)
            && self
                .address
                .is_none_or(|it| Some(it) == fault.address.map(Datum::named))
    }

    fn line(&self, test: &Test) -> Line {
        let labels = self.label.iter().map(|it| it.0.clone()).collect();
        Line::new(test, self.thread, labels, self.address, self.of_type)
    }

    /// As a condition spells it.
    pub fn name(&self, test: &Test) -> String {
        format!("fault({})", self.line(test).parts())
    }
}

/// A fault or an atom as a state shows it. Those of a state are in this order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    thread: usize,
    labels: Vec<String>,
    /// Its key and its text.
    address: Option<(String, String)>,
    of_type: Option<FaultType>,
    is_unprivileged: bool,
}

impl Line {
    fn new(
        test: &Test,
        thread: usize,
        labels: Vec<String>,
        address: Option<Datum>,
        of_type: Option<FaultType>,
    ) -> Self {
        Self {
            thread,
            labels,
            address: address.map(|it| (test.order_of(it), test.value(it).to_string())),
            of_type,
            is_unprivileged: false,
        }
    }

    fn of_fault(test: &Test, thread: usize, fault: &Fault) -> Self {
        let mut labels = Vec::new();
        if let Some(Datum {
            base: Base::Code(column),
            bits,
        }) = fault.instruction
        {
            let all = test.code.labels(column as usize).iter();
            labels.extend(
                all.filter(|it| it.1 as i64 * INSTRUCTION_BYTES == bits)
                    .map(|it| it.0.clone()),
            );
        }
        sort(&mut labels);
        Self {
            is_unprivileged: fault.is_unprivileged,
            ..Self::new(test, thread, labels, fault.address, Some(fault.of_type))
        }
    }

    fn parts(&self) -> String {
        let mut parts = vec![match &self.labels[..] {
            [] => format!("P{}", self.thread),
            [only] => format!("P{}:{only}", self.thread),
            several => format!("P{}:{{{}}}", self.thread, several.join(",")),
        }];
        parts.extend(self.address.iter().map(|it| it.1.clone()));
        parts.extend(self.of_type.map(|it| it.to_string()));
        parts.extend(self.is_unprivileged.then(|| "EL0".to_owned()));
        parts.join(",")
    }

    /// A text with the same order, and no byte 0.
    fn key(&self) -> String {
        let address = self.address.as_ref().map_or("", |it| &it.0);
        let of_type = FaultType::all()
            .position(|it| Some(it) == self.of_type)
            .unwrap_or(0);
        let (thread, labels, is_unprivileged) =
            (self.thread, self.labels.join(" "), self.is_unprivileged);
        format!("{thread:03}{labels}\x01{address}\x01{of_type:02}{is_unprivileged}")
    }
}

impl Test {
    /// The end of the state of an execution with some faults, each with its thread: a key for its
    /// order, a byte 0, and its text. It shows the faults that an atom asks about, and then the
    /// atoms that none answers.
    pub(crate) fn spell_faults(&self, faults: &[(usize, Fault)]) -> String {
        let mut atoms: Vec<_> = self
            .observed
            .shown_faults()
            .map(|it| (it.line(self), it))
            .collect();
        cat_text::sort::sort_by(&mut atoms, |a, b| a.0.cmp(&b.0));
        let mut lines = Vec::new();
        for (thread, fault) in faults {
            let mut asking = atoms
                .iter()
                .filter(|it| it.1.matches(*thread, fault))
                .peekable();
            if asking.peek().is_some() {
                let line = Line::of_fault(self, *thread, fault);
                let of_type = asking.find_map(|it| it.1.of_type).or(line.of_type);
                lines.push(Line { of_type, ..line });
            }
        }
        sort(&mut lines);
        lines.dedup();
        let shown: Vec<_> = lines
            .iter()
            .map(|it| format!("Fault({});", it.parts()))
            .collect();
        let mut text = lines.iter().map(Line::key).collect::<String>() + "\0 " + &shown.join(" ");
        for (line, atom) in atoms.iter().rev() {
            if !faults
                .iter()
                .any(|(thread, fault)| atom.matches(*thread, fault))
            {
                text += &format!(" ~Fault({});", line.parts());
            }
        }
        text
    }
}

impl Names<'_> {
    pub(in crate::test) fn fault(&mut self, token: Piece<'_>) -> Result<Atom, Error> {
        self.note_system(token, None)?;
        let mut parts = items(call(token).map_or(token, |it| it.1))
            .into_iter()
            .peekable();
        let first = parts.next().unwrap_or(token);
        let (thread, label) = halves(first, ':').map_or((first, None), |it| (it.0, Some(it.1)));
        let mut atom = Atom {
            thread: thread_number(thread, self.code.thread_count())?,
            label: None,
            address: None,
            of_type: None,
        };
        atom.label = label
            .map(|it| self.any_label(it, atom.thread))
            .transpose()?;
        let of_type = |part: &Piece<'_>| FaultType::all().find(|it| it.to_string() == part.text);
        let is_type = |part: &Piece<'_>| {
            of_type(part).is_some() || part.text.contains(':') && !part.text.contains('(')
        };
        if let Some(name) =
            parts.next_if(|it| !is_type(it) || matches!(self.label(*it), Ok(Some(_))))
        {
            atom.address = Some(match self.system_address(name)? {
                Some(address) => address,
                None => self.page(name, true)?.start(),
            });
        }
        if let Some(part) = parts.next() {
            atom.of_type = Some(of_type(&part).ok_or_else(|| unknown_type(part))?);
        }
        match parts.next() {
            Some(extra) => Err(Error::invalid(extra.span(), "a fault ends with its type")),
            None => Ok(atom),
        }
    }

    /// A label of a thread, or else of any other, since a thread may run another's code.
    fn any_label(&self, name: Piece<'_>, thread: usize) -> Result<(String, Datum), Error> {
        let columns = [thread].into_iter().chain(0..self.code.thread_count());
        let labels =
            columns.flat_map(|column| self.code.labels(column).iter().map(move |it| (column, it)));
        let found = labels.clone().find(|(_, label)| label.0 == name.text);
        let found = found.map(|(column, label)| (label.0.clone(), Datum::code(column, label.1)));
        found.ok_or_else(|| {
            Error::invalid(
                name.span(),
                format!("the program has no label `{:.40}`", name.text),
            )
            .suggesting(name.text, labels.map(|it| it.1.0.as_str()))
        })
    }
}

fn unknown_type(name: Piece<'_>) -> Error {
    let lacking = |feature| Error::lacking("this type of fault", feature).at(name.span());
    match name.text.split(':').next() {
        Some("PacCheck") => lacking("pointer authentication"),
        Some("GCS") => lacking("guarded control stacks"),
        _ => {
            let known: Vec<_> = FaultType::all().map(|it| it.to_string()).collect();
            Error::invalid(
                name.span(),
                format!("there is no type of fault `{:.40}`", name.text),
            )
            .suggesting(name.text, known.iter().map(String::as_str))
        }
    }
}
