//! What a check finds.

use templog_tsld::{Incomplete, Inference, Instant, Instants};

/// The outcome of any number of comparisons.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// How many tuples have been compared, each at all its instants.
    pub tuples: usize,
    /// How many of those were near misses, which the model has at no instant.
    pub near_misses: usize,
    /// On how many the two sides differ.
    pub differing: usize,
    /// The first few of those.
    pub mismatches: Vec<Mismatch>,
    /// Why some search in the window is unfinished, so that there can be no agreement.
    pub incomplete: Option<Incomplete>,
    /// Atoms that the model lacks only because of its horizon.
    pub past_horizon: Vec<PastHorizon>,
}

/// An atom, or an answer to a goal, that one side has and the other lacks.
#[derive(Clone, Debug)]
pub struct Mismatch {
    /// The atom or answer.
    pub subject: String,
    /// An instant at which the sides differ.
    pub instant: Instant,
    /// Whether it is the model that has it then.
    pub is_claimed: bool,
    /// When the model has it.
    pub claimed: Instants,
    /// When it was proved, if the prover found the difference.
    pub proved: Option<Instants>,
    /// The last step of its proof at `instant`, if it has one.
    pub inference: Option<Inference>,
}

/// An atom, or an answer to a goal, whose proof needs instants past the horizon.
#[derive(Clone, Debug)]
pub struct PastHorizon {
    /// The atom or answer.
    pub subject: String,
    /// When it holds.
    pub instant: Instant,
    /// A horizon under which it has a proof, if one was found.
    pub horizon: Option<Instant>,
}
