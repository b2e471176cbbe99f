//! The false dependencies that a thread in assembly can be given.

use rustc_hash::FxHashSet;

use super::columns::Instruction;
use super::operands::{base, is_same, loaded, sets_flags, stored, words};
use super::{Dependency, Source};
use crate::advise::edit::Edit;
use crate::vocabulary::Language::*;
use crate::vocabulary::{add_zero, branch};

/// How many of the accesses after a read may be made to depend on it.
const MAX_DISTANCE: usize = 4;

pub fn find(source: &Source<'_>, thread: usize, code: &[Instruction<'_>]) -> Vec<Dependency> {
    let (language, spare) = (source.language, spare_register(source, code));
    let mut found = Vec::new();
    for (position, read) in code.iter().enumerate() {
        let Some(value) = loaded(language, read) else {
            continue;
        };
        let (earlier, later) = (&code[..position], &code[position + 1..]);
        let mut add = |access: &Instruction<'_>, at, ways: Vec<(&'static str, Option<String>)>| {
            let ways = ways.into_iter();
            let ways = ways.filter_map(|(name, text)| Some((name, Edit::insert(at, text?))));
            found.push(Dependency {
                read: read.range.clone(),
                access: access.range.clone(),
                ways: ways.collect(),
            });
        };
        // A comparison would spoil the flags that an earlier one has left for a branch.
        let may_branch = !matches!(language, Arm | Ppc) || !earlier.iter().any(sets_flags);
        if let Some(next) = later.iter().find(|it| it.is_access).filter(|_| may_branch) {
            let label = format!("LD{thread}{position:02}");
            let branch = branch(language, value, &label, spare.as_deref());
            let branch = branch.filter(|_| !source.text.contains(&label));
            add(next, later[0].range.start, vec![("a control", branch)]);
        }
        let overwrites = |it: &Instruction<'_>| {
            stored(language, it).is_none()
                && words(it.operands)
                    .next()
                    .is_some_and(|it| is_same(it, value))
        };
        let live = later
            .iter()
            .position(overwrites)
            .map_or(later.len(), |it| it + 1);
        for access in later[..live]
            .iter()
            .filter(|it| it.is_access)
            .take(MAX_DISTANCE)
        {
            let onto = |register: Option<&str>| {
                add_zero(language, value, spare.as_deref()?, [register?; 2])
            };
            let data = ("a data", onto(stored(language, access)));
            let address = ("an address", onto(base(language, access)));
            add(access, access.range.start, vec![data, address]);
        }
    }
    found
}

/// A register that the test never names. That of AArch64 lacks its letter.
fn spare_register(source: &Source<'_>, code: &[Instruction<'_>]) -> Option<String> {
    let (letters, numbers) = match source.language {
        AArch64 => (&["x", "w"][..], 9..29),
        Arm => (&["r"][..], 4..13),
        Ppc | Lisa => (&["r"][..], 9..31),
        RiscV => (&["x"][..], 18..32),
        _ => return None,
    };
    let text = source.text.to_ascii_lowercase();
    let used = Vec::from_iter(words(&text));
    let is_spare = |number: &u32| {
        let alias = match source.language {
            Arm if *number == 12 => Some("ip".to_owned()),
            RiscV if *number < 28 => Some(format!("s{}", number - 16)),
            RiscV => Some(format!("t{}", number - 25)),
            _ => None,
        };
        let mut names = letters
            .iter()
            .map(|letter| format!("{letter}{number}"))
            .chain(alias);
        names.all(|name| !used.contains(&name.as_str()))
    };
    // herd7 needs a register of its own for each symbolic one.
    let operands = code.iter().flat_map(|it| words(it.operands));
    let symbolic = FxHashSet::from_iter(operands.filter(|it| it.starts_with('%')));
    let spare = Vec::from_iter(numbers.filter(is_spare));
    let number = spare.first().filter(|_| spare.len() > symbolic.len())?;
    Some(match source.language {
        AArch64 => number.to_string(),
        Arm => format!("R{number}"),
        _ => format!("{}{number}", letters[0]),
    })
}
