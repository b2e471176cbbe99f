//! Tests in PTX, Vulkan and OpenCL, on the bundled models.

use catc_tests::{Folder, assert_has, catc, status_and_output};
use snapbox::str;

const ONE_CTA: &str = "P0@cta 0,gpu 0 | P1@cta 0,gpu 0;";
const TWO_CTAS: &str = "P0@cta 0,gpu 0 | P1@cta 1,gpu 0;";
const ONE_GROUP: &str = "P0@sg 0,wg 0,qf 0 | P1@sg 1,wg 0,qf 0;";

fn ptx(init: &str, places: &str, rest: &str) -> String {
    format!("PTX t\n{{ {init} }}\n{places}\n{rest}\n")
}

fn vulkan(start: &str, rest: &str) -> String {
    format!("VULKAN t\n{start}\n{ONE_GROUP}\n{rest}\n")
}

/// Both streams of a command on a test.
fn output(command: &str, test: &str) -> String {
    let folder = Folder::with(&[("t.litmus", test)]);
    status_and_output(folder.catc(&format!("{command} t.litmus"))).1
}

#[track_caller]
fn shows(command: &str, test: &str, part: &str) {
    assert_has(&output(command, test), &[part]);
}

/// Checks the flags and the observation, as `racy Sometimes`.
#[track_caller]
fn observes(test: &str, expected: &str) {
    let output = output("run", test);
    let words = output.lines().filter_map(|line| {
        let observation = || line.strip_prefix("Observation t ")?.split(' ').next();
        line.strip_prefix("Flag ").or_else(observation)
    });
    assert_eq!(Vec::from_iter(words).join(" "), expected, "{output}");
}

