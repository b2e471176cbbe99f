//! The accesses and fences that the search may use, spelt with the placeholders of [`super::syntax`].

use cat_runtime::Description;

use super::program::{Form, Layout};
use crate::vocabulary::{self, Language};

const KERNEL_ORDERS: &[&str] = &["_relaxed", "_acquire", "_release", ""];

/// Every access and fence of a language. Of those that do the same job, the plainest comes first.
pub fn instructions(language: Language, layout: Layout, model: &Description) -> Vec<Form> {
    let mut all = Vec::new();
    if layout != Layout::Scalars {
        for sizes in cell_accesses(language, layout) {
            let placed = sizes.into_iter().zip([(0, false), (1, false), (0, true)]);
            let spelt = placed.filter(|it| !it.0.is_empty());
            all.extend(spelt.map(|(it, (first_cell, is_wide))| Form {
                first_cell,
                is_wide,
                layout,
                ..form(it.to_owned())
            }));
        }
    } else {
        all.extend(accesses(language, model).into_iter().map(form));
    }
    let fences = vocabulary::fences(language, model).into_iter();
    all.extend(fences.map(|it| Form {
        fence: Some(it.clone()),
        ..form(it.text)
    }));
    all
}

/// The kernel's primitives that only repeat or combine its others. They are worth a search only
/// if two macro files disagree on them.
pub fn derived_primitives() -> Vec<Form> {
    let (once, orders): (&[&str], _) = (&[""], KERNEL_ORDERS);
    let all = [
        ("smp_store_mb(*{addr}, {val});", once),
        (
            "int r{out} = atomic_cmpxchg@({addr}, {hit}, {val});",
            orders,
        ),
        (
            "int r{out} = atomic_cmpxchg@({addr}, {miss}, {miss});",
            orders,
        ),
        ("int r{out} = atomic_fetch_add@({sum}, {addr});", orders),
        (
            "int r{out} = atomic_add_return@({sum}, {addr}) - {n};",
            orders,
        ),
        ("atomic_sub(0 - ({sum}), {addr});", once),
        (
            "int r{out} = atomic_fetch_sub@(0 - ({sum}), {addr});",
            orders,
        ),
        (
            "int r{out} = atomic_sub_return@(0 - ({sum}), {addr}) - {n};",
            orders,
        ),
        ("int r{out} = srcu_down_read({srcu});", once),
        ("srcu_up_read({srcu}, {copy});", once),
        ("synchronize_srcu_expedited({srcu});", once),
    ];
    let all = all
        .into_iter()
        .flat_map(|(it, choices)| spellings(it, choices));
    all.map(form).collect()
}

/// A load and a store: each of a variable's first cell, of its second, and of both if it can be spelt.
pub fn cell_accesses(language: Language, layout: Layout) -> Vec<[&'static str; 3]> {
    match (language, layout) {
        (Language::AArch64, Layout::Pairs) => vec![
            ["LDR W{out},[X{addr}]", "LDR W{out},[X{addr},#4]", ""],
            [
                "STR W{val},[X{addr}]",
                "STR W{val},[X{addr},#4]",
                "STILP W{val},W{val},[X{addr}]",
            ],
        ],
        (Language::AArch64, Layout::Bytes) => vec![
            [
                "LDRB W{out},[X{addr}]",
                "LDRB W{out},[X{addr},#1]",
                "LDRH W{out},[X{addr}]",
            ],
            [
                "STRB W{val},[X{addr}]",
                "STRB W{val},[X{addr},#1]",
                "STRH W{val},[X{addr}]",
            ],
        ],
        (Language::RiscV, Layout::Bytes) => vec![
            [
                "lbu x{out},0(x{addr})",
                "lbu x{out},1(x{addr})",
                "lhu x{out},0(x{addr})",
            ],
            [
                "sb x{val},0(x{addr})",
                "sb x{val},1(x{addr})",
                "sh x{val},0(x{addr})",
            ],
        ],
        _ => Vec::new(),
    }
}

