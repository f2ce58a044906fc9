//! Terms and bodies, from the syntax tree to the core, form for form.

use crate::compose::{TRUE, all, any, sometime};
use crate::names::{Predicates, Slots};
use crate::{Aggregate, Atom, Expression, Formula, Term, VariableId};
use rustc_hash::FxHashMap;
use templog_model::{Value, Values};
use templog_syntax::{self as syntax, Body, BodyKind, CONS, Diagnostic, MAX_INSTANT, NIL, Name, Operator, Range, Span};
use templog_time::{INFINITY, Interval};

/// Passes recurse on terms with variables, in which each item of a list is one level.
const MAX_PATTERN_DEPTH: usize = 1000;

/// What `_` may be in some position.
#[derive(Clone, Copy)]
pub(crate) enum Wildcards {
    /// It is matched against a value.
    Match,
    /// It is a variable of its own, as in a head.
    Fresh,
    /// It would need a value, which nothing can give it.
    Refused,
}

/// Translates the parts of one clause or goal, whose scopes are resolved.
pub(crate) struct Translator<'a> {
    pub(crate) predicates: &'a mut Predicates,
    pub(crate) slots: Slots,
    pub(crate) timeline: Interval,
    pub(crate) span: Span,
    values: &'a Values,
    ids: FxHashMap<Name, VariableId>,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(predicates: &'a mut Predicates, values: &'a Values, timeline: Interval, span: Span) -> Self {
        Self { predicates, values, timeline, span, slots: Slots::default(), ids: FxHashMap::default() }
    }

    pub(crate) fn variable(&mut self, name: &Name, span: Span) -> VariableId {
        *self.ids.entry(name.clone()).or_insert_with(|| self.slots.add(syntax::written_name(name).into(), span))
    }

    pub(crate) fn atom(&mut self, atom: &syntax::Atom, wildcards: Wildcards) -> Result<Atom, Diagnostic> {
        Ok(Atom {
            predicate: self.predicates.id(&atom.signature()),
            arguments: self.terms(&atom.arguments, wildcards)?,
        })
    }

    /// `reach` is the sum of the distances that the operators around `body` span.
    pub(crate) fn body(&mut self, body: &Body, reach: i64) -> Result<Formula, Diagnostic> {
        use Wildcards::{Match, Refused};
        Ok(match &body.kind {
            BodyKind::True => TRUE,
            BodyKind::False => any([]),
            BodyKind::Atom(atom) => Formula::Atom(self.atom(atom, Match)?),
            BodyKind::And(parts) => all(self.bodies(parts, reach)?),
            BodyKind::Or(parts) => any(self.bodies(parts, reach)?),
            BodyKind::Not(part) => Formula::Not(Box::new(self.body(part, reach)?)),
            BodyKind::Exists(locals, part) => {
                let part = self.body(part, reach)?;
                Formula::Exists(self.locals(locals), Box::new(part))
            }
            BodyKind::Temporal(operator, part) => {
                let offsets = offsets(*operator);
                let part = self.body(part, extend_reach(reach, offsets, body.span)?)?;
                match operator {
                    Operator::Always(_) | Operator::Historically(_) | Operator::Forever => {
                        Formula::Throughout(offsets, Box::new(part))
                    }
                    Operator::Next(_)
                    | Operator::Prev(_)
                    | Operator::Eventually(_)
                    | Operator::Once(_)
                    | Operator::Sometime => sometime(offsets, part, self.timeline),
                }
            }
            BodyKind::Since(left, range, right) | BodyKind::Until(left, range, right) => {
                let reach = extend_reach(reach, distances(*range), body.span)?;
                let build = if matches!(body.kind, BodyKind::Since(..)) { Formula::Since } else { Formula::Until };
                build(Box::new(self.body(left, reach)?), distances(*range), Box::new(self.body(right, reach)?))
            }
            BodyKind::Unify(left, right) => unify(self.term(left, Match)?, self.term(right, Match)?),
            BodyKind::Differ(left, right) => Formula::Differ(self.term(left, Refused)?, self.term(right, Refused)?),
            BodyKind::Is(result, value) => Formula::Is(self.term(result, Match)?, self.expression(value)?),
            BodyKind::Compare(left, comparison, right) => {
                Formula::Compare(self.expression(left)?, *comparison, self.expression(right)?)
            }
            BodyKind::Now(term) => Formula::Now(self.term(term, Match)?),
            BodyKind::HasType(term, wanted) => Formula::HasType(self.term(term, Refused)?, wanted.clone()),
            BodyKind::Aggregate(aggregate) => Formula::Aggregate(Box::new(Aggregate {
                result: self.term(&aggregate.result, Match)?,
                function: aggregate.function,
                tuple: self.terms(&aggregate.tuple, Refused)?,
                body: self.body(&aggregate.body, reach)?,
                locals: self.locals(&aggregate.locals),
            })),
        })
    }

    fn bodies(&mut self, bodies: &[Body], reach: i64) -> Result<Vec<Formula>, Diagnostic> {
        bodies.iter().map(|body| self.body(body, reach)).collect()
    }

    fn locals(&mut self, locals: &[syntax::Variable]) -> Vec<VariableId> {
        locals.iter().map(|local| self.variable(&local.name, local.span)).collect()
    }

    fn expression(&mut self, expression: &syntax::Expression) -> Result<Expression, Diagnostic> {
        Ok(match expression {
            syntax::Expression::Term(term) => Expression::Term(self.term(term, Wildcards::Refused)?),
            syntax::Expression::Apply(operation, operands) => {
                let operands = operands.iter().map(|operand| self.expression(operand));
                Expression::Apply(*operation, operands.collect::<Result<_, _>>()?)
            }
        })
    }

    fn terms(&mut self, terms: &[syntax::Term], wildcards: Wildcards) -> Result<Vec<Term>, Diagnostic> {
        terms.iter().map(|term| self.term(term, wildcards)).collect()
    }

    fn term(&mut self, term: &syntax::Term, wildcards: Wildcards) -> Result<Term, Diagnostic> {
        Ok(self.term_and_depth(term, wildcards)?.0)
    }

    fn term_and_depth(&mut self, term: &syntax::Term, wildcards: Wildcards) -> Result<(Term, usize), Diagnostic> {
        let leaf = match (term, wildcards) {
            (syntax::Term::Variable(variable), _) => Term::Variable(self.variable(&variable.name, variable.span)),
            (syntax::Term::Wildcard(_), Wildcards::Match) => Term::Wildcard,
            (syntax::Term::Wildcard(span), Wildcards::Fresh) => Term::Variable(self.slots.add("_".into(), *span)),
            (syntax::Term::Wildcard(span), Wildcards::Refused) => {
                return Err(Diagnostic::at(*span, "`_` never has a value, and one is needed here")
                    .help("use a named variable that an atom binds; to rule out a shape, write `not X = f(_)`"));
            }
            (syntax::Term::Number(number), _) => Term::Constant(self.values.number(number.clone())),
            (syntax::Term::Symbol(name), _) => Term::Constant(self.values.symbol(name)),
            (syntax::Term::Compound(name, arguments), _) => {
                let arguments = self.arguments(arguments, wildcards)?;
                return self.compound(self.values.symbol(name), arguments);
            }
            (syntax::Term::List(items, tail), _) => {
                let items = self.arguments(items, wildcards)?;
                let end =
                    self.term_and_depth(tail.as_deref().unwrap_or(&syntax::Term::Symbol(NIL.into())), wildcards)?;
                let cons = self.values.symbol(CONS);
                return items.into_iter().try_rfold(end, |rest, item| self.compound(cons, vec![item, rest]));
            }
        };
        Ok((leaf, 0))
    }

    fn arguments(&mut self, terms: &[syntax::Term], wildcards: Wildcards) -> Result<Vec<(Term, usize)>, Diagnostic> {
        terms.iter().map(|term| self.term_and_depth(term, wildcards)).collect()
    }

    fn compound(&self, function: Value, arguments: Vec<(Term, usize)>) -> Result<(Term, usize), Diagnostic> {
        let constant = |(term, _): &(Term, usize)| if let Term::Constant(value) = term { Some(*value) } else { None };
        if let Some(constants) = arguments.iter().map(constant).collect::<Option<Vec<_>>>() {
            return Ok((Term::Constant(self.values.compound(function, &constants)), 0));
        }
        let depth = 1 + arguments.iter().map(|(_, depth)| *depth).max().unwrap_or(0);
        if depth > MAX_PATTERN_DEPTH {
            let message = format!("a variable stands more than {MAX_PATTERN_DEPTH} levels or items deep in a term");
            return Err(Diagnostic::at(self.span, message).help("build the term in parts, joined by `=`"));
        }
        Ok((Term::Compound(function, arguments.into_iter().map(|(term, _)| term).collect()), depth))
    }
}

