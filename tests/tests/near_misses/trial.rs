//! One way to run `sets` on a program.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::fmt;
use templog_sets::{Pass, Passes, Setting};
use templog_syntax::Signature;

/// What a user asks of a program.
#[derive(Clone, PartialEq)]
pub enum Question {
    /// `run`, with these predicates shown.
    Run(Vec<Signature>),
    /// `query`, with this goal.
    Query(String),
}

/// The passes that are not left to the engine.
pub type Settings = Vec<(Pass, Setting)>;

pub fn passes(settings: &Settings) -> Passes {
    settings.iter().fold(Passes::default(), |passes, &(pass, setting)| passes.with(pass, setting))
}

#[derive(Clone)]
pub struct Trial {
    pub question: Question,
    pub has_horizon: bool,
    pub settings: Settings,
    pub threads: usize,
}

impl fmt::Display for Trial {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.question {
            Question::Run(shown) => {
                out.write_str("run")?;
                shown.iter().try_for_each(|predicate| write!(out, " --show {predicate}"))?;
            }
            Question::Query(goal) => write!(out, "query --goal '{goal}'")?,
        }
        write!(out, " --threads {}, with {} horizon", self.threads, if self.has_horizon { "the" } else { "no" })?;
        self.settings.iter().try_for_each(|(pass, setting)| write!(out, ", {pass:?} {setting:?}"))
    }
}

/// A pool of one thread, and a pool of two.
pub struct Pools([ThreadPool; 2]);

impl Pools {
    pub fn new() -> Self {
        Self([1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).stack_size(64 << 20).build().unwrap()))
    }

    pub fn install<T: Send>(&self, threads: usize, work: impl FnOnce() -> T + Send) -> T {
        self.0[threads - 1].install(work)
    }
}
