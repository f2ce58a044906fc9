//! A model against the verifier, and against the top-down answers.

mod confirmed;
mod goals;
mod hidden;
mod options;
mod predicates;
mod report;
mod stored;
mod verifier;

pub use options::CheckOptions;
pub use report::{Agreement, Report};

use crate::prove::Rules;
use crate::{Diagnostic, Error, ErrorKind, Goal, Options, Program, Severity};
use stored::StoredModel;
use templog_limits::Budget;
use templog_syntax::{self as syntax, Fragment};
use templog_time::Interval;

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
        let (window, mut report) = (options.window(self)?, Report::default());
        let outcome = options.limits.enforce(|budget| {
            let stored = what.model.as_deref().map(|path| StoredModel::read(path, self)).transpose()?;
            Check { program: self, options, what, window, stored: stored.as_ref(), budget, report: &mut report }.run()
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit => report.unfinished(error.diagnostic().clone()),
            other => other?,
        }
        report.note_what_is_open();
        Ok(report)
    }
}

/// One call of [`Program::check`], or of a method that confirms its result.
struct Check<'a> {
    program: &'a Program,
    options: &'a Options,
    what: &'a CheckOptions,
    window: Interval,
    stored: Option<&'a StoredModel>,
    budget: &'a Budget,
    report: &'a mut Report,
}

impl<'a> Check<'a> {
    fn run(mut self) -> Result<(), Error> {
        let what = self.what;
        what.proof.iter().try_for_each(|path| self.proof(path))?;
        let are_checked = what.goals.iter().map(|goal| self.goal(goal)).collect::<Result<Vec<_>, _>>()?;
        if are_checked.contains(&false) || what.sample.is_some() || (what.goals.is_empty() && what.proof.is_none()) {
            self.predicates()?;
        }
        Ok(())
    }

    fn rules<'b>(&mut self, goal: Option<&'b Goal>) -> Result<Rules<'b>, Error>
    where
        'a: 'b,
    {
        let rules = Rules::new(self.program, goal, self.budget)?;
        self.pass_on(&rules.warnings, true);
        Ok(rules)
    }

    /// Keeps the engine's warnings. On a small model its notes on the window give way to the prover's, which name an
    /// atom.
    fn pass_on(&mut self, notes: &[Diagnostic], is_small: bool) {
        let kept = notes.iter().filter(|note| note.severity() == Severity::Warning || !is_small);
        kept.for_each(|note| self.report.note(note.clone()));
    }

    fn instants(&self) -> String {
        match self.options.horizon {
            Some(horizon) => format!("at every instant of [{},{horizon}]", self.window.lo),
            None => "at every instant".to_owned(),
        }
    }
}
