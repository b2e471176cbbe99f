//! Faults: their events, and where a thread goes after one.

mod instruction;

use cat_runtime::variants;

use super::machine::{Exception, Machine, untranslated};
use super::registers::{EXCEPTION_LINK, HAS_RETRIED, IN_HANDLER};
use crate::datum::{Datum, Page};
use crate::fault::{Cause, Fault, FaultType, Side};
use crate::lang::columns::Next;
use crate::thread::{Edge, Event, Flow, Sets, Stop, Thread, Value};
pub(super) use instruction::Instruction;

pub(super) const ENTRY: Sets = Sets::named("EXC-ENTRY");

/// A fault that is about to be taken.
#[derive(Clone, Copy)]
pub(super) struct Raising {
    pub of_type: FaultType,
    /// What its instruction adds to the sets of its type.
    pub sets: Sets,
    pub address: Option<Value>,
    pub is_unprivileged: bool,
    /// Its events get an `iico_ctrl` edge from what this flows from.
    pub decision: Value,
    /// And an `iico_data` edge from what this does.
    pub operands: Value,
}

impl Raising {
    /// One with no address and no edges.
    pub fn of(of_type: FaultType) -> Self {
        Self {
            of_type,
            sets: const { Sets::named("FAULT-RD") },
            address: None,
            is_unprivileged: false,
            decision: 0.into(),
            operands: 0.into(),
        }
    }

    /// Makes the fault's own event. An asynchronous one has no instruction.
    pub fn signal(self, t: &mut Thread<'_>, instruction: Option<Datum>) {
        let sets = self.sets | Sets::FAULT | sets_of(self.of_type);
        let event = match self.address {
            Some(address) => {
                let plain = t.apply(|it, _| it.rebased(Page::start), address.detached());
                let location = untranslated(t, plain);
                t.carrier(location, None, sets)
            }
            None => t.signal(sets),
        };
        self.lead_to(t, event);
        let Self {
            of_type,
            address,
            is_unprivileged,
            ..
        } = self;
        t.note_fault(
            event,
            Fault {
                of_type,
                instruction,
                address,
                is_unprivileged,
            },
        );
    }

    fn lead_to(self, t: &mut Thread<'_>, event: Event) {
        t.link(Edge::Ctrl, self.decision, event);
        t.link(Edge::Data, self.operands, event);
    }

    /// Takes the fault, and notes where a handler would return to.
    pub fn take(mut self, t: &mut Thread<'_>, m: Machine<'_>) -> Exception {
        self.sets |= ENTRY;
        self.signal(t, Some(Datum::code(t.code, m.here.0)));
        let (back, exception) = match self.of_type {
            FaultType::SupervisorCall => (m.here.next(), Exception::SupervisorCall),
            _ => (m.here, Exception::Fault),
        };
        let link = t.write_register(EXCEPTION_LINK, m.address_of(t, back));
        self.lead_to(t, link);
        exception
    }
}

fn sets_of(of_type: FaultType) -> Sets {
    const CAUSES: [Sets; 3] = [
        Sets::named("Translation"),
        Sets::named("AccessFlag"),
        Sets::named("Permission"),
    ];
    const MMU: Sets = Sets::named("MMU");
    let of_cause = |cause: Cause| MMU | CAUSES[cause as usize];
    match of_type {
        FaultType::TagCheck => const { Sets::named("TagCheck") },
        FaultType::UndefinedInstruction => const { Sets::named("UndefinedInstruction") },
        FaultType::SupervisorCall => const { Sets::named("SVC") },
        FaultType::Mmu(Side::Data, cause) => of_cause(cause) | const { Sets::named("D-MMU") },
        FaultType::Mmu(_, cause) => of_cause(cause),
    }
}

pub(super) fn is_in_handler(t: &mut Thread<'_>) -> bool {
    t.test(t.peek_register(IN_HANDLER))
}

impl Machine<'_> {
    pub fn has_handler(self, t: &Thread<'_>) -> bool {
        self.program.columns.threads[t.number()].handler.is_some()
    }

    /// Where the thread goes after a fault, or after a supervisor call.
    pub fn go_on_after_fault(self, t: &mut Thread<'_>, is_call: bool) -> Flow<Next> {
        if let Some(handler) = self.program.columns.threads[t.number()].handler {
            if is_in_handler(t) {
                return Err(t.omit("this may fault inside a fault handler"));
            }
            t.preset_register(IN_HANDLER, 1);
            return Ok(match t.code == t.number() {
                true => Next::JumpUnbounded(handler),
                false => Next::JumpTo(Datum::code(t.number(), handler.0).into()),
            });
        }
        const PRECISIONS: [&str; 3] = ["fatal", "faulttonext", "handled"];
        match variants::last_given(&PRECISIONS, t.settings.variants).map(|it| PRECISIONS[it]) {
            None | Some("fatal") => Ok(Next::Exit),
            Some("handled") if !is_call => {
                // The fault is taken to have been cured, for the whole thread.
                if t.test(t.peek_register(HAS_RETRIED)) {
                    return Err(Stop::Impossible);
                }
                t.preset_register(HAS_RETRIED, 1);
                Ok(Next::JumpUnbounded(self.here))
            }
            Some(_) => Ok(Next::Step),
        }
    }
}
