use cat_macros::cat;

cat!(pub);
cat!(NoModel);
cat!(Twice, "acyclic po" { acyclic rf });
cat!(Comma, { acyclic(po-loc) });
cat!(Unknown, "acyclic po", variants = "a");
cat!(Unquoted, file = tso);
cat!(Dialect, "acyclic po", dialect = "herd8");

fn main() {}
