//! Answers with constraints, for a goal on which resolution flounders.

use super::{Attempt, Proofs};
use crate::{Diagnostic, Error, Severity};
use templog_limits::Budget;
use templog_negation::{self as negation, Oracle};
use templog_syntax::{Body, Name, Term};
use templog_tsld::{Incomplete, Interval, Prover, Search};

/// The steps allowed for each part of the goal.
const STEPS: u64 = 200_000;

struct Tables<'a> {
    prover: &'a mut Prover,
    budget: &'a Budget,
}

impl Oracle for Tables<'_> {
    fn answers(&mut self, goal: &Body, variables: &[Name], at: i64) -> Result<Option<Vec<Vec<Term>>>, negation::Error> {
        let call = self.prover.goal(goal, variables);
        let search = Search { instants: Interval::point(at), max_steps: Some(STEPS), ..Search::default() };
        let solution = self.prover.solve(&call, &search, self.budget).map_err(negation::Error::Invalid)?;
        let rows = solution.answers.iter();
        let rows = rows.map(|(tuple, _)| tuple.iter().map(|&term| self.prover.terms().to_syntax(term)).collect());
        match solution.incomplete {
            None => Ok(rows.collect()),
            Some(Incomplete::Stopped(stop)) => Err(stop.into()),
            Some(_) => Ok(None),
        }
    }
}

impl Attempt<'_> {
    pub(super) fn constructively(&self, prover: &mut Prover) -> Result<Proofs, Error> {
        let program = self.rules.theory.with_rows(&self.rules.program.syntax);
        let oracle = &mut Tables { prover, budget: self.budget };
        let at = self.options.at;
        let most = self.options.answers;
        let answers = negation::constructive_answers(&program, &self.goal.body, at, most, oracle, self.budget)
            .map_err(|error| Error::negation(error, self.rules.theory.sources))?;
        let mut proofs = Proofs::new(answers.lines);
        if let Some(why) = answers.unfinished {
            proofs.unfinished(Diagnostic::resolve(Severity::Note, why, self.rules.theory.sources));
        }
        Ok(proofs)
    }
}
