//! What an engine must be asked for, so that a part of the model shows why an atom does not hold.
//!
//! That an atom is missing from a part says nothing, unless it was asked for. So each atom in a rule that could give the
//! absent one becomes a goal, with the head's constants put in. Of a `min` or `max` only the value is asked for, since
//! there may be no end of members.

use crate::solve::Bindings;
use templog_lower::{Aggregate, Atom, Component, Core, Formula, Predicate, PredicateId, Rule, Term, Variables};
use templog_model::{Relation, Value, Values};
use templog_syntax::{AggregateFunction, Signature};

/// Adds wanted predicates to `core`, and their empty relations to `facts`. A part of the model that supports them
/// decides every premise of the rules for `predicate(tuple)`.
pub fn want_premises(
    core: &mut Core,
    facts: &mut Vec<Relation>,
    predicate: PredicateId,
    tuple: &[Value],
    values: &Values,
) {
    let rules = core.components.iter().flat_map(|component| &component.rules);
    let rules: Vec<Rule> = rules.filter(|rule| rule.head.predicate == predicate).cloned().collect();
    for rule in &rules {
        if let Some(bindings) = Bindings::of_head(rule, tuple, values) {
            Goals { core, rule, bindings }.add(&rule.body);
        }
    }
    let added = &core.predicates[facts.len()..];
    facts.extend(added.iter().map(|predicate| Relation::empty(predicate.signature.arity)));
}

/// Makes the goals for one rule, whose head has these bindings.
struct Goals<'a> {
    core: &'a mut Core,
    rule: &'a Rule,
    bindings: Bindings,
}

impl Goals<'_> {
    fn add(&mut self, formula: &Formula) {
        match formula {
            Formula::Atom(atom) if self.core.predicates[atom.predicate].wanted => {}
            Formula::Atom(atom) => {
                let arguments = atom.arguments.iter().map(|argument| self.instance(argument)).collect();
                let atom = Atom { predicate: atom.predicate, arguments };
                self.define(as_terms(&atom.variables()), Formula::Atom(atom), true);
            }
            Formula::Aggregate(aggregate) if self.add_extremum(aggregate) => {}
            _ => formula.parts().into_iter().for_each(|part| self.add(part)),
        }
    }

    /// Asks for the value of a `min` or `max` in each of its groups, and says whether it could.
    fn add_extremum(&mut self, aggregate: &Aggregate) -> bool {
        let first = match (aggregate.function, aggregate.tuple.first()) {
            (AggregateFunction::Min | AggregateFunction::Max, Some(first)) => first,
            (AggregateFunction::Count | AggregateFunction::Sum, _) | (_, None) => return false,
        };
        let inside = aggregate.body.free_variables();
        let given = inside.intersection(&self.bindings.bound).map(|&variable| Term::Variable(variable));
        let equations = given.map(|variable| Formula::Unify(variable.clone(), self.instance(&variable)));
        let body = Formula::And(equations.chain([aggregate.body.clone()]).collect());
        if !body.is_evaluable(&Variables::new()) || !first.is_bound(&inside) {
            return false;
        }
        let group = as_terms(&(&(&inside - &self.bindings.bound) - &aggregate.locals.iter().copied().collect()));
        let in_group = |last: Term| group.iter().cloned().chain([last]).collect::<Vec<_>>();
        let members = self.define(in_group(first.clone()), body, false);
        let member = |last| Formula::Atom(Atom { predicate: members, arguments: in_group(last) });
        let local = self.rule.variables.len();
        let result = Term::Variable(local + 1);
        let extremum = Aggregate {
            result: result.clone(),
            function: aggregate.function,
            tuple: vec![Term::Variable(local)],
            locals: vec![local],
            body: member(Term::Variable(local)),
        };
        let body = Formula::And(vec![member(Term::Wildcard), Formula::Aggregate(Box::new(extremum))]);
        self.define(in_group(result), body, true);
        true
    }

    /// A new predicate with one rule, which may use two variables beyond those of the rule that it is made for.
    fn define(&mut self, arguments: Vec<Term>, body: Formula, wanted: bool) -> PredicateId {
        let predicate = self.core.predicates.len();
        let signature = Signature { name: format!("?- premise {predicate}").into(), arity: arguments.len() };
        self.core.predicates.push(Predicate { signature, wanted });
        let variables = self.rule.variables.iter().cloned().chain(["member".into(), "value".into()]).collect();
        let rule = Rule { head: Atom { predicate, arguments }, body, variables, span: self.rule.span };
        self.core.components.push(Component { predicates: vec![predicate], rules: vec![rule], faults: Vec::new() });
        predicate
    }

    /// `term`, with the values that the head gives. A compound keeps its variables, and so asks for more.
    fn instance(&self, term: &Term) -> Term {
        match *term {
            Term::Variable(variable) if self.bindings.bound.contains(&variable) => {
                Term::Constant(self.bindings.values[variable])
            }
            _ => term.clone(),
        }
    }
}

fn as_terms(variables: &Variables) -> Vec<Term> {
    variables.iter().copied().map(Term::Variable).collect()
}
