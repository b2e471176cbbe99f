//! C as people write it: structures, arrays, functions, the preprocessor, jumps and wide values.

use std::fs;

use catc_tests::{Folder, assert_has, root, status_and_output};

/// Macros with the kernel's names. Their events carry the letters of `tests/c/dependencies.cat`.
const MACROS: &str = "
    READ_ONCE(X) __load{p}(X)
    WRITE_ONCE(X, V) { __store{u}(X, V); }
    smp_load_acquire(P) __load{q}(*P)
    smp_store_release(P, V) { __store{v}(*P, V); }
    cmpxchg(P, OLD, NEW) __cmpxchg{p}(P, OLD, NEW)
    cmpxchg_acquire(P, OLD, NEW) __cmpxchg{q}(P, OLD, NEW)
    atomic_cmpxchg_relaxed(P, OLD, NEW) __cmpxchg{p}(P, OLD, NEW)
    atomic_add_return(V, P) __atomic_op_return{p}(P, +, V)
";

/// Runs `catc` on a test's text after its first line. Gives the status and all output.
fn run(arguments: &str, test: &str) -> (i32, String) {
    let read = |name| fs::read_to_string(root().join("tests/c").join(name)).unwrap();
    let (model, bell) = (read("dependencies.cat"), read("dependencies.bell"));
    let folder = Folder::with(&[
        ("t.litmus", &format!("C t\n{test}\n")),
        ("m.def", MACROS),
        ("letters.bell", &bell),
        ("dependencies.cat", &model),
        ("sc.cat", "include \"cos.cat\" acyclic po | rf | co | fr"),
    ]);
    status_and_output(folder.catc(&format!("{arguments} t.litmus")))
}

#[track_caller]
fn check(test: &str, status: i32, expected: &[&str]) {
    let (code, output) = run(
        "herd7 -model sc.cat -macros m.def -variant lkmmv2 -unroll 5",
        test,
    );
    println!("{test:.600}");
    assert_has(&output, expected);
    assert_eq!(code, status, "{output:.2000}");
}

/// Checks the one final state of `r` and `s`, with no warning.
#[track_caller]
fn check_values(before: &str, body: &str, r: &str, s: &str) {
    let test = format!("{{ x = 3; }}\n{before}\nP0(int *x) {{\n{body}\n}}\nlocations [0:r; 0:s;]");
    check(&test, 0, &[&format!("States 1\n0:r={r}; 0:s={s};\nOk\n")]);
}

/// The states, counts and kinds of dependency of a thread, beside another that writes.
fn dependencies(state: &str, before: &str, body: &str) -> String {
    let test = format!(
        "{{ {state} }}\n{before}\nP0(int *x, int *y, int *z) {{\nint r = 0; int s = 0;\n{body}\n}}\n\
         P1(int *x, int *y) {{ *x = 1; *y = 1; }}\nlocations [0:r; 0:s; z;]"
    );
    let options = "-model dependencies.cat -bell letters.bell -macros m.def -variant lkmmv2";
    let (code, output) = run(&format!("herd7 {options}"), &test);
    assert_eq!(code, 0, "{test}\n{output}");
    output[..output.find("Time ").unwrap()].to_owned()
}

/// Each long form is one that herd7 takes. `flag` shows that the pair has a dependency to compare.
#[track_caller]
fn check_long_form(before: &str, short: &str, long: &str, flag: &str) {
    let answer = dependencies("", before, short);
    assert!(answer.contains(flag), "{short}\n{answer}");
    assert_eq!(answer, dependencies("", "", long), "{short}");
}

