//! Random cat models. They need not be monotone or coherent, and some stay dynamically typed.

use fastrand::Rng;

/// Functions that the compiler must summarise, or else leave to run time.
const LIBRARY: &str = "\
include \"cross.cat\"
enum side = 'left || 'right
let first S = match S with {} -> emptyset || e ++ rest -> {e} end
let lower S = match S with {} -> emptyset || below | e ++ above -> below end
let rec reverse r = match r with
  || {} -> 0
  || pair ++ rest -> let a, b = pair in {b} * {a} | reverse rest
end
let rec odd S = match S with {} -> emptyset || e ++ rest -> e ++ even rest end
and even S = match S with {} -> emptyset || e ++ rest -> odd rest end
let rec spread(r, S) = match S with
  || {} -> 0
  || e ++ rest -> (let rec t = [{e}] | t; r in t | 0) | spread(r, rest)
end
let rec parity S = match S with
  || {} -> 'left
  || e ++ rest -> match parity rest with 'left -> 'right || _ -> 'left end
end
let rec either r = match r with
  || {} -> { 0 }
  || pair ++ rest -> let others = either rest in others | map (fun t -> pair ++ t) others
end
";

/// A model for a seed. It ends by showing one value.
pub fn model(seed: u64) -> String {
    let mut writer = Writer::new(
        seed,
        "po po loc int ext rmw data ctrl addr iico_data id rf rf rf rfe",
    );
    let mut text = format!("\"random {seed}\"\n{LIBRARY}");
    if writer.rng.u8(..4) > 0 {
        text += "include \"cos.cat\"\n";
        writer.relations.extend(names("co co fr coe fre"));
    }
    for _ in 0..writer.rng.u8(3..9) {
        text += &(writer.statement() + "\n");
    }
    let probe = writer.relation(3);
    text + &show(&[probe])
}

/// A model that rejects nothing, and shows the values of many shallow expressions and tests.
pub fn expressions(seed: u64) -> String {
    let mut writer = Writer::new(seed, "po data ctrl addr rmw id rf u v w u v w");
    let mut text = format!("\"expressions {seed}\"\n{LIBRARY}");
    text += "let u = rf | data and v = rf^-1 | [FW]; ctrl and w = addr \\ rf\n";
    let mut shown = Vec::new();
    for round in 0..6 {
        let (depth, name) = (1 + round % 2, writer.fresh());
        let (recursion, relation) = (writer.recursion(&name, depth - 1), writer.relation(depth));
        text += &format!("{recursion}\nflag {} as {name}\n", writer.check(depth));
        shown.extend([name, relation]);
    }
    text + &show(&shown)
}

/// One model in two forms.
pub struct FirstOrder {
    /// It chooses `co`, and raises a flag unless `probe` equals `iico_ctrl`.
    pub judged: String,
    /// It takes `iico_order` for `co`, and shows `probe`. It rejects nothing: in place of each
    /// check or `assert`, it raises a flag `passes-NAME` or `holds`.
    pub reference: String,
}

/// A model with no general value, and no choice but `co`. Each relation that it defines changes
/// its `probe`.
pub fn first_order(seed: u64) -> FirstOrder {
    let mut writer = Writer::new(
        seed,
        "po po loc int ext data ctrl addr iico_data id rf rf co fr",
    );
    writer.is_first_order = true;
    let mut text = "let fr = rf^-1; co\nlet xor(a, b) = (a \\ b) | (b \\ a)\n".to_owned();
    let mut probe = writer.relation(2);
    let (is_large, mut lenient) = (seed % 12 == 5, text.clone());
    for _ in 0..if is_large { 36 } else { writer.rng.u8(3..9) } {
        let known = writer.relations.len();
        let statement = writer.statement();
        lenient += &match statement.split_once(' ').unwrap() {
            ("let" | "flag" | "undefined_unless", _) => statement.clone(),
            // One of so many checks would always fail.
            _ if is_large => continue,
            ("assert", test) => format!("flag {test} as holds"),
            _ => format!("flag {}", statement.replace(" as ", " as passes-")),
        };
        (text, lenient) = (text + &statement + "\n", lenient + "\n");
        if let Some(defined) = writer.relations.get(known) {
            probe = format!("xor({probe}, {defined} | 0)");
        }
    }
    let [text, lenient] = [text, lenient].map(|text| format!("{text}let probe = {probe} | 0\n"));
    let title = format!("\"first order {seed}\"\n");
    FirstOrder {
        judged: format!(
            "{title}include \"cross.cat\"\nwith co from generate_cos(co0)\n{text}\
             flag ~empty xor(probe, iico_ctrl) as wrong\n"
        ),
        reference: format!(
            "{title}let co = iico_order\n{lenient}{}",
            show(&["probe".into()])
        ),
    }
}

