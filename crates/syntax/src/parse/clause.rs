//! Reads operator trees as heads, and statements as clauses and facts.

use super::node::{Arrow, Infix, Kind, Node, Prefix};
use super::reader::{Outcome, Pair, Reader, Rule, child, children, nth};
use super::term::flatten;
use super::time;
use crate::excerpt::excerpt;
use crate::{Asserted, Clause, Diagnostic, Fact, Head, HeadKind, Operator, Range, Span, Times};

impl<'t> Reader<'t> {
    pub(super) fn clause(&self, clause: &Pair<'t>) -> Outcome<Clause> {
        let tree = self.tree(nth(clause, 0))?;
        let is_permanent = matches!(tree.kind, Kind::Infix(_, Infix::Arrow(Arrow::Permanent), ..));
        let head = self.head(tree)?;
        let asserted = match child(clause, Rule::times) {
            Some(times) if matches!(head.kind, HeadKind::Atom(_)) => Asserted::At(self.times(&times)?),
            Some(times) => {
                return Err(Diagnostic::at(self.span(&times), "`@` can follow only a single atom")
                    .help("write `p(a) @ 5.`; in a rule, `now(T)` gives the instant"));
            }
            None if is_permanent => Asserted::Permanently,
            None => Asserted::Initially,
        };
        Ok(Clause { head, asserted, span: self.whole() })
    }

    fn times(&self, times: &Pair<'t>) -> Outcome<Times> {
        let when = nth(times, 1);
        let (lo, hi) = match when.as_rule() {
            Rule::range => (nth(&when, 1).as_str(), Some(nth(&when, 3).as_str())),
            _ => (when.as_str(), None),
        };
        let period = child(times, Rule::every).and_then(|_| children(times, Rule::quantity).last());
        self.place(times, time::times(lo, hi, period.map(|period| period.as_str()), self.clock))
    }

    fn head(&self, node: Node) -> Outcome<Head> {
        let Node { kind, span, .. } = node.ungrouped();
        let kind = match kind {
            Kind::Call { name, is_quoted, arguments } => HeadKind::Atom(self.atom(name, is_quoted, arguments, span)?),
            Kind::And(parts) => HeadKind::And(parts.into_iter().map(|part| self.head(part)).collect::<Outcome<_>>()?),
            Kind::Prefix(Prefix::Temporal(operator), operand) => {
                self.refuse_ambiguous_head(span, &operand)?;
                self.refuse_operator_as_name(span, &operand)?;
                HeadKind::Temporal(definite_if_exact(operator), Box::new(self.head(*operand)?))
            }
            Kind::Infix(left, Infix::Arrow(arrow), place, right) => {
                let (head, body) = if arrow == Arrow::Right { (right, left) } else { (left, right) };
                let head = self.head(*head).map_err(|error| self.arrow_for_comparison(place).unwrap_or(error))?;
                HeadKind::If(Box::new(head), self.body(*body)?)
            }
            other => return Err(self.not_a_head(&other, span)),
        };
        Ok(Head { kind, span })
    }

    fn refuse_ambiguous_head(&self, span: Span, operand: &Node) -> Outcome<()> {
        match (self.word_like_a_call(span), &operand.kind) {
            (Some(word @ ("next" | "prev")), Kind::Group(inner)) if matches!(inner.kind, Kind::And(_)) => {
                let parts = excerpt(self.text(inner.span));
                Err(Diagnostic::at(span, format!("`{word}({parts})` is ambiguous")).help(format!(
                    "write `'{word}'({parts})` for a predicate of that name, or `{word} ({parts})` for the operator"
                )))
            }
            _ => Ok(()),
        }
    }

    fn not_a_head(&self, kind: &Kind, span: Span) -> Diagnostic {
        let (what, remedy) = match kind {
            Kind::Or(_) => ("a disjunction", "a head says what holds; `;` belongs in a body"),
            Kind::Prefix(Prefix::Not, _) => ("a negation", "whatever no clause asserts is false already"),
            Kind::Prefix(..) => ("`exists`", "name the value with a constant or a compound"),
            Kind::Infix(_, Infix::Since(_) | Infix::Until(_), ..) => {
                ("`since` or `until`", "carry the atom on with a rule, as in `next a :- a, not next b`")
            }
            Kind::Infix(_, Infix::Arithmetic(_), ..) => return self.not_a_formula(span),
            Kind::Infix(..) | Kind::Typed(..) => {
                ("a comparison or a test", "move it to the body of a rule; a goal starts with `?-`")
            }
            _ => return self.not_a_formula(span),
        };
        Diagnostic::at(span, format!("{what} cannot be asserted by a head or a fact")).help(remedy)
    }
}

/// A range of one instant leaves nothing unknown.
fn definite_if_exact(operator: Operator) -> Operator {
    match operator {
        Operator::Eventually(Range { lo, hi }) if hi == Some(lo) => Operator::Next(lo),
        Operator::Once(Range { lo, hi }) if hi == Some(lo) => Operator::Prev(lo),
        other => other,
    }
}

/// The clause as a fact, if it asserts one variable-free atom at known times.
pub(super) fn as_fact(clause: &Clause) -> Option<Fact> {
    let mut head = &clause.head;
    let mut operators = Vec::new();
    while let HeadKind::Temporal(operator, inner) = &head.kind {
        operators.push(*operator);
        head = inner;
    }
    let HeadKind::Atom(atom) = &head.kind else { return None };
    let times = match clause.asserted {
        Asserted::At(times) => times,
        _ => time::asserted_times(&operators)?,
    };
    let mut nodes = Vec::new();
    atom.arguments.iter().try_for_each(|argument| flatten(argument, &mut nodes))?;
    Some(Fact { predicate: atom.signature(), arguments: nodes.into(), times, span: clause.span })
}