#[test]
fn members_and_elements_have_the_events_of_their_addresses() {
    let pair = "struct pair { int a; int b; };";
    let long = |body| {
        dependencies(
            "int w[4] = {0, 0, 0, 7}; p = w; 0:w = w; 0:p = p;",
            "",
            body,
        )
    };
    let array = "int w[4] = { [3] = 7 }; int *p = w;";
    let pairs = format!("{pair} struct pair w[2] = {{ {{0}}, {{ .b = 7 }} }}; struct pair *p = w;");
    for (before, short, long_form) in [
        (
            array,
            "r = READ_ONCE(*x); s = smp_load_acquire(&w[r + 2]);",
            "r = READ_ONCE(*x); s = smp_load_acquire(w + (r + 2) * 4);",
        ),
        (
            &pairs,
            "r = READ_ONCE(*x); s = smp_load_acquire(&w[r].b);",
            "r = READ_ONCE(*x); s = smp_load_acquire(w + r * 8 + 4);",
        ),
        (
            &pairs,
            "r = READ_ONCE(*x); s = smp_load_acquire(&(w + r)->b);",
            "r = READ_ONCE(*x); s = smp_load_acquire(w + r * 8 + 4);",
        ),
        (
            &pairs,
            "struct pair *q = READ_ONCE(p); q++; s = smp_load_acquire(&q->b);",
            "int *q = READ_ONCE(*p); s = smp_load_acquire(q + 12);",
        ),
    ] {
        let answer = dependencies("", before, short);
        assert!(answer.contains("addr-p-q"), "{answer}");
        assert_eq!(answer, long(long_form), "{short}");
    }
}

#[test]
fn calls_have_the_events_of_their_bodies() {
    check_long_form(
        "static inline int next(int *p) { return READ_ONCE(*p) + 1; } void put(int *p, int v) { WRITE_ONCE(*p, v); }",
        "put(z, next(x));",
        "int t = READ_ONCE(*x) + 1; WRITE_ONCE(*z, t);",
        "data-p-u",
    );
    check_long_form(
        "void f(int *x, int *z) { if (!READ_ONCE(*x)) return; WRITE_ONCE(*z, 1); }",
        "f(x, z); smp_store_release(z, 2);",
        "if (READ_ONCE(*x)) WRITE_ONCE(*z, 1); smp_store_release(z, 2);",
        "ctrl-p-u",
    );
    check_long_form(
        "bool is_set(int *x) { int v = READ_ONCE(*x); if (v) return true; return false; }",
        "if (is_set(x)) WRITE_ONCE(*z, 1);",
        "int v = READ_ONCE(*x); int t; if (v) t = 1; else t = 0; if (t) WRITE_ONCE(*z, 1);",
        "ctrl-p-u",
    );
    // A local stays in a register if the callee only reads and writes through its address.
    check_long_form(
        "void get(int *x, int *out) { *out = READ_ONCE(*x); } void pass(int *x, int *out) { get(x, out); }",
        "pass(x, &r); WRITE_ONCE(*z, r);",
        "r = READ_ONCE(*x); WRITE_ONCE(*z, r);",
        "data-p-u",
    );
}

#[test]
fn jumps_have_the_dependencies_of_their_long_forms() {
    for (short, long) in [
        (
            "if (READ_ONCE(*x)) goto out; WRITE_ONCE(*z, 1); out: smp_store_release(z, 2);",
            "if (READ_ONCE(*x) == 0) WRITE_ONCE(*z, 1); smp_store_release(z, 2);",
        ),
        (
            "if (READ_ONCE(*x)) goto other; s = 1; goto end; other: WRITE_ONCE(*z, 1); end: smp_store_release(z, 2);",
            "if (READ_ONCE(*x)) WRITE_ONCE(*z, 1); else s = 1; smp_store_release(z, 2);",
        ),
        (
            "again: WRITE_ONCE(*z, s); s++; if (!READ_ONCE(*x)) goto again; smp_store_release(z, 9);",
            "WRITE_ONCE(*z, s); s = s + 1; while (READ_ONCE(*x) == 0) { WRITE_ONCE(*z, s); s = s + 1; } smp_store_release(z, 9);",
        ),
        (
            "while (1) { if (READ_ONCE(*x)) goto out; WRITE_ONCE(*z, 1); } out: smp_store_release(z, 2);",
            "int done = 0; if (READ_ONCE(*x) == 0) { WRITE_ONCE(*z, 1); if (READ_ONCE(*x) == 0) { WRITE_ONCE(*z, 1); while (1) done = 1; } } smp_store_release(z, 2);",
        ),
        (
            "r = READ_ONCE(*x) + READ_ONCE(*y); switch (r) { case 0: WRITE_ONCE(*z, 1); case 1: s = 5; break; default: s = 6; } smp_store_release(z, 2);",
            "r = READ_ONCE(*x) + READ_ONCE(*y); if (r == 0) { WRITE_ONCE(*z, 1); s = 5; } else if (r == 1) s = 5; else s = 6; smp_store_release(z, 2);",
        ),
    ] {
        check_long_form("", short, long, "ctrl-p-u");
    }
}

