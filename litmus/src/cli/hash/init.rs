//! Spells an initial state for the hash, as in `0:r1=x; int *p=y; x=1`.

use cat_text::sort::sort;

use super::{is_name, tokens};

/// What an entry sets. Registers sort before memory.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target<'t> {
    Register(usize, &'t str),
    Memory(&'t str),
}

/// The entries, sorted. Types and numbers stay as they were written.
pub(super) fn spell(text: &str) -> Option<String> {
    let tokens = tokens(text);
    let entries = tokens.split(|&it| it == ";").filter(|it| !it.is_empty());
    let mut entries = entries.map(entry).collect::<Option<Vec<_>>>()?;
    sort(&mut entries);
    if entries.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return None;
    }
    let texts: Vec<_> = entries.into_iter().map(|(_, text)| text).collect();
    Some(texts.join("; "))
}

fn entry<'t>(tokens: &[&'t str]) -> Option<(Target<'t>, String)> {
    let mut sides = tokens.splitn(2, |&token| token == "=");
    let (before, target) = match *sides.next()? {
        // An array's elements are no part of the hash.
        [kind, name, "[", length, "]"] => {
            let length: usize = length.parse().ok()?;
            return Some((Target::Memory(name), format!("{kind} {name}[{length}]")));
        }
        [ref before @ .., thread, ":", name] => {
            let thread = thread.strip_prefix('P').unwrap_or(thread).parse().ok()?;
            (before, Target::Register(thread, name))
        }
        [ref before @ .., "[", name, "]"] | [ref before @ .., name] if is_name(name) => {
            (before, Target::Memory(name))
        }
        _ => return None,
    };
    let kind = match *before {
        [] => String::new(),
        ["*"] => "*".to_owned(),
        [kind] if is_name(kind) => format!("{kind} "),
        [kind, "*"] if is_name(kind) => format!("{kind} *"),
        ["_Atomic", kind] => format!("_Atomic {kind} "),
        _ => return None,
    };
    let value = match *sides.next().unwrap_or(&["0"]) {
        [value] | ["&", value] | ["ATOMIC_INIT", "(", value, ")"] => value.to_owned(),
        [array, "[", index, "]"] | ["&", array, "[", index, "]"] => match index.parse().ok()? {
            0usize => array.to_owned(),
            index => format!("{array}+{index}"),
        },
        _ => return None,
    };
    let text = match target {
        Target::Register(thread, name) => format!("{kind}{thread}:{name}={value}"),
        Target::Memory(name) => format!("{kind}{name}={value}"),
    };
    Some((target, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_sorted_and_respelt() {
        let text = "y = 0x10; int a[2]={1,2}; int * p = &y; P1:r0=a[1]; atomic_t v=ATOMIC_INIT(-1)";
        let spelt = "1:r0=a+1; int a[2]; int *p=y; atomic_t v=-1; y=0x10";
        assert_eq!(spell(text).unwrap(), spelt);
    }

    #[test]
    fn what_herd7_does_not_read_has_no_spelling() {
        for text in ["unsigned int x", "int x; x=1", "int **p", "%r=1", "p=x+4"] {
            assert_eq!(spell(text), None, "{text}");
        }
    }
}
