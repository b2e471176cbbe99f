//! herd7's ways of naming tests and printing results, which only its spelling of options brings.

use catc_tests::{Folder, program};
use snapbox::cmd::Command;

use crate::fixtures::{assert_observes, store_buffering};

/// herd7 7.58 gave the hashes in this file.
const HASHED: &str = "C hashed\nMapping=0:r0=first\n{ int *p = &y; x=-2; }\n\
    P0(volatile int *x, int **p) {\n\tint r0 = *x; // a comment\n}\n\
    P1(atomic_int* y) { *y = 26; }\nlocations [y; p]\nexists (0:r0=-2)\n";

fn folder() -> Folder {
    Folder::with(&[
        ("any.cat", "\"Anything\""),
        ("sb.litmus", &store_buffering("")),
        ("b c.litmus", &store_buffering("").replace("SB", "B")),
        ("bad.litmus", "LISA bad\n{}\nP0 ;\nnonsense ;\n"),
        ("mips.litmus", "MIPS far\n{}\nP0 ;\nsync ;\n"),
        ("c.litmus", HASHED),
    ])
}

#[test]
fn with_no_test_the_names_come_from_standard_input() {
    let folder = folder();
    folder.write("list", "sb.litmus\n");
    let herd7 = |names: &'static str| folder.catc("herd7 -model any.cat").stdin(names);
    let expected = ["B Sometimes 1 3", "SB Sometimes 1 3"];
    assert_observes(herd7("# two\nb c.litmus\r\n\n@list"), 0, &expected);
    assert_observes(herd7("gone.litmus\nsb.litmus\n"), 2, &expected[1..]);
    let none = herd7("\n").assert().code(2);
    none.stderr_eq("error: no tests are given\n...\n");
    assert_observes(herd7("b c.litmus").arg("sb.litmus"), 0, &expected[1..]);
}

#[test]
fn a_value_may_follow_an_equals_sign() {
    let folder = folder();
    folder.write("a=b/mine.cat", "include \"sc.cat\"");
    let options = "-I=a=b -model=mine.cat -j=1 -unroll=3 -dialect=herd7-7.58";
    let run = folder.catc(&format!("herd7 {options} sb.litmus"));
    assert_observes(run, 0, &["SB Never 0 3"]);
    for (arguments, message) in [
        ("herd7 -v=1", "error: `-v` takes no value\n"),
        ("herd7 -unrol=3", "[..]\n[..]did you mean `-unroll`?\n"),
        ("herd7 -unroll=", "error: `unroll` takes a number[..]\n"),
        ("herd7 -dialect herd8", "error: [..]`herd8`[..]\n"),
        ("build -model=gone.cat -o x", "[..]find `gone.cat`\n...\n"),
    ] {
        folder.catc(arguments).assert().code(2).stderr_eq(message);
    }
}

#[test]
fn tests_are_chosen_by_name_in_silence() {
    let folder = folder();
    folder.write("in/top.cfg", "local-conf names.cfg\n");
    folder.write("in/names.cfg", "oknames SB,B\nnonames SB\n");
    folder.write("names.cfg", "oknames SB\n");
    let (sb, b) = ("SB Sometimes 1 3", "B Sometimes 1 3");
    for (options, expected) in [
        ("-oknames SB", &[sb][..]),
        ("-oknames SB -oknames B,other", &[b, sb]),
        ("-nonames bad,far,hashed -nonames B", &[sb]),
        ("-conf in/top.cfg", &[b]),
        ("-oknames other", &[]),
    ] {
        let run = || folder.catc(&format!("herd7 -model any.cat {options} ."));
        assert_observes(run(), 0, expected);
        run().assert().stderr_eq("");
    }
}

#[test]
fn numbers_and_registers_are_spelt_as_asked() {
    let folder = folder();
    folder.write(
        "wide.litmus",
        "AArch64 wide\nMapping=0:X0 = r0,0:X2=r2\n\
         { int a[2]={10,-1}; 0:X1=x; x=-2; int8_t w=-4; int64_t 0:X2; }\n\
         P0; LDR W0,[X1]; MOV X2,#-17;\nlocations [w; 0:X1]\n\
         exists (0:X0=-2 /\\ 0:X0=0:X2 /\\ a={10,-1})",
    );
    let run = folder.catc("herd7 -model any.cat -hexa true wide.litmus");
    run.assert().success().stdout_eq(
        "...\n0:r0=0xfffffffe; 0:X1=x; 0:r2=0xffffffffffffffef; a={0xa,0xffffffff}; [w]=0xfc;\n...\n\
         Condition exists (0:r0=0xfffffffffffffffe [..] 0:r0=0:r2 [..] a={0xa,0xffffffffffffffff})\n...\n",
    );
    let run = folder.catc("herd7 -model any.cat c.litmus");
    run.assert()
        .stdout_eq("...\n0:first=-2; [p]=y; [y]=26;\n...\nCondition exists (0:first=-2)\n...\n");
}

