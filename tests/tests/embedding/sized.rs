//! Accesses with a size.

use cat_runtime::execution::{Error, Method};
use cat_runtime::{Execution, Model};

use crate::shapes::allows;

/// One thread writes two bytes at once, and another reads these two at once.
fn reading(bytes: [u8; 2]) -> Execution {
    let mut x = Execution::new();
    let (write, read) = (
        x.sized_write(0, 0x100, &[1, 1]),
        x.sized_read(1, 0x100, &bytes),
    );
    for byte in read.clone().filter(|byte| bytes[byte - read.start] == 1) {
        x.sized_reads_from(&write, &(byte..byte + 1));
    }
    x.sized_reads_initial(&read);
    x
}

#[test]
fn an_access_does_not_tear_under_a_model_that_reads_si() {
    for name in ["aarch64", "riscv", "x86tso"] {
        let model = catc::load(name).unwrap();
        let found = [[0, 0], [0, 1], [1, 0], [1, 1]].map(|it| allows(&model, &reading(it)));
        assert_eq!(found, [true, false, false, true], "{name}");
    }
}

#[test]
fn the_bytes_of_an_access_are_not_in_program_order() {
    assert!(allows(&catc::load("sc").unwrap(), &reading([1, 0])));
}

#[test]
fn a_read_takes_each_byte_from_the_first_write_given() {
    let mut x = Execution::new();
    let wide = x.sized_write(0, 8, &0x0101_u16.to_le_bytes());
    let narrow = x.sized_write(0, 9, &[2]);
    let read = x.sized_read(0, 8, &[1, 2, 0, 0]);
    x.sized_reads_from(&narrow, &read)
        .sized_reads_from(&wide, &read)
        .sized_reads_initial(&read);
    let sources: Vec<_> = read.map(|it| x.get(it).unwrap().source.unwrap()).collect();
    assert_eq!(
        sources,
        [
            wide.start,
            narrow.start,
            x.initial_write(10),
            x.initial_write(11)
        ]
    );
    assert!(allows(&catc::load("aarch64").unwrap(), &x));
}

#[test]
fn an_access_that_is_taken_back_leaves_nothing() {
    let (model, mut x) = (catc::load("x86tso").unwrap(), reading([1, 0]));
    x.pop();
    assert!(allows(&model, &x));
    let (initial, read) = (x.initial_write(0x101), x.read(2, 0x101, 0));
    x.reads_from(initial, read);
    assert!(allows(&model, &x));
}

#[test]
fn the_sparse_checker_refuses_wide_accesses() {
    let model = catc::load("x86tso").unwrap();
    let verdict = model
        .evaluator()
        .method(Method::Sparse)
        .judge(&reading([1, 0]));
    assert!(
        matches!(verdict, Err(Error::NotSparse { .. })),
        "{verdict:?}"
    );
}
