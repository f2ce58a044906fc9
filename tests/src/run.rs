//! From a program's text to its printed model, by either engine.

use std::sync::Arc;
use templog_io::{Format, Style, write_model};
use templog_limits::Budget;
use templog_lower::{Core, Failure, Lowered, Request, lower};
use templog_model::{Model, Relation, Values};
use templog_syntax::{Program, Timeline, parse_text};
use templog_time::Interval;

/// A bottom-up engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The one over time sets.
    Sets,
    /// The one over ground instances.
    Ground,
}

impl Engine {
    /// The relation of each predicate.
    pub fn evaluate(self, lowered: &Lowered, values: &Values) -> Result<Vec<Relation>, Failure> {
        let evaluate = match self {
            Self::Sets => templog_sets::evaluate,
            Self::Ground => templog_ground::evaluate,
        };
        evaluate(&lowered.core, lowered.facts.clone(), values, &Budget::default())
    }

    /// The shown predicates and the goals' answers, in the text format.
    pub fn printed_model(self, program: &Program, request: &Request) -> Result<String, Failure> {
        let (lowered, values) = lowered(program, request)?;
        Ok(print(&lowered.core, &self.evaluate(&lowered, &values)?, &values))
    }
}

/// Lowers a program that has no `#input`.
pub fn lowered(program: &Program, request: &Request) -> Result<(Lowered, Arc<Values>), Failure> {
    let values = Arc::new(Values::default());
    Ok((lower(program, request, Vec::new(), &values, &Budget::default())?, values))
}

/// [`Engine::printed_model`] of a text.
pub fn printed_model(text: &str, request: &Request, engine: Engine) -> Result<String, Failure> {
    engine.printed_model(&parse_text(text).map_err(Failure::Invalid)?, request)
}

/// The wanted ones among `relations`, in the text format.
pub fn print(core: &Core, relations: &[Relation], values: &Arc<Values>) -> String {
    print_as(Format::Text, core, relations, values)
}

/// The wanted ones among `relations`, in a format that is made of text.
pub(crate) fn print_as(format: Format, core: &Core, relations: &[Relation], values: &Arc<Values>) -> String {
    let wanted = std::iter::zip(&core.predicates, relations).filter(|(predicate, _)| predicate.wanted);
    let model = Model {
        values: Arc::clone(values),
        relations: wanted.map(|(predicate, relation)| (predicate.signature.clone(), relation.clone())).collect(),
        timeline: if core.timeline == Interval::ALL { Timeline::Integers } else { Timeline::Naturals },
        clock: None,
        window: core.window,
    };
    let mut text = Vec::new();
    assert!(write_model(&model, &Style { format, ..Style::default() }, &Budget::default(), &mut text).is_ok());
    String::from_utf8(text).expect("text is UTF-8")
}
