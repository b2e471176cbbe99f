//! The tests, models and checks that several of these files use.

use catc_tests::{Folder, stdout, without_lines};
use snapbox::cmd::{Command, OutputAssert};

/// Store buffering in LISA, with these lines of information.
pub fn store_buffering(information: &str) -> String {
    format!(
        "LISA SB\n{information}\n{{}}\nP0 | P1 ;\nw[] x 1 | w[] y 1 ;\nr[] r0 y | r[] r0 x ;\n\
         exists (0:r0=0 /\\ 1:r0=0)\n"
    )
}

pub const X86_STORE_BUFFERING: &str = "X86 SB86\n{}\nP0 | P1 ;\nMOV [x],$1 | MOV [y],$1 ;\n\
    MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)\n";

/// SC under the variant `strong`, and otherwise no model at all.
pub const STRONG_IF_ASKED: &str =
    "include \"cos.cat\"\nif \"strong\" acyclic po | rf | co | fr as sc end\n";

/// Store buffering, with a comment that states its result.
pub fn sb(name: &str, result: &str) -> String {
    format!(
        "LISA {name}\n(* Result: {result} *)\n{{}} P0 | P1; w[] x 1 | w[] y 1; r[] r0 y | r[] r0 x; exists (0:r0=0 /\\ 1:r0=0)"
    )
}

/// Each of `threads` writes `x` and reads it `reads` times, which `any.cat` allows in every way.
pub fn crowd(threads: usize, reads: usize) -> String {
    let row = |cell: &str| {
        (0..threads)
            .map(|thread| cell.replace('#', &format!("{thread}")))
            .collect::<Vec<_>>()
            .join("|")
            + ";"
    };
    format!(
        "LISA crowd {{ x=-1 }} {} {} {} exists (0:r0=1 /\\ 1:r0=0)",
        row("P#"),
        row("w[] x #"),
        row("r[] r0 x").repeat(reads)
    )
}

pub const C_TEST: &str =
    "C load\n{}\nP0(int *x) { int r0 = LOAD(*x); }\nP1(int *x) { *x = 1; }\nexists (0:r0=1)\n";

const SPIN: &str = "LISA spin\n{}\nP0 | P1 ;\nL: r[] r0 x | w[] x 1 ;\nmov r1 (eq r0 0) | ;\nb[] r1 L | ;\nexists (0:r0=1)\n";

/// A model's folder as the kernel has one, with no library file in it.
pub fn kernel_folder() -> Folder {
    Folder::with(&[
        (
            "k.cfg",
            "macros k.def\nbell k.bell\nmodel k.cat\nvariant strong\ngraph columns\nedgeattr hb,color,indigo\n",
        ),
        ("k.def", "LOAD(X) __load{once}(X)\n"),
        (
            "k.bell",
            "enum accesses = 'once\ninstructions R[accesses]\n",
        ),
        (
            "k.cat",
            &format!("{STRONG_IF_ASKED}flag ~empty Once as data-race\n"),
        ),
        ("m.cat", STRONG_IF_ASKED),
        ("c.litmus", C_TEST),
        ("unknown.litmus", &C_TEST.replace("LOAD", "PEEK")),
        ("sb.litmus", &store_buffering("")),
        ("spin.litmus", SPIN),
        ("x86.litmus", X86_STORE_BUFFERING),
    ])
}

/// The exit status, and the `Observation` lines without that word.
pub fn observe(command: Command) -> (i32, Vec<String>) {
    let output = command.output().unwrap();
    eprintln!("{}", String::from_utf8_lossy(&output.stderr));
    let lines = String::from_utf8(output.stdout).unwrap();
    let observations = lines
        .lines()
        .filter_map(|line| line.strip_prefix("Observation "));
    (
        output.status.code().unwrap(),
        observations.map(str::to_owned).collect(),
    )
}

#[track_caller]
pub fn assert_observes(command: Command, status: i32, expected: &[&str]) {
    let (found_status, found) = observe(command);
    assert_eq!(found, expected);
    assert_eq!(found_status, status);
}

/// What a command that succeeds prints, without its times.
pub fn results(folder: &Folder, arguments: &str) -> String {
    let run = folder.catc(arguments).assert().success();
    without_lines(&stdout(&run), &["Time "])
}

/// Explains a test, given as text, under a model that has `co` and `fr`.
pub fn explain(model: &str, test: &str, options: &str) -> OutputAssert {
    let model = format!("\"m\"\ninclude \"cos.cat\"\n{model}");
    let folder = Folder::with(&[("m.cat", &model), ("t.litmus", test)]);
    let run = folder.catc(&format!("explain m.cat t.litmus {options}"));
    run.assert().success()
}
