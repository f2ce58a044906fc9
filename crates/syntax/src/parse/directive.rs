//! Reads `#input`, `#show`, `#clock` and `#timeline`.

use super::reader::{Outcome, Pair, Reader, Rule, child, children, nth};
use super::time;
use crate::excerpt::excerpt;
use crate::{Clock, Column, Diagnostic, Input, InputOption, Signature, TimeColumns, Timeline};

impl<'t> Reader<'t> {
    pub(super) fn input(&self, input: &Pair<'t>) -> Outcome<Input> {
        let columns_in = |rule| -> Outcome<Vec<Column>> {
            children(input, rule).flat_map(|list| children(&list, Rule::column)).map(|c| self.column(&c)).collect()
        };
        let mut times = columns_in(Rule::time_columns)?.into_iter();
        let time = match (times.next(), times.next()) {
            (Some(first), Some(last)) => TimeColumns::Interval(first, last),
            (Some(only), None) => TimeColumns::Instant(only),
            _ => TimeColumns::Always,
        };
        let path = children(input, Rule::quoted).last().expect("the grammar requires a path");
        Ok(Input {
            name: self.name(&nth(input, 1))?,
            columns: columns_in(Rule::columns)?,
            time,
            path: self.name(&path)?.to_string(),
            options: children(input, Rule::option).map(|option| self.option(&option)).collect::<Outcome<_>>()?,
            span: self.whole(),
        })
    }

    fn column(&self, column: &Pair<'t>) -> Outcome<Column> {
        let word = nth(column, 0);
        if word.as_rule() != Rule::number {
            return self.name(&word).map(Column::Named);
        }
        word.as_str().parse().ok().filter(|position| *position > 0).map(Column::Position).ok_or_else(|| {
            Diagnostic::at(self.span(&word), format!("`{}` is not the position of a column", excerpt(word.as_str())))
                .help("columns count from 1; a header that is a number goes in quotes")
        })
    }

    fn option(&self, option: &Pair<'t>) -> Outcome<InputOption> {
        let key = self.name(&nth(option, 0))?;
        let value = self.name(&nth(option, 2))?.to_string();
        Ok(InputOption { key, value, span: self.span(option) })
    }

    pub(super) fn signature(&self, signature: &Pair<'t>) -> Outcome<Signature> {
        let arity = nth(signature, 2).as_str().parse().map_err(|_| {
            Diagnostic::at(self.span(signature), "no predicate has that many arguments")
                .help("the number after `/` counts the arguments")
        })?;
        Ok(Signature { name: self.name(&nth(signature, 0))?, arity })
    }

    pub(super) fn clock_directive(&self, directive: &Pair<'t>) -> Outcome<Clock> {
        let origin = child(directive, Rule::from).map(|_| nth(directive, 3).as_str());
        self.place(directive, time::clock(nth(directive, 1).as_str(), origin))
    }
}

pub(super) fn timeline(directive: &Pair<'_>) -> Timeline {
    if nth(directive, 1).as_str() == "integers" { Timeline::Integers } else { Timeline::Naturals }
}
