//! How to prove a goal.

use crate::Limits;

/// The computation rule: which candidate next-atom is resolved first. It changes the proofs, never the answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// The first, as in Prolog.
    #[default]
    Leftmost,
    /// The last.
    Rightmost,
    /// The one that the fewest clauses may match.
    FewestMatches,
}

impl Selection {
    pub(super) fn internal(self) -> templog_tsld::Selection {
        match self {
            Self::Leftmost => templog_tsld::Selection::Leftmost,
            Self::Rightmost => templog_tsld::Selection::Rightmost,
            Self::FewestMatches => templog_tsld::Selection::FewestMatches,
        }
    }
}

/// How to prove a goal. The default asks for all its answers at instant 0.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProveOptions {
    pub(super) at: i64,
    pub(super) answers: Option<usize>,
    pub(super) selection: Selection,
    pub(super) steps: Option<u64>,
    pub(super) unguided: bool,
    pub(super) trace: bool,
    pub(super) refutations: bool,
    pub(super) limits: Limits,
}

impl ProveOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the goal at this instant.
    pub fn at(self, instant: i64) -> Self {
        Self { at: instant, ..self }
    }

    /// Stops after this many answers, and at least one.
    pub fn answers(self, most: usize) -> Self {
        Self { answers: Some(most.max(1)), ..self }
    }

    /// Chooses the computation rule.
    pub fn select(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Gives up after about this many steps. What counts as a step may change from release to release.
    pub fn steps(self, most: u64) -> Self {
        Self { steps: Some(most), ..self }
    }

    /// Searches by the eight rules of TSLD-resolution alone, breadth first and with no tables. The program and the
    /// goal must be in TEMPLOG. Many such searches never end, and then give [`Verdict::Unknown`](crate::Verdict::Unknown)
    /// where the tables would say no.
    pub fn unguided(self, unguided: bool) -> Self {
        Self { unguided, ..self }
    }

    /// Writes out how each answer is derived, for [`Proofs::trace`](crate::Proofs::trace).
    pub fn trace(self, trace: bool) -> Self {
        Self { trace, ..self }
    }

    /// Keeps a TSLD-refutation of each answer, for [`Proofs::write_proof`](crate::Proofs::write_proof).
    /// The program and the goal must be in TEMPLOG.
    pub fn refutations(self, refutations: bool) -> Self {
        Self { refutations, ..self }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}
