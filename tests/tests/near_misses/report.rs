//! Sorts the findings of a run by their likely cause, and shrinks the first of each sort.

use crate::examine::{Examination, Finding, Kind};
use crate::subject::Subject;
use crate::tally::Tally;
use crate::trial::{Pools, Trial};
use std::collections::BTreeMap;
use templog_sets::{Pass, Setting};
use templog_tests::{NearMiss, Sample, Scale, near_miss, shrink};

/// How many findings are looked into, and how many of their sorts are shrunk.
const MOST_SORTED: usize = 200;
const MOST_SHRUNK: usize = 12;

/// `findings` are in the order of their seeds.
pub fn report(findings: Vec<(u64, Finding)>, pools: &Pools) -> String {
    let mut text = format!("{} seeds fail\n", findings.len());
    let mut sorts: BTreeMap<String, Vec<(NearMiss, Finding)>> = BTreeMap::new();
    for (seed, mut finding) in findings.into_iter().take(MOST_SORTED) {
        let miss = near_miss(seed);
        let sort = Retrial { pools, scale: miss.scale, kind: finding.kind }.sort(&miss.sample, &mut finding.trial);
        sorts.entry(sort).or_default().push((miss, finding));
    }
    for (number, (sort, members)) in sorts.into_iter().enumerate() {
        let seeds: Vec<_> = members.iter().map(|(miss, _)| miss.sample.seed).collect();
        let (miss, finding) = members.into_iter().min_by_key(|(miss, _)| miss.scale.is_large()).expect("it has one");
        text += &format!("\n== {sort}: seeds {seeds:?}\n{miss}\n{}\n", finding.trial);
        let retrial = Retrial { pools, scale: miss.scale, kind: finding.kind };
        let mut sample = miss.sample;
        if number < MOST_SHRUNK && finding.kind != Kind::Hang {
            sample = shrink(sample, |smaller| retrial.finding(smaller, &finding.trial).is_some());
        }
        let again = (finding.kind != Kind::Hang).then(|| retrial.finding(&sample, &finding.trial)).flatten();
        text += &format!("horizon {}, from {:?}\n", sample.horizon, sample.from);
        text.extend(sample.lines.iter().take(60).map(|line| format!("    {line}\n")));
        text += &format!("{}\n", again.unwrap_or(finding).why);
    }
    text
}

struct Retrial<'a> {
    pools: &'a Pools,
    scale: Scale,
    kind: Kind,
}

impl Retrial<'_> {
    fn finding(&self, sample: &Sample, trial: &Trial) -> Option<Finding> {
        let subject = Subject::new(sample, self.scale, self.pools);
        let repeat = || Examination::new(&subject, &mut Tally::default()).repeat(trial).err();
        self.pools.install(1, repeat).filter(|finding| finding.kind == self.kind)
    }

    /// Drops the settings that `trial` fails without, and names the passes that it needs in order to fail.
    fn sort(&self, sample: &Sample, trial: &mut Trial) -> String {
        if self.kind == Kind::Hang {
            return format!("{:?}", self.kind);
        }
        for index in (0..trial.settings.len()).rev() {
            let mut plainer = trial.clone();
            plainer.settings.remove(index);
            if self.finding(sample, &plainer).is_some() {
                *trial = plainer;
            }
        }
        if self.kind == Kind::FalseRefusal {
            return format!("{:?}", self.kind);
        }
        let is_needed = |&&pass: &&Pass| {
            let mut without = trial.clone();
            without.settings.push((pass, Setting::Off));
            self.finding(sample, &without).is_none()
        };
        format!("{:?}, gone with any of {:?} off", self.kind, Vec::from_iter(Pass::ALL.iter().filter(is_needed)))
    }
}
