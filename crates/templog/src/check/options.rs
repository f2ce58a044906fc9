//! What to check.

use crate::Goal;
use std::path::{Path, PathBuf};

/// What to check. The default compares every atom of every predicate of the model that the engine computes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CheckOptions {
    pub(super) goals: Vec<Goal>,
    pub(super) sample: Option<(usize, u64)>,
    pub(super) model: Option<PathBuf>,
    pub(super) proof: Option<PathBuf>,
    pub(super) steps: Option<u64>,
}

impl CheckOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compares the answers to this goal, and to any others given, instead of every predicate.
    pub fn goal(mut self, goal: Goal) -> Self {
        self.goals.push(goal);
        self
    }

    /// Compares only this many random tuples of the model, at least one, and a near miss for each, with the
    /// top-down answers. A large model is checked whole instead, which costs less.
    pub fn sample(self, count: usize, seed: u64) -> Self {
        Self { sample: Some((count.max(1), seed)), ..self }
    }

    /// Checks the model in this file, in the text format, instead of the engine's.
    pub fn model(self, path: impl AsRef<Path>) -> Self {
        Self { model: Some(path.as_ref().into()), ..self }
    }

    /// Replays the refutations in this proof file, and checks that their answers hold in the model.
    pub fn proof(self, path: impl AsRef<Path>) -> Self {
        Self { proof: Some(path.as_ref().into()), ..self }
    }

    /// Gives the verifier and each search up after about this many steps.
    pub fn steps(self, most: u64) -> Self {
        Self { steps: Some(most), ..self }
    }
}
