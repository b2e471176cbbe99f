//! The marked sets that hold, or stand for, what a caller leaves unsaid.

/// In C, the accesses that have a memory order.
pub const ATOMIC: &str = "A";
/// The weakest memory order.
pub const RELAXED: &str = "RLX";
/// The memory order of C's full fence.
pub const SEQUENTIAL: &str = "SC";
/// The memory orders that a fence can have, strongest first.
pub const FENCE_ORDERS: [&[&str]; 3] = [&[SEQUENTIAL], &["ACQ_REL"], &["ACQ", "REL"]];
/// The default type of memory on x86.
pub const WRITE_BACK: &str = "WB";
/// The other types.
pub const OTHER_MEMORY: [&str; 3] = ["WC", "WT", "UC"];
/// The register reads that give an access its address.
pub const ADDRESS_OPERANDS: &str = "ADDR";
/// The register reads that give a store its value.
pub const DATA_OPERANDS: &str = "DATA";

#[test]
fn each_is_a_set_of_the_table() {
    let single = [ATOMIC, RELAXED, WRITE_BACK, ADDRESS_OPERANDS, DATA_OPERANDS];
    for name in [&single[..], &OTHER_MEMORY, &FENCE_ORDERS.concat()].concat() {
        let kind = super::find(name).map(|entry| entry.kind);
        assert_eq!(kind, Some(super::Kind::Set), "{name}");
    }
}
