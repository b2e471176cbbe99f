//! Random LISA tests, with branches, loops and computed addresses.

use cat_litmus::{Options, Runner, Test};
use cat_runtime::Model;
use fastrand::Rng;

/// The test for a seed, and its block without the time; or the word `error`.
pub fn outcome(model: &dyn Model, seed: u64, plain: bool) -> String {
    let text = test(seed);
    let test = Test::parse(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    let mut options = Options::new();
    options.threads(1).unroll(1).plain(plain);
    let Ok(outcome) = Runner::new(model, &options).run(&test) else {
        return text + "error\n";
    };
    let block = outcome.to_string();
    let lines = block.split_inclusive('\n');
    text + &lines
        .filter(|line| !line.starts_with("Time"))
        .collect::<String>()
}

fn test(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let lengths = rng.choice([&[2, 2][..], &[3, 2], &[2, 1, 1]]).unwrap();
    let threads = lengths.iter().enumerate();
    let threads: Vec<_> = threads
        .map(|(i, &length)| thread(&mut rng, i, length))
        .collect();
    let mut text = format!("LISA random{seed}\n{{ p=x; }}\n");
    for row in 0..threads.iter().map(Vec::len).max().unwrap() {
        let cells = threads
            .iter()
            .map(|cells| cells.get(row).map_or("", String::as_str));
        text += &(cells.collect::<Vec<_>>().join(" | ") + " ;\n");
    }
    let locations = rng.choice(["", "locations [x;]\n", "locations [x; y; 1:r1;]\n"]);
    let filter = rng.choice(["", "", "", "filter (~1:r0=2)\n"]);
    text + locations.unwrap() + filter.unwrap() + "exists (0:r0=0 /\\ 1:r0=1)\n"
}

fn thread(rng: &mut Rng, number: usize, length: usize) -> Vec<String> {
    let mut cells = vec![format!("P{number}")];
    for step in 0..length {
        let (location, value) = (rng.choice(["x", "x", "y"]).unwrap(), rng.u8(1..3));
        let (register, label) = (format!("r{}", rng.u8(..2)), format!("L{number}{step}"));
        let read = format!("r[] {register} {location}");
        let write = format!("w[] {location} {value}");
        let lines = match rng.u8(..16) {
            0..4 => read,
            4..8 => write,
            8 => format!("f[]/{read}"),
            9 => format!("w[] {location} {register}"),
            10 => format!("rmw[] {register} (add {register} 1) {location}"),
            11 => format!("mov r2 (eq {register} 1)/b[] r2 {label}/{write}/{label}:"),
            12 => format!("{label}:/{read}/mov r2 (eq {register} 0)/b[] r2 {label}"),
            13 => format!("r[] r3 p/w[] r3 {value}"),
            14 => "mov r3 y/w[] p r3".to_owned(),
            _ => format!("mov r2 (xor r0 r0)/r[] r1 {location}+r2"),
        };
        cells.extend(lines.split('/').map(String::from));
    }
    cells
}
