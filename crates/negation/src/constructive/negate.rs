//! Steps on a negation to which no rewrite rule applies.

use super::search::Search;
use super::state::occurs;
use crate::Error;
use crate::arithmetic::can_go_wrong;
use crate::bodies::{Names, and, equation, exists, free_variables, has_type, not, renamed_apart};
use crate::rewrite::{Flat, Types, flatten};
use crate::terms::{as_variable, mentions, variable};
use crate::types::Type;
use templog_syntax::{Body, BodyKind, Name, PropertyKind, Span, Term};

/// The most values that are tried in turn for one variable.
pub(super) const MAX_VALUES: usize = 1000;

impl Search<'_> {
    /// Cases that together mean `negation`, and in which the rewrite rules may get further.
    pub fn negate(&mut self, negation: &Body, types: &Types) -> Result<Option<Vec<Body>>, Error> {
        let BodyKind::Not(inner) = &negation.kind else { return Ok(None) };
        let flat = flatten((**inner).clone(), false, self.theory, &mut self.fresh);
        let span = negation.span;
        let calls: Vec<_> = (0..flat.literals.len()).filter(|index| self.is_call(&flat.literals[*index])).collect();
        for &index in &calls {
            if let Some(cases) = self.ask(&flat.literals[index])? {
                return Ok(Some(vec![self.distribute(&flat, Some(index), cases, span)]));
            }
        }
        for (index, literal) in flat.literals.iter().enumerate() {
            let cases = match &literal.kind {
                BodyKind::Or(cases) => cases.clone(),
                BodyKind::Not(inner) if free_variables(literal).is_disjoint(&flat.variables) => {
                    let rest = self.distribute(&flat, Some(index), vec![and(Vec::new(), span)], span);
                    return Ok(Some(vec![(**inner).clone(), and(vec![literal.clone(), rest], span)]));
                }
                BodyKind::Differ(..) if is_avoidable(literal, &flat) => vec![and(Vec::new(), span)],
                _ => continue,
            };
            return Ok(Some(vec![self.distribute(&flat, Some(index), cases, span)]));
        }
        if let Some((name, wanted)) = flat.literals.iter().find_map(|literal| self.wanted_type(literal, &flat, types)) {
            let case = |within: Type| and(vec![has_type(variable(&name), &within, span), negation.clone()], span);
            return Ok(Some(vec![case(wanted.clone()), case(wanted.complement())]));
        }
        if let Some(cases) = flat.variables.iter().find_map(|local| values(local, &local_type(local, &flat), span)) {
            return Ok(Some(vec![self.distribute(&flat, None, cases, span)]));
        }
        let unfolded = calls.into_iter().find_map(|index| Some((index, self.unfold(&flat.literals[index])?)));
        Ok(unfolded.map(|(index, cases)| vec![self.distribute(&flat, Some(index), cases, span)]))
    }

    fn is_call(&self, literal: &Body) -> bool {
        use BodyKind::{Aggregate, Atom, Now, Since, Temporal, Until};
        match &literal.kind {
            Atom(atom) => self.theory.built_ins.of(atom).is_none(),
            kind => matches!(kind, Temporal(..) | Since(..) | Until(..) | Now(_) | Aggregate(_)),
        }
    }

    /// A negation for each case, with the case in place of the literal at `replaced`.
    fn distribute(&mut self, flat: &Flat, replaced: Option<usize>, cases: Vec<Body>, span: Span) -> Body {
        self.work += cases.len() * flat.literals.len();
        let rest = flat.literals.iter().enumerate().filter(|(index, _)| Some(*index) != replaced).map(|(_, kept)| kept);
        let negate = |case| {
            let conjuncts = [case].into_iter().chain(rest.clone().cloned()).collect();
            not(renamed_apart(&exists(&flat.variables, and(conjuncts, span)), &mut self.fresh))
        };
        and(cases.into_iter().map(negate).collect(), span)
    }

    /// A global variable, and a type that it may or may not have, under which arithmetic could be extracted.
    fn wanted_type(&self, literal: &Body, flat: &Flat, types: &Types) -> Option<(Name, Type)> {
        let is_open = |name: &Name, wanted: &Type| {
            let within = types.of(name);
            !flat.variables.contains(name) && within.intersects(wanted) && !within.is_subtype_of(wanted)
        };
        let BodyKind::Atom(atom) = &literal.kind else {
            let operands = free_variables(literal).into_iter().filter(|_| can_go_wrong(literal));
            return operands.map(|name| (name, Type::real())).find(|(name, wanted)| is_open(name, wanted));
        };
        let is_global = |at: &usize| !mentions(&atom.arguments[*at], &|name| flat.variables.contains(name));
        let properties = self.theory.properties_of(atom).iter().filter(|property| {
            property.written.kind != PropertyKind::Exists && property.widest.inputs.iter().all(|(at, _)| is_global(at))
        });
        // The properties for the integers only say more precisely what those for the reals say.
        let inputs =
            properties.flat_map(|property| &property.widest.inputs).filter(|(_, wanted)| *wanted != Type::int());
        inputs
            .filter_map(|(at, wanted)| Some((as_variable(&atom.arguments[*at])?.clone(), wanted.clone())))
            .find(|(name, wanted)| is_open(name, wanted))
    }
}

fn local_type(local: &Name, flat: &Flat) -> Type {
    flat.literals.iter().fold(Type::Any, |within, literal| match &literal.kind {
        BodyKind::HasType(Term::Variable(typed), wanted) if typed.name == *local => {
            within.intersection(&Type::of(wanted))
        }
        _ => within,
    })
}

/// Whether a disequation has a local variable with more values than all its disequations can rule out.
fn is_avoidable(disequation: &Body, flat: &Flat) -> bool {
    let locals: Names = free_variables(disequation).intersection(&flat.variables).cloned().collect();
    locals.iter().any(|local| {
        let uses: Vec<_> = flat.literals.iter().filter(|literal| occurs(local, literal)).collect();
        let is_loose = |literal: &&Body| match &literal.kind {
            BodyKind::Differ(left, right) => {
                mentions(left, &|name| name == local) != mentions(right, &|name| name == local)
            }
            kind => matches!(kind, BodyKind::HasType(Term::Variable(_), _)),
        };
        uses.iter().all(is_loose) && local_type(local, flat).samples(uses.len() + 1).len() > uses.len()
    })
}

/// An equation for each value of a variable whose type is small.
pub(super) fn values(name: &Name, within: &Type, span: Span) -> Option<Vec<Body>> {
    Some(within.members(MAX_VALUES)?.into_iter().map(|value| equation(variable(name), value, span)).collect())
}
