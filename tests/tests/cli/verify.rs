//! `catc verify`: each kind of bug, each kind of loop, and the samples.

use catc_tests::{Folder, assert_has, catc, status_and_output, stdout};

/// Sequential consistency, with the kernel's tags for RCU and a flag that is no bug.
const MODEL: &str = "
    include \"cos.cat\"
    enum tags = 'rcu-lock || 'rcu-unlock || 'sync-rcu
    instructions F[tags]
    acyclic po | rf | co | fr
    flag ~empty Sync-rcu as synchronises";

/// The status and the output of `catc verify` on a C test, given after its initial state.
fn verify(arguments: &str, test: &str) -> (i32, String) {
    let test = match test.starts_with(['{', '\n']) {
        true => format!("C t\n{test}\n"),
        false => test.to_owned(),
    };
    let folder = Folder::with(&[
        ("t.litmus", &test),
        ("sc.cat", MODEL),
        ("rcu.cat", RCU),
        ("mo.cat", MO),
    ]);
    status_and_output(folder.catc(&format!("verify {arguments} t.litmus")))
}

/// Checks the words after the test's name, the status that goes with them, and some of the rest.
#[track_caller]
fn check(arguments: &str, test: &str, result: &str, parts: &[&str]) {
    let (status, output) = verify(arguments, test);
    assert!(
        output.starts_with(&format!("Verify t {result}\n")),
        "{output}"
    );
    let expected = match result {
        "Safe" => 0,
        "Bounded" => 3,
        _ => 1,
    };
    assert_eq!(status, expected);
    assert_has(&output, parts);
}

#[test]
fn each_sample_is_safe_and_its_weak_twin_is_not() {
    let verified = catc()
        .args(["verify", "rc11", "litmus/samples/algorithms"])
        .assert()
        .code(1);
    let output = stdout(&verified);
    assert_eq!(
        Vec::from_iter(
            output
                .lines()
                .filter_map(|line| line.strip_prefix("Verify "))
        ),
        [
            "mcs-lock-weak Bug hang",
            "mcs-lock Safe",
            "rcu-list-weak Bug assertion",
            "rcu-list Safe",
            "seqlock-weak Bug assertion",
            "seqlock Safe",
            "treiber-stack-weak Bug assertion",
            "treiber-stack Safe",
        ]
    );
}

#[test]
fn each_quantifier_says_which_state_is_bad() {
    let program = "{} P0(int *x) { *x = 1; } P1(int *x) { *x = 2; }";
    for (condition, result) in [
        ("", "Safe"),
        ("exists (x=2)", "Bug condition"),
        ("exists (x=0)", "Safe"),
        ("~exists (x=2)", "Bug condition"),
        ("forall (x=2)", "Bug condition"),
        ("forall (x=1 \\/ x=2)", "Safe"),
        ("filter (x=1) exists (x=2)", "Safe"),
    ] {
        check("sc.cat", &format!("{program}\n{condition}"), result, &[]);
    }
}

#[test]
fn a_lost_wake_up_is_a_hang_that_names_the_loop_and_its_last_read() {
    let test = |order: &str| {
        format!(
            "{{}} atomic_int sleeps, work, woken;
            P0(void) {{
                atomic_store_explicit(&sleeps, 1, {order});
                if (!atomic_load_explicit(&work, {order}))
                    while (!atomic_load(&woken)) ;
            }}
            P1(void) {{
                atomic_store_explicit(&work, 1, {order});
                if (atomic_load_explicit(&sleeps, {order})) atomic_store(&woken, 1);
            }}"
        )
    };
    check("", &test("memory_order_seq_cst"), "Safe", &[]);
    let summary = "P0 waits for ever at line 6, `!atomic_load(&woken)`: it last read woken=0.";
    check("", &test("memory_order_relaxed"), "Bug hang", &[summary]);
}

