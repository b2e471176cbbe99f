//! Vulkan's shaders, as the litmus tests of Dartagnan write them.

use super::gpu::{Action, Change, OPERATIONS, Operands, Suffixes, Syntax};
use crate::error::Error;
use crate::thread::{Marks, Sets, Tags};

pub(super) struct Vulkan;

const NONE: Marks = Marks::sized(0, Sets::NONE);
const NO_FENCE: Marks = Marks::sized(0, Sets::NO_FENCE);
const ATOMIC: Marks = Marks::named("ATOM");
const NON_PRIVATE: Marks = Marks::named("NONPRIV");
const AVAILABLE: Marks = Marks::named("AV");
const VISIBLE: Marks = Marks::named("VIS");

const SCOPES: [(&str, Marks); 4] = [
    ("sg", Marks::named("SG")),
    ("wg", Marks::named("WG")),
    ("qf", Marks::named("QF")),
    ("dv", Marks::named("DV")),
];

const CLASSES: [(&str, Marks); 4] = [
    ("sc0", Marks::named("SC0")),
    ("sc1", Marks::named("SC1")),
    ("sc2", Marks::named("SC2")),
    ("sc3", Marks::named("SC3")),
];

const ORDERED_CLASSES: [(&str, Marks); 4] = [
    ("semsc0", Marks::named("SEMSC0")),
    ("semsc1", Marks::named("SEMSC1")),
    ("semsc2", Marks::named("SEMSC2")),
    ("semsc3", Marks::named("SEMSC3")),
];

/// Whether an operation acquires, and whether it releases.
type Order = [bool; 2];

const ORDERS: [(&str, Order); 3] = [
    ("acq", [true, false]),
    ("rel", [false, true]),
    ("acq_rel", [true, true]),
];

#[derive(Clone, Copy)]
pub(super) enum Stem {
    Load,
    Store,
    Update,
    Fence,
    Barrier,
    Device(Marks),
}

impl Syntax for Vulkan {
    type Stem = Stem;

    const NAMES: &[&str] = &["VULKAN", "Vulkan", "vulkan"];
    const LEVELS: &[&str] = &["sg", "wg", "qf"];
    const SCOPES: &[(Tags, usize)] = &[
        (SCOPES[0].1.tags, 3),
        (SCOPES[1].1.tags, 2),
        (SCOPES[2].1.tags, 1),
        (SCOPES[3].1.tags, 0),
    ];
    const HAS_SSW: bool = true;
    const STEMS: &[(&str, Stem)] = &[
        ("ld", Stem::Load),
        ("st", Stem::Store),
        ("rmw", Stem::Update),
        ("membar", Stem::Fence),
        ("cbar", Stem::Barrier),
        ("avdevice", Stem::Device(Marks::named("AVDEVICE"))),
        ("visdevice", Stem::Device(Marks::named("VISDEVICE"))),
    ];

    fn decode(
        stem: Stem,
        suffixes: &mut Suffixes<'_>,
        operands: &mut Operands<'_, '_>,
    ) -> Result<Action, Error> {
        match stem {
            Stem::Load => operands.load(access(suffixes, ("vis", VISIBLE), 0)?),
            Stem::Store => operands.store(access(suffixes, ("av", AVAILABLE), 1)?),
            Stem::Update => {
                suffixes.required(&[("atom", ())])?;
                let marks = atomic(suffixes, &ORDERS)?;
                let change =
                    (suffixes.optional(&OPERATIONS)).map_or(Change::Exchange, Change::Apply);
                suffixes.end()?;
                operands.update(true, change, marks)
            }
            Stem::Fence => {
                let order = suffixes.required(&ORDERS)?;
                Ok(Action::Fence(barrier(suffixes, Some(order))?))
            }
            Stem::Barrier => {
                let order = suffixes.optional(&ORDERS);
                let marks = barrier(suffixes, order)? | order.map_or(NO_FENCE, |_| NONE);
                operands.barrier(false, marks | const { Marks::named("CBAR") })
            }
            Stem::Device(marks) => Ok(Action::Fence(marks | NO_FENCE)),
        }
    }
}

/// The marks of a load, which is on `side` 0 of a read-modify-write, or of a store.
fn access(
    suffixes: &mut Suffixes<'_>,
    coherent: (&'static str, Marks),
    side: usize,
) -> Result<Marks, Error> {
    let marks = match suffixes.optional(&[("atom", ATOMIC), ("nonpriv", NON_PRIVATE), coherent]) {
        Some(ATOMIC) => atomic(suffixes, &ORDERS[side..=side])?[side],
        Some(NON_PRIVATE) => NON_PRIVATE | suffixes.required(&CLASSES)?,
        Some(marks) => {
            marks | NON_PRIVATE | suffixes.required(&SCOPES)? | suffixes.required(&CLASSES)?
        }
        None => suffixes.required(&CLASSES)?,
    };
    suffixes.end().map(|()| marks)
}

/// What follows `.atom`, as the marks of a read and of a write.
fn atomic(
    suffixes: &mut Suffixes<'_>,
    orders: &[(&'static str, Order)],
) -> Result<[Marks; 2], Error> {
    let order = suffixes.optional(orders);
    let both = ATOMIC | NON_PRIVATE | suffixes.required(&SCOPES)? | suffixes.required(&CLASSES)?;
    let [acquiring, releasing] = semantics(suffixes, order)?;
    Ok([both | VISIBLE | acquiring, both | AVAILABLE | releasing])
}

/// The scope and the semantics of `membar` or `cbar`.
fn barrier(suffixes: &mut Suffixes<'_>, order: Option<Order>) -> Result<Marks, Error> {
    let scope = suffixes.required(&SCOPES)?;
    let [acquiring, releasing] = semantics(suffixes, order)?;
    suffixes.end().map(|()| scope | acquiring | releasing)
}

/// The marks of an order's acquiring side, and those of its releasing side.
fn semantics(suffixes: &mut Suffixes<'_>, order: Option<Order>) -> Result<[Marks; 2], Error> {
    const AVAILABILITY: [(&str, Marks); 1] = [("semav", Marks::named("SEMAV"))];
    const VISIBILITY: [(&str, Marks); 1] = [("semvis", Marks::named("SEMVIS"))];
    let Some([acquires, releases]) = order else {
        return Ok([NONE; 2]);
    };
    let mut classes = suffixes.required(&ORDERED_CLASSES)?;
    while let Some(class) = suffixes.optional(&ORDERED_CLASSES) {
        classes = classes | class;
    }
    let mut side = |is_there: bool, order: Marks, operation: &[_]| match is_there {
        true => order | classes | suffixes.optional(operation).unwrap_or(NONE),
        false => NONE,
    };
    let releasing = side(releases, const { Marks::named("REL") }, &AVAILABILITY);
    Ok([
        side(acquires, const { Marks::named("ACQ") }, &VISIBILITY),
        releasing,
    ])
}
