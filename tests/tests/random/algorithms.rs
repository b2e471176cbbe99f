//! Random programs with loops, pointers, read-modify-writes and load buffering, in five languages.

use fastrand::Rng;

/// How each kind of statement is written. `@` is a location, `#` a number and `$` a label. `<` and
/// `>` in brackets are the orders of a read and of a write, and `?` is another statement.
pub struct Language {
    pub name: &'static str,
    /// The weak and the strong spelling of each order.
    orders: [[&'static str; 2]; 2],
    statements: &'static [&'static str],
    /// Loops that wait while something is not `#`, each with one iteration of it on its own.
    waits: &'static [[&'static str; 2]],
    locations: [&'static str; 2],
    /// The register that a condition may name.
    register: &'static str,
    /// In assembly, what each thread's registers hold at first.
    registers: &'static [&'static str],
}

pub const C11: Language = Language {
    name: "C",
    orders: [
        ["memory_order_relaxed", "memory_order_acquire"],
        ["memory_order_relaxed", "memory_order_release"],
    ],
    statements: &[
        "r = atomic_load_explicit(@, [<]);",
        "atomic_store_explicit(@, #, [>]);",
        "atomic_store_explicit(@, #, [>]);",
        "atomic_store_explicit(@, r, [>]);",
        "r = atomic_fetch_add_explicit(@, 1, [<]);",
        "r = atomic_exchange_explicit(@, #, [>]);",
        "if (atomic_load_explicit(@, [<]) == #) { ? }",
        "if (atomic_load_explicit(@, [<]) != #) { ? }",
        "r = *d; *d = r + 1;",
        "do { r = atomic_load_explicit(@, [<]); *e = r; } \
         while (!atomic_compare_exchange_strong(@, e, r + 1));",
        "do { r = atomic_load_explicit(x, [<]); atomic_store_explicit(y, r, [>]); } \
         while (!atomic_compare_exchange_strong(x, &r, 2));",
        "q = atomic_load_explicit(p, [<]); r = atomic_load_explicit(q, [<]);",
        "q = atomic_load_explicit(p, [<]); if (q) atomic_store_explicit(q, #, [>]);",
        "atomic_store_explicit(p, @, [>]);",
        "if (r != #) atomic_store_explicit(p, 0, [>]);",
    ],
    waits: &[
        [
            "while (atomic_load_explicit(@, [<]) != #) ;",
            "s = atomic_load_explicit(@, [<]); if (s != #) { w@ = 1; return; }",
        ],
        [
            "while (atomic_load_explicit(@, [<]) != #) s = *d;",
            "s = atomic_load_explicit(@, [<]); if (s != #) { r = *d; w@ = 1; return; }",
        ],
        [
            "while (atomic_exchange_explicit(@, #, [<]) == #) ;",
            "s = atomic_exchange_explicit(@, #, [<]); if (s == #) { w@ = 1; return; }",
        ],
    ],
    locations: ["x", "y"],
    register: "r",
    registers: &[],
};

pub const KERNEL: Language = Language {
    name: "C",
    orders: [["ONCE", "ACQUIRE"], ["ONCE", "RELEASE"]],
    statements: &[
        "r = __load{[<]}(*@);",
        "__store{[>]}(*@, #);",
        "__store{[>]}(*@, #);",
        "__store{[>]}(*@, r);",
        "r = __atomic_fetch_op{[<]}(@, +, 1);",
        "r = __xchg{[>]}(@, #);",
        "r = __cmpxchg{[<]}(@, 0, #);",
        "if (__load{[<]}(*@) == #) { ? }",
        "if (__load{[<]}(*@) != #) { ? }",
        "r = *d; *d = r + 1;",
        "do { r = __load{[<]}(*@); } while (__cmpxchg{[>]}(@, r, r + 1) != r);",
        "do { r = __load{[<]}(*x); __store{[>]}(*y, r); } while (__cmpxchg{[>]}(x, r, 2) != r);",
        "q = __load{[<]}(*p); r = __load{[<]}(*q);",
        "q = __load{[<]}(*p); if (q) __store{[>]}(*q, #);",
        "__store{[>]}(*p, @);",
        "if (r != #) __store{[>]}(*p, 0);",
    ],
    waits: &[
        [
            "while (__load{[<]}(*@) != #) ;",
            "s = __load{[<]}(*@); if (s != #) { w@ = 1; return; }",
        ],
        [
            "while (__xchg{[<]}(@, #) == #) ;",
            "s = __xchg{[<]}(@, #); if (s == #) { w@ = 1; return; }",
        ],
    ],
    ..C11
};

