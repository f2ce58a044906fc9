//! Transitive closure, which can grow from either end.
//!
//! ```text
//! p(X, Z) :- arc(X, Z).                 becomes     step(X, Z) :- arc(X, Z).      p(X, Z) :- step(X, Z).
//! p(X, Z) :- p(X, Y), p(Y, Z).                      p(X, Z) :- p(X, Y), step(Y, Z).
//! ```
//!
//! The doubling rule must be the only recursive one, with no operator and no other conjunct. At each instant `p` is then
//! the set of non-empty chains of steps, where a step is whatever the facts and the other rules give. A chain can be built
//! by adding steps at its end, or equally at its start, so the three forms have one model. The linear ones find a pair once
//! for each last step, where doubling finds it once for each node on the way; and they hand one end on unchanged, so that
//! a reader's constant there restricts the whole recursion.

use super::{Facts, Program, mentions};
use templog_lower::{Atom, Component, Formula, PredicateId, Rule, Term};

/// Turns `p(X, Z) :- p(X, Y), p(Y, Z)` into a linear rule, by giving the single steps a predicate of their own.
pub(super) fn name_steps(program: &mut Program) -> bool {
    let predicates = program.facts.len();
    for mut component in std::mem::take(&mut program.components) {
        if let Some((position, [first, second])) = composition(&component)
            && first == second
        {
            let closure = component.predicates[0];
            let step = program.split_off_facts(closure);
            let like = component.rules.remove(position);
            let mut rules = std::mem::take(&mut component.rules);
            rules.iter_mut().for_each(|rule| rule.head.predicate = step);
            program.components.push(Component { predicates: vec![step], rules, faults: Vec::new() });
            component.rules = vec![rule(closure, &[(step, [0, 2])], &like), grow(closure, [closure, step], &like)];
        }
        program.components.push(component);
    }
    program.facts.len() > predicates
}

/// If `component` is the closure of another predicate, makes it grow away from `column`, which is then a pivot.
pub(super) fn grow_from(component: &mut Component, facts: &[Facts], column: usize) {
    let Some((position, pair)) = composition(component) else { return };
    let closure = component.predicates[0];
    let Some(&step) = pair.iter().find(|&&predicate| predicate != closure) else { return };
    let is_step = |rule: &Rule| match (&rule.body, rule.head.arguments.as_slice()) {
        (Formula::Atom(atom), [Term::Variable(from), Term::Variable(to)]) => {
            atom.predicate == step && atom.arguments == rule.head.arguments && from != to
        }
        _ => false,
    };
    if facts[closure].is_empty() && component.rules.len() == 2 && is_step(&component.rules[1 - position]) {
        let pair = if column == 0 { [closure, step] } else { [step, closure] };
        component.rules[position] = grow(closure, pair, &component.rules[position]);
    }
}

/// If the only recursive rule is `p(X, Z) :- a(X, Y), b(Y, Z)`, its position and `[a, b]`.
fn composition(component: &Component) -> Option<(usize, [PredicateId; 2])> {
    let Component { predicates, rules, faults } = component;
    let mut recursive = rules.iter().enumerate().filter(|(_, rule)| mentions(&rule.body, predicates));
    let (position, rule) = recursive.next().filter(|_| predicates.len() == 1 && faults.is_empty())?;
    let Formula::And(conjuncts) = &rule.body else { return None };
    let [Formula::Atom(a), Formula::Atom(b)] = conjuncts.as_slice() else { return None };
    let ends = |atom: &Atom| match *atom.arguments.as_slice() {
        [Term::Variable(from), Term::Variable(to)] if from != to => Some((from, to)),
        _ => None,
    };
    let (from, to) = ends(&rule.head).filter(|_| recursive.next().is_none())?;
    let (a, b) = if ends(a)?.0 == from { (a, b) } else { (b, a) };
    let (first, second) = (ends(a)?, ends(b)?);
    (first.0 == from && first.1 == second.0 && second.1 == to).then_some((position, [a.predicate, b.predicate]))
}

fn grow(closure: PredicateId, [first, second]: [PredicateId; 2], like: &Rule) -> Rule {
    rule(closure, &[(first, [0, 1]), (second, [1, 2])], like)
}

/// The rule for `head` of variables 0 and 2, reported as the clause of `like`.
fn rule(head: PredicateId, body: &[(PredicateId, [usize; 2])], like: &Rule) -> Rule {
    let atom = |&(predicate, ends): &(_, [usize; 2])| Atom { predicate, arguments: ends.map(Term::Variable).into() };
    let body = super::split::conjunction(body.iter().map(atom).map(Formula::Atom).collect());
    Rule {
        head: atom(&(head, [0, 2])),
        body,
        variables: ["argument 1", "a step's end", "argument 2"].map(Into::into).into(),
        span: like.span,
    }
}