/// A test for the sparse checker: a word such as `acyclic`, and the relation that follows it.
pub type Test = (&'static str, String);

/// Tests of the relations of `cos.cat`. Half are shaped as those of real models are.
pub fn sparse_tests(seed: u64) -> Vec<Test> {
    let mut writer = Writer::new(
        seed,
        "po po po-loc loc int ext rmw data addr id rf rf rfe co co coe fr fr fre",
    );
    writer.is_first_order = true;
    let shapes = [
        ("acyclic", "po & a | rfe | co | fr"),
        ("acyclic", "[S]; po; [T] | po-loc \\ a | rf | coe | fre"),
        (
            "acyclic",
            "po \\ (S * T \\ (po; [F]; po | a)) | rf | co; [T] | [S]; fr",
        ),
        (
            "acyclic",
            "po-loc \\ (po-loc?; [S]; po-loc) \\ (rf^-1; rf) | rf | fr | co & a",
        ),
        ("acyclic", "po; (rf | co | fr); [S] | (a; b) \\ id \\ int"),
        ("acyclic", "[S]; ((po | [T]; rf)+ & loc); [T] | co | fr"),
        (
            "acyclic",
            "((rmw | rmw^-1 | [S]; po-loc | po & a)+ & po); [T] | rf | fr",
        ),
        (
            "irreflexive",
            "((rmw | po; [S])+ \\ same-instance); (rmw^-1 | rf; [T])",
        ),
        (
            "irreflexive",
            "(((rmw | data | [S])+ & po); rmw? \\ same-instance); (rmw^-1 | fr; rf)",
        ),
        ("irreflexive", "(po | [S]; rf)+; (rf | co | fr)+"),
        ("irreflexive", "po; (fr | a & co); po; (rfe | coe)"),
        ("empty", "rmw & (fre; coe) \\ a"),
        ("empty", "rmw & (fr; co) \\ (fr & int; co & int)"),
        (
            "empty",
            "[S \\ IW]; (loc & ext); [T \\ IW] \\ (po | rf; [S])+ \\ ((po | rf; [S])+)^-1",
        ),
        (
            "empty",
            "[S \\ IW]; loc; [T \\ IW] \\ (po | [~IW]; rf)+ \\ ((po | [~IW]; rf)+)^-1 \\ id",
        ),
    ];
    let test = |writer: &mut Writer| match writer.rng.choice(shapes).filter(|_| writer.rng.bool()) {
        Some((word, shape)) => (word, writer.fill(shape, 1)),
        None => {
            let (word, depth) = (
                writer.pick(&["acyclic", "irreflexive", "empty"]),
                writer.rng.u32(1..3),
            );
            let form = writer.pick(&[
                "a",
                "a & b",
                "a \\ b",
                "a; b",
                "a \\ id",
                "a & (po | rf | co | fr)",
            ]);
            (word, writer.fill(form, depth))
        }
    };
    (0..1 + seed % 2).map(|_| test(&mut writer)).collect()
}

/// A `with` that makes each relation the choice of an execution. One alone would be no choice.
fn show(relations: &[String]) -> String {
    format!(
        "with shown from {{ {} | 0, 0 }}\n",
        relations.join(" | 0, ")
    )
}

fn names(text: &str) -> Vec<String> {
    text.split(' ').map(String::from).collect()
}

struct Writer {
    rng: Rng,
    relations: Vec<String>,
    sets: Vec<String>,
    names: usize,
    /// Whether to use only operators under which a `let rec` surely settles.
    is_monotone: bool,
    /// Whether to leave out choices, and all that needs general values.
    is_first_order: bool,
}

impl Writer {
    fn new(seed: u64, relations: &str) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            relations: names(relations),
            sets: names("R W M IW F FW"),
            names: 0,
            is_monotone: false,
            is_first_order: false,
        }
    }

    fn statement(&mut self) -> String {
        let name = self.fresh();
        let (text, is_relation) = match self.rng.u8(..if self.is_first_order { 36 } else { 40 }) {
            17..22 if self.is_first_order => (self.recursion(&name, 2), true),
            0..10 => (format!("let {name} = {}", self.relation(3)), true),
            10..12 => (format!("let {name} = {}", self.set(2)), false),
            12..17 => (self.recursion(&name, 2), true),
            17..24 => return format!("{} as {name}", self.sparse_check()),
            24..34 => return format!("flag {} as {name}", self.check(3)),
            34 => return format!("undefined_unless {}", self.check(3)),
            35 => return format!("assert ~empty {} | {}", self.relation(2), self.relation(1)),
            36 => {
                let r = self.relation(1);
                return format!(
                    "forall K in classes(loc & W * M) do acyclic {r} & K * K \\ id end"
                );
            }
            37 => {
                let (set, r) = (self.set(1), self.relation(1));
                (
                    format!("with {name} from linearisations(R & {set}, {r} \\ id)"),
                    true,
                )
            }
            38 => (
                format!(
                    "with {name} from {{ {}, {} }}",
                    self.relation(1),
                    self.relation(1)
                ),
                true,
            ),
            _ => (
                format!("with {name} from either({} & rf)", self.relation(1)),
                true,
            ),
        };
        let pool = if is_relation {
            &mut self.relations
        } else {
            &mut self.sets
        };
        pool.extend([name.clone(), name]);
        text
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn check(&mut self, depth: u32) -> String {
        let negation = self.pick(&["", "", "~"]);
        match self.pick(&[
            "acyclic",
            "acyclic",
            "irreflexive",
            "irreflexive",
            "empty",
            "set",
        ]) {
            "set" => format!("{negation}empty {}", self.set(2)),
            test => format!("{negation}{test} {}", self.relation(depth)),
        }
    }

    /// A check that many executions pass.
    fn sparse_check(&mut self) -> String {
        let (a, b) = (self.relation(2), self.relation(1));
        match self.rng.u8(..6) {
            0 => format!("acyclic ({a} \\ id) & (po | rf) | {b} & rfe"),
            1 => format!("acyclic po & {a} | ({b} & rf)^-1"),
            2 => format!("irreflexive po; {a} & ext; {b} & rf"),
            3 => format!("empty rf & {a} \\ {b}"),
            4 => format!("~empty {a} | {b}"),
            _ => self.check(3),
        }
    }

    fn recursion(&mut self, x: &str, depth: u32) -> String {
        let (y, outer) = (self.fresh(), self.relations.len());
        let [a, b, c] = [depth, depth / 2, depth / 2].map(|depth| self.relation(depth));
        let forms = [
            "X;X", "B;X", "X;C", "X;B;X", "X+", "B;X;C", "X", "X^-1", "X;Y", "Y", "A;X",
        ];
        let terms = |writer: &mut Self, x: &str, y: &str| {
            let terms = (0..writer.rng.u8(1..4)).map(|_| writer.pick(&forms));
            let terms = terms.collect::<Vec<_>>().join(" | ");
            let spell = |letter| match letter {
                'X' => x.to_owned(),
                'Y' => y.to_owned(),
                'A' => a.clone(),
                'B' => b.clone(),
                'C' => c.clone(),
                other => other.to_string(),
            };
            terms.chars().map(spell).collect::<String>()
        };
        let text = match self.rng.u8(..if self.is_monotone { 3 } else { 7 }) {
            0 | 1 => format!("let rec {x} = {a} | {}", terms(self, x, x)),
            2 => {
                let (first, second) = (terms(self, x, &y), terms(self, &y, x));
                format!("let rec {x} = {a} | {first} and {y} = {b} | {second}")
            }
            3 => format!("let rec {x} = {a} \\ {x}"),
            kind => {
                self.relations
                    .extend(std::iter::repeat_n(format!("({x} | 0)"), 8));
                self.is_monotone = kind == 4;
                let (first, second) = (self.relation(depth), self.relation(depth));
                self.is_monotone = false;
                match kind {
                    4 => format!("let rec {x} = {a} | {first}"),
                    5 => format!("let rec {x} = {x} | {a} \\ {first}"),
                    _ => format!("let rec {y} = {a} \\ {x} and {x} = {x} | {y} & {second}"),
                }
            }
        };
        self.relations.truncate(outer);
        text
    }

    /// A relation, as an atom.
    fn relation(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u8(..8) == 0 {
            return self.relations[self.rng.usize(..self.relations.len())].clone();
        }
        #[rustfmt::skip]
        const MONOTONE: &[&str] = &[
            "a | b", "a | b", "a | b | c", "a & b", "a & b", "a; b", "a; b", "a; b; c", "a+", "a*",
            "a?", "a^-1", "[S]; a", "a; [T]", "[S]; a; [T]; b", "[S]; [T]; a; b; [S]", "[S]",
            "S * T", "a & S * T", "a; c | b; c", "a; b | a; c | c", "a; a*", "a*; a", "a | a; a+",
            "(a+ | b)+", "(a | b | a; b)+", "(a? | b)*", "a & int | a & loc", "a \\ int | a & po",
            "a \\ po | a \\ loc", "po; a; loc", "a; b; c | b; c; a", "a | 0", "(a; po)^-1",
        ];
        const OPPOSED: &[&str] = &[
            "a \\ b",
            "a \\ b",
            "a \\ b \\ c",
            "(a \\ b) & c",
            "a \\ (a & b)",
            "a \\ (a \\ b)",
            "a & ~b",
            "~a",
            "a \\ a",
            "different-values(a | 0)",
            "if a subset b then b else c",
            "if S = T then a else b",
            "REC",
            "REC",
        ];
        const GENERAL: &[&str] = &[
            "reverse a",
            "spread(a, S)",
            "delift(lift(classes(a | 0), b | 0))",
            "bisimulation(a | 0, b | 0)",
            "match parity S with 'left -> a || 'right -> b end",
            "try (match S with {} -> fail 0 || e ++ rest -> [rest]; a end) with b",
        ];
        let form = match self.rng.u8(..if self.is_monotone { 1 } else { 24 }) {
            0..17 => self.pick(MONOTONE),
            17..23 => self.pick(OPPOSED),
            _ if self.is_first_order => self.pick(OPPOSED),
            _ => self.pick(GENERAL),
        };
        if form == "REC" {
            let name = self.fresh();
            return format!("({} in {name} | 0)", self.recursion(&name, depth - 1));
        }
        self.fill(form, depth - 1)
    }

    /// A set, as an atom.
    fn set(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u8(..3) == 0 {
            return self.sets[self.rng.usize(..self.sets.len())].clone();
        }
        let forms = [
            "S | T", "S & T", "domain a", "range a", "S \\ T", "~S", "first S", "lower S", "odd S",
        ];
        let count = if self.is_first_order { 6 } else { 9 };
        let form = self.pick(&forms[..if self.is_monotone { 4 } else { count }]);
        self.fill(form, depth - 1)
    }

    /// Puts a random operand for each of the words `a`, `b`, `c`, `S` and `T`.
    fn fill(&mut self, form: &str, depth: u32) -> String {
        let mut operands = std::collections::BTreeMap::new();
        let mut text = String::from("(");
        for piece in form.split_inclusive(|character: char| !character.is_alphabetic()) {
            let word = piece.trim_end_matches(|character: char| !character.is_alphabetic());
            text += operands.entry(word).or_insert_with(|| match word {
                "a" | "b" | "c" => self.relation(depth),
                "S" | "T" => self.set(depth),
                _ => word.to_owned(),
            });
            text += &piece[word.len()..];
        }
        text + ")"
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.rng.usize(..options.len())]
    }
}
