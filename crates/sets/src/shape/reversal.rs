//! Searching back from the one end of all journeys that is asked about.
//!
//! ```text
//! next reached(S, Y) :- reached(S, X), message(X, Y).      back(X, A) :- eventually (message(X, 9), now(T), A is T + 1).
//! next reached(S, X) :- reached(S, X).                     back(X, A) :- eventually (message(X, Y), next back(Y, A)).
//! ?- reached(S, 9).
//! ```
//!
//! `back(X, A)` says that whoever has reached `X` by now reaches 9 at `A`. That does not depend on `S`, which the rules
//! only hand on, so one search stands for those from all sources. As `reached` persists, only the earliest `A` matters,
//! and `reached(S, 9)` holds from the earliest `A` of any seed of `S`. Magic sets would still pair every source with
//! every node that leads to 9.

use super::{Best, Direction, Linear, Persistence, Program, copy_rule, mentions, split};
use templog_lower::{Atom, Component, Expression, Formula, PredicateId, Rule, Term, Variables};
use templog_model::Values;
use templog_syntax::{Comparison, Operation};
use templog_time::Interval;

/// What takes the place of a recursion. Its new predicates are the next two that are free.
pub(crate) struct Reversal {
    /// The first gets the recursion's facts, and its other rules.
    pub seeds: Component,
    /// The second is searched, for the `best` arrival.
    pub back: Component,
    pub best: Best,
    /// The rules for what is asked.
    pub rules: Vec<Rule>,
    /// An atom of each step. The instants of each are listed, so they should be events.
    pub events: Vec<PredicateId>,
}

impl Program {
    /// The reversal of the component at `position`, if it has the shape and is asked about one end only.
    pub(crate) fn reversal(&self, position: usize, values: &Values) -> Option<Reversal> {
        let Component { predicates, rules, .. } = &self.components[position];
        let (&[predicate], askers) = (predicates.as_slice(), self.askers(position)?) else { return None };
        let reads: Vec<_> =
            askers.iter().flat_map(|rule| rule.body.atoms()).filter(|atom| atom.predicate == predicate).collect();
        let arity = reads.first().filter(|_| self.best[predicate].is_none())?.arguments.len();
        let is_fixed = |&column: &usize| {
            matches!(reads[0].arguments[column], Term::Constant(_))
                && reads.iter().all(|read| read.arguments[column] == reads[0].arguments[column])
        };
        let column = (0..arity).find(is_fixed).filter(|_| arity > 1)?;
        let end = &reads[0].arguments[column];

        let seed = self.facts.len();
        let back = self.facts.len() + 1;
        let (recursive, mut base): (Vec<_>, Vec<_>) =
            rules.iter().flat_map(|rule| split(rule, predicates)).partition(|rule| mentions(&rule.body, predicates));
        base.iter_mut().for_each(|rule| rule.head.predicate = seed);
        let mut ways = Vec::new();
        let mut steps = Vec::new();
        for rule in &recursive {
            let linear = Linear::new(&rule.body, predicates, self.window)?;
            match Persistence::new(rule, &linear).and_then(|persistence| persistence.always) {
                Some(way) if way.orient(linear.shift()).lo >= 0 => ways.push(way),
                _ => steps.push((rule, linear)),
            }
        }
        let way = *ways.first().filter(|&first| ways.iter().all(|way| way == first) && !steps.is_empty())?;
        let mut rules = Vec::new();
        let mut events = Vec::new();
        for (rule, linear) in &steps {
            events.push(event_of(rule, linear, column).filter(|_| way.orient(linear.shift()).lo >= 0)?);
            rules.extend(steps_back(rule, linear, way, (column, end), back, values));
        }
        Some(Reversal {
            rules: answers(copy_rule(predicate, seed, arity, recursive[0].span), way, (column, end), back).into(),
            seeds: Component { predicates: vec![seed], rules: base, faults: Vec::new() },
            back: Component { predicates: vec![back], rules, faults: Vec::new() },
            best: Best { column: 1, is_least: way == Direction::Forward, ranks_all_terms: false },
            events,
        })
    }
}

