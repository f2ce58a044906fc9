//! Tables in and results out, through the crate's API.

mod large;
#[cfg(feature = "parquet")]
mod parquet_files;
mod pictures;
mod reading;
mod round_trip;
mod writing;

use std::sync::Arc;
use templog_io::{Data, Format, Loaded, ReadError, Reader, Style, write_model};
use templog_limits::Budget;
use templog_model::{Batch, Model, Relation, Values};
use templog_syntax::{Program, Signature};
use templog_time::{INFINITY, Interval, NEG_INFINITY, TimeSet};

/// The formats that are tables, as far as this build has them.
fn tables() -> impl Iterator<Item = Format> {
    [Format::Csv, Format::Jsonl].into_iter().chain(cfg!(feature = "parquet").then_some(Format::Parquet))
}

/// A program with one `#input`, and the bytes of its table.
struct Case {
    program: Program,
    data: Data,
    values: Arc<Values>,
    budget: Budget,
}

impl Case {
    fn new(program: &str, bytes: impl AsRef<[u8]>) -> Self {
        let program = templog_syntax::parse_text(program).unwrap_or_else(|error| panic!("{program}: {error}"));
        let data = Data::bytes(&program.inputs[0].path, bytes.as_ref().into());
        Self { program, data, values: Arc::default(), budget: Budget::default() }
    }

    fn reader(&self) -> Reader<'_> {
        let Program { inputs, clock, timeline, .. } = &self.program;
        Reader {
            input: &inputs[0],
            data: &self.data,
            clock: *clock,
            timeline: *timeline,
            values: &self.values,
            budget: &self.budget,
        }
    }

    /// The facts of `relation` in the text format, with instants and no directives.
    fn text(&self, relation: Relation) -> String {
        let predicate = Signature { name: self.program.inputs[0].name.clone(), arity: relation.arity() };
        let relations = [(predicate, relation)].into();
        text(
            &Model {
                values: self.values.clone(),
                relations,
                timeline: Default::default(),
                clock: None,
                window: Interval::ALL,
            },
            Format::Text,
        )
    }

    /// The facts, and the warnings.
    fn load(&self) -> Result<(String, Vec<String>), ReadError> {
        let Loaded { relation, warnings } = self.reader().read()?;
        Ok((self.text(relation), warnings.into_iter().map(|warning| warning.message).collect()))
    }
}

fn bytes(model: &Model, style: Style) -> Vec<u8> {
    let mut out = Vec::new();
    write_model(model, &style, &Budget::default(), &mut out).unwrap();
    out
}

fn text(model: &Model, format: Format) -> String {
    String::from_utf8(bytes(model, Style { format, ..Style::default() })).unwrap()
}

/// The model that is just the facts of `program`.
fn model(program: &str) -> Model {
    let program = templog_syntax::parse_text(program).unwrap_or_else(|error| panic!("{program}: {error}"));
    let values = Values::default();
    let mut batches = std::collections::BTreeMap::<_, Batch>::new();
    for fact in &program.facts {
        let mut tuple = Vec::new();
        let times = fact.times;
        values.push_ground(&fact.arguments, &mut tuple);
        let first = Interval::new(times.lo.unwrap_or(NEG_INFINITY), times.hi.unwrap_or(INFINITY));
        batches
            .entry(fact.predicate.clone())
            .or_default()
            .push_set(&tuple, TimeSet::every(first, times.every.unwrap_or(0)).view());
    }
    let relation =
        |(predicate, batch): (Signature, _)| (predicate.clone(), Relation::from_batch(predicate.arity, batch));
    let relations = batches.into_iter().rev().map(relation).collect();
    Model { values: values.into(), relations, timeline: program.timeline, clock: program.clock, window: Interval::ALL }
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("TEMPLOG_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(usual)
}
