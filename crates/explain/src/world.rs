//! A program with its model.

use crate::lookup::Lookup;
use templog_limits::Budget;
use templog_lower::{Core, Failure, Formula, PredicateId, Rule};
use templog_model::{Relation, Values};
use templog_syntax::Clock;

/// What explanations are drawn from.
pub struct World<'a> {
    pub(crate) core: &'a Core,
    pub(crate) facts: Lookup<'a>,
    pub(crate) model: Lookup<'a>,
    pub(crate) values: &'a Values,
    pub(crate) clock: Option<Clock>,
    budget: &'a Budget,
    /// For each predicate, the position of its component, if it has rules.
    components: Vec<Option<usize>>,
}

impl<'a> World<'a> {
    /// `facts` must have the predicates that rules define. `model` must have the whole of each wanted predicate, and of
    /// the others enough to derive those. To explain an absence from a part, see [`want_premises`](crate::want_premises).
    pub fn new(
        core: &'a Core,
        facts: &'a [Relation],
        model: &'a [Relation],
        values: &'a Values,
        clock: Option<Clock>,
        budget: &'a Budget,
    ) -> Self {
        let mut components = vec![None; core.predicates.len()];
        for (position, component) in core.components.iter().enumerate() {
            component.predicates.iter().for_each(|&predicate| components[predicate] = Some(position));
        }
        Self { core, facts: Lookup::new(facts), model: Lookup::new(model), values, clock, budget, components }
    }

    pub(crate) fn component(&self, predicate: PredicateId) -> Option<usize> {
        self.components[predicate]
    }

    /// Whether the model has every atom that `formula` may read.
    pub(crate) fn has_all_of(&self, formula: &Formula) -> bool {
        let is_whole =
            |predicate: PredicateId| self.core.predicates[predicate].wanted || self.component(predicate).is_none();
        formula.atoms().iter().all(|atom| is_whole(atom.predicate))
    }

    /// The rules whose head has `predicate`, as written.
    pub(crate) fn rules(&self, predicate: PredicateId) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let rules = self.component(predicate).map_or(&[][..], |position| &self.core.components[position].rules);
        rules.iter().filter(move |rule| rule.head.predicate == predicate)
    }

    pub(crate) fn check(&self) -> Result<(), Failure> {
        self.budget.check().map_err(|stop| Failure::Stopped(stop, None))
    }
}
