//! `--engine cluster`: its flags, and what `run` and `query` do with it.

#[cfg(feature = "cluster")]
mod stdout;

use crate::results::{EvaluationFlags, OutputFlags};
use crate::{Failure, Status, units};
use std::time::Duration;
use templog::{Answers, Goal, Options, Program};

#[derive(clap::Args)]
pub struct ClusterFlags {
    /// Where each process of `--engine cluster` listens [default: one process, with a worker for each thread]
    #[arg(long, value_name = "HOST:PORT,…", value_delimiter = ',', requires = "process", help_heading = "Cluster")]
    hosts: Vec<String>,
    /// Which of --hosts this process is, from 0
    #[arg(long, value_name = "I", requires = "hosts", help_heading = "Cluster")]
    process: Option<usize>,
    /// Give up on a process that has not connected, or has been silent, for this long [default: 30s]
    #[arg(long, value_name = "TIME", value_parser = units::duration, requires = "hosts", help_heading = "Cluster")]
    peer_timeout: Option<Duration>,
}

impl ClusterFlags {
    /// The cluster, if that is the engine.
    pub fn choose(&self, evaluation: &EvaluationFlags) -> Result<Option<Cluster>, Failure> {
        match evaluation.is_on_cluster() {
            true => Cluster::new(self).map(Some),
            false if self.hosts.is_empty() => Ok(None),
            false => Err(Failure::usage("--hosts needs --engine cluster")),
        }
    }
}

#[cfg(feature = "cluster")]
pub struct Cluster(templog::Cluster);

#[cfg(feature = "cluster")]
impl Cluster {
    fn new(flags: &ClusterFlags) -> Result<Self, Failure> {
        let on_hosts = |process| templog::Cluster::hosts(&flags.hosts, process);
        let cluster = flags.process.map_or_else(templog::Cluster::local, on_hosts);
        Ok(Self(flags.peer_timeout.into_iter().fold(cluster, templog::Cluster::peer_timeout)))
    }

    pub fn run(&self, evaluation: &EvaluationFlags, flags: &OutputFlags) -> Result<Status, Failure> {
        use crate::{output, report, results::Format, termination};
        let style = flags.style_at_any_path()?;
        let (program, options) = evaluation.load()?;
        let is_count = flags.format == Some(Format::Count);
        let summary = match flags.path() {
            Some(folder) => termination::deferred(|| self.0.write_parts(&program, &options, style, folder))?,
            None if is_count => self.0.count(&program, &options)?,
            None => self.0.write(&program, &options, style, stdout::Stdout)?,
        };
        let Some(summary) = summary else { return Ok(Status::Done) };
        let written = if flags.path().is_none() && is_count { output::print(&summary) } else { Ok(()) };
        report::all(summary.notes());
        report::stats(summary.stats());
        written.map(|()| Status::Done)
    }

    /// The answers, if this is process 0.
    pub fn query(&self, program: &Program, goal: &Goal, options: &Options) -> Result<Option<Answers>, Failure> {
        Ok(self.0.query(program, goal, options)?)
    }
}

#[cfg(not(feature = "cluster"))]
pub enum Cluster {}

#[cfg(not(feature = "cluster"))]
impl Cluster {
    fn new(_: &ClusterFlags) -> Result<Self, Failure> {
        Err(Failure::usage("this templog was built without the cluster engine: build it with `--features cluster`"))
    }

    pub fn run(&self, _: &EvaluationFlags, _: &OutputFlags) -> Result<Status, Failure> {
        match *self {}
    }

    pub fn query(&self, _: &Program, _: &Goal, _: &Options) -> Result<Option<Answers>, Failure> {
        match *self {}
    }
}
