//! The engines' relations, as the provers' terms and instants.

use crate::stated::finite;
use rustc_hash::FxHashMap;
use templog_limits::Budget;
use templog_model::{Relation, Value, Values, View};
use templog_syntax::{Fact, GroundNode, Signature, Span, Times};
use templog_time::{self as time, TimeRef};
use templog_tsld::{Answers, INFINITY, Incomplete, Instant, Instants, Interval, Prover, Term, Terms, Tuple};

/// The most lines that a set which is stored as a pattern may unroll to.
const MAX_LINES: usize = 1 << 22;

pub(crate) fn interval(interval: time::Interval) -> Interval {
    let end = |end: time::Instant| match end {
        time::INFINITY => INFINITY,
        time::NEG_INFINITY => -INFINITY,
        finite => Instant::from(finite),
    };
    Interval::new(end(interval.lo), end(interval.hi))
}

fn instants(times: TimeRef) -> Result<Instants, Incomplete> {
    if let Some(list) = times.as_list() {
        return Ok(list.iter().copied().map(interval).collect());
    }
    let mut by_period = FxHashMap::<Option<time::Instant>, Vec<Interval>>::default();
    let mut lines = times.lines();
    lines.by_ref().take(MAX_LINES).for_each(|(run, period)| by_period.entry(period).or_default().push(interval(run)));
    if times.is_too_large() || lines.next().is_some() {
        return Err(Incomplete::TooLarge);
    }
    let mut all = Instants::default();
    for (period, runs) in by_period {
        let first = Instants::from_iter(runs);
        all.insert(&period.map_or(Ok(first.clone()), |period| first.repeated(period.into()))?)?;
    }
    Ok(all)
}

/// The term of each value met so far.
pub(crate) struct Translation<'a> {
    values: &'a Values,
    known: FxHashMap<Value, Term>,
}

impl<'a> Translation<'a> {
    pub fn new(values: &'a Values) -> Self {
        Self { values, known: FxHashMap::default() }
    }

    pub fn tuple(&mut self, tuple: &[Value], terms: &mut Terms) -> Tuple {
        tuple.iter().map(|&value| self.term(value, terms)).collect()
    }

    fn term(&mut self, root: Value, terms: &mut Terms) -> Term {
        let mut pending = Vec::from_iter((!self.known.contains_key(&root)).then_some(root));
        while let Some(&value) = pending.last() {
            let term = match self.values.view(value) {
                View::Number(number) => terms.number(number),
                View::Symbol(name) => terms.symbol(name),
                View::Compound(function, arguments) => {
                    if let Some(&new) = arguments.iter().find(|part| !self.known.contains_key(part)) {
                        pending.push(new);
                        continue;
                    }
                    let arguments: Tuple = arguments.iter().map(|argument| self.known[argument]).collect();
                    terms.compound(self.values.name(function).into(), &arguments)
                }
            };
            self.known.insert(value, term);
            pending.pop();
        }
        self.known[&root]
    }
}

/// The rows of `relation`.
pub(crate) fn rows(
    relation: &Relation,
    values: &Values,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Answers, Incomplete> {
    let mut translation = Translation::new(values);
    let row = |(tuple, times): (&[Value], TimeRef)| {
        budget.check()?;
        Ok((translation.tuple(tuple, terms), instants(times)?))
    };
    relation.iter().map(row).collect()
}

/// Gives the prover the rows of the `#input` tables, as facts.
pub fn add_tables(
    prover: &mut Prover,
    tables: &[(Signature, Relation)],
    values: &Values,
    budget: &Budget,
) -> Result<(), Incomplete> {
    for (signature, relation) in tables {
        for (tuple, instants) in rows(relation, values, prover.terms_mut(), budget)? {
            prover.add_fact(signature, tuple, &instants)?;
        }
    }
    Ok(())
}

/// The rows of an `#input` table, whose cells are numbers and symbols, as the facts of a program.
pub fn as_facts(signature: &Signature, relation: &Relation, values: &Values) -> impl Iterator<Item = Fact> {
    let node = |&value: &Value| match values.view(value) {
        View::Number(number) => Some(GroundNode::Number(number)),
        View::Symbol(name) => Some(GroundNode::Symbol(name.into())),
        View::Compound(..) => None,
    };
    relation.iter().flat_map(move |(tuple, times)| {
        times.lines().filter_map(move |(run, every)| {
            let arguments = tuple.iter().map(node);
            let times = Times { lo: finite(run.lo), hi: finite(run.hi), every };
            Some(Fact {
                predicate: signature.clone(),
                arguments: arguments.collect::<Option<_>>()?,
                times,
                span: Span::default(),
            })
        })
    })
}
