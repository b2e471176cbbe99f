//! `catc herd7`, and what the Linux kernel's scripts rely on.

use catc_tests::program;
use snapbox::cmd::Command;

use crate::fixtures::{C_TEST, assert_observes, kernel_folder};

#[cfg(unix)]
#[test]
fn a_link_named_herd7_gives_what_the_kernels_scripts_read() {
    let folder = kernel_folder();
    std::os::unix::fs::symlink(program(), folder.path("herd7")).unwrap();
    let herd7 = |test| {
        Command::new(folder.path("herd7"))
            .current_dir(folder.path(""))
            .args(["-conf", "k.cfg", test])
            .assert()
    };
    herd7("c.litmus").success().stderr_eq("").stdout_eq(
        "Test load Allowed\nStates 2\n0:r0=0;\n0:r0=1;\nOk\nWitnesses\nPositive: 1 Negative: 1\n\
         Flag data-race\nCondition exists (0:r0=1)\nObservation load Sometimes 1 1\nTime load [..]\nHash=[..]\n\n",
    );
    herd7("unknown.litmus")
        .code(2)
        .stdout_eq("")
        .stderr_eq("[..]: Unknown macro PEEK (User error)\n...\n");
}

#[test]
fn options_change_the_answer_as_in_herd7() {
    let folder = kernel_folder();
    for (options, expected) in [
        ("", "SB Sometimes 1 3"),
        ("-variant strong", "SB Never 0 3"),
        ("-variant strong -skipchecks other,sc", "SB Sometimes 1 3"),
        ("-variant strong -through all", "SB Sometimes 1 3"),
        ("-variant strong -speedcheck true", "SB Never 0 0"),
        (
            "-v -j 2 -timeout 60 -hexa false -fontsize 8 -optace true",
            "SB Sometimes 1 3",
        ),
    ] {
        assert_observes(
            folder.catc(&format!("herd7 -model m.cat {options} sb.litmus")),
            0,
            &[expected],
        );
    }
    for (bound, expected) in [(0, "spin Always 1 0"), (3, "spin Always 4 0")] {
        assert_observes(
            folder.catc(&format!("herd7 -model m.cat -unroll {bound} spin.litmus")),
            0,
            &[expected],
        );
    }
}

#[test]
fn optace_keeps_an_exchange_from_reading_a_write_after_its_own() {
    let folder = kernel_folder();
    folder.write(
        "swap.litmus",
        "X86 swap\n{ 0:EAX=1; }\nP0 | P1 ;\nXCHG [x],EAX | MOV [x],$2 ;\nexists (0:EAX=2 /\\ x=2)\n",
    );
    for (optace, expected) in [("iico", "swap Sometimes 1 3"), ("true", "swap Never 0 3")] {
        assert_observes(
            folder.catc(&format!("herd7 -model m.cat -optace {optace} swap.litmus")),
            0,
            &[expected],
        );
    }
}

#[test]
fn the_later_setting_wins() {
    let folder = kernel_folder();
    folder.write("sc.cfg", "model sc.cat");
    assert_observes(
        folder.catc("herd7 -model m.cat -conf sc.cfg sb.litmus"),
        0,
        &["SB Never 0 3"],
    );
    assert_observes(
        folder.catc("herd7 -conf sc.cfg -model m.cat sb.litmus"),
        0,
        &["SB Sometimes 1 3"],
    );
}

#[test]
fn a_repeated_test_is_answered_each_time() {
    let folder = kernel_folder();
    folder.write("list", "sb.litmus\n");
    assert_observes(
        folder.catc("herd7 -model m.cat sb.litmus @list"),
        0,
        &["SB Sometimes 1 3"; 2],
    );
}

#[test]
fn the_path_comes_before_the_folder_of_the_naming_file() {
    let folder = kernel_folder();
    folder.write("in/top.cat", "include \"part.cat\"");
    folder.write("in/top.bell", "empty po");
    folder.write("in/part.cat", "");
    folder.write("lib/part.cat", "include \"sc.cat\"");
    assert_observes(
        folder.catc("herd7 -model in/top.cat sb.litmus"),
        0,
        &["SB Sometimes 1 3"],
    );
    for path in ["-I lib", "-set-libdir lib"] {
        assert_observes(
            folder.catc(&format!("herd7 {path} -model in/top.cat sb.litmus")),
            0,
            &["SB Never 0 3"],
        );
    }
}

#[test]
fn a_default_model_is_never_swapped_in_silence() {
    let folder = kernel_folder();
    folder
        .catc("herd7 x86.litmus x86.litmus")
        .assert()
        .success()
        .stderr_eq("note: using catc's own `x86tso.cat`[..]\n");
    folder.write("c11.litmus", C_TEST.replace("LOAD(*x)", "*x"));
    folder.write("64.litmus", "X86_64 T {} P0; movl $1,(x); exists x=1");
    folder
        .catc("herd7 c11.litmus 64.litmus c11.litmus -j 1")
        .assert()
        .success()
        .stderr_eq(
            "note: using catc's own `rc11.cat` in place of herd7's `c11_partialSC.cat`[..]\n\
             note: using catc's own `x86tso.cat` in place of herd7's `x86tso-mixed.cat`[..]\n",
        );
    // With a library or macros, no model of ours is the one that was meant.
    folder.write("other/stdlib.cat", "");
    for arguments in ["herd7 -I other c11.litmus", "herd7 -macros k.def c.litmus"] {
        folder
            .catc(arguments)
            .assert()
            .code(2)
            .stdout_eq("")
            .stderr_eq(
                "[..]cannot find `c11_partialSC.cat`\n...\n[..]`-I` or `$HERDLIB`[..]\n...\n",
            );
    }
    folder
        .catc("herd7 sb.litmus")
        .assert()
        .code(2)
        .stdout_eq("");
    folder.write("lib/x86tso.cat", "empty po");
    folder
        .catc("herd7 x86.litmus")
        .env("HERDLIB", "lib")
        .assert()
        .success()
        .stderr_eq("")
        .stdout_eq("...\nStates 0\n...\n");
}

#[test]
fn an_option_that_is_missing_or_wrong_is_refused_by_name() {
    let folder = kernel_folder();
    for (options, message) in [
        (
            "-strictskip true",
            "error: herd7's `strictskip true` is not supported, and it would change the answer\n",
        ),
        (
            "-unrol 3",
            "error: unknown option `-unrol`\n  = help: did you mean `-unroll`?\n",
        ),
        (
            "-unroll -1",
            "error: `unroll` takes a number of iterations, not `-1`\n",
        ),
        ("-j 0", "error: `-j` takes a number of threads, not `0`\n"),
        ("-bell", "error: `-bell` needs a value\n"),
    ] {
        folder
            .catc(&format!("herd7 -model m.cat sb.litmus {options}"))
            .assert()
            .code(2)
            .stdout_eq("")
            .stderr_eq(message);
    }
}
