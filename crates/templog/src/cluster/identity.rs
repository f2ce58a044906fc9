//! What the processes of a cluster must have in common.

use super::Task;
use crate::{Error, Goal, Options};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use templog_cluster::digest;
use templog_syntax::Diagnostic;

/// How much of each end of a table is compared.
const SAMPLE_BYTES: u64 = 1 << 16;

impl Task<'_> {
    /// A digest of each part, under the name that messages give it.
    pub(super) fn identity(self) -> Result<[(&'static str, u64); 3], Error> {
        let Self { program, goal, options: Options { horizon, from, depth, shown, .. }, ending } = self;
        let sources = goal.map_or(&program.sources, |goal| &goal.sources);
        let texts = sources.ids().filter_map(|id| sources.get(id)).map(|source| digest(source.text.as_bytes()));
        // The printed program has the facts that stand in no text.
        let rules = format!("{:?} {}", texts.collect::<Vec<_>>(), program.syntax);
        let flags = format!("{horizon:?} {from:?} {depth:?} {shown:?} {:?} {ending}", goal.map(Goal::to_string));
        let mut tables = Vec::new();
        for (input, table) in std::iter::zip(&program.syntax.inputs, &program.tables) {
            let is_stream = |path: &Path| path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
            let Some(path) = table.path().filter(|path| !is_stream(path)) else {
                let message = format!("`{}` comes from a stream, which several hosts cannot share", input.name);
                let refusal = Diagnostic::at(input.span, message).help("save it as a file that every host can read");
                return Err(Error::invalid(refusal, sources));
            };
            // If no process can read it, its reader will say why.
            tables.extend(sample(path).unwrap_or_default().to_le_bytes());
        }
        Ok([("programs", digest(rules.as_bytes())), ("flags", digest(flags.as_bytes())), ("tables", digest(&tables))])
    }
}

/// A digest of a file's length and its two ends.
fn sample(path: &Path) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let mut bytes = length.to_le_bytes().to_vec();
    for start in [0, length.saturating_sub(SAMPLE_BYTES)] {
        file.seek(SeekFrom::Start(start))?;
        (&mut file).take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    }
    Ok(digest(&bytes))
}
