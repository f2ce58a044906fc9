//! Each family of random programs keeps the promise, however the keys share the rows.

use crate::promise::Trial;
use fastrand::Rng;
use rayon::ThreadPoolBuilder;
use templog_sets::Passes;
use templog_tests::growth::{Family, Keys, Rules};
use templog_tests::seeds;

const PHRASINGS_OF_EACH_SHAPE: u64 = 4;

fn keeps_the_promise(family: Family) {
    let pools = [1, 3].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    let seeds = seeds(PHRASINGS_OF_EACH_SHAPE * family.shape_count());
    let mut broken = 0;
    let mut empty = 0;
    for seed in seeds.clone() {
        let Rules { shape, text } = Rules::random(family, seed);
        let mut rng = Rng::with_seed(!seed);
        let pool = &pools[rng.usize(..pools.len())];
        let name = format!("{family:?}-{seed}");
        let trial = Trial { name, rules: &text, seed, has_horizon: rng.bool(), passes: &Passes::default() };
        let grown = pool.install(|| Keys::ALL.map(|keys| trial.grow(keys)));
        let stretched = pool.install(|| trial.stretch(Keys::ALL[rng.usize(..Keys::ALL.len())]));
        empty += u64::from(grown.iter().all(|results| matches!(results, Ok(0))));
        let breaches = grown.into_iter().filter_map(Result::err).chain(stretched.err());
        let breaches: String = breaches.map(|breach| format!("  {breach}\n")).collect();
        if !breaches.is_empty() {
            broken += 1;
            let threads = pool.current_num_threads();
            println!(
                "{family:?}, seed {seed}: {shape}; threads {threads}, horizon {}\n{text}{breaches}",
                trial.has_horizon
            );
        }
    }
    assert!(broken == 0, "{broken} of {} programs outgrow the promise", seeds.end);
    assert!(10 * empty <= seeds.end, "{empty} of {} programs derive nothing", seeds.end);
}

#[test]
fn joins_keep_the_promise() {
    keeps_the_promise(Family::Joins);
}

#[test]
fn since_and_until_keep_the_promise() {
    keeps_the_promise(Family::Chains);
}

#[test]
fn aggregates_keep_the_promise() {
    keeps_the_promise(Family::Aggregates);
}

#[test]
fn now_keeps_the_promise() {
    keeps_the_promise(Family::Instants);
}

#[test]
fn nested_formulas_keep_the_promise() {
    keeps_the_promise(Family::Nesting);
}

#[test]
fn carried_state_keeps_the_promise() {
    keeps_the_promise(Family::States);
}
