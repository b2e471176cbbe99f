//! NVIDIA's PTX, as the litmus tests of Dartagnan write it.

use super::gpu::{Action, Change, OPERATIONS, Operands, Suffixes, Syntax};
use crate::error::Error;
use crate::thread::{Marks, Tags};

pub(super) struct Ptx;

const GENERIC: Marks = Marks::named("GEN");
const SURFACE: Marks = Marks::named("SUR");
const TEXTURE: Marks = Marks::named("TEX");
const CONSTANT: Marks = Marks::named("CON");

const WEAK: Marks = Marks::named("WEAK");
const RELAXED: Marks = Marks::named("RLX");
const ACQUIRE: Marks = Marks::named("ACQ");
const RELEASE: Marks = Marks::named("REL");

const SCOPES: [(&str, Marks); 3] = [
    ("cta", Marks::named("CTA")),
    ("gpu", Marks::named("GPU")),
    ("sys", Marks::named("SYS")),
];

/// Each with the order of the read, and that of the write.
const UPDATE_ORDERS: [(&str, [Marks; 2]); 4] = [
    ("relaxed", [RELAXED, RELAXED]),
    ("acquire", [ACQUIRE, RELAXED]),
    ("release", [RELAXED, RELEASE]),
    ("acq_rel", [ACQUIRE, RELEASE]),
];

/// The changes that need a result.
const EXCHANGES: [(&str, Change); 2] =
    [("exch", Change::Exchange), ("cas", Change::CompareAndSwap)];

const FENCE_ORDERS: [(&str, Marks); 2] = [
    ("acq_rel", Marks::named("ACQ_REL")),
    ("sc", Marks::named("SC")),
];

const PROXY_FENCES: [(&str, Marks); 5] = [
    ("generic", GENERIC),
    ("surface", SURFACE),
    ("texture", TEXTURE),
    ("constant", CONSTANT),
    ("alias", Marks::named("ALIAS")),
];

/// What a mnemonic starts with. An access has its proxy.
#[derive(Clone, Copy)]
pub(super) enum Stem {
    Load(Marks),
    Store(Marks),
    /// It tells whether there is a result.
    Update(Marks, bool),
    Fence,
    Barrier,
}

impl Syntax for Ptx {
    type Stem = Stem;

    const NAMES: &[&str] = &["PTX", "ptx"];
    const LEVELS: &[&str] = &["cta", "gpu"];
    const SCOPES: &[(Tags, usize)] = &[
        (SCOPES[0].1.tags, 2),
        (SCOPES[1].1.tags, 1),
        (SCOPES[2].1.tags, 0),
    ];
    /// The kind gives no proxy: that comes from the instruction.
    const ALIASES: &[(&str, bool)] = &[
        ("generic", true),
        ("surface", false),
        ("texture", false),
        ("constant", false),
    ];
    const HAS_PARTIAL_ORDERS: bool = true;
    const STEMS: &[(&str, Stem)] = &[
        ("ld", Stem::Load(GENERIC)),
        ("suld", Stem::Load(SURFACE)),
        ("tld", Stem::Load(TEXTURE)),
        ("cold", Stem::Load(CONSTANT)),
        ("st", Stem::Store(GENERIC)),
        ("sust", Stem::Store(SURFACE)),
        ("atom", Stem::Update(GENERIC, true)),
        ("suatom", Stem::Update(SURFACE, true)),
        ("red", Stem::Update(GENERIC, false)),
        ("sured", Stem::Update(SURFACE, false)),
        ("fence", Stem::Fence),
        ("bar", Stem::Barrier),
    ];

    fn decode(
        stem: Stem,
        suffixes: &mut Suffixes<'_>,
        operands: &mut Operands<'_, '_>,
    ) -> Result<Action, Error> {
        match stem {
            // With no suffix, it is a move. With a location too, it lacks an order.
            Stem::Load(GENERIC) if suffixes.is_at_end() => (operands.copy()).map_err(|it| {
                it.with_help("a plain `ld` copies a value; a load has an order, as in `ld.weak`")
            }),
            Stem::Load(proxy) => operands.load(proxy | access(suffixes, ("acquire", ACQUIRE))?),
            Stem::Store(proxy) => operands.store(proxy | access(suffixes, ("release", RELEASE))?),
            Stem::Update(proxy, has_result) => {
                let orders = suffixes.required(&UPDATE_ORDERS)?;
                let scope = suffixes.required(&SCOPES)?;
                let exchange = suffixes.optional(if has_result { &EXCHANGES } else { &[] });
                let change = exchange
                    .map_or_else(|| suffixes.required(&OPERATIONS).map(Change::Apply), Ok)?;
                suffixes.end()?;
                operands.update(has_result, change, orders.map(|it| it | scope | proxy))
            }
            Stem::Fence if suffixes.eat("proxy") => {
                suffixes.required(&PROXY_FENCES).map(Action::Fence)
            }
            Stem::Fence => {
                let order = suffixes.required(&FENCE_ORDERS)?;
                Ok(Action::Fence(order | suffixes.required(&SCOPES)? | GENERIC))
            }
            Stem::Barrier => {
                suffixes.required(&[("cta", ())])?;
                let only_arrives = suffixes.required(&[("sync", false), ("arrive", true)])?;
                suffixes.end()?;
                operands.barrier(only_arrives, Marks::default())
            }
        }
    }
}

/// The order and the scope of a load or a store, which may have one order beyond `relaxed`.
fn access(suffixes: &mut Suffixes<'_>, strongest: (&'static str, Marks)) -> Result<Marks, Error> {
    let marks = match suffixes.required(&[("weak", WEAK), ("relaxed", RELAXED), strongest])? {
        WEAK => WEAK,
        order => order | suffixes.required(&SCOPES)?,
    };
    suffixes.end().map(|()| marks)
}
