//! Whether one program keeps the promise of near-linear cost.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use templog_sets::Passes;
use templog_tests::growth::{Cost, Data, Job, Keys};

const GROWTH: i64 = 8;

/// The steps for each interval may rise by this factor. Eight times the rows raise them by 1.4 where the cost is
/// *n* log *n*, and by 8 where it is quadratic.
const SLACK: f64 = 2.5;

/// A rise below this may be a change of plan, which happens once, so only a second rise convicts.
const DOUBT: f64 = 4.0;

const YEAR_IN_MILLISECONDS: i64 = 365 * 86_400_000;

/// The rows of each table, before it grows.
fn rows() -> i64 {
    std::env::var("TEMPLOG_ROWS").ok().and_then(|text| text.parse().ok()).unwrap_or(250)
}

/// The factor by which the steps for each interval have risen.
fn rise(before: &Cost, after: &Cost) -> f64 {
    // A run may skip most of small data by luck, and a step for each interval is never too much.
    let rate = |cost: &Cost| (cost.steps as f64 / (cost.inputs + cost.results) as f64).max(1.0);
    rate(after) / rate(before)
}

/// A program, and how it is run.
pub struct Trial<'a> {
    /// Names the file that reproduces a breach.
    pub name: String,
    pub rules: &'a str,
    pub seed: u64,
    pub has_horizon: bool,
    pub passes: &'a Passes,
}

/// Data on which a program costs too much.
pub struct Breach {
    data: Data,
    /// The steps before and after the data grew, unless there was no model.
    pub steps: Result<(u64, u64), String>,
    file: PathBuf,
}

impl fmt::Display for Breach {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Data { keys, rows, stretch, .. } = self.data;
        write!(out, "{keys:?}, {rows} rows, stretched by {stretch}: ")?;
        match &self.steps {
            Ok((before, after)) => write!(out, "{before} steps became {after}")?,
            Err(failure) => write!(out, "{failure}")?,
        }
        write!(out, " ({})", self.file.display())
    }
}

impl Trial<'_> {
    /// Multiplies the rows. Returns the intervals of the larger result.
    pub fn grow(&self, keys: Keys) -> Result<u64, Breach> {
        let small = Data { seed: self.seed, rows: rows(), keys, stretch: 1 };
        let grown = |data: Data| Data { rows: GROWTH * data.rows, ..data };
        let mut data = grown(small);
        let mut before = self.cost(small)?;
        let mut cost = self.cost(data)?;
        if (SLACK..DOUBT).contains(&rise(&before, &cost)) {
            data = grown(data);
            before = std::mem::replace(&mut cost, self.cost(data)?);
        }
        self.judge(&before, &cost, data)?;
        // The promise allows for a large result, so one would excuse anything.
        assert!(cost.results <= 10 * cost.inputs, "{} has a result that is not linear:\n{}", self.name, self.rules);
        Ok(cost.results)
    }

    /// Multiplies all times, until the shortest distance is a year.
    pub fn stretch(&self, keys: Keys) -> Result<(), Breach> {
        // The base is stretched too, since instants that are neighbours would merge intervals that later stay apart.
        let base = Data { seed: self.seed, rows: rows(), keys, stretch: 3 };
        let before = self.cost(base)?;
        // A cost for each instant shows at the first factor, and would run into the budget at the second.
        for stretch in [100, YEAR_IN_MILLISECONDS] {
            let data = Data { stretch, ..base };
            self.judge(&before, &self.cost(data)?, data)?;
        }
        Ok(())
    }

    fn judge(&self, before: &Cost, after: &Cost, data: Data) -> Result<(), Breach> {
        if rise(before, after) > SLACK {
            return Err(self.breach(data, Ok((before.steps, after.steps))));
        }
        Ok(())
    }

    fn cost(&self, data: Data) -> Result<Cost, Breach> {
        match catch_unwind(AssertUnwindSafe(|| self.job(data).cost(self.passes))) {
            Ok(Ok(cost)) => Ok(cost),
            Ok(Err(failure)) => Err(self.breach(data, Err(format!("{failure:?}")))),
            Err(_) => Err(self.breach(data, Err("the engine panicked".to_owned()))),
        }
    }

    fn job(&self, data: Data) -> Job {
        let horizon = self.has_horizon.then(|| data.horizon());
        Job { program: data.with_distances(self.rules), tables: data.tables(self.rules), horizon }
    }

    fn breach(&self, data: Data, steps: Result<(u64, u64), String>) -> Breach {
        let name = format!("growth-{}-{:?}-{}.tl", self.name, data.keys, data.stretch);
        let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&file, self.job(data).text()).expect("room for the program");
        Breach { data, steps, file }
    }
}
