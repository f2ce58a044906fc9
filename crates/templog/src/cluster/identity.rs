//! What the processes of a cluster must have in common.

use super::{Task, broken};
use crate::{Error, Goal, Options};
use std::collections::HashMap;
use std::path::Path;
use templog_cluster::{Hosts, Link, Worker, digest, digest_of_file};
use templog_limits::Budget;
use templog_lower::Failure;
use templog_model::Values;
use templog_syntax::{Diagnostic, excerpt};

impl Task<'_> {
    /// A digest of each part, under the name that messages give it.
    pub(super) fn identity(self) -> Result<[(&'static str, u64); 2], Error> {
        let Self { program, goal, options: Options { horizon, from, depth, shown, .. }, ending } = self;
        let sources = goal.map_or(&program.sources, |goal| &goal.sources);
        let texts = sources.ids().filter_map(|id| sources.get(id)).map(|source| digest(source.text.as_bytes()));
        // The printed program has the facts that stand in no text.
        let rules = format!("{:?} {}", texts.collect::<Vec<_>>(), program.syntax);
        let flags = format!("{horizon:?} {from:?} {depth:?} {shown:?} {:?} {ending}", goal.map(Goal::to_string));
        let is_stream = |path: &Path| path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
        let mut inputs = std::iter::zip(&program.syntax.inputs, &program.tables);
        if let Some((input, _)) = inputs.find(|(_, table)| table.path().is_none_or(is_stream)) {
            let message = format!("`{}` comes from a stream, which several hosts cannot share", excerpt(&input.name));
            let refusal = Diagnostic::at(input.span, message).help("save it as a file that every host can read");
            return Err(Error::invalid(refusal, sources));
        }
        Ok([("programs", digest(rules.as_bytes())), ("flags", digest(flags.as_bytes()))])
    }

    /// Fails unless all processes have the same bytes in each table, since each will read only a part of its own copy.
    ///
    /// This comes after they have met, so that a slow disk does not count against the time to connect.
    pub(super) fn compare_tables(self, hosts: &Hosts, link: &Link, budget: &Budget) -> Result<(), Error> {
        let worker = Worker { link, values: &Values::default(), budget };
        let paths = self.program.tables.iter().filter_map(|table| table.path()).filter(|_| link.count() > 1);
        // Inputs that share a file here may not in another process, so each is still compared.
        let mut digests = HashMap::new();
        for path in paths {
            // If no process can read it, its reader will say why.
            let own = *digests.entry(path).or_insert_with(|| digest_of_file(path, budget).unwrap_or_default());
            let dissenter =
                budget.check().map_err(|stop| Failure::Stopped(stop, None)).and_then(|()| worker.dissenter(own));
            if let Some(peer) = dissenter.map_err(|failure| Error::failure(failure, &self.program.sources))? {
                return Err(broken(hosts.refusal(peer, &format!("tables for {}", path.display()))));
            }
        }
        Ok(())
    }
}
