//! Planning the formulas that are taken once for each key: which they are, and what their keys may spend.

use super::aggregate::Aggregate;
use super::keyed::{Key, Keyed};
use super::plan::Node;
use super::planner::Scope;
use super::{Pattern, Planner};
use crate::Pass;
use templog_lower::{self as lower, Atom, Formula, Term, Variables};
use templog_syntax::AggregateFunction;
use templog_time::Interval;

/// The steps that taking a formula once for each key may cost, for each interval of the atoms that have the whole key.
const CREDIT_PER_INTERVAL: u64 = 16;

impl Planner<'_> {
    /// As [`Self::plan`], but taken once for each key if the same key may be asked about again.
    pub(super) fn plan_nested(&mut self, formula: &Formula, scope: &Scope, needed: &Variables) -> Node {
        let is_asked_again = scope.recurs || scope.may_recur || !scope.varying.is_subset(&formula.free_variables());
        if !scope.is_repeated()
            || !is_asked_again
            || self.reads_first(formula)
            || matches!(formula, Formula::Aggregate(_))
        {
            return self.plan(formula, scope, needed);
        }
        let node = self.plan(formula, &scope.keyed_by(&formula.free_variables() & &scope.bound), needed);
        if wastes_nothing(&node) { node } else { self.keyed(node, formula, scope, needed) }
    }

    /// `node`, which evaluates `formula`, taken once for each key.
    pub(super) fn keyed(&mut self, node: Node, formula: &Formula, scope: &Scope, needed: &Variables) -> Node {
        let outputs = &(&formula.free_variables() - &scope.bound) & needed;
        Node::Keyed(Box::new(Keyed {
            key: self.key(formula, scope),
            patterns: outputs.iter().copied().map(Pattern::Bind).enumerate().collect(),
            is_distinct: node.is_distinct_on(&outputs),
            outputs: outputs.into_iter().collect(),
            node,
        }))
    }

    fn key(&mut self, formula: &Formula, scope: &Scope) -> Key {
        let inputs = &formula.free_variables() & &scope.bound;
        let atoms = formula.atoms();
        let stores: Vec<_> = atoms.iter().filter_map(|atom| self.store_of(atom.predicate)).collect();
        let is_divided = |atom: &&&Atom| {
            stores.is_empty() && self.is_finished(atom.predicate) && inputs.is_subset(&atom.variables())
        };
        let divided =
            atoms.iter().filter(is_divided).map(|atom| self.db.table(atom.predicate).stored_intervals() as u64 + 1);
        let credit = CREDIT_PER_INTERVAL * divided.sum::<u64>();
        self.note_reader(inputs.clone(), (credit / CREDIT_PER_INTERVAL) as usize);
        let come_together =
            self.ordered.get(..inputs.len()).is_some_and(|first| first.iter().all(|each| inputs.contains(each)));
        let are_many = (scope.recurs || !scope.varying.is_subset(&inputs))
            && self.driving_rows * self.driving_intervals * (CREDIT_PER_INTERVAL * CREDIT_PER_INTERVAL) as f64
                >= credit as f64;
        Key {
            slot: self.new_slot(),
            is_eager: come_together && are_many,
            inputs: inputs.into_iter().collect(),
            reach: scope.reach,
            credit,
            stores,
        }
    }

    pub(super) fn aggregate(&mut self, aggregate: &lower::Aggregate, scope: &Scope) -> Aggregate {
        self.undriven = None;
        // The result is no part of the key: one course serves whatever value is asked for.
        let group = Formula::Aggregate(Box::new(lower::Aggregate { result: Term::Wildcard, ..aggregate.clone() }));
        let key = self.key(&group, scope);
        let mut inside = scope.keyed_by(group.free_variables());
        let measure = measured(aggregate).filter(|_| self.cx.passes.takes(Pass::Measures, true));
        let (measures, body, tuple) = match measure {
            Some((offsets, body, tuple)) => {
                inside = inside.at(offsets, self.cx.timeline);
                (Some(offsets), body, tuple)
            }
            None => (None, &aggregate.body, aggregate.tuple.clone()),
        };
        let mut counted = Variables::new();
        tuple.iter().for_each(|term| term.collect_variables(&mut counted));
        let is_of_instants = measures.is_some() && tuple.first() != aggregate.tuple.first();
        let body = self.plan(body, &inside, &counted);
        let result = Pattern::new(&aggregate.result, &mut scope.bound.clone());
        Aggregate {
            key,
            function: aggregate.function,
            tuple,
            is_distinct: body.is_distinct_on(&counted),
            body,
            measures,
            is_of_instants,
            result,
        }
    }
}

/// If each instant of a window is a member of `aggregate`: the window, what holds in it, and the rest of the tuple.
fn measured(aggregate: &lower::Aggregate) -> Option<(Interval, &Formula, Vec<Term>)> {
    let Formula::Sometime(offsets, inner) = &aggregate.body else { return None };
    let conjuncts = if let Formula::And(conjuncts) = &**inner { conjuncts } else { std::slice::from_ref(&**inner) };
    let (instant, variable) = conjuncts.iter().find_map(|conjunct| match *conjunct {
        Formula::Now(ref term @ Term::Variable(variable)) if aggregate.locals.contains(&variable) => {
            Some((term, variable))
        }
        _ => None,
    })?;
    let position = aggregate.tuple.iter().position(|term| term == instant)?;
    let mut others = aggregate.tuple.clone();
    others.remove(position);
    let mut counted = Variables::new();
    others.iter().for_each(|term| term.collect_variables(&mut counted));
    let suits = match aggregate.function {
        AggregateFunction::Count | AggregateFunction::Sum => true,
        AggregateFunction::Min | AggregateFunction::Max => position == 0,
    };
    (suits && !counted.contains(&variable)).then_some((*offsets, inner, others))
}

/// Whether all that `node` reads ends in its results, so that remembering those would gain nothing.
fn wastes_nothing(node: &Node) -> bool {
    match node {
        Node::Scan(scan) => !scan.repeats,
        Node::During(_) | Node::Builtin(_) | Node::At(_) | Node::Now(_) | Node::Keyed(_) | Node::Aggregate(_) => true,
        Node::Not(search) => wastes_nothing(&search.node),
        Node::Sometime(offsets, inner) => offsets.lo == offsets.hi && wastes_nothing(inner),
        Node::Union(branches) => branches.iter().all(wastes_nothing),
        Node::Sequence(steps) => {
            steps.iter().all(|step| wastes_nothing(step) && step.is_distinct_on(&Variables::new()))
        }
        Node::Smallest(_) | Node::Group(..) | Node::When(_) | Node::Throughout(..) | Node::Chain(_) => false,
    }
}
