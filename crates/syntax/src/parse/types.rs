//! Reads types, and the existence properties declared with them.

use super::reader::{Outcome, Pair, Reader, Rule, child, children, nth};
use crate::{Diagnostic, Number, Parameter, Property, PropertyKind, Type, lexical};
use std::ops::Bound;

impl<'t> Reader<'t> {
    /// A `union`, an `intersection` or a `complement`.
    pub(super) fn type_of(&self, pair: Pair<'t>) -> Outcome<Type> {
        let (part, join): (Rule, fn(Vec<Type>) -> Type) = match pair.as_rule() {
            Rule::union => (Rule::intersection, Type::Or),
            Rule::intersection => (Rule::complement, Type::And),
            _ => return self.complement(&mut pair.into_inner()),
        };
        let mut parts = Vec::new();
        for operand in children(&pair, part) {
            parts.push(self.type_of(operand)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn complement(&self, run: &mut impl Iterator<Item = Pair<'t>>) -> Outcome<Type> {
        let first = run.find(|part| part.as_rule() != Rule::open).expect("the grammar ends a type with an operand");
        self.nested(self.span(&first), || match first.as_rule() {
            Rule::tilde => Ok(Type::Not(Box::new(self.complement(run)?))),
            Rule::list_type => Ok(Type::List(Box::new(self.type_of(nth(&first, 2))?))),
            Rule::numeric_type => self.numeric_type(&first),
            Rule::variable => Ok(Type::Variable(first.as_str().into())),
            Rule::plain_type => Ok(if first.as_str() == "any" { Type::Any } else { Type::None }),
            _ => self.type_of(first.clone()),
        })
    }

    fn numeric_type(&self, pair: &Pair<'t>) -> Outcome<Type> {
        let (lo, hi) = match child(pair, Rule::limit) {
            Some(lo) => (self.bound(&lo, &nth(pair, 1))?, self.bound(&nth(pair, 4), &nth(pair, 5))?),
            None => (Bound::Unbounded, Bound::Unbounded),
        };
        Ok(if pair.as_str().starts_with("int") { Type::Int(lo, hi) } else { Type::Real(lo, hi) })
    }

    fn bound(&self, limit: &Pair<'t>, bracket: &Pair<'t>) -> Outcome<Bound<Number>> {
        let text = limit.as_str();
        if text.ends_with("inf") || text.ends_with('∞') {
            if text.starts_with('-') != matches!(bracket.as_str(), "(" | "[") {
                return Err(Diagnostic::at(self.span(limit), format!("`{text}` cannot be this end of a range"))
                    .help("the lower end may be `-inf`, and the upper end `inf`"));
            }
            return Ok(Bound::Unbounded);
        }
        let number = self.place(limit, lexical::number(text))?;
        Ok(if matches!(bracket.as_str(), "[" | "]") { Bound::Included(number) } else { Bound::Excluded(number) })
    }

    pub(super) fn property(&self, property: &Pair<'t>) -> Outcome<Property> {
        let kind = match nth(property, 0).as_str() {
            "#exists_unique" => PropertyKind::ExistsUnique,
            "#exists_sometimes" => PropertyKind::ExistsSometimes,
            "#exists" => PropertyKind::Exists,
            _ => PropertyKind::Complement(self.name(&nth(property, 3))?),
        };
        let declaration = nth(property, 1);
        let parameters = children(&declaration, Rule::parameter).map(|pair| self.parameter(&pair));
        let parameters = parameters.collect::<Outcome<_>>()?;
        Ok(Property { kind, name: self.name(&nth(&declaration, 0))?, parameters, span: self.whole() })
    }

    fn parameter(&self, parameter: &Pair<'t>) -> Outcome<Parameter> {
        if nth(parameter, 0).as_rule() == Rule::in_word {
            return self.type_of(nth(parameter, 1)).map(Parameter::In);
        }
        children(parameter, Rule::union).map(|pair| self.type_of(pair)).collect::<Outcome<_>>().map(Parameter::Out)
    }
}
