//! Types and existence properties.

use super::{join, parenthesised_if, predicate_name, write_arguments};
use crate::{Number, Parameter, Property, PropertyKind, Type};
use std::fmt::{Display, Formatter, Result};
use std::ops::Bound::{self, Excluded, Included, Unbounded};

impl Display for Type {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let is_union = |part: &Self| matches!(part, Self::Or(_));
        let is_junction = |part: &Self| matches!(part, Self::Or(_) | Self::And(_));
        match self {
            Self::Any => out.write_str("any"),
            Self::None => out.write_str("none"),
            Self::And(parts) if parts.is_empty() => Self::Any.fmt(out),
            Self::Or(parts) if parts.is_empty() => Self::None.fmt(out),
            Self::Int(lo, hi) => write_numeric(out, "int", lo, hi),
            Self::Real(lo, hi) => write_numeric(out, "real", lo, hi),
            Self::List(item) => write!(out, "list({item})"),
            Self::Variable(name) => out.write_str(name),
            Self::And(parts) => join(out, parts.iter().map(|part| parenthesised_if(is_junction(part), part)), " & "),
            Self::Or(parts) => join(out, parts.iter().map(|part| parenthesised_if(is_union(part), part)), " | "),
            Self::Not(inner) => write!(out, "~{}", parenthesised_if(is_junction(inner), inner)),
        }
    }
}

fn write_numeric(out: &mut Formatter<'_>, name: &str, lo: &Bound<Number>, hi: &Bound<Number>) -> Result {
    match (lo, hi) {
        (Unbounded, Unbounded) => return out.write_str(name),
        (Unbounded, _) => write!(out, "{name}(-inf,")?,
        (Included(lo), _) => write!(out, "{name}[{lo},")?,
        (Excluded(lo), _) => write!(out, "{name}({lo},")?,
    }
    match hi {
        Unbounded => out.write_str("inf)"),
        Included(hi) => write!(out, "{hi}]"),
        Excluded(hi) => write!(out, "{hi})"),
    }
}

impl Display for Parameter {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::In(input) => write!(out, "in {input}"),
            Self::Out(subtypes) if subtypes.len() == 1 => write!(out, "out {}", subtypes[0]),
            Self::Out(subtypes) => {
                out.write_str("out {")?;
                join(out, subtypes, ", ")?;
                out.write_str("}")
            }
        }
    }
}

impl Display for Property {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let directive = match self.kind {
            PropertyKind::ExistsUnique => "exists_unique",
            PropertyKind::ExistsSometimes => "exists_sometimes",
            PropertyKind::Exists => "exists",
            PropertyKind::Complement(_) => "complement",
        };
        write!(out, "#{directive} {}", predicate_name(&self.name))?;
        write_arguments(out, &self.parameters)?;
        if let PropertyKind::Complement(other) = &self.kind {
            write!(out, " = {}", predicate_name(other))?;
        }
        out.write_str(".")
    }
}
