//! An explanation: steps, each resting on others.

use crate::World;
use crate::derivation::Builder;
use templog_lower::{Failure, PredicateId};
use templog_model::Value;
use templog_syntax::{Clock, Signature, Span};
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeSet};

/// Why an atom holds at an instant, or why it does not.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The first step is about the atom. Several steps may share a premise, but none leads back to itself.
    pub steps: Vec<Step>,
    pub(crate) clock: Option<Clock>,
    /// Whether it says that the atom does not hold, but not why.
    pub(crate) is_bare: bool,
}

/// What a step says of its statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The program gives it.
    Fact,
    /// A table gives it.
    Row,
    /// It follows from the premises by a rule.
    Rule,
    /// It follows from itself at another instant, by one rule again and again.
    Persistence,
    /// It follows from itself at an earlier instant, by the steps above it again and again.
    Repetition,
    /// It is no atom, and the model satisfies it.
    Condition,
    /// It holds, but the explanation was cut short here.
    Unexplained,
    /// It holds at none of the instants.
    Absent,
    /// There is no statement: a rule could have given the atom, but for the premises.
    FailedRule,
}

/// What a step appeals to.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// A clause.
    Clause(Span),
    /// Whichever fact or row gives this tuple at this instant.
    Given(Signature, Vec<Value>, Instant),
}

/// A line of a program or table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Citation {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: u64,
    /// The clause or row, on one line.
    pub text: String,
}

/// One step of an [`Explanation`].
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What it says.
    pub kind: Kind,
    /// An atom or a formula, as program text.
    pub statement: String,
    /// The instants that it speaks of, unless the statement does not depend on time.
    pub times: Option<Interval>,
    /// The one of several instants to which the rest of the step applies.
    pub shown_at: Option<Instant>,
    /// Anything more, in words.
    pub remark: Option<String>,
    /// What it appeals to, until [`Explanation::cite`] looks that up.
    pub origin: Option<Origin>,
    /// Where that stands.
    pub citation: Option<Citation>,
    /// The positions of the steps that it rests on.
    pub premises: Vec<usize>,
}

impl Step {
    pub(crate) fn new(kind: Kind, statement: String, times: Option<Interval>) -> Self {
        Self {
            kind,
            statement,
            times,
            shown_at: None,
            remark: None,
            origin: None,
            citation: None,
            premises: Vec::new(),
        }
    }
}

impl World<'_> {
    /// Explains `predicate(tuple)` at `instant`. Atoms past the first `max_steps` steps are left unexplained.
    pub fn explain(
        &self,
        predicate: PredicateId,
        tuple: &[Value],
        instant: Instant,
        max_steps: usize,
    ) -> Result<Explanation, Failure> {
        let mut builder = Builder::new(self);
        let atom = (predicate, tuple.to_vec());
        let now = Interval::point(instant);
        if self.model.times(&atom, TimeSet::from(now).view()).is_empty() {
            builder.absent(&atom, instant)?;
        } else {
            builder.atom(atom, now, None);
        }
        builder.finish(max_steps)
    }

    /// Says that `predicate(tuple)`, which the model lacks at `instant`, does not hold, and when it does. This is all
    /// that a model can tell if it may lack the premises.
    pub fn state_absence(&self, predicate: PredicateId, tuple: &[Value], instant: Instant) -> Explanation {
        let mut builder = Builder::new(self);
        builder.bare_absence(&(predicate, tuple.to_vec()), instant);
        Explanation { steps: builder.steps, clock: self.clock, is_bare: true }
    }
}

impl Explanation {
    /// Whether the atom holds.
    pub fn holds(&self) -> bool {
        self.steps[0].kind != Kind::Absent
    }

    /// Whether every atom in it is followed down to facts.
    pub fn is_complete(&self) -> bool {
        !self.is_bare && self.steps.iter().all(|step| step.kind != Kind::Unexplained)
    }
}

pub(crate) fn write_instant(instant: Instant, clock: Option<Clock>) -> String {
    match (instant, clock) {
        (NEG_INFINITY, _) => "-inf".to_owned(),
        (INFINITY, _) => "inf".to_owned(),
        (_, Some(clock)) => clock.date(instant).to_string(),
        (_, None) => instant.to_string(),
    }
}

pub(crate) fn write_interval(interval: Interval, clock: Option<Clock>) -> String {
    let (lo, hi) = (write_instant(interval.lo, clock), write_instant(interval.hi, clock));
    if interval.lo == interval.hi { lo } else { format!("[{lo},{hi}]") }
}
