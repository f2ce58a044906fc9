//! Writing a model: all of it from process 0, or a part from each worker.

use super::results::{count, summarise};
use super::share::Member;
use super::{Cluster, ClusterSummary, Task};
use crate::{Error, Options, Program, Style};
use std::io::Write;
use std::sync::{Mutex, PoisonError};
use templog_cluster::{PrintError, Worker};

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
        let style = style.into();
        let out = Mutex::new(out);
        self.perform(Task { program, goal: None, options, ending: "write" }, |mut member| {
            let counts = count(&member)?;
            let mut out = (member.link.index() == 0).then(|| out.lock().unwrap_or_else(PoisonError::into_inner));
            let intervals = counts.iter().map(|(_, [_, intervals, _])| intervals).sum();
            let out = out.as_deref_mut().map(|out| out as _);
            print(&mut member, |worker, share| worker.write_all(share, intervals, style.for_writer(), out))?;
            summarise(counts, member, options)
        })
    }
}

/// Hands this worker's share of the shown predicates to `write`.
pub(super) fn print(
    member: &mut Member<'_>,
    write: impl FnOnce(Worker<'_>, templog_model::Model) -> Result<(), PrintError>,
) -> Result<(), Error> {
    let shares = std::mem::take(&mut member.evaluation.relations);
    write(member.worker(), member.evaluation.model(shares)).map_err(|error| match error {
        PrintError::Cluster(failure) => member.evaluation.error(failure),
        PrintError::Write(error) => Error::writing(error),
    })
}