pub const LISA: Language = Language {
    name: "LISA",
    orders: [["", ""]; 2],
    statements: &[
        "r[] r0 @",
        "w[] @ #",
        "w[] @ #",
        "w[] @ r0",
        "rmw[] r0 (add r0 1) @",
        "rmw[] r0 # @",
        "r[] r0 @/mov r2 (eq r0 #)/b[] r2 $/?/$:",
        "r[] r0 @/mov r2 (neq r0 #)/b[] r2 $/?/$:",
        "r[] r3 p/r[] r0 r3",
        "r[] r3 p/w[] r3 #",
        "mov r3 @/w[] p r3",
    ],
    waits: &[[
        "$:/r[] r4 @/mov r2 (neq r4 #)/b[] r2 $",
        "r[] r4 @/mov r2 (eq r4 #)/b[] r2 $/mov r5@ 1/b[] END/$:",
    ]],
    locations: ["x", "y"],
    register: "r0",
    registers: &[],
};

pub const AARCH64: Language = Language {
    name: "AArch64",
    orders: [["", "A"], ["", "L"]],
    statements: &[
        "LD[<]R W0,[@]",
        "MOV W1,##/ST[>]R W1,[@]",
        "MOV W1,##/ST[>]R W1,[@]",
        "ST[>]R W0,[@]",
        "MOV W1,#1/LDADD[<] W1,W0,[@]",
        "MOV W1,##/SWP[>] W1,W0,[@]",
        "MOV W0,#0/MOV W1,##/CAS[<] W0,W1,[@]",
        "LD[<]R W0,[@]/CMP W0,##/B.NE $/?/$:",
        "$:/LD[<]XR W0,[@]/ADD W1,W0,#1/ST[>]XR W2,W1,[@]/CBNZ W2,$",
        "LD[<]R X3,[X12]/LDR W0,[X3]",
        "ST[>]R @,[X12]",
    ],
    waits: &[[
        "$:/LD[<]R W4,[@]/CMP W4,##/B.NE $",
        "LD[<]R W4,[@]/CMP W4,##/B.EQ $/MOV W5@,#1/B END/$:",
    ]],
    locations: ["X10", "X11"],
    register: "X0",
    registers: &["X10=x", "X11=y", "X12=p"],
};

pub const X86: Language = Language {
    name: "X86",
    orders: [["", ""]; 2],
    statements: &[
        "MOV EAX,[@]",
        "MOV [@],%#",
        "MOV [@],EAX",
        "MOV EAX,%#/XCHG [@],EAX",
        "LOCK INC [@]",
        "MOV EAX,[@]/CMP EAX,%#/JNE $/?/$:",
        "MOV EAX,[@]/CMP EAX,%#/JE $/?/$:",
        "$:/MOV EBX,%#/XCHG [@],EBX/CMP EBX,%1/JE $",
    ],
    waits: &[],
    locations: ["x", "y"],
    register: "EAX",
    registers: &[],
};

/// A test, in two forms.
pub struct Algorithm {
    pub text: String,
    /// The same with one iteration of each wait, after which a thread that would go round again
    /// sets the register for that location and ends.
    pub probe: String,
    /// The names in the probe's states: for each thread and location, of that register, of what the
    /// wait has read, and of the location.
    pub marks: Vec<[String; 3]>,
    /// One for each statement, and two more if it loops. Enumeration grows as a power of this.
    weight: usize,
}

impl Language {
    /// `lengths` has the number of statements in each thread, apart from up to two stores.
    pub fn small_algorithm(&self, rng: &mut Rng, lengths: &[usize], weight: usize) -> Algorithm {
        let mut all = std::iter::repeat_with(|| self.algorithm(rng, lengths));
        all.find(|it| it.weight <= weight).unwrap()
    }

