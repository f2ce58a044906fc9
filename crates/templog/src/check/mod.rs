//! A model against the verifier, and against the top-down answers.

mod confirmed;
mod options;
mod report;
mod stored;

pub use options::CheckOptions;
pub use report::{Agreement, Report};

use crate::prove::Rules;
use crate::{Diagnostic, Error, ErrorKind, Goal, Options, Program};
use std::collections::BTreeMap;
use templog_check::{Check, Evaluated, Failure, Settings, Subject, Wanted};
use templog_limits::Budget;
use templog_syntax::{self as syntax, Fragment};

impl Program {
    /// Confirms that the model under `options` has each atom that follows from the program, and no other.
    ///
    /// ```
    /// use templog::{Agreement, CheckOptions, Options, Program};
    ///
    /// let program = Program::parse("monday. next^7 monday :- monday.")?;
    /// let report = program.check(&Options::new().horizon(100), &CheckOptions::new())?;
    /// assert_eq!(report.agreement(), Agreement::Agree);
    /// # Ok::<(), templog::Error>(())
    /// ```
    pub fn check(&self, options: &Options, what: &CheckOptions) -> Result<Report, Error> {
        if let Fragment::Indefinite(span) = self.syntax.fragment() {
            let why = "this head does not say when it holds, so there is no least model to check the proofs against";
            let why = syntax::Diagnostic::at(span, why).help("`templog prove` answers goals about such a program");
            return Err(Error::invalid(why, &self.sources));
        }
        let settings = self.settings(options, what)?;
        let mut report = templog_check::Report::default();
        let outcome = options.limits.enforce(|budget| {
            let stored = what.model.as_deref().map(|path| stored::read_model(path, self)).transpose()?;
            let check = Check { program: &self.syntax, settings, stored: stored.as_ref(), budget, report: &mut report };
            self.check_all(check, options, what)
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit => report.unfinished(error.diagnostic().to_note()),
            other => other?,
        }
        Ok(Report::new(report))
    }

    fn settings(&self, options: &Options, what: &CheckOptions) -> Result<Settings, Error> {
        let Options { horizon, from, depth, .. } = *options;
        let CheckOptions { sample, steps, .. } = *what;
        Ok(Settings {
            window: options.window(self)?,
            horizon,
            from,
            depth,
            shown: options.shown.clone(),
            sample,
            steps,
        })
    }

    fn check_all(&self, mut check: Check, options: &Options, what: &CheckOptions) -> Result<(), Error> {
        let read =
            |goal: Option<&Goal>, check: &mut Check, work: &dyn Fn(&mut Check, &Subject) -> Result<bool, Failure>| {
                let rules = Rules::new(self, goal, check.budget)?;
                rules.warnings.iter().for_each(|warning| check.report.note(warning.to_note()));
                rules.examine(options, |subject| work(check, subject))
            };
        if let Some(path) = &what.proof {
            let proof = stored::read_proof(path)?;
            let mut by_goal = BTreeMap::<&str, Vec<_>>::new();
            for (number, refutation) in (1..).zip(&proof.refutations) {
                let place = format!("{}: refutation {number}", path.display());
                by_goal.entry(&refutation.goal).or_default().push((place, refutation));
            }
            for (goal, refutations) in by_goal {
                let goal = self.goal(goal).map_err(|error| {
                    let why = error.diagnostic().message();
                    stored::bad_proof(format!("{}: its goal cannot be read: {why}", refutations[0].0))
                })?;
                read(Some(&goal), &mut check, &|check, subject| {
                    check.refutations(subject, &refutations).map(|()| true)
                })?;
            }
            check.report.replayed(&proof.refutations);
        }
        let mut needs_predicates = what.sample.is_some() || (what.goals.is_empty() && what.proof.is_none());
        for goal in &what.goals {
            let text = goal.to_string();
            needs_predicates |=
                !read(Some(goal), &mut check, &|check, subject| check.goal(subject, &goal.body, &text))?;
        }
        if needs_predicates {
            check.announce_predicates();
            read(None, &mut check, &|check, subject| check.predicates(subject).map(|()| true))?;
        }
        Ok(())
    }
}

impl Rules<'_> {
    /// Lets `work` examine what the engine makes of these rules under `options`.
    fn examine<T>(&self, options: &Options, work: impl FnOnce(&Subject) -> Result<T, Failure>) -> Result<T, Error> {
        let engine = |wanted: Wanted, budget: &Budget| {
            let options = &match wanted {
                Wanted::Result => options.clone(),
                Wanted::Hidden(hidden) => {
                    Options { shown: Some(hidden.to_vec()), shows_beside_goal: true, stats: false, ..options.clone() }
                }
            };
            let evaluation = self.evaluate(options, budget).map_err(Error::into_check)?;
            let notes = evaluation.notes.iter().map(Diagnostic::to_note).collect();
            Ok(if self.asked.is_some() && matches!(wanted, Wanted::Result) {
                Evaluated { relations: Vec::new(), answers: Some(evaluation.into_answers(options).relation), notes }
            } else {
                let relations = evaluation.into_model(options).content.relations;
                Evaluated { relations: relations.into_iter().collect(), answers: None, notes }
            })
        };
        work(&Subject { theory: &self.theory, engine: &engine }).map_err(Error::checking)
    }
}
