//! Top-down answers.

mod constructive;
mod options;
mod proofs;
mod rules;
mod trace;

pub use options::{ProveOptions, Selection};
pub use proofs::{Proofs, Verdict};
pub(crate) use rules::Rules;

use crate::{Diagnostic, Error, ErrorKind, Goal, Program, Severity};
use templog_limits::Budget;
use templog_syntax::{self as syntax, Fragment, Name, Timeline};
use templog_tsld::{Call, Incomplete, Interval, Prover, Refutations, Search, Unguided};

impl Program {
    /// Answers `goal` top-down, with no horizon. The prover is chosen to suit the program.
    ///
    /// ```
    /// use templog::{Program, ProveOptions, Verdict};
    ///
    /// let program = Program::parse("at(a). next at(b) :- at(a). next at(a) :- at(b).")?;
    /// let proofs = program.prove(&program.goal("at(X)")?, &ProveOptions::new().at(1_000_000_001))?;
    /// assert_eq!((proofs.verdict(), proofs.to_string().as_str()), (Verdict::Yes, "X = b\nyes\n"));
    /// # Ok::<(), templog::Error>(())
    /// ```
    pub fn prove(&self, goal: &Goal, options: &ProveOptions) -> Result<Proofs, Error> {
        self.instant(&options.at.to_string())?;
        options.limits.enforce(|budget| {
            let rules = Rules::new(self, Some(goal), budget)?;
            let variables = syntax::answer_variables(&goal.body);
            let attempt = Attempt { rules: &rules, goal, variables, options, budget };
            let mut proofs = attempt.prove()?;
            proofs.notes.splice(0..0, rules.warnings.iter().cloned());
            Ok(proofs)
        })
    }
}

/// One call of [`Program::prove`].
struct Attempt<'a> {
    rules: &'a Rules<'a>,
    goal: &'a Goal,
    variables: Vec<Name>,
    options: &'a ProveOptions,
    budget: &'a Budget,
}

