//! Which hidden predicates a check lists. `run` may need only a finite part of one that is infinite.

use super::Check;
use crate::limits::attempt;
use crate::prove::Rules;
use crate::{Error, Options};
use templog_model::Model;
use templog_syntax::Signature;
use templog_tsld::Prover;

/// The facts that listing the hidden predicates may take, if one may be infinite: a few, and more for each fact that
/// `run` reads or derives.
const FACTS: u64 = 50_000;
const FACTS_PER_FACT_OF_RUN: u64 = 16;

/// What is compared with the prover's answers.
pub(super) struct Coverage {
    /// The predicates that are compared.
    pub signatures: Vec<Signature>,
    /// The hidden ones that could not be listed.
    pub left_out: Vec<Signature>,
    /// The engine's model of `signatures`, unless a stored one takes its place.
    pub claimed: Option<Model>,
    /// The model of `run`, if that has been computed as well.
    pub as_run: Option<Model>,
}

impl Check<'_> {
    pub(super) fn coverage(&mut self, rules: &Rules, prover: &Prover) -> Result<Coverage, Error> {
        let signatures = Vec::from_iter(self.covered());
        let mut coverage = Coverage { signatures, left_out: Vec::new(), claimed: None, as_run: None };
        if self.stored.is_some() {
            return Ok(coverage);
        }
        let shown: Vec<Signature> = self.program.syntax.shows.iter().map(|(each, _)| each.clone()).collect();
        let is_doubtful = |signature: &&Signature| prover.may_be_infinite(signature) && !shown.contains(signature);
        let doubtful: Vec<Signature> = coverage.signatures.iter().filter(is_doubtful).cloned().collect();
        if !doubtful.is_empty() && self.showing_all(&coverage.signatures).is_some() {
            let before = self.budget.facts();
            coverage.as_run = Some(self.evaluate(self.options, self.budget)?);
            let max_facts = FACTS + FACTS_PER_FACT_OF_RUN * (self.budget.facts() - before + rules.given() as u64);
            coverage.claimed = self.attempt_showing(coverage.signatures.clone(), max_facts)?;
            if coverage.claimed.is_some() {
                return Ok(coverage);
            }
            coverage.left_out = self.too_large(doubtful, shown, max_facts)?;
            coverage.signatures.retain(|signature| !coverage.left_out.contains(signature));
        }
        let showing_all = self.showing_all(&coverage.signatures);
        coverage.claimed = match showing_all {
            None if coverage.as_run.is_some() => coverage.as_run.take(),
            _ => Some(self.evaluate(showing_all.as_ref().unwrap_or(self.options), self.budget)?),
        };
        Ok(coverage)
    }

    /// Adds each of `doubtful` to `shown` in turn, and returns those with which the model takes over `max_facts`.
    fn too_large(
        &mut self,
        doubtful: Vec<Signature>,
        mut shown: Vec<Signature>,
        max_facts: u64,
    ) -> Result<Vec<Signature>, Error> {
        let mut left_out = Vec::new();
        for signature in doubtful {
            shown.push(signature);
            if self.attempt_showing(shown.clone(), max_facts)?.is_none() {
                left_out.extend(shown.pop());
            }
        }
        Ok(left_out)
    }

    fn attempt_showing(&mut self, shown: Vec<Signature>, max_facts: u64) -> Result<Option<Model>, Error> {
        let options = Options { shown: Some(shown), ..self.options.clone() };
        attempt(self.budget, max_facts, |trial| self.evaluate(&options, trial))
    }
}
