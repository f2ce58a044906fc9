//! Tables in and results out, through the crate's API.

mod reading;

use std::sync::Arc;
use templog_io::{Data, Format, Loaded, ReadError, Reader, Style, write_model};
use templog_limits::Budget;
use templog_model::{Model, Relation, Values};
use templog_syntax::{Program, Signature};
use templog_time::Interval;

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
