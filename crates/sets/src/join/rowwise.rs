//! Rules that only filter, move or reorder another relation, row by row, and so need no sorting on either side.

use crate::context::Context;
use crate::data::Tuple;
use crate::stats::Work;
use rayon::prelude::*;
use templog_lower::{Failure, Formula, PredicateId, Rule, Term};
use templog_model::{Relation, Table, TableBuilder, Value};
use templog_time::Interval;

/// A rule such as `q(Y, X) :- once p(X, Y)`, which gives each tuple of its one atom a head of its own.
pub(crate) struct Rowwise<'a> {
    rule: &'a Rule,
    pub source: PredicateId,
    /// The source's column for each of the head's.
    columns: Vec<usize>,
    /// The values that the atom asks for, by column.
    constants: Vec<(usize, Value)>,
    /// The offsets of the operators around the atom, outermost first.
    offsets: Vec<Interval>,
}

impl<'a> Rowwise<'a> {
    pub fn new(rule: &'a Rule) -> Option<Self> {
        let mut body = &rule.body;
        let mut offsets = Vec::new();
        while let Formula::Sometime(offset, inner) = body {
            offsets.push(*offset);
            body = inner;
        }
        let Formula::Atom(atom) = body else { return None };
        let column =
            |term: &Term| atom.arguments.iter().position(|each| each == term && matches!(term, Term::Variable(_)));
        let columns: Vec<_> = rule.head.arguments.iter().map(column).collect::<Option<_>>()?;
        let constant = |(column, term): (usize, &Term)| {
            if let Term::Constant(value) = term { Some((column, *value)) } else { None }
        };
        let constants: Vec<_> = atom.arguments.iter().enumerate().filter_map(constant).collect();
        let keeps_all = (0..atom.arguments.len()).filter(|column| columns.contains(column)).count() + constants.len()
            == atom.arguments.len();
        keeps_all.then_some(Self { rule, source: atom.predicate, columns, constants, offsets })
    }

    /// The head's relation, given the source's in `parts`.
    pub fn apply(&self, cx: Context<'_>, parts: &[Table]) -> Result<Relation, Failure> {
        let parts_steps = parts.iter().map(|part| part.stored_intervals() as u64).sum();
        let apply_to = |part: &Table| {
            let mut results = TableBuilder::new(self.columns.len());
            for (tuple, times) in
                part.iter().filter(|(tuple, _)| self.constants.iter().all(|&(column, value)| tuple[column] == value))
            {
                let moved = (self.offsets.iter().rev()).fold(times.to_set(), |times, offsets| {
                    times.view().dilate(offsets.mirror()).view().clip(cx.timeline)
                });
                let head: Tuple = self.columns.iter().map(|&column| tuple[column]).collect();
                results.push(&head, moved.view().clip(cx.window).view());
            }
            cx.budget.add_facts(results.stored_intervals() as u64).map(|()| results.finish())
        };
        let parts = parts.par_iter().map(apply_to).collect::<Result<_, _>>();
        let relation = Relation::from_parts(
            self.columns.len(),
            parts.map_err(|stop| Failure::Stopped(stop, Some(self.rule.span)))?,
        );
        cx.stats.record("join", [self.rule.span], &Work::of_one_rule(relation.len() as u64, parts_steps));
        Ok(relation)
    }
}
