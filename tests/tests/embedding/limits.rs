//! Ending a search for `co` early.

use std::ops::ControlFlow;
use std::time::Duration;

use cat_runtime::execution::Error;
use cat_runtime::{Cancel, Execution, Model};

use crate::model;
use crate::shapes::store_buffering;

/// It has 20! coherence orders.
fn many_writes() -> Execution {
    let mut execution = Execution::new();
    (0..20).for_each(|thread| _ = execution.write(thread, "x", 1));
    execution
}

#[test]
fn a_search_ends_at_its_time_limit_and_the_next_starts_afresh() {
    // No part of an order shows that it will fail.
    let model = model("include \"cos.cat\"  ~empty (co \\ (co; co)) & (co; co; co)");
    let (mut evaluator, limit) = (model.evaluator(), Duration::from_millis(200));
    evaluator.timeout(limit);
    let outcome = evaluator.justifications(&many_writes(), |_| ControlFlow::Continue(()));
    let expected = Error::TimedOut(limit);
    assert_eq!(outcome.as_ref(), Err(&expected));
    assert_eq!(evaluator.decide(&many_writes()).unwrap_err(), expected);
    assert_eq!(evaluator.judge(&many_writes()).unwrap_err(), expected);
    assert!(evaluator.judge(&store_buffering(|_, _| {}).0).is_ok());
}

#[test]
fn a_search_ends_when_it_is_cancelled() {
    let (sc, switch) = (catc::load("sc").unwrap(), Cancel::new());
    let outcome = sc
        .evaluator()
        .cancel(&switch)
        .justifications(&many_writes(), |_| {
            switch.cancel();
            ControlFlow::Continue(())
        });
    assert_eq!(outcome, Err(Error::Cancelled));
}
