//! The checks that are about one goal: its answers, and its stored refutations.

use super::{Check, Subject, Wanted};
use crate::report::counted;
use crate::stated::Stated;
use crate::{Failure, Note};
use std::collections::BTreeSet;
use templog_model::Relation;
use templog_syntax::{self as syntax, Body, Timeline, excerpt, line_excerpt};
use templog_tsld::{Flaw, Prover, Refutation};

impl Check<'_> {
    /// Checks the answers to `goal`, which is written as `text`, and returns true; unless they are those of a large
    /// stored model, which costs less to check whole.
    pub fn goal(&mut self, subject: &Subject, goal: &Body, text: &str) -> Result<bool, Failure> {
        let relation = self.query(subject)?;
        if relation.is_none() && !Self::is_small(subject, &self.stored_claims(&self.covered())) {
            return Ok(false);
        }
        let claims = Vec::from_iter(relation.iter().map(|relation| (None, Stated::Relation(relation))));
        let verdict = if relation.is_some() { self.verify(subject, &claims, &[])? } else { None };
        let scope = |count| format!("{} to `{}`, {}", counted(count, "answer"), line_excerpt(text), self.instants());
        match (&verdict, &relation) {
            (Some(verdict), _) if !verdict.differences.is_empty() => return Ok(true),
            (Some(_), Some(relation)) if !Self::is_small(subject, &claims) => {
                self.report.scope.push(scope(relation.len()));
                return Ok(true);
            }
            _ => {}
        }
        let mut checker = self.checker(subject)?;
        let relation = relation.as_ref().map(|relation| (relation, &*subject.values));
        let at_zero = checker.goal(&subject.goal, &syntax::answer_variables(goal), relation, verdict.is_some());
        let at_zero = at_zero.map_err(|why| subject.invalid(why))?;
        if checker.findings.incomplete.is_none() {
            self.report.scope.push(scope(checker.findings.tuples));
        }
        self.report.add(&checker.findings, subject)?;
        if let Some(answers) = at_zero.filter(|_| subject.syntax.timeline == Timeline::Integers) {
            self.against_etp(text, subject, &checker.prover, &answers)?;
        }
        Ok(true)
    }

    /// Reports whatever keeps `relation` from being confirmed as the answers to `goal`.
    pub fn confirm_answers(&mut self, subject: &Subject, goal: &Body, relation: &Relation) -> Result<(), Failure> {
        self.report.open([]);
        if self.verify(subject, &vec![(None, Stated::Relation(relation))], &[])?.is_some() {
            return Ok(());
        }
        let mut checker = self.checker(subject)?;
        let variables = syntax::answer_variables(goal);
        let compared = checker.goal(&subject.goal, &variables, Some((relation, &*subject.values)), false);
        compared.map_err(|why| subject.invalid(why))?;
        self.report.add(&checker.findings, subject)
    }

    /// The ETP prover has no window, so under a horizon a difference is only worth a note.
    fn against_etp(
        &mut self,
        goal: &str,
        subject: &Subject,
        tabled: &Prover,
        model: &BTreeSet<String>,
    ) -> Result<(), Failure> {
        let max_steps = self.settings.steps.unwrap_or(templog_etp::DEFAULT_STEPS);
        let ask = || subject.ask_etp(&templog_etp::Options { max_steps, ..Default::default() }, self.budget).ok();
        // It lets such a variable be any term of its type, where the model has only the program's own.
        let outcome = if tabled.has_type_only_variables() { None } else { ask() };
        let goal = line_excerpt(goal);
        let is_open = |answer: &templog_etp::Answer| answer.bindings.iter().any(|(_, value)| has_variable(value));
        let Some(outcome) =
            outcome.filter(|outcome| outcome.incomplete.is_none() && !outcome.answers.iter().any(is_open))
        else {
            let note = format!("the ETP prover could not list the answers to `{goal}`, and is left out of the verdict");
            self.report.note(Note::new(note));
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
        match (self.settings.horizon, self.settings.from) {
            (None, None) => self.report.disagree(&difference),
            _ => self.report.note(Note::new(difference + "; that prover has no window")),
        }
        Ok(())
    }

    /// Replays refutations of the goal, each of which comes with its place, and looks for their answers in the model.
    pub fn refutations(&mut self, subject: &Subject, refutations: &[(String, &Refutation)]) -> Result<(), Failure> {
        let mut checker = self.checker(subject)?;
        let mut sound = Vec::new();
        for (place, refutation) in refutations {
            match checker.prover.replay(refutation, self.budget) {
                Ok(replayed) => sound.push((replayed, refutation.at)),
                Err(Flaw::Stopped(stop)) => return Err(stop.into()),
                Err(Flaw::Unreadable(why)) => {
                    let why = syntax::Diagnostic::new(format!("{place}: {why}"));
                    return Err(subject.invalid(why.help("write it again with `templog prove --proof FILE`")));
                }
                Err(flaw) => self.report.disagree(&format!("{place}: {flaw}")),
            }
        }
        let queried = if sound.is_empty() { None } else { self.query(subject)? };
        let relation = queried.as_ref().map(|relation| (relation, &*subject.values));
        checker.refuted(&sound, relation).map_err(|why| subject.invalid(why))?;
        self.report.add(&checker.findings, subject)
    }

    /// `None` if the model is a stored one, from which the checker reads the answers itself.
    fn query(&mut self, subject: &Subject) -> Result<Option<Relation>, Failure> {
        if self.stored.is_some() {
            let covered = self.covered();
            let mut missing = None;
            subject.goal.for_each_atom(&mut |atom| {
                missing = missing.take().or((!covered.contains(&atom.signature())).then(|| atom.clone()));
            });
            let Some(atom) = missing else { return Ok(None) };
            let message = format!("the stored model does not show {}", excerpt(atom.signature()));
            let why = syntax::Diagnostic::at(atom.span, message);
            return Err(subject.invalid(why.help("print it again with that predicate shown, or name it with --show")));
        }
        let evaluated = (subject.engine)(Wanted::Result, self.budget)?;
        let claims = Vec::from_iter(evaluated.answers.iter().map(|answers| (None, Stated::Relation(answers))));
        self.pass_on(&evaluated.notes, Self::is_small(subject, &claims));
        Ok(evaluated.answers)
    }
}

/// Whether a printed term is not known to be ground.
fn has_variable(term: &str) -> bool {
    term.contains('_') && syntax::parse_text(&format!("p({term}).")).ok().is_none_or(|program| program.facts.is_empty())
}
