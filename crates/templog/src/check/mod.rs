//! The model against the top-down answers.

mod goals;
mod hidden;
mod options;
mod report;
mod stored;

pub use options::CheckOptions;
pub use report::{Agreement, Report};

use crate::prove::Rules;
use crate::{Diagnostic, Error, ErrorKind, Options, Program, Severity};
use hidden::Coverage;
use report::counted;
use std::collections::BTreeSet;
use stored::StoredModel;
use templog_check::Checker;
use templog_limits::Budget;
use templog_model::Model;
use templog_syntax::{self as syntax, Fragment, Signature};
use templog_time::Interval;

impl Program {
    /// Compares the model under `options` with what the provers find, in both directions.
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
            Check { program: self, options, what, window, stored, budget, report: &mut report }.run()
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::Limit => report.unfinished(error.diagnostic().clone()),
            other => other?,
        }
        Ok(report)
    }
}

/// One call of [`Program::check`].
struct Check<'a> {
    program: &'a Program,
    options: &'a Options,
    what: &'a CheckOptions,
    window: Interval,
    stored: Option<StoredModel>,
    budget: &'a Budget,
    report: &'a mut Report,
}

impl<'a> Check<'a> {
    fn run(mut self) -> Result<(), Error> {
        let what = self.what;
        what.proof.iter().try_for_each(|path| self.proof(path))?;
        what.goals.iter().try_for_each(|goal| self.goal(goal))?;
        if what.sample.is_some() || (what.goals.is_empty() && what.proof.is_none()) {
            self.predicates()?;
        }
        Ok(())
    }

    fn predicates(&mut self) -> Result<(), Error> {
        let rules = Rules::new(self.program, None, self.budget)?;
        let mut checker = self.checker(&rules)?;
        let Coverage { signatures, left_out, claimed, as_run } = self.coverage(&rules, &checker.prover)?;
        left_out.iter().for_each(|signature| checker.prover.solve_on_demand(signature));
        if let Some(model) = claimed {
            checker.claim(&model).map_err(|cut| rules.limit(cut))?;
        }
        let compared = match self.what.sample {
            Some((count, seed)) => checker.sample(&signatures, count, seed),
            None => checker.predicates(&signatures),
        };
        compared.map_err(|why| rules.invalid(why))?;
        let (findings, predicates) = (&checker.findings, counted(signatures.len(), "predicate"));
        let tuples = counted(findings.tuples - findings.near_misses, "tuple");
        let scope = match self.what.sample {
            Some((_, seed)) => {
                format!("a sample (seed {seed}) of {tuples} and {}", counted(findings.near_misses, "near miss"))
            }
            None => format!("{tuples} of {predicates}"),
        };
        self.report.scope.push(format!("{scope}, {}", self.instants()));
        self.report.leave_out(&left_out);
        let as_run = self.showing_all(&signatures).map_or(Ok(()), |_| self.as_run(as_run, &mut checker, &rules));
        // What has been found stands, even if the second evaluation reached a limit.
        self.report.add(&checker.findings, &rules).and(as_run)
    }

    /// Options that show all of `covered`, if the evaluation that `run` makes hides some of it.
    fn showing_all(&self, covered: &[Signature]) -> Option<Options> {
        let shows: BTreeSet<&Signature> = self.program.syntax.shows.iter().map(|(signature, _)| signature).collect();
        let obeys_shows = self.stored.is_none() && self.options.shown.is_none() && !shows.is_empty();
        let hides_some = obeys_shows && covered.iter().any(|signature| !shows.contains(signature));
        hides_some.then(|| Options { shown: Some(covered.to_vec()), ..self.options.clone() })
    }

    /// Hiding a predicate lets the engine rewrite it away, so a model with all shown cannot vouch for that of `run`.
    fn as_run(&mut self, known: Option<Model>, checker: &mut Checker, rules: &Rules) -> Result<(), Error> {
        let model = known.map_or_else(|| self.evaluate(self.options, self.budget), Ok)?;
        checker.other_evaluation(&model).map_err(|why| rules.invalid(why))
    }

    /// What `run` computes under `options`.
    fn evaluate(&mut self, options: &Options, budget: &Budget) -> Result<Model, Error> {
        let mut evaluation = self.program.evaluate(None, options, budget)?;
        self.pass_on(&evaluation.notes);
        let relations = std::mem::take(&mut evaluation.relations);
        Ok(evaluation.model(relations))
    }

    /// The predicates on which the model has a say. A stored model has those that were shown when it was printed.
    fn covered(&self) -> BTreeSet<Signature> {
        let program = &self.program.syntax;
        let shows = program.shows.iter().map(|(signature, _)| signature.clone());
        let mut covered: BTreeSet<Signature> = self.options.shown.clone().map_or(shows.collect(), BTreeSet::from_iter);
        if self.options.shown.is_none() && (self.stored.is_none() || covered.is_empty()) {
            covered.extend(program.facts.iter().map(|fact| fact.predicate.clone()));
            for clause in &program.clauses {
                clause.head.for_each_atom(&mut |atom| _ = covered.insert(atom.signature()));
            }
        }
        covered.extend(self.stored.iter().flat_map(|stored| &stored.facts).map(|fact| fact.predicate.clone()));
        covered
    }

    /// A checker that has the stored model's atoms, if there is one, as its claims.
    fn checker(&mut self, rules: &Rules) -> Result<Checker<'a>, Error> {
        let mut prover = rules.prover(self.budget)?;
        if let Some(stored) = &self.stored {
            prover.claim_facts(&stored.facts).map_err(|why| Error::invalid(why, &stored.sources))?;
        }
        self.pass_on(&rules.warnings);
        Ok(Checker::new(prover, self.window, self.options.depth, self.what.steps, self.budget))
    }

    /// Keeps the warnings. The engine's notes on the window give way to the checker's, which name an atom.
    fn pass_on(&mut self, notes: &[Diagnostic]) {
        let warnings = notes.iter().filter(|note| note.severity() == Severity::Warning);
        warnings.for_each(|warning| self.report.note(warning.clone()));
    }

    fn instants(&self) -> String {
        match self.options.horizon {
            Some(horizon) => format!("at every instant of [{},{horizon}]", self.window.lo),
            None => "at every instant".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: &str = "p @ [0,3]. q :- p.";

    /// The predicates that a check shows in an evaluation of its own, beside that of `run`.
    fn shown_beside_run(text: &str, options: &Options) -> Option<Vec<String>> {
        let check = Check {
            program: &Program::parse(text).unwrap(),
            options,
            what: &CheckOptions::new(),
            window: Interval::ALL,
            stored: None,
            budget: &Budget::default(),
            report: &mut Report::default(),
        };
        let options = check.showing_all(&Vec::from_iter(check.covered()))?;
        Some(options.shown.iter().flatten().map(Signature::to_string).collect())
    }

    #[test]
    fn only_hidden_predicates_need_a_second_evaluation() {
        let hiding = format!("{RULES} #show q/0.");
        assert_eq!(shown_beside_run(&hiding, &Options::new()).unwrap(), ["p/0", "q/0"]);
        assert_eq!(shown_beside_run(&hiding, &Options::new().show("p", 0)), None);
        assert_eq!(shown_beside_run(&format!("{hiding} #show p/0."), &Options::new()), None);
        assert_eq!(shown_beside_run(RULES, &Options::new()), None);
    }
}
