//! Recognises, in the shared sections, the features of herd7 that catc lacks.

use crate::error::Error;
use crate::text::Piece;

/// Whether a name that is not a general register's is that of a vector or floating-point one.
pub(super) fn is_vector_register(name: &str) -> bool {
    const FAMILIES: [&str; 15] = [
        "v", "q", "d", "s", "h", "b", "z", "p", "f", "ft", "fs", "fa", "xmm", "ymm", "zmm",
    ];
    let number = name.find(|c: char| c.is_ascii_digit());
    number.is_some_and(|at| {
        FAMILIES
            .iter()
            .any(|family| name[..at].eq_ignore_ascii_case(family))
    })
}

/// Refuses a `MemoryType=` line that gives a location any but the usual type, write-back.
pub(super) fn refuse_memory_types(types: Piece<'_>) -> Result<(), Error> {
    let mut entries = types
        .text
        .split([',', ' '])
        .filter(|entry| !entry.is_empty());
    if entries.all(|entry| entry.ends_with(":WB")) {
        return Ok(());
    }
    Err(Error::lacking("this line", "memory types other than WB").at(types.span()))
}
