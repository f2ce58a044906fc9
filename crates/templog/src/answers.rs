//! The bindings under which a goal holds in the model.

use crate::evaluate::Evaluation;
use crate::output::{self, Style};
use crate::{Diagnostic, Error, ErrorKind, Goal, Limits, Options, Program, Stats, TermRef, Times};
use std::{fmt, io::Write};
use templog_io::WriteError;
use templog_limits::Budget;
use templog_model::{Batch, Relation, Value};
use templog_syntax::Name;
use templog_time::Interval;

impl Program {
    /// Finds each binding of the goal's variables under which it holds in the least model, and when.
    pub fn query(&self, goal: &Goal, options: &Options) -> Result<Answers, Error> {
        options.limits.enforce(|budget| Ok(self.evaluate(Some(goal), options, budget)?.into_answers(options)))
    }
}

impl Evaluation<'_> {
    pub(crate) fn into_answers(mut self, options: &Options) -> Answers {
        let goal = self.goal.take().expect("lowering keeps the goal that it was given");
        Answers {
            frame: self.model(Vec::new()),
            variables: goal.variables,
            relation: self.relations.swap_remove(goal.predicate),
            notes: self.notes,
            stats: options.stats.then_some(self.stats),
            limits: options.limits.clone(),
        }
    }
}

/// The answers to a query. `Display` gives a line for each binding and interval: `X = a, Y = b @ [0,3]`.
#[derive(Clone)]
pub struct Answers {
    /// The values, the clock and the window, with no relations.
    frame: templog_model::Model,
    variables: Vec<Name>,
    pub(crate) relation: Relation,
    notes: Vec<Diagnostic>,
    pub(crate) stats: Option<Stats>,
    limits: Limits,
}

impl Answers {
    /// The goal's variables, in the order in which they first occur.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variables.iter().map(|name| &**name)
    }

    /// The number of bindings. A goal without variables has one if it ever holds.
    pub fn len(&self) -> usize {
        self.relation.len()
    }

    /// Whether the goal never holds.
    pub fn is_empty(&self) -> bool {
        self.relation.is_empty()
    }

    /// Each binding, in the order of terms.
    pub fn iter(&self) -> impl Iterator<Item = Answer<'_>> {
        let rows = templog_io::sorted_rows(&self.relation, &self.frame.values);
        rows.map(|(tuple, times)| Answer { answers: self, tuple, times: Times(times) })
    }

    /// Only what holds at `instant`. Fails if that is outside the window, where nothing is known.
    pub fn at(mut self, instant: i64) -> Result<Self, Error> {
        if !self.frame.window.contains(instant) {
            let window = Times(templog_time::TimeRef::from_normal(std::slice::from_ref(&self.frame.window)));
            let error = Error::new(ErrorKind::Invalid, format!("the instant {instant} is outside the window {window}"));
            return Err(error.help("choose an instant inside it, or widen it with --horizon and --from"));
        }
        self.frame.window = Interval::point(instant);
        self.relation = self.limits.enforce(|budget| {
            let mut batch = Batch::default();
            let holding = self.relation.iter().filter(|(_, times)| times.contains(instant));
            holding.for_each(|(tuple, _)| batch.push(tuple, self.frame.window));
            Relation::from_batches(self.relation.arity(), vec![batch], budget)
                .map_err(|stop| Error::stopped(stop, None, &Default::default()))
        })?;
        Ok(self)
    }

    /// What to know when reading them, such as that the horizon may have changed them.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// Where the time went, if [`Options::stats`] asked.
    pub fn stats(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }

    /// Writes them in a [`Format`](crate::Format) or a [`Style`], under the query's limits. `out` needs no buffer.
    pub fn write(&self, style: impl Into<Style>, out: impl Write + Send) -> Result<(), Error> {
        output::write(&self.limits, style.into(), out, |style, budget, out| self.render(style, budget, out))
    }

    fn render(&self, style: &templog_io::Style, budget: &Budget, out: &mut dyn Write) -> Result<(), WriteError> {
        templog_io::write_answers(&self.frame, &self.variables, &self.relation, style, budget, out)
    }
}

impl fmt::Display for Answers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        output::display(out, |style, budget, out| self.render(style, budget, out))
    }
}

impl fmt::Debug for Answers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Answers").field("variables", &self.variables).field("len", &self.len()).finish()
    }
}

/// One binding of a goal's variables, with the instants at which the goal holds under it.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    answers: &'a Answers,
    tuple: &'a [Value],
    times: Times<'a>,
}

impl<'a> Answer<'a> {
    /// The value of the variable with this name.
    pub fn get(&self, variable: &str) -> Option<TermRef<'a>> {
        self.bindings().find_map(|(name, value)| (name == variable).then_some(value))
    }

    /// Each variable with its value.
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = (&'a str, TermRef<'a>)> + use<'a> {
        self.answers.variables().zip(TermRef::all(&self.answers.frame.values, self.tuple))
    }

    /// When the goal holds.
    pub fn times(&self) -> Times<'a> {
        self.times
    }
}

impl fmt::Debug for Answer<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_map().entries(self.bindings()).finish()?;
        write!(out, " @ {}", self.times)
    }
}