impl Attempt<'_> {
    fn prove(&self) -> Result<Proofs, Error> {
        let fragment = self.rules.theory.syntax.fragment();
        let is_templog = matches!(fragment, Fragment::Tl1 | Fragment::Templog)
            && syntax::templog::CanonicalBody::of(&self.rules.theory.goal).is_some();
        if self.options.refutations && !is_templog {
            let error = Error::new(ErrorKind::Invalid, "a proof file holds TSLD-refutations, which only TEMPLOG has");
            return Err(error.help("this program or goal goes beyond TEMPLOG: use --trace to see its derivation"));
        }
        if self.options.unguided {
            return self.unguided(is_templog);
        }
        if matches!(fragment, Fragment::Indefinite(_)) {
            return self.by_etp();
        }
        let mut prover = self.rules.theory.prover(self.budget).map_err(Error::checking)?;
        let call = prover.goal(&self.rules.theory.goal, &self.variables);
        let solution = prover
            .solve(&call, &self.search(), self.budget)
            .map_err(|why| Error::invalid(why, self.rules.theory.sources))?;
        if let Some(better) = self.second_opinion(&mut prover, solution.incomplete)? {
            return Ok(better);
        }
        let answers = solution.answers.iter().take(self.most());
        let answers = answers.map(|(tuple, _)| prover.terms().show_bindings(&self.variables, tuple).join(", "));
        let mut proofs = Proofs::new(answers.collect());
        if is_templog && fragment == Fragment::Tl1 {
            let message = "the program lies in TL1, where rules 1 and 3 suffice for goals without `eventually`";
            proofs.notes.push(Diagnostic::new(Severity::Note, message));
        }
        self.report(solution.incomplete, "there may be more answers", &mut proofs)?;
        self.explain(&mut prover, &call, &mut proofs)?;
        Ok(proofs)
    }

    fn unguided(&self, is_templog: bool) -> Result<Proofs, Error> {
        let outside = || {
            let error =
                Error::new(ErrorKind::Invalid, "--unguided searches by the eight rules, which only TEMPLOG has");
            error.help("this program or goal goes beyond TEMPLOG: leave out --unguided")
        };
        let mut prover = is_templog
            .then(|| self.rules.theory.prover(self.budget).map_err(Error::checking))
            .ok_or_else(outside)??;
        let is_traced = self.options.trace || self.options.refutations;
        let found =
            prover.refute_unguided(&self.rules.theory.goal, self.options.at, is_traced, &self.search(), self.budget);
        let Unguided { mut answers, refutations, incomplete } = found.ok_or_else(outside)?;
        answers.truncate(self.most());
        let texts = answers.iter().map(|tuple| prover.terms().show_bindings(&self.variables, tuple).join(", "));
        let mut proofs = Proofs::new(texts.collect());
        self.report(incomplete, "there may be more answers", &mut proofs)?;
        if is_traced {
            let missing = incomplete.filter(|_| refutations.len() < answers.len());
            let found = refutations.into_iter().take(answers.len()).collect();
            proofs.reached_limit |=
                self.add_refutations(Refutations { found, incomplete: missing }, &mut proofs).is_some();
            self.report(missing, "not every answer has its steps written out", &mut proofs)?;
        }
        Ok(proofs)
    }

    /// One answer is all that a goal without variables can have.
    fn most(&self) -> usize {
        if self.variables.is_empty() { 1 } else { self.options.answers.unwrap_or(usize::MAX) }
    }

    fn search(&self) -> Search {
        Search {
            instants: Interval::point(self.options.at),
            selection: self.options.selection.internal(),
            max_steps: self.options.steps,
            max_answers: Some(self.most()),
            ..Search::default()
        }
    }

    /// The result of another method, where tabled resolution could not finish and that one gets further.
    fn second_opinion(&self, prover: &mut Prover, incomplete: Option<Incomplete>) -> Result<Option<Proofs>, Error> {
        Ok(match incomplete {
            Some(Incomplete::Floundered(_)) => {
                Some(self.constructively(prover)?).filter(|proofs| proofs.verdict() != Verdict::Unknown)
            }
            Some(Incomplete::TooLarge | Incomplete::Steps(_))
                if self.options.steps.is_none() && !self.options.refutations =>
            {
                let is_finite = self.rules.theory.syntax.is_function_free();
                is_finite.then(|| self.by_etp().ok()).flatten().filter(Proofs::is_exhaustive)
            }
            _ => None,
        })
    }

    fn by_etp(&self) -> Result<Proofs, Error> {
        let options = templog_etp::Options {
            at: self.options.at,
            max_answers: self.options.answers,
            max_steps: self.options.steps.unwrap_or(templog_etp::DEFAULT_STEPS),
            trace: self.options.trace,
        };
        let outcome = self.rules.theory.ask_etp(&options, self.budget).map_err(Error::checking)?;
        let mut proofs = Proofs::new(outcome.answers.iter().map(ToString::to_string).collect());
        proofs.trace = outcome.tree.unwrap_or_default();
        match outcome.incomplete {
            None | Some(templog_etp::Incomplete::Answers(_)) => {}
            Some(templog_etp::Incomplete::Stopped(stop)) => {
                self.report(Some(stop.into()), "there may be more answers", &mut proofs)?
            }
            Some(incomplete) => proofs.unfinished(Diagnostic::new(Severity::Note, incomplete.to_string())),
        }
        Ok(proofs)
    }

    /// Adds the trace and the refutations, if they are wanted.
    fn explain(&self, prover: &mut Prover, call: &Call, proofs: &mut Proofs) -> Result<(), Error> {
        if self.options.trace && self.rules.theory.syntax.timeline == Timeline::Integers {
            let tree = self.by_etp().ok().filter(|other| other.verdict() == proofs.verdict());
            proofs.trace = tree.map(|other| other.trace).unwrap_or_default();
        }
        if !(self.options.trace || self.options.refutations) || proofs.answers.is_empty() || !proofs.trace.is_empty() {
            return Ok(());
        }
        let search = self.search();
        let count = proofs.answers.len();
        let incomplete = match prover.refute(&self.rules.theory.goal, self.options.at, count, &search, self.budget) {
            Some(refutations) => self.add_refutations(refutations, proofs),
            None => self.add_derivations(prover, call, proofs).err(),
        };
        proofs.reached_limit |= incomplete.is_some();
        self.report(incomplete, "not every answer has its steps written out", proofs)
    }

    fn report(&self, incomplete: Option<Incomplete>, consequence: &str, proofs: &mut Proofs) -> Result<(), Error> {
        let Some(incomplete) = incomplete.filter(|&incomplete| incomplete != Incomplete::Answers) else {
            return Ok(());
        };
        proofs.reached_limit |= matches!(incomplete, Incomplete::Stopped(_));
        let consequence = if proofs.answers.is_empty() { "there may be an answer" } else { consequence };
        let note = self.rules.theory.note_on(incomplete, consequence).map_err(Error::checking)?;
        proofs.unfinished(Diagnostic::from_note(note));
        Ok(())
    }
}
