//! A literal as the disjunction of the ways in which it can hold.

use crate::bodies::{
    Names, and, equation, exists, free_variables, quantified, renamed_apart, renaming, shift, substitute, unshift,
};
use crate::terms::{Fresh, MAX_DEPTH, list};
use templog_syntax::{
    Asserted, Atom, Body, BodyKind, CONS, Fact, GroundNode, Head, HeadKind, MAX_INSTANT, Operator, Program, Range,
    Term, Timeline, Times, resolve_scopes,
};

/// The most instants into which an operator's range is spelt out.
const MAX_RANGE: i64 = 64;

/// The cases of `literal`, read at the instant `at`; `None` if they cannot be listed.
pub(super) fn unfold(literal: &Body, at: i64, program: &Program, fresh: &mut Fresh) -> Option<Vec<Body>> {
    let (offset, inner) = unshift(literal);
    let instant = at.checked_add(offset).filter(|instant| instant.abs() <= MAX_INSTANT)?;
    if instant < 0 && program.timeline == Timeline::Naturals {
        return Some(Vec::new());
    }
    let cases = match &inner.kind {
        BodyKind::Atom(atom) => Call { atom, instant, program, fresh }.cases()?,
        BodyKind::Temporal(operator, body) => spell_out(*operator, body, fresh)?,
        _ => return None,
    };
    Some(cases.into_iter().map(|case| shift(offset, case)).collect())
}

/// An operator with a short range, as `next` or `prev`.
fn spell_out(operator: Operator, body: &Body, fresh: &mut Fresh) -> Option<Vec<Body>> {
    let (Range { lo, hi }, sign) = match operator {
        Operator::Eventually(range) | Operator::Always(range) => (range, 1),
        Operator::Once(range) | Operator::Historically(range) => (range, -1),
        Operator::Next(_) | Operator::Prev(_) | Operator::Sometime | Operator::Forever => return None,
    };
    let distances = lo..=hi.filter(|hi| hi - lo < MAX_RANGE)?;
    let instants = distances.map(|distance| shift(sign * distance, renamed_apart(body, fresh))).collect();
    let needs_one = matches!(operator, Operator::Eventually(_) | Operator::Once(_));
    Some(if needs_one { instants } else { vec![and(instants, body.span)] })
}

/// An atom at an instant.
struct Call<'a> {
    atom: &'a Atom,
    instant: i64,
    program: &'a Program,
    fresh: &'a mut Fresh,
}

/// One step from a clause's arrow or operator towards an atom that it asserts.
#[derive(Clone, Copy)]
enum Link<'a> {
    If(&'a Body),
    Operator(Operator),
}

