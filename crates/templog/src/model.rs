//! The least model, and its atoms.

use crate::evaluate::Evaluation;
use crate::output::{self, Style};
use crate::{Diagnostic, Error, Limits, Options, Predicate, Program, Stats, TermRef, Times};
use std::{fmt, io::Write};
use templog_model::{Relation, Value, Values};
use templog_syntax::Signature;

impl Program {
    /// Computes the least model of the shown predicates.
    pub fn run(&self, options: &Options) -> Result<Model, Error> {
        options.limits.enforce(|budget| Ok(self.evaluate(None, options, budget)?.into_model(options)))
    }
}

impl Evaluation<'_> {
    pub(crate) fn into_model(mut self, options: &Options) -> Model {
        let relations = std::mem::take(&mut self.relations);
        let model = Model::new(self.model(relations), options);
        Model { notes: self.notes, stats: options.stats.then_some(self.stats), ..model }
    }
}

/// What holds, and when. `Display` gives it in [`Format::Text`](crate::Format::Text).
#[derive(Clone)]
pub struct Model {
    pub(crate) content: templog_model::Model,
    pub(crate) notes: Vec<Diagnostic>,
    pub(crate) stats: Option<Stats>,
    pub(crate) limits: Limits,
}

impl Model {
    pub(crate) fn new(content: templog_model::Model, options: &Options) -> Self {
        Self { content, notes: Vec::new(), stats: None, limits: options.limits.clone() }
    }

    /// The shown predicates, in order.
    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.content.relations.keys().cloned().map(Predicate)
    }

    /// Every atom that ever holds, by predicate and then in the order of terms.
    pub fn atoms(&self) -> impl Iterator<Item = Atom<'_>> {
        self.content.relations.iter().flat_map(|entry| self.atoms_in(entry))
    }

    /// The atoms of one predicate, in the order of terms. A predicate that is not shown has none.
    pub fn atoms_of<'a>(&'a self, name: &str, arity: usize) -> impl Iterator<Item = Atom<'a>> + use<'a> {
        let entry = self.content.relations.get_key_value(&Signature { name: name.into(), arity });
        entry.into_iter().flat_map(|entry| self.atoms_in(entry))
    }

    /// What to know when reading it, such as that the horizon may have changed a predicate.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// Where the time went, if [`Options::stats`] asked.
    pub fn stats(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }

    /// Writes it in a [`Format`](crate::Format) or a [`Style`], under the limits of its run. `out` needs no buffer.
    pub fn write(&self, style: impl Into<Style>, out: impl Write + Send) -> Result<(), Error> {
        output::write(&self.limits, style.into(), out, |style, budget, out| {
            templog_io::write_model(&self.content, style, budget, out)
        })
    }

    fn atoms_in<'a>(&'a self, (signature, relation): (&'a Signature, &'a Relation)) -> impl Iterator<Item = Atom<'a>> {
        let values = &*self.content.values;
        let rows = templog_io::sorted_rows(relation, values);
        rows.map(move |(tuple, times)| Atom { name: &signature.name, tuple, values, times: Times(times) })
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        output::display(out, |style, budget, out| templog_io::write_model(&self.content, style, budget, out))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Model").field("predicates", &self.predicates().collect::<Vec<_>>()).finish_non_exhaustive()
    }
}

/// A ground atom of a [`Model`], with the instants at which it holds. `Display` gives the atom alone.
#[derive(Clone, Copy)]
pub struct Atom<'a> {
    name: &'a str,
    tuple: &'a [Value],
    values: &'a Values,
    times: Times<'a>,
}

impl<'a> Atom<'a> {
    /// The name of its predicate.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// Its arguments.
    pub fn arguments(&self) -> impl ExactSizeIterator<Item = TermRef<'a>> + use<'a> {
        TermRef::all(self.values, self.tuple)
    }

    /// The argument at `index`, from 0.
    pub fn argument(&self, index: usize) -> Option<TermRef<'a>> {
        self.arguments().nth(index)
    }

    /// When it holds.
    pub fn times(&self) -> Times<'a> {
        self.times
    }
}

impl fmt::Display for Atom<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        templog_io::write_atom(&mut text, self.values, self.name, self.tuple);
        out.pad(&text)
    }
}

impl fmt::Debug for Atom<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self} @ {}", self.times)
    }
}
