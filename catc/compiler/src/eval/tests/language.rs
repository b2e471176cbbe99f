use super::{check, check_with, snapshot, transcript};
use crate::eval::Extras;
use crate::options::{FileName, Options};

#[test]
fn functions_tags_and_procedures_leave_no_trace() {
    let plain = check("acyclic (po | rf); (po | rf)");
    let twice = "let twice f = fun x -> f x; f x  let with-rf r = r | rf";
    for model in [
        format!("{twice} acyclic twice with-rf po"),
        "procedure p(a, b) = acyclic (a | b); (a | b) end call p(po, rf)".to_owned(),
        "enum e = 'a || 'b forall t in e \\ 'b do
           match t with 'a -> acyclic (po | rf); (po | rf) || _ -> empty nothing end
         end"
        .to_owned(),
        "acyclic try nothing with if \"x\" then fail 0 else (po | rf); (po | rf)".to_owned(),
    ] {
        assert_eq!(check(&model), plain, "{model}");
    }
}

#[test]
fn names_that_a_test_may_not_bind() {
    snapshot!(transcript(
        &[
            "empty MFENCE  empty MFENCE | W",
            "let unused = MFENCE  empty try MFENCE with emptyset",
            "let mfence = fencerel(MFENCE)  acyclic try mfence with po",
            "empty W & (try SYNC with {})",
            "acyclic po | (try SYNC with 0)",
            "let f r = try r; [SYNC] with r  acyclic f(po)",
        ],
        check
    ));
}

#[test]
fn untyped_constants_and_filters() {
    snapshot!(transcript(
        &[
            "empty ({} & W) | po",
            "empty po; {}; nothing",
            "empty _ \\ po",
            "empty rf-reg & ~po",
            "let others = ~po  empty rf-reg & others",
            "empty rf-reg & (_ * _); [_]",
        ],
        check
    ));
}

#[test]
fn recursive_values_run_in_ordered_rounds() {
    snapshot!(transcript(
        &[
            "let rec a = po \\ b and b = a; rf  acyclic a | b",
            "let rec S = range(r) and r = rf | [S]; po when acyclic r",
            "let rec never = never; po  acyclic never | rf",
            "let rec step r = r; a and a = po | step rf  acyclic a",
        ],
        check
    ));
}

#[test]
fn conditions_on_the_execution_select() {
    snapshot!(transcript(
        &[
            "acyclic if rf subset loc then po else rf",
            "acyclic if rf = 0 then po else nothing",
            "enum e = 'a || 'b
match (if rf = 0 then 'a else 'b) with
|| 'a -> let r = po  empty W
|| 'b -> let r = rf  flag empty R as no-reads
end
acyclic r",
            "undefined_unless empty rf as ignored  assert empty W & R",
        ],
        check
    ));
}

#[test]
fn the_rest_is_left_to_run_time() {
    snapshot!(transcript(
        &[
            "let rec power r = if r; r subset r then r else power(r | r; r)  acyclic power(rf)",
            "forall S in classes(loc) do acyclic rf  flag empty S & R as unread end",
            "with r from {po, rf}  acyclic r",
            "acyclic try delift(lift(classes(loc), rf)) with po",
        ],
        check
    ));
}

#[test]
fn options_turn_checks_off_and_on() {
    let model = "procedure p() = empty R end
        call p() as called  empty W as named  flag empty F as raised  irreflexive pco";
    let names = |options: Options| {
        check_with(&[("m.cat", model)], &options, Extras::default(), |ir| {
            let listing = ir.to_string();
            let statements = listing.lines().filter(|line| !line.starts_with(' '));
            let words = statements.map(|line| line.split(" as ").nth(1).unwrap_or("-"));
            words.collect::<Vec<_>>().join(" ")
        })
    };
    let default = Options::default;
    let skip_checks = vec!["called".to_owned(), "raised".to_owned()];
    assert_eq!(names(default()), "called named raised -");
    assert_eq!(
        names(Options {
            skip_checks,
            ..default()
        }),
        "named -"
    );
    assert_eq!(
        names(Options {
            through: true,
            ..default()
        }),
        "raised"
    );
    let mut run = cat_text::settings::RunSettings::default();
    run.set("optace", "true").unwrap();
    assert_eq!(
        names(Options {
            through: true,
            run,
            ..default()
        }),
        "optace raised"
    );
}

#[test]
fn the_test_of_a_recursion_is_skipped_by_its_name() {
    let model = "let rec a = rf | a; po when irreflexive a as rounds";
    assert!(check(model).ends_with(" as rounds\n"));
    let options = Options {
        skip_checks: vec!["rounds".to_owned()],
        ..Options::default()
    };
    let listing = check_with(&[("m.cat", model)], &options, Extras::default(), |ir| {
        ir.to_string()
    });
    assert_eq!(listing, "");
}

#[test]
fn a_bell_file_describes_the_model() {
    let bell = "empty Acq & W
        enum scopes = 'cpu || 'gpu || 'cta || 'system
        let narrower s = match s with 'system -> {'cpu, 'gpu} || 'gpu -> 'cta end
        enum order = 'acq || 'rlx
        enum regions = 'shared
        instructions R[order, {'cta}]
        default R['rlx, 'cta]";
    let model = "LISA \"Title\" catdep instructions W['acq] if \"B\" || \"a\" empty Shared end";
    let options = Options {
        bell: Some(FileName::new("m.bell")),
        ..Options::default()
    };
    let files = [("m.cat", model), ("m.bell", bell)];
    snapshot!(check_with(&files, &options, Extras::default(), |ir| {
        format!("{:?}\n{ir}", ir.description)
    }));
}

#[test]
fn shown_relations_are_evaluated_only_on_request() {
    let model = "let a = po  show a, nothing, W  show rf^-1 as b  unshow po, b  show rf as c";
    let shown = |shown| {
        check_with(
            &[("m.cat", model)],
            &Options::default(),
            Extras {
                shown,
                lints: false,
            },
            |ir| {
                let names: Vec<_> = ir.shown.iter().map(|binding| &binding.name).collect();
                format!("{names:?} {:?}", ir.unshown)
            },
        )
    };
    assert_eq!(shown(true), r#"["a", "c"] ["po", "b"]"#);
    assert_eq!(shown(false), "[] []");
}
