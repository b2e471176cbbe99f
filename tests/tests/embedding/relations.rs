//! Reading back a relation that the model names.

use cat_runtime::execution::Error;
use cat_runtime::{EventId, Execution, Model};

use crate::model;
use crate::shapes::message_passing;

cat_macros::cat!(Rc11, file = "rc11");

fn pairs(model: &dyn Model, execution: &Execution, name: &str) -> Vec<(EventId, EventId)> {
    let relation = model.evaluator().relation(execution, name);
    relation.unwrap().iter().collect()
}

#[test]
fn a_relation_has_its_pairs_whether_or_not_the_execution_is_allowed() {
    for model in [&Rc11 as &dyn Model, &catc::load("rc11").unwrap()] {
        let (mut execution, [data, flag, seen, missed]) = message_passing(|_, _| {});
        assert_eq!(pairs(model, &execution, "sw"), []);
        assert!(!pairs(model, &execution, "hb").contains(&(data, missed)));
        execution.release(flag).acquire(seen);
        assert!(!model.judge(&execution).unwrap().is_allowed());
        assert_eq!(pairs(model, &execution, "sw"), [(flag, seen)]);
        assert_eq!(pairs(model, &execution, "fr"), [(missed, data)]);
        assert!(pairs(model, &execution, "hb").contains(&(data, missed)));
    }
}

#[test]
fn a_name_means_its_last_definition_with_every_round_of_its_recursion() {
    let model = model("let r = rf  let rec r = po | rf | r; r  irreflexive r");
    let (execution, [data, flag, seen, missed]) = message_passing(|_, _| {});
    let expected = [
        (0, missed),
        (data, flag),
        (data, seen),
        (data, missed),
        (flag, seen),
        (flag, missed),
        (seen, missed),
    ];
    assert_eq!(pairs(&model, &execution, "r"), expected);
}

#[test]
fn a_relation_that_has_no_value_is_refused() {
    let model = model("empty rf  include \"cos.cat\"  let unused = po; po  acyclic co | fr");
    let (execution, _) = message_passing(|_, _| {});
    let refusal = |name| model.evaluator().relation(&execution, name).unwrap_err();
    assert_eq!(refusal("unused"), Error::UnknownRelation("unused".into()));
    assert_eq!(refusal("fr"), Error::NotChosen("co".into()));
}