#[test]
fn locks_and_grace_periods_that_block_each_other_are_a_deadlock() {
    let locks = |first, second| {
        format!(
            "{{}} P0(int *a, int *b) {{ lock(a); lock(b); unlock(b); unlock(a); }}
            P1(int *a, int *b) {{ lock({first}); lock({second}); unlock(a); unlock(b); }}"
        )
    };
    let causes = [
        "P0 waits for ever at line 2, `lock(b)`: P1 holds b",
        "P0 holds a",
    ];
    check("sc.cat", &locks("b", "a"), "Bug deadlock", &causes);

    let rcu = |writer: &str| {
        format!(
            "{{}} P0(atomic_int *go) {{
                __fence{{rcu-lock}}; while (!atomic_load(go)) ; __fence{{rcu-unlock}};
            }}
            P1(atomic_int *go) {{ {writer} }}"
        )
    };
    let (early, late) = (
        rcu("atomic_store(go, 1); __fence{sync-rcu};"),
        rcu("__fence{sync-rcu}; atomic_store(go, 1);"),
    );
    check(
        "sc.cat",
        &early,
        "Safe",
        &["Note: the model raises the flag synchronises"],
    );
    check(
        "sc.cat",
        &late,
        "Bug hang",
        &["P0 never leaves its read-side critical section"],
    );
}

/// A model from which no coherence follows, since its order of writes leaves the initial ones out.
const MO: &str = "
    with mo from linearisations(W \\ IW, 0)
    acyclic po | rf | mo";

/// Sequential consistency, with RCU's guarantee: no read-side critical section spans a grace period.
const RCU: &str = "
    include \"cos.cat\"
    enum tags = 'rcu-lock || 'rcu-unlock || 'sync-rcu
    instructions F[tags]
    let before = (po | rf | co | fr)+
    let section = [Rcu-lock]; po \\ (po; [Rcu-unlock]; po); [Rcu-unlock]
    irreflexive before
    irreflexive [Sync-rcu]; before; section^-1; before";

#[test]
fn a_section_holds_while_its_thread_waits_and_ends_where_the_loop_leaves_it() {
    let test = |reader: &str| {
        format!(
            "{{}} atomic_int is_unlinked, is_freed, go;
            #define ENTER __fence{{rcu-lock}}
            #define LEAVE __fence{{rcu-unlock}}
            P0(void) {{ ENTER; if (!atomic_load(&is_unlinked)) {{ {reader} }} LEAVE; }}
            P1(void) {{
                atomic_store(&is_unlinked, 1); __fence{{sync-rcu}}; atomic_store(&is_freed, 1);
            }}
            P2(void) {{ atomic_store(&go, 1); }}"
        )
    };
    let (is_alive, wait) = (
        "assert(!atomic_load(&is_freed));",
        "while (!atomic_load(&go))",
    );
    let count = "for (int i = 0; i < 3; i++) atomic_store(&go, 1);";
    for (reader, result) in [
        (format!("{is_alive} {wait} ;"), "Safe"),
        (format!("{is_alive} {count}"), "Safe"),
        ("while (atomic_load(&is_freed)) ;".to_owned(), "Safe"),
        (
            "while (!atomic_load(&is_freed)) { LEAVE; ENTER; }".to_owned(),
            "Safe",
        ),
        (
            format!("{wait} {{ LEAVE; ENTER; }} {is_alive}"),
            "Bug assertion",
        ),
        (
            format!("assert(atomic_load(&go)); {count}"),
            "Bug assertion",
        ),
    ] {
        check("rcu.cat", &test(&reader), result, &[]);
    }
}

#[test]
fn an_iteration_that_goes_wrong_is_not_left_out() {
    let test = |body: &str| {
        format!(
            "{{}} atomic_int flag; int *_Atomic nothing;
            P0(void) {{
                int zero = 0, r;
                while (!atomic_compare_exchange_weak(&flag, &zero, 1)) {body};
            }}"
        )
    };
    check("", &test(""), "Safe", &[]);
    check("", &test("assert(0)"), "Bug assertion", &[]);
    check("", &test("r = *atomic_load(&nothing)"), "Bug crash", &[]);
    let (status, output) = verify("", &test("r = 1 / atomic_load(&flag)"));
    assert!(status == 2 && output.contains("undefined"), "{output}");
}

#[test]
fn a_model_need_not_call_its_order_of_writes_co() {
    let test = |last: u8| {
        format!(
            "{{}} P0(atomic_int *x) {{ atomic_store(x, 1); }}
            P1(atomic_int *x) {{ while (!atomic_load(x)) ; atomic_store(x, {last}); }}
            P2(atomic_int *x) {{ while (!atomic_load(x)) ; }}"
        )
    };
    check("mo.cat", &test(2), "Safe", &[]);
    check("mo.cat", &test(0), "Bug hang", &["P2 waits"]);
}

