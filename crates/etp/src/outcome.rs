//! What a caller asks for, and gets back.

use std::fmt;
use templog_limits::Stop;
use templog_syntax::Name;

/// The default of [`Options::max_steps`]: a few seconds.
pub const DEFAULT_STEPS: u64 = 5_000_000;

/// How to search.
#[derive(Clone, Debug)]
pub struct Options {
    /// The instant at which the goal is asked.
    pub at: i64,
    /// Stop after this many answers.
    pub max_answers: Option<usize>,
    /// Give up after this many steps.
    pub max_steps: u64,
    /// Whether to build [`Outcome::tree`].
    pub trace: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { at: 0, max_answers: None, max_steps: DEFAULT_STEPS, trace: false }
    }
}

/// The result of a search.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The distinct answers. A goal without variables that holds has one, with no bindings.
    pub answers: Vec<Answer>,
    /// Whether the goal follows.
    pub verdict: Verdict,
    /// Why the search is unfinished, if it is.
    pub incomplete: Option<Incomplete>,
    /// The labelled computation tree, if it was asked for.
    pub tree: Option<String>,
}

/// Values under which the goal follows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// Each variable of the goal, with its value as source text.
    pub bindings: Vec<(Name, String)>,
}

/// Whether a goal follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It has an answer.
    Yes,
    /// The search finished without one.
    No,
    /// The search did not finish.
    Unknown,
}

/// Why a search is unfinished.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Incomplete {
    /// It spent this many steps.
    Steps(u64),
    /// It found as many answers as were asked for.
    Answers(usize),
    /// A limit of the run was reached.
    Stopped(Stop),
    /// More steps would not help, for this reason.
    Undecided(String),
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings: Vec<_> = self.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        out.write_str(&bindings.join(", "))
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Unknown => "unknown",
        })
    }
}

impl fmt::Display for Incomplete {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(steps) => write!(out, "the search was cut short: its budget of {steps} steps is spent"),
            Self::Answers(count) => write!(out, "the search stopped at answer {count}; there may be more"),
            Self::Stopped(stop) => write!(out, "the search was cut short: {stop}"),
            Self::Undecided(why) => write!(out, "the search is incomplete: {why}"),
        }
    }
}
