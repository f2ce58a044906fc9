//! Terms: fresh variables, substitution, and taking equations apart.

use rustc_hash::FxHashMap;
use templog_syntax::{CONS, NIL, Name, Span, Term, Variable, written_name};

/// What to put in place of each variable.
pub(crate) type Substitution = FxHashMap<Name, Term>;

/// The deepest term that substitution may build. Functions here recurse on terms, and results must parse again.
pub(crate) const MAX_DEPTH: usize = 48;

/// The largest term that substitution may build, which keeps repeated doubling in check.
const MAX_SIZE: usize = 4096;

/// A source of new variable names. Their leading 0 sets them apart from those that resolving scopes gives.
#[derive(Debug, Default)]
pub(crate) struct Fresh(usize);

impl Fresh {
    /// A new name with the same written name as `like`.
    pub fn name(&mut self, like: &str) -> Name {
        self.0 += 1;
        format!("{}'0{}", written_name(like), self.0).into()
    }
}

pub(crate) fn binder(name: &Name) -> Variable {
    Variable { name: name.clone(), annotation: None, span: Span::default() }
}

pub(crate) fn variable(name: &Name) -> Term {
    Term::Variable(binder(name))
}

pub(crate) fn as_variable(term: &Term) -> Option<&Name> {
    if let Term::Variable(variable) = term { Some(&variable.name) } else { None }
}

/// `[items | tail]`, with a tail that is itself a list merged in.
pub(crate) fn list(mut items: Vec<Term>, tail: Option<Term>) -> Term {
    match tail {
        tail if items.is_empty() => tail.unwrap_or_else(|| Term::Symbol(NIL.into())),
        Some(Term::Symbol(name)) if &*name == NIL => Term::List(items, None),
        Some(Term::List(more, tail)) => {
            items.extend(more);
            Term::List(items, tail)
        }
        tail => Term::List(items, tail.map(Box::new)),
    }
}

/// `'[|]'(H, T)` in the form `[H | T]`, which is the same term.
pub(crate) fn spelt_as_list(term: &Term) -> Option<Term> {
    let Term::Compound(name, arguments) = term else { return None };
    let [head, tail] = arguments.as_slice() else { return None };
    (&**name == CONS).then(|| list(vec![head.clone()], Some(tail.clone())))
}

fn arguments(term: &Term) -> impl Iterator<Item = &Term> {
    let (items, tail): (&[Term], _) = match term {
        Term::Compound(_, arguments) => (arguments, None),
        Term::List(items, tail) => (items, tail.as_deref()),
        _ => (&[], None),
    };
    items.iter().chain(tail)
}

/// Whether `test` holds of the term or of one within it.
pub(crate) fn any_subterm(term: &Term, test: &impl Fn(&Term) -> bool) -> bool {
    test(term) || arguments(term).any(|argument| any_subterm(argument, test))
}

pub(crate) fn mentions(term: &Term, wanted: &impl Fn(&Name) -> bool) -> bool {
    any_subterm(term, &|term| as_variable(term).is_some_and(wanted))
}

pub(crate) fn has_wildcard(term: &Term) -> bool {
    any_subterm(term, &|term| matches!(term, Term::Wildcard(_)))
}

pub(crate) fn is_ground(term: &Term) -> bool {
    !any_subterm(term, &|term| matches!(term, Term::Variable(_) | Term::Wildcard(_)))
}

/// Whether `term` would stay small and shallow enough with `value` in place of the variable.
pub(crate) fn has_room(term: &Term, name: &Name, value: &Term) -> bool {
    /// The size and depth of a term in which the variable has the size and depth `each`.
    fn measure(term: &Term, name: &Name, each: (usize, usize)) -> (usize, usize) {
        if as_variable(term) == Some(name) {
            return each;
        }
        let parts = arguments(term).map(|argument| measure(argument, name, each));
        parts.fold((1, 1), |(size, depth), part| (size + part.0, depth.max(part.1 + 1)))
    }
    if arguments(value).next().is_none() || !mentions(term, &|inner| inner == name) {
        return true;
    }
    let (size, depth) = measure(term, name, measure(value, name, (1, 1)));
    size <= MAX_SIZE && depth <= MAX_DEPTH
}

/// Replaces each variable and `_` for which `replace` gives a term.
pub(crate) fn replace_leaves(term: &mut Term, replace: &mut impl FnMut(&Term) -> Option<Term>) {
    match term {
        Term::Variable(_) | Term::Wildcard(_) => {
            if let Some(replacement) = replace(term) {
                *term = replacement;
            }
        }
        Term::Number(_) | Term::Symbol(_) => {}
        Term::Compound(_, arguments) => arguments.iter_mut().for_each(|each| replace_leaves(each, replace)),
        Term::List(items, tail) => {
            items.iter_mut().chain(tail.as_deref_mut()).for_each(|each| replace_leaves(each, replace));
            *term = list(std::mem::take(items), tail.take().map(|tail| *tail));
        }
    }
}

pub(crate) fn substitute_term(term: &mut Term, substitution: &Substitution) {
    replace_leaves(term, &mut |leaf| substitution.get(as_variable(leaf)?).cloned());
}

/// Equations `variable = term` that together say `left = right`; `None` if no values make the two equal.
pub(crate) fn decompose(left: &Term, right: &Term) -> Option<Vec<(Name, Term)>> {
    let mut equations = Vec::new();
    decompose_into(left, right, &mut equations).then_some(equations)
}

fn decompose_into(left: &Term, right: &Term, equations: &mut Vec<(Name, Term)>) -> bool {
    let left_list = spelt_as_list(left);
    let right_list = spelt_as_list(right);
    let (left, right) = (left_list.as_ref().unwrap_or(left), right_list.as_ref().unwrap_or(right));
    match (left, right) {
        (Term::Wildcard(_), _) | (_, Term::Wildcard(_)) => true,
        (Term::Variable(a), Term::Variable(b)) if a.name == b.name => true,
        (Term::Variable(Variable { name, .. }), term) | (term, Term::Variable(Variable { name, .. })) => {
            equations.push((name.clone(), term.clone()));
            !mentions(term, &|inner| inner == name)
        }
        (Term::Compound(f, a), Term::Compound(g, b)) => {
            f == g && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| decompose_into(a, b, equations))
        }
        (Term::List(a, a_tail), Term::List(b, b_tail)) => {
            let shared = a.len().min(b.len());
            let rest =
                |items: &[Term], tail: &Option<Box<Term>>| list(items[shared..].to_vec(), tail.as_deref().cloned());
            a.iter().zip(b).all(|(a, b)| decompose_into(a, b, equations))
                && decompose_into(&rest(a, a_tail), &rest(b, b_tail), equations)
        }
        _ => left == right,
    }
}
