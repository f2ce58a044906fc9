//! Facts, directives and whole programs.

use super::term::quoted_unless;
use super::{functor, predicate_name, symbol, write_arguments};
use crate::{CONS, Column, Fact, GroundNode, Input, NIL, Program, TimeColumns, Timeline, Times};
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
            Postfix::new(&self.arguments).write(out, self.predicate.arity)?;
        }
        write!(out, " @ {}.", self.times)
    }
}

/// Terms in postfix order, each known by the position of its last node.
struct Postfix<'f> {
    nodes: &'f [GroundNode],
    starts: Vec<usize>,
}

/// What is left to write.
enum Step {
    Text(&'static str),
    Term(usize),
    /// What follows an item of a list.
    Tail(usize),
}

impl<'f> Postfix<'f> {
    fn new(nodes: &'f [GroundNode]) -> Self {
        let mut starts: Vec<usize> = Vec::with_capacity(nodes.len());
        for (position, node) in nodes.iter().enumerate() {
            let arity = if let GroundNode::Apply(_, arity) = node { *arity } else { 0 };
            starts.push((0..arity).fold(position, |start, _| starts[start - 1]));
        }
        Self { nodes, starts }
    }

    /// Plans the parenthesised `arity` terms that end before `end`.
    fn plan_arguments(&self, steps: &mut Vec<Step>, mut end: usize, arity: usize) {
        steps.push(Step::Text(")"));
        for left in (0..arity).rev() {
            steps.extend([Step::Term(end - 1), Step::Text(if left == 0 { "(" } else { ", " })]);
            end = self.starts[end - 1];
        }
    }

    fn write(&self, out: &mut Formatter<'_>, arity: usize) -> Result {
        let mut steps = Vec::new();
        self.plan_arguments(&mut steps, self.nodes.len(), arity);
        while let Some(step) = steps.pop() {
            let (at, is_tail) = match step {
                Step::Term(at) => (at, false),
                Step::Tail(at) => (at, true),
                Step::Text(text) => {
                    out.write_str(text)?;
                    continue;
                }
            };
            match &self.nodes[at] {
                GroundNode::Apply(name, 2) if &**name == CONS => {
                    out.write_str(if is_tail { ", " } else { "[" })?;
                    steps.extend([Step::Tail(at - 1), Step::Term(self.starts[at - 1] - 1)]);
                }
                GroundNode::Symbol(name) if is_tail && &**name == NIL => out.write_str("]")?,
                _ if is_tail => steps.extend([Step::Text("]"), Step::Term(at), Step::Text(" | ")]),
                GroundNode::Number(number) => write!(out, "{number}")?,
                GroundNode::Symbol(name) => symbol(name).fmt(out)?,
                GroundNode::Apply(name, arity) => {
                    functor(name).fmt(out)?;
                    self.plan_arguments(&mut steps, at, *arity as usize);
                }
            }
        }
        Ok(())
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
