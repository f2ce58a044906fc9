//! Which terms have a type.

use crate::term::{Shape, Term, Terms};
use std::ops::RangeBounds;
use templog_syntax::{NIL, Number, Type};

impl Terms {
    /// Whether a ground term is in `wanted`. A type variable stands for `any`.
    pub fn has_type(&self, term: Term, wanted: &Type) -> bool {
        match (wanted, self.shape(term)) {
            (Type::Any | Type::Variable(_), _) => true,
            (Type::Int(..), Shape::Number(Number::Float(_))) => false,
            (Type::Int(lo, hi) | Type::Real(lo, hi), Shape::Number(number)) => {
                (lo.as_ref(), hi.as_ref()).contains(number)
            }
            (Type::None | Type::Int(..) | Type::Real(..), _) => false,
            (Type::And(parts), _) => parts.iter().all(|part| self.has_type(term, part)),
            (Type::Or(parts), _) => parts.iter().any(|part| self.has_type(term, part)),
            (Type::Not(part), _) => !self.has_type(term, part),
            (Type::List(items), _) => self.is_list_of(term, items),
        }
    }

    fn is_list_of(&self, mut list: Term, items: &Type) -> bool {
        while let Some((_, rest)) = self.as_cons(list).filter(|&(item, _)| self.has_type(item, items)) {
            list = rest;
        }
        matches!(self.shape(list), Shape::Apply(name, parts) if **name == *NIL && parts.is_empty())
    }
}
