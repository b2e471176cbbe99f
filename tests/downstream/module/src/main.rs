//! Uses a committed file, and so needs no compiler for cat. It was made by
//! `catc tests/downstream/module/sc.cat -o tests/downstream/module/src/sc.rs`.

mod sc;
#[path = "../../store_buffering.rs"]
mod store_buffering;

fn main() {
    store_buffering::report("module", sc::Sc);
}
