//! The derivation relation of section 5 of the paper, run to a frontier.
//!
//! A [`Branch`] is one disjunct in the making. Where a rule gives a disjunction, the branch forks. Branches
//! wait on a stack and their tasks on an agenda, so nothing recurses on the length of a derivation.

mod conjunction;
mod digraph;
mod equations;
mod flatten;
mod rules;
mod sqvt;
mod step;

pub(crate) use conjunction::{Conjunction, Types, as_type_test, decide};
pub(crate) use flatten::{Flat, flatten};
pub use step::{Rule, Step};

use crate::Error;
use crate::bodies::{and, exists, not, renamed_apart, type_test};
use crate::property::{Mode, Property, check_size};
use crate::terms::{Fresh, variable};
use crate::theory::Theory;
use crate::types::Type;
use digraph::Negation;
use std::rc::Rc;
use templog_limits::Budget;
use templog_syntax::{Body, BodyKind, Diagnostic, Signature, Span, Term};

/// How many literals may be copied for each disjunct that the caller allows.
const COPIES_PER_DISJUNCT: usize = 1000;

/// The terms on which a program that is about to run may rely on its declared properties.
#[derive(Clone, Copy)]
pub(crate) struct Caution<'a> {
    /// Whether a predicate is complete before the rule in hand fires, so that it can be checked on its own.
    pub is_complete: &'a dyn Fn(&Signature) -> bool,
    /// Whether a missing output can be seen at each instant at which the rule's body is read.
    pub sees_gaps: bool,
}

/// A use of a declared property, which whoever runs the program must check.
pub(crate) struct Reliance {
    pub property: Property,
    pub mode: Mode,
    /// Where an output was taken to exist.
    pub demand: Option<Demand>,
}

/// Wherever `context` holds, the atom with these `arguments` must have an output in the subtype.
pub(crate) struct Demand {
    pub context: Conjunction,
    pub arguments: Vec<Term>,
    pub subtype: usize,
}

/// Rewrites goals, and keeps a record of how.
pub(crate) struct Rewriter<'a> {
    theory: &'a Theory,
    fresh: &'a mut Fresh,
    budget: &'a Budget,
    max_disjuncts: usize,
    /// With caution, arithmetic also stays where it is, so that it goes wrong for the same bindings.
    pub caution: Option<Caution<'a>>,
    /// The steps taken, if the caller starts a list of them.
    pub steps: Option<Vec<Step>>,
    /// The number of extractability tests.
    pub tests: usize,
    pub reliances: Vec<Reliance>,
    forks: Vec<Branch<'a>>,
    copied: usize,
}

#[derive(Clone, Default)]
struct Branch<'a> {
    done: Conjunction,
    /// What is still to be conjoined, the next task last.
    agenda: Vec<Task<'a>>,
}

#[derive(Clone)]
enum Task<'a> {
    Goal(Rc<Body>),
    Negation(Rc<Negation>),
    Output(Rc<rules::Output<'a>>),
}

/// What a rule leaves of the negation that it was given.
enum Outcome {
    /// The negation, as it now is, must still be conjoined.
    Remains,
    /// The branch needs nothing more from it.
    Holds,
    /// The branch cannot hold.
    Fails,
}

impl<'a> Rewriter<'a> {
    pub fn new(theory: &'a Theory, fresh: &'a mut Fresh, budget: &'a Budget, max_disjuncts: usize) -> Self {
        let reliances = Vec::new();
        let forks = Vec::new();
        Self { theory, fresh, budget, max_disjuncts, caution: None, steps: None, tests: 0, reliances, forks, copied: 0 }
    }

    /// Disjuncts that together hold just where `goal` does, for variables of the given `types`.
    pub fn rewrite(&mut self, goal: Body, types: Types) -> Result<Vec<Conjunction>, Error> {
        let span = goal.span;
        let max_copied =
            self.max_disjuncts.saturating_mul(COPIES_PER_DISJUNCT).saturating_add(16 * checked_size(&goal)?);
        let done = Conjunction { literals: Vec::new(), types };
        let mut waiting = vec![Branch { done, agenda: vec![Task::Goal(Rc::new(goal))] }];
        let mut frontier = Vec::new();
        while let Some(mut branch) = waiting.pop() {
            self.budget.check()?;
            match branch.agenda.pop() {
                Some(task) => waiting.extend(self.perform(task, &mut branch).then_some(branch)),
                None => frontier.push(branch.done),
            }
            waiting.extend(self.forks.drain(..).rev());
            if frontier.len() > self.max_disjuncts || self.copied > max_copied {
                return Err(self.too_large(frontier.len(), span));
            }
        }
        Ok(frontier)
    }

    fn too_large(&self, found: usize, span: Span) -> Error {
        let most = self.max_disjuncts;
        let message = if found > most {
            format!("the rewritten goal has more than {most} disjunct{}", if most == 1 { "" } else { "s" })
        } else {
            format!("the rewritten goal grows too large for the limit of {most} disjuncts")
        };
        Error::TooLarge(
            Diagnostic::at(span, message).help("raise --max-disjuncts, or give the variables smaller types"),
        )
    }

