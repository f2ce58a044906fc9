//! Formulas to plans.

use super::builtin::computes;
use super::chain::Chain;
use super::instants::Instants;
use super::plan::{Node, Search};
use super::regroup::lift_comparison;
use super::{Builtin, Plan};
use crate::Pass;
use crate::context::Context;
use crate::data::{Database, Store};
use crate::shape::Direction;
use templog_lower::{Formula, PredicateId, VariableId, Variables};
use templog_time::Interval;

/// Makes plans that read `db`, except that the predicates `growing` are read from `stores`, slot by slot.
pub(crate) struct Planner<'a> {
    pub(super) cx: Context<'a>,
    pub(super) db: &'a Database,
    pub(super) growing: &'a [PredicateId],
    /// Still empty: planning chooses their indexes.
    pub(super) stores: &'a mut [Store],
    /// A delta, which joins should start from. If it is not among `growing`, it is the runner's one new tuple.
    pub(super) first: Option<PredicateId>,
    /// The number of atoms in the whole formula, until its first scan has chosen the order of its rows.
    pub(super) undriven: Option<usize>,
    /// The keys of the parts that gain from such an order, as they come in the plan, each with its intervals.
    pub(super) readers: Vec<(Variables, usize)>,
    /// Bindings that agree on any prefix of these variables come together.
    pub(super) ordered: Vec<VariableId>,
    /// About how many bindings the first scan yields.
    pub(super) driving_rows: f64,
    /// About how many intervals each of those has.
    pub(super) driving_intervals: f64,
    /// The rank among the estimates of the conjunct to start from, until the first conjunction has taken it.
    pub(super) lead: Option<usize>,
    /// Whether that conjunction had so many to choose from.
    pub(super) has_led: bool,
    slots: usize,
}

/// What is known where a node runs.
#[derive(Clone)]
pub(super) struct Scope {
    pub bound: Variables,
    /// The variables in which one run differs from another.
    pub varying: Variables,
    /// Whether two runs may agree on all of those.
    pub recurs: bool,
    /// Whether they may also do so if an attempt to take a formula around it once for each key fails.
    pub may_recur: bool,
    /// Every instant that can be in demand.
    pub reach: Interval,
    /// The usual length of an interval of the demand.
    pub length: f64,
}

impl Scope {
    pub fn is_repeated(&self) -> bool {
        self.recurs || !self.varying.is_empty()
    }

    /// The scope of what follows `node`, which evaluates `formula`.
    pub fn after(&self, node: &Node, formula: &Formula) -> Self {
        let distinct_by = node.distinct_by();
        Self {
            bound: &self.bound | &formula.free_variables(),
            recurs: self.recurs || distinct_by.is_none(),
            varying: &self.varying | &distinct_by.unwrap_or_default(),
            ..*self
        }
    }

    pub fn at(&self, offsets: Interval, timeline: Interval) -> Self {
        let reach = if self.reach.is_empty() { self.reach } else { self.reach.dilate(offsets).intersect(timeline) };
        Self { reach, length: self.length + super::estimate::length(offsets) - 1.0, ..self.clone() }
    }

    /// The scope inside a formula that is taken once for each value of `inputs`.
    pub fn keyed_by(&self, inputs: Variables) -> Self {
        Self { recurs: false, may_recur: true, varying: inputs, ..self.clone() }
    }
}

impl<'a> Planner<'a> {
    /// A planner for finished relations only.
    pub fn new(cx: Context<'a>, db: &'a Database) -> Self {
        Self::with_stores(cx, db, &[], &mut [], None)
    }

    /// A planner for a recursion, whose plans start from the delta `first` if there is one.
    pub fn with_stores(
        cx: Context<'a>,
        db: &'a Database,
        growing: &'a [PredicateId],
        stores: &'a mut [Store],
        first: Option<PredicateId>,
    ) -> Self {
        Self {
            cx,
            db,
            growing,
            stores,
            first,
            undriven: None,
            readers: Vec::new(),
            ordered: Vec::new(),
            driving_rows: f64::INFINITY,
            driving_intervals: 1.0,
            lead: None,
            has_led: false,
            slots: 0,
        }
    }

    /// A plan that runs once, for `demand`, and binds the variables that are `needed`. It starts from the conjunct of
    /// this `rank` among the estimates. There is always one of rank 0.
    pub fn plan_once(mut self, formula: &Formula, needed: &Variables, demand: Interval, rank: usize) -> Option<Plan> {
        let plan = |planner: &mut Self| {
            planner.undriven = Some(formula.atoms().len());
            planner.lead = Some(rank);
            planner.slots = 0;
            planner.finish(formula, Variables::new(), false, needed, demand)
        };
        let first = plan(&mut self);
        // Only a whole plan shows in which order the rows of its first scan had best come.
        (rank == 0 || self.has_led).then(|| if self.readers.is_empty() { first } else { plan(&mut self) })
    }

    /// A plan that runs again and again within `reach`, given `bound`. Runs that agree on `ordered` come together.
    pub fn plan_repeated(
        mut self,
        formula: &Formula,
        bound: &Variables,
        ordered: &[VariableId],
        needed: &Variables,
        reach: Interval,
    ) -> Plan {
        self.ordered = ordered.to_vec();
        self.finish(formula, bound.clone(), true, needed, reach)
    }

    /// A plan that runs once for each value of `key`, for all of `reach`.
    pub fn plan_by_key(mut self, formula: &Formula, key: &Variables, needed: &Variables, reach: Interval) -> Plan {
        self.ordered = key.iter().copied().collect();
        self.finish(formula, key.clone(), false, needed, reach)
    }