#[test]
fn built_in_macros_have_the_events_of_their_long_forms() {
    for (short, long, flag) in [
        (
            "if (try_cmpxchg_acquire(x, &r, 2)) WRITE_ONCE(*z, 1);",
            "int t = cmpxchg_acquire(x, r, 2); if (t == r) WRITE_ONCE(*z, 1); else r = t;",
            "ctrl-q-u",
        ),
        (
            "s = atomic_try_cmpxchg_relaxed(x, &r, 2); WRITE_ONCE(*z, s);",
            "int t = cmpxchg(x, r, 2); s = t == r; if (t != r) r = t; WRITE_ONCE(*z, s);",
            "data-p-u",
        ),
        (
            "r = smp_cond_load_acquire(x, VAL == 1); WRITE_ONCE(*z, r);",
            "r = smp_load_acquire(x); while (r != 1) r = smp_load_acquire(x); WRITE_ONCE(*z, r);",
            "ctrl-q-q",
        ),
        (
            "smp_cond_load_relaxed(x, VAL); cpu_relax();",
            "int t = READ_ONCE(*x); while (t == 0) t = READ_ONCE(*x);",
            "ctrl-p-p",
        ),
        (
            "if (unlikely(READ_ONCE(*x))) WRITE_ONCE(*z, 1); BUG_ON(smp_load_acquire(y));",
            "if (READ_ONCE(*x)) WRITE_ONCE(*z, 1); int t = smp_load_acquire(y);",
            "ctrl-p-u",
        ),
    ] {
        check_long_form("", short, long, flag);
    }
}