/// `f(X, a) = f(b, Y)` is `X = b, a = Y`, of which each can bind its own way round.
fn unify(left: Term, right: Term) -> Formula {
    match (left, right) {
        (Term::Wildcard, Term::Wildcard) => TRUE,
        (Term::Compound(f, xs), Term::Compound(g, ys)) if f == g && xs.len() == ys.len() => {
            all(std::iter::zip(xs, ys).map(|(x, y)| unify(x, y)))
        }
        (left, right) => Formula::Unify(left, right),
    }
}

fn distances(range: Range) -> Interval {
    Interval::new(range.lo, range.hi.unwrap_or(INFINITY))
}

/// The instants that an operator speaks of, counted from its own.
pub(crate) fn offsets(operator: Operator) -> Interval {
    match operator {
        Operator::Next(steps) => Interval::point(steps),
        Operator::Prev(steps) => Interval::point(-steps),
        Operator::Eventually(range) | Operator::Always(range) => distances(range),
        Operator::Once(range) | Operator::Historically(range) => distances(range).mirror(),
        Operator::Sometime | Operator::Forever => Interval::ALL,
    }
}

/// Adds the farthest finite offset to `reach`. While that fits an instant, no engine's sum of the two overflows.
pub(crate) fn extend_reach(reach: i64, offsets: Interval, span: Span) -> Result<i64, Diagnostic> {
    let farthest = [offsets.lo.abs(), offsets.hi.abs()].into_iter().filter(|&end| end != INFINITY).max();
    Some(reach.saturating_add(farthest.unwrap_or(0))).filter(|&sum| sum <= MAX_INSTANT).ok_or_else(|| {
        Diagnostic::at(span, format!("the nested operators here span more than {MAX_INSTANT} instants"))
            .help("use shorter distances, or `inf` for a range that has no end")
    })
}
