//! Readying a program for an engine: built-ins expanded, negations simplified, and declared properties checked.

mod checks;
mod dependencies;
mod rule;

pub use checks::Check;

use crate::Error;
use crate::arithmetic::{BuiltIns, expand_program};
use crate::bodies::{Names, any_within, conjuncts};
use crate::property::Property;
use crate::rigid::{is_immediate, permanent_part};
use crate::terms::{Fresh, has_wildcard, mentions};
use crate::theory::Theory;
use checks::Checks;
use dependencies::Dependencies;
use rule::Site;
use templog_limits::Budget;
use templog_syntax::{
    Asserted, Body, BodyKind, Clause, Head, HeadKind, Program, Signature, answer_variables, resolve_goal_scopes,
    resolve_scopes,
};

/// Rewrites the clauses and `goals`. `windowed` says whether they will run under a horizon.
///
/// If none of the checks has an answer, the model and the answers are those of the program as written.
pub fn prepare(
    program: &mut Program,
    goals: &mut [Body],
    windowed: bool,
    budget: &Budget,
) -> Result<Vec<Check>, Error> {
    let built_ins = BuiltIns::used(program, goals);
    expand_program(program, goals, &built_ins, budget)?;
    if program.properties.is_empty() {
        return Ok(Vec::new());
    }
    let mut theory = Theory::declared(program, BuiltIns::default())?;
    if windowed {
        // Every atom is false outside the window, where `eventually` and `always` also look.
        theory.rigid.clear();
    }
    let mut pass = Pass {
        theory: &theory,
        budget,
        windowed,
        keeps_text: program.clauses.iter().any(ranges_over_universe),
        fresh: Fresh::default(),
        checks: Checks::default(),
    };
    for written in &program.properties {
        let property = Property::declared(written)?;
        pass.checks.add_limits(&property, &property.widest, &mut pass.fresh);
    }
    let dependencies = Dependencies::of(program);
    for clause in &mut program.clauses {
        let mut has_candidate = false;
        clause.head.for_each_body(&mut |body| has_candidate |= pass.has_candidate(body));
        if has_candidate {
            pass.clause(clause, &dependencies)?;
        }
    }
    for goal in goals.iter_mut() {
        pass.goal(goal)?;
    }
    Ok(pass.checks.into_vec())
}

struct Pass<'a> {
    theory: &'a Theory,
    budget: &'a Budget,
    windowed: bool,
    /// Whether the model depends on which constants the text has, which a rewriting may change.
    keeps_text: bool,
    fresh: Fresh,
    checks: Checks,
}

impl Pass<'_> {
    /// Whether the body negates an atom that has a property.
    fn has_candidate(&self, body: &Body) -> bool {
        let has_property =
            |inner: &Body| matches!(&inner.kind, BodyKind::Atom(atom) if !self.theory.properties_of(atom).is_empty());
        any_within(body, |inner| matches!(&inner.kind, BodyKind::Not(negated) if any_within(negated, has_property)))
    }

    fn clause(&mut self, clause: &mut Clause, dependencies: &Dependencies) -> Result<(), Error> {
        let mut resolved = resolve_scopes(clause);
        let is_permanent = permanent_part(&resolved, self.theory.timeline).is_some();
        let is_initial = resolved.asserted == Asserted::Initially && matches!(resolved.head.kind, HeadKind::If(..));
        let is_wrapped = resolved.asserted == Asserted::Initially && is_permanent;
        let mut rule = &mut resolved.head.kind;
        if is_wrapped && let HeadKind::Temporal(_, inner) = rule {
            rule = &mut inner.kind;
        }
        let HeadKind::If(head, body) = rule else { return Ok(()) };
        let mut has_inner_body = false;
        head.for_each_body(&mut |_| has_inner_body = true);
        if has_inner_body || !(is_permanent || is_initial) {
            return Ok(());
        }
        let dependents = dependencies.dependents(head);
        // A body that is read outside the window finds no outputs there, and no check could tell.
        let is_in_window =
            is_immediate(head) || conjuncts(body).iter().any(|each| matches!(each.kind, BodyKind::Atom(_)));
        let site = Site {
            is_complete: &|predicate: &Signature| !dependents.contains(predicate),
            // The check of an initial clause has `now(0)`, which would put 0 into the universe.
            sees_gaps: (!self.windowed || is_in_window) && !(is_initial && self.keeps_text),
            is_initial,
        };
        if let Some(simpler) = self.simplify_body(body, site)? {
            *body = simpler;
            *clause = resolved;
        }
        Ok(())
    }

    fn goal(&mut self, goal: &mut Body) -> Result<(), Error> {
        if self.has_candidate(goal) {
            let site = Site { is_complete: &|_| true, sees_gaps: true, is_initial: false };
            let simpler = self.simplify_body(&resolve_goal_scopes(goal), site)?;
            if let Some(simpler) = simpler.filter(|simpler| answer_variables(simpler) == answer_variables(goal)) {
                *goal = simpler;
            }
        }
        Ok(())
    }
}

/// Whether an asserted atom has a variable that no body above it mentions.
fn ranges_over_universe(clause: &Clause) -> bool {
    fn within(head: &Head, mentioned: &Names) -> bool {
        match &head.kind {
            HeadKind::Atom(atom) => atom
                .arguments
                .iter()
                .any(|term| has_wildcard(term) || mentions(term, &|name| !mentioned.contains(name))),
            HeadKind::And(all) => all.iter().any(|each| within(each, mentioned)),
            HeadKind::Temporal(_, inner) => within(inner, mentioned),
            HeadKind::If(inner, body) => {
                let mut mentioned = mentioned.clone();
                body.for_each_variable(&mut |variable| mentioned.extend([variable.name.clone()]));
                within(inner, &mentioned)
            }
        }
    }
    within(&clause.head, &Names::default())
}
