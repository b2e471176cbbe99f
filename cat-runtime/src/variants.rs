//! herd7's variants: their spellings, and what each does to a test.
//!
//! A model may ask about any other name too. Names are given in lower case.
//!
//! ```
//! use cat_runtime::variants::{self, Effect};
//!
//! assert_eq!(variants::canonical("instance"), "instances");
//! assert_eq!(variants::find("precise").unwrap().effect, Effect::Setting);
//! assert!(variants::find("vsma").is_none());
//! ```

/// A variant that herd7 7.58 or its master branch knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// Its spellings, the usual one first.
    pub spellings: &'static [&'static str],
    /// What it does.
    pub effect: Effect,
}

/// What a [`Variant`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// Models may ask about it, and catc does whatever else it means for the tests that it takes.
    Supported,
    /// It says how faults or tag checks behave, and to a model it is never on.
    Setting,
    /// It changes some tests in a way that catc does not follow.
    Unsupported {
        /// The tests that it changes.
        reach: Reach,
        /// What catc lacks, for a message.
        feature: &'static str,
    },
}

/// The tests that a variant changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// All.
    Everything,
    /// Those in a processor's assembly language.
    Machines,
    /// Those in these languages.
    Languages(&'static [&'static str]),
    /// Those in these languages that have an atomic or exclusive instruction.
    Atomics(&'static [&'static str]),
    /// Those in which the unrolling bound cuts a path.
    Loops,
    /// Those with faults, page tables, memory tags or fetched instructions.
    System,
}

const fn row(spellings: &'static [&'static str], effect: Effect) -> Variant {
    Variant { spellings, effect }
}

const fn lacks(reach: Reach, feature: &'static str) -> Effect {
    Effect::Unsupported { reach, feature }
}

const AARCH64: Reach = Reach::Languages(&["AArch64"]);
const SEMANTICS: &str = "another meaning for instructions than herd7's default";
const CANDIDATES: &str = "other candidate executions than herd7's default";
const RISCV_ATOMICS: Effect = lacks(Reach::Atomics(&["RISCV"]), SEMANTICS);
const EXCLUSIVES: Effect = lacks(Reach::Atomics(&["RISCV", "AArch64"]), SEMANTICS);
const SYSTEM: Effect = lacks(Reach::System, SEMANTICS);
const AUTHENTICATION: Effect = lacks(AARCH64, "pointer authentication");

