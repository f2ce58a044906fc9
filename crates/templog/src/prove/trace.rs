//! Derivations as text.

use super::{Attempt, Proofs};
use templog_tsld::{Call, Incomplete, Prover, Refutations, Search};

impl Attempt<'_> {
    pub(super) fn add_refutations(&self, refutations: Refutations, proofs: &mut Proofs) -> Option<Incomplete> {
        if refutations.incomplete.is_none() {
            // Of more answers than were asked for, these may be others than the first search found.
            proofs.answers = refutations.found.iter().map(|refutation| refutation.answer.join(", ")).collect();
        }
        if self.options.trace {
            let sections =
                refutations.found.iter().map(|found| heading("refutation", &found.answer) + &found.to_string());
            proofs.trace = sections.collect();
        }
        proofs.refutations = refutations.found;
        refutations.incomplete
    }

    pub(super) fn add_derivations(
        &self,
        prover: &mut Prover,
        call: &Call,
        proofs: &mut Proofs,
    ) -> Result<(), Incomplete> {
        let count = proofs.answers.len();
        let at = self.options.at.into();
        let search = Search { max_answers: Some(count), ..self.search() };
        for (answer, steps) in prover.derivations(call, at, usize::MAX, &search, self.budget)?.into_iter().take(count) {
            proofs.trace += &heading("derivation", &prover.terms().show_bindings(&self.variables, &answer));
            for step in steps {
                let atom = step.atom.as_deref().unwrap_or("the goal");
                proofs.trace += &format!("    {atom} @ {} {}\n", step.instant, self.rules.theory.reason(&step));
            }
        }
        Ok(())
    }
}

fn heading(noun: &str, answer: &[String]) -> String {
    if answer.is_empty() { format!("{noun}\n") } else { format!("{noun} for {}\n", answer.join(", ")) }
}
