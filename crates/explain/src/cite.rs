//! Finding the lines of the program and the rows of the tables that an explanation appeals to.

use crate::explanation::{Citation, Explanation, Kind, Origin, Step};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use templog_io::{ReadError, Reader};
use templog_lower::time_set;
use templog_model::{Value, Values};
use templog_syntax::{Fact, Signature, Sources, Span, TimeColumns, shortened};
use templog_time::{Instant, TimeSet};

/// How many characters of a clause or row are quoted.
const QUOTED: usize = 160;

/// For each tuple of one predicate, the steps that need it and the instants at which they do.
type Sought = FxHashMap<Vec<Value>, Vec<(usize, Instant)>>;

impl Explanation {
    /// Fills in the citations. `tables` has a reader for each `#input`.
    pub fn cite(
        &mut self,
        facts: &[Fact],
        tables: &[Reader<'_>],
        sources: &Sources,
        values: &Values,
    ) -> Result<(), ReadError> {
        let mut sought: FxHashMap<Signature, Sought> = FxHashMap::default();
        for (id, step) in self.steps.iter_mut().enumerate() {
            match step.origin.clone() {
                Some(Origin::Clause(span)) => step.citation = clause(span, sources),
                Some(Origin::Given(signature, tuple, instant)) => {
                    sought.entry(signature).or_default().entry(tuple).or_default().push((id, instant));
                }
                None => {}
            }
        }
        let mut tuple = Vec::new();
        for fact in facts {
            let Some(tuples) = sought.get(&fact.predicate) else { continue };
            tuple.clear();
            values.push_ground(&fact.arguments, &mut tuple);
            for &(id, instant) in tuples.get(&tuple).into_iter().flatten() {
                let step = &mut self.steps[id];
                let times = time_set(fact.times);
                if times.view().contains(instant) && step.origin.take().is_some() {
                    step.citation = clause(fact.span, sources);
                    let is_enough =
                        step.times.is_none_or(|needed| TimeSet::from(needed).view().subtract(times.view()).is_empty());
                    step.shown_at = (!is_enough).then_some(instant);
                }
            }
        }
        self.steps.par_iter_mut().try_for_each(|step| cite_row(step, tables))
    }
}

fn cite_row(step: &mut Step, tables: &[Reader<'_>]) -> Result<(), ReadError> {
    let Some(Origin::Given(signature, tuple, instant)) = step.origin.take() else { return Ok(()) };
    for table in
        tables.iter().filter(|table| table.input.name == signature.name && table.input.columns.len() == tuple.len())
    {
        if let Some(place) = table.locate(&tuple, instant)? {
            step.kind = Kind::Row;
            step.citation = Some(Citation { file: place.file, line: place.line, text: quotation(place.text.trim()) });
            let is_enough =
                table.input.time == TimeColumns::Always || step.times.is_none_or(|times| times.lo == times.hi);
            step.shown_at = (!is_enough).then_some(instant);
            break;
        }
    }
    Ok(())
}

fn clause(span: Span, sources: &Sources) -> Option<Citation> {
    let location = sources.locate(span)?;
    let text = sources.text(span)?;
    let lines: Vec<_> = text.lines().map(str::trim).take(QUOTED).collect();
    Some(Citation { file: location.name.to_owned(), line: location.line as u64, text: quotation(&lines.join(" ")) })
}

/// The start of `text`, with no character that could upset a terminal.
fn quotation(text: &str) -> String {
    shortened(text, QUOTED).replace(char::is_control, " ")
}
