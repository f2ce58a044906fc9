//! The terms of rules as text.

use crate::{Term, VariableId};
use std::fmt::Display;
use templog_model::{Value, Values};
use templog_syntax::{Layer, Name, display_term};

#[derive(Clone, Copy)]
enum Part<'a> {
    Written(&'a Term),
    Ground(Value),
}

impl Term {
    /// The term as a program writes it. A variable appears by its name, unless `value_of` gives its value.
    pub fn display<'a>(
        &'a self,
        names: &'a [Name],
        value_of: impl Fn(VariableId) -> Option<Value>,
        values: &'a Values,
    ) -> impl Display {
        display_term(Part::Written(self), move |part| {
            let value = match part {
                Part::Ground(value) | Part::Written(&Self::Constant(value)) => value,
                Part::Written(&Self::Variable(variable)) => match value_of(variable) {
                    Some(value) => value,
                    None => return Layer::Verbatim((*names[variable]).into()),
                },
                Part::Written(Self::Wildcard) => return Layer::Verbatim("_".into()),
                Part::Written(Self::Compound(function, arguments)) => {
                    return Layer::applying(values.name(*function), arguments.iter().map(Part::Written));
                }
            };
            values.layer(value, Part::Ground)
        })
    }
}
