//! Runs the grammar on one statement, and reads the words that it finds.

use super::scan::{MAX_NESTING, Text, too_deep};
use crate::lexical::unquote;
use crate::{Clock, Diagnostic, Name, Span};
use pest::Parser;
use std::cell::Cell;

#[derive(pest_derive::Parser)]
#[grammar = "parse/grammar.pest"]
struct Grammar;

pub(crate) type Pair<'t> = pest::iterators::Pair<'t, Rule>;
pub(crate) type Pairs<'t> = pest::iterators::Pairs<'t, Rule>;
pub(super) type Outcome<T> = Result<T, Diagnostic>;

/// One statement, whose brackets are known to be shallow enough for the grammar.
pub(crate) struct Reader<'t> {
    pub source: Text<'t>,
    pub start: usize,
    pub end: usize,
    pub clock: Option<Clock>,
    depth: Cell<usize>,
}

impl<'t> Reader<'t> {
    pub fn new(source: Text<'t>, start: usize, clock: Option<Clock>) -> Outcome<Self> {
        Ok(Self { source, start, end: source.statement_end(start, MAX_NESTING)?, clock, depth: Cell::new(0) })
    }

    pub fn parse(&self, rule: Rule) -> Outcome<Pairs<'t>> {
        Grammar::parse(rule, &self.source.text[self.start..self.end]).map_err(|error| self.explain(&error))
    }

    /// The whole statement.
    pub fn whole(&self) -> Span {
        self.source.span(self.start, self.end)
    }

    /// From the first word of `pair` to its last, without the space that the grammar skipped after that.
    pub fn span(&self, pair: &Pair<'t>) -> Span {
        let mut last = pair.clone();
        while let Some(inner) = last.clone().into_inner().next_back() {
            last = inner;
        }
        self.source.span(self.start + pair.as_span().start(), self.start + last.as_span().end())
    }

    pub fn text(&self, span: Span) -> &'t str {
        &self.source.text[span.start as usize..span.end as usize]
    }

    /// Gives an error the place of `pair`.
    pub fn place<T>(&self, pair: &Pair<'t>, outcome: Outcome<T>) -> Outcome<T> {
        outcome.map_err(|error| Diagnostic { span: Some(self.span(pair)), ..error })
    }

    pub fn name(&self, word: &Pair<'t>) -> Outcome<Name> {
        self.place(word, unquote(word.as_str()).map(Name::from))
    }

    /// Runs `read` one level further in.
    pub fn nested<T>(&self, span: Span, read: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        if self.depth.get() == MAX_NESTING {
            return Err(too_deep(span));
        }
        self.depth.set(self.depth.get() + 1);
        let outcome = read();
        self.depth.set(self.depth.get() - 1);
        outcome
    }
}

/// The children of `pair` that match `rule`.
pub(super) fn children<'t>(pair: &Pair<'t>, rule: Rule) -> impl Iterator<Item = Pair<'t>> + use<'t> {
    pair.clone().into_inner().filter(move |child| child.as_rule() == rule)
}

pub(super) fn child<'t>(pair: &Pair<'t>, rule: Rule) -> Option<Pair<'t>> {
    children(pair, rule).next()
}

/// The child at a position that the grammar always fills.
pub(super) fn nth<'t>(pair: &Pair<'t>, position: usize) -> Pair<'t> {
    pair.clone().into_inner().nth(position).expect("the grammar requires this part")
}
