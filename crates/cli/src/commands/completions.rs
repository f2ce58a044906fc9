//! `templog completions`.

use crate::{Failure, Status, output};
use clap::CommandFactory;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  templog completions bash > ~/.local/share/bash-completion/completions/templog
  templog completions zsh > ~/.zfunc/_templog
  templog completions fish > ~/.config/fish/completions/templog.fish")]
pub struct Arguments {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn execute(arguments: Arguments) -> Result<Status, Failure> {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut crate::Arguments::command(), "templog", &mut script);
    output::write(None, |out| Ok(out.write_all(&script)?))?;
    Ok(Status::Done)
}