#[test]
fn a_bad_pointer_is_a_crash_only_where_an_execution_follows_it() {
    let test = |guard: &str| {
        format!(
            "{{}} int *_Atomic shared; int pair[2];
            P0(void) {{ atomic_store(&shared, &pair[1]); }}
            P1(void) {{ int *p = atomic_load(&shared); if ({guard}) *p = 1; }}"
        )
    };
    check("", &test("p"), "Safe", &[]);
    check(
        "",
        &test("1"),
        "Bug crash",
        &["line 4", "P1 stores to the address 0"],
    );
    check("", &test("p && p[1] == 0"), "Bug crash", &["P1 loads from"]);

    let passed_on = "{} int *_Atomic nothing; atomic_int copy;
        P0(void) { assert(atomic_load(&copy) == 0); }
        P1(void) { atomic_store(&copy, *atomic_load(&nothing)); }";
    check("", passed_on, "Bug crash", &["P1 loads from"]);
}

#[test]
fn a_race_is_found_in_an_iteration_that_only_waits() {
    let test = |body: &str| {
        format!(
            "{{}} atomic_int done; int data;
            P0(void) {{ data = 1; atomic_store(&done, 1); }}
            P1(void) {{ int seen; while (!atomic_load(&done)) {body}; seen = data; }}"
        )
    };
    check("", &test(""), "Safe", &[]);
    check(
        "",
        &test("seen = data"),
        "Bug race",
        &["P0's write of data", "P1's read of data"],
    );
}

#[test]
fn a_loop_that_changes_something_is_deepened_as_far_as_it_goes() {
    let counted = |bad: u32| {
        format!(
            "{{}} atomic_int count;
            P0(void) {{ while (atomic_fetch_add(&count, 1) < 10) ; }}
            exists (count = {bad})"
        )
    };
    check("", &counted(12), "Safe", &[]);
    check("", &counted(11), "Bug condition", &[]);
    check(
        "--unroll 4",
        &counted(11),
        "Bounded",
        &["line 3", "more than 4 times"],
    );

    let endless = "{} atomic_int stop;
        P0(void) { int tries = 0; while (!atomic_load(&stop)) tries++; assert(tries < 40); }
        P1(void) { atomic_store(&stop, 1); }";
    check("", endless, "Bounded", &["line 3", "more than 32 times"]);
    check("", &endless.replace("40", "20"), "Bug assertion", &[]);
}

#[test]
fn a_write_that_the_next_iteration_overwrites_counts_only_if_another_thread_can_see_it() {
    let test = |order: &str| {
        format!(
            "{{}} atomic_int source, copy, done;
            P0(void) {{
                int value;
                do {{
                    value = atomic_load_explicit(&source, memory_order_relaxed);
                    atomic_store_explicit(&copy, value, memory_order_relaxed);
                }} while (value == 1);
                atomic_store_explicit(&done, 1, {order});
            }}
            P1(void) {{ atomic_store(&source, 1); atomic_store(&source, 2); }}
            P2(void) {{
                if (atomic_load(&done))
                    assert(atomic_load_explicit(&copy, memory_order_relaxed) != 1);
            }}"
        )
    };
    check("", &test("memory_order_release"), "Safe", &[]);
    check("", &test("memory_order_relaxed"), "Bug assertion", &[]);

    // The other thread's own wait hides that it comes between two iterations.
    let handshake = "{} atomic_int request, answer;
        P0(void) { do atomic_store(&request, 1); while (!atomic_load(&answer)); }
        P1(void) {
            while (!atomic_load(&request)) ;
            atomic_store(&request, 0);
            atomic_store(&answer, 1);
        }
        exists (request = 1)";
    check("", handshake, "Bug condition", &[]);
}

#[test]
fn a_weak_compare_exchange_does_not_fail_for_ever() {
    let test = "{} struct node { struct node *next; } nodes[2]; struct node *_Atomic top;
        void push(struct node *node) {
            struct node *old = NULL;
            do node->next = old; while (!atomic_compare_exchange_weak(&top, &old, node));
        }
        P0(void) { push(&nodes[0]); }
        P1(void) { push(&nodes[1]); }
        exists (nodes[0].next = NULL /\\ nodes[1].next = NULL)";
    check("", test, "Safe", &[]);
}