/// The values are those of a C compiler for a 64-bit machine.
#[test]
fn values_are_those_of_c() {
    let node = "struct node { char tag; long key; struct node *next; int rest[3]; };";
    for (before, body, r, s) in [
        (
            node,
            "r = sizeof(struct node); s = offsetof(struct node, rest[1]);",
            "40",
            "28",
        ),
        (
            node,
            "struct node n[2]; r = sizeof n / sizeof n[0]; s = &n[1] - n;",
            "2",
            "1",
        ),
        (
            node,
            "struct node n = { 1, .rest = { 4, 5 } }; r = n.rest[1] + n.rest[2]; s = n.tag;",
            "5",
            "1",
        ),
        (
            node,
            "struct node n; n.key = 9; int *p = &n.rest[0]; r = container_of(p, struct node, rest)->key; s = n.key++;",
            "9",
            "9",
        ),
        (
            "int m[2][3] = { {1, 2, 3}, {4, 5, 6} };",
            "int i = 1; r = m[i][2]; s = ARRAY_SIZE(m[0]);",
            "6",
            "3",
        ),
        (
            "enum e { A, B = 5, C }; typedef enum e e_t;",
            "e_t v = C; r = v; s = A;",
            "6",
            "0",
        ),
        (
            "typedef struct { u8 v; } box; typedef box *ref;",
            "box b; ref p = &b; p->v = 257; r = b.v; s = (s8)200;",
            "1",
            "-56",
        ),
        (
            "#define TWICE(a) ((a) * 2)\n#define N TWICE(1 + 2)",
            "r = N; s = 'a';",
            "6",
            "97",
        ),
        (
            "#define SWAP(a, b) do { typeof(a) r = a; a = b; b = r; } while (0)",
            "int r = 7, s = 1, t = 2; SWAP(s, t);",
            "7",
            "2",
        ),
        (
            node,
            "struct node a = { 1, 2 }, b = a, c; b.key = 5; c = b; r = c.tag; s = c.key + a.key;",
            "1",
            "7",
        ),
        (
            node,
            "struct node a = { 1 }; long *k = &a.key; r = ((struct node *)((char *)k - 8))->tag; s = 0;",
            "1",
            "0",
        ),
        (
            "#define CLEAR(a) do { int r = 0; a = r; } while (0)",
            "r = 7; CLEAR(s);",
            "7",
            "0",
        ),
        (
            "",
            "r = ({ int t = *x; t * t; }); s = (r++, r + 1);",
            "10",
            "11",
        ),
        ("", "int v = 1, *p = &v; *p += 2; r = v; s = *&v;", "3", "3"),
        (
            "int f(int a, int b) { a -= b; return a; }",
            "r = f(9, f(5, 1)); s = f(r, 1) + f(1, r);",
            "5",
            "0",
        ),
        (
            "int fib(int n) { if (n < 2) return n; return fib(n - 1) + fib(n - 2); }",
            "r = fib(6); s = fib(9);",
            "8",
            "34",
        ),
        (
            "int f(int a, int b) { int *p = &a; return *p - b; }",
            "r = f(9, f(5, 1)); s = 0;",
            "5",
            "0",
        ),
        (
            "int g; int bump(void) { return ++g; }",
            "cmpxchg(x, 0, bump()); r = g; s = 0 && bump();",
            "1",
            "0",
        ),
        (
            "int lock(int *p); int lock(int *p) { return *p; }",
            "r = lock(x); s = 0;",
            "3",
            "0",
        ),
        (
            "",
            "s = 0; for (r = 0; r < 4; r++) switch (r) { case 1: continue; default: s += 10; case 3: s++; }",
            "4",
            "23",
        ),
        (
            "",
            "r = s = 0; goto in; while (r < 2) { s += 10; in: r++; }",
            "2",
            "10",
        ),
        (
            "",
            "u64 r = -1; r >>= 1; long s = 1L << 40;",
            "9223372036854775807",
            "1099511627776",
        ),
        (
            "",
            "u64 r = 0xffffffff; r++; u32 u = -1; u64 s = u + 1;",
            "4294967296",
            "0",
        ),
        (
            "",
            "int i = 2147483647; s64 r = i + 1u; u32 u = -2; s64 s = u;",
            "2147483648",
            "4294967294",
        ),
        ("", "r = -1L < 1u; s = -1 < 1ul;", "1", "0"),
        (
            "",
            "u64 r = ~0ULL / 3; int s = (int)(1ULL << 32 | 5);",
            "6148914691236517205",
            "5",
        ),
        (
            "atomic64_t v = ATOMIC64_INIT(0xffffffff);",
            "r = atomic64_add_return(1, &v); s = atomic_add_return(0x7fffffff, x);",
            "4294967296",
            "-2147483646",
        ),
    ] {
        check_values(before, body, r, s);
    }
}

#[test]
fn a_test_that_herd7_takes_keeps_its_words_and_scopes() {
    check_values(
        "",
        "long t = 2147483647; r = t + 1 < 0; int s = 1; { int s = 2; }",
        "1",
        "2",
    );
    check_values(
        "",
        "long t = 2147483647; r = t + 1L < 0; int s = 1; { int s = 2; }",
        "0",
        "1",
    );
}

#[test]
fn only_a_type_or_a_construct_of_full_c_widens_long() {
    let test = |more: &str| {
        format!("{{}}\nP0(int *x) {{ long r = 2147483647; r = r + 1; {more} }}\nlocations [0:r;]")
    };
    for more in [
        "",
        "s++;",
        "s = !s && 0x1;",
        "for (;;) break;",
        "unsigned u;",
    ] {
        check(&test(more), 0, &["0:r=-2147483648;", "only 32 bits here"]);
    }
    for more in ["long long u;", "u64 u;", "s = 1L;"] {
        check(&test(more), 0, &["0:r=2147483648;"]);
    }
}

