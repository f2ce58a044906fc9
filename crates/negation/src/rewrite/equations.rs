//! The built-in properties of `=` (Chan's rule), of the comparisons and of type tests.

use super::conjunction::{complement, decide};
use super::digraph::{Negation, Node};
use super::rules::typing;
use super::{Branch, Outcome, Rewriter, Rule, Task};
use crate::arithmetic::can_go_wrong;
use crate::bodies::{equation, has_type, type_test};
use crate::terms::{as_variable, decompose, is_ground, variable};
use crate::types::Type;
use std::rc::Rc;
use templog_syntax::{Body, BodyKind, Name, Term};

const ONE_VALUE: &str = "the built-in property of `=`: a term has one value";
const ONE_MATCH: &str = "the built-in property of `=`: a value matches a term in at most one way";

impl<'a> Rewriter<'a> {
    /// Tests the equation `left = right`.
    pub(super) fn solve(
        &mut self,
        node: Node,
        left: &Term,
        right: &Term,
        negation: &mut Negation,
        branch: &mut Branch<'a>,
    ) -> Outcome {
        let span = negation.span;
        let Some(equations) = decompose(left, right) else { return Outcome::Holds };
        let (name, term) = match <[_; 1]>::try_from(equations) {
            Ok([only]) => only,
            Err(several) => {
                negation.remove(node);
                negation
                    .add_first(several.into_iter().map(|(name, term)| equation(variable(&name), term, span)).collect());
                return Outcome::Remains;
            }
        };
        let literal = equation(variable(&name), term.clone(), span);
        if decide(&literal, &typing(negation, &branch.done.types)) == Some(false) {
            return Outcome::Holds;
        }
        match as_variable(&term) {
            _ if negation.local_type(&name).is_some() => self.define(node, &name, &term, negation, branch),
            Some(local) if negation.has_local(&term) => self.define(node, local, &variable(&name), negation, branch),
            _ if negation.has_local(&term) => self.take_apart(node, literal, negation, branch),
            _ => self.test_condition(node, literal, negation, branch),
        }
    }

    /// `local = value`: the variable has exactly one value, provided that this has its type.
    fn define(
        &mut self,
        node: Node,
        local: &Name,
        value: &Term,
        negation: &mut Negation,
        branch: &mut Branch<'a>,
    ) -> Outcome {
        let span = negation.span;
        let within = negation.local_type(local).cloned().unwrap_or_default();
        let literal = equation(variable(local), value.clone(), span);
        let is_built = as_variable(value).is_none() && !is_ground(value) && !negation.has_local(value);
        if is_built && negation.uses(local) > 1 {
            self.record(Rule::Qvt, &literal, &ONE_VALUE);
            negation.remove(node);
            negation.promote(local);
            if within.has(value, &|name| branch.done.types.of(name)) == Some(true) {
                branch.done.types.narrow(local, &within);
            } else {
                negation.add_first(vec![has_type(variable(local), &within, span)]);
            }
            branch.done.literals.push(literal);
        } else if negation.eliminate(local, value) {
            self.record(Rule::Qvt, &literal, &ONE_VALUE);
            negation.remove(node);
            negation.add_first(type_test(value, &within, span).into_iter().collect());
        }
        Outcome::Remains
    }

    /// Chan's rule: a global variable matches a term in at most one way, which fixes the term's local variables.
    fn take_apart(&mut self, node: Node, literal: Body, negation: &mut Negation, branch: &mut Branch<'a>) -> Outcome {
        self.record(Rule::Svt, &literal, &ONE_MATCH);
        let locals = negation.locals_in(&literal);
        self.fork(branch, Task::Negation(Rc::new(Negation::settled(locals.clone(), literal.clone()))));
        negation.remove(node);
        for (name, within) in &locals {
            negation.promote(name);
            branch.done.types.narrow(name, within);
        }
        branch.done.literals.push(literal);
        Outcome::Remains
    }

    /// Tests a literal that binds nothing. Once it is free of local variables it holds or its complement does,
    /// which is SVT with no outputs, and RT on the first disjunct.
    pub(super) fn test_condition(
        &mut self,
        node: Node,
        literal: Body,
        negation: &mut Negation,
        branch: &mut Branch<'a>,
    ) -> Outcome {
        if self.caution.is_some() && can_go_wrong(&literal) {
            return Outcome::Remains;
        }
        if let BodyKind::HasType(term @ Term::Variable(local), wanted) = &literal.kind
            && negation.has_local(term)
        {
            negation.remove(node);
            return if negation.narrow(&local.name, &Type::of(wanted)) { Outcome::Remains } else { Outcome::Holds };
        }
        let verdict = decide(&literal, &typing(negation, &branch.done.types));
        match verdict {
            Some(false) => return Outcome::Holds,
            Some(true) => negation.remove(node),
            None if negation.locals_in(&literal).is_empty() => return self.split(node, literal, negation, branch),
            None => {}
        }
        Outcome::Remains
    }

    fn split(&mut self, node: Node, literal: Body, negation: &mut Negation, branch: &mut Branch<'a>) -> Outcome {
        let Some(opposite) = complement(&literal, &|name| branch.done.types.of(name)) else { return Outcome::Remains };
        let operator = match &literal.kind {
            BodyKind::Unify(..) => "`=`",
            BodyKind::Differ(..) => "`!=`",
            BodyKind::HasType(..) => "a type",
            _ => "a comparison",
        };
        let rule = if negation.len() == 1 { Rule::Rt } else { Rule::Svt };
        self.record(rule, &literal, &format_args!("the built-in complement of {operator}"));
        if rule == Rule::Rt {
            return if branch.done.assume(opposite) { Outcome::Holds } else { Outcome::Fails };
        }
        self.fork(branch, Task::Goal(Rc::new(opposite)));
        negation.remove(node);
        if matches!(literal.kind, BodyKind::HasType(..)) {
            negation.recheck_all();
        }
        if branch.done.assume(literal) { Outcome::Remains } else { Outcome::Fails }
    }
}
