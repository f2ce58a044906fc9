//! The checks that are about one goal: its answers, and its stored refutations.

use super::Check;
use super::report::counted;
use super::stored::{bad_proof, read_proof};
use crate::prove::Rules;
use crate::{Diagnostic, Error, Goal, Severity};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use templog_check::Stated;
use templog_model::Relation;
use templog_syntax::{self as syntax, Timeline, excerpt, line_excerpt};
use templog_tsld::{Flaw, Prover, Refutation};

impl Check<'_> {
    /// Returns whether it has checked the answers. It has not if they are those of a large stored model, which costs
    /// less to check whole.
    pub(super) fn goal(&mut self, goal: &Goal) -> Result<bool, Error> {
        let rules = self.rules(Some(goal))?;
        let relation = self.query(goal, &rules)?;
        if relation.is_none() && !Self::is_small(&rules, &self.stored_claims(&self.covered())) {
            return Ok(false);
        }
        let claims = Vec::from_iter(relation.iter().map(|relation| (None, Stated::Relation(relation))));
        let verdict = if relation.is_some() { self.verify(&rules, &claims, &[])? } else { None };
        let scope = |count| format!("{} to `{}`, {}", counted(count, "answer"), line_excerpt(goal), self.instants());
        match (&verdict, &relation) {
            (Some(verdict), _) if !verdict.differences.is_empty() => return Ok(true),
            (Some(_), Some(relation)) if !Self::is_small(&rules, &claims) => {
                self.report.scope.push(scope(relation.len()));
                return Ok(true);
            }
            _ => {}
        }
        let mut checker = self.checker(&rules)?;
        let relation = relation.as_ref().map(|relation| (relation, rules.values()));
        let at_zero = checker.goal(rules.goal(), &syntax::answer_variables(&goal.body), relation, verdict.is_some());
        let at_zero = at_zero.map_err(|why| rules.invalid(why))?;
        if checker.findings.cut.is_none() {
            self.report.scope.push(scope(checker.findings.tuples));
        }
        self.report.add(&checker.findings, &rules)?;
        if let Some(answers) = at_zero.filter(|_| rules.syntax.timeline == Timeline::Integers) {
            self.against_etp(goal, &rules, &checker.prover, &answers)?;
        }
        Ok(true)
    }

    /// Reports whatever keeps `relation` from being confirmed as the answers to `goal`.
    pub(super) fn confirm_answers(&mut self, goal: &Goal, rules: &Rules, relation: &Relation) -> Result<(), Error> {
        self.report.open([]);
        if self.verify(rules, &vec![(None, Stated::Relation(relation))], &[])?.is_some() {
            return Ok(());
        }
        let mut checker = self.checker(rules)?;
        let variables = syntax::answer_variables(&goal.body);
        let compared = checker.goal(rules.goal(), &variables, Some((relation, rules.values())), false);
        compared.map_err(|why| rules.invalid(why))?;
        self.report.add(&checker.findings, rules)
    }

    /// The ETP prover has no window, so under a horizon a difference is only worth a note.
    fn against_etp(
        &mut self,
        goal: &Goal,
        rules: &Rules,
        tabled: &Prover,
        model: &BTreeSet<String>,
    ) -> Result<(), Error> {
        let max_steps = self.what.steps.unwrap_or(templog_etp::DEFAULT_STEPS);
        let ask = || rules.ask_etp(&templog_etp::Options { max_steps, ..Default::default() }, self.budget).ok();
        // It lets such a variable be any term of its type, where the model has only the program's own.
        let outcome = if tabled.has_type_only_variables() { None } else { ask() };
        let goal = line_excerpt(goal);
        let is_open = |answer: &templog_etp::Answer| answer.bindings.iter().any(|(_, value)| has_variable(value));
        let Some(outcome) = outcome.filter(|outcome| outcome.cut.is_none() && !outcome.answers.iter().any(is_open))
        else {
            let note = format!("the ETP prover could not list the answers to `{goal}`, and is left out of the verdict");
            self.report.note(Diagnostic::new(Severity::Note, note));
            return Ok(());
        };
        let proved: BTreeSet<String> = outcome.answers.iter().map(ToString::to_string).collect();
        let Some(answer) = proved.symmetric_difference(model).next() else {
            self.report.scope.push("the ETP prover has the same answers at 0".to_owned());
            return Ok(());
        };
        let subject =
            if answer.is_empty() { format!("`{goal}`") } else { format!("`{goal}` with {}", line_excerpt(answer)) };
        let (has, lacks) =
            if proved.contains(answer) { ("the ETP prover", "the model") } else { ("the model", "the ETP prover") };
        let difference = format!("{subject} @ 0 holds for {has}, but not for {lacks}");
        match (self.options.horizon, self.options.from) {
            (None, None) => self.report.disagree(&difference),
            _ => self.report.note(Diagnostic::new(Severity::Note, difference + "; that prover has no window")),
        }
        Ok(())
    }

    pub(super) fn proof(&mut self, path: &Path) -> Result<(), Error> {
        let proof = read_proof(path)?;
        let mut by_goal = BTreeMap::<&str, Vec<(String, &Refutation)>>::new();
        for (number, refutation) in (1..).zip(&proof.refutations) {
            let place = format!("{}: refutation {number}", path.display());
            by_goal.entry(&refutation.goal).or_default().push((place, refutation));
        }
        by_goal.iter().try_for_each(|(goal, refutations)| self.refutations(goal, refutations))?;
        let steps = counted(proof.refutations.iter().map(|refutation| refutation.steps.len()).sum(), "step");
        self.report.scope.push(format!("{} replayed, {steps} in all", counted(proof.refutations.len(), "refutation")));
        Ok(())
    }

    /// Each of `refutations`, of which there is at least one, comes with its place.
    fn refutations(&mut self, goal: &str, refutations: &[(String, &Refutation)]) -> Result<(), Error> {
        let unreadable =
            |error: Error| format!("{}: its goal cannot be read: {}", refutations[0].0, error.diagnostic().message());
        let goal = self.program.goal(goal).map_err(|error| bad_proof(unreadable(error)))?;
        let rules = self.rules(Some(&goal))?;
        let (mut checker, mut sound) = (self.checker(&rules)?, Vec::new());
        for (place, refutation) in refutations {
            match checker.prover.replay(refutation, self.budget) {
                Ok(replayed) => sound.push((replayed, refutation.at)),
                Err(Flaw::Stopped(stop)) => return Err(rules.limit(stop.into())),
                Err(Flaw::Unreadable(why)) => return Err(bad_proof(format!("{place}: {why}"))),
                Err(flaw) => self.report.disagree(&format!("{place}: {flaw}")),
            }
        }
        let queried = if sound.is_empty() { None } else { self.query(&goal, &rules)? };
        let relation = queried.as_ref().map(|relation| (relation, rules.values()));
        checker.refuted(&sound, relation).map_err(|why| rules.invalid(why))?;
        self.report.add(&checker.findings, &rules)
    }

    /// `None` if the model is a stored one, from which the checker reads the answers itself.
    fn query<'b>(&mut self, goal: &'b Goal, rules: &Rules<'b>) -> Result<Option<Relation>, Error> {
        if self.stored.is_some() {
            let (covered, mut missing) = (self.covered(), None);
            rules.goal().for_each_atom(&mut |atom| {
                missing = missing.take().or((!covered.contains(&atom.signature())).then(|| atom.clone()));
            });
            let Some(atom) = missing else { return Ok(None) };
            let message = format!("the stored model does not show {}", excerpt(atom.signature()));
            let why = syntax::Diagnostic::at(atom.span, message);
            return Err(rules.invalid(why.help("print it again with that predicate shown, or name it with --show")));
        }
        let answers = rules.evaluate(Some(goal), self.options, self.budget)?.into_answers(self.options);
        self.pass_on(answers.notes(), Self::is_small(rules, &vec![(None, Stated::Relation(&answers.relation))]));
        Ok(Some(answers.relation))
    }
}

/// Whether a printed term is not known to be ground.
fn has_variable(term: &str) -> bool {
    term.contains('_') && syntax::parse_text(&format!("p({term}).")).ok().is_none_or(|program| program.facts.is_empty())
}