#[test]
fn an_operator_on_an_atomic_object_gets_a_warning() {
    let before = "struct s { atomic_int n; struct s *_Atomic next; _Atomic(int) *p; } g;\n\
                  atomic_flag f = ATOMIC_FLAG_INIT;";
    for (body, is_plain) in [
        ("g.n++;", true),
        ("while (g.next) ;", true),
        ("g.p = &g.n; r = *g.p;", true),
        ("g.p = &g.n; atomic_init(g.p, 1);", false),
        (
            "r = atomic_flag_test_and_set(&f); atomic_flag_clear(&f);",
            false,
        ),
    ] {
        let (code, output) = run("run sc.cat", &format!("{{}}\n{before}\nP0() {{ {body} }}"));
        assert_eq!(
            output.contains("this access is plain"),
            is_plain,
            "{output}"
        );
        assert_eq!(code, 0, "{output}");
    }
}

#[test]
fn conditions_name_members_elements_locals_and_constants() {
    let test = "{
        struct node n[N] = { { .next = &n[1] } };
        n[1].val[1] = BUSY;
        0:q = &n[1].val[0];
        0:four = LAST+1;
    }
    #define N 2
    enum { FREE, BUSY, LAST = 3 };
    struct node { struct node *next; int val[2]; };
    P0(struct node *n) { struct node me = { n }; struct node *p = n->next; int final = four; *q = final; }
    locations [n[1].val; 0:me.next;]
    exists (0:p = &n[1] /\\ n[0].next = n[1] /\\ [n[1].next] = NULL /\\ n[1].val[1] = BUSY /\\ n[1].val[0] != N)";
    let state = "0:p=&n[1]; 0:me.next=n; n[0].next=&n[1]; n[1].next=0; n[1].val={4,1};";
    check(test, 0, &[state, "Always 1 0"]);
    let misspelt = [
        "no member or element `n[1].nxt`",
        "did you mean `n[1].next`?",
    ];
    check(&test.replace("[n[1].next]", "n[1].nxt"), 2, &misspelt);
}

#[test]
fn a_variable_of_the_initial_state_needs_no_parameter() {
    check(
        "{ int g = 1; } P0(void) { WRITE_ONCE(g, g + 1); } exists (g = 2)",
        0,
        &["Always 1 0"],
    );
}

#[test]
fn declarations_may_come_before_the_initial_state() {
    let test = "#define ONE 1\nstruct s\n{\n int a, b;\n};\n{ struct s v = { ONE, 2 } }\n\
                P0(void) { v.b += v.a; }\nexists (v.b = 3)";
    check(test, 0, &["Always 1 0"]);
    let test = "int overflow is not tested;\nvoid set(int *p) {\n *p = 1;\n}\n{ x = 3; }\n\
                P0(int *x) { set(x); }\nexists (x = 1)";
    check(test, 0, &["Always 1 0"]);
    for before in ["struct s { int a; };", "void f(int *x) {\n *x = 1;\n}"] {
        let test = format!("{before}\nP0(int *x) {{ }}");
        check(&test, 2, &["the test has no initial state"]);
    }
}

