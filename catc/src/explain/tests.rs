//! The re-check must be able to fail, so it is given evidence that has been tampered with.

use cat_litmus::{Assumption, Options, Test};

use super::derivation::Edge;
use super::recheck::recheck;
use super::{Evidence, Query, Target, WrittenModel};
use crate::Config;

const STORE_BUFFERING: &str = "LISA SB
{ }
P0       | P1       ;
w[] x 1  | w[] y 1  ;
r[] r0 y | r[] r0 x ;
exists (0:r0=0 /\\ 1:r0=0)";

/// What the re-check says of the evidence against `check`, once `tamper` has changed it.
fn rechecked(check: &str, tamper: impl Fn(&mut Evidence)) -> Result<(), String> {
    let model = format!("include \"cos.cat\"\nlet order = po | fr\n{check}");
    let config = Config::new()
        .source("m.cat", &model)
        .for_model("m.cat".as_ref());
    let written = &WrittenModel::new(config.unwrap()).unwrap();
    let (test, options) = (&Test::parse(STORE_BUFFERING).unwrap(), Options::new());
    let (constraint, target) = (
        written.constraints.last().unwrap(),
        Target::new(Assumption::Proposition(true)),
    );
    let query = Query {
        written,
        test,
        options,
    };
    let verdict = query.first(written.triggering(constraint), Some(&target), |reading| {
        let (mut evidence, _) = Evidence::find(written, constraint, reading);
        tamper(&mut evidence);
        recheck(&evidence, reading)
    });
    verdict.unwrap().unwrap()
}

fn rechecked_cycle(tamper: impl Fn(&mut Vec<Edge>)) -> Result<(), String> {
    rechecked("acyclic order", |evidence| match evidence {
        Evidence::Cycle(cycle) => tamper(cycle),
        other => panic!("{other:?}"),
    })
}

#[test]
fn a_cycle_must_close() {
    assert_eq!(rechecked_cycle(|cycle| assert_eq!(cycle.len(), 4)), Ok(()));
    let open = rechecked_cycle(|cycle| cycle.truncate(3));
    assert_eq!(open.unwrap_err(), "a path ends at the wrong event");
    let broken = rechecked_cycle(|cycle| cycle.swap(1, 2));
    assert_eq!(broken.unwrap_err(), "a path has a gap before `order`");
}

#[test]
fn an_edge_must_be_in_its_relation_at_every_depth() {
    let turned = rechecked_cycle(|cycle| cycle[0].is_inverted = true);
    assert_eq!(turned.unwrap_err(), "a pair is not in `order`");
    let misnamed = rechecked_cycle(|cycle| cycle[0].parts[0].node = cycle[1].parts[0].node);
    assert_eq!(misnamed.unwrap_err(), "a pair is not in `po`");
}

#[test]
fn a_pair_must_be_outside_what_would_excuse_it() {
    let check = "empty order \\ fr";
    assert_eq!(rechecked(check, |_| {}), Ok(()));
    let excused = rechecked(check, |evidence| match evidence {
        Evidence::Member(member) => member.outside = member.inside.clone(),
        other => panic!("{other:?}"),
    });
    assert_eq!(excused.unwrap_err(), "a pair is in `order`");
}
