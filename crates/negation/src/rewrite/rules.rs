//! QVT, SVT, ET and RT (section 2 of the paper) on atoms and on `is`.

use super::digraph::{Negation, Node};
use super::sqvt::{Extraction, input_mode, sqvt};
use super::{Branch, Demand, Outcome, Reliance, Rewriter, Rule, Task, Types};
use crate::arithmetic::value_type;
use crate::bodies::{equation, shift, substitute, unshift};
use crate::property::{Mode, Property};
use crate::terms::{as_variable, variable};
use crate::types::Type;
use std::rc::Rc;
use templog_syntax::{Atom, Body, BodyKind, Expression, Name, PropertyKind, Signature, Term};

/// One conjunct of the right side of QVT or SVT: an atom's output in one subtype, and what must then not hold.
#[derive(Clone)]
pub(super) struct Output<'a> {
    atom: Body,
    /// The variables z̄ⱼr̄ⱼ, with the types θ̄ⱼ.
    variables: Vec<(Name, Type)>,
    rule: Rule,
    /// The declared property that says that the output exists, in its mode, and the subtype's index.
    promise: Option<(&'a Property, Mode, usize)>,
    /// `not exists … (z̄ = s̃, Q)`. Chan's rule then gives the two disjuncts of Figure 1.
    pub residual: Negation,
}

/// The type of each variable of a negation, local or global.
pub(super) fn typing<'a>(negation: &'a Negation, globals: &'a Types) -> impl Fn(&Name) -> Type + 'a {
    |name| negation.local_type(name).cloned().unwrap_or_else(|| globals.of(name))
}

/// The arguments of an atom, or the result of an `is`.
fn arguments_mut(literal: &mut Body) -> &mut [Term] {
    match &mut literal.kind {
        BodyKind::Temporal(_, inner) => arguments_mut(inner),
        BodyKind::Atom(atom) => &mut atom.arguments,
        BodyKind::Is(result, _) => std::slice::from_mut(result),
        _ => &mut [],
    }
}

impl<'a> Rewriter<'a> {
    /// Tests an atom from the checklist, and extracts it if it can be.
    pub(super) fn test(
        &mut self,
        node: Node,
        literal: Body,
        negation: &mut Negation,
        branch: &mut Branch<'a>,
    ) -> Outcome {
        let (offset, inner) = unshift(&literal);
        match &inner.kind {
            BodyKind::Atom(atom) if self.is_ill_typed(atom, negation, &branch.done.types) => Outcome::Holds,
            BodyKind::Atom(atom) => {
                let Some((property, extraction)) = self.find_property(atom, negation, &branch.done.types) else {
                    return Outcome::Remains;
                };
                let is_total = property.written.kind == PropertyKind::ExistsUnique && self.trusts_existence(offset);
                let rule = if is_total { Rule::Qvt } else { Rule::Svt };
                self.record(rule, &literal, property);
                self.rely(property, &extraction.mode, None);
                negation.remove(node);
                self.extract(literal, rule, Some(property), &extraction, negation, branch)
            }
            BodyKind::Unify(left, right) | BodyKind::Is(left, Expression::Term(right)) => {
                self.solve(node, left, right, negation, branch)
            }
            BodyKind::Is(..) => self.test_is(node, literal, negation, branch),
            _ => self.test_condition(node, literal, negation, branch),
        }
    }

    /// The built-in relations are false on anything but numbers.
    fn is_ill_typed(&self, atom: &Atom, negation: &Negation, globals: &Types) -> bool {
        let is_no_number = |argument| Type::real().has(argument, &typing(negation, globals)) == Some(false);
        self.theory.built_ins.of(atom).is_some() && atom.arguments.iter().any(is_no_number)
    }

