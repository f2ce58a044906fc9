//! Writing a model: all of it from process 0, or a part from each worker.

use super::results::{count, gather, summarise};
use super::share::Member;
use super::{Cluster, ClusterSummary, Task};
use crate::output::write_within;
use crate::{Error, Options, Program, Style};
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};
use templog_cluster::Scope;
use templog_model::{Relation, Table};

/// A model of up to this many intervals is gathered whole, so that a failure writes none of it.
const SMALL_MODEL: u128 = 1 << 16;

/// The last line of a result that lacks its end. No format that is written in slices can read it.
const CUT_SHORT: &str = "… cut short: the run failed here\n";

impl Cluster {
    /// Lets process 0 write the model to `out`, as [`Model::write`](crate::Model::write) does. The others ignore their
    /// `style` and `out`.
    ///
    /// For text, CSV and JSON Lines, process 0 needs room for only a slice of the model at a time. If the call fails
    /// between two slices, the last line says so. For any other format it needs room for the shown predicates.
    pub fn write(
        &self,
        program: &Program,
        options: &Options,
        style: impl Into<Style>,
        out: impl Write + Send,
    ) -> Result<Option<ClusterSummary>, Error> {
        let (style, out) = (style.into(), Mutex::new(out));
        self.perform(Task { program, goal: None, options, ending: "write" }, |mut member| {
            let counts = count(&member)?;
            let mut out = (member.link.index() == 0).then(|| out.lock().unwrap_or_else(PoisonError::into_inner));
            let is_large = counts.iter().map(|(_, [_, intervals, _])| intervals).sum::<u128>() > SMALL_MODEL;
            let wants_slices = out.is_some() && is_large && style.has_lines();
            let mut printer = Printer { style, out: out.as_deref_mut().map(|out| out as _), has_begun: false };
            if member.together(|worker| worker.sum(&[wants_slices.into()]))?[0] > 0 {
                printer.write_slices(&mut member, Scope::Everyone).inspect_err(|_| printer.cut_short())?;
            } else {
                gather(&mut member)?;
                printer.write_whole(&mut member)?;
            }
            summarise(counts, member, options)
        })
    }
}

/// Writes this worker's share. Sorting it whole is the faster way, and slices are for when there is no room for that.
pub(super) fn write_share(member: &mut Member<'_>, style: Style, out: &mut dyn Write) -> Result<(), Error> {
    // The rows are copied into batches, and those into a table.
    let sorting_bytes = |share: &Relation| {
        let intervals: usize = share.parts().iter().map(Table::stored_intervals).sum();
        2 * intervals as u64 * (4 * share.arity() as u64 + 20)
    };
    let most = member.evaluation.relations.iter().map(sorting_bytes).max().unwrap_or(0);
    let mut printer = Printer { style, out: Some(out), has_begun: false };
    if style.has_lines() && most > 0 && !member.budget.has_room(most) {
        printer.write_slices(member, Scope::Own)
    } else {
        printer.write_whole(member)
    }
}

struct Printer<'a> {
    style: Style,
    /// A worker that only sends its rows has none.
    out: Option<&'a mut dyn Write>,
    has_begun: bool,
}

impl Printer<'_> {
    fn write_whole(&mut self, member: &mut Member<'_>) -> Result<(), Error> {
        let whole = std::mem::take(&mut member.evaluation.relations);
        self.write(member, &member.evaluation.model(whole))
    }

    fn write_slices(&mut self, member: &mut Member<'_>, scope: Scope) -> Result<(), Error> {
        let shares = std::mem::take(&mut member.evaluation.relations);
        let mut model = member.evaluation.model(shares);
        model.relations.sort_keys();
        // Every slice is a model of all the predicates, since a table's columns depend on them all.
        let take = |share: &mut Relation| std::mem::replace(share, Relation::empty(share.arity()));
        let shares: Vec<_> = model.relations.values_mut().map(take).collect();
        let failed = |failure| member.evaluation.error(failure);
        for (position, share) in shares.into_iter().enumerate() {
            for slice in member.worker().slices(share, scope).map_err(failed)? {
                let (relation, values) = slice.map_err(failed)?;
                (model.relations[position], model.values) = (relation, Arc::new(values));
                self.write(member, &model)?;
            }
            take(&mut model.relations[position]);
        }
        Ok(())
    }

    fn write(&mut self, member: &Member<'_>, model: &templog_model::Model) -> Result<(), Error> {
        let Some(out) = &mut self.out else { return Ok(()) };
        let continues = std::mem::replace(&mut self.has_begun, true);
        write_within(member.budget, self.style, out, |&style, budget, out| {
            templog_io::write_model(model, &templog_io::Style { continues, ..style }, budget, out)
        })
    }

    fn cut_short(&mut self) {
        if let Some(out) = self.out.as_mut().filter(|_| self.has_begun) {
            // The failure that led here is the one to report.
            let _ = out.write_all(CUT_SHORT.as_bytes()).and_then(|()| out.flush());
        }
    }
}
