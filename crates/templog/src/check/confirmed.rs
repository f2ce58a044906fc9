//! Results that are handed over only once they are confirmed.

use super::{CheckOptions, Report};
use crate::prove::Rules;
use crate::{Answers, Error, ErrorKind, Goal, Model, Options, Program, Stats};
use templog_check::{Check, Outcome};

impl Program {
    /// Does what [`Self::run`] does, and has the model confirmed as [`Self::check`] would.
    ///
    /// Fails with [`ErrorKind::Disagreement`] if the model is wrong, and with [`ErrorKind::Limit`] if the check could
    /// not be finished.
    ///
    /// ```
    /// use templog::{Options, Program};
    ///
    /// let program = Program::parse("monday. next^7 monday :- monday.")?;
    /// assert_eq!(program.run_checked(&Options::new())?.to_string(), "monday @ 0 every 7.\n");
    /// # Ok::<(), templog::Error>(())
    /// ```
    pub fn run_checked(&self, options: &Options) -> Result<Model, Error> {
        self.confirmed(options, |check| {
            let mut stats = Stats::default();
            let rules =
                stats.time("read tables", || Rules::showing(self, None, options.shown.clone(), check.budget))?;
            let mut evaluation = rules.evaluate(options, check.budget)?;
            evaluation.stats.add_times(&stats);
            let mut model = evaluation.into_model(options);
            let mut kept = model.stats.take();
            kept.as_mut().unwrap_or(&mut stats).time("check", || {
                rules.examine(options, |subject| check.confirm_model(subject, model.content.relations.iter()))
            })?;
            Ok(Model { stats: kept, ..model })
        })
    }

    /// Does what [`Self::query`] does, and has the answers confirmed. It fails as [`Self::run_checked`] does.
    pub fn query_checked(&self, goal: &Goal, options: &Options) -> Result<Answers, Error> {
        self.confirmed(options, |check| {
            let mut stats = Stats::default();
            let rules = stats.time("read tables", || Rules::new(self, Some(goal), check.budget))?;
            let mut evaluation = rules.evaluate(options, check.budget)?;
            evaluation.stats.add_times(&stats);
            let mut answers = evaluation.into_answers(options);
            let stats = answers.stats.as_mut().unwrap_or(&mut stats);
            stats.time("check", || {
                rules.examine(options, |subject| check.confirm_answers(subject, &goal.body, &answers.relation))
            })?;
            Ok(answers)
        })
    }

    fn confirmed<T: Send>(
        &self,
        options: &Options,
        work: impl FnOnce(&mut Check) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let settings = self.settings(options, &CheckOptions::new())?;
        let mut report = templog_check::Report::default();
        let outcome = options.limits.enforce(|budget| {
            work(&mut Check { program: &self.syntax, settings, stored: None, budget, report: &mut report })
        });
        let evidence = report.to_string();
        match (outcome, report.outcome()) {
            (_, Outcome::Disagree) => {
                let message = format!("the result is wrong, and is withheld\n{}", evidence.trim_end());
                Err(Error::new(ErrorKind::Disagreement, message)
                    .help("this is a bug in templog: please report the program"))
            }
            (Err(error), _) if error.kind() != ErrorKind::Limit || !report.has_begun() => Err(error),
            (Ok(result), Outcome::Agree) => Ok(result),
            (outcome, _) => {
                outcome.err().into_iter().for_each(|error| report.unfinished(error.diagnostic().to_note()));
                let report = Report::new(report);
                let lines = report.notes().iter().map(|note| note.message().to_owned()).chain([report.to_string()]);
                let message =
                    format!("the result is not confirmed, and is withheld\n{}", Vec::from_iter(lines).join("\n"));
                let error = Error::new(ErrorKind::Limit, message.trim_end());
                Err(error.help("raise the limit, or ask for less; `templog check` also takes --steps"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Offers `printed` as the engine's model of `text`, and as its answers to `goal`. Small integers are their own
    /// values, so the two programs need not share a table of terms.
    fn refusals(text: &str, printed: &str, goal: &str) -> [Option<String>; 2] {
        let options = Options::new();
        let [program, other] = [text, printed].map(|text| Program::parse(text).unwrap());
        let model = other.run(&options).unwrap();
        let answers = other.query(&other.goal(goal).unwrap(), &options).unwrap();
        let goal = program.goal(goal).unwrap();
        let as_run = program.confirmed(&options, |check| {
            let rules = Rules::new(&program, None, check.budget)?;
            rules.examine(&options, |subject| check.confirm_model(subject, model.content.relations.iter()))
        });
        let as_query = program.confirmed(&options, |check| {
            let rules = Rules::new(&program, Some(&goal), check.budget)?;
            rules.examine(&options, |subject| check.confirm_answers(subject, &goal.body, &answers.relation))
        });
        [as_run, as_query].map(|outcome| {
            let error = outcome.err()?;
            assert_eq!(error.kind(), ErrorKind::Disagreement);
            error.diagnostic().message().lines().nth(1).map(str::to_owned)
        })
    }

    #[test]
    fn what_version_0_2_printed_is_withheld() {
        let extra = |atom: &str| Some(format!("{atom} is in the model, but has no proof"));
        let alarm = "alarm @ 0. hot @ [1,100]. alarm :- hot since[0,5] alarm. #show alarm/0.";
        assert_eq!(refusals(alarm, "alarm @ [0,100].", "alarm"), [None, None]);
        assert_eq!(refusals(alarm, "alarm @ [0,101].", "alarm"), [extra("alarm @ 101"), extra("`alarm` @ 101")]);

        let cut_off = "always arc(1, 2). at(1). seen(Y) :- at(X), arc(X, Y). next seen(X) :- seen(X). at(X) :- seen(X).
            cut_off :- not at(2). #show cut_off/0.";
        assert_eq!(refusals(cut_off, "", "cut_off"), [None, None]);
        assert_eq!(refusals(cut_off, "always cut_off.", "cut_off"), [extra("cut_off @ 0"), extra("`cut_off` @ 0")]);
    }

    #[test]
    fn a_shown_predicate_that_the_model_lacks_is_missed() {
        let [as_run, _] = refusals("p. q :- p.", "p.", "p");
        assert_eq!(as_run.unwrap(), "q @ 0 has a proof, but is not in the model");
    }
}
