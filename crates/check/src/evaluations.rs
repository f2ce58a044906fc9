//! A second evaluation of the claimed model. What is shown decides which rewritings an engine makes, so each
//! evaluation can be wrong in a way of its own.

use crate::Checker;
use crate::bridge::rows;
use rustc_hash::FxHashSet;
use templog_model::Model;
use templog_syntax::{Diagnostic, Signature};
use templog_tsld::{Answers, Instants, Solution, Tuple};

impl Checker<'_> {
    /// Compares each tuple on which `model` departs from the claims, which must have been compared already.
    ///
    /// On the other tuples the verdict on the claims holds for `model` too, and they cost no search.
    pub fn other_evaluation(&mut self, model: &Model) -> Result<(), Diagnostic> {
        for (signature, relation) in &model.relations {
            let departures = match rows(relation, &model.values, self.prover.terms_mut(), self.budget) {
                Ok(rows) => self.departures(signature, rows),
                Err(cut) => {
                    self.findings.cut = self.findings.cut.or(Some(cut));
                    return Ok(());
                }
            };
            if departures.is_empty() {
                continue;
            }
            let question = self.about(signature);
            let calls: Vec<_> = departures.iter().map(|(tuple, _)| question.call.with(tuple.clone())).collect();
            let solutions = self.prover.solve_each(&calls, &self.search, self.budget)?;
            let cut = solutions.iter().find_map(|solution| solution.cut);
            let proved = Solution { answers: solutions.into_iter().flat_map(|each| each.answers).collect(), cut };
            self.compare(&question, departures, &proved);
            if self.findings.differing == 0 {
                // One of the two is wrong, and a sample of the claims may have missed these tuples.
                let claimed = |call| self.prover.claimed(call).cloned().unwrap_or_default();
                let claims = calls.iter().map(|call| (call.arguments().clone(), claimed(call))).collect();
                self.compare(&question, claims, &proved);
            }
        }
        Ok(())
    }

    /// The rows that are not known to equal the claims. A claimed tuple that `rows` lacks comes with no instants.
    fn departures(&mut self, signature: &Signature, mut rows: Answers) -> Answers {
        let present: FxHashSet<&Tuple> = rows.iter().map(|(tuple, _)| tuple).collect();
        let lacking = self.prover.claims(signature).filter(|(tuple, _)| !present.contains(tuple));
        let lacking: Answers = lacking.map(|(tuple, _)| (tuple.clone(), Instants::default())).collect();
        let predicate = self.prover.predicate(signature);
        rows.retain(|(tuple, instants)| {
            let claimed = self.prover.claimed(&predicate.with(tuple.clone()));
            !claimed.is_some_and(|claimed| claimed.mismatch(instants).is_ok_and(|difference| difference.is_empty()))
        });
        rows.extend(lacking);
        rows
    }
}