#[test]
fn catc_run_has_none_of_these_conventions() {
    let folder = folder();
    folder.write("m.cfg", "model any.cat\nhexa true\nnonames hashed\n");
    folder.catc("run m.cfg c.litmus").assert().stdout_eq(
        "Test hashed Allowed\nStates 1\n0:r0=-2; [p]=y; [y]=26;\n...\nTime hashed [..]\n\n",
    );
}

#[test]
fn a_c_test_has_herd7s_hash_or_none() {
    let folder = folder();
    let hash = |bytes: &[u8]| {
        let run = folder.catc("herd7 -model any.cat -").stdin(bytes).assert();
        let block = String::from_utf8(run.success().get_output().stdout.clone()).unwrap();
        let mut hashes = block.lines().filter_map(|it| it.strip_prefix("Hash="));
        hashes.next().unwrap_or("none").to_owned()
    };
    for (from, to, expected) in [
        ("hashed", "renamed", "da3dbc17b465829a3da9357922840881"),
        (
            "\nP1(atomic_int* y)",
            " /* c */ void P1( _Atomic int *y )",
            "da3dbc17b465829a3da9357922840881",
        ),
        ("r0=-2", "r0=7", "da3dbc17b465829a3da9357922840881"),
        (
            "a comment",
            "a comment \u{2013} \u{e9}",
            "5d9e9fa6296aa13b8f7876c996e80748",
        ),
        ("\n", "\r\n", "97d54b2d46316fbdfe3c808ae53fe964"),
        ("x=-2", "x=0x2", "bd9d670519f9a151f7a1de1eecb39642"),
        ("[y; p]", "[y]", "542e4d768cb302a7713b1ba0ee61f2c6"),
        ("Mapping=0:r0=first", "Hash=own", "own"),
        ("Mapping=0:r0=first", "CacheType=DIC", "none"),
        ("volatile int", "unsigned int", "none"),
        ("a comment", "}", "none"),
        ("[y; p]", "[y int; p]", "da3dbc17b465829a3da9357922840881"),
    ] {
        assert_eq!(hash(HASHED.replace(from, to).as_bytes()), expected, "{to}");
    }
    assert_eq!(hash(store_buffering("").as_bytes()), "none");
}

#[test]
fn under_speedcheck_master_says_only_what_is_known() {
    let folder = folder();
    folder.write(
        "all.litmus",
        store_buffering("").replace("exists", "forall"),
    );
    folder.write("true.litmus", "LISA T {} P0; w[] x 1; forall x=1");
    folder.write("false.litmus", "LISA F {} P0; w[] x 1; exists x=2");
    for (options, [exists, fails, holds]) in [
        ("-dialect herd7-7.58", ["Always", "Never", "Never"]),
        (
            "-dialect herd7-master",
            ["Sometimes", "Sometimes", "Always"],
        ),
        (
            "-dialect herd7-master -o .",
            ["Sometimes", "Sometimes", "Always"],
        ),
    ] {
        let tests = "sb.litmus all.litmus true.litmus false.litmus";
        let run = format!("herd7 -model any.cat -speedcheck true {options} {tests}");
        let expected = [
            &*format!("SB {exists} 1 0"),
            &format!("SB {fails} 0 1"),
            &format!("T {holds} 0 0"),
            "F Never 0 0",
        ];
        assert_observes(folder.catc(&run), 0, &expected);
    }
}

#[cfg(unix)]
#[test]
fn a_link_named_mselect7_lists_the_tests_of_an_architecture() {
    let folder = folder();
    std::os::unix::fs::symlink(program(), folder.path("mselect7")).unwrap();
    let mselect7 = |arguments: &str| {
        let command = Command::new(folder.path("mselect7")).current_dir(folder.path(""));
        command.args(arguments.split(' '))
    };
    let all = "sb.litmus\nc.litmus\nbad.litmus\nmips.litmus\n";
    for (arguments, names, code, listed) in [
        ("-arch C", all, 0, "c.litmus\n"),
        ("-arch=MIPS -arch C", all, 0, "c.litmus\nmips.litmus\n"),
        ("-arch LISA", all, 2, "sb.litmus\n"),
        ("-arch C sb.litmus c.litmus", "", 0, "c.litmus\n"),
        ("-arch C", "", 0, ""),
        ("-q -arch C c.litmus", "", 0, ""),
        ("-q -arch C sb.litmus", "", 1, ""),
        ("-arch C gone.litmus c.litmus", "", 2, "c.litmus\n"),
        ("-arch D c.litmus", "", 2, ""),
        ("-threads 2 c.litmus", "", 2, ""),
    ] {
        let run = mselect7(arguments).stdin(names);
        run.assert().code(code).stdout_eq(listed);
    }
}
