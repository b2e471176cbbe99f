//! How each language spells registers, constants and dependencies.
//!
//! A spelling has a line for each instruction, and placeholders in braces:
//!
//! | Placeholder | Stands for |
//! |---|---|
//! | `addr`; `lock`, `srcu` | The address of a variable; of a spinlock, of an `srcu_struct` |
//! | `val`, `sum` | An operand that is stored, or added to memory |
//! | `copy` | An operand that is stored: the very value of the load that it depends on |
//! | `same`, `stored` | An operand that equals the value read; the number that such a form stores |
//! | `out` | A register that gets the value read |
//! | `dep` | The register on which later instructions depend, if that is not `out` |
//! | `zero`, `one` | A register that ends with that value |
//! | `hit`, `miss` | The value read, as a number; another number |
//! | `tmp`, `new` | A scratch register; one that holds an operand |
//! | `src`, `n`, `label` | The register that is depended on, a number, and a new label |

use crate::vocabulary::{Language, add_zero, branch};

/// The lines that prepare an operand, and how an instruction then names it.
type Operand = (&'static str, &'static str);

pub struct Syntax {
    /// The registers, as placeholders name them.
    pub registers: Vec<String>,
    /// What comes before a register's name in the initial state and the condition.
    pub prefix: &'static str,
    /// Whether an address is in a register from the start.
    pub has_address_registers: bool,
    pub constant: Operand,
    pub dependent_value: Option<Operand>,
    pub dependent_address: Option<(String, &'static str)>,
    /// The lines of a branch on `src`, which holds `n`, and those that end its thread.
    pub branch: (String, &'static str),
}

pub fn syntax(language: Language) -> Syntax {
    let numbers = |range: std::ops::Range<u8>| range.map(|it| it.to_string()).collect();
    let names = |names: &str| names.split(' ').map(str::to_owned).collect();
    let jump = |value| {
        (
            branch(language, value, "{label}", Some("r{tmp}")).unwrap_or_default(),
            "",
        )
    };
    let offset = |value, spare, ends| Some((add_zero(language, value, spare, ends)?, "{new}"));
    match language {
        Language::Kernel | Language::C11 => Syntax {
            registers: numbers(0..64),
            prefix: "r",
            has_address_registers: false,
            constant: ("", "{n}"),
            dependent_value: Some(("", "(r{src} ^ r{src}) + {n}")),
            dependent_address: Some(("".to_owned(), "({addr} + (r{src} ^ r{src}))")),
            branch: ("if (r{src} == {n}) {".to_owned(), "}"),
        },
        Language::Lisa => Syntax {
            registers: numbers(0..64),
            prefix: "r",
            has_address_registers: false,
            constant: ("", "{n}"),
            dependent_value: Some((
                "mov r{new} (xor r{src} r{src})\nmov r{new} (add r{new} {n})",
                "r{new}",
            )),
            dependent_address: Some(("mov r{new} (xor r{src} r{src})".to_owned(), "{addr}+r{new}")),
            branch: jump("r{src}"),
        },
        Language::AArch64 => Syntax {
            registers: numbers(0..29),
            prefix: "X",
            has_address_registers: true,
            constant: ("MOV W{new},#{n}", "{new}"),
            dependent_value: Some(("EOR W{new},W{src},W{src}\nADD W{new},W{new},#{n}", "{new}")),
            dependent_address: offset("W{src}", "{new}", ["X{addr}", "X{new}"]),
            branch: jump("W{src}"),
        },
        Language::Arm => Syntax {
            registers: numbers(0..13),
            prefix: "R",
            has_address_registers: true,
            constant: ("MOV R{new},#{n}", "{new}"),
            dependent_value: Some(("EOR R{new},R{src},R{src}\nADD R{new},R{new},#{n}", "{new}")),
            dependent_address: offset("R{src}", "R{new}", ["R{addr}", "R{new}"]),
            branch: jump("R{src}"),
        },
        Language::RiscV => Syntax {
            registers: numbers(5..32),
            prefix: "x",
            has_address_registers: true,
            constant: ("li x{new},{n}", "{new}"),
            dependent_value: Some(("xor x{new},x{src},x{src}\nori x{new},x{new},{n}", "{new}")),
            dependent_address: offset("x{src}", "x{new}", ["x{addr}", "x{new}"]),
            branch: jump("x{src}"),
        },
        Language::Ppc => Syntax {
            registers: numbers(1..32),
            prefix: "r",
            has_address_registers: true,
            constant: ("li r{new},{n}", "{new}"),
            dependent_value: Some(("xor r{new},r{src},r{src}\naddi r{new},r{new},{n}", "{new}")),
            dependent_address: offset("r{src}", "r{new}", ["r{addr}", "r{new}"]),
            branch: jump("r{src}"),
        },
        Language::X86 => Syntax {
            registers: names("EAX EBX ECX EDX ESI EDI"),
            prefix: "",
            has_address_registers: false,
            constant: ("", "${n}"),
            dependent_value: Some(("MOV {new},{src}\nXOR {new},{new}\nADD {new},${n}", "{new}")),
            dependent_address: None,
            branch: ("CMP {src},${n}\nJE {label}\n{label}:".to_owned(), ""),
        },
        Language::X86_64 => Syntax {
            registers: names("ax bx cx dx si di"),
            prefix: "r",
            has_address_registers: false,
            constant: ("", "${n}"),
            dependent_value: Some((
                "movl %e{src},%e{new}\nxorl %e{new},%e{new}\naddl ${n},%e{new}",
                "%e{new}",
            )),
            dependent_address: None,
            branch: ("cmpl ${n},%e{src}\nje {label}\n{label}:".to_owned(), ""),
        },
    }
}