#[rustfmt::skip]
static VARIANTS: &[Variant] = {
    use Effect::{Setting, Supported};
    &[
        // These change the events of C, or the meaning of a return.
        row(&["lkmmv1"], Supported),
        row(&["lkmmv2"], Supported),
        row(&["normw"], Supported),
        row(&["telechat"], Supported),

        // These turn on the features of system-level and mixed-size tests.
        row(&["mixed"], Supported),
        row(&["vmsa", "kvm"], Supported),
        row(&["memtag", "tagmem", "mte"], Supported),
        row(&["ifetch", "self"], Supported),

        // Only models ask about these.
        row(&["idc"], Supported),
        row(&["dic"], Supported),
        row(&["cos-opt"], Supported),
        row(&["instances", "instance"], Supported),
        row(&["instr"], Supported),
        row(&["exp"], Supported),
        row(&["test"], Supported),
        row(&["ets"], Supported),
        row(&["ets2"], Supported),
        row(&["ets3"], Supported),
        row(&["exs"], Supported),
        row(&["eis"], Supported),
        row(&["eos"], Supported),
        row(&["oldsolver"], Supported),

        // These turn on instructions that are refused where they stand.
        row(&["neon"], Supported),
        row(&["sve"], Supported),
        row(&["sme"], Supported),
        row(&["nv2"], SYSTEM),

        // These tune a feature that another variant turns on.
        row(&["handled", "imprecise"], Setting),
        row(&["fatal", "precise"], Setting),
        row(&["faulttonext", "skip"], Setting),
        row(&["sync", "synchronous"], Setting),
        row(&["async", "asynchronous"], Setting),
        row(&["asym", "asymmetric"], Setting),
        row(&["store-only"], Setting),
        row(&["pte2", "pte-squared"], SYSTEM),
        row(&["noptebranch", "nobranch"], SYSTEM),
        row(&["phantomonload"], Supported),
        row(&["d128"], SYSTEM),
        row(&["strict"], Supported),
        row(&["warn"], Supported),
        row(&["aslv0", "asl0", "asl_0"], Supported),
        row(&["aslv1", "asl1", "asl_1"], Supported),
        row(&["asltype+warn"], Supported),
        row(&["asltype+silence"], Supported),
        row(&["asltype+check"], Supported),

        row(&["deps"], lacks(Reach::Everything, "the events of branches that are not taken")),
        row(&["cutoff"], lacks(Reach::Loops, CANDIDATES)),
        row(&["oota"], lacks(Reach::Everything, CANDIDATES)),
        row(&["optrfrmw"], lacks(Reach::Everything, CANDIDATES)),
        row(&["unaligned"], lacks(Reach::Machines, "unaligned accesses")),
        row(&["dontcheckmixed"], Supported),
        row(&["s128"], lacks(Reach::Languages(&["C"]), "words of 128 bits")),
        row(&["morello"], lacks(Reach::Machines, "capabilities")),
        row(&["shadowstack"], lacks(AARCH64, "guarded control stacks")),
        row(&["pauth1"], AUTHENTICATION),
        row(&["pauth2", "pac"], AUTHENTICATION),
        row(&["fpac"], AUTHENTICATION),
        row(&["const-pac-field"], AUTHENTICATION),
        row(&["no-key-da"], AUTHENTICATION),
        row(&["no-key-db"], AUTHENTICATION),
        row(&["no-key-ia"], AUTHENTICATION),
        row(&["no-key-ib"], AUTHENTICATION),
        row(&["asl"], lacks(AARCH64, SEMANTICS)),
        row(&["asl+experimental", "asl+exp"], lacks(AARCH64, SEMANTICS)),
        row(&["asl+aarch64+udf"], lacks(AARCH64, SEMANTICS)),
        row(&["asl+aarch64", "asl_aarch64", "aslaarch64"], lacks(Reach::Machines, SEMANTICS)),
        row(&["notweakpredicated", "notweakpred"], lacks(AARCH64, SEMANTICS)),
        row(&["weakpredicated"], Supported),
        row(&["constrainedunpredictable", "cu"], lacks(Reach::Atomics(&["AArch64"]), SEMANTICS)),
        row(&["backcompat", "back"], lacks(Reach::Languages(&["LISA"]), SEMANTICS)),
        row(&["acqrelasfence"], lacks(Reach::Languages(&["RISCV"]), SEMANTICS)),
        row(&["specialx0", "amox0", "x0"], RISCV_ATOMICS),
        row(&["splittedrmw"], RISCV_ATOMICS),
        row(&["lrscdiffok"], RISCV_ATOMICS),
        row(&["success"], EXCLUSIVES),
        row(&["fullscdepend", "scdepend"], EXCLUSIVES),
        row(&["switchdepscwrite"], EXCLUSIVES),
        row(&["switchdepscresult"], EXCLUSIVES),
    ]
};

/// Stands for `t00` to `t99`, which herd7 leaves to models.
static NUMBERED: Variant = row(&[], Effect::Supported);

/// The variant that has this spelling. `sve:256` is `sve`, with a vector length.
pub fn find(name: &str) -> Option<&'static Variant> {
    let name = match name.split_once(':') {
        Some((stem @ ("sve" | "sme"), length)) if length.parse::<u16>().is_ok() => stem,
        _ => name,
    };
    match name.as_bytes() {
        [b't', b'0'..=b'9', b'0'..=b'9'] => Some(&NUMBERED),
        _ => VARIANTS.iter().find(|it| it.spellings.contains(&name)),
    }
}

/// The usual spelling of a variant. A name that herd7 does not know is its own.
pub fn canonical(name: &str) -> &str {
    let usual = find(name).and_then(|variant| variant.spellings.first());
    usual.map_or(name, |usual| usual)
}

/// Whether a model that asks about `name` finds it on, if those of `on` were given.
pub fn is_on(name: &str, on: &[String]) -> bool {
    on.iter().any(|on| canonical(on) == canonical(name))
        && find(name).is_none_or(|variant| variant.effect != Effect::Setting)
}

/// Of some variants that exclude each other, the position of the one that was given last.
pub fn last_given(rivals: &[&str], on: &[String]) -> Option<usize> {
    let position = |given: &String| rivals.iter().position(|&it| it == canonical(given));
    on.iter().rev().find_map(position)
}

/// Every spelling of every variant, but the numbered ones.
pub fn spellings() -> impl Iterator<Item = &'static str> + Clone {
    VARIANTS.iter().flat_map(|it| it.spellings.iter().copied())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_spelling_stands_twice() {
        let mut all: Vec<_> = spellings().collect();
        all.sort_unstable();
        assert_eq!(all.windows(2).find(|pair| pair[0] == pair[1]), None);
    }

    #[test]
    fn a_variant_is_on_under_each_of_its_spellings() {
        let on = ["kvm", "sve:256", "precise", "t01", "ours"].map(String::from);
        for name in ["vmsa", "kvm", "sve", "t01", "ours"] {
            assert!(is_on(name, &on), "{name}");
        }
        for name in ["sme", "precise", "fatal", "t02", "theirs"] {
            assert!(!is_on(name, &on), "{name}");
        }
    }
}
