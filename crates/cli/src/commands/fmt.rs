//! `templog fmt`.

use crate::{Failure, Status, output};
use std::io::Read;
use std::path::{Path, PathBuf};
use templog::Notation;

/// Rewrite programs in the standard layout, keeping their comments
#[derive(clap::Args)]
#[command(after_help = "Examples:
  templog fmt rules.tl
  templog fmt --check *.tl          name the files that would change, with status 1
  templog fmt --signs < rules.tl    print it with the paper's signs")]
pub struct Arguments {
    /// The files; `-` reads standard input and writes standard output
    #[arg(value_name = "FILE", default_value = "-", value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Change nothing; print the name of each file that would change
    #[arg(long)]
    check: bool,
    /// Spell operators as words: next, eventually, always, <-
    #[arg(long, conflicts_with = "signs")]
    ascii: bool,
    /// Spell operators as signs: ○, ◇, □, ←
    #[arg(long)]
    signs: bool,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    let notation = match (arguments.ascii, arguments.signs) {
        (true, _) => Notation::Ascii,
        (_, true) => Notation::Signs,
        _ => Notation::AsWritten,
    };
    // One bad file does not keep the others from their turn.
    let statuses =
        arguments.files.iter().map(|path| format(path, notation, arguments.check).unwrap_or_else(Failure::report));
    Ok(statuses.max().unwrap_or(Status::Done))
}

fn format(path: &Path, notation: Notation, only_check: bool) -> Result<Status, Failure> {
    let file = output::file(Some(path));
    let name = file.map_or_else(|| "standard input".into(), |path| path.display().to_string());
    let mut old = Vec::new();
    let read = match file {
        Some(path) => std::fs::File::open(path).and_then(|mut file| file.read_to_end(&mut old)),
        None => std::io::stdin().read_to_end(&mut old),
    };
    read.map_err(|cause| Failure::usage(format!("{name}: {cause}")))?;
    let new = templog::reformat(&name, &old, notation)?;
    let is_changed = new.as_bytes() != old;
    if only_check && is_changed {
        return output::print(&format_args!("{name}\n")).map(|()| Status::No);
    }
    if !only_check && (is_changed || file.is_none()) {
        output::write(file, |out| Ok(out.write_all(new.as_bytes())?))?;
    }
    Ok(Status::Done)
}