    fn finish(
        &mut self,
        formula: &Formula,
        bound: Variables,
        recurs: bool,
        needed: &Variables,
        reach: Interval,
    ) -> Plan {
        let scope = Scope {
            varying: bound.clone(),
            bound,
            recurs,
            may_recur: false,
            reach,
            length: super::estimate::length(reach),
        };
        let root = self.plan(formula, &scope, needed);
        Plan { root, slots: self.slots }
    }

    pub(super) fn store_of(&self, predicate: PredicateId) -> Option<usize> {
        self.growing.iter().position(|&growing| growing == predicate)
    }

    pub(super) fn is_finished(&self, predicate: PredicateId) -> bool {
        self.store_of(predicate).is_none() && self.first != Some(predicate)
    }

    /// Whether an aggregate may stand in for a search of `formula`.
    pub(super) fn may_aggregate(&self, formula: &Formula) -> bool {
        self.cx.passes.allows(Pass::Extremes) && formula.atoms().iter().all(|atom| self.is_finished(atom.predicate))
    }

    pub(super) fn new_slot(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    /// A node that binds those of `formula`'s unbound variables that are `needed`.
    pub(super) fn plan(&mut self, formula: &Formula, scope: &Scope, needed: &Variables) -> Node {
        let node = self.plan_form(formula, scope, needed);
        if (&formula.free_variables() - &scope.bound).is_disjoint(needed) {
            when(node, computes(formula))
        } else {
            node
        }
    }

    fn plan_form(&mut self, formula: &Formula, scope: &Scope, needed: &Variables) -> Node {
        let timeline = self.cx.timeline;
        match formula {
            Formula::Atom(atom) => Node::Scan(Box::new(self.scan(atom, scope, needed, &[]))),
            Formula::During(times) => Node::During(times.clone()),
            Formula::And(conjuncts) => self.sequence(conjuncts, scope, needed),
            Formula::Or(branches) => {
                // No one order of rows serves several branches.
                self.undriven = None;
                Node::Union(branches.iter().map(|branch| self.plan_nested(branch, scope, needed)).collect())
            }
            Formula::Not(inner) => {
                self.undriven = None;
                Node::Not(Box::new(search(self.plan(inner, scope, &Variables::new()), computes(inner))))
            }
            Formula::Exists(_, inner) => self.plan(inner, scope, needed),
            Formula::Sometime(offsets, inner) => {
                if scope.is_repeated()
                    && self.may_aggregate(formula)
                    && let Some(conjuncts) = lift_comparison(formula, &scope.bound, needed)
                {
                    return self.sequence(&conjuncts, scope, needed);
                }
                Node::Sometime(*offsets, Box::new(self.plan(inner, &scope.at(*offsets, timeline), needed)))
            }
            Formula::Throughout(offsets, inner) => {
                let outputs = &inner.free_variables() - &scope.bound;
                let node = self.plan(inner, &scope.at(*offsets, timeline), &outputs);
                Node::Throughout(
                    *offsets,
                    Box::new(if node.is_distinct_on(&outputs) { node } else { group(outputs, node) }),
                )
            }
            Formula::Since(left, distances, right) => {
                self.chain(left, *distances, right, Direction::Forward, scope, needed)
            }
            Formula::Until(left, distances, right) => {
                self.chain(left, *distances, right, Direction::Backward, scope, needed)
            }
            Formula::Now(term) if term.is_bound(&scope.bound) => Node::At(term.clone()),
            Formula::Now(term) => Node::Now(Box::new(Instants::new(term, &scope.bound, &[], needed, self.cx.passes))),
            Formula::Aggregate(aggregate) => Node::Aggregate(Box::new(self.aggregate(aggregate, scope))),
            Formula::Unify(..)
            | Formula::Differ(..)
            | Formula::Is(..)
            | Formula::Compare(..)
            | Formula::HasType(..)
            | Formula::Undefined(_) => {
                Builtin::new(formula, &mut scope.bound.clone()).map_or(Node::Union(Vec::new()), Node::Builtin)
            }
        }
    }

    fn chain(
        &mut self,
        left: &Formula,
        distances: Interval,
        right: &Formula,
        direction: Direction,
        scope: &Scope,
        needed: &Variables,
    ) -> Node {
        let towards_right = |distances: Interval| scope.at(direction.orient(distances).mirror(), self.cx.timeline);
        let right_scope = towards_right(distances);
        let between = towards_right(Interval::new(0, distances.hi));
        let right_node = self.plan(right, &right_scope, &(needed | &left.free_variables()));
        let between = between.after(&right_node, right);
        let nothing = Variables::new();
        self.undriven = None;
        let left_node = if between.is_repeated() && !self.reads_first(left) {
            let node = self.plan(left, &between.keyed_by(left.free_variables()), &nothing);
            self.keyed(node, left, &between, &nothing)
        } else {
            self.plan(left, &between, &nothing)
        };
        let (left, computes) = (search(left_node, false), computes(left));
        Node::Chain(Box::new(Chain { left, distances, right: right_node, direction, computes, slot: self.new_slot() }))
    }
}

fn search(node: Node, computes: bool) -> Search {
    match node {
        Node::When(search) => *search,
        _ => Search { skips_arithmetic: computes && !node.is_distinct_on(&Variables::new()), node },
    }
}

/// A node that yields at most once.
pub(super) fn when(node: Node, computes: bool) -> Node {
    if node.is_distinct_on(&Variables::new()) { node } else { Node::When(Box::new(search(node, computes))) }
}

pub(super) fn group(variables: Variables, node: Node) -> Node {
    match node {
        Node::Group(ref inner, _) if inner.iter().eq(&variables) => node,
        _ => Node::Group(variables.into_iter().collect(), Box::new(node)),
    }
}
