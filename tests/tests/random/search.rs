//! The walk and the batches, at every size of matrix and vector level, against the plain search.

use cat_runtime::kernels::Level;
use cat_runtime::search::Options;

use crate::graphs::{self, Layout};
use crate::{load, models, seeds};

/// With the graphs' 9 events, these fill a few blocks, each number of planes, and sparse rows.
const GAPS: [usize; 7] = [0, 2, 6, 12, 19, 27, 33];

#[test]
fn every_way_to_search_finds_the_executions_of_the_plain_search() {
    let (levels, mut telling): (Vec<_>, _) = (Level::available().collect(), 0);
    for seed in seeds(0..200) {
        let text = models::model(seed);
        let model = load(&text, seed % 4 != 0);
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut options, is_crowded) = (Options::default(), seed % 3 != 0);
        options.plain = true;
        let expected = graphs::search(&model, seed, Layout { gap: 0, is_crowded }, &options);
        telling += usize::from(expected.lines().count() > 4);
        for (run, &level) in levels.iter().chain(&levels).enumerate() {
            let gap = GAPS[(seed as usize + run) % GAPS.len()];
            let batch_after =
                [0, rng.u64(..8), rng.u64(..40), rng.u64(..200), u64::MAX][rng.usize(..5)];
            options = Options::default();
            (options.level, options.batch_after) = (Some(level), Some(batch_after));
            // Which worker meets an error depends on the split.
            options.split = rng.bool() && expected != "error\n";
            let layout = Layout { gap, is_crowded };
            let found = graphs::search(&model, seed, layout, &options);
            assert!(
                found == expected,
                "{text}\non graph {seed}, {layout:?} and {options:?} gave\n{found}\ninstead of\n{expected}"
            );
        }
    }
    assert!(
        telling > 20,
        "only {telling} graphs allowed several executions"
    );
}
