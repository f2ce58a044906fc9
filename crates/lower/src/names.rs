//! The numbering of a program's predicates and of a rule's variables.

use crate::{Expression, Formula, Predicate, PredicateId, Term, VariableId, Variables};
use rustc_hash::FxHashMap;
use templog_syntax::{Name, Signature, Span};

/// How the name of a made-up predicate starts.
const MADE_UP: &str = "?- ";

impl Predicate {
    /// Whether lowering made it up, for a goal or for the Herbrand universe.
    pub fn is_made_up(&self) -> bool {
        self.signature.name.starts_with(MADE_UP)
    }
}

/// The predicates met so far.
#[derive(Default)]
pub(crate) struct Predicates {
    pub(crate) list: Vec<Predicate>,
    ids: FxHashMap<Signature, PredicateId>,
    pub(crate) universe: Option<PredicateId>,
}

impl Predicates {
    pub(crate) fn find(&self, signature: &Signature) -> Option<PredicateId> {
        self.ids.get(signature).copied()
    }

    pub(crate) fn id(&mut self, signature: &Signature) -> PredicateId {
        self.find(signature).unwrap_or_else(|| {
            self.ids.insert(signature.clone(), self.list.len());
            self.push(signature.clone())
        })
    }

    /// The predicates that the program itself names.
    pub(crate) fn written(&self) -> impl Iterator<Item = PredicateId> {
        self.ids.values().copied()
    }

    pub(crate) fn make_up(&mut self, name: &str, arity: usize) -> PredicateId {
        self.push(Signature { name: format!("{MADE_UP}{name}").into(), arity })
    }

    /// The predicate that holds of every term of the Herbrand universe.
    pub(crate) fn universe(&mut self) -> PredicateId {
        let id = self.universe.unwrap_or_else(|| self.make_up("universe", 1));
        *self.universe.insert(id)
    }

    fn push(&mut self, signature: Signature) -> PredicateId {
        self.list.push(Predicate { signature, wanted: false });
        self.list.len() - 1
    }
}

/// One rule's variables, each with its name as written and its first occurrence.
#[derive(Clone, Default)]
pub(crate) struct Slots(Vec<(Name, Span)>);

impl Slots {
    pub(crate) fn add(&mut self, name: Name, span: Span) -> VariableId {
        self.0.push((name, span));
        self.0.len() - 1
    }

    pub(crate) fn name(&self, variable: VariableId) -> &Name {
        &self.0[variable].0
    }

    pub(crate) fn span(&self, variable: VariableId) -> Span {
        self.0[variable].1
    }

    pub(crate) fn into_names(self) -> Vec<Name> {
        self.0.into_iter().map(|(name, _)| name).collect()
    }

    /// `Exists(hidden, formula)`, with new variables, so that the old ones may still occur elsewhere.
    pub(crate) fn hide(&mut self, hidden: &Variables, mut formula: Formula) -> Formula {
        let mut locals = self.renew(&(hidden & &formula.free_variables()), &mut formula);
        if let Formula::Exists(inner, part) = formula {
            locals.extend(inner);
            formula = *part;
        }
        if locals.is_empty() { formula } else { Formula::Exists(locals, Box::new(formula)) }
    }

    /// Hides the free variables that are not `kept`.
    pub(crate) fn project(&mut self, kept: &Variables, formula: Formula) -> Formula {
        self.hide(&(&formula.free_variables() - kept), formula)
    }

    /// A copy that shares no local variable with the original.
    pub(crate) fn copy(&mut self, formula: &Formula) -> Formula {
        let mut locals = Variables::new();
        let mut copy = formula.clone();
        formula.walk(&mut |part| locals.extend(part.own_locals()));
        self.renew(&locals, &mut copy);
        copy
    }

    fn renew(&mut self, old: &Variables, formula: &mut Formula) -> Vec<VariableId> {
        let new: Vec<_> =
            old.iter().map(|&variable| self.add(self.name(variable).clone(), self.span(variable))).collect();
        let renaming: FxHashMap<_, _> = old.iter().copied().zip(new.iter().copied()).collect();
        rename(formula, &|variable| *variable = renaming.get(variable).copied().unwrap_or(*variable));
        new
    }
}

fn rename(formula: &mut Formula, change: &impl Fn(&mut VariableId)) {
    let term = |term: &mut Term| rename_term(term, change);
    let expression = |expression: &mut Expression| rename_expression(expression, change);
    match formula {
        Formula::Atom(atom) => atom.arguments.iter_mut().for_each(term),
        Formula::Exists(locals, _) => locals.iter_mut().for_each(change),
        Formula::Unify(left, right) | Formula::Differ(left, right) => [left, right].into_iter().for_each(term),
        Formula::Compare(left, _, right) => [left, right].into_iter().for_each(expression),
        Formula::Now(only) | Formula::HasType(only, _) => term(only),
        Formula::Undefined(only) => expression(only),
        Formula::Is(result, value) => {
            term(result);
            expression(value);
        }
        Formula::Aggregate(aggregate) => {
            aggregate.tuple.iter_mut().chain([&mut aggregate.result]).for_each(term);
            aggregate.locals.iter_mut().for_each(change);
        }
        Formula::During(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Sometime(..)
        | Formula::Throughout(..)
        | Formula::Since(..)
        | Formula::Until(..) => {}
    }
    formula.parts_mut().into_iter().for_each(|part| rename(part, change));
}

fn rename_term(term: &mut Term, change: &impl Fn(&mut VariableId)) {
    match term {
        Term::Variable(variable) => change(variable),
        Term::Compound(_, arguments) => arguments.iter_mut().for_each(|argument| rename_term(argument, change)),
        Term::Wildcard | Term::Constant(_) => {}
    }
}

fn rename_expression(expression: &mut Expression, change: &impl Fn(&mut VariableId)) {
    match expression {
        Expression::Term(term) => rename_term(term, change),
        Expression::Apply(_, operands) => operands.iter_mut().for_each(|operand| rename_expression(operand, change)),
    }
}
