//! What becomes of the workers' shares: they are gathered, counted, or written where they are.

use super::printing::print;
use super::share::Member;
use super::{Cluster, Task};
use crate::evaluate::Evaluation;
use crate::{Answers, Diagnostic, Error, ErrorKind, Goal, Model, Options, OutputFile, Program, Stats, Style};
use std::path::Path;
use std::{fmt, fs, io::BufWriter};
use templog_syntax::Signature;

/// What the name of each part starts with.
const PART: &str = "part-";

/// The empty file that says that every worker's part is in place, under the name that other tools know.
const COMPLETE: &str = "_SUCCESS";

/// What a [`Cluster`] tells of a model that stayed with its workers. `Display` gives it in
/// [`Format::Count`](crate::Format::Count).
#[derive(Clone, Debug)]
pub struct ClusterSummary {
    /// The numbers of tuples, intervals and atoms.
    counts: Vec<(Signature, [u128; 3])>,
    notes: Vec<Diagnostic>,
    stats: Option<Stats>,
}

impl ClusterSummary {
    /// As [`Model::notes`].
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// As [`Model::stats`].
    pub fn stats(&self) -> Option<&Stats> {
        self.stats.as_ref()
    }
}

impl fmt::Display for ClusterSummary {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counts.iter().try_for_each(|(predicate, [tuples, intervals, atoms])| {
            writeln!(out, "{predicate} tuples={tuples} intervals={intervals} atoms={atoms}")
        })
    }
}

impl Cluster {
    /// As [`Program::run`]. Process 0 must have room for the shown predicates.
    pub fn run(&self, program: &Program, options: &Options) -> Result<Option<Model>, Error> {
        let task = Task { program, goal: None, options, ending: "gather" };
        self.perform(task, |member| Ok(gathered(member)?.map(|whole| whole.into_model(options))))
    }

    /// As [`Program::query`]. Process 0 must have room for the answers.
    pub fn query(&self, program: &Program, goal: &Goal, options: &Options) -> Result<Option<Answers>, Error> {
        let task = Task { program, goal: Some(goal), options, ending: "gather" };
        self.perform(task, |member| Ok(gathered(member)?.map(|whole| whole.into_answers(options))))
    }

    /// Counts the shown predicates, which no one worker then needs room for.
    pub fn count(&self, program: &Program, options: &Options) -> Result<Option<ClusterSummary>, Error> {
        let task = Task { program, goal: None, options, ending: "count" };
        self.perform(task, |member| summarise(count(&member)?, member, options))
    }

    /// Lets worker `I` of `N` write its share of the model to `part-I-of-N.EXTENSION` in `folder`, on its own host.
    ///
    /// The parts get their names once all are written, and an empty file `_SUCCESS` follows once all have them. The
    /// folder is made if need be, and refused if it has an earlier result.
    pub fn write_parts(
        &self,
        program: &Program,
        options: &Options,
        style: impl Into<Style>,
        folder: impl AsRef<Path>,
    ) -> Result<Option<ClusterSummary>, Error> {
        let style = style.into();
        let folder = folder.as_ref();
        require_unused(folder)?;
        let task = Task { program, goal: None, options, ending: &format!("{style:?}") };
        self.perform(task, |mut member| {
            let counts = count(&member)?;
            write_part(&mut member, style, folder)?;
            summarise(counts, member, options)
        })
    }
}

/// Moves the wanted relations to worker 0.
fn gathered(mut member: Member<'_>) -> Result<Option<Evaluation<'_>>, Error> {
    let shares = std::iter::zip(std::mem::take(&mut member.evaluation.relations), &member.evaluation.core.predicates);
    member.evaluation.relations = member.together(|worker| {
        shares.map(|(share, predicate)| if predicate.wanted { worker.gather(share) } else { Ok(share) }).collect()
    })?;
    member.conclude()
}

pub(super) fn count(member: &Member<'_>) -> Result<Vec<(Signature, [u128; 3])>, Error> {
    let Evaluation { shown, relations, core, .. } = &member.evaluation;
    // Under a horizon, no count is infinite.
    let own = shown.iter().flat_map(|&id| {
        let (intervals, atoms) = relations[id].counts();
        [relations[id].len() as u128, intervals.unwrap_or_default(), atoms.unwrap_or_default()]
    });
    let sums = member.together(|worker| worker.sum(&own.collect::<Vec<_>>()))?;
    Ok(shown.iter().map(|&id| core.predicates[id].signature.clone()).zip(sums.as_chunks().0.iter().copied()).collect())
}

pub(super) fn summarise(
    counts: Vec<(Signature, [u128; 3])>,
    member: Member<'_>,
    options: &Options,
) -> Result<Option<ClusterSummary>, Error> {
    let summary = |first: Evaluation<'_>| ClusterSummary {
        counts,
        notes: first.notes,
        stats: options.stats.then_some(first.stats),
    };
    Ok(member.conclude()?.map(summary))
}

/// No worker writes before all have passed this, so they may share the folder.
fn require_unused(folder: &Path) -> Result<(), Error> {
    let entries =
        fs::create_dir_all(folder).and_then(|()| folder.read_dir()).map_err(|cause| Error::io(folder, cause))?;
    let mut names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    names.find(|name| name.starts_with(PART) || name == COMPLETE).map_or(Ok(()), |name| {
        let message = format!("{} has `{name}`, which would be taken for a part of this result", folder.display());
        Err(Error::new(ErrorKind::Invalid, message).help("remove the earlier result, or give another folder"))
    })
}

fn write_part(member: &mut Member<'_>, style: Style, folder: &Path) -> Result<(), Error> {
    let index = member.link.index();
    let count = member.link.count();
    let mut file = OutputFile::create(folder.join(format!("{PART}{index}-of-{count}.{}", style.extension())))?;
    print(member, |worker, share| worker.write_own(share, style.for_writer(), &mut BufWriter::new(&mut file)))?;
    member.together(|worker| worker.wait())?;
    file.commit()?;
    member.together(|worker| worker.wait())?;
    fs::write(folder.join(COMPLETE), "").map_err(|cause| Error::io(folder.join(COMPLETE), cause))
}
