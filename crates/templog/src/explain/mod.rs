//! Why a fact holds, or does not.

mod basis;

use crate::{Diagnostic, Error, Options, Program, Severity};
use basis::Basis;
use std::fmt;
use templog_explain::World;
use templog_io::ReadError;
use templog_limits::Budget;
use templog_lower::{Formula, Term};
use templog_model::Relation;
use templog_syntax::{self as syntax, BodyKind};

/// Why a fact holds, down to the facts and rows that it rests on, or why it does not.
///
/// It displays as a tree, a step to a line.
#[derive(Clone, Debug)]
pub struct Explanation {
    steps: templog_explain::Explanation,
    notes: Vec<Diagnostic>,
}

impl Program {
    /// Explains a fact such as `reach(c) @ 2`. Without `@`, it is about instant 0.
    ///
    /// ```
    /// use templog::{Options, Program};
    ///
    /// let program = Program::parse("on @ 3.  next on :- on.")?;
    /// let why = program.explain("on @ 1000000", &Options::new())?;
    /// assert!(why.holds() && why.to_string().contains("persists from 3"));
    /// assert!(!program.explain("on @ 2", &Options::new())?.holds());
    /// # Ok::<(), templog::Error>(())
    /// ```
    pub fn explain(&self, fact: &str, options: &Options) -> Result<Explanation, Error> {
        self.explain_up_to(fact, Explanation::DEFAULT_MAX_STEPS, options)
    }

    /// Like [`Self::explain`], but it stops following premises after `max_steps` steps.
    pub fn explain_up_to(&self, fact: &str, max_steps: usize, options: &Options) -> Result<Explanation, Error> {
        options.limits.enforce(|budget| self.explain_within(fact, max_steps, options, budget))
    }

    fn explain_within(
        &self,
        fact: &str,
        max_steps: usize,
        options: &Options,
        budget: &Budget,
    ) -> Result<Explanation, Error> {
        let fact = fact.trim().trim_end_matches('.');
        let (atom, instant) = match fact.rsplit_once('@').filter(|(_, after)| !after.contains([')', '"', '\''])) {
            Some((atom, instant)) => (atom, self.instant(instant.trim())?),
            None => (fact, 0),
        };
        let goal = self.goal(atom)?;
        let not_a_fact = || {
            let error = syntax::Diagnostic::at(goal.body.span, "only an atom without variables can be explained");
            Error::invalid(
                error.help("find one with `templog query`, and write it as in `reach(c) @ 2`"),
                &goal.sources,
            )
        };
        if !matches!(goal.body.kind, BodyKind::Atom(_)) {
            return Err(not_a_fact());
        }
        let mut evaluation = self.lower(Some(&goal), options, budget)?;
        let core = &evaluation.core;
        let asked = evaluation.goal.as_ref().map(|goal| goal.predicate);
        let rules = || core.components.iter().flat_map(|component| &component.rules);
        let Some(Formula::Atom(atom)) =
            rules().find(|rule| Some(rule.head.predicate) == asked).map(|rule| rule.body.clone())
        else {
            return Err(not_a_fact());
        };
        let constant = |term: &Term| if let Term::Constant(value) = term { Some(*value) } else { None };
        let tuple: Vec<_> = atom.arguments.iter().map(constant).collect::<Option<_>>().ok_or_else(not_a_fact)?;

        // The engine consumes the facts, and only those of predicates with rules can differ from the model.
        let mut facts: Vec<_> = evaluation.relations.iter().map(|each| Relation::empty(each.arity())).collect();
        for &id in core.components.iter().flat_map(|component| &component.predicates) {
            facts[id] = evaluation.relations[id].clone();
        }
        let basis = evaluation.solve_to_explain((atom.predicate, &tuple), instant, options, budget)?;

        let values = &*evaluation.values;
        let sources = evaluation.sources;
        let world = World::new(&evaluation.core, &facts, &evaluation.relations, values, self.syntax.clock, budget);
        let steps = match basis {
            Basis::Reasons => world.explain(atom.predicate, &tuple, instant, max_steps),
            Basis::Absence => Ok(world.state_absence(atom.predicate, &tuple, instant)),
        };
        let mut steps = steps.map_err(|why| evaluation.error(why))?;
        let tables: Vec<_> = (0..self.syntax.inputs.len()).map(|index| self.reader(index, values, budget)).collect();
        steps.cite(&self.syntax.facts, &tables, sources, values).map_err(|error| match error {
            ReadError::Invalid(why) => Error::invalid(why, sources),
            ReadError::Stopped(stop) => Error::stopped(stop, None, sources),
        })?;
        let mut notes = self.goal_warnings(&goal);
        notes.append(&mut evaluation.notes);
        if basis == Basis::Absence {
            let message = "the explanation is cut short, since the premises of the fact's rules are infinite or too \
                many to list: if they are finite, raise --max-facts";
            notes.push(Diagnostic::new(Severity::Note, message));
        } else if !steps.is_complete() {
            let message = format!(
                "the explanation is cut short after {max_steps} steps: raise --max-steps, or explain a premise"
            );
            notes.push(Diagnostic::new(Severity::Note, message));
        }
        Ok(Explanation { steps, notes })
    }
}

impl Explanation {
    /// The number of steps after which [`Program::explain`] stops following premises.
    pub const DEFAULT_MAX_STEPS: usize = 1000;

    /// Whether the fact is in the model.
    pub fn holds(&self) -> bool {
        self.steps.holds()
    }

    /// Whether every premise is followed down to facts, rather than cut short by a limit.
    pub fn is_complete(&self) -> bool {
        self.steps.is_complete()
    }

    /// Warnings about the program, and how the window or the limit on steps may have changed the result.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// The steps as a Graphviz graph.
    pub fn to_dot(&self) -> String {
        self.steps.to_dot()
    }

    /// The steps as JSON Lines, the fact's own first.
    pub fn to_jsonl(&self) -> String {
        self.steps.to_jsonl()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.steps.to_text())
    }
}
