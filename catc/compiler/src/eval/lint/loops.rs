//! Finds checks that must fail, because their relation is sure to relate an event to itself.
//!
//! The analysis errs towards silence: it follows only the kinds of event, and takes any other set
//! or relation to be possibly empty.

use cat_runtime::description::{CheckKind, InputKind};
use cat_runtime::predefined::{self, Definition};

use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Ir, Node, NodeId, Statement};

/// Kinds of event: a union of these.
type Kinds = u8;
const READS: Kinds = 1;
/// Those that a thread makes, whether or not they also read.
const WRITES: Kinds = 2;
const INITIAL: Kinds = 4;
const FENCES: Kinds = 8;
const OTHERS: Kinds = 16;
const ACCESSES: Kinds = READS | WRITES | INITIAL;
const ALL: Kinds = ACCESSES | FENCES | OTHERS;

/// The events that a set holds, or that a relation relates to themselves.
#[derive(Clone, Copy)]
struct Loops {
    /// It has every event of these kinds.
    sure: Kinds,
    /// It has no event of other kinds.
    possible: Kinds,
}

const UNKNOWN: Loops = Loops::new(0, ALL);

impl Loops {
    const fn new(sure: Kinds, possible: Kinds) -> Self {
        Self { sure, possible }
    }

    fn of_input(name: &str) -> Self {
        use Definition::*;
        let exactly = |kinds| Self::new(kinds, kinds);
        match predefined::find(name).map(|entry| entry.definition) {
            None if name == "_" => exactly(ALL),
            Some(Reads) => Self::new(READS, READS | WRITES),
            Some(Writes) => exactly(WRITES | INITIAL),
            Some(Accesses | SameAccess) => exactly(ACCESSES),
            Some(InitialWrites) => exactly(INITIAL),
            Some(Fences) => exactly(FENCES),
            Some(SameLocation) => Self::new(ACCESSES, ALL),
            Some(Internal | SameInstance) => exactly(ALL & !INITIAL),
            Some(ProgramOrder | External) => exactly(0),
            _ => UNKNOWN,
        }
    }
}

fn loops(ir: &Ir) -> Vec<Loops> {
    let mut loops: Vec<Loops> = Vec::with_capacity(ir.node_count());
    for id in ir.node_ids() {
        let of = |node: NodeId| loops[node.index()];
        loops.push(match ir.node(id) {
            Node::NoEvents | Node::NoPairs => Loops::new(0, 0),
            Node::AllEvents => Loops::new(ALL, ALL),
            Node::Input(it) if matches!(ir[it].kind, InputKind::Set | InputKind::Relation) => {
                Loops::of_input(&ir[it].name)
            }
            Node::Identity(a) | Node::Inverse(a) => of(a),
            Node::Closure(a) | Node::Domain(a) | Node::Range(a) => Loops::new(of(a).sure, ALL),
            Node::Result(variable) => Loops::new(of(ir[variable].next).sure, ALL),
            Node::Sequence(a, b) => Loops::new(of(a).sure & of(b).sure, ALL),
            Node::Intersection(a, b) | Node::Product(a, b) => {
                Loops::new(of(a).sure & of(b).sure, of(a).possible & of(b).possible)
            }
            Node::Union(a, b) => {
                Loops::new(of(a).sure | of(b).sure, of(a).possible | of(b).possible)
            }
            Node::Select(_, a, b) => {
                Loops::new(of(a).sure & of(b).sure, of(a).possible | of(b).possible)
            }
            Node::Difference(a, b) => {
                Loops::new(of(a).sure & !of(b).possible, of(a).possible & !of(b).sure)
            }
            _ => UNKNOWN,
        });
    }
    loops
}

/// `always_holds` gives the reason why a test cannot fail, if it cannot.
pub fn checks_that_cannot_pass(
    ir: &Ir,
    always_holds: impl Fn(NodeId) -> Option<&'static str>,
) -> Vec<Diagnostic> {
    const NEVER: &str = "this check can never pass";
    let loops = loops(ir);
    let warning = |statement: &Statement| {
        let Statement::Test {
            holds, check, span, ..
        } = statement
        else {
            return None;
        };
        let warning = |message: &str| Diagnostic::at(Kind::Warning, *span, message);
        let (sure, is_about_cycles) = match ir.node(*holds) {
            _ if check.kind != CheckKind::Require => return None,
            Node::Not(test) => return Some(warning(NEVER).hint(always_holds(test)?)),
            Node::Acyclic(r) | Node::Irreflexive(r) => (loops[r.index()].sure, true),
            Node::Empty(a) => (loops[a.index()].sure, false),
            _ => return None,
        };
        // Every location has an initial write, and every test an access.
        let is_hopeless = sure & INITIAL != 0 || sure & (READS | WRITES) == READS | WRITES;
        let kinds = [(READS, "read"), (WRITES, "write"), (FENCES, "fence")];
        let message = match kinds.into_iter().find(|(kind, _)| sure & kind != 0) {
            _ if is_hopeless => NEVER.to_owned(),
            // `empty F` is a fair way to rule fences out.
            Some((_, kind)) if is_about_cycles => {
                format!("this check can never pass in an execution that has a {kind}")
            }
            _ => return None,
        };
        Some(warning(&message).hint(match is_about_cycles {
            true => "its relation leads from an event to itself, as `id`, `r?` and `r*` do",
            false => "what it tests is never empty",
        }))
    };
    ir.statements.iter().filter_map(warning).collect()
}