    /// Tells whether the branch may still hold.
    fn perform(&mut self, task: Task<'a>, branch: &mut Branch<'a>) -> bool {
        match task {
            Task::Goal(goal) => self.conjoin(Rc::unwrap_or_clone(goal), branch),
            Task::Output(output) => {
                let output = self.own(output, |output| output.residual.size());
                self.take_output(output, branch)
            }
            Task::Negation(negation) => {
                let mut negation = self.own(negation, Negation::size);
                let outcome = self.derive(&mut negation, branch);
                if matches!(outcome, Outcome::Remains) {
                    branch.agenda.push(Task::Negation(Rc::new(negation)));
                }
                !matches!(outcome, Outcome::Fails)
            }
        }
    }

    /// Takes a task for this branch alone, counting the cost if others share it.
    fn own<T: Clone>(&mut self, shared: Rc<T>, size: fn(&T) -> usize) -> T {
        if Rc::strong_count(&shared) > 1 {
            self.copied += size(&shared);
        }
        Rc::unwrap_or_clone(shared)
    }

    /// A copy of the branch, to go another way.
    fn copy(&mut self, branch: &Branch<'a>) -> Branch<'a> {
        self.copied += 1 + branch.done.literals.len() + branch.done.types.0.len() + branch.agenda.len();
        branch.clone()
    }

    /// Starts another disjunct, which has `task` in place of what the branch is working on.
    fn fork(&mut self, branch: &Branch<'a>, task: Task<'a>) {
        let mut fork = self.copy(branch);
        fork.agenda.push(task);
        self.forks.push(fork);
    }

    /// Conjoins a body. Its negations wait until the rest has given the variables their types.
    fn conjoin(&mut self, goal: Body, branch: &mut Branch<'a>) -> bool {
        if let BodyKind::Or(all) = goal.kind {
            all.into_iter().for_each(|each| self.fork(branch, Task::Goal(Rc::new(each))));
            return false;
        }
        let mut disjunctions = Vec::new();
        let mut negations = Vec::new();
        for literal in flatten(goal, false, self.theory, self.fresh).literals {
            match literal.kind {
                BodyKind::Not(inner) => negations.extend(self.negation_of(*inner)),
                BodyKind::Or(_) => disjunctions.push(Task::Goal(Rc::new(literal))),
                _ => {
                    if !branch.done.assume(literal) {
                        return false;
                    }
                }
            }
        }
        branch.agenda.extend(negations.into_iter().rev().map(|negation| Task::Negation(Rc::new(negation))));
        branch.agenda.extend(disjunctions.into_iter().rev());
        true
    }

    /// The digraph of `not body`; `None` if a local variable has an empty type, so that it holds.
    fn negation_of(&mut self, body: Body) -> Option<Negation> {
        let span = body.span;
        let flat = flatten(body, true, self.theory, self.fresh);
        let mut types = Types::default();
        let mut atoms = Vec::new();
        for literal in flat.literals {
            match &literal.kind {
                BodyKind::HasType(Term::Variable(local), wanted) if flat.variables.contains(&local.name) => {
                    types.narrow(&local.name, &Type::of(wanted)).then_some(())?;
                }
                _ => atoms.push(literal),
            }
        }
        Some(Negation::new(flat.variables.into_iter().map(|name| (name.clone(), types.of(&name))), atoms, span))
    }

    /// Takes one step with a negation.
    fn derive(&mut self, negation: &mut Negation, branch: &mut Branch<'a>) -> Outcome {
        if negation.len() <= 1 {
            let Some(only) = negation.atoms().next().cloned() else { return Outcome::Fails };
            if let Some(outcome) = self.negate_one(only, negation, branch) {
                return outcome;
            }
        }
        if let Some((node, atom)) = negation.next_to_check() {
            self.tests += 1;
            return self.test(node, atom, negation, branch);
        }
        branch.done.literals.push(negation.take().into_body());
        Outcome::Holds
    }

    /// The rules for the negation of a single literal: De Morgan's laws, ET and RT.
    fn negate_one(&mut self, only: Body, negation: &Negation, branch: &mut Branch<'a>) -> Option<Outcome> {
        let locals = negation.locals_in(&only);
        let span = only.span;
        let goal = match only.kind {
            BodyKind::Not(inner) if locals.is_empty() => *inner,
            BodyKind::Or(all) => {
                let negate = |disjunct| {
                    let typed = locals.iter().filter_map(|(name, within)| type_test(&variable(name), within, span));
                    let body =
                        exists(locals.iter().map(|(name, _)| name), and(typed.chain([disjunct]).collect(), span));
                    not(renamed_apart(&body, self.fresh))
                };
                self.copied += all.len() * locals.len();
                and(all.into_iter().map(negate).collect(), span)
            }
            _ => return self.apply_et_or_rt(&only, negation, branch),
        };
        branch.agenda.push(Task::Goal(Rc::new(goal)));
        Some(Outcome::Holds)
    }
}

/// The number of nodes in a body, none of whose types is too large.
pub(crate) fn checked_size(body: &Body) -> Result<usize, Error> {
    let mut size = Ok(0);
    body.for_each(&mut |inner| {
        if let BodyKind::HasType(_, written) = &inner.kind
            && let Err(error) = check_size(written, inner.span)
        {
            size = Err(error);
        }
        size.iter_mut().for_each(|size| *size += 1);
    });
    size
}
