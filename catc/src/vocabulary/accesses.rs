//! The orders that an access can have, and the names that give it each.

use cat_litmus::Macros;

use super::{Language, Strength};

/// How an access is ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Plain,
    Relaxed,
    /// An acquire that may pass an earlier release, as `LDAPR` does. C's consume is ranked here.
    WeakAcquire,
    Acquire,
    Release,
    AcquireRelease,
    Full,
}

impl Order {
    pub fn cost(self) -> u32 {
        match self {
            Self::Plain => 0,
            Self::Relaxed => 1,
            Self::WeakAcquire => 2,
            Self::Acquire | Self::Release => 3,
            Self::AcquireRelease => 4,
            Self::Full => 5,
        }
    }

    pub fn strength(self) -> Strength {
        let pairs = match self {
            Self::Plain => return Strength::NONE,
            Self::Relaxed => Strength::NONE,
            Self::WeakAcquire => Strength::RR,
            Self::Acquire => Strength::ACQUIRE,
            Self::Release => Strength::RELEASE,
            Self::AcquireRelease => Strength::ACQUIRE_RELEASE,
            Self::Full => Strength::FULL,
        };
        pairs | Strength::MARKED
    }
}

/// Mnemonics or macros that take the same operands and differ only in their order.
type Family = Vec<(String, Order)>;

/// The family of a mnemonic in lower case, or of a macro's name. It is empty if there is none.
pub fn family_of(language: Language, name: &str, macros: Option<&Macros>) -> Family {
    let all = match language {
        Language::Kernel => kernel(name, macros),
        Language::AArch64 => aarch64(name),
        Language::Arm => arm(name),
        Language::RiscV => riscv(name),
        _ => Vec::new(),
    };
    let holds_it = |family: &Family| family.iter().any(|(member, _)| member == name);
    all.into_iter().find(holds_it).unwrap_or_default()
}

fn family(stem: &str, infixes: &[(&str, Order)], suffix: &str) -> Family {
    let member = |&(infix, order)| (format!("{stem}{infix}{suffix}"), order);
    infixes.iter().map(member).collect()
}

fn kernel(name: &str, macros: Option<&Macros>) -> Vec<Family> {
    use Order::*;
    let suffixes = [
        ("_relaxed", Relaxed),
        ("_acquire", Acquire),
        ("_release", Release),
    ];
    let stem = suffixes.iter().find_map(|it| name.strip_suffix(it.0));
    let stem = stem.unwrap_or(name);
    let defines = |name: &str| macros.is_some_and(|macros| macros.defines(name));
    let mut members = family(stem, &suffixes, "");
    // `atomic_read` is relaxed. An operation that has a `_relaxed` form is fully ordered without it.
    let is_access = stem.ends_with("_read") || stem.ends_with("_set");
    members.push((stem.to_owned(), if is_access { Relaxed } else { Full }));
    // The names that catc supplies itself are not in the file.
    if defines(name) {
        members.retain(|(member, _)| defines(member));
    } else if !stem.contains("atomic") && !stem.contains("cmpxchg") && stem == name {
        members.clear();
    }
    vec![members]
}

fn aarch64(name: &str) -> Vec<Family> {
    use Order::*;
    let updates = [
        ("", Relaxed),
        ("a", Acquire),
        ("l", Release),
        ("al", AcquireRelease),
    ];
    let operations = ["add", "clr", "eor", "set", "smax", "smin", "umax", "umin"];
    let mut all = Vec::new();
    for size in ["", "b", "h"].into_iter().filter(|it| name.ends_with(it)) {
        let loads = [("r", Relaxed), ("apr", WeakAcquire), ("ar", Acquire)];
        all.push(family("ld", &loads, size));
        all.push(family("st", &[("r", Relaxed), ("lr", Release)], size));
        all.push(family("ld", &[("xr", Relaxed), ("axr", Acquire)], size));
        all.push(family("st", &[("xr", Relaxed), ("lxr", Release)], size));
        all.extend(["swp", "cas", "casp"].map(|stem| family(stem, &updates, size)));
        for operation in operations {
            let stores = [("", Relaxed), ("l", Release)];
            all.push(family(&format!("ld{operation}"), &updates, size));
            all.push(family(&format!("st{operation}"), &stores, size));
        }
    }
    all.push(family("ld", &[("xp", Relaxed), ("axp", Acquire)], ""));
    all.push(family("st", &[("xp", Relaxed), ("lxp", Release)], ""));
    all
}

fn arm(name: &str) -> Vec<Family> {
    use Order::*;
    let suffix = if name.ends_with("ex") { "ex" } else { "" };
    vec![
        family("", &[("ldr", Relaxed), ("lda", Acquire)], suffix),
        family("", &[("str", Relaxed), ("stl", Release)], suffix),
    ]
}

fn riscv(name: &str) -> Vec<Family> {
    use Order::*;
    let both = if name.ends_with(".aqrl") {
        ".aqrl"
    } else {
        ".aq.rl"
    };
    let suffixes = [
        (both, AcquireRelease),
        (".aq", Acquire),
        (".rl", Release),
        ("", Relaxed),
    ];
    let stem = suffixes.iter().find_map(|it| name.strip_suffix(it.0));
    let stem = stem.unwrap_or(name);
    // The manual promises nothing for a lone `.rl` on a load, or a lone `.aq` on a store.
    let mut members = family(stem, &suffixes, "");
    members.retain(|&(_, order)| match order {
        Acquire => !stem.starts_with('s'),
        Release => !stem.starts_with('l'),
        _ => true,
    });
    vec![members]
}
