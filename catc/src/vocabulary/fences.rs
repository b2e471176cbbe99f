//! The fences of each language.

use cat_runtime::Description;

use super::{Language, Strength, annotations, macros};

const COMPILER_COST: u32 = 1;
const PIPELINE_COST: u32 = 3;
/// A fence that orders some kinds of pair costs this, and one for each kind.
const PARTIAL_COST: u32 = 2;
/// What the cheapest of those costs.
pub(super) const LEAST_COST: u32 = PARTIAL_COST + 1;
const BESIDE_COST: u32 = 6;
const UNKNOWN_COST: u32 = 7;
const FULL_COST: u32 = 8;
/// What a `DSB` costs above its `DMB`.
const COMPLETION_COST: u32 = 8;
const GRACE_PERIOD_COST: u32 = 20;

/// A fence that a test can hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fence {
    /// The statement or instruction, as herd7 7.58 takes it.
    pub text: String,
    pub cost: u32,
    /// The predefined set that holds it, such as `DMB.ISH`, unless tags tell it apart.
    pub set: Option<String>,
    /// None if only the model knows what it does.
    pub strength: Option<Strength>,
    pub role: Role,
}

/// Whether a fence works alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Barrier,
    /// It starts a read-side critical section, which another fence must end.
    OpensSection,
    ClosesSection,
    /// It waits for the read-side critical sections that have begun.
    GracePeriod,
}

/// Every fence of the language, cheapest first. The model's macro file gives the kernel's, and
/// its bell file gives LISA's.
pub fn fences(language: Language, model: &Description) -> Vec<Fence> {
    let mut fences = match language {
        Language::Kernel => kernel(model),
        Language::C11 => c11(),
        Language::AArch64 => aarch64(),
        Language::Arm => arm(),
        Language::RiscV => riscv(),
        Language::X86 => x86(str::to_owned),
        Language::X86_64 => x86(str::to_ascii_lowercase),
        Language::Ppc => ppc(),
        Language::Lisa => lisa(model),
    };
    fences.sort_by_key(|fence| fence.cost);
    fences
}

impl Fence {
    fn new(text: &str, strength: Strength) -> Self {
        let ordering = match strength.pairs() {
            0 if strength.covers(Strength::PIPELINE) => PIPELINE_COST,
            0 if strength.covers(Strength::BESIDE) => BESIDE_COST,
            0 => COMPILER_COST,
            4 => FULL_COST,
            pairs => PARTIAL_COST + pairs,
        };
        let completion = u32::from(strength.covers(Strength::COMPLETION)) * COMPLETION_COST;
        Self {
            strength: Some(strength),
            ..Self::unknown(text, ordering + completion)
        }
    }

    pub(super) fn unknown(text: &str, cost: u32) -> Self {
        Self {
            text: text.to_owned(),
            cost,
            set: None,
            strength: None,
            role: Role::Barrier,
        }
    }

    fn in_set(self, set: &str) -> Self {
        let set = Some(set.to_owned());
        Self { set, ..self }
    }

    /// An instruction whose set bears its name, as `DMB.ST` does that of `DMB ST`.
    fn named(text: &str, strength: Strength) -> Self {
        Self::new(text, strength).in_set(&text.to_ascii_uppercase().replace(' ', "."))
    }
}

fn kernel(model: &Description) -> Vec<Fence> {
    let fence = |name: &str| {
        let text = &format!("{name}();");
        let known = |strength| Fence::new(text, strength | Strength::MARKED);
        let of_rcu = |role, cost| Fence {
            role,
            ..Fence::unknown(text, cost)
        };
        match name {
            "barrier" => known(Strength::NONE),
            "smp_rmb" => known(Strength::RR),
            "smp_wmb" => known(Strength::WW),
            "smp_mb" => known(Strength::FULL | Strength::BESIDE),
            "rcu_read_lock" => of_rcu(Role::OpensSection, COMPILER_COST),
            "rcu_read_unlock" => of_rcu(Role::ClosesSection, COMPILER_COST),
            "synchronize_rcu" => of_rcu(Role::GracePeriod, GRACE_PERIOD_COST),
            "synchronize_rcu_expedited" => of_rcu(Role::GracePeriod, GRACE_PERIOD_COST + 1),
            _ if name.starts_with("smp_mb__") => Fence::new(text, Strength::BESIDE),
            _ => Fence::unknown(text, UNKNOWN_COST),
        }
    };
    let macros = macros(model);
    let names = macros.iter().flat_map(|macros| macros.bare_statements());
    names.map(fence).collect()
}