fn accesses(language: Language, model: &Description) -> Vec<String> {
    let mut all = Vec::new();
    let mut add = |spelling: &str, choices: &[&str]| all.extend(spellings(spelling, choices));
    let once = &[""];
    match language {
        Language::Kernel => {
            let orders = KERNEL_ORDERS;
            add("int r{out} = READ_ONCE(*{addr});", once);
            add("WRITE_ONCE(*{addr}, {val});", once);
            add("int r{out} = smp_load_acquire({addr});", once);
            add("smp_store_release({addr}, {val});", once);
            add("int r{out} = *{addr};", once);
            add("*{addr} = {val};", once);
            add("int r{out} = xchg@({addr}, {val});", orders);
            // An alphabet drops those that neither model tells from the ones above.
            add("int r{out} = rcu_dereference(*{addr});", once);
            add("rcu_assign_pointer(*{addr}, {val});", once);
            add("int r{out} = atomic_read@({addr});", &["", "_acquire"]);
            add("atomic_set@({addr}, {val});", &["", "_release"]);
            add("int r{out} = atomic_xchg@({addr}, {val});", orders);
            add("int r{out} = cmpxchg@({addr}, {hit}, {val});", orders);
            add("int r{out} = cmpxchg@({addr}, {miss}, {miss});", orders);
            add("atomic_add({sum}, {addr});", once);
            add("spin_@({lock});", &["lock", "unlock"]);
            add("int r{@} = spin_trylock({lock});", &["zero"]);
            add("int r{@} = spin_is_locked({lock});", &["zero", "one"]);
            add("int r{out} = srcu_read_lock({srcu});", once);
            add("srcu_read_unlock({srcu}, {copy});", once);
            add("synchronize_srcu({srcu});", once);
        }
        Language::C11 => {
            let load = "int r{out} = atomic_load_explicit({addr}, memory_order_@);";
            add(load, &["relaxed", "consume", "acquire", "seq_cst"]);
            let store = "atomic_store_explicit({addr}, {val}, memory_order_@);";
            add(store, &["relaxed", "release", "seq_cst"]);
            add("int r{out} = *{addr};", once);
            add("*{addr} = {val};", once);
            add(
                "int r{out} = atomic_exchange_explicit({addr}, {val}, memory_order_@);",
                &["relaxed", "acquire", "release", "acq_rel", "seq_cst"],
            );
        }
        Language::Lisa => {
            let accesses = [
                ("R", "r[@] r{out} {addr}"),
                ("W", "w[@] {addr} {val}"),
                ("RMW", "rmw[@] r{out} {val} {addr}"),
            ];
            for (kind, spelling) in accesses {
                let lists = vocabulary::annotations(kind, model).into_iter();
                all.extend(lists.map(|it| spelling.replace('@', &it.tags.join(","))));
            }
        }
        Language::AArch64 => {
            let orders = &["", "A", "L", "AL"];
            add("@ W{out},[X{addr}]", &["LDR", "LDAPR", "LDAR"]);
            add("@ W{val},[X{addr}]", &["STR", "STLR"]);
            add(
                "LDR W{out},[X{addr}]\nCMP W{out},#1\nCSEL W{dep},WZR,WZR,EQ",
                once,
            );
            add("SWP@ W{val},W{out},[X{addr}]", orders);
            add(
                "LD@XR W{out},[X{addr}]\nST@XR W{zero},W{val},[X{addr}]",
                &[",", "A,", ",L", "A,L"],
            );
            add("STADD@ W{sum},[X{addr}]", &["", "L"]);
            add("MOV W{out},#{hit}\nCAS@ W{out},W{val},[X{addr}]", orders);
            add(
                "MOV W{out},W{same}\nMOV W{tmp},#{stored}\nCAS W{out},W{tmp},[X{addr}]",
                once,
            );
        }
        Language::Arm => {
            add("@ R{out},[R{addr}]", &["LDR", "LDA"]);
            add("@ R{val},[R{addr}]", &["STR", "STL"]);
            add(
                "LDREX R{out},[R{addr}]\nSTREX R{zero},R{val},[R{addr}]",
                once,
            );
        }
        Language::RiscV => {
            add("lw@ x{out},0(x{addr})", &["", ".aq"]);
            add("sw@ x{val},0(x{addr})", &["", ".rl"]);
            add("lr.w@ x{out},0(x{addr})", &["", ".aq", ".aq.rl"]);
            add(
                "amoswap.w@ x{out},x{val},(x{addr})",
                &["", ".aq", ".rl", ".aq.rl"],
            );
            add(
                "lr.w@ x{out},0(x{addr})\nsc.w@ x{zero},x{val},0(x{addr})",
                &[",", ".aq,", ",.rl", ".aq,.rl", ".aq.rl,.aq.rl"],
            );
        }
        Language::Ppc => {
            add("lwz r{out},0(r{addr})", once);
            add("stw r{val},0(r{addr})", once);
            add("lwarx r{out},r0,r{addr}\nstwcx. r{val},r0,r{addr}", once);
        }
        Language::X86 => {
            add("MOV {out},[{addr}]", once);
            add("MOV [{addr}],{val}", once);
            add("MOV {out},{val}\nXCHG [{addr}],{out}", once);
            add("ADD [{addr}],{sum}", once);
        }
        Language::X86_64 => {
            add("movl ({addr}),%e{out}", once);
            add("movl {val},({addr})", once);
            add("movl {val},%e{out}\nxchgl %e{out},({addr})", once);
            add("addl {sum},({addr})", once);
        }
    }
    all
}

/// A spelling for each choice. Each `@` takes one of the choice's words, which commas part.
fn spellings(spelling: &str, choices: &[&str]) -> Vec<String> {
    let filled = |choice: &&str| {
        choice.split(',').fold(spelling.to_owned(), |text, word| {
            text.replacen('@', word, 1)
        })
    };
    choices.iter().map(filled).collect()
}

fn form(spelling: String) -> Form {
    Form {
        spelling,
        ..Form::default()
    }
}
