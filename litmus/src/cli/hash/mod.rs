//! The `Hash=` line that herd7 prints for a C test, by which its tools tell that two logs are of
//! one test.
//!
//! It is the MD5 of three MD5s: of the initial state, the threads and the observed items, each in
//! a fixed spelling. A test with a form whose spelling is not known here gets no hash.

mod init;
mod threads;

use crate::Test;
use crate::test::layout::{Header, Sections};

/// The information lines that herd7 hashes too.
const HASHED_KEYS: [&str; 3] = ["CacheType", "MemoryType", "MT"];

/// The hash of a test that was read from the bytes `source`, if it is in C.
pub(super) fn hash(test: &Test, source: &[u8]) -> Option<String> {
    if test.architecture() != "C" {
        return None;
    }
    let header = Header::read(&test.text).ok()?;
    let is_hashed = |key: &str| HASHED_KEYS.iter().any(|it| it.eq_ignore_ascii_case(key));
    if header.info.iter().any(|(key, _)| is_hashed(key)) {
        return None;
    }
    let sections = Sections::find(&test.text, &header, true).ok()?;
    let parts = [
        init::spell(sections.init().text)?.into_bytes(),
        threads::spell(test, sections.program(), source)?,
        spell_items(test)?.into_bytes(),
    ];
    let digests = parts.map(|part| md5::compute(part).0);
    Some(format!("{:x}", md5::compute(digests.concat())))
}

/// The items of a state, in its order, and with no brackets round a location.
fn spell_items(test: &Test) -> Option<String> {
    let names = test.observed.printed.iter().map(|&item| {
        let name = &test.observed.items[item].name;
        let bare = name.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
        (!name.contains('%')).then_some(bare.unwrap_or(name))
    });
    Some(names.collect::<Option<Vec<_>>>()?.join("; "))
}

/// Cuts a text into words, numbers with their signs, and single other characters.
fn tokens(text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$' | '-');
    let (mut tokens, mut rest) = (Vec::with_capacity(32), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !in_word(c)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(word.max(first.len_utf8()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}
