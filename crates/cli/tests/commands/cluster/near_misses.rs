//! A cluster gives what `sets` does on programs that are a few edits away from a well-known one.

use super::agreement::agrees;
use crate::support::folder_with;
use std::time::Duration;
use templog::{Cluster, Limits, Options, Program};
use templog_tests::{Sample, Scale, near_miss, near_miss_seeds, shrink};

/// Checks `property` on the near miss of one seed in `stride`, unless that is refused, endless or huge.
fn for_near_misses(stride: usize, property: impl Fn(&Sample) -> Result<(), String>) {
    let seeds = near_miss_seeds().step_by(stride);
    let mut tried = 0;
    for miss in seeds.clone().map(near_miss).filter(|miss| miss.scale < Scale::Huge && miss.scale.admits(&miss.sample))
    {
        tried += 1;
        let Err(why) = property(&miss.sample) else { continue };
        let sample = shrink(miss.sample.clone(), |smaller| miss.scale.admits(smaller) && property(smaller).is_err());
        let why = property(&sample).err().unwrap_or(why);
        panic!("{miss}\nhorizon {}, from {:?}\n{}\n{why}", sample.horizon, sample.from, sample.text());
    }
    assert!(tried * 4 >= seeds.count() * 3, "only {tried} near misses were tried");
}

#[test]
fn with_local_workers() {
    for_near_misses(7, |sample| {
        let program = Program::parse(&sample.text()).map_err(|error| error.to_string())?;
        let limits = Limits::new().threads(2 + sample.seed as usize % 3).timeout(Duration::from_secs(60));
        let options =
            sample.from.into_iter().fold(Options::new().horizon(sample.horizon), Options::from).limits(limits);
        same("run", program.run(&options), Cluster::local().run(&program, &options).map(Option::unwrap))?;
        sample.goals.iter().try_for_each(|text| {
            let goal = program.goal(text).map_err(|error| error.to_string())?;
            let cluster = Cluster::local().query(&program, &goal, &options).map(Option::unwrap);
            same(text, program.query(&goal, &options), cluster)
        })
    });
}

#[test]
fn over_loopback() {
    for_near_misses(151, |sample| {
        let from = sample.from.map_or_else(String::new, |from| format!("--from {from}"));
        let folder = folder_with(&[("p.tl", &sample.text())]);
        agrees(folder.path(), &format!("run p.tl --horizon {} {from}", sample.horizon))
    });
}

fn same<T: ToString, E: ToString>(asked: &str, sets: Result<T, E>, cluster: Result<T, E>) -> Result<(), String> {
    let [sets, cluster] = [sets, cluster].map(|each| each.map(|ok| ok.to_string()).map_err(|why| why.to_string()));
    if sets == cluster { Ok(()) } else { Err(format!("{asked}\nsets: {sets:#?}\ncluster: {cluster:#?}")) }
}
