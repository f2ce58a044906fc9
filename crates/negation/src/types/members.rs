//! Which terms a type has.

use super::line::{Boundary, floor, is_integer, step};
use super::lists::Family;
use super::{Parts, Type};
use crate::terms::{list, spelt_as_list};
use templog_syntax::{NIL, Name, Number, Operation, Term};

impl Type {
    /// A type that has every instance of `term`, given the types of its variables.
    pub fn of_term(term: &Term, types: &impl Fn(&Name) -> Self) -> Self {
        let others = || Self::from(Parts { others: true, ..Parts::default() });
        match term {
            Term::Variable(variable) => types(&variable.name),
            Term::Wildcard(_) => Self::Any,
            Term::Number(number) => Self::number(number),
            Term::Symbol(name) if &**name == NIL => Self::list(Self::None),
            Term::Symbol(_) | Term::Compound(..) => {
                spelt_as_list(term).map_or_else(others, |it| Self::of_term(&it, types))
            }
            Term::List(items, tail) => {
                let tail = tail.as_ref().map_or_else(|| Self::list(Self::None), |tail| Self::of_term(tail, types));
                let items: Vec<_> = items.iter().map(|item| Self::of_term(item, types)).collect();
                let items = Self::union_of(&items);
                let proper = Self::list(items.union(&tail.items())).without(&Self::list(items.complement()));
                let all_lists = Self::list(Self::Any);
                match (tail.intersects(&all_lists), tail.is_subtype_of(&all_lists)) {
                    (false, _) => others(),
                    (true, true) => proper,
                    (true, false) => proper.union(&others()),
                }
            }
        }
    }

    /// Whether it has every instance of `term` or none, if the types of the variables settle that.
    /// It is exact on a ground term.
    pub fn has(&self, term: &Term, types: &impl Fn(&Name) -> Self) -> Option<bool> {
        if let (Self::Plain(parts), Term::List(items, None)) = (self, term) {
            let all_in = |wanted: &Self| all(items.iter().map(|item| wanted.has(item, types)));
            let lacks = |family: &Family| {
                let excepted = family.except.iter().map(|except| all_in(except).map(|within| !within));
                all(excepted.chain([all_in(&family.items)])).map(|member| !member)
            };
            if let Some(lacked) = all(parts.lists.0.iter().map(lacks)) {
                return Some(!lacked);
            }
        }
        if matches!(self, Self::Any) {
            return Some(true);
        }
        let instances = Self::of_term(term, types);
        if instances.is_subtype_of(self) { Some(true) } else { (!instances.intersects(self)).then_some(false) }
    }

    /// All its members, if they are numbers or `[]` and there are at most `most`.
    pub fn members(&self, most: usize) -> Option<Vec<Term>> {
        let found = self.samples(most + 1);
        let singleton = |term: &Term| Self::of_term(term, &|_| Self::Any);
        let atomic = |term: &Term| matches!(term, Term::Number(_)) || *term == Term::Symbol(NIL.into());
        let exhausted = || self.is_subtype_of(&Self::union_of(&found.iter().map(singleton).collect::<Vec<_>>()));
        (found.len() <= most && found.iter().all(atomic) && exhausted()).then_some(found)
    }

    /// Distinct members: up to `count` from each interval, from each family of lists and from the other terms.
    pub fn samples(&self, count: usize) -> Vec<Term> {
        let symbols = || (0..count).map(|index| Term::Symbol(format!("any term {index}").into()));
        let parts = match self {
            Self::Any => return symbols().chain(Self::real().union(&Self::list(Self::int())).samples(count)).collect(),
            Self::Plain(parts) => parts,
            Self::None | Self::Split(_) => return Vec::new(),
        };
        let integers = parts.integers.integer_ranges().into_iter().flat_map(|(lo, hi)| integers_within(lo, hi, count));
        let fractions = parts.fractions.intervals().into_iter().flat_map(|(lo, hi)| fractions_within(lo, hi, count));
        let fractions = fractions.filter(|number| !is_integer(number) && parts.fractions.contains(number));
        let mut found: Vec<_> = symbols().filter(|_| parts.others).collect();
        found.extend(integers.chain(fractions).map(Term::Number));
        found.extend(parts.lists.0.iter().flat_map(|family| lists_within(family, count)));
        found
    }
}

/// Three-valued conjunction.
fn all(verdicts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut known = true;
    for verdict in verdicts {
        match verdict {
            Some(false) => return Some(false),
            Some(true) => {}
            None => known = false,
        }
    }
    known.then_some(true)
}

/// The integers of a range that are nearest to 0.
fn integers_within(lo: Option<Number>, hi: Option<Number>, count: usize) -> impl Iterator<Item = Number> {
    let nearest = lo.iter().fold(Number::Small(0), |zero, lo| zero.max(lo.clone()));
    let nearest = hi.iter().fold(nearest, |nearest, hi| nearest.min(hi.clone()));
    let around = (0..count as i64).flat_map(|distance| [distance, -distance - 1]).map(move |by| step(&nearest, by));
    around.filter(move |n| lo.iter().all(|lo| lo <= n) && hi.iter().all(|hi| n <= hi)).take(count)
}

/// Distinct numbers in an interval or at its ends, closing in on its lower end by halves.
fn fractions_within(lo: Option<&Boundary>, hi: Option<&Boundary>, count: usize) -> Vec<Number> {
    let upper = hi.map(|boundary| boundary.number.clone());
    let lower = match (lo, &upper) {
        (Some(boundary), _) => boundary.number.clone(),
        (None, Some(upper)) => step(&floor(upper), -1),
        (None, None) => Number::Small(0),
    };
    let next_integer = step(&floor(&lower), 1);
    let upper = upper.map_or(next_integer.clone(), |upper| upper.min(next_integer));
    let halve = |number: &Number| {
        let middle = number.apply(Operation::Add, &lower).ok()?.apply(Operation::Divide, &Number::Small(2)).ok()?;
        (lower < middle && middle < *number).then_some(middle)
    };
    let mut found: Vec<_> = std::iter::successors(Some(upper), halve).take(count + 1).collect();
    found.push(lower.clone());
    found.dedup();
    found
}

/// The shortest list of a family, and longer ones.
fn lists_within(family: &Family, count: usize) -> Vec<Term> {
    let one = |items: &Type| items.samples(1).into_iter().next();
    let needed: Option<Vec<_>> = family.except.iter().map(|except| one(&family.items.without(except))).collect();
    let Some(shortest) = needed else { return Vec::new() };
    let padding = one(&family.items);
    let longer = |items: &Vec<Term>| Some(items.iter().cloned().chain([padding.clone()?]).collect());
    std::iter::successors(Some(shortest), longer).take(count).map(|items| list(items, None)).collect()
}
