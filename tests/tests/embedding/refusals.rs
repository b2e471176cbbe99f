//! An execution that is ill-formed, or does not fit the model, is an error and not a verdict.

use cat_runtime::execution::{Chosen, Error, MAX_EVENTS, MAX_SPARSE_EVENTS, Method};
use cat_runtime::{EventId, Execution, Model};

use crate::model;

const INITIAL: EventId = 0;
const READ: EventId = 1;
const WRITE: EventId = 2;
const ELSEWHERE: EventId = 4;

/// The error for a small execution, whose read has no source yet, after `edit`.
fn refusal(model: &impl Model, edit: impl FnOnce(&mut Execution) -> &mut Execution) -> Error {
    let mut execution = Execution::new();
    let events = [
        execution.read(0, "x", 0),
        execution.write(0, "x", 1),
        execution.write(1, "y", 0),
    ];
    assert_eq!(events, [READ, WRITE, ELSEWHERE]);
    model.judge(edit(&mut execution)).unwrap_err()
}

#[test]
fn each_read_needs_one_source_that_fits() {
    let sc = catc::load("sc").unwrap();
    let (read, write) = (READ, WRITE);
    assert_eq!(refusal(&sc, |x| x), Error::NoSource(READ));
    assert_eq!(
        refusal(&sc, |x| x.reads_from(ELSEWHERE, READ)),
        Error::OtherLocation {
            read,
            write: ELSEWHERE
        }
    );
    assert_eq!(
        refusal(&sc, |x| x.reads_from(WRITE, READ)),
        Error::OtherValue { read, write }
    );
    assert_eq!(
        refusal(&sc, |x| x.reads_from(READ, INITIAL)),
        Error::NotARead(INITIAL)
    );
    assert_eq!(
        refusal(&sc, |x| x.reads_from(READ, READ)),
        Error::NotAWrite(READ)
    );
    assert_eq!(
        refusal(&sc, |x| x.reads_from(INITIAL, READ).reads_from(WRITE, READ)),
        Error::SeveralSources(READ)
    );
    let own = refusal(&sc, |x| {
        let write = x.write(0, "x", 0);
        x.rmw(READ, write).reads_from(write, READ)
    });
    assert_eq!(own, Error::OwnSource(READ));
}

#[test]
fn pairs_and_final_writes_must_fit() {
    let sc = catc::load("sc").unwrap();
    let refusal = |edit: fn(&mut Execution) -> &mut Execution| {
        refusal(&sc, |x| edit(x.reads_from(INITIAL, READ)))
    };
    assert_eq!(
        refusal(|x| x.rmw(READ, INITIAL)),
        Error::NotInOrder {
            read: READ,
            write: INITIAL
        }
    );
    assert_eq!(refusal(|x| x.final_write(READ)), Error::NotAWrite(READ));
    assert_eq!(
        refusal(|x| x.final_write(INITIAL).final_write(WRITE)),
        Error::SeveralFinalWrites(INITIAL, WRITE)
    );
    let foreign: [fn(&mut Execution) -> &mut Execution; 8] = [
        |x| x.reads_from(9, READ),
        |x| x.exclusive_pair(READ, 9),
        |x| x.final_write(9),
        |x| x.tag(9, ["a"]),
        |x| x.include("X", [9]),
        |x| x.addr(READ, 9),
        |x| x.fix_order("co", [INITIAL, 9]),
        |x| x.fix("co", Chosen::Pair(INITIAL, 9)),
    ];
    assert_eq!(foreign.map(refusal), [const { Error::UnknownEvent(9) }; 8]);
}

#[test]
fn names_must_be_the_models() {
    let hsa = catc::load("hsa").unwrap();
    let message = |edit: fn(&mut Execution) -> &mut Execution| {
        refusal(&hsa, |x| edit(x.reads_from(INITIAL, READ))).to_string()
    };
    assert_eq!(
        message(|x| x.tag(READ, ["acquire"])),
        "the model declares no tag `acquire`"
    );
    assert_eq!(
        message(|x| x.scope("cta", [0])),
        "the model declares no scope `cta`"
    );
    assert_eq!(
        message(|x| x.region("x", "local")),
        "the model declares no region `local`"
    );
    assert_eq!(
        message(|x| x.fix_order("mo", [])),
        "the model has no `with` variable `mo`"
    );
    assert_eq!(
        message(|x| x.fix_order("co#0", [])),
        "the model has no `with` variable `co#0`"
    );
    assert_eq!(
        message(|x| x.fix("co", Chosen::Other)),
        "`co` must be fixed to one relation, set, event or pair"
    );
    assert_eq!(
        message(|x| x.relate("co", [])),
        "`co` must be given with `fix`"
    );
    assert_eq!(
        message(|x| x.relate("rf", [])),
        "`rf` must be given with `reads_from`"
    );
    assert_eq!(
        message(|x| x.include("po", [])),
        "`po` must be given with `relate`"
    );
    assert_eq!(
        message(|x| x.include("Atomic", [])),
        "`Atomic` must be given with `tag`"
    );
    assert_eq!(
        message(|x| x
            .scope("wg", [0, 1])
            .scope("agent", [0])
            .scope("agent", [1])),
        "two instances of the scope `agent` share a thread, or a narrower scope"
    );
    assert!(
        matches!(
            refusal(&hsa, |x| x.reads_from(INITIAL, READ)),
            Error::Model(_)
        ),
        "no scope is given"
    );
}

#[test]
fn a_repeated_variable_needs_its_number() {
    let twice = model("with S from {po, rf}  with S from {po, rf}");
    let error = refusal(&twice, |x| x.reads_from(INITIAL, READ).fix_order("S", []));
    assert_eq!(error, Error::AmbiguousVariable("S".to_owned()));
}

#[test]
fn a_failed_assertion_is_an_error() {
    let error = refusal(&model("assert empty R as no-reads"), |x| {
        x.reads_from(INITIAL, READ)
    });
    assert!(error.to_string().starts_with("test.cat:1:1: "), "{error}");
}

#[test]
fn an_absurd_trace_is_refused() {
    let mut execution = Execution::new();
    (0..=MAX_EVENTS).for_each(|thread| _ = execution.fence(thread));
    let sc = catc::load("sc").unwrap();
    assert_eq!(
        sc.evaluator().method(Method::Matrices).judge(&execution),
        Err(Error::TooManyEvents(MAX_EVENTS + 1))
    );
    (MAX_EVENTS..MAX_SPARSE_EVENTS).for_each(|_| _ = execution.fence(0));
    assert_eq!(
        sc.judge(&execution),
        Err(Error::TooLong(MAX_SPARSE_EVENTS + 1))
    );
}