    fn find_property(&self, atom: &Atom, negation: &Negation, globals: &Types) -> Option<(&'a Property, Extraction)> {
        let types = typing(negation, globals);
        let is_functional = |property: &&Property| {
            matches!(property.written.kind, PropertyKind::ExistsUnique | PropertyKind::ExistsSometimes)
        };
        self.usable_properties(atom).iter().filter(is_functional).find_map(|property| {
            let mode = input_mode(property, &atom.arguments, negation, &types)?;
            Some((property, sqvt(mode, &atom.arguments, negation, &types)))
        })
    }

    fn usable_properties(&self, atom: &Atom) -> &'a [Property] {
        if self.may_read(&atom.signature()) { self.theory.properties_of(atom) } else { &[] }
    }

    fn may_read(&self, predicate: &Signature) -> bool {
        self.caution.is_none_or(|caution| (caution.is_complete)(predicate))
    }

    /// A property holds at each instant, so it promises no output at an offset that may be off the timeline, or,
    /// in a run, outside the window.
    fn trusts_existence(&self, offset: i64) -> bool {
        match self.caution {
            Some(caution) => caution.sees_gaps && offset == 0,
            None => self.theory.always_reaches(offset),
        }
    }

    fn rely(&mut self, property: &'a Property, mode: &Mode, demand: Option<(&Branch<'a>, &[Term], usize)>) {
        if self.caution.is_some() && property.is_declared {
            let demand = demand.map(|(branch, arguments, subtype)| Demand {
                context: self.copy(branch).done,
                arguments: arguments.to_vec(),
                subtype,
            });
            self.reliances.push(Reliance { property: property.clone(), mode: mode.clone(), demand });
        }
    }

    /// `Z is E` has exactly one `Z` wherever the types show that `E` has a value.
    fn test_is(&mut self, node: Node, literal: Body, negation: &mut Negation, branch: &mut Branch<'a>) -> Outcome {
        let BodyKind::Is(result, expression) = &literal.kind else { return Outcome::Remains };
        let mut is_global = self.caution.is_none();
        expression.for_each_variable(&mut |operand| is_global &= negation.local_type(&operand.name).is_none());
        let value = value_type(expression, &|name| branch.done.types.of(name));
        let Some(value) = value.filter(|_| is_global) else { return Outcome::Remains };
        self.record(Rule::Qvt, &literal, &format_args!("the built-in property of `is`: one value in {value}"));
        let mode = Mode { inputs: Vec::new(), outputs: vec![0], subtypes: vec![vec![value]] };
        let extraction = sqvt(mode, std::slice::from_ref(result), negation, &typing(negation, &branch.done.types));
        negation.remove(node);
        self.extract(literal, Rule::Qvt, None, &extraction, negation, branch)
    }

    /// Replaces the negation with one conjunct for each relevant subtype. The last one takes the digraph itself,
    /// so that a property with a single subtype copies nothing.
    fn extract(
        &mut self,
        atom: Body,
        rule: Rule,
        property: Option<&'a Property>,
        extraction: &Extraction,
        negation: &mut Negation,
        branch: &mut Branch<'a>,
    ) -> Outcome {
        let Some((last, others)) = extraction.relevant.split_last() else { return Outcome::Holds };
        let mut parts = Vec::new();
        for index in others {
            self.copied += negation.size();
            let (residual, renaming) = negation.renamed(self.fresh);
            let mut atom = atom.clone();
            substitute(&mut atom, &renaming);
            parts.push((*index, atom, residual));
        }
        parts.push((*last, atom, negation.take()));
        for (index, mut atom, mut residual) in parts.into_iter().rev() {
            let variables = self.promote_outputs(&mut atom, &mut residual, extraction, index);
            let promise = property.filter(|property| property.is_declared && self.caution.is_some());
            let promise = promise.map(|property| (property, extraction.mode.clone(), index));
            branch.agenda.push(Task::Output(Rc::new(Output { atom, variables, rule, promise, residual })));
        }
        Outcome::Holds
    }

    /// Makes the outputs r̄ global, and trades the outputs s̃ for new variables z̄ and the equations z̄ = s̃.
    fn promote_outputs(
        &mut self,
        atom: &mut Body,
        residual: &mut Negation,
        extraction: &Extraction,
        index: usize,
    ) -> Vec<(Name, Type)> {
        let Extraction { mode, is_new, .. } = extraction;
        let mut variables = Vec::new();
        let mut equations = Vec::new();
        let span = atom.span;
        let arguments = arguments_mut(atom);
        for ((position, is_new), within) in mode.outputs.iter().zip(is_new).zip(&mode.subtypes[index]) {
            let argument = &mut arguments[*position];
            let local = as_variable(argument).filter(|name| residual.local_type(name).is_some());
            let name = match local {
                Some(name) if !is_new => name.clone(),
                _ => self.fresh.name(local.map_or("Z", |name| name)),
            };
            if *is_new {
                equations.push(equation(variable(&name), std::mem::replace(argument, variable(&name)), span));
            }
            residual.promote(&name);
            variables.push((name, within.clone()));
        }
        residual.add_first(equations);
        variables
    }

    /// Conjoins an extracted atom. Under SVT, another disjunct says that it has no such output.
    pub(super) fn take_output(&mut self, output: Output<'a>, branch: &mut Branch<'a>) -> bool {
        let Output { mut atom, variables, rule, promise, residual } = output;
        if rule == Rule::Svt {
            self.fork(branch, Task::Negation(Rc::new(Negation::settled(variables.clone(), atom.clone()))));
        } else if let Some((property, mode, index)) = promise {
            self.rely(property, &mode, Some((branch, arguments_mut(&mut atom), index)));
        }
        branch.done.literals.push(atom);
        branch.agenda.push(Task::Negation(Rc::new(residual)));
        variables.iter().all(|(name, within)| branch.done.types.narrow(name, within))
    }

    /// Applies the first exists or miscellaneous property that fits the only atom of a negation.
    pub(super) fn apply_et_or_rt(
        &mut self,
        only: &Body,
        negation: &Negation,
        branch: &mut Branch<'a>,
    ) -> Option<Outcome> {
        let (offset, Body { kind: BodyKind::Atom(atom), span }) = unshift(only) else { return None };
        if !self.trusts_existence(offset) {
            return None;
        }
        for property in self.usable_properties(atom) {
            let mode = || input_mode(property, &atom.arguments, negation, &typing(negation, &branch.done.types));
            match &property.written.kind {
                PropertyKind::Exists => {
                    let Some(mode) = mode() else { continue };
                    let Some(index) = covered_subtype(&mode, &atom.arguments, negation) else { continue };
                    self.record(Rule::Et, only, property);
                    self.rely(property, &mode, Some((branch, &atom.arguments, index)));
                    return Some(Outcome::Fails);
                }
                PropertyKind::Complement(name) => {
                    let opposite = Atom { name: name.clone(), ..atom.clone() };
                    let Some(mode) = mode().filter(|_| self.may_read(&opposite.signature())) else { continue };
                    self.record(Rule::Rt, only, property);
                    self.rely(property, &mode, Some((branch, &atom.arguments, 0)));
                    branch.done.literals.push(shift(offset, Body { kind: BodyKind::Atom(opposite), span: *span }));
                    return Some(Outcome::Holds);
                }
                PropertyKind::ExistsUnique | PropertyKind::ExistsSometimes => {}
            }
        }
        None
    }
}

/// The condition of ET: a subtype that the outputs cover, being distinct local variables of wider types.
fn covered_subtype(mode: &Mode, arguments: &[Term], negation: &Negation) -> Option<usize> {
    mode.subtypes.iter().position(|subtype| {
        let mut seen = rustc_hash::FxHashSet::default();
        mode.outputs.iter().zip(subtype).all(|(position, promised)| {
            let covers = |name| negation.local_type(name).is_some_and(|within| promised.is_subtype_of(within));
            as_variable(&arguments[*position]).is_some_and(|name| covers(name) && seen.insert(name))
        })
    })
}
