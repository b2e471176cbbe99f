//! `catc explain --svg` and `--dot`, and `catc herd7 -show`.

use catc_tests::{Folder, root, sample, sample_text};
use snapbox::{Data, IntoData, assert_data_eq, str};

/// A folder with `sb.litmus`, and `m.cat`, which is SC followed by `display`.
fn store_buffering(display: &str) -> Folder {
    let model = format!(
        "\"m\"\ninclude \"cos.cat\"\nlet seen = rf | fr\nlet unused = po^-1\nacyclic po | seen | co as sc\n{display}"
    );
    let test = sample_text("lisa/sb.litmus");
    Folder::with(&[("m.cat", &model), ("sb.litmus", &test), ("out/.keep", "")])
}

/// The DOT file that `catc herd7` writes for store buffering.
fn shown(display: &str, options: &str) -> String {
    let folder = store_buffering(display);
    let run = folder.catc(&format!("herd7 -model m.cat -o out {options} sb.litmus"));
    run.assert()
        .success()
        .stdout_eq("Test SB Allowed\n...\nObservation SB Never 0 3\n...\n");
    folder.read("out/sb.dot")
}

/// The labels of a DOT file's edges, each once.
fn relations(dot: &str) -> Vec<&str> {
    let edges = dot.lines().filter(|line| line.contains(" -> "));
    let mut labels: Vec<_> = edges.filter_map(|line| line.split('"').nth(1)).collect();
    labels.sort_unstable();
    labels.dedup();
    labels
}

/// `SNAPSHOTS=overwrite` draws it again.
#[test]
fn the_picture_in_the_manual_is_current() {
    let folder = Folder::with(&[]);
    let run = folder
        .catc("explain --svg new.svg rc11")
        .arg(sample("c/publish.litmus"));
    run.assert().success();
    let committed = Data::read_from(&root().join("docs/images/publish.svg"), None);
    assert_data_eq!(folder.read("new.svg"), committed.raw());
}

