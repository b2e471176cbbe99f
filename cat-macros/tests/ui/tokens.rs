use cat_macros::cat;

cat!(Misspelt {
    include "cos.cat"
    acyclic po_loc | rf | co
});
cat!(Mistyped { acyclic po; W });
cat!(Unfinished { acyclic po | });
cat!(Lopsided { acyclic po -loc });
cat!(Applied { acyclic po-(W * R) });
cat!(Hash { acyclic po # comment });
cat!(Escape { include "a\tb.cat" });
cat!(Raw { acyclic r#po });

fn main() {}