impl Call<'_> {
    fn cases(&mut self) -> Option<Vec<Body>> {
        let predicate = self.atom.signature();
        let program = self.program;
        let instant = self.instant;
        let facts = program.facts.iter().filter(|fact| fact.predicate == predicate && includes(fact.times, instant));
        let mut cases: Vec<_> =
            facts.map(|fact| Some(self.matching(&arguments(fact)?, Vec::new()))).collect::<Option<_>>()?;
        for clause in &program.clauses {
            let mut asserts = false;
            clause.head.for_each_atom(&mut |atom| asserts |= atom.signature() == predicate);
            if asserts {
                let clause = resolve_scopes(clause);
                self.follow(&clause.head, clause.asserted, &mut Vec::new(), &mut cases)?;
            }
        }
        Some(cases)
    }

    /// Adds a case for each atom of `head` that can be the call.
    fn follow<'a>(
        &mut self,
        head: &'a Head,
        asserted: Asserted,
        path: &mut Vec<Link<'a>>,
        cases: &mut Vec<Body>,
    ) -> Option<()> {
        let (link, inner) = match &head.kind {
            HeadKind::Atom(atom) if atom.signature() == self.atom.signature() => {
                let conditions = self.conditions(asserted, path)?;
                cases.extend(conditions.map(|conditions| self.matching(&atom.arguments, conditions)));
                return Some(());
            }
            HeadKind::Atom(_) => return Some(()),
            HeadKind::And(all) => return all.iter().try_for_each(|each| self.follow(each, asserted, path, cases)),
            HeadKind::Temporal(operator, inner) => (Link::Operator(*operator), inner),
            HeadKind::If(inner, body) => (Link::If(body), inner),
        };
        path.push(link);
        self.follow(inner, asserted, path, cases)?;
        path.pop().map(drop)
    }

    /// The bodies on a path from a clause to the call, each at its own instant. `Some(None)` if the clause
    /// cannot assert the atom at the call's instant, and `None` if it could do so from many instants.
    fn conditions(&self, asserted: Asserted, path: &[Link<'_>]) -> Option<Option<Vec<Body>>> {
        let mut instant = self.instant;
        let mut conditions = Vec::new();
        for (depth, link) in path.iter().enumerate().rev() {
            let starts_at_zero =
                asserted == Asserted::Initially && path[..depth].iter().all(|it| matches!(it, Link::If(_)));
            let within = |range: Range, distance| range.lo <= distance && range.hi.is_none_or(|hi| distance <= hi);
            let source = match *link {
                Link::If(body) => {
                    conditions.push(shift(instant - self.instant, body.clone()));
                    Some(instant)
                }
                Link::Operator(Operator::Next(distance)) => Some(instant - distance),
                Link::Operator(Operator::Prev(distance)) => Some(instant + distance),
                Link::Operator(Operator::Always(range)) if starts_at_zero => within(range, instant).then_some(0),
                Link::Operator(Operator::Historically(range)) if starts_at_zero => within(range, -instant).then_some(0),
                Link::Operator(Operator::Forever) if starts_at_zero => Some(0),
                Link::Operator(_) => return None,
            };
            match source.filter(|source| *source >= 0 || self.program.timeline == Timeline::Integers) {
                Some(source) if source.abs() <= MAX_INSTANT && (source - self.instant).abs() <= MAX_INSTANT => {
                    instant = source
                }
                Some(_) => return None,
                None => return Some(None),
            }
        }
        let is_asserted = match asserted {
            Asserted::Initially => instant == 0,
            Asserted::Permanently => true,
            Asserted::At(times) => includes(times, instant),
        };
        Some(is_asserted.then_some(conditions))
    }

    /// The call's arguments are those of a clause's head, for values that meet the conditions.
    fn matching(&mut self, head: &[Term], conditions: Vec<Body>) -> Body {
        let span = self.atom.span;
        let head = Body { kind: BodyKind::Atom(Atom { arguments: head.to_vec(), ..self.atom.clone() }), span };
        let mut clause = and([head].into_iter().chain(conditions).collect(), span);
        // The clause is renamed before it meets the call, whose variables may have the same names.
        let names: Names = free_variables(&clause).union(&quantified(&clause)).cloned().collect();
        substitute(&mut clause, &renaming(&names, self.fresh));
        let locals = free_variables(&clause);
        let head = if let BodyKind::And(all) = &mut clause.kind { &mut all[0] } else { &mut clause };
        if let BodyKind::Atom(Atom { arguments, .. }) = &head.kind {
            let equations =
                self.atom.arguments.iter().zip(arguments).map(|(a, b)| equation(a.clone(), b.clone(), span));
            *head = and(equations.collect(), span);
        }
        exists(&locals, clause)
    }
}

fn includes(Times { lo, hi, every }: Times, instant: i64) -> bool {
    let within =
        |instant: i128| lo.is_none_or(|lo| i128::from(lo) <= instant) && hi.is_none_or(|hi| instant <= hi.into());
    let instant = i128::from(instant);
    // Only the latest repetition that starts by the instant can reach it, or the earliest that ends from it on.
    let repetitions = match (every.map(i128::from), lo, hi) {
        (Some(period @ 1..), Some(lo), _) => (instant - i128::from(lo)).max(0) / period * period,
        (Some(period @ ..=-1), _, Some(hi)) => (i128::from(hi) - instant).max(0) / -period * period,
        (Some(_), ..) => return true,
        (None, ..) => 0,
    };
    within(instant - repetitions)
}

/// The arguments of a fact, unless they are too deep to work on.
fn arguments(fact: &Fact) -> Option<Vec<Term>> {
    let mut stack: Vec<(Term, usize)> = Vec::new();
    for node in &fact.arguments {
        let built = match node {
            GroundNode::Number(number) => (Term::Number(number.clone()), 1),
            GroundNode::Symbol(name) => (Term::Symbol(name.clone()), 1),
            GroundNode::Apply(name, arity) => {
                let (mut terms, depths): (Vec<_>, Vec<_>) = stack.drain(stack.len() - *arity as usize..).unzip();
                let depth = Some(1 + depths.into_iter().max()?).filter(|depth| *depth <= MAX_DEPTH)?;
                if &**name == CONS && terms.len() == 2 {
                    let tail = terms.pop();
                    (list(terms, tail), depth)
                } else {
                    (Term::Compound(name.clone(), terms), depth)
                }
            }
        };
        stack.push(built);
    }
    Some(stack.into_iter().map(|(term, _)| term).collect())
}
