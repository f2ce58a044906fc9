//! Facts, directives and whole programs.

use super::term::quoted_unless;
use super::{Layer, display_term, functor, predicate_name, write_arguments};
use crate::{Column, Fact, GroundNode, Input, Program, TimeColumns, Timeline, Times};
use smallvec::{SmallVec, smallvec};
use std::fmt::{Display, Formatter, Result};

impl Display for Times {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match (self.lo, self.hi) {
            (Some(lo), Some(hi)) if lo == hi => write!(out, "{lo}"),
            (Some(lo), Some(hi)) => write!(out, "[{lo},{hi}]"),
            (Some(lo), None) => write!(out, "[{lo},inf]"),
            (None, Some(hi)) => write!(out, "[-inf,{hi}]"),
            (None, None) => out.write_str("[-inf,inf]"),
        }?;
        self.every.iter().try_for_each(|period| write!(out, " every {period}"))
    }
}

impl Display for Fact {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        predicate_name(&self.predicate.name).fmt(out)?;
        if !self.arguments.is_empty() {
            let terms = Postfix::new(&self.arguments, self.predicate.arity);
            write!(out, "({})", display_term(self.arguments.len(), |term| terms.layer(term)))?;
        }
        write!(out, " @ {}.", self.times)
    }
}

/// Terms in postfix order, each known by the position of its last node. The position past the end stands for them all.
struct Postfix<'f> {
    nodes: &'f [GroundNode],
    starts: Vec<usize>,
    count: usize,
}

impl<'f> Postfix<'f> {
    fn new(nodes: &'f [GroundNode], count: usize) -> Self {
        let mut starts: Vec<usize> = Vec::with_capacity(nodes.len());
        for (position, node) in nodes.iter().enumerate() {
            let arity = if let GroundNode::Apply(_, arity) = node { *arity } else { 0 };
            starts.push((0..arity).fold(position, |start, _| starts[start - 1]));
        }
        Self { nodes, starts, count }
    }

    fn layer(&self, term: usize) -> Layer<'f, usize> {
        match self.nodes.get(term) {
            Some(GroundNode::Number(number)) => Layer::Number(number.clone()),
            Some(GroundNode::Symbol(name)) => Layer::Symbol(name),
            Some(GroundNode::Apply(name, arity)) => Layer::applying(name, self.before(term, *arity as usize)),
            None => Layer::Sequence(self.before(term, self.count)),
        }
    }

    /// The `count` terms that end before `end`.
    fn before(&self, mut end: usize, count: usize) -> SmallVec<[usize; 4]> {
        let mut terms = smallvec![0; count];
        for term in terms.iter_mut().rev() {
            *term = end - 1;
            end = self.starts[*term];
        }
        terms
    }
}

impl Display for Column {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Named(name) => functor(name).fmt(out),
            Self::Position(position) => position.fmt(out),
        }
    }
}

impl Display for Input {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "#input {}", predicate_name(&self.name))?;
        write_arguments(out, &self.columns)?;
        match &self.time {
            TimeColumns::Always => {}
            TimeColumns::Instant(column) => write!(out, " @ {column}")?,
            TimeColumns::Interval(first, last) => write!(out, " @ [{first}, {last}]")?,
        }
        write!(out, " from {}", quoted_unless(false, &self.path))?;
        for (position, option) in self.options.iter().enumerate() {
            write!(out, "{} {} = {}", if position == 0 { " with" } else { "," }, option.key, functor(&option.value))?;
        }
        out.write_str(".")
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if self.timeline == Timeline::Integers {
            writeln!(out, "#timeline integers.")?;
        }
        self.clock.iter().try_for_each(|clock| writeln!(out, "{clock}"))?;
        self.inputs.iter().try_for_each(|input| writeln!(out, "{input}"))?;
        self.shows.iter().try_for_each(|(predicate, _)| writeln!(out, "#show {predicate}."))?;
        self.properties.iter().try_for_each(|property| writeln!(out, "{property}"))?;
        self.facts.iter().try_for_each(|fact| writeln!(out, "{fact}"))?;
        self.clauses.iter().try_for_each(|clause| writeln!(out, "{clause}"))?;
        self.goals.iter().try_for_each(|goal| writeln!(out, "?- {goal}."))
    }
}
