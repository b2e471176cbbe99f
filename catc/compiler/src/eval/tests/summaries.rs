use super::{check, snapshot, transcript};

const FOLD: &str = "let reduce f = let rec go (items, done) = match items with
    || {} -> done || item ++ items -> go (items, f (item, done)) end in go";

/// Ways to write `map`, besides the library's.
const MAPS: [&str; 3] = [
    "",
    "let map f = fun items -> reduce (fun (item, done) -> done | {f item}) (items, {})",
    "let rec map f = fun items -> match items with x ++ xs -> f x ++ map f xs || {} -> {} end",
];

/// Ways to write `cross`: the library's, by a fold, by a map, and with two accumulators.
const CROSSES: [&str; 4] = [
    "include \"cross.cat\"",
    "let cross families = reduce (fun (family, sofar) ->
        reduce (fun (r, done) -> done | map (fun s -> s | r) sofar) (family, {})) (families, {0})",
    "let rec cross families = match families with {} -> {0} || family ++ others ->
        reduce (fun (tail, done) -> map (fun r -> r | tail) family | done) (cross others, {}) end",
    "let cross families =
        let rec walk (families, picked, found) = match families with
        || {} -> found | {picked}
        || family ++ later -> reduce (fun (r, found) -> walk (later, picked | r, found)) (family, found)
        end in walk (families, 0, {})",
];

/// The kind of each choice that a model makes.
fn choosers(model: &str) -> String {
    let listing = check(model);
    let kinds = ["orders(", "sources(", "orientations(", "member(", "error"];
    let found = listing
        .lines()
        .flat_map(|line| kinds.into_iter().filter(|kind| line.contains(kind)));
    found
        .map(|kind| kind.trim_end_matches('('))
        .collect::<Vec<_>>()
        .join(" ")
}

fn with_library(model: &str) -> String {
    format!("{FOLD} include \"cross.cat\" let edges r = map (fun p -> p ++ 0) r {model}")
}

#[test]
fn any_map_and_cross_are_recognised() {
    for (map, cross) in MAPS
        .iter()
        .flat_map(|map| CROSSES.map(|cross| (map, cross)))
    {
        let model = format!(
            "{FOLD} {map} {cross}
            with co from cross (map (fun S -> linearisations(S, co0)) (classes-loc W))
            with from-writes from cross (map (fun e -> map (fun p -> p ++ 0) (loc & W * {{e}})) R)"
        );
        assert_eq!(choosers(&model), "orders sources", "{map}\n{cross}");
    }
}

#[test]
fn choice_points() {
    snapshot!(transcript(
        &[
            "with o from linearisations(W, po | rf)",
            "with o from cross (map (fun S -> linearisations(S \\ IW, po & (S \\ IW) * (S \\ IW))) (classes loc))",
            "with r from cross (map (fun e -> edges ([{e}]; loc; [W] \\ id)) R)",
            "with r from cross (map (fun e -> map (fun w -> (w, e) ++ 0) (domain (loc; [W & {e}]))) R)",
            "with r from cross (map (fun e -> edges (LKR * {e})) R)",
            "let rec orient (pairs, sofar) = match pairs with {} -> sofar || p ++ pairs ->
  let both r = {r | {p}, {p}^-1 | r} in
  orient (pairs, reduce (fun (r, done) -> both r | done) (sofar, {})) end
with r from orient (W * R, {rf})",
        ],
        |model| check(&with_library(model))
    ));
}

#[test]
fn folds_into_one_relation() {
    snapshot!(transcript(
        &[
            "acyclic reduce (fun (r, all) -> r+ | all) ({po, rf}, loc)",
            "acyclic reduce (fun (e, all) -> all | po; [{e}]; rf) (W, 0)",
        ],
        |model| check(&with_library(model))
    ));
}

#[test]
fn near_misses_of_folds_stay_general() {
    for step in [
        "all; [{e}]",
        "all | po; [{e}]; po; [{e}]",
        "all | po \\ (_ * {e})",
        "all | all; [{e}]",
    ] {
        let listing = check(&with_library(&format!(
            "acyclic reduce (fun (e, all) -> {step}) (W, rf)"
        )));
        assert!(listing.contains("general"), "{step}\n{listing}");
    }
}

#[test]
fn near_misses_of_choices_stay_general() {
    let broken_cross = |arm: &str| {
        format!(
            "let rec cross families = match families with {{}} -> {{0}} || family ++ others ->
           reduce (fun (r, done) -> {arm}) (family, {{}}) end
         with co from cross (co_locs (co0, classes-loc W))"
        )
    };
    assert_eq!(
        choosers(&with_library(&broken_cross(
            "done | map (fun s -> s | r) (cross others)"
        ))),
        "orders"
    );
    for model in [
        // Each agrees with `cross` on a single family, or nearly.
        &broken_cross("done | map (fun s -> r \\ s) (cross others)"),
        &broken_cross("done | map (fun s -> s^-1 | r) (cross others)"),
        &broken_cross("done | map (fun s -> s | r | s; r) (cross others)"),
        &broken_cross("map (fun s -> s | r) (cross others)"),
        &broken_cross("done | {r}"),
        &broken_cross("done | map (fun s -> s | r) (cross family)"),
        // The classes overlap, or the orders are merged by a seed.
        "with o from cross (map (fun S -> linearisations(S | F, po)) (classes loc))",
        "with o from cross (map (fun S -> linearisations(S, po; [S]; rf)) (classes loc))",
        "with o from map (fun o -> o | po) (linearisations(W, 0))",
        "with o from map (fun o -> o & ext) (linearisations(W, 0))",
        // An event's options do not all end at it, or are not single pairs.
        "with r from cross (map (fun e -> edges (loc; [{e}]; po)) R)",
        "with r from cross (map (fun e -> edges (rf | W * {e})) R)",
        "with r from cross (map (fun e -> {W * {e}, 0}) R)",
        // A pair and its inverse give one family, not two.
        "with r from cross (map (fun p -> {{p}, {p}^-1}) loc)",
        "let rec some S = match S with {} -> {0} || p ++ S -> some S | map (fun r -> p ++ r) (some S) end
         with r from some po",
    ] {
        assert_eq!(choosers(&with_library(model)), "member", "{model}");
    }
}
