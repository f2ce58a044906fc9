//! The check of a sample by the tabled prover.

use crate::checker::Checker;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use templog_syntax::{Diagnostic, Signature};
use templog_tsld::{Call, Term, Tuple};

/// How often a tuple is altered in the hope of one that the model lacks.
const ATTEMPTS: usize = 8;

/// How many of the sampled tuples are also searched for past the horizon.
const PAST_HORIZON: usize = 4;

impl Checker<'_> {
    /// Compares `count` random tuples of the model, spread over the predicates, and a near miss for each.
    ///
    /// A tuple is compared at every instant, and so at those just before and after the ones at which it holds. A near
    /// miss is a tuple that the model lacks, one argument away from one that it has. A predicate with no tuple at all
    /// offers nothing to draw from, and is compared whole.
    pub fn sample(&mut self, signatures: &[Signature], count: usize, seed: u64) -> Result<(), Diagnostic> {
        let rng = &mut Rng::with_seed(seed);
        let mut sizes: Vec<_> =
            signatures.iter().map(|signature| (self.prover.claims(signature).count(), signature)).collect();
        sizes.sort();
        let mut left = count;
        let mut asked = Vec::new();
        for (position, &(size, signature)) in sizes.iter().enumerate() {
            if size == 0 {
                self.predicates(std::slice::from_ref(signature))?;
                continue;
            }
            let share = left.div_ceil(sizes.len() - position).min(size);
            left -= share;
            // Tuples with the same first argument mostly need the same tables.
            let mut batches = BTreeMap::<Option<Term>, Vec<Call>>::new();
            for call in self.draw(signature, share, rng) {
                batches.entry(call.arguments().first().copied()).or_default().push(call);
            }
            for batch in batches.into_values() {
                for (call, solution) in batch.iter().zip(self.prover.solve_each(&batch, &self.search, self.budget)?) {
                    let mut question = self.about(signature);
                    let claimed = self.prover.claimed(call).cloned();
                    self.findings.near_misses += usize::from(claimed.is_none());
                    self.compare(&question, vec![(call.arguments().clone(), claimed.unwrap_or_default())], &solution);
                    question.call = call.clone();
                    asked.extend((asked.len() < PAST_HORIZON).then_some((question, solution.answers)));
                }
                if self.findings.incomplete.is_some() {
                    return Ok(());
                }
            }
        }
        self.look_past_horizon(&asked);
        Ok(())
    }

    /// `count` tuples of the model, and their near misses.
    fn draw(&mut self, signature: &Signature, count: usize, rng: &mut Rng) -> Vec<Call> {
        let predicate = self.prover.predicate(signature);
        let terms = self.prover.terms();
        // The engines leave rows in no particular order, and a seed must mean the same sample on every run.
        let mut rows: Vec<&Tuple> = self.prover.claims(signature).map(|(tuple, _)| tuple).collect();
        terms.sort(&mut rows);
        let mut drawn = BTreeSet::new();
        for position in 0..count {
            let chosen = rng.usize(position..rows.len());
            rows.swap(position, chosen);
            let altered = (0..ATTEMPTS * signature.arity.min(1)).map(|_| {
                // Later arguments are likelier, since a miss with the same first one shares the tuple's tables.
                let column = rng.usize(..signature.arity).max(rng.usize(..signature.arity));
                let mut tuple = rows[position].clone();
                let source = if rng.bool() { column } else { rng.usize(..signature.arity) };
                tuple[column] = rows[rng.usize(..rows.len())][source];
                tuple
            });
            let near_miss = { altered }.find(|tuple| self.prover.claimed(&predicate.with(tuple.clone())).is_none());
            drawn.extend(near_miss.into_iter().chain([rows[position].clone()]));
        }
        drawn.into_iter().map(|tuple| predicate.with(tuple)).collect()
    }
}