/// An atom among the guards of a step, if those list its two ends in `column` and it only hands the other columns on.
fn event_of(rule: &Rule, linear: &Linear, column: usize) -> Option<PredicateId> {
    let guard = linear.guard();
    let mut used = guard.free_variables();
    let ends = [&rule.head, &linear.atom].map(|atom| &atom.arguments[column]);
    let lists_ends = guard.is_evaluable(&Variables::new())
        && ends.iter().all(|end| matches!(end, Term::Variable(each) if used.contains(each)));
    let hands_on = (0..rule.head.arguments.len()).filter(|&other| other != column).all(|other| {
        let term = &rule.head.arguments[other];
        *term == linear.atom.arguments[other] && matches!(*term, Term::Variable(each) if used.insert(each))
    });
    let mut atoms = linear
        .guards
        .iter()
        .filter_map(|guard| if let Formula::Atom(atom) = guard { Some(atom.predicate) } else { None });
    atoms.next().filter(|_| lists_ends && hands_on)
}

/// The rules for `back` by which a step is the last one, and any other.
fn steps_back(
    rule: &Rule,
    linear: &Linear,
    way: Direction,
    (column, end): (usize, &Term),
    back: PredicateId,
    values: &Values,
) -> [Rule; 2] {
    let [instant, arrival] = [0, 1].map(|new| Term::Variable(rule.variables.len() + new));
    let target = &rule.head.arguments[column];
    let soonest = |moves: Interval| way.orient(Interval::point(way.orient(moves).lo));
    let delay = Term::Constant(values.integer(soonest(linear.after).lo));
    let last = vec![
        Formula::Unify(target.clone(), end.clone()),
        Formula::Now(instant.clone()),
        Formula::Is(arrival.clone(), Expression::Apply(Operation::Add, [instant, delay].map(Expression::Term).into())),
    ];
    let onwards = Formula::Atom(Atom { predicate: back, arguments: vec![target.clone(), arrival.clone()] });
    [last, vec![Formula::Sometime(soonest(linear.after), Box::new(onwards))]].map(|rest| {
        let later = soonest(linear.before).dilate(way.orient(Interval::starting(0)));
        Rule {
            head: Atom { predicate: back, arguments: vec![linear.atom.arguments[column].clone(), arrival.clone()] },
            body: Formula::Sometime(later, Box::new(Formula::And([linear.guards.clone(), rest].concat()))),
            variables: [rule.variables.clone(), vec!["an instant".into(), "the arrival".into()]].concat(),
            span: rule.span,
        }
    })
}

/// Given the rule that would `copy` the seeds: those for a seed at the end itself, and for one that leads there.
fn answers(mut copy: Rule, way: Direction, (column, end): (usize, &Term), back: PredicateId) -> [Rule; 2] {
    let [instant, arrival] = [0, 1].map(|new| Term::Variable(copy.variables.len() + new));
    copy.variables.extend(["an instant".into(), "the arrival".into()]);
    let node = std::mem::replace(&mut copy.head.arguments[column], end.clone());
    let there = Formula::And(vec![Formula::Unify(node.clone(), end.clone()), copy.body.clone()]);
    let leads = Formula::And(vec![
        copy.body.clone(),
        Formula::Atom(Atom { predicate: back, arguments: vec![node, arrival.clone()] }),
    ]);
    let from = if way == Direction::Forward { Comparison::GreaterOrEqual } else { Comparison::LessOrEqual };
    let arrived = vec![
        Formula::Sometime(Interval::ALL, Box::new(leads)),
        Formula::Now(instant.clone()),
        Formula::Compare(Expression::Term(instant), from, Expression::Term(arrival)),
    ];
    let stays = Formula::Sometime(way.orient(Interval::starting(0)).mirror(), Box::new(there));
    [stays, Formula::And(arrived)].map(|body| Rule { body, ..copy.clone() })
}