#[test]
fn explain_says_that_a_scope_is_too_narrow() {
    let explained = catc().args(["explain", "litmus/samples/gpu/mp-cta.litmus"]);
    explained.assert().success().stdout_eq(str![[r#"
Test MP+cta: exists (1:r0=1 // 1:r1=0)
It can happen: in 1 of the 4 executions that the model allows. Here is one.

  a  P0 st.weak data, 1          writes data=1
  b  P0 st.release.cta flag, 1   writes flag=1
  c  P1 ld.acquire.cta r0, flag  reads flag=1 from b
  d  P1 ld.weak r1, data         reads data=0 from init

  Order of writes: data: init -> a; flag: init -> b;
  Final state: 1:r0=1; 1:r1=0;

An operation synchronises only with the threads in its scope:
  P0 `st.release.cta flag, 1` has the scope CTA, which leaves out P1.
  P1 `ld.acquire.cta r0, flag` has the scope CTA, which leaves out P0.

"#]]);
}

#[test]
fn explain_shows_the_race_that_a_narrow_scope_causes() {
    let explained = catc().args(["explain", "litmus/samples/gpu/mp-workgroup.litmus"]);
    explained.assert().success().stdout_eq(str![[r#"
Test MP+wg: exists (1:r0=1 // 1:r1=0)
It can happen: in 1 of the 3 executions that the model allows. Here is one.

  a  P0 st.av.dv.sc0 data, 1                writes data=1
  b  P0 st.atom.rel.wg.sc0.semsc0 flag, 1   writes flag=1
  c  P1 ld.atom.acq.wg.sc0.semsc0 r0, flag  reads flag=1 from b
  d  P1 ld.vis.dv.sc0 r1, data              reads data=0 from init

  Order of writes: data: init -> a; flag: init -> b;
  Final state: 1:r0=1; 1:r1=0;

Flag `racy` (vulkan.cat:[..]) is raised: flag ~empty race

  a  P0 st.av.dv.sc0 data, 1    writes data=1
  d  P1 ld.vis.dv.sc0 r1, data  reads data=0

  a -> d is in race, conflict, but not in location-order^-1, nor in location-order, nor in
    mutually-ordered.
  That execution is allowed, and ends in: 1:r0=1; 1:r1=0;

An operation synchronises only with the threads in its scope:
  P0 `st.atom.rel.wg.sc0.semsc0 flag, 1` has the scope WG, which leaves out P1.
  P1 `ld.atom.acq.wg.sc0.semsc0 r0, flag` has the scope WG, which leaves out P0.

"#]]);
}

#[test]
fn the_samples_have_the_bugs_that_they_are_meant_to() {
    let output = catc().args(["verify", "litmus/samples/gpu"]).output();
    let output = String::from_utf8(output.unwrap().stdout).unwrap();
    assert_eq!(
        Vec::from_iter(output.lines().filter_map(|it| it.strip_prefix("Verify "))),
        [
            "divergent-barrier Bug deadlock",
            "MP+cta Bug condition",
            "MP+dv Safe",
            "MP+gpu Safe",
            "MP+barrier Safe",
            "MP+wg Bug race",
            "texture Bug condition",
            "ticket-lock Safe",
        ]
    );
}

#[test]
fn each_partial_order_of_writes_counts_once_for_each_last_write() {
    let weak = ptx("", ONE_CTA, "st.weak x, 1 | st.weak x, 2;\nexists (x=1)");
    shows("run", &weak, "Sometimes 2 2");
    shows("explain", &weak, "x: init -> a, init -> b;");
    shows("run", &weak.replace("weak", "relaxed.cta"), "Sometimes 1 1");
    // Three points have 19 partial orders.
    let places = format!("{} | P2@cta 0,gpu 0;", ONE_CTA.trim_end_matches(';'));
    let three = ptx("", &places, "st.weak x, 1 | st.weak x, 2 | st.weak x, 3;");
    shows("run", &three, "Always 19 0");
}

#[test]
fn sc_fences_are_ordered_only_inside_their_scope() {
    let code = "st.weak x, 1 | st.weak y, 1;
        fence.sc.cta | fence.sc.cta;
        ld.weak r0, y | ld.weak r0, x;
        exists (0:r0=0 /\\ 1:r0=0)";
    observes(&ptx("", ONE_CTA, code), "Never");
    observes(&ptx("", TWO_CTAS, code), "Sometimes");
}

#[test]
fn a_second_virtual_address_needs_an_alias_fence() {
    for (fence, expected) in [("alias", "Never"), ("surface", "Sometimes")] {
        let code = format!("st.weak x, 1; fence.proxy.{fence}; ld.weak r0, y; exists (0:r0=0)");
        let init = "x=0; y @ generic aliases x;";
        observes(&ptx(init, "P0@cta 0,gpu 0;", &code), expected);
    }
}

#[test]
fn barriers_are_partners_if_their_names_ids_and_groups_agree() {
    for (places, first, second, expected) in [
        (ONE_CTA, "sync 0", "sync 0", "Never"),
        (TWO_CTAS, "sync 0", "sync 0", "Sometimes"),
        (ONE_CTA, "sync 0", "sync 1", "Sometimes"),
        (ONE_CTA, "sync 0, 5", "sync 0, r5", "Never"),
        (ONE_CTA, "sync 0, 4", "sync 0, r5", "Sometimes"),
        (ONE_CTA, "arrive 0", "sync 0", "Never"),
        (ONE_CTA, "sync 0", "arrive 0", "Sometimes"),
        (ONE_CTA, "sync 0, 0, 2", "sync 0, 0, 2", "Never"),
        (ONE_CTA, "sync 0, 0, 1", "sync 0, 0, 1", "Sometimes"),
    ] {
        let code = format!(
            "st.weak x, 1 | bar.cta.{second}; bar.cta.{first} | ld.weak r0, x; exists (1:r0=0)"
        );
        observes(&ptx("1:r5=5;", places, &code), expected);
    }
}

#[test]
fn verify_finds_a_thread_that_blocks_or_spins() {
    let quorum = ptx("", ONE_CTA, "bar.cta.sync 0, 0, 3 | bar.cta.sync 0, 0, 3;");
    shows("verify", &quorum, "too few of its partners are reached");
    shows("run", &quorum, "no execution in which every thread ends");

    let rounds = |count: u8| {
        let step = "LC0: | LC0:; bar.cta.sync 0 | bar.cta.sync 0; add r0, r0, 1 | add r0, r0, 1;";
        let code = format!("{step} blt r0, 2, LC0 | blt r0, {count}, LC0;");
        ptx("", ONE_CTA, &code)
    };
    shows("verify", &rounds(2), "Verify t Safe");
    shows("verify", &rounds(1), "its partner in P1 is never reached");

    let wait = |value: u8| {
        let wait = format!("| ld.relaxed.gpu r0, x; | bne r0, {value}, LC0;");
        ptx("", TWO_CTAS, &format!("st.relaxed.gpu x, 1 | LC0:; {wait}"))
    };
    shows("verify", &wait(1), "Verify t Safe");
    shows("verify", &wait(2), "Verify t Bug hang");
}

#[test]
fn semantics_order_only_the_storage_classes_that_they_name() {
    for (store, class, expected) in [
        ("st.av.wg", "semsc1", "Never"),
        ("st.av.wg", "semsc0", "racy Sometimes"),
        ("st.av.sg", "semsc1", "racy Sometimes"),
        ("st.nonpriv", "semsc1", "racy Sometimes"),
        ("st.nonpriv", "semsc1.semav", "Never"),
        ("st", "semsc1.semav", "racy Sometimes"),
    ] {
        let code = format!(
            "{store}.sc1 x, 1 | cbar.acq.wg.semsc1 0;
            cbar.rel.wg.{class} 0 | ld.vis.wg.sc1 r0, x;
            exists (1:r0=0)"
        );
        observes(&vulkan("{ }", &code), expected);
    }
}

#[test]
fn the_system_orders_private_accesses_through_the_device() {
    let code = "st.sc0 x, 1 | visdevice; avdevice | ld.sc0 r0, y; exists (1:r0=0)";
    observes(&vulkan("{ y aliases x; }\n{ ssw 0 1; }", code), "Never");
    observes(&vulkan("{ y aliases x; }", code), "racy Sometimes");
}

#[test]
fn a_race_counts_although_its_execution_never_ends() {
    let test = vulkan("{ }", "st.sc0 x, 1 | st.sc0 x, 2; | LC0:; | goto LC0;");
    shows("run", &test, "Flag racy");
    shows("explain", &test, "Flag `racy`");
}

#[test]
fn a_cycle_carries_any_value_that_is_consistent() {
    for (step, condition, expected) in [
        (0, "0:r0=42 /\\ 1:r0=42", "Sometimes"),
        (0, "0:r0=42 /\\ 1:r0=43", "Never"),
        (0, "0:r0 < -7", "Sometimes"),
        (1, "0:r0=42", "Never"),
    ] {
        let code = format!(
            "ld.atom.wg.sc0 r0, x | ld.atom.wg.sc0 r0, y;
            add r1, r0, {step} | st.atom.wg.sc0 x, r0;
            st.atom.wg.sc0 y, r1 |;
            exists ({condition})"
        );
        observes(&vulkan("{ }", &code), expected);
    }
}

#[test]
fn an_opencl_barrier_orders_the_memory_that_its_flags_name() {
    let sample = std::fs::read_to_string(catc_tests::sample("gpu/mp-opencl.litmus")).unwrap();
    let test = sample.replace("MP+barrier", "t");
    observes(&test, "Never");
    observes(&test.replace("LOCAL", "GLOBAL"), "data_race Always");
    observes(&test.replace("P1@wg 0", "P1@wg 1"), "data_race Always");
}

#[test]
fn an_opencl_pointer_counts_elements() {
    let test = "OPENCL t\n{ atomic_int y[2] = {3, 4}; }
        P0@wg 0, dev 0 (global atomic_int* y) { int r0 = atomic_load(y + 1); }
        exists (0:r0=4)";
    observes(test, "Always");
}

#[test]
fn a_mistake_gets_its_place_and_the_nearest_name() {
    let opencl = |code| format!("OPENCL t\n{{ }}\nP0@wg 0, dev 0 (global int* x) {{\n{code} }}");
    for (test, place, help) in [
        (ptx("", ONE_CTA, "lod.weak r0, x |;"), "4:1", "`ld`"),
        (
            ptx("", ONE_CTA, "ld.aquire.gpu r0, x |;"),
            "4:4",
            "`.acquire`",
        ),
        (ptx("", ONE_CTA, "fence.sc |;"), "4:1", "`.cta`, `.gpu`"),
        (
            ptx("y @ textur aliases x;", ONE_CTA, ""),
            "2:7",
            "`texture`",
        ),
        (ptx("", ONE_CTA, "exists (x < y)"), "4:13", "`[x]`"),
        (vulkan("{ }", "avdevic |;"), "4:1", "`avdevice`"),
        (vulkan("{ }", "membar.rel.dev.semsc0 |;"), "4:12", "`.dv`"),
        (opencl("atomic_stor(x, 1);"), "4:1", "`atomic_store`"),
        (
            opencl("barrier(CLK_GLOBAL_MEM_FENCE);"),
            "4:1",
            "`B1: barrier",
        ),
    ] {
        shows("run", &test, &format!("--> t.litmus:{place}\n"));
        shows("run", &test, help);
    }
}
