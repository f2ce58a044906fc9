//! How much of the model an explanation is drawn from.

use crate::evaluate::Evaluation;
use crate::limits::attempt;
use crate::{Engine, Error, Options};
use templog_explain::want_premises;
use templog_limits::Budget;
use templog_lower::{Core, Formula, PredicateId, Rule, Term};
use templog_model::{Relation, Value};
use templog_time::Instant;

/// A model of up to this many facts is computed whole, so that its explanation can show all that an aggregate counts.
const FACTS_OF_A_SMALL_MODEL: u64 = 20_000;

/// The facts that the premises of an absent atom may take, if they may be infinite and the user has set no limit: a
/// few, and more for each that the atom itself took.
const FACTS_OF_PREMISES: u64 = 500_000;
const FACTS_OF_PREMISES_PER_FACT: u64 = 16;

/// What the relations that were computed can tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    /// Why the fact holds, or why it does not.
    Reasons,
    /// Only that it does not hold, and when it does.
    Absence,
}

impl Evaluation<'_> {
    /// Replaces the facts by as much of the model as explains `predicate(tuple)`, which is the goal, at `instant`.
    /// Afterwards the predicates that are wanted are whole, and of the others there may be only a part.
    pub(super) fn solve_to_explain(
        &mut self,
        (predicate, tuple): (PredicateId, &[Value]),
        instant: Instant,
        options: &Options,
        budget: &Budget,
    ) -> Result<Basis, Error> {
        let whole = wanting(&self.core, |_| true);
        if options.engine == Engine::Ground {
            self.core = whole;
            return self.solve(options, budget).map(|()| Basis::Reasons);
        }
        let mut facts = std::mem::take(&mut self.relations);
        let given = facts.iter().map(|relation| relation.len() as u64).sum::<u64>();
        let evaluate = |trial: &Budget| {
            templog_sets::evaluate(&whole, facts.clone(), &self.values, trial).map_err(|why| self.error(why))
        };
        if given <= FACTS_OF_A_SMALL_MODEL
            && let Some(model) = attempt(budget, FACTS_OF_A_SMALL_MODEL, evaluate)?
        {
            (self.core, self.relations) = (whole, model);
            return Ok(Basis::Reasons);
        }

        let mut has_rules = vec![false; facts.len()];
        rules(&self.core).for_each(|rule| has_rules[rule.head.predicate] = true);
        self.core = wanting(&self.core, |read| !has_rules[read]);
        self.relations = self.support(&self.core, facts.clone(), budget)?;
        let holds = self.relations[predicate].iter().any(|(row, times)| row == tuple && times.contains(instant));
        if holds || !has_rules[predicate] || !self.core.window.contains(instant) {
            return Ok(Basis::Reasons);
        }

        let mut asking = self.core.clone();
        want_premises(&mut asking, &mut facts, predicate, tuple, &self.values);
        let max_facts = match budget.facts_left() {
            None if rules(&asking).any(makes_terms) => {
                FACTS_OF_PREMISES + FACTS_OF_PREMISES_PER_FACT * (given + budget.facts())
            }
            left => left.unwrap_or(u64::MAX),
        };
        let Some(model) = attempt(budget, max_facts, |trial| self.support(&asking, facts, trial))? else {
            return Ok(Basis::Absence);
        };
        self.relations = model;
        Ok(Basis::Reasons)
    }

    fn support(&self, core: &Core, facts: Vec<Relation>, budget: &Budget) -> Result<Vec<Relation>, Error> {
        templog_sets::evaluate_with_support(core, facts, &self.values, budget).map_err(|why| self.error(why))
    }
}

fn rules(core: &Core) -> impl Iterator<Item = &Rule> {
    core.components.iter().flat_map(|component| &component.rules)
}

/// `core`, in which the `chosen` ones of the predicates that rules read are wanted too.
fn wanting(core: &Core, chosen: impl Fn(PredicateId) -> bool) -> Core {
    let mut wanting = core.clone();
    let reads = rules(core).flat_map(|rule| rule.body.atoms()).map(|atom| atom.predicate);
    reads.filter(|&read| chosen(read)).for_each(|read| wanting.predicates[read].wanted = true);
    wanting
}

/// Whether `rule` may make terms that the program lacks. Without such a rule there are finitely many tuples.
fn makes_terms(rule: &Rule) -> bool {
    let is_compound = |term: &Term| matches!(term, Term::Compound(..));
    let mut makes = rule.head.arguments.iter().any(is_compound);
    rule.body.walk(&mut |formula| {
        makes |= matches!(formula, Formula::Is(..) | Formula::Now(_) | Formula::Aggregate(_));
        makes |= formula.own_terms().into_iter().any(is_compound);
    });
    makes
}