#[test]
fn what_is_left_out_is_refused_with_its_place() {
    let pair = "struct s { int a, b; }; struct s g, h;";
    for (before, body, words, place) in [
        (
            "int f(int n) { return n ? f(n + 1) : 0; }",
            "f(2);",
            "recursion without a bound",
            "3:27",
        ),
        (
            "void f(int n) { int a[2]; if (n) f(0); }",
            "f(1);",
            "recursion in a function with a local in memory",
            "3:34",
        ),
        ("", "r = malloc(8);", "allocation is not supported", "5:5"),
        ("union u { int a; };", "", "a union", "3:1"),
        ("struct s { int a : 1; };", "", "a bit-field", "3:16"),
        ("int (*f)(void);", "", "a pointer to a function", "3:5"),
        (
            "void f(void) {}",
            "r = f;",
            "a pointer to a function",
            "5:5",
        ),
        ("void f(void) {}", "r = f();", "`f` gives no value", "5:5"),
        ("void f(int a) {}", "f();", "takes 1 argument, not 0", "5:1"),
        (
            "int f(void) { return nothing; }",
            "f();",
            "`nothing` is not declared",
            "3:22",
        ),
        (pair, "r = h;", "a whole structure", "5:5"),
        (pair, "g = *x;", "a structure of the same type", "5:5"),
        (
            "struct s { int a; }; void f(struct s v) {}",
            "",
            "a whole structure",
            "3:29",
        ),
        (
            "struct s { int a; } g, h = g;",
            "",
            "a whole structure",
            "3:28",
        ),
        (
            "u32 w;",
            "smp_store_release((u8 *)&w, 0);",
            "mixed sizes",
            "5:1",
        ),
        ("u32 w;", "r = ((u16 *)&w)[1];", "mixed sizes", "5:5"),
        (
            "struct s { u32 a; } g;",
            "u8 *p = (u8 *)&g;",
            "mixed sizes",
            "5:9",
        ),
        (pair, "r = READ_ONCE(g);", "a whole structure", "5:5"),
        (pair, "g.c = 1;", "`struct s` has no member `c`", "5:1"),
        (pair, "g = (struct s){ 1 };", "a compound literal", "5:5"),
        (
            "struct s g = { 1, 2 };",
            "",
            "no member or element is left",
            "3:19",
        ),
        (
            "struct t { struct s m; }; struct s { int a; };",
            "",
            "used by value before",
            "3:27",
        ),
        ("int a; int b = a;", "", "not a constant", "3:16"),
        ("", "r = x->next;", "not a structure", "5:5"),
        ("", "r = 1; r = r[0];", "a subscript needs", "5:12"),
        ("", "static int r;", "a static variable", "5:1"),
        ("", "goto end;", "no label `end`", "5:6"),
        ("", "while (1) { break r = 1; }", "expected `;`", "5:19"),
        ("", "a: a: ;", "declared twice", "5:4"),
        (
            "",
            "r = ({ goto out; 1; }); out: ;",
            "into or out of an expression",
            "5:8",
        ),
        ("", "case 1: ;", "not inside a `switch`", "5:1"),
        (
            "",
            "switch (r) { case 1: case 1: ; }",
            "has this case already",
            "5:22",
        ),
        ("", "r = x[010];", "an octal number", "5:7"),
        ("", "r = 1.5;", "floating point", "5:5"),
        ("", "r = \"a\";", "a string", "5:5"),
        ("", "asm(\"nop\");", "inline assembly", "5:1"),
        ("#include \"mine.h\"", "", "`#include` of a file", "3:1"),
        ("#pragma once", "", "`#pragma`", "3:1"),
        ("#ifdef A", "", "no `#endif`", "3:1"),
        (
            "#define F(a) a +",
            "r = F(1, 2);",
            "takes 1 argument, not 2",
            "5:5",
        ),
        ("#define F(a) a->b", "r = F(x);", "not a structure", "5:5"),
    ] {
        let test = format!("{{}}\n{before}\nP0(int *x) {{\n{body}\n}}");
        check(&test, 2, &[words, &format!("t.litmus:{place}\n")]);
    }
}

