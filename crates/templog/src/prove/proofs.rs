//! What a prover found.

use crate::Diagnostic;
use std::{fmt, io};
use templog_tsld::{Proof, Refutation};

/// Whether a goal follows from a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It has an answer.
    Yes,
    /// The search finished without one.
    No,
    /// The search was cut short without one.
    Unknown,
}

/// The top-down answers to a goal. `Display` shows the trace, the answers and the verdict, as `templog prove` does.
#[derive(Clone, Debug)]
pub struct Proofs {
    pub(super) answers: Vec<String>,
    pub(super) notes: Vec<Diagnostic>,
    pub(super) trace: String,
    pub(super) refutations: Vec<Refutation>,
    pub(super) reached_limit: bool,
    is_exhaustive: bool,
}

impl Proofs {
    pub(super) fn new(answers: Vec<String>) -> Self {
        let (notes, trace, refutations) = Default::default();
        Self { answers, notes, trace, refutations, reached_limit: false, is_exhaustive: true }
    }

    pub(super) fn unfinished(&mut self, why: Diagnostic) {
        self.is_exhaustive = false;
        self.notes.push(why);
    }

    /// Whether the goal follows.
    pub fn verdict(&self) -> Verdict {
        match (self.answers.is_empty(), self.is_exhaustive) {
            (false, _) => Verdict::Yes,
            (true, true) => Verdict::No,
            (true, false) => Verdict::Unknown,
        }
    }

    /// Each distinct answer, such as `X = a, Y = f(_1)`. A goal without variables has the empty answer if it holds.
    pub fn answers(&self) -> impl ExactSizeIterator<Item = &str> {
        self.answers.iter().map(String::as_str)
    }

    /// Whether everything that was asked for is here. If not, a note says why.
    pub fn is_exhaustive(&self) -> bool {
        self.is_exhaustive
    }

    /// Whether one of the [`Limits`](crate::Limits) was reached, or a trace or refutation is missing.
    pub fn reached_limit(&self) -> bool {
        self.reached_limit
    }

    /// How the answers are derived, for people to read. It is empty unless it was asked for.
    pub fn trace(&self) -> &str {
        &self.trace
    }

    /// What the user should know.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// Writes one proof file with the refutations that `results` have kept.
    pub fn write_proof<'a>(results: impl IntoIterator<Item = &'a Self>, mut out: impl io::Write) -> io::Result<()> {
        Proof::new(results.into_iter().flat_map(|proofs| proofs.refutations.iter().cloned()).collect()).write(&mut out)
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

impl fmt::Display for Proofs {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.trace)?;
        self.answers().filter(|answer| !answer.is_empty()).try_for_each(|answer| writeln!(out, "{answer}"))?;
        writeln!(out, "{}", self.verdict())
    }
}