#[test]
fn threads_with_the_same_code_change_places_only_if_the_condition_lets_them() {
    let threads =
        (0..3).map(|it| format!("P{it}(atomic_int *x) {{ int r = atomic_fetch_add(x, 1); }}"));
    let program = format!("{{}} {}", String::from_iter(threads));
    check(
        "--stats",
        &format!("{program} exists (x=2)"),
        "Safe",
        &["allowed 1\n"],
    );
    check(
        "",
        &format!("{program} exists (0:r=2 /\\ 1:r=1)"),
        "Bug condition",
        &[],
    );
}

#[test]
fn assembly_and_lisa_are_verified_too() {
    let lock = |release: &str| {
        let lines = format!(
            "P#/MOV W3,1/L#:/LDAXR W0,[X1]/CBNZ W0,L#/STXR W4,W3,[X1]/CBNZ W4,L#/\
             LDR W5,[X2]/ADD W5,W5,1/STR W5,[X2]/{release}"
        );
        let row = |line: &str| {
            format!(
                "{} | {} ;\n",
                line.replace('#', "0"),
                line.replace('#', "1")
            )
        };
        let rows = String::from_iter(lines.split('/').map(row));
        format!("AArch64 t\n{{ 0:X1=l; 1:X1=l; 0:X2=x; 1:X2=x; }}\n{rows}forall (x=2)\n")
    };
    check("", &lock("STLR WZR,[X1]"), "Safe", &[]);
    check("", &lock("STR WZR,[X1]"), "Bug condition", &[]);
    check(
        "",
        &lock("NOP"),
        "Bug hang",
        &["`LDAXR W0,[X1]`: it last read l=1"],
    );

    let late = lock("STLR WZR,[X1]").replace("CBNZ W4,L", "CBNZ W4,S");
    let late = late.replace("STXR W4,W3,[X1] |", "S0: STXR W4,W3,[X1] | S1:");
    check("", &late, "Bug hang", &[]);

    let lisa =
        "LISA t\n{}\nP0 | P1 ;\nL: r[] r0 x | w[] x 1 ;\nmov r1 (eq r0 0) | ;\nb[] r1 L | ;\n";
    check("sc", lisa, "Safe", &[]);
    check("sc", &lisa.replace("w[] x 1", "w[] y 1"), "Bug hang", &[]);
}

#[test]
fn a_bug_is_drawn_and_given_as_json() {
    let test = "C t\n{}\nP0(int *x) { *x = 1; }\nP1(int *x) { *x = 2; }\n";
    let folder = Folder::with(&[("t.litmus", test), ("bad.litmus", "C bad\n{}\nP0(")]);
    folder
        .catc("verify t.litmus --svg bug.svg")
        .assert()
        .code(1);
    assert!(folder.read("bug.svg").contains("t: race"));

    // Bad input loses no other result.
    let verified = folder
        .catc("verify --json bad.litmus t.litmus")
        .assert()
        .code(2);
    let stream = serde_json::Deserializer::from_slice(&verified.get_output().stdout);
    let objects: Vec<serde_json::Value> = stream.into_iter().map(Result::unwrap).collect();
    assert!(objects[0]["error"].is_object());
    assert_eq!(
        (&objects[1]["verify"], &objects[1]["kind"]),
        (&"Bug".into(), &"race".into())
    );
    assert_eq!(objects[1]["lines"].as_array().unwrap().len(), 2);
}

#[test]
fn run_builds_only_the_paths_that_values_allow() {
    let tests = String::from_iter((0..24).map(|it| format!("if (r == {it}) s = {it};\n")));
    let test = format!(
        "C t\n{{}}\nP0(int *x) {{ int s = 0; int r = *x; {tests} }}\nP1(int *x) {{ *x = 7; }}\n\
         exists (0:s=7)\n"
    );
    let folder = Folder::with(&[("t.litmus", &test)]);
    (folder
        .catc("run sc -j 1 --stats t.litmus")
        .assert()
        .success())
    .stdout_eq("...\nObservation t Sometimes 1 1\n...\nStats t paths 2 [..]\n...\n");
    for shard in 1..=2 {
        let part = folder
            .catc(&format!("run sc --shard {shard}/2 t.litmus"))
            .output();
        folder.write(&format!("{shard}.json"), part.unwrap().stdout);
    }
    (folder.catc("merge 1.json 2.json").assert().success())
        .stdout_eq("...\nObservation t Sometimes 1 1\n...\n");
    (folder
        .catc("run sc --verdict-only t.litmus")
        .assert()
        .success())
    .stdout_eq("Verdict t Reachable\n");
}