fn c11() -> Vec<Fence> {
    let fence = |(order, set, strength)| {
        let text = format!("atomic_thread_fence(memory_order_{order});");
        Fence::new(&text, strength).in_set(set)
    };
    let orders = [
        ("acquire", "ACQ", Strength::ACQUIRE),
        ("release", "REL", Strength::RELEASE),
        ("acq_rel", "ACQ_REL", Strength::ACQUIRE_RELEASE),
        ("seq_cst", "SC", Strength::FULL),
    ];
    orders.map(fence).into()
}

fn aarch64() -> Vec<Fence> {
    let outer = Strength::INNER | Strength::OUTER;
    let domains = [
        ("ISH", Strength::INNER),
        ("", outer | Strength::SYSTEM),
        ("OSH", outer),
        ("NSH", Strength::NONE),
    ];
    let kinds = [
        ("ST", Strength::WW),
        ("LD", Strength::ACQUIRE),
        ("", Strength::FULL),
    ];
    let mut fences = vec![Fence::named("ISB", Strength::PIPELINE)];
    for (mnemonic, wait) in [("DMB", Strength::NONE), ("DSB", Strength::COMPLETION)] {
        for (domain, reach) in domains {
            for (kind, pairs) in kinds {
                let option = format!("{domain}{kind}");
                let option = if option.is_empty() { "SY" } else { &option };
                let mut fence = Fence::named(&format!("{mnemonic} {option}"), pairs | reach | wait);
                // Threads share the inner domain, so that is the one to prefer.
                fence.cost += u32::from(domain != "ISH");
                fences.push(fence);
            }
        }
    }
    fences
}

fn arm() -> Vec<Fence> {
    let system = Strength::SYSTEM;
    let mut whole = Fence::named("DMB", Strength::FULL | system);
    whole.cost += 1;
    vec![
        Fence::named("ISB", Strength::PIPELINE),
        Fence::named("DMB ST", Strength::WW | system),
        Fence::named("DMB ISH", Strength::FULL),
        whole,
        Fence::named("DSB ST", Strength::WW | system | Strength::COMPLETION),
        Fence::named("DSB", Strength::FULL | system | Strength::COMPLETION),
    ]
}

fn riscv() -> Vec<Fence> {
    let pairs = [
        ('r', 'r', Strength::RR),
        ('r', 'w', Strength::RW),
        ('w', 'r', Strength::WR),
        ('w', 'w', Strength::WW),
    ];
    let mut fences = Vec::new();
    for before in ["r", "w", "rw"] {
        for after in ["r", "w", "rw"] {
            let strength = (pairs.iter())
                .filter(|&&(first, second, _)| before.contains(first) && after.contains(second))
                .fold(Strength::NONE, |all, pair| all | pair.2);
            let fence = Fence::new(&format!("fence {before},{after}"), strength);
            fences.push(fence.in_set(&format!("Fence.{before}.{after}")));
        }
    }
    fences.push(Fence::new("fence.i", Strength::PIPELINE).in_set("Fence.i"));
    fences.push(Fence::new("fence.tso", Strength::ACQUIRE_RELEASE).in_set("Fence.tso"));
    fences
}

fn x86(spell: fn(&str) -> String) -> Vec<Fence> {
    vec![
        Fence::named(&spell("LFENCE"), Strength::RR),
        Fence::named(&spell("SFENCE"), Strength::WW),
        Fence::named(&spell("MFENCE"), Strength::FULL),
    ]
}

fn ppc() -> Vec<Fence> {
    vec![
        Fence::named("isync", Strength::PIPELINE),
        Fence::named("eieio", Strength::WW),
        Fence::named("lwsync", Strength::ACQUIRE_RELEASE),
        Fence::named("sync", Strength::FULL),
    ]
}

fn lisa(model: &Description) -> Vec<Fence> {
    let fence = |annotation: super::Annotation| {
        let text = format!("f[{}]", annotation.tags.join(","));
        Fence {
            strength: annotation.strength,
            ..Fence::unknown(&text, LEAST_COST + annotation.cost())
        }
    };
    annotations("F", model).into_iter().map(fence).collect()
}