    fn algorithm(&self, rng: &mut Rng, lengths: &[usize]) -> Algorithm {
        let (mut threads, are_alike) = (Vec::<[String; 2]>::new(), rng.u8(..4) == 0);
        let mut weights = Vec::new();
        // With these, most waits can end.
        let signals = ["x", "y"].map(|_| rng.bool().then(|| rng.usize(..lengths.len())));
        for (thread, &length) in lengths.iter().enumerate() {
            let mut statements = Vec::from_iter((0..length).map(|it| self.statement(rng, it)));
            for cell in (0..2).filter(|&cell| signals[cell] == Some(thread)) {
                let signal = self.fill(rng, [self.statements[1]; 2], (cell, "1"), 0);
                statements.insert(rng.usize(..=length), signal);
            }
            let body =
                |form: usize| Vec::from_iter(statements.iter().map(|it| &*it[form])).join("/");
            // A wait differs from its probe. Any other loop has one of these.
            let loops = |[text, probe]: &&[String; 2]| {
                text != probe || ["while", "CBNZ", "XCHG"].iter().any(|it| text.contains(it))
            };
            if are_alike && thread % 2 == 1 {
                threads.push(threads[thread - 1].clone());
                weights.push(weights[thread - 1]);
            } else {
                threads.push([body(0), body(1)]);
                weights.push(statements.len() + 2 * statements.iter().filter(loops).count());
            }
        }
        let (register, value) = (self.register, rng.u8(..3));
        let condition = match rng.u8(..5) {
            0 => format!("exists (0:{register}={value} /\\ 1:{register}=1)"),
            1 => format!("exists (x={value} /\\ y=1)"),
            2 => format!("filter (~1:{register}=2)\nexists (x={value} /\\ 0:{register}=1)"),
            _ => "exists (x=9)".to_owned(),
        };
        let (flags, seen) = match self.name {
            "C" => (["wx", "wy"], "s"),
            "LISA" => (["r5", "r6"], "r4"),
            _ => (["X5", "X6"], "X4"),
        };
        let mark = |(thread, cell): (usize, usize)| {
            let location = ["x", "y"][cell].to_owned();
            [
                format!("{thread}:{}", flags[cell]),
                format!("{thread}:{seen}"),
                location,
            ]
        };
        let cells = (0..threads.len()).flat_map(|thread| [(thread, 0), (thread, 1)]);
        let marks = Vec::from_iter(cells.map(mark));
        let is_null = rng.u8(..3) == 0;
        let shown = format!("locations [{};]\n", marks.concat().join("; "));
        let [text, probe] =
            [0, 1].map(|form| self.code(is_null, threads.iter().map(|it| &*it[form])));
        Algorithm {
            text: format!("{text}{condition}\n"),
            probe: format!("{probe}{shown}{condition}\n"),
            marks,
            weight: weights.iter().sum(),
        }
    }

    fn statement(&self, rng: &mut Rng, position: usize) -> [String; 2] {
        let forms = match rng.choice(self.waits).filter(|_| rng.u8(..5) == 0) {
            Some(&forms) => forms,
            None => [*rng.choice(self.statements).unwrap(); 2],
        };
        let mut fill = |forms| {
            let operands = (rng.usize(..2), rng.choice(["1", "1", "1", "2"]).unwrap());
            self.fill(rng, forms, operands, position)
        };
        let [store, _] = fill([self.statements[1]; 2]);
        fill(forms).map(|it| it.replace('?', &store))
    }

    fn fill(
        &self,
        rng: &mut Rng,
        forms: [&str; 2],
        (cell, value): (usize, &str),
        position: usize,
    ) -> [String; 2] {
        let orders = self.orders.map(|it| it[usize::from(rng.u8(..3) == 0)]);
        forms.map(|form| {
            // In Arm's syntax `#` starts a number, and in Intel's `$` does.
            let (mut text, number) = match self.name {
                "AArch64" => (form.replace("##", "#!"), "!"),
                _ => (form.to_owned(), "#"),
            };
            for (hole, filling) in [
                ("5@", ["5", "6"][cell]),
                ("@", self.locations[cell]),
                (number, value),
                ("[<]", orders[0]),
                ("[>]", orders[1]),
                ("$", &format!("L{position}")),
                ("%", "$"),
            ] {
                text = text.replace(hole, filling);
            }
            text
        })
    }

    fn code<'a>(&self, is_null: bool, bodies: impl Iterator<Item = &'a str>) -> String {
        let (mut init, mut code, mut columns) = (String::new(), String::new(), Vec::new());
        for (thread, body) in bodies.enumerate() {
            init.extend(self.registers.iter().map(|it| format!("{thread}:{it}; ")));
            if self.name == "C" {
                let body = body
                    .replace('/', "\n")
                    .replace("*e =", &format!("*e{thread} ="));
                let body = body.replace(" e,", &format!(" e{thread},"));
                let own = format!("int *d, int *e{thread}");
                code += &format!(
                    "P{thread}(atomic_int *x, atomic_int *y, atomic_int **p, {own}) {{\n\
                     int r = 0; int s = 0; int wx = 0; int wy = 0; atomic_int *q;\n{body}\n}}\n"
                );
                continue;
            }
            let body = format!("P{thread}/{body}/END:").replace("END", &format!("END{thread}"));
            let body = (0..9).fold(body, |it, n| {
                it.replace(&format!("L{n}"), &format!("P{thread}N{n}"))
            });
            columns.push(Vec::from_iter(body.split('/').map(String::from)));
        }
        for row in 0..columns.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = columns
                .iter()
                .map(|it| it.get(row).map_or("", String::as_str));
            code += &(Vec::from_iter(cells).join(" | ") + " ;\n");
        }
        // Only C tests a pointer before it stores through it.
        let pointer = match self.name {
            "AArch64" => "int *p=x;",
            "C" if is_null => "p=0;",
            _ => "p=x;",
        };
        format!("{} random\n{{ {init}{pointer} }}\n{code}", self.name)
    }
}
