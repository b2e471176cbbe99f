//! The macros that a test may use although its macro file lacks them. They are built from those
//! that the file has, and their variables are their own.

use std::borrow::Cow;
use std::fmt::Write;
use std::sync::LazyLock;

use super::macros::Macros;
use super::parse::Origin;

const PLAIN: &str = "
    assert(C) { __assert(C); }
    BUG_ON(C) { __assert(!C); }
    BUG() { __assert(0); }
    WARN_ON(C) ({ int holds = C != 0; __assert(!holds); holds; })
    WARN_ON_ONCE(C) WARN_ON(C)
    likely(C) C != 0
    unlikely(C) C != 0
    __builtin_expect(V, EXPECTED) V
    ARRAY_SIZE(A) sizeof(A) / sizeof(A[0])
    ATOMIC_INIT(V) V
    ATOMIC64_INIT(V) V
    ATOMIC_LONG_INIT(V) V
    ATOMIC_VAR_INIT(V) V
    __SPIN_LOCK_UNLOCKED(NAME) 0
    atomic_init(P, V) { *P = V; }
    atomic_flag_test_and_set_explicit(P, ORDER) atomic_exchange_explicit(P, 1, ORDER)
    atomic_flag_test_and_set(P) atomic_exchange_explicit(P, 1, memory_order_seq_cst)
    atomic_flag_clear_explicit(P, ORDER) { atomic_store_explicit(P, 0, ORDER); }
    atomic_flag_clear(P) { atomic_store_explicit(P, 0, memory_order_seq_cst); }
    atomic_signal_fence(ORDER) {}
    cpu_relax() { barrier(); }
    __nothing() {}
    smp_acquire__after_ctrl_dep() { smp_rmb(); }
    rcu_access_pointer(X) READ_ONCE(X)
    RCU_INIT_POINTER(X, V) { WRITE_ONCE(X, V); }
    atomic_inc_not_zero(P) atomic_add_unless(P, 1, 0)
    atomic_cond_read_acquire(P, C) smp_cond_load_acquire(P, C)
    atomic_cond_read_relaxed(P, C) smp_cond_load_relaxed(P, C)
";

static BUILT_IN: LazyLock<Macros> = LazyLock::new(|| {
    // Writing to a `String` cannot fail.
    let mut text = PLAIN.to_owned();
    for family in ["", "atomic_"] {
        for order in ["", "_acquire", "_release", "_relaxed"] {
            let _ = writeln!(
                text,
                "{family}try_cmpxchg{order}(P, EXPECTED, NEW) ({{
                    __auto_type expected = EXPECTED;
                    __auto_type wanted = *expected;
                    __auto_type next = NEW;
                    __auto_type seen = {family}cmpxchg{order}(P, wanted, next);
                    if (seen != wanted) *expected = seen;
                    seen == wanted;
                }})"
            );
        }
    }
    for (order, load) in [
        ("acquire", "smp_load_acquire(at)"),
        ("relaxed", "READ_ONCE(*at)"),
    ] {
        let _ = writeln!(
            text,
            "smp_cond_load_{order}(P, C) ({{
                __auto_type at = P;
                typeof(*at) VAL;
                do VAL = {load}; while (!C);
                VAL;
            }})"
        );
    }
    Macros::read("built in", &text, Origin::BuiltIn).expect("the built-in macros are well formed")
});

/// The file in which to look for a macro, and its name there.
pub(super) fn definer<'m, 'n>(
    name: &'n str,
    file: Option<&'m Macros>,
) -> (&'m Macros, Cow<'n, str>) {
    let definer = |name: &str| file.filter(|file| file.defines(name));
    if let Some(file) = definer(name) {
        return (file, name.into());
    }
    // An operation has the width of its object, so one macro serves all widths.
    let operation = name
        .strip_prefix("atomic64_")
        .or_else(|| name.strip_prefix("atomic_long_"));
    let name = match operation {
        Some(operation) => format!("atomic_{operation}").into(),
        None if name == "cpu_relax" && definer("barrier").is_none() => "__nothing".into(),
        None => Cow::Borrowed(name),
    };
    (definer(&name).unwrap_or_else(|| &BUILT_IN), name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_macro_parses() {
        assert_eq!(BUILT_IN.check(), Ok(()));
        assert!(BUILT_IN.defines("atomic_try_cmpxchg_relaxed"));
    }
}
