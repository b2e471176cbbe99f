//! A LISA test, checked against what the machine can do and placed on its caches.

use cat_runtime::description::Annotations;
use cat_text::sort::sort;

use super::hierarchy::{Level, Wiring};
use crate::error::{Error, ErrorKind};
use crate::lang::columns::Columns;
use crate::lang::lisa::{Action, Address, Expression, Instruction};
use crate::symbols::Register;
use crate::test::Test;
use crate::text::Span;

/// The scopes of `hrf.bell`, narrowest first, each with the level at which its atomics meet.
const SCOPES: [(&str, Level); 5] = [
    ("wi", Level::Buffer),
    ("sg", Level::Buffer),
    ("wg", Level::L1),
    ("dev", Level::L2),
    ("svm", Level::Memory),
];

/// A test, as the machine sees it.
pub(super) struct Program<'t> {
    pub test: &'t Test,
    pub threads: Vec<Vec<Operation<'t>>>,
    pub wiring: Wiring,
    /// Every register that is ever set, with its thread, sorted.
    pub registers: Vec<(usize, Register)>,
}

/// An instruction, with its tags decoded.
pub(super) struct Operation<'t> {
    pub action: &'t Action,
    pub span: Span,
    /// `None` for an instruction that does not touch memory.
    pub access: Option<Access>,
}

/// How an instruction touches memory. Relaxed loads and stores are ordinary ones to the machine.
pub(super) struct Access {
    pub address: Address,
    /// The register that takes the value read.
    pub loads: Option<Register>,
    /// The value written, which is computed after any read.
    pub stores: Option<Expression>,
    pub is_sc: bool,
    /// Where atomics of its scope meet.
    pub level: Level,
}

impl<'t> Program<'t> {
    pub fn new(test: &'t Test) -> Result<Self, Error> {
        let lisa = test.code.as_any().and_then(|code| code.downcast_ref());
        let Some(Columns::<Instruction> { threads: columns }) = lisa else {
            let text = format!("the machine takes LISA tests, not {}", test.architecture());
            return Err(Error::new(ErrorKind::Unsupported, text));
        };
        let mut locations = test.symbols.locations();
        if locations.any(|location| test.init.variable(location).is_array) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "the machine has no arrays",
            ));
        }

        let (mut threads, mut registers) = (Vec::new(), Vec::new());
        for (thread, column) in columns.iter().enumerate() {
            let mut operations = Vec::new();
            for (instruction, span) in &column.instructions {
                let (action, span) = (&instruction.action, *span);
                if let Action::Read(set, _) | Action::Rmw(set, ..) | Action::Move(set, _) = action {
                    registers.push((thread, *set));
                }
                let access = decode(instruction, span)?;
                operations.push(Operation {
                    action,
                    span,
                    access,
                });
            }
            threads.push(operations);
            let given = test.init.registers.iter();
            let own = given.filter(|initial| initial.is_in(thread));
            registers.extend(own.map(|initial| (thread, initial.register)));
        }
        sort(&mut registers);
        registers.dedup();
        Ok(Self {
            test,
            threads,
            wiring: wire(test)?,
            registers,
        })
    }
}

fn decode(instruction: &Instruction, span: Span) -> Result<Option<Access>, Error> {
    let no_rule = |what: &str| {
        Error::unsupported(span, format!("the machine has no rule for {what}"))
            .with_help("it takes `ord`, `rlx` and `sc` accesses to `fine` memory")
    };
    let (address, loads, stores) = match instruction.action {
        Action::Read(register, address) => (address, Some(register), None),
        Action::Write(address, value) => (address, None, Some(Expression::Plain(value))),
        Action::Rmw(register, value, address) => (address, Some(register), Some(value)),
        Action::Move(..) | Action::Branch(..) | Action::Nop => return Ok(None),
        Action::Fence(_) => return Err(no_rule("fences")),
        Action::BeginRmw(_) | Action::EndRmw(_) => return Err(no_rule("`beginrmw`")),
    };
    let malformed = || {
        Error::invalid(span, "expected the tags [order, scope, memory] of hrf.bell")
            .with_help("as in `w[ord,wi,fine]` or `r[sc,dev,fine]`")
    };
    let [order, scope, memory] = &instruction.tags[..] else {
        return Err(malformed());
    };
    let known = SCOPES.iter().find(|(name, _)| name == scope);
    let &(_, level) = known.ok_or_else(malformed)?;
    let is_sc = match order.as_str() {
        "sc" => true,
        "rlx" => false,
        "ord" if scope == "wi" && !matches!(instruction.action, Action::Rmw(..)) => false,
        "acq" | "rel" | "acqrel" => return Err(no_rule(&format!("the order `{order}`"))),
        _ => return Err(malformed()),
    };
    match memory.as_str() {
        "fine" => Ok(Some(Access {
            address,
            loads,
            stores,
            is_sc,
            level,
        })),
        "coarse" | "local" => Err(no_rule(&format!("`{memory}` memory"))),
        _ => Err(malformed()),
    }
}

fn wire(test: &Test) -> Result<Wiring, Error> {
    let unplaced = |text: String| {
        Error::new(ErrorKind::Invalid, text)
            .with_help("place every thread, as in `scopes: (svm (dev (wg P0) (wg P1)))`")
    };
    let tree = test.scopes.as_ref();
    let tree = tree.ok_or_else(|| unplaced("the machine needs a scope tree".to_owned()))?;

    let mut hierarchy = Annotations::default();
    for (position, (scope, _)) in SCOPES.iter().enumerate() {
        let wider = SCOPES.get(position + 1).map(|(wider, _)| wider.to_string());
        hierarchy.scopes.push((scope.to_string(), wider));
    }
    tree.check(&hierarchy)?;

    let place = |thread| {
        let instance = |scope| tree.instance(thread, scope, &hierarchy);
        let instances = || Some([instance("sg")?, instance("wg")?, instance("dev")?]);
        instances().ok_or_else(|| unplaced(format!("the scope tree lacks P{thread}")))
    };
    let places: Result<Vec<_>, _> = (0..test.thread_count()).map(place).collect();
    Ok(Wiring::new(&places?))
}
