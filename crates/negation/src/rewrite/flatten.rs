//! A body as a list of literals, each under at most one `next` or `prev`.

use crate::bodies::{Names, and, children_mut, for_each_term_mut, not, shift};
use crate::terms::{Fresh, replace_leaves, variable};
use crate::theory::Theory;
use templog_syntax::{Body, BodyKind, MAX_INSTANT, Operator, Span, Term, Timeline};

/// `exists variables (literals)`.
#[derive(Default)]
pub(crate) struct Flat {
    pub variables: Names,
    pub literals: Vec<Body>,
}

struct Flattener<'a> {
    theory: &'a Theory,
    fresh: &'a mut Fresh,
    pulls_rigid: bool,
    flat: Flat,
    /// The earliest offset that the body reaches, and the earliest at which a literal needs the timeline.
    reached: i64,
    needed: i64,
}

/// Flattens `body`. With `pulls_rigid`, rigid atoms that have properties leave the operators around them.
pub(crate) fn flatten(body: Body, pulls_rigid: bool, theory: &Theory, fresh: &mut Fresh) -> Flat {
    let span = body.span;
    let mut flattener = Flattener { theory, fresh, pulls_rigid, flat: Flat::default(), reached: 0, needed: 0 };
    flattener.add(body, 0);
    // Nothing holds before the timeline starts, not even an equation or a negation that has left its `prev`.
    if flattener.reached < flattener.needed && !theory.always_reaches(flattener.reached) {
        flattener.flat.literals.push(shift(flattener.reached, truth(span)));
    }
    flattener.flat
}

fn truth(span: Span) -> Body {
    Body { kind: BodyKind::True, span }
}

impl Flattener<'_> {
    fn add(&mut self, body: Body, offset: i64) {
        self.reached = self.reached.min(offset);
        let moved = |distance: i64| offset.checked_add(distance).filter(|sum| sum.abs() <= MAX_INSTANT);
        let span = body.span;
        match body.kind {
            BodyKind::True => {}
            BodyKind::And(all) => all.into_iter().for_each(|each| self.add(each, offset)),
            BodyKind::Exists(locals, inner) => {
                self.flat.variables.extend(locals.into_iter().map(|local| local.name));
                self.add(*inner, offset);
            }
            BodyKind::Temporal(Operator::Next(k), inner) if moved(k).is_some() => self.add(*inner, offset + k),
            BodyKind::Temporal(Operator::Prev(k), inner) if moved(-k).is_some() => self.add(*inner, offset - k),
            BodyKind::Not(inner) => self.flat.literals.push(not(shift(offset, *inner))),
            BodyKind::Or(all) => {
                let kind = BodyKind::Or(all.into_iter().map(|each| shift(offset, each)).collect());
                self.flat.literals.push(Body { kind, span });
            }
            kind => self.add_literal(Body { kind, span }, offset),
        }
    }

    fn add_literal(&mut self, mut literal: Body, offset: i64) {
        if self.pulls_rigid && matches!(literal.kind, BodyKind::Temporal(..)) {
            self.pull_rigid(&mut literal, offset);
            if self.is_valid(&literal) {
                return;
            }
        }
        if matches!(literal.kind, BodyKind::Atom(_) | BodyKind::Unify(..) | BodyKind::Is(..)) {
            self.name_wildcards(&mut literal);
        }
        if self.is_timeless(&literal) {
            self.flat.literals.push(literal);
        } else {
            self.needed = self.needed.min(offset);
            self.flat.literals.push(shift(offset, literal));
        }
    }

    fn name_wildcards(&mut self, literal: &mut Body) {
        let mut name = |leaf: &Term| {
            let name = matches!(leaf, Term::Wildcard(_)).then(|| self.fresh.name("_"))?;
            self.flat.variables.insert(name.clone());
            Some(variable(&name))
        };
        for_each_term_mut(literal, &mut |term| replace_leaves(term, &mut name));
    }

    fn is_timeless(&self, literal: &Body) -> bool {
        use BodyKind::{Atom, Compare, Differ, False, HasType, Is, Unify};
        match &literal.kind {
            Atom(atom) => self.theory.built_ins.of(atom).is_some(),
            kind => matches!(kind, False | Unify(..) | Differ(..) | Is(..) | Compare(..) | HasType(..)),
        }
    }

    /// No range is empty, so for a rigid `A` each prefix operator `O` has `O (A, B)` just where `A, O B`.
    fn pull_rigid(&mut self, body: &mut Body, offset: i64) {
        let theory = self.theory;
        let is_pulled = match &body.kind {
            BodyKind::Atom(atom) if theory.rigid.contains(&atom.signature()) => !theory.properties_of(atom).is_empty(),
            _ => self.is_timeless(body),
        };
        if is_pulled {
            let pulled = std::mem::replace(body, truth(body.span));
            self.add_literal(pulled, offset);
        } else if matches!(body.kind, BodyKind::And(_) | BodyKind::Temporal(..)) {
            children_mut(body).into_iter().for_each(|child| self.pull_rigid(child, offset));
        }
        if let BodyKind::And(all) = &mut body.kind {
            all.retain(|each| !self.is_valid(each));
            *body = and(std::mem::take(all), body.span);
        }
    }

    /// Whether the form of the body shows that it holds at every instant.
    fn is_valid(&self, body: &Body) -> bool {
        let BodyKind::Temporal(operator, inner) = &body.kind else { return body.kind == BodyKind::True };
        let needs_past = matches!(operator, Operator::Prev(_) | Operator::Once(_) | Operator::Historically(_));
        (!needs_past || self.theory.timeline == Timeline::Integers) && self.is_valid(inner)
    }
}
