//! A program on its way to an engine: built-in relations written out, negations simplified, properties checked.

use crate::Error;
use crate::evaluate::Evaluation;
use std::borrow::Cow;
use templog_limits::Budget;
use templog_lower::Request;
use templog_negation::{self as negation, Check};
use templog_syntax::Program;
use templog_time::Interval;

/// How far the rules may move from what the user wrote.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// For showing rules: only `add`, `mul` and `sq` are written out.
    Written,
    /// For computing a model, which must then pass the checks.
    Simplified,
}

/// The program to lower for `request`, whose goals are rewritten too and gain one more for each check.
pub(crate) fn prepare<'a>(
    program: &'a Program,
    request: &mut Request,
    form: Form,
    budget: &Budget,
) -> Result<(Cow<'a, Program>, Vec<Check>), negation::Error> {
    let mut program = Cow::Borrowed(program);
    let mut checks = Vec::new();
    if form == Form::Simplified && !program.properties.is_empty() {
        checks = negation::prepare(program.to_mut(), &mut request.goals, request.horizon.is_some(), budget)?;
        request.goals.extend(checks.iter().map(|check| check.goal.clone()));
        request.unnamed_goals = checks.len();
    } else if negation::uses_arithmetic(&program, &request.goals) {
        negation::expand_arithmetic(program.to_mut(), &mut request.goals, budget)?;
    }
    Ok((program, checks))
}

impl Evaluation<'_> {
    /// Fails with the least counterexample of the first check that has one, which is the same for every engine.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        for (check, predicate) in &self.checks {
            let least = self.relations[*predicate].iter().min_by(|a, b| self.values.compare_tuples(a.0, b.0));
            let Some((tuple, times)) = least else { continue };
            let text = |value: &_| {
                let mut text = String::new();
                templog_io::write_value(&mut text, &self.values, *value);
                text
            };
            // On the integers there may be no first instant, so this is the first from 0 on, if there is one.
            let later = times.intervals_in(Interval::starting(0)).next().map(|first| first.lo);
            let instant = later.or(times.hull().map(|all| all.hi)).unwrap_or_default();
            let instant =
                self.program.syntax.clock.map_or(instant.to_string(), |clock| clock.date(instant).to_string());
            let values: Vec<_> = tuple.iter().map(text).collect();
            return Err(Error::invalid(check.counterexample(&values, &instant), self.sources));
        }
        Ok(())
    }
}