#[test]
fn the_cycle_is_bold_in_dot() {
    let folder = store_buffering("");
    folder
        .catc("explain m.cat sb.litmus --dot sb.dot")
        .assert()
        .success();
    assert_data_eq!(folder.read("sb.dot"), str![[r##"
digraph G {
  label="SB: exists (0:r0=0 /\\ 1:r0=0)\nForbidden by sc (m.cat:5)"; labelloc=t; fontname=monospace; newrank=true; nodesep=0.6;
  node [shape=box, style=rounded, fontname=monospace];
  edge [fontname=monospace];
  subgraph cluster_P0 {
    label="P0"; color=gray;
    e2 [label="a: w[] x 1\nwrites x=1", penwidth=3];
    e3 [label="b: r[] r0 y\nreads y=0", penwidth=3];
  }
  subgraph cluster_P1 {
    label="P1"; color=gray;
    e4 [label="c: w[] y 1\nwrites y=1", penwidth=3];
    e5 [label="d: r[] r0 x\nreads x=0", penwidth=3];
  }
  e2 -> e3 [label="po", color="#4b5563", fontcolor="#4b5563", weight=100, penwidth=3];
  e3 -> e4 [label="fr", color="#b45309", fontcolor="#b45309", constraint=false, penwidth=3];
  e4 -> e5 [label="po", color="#4b5563", fontcolor="#4b5563", weight=100, penwidth=3];
  e5 -> e2 [label="fr", color="#b45309", fontcolor="#b45309", constraint=false, penwidth=3];
}

"##]].raw());
}

#[test]
fn a_test_s_text_stays_text() {
    let test = r"C </text><b>&amp;\N
{}
P0(int *x) { *x = (1 < 2) & (2 > 1); }
exists (x=1)";
    let model = r#"empty if "on" then W else W \ IW"#;
    let folder = Folder::with(&[("t.litmus", test), ("m.cat", model)]);
    let run = folder.catc("explain m.cat t.litmus --svg t.svg --dot t.dot");
    run.assert().success();
    let (svg, dot) = (folder.read("t.svg"), folder.read("t.dot"));
    for (file, text) in [
        (&svg, r">&lt;/text&gt;&lt;b&gt;&amp;amp;\N: exists"),
        (&svg, "*x = (1 &lt; 2) &amp; (2 &gt; 1)<"),
        (&svg, "if &quot;on&quot; then"),
        (&dot, r#"label="</text><b>&amp;amp;\\N: exists"#),
        (&dot, r"*x = (1 < 2) &amp; (2 > 1)\n"),
        (&dot, r#"if \"on\" then W else W \\ IW"#),
    ] {
        assert!(file.contains(text), "no `{text}` in {file}");
    }
    assert!(!svg.contains("<b>"), "{svg}");
}

#[test]
fn a_picture_needs_one_test_and_a_place() {
    let folder = store_buffering("");
    let refusal = |arguments| folder.catc(arguments).assert().code(2).stdout_eq("");
    refusal("explain sc sb.litmus sb.litmus --svg p.svg")
        .stderr_eq("error: a picture shows one test, but 2 are given\n");
    refusal("explain sc sb.litmus --svg no/p.svg")
        .stderr_eq("error: cannot write `no/p.svg`: its folder does not exist\n");
    refusal("explain sc sb.litmus --dot sb.litmus")
        .stderr_eq("error: cannot write `sb.litmus`: it is one of the inputs\n");
    refusal("herd7 -model m.cat -o no sb.litmus")
        .stderr_eq("error: `-o` names `no`, which is not a folder\n");
    refusal("herd7 -model m.cat -o out -show al sb.litmus")
        .stderr_eq("error: `show` takes [..], not `al`\n");
}

#[test]
fn herd7_writes_a_graph_for_each_execution() {
    assert_data_eq!(
        shown("", "-show all -nshow 1"),
        str![[r##"
digraph G {
  label="Test SB\n0:r0=0; 1:r0=1;"; labelloc=t; fontname=monospace; newrank=true; nodesep=0.6;
  node [shape=box, style=rounded, fontname=monospace];
  edge [fontname=monospace];
  subgraph cluster_initial {
    label="initial"; color=gray;
    e0 [label="init\nwrites x=0"];
    e1 [label="init\nwrites y=0"];
    e0 -> e1 [style=invis, weight=100];
  }
  subgraph cluster_P0 {
    label="P0"; color=gray;
    e2 [label="a: w[] x 1\nwrites x=1"];
    e3 [label="b: r[] r0 y\nreads y=0"];
  }
  subgraph cluster_P1 {
    label="P1"; color=gray;
    e4 [label="c: w[] y 1\nwrites y=1"];
    e5 [label="d: r[] r0 x\nreads x=1"];
  }
  e2 -> e3 [label="po", color="#4b5563", fontcolor="#4b5563", weight=100];
  e4 -> e5 [label="po", color="#4b5563", fontcolor="#4b5563", weight=100];
  e1 -> e3 [label="rf", color="#c81e1e", fontcolor="#c81e1e", constraint=false];
  e2 -> e5 [label="rf", color="#c81e1e", fontcolor="#c81e1e", constraint=false];
  e0 -> e2 [label="co", color="#1d4ed8", fontcolor="#1d4ed8", constraint=false];
  e1 -> e4 [label="co", color="#1d4ed8", fontcolor="#1d4ed8", constraint=false];
  e3 -> e4 [label="fr", color="#b45309", fontcolor="#b45309", constraint=false];
}

"##]]
        .raw()
    );
}

/// The numbers are herd7's.
#[test]
fn show_selects_the_executions() {
    let graphs = |display, options| shown(display, options).matches("digraph").count();
    for (options, count) in [
        ("", 0),
        ("-show prop", 0),
        ("-show neg", 3),
        ("-show all", 3),
        ("-show cond", 0),
        ("-show wit", 0),
        ("-show all -showone true", 1),
    ] {
        assert_eq!(graphs("", options), count, "{options}");
    }
    assert_eq!(graphs("flag ~empty fr as stale", "-showflag stale"), 2);
}

#[test]
fn the_model_and_the_options_choose_the_relations() {
    for (display, options, expected) in [
        ("", "", "co fr po rf"),
        ("show seen", "", "co fr po rf seen"),
        ("show rf^-1 as back\nunshow co, po", "", "back fr rf"),
        ("show seen\nunshow seen", "", "co fr po rf"),
        ("", "-doshow unused -unshow rf,fr", "co po unused"),
        ("", "-showpo false -showinitwrites false", "fr rf"),
    ] {
        let dot = shown(display, &format!("-show all {options}"));
        assert_eq!(relations(&dot).join(" "), expected, "{display} {options}");
    }
}

#[test]
fn edges_that_follow_by_transitivity_are_drawn_only_raw() {
    let edges = |options| {
        let dot = shown("show (po | fr)+ as chain", &format!("-show all {options}"));
        dot.matches("\"chain\"").count()
    };
    assert!(edges("") < edges("-showraw chain"));
}

/// The `x` and the text of each label of an arrow within a thread.
fn labels(svg: &str) -> Vec<(&str, &str)> {
    let texts = svg
        .lines()
        .filter(|it| it.starts_with("<text") && it.contains("bold"));
    let labels = texts.filter_map(|it| Some((it.split('"').nth(1)?, it.split(['>', '<']).nth(2)?)));
    labels.filter(|(_, text)| text.contains("po")).collect()
}

#[test]
fn arcs_of_one_colour_have_a_lane_each() {
    // As with RCU, the cycle goes to the end of a section, back to its start, and in again.
    let model = "include \"cos.cat\"
        let leave = [R]; po; [F]
        let rewind = [F]; po^-1; [F]
        let enter = [F]; po; [W]
        let section = leave; rewind; enter
        acyclic section | rfe as sections";
    let test = "LISA sections { }
        P0       | P1       ;
        f[]      | f[]      ;
        r[] r0 x | r[] r0 y ;
        w[] y 1  | w[] x 1  ;
        f[]      | f[]      ;
        exists (0:r0=1 /\\ 1:r0=1)";
    let folder = Folder::with(&[("m.cat", model), ("t.litmus", test)]);
    let run = folder.catc("explain m.cat t.litmus --svg t.svg");
    run.assert().success();
    let svg = folder.read("t.svg");
    let lines = labels(&svg)
        .into_iter()
        .map(|(x, text)| format!("{x} {text}\n"));
    assert_data_eq!(
        String::from_iter(lines),
        str![[r#"
-58 po (leave)
-191 po^-1 (rewind)
-117 po (enter)
396 po (leave)
528 po^-1 (rewind)
454 po (enter)

"#]]
        .raw()
    );
}
