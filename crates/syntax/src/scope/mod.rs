//! Decides which variable each name means, so that later passes can treat one name as one variable.
//!
//! A named variable belongs to the whole clause, unless an `exists` lists it or it occurs only inside `not`s and
//! aggregates. Then each outermost one of those has its own copy, local to the innermost one that holds all of that
//! copy's occurrences. A `not exists [L]` has exactly the locals `L`, so it passes any other variable outwards.

mod rename;
mod survey;

use crate::{Body, BodyKind, Clause, Head, HeadKind, Name, Variable};
use indexmap::IndexSet;
use rename::{Renamer, Test, conjoin};
use rustc_hash::FxHashSet;
use survey::Survey;

/// The clause with its local variables renamed apart (`X'1`) and listed: in an `Exists` directly under their `Not`,
/// in [`crate::Aggregate::locals`], or in the `Exists` that was written. Each annotation `X : T` becomes a `HasType`
/// conjunct at the scope of `X`. Resolving the result again changes nothing.
pub fn resolve_scopes(clause: &Clause) -> Clause {
    let mut survey = Survey::default();
    clause.head.for_each_atom(&mut |atom| atom.for_each_variable(&mut |variable| survey.occurrence(variable)));
    clause.head.for_each_body(&mut |body| survey.body(body));
    let mut renamer = Renamer::new(survey.finish());
    let mut resolved = clause.clone();
    renamer.head(&mut resolved.head);
    constrain(&mut resolved.head, renamer.finish());
    resolved
}

/// What [`resolve_scopes`] does, for a goal.
pub fn resolve_goal_scopes(goal: &Body) -> Body {
    let mut survey = Survey::default();
    survey.body(goal);
    let mut renamer = Renamer::new(survey.finish());
    let mut resolved = goal.clone();
    renamer.body(&mut resolved);
    conjoin(&mut resolved, renamer.finish());
    resolved
}

/// The variables that an answer to `goal` shows, in order of first occurrence: all but the local ones and those whose
/// name starts with `_`.
pub fn answer_variables(goal: &Body) -> Vec<Name> {
    let resolved = resolve_goal_scopes(goal);
    let mut locals = FxHashSet::default();
    resolved.for_each(&mut |body| locals.extend(body.binders().iter().map(|variable| &variable.name)));
    let mut answers = IndexSet::new();
    resolved.for_each_variable(&mut |Variable { name, .. }| {
        if !name.starts_with('_') && !locals.contains(name) {
            answers.insert(name.clone());
        }
    });
    answers.into_iter().collect()
}

/// A variable's name as the user wrote it: `X` for `X'1`.
pub fn written_name(name: &str) -> &str {
    name.split_once('\'').map_or(name, |(written, _)| written)
}

impl Variable {
    /// Its name as the user wrote it.
    pub fn written_name(&self) -> &str {
        written_name(&self.name)
    }
}

impl Body {
    /// The variables that this `exists` or aggregate lists.
    pub fn binders(&self) -> &[Variable] {
        match &self.kind {
            BodyKind::Exists(variables, _) => variables,
            BodyKind::Aggregate(aggregate) => &aggregate.locals,
            _ => &[],
        }
    }
}

/// Puts the tests of clause-wide variables into the outermost bodies that mention them, or else the innermost ones.
/// Types do not change with time, so a test may pass through any operator.
fn constrain(head: &mut Head, mut tests: Vec<Test>) {
    if tests.is_empty() {
        return;
    }
    if !has_body(head) {
        let unconditional =
            Head { kind: std::mem::replace(&mut head.kind, HeadKind::And(Vec::new())), span: head.span };
        head.kind = HeadKind::If(Box::new(unconditional), Body { kind: BodyKind::True, span: head.span });
    }
    let mut mentioned = FxHashSet::default();
    match &mut head.kind {
        HeadKind::If(inner, body) if has_body(inner) => {
            body.for_each_variable(&mut |variable| mentioned.extend([variable.name.clone()]));
            conjoin(body, tests.extract_if(.., |test| mentioned.contains(&test.variable.name)).collect());
            constrain(inner, tests);
        }
        HeadKind::If(_, body) => conjoin(body, tests),
        HeadKind::Temporal(_, inner) => constrain(inner, tests),
        HeadKind::And(parts) => {
            for part in parts {
                mentioned.clear();
                part.for_each_variable(&mut |variable| mentioned.extend([variable.name.clone()]));
                constrain(part, tests.iter().filter(|test| mentioned.contains(&test.variable.name)).cloned().collect());
            }
        }
        HeadKind::Atom(_) => {}
    }
}

fn has_body(head: &Head) -> bool {
    let mut found = false;
    head.for_each_body(&mut |_| found = true);
    found
}