#[test]
fn the_limits_cover_every_construct() {
    const DEEP: usize = 50_000;
    let list = |count: usize, item: fn(usize) -> String| (0..count).map(item).collect::<String>();
    let nests = "nests over 200 levels";
    for (before, body, words) in [
        (
            String::new(),
            format!("r = x{};", "[0]".repeat(DEEP)),
            nests,
        ),
        (
            String::new(),
            format!("r = {}0{};", "x[".repeat(DEEP), "]".repeat(DEEP)),
            nests,
        ),
        (
            String::new(),
            format!("r = x{};", "->a".repeat(DEEP)),
            nests,
        ),
        (
            String::new(),
            format!("r = {}r;", "sizeof ".repeat(DEEP)),
            nests,
        ),
        (
            String::new(),
            format!("r = {}1;", "({ ".repeat(DEEP)),
            nests,
        ),
        (String::new(), "switch (r) ".repeat(DEEP), nests),
        (
            String::new(),
            format!("int a = {};", "{".repeat(DEEP)),
            nests,
        ),
        (
            String::new(),
            format!("{}int", "typeof(".repeat(DEEP)),
            nests,
        ),
        ("struct { ".repeat(DEEP), String::new(), nests),
        (
            format!("int a{};", "[1]".repeat(DEEP)),
            String::new(),
            nests,
        ),
        (
            format!("int a{};", "[1]".repeat(17)),
            String::new(),
            "over 16 levels",
        ),
        ("int a[33][32];".into(), String::new(), "over 1024 elements"),
        (
            list(5, |n| format!("int a{n}[1000];")),
            String::new(),
            "over 4096 elements",
        ),
        (
            "#define F(a) a".into(),
            format!("r = {}1{};", "F(".repeat(300), ")".repeat(300)),
            nests,
        ),
        (
            list(300, |n| format!("#define A{n} A{}\n", n + 1)),
            "r = A0;".into(),
            nests,
        ),
        (
            list(60, |n| format!("#define A{n} A{0} A{0}\n", n + 1)),
            "A0".into(),
            "1000000 tokens",
        ),
        (
            list(300, |n| format!("void f{n}(void) {{ f{}(); }}", n + 1)),
            "f0();".into(),
            nests,
        ),
        (
            list(30, |n| {
                format!("void f{n}(void) {{ f{0}(); f{0}(); }}", n + 1)
            }) + "void f30(void) {}",
            "f0();".into(),
            "over 200000 operations",
        ),
        (
            String::new(),
            list(2001, |n| format!("l{n}: ;")),
            "over 2000 labels",
        ),
        (
            format!("int {};", "a".repeat(256)),
            String::new(),
            "over 255 characters",
        ),
        (
            format!("#define A {}", "a".repeat(256)),
            String::new(),
            "over 255 characters",
        ),
    ] {
        check(
            &format!("{{}}\n{before}\nP0(int *x) {{\n{body}\n}}"),
            3,
            &[words],
        );
    }
    let (code, output) = run(
        "run sc.cat --unroll 1000000000",
        "{} P0(int *x) { l: goto l; }",
    );
    assert!(output.contains("lower the unrolling bound"), "{output}");
    assert_eq!(code, 3);
}

/// The fuzzer starts from these, so they must stay whole programs.
#[test]
fn the_seeds_of_the_fuzzer_have_answers() {
    for name in ["structures", "functions", "preprocessor"] {
        let seed =
            fs::read_to_string(root().join(format!("tests/fuzz/seeds/{name}.litmus"))).unwrap();
        let (code, output) = run("run sc.cat", seed.split_once('\n').unwrap().1);
        assert!(
            output.contains("Observation t Never 0 "),
            "{name}: {output}"
        );
        assert!(!output.contains("Never 0 0"), "{name}: {output}");
        assert_eq!(code, 0);
    }
}

#[test]
fn verify_finds_a_failed_assertion_inside_a_function() {
    let test = |order: &str| {
        format!(
            "{{}}\nstruct box {{ int data; atomic_int full; }} box;\n\
             static void check(int data) {{ assert(data == 1); }}\n\
             P0(void) {{ {order} }}\n\
             P1(void) {{ again: if (!atomic_load(&box.full)) goto again; check(box.data); }}"
        )
    };
    let (code, output) = run(
        "verify sc.cat",
        &test("box.data = 1; atomic_store(&box.full, 1);"),
    );
    assert!(output.contains("Safe") && code == 0, "{output}");
    let (code, output) = run(
        "verify sc.cat",
        &test("atomic_store(&box.full, 1); box.data = 1;"),
    );
    assert!(
        output.contains("assert(data == 1)") && code == 1,
        "{output}"
    );
}

/// The loop in `wait` is a wait whatever the caller holds, and the caller's loop is none.
#[test]
fn verify_sees_an_operand_that_waits_for_a_call() {
    let test = "{}\nint n, full;\n\
                int wait(void) { while (!atomic_load(&full)) ; return 1; }\n\
                P0(void) { atomic_store(&full, 1); }\n\
                P1(void) { int i = 0; while ((i = i + wait()) < 3) ; n = i + wait(); }";
    for (condition, verdict) in [("n != 4", "Safe"), ("n = 4", "Bug condition")] {
        let (_, output) = run("verify sc.cat", &format!("{test}\nexists ({condition})"));
        assert!(output.contains(&format!("Verify t {verdict}")), "{output}");
    }
}
