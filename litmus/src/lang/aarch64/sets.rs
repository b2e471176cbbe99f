//! The sets of events that AArch64 gives to a model.

use cat_runtime::predefined;

use crate::thread::Sets;

pub(super) const ACQUIRE: Sets = Sets::named("A");
pub(super) const ACQUIRE_PC: Sets = Sets::named("Q");
pub(super) const RELEASE: Sets = Sets::named("L");
pub(super) const NO_RETURN: Sets = Sets::named("NoRet");
pub(super) const NON_TEMPORAL: Sets = Sets::named("NT");
pub(super) const ISB: Sets = Sets::named("ISB");

/// The set of a barrier or cache operation, such as `dmb` with `ishld`.
pub(super) fn of_operation(mnemonic: &str, option: &str) -> Option<Sets> {
    let is_it = |name: &&str| {
        name.split_at_checked(mnemonic.len())
            .is_some_and(|(first, rest)| {
                first.eq_ignore_ascii_case(mnemonic)
                    && (rest.strip_prefix('.'))
                        .is_some_and(|rest| rest.eq_ignore_ascii_case(option))
            })
    };
    let mut names = predefined::all().iter().map(|row| row.name);
    Sets::find(names.find(is_it)?)
}
