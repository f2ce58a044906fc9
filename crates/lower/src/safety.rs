//! Which variables a body binds, and the error when one that it needs stays unbound.
//!
//! This is the language's notion, in which conjuncts at any depth may supply each other. An engine's is
//! narrower: see [`Formula::is_evaluable`], and `generators` for the step from one to the other.

use crate::rules::Draft;
use crate::{Formula, Term, VariableId, Variables};
use std::borrow::Cow;
use templog_syntax::{Diagnostic, excerpt};

impl Formula {
    /// `bound`, and the free variables that it then binds.
    pub(crate) fn binds(&self, bound: &Variables) -> Variables {
        let mut units = Vec::new();
        let mut locals = Variables::new();
        let mut bound = bound.clone();
        self.collect_binders(&mut units, &mut locals);
        units.sort_by_key(|unit| matches!(unit, Self::Or(_)));
        // A unit is asked again only once more of its own variables are bound, so nesting does not multiply the work.
        let mut units: Vec<_> = units.into_iter().map(|unit| (unit, unit.free_variables(), usize::MAX)).collect();
        loop {
            let before = bound.len();
            for (unit, free, last_unbound) in &mut units {
                let unbound = free.difference(&bound).count();
                if unbound == 0 || unbound == *last_unbound {
                    continue;
                }
                if let Self::Or(branches) = unit {
                    let common = branches.iter().map(|branch| branch.binds(&bound)).reduce(|a, b| &a & &b);
                    bound.extend(common.unwrap_or_default());
                } else if unit.has_inputs(&bound) {
                    bound.extend(free.iter());
                }
                *last_unbound = free.difference(&bound).count();
            }
            if bound.len() == before {
                return &bound - &locals;
            }
        }
    }

    /// The parts that can bind a variable and must all hold, at whatever instant.
    fn collect_binders<'a>(&'a self, units: &mut Vec<&'a Self>, locals: &mut Variables) {
        match self {
            Self::And(_) | Self::Exists(..) | Self::Sometime(..) | Self::Throughout(..) => {
                locals.extend(self.own_locals());
                self.parts().into_iter().for_each(|part| part.collect_binders(units, locals));
            }
            Self::Since(_, _, right) | Self::Until(_, _, right) => right.collect_binders(units, locals),
            Self::Atom(_) | Self::Now(_) | Self::Unify(..) | Self::Is(..) | Self::Aggregate(_) | Self::Or(_) => {
                units.push(self);
            }
            _ => {}
        }
    }

    /// The variables, local ones too, of the formulas inside it that are `chosen`.
    pub(crate) fn variables_where(&self, chosen: impl Fn(&Self) -> bool) -> Variables {
        let mut terms = Vec::new();
        self.walk(&mut |part| terms.extend(if chosen(part) { part.own_terms() } else { Vec::new() }));
        variables_of(terms)
    }

    /// The variables that something else must bind for it. Those of an equation are enough one side at a time.
    pub(crate) fn inputs(&self) -> Variables {
        match self {
            Self::Not(part) | Self::Since(part, ..) | Self::Until(part, ..) => part.free_variables(),
            Self::Is(_, expression) => variables_of(expression.terms()),
            Self::Aggregate(aggregate) => {
                let inside = &aggregate.body.free_variables() | &variables_of(&aggregate.tuple);
                &inside - &aggregate.locals.iter().copied().collect()
            }
            Self::Atom(_) | Self::Now(_) => Variables::new(),
            _ => variables_of(self.own_terms()),
        }
    }

    pub(crate) fn has_inputs(&self, bound: &Variables) -> bool {
        match self {
            Self::Unify(..) => self.is_evaluable(bound),
            _ => self.inputs().is_subset(bound),
        }
    }

    /// What is bound inside `part`, one of its parts, given all that is bound around and by the whole.
    pub(crate) fn bound_inside<'a>(&self, part: &Self, bound: &'a Variables) -> Cow<'a, Variables> {
        match self {
            Self::Or(_) | Self::Exists(..) | Self::Aggregate(_) => Cow::Owned(part.binds(bound)),
            _ => Cow::Borrowed(bound),
        }
    }
}

fn variables_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Variables {
    let mut found = Variables::new();
    terms.into_iter().for_each(|term| term.collect_variables(&mut found));
    found
}

/// A variable that is needed and not bound, or none if only `_` is in the way; and what needs it.
type Unbound = (Option<VariableId>, &'static str);

/// Fails, naming the variable, unless the body binds all that it and the head need.
pub(crate) fn check(draft: &Draft) -> Result<(), Diagnostic> {
    let bound = draft.body.binds(&Variables::new());
    let in_head = || draft.head.variables().difference(&bound).next().map(|&variable| (Some(variable), "the result"));
    let Some((variable, user)) = find_unbound(&draft.body, &bound).or_else(in_head) else { return Ok(()) };
    let Some(variable) = variable else {
        return Err(Diagnostic::at(draft.span, "both sides of `=` have a `_`, so neither has a value to match")
            .help("match each side against a bound variable instead"));
    };
    let name = excerpt(draft.slots.name(variable));
    let help = if is_bound_in_a_branch(&draft.body, variable) {
        format!("a disjunction binds only what all its branches bind: bind `{name}` in each, or outside it")
    } else {
        format!("add an atom that binds `{name}`; `not`, comparisons and the left of `since` or `until` bind nothing")
    };
    let message = format!("nothing binds the variable `{name}`, which {user} needs");
    Err(Diagnostic::at(draft.slots.span(variable), message).help(help))
}

fn find_unbound(formula: &Formula, bound: &Variables) -> Option<Unbound> {
    if !formula.has_inputs(bound) {
        return Some((formula.inputs().difference(bound).next().copied(), describe(formula)));
    }
    for part in formula.parts() {
        let inside = formula.bound_inside(part, bound);
        if let Some(found) = find_unbound(part, &inside) {
            return Some(found);
        }
        if let Formula::Aggregate(aggregate) = formula {
            let needed = variables_of(&aggregate.tuple);
            return needed.difference(&inside).next().map(|&variable| (Some(variable), describe(formula)));
        }
    }
    None
}

fn describe(formula: &Formula) -> &'static str {
    match formula {
        Formula::Not(_) => "`not`",
        Formula::Since(..) => "the left side of `since`",
        Formula::Until(..) => "the left side of `until`",
        Formula::Unify(..) => "`=`",
        Formula::Is(..) => "`is`",
        Formula::Aggregate(_) => "an aggregate",
        Formula::HasType(..) => "a type test",
        _ => "a comparison",
    }
}

fn is_bound_in_a_branch(body: &Formula, variable: VariableId) -> bool {
    let mut found = false;
    body.walk(&mut |part| {
        if let Formula::Or(branches) = part {
            let binds = |branch: &&Formula| branch.binds(&Variables::new()).contains(&variable);
            found |= (1..branches.len()).contains(&branches.iter().filter(binds).count());
        }
    });
    found
}
