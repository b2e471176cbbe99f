//! Random programs for GPUs: pruning and following values give the outcome of plain enumeration.

use cat_litmus::Options;
use fastrand::Rng;

use crate::following::{answer, bundled, parse};
use crate::seeds;

/// In these, `R` stands for a register, `X` for a location, `V` for a value and `S` for a scope.
struct Language {
    name: &'static str,
    place: &'static str,
    alias: &'static str,
    scopes: [&'static str; 2],
    instructions: &'static [&'static str],
}

const PTX: Language = Language {
    name: "PTX",
    place: "cta G, gpu 0",
    alias: "z @ generic aliases x",
    scopes: ["cta", "gpu"],
    instructions: &[
        "ld.weak R, X",
        "ld.relaxed.S R, X",
        "ld.acquire.S R, X",
        "suld.weak R, X",
        "st.weak X, V",
        "st.relaxed.S X, V",
        "st.release.S X, R",
        "atom.acq_rel.S.add R, X, V",
        "atom.relaxed.S.cas R, X, 0, V",
        "fence.sc.S",
        "fence.proxy.alias",
        "bar.cta.sync 0",
        "bar.cta.sync 1, R",
        "bar.cta.arrive 2, 0, 2",
    ],
};

const VULKAN: Language = Language {
    name: "VULKAN",
    place: "sg 0, wg G, qf 0",
    alias: "z aliases x",
    scopes: ["wg", "dv"],
    instructions: &[
        "ld.sc0 R, X",
        "ld.vis.S.sc0 R, X",
        "ld.atom.acq.S.sc0.semsc0 R, X",
        "st.sc0 X, V",
        "st.av.S.sc0 X, V",
        "st.atom.rel.S.sc0.semsc0 X, V",
        "rmw.atom.S.sc0.add R, X, V",
        "membar.acq_rel.S.semsc0",
        "cbar.acq_rel.wg.semsc0 0",
        "cbar.wg 1, R, 2",
    ],
};

impl Language {
    fn thread(&self, rng: &mut Rng, length: usize) -> Vec<String> {
        let mut lines = Vec::from_iter((0..length).map(|_| {
            let text = rng.choice(self.instructions).unwrap();
            (text.replace('R', rng.choice(["r0", "r1"]).unwrap()))
                .replace('X', rng.choice(["x", "x", "y", "y", "z"]).unwrap())
                .replace('V', rng.choice(["1", "2"]).unwrap())
                .replace('S', rng.choice(self.scopes).unwrap())
        }));
        // A jump goes forward or back, or leads to the next line.
        let (label, jump) = (rng.usize(..=length), rng.usize(1..=length));
        lines.insert(jump, format!("beq r0, {}, LC0", rng.u8(..2)));
        lines.insert(label + usize::from(label >= jump), "LC0:".to_owned());
        lines
    }

    fn test(&self, rng: &mut Rng) -> String {
        let (count, length) = rng.choice([(2, 3), (3, 2)]).unwrap();
        let columns = Vec::from_iter((0..count).map(|thread| {
            let place = self
                .place
                .replace('G', rng.choice(["0", "0", "1"]).unwrap());
            [vec![format!("P{thread}@{place}")], self.thread(rng, length)].concat()
        }));
        let row = |row: usize| Vec::from_iter(columns.iter().map(|it| &*it[row])).join(" | ");
        let rows = Vec::from_iter((0..columns[0].len()).map(row)).join(";\n");
        let condition = "locations [0:r1; 1:r1; y]\nexists (0:r0 = 1:r0 /\\ x > 0)";
        format!(
            "{} t\n{{ {}; y=0; }}\n{rows};\n{condition}\n",
            self.name, self.alias
        )
    }
}

#[test]
fn each_search_gives_the_outcome_of_plain_enumeration() {
    let settings = [(PTX, bundled("ptx")), (VULKAN, bundled("vulkan"))];
    let mut answers = String::new();
    for seed in seeds(0..120) {
        let (language, model) = &settings[seed as usize % 2];
        let text = language.test(&mut Rng::with_seed(seed));
        let [plain, pruned, followed] = [0, 1, 2].map(|way| {
            let mut options = Options::new();
            options.unroll(0).plain(way == 0).follow_values(way == 2);
            answer(model, &parse(&text), &options)
        });
        assert_eq!([&pruned, &followed], [&plain; 2], "seed {seed}: {text}");
        answers += &plain;
    }
    for part in ["Sometimes", "Never 0 0", "Flag racy", "Loop "] {
        assert!(answers.contains(part), "no outcome has `{part}`");
    }
    assert!(!answers.contains("error"));
}
