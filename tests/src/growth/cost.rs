//! The steps that `sets` takes for one program on its tables.

use super::Table;
use std::sync::Arc;
use std::time::Duration;
use templog_io::Format;
use templog_limits::{Budget, Limits};
use templog_lower::{Core, Failure, Request, lower};
use templog_model::{Batch, Relation, Values};
use templog_sets::Passes;
use templog_syntax::{Signature, parse_text};

/// A program, with all that it needs to run.
#[derive(Clone, Debug)]
pub struct Job {
    /// Its text.
    pub program: String,
    /// The facts that are not in the text.
    pub tables: Vec<Table>,
    /// The last instant, if there is one.
    pub horizon: Option<i64>,
}

/// What a job took, and what it found.
pub struct Cost {
    /// The steps of all its rules.
    pub steps: u64,
    /// The rows of its tables.
    pub inputs: u64,
    /// The intervals of its shown predicates.
    pub results: u64,
    core: Core,
    relations: Vec<Relation>,
    values: Arc<Values>,
}

impl Job {
    /// Runs it by `passes`.
    pub fn cost(&self, passes: &Passes) -> Result<Cost, Failure> {
        // These limits judge nothing. They are far above any need, and only turn a blow-up into a failure.
        let budget = Budget::new(Limits {
            timeout: Some(Duration::from_secs(60)),
            max_memory: Some(3 << 30),
            max_facts: Some(20_000_000),
            ..Limits::default()
        });
        let values = Arc::new(Values::default());
        let program = parse_text(&self.program).map_err(Failure::Invalid)?;
        let request = Request { horizon: self.horizon, ..Request::default() };
        let loaded = self.tables.iter().map(|table| load(table, &values)).collect();
        let lowered = lower(&program, &request, loaded, &values, &budget)?;
        let (relations, rules) = templog_sets::evaluate_with(&lowered.core, lowered.facts, &values, &budget, passes)?;
        Ok(Cost {
            steps: rules.iter().map(|rule| rule.steps).sum(),
            inputs: self.tables.iter().map(|table| table.rows.len() as u64).sum(),
            results: relations.iter().flat_map(Relation::parts).map(|part| part.stored_intervals() as u64).sum(),
            core: lowered.core,
            relations,
            values,
        })
    }

    /// The program and its tables, as one file for the command line.
    pub fn text(&self) -> String {
        let flags = self.horizon.map(|last| format!("% --horizon {last}\n"));
        flags.into_iter().chain([self.program.clone()]).chain(self.tables.iter().map(Table::text)).collect()
    }
}

impl Cost {
    /// The shown predicates.
    pub fn output(&self, format: Format) -> String {
        crate::run::print_as(format, &self.core, &self.relations, &self.values)
    }
}

fn load(table: &Table, values: &Values) -> (Signature, Relation) {
    let arity = table.rows[0].0.len();
    let mut batch = Batch::with_capacity(arity, table.rows.len());
    for (tuple, times) in &table.rows {
        batch.push(&tuple.iter().map(|&number| values.integer(number)).collect::<Vec<_>>(), *times);
    }
    (Signature { name: table.name.into(), arity }, Relation::from_batch(arity, batch))
}
